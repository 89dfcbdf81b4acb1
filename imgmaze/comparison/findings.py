"""The figures of a comparison, apart from the writers that tell them."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from imgmaze.comparison.alignment import Misalignment
from imgmaze.comparison.routes import RouteChanges
from imgmaze.comparison.scores import Score, cohens_kappa, confusion, score_flags, score_walls
from imgmaze.core.arrays import Bytes, Ints, Mask, Rgb
from imgmaze.core.differences import Differences, beside
from imgmaze.core.grid import Grid
from imgmaze.core.matrix import FACILITY
from imgmaze.core.profile import DamageClass


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Findings:
    """An automatic grid held against a manual one, which is taken as the truth."""

    differences: Differences
    """Masks of the cells and walls that differ, by kind."""
    on_map: Mask
    """The cells that count. Those of margins and panels are alike in both grids, and left out."""
    classes: tuple[DamageClass, ...]
    misalignment: Misalignment | None
    routes: RouteChanges | None
    """None if no start was given."""
    auto_severity: Bytes | None = None
    """The class that the machine gave each cell, where that is known."""
    auto_path: Path | None = None
    manual_path: Path | None = None
    image: Rgb | None = None
    grid: Grid | None = None
    warnings: tuple[str, ...] = ()

    @property
    def shape(self) -> tuple[int, int]:
        rows, cols = self.differences.auto.codes.shape
        return rows, cols

    @property
    def noun(self) -> str:
        return "severity grid" if self.differences.is_severity else "matrix"

    @cached_property
    def cells(self) -> int:
        """How many were compared."""
        return int(np.count_nonzero(self.on_map))

    @cached_property
    def differing(self) -> int:
        """How many cells differ in meaning."""
        return int(np.count_nonzero(self.differences.cells))

    @property
    def agreement(self) -> float:
        """The share of cells that mean the same in both."""
        return (self.cells - self.differing) / self.cells

    @cached_property
    def agreement_where_dots(self) -> float | None:
        """Of two severity grids, the agreement on cells that are not empty in both."""
        auto, manual = self.differences.auto.codes, self.differences.manual.codes
        dotted = int(np.count_nonzero(auto | manual)) if self.differences.is_severity else 0
        return (dotted - self.differing) / dotted if dotted else None

    @cached_property
    def kappa(self) -> float | None:
        """Cohen's kappa of the cells' meanings. None if all cells of both mean one thing."""
        auto, manual = self.differences.auto.meaning, self.differences.manual.meaning
        return cohens_kappa(auto[self.on_map], manual[self.on_map])

    @property
    def labels(self) -> list[str]:
        """What each raw code stands for."""
        if self.differences.is_severity:
            return ["no dot", *(grade.name for grade in self.classes)]
        return ["no wall", "left", "top", "left and top", "inaccessible", "facility"]

    @cached_property
    def confusion(self) -> Ints:
        """Cells by raw code: a row for each manual code and a column for each automatic one."""
        size = len(self.classes) + 1 if self.differences.is_severity else FACILITY + 1
        auto, manual = self.differences.auto.codes, self.differences.manual.codes
        return confusion(auto[self.on_map], manual[self.on_map], size)

    @cached_property
    def blocked(self) -> Score:
        auto, manual = self.differences.auto.blocked, self.differences.manual.blocked
        return score_flags((auto & self.on_map, manual & self.on_map))

    @cached_property
    def walls(self) -> Score | None:
        """Edges that cannot be crossed, those around blocked cells too. None for severity grids."""
        return None if self.differences.is_severity else score_walls(self.differences, self.on_map)

    @cached_property
    def by_class(self) -> dict[str, Score]:
        """Each class of two severity grids. Empty for matrices."""
        auto, manual = self.differences.auto.codes, self.differences.manual.codes
        graded = enumerate(self.classes if self.differences.is_severity else (), 1)
        return {g.name: score_flags((auto == rank, manual == rank)) for rank, g in graded}

    @cached_property
    def dangerous(self) -> Ints:
        """A [row, col] for each cell blocked by hand but open by machine.

        Those that no slip of one cell would explain come first.
        """
        cells, near = self.differences.dangerous, beside(self.differences.auto.blocked)
        return np.concatenate([np.argwhere(cells & ~near), np.argwhere(cells & near)])
