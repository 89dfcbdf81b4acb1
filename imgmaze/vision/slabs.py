"""Tell paint that is made of markers from colour bars, charts, roads and parks in the same colour.

The edge of a heap of markers bends all the time, at the markers' own scale. A slab's does not.
"""

import cv2
import numpy as np

from imgmaze.arrays import Array, Bytes, Mask
from imgmaze.vision.peel import Form

BEND = 0.42
"""Radians over half a marker's width. A disc's edge turns about 1, a pixel staircase 0.3."""
LEAST_BENT_SHARE = 0.3
"""Of a heap's edge. Heaps measure 0.45 and more; bars, rings and roads under 0.2."""
CHAIN_WIDTHS = (0.8, 1.35)
"""A smooth strip this many markers wide is taken for a chain, as missing one is the worse error."""


def remove_slabs(covers: dict[int, Bytes], form: Form, shape: tuple[int, ...]) -> Mask:
    """Wipe from each class's cover the paint that markers did not make, and say where it was."""
    slabs = np.zeros(shape, bool)
    for cover in covers.values():
        own = _find_slabs(cover, form)
        cover[own] = 0
        slabs |= own
    return slabs


def _find_slabs(cover: Bytes, form: Form) -> Mask:
    painted = (cover > 127).view(np.uint8)
    contours, tree = cv2.findContours(painted, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_NONE)
    slabs = np.zeros(cover.shape, np.uint8)
    for index, contour in enumerate(contours):
        if len(contour) < 4.6 * form.width or tree[0, index, 3] >= 0:
            continue
        edges, hole = [contour], tree[0, index, 2]
        while hole >= 0:
            edges.append(contours[hole])
            hole = tree[0, hole, 0]
        if _is_slab(edges, painted, form):
            cv2.drawContours(slabs, edges, -1, (1,), cv2.FILLED)
    return cv2.dilate(slabs, np.ones((3, 3), np.uint8)).view(bool) if slabs.any() else slabs > 0


def _is_slab(edges: list[Array], painted: Bytes, form: Form) -> bool:
    x, y, width, height = cv2.boundingRect(edges[0])
    box = painted[y : y + height, x : x + width]
    if _is_rectangle(box):
        return form.shape != "square" or not _is_chain_wide(min(width, height), form)
    length = sum(len(edge) for edge in edges)
    if length < 8 * form.width or _bent_length(edges, form) > LEAST_BENT_SHARE * length:
        return False
    area = cv2.contourArea(edges[0]) - sum(cv2.contourArea(hole) for hole in edges[1:])
    return not _is_chain_wide(2 * area / sum(cv2.arcLength(edge, True) for edge in edges) + 1, form)


def _is_rectangle(box: Bytes) -> bool:
    """Full to its corners, which a row of discs is not. A blurred border pixel is forgiven."""
    inner = box[1:-1, 1:-1] if min(box.shape) > 11 else box
    corners = inner[[0, 0, -1, -1], [0, -1, 0, -1]]
    return bool(inner.mean() > 0.94 and corners.sum() >= 3)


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
