"""Find insets by their build, since the network takes one that is drawn like the map for map."""

from collections.abc import Iterator

import cv2
import numpy as np

from imgmaze.core.arrays import Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import channel_spread
from imgmaze.vision.networks import reduced

SEEN_SIDE = 1000
"""Outlines are looked for in a copy of at most this size."""
DARKER, WIDEST_LINE = 25, 7
"""An outline is so many levels darker than both of its sides, and under so many pixels wide."""
COLOURED = 60
"""Levels between its highest and lowest channel. Such a line is a road, or a symbol's outline."""
SIDES, RIM = (0.08, 0.45), 0.15
"""Shares of the map's side: an inset's own, and how far it may stand from the frame."""
UNLIKE, MOSTLY = 6, 0.8
"""Levels by which the ground differs across its outline, along this share of it. The map runs on
under a grid or the outline of a study area."""


def find_insets(image: Rgb, frame: Rect) -> Iterator[Rect]:
    small, scale = reduced(image[frame.slices], SEEN_SIDE)
    size, reach = np.array(small.shape[1::-1]), WIDEST_LINE // 2 + 2
    grey = cv2.cvtColor(small, cv2.COLOR_RGB2GRAY)
    dips = cv2.morphologyEx(grey, cv2.MORPH_BLACKHAT, np.ones((WIDEST_LINE,) * 2, np.uint8))
    across, down = np.maximum(size * SIDES[0], 1).astype(int) | 1
    ink = ((dips > DARKER) & (channel_spread(small) < COLOURED)).view(np.uint8)
    lines = [
        cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones(shape, np.uint8))
        for shape in ((1, across), (down, 1))
    ]
    free = 1 - cv2.dilate(np.maximum(*lines), np.ones((3, 3), np.uint8))
    for *sides, area in cv2.connectedComponentsWithStats(free, connectivity=4)[2][1:].tolist():
        box = Rect(*sides)
        gaps = np.array([box[:2], size - (box.right, box.bottom)])
        fits = (size * SIDES[0] < box[2:]).all() and (box[2:] < size * SIDES[1]).all()
        is_at_rim = gaps.min() > reach and (gaps < RIM * size).any()
        if fits and is_at_rim and area > MOSTLY * box.area and _is_unlike(small, box, reach):
            x, y, width, height = box.grown(reach / 2).scaled(1 / scale)
            yield Rect(frame.x + x, frame.y + y, width, height)


def _is_unlike(image: Rgb, box: Rect, reach: int) -> bool:
    rows, cols = box.slices
    top, bottom, left, right = box.y, box.bottom - 1, box.x, box.right - 1
    inner = (
        image[top + 1, cols],
        image[bottom - 1, cols],
        image[rows, left + 1],
        image[rows, right - 1],
    )
    outer = (
        image[top - reach, cols],
        image[bottom + reach, cols],
        image[rows, left - reach],
        image[rows, right + reach],
    )
    gaps = np.abs(np.concatenate(inner).astype(int) - np.concatenate(outer)).max(axis=1)
    return bool((gaps > UNLIKE).mean() > MOSTLY)
