"""Symbols under a translucent layer, such as a flood's extent, all shift towards its colour."""

import numpy as np

from imgmaze.core.arrays import Floats, Ints
from imgmaze.vision.colour.lab import to_rgb

OPACITIES = np.arange(0.15, 0.61, 0.05)
SAME_VEIL = 6
"""Levels within which two shades must agree on what the layer adds."""
MOST_SHADES = 8
"""The commonest that are tried. Among more, two would agree by chance."""
APART = 40
"""Levels between two swatches. Any two shades that are as alike as they are would agree."""
MOSTLY = 0.5
"""The share of the odd symbols that a layer must explain."""


def under_veil(shades: Floats, weights: Floats, swatches: Floats) -> Ints:
    """For each shade, the swatch that one layer turns into it; or -1. Two must bear it out."""
    found, most = np.full(len(shades), -1), MOSTLY * weights.sum()
    if len(shades) < 2:
        return found
    seen, levels = to_rgb(shades[:MOST_SHADES]), to_rgb(swatches)
    for opacity in OPACITIES:
        added = seen[:, None] - (1 - opacity) * levels
        is_colour = np.abs(added - 127.5 * opacity).max(axis=2) < 127.5 * opacity + SAME_VEIL
        for veil in added[is_colour]:
            gaps = np.abs(added - veil).max(axis=2)
            (own,) = np.nonzero(gaps.min(axis=1) < SAME_VEIL)
            under = gaps[own].argmin(axis=1)
            if weights[own].sum() > most and np.ptp(levels[under], axis=0).max() > APART:
                found, most = np.full(len(shades), -1), weights[own].sum()
                found[own] = under
    return found
