"""Tell finds in a marker's very colour from lettering and symbols that are only near it."""

import numpy as np

from imgmaze.core.arrays import Floats, Mask, Rgb
from imgmaze.core.dots import Dots
from imgmaze.core.profile import Profile
from imgmaze.vision.colour.lab import distance, from_hex, to_lab
from imgmaze.vision.symbols.dots.measuring.blobs import sample

PURE, SCATTERS = 4.0, 3.0
"""A pure pixel is within so many CIELAB units of a fill, plus so many times the sure dots' own
error. The second makes the test harmless where markers are blurred or translucent."""
LEAST_SURE, MOST_SURE = 20, 500
"""Fewer sure dots say too little about that error, and more say nothing new."""
_SPOTS = np.linspace(-0.45, 0.45, 7)
"""Across a marker, in widths, so that a part of it showing is enough."""


def impure(image: Rgb, dots: Dots, suspects: Mask, sure: Mask, profile: Profile) -> Mask:
    """The suspects that have no pixel as close to their class's colour as sure dots have."""
    found = np.zeros(len(dots), bool)
    if suspects.any() and sure.sum() >= LEAST_SURE:
        known = dots[np.flatnonzero(sure)[:: 1 + int(sure.sum()) // MOST_SURE]]
        usual = np.quantile(least_gaps(image, known, profile), 0.95)
        found[suspects] = least_gaps(image, dots[suspects], profile) > PURE + SCATTERS * usual
    return found


def least_gaps(image: Rgb, dots: Dots, profile: Profile) -> Floats:
    x, y = (
        np.floor(at[:, None] + dots.size[:, None] * offsets.ravel()) + 0.5
        for at, offsets in zip((dots.x, dots.y), np.meshgrid(_SPOTS, _SPOTS), strict=True)
    )
    colours, gaps = to_lab(sample(image, x, y)), np.zeros(len(dots))
    for rank in np.unique(dots.rank).tolist():
        own, fills = dots.rank == rank, from_hex(profile.classes[rank - 1].colours)
        gaps[own] = distance(colours[own][:, :, None], fills).min(axis=(1, 2))
    return gaps
