"""Choose between the two ways of finding symbols.

The network finds any shape. Where all markers are dots of one size, fitting a stencil is more
exact, above all in piles, and the network only adds what the stencil has missed.
"""

from dataclasses import replace

import cv2
import numpy as np

from imgmaze.core.arrays import Mask
from imgmaze.core.dots import Dots
from imgmaze.vision.dots.fitting import Fit
from imgmaze.vision.neighbours import pairs_between
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork
from imgmaze.vision.symbols.segmenting import Symbols

MANY_AREAS, AREA_SHARE = 8, 0.5
"""A layer of footprints or cells has so many pieces, with this share of all paint. Fewer beside
many dots are charts, colour bars and heaps."""
SIZE_RANGE = 1.7
"""Graduated markers' widths differ by more than this factor, from the first tenth to the last."""
SURE = 0.7
"""The confidence of a marker that the network is sure of."""
AGREEMENT = 0.8
"""The share of either way's markers that the other must bear out."""
NEAR = 0.75
"""In widths. A marker this near to a dot of its class, or a worse one, has been counted."""


def looks_like_dots(symbols: Symbols) -> bool:
    widths = symbols.dots.size[symbols.dots.confidence > SURE]
    if _has_areas(symbols) or symbols.has_pins:
        return False
    return len(widths) < 10 or bool(np.divide(*np.quantile(widths, [0.9, 0.1])) < SIZE_RANGE)


def bears_out(fit: Fit, symbols: Symbols, work: Paintwork) -> bool:
    """Whether the fitted dots lie on paint, and account for the markers that the network saw."""
    sure = symbols.dots[symbols.dots.confidence > SURE]
    if not len(fit.dots):
        return not len(sure) and not len(symbols.areas)
    paint = cv2.dilate(work.paint, np.ones((3, 3), np.uint8))
    rows = (fit.dots.y * work.scale).astype(int).clip(0, len(paint) - 1)
    cols = (fit.dots.x * work.scale).astype(int).clip(0, paint.shape[1] - 1)
    if (paint[rows, cols] > PAINTED / 2).mean() < AGREEMENT:
        return not len(sure)
    return not len(sure) or bool(_counted(sure, fit, any_class=True).mean() >= AGREEMENT)


def leftovers(symbols: Symbols, fit: Fit) -> Symbols:
    """The sure markers that the fit has missed, and a layer of areas if there is one."""
    if not len(fit.dots):
        return symbols
    dots = symbols.dots[symbols.dots.confidence > SURE]
    dots = dots[~_counted(dots, fit, any_class=False)]
    nothing = np.zeros_like(symbols.heaped)
    if _has_areas(symbols):
        return replace(symbols, dots=dots, heaped=nothing)
    return replace(symbols, dots=dots, areas=Dots.empty(), covered=nothing, heaped=nothing)


def _has_areas(symbols: Symbols) -> bool:
    areas, markers = np.sum(symbols.areas.size**2), np.sum(symbols.dots.size**2)
    if len(symbols.areas) < MANY_AREAS:
        return bool(len(symbols.areas) > 2 * len(symbols.dots))
    return bool(areas > AREA_SHARE * (areas + markers))


def _counted(markers: Dots, fit: Fit, any_class: bool) -> Mask:
    reach = NEAR * max(float(np.median(fit.dots.size)), 1)
    mine, theirs = pairs_between(markers.x, markers.y, fit.dots.x, fit.dots.y, reach)
    counted = np.zeros(len(markers), bool)
    apart = np.hypot(markers.x[mine] - fit.dots.x[theirs], markers.y[mine] - fit.dots.y[theirs])
    same = (markers.rank[mine] == fit.dots.rank[theirs]) | (apart < 0.6 * reach) | any_class
    counted[mine[same]] = True
    for at in np.flatnonzero(~counted):
        top, left = (max(int(c - reach), 0) for c in (markers.y[at], markers.x[at]))
        near = fit.carpet[top : top + int(2 * reach) + 1, left : left + int(2 * reach) + 1]
        counted[at] = near.any() if any_class else (near == markers.rank[at]).any()
    return counted
