"""Pick out the blobs that are a map's markers: many, neat and alike in size and shape."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Floats, Mask
from imgmaze.core.profile import Shape
from imgmaze.vision.colour.lab import chroma, has_damage_hue
from imgmaze.vision.symbols.dots.measuring.blobs import Blobs

VIVIDNESS = ((15, 28, 38, 52), (0.0, 0.03, 0.2, 1.0))
"""Chroma against weight. Street maps keep below about 35, so that overlays stand out."""
STANDING_OUT = ((12, 40), (0.1, 1.0))
"""Contrast against weight."""
SMALLEST_RADIUS = 1.25
"""The fill of a 4 px marker with an outline."""
SIZE_BAND, VOTING_BANDS = 0.1, 2.5
"""Sizes within about this share of each other vote together, out to so many such bands."""
BLURRED_SIZE_SLACK = ((0.03, 0.1), (0.0, 0.35))
"""Mottle against the share by which a vivid marker's size may be off: none if it is sharp."""
OUTLINED_BOLDNESS = 30
"""Chroma and contrast above those of a street map's own small patches."""
CORNERED = 0.055
"""Beyond it markers are squares or diamonds, whose 0.14 blur can round to about 0.07."""
MOST_ROUGHNESS = ((0, 0.12), (0.085, 0.105))
"""Against mottle. Markers have 0.02, or 0.07 in a poor JPEG; triangles and specks 0.12 or more."""
LEAST_NEATNESS = 0.27
"""Of a family. The smallest markers in a poor JPEG keep 0.35; the corners of icons have less."""
NEAT_ROUGHNESS, NEAT_MOTTLE = 0.1, 0.2
"""Where neatness has fallen to a third: a little past the worst of real markers."""
FLAT_MOTTLE = 0.01
"""An opaque fill in a lossless file has no more."""
FLAWLESS, ROUGH_VOTE = 0.04, 0.1
"""A blob much rougher than this may be a half-hidden marker, so it has a small say in size."""
SIZE_SLACK, OUTLINE_SLACK, CORNER_SLACK = (0.3, 0.05), (0.9, 0.17), (0.1, 0.04)
"""Pixels plus a share of the radius: what snapping to pixels, or a usual outline, can add."""
ROUGHNESS_SLACK, MOTTLE_SLACK, USUAL_ERRORS = 0.035, 0.06, 3.7
"""A member may be this much worse than twice the typical one, and so many median errors off."""
BOLD_CHROMA = 60
"""Beyond the fills of even a garish street map."""


@dataclass(frozen=True, eq=False)
class Family:
    members: Mask
    voters: Mask
    """The members whose colours are those of damage."""
    radius: float
    shape: Shape
    support: float
    """About how many vivid, flawless markers the evidence amounts to."""


def neatness(blobs: Blobs) -> Floats:
    """From 1 for a flat, regular blob that stands out, down to 0."""
    regular = np.exp(-((blobs.roughness / NEAT_ROUGHNESS) ** 2) - (blobs.mottle / NEAT_MOTTLE) ** 2)
    return regular * np.interp(blobs.contrast, *STANDING_OUT) * (blobs.radius > SMALLEST_RADIUS)


def vividness(colour: Floats) -> Floats:
    return np.interp(chroma(colour), *VIVIDNESS)


def find_family(blobs: Blobs, votes: Floats) -> Family | None:
    """The size with the most votes, and all blobs of any colour that resemble its voters."""
    keenness = (ROUGH_VOTE + np.exp(-((blobs.roughness / FLAWLESS) ** 2))) * blobs.radius**0.5
    voting = (votes > 0) & near_commonest(blobs.radius, votes * keenness, SIZE_BAND, VOTING_BANDS)
    if not voting.any():
        return None

    def typical(values: Floats) -> float:
        order = np.argsort(values[voting])
        middle = np.searchsorted(votes[voting][order].cumsum(), votes[voting].sum() / 2)
        return float(values[voting][order[middle]])

    if typical(blobs.roughness) > np.interp(typical(blobs.mottle), *MOST_ROUGHNESS):
        return None
    members, cornering = _resembling(blobs, typical), typical(blobs.cornering)
    support = float((votes * neatness(blobs))[members].sum())
    if support <= LEAST_NEATNESS * votes[members].sum():
        return None
    shape: Shape = "disc" if abs(cornering) < CORNERED else "diamond" if cornering > 0 else "square"
    return Family(members, members & (votes > 0), typical(blobs.radius), shape, support)


def near_commonest(sizes: Floats, votes: Floats, band: float, bands: float) -> Mask:
    """The sizes within `bands` of the one with most votes. A band is a share, such as 0.1."""
    if not votes.any():
        return np.zeros(len(sizes), bool)
    logs, step = np.log(sizes), band / 5
    counts = np.bincount(((logs - logs.min()) / step).astype(int), votes)
    tried = logs.min() + step * np.arange(len(counts))
    peak = tried[(np.exp(-0.5 * ((tried[:, None] - tried) / band) ** 2) @ counts).argmax()]
    return np.abs(logs - peak) < bands * band


def _resembling(blobs: Blobs, typical: Callable[[Floats], float]) -> Mask:
    radius = typical(blobs.radius)
    size_error = np.abs(blobs.radius - radius)
    corner_error = np.abs(blobs.cornering - typical(blobs.cornering))
    corner_slack = CORNER_SLACK[0] / radius + CORNER_SLACK[1]
    alike = (
        (corner_error < max(corner_slack, USUAL_ERRORS * typical(corner_error)))
        & (blobs.roughness < ROUGHNESS_SLACK + 2 * typical(blobs.roughness))
        & (blobs.mottle < MOTTLE_SLACK + 2 * typical(blobs.mottle))
    )
    size_slack = max(SIZE_SLACK[0] + SIZE_SLACK[1] * radius, USUAL_ERRORS * typical(size_error))
    # Blur changes a marker's size with its colour, so a rare vivid class is given more room.
    blurred = (
        (chroma(blobs.colour) > BOLD_CHROMA)
        & (size_error < np.interp(typical(blobs.mottle), *BLURRED_SIZE_SLACK) * radius)
        & (blobs.roughness < 2 * typical(blobs.roughness))
    )
    # A fill that is close to its outline's colour is measured with the outline.
    outlined = (
        has_damage_hue(blobs.colour)
        & (np.minimum(chroma(blobs.colour), blobs.contrast) > OUTLINED_BOLDNESS)
        & (size_error < OUTLINE_SLACK[0] + OUTLINE_SLACK[1] * radius)
    )
    # Where a marker touches others, its edge is found now inside its outline and now outside.
    flat = (
        (chroma(blobs.colour) > BOLD_CHROMA)
        & (blobs.mottle < FLAT_MOTTLE)
        & (blobs.roughness < NEAT_ROUGHNESS)
        & (size_error < size_slack)
    )
    return (alike & ((size_error < size_slack) | outlined)) | blurred | flat
