"""Where two grids differ in meaning, however each is spelled."""

from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Bytes, Mask
from imgmaze.core.matrix import FACILITY, passages


@dataclass(frozen=True, eq=False)
class Edges:
    """A flag for each edge between two cells. The border is left out, as it is always closed."""

    across: Mask
    """(rows, cols - 1): the edge between a cell and the one on its right."""
    down: Mask
    """(rows - 1, cols): the edge between a cell and the one below it."""

    @classmethod
    def closed(cls, matrix: Bytes) -> "Edges":
        """Edges that no move may cross, whether for a wall or for a 4."""
        allowed = passages(matrix)
        return cls(~allowed.across, ~allowed.down)

    @classmethod
    def within(cls, cells: Mask) -> "Edges":
        """Edges with one of `cells` on both sides."""
        return cls(cells[:, :-1] & cells[:, 1:], cells[:-1] & cells[1:])

    @property
    def left(self) -> Mask:
        """(rows, cols): the flag of each cell's left edge."""
        return np.pad(self.across, ((0, 0), (1, 0)))

    @property
    def top(self) -> Mask:
        """(rows, cols): the flag of each cell's top edge."""
        return np.pad(self.down, ((1, 0), (0, 0)))

    def count(self) -> int:
        return int(np.count_nonzero(self.across) + np.count_nonzero(self.down))

    def __and__(self, other: "Edges") -> "Edges":
        return Edges(self.across & other.across, self.down & other.down)

    def __invert__(self) -> "Edges":
        return Edges(~self.across, ~self.down)


@dataclass(frozen=True, eq=False)
class Side:
    """What one of the two grids says."""

    codes: Bytes
    """As read: wall codes, or the ranks of classes."""
    blocked: Mask
    """Cells that cannot be entered. In a severity grid, those whose class blocks."""
    walls: Edges
    """Walls between cells that are open in both grids. Other edges follow from `blocked`."""
    meaning: Bytes
    """A number for each cell, equal in the two grids exactly where they mean the same."""


@dataclass(frozen=True, eq=False)
class Differences:
    """Two grids side by side. Masks have the grids' shape."""

    auto: Side
    manual: Side
    is_severity: bool

    @classmethod
    def of_matrices(cls, auto: Bytes, manual: Bytes) -> "Differences":
        """A difference counts once: a blocked cell as itself, a wall as the cell that codes it."""
        blocked = passages(auto).sealed(), passages(manual).sealed()
        in_the_open = Edges.within(~(blocked[0] | blocked[1]))

        def side(codes: Bytes, sealed: Mask) -> Side:
            walls = Edges.closed(codes) & in_the_open
            meaning = np.zeros(codes.shape, np.uint8)
            for bit, flag in enumerate((walls.left, walls.top, sealed, codes == FACILITY)):
                meaning |= flag.view(np.uint8) << bit
            return Side(codes, sealed, walls, meaning)

        return cls(side(auto, blocked[0]), side(manual, blocked[1]), is_severity=False)

    @classmethod
    def of_severities(cls, auto: Bytes, manual: Bytes, blocks: Mask) -> "Differences":
        """`blocks` says for each rank, from 0, whether it blocks."""
        no_walls = Edges.within(np.zeros(auto.shape, bool))
        first, second = (Side(ranks, blocks[ranks], no_walls, ranks) for ranks in (auto, manual))
        return cls(first, second, is_severity=True)

    @property
    def cells(self) -> Mask:
        """Every cell that differs, in whatever way."""
        return self.auto.meaning != self.manual.meaning

    @property
    def dangerous(self) -> Mask:
        """Blocked by hand, open by machine: an automatic route may run through rubble."""
        return self.manual.blocked & ~self.auto.blocked

    @property
    def overcautious(self) -> Mask:
        """Blocked by machine, open by hand."""
        return self.auto.blocked & ~self.manual.blocked

    @property
    def missed_walls(self) -> Edges:
        """Walls between open cells that only the manual matrix has."""
        return self.manual.walls & ~self.auto.walls

    @property
    def extra_walls(self) -> Edges:
        """Walls between open cells that only the automatic matrix has."""
        return self.auto.walls & ~self.manual.walls

    @property
    def facilities(self) -> Mask:
        """Cells that only one of two matrices codes as a facility."""
        return ((self.auto.codes == FACILITY) != (self.manual.codes == FACILITY)) & (
            not self.is_severity
        )

    @property
    def regraded(self) -> Mask:
        """Cells of severity grids whose classes differ, but block alike."""
        return self.cells & (self.auto.blocked == self.manual.blocked) & self.is_severity

    def near_misses(self) -> Mask:
        """Differing cells where all that one grid has, the other has at most a cell away."""
        auto, manual = self.auto, self.manual
        pairs = [(auto.blocked, manual.blocked)]
        if self.is_severity:
            ranks = range(1, int(max(auto.codes.max(), manual.codes.max())) + 1)
            pairs += [(auto.codes == rank, manual.codes == rank) for rank in ranks]
        else:
            pairs += [(auto.walls.left, manual.walls.left), (auto.walls.top, manual.walls.top)]
            pairs += [(auto.codes == FACILITY, manual.codes == FACILITY)]
        blocking, *others = ((a & ~beside(b)) | (b & ~beside(a)) for a, b in pairs)
        # Where blocking differs, that alone counts.
        lesser = np.any(others, axis=0) & (auto.blocked == manual.blocked)
        return self.cells & ~blocking & ~lesser

    def kinds(self) -> dict[str, Mask]:
        """The cells of each kind of difference, gravest first. A cell may be of several."""
        found = {"dangerous": self.dangerous, "overcautious": self.overcautious}
        if self.is_severity:
            return found | {"regraded": self.regraded}
        missed, extra = self.missed_walls, self.extra_walls
        return found | {
            "missed left wall": missed.left,
            "missed top wall": missed.top,
            "extra left wall": extra.left,
            "extra top wall": extra.top,
            "facility": self.facilities,
        }


def beside(flags: Mask) -> Mask:
    """Each flag spread to its eight neighbours: where a slip of one cell could have put it."""
    padded = np.pad(flags, 1)
    rows = padded[:-2] | padded[1:-1] | padded[2:]
    return rows[:, :-2] | rows[:, 1:-1] | rows[:, 2:]
