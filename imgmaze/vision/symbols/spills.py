"""A stencil fits anything of its colour. Take it off the roads, fields and shadows that it took."""

from dataclasses import replace

import numpy as np

from imgmaze.core.arrays import Floats, Mask, Rgb
from imgmaze.vision.colour.lab import are_within, from_hex, to_lab
from imgmaze.vision.colour.paint import DEFAULT_TOLERANCE
from imgmaze.vision.symbols.dots.checking.edges import is_outlined
from imgmaze.vision.symbols.dots.checking.purity import least_gaps
from imgmaze.vision.symbols.dots.fitting import Fit
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork
from imgmaze.vision.symbols.shades import Ground

OFF_PAINT, VERY_COLOUR = 0.5, 6.0
"""Where the network sees no paint, only this share of a tolerance holds, or so many CIELAB units.
It may overlook a carpet or a chain of markers, but those have their class's very colour."""
BLENDS = 5
"""Steps from a fill half way to its outline, which are then within reach of each other."""
FEWEST_SEEN = 12
"""The network is not blind to a class if so many of its icons lie on paint."""


def without_spills(fit: Fit, image: Rgb, work: Paintwork, ground: Ground, roads: Mask) -> Fit:
    """On listed `roads`, and in a dark colour that much of the ground has, only paint will do."""
    classes, dots = fit.profile.classes, fit.dots
    tolerances = np.array([0, *(kind.tolerance or DEFAULT_TOLERANCE for kind in classes)])
    reaches = np.maximum(OFF_PAINT * tolerances, VERY_COLOUR)
    if len(dots):
        are_icons, width = fit.profile.marker.shape == "icon", float(dots.size[0]) * work.scale
        is_spilt = ~work.is_on_paint(dots, width / (2 if are_icons else 4))
        if are_icons:  # They have no edge to bear them out, and any paint can be cut into clumps.
            reaches[np.bincount(dots.rank, ~is_spilt, len(reaches)) >= FEWEST_SEEN] = 0
        bare = dots[is_spilt]
        is_spilt[is_spilt.copy()] = least_gaps(image, bare, fit.profile) >= reaches[bare.rank]
        is_spilt |= (roads & (work.paint <= PAINTED))[work.pixels_under(dots)]
        fit = replace(fit, dots=dots[~is_spilt])
    reaches[1:][[ground.hides(kind) for kind in classes]] = 0
    _wipe_carpet(fit, image, work, reaches, roads)
    return fit


def _wipe_carpet(fit: Fit, image: Rgb, work: Paintwork, reaches: Floats, roads: Mask) -> None:
    rows, cols = np.divmod(np.flatnonzero(fit.carpet), image.shape[1])
    under = rows * len(work.paint) // len(image), cols * work.paint.shape[1] // image.shape[1]
    ranks, is_road = fit.carpet[rows, cols] * (work.paint[under] <= PAINTED), roads[under]
    for rank, kind in enumerate(fit.profile.classes, 1):
        own, fills = ranks == rank, from_hex(kind.colours)
        if is_outlined(fit.profile):  # In a close chain, fills and outlines run together.
            outline = from_hex([str(fit.profile.marker.outline)])
            fills = np.linspace(fills, (fills + outline) / 2, BLENDS).reshape(-1, 3)
        spots = rows[own], cols[own]
        is_own = are_within(to_lab(image[spots]), fills, reaches[rank]).any(axis=1)
        fit.carpet[spots] *= is_own & ~is_road[own] & (reaches[rank] > 0)
