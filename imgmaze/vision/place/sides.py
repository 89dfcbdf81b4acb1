"""The sides of a map's frame, and the rows of like boxes that stand along them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from imgmaze.core.arrays import Mask, Rgb
from imgmaze.core.grid import Rect

_FRAME_SLACK = 8
"""Pixels. The frame may be a little out, or the other line of a double neatline."""
_FARTHEST_OUT, _FARTHEST_IN = 2.5, 1.0
"""From the frame to a label, in heights of the label. A second grid's labels lie farthest."""
_LONGEST_LABEL = 9
"""In heights of the label."""
_ALIGNED = 0.4
"""In heights of the label. The labels of a row begin equally far from the frame."""
_LIKE_HEIGHT = 1.6
"""The ratio within which the boxes round one size of type vary."""
_LIKE_LENGTH = 1.35
"""The ratio within which the labels of an axis vary in length, and the words of a title do not."""
_BETWEEN_LABELS = 0.4
"""In heights of the label. The gaps within a number are narrower."""


class Span(NamedTuple):
    low: float
    high: float

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2


@dataclass(frozen=True)
class Side:
    frame: Rect
    axis: int
    """0 for the top and bottom, along which x and eastings count, and 1 for the left and right."""
    outward: int
    """-1 for the top and left, and 1 for the bottom and right."""
    tilt: float = 0.0
    """Radians clockwise by which the whole sheet lies askew."""

    @property
    def edge(self) -> float:
        across = self.across(self.frame)
        return across.high if self.outward > 0 else across.low

    @property
    def extent(self) -> Span:
        return self.along(self.frame)

    def along(self, box: Rect) -> Span:
        return Span(box[self.axis], box[self.axis] + box[self.axis + 2])

    def across(self, box: Rect) -> Span:
        return Span(box[1 - self.axis], box[1 - self.axis] + box[3 - self.axis])

    def distance(self, box: Rect) -> Span:
        """How far outside the frame the box begins and ends. Inside is negative."""
        return Span(*sorted((line - self.edge) * self.outward for line in self.across(box)))

    def level(self, image: Rgb) -> Rgb:
        """A view in which this side runs from left to right."""
        return image.swapaxes(0, 1) if self.axis else image

    def point(self, along: float, across: float) -> tuple[float, float]:
        return (across, along) if self.axis else (along, across)

    def margin(self, width: int) -> Rect:
        """A strip just outside the side, which runs on past the corners."""
        start = int(self.edge) - (width if self.outward < 0 else 0)
        low, length = int(self.extent.low) - width, int(self.extent.high - self.extent.low)
        if self.axis:
            return Rect(start, low, width, length + 2 * width)
        return Rect(low, start, length + 2 * width, width)


def sides_of(frame: Rect, shape: tuple[int, ...], tilt: float) -> list[Side]:
    """The bottom, top, left and right, but for those where the map runs off the picture."""
    sides = [Side(frame, *way, tilt) for way in ((0, 1), (0, -1), (1, -1), (1, 1))]
    return [side for side in sides if 1 < side.edge < shape[side.axis] - 1]


def type_height(box: Rect) -> int:
    return min(box.width, box.height)


def rows_along(side: Side, boxes: Iterable[Rect]) -> list[list[Rect]]:
    """Groups of two or more short boxes, of one height and equally far from the side."""
    gaps = {box: gap for box in boxes if (gap := _gap(side, box)) is not None}
    rows: list[list[Rect]] = []
    for box in sorted(gaps, key=lambda box: gaps[box]):
        height = type_height(box)
        for row in rows:
            last = row[-1]
            if (
                1 / _LIKE_HEIGHT < height / type_height(last) < _LIKE_HEIGHT
                and gaps[box] - gaps[last] <= _ALIGNED * height
                and is_inside(side, box) == is_inside(side, last)
            ):
                row.append(box)
                break
        else:
            rows.append([box])
    return [sorted(row, key=side.along) for row in rows if len(row) > 1]


def split_crowded(image: Rgb, side: Side, box: Rect) -> list[Rect]:
    """Labels below a plot may stand so close that they were found as one line."""
    distance = side.distance(box)
    if side.axis or not 0 < distance.middle < _FARTHEST_OUT * box.height:
        return [box]
    inked = np.flatnonzero(inked_columns(image[box.slices]))
    parts = np.split(inked, 1 + np.flatnonzero(np.diff(inked) > _BETWEEN_LABELS * box.height))
    lengths = [np.ptp(part) + 1 for part in parts if len(part)]
    if len(lengths) < 2 or min(lengths) < max(max(lengths) / _LIKE_LENGTH, 2 * box.height):
        return [box]
    pad = round(_BETWEEN_LABELS * box.height / 2)
    return [
        box._replace(x=max(box.x + int(part[0]) - pad, 0), width=int(length) + 2 * pad)
        for part, length in zip(parts, lengths, strict=True)
    ]


def inked_columns(patch: Rgb) -> Mask:
    grey = patch.mean(axis=2)
    contrast = np.abs(grey - np.median(grey))
    ink = contrast > contrast.max() / 3
    # The frame or a zebra border may run through the box, and out at its end.
    return ink[~ink[:, [0, -1]].any(axis=1)].any(axis=0)


def is_inside(side: Side, box: Rect) -> bool:
    return side.distance(box).middle < 0


def _gap(side: Side, box: Rect) -> float | None:
    """Between the frame and a box that could be a label of it."""
    height, distance = type_height(box), side.distance(box)
    low, high = side.extent
    if not low - _FRAME_SLACK <= side.along(box).middle <= high + _FRAME_SLACK:
        return None
    inside = is_inside(side, box)
    gap, farthest = (-distance.high, _FARTHEST_IN) if inside else (distance.low, _FARTHEST_OUT)
    is_short = max(box.width, box.height) <= _LONGEST_LABEL * height
    return gap if is_short and gap <= farthest * height + _FRAME_SLACK else None
