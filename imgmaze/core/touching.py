"""Which straight lines touch marked cells. Exact, so that none slips between two corners."""

import numpy as np
from numpy.typing import ArrayLike

from imgmaze.core.arrays import Floats, Ints, Mask

_GRAZE = 1e-9
"""Cells. A line along a cell's edge, or through its corner, touches it despite rounding."""


def touching(marked: Mask, one: ArrayLike, other: ArrayLike) -> Mask:
    """For each line from `one` to `other`, whether it touches a marked cell.

    Ends are (row, col) in fractions of a cell, so the first cell's centre is (0.5, 0.5).
    """
    ends = np.stack(np.broadcast_arrays(np.reshape(one, (-1, 2)), np.reshape(other, (-1, 2))))
    touches = np.zeros(ends.shape[1], bool)
    if not touches.size:
        return touches
    top, left = corner = np.floor(ends.min(axis=(0, 1)) - _GRAZE).clip(0).astype(int)
    bottom, right = np.floor(ends.max(axis=(0, 1)) + 1 + _GRAZE).clip(0).astype(int)
    window = marked[top:bottom, left:right]
    if not window.any():
        return touches
    (y0, x0), (y1, x1) = (ends - corner).transpose(0, 2, 1)
    west, east = np.minimum(x0, x1), np.maximum(x0, x1)
    first = np.floor(west - _GRAZE).clip(0).astype(int)
    last = np.floor(east + _GRAZE).clip(None, window.shape[1] - 1).astype(int)
    line, step = count_out((last - first + 1).clip(0))
    col, upright = first[line] + step, (x0 == x1)[line]
    sides = np.clip([col, col + 1], west[line], east[line])
    shares = (sides - x0[line]) / np.where(upright, 1, (x1 - x0)[line])
    shares[1, upright] = 1
    heights = y0[line] + shares * (y1 - y0)[line]
    low = np.floor(heights.min(axis=0) - _GRAZE).clip(0, len(window)).astype(int)
    high = np.floor(heights.max(axis=0) + 1 + _GRAZE).clip(0, len(window)).astype(int)
    above = np.zeros((len(window) + 1, window.shape[1]), np.int32)
    np.cumsum(window, axis=0, out=above[1:])
    touches[line[above[high, col] > above[low, col]]] = True
    return touches


def count_out(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of these sizes laid end to end: each member's group, and its place in it."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]


def crossing(left: Mask, top: Mask, one: Floats, other: Floats) -> Mask:
    """For each line within the grid, whether it crosses a wall on the left or top of a cell."""
    crosses = np.zeros(len(one), bool)
    for walls, axes in ((left, [0, 1]), (top.T, [1, 0])):
        (y0, x0), (y1, x1) = one[:, axes].T, other[:, axes].T
        line, step = count_out(np.abs(x1.astype(int) - x0.astype(int)))
        col = np.minimum(x0, x1).astype(int)[line] + 1 + step
        rows = y0[line] + (col - x0[line]) / (x1 - x0)[line] * (y1 - y0)[line]
        crosses[line[walls[rows.astype(int), col]]] = True
    return crosses


def runs(marked: Mask) -> tuple[Ints, Ints, Ints]:
    """For each run of marked cells in a row: the row, its first column, and that past its last."""
    rows, cols = np.nonzero(np.diff(np.pad(marked, ((0, 0), (1, 1))), axis=1))
    return rows[::2], cols[::2], cols[1::2]
