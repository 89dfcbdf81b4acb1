"""What is known of the ground besides its walls."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from imgmaze.core.arrays import Bytes, Floats, Ints, Mask
from imgmaze.core.grid import Cell
from imgmaze.core.profile import DEFAULT_CLASSES, DamageClass
from imgmaze.maze.bundle import Bundle

UNSURVEYED = "unsurveyed"
UNCLASSED = "unclassed"


@dataclass(frozen=True, eq=False)
class Survey:
    """Any part may be unknown. It settles where places go, and what is said of their routes."""

    classes: tuple[DamageClass, ...] = DEFAULT_CLASSES
    severity: Bytes | None = None
    water: Mask | None = None
    dots: Ints | None = None
    """A [row, col, rank] for each dot."""
    off_map: Mask | None = None
    """Cells beyond the map's frame. They are in `water` too, though nothing is known of them."""
    masked: Mask | None = None
    """Cells that a person closed. They are in `water` too, but no street passes through them."""
    shore: Mask | None = None
    """The water once more, over the same ground but in finer cells."""
    cell_size: tuple[float, float] = (1, 1)
    """A cell's height and width: in metres if `placed`, and otherwise in any one unit."""
    placed: bool = False

    @property
    def true_water(self) -> Mask | None:
        if self.water is None or self.off_map is None:
            return self.water
        return self.water & ~self.off_map

    def is_off_map(self, cell: Cell) -> bool:
        return self.off_map is not None and bool(self.off_map[cell])

    def lengths(self, steps: ArrayLike) -> Floats:
        """How long straight steps of so many [rows, cols] are on the ground."""
        return np.linalg.norm(np.multiply(steps, self.cell_size), axis=-1)

    def step_lengths(self, cells: Ints) -> Floats:
        """From each cell to the next, which is its neighbour."""
        return np.where(cells[1:, 0] == cells[:-1, 0], self.cell_size[1], self.cell_size[0])

    @property
    def blocking(self) -> list[str]:
        return [grade.name for grade in self.classes if grade.blocks]

    @property
    def damaged(self) -> Mask | None:
        if self.severity is None:
            return None
        return np.array([False, *(grade.blocks for grade in self.classes)])[self.severity]

    def count_cells(self, paths: Bundle) -> list[dict[str, int]] | None:
        """Each path's cells by class. Thin walls let it through cells of a blocking class too."""
        if self.severity is None:
            return None
        names = [*(grade.name for grade in self.classes), UNSURVEYED]
        counts = np.roll(paths.tally(self.severity, len(names)), -1, axis=1)
        return [dict(zip(names, row, strict=True)) for row in counts.tolist()]

    def count_dots(self, areas: Ints) -> Ints | None:
        """How many dots of each rank (the columns) lie in each numbered area (the rows)."""
        if self.dots is None:
            return None
        rows, cols, ranks = self.dots.T
        counts = np.zeros((int(areas.max()) + 1, len(self.classes) + 1), np.int64)
        np.add.at(counts, (areas[rows, cols], ranks), 1)
        return counts

    def name_dots(self, by_rank: Ints) -> dict[str, int]:
        unclassed, *counts = by_rank.tolist()
        return self._by_name(counts) | ({UNCLASSED: unclassed} if unclassed else {})

    def _by_name(self, counts: list[int]) -> dict[str, int]:
        return {grade.name: count for grade, count in zip(self.classes, counts, strict=True)}
