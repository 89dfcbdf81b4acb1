"""Moving a place without taking it over water, or off its own panel of the map."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imgmaze.core.arrays import Bytes, Ints, Mask
from imgmaze.core.grid import Cell
from imgmaze.core.located import Located
from imgmaze.core.matrix import INACCESSIBLE
from imgmaze.core.touching import touching
from imgmaze.maze.engine import Engine
from imgmaze.maze.graph import beside, edges_around, edges_within, without
from imgmaze.maze.kruskal import label_areas
from imgmaze.maze.survey import Survey

BANK_REACH = 2
"""Cells. Water closes every cell that it touches, so a dry bank has an open one this near."""
MOST_TRIED = 2000
"""Cells. If water hides so many of the nearest, any other is too far to be of use."""
_BATCH = 100
"""Lines of sight tested at once. One of the first is nearly always clear."""


@dataclass(frozen=True, eq=False)
class Banks:
    """The land of a matrix, as water and the map's frame part it."""

    matrix: Bytes
    survey: Survey
    engine: Engine

    @cached_property
    def barrier(self) -> Mask:
        """Cells that no move crosses. A bare matrix has none: its 4s may as well be damage."""
        water, damaged = self.survey.water, self.survey.damaged
        if water is None:
            water = np.zeros(self.matrix.shape, bool) if damaged is None else ~damaged
        if self.survey.off_map is not None:
            water = water | self.survey.off_map
        return water & (self.matrix == INACCESSIBLE)

    @cached_property
    def lands(self) -> Ints:
        """A number for each cell, shared by all that are joined by land, damaged or not."""
        return label_areas(edges_within(~self.barrier), self.engine)

    def footholds(self, place: Located) -> list[Cell]:
        """The dry cell that a place belongs to; several if they have an equal claim.

        A place that is plainly off the map has none.
        """
        off_map = self.survey.is_off_map(place.cell)
        own_bank = None if off_map else self._cells_on_own_bank(place)
        if own_bank is None and not self.barrier[place.cell]:
            return [place.cell]
        radius = 1 if off_map else BANK_REACH
        cells = own_bank if own_bank is not None else self._dry_cells(place.cell, radius)
        while not (len(cells) or off_map) and radius < max(self.matrix.shape):
            radius *= 4
            cells = self._dry_cells(place.cell, radius)
        if not len(cells):
            return []
        if (cells == place.cell).all(axis=1).any():
            return [place.cell]
        lengths = self.survey.lengths(cells + 0.5 - place.spot).round(6)
        return [(row, col) for row, col in cells[lengths == lengths.min()].tolist()]

    def nearest(self, footholds: Sequence[Cell], wanted: Mask, tie_break: Ints) -> Cell | None:
        """The wanted cell nearest on the ground to which a straight line crosses no barrier.

        On a tie, it is the one lowest in `tie_break`.
        """
        found = [self._in_sight(foothold, wanted, tie_break) for foothold in footholds]
        return min((best for best in found if best), default=(0, 0, None))[2]

    def _in_sight(
        self, cell: Cell, wanted: Mask, tie_break: Ints
    ) -> tuple[float, int, Cell] | None:
        if wanted[cell]:
            return 0, tie_break[cell], cell
        radius = 2
        while True:
            corner, window = _around(cell, radius)
            near = wanted[window]
            rim = near & beside(without(edges_around(near), edges_within(near)))
            cells = np.argwhere(rim) + corner
            if self.barrier[window].any():
                cells = cells[self.lands[*cells.T] == self.lands[cell]]
            lengths, ties = self.survey.lengths(cells - cell).round(6), tie_break[*cells.T]
            order = np.lexsort((ties, lengths))[:MOST_TRIED]
            whole = near.shape == wanted.shape
            if not whole:  # A cell in the window's corner may be further than one beyond its side.
                order = order[lengths[order] <= radius * min(self.survey.cell_size)]
            for batch in np.split(order, range(_BATCH, len(order), _BATCH)):
                hidden = touching(self.barrier, np.add(cell, 0.5), cells[batch] + 0.5)
                for best in batch[~hidden]:
                    return lengths[best], ties[best], (int(cells[best, 0]), int(cells[best, 1]))
            if whole or len(order) == MOST_TRIED:
                return None
            radius *= 4

    def _dry_cells(self, cell: Cell, radius: int) -> Ints:
        corner, window = _around(cell, radius)
        return np.argwhere(~self.barrier[window]) + corner

    def _cells_on_own_bank(self, place: Located) -> Ints | None:
        """The dry cells nearby that the shoreline puts on the place's side. None if it is mute."""
        shore = self.survey.shore
        corner, window = _around(place.cell, BANK_REACH)
        if shore is None or not self.barrier[window].any():
            return None
        import cv2

        zoom = np.divide(shore.shape, self.matrix.shape)
        top, left = origin = (corner * zoom).astype(int)
        bottom, right = np.ceil((corner + self.barrier[window].shape) * zoom).astype(int)
        dry = ~shore[top:bottom, left:right]
        banks = cv2.connectedComponents(dry.astype(np.uint8), connectivity=4)[1]
        cells = self._dry_cells(place.cell, BANK_REACH)
        spots = (np.vstack([place.spot, cells + 0.5]) * zoom).astype(int) - origin
        own, *others = banks[*np.minimum(spots, np.subtract(banks.shape, 1)).T]
        theirs = np.array(others, int)
        # The centre of a bridge's cell may be wet, and the place on the bridge all the same.
        same = (theirs == own) | ((theirs == 0) & (cells == place.cell).all(axis=1))
        return cells[same] if own and same.any() else None


def _around(cell: Cell, radius: int) -> tuple[Ints, tuple[slice, slice]]:
    """The top-left cell of a square window, and its slices."""
    top, left = corner = np.maximum(np.subtract(cell, radius), 0)
    return corner, np.s_[top : cell[0] + radius + 1, left : cell[1] + radius + 1]
