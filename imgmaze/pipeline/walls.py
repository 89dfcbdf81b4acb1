"""From the cells' classes to the paper's matrix of wall codes."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Bytes, Mask
from imgmaze.core.cells import Cells, blocking_ranks
from imgmaze.core.grid import Cell
from imgmaze.core.matrix import FACILITY, INACCESSIBLE, LEFT, TOP, left_walls, passages, top_walls
from imgmaze.core.profile import Profile
from imgmaze.pipeline.severity import Evidence


@dataclass(frozen=True, eq=False)
class WallPlan:
    """Walls before they are spelled as codes."""

    left: Mask
    top: Mask
    solid: Mask

    def matrix(self) -> Bytes:
        codes = self.left * np.uint8(LEFT) + self.top * np.uint8(TOP)
        codes[self.solid] = INACCESSIBLE
        return codes


def raise_walls(cells: Cells, evidence: Evidence, profile: Profile) -> WallPlan:
    """Apply the profile's rules for walls and for unsurveyed ground."""
    closed = cells.blocked
    left, top = np.zeros((2, *closed.shape), bool)
    if profile.walls == "edge":
        has_edge = _nearest_edges(cells, evidence, left, top)
        # A carpet hides where its dots are, so one thin wall would let a route through it.
        closed &= ~has_edge | blocking_ranks(cells.classes)[evidence.worst_carpet] | cells.corrected
    if profile.unsurveyed == "blocked":
        closed |= cells.unsurveyed
    if profile.walls == "solid":
        return WallPlan(left, top, closed | cells.inaccessible)
    left |= closed
    left[:, 1:] |= closed[:, :-1]
    top |= closed
    top[1:] |= closed[:-1]
    return WallPlan(left, top, cells.inaccessible.copy())


def mark_facilities(matrix: Bytes, facilities: Iterable[Cell]) -> Bytes:
    """Write a 5 at each facility, wherever that changes no move.

    A 5 carries no walls, so a sealed neighbour that relied on them is written as 4. A facility
    in a closed cell, or behind a thin wall, keeps its wall code instead.
    """
    marked, sealed = matrix.copy(), passages(matrix).sealed()
    left, top = left_walls(matrix), top_walls(matrix)
    for row, col in facilities:
        behind = [(row, col - 1)] * bool(col and left[row, col])
        behind += [(row - 1, col)] * bool(row and top[row, col])
        if not sealed[row, col] and all(sealed[cell] for cell in behind):
            marked[row, col] = FACILITY
            for cell in behind:
                marked[cell] = INACCESSIBLE
    return marked


def _nearest_edges(cells: Cells, evidence: Evidence, left: Mask, top: Mask) -> Mask:
    """Raise the edge nearest to each blocking dot, and return the cells that hold such a dot."""
    grid, blocks = cells.grid, blocking_ranks(cells.classes)[evidence.dots.rank]
    dots, rows, cols = evidence.dots[blocks], evidence.rows[blocks], evidence.cols[blocks]
    xs, ys = grid.edges()
    gaps = [dots.x - xs[cols], xs[cols + 1] - dots.x, dots.y - ys[rows], ys[rows + 1] - dots.y]
    side = np.argmin(gaps, axis=0)
    wall_rows, wall_cols = rows + (side == 3), cols + (side == 1)
    inner = (wall_rows < grid.rows) & (wall_cols < grid.cols)
    for walls, which in ((left, inner & (side < 2)), (top, inner & (side >= 2))):
        walls[wall_rows[which], wall_cols[which]] = True
    has_edge = np.zeros(grid.shape, bool)
    has_edge[rows, cols] = True
    return has_edge
