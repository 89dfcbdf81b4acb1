"""Group markers by fill colour, and say how far each colour may stray."""

import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.vision.colour.lab import chroma, distance, has_damage_hue, hue, tint_distance
from imgmaze.vision.colour.tints import Tint
from imgmaze.vision.symbols.dots.measuring.blobs import Blobs

LEGEND_MATCH = 10.0
"""In `tint_distance`: a swatch against the same paint, translucent or blurred, on the map."""
BASE_TOLERANCE = ((45, 100), (5.0, 16.0))
"""Chroma against tolerance before any scatter. A pale fill has the basemap close by."""
SAME_HUE = 9.0
"""Degrees. Blur and translucency move a colour's hue by less."""
TOLERANCE_RANGE = (5.0, 36.0)
"""From the error of the colour codes to about the gap between neighbouring classes."""
FEW_FOR_SPREAD = 10
"""Fewer markers may all happen to lie on one kind of ground."""
UNSEEN_MARGIN, GRAIN_MARGIN, ROOM_SHARE = 3, 1.5, 0.6
"""Tolerance adds the first for a class not seen and the second times the noise, up to the
third times the contrast with the ground."""


def commonest(tints: list[Tint]) -> Tint:
    return max(tints, key=lambda tint: len(tint.members))


def is_listed(colour: Floats, swatches: Floats) -> bool:
    """Whether one of the swatches has this very colour, and not only the same paint."""
    return bool((tint_distance(swatches, colour) < LEGEND_MATCH / 2).any())


def is_same_paint(first: Floats, second: Floats) -> bool:
    """Whether two colours could be one paint: opaque and translucent, or sharp and blurred."""
    both_warm = has_damage_hue(first) & has_damage_hue(second)
    same_hue = both_warm and abs(hue(first) - hue(second)) < SAME_HUE
    return bool(same_hue or tint_distance(first, second) < LEGEND_MATCH)


def colour_spread(fills: Floats, markers: Blobs) -> float:
    """The CIELAB distance from the fills within which nearly all of these markers lie."""
    return float(np.quantile(distance(markers.colour[:, None], fills).min(axis=1), 0.95))


def fit_tolerance(fills: Floats, markers: Blobs, usual_spread: float) -> float:
    """Wide enough for the scatter of the markers' colours, and short of the ground around them.

    A class with too few markers to show its own scatter is given the commonest class's.
    """
    base = float(np.interp(chroma(fills).max(), *BASE_TOLERANCE))
    if not len(markers):
        return round(base + max(UNSEEN_MARGIN, usual_spread), 1)
    spread = max(colour_spread(fills, markers), usual_spread * (len(markers) < FEW_FOR_SPREAD))
    grain = np.median(markers.mottle * markers.contrast)
    room = ROOM_SHARE * np.median(markers.contrast)
    return round(
        float(np.clip(min(base + spread + GRAIN_MARGIN * grain, room), *TOLERANCE_RANGE)), 1
    )
