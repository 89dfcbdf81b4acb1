"""Weed out a street map's summits: small brown triangles, which blur can make into orange dots."""

import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.vision.colour.lab import chroma, distance, has_damage_hue, hue
from imgmaze.vision.colour.tints import GROUP_RADIUS, Tint
from imgmaze.vision.symbols.dots.measuring.blobs import Blobs
from imgmaze.vision.symbols.dots.measuring.family import BOLD_CHROMA
from imgmaze.vision.symbols.dots.measuring.icon_family import OTHER_HUE
from imgmaze.vision.symbols.dots.measuring.palette import commonest, is_listed

PEAKED, PEAKED_ERROR = 0.045, 0.045
"""Blur leaves a small triangle more than the first. One blurred disc can stray by the second."""
LEAST_PEAKS, KIN_SIZE = 3, 0.25
"""Fewer may be discs that a neighbour has cut. They must be this near each other in size."""


def without_peaks(tints: list[Tint], blobs: Blobs, named: Floats) -> list[Tint]:
    """Triangles count only if they come in several hues, or a legend or profile names theirs."""
    peaks = [tint for tint in tints if _is_peaked(tint, blobs)]
    several = [tint.colour for tint in peaks if len(tint.members) >= LEAST_PEAKS]
    if several and np.ptp(hue(np.array(several))) > OTHER_HUE:
        return tints
    peaks = [tint for tint in peaks if not is_listed(tint.colour, named)]
    kept = [tint for tint in tints if tint not in peaks]
    if not any(len(tint.members) >= LEAST_PEAKS and has_damage_hue(tint.colour) for tint in kept):
        return kept
    # The map does have markers, and a rare class may have been grouped with the summits.
    round_and_bold = (blobs.peaking < PEAKED / 2) & (chroma(blobs.colour) > BOLD_CHROMA)
    rests = [tint.members[round_and_bold[tint.members]] for tint in peaks]
    return kept + [Tint(np.median(blobs.colour[own], axis=0), own) for own in rests if len(own)]


def are_triangles(tints: list[Tint], blobs: Blobs) -> bool:
    """Whether a survey's own markers are triangles, which no stencil fits."""
    return bool(tints) and _is_peaked(commonest(tints), blobs)


def _is_peaked(tint: Tint, blobs: Blobs) -> bool:
    # Other summits may have been too rough to join the family, and still tell.
    kin = distance(blobs.colour, tint.colour) < GROUP_RADIUS
    kin &= np.abs(blobs.radius / np.median(blobs.radius[tint.members]) - 1) < KIN_SIZE
    kin[tint.members] = True
    least = PEAKED + PEAKED_ERROR / kin.sum() ** 0.5
    return bool(kin.sum() >= LEAST_PEAKS and np.median(blobs.peaking[kin]) > least)
