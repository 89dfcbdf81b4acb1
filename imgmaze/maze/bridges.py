"""Where a path crosses water. On a grid, a bridge is a few open cells between two waters."""

from functools import cached_property

import numpy as np

from imgmaze.core.arrays import Ints, Mask
from imgmaze.core.grid import Cell

WIDEST_BRIDGE = 2
"""Cells. Wider land between two waters is ground like any other."""
LEAST_WATER = 4
"""Cells. A way between two smaller ponds is no crossing."""
_AXES = ((0, 1), (1, 0), (1, 1), (1, -1))


class Bridges:
    def __init__(self, water: Mask) -> None:
        self._water = water
        self._known: dict[Cell, bool] = {}

    def spans(self, cells: Ints) -> Ints:
        """The indices of those of the cells that are part of a bridge."""
        near = np.flatnonzero(self._ashore[*cells.T])
        return near[[self._is_span(row, col) for row, col in cells[near].tolist()]]

    @cached_property
    def _bodies(self) -> Mask:
        """The water without its ponds, in a dry border so that every window is whole."""
        import cv2

        labels = np.asarray(cv2.connectedComponents(self._water.astype(np.uint8))[1], int)
        large = np.bincount(labels.ravel())[labels] >= LEAST_WATER
        return np.pad(self._water & large, WIDEST_BRIDGE + 1)

    @cached_property
    def _ashore(self) -> Mask:
        import cv2

        return cv2.dilate(self._water.astype(np.uint8), np.ones((3, 3), np.uint8)) > self._water

    def _is_span(self, row: int, col: int) -> bool:
        if (row, col) not in self._known:
            side = 2 * WIDEST_BRIDGE + 3
            self._known[row, col] = _parts(self._bodies[row : row + side, col : col + side])
        return self._known[row, col]


def _parts(water: Mask) -> bool:
    """Whether the middle cell lies between two waters. Round a headland, they are one."""
    import cv2

    labels, middle = cv2.connectedComponents(water.astype(np.uint8))[1], len(water) // 2
    for down, across in _AXES:
        widest = int(WIDEST_BRIDGE / np.hypot(down, across))
        for ahead in range(1, widest + 1):
            for behind in range(1, widest + 2 - ahead):
                one = labels[middle + ahead * down, middle + ahead * across]
                other = labels[middle - behind * down, middle - behind * across]
                if one and other and one != other:
                    return True
    return False
