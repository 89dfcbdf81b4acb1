"""A manual grid as the measure of a profile, with some of its cells held out of the fit."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from imgmaze.core.arrays import Bytes, Mask
from imgmaze.core.cells import Cells, blocking_ranks
from imgmaze.core.differences import Differences
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect
from imgmaze.core.matrix import FACILITY, INACCESSIBLE, LEFT, LEFT_AND_TOP, OPEN
from imgmaze.io.tables.matrices import GridSource, as_matrix, as_severity
from imgmaze.io.text import Warn

MISSED_COST, INVENTED_COST, REGRADED_COST = 3.0, 1.0, 0.5
"""Missed damage sends a route through rubble; invented damage only makes it longer."""
BLOCKS_A_SIDE = 7
"""Neighbouring cells share dots and ground, so cells are held out in blocks."""
HELD_OUT = 3
"""One block in so many."""
LEAST_CELLS = 16
WALLED_SHARE = 0.1
"""A matrix with this many wall codes to each 4 spells damage with walls, and water with 4."""


@dataclass(frozen=True)
class Tally:
    """How a profile fares on some cells of the manual grid."""

    marked: int
    """Cells in which either grid has something: a wall, a block or, for severities, any class."""
    missed: int
    """Blocked or walled by hand, and open by machine."""
    invented: int
    """The reverse."""
    regraded: int
    """Of another class that blocks alike."""

    @property
    def agreement(self) -> float | None:
        """The share of the marked cells that agree. Empty ground would flatter it."""
        wrong = self.missed + self.invented + self.regraded
        return 1 - wrong / self.marked if self.marked else None

    @property
    def cost(self) -> float:
        return (
            MISSED_COST * self.missed
            + INVENTED_COST * self.invented
            + REGRADED_COST * self.regraded
        )


@dataclass(frozen=True, eq=False)
class Mistakes:
    """The cells behind a `Tally`. No cell is of two kinds of mistake."""

    marked: Mask
    missed: Mask
    invented: Mask
    regraded: Mask

    def tally(self, cells: Mask) -> Tally:
        kinds = self.marked, self.missed, self.invented, self.regraded
        return Tally(*(int(np.count_nonzero(kind & cells)) for kind in kinds))


@dataclass(frozen=True, eq=False)
class Manual:
    """Arrays are shaped like the whole grid."""

    name: str
    codes: Bytes
    is_severity: bool
    blocks: Mask
    """For each rank, from 0."""
    part: Rect
    """The cells that it covers: first column, first row, columns and rows."""
    water: Mask
    """Cells of a matrix that are closed for another reason than damage. They are not scored."""
    fitted: Mask
    held_out: Mask

    def differences(self, auto: Bytes) -> Differences:
        """Against a matrix or severity grid like itself, on the part that it covers."""
        ours, theirs = auto[self.part.slices], self.codes[self.part.slices]
        if self.is_severity:
            return Differences.of_severities(ours, theirs, self.blocks)
        water = self.water[self.part.slices]
        ours, theirs = (np.where(water, np.uint8(INACCESSIBLE), side) for side in (ours, theirs))
        return Differences.of_matrices(ours, theirs)

    def judge(self, auto: Bytes) -> Mistakes:
        found = self.differences(auto)
        lost, extra = found.missed_walls, found.extra_walls
        missed = found.dangerous | lost.left | lost.top
        invented = (found.overcautious | extra.left | extra.top) & ~missed
        marked = (found.auto.meaning > 0) | (found.manual.meaning > 0)
        layers = np.zeros((4, *self.codes.shape), bool)
        layers[:, *self.part.slices] = marked, missed, invented, found.regraded
        return Mistakes(*layers)

    def judge_nothing(self) -> Mistakes:
        """How a profile that finds no dot would fare."""
        return self.judge(np.zeros_like(self.codes))


def load_manual(
    source: GridSource, cells: Cells, *, severity: bool, part: Sequence[int] | None, warn: Warn
) -> Manual:
    """Read a grid and lay it on `cells`. `part` is (row, col) or (row, col, rows, cols)."""
    noun = "severity grid" if severity else "matrix"
    name = str(source) if isinstance(source, str | os.PathLike) else f"The manual {noun}"
    if severity:
        names = [kind.name for kind in cells.classes]
        given = as_severity(source, classes=names, name=name, warn=warn)
    else:
        given = as_matrix(source, name=name, warn=warn)
        given = np.where(given == FACILITY, np.uint8(OPEN), given)
    shape = cells.grid.shape
    box = _place(given.shape, shape, part, name)
    codes, covered = np.zeros(shape, np.uint8), np.zeros(shape, bool)
    codes[box.slices] = given[box.slices] if given.shape == shape else given
    covered[box.slices] = True
    water = np.zeros(shape, bool) if severity else cells.inaccessible | _typed_water(codes)
    scored = covered & ~water
    if cells.off_map is not None:
        scored &= ~cells.off_map
    manual = Manual(
        name, codes, severity, blocking_ranks(cells.classes), box, water, scored, scored
    )
    marked = manual.judge_nothing().marked & scored
    if np.count_nonzero(scored) < LEAST_CELLS or not marked.any():
        raise ImgmazeError(
            f"{name} has too little to fit to: give at least {LEAST_CELLS} cells of land, "
            "some of them damaged."
        )
    held_out = _hold_out(marked, box) & scored
    return replace(manual, fitted=scored & ~held_out, held_out=held_out)


def _place(
    given: tuple[int, ...], grid: tuple[int, int], part: Sequence[int] | None, name: str
) -> Rect:
    size, whole = ("x".join(map(str, shape)) for shape in (given, grid))
    if part is None and given != grid:
        raise ImgmazeError(
            f"{name} is {size} (rows x columns) but the grid is {whole}: give --grid {size} if it "
            "covers the whole map, or --manual-part ROW,COL for the cell at its top left."
        )
    if part is not None and len(part) not in (2, 4):
        raise ImgmazeError("Give the manual grid's part as (row, col) or (row, col, rows, cols).")
    row, col, rows, cols = (*(part or (0, 0)), *given)[:4]
    if min(row, col) < 0 or min(rows, cols) < 1 or row + rows > grid[0] or col + cols > grid[1]:
        raise ImgmazeError(
            f"{rows}x{cols} cells of {name} from row {row}, column {col} do not fit on the {whole} "
            "grid: correct --manual-part or --grid."
        )
    if given not in (grid, (rows, cols)):
        raise ImgmazeError(
            f"{name} is {size}, but the part is {rows}x{cols} and the grid {whole}: "
            "it must have one of those shapes."
        )
    return Rect(col, row, cols, rows)


def _typed_water(codes: Bytes) -> Mask:
    closed = codes == INACCESSIBLE
    walls = np.count_nonzero((codes >= LEFT) & (codes <= LEFT_AND_TOP))
    return closed & (walls > WALLED_SHARE * np.count_nonzero(closed))


def _hold_out(marked: Mask, part: Rect) -> Mask:
    """Blocks are dealt out in order of how much is marked, so that both sides get their share."""
    side = max(2, round((part.width * part.height) ** 0.5 / BLOCKS_A_SIDE))
    rows, cols = np.indices((part.height, part.width)) // side
    block = rows * (cols.max() + 1) + cols
    order = np.argsort(-np.bincount(block.ravel(), marked[part.slices].ravel()), kind="stable")
    held_out = np.zeros(marked.shape, bool)
    held_out[part.slices] = np.isin(block, order[1::HELD_OUT])
    return held_out
