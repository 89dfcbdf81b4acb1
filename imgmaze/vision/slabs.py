"""Tell paint that is made of markers from colour bars, charts, roads and parks in the same colour.

The edge of a heap of markers bends all the time, at the markers' own scale. A slab's does not.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from imgmaze.arrays import Array, Bytes
from imgmaze.grid import Rect
from imgmaze.vision.peel import Form

BEND = 0.42
"""Radians over half a marker's width. A disc's edge turns about 1, a pixel staircase 0.3."""
LEAST_BENT_SHARE = 0.3
"""Of a heap's edge. Heaps measure 0.45 and more; bars, rings and roads under 0.2."""
CHAIN_WIDTHS = (0.8, 1.35)
"""A smooth strip this many markers wide is taken for a chain, as missing one is the worse error."""


@dataclass(frozen=True)
class Slab:
    box: Rect
    rank: int
    area: int

    @property
    def is_block(self) -> bool:
        """Whether it fills its box, as a colour bar does and a road does not."""
        return self.area > 0.7 * (self.box.width - 1) * (self.box.height - 1)


def remove_slabs(covers: dict[int, Bytes], form: Form) -> list[Slab]:
    """Wipe from each class's cover the paint that markers did not make, and say where it was."""
    slabs = []
    for rank, cover in covers.items():
        painted = (cover > 127).view(np.uint8)
        for edges in _large_patches(painted, form):
            if _is_slab(edges, painted, form):
                box = Rect(*cv2.boundingRect(edges[0]))
                slabs.append(Slab(box, rank, round(_area(edges))))
                cv2.drawContours(cover, edges, -1, (0,), cv2.FILLED)
                cv2.drawContours(cover, edges, -1, (0,), 2)
    return slabs


def _large_patches(painted: Bytes, form: Form) -> Iterator[list[Array]]:
    """The outer edge, and then the holes' edges, of each patch larger than one marker."""
    contours, tree = cv2.findContours(painted, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_NONE)
    for index, contour in enumerate(contours):
        if len(contour) >= 4.6 * form.width and tree[0, index, 3] < 0:
            edges, hole = [contour], tree[0, index, 2]
            while hole >= 0:
                edges.append(contours[hole])
                hole = tree[0, hole, 0]
            yield edges


def _area(edges: list[Array]) -> float:
    return cv2.contourArea(edges[0]) - sum(cv2.contourArea(hole) for hole in edges[1:])


def _is_slab(edges: list[Array], painted: Bytes, form: Form) -> bool:
    x, y, width, height = cv2.boundingRect(edges[0])
    box = painted[y : y + height, x : x + width]
    if _is_rectangle(box):
        return form.shape != "square" or not _is_chain_wide(min(width, height), form)
    if len(edges) > 1 and _is_round(edges[0]) and width > 1.4 * form.width:
        return form.shape != "icon"
    length = sum(len(edge) for edge in edges)
    if length < 8 * form.width or _bent_length(edges, form) > LEAST_BENT_SHARE * length:
        return False
    return not _is_chain_wide(
        2 * _area(edges) / sum(cv2.arcLength(edge, True) for edge in edges) + 1, form
    )


def _is_rectangle(box: Bytes) -> bool:
    """Full to its corners, which a row of discs is not. A blurred border pixel is forgiven."""
    inner = box[1:-1, 1:-1] if min(box.shape) > 11 else box
    corners = inner[[0, 0, -1, -1], [0, -1, 0, -1]]
    return bool(inner.mean() > 0.94 and corners.sum() >= 3)


def _is_round(edge: Array) -> bool:
    """With a hole, a perfect circle is a symbol, such as a hospital's."""
    points = edge[:, 0].astype(float)
    radii = np.hypot(*(points - points.mean(axis=0)).T)
    return bool(radii.std() < 0.33 + 0.015 * radii.mean())


def _is_chain_wide(width: float, form: Form) -> bool:
    return CHAIN_WIDTHS[0] <= width / form.width <= CHAIN_WIDTHS[1]


def _bent_length(edges: list[Array], form: Form) -> int:
    span, bent = max(3, round(form.width / 2)), 0
    for edge in edges:
        points = edge[:, 0, 0] + 1j * edge[:, 0, 1]
        chords = points - points.take(np.arange(len(points)) - span, mode="wrap")
        ahead = chords.take(np.arange(len(points)) + span, mode="wrap")
        bent += int((np.abs(np.angle(ahead * chords.conj())) > BEND).sum())
    return bent
