"""Apply a person's corrections to whatever grid is in use.

A corrected cell stands for its rectangle of the picture: the markers in it are set aside and the
stated class takes their place. On another grid, damage just outside it therefore still counts.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Mask
from imgmaze.core.cells import Cells, blocking_ranks
from imgmaze.core.corrections import INACCESSIBLE_CLASS, NO_CLASS, CellEdit, Corrections, WallEdit
from imgmaze.core.dots import Dots
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Grid
from imgmaze.core.profile import DamageClass
from imgmaze.core.wording import counted
from imgmaze.io.text import Warn
from imgmaze.pipeline.severity import within, worse
from imgmaze.pipeline.walls import WallPlan

CLOSING_OVERLAP = 0.1
"""Share of a side by which an edit must overlap a cell to close it: anything but a sliver."""
OPENING_OVERLAP = 0.5
"""The same for calling a cell passable, which needs more evidence."""
WHOLLY = 0.999
SAME_SHAPE = 0.005
"""How far proportions may differ, through rounding, in one picture at two resolutions."""


@dataclass(frozen=True, eq=False)
class Corrector:
    """Corrections, fitted to one picture and its grid."""

    corrections: Corrections
    grid: Grid
    zoom: tuple[float, float]
    """Pixels of this picture to one of the picture that was corrected, across and down."""
    warn: Warn

    def uncorrected(self, dots: Dots, carpet: Bytes) -> tuple[Dots, Bytes]:
        """The markers that lie outside every corrected cell."""
        carpet = carpet.copy() if carpet.any() else carpet
        edited: dict[Grid, Mask] = {}
        for edit in self._cell_edits():
            if edit.grid not in edited:
                edited[edit.grid] = np.zeros(edit.grid.shape, bool)
            edited[edit.grid][edit.cell] = True
            x0, y0, x1, y1 = (max(math.ceil(side - 0.5), 0) for side in self._pixels(edit))
            if carpet[y0:y1, x0:x1].any():
                carpet[y0:y1, x0:x1] = 0
        keep = np.ones(len(dots), bool)
        for grid, cells in edited.items():
            rows, cols = grid.cells_at(dots.x / self.zoom[0], dots.y / self.zoom[1])
            inside = within(rows, cols, grid)
            keep[inside] &= ~cells[rows[inside], cols[inside]]
        return dots[keep], carpet

    def correct_cells(self, cells: Cells, remaining: Bytes) -> Cells:
        """`remaining` is the severity that the uncorrected markers give."""
        severity, closed = remaining.copy(), np.zeros(self.grid.shape, bool)
        corrected, dry = np.zeros_like(closed), np.zeros(self.grid.shape, np.float32)
        blocks, lost = blocking_ranks(cells.classes), 0
        for edit in self._cell_edits():
            rank, shuts = _rank(edit.name, cells.classes), edit.name.lower() == INACCESSIBLE_CLASS
            least = CLOSING_OVERLAP if shuts or blocks[rank] else OPENING_OVERLAP
            where, share, touched = self._footprint(edit, least)
            whole = share > WHOLLY
            severity[where][whole], closed[where][whole], dry[where][whole] = 0, False, 0
            severity[where][touched] = worse(severity[where][touched], rank, cells.classes)
            closed[where] |= touched & shuts
            dry[where] += share * (not shuts)
            corrected[where] |= touched
            lost += not touched.any()
        self._report_lost(lost, "cell")
        return replace(
            cells,
            severity=severity,
            inaccessible=closed | (cells.inaccessible & (dry <= OPENING_OVERLAP)),
            corrected=corrected | (severity != cells.detected),
        )

    def correct_walls(self, walls: WallPlan) -> tuple[WallPlan, WallPlan]:
        """The corrected walls, and a plan that holds just the edges that were edited."""
        left, top = walls.left.copy(), walls.top.copy()
        edited = WallPlan(*np.zeros((3, *self.grid.shape), bool))
        lost = futile = 0
        for edit in self.corrections.edits:
            if not isinstance(edit, WallEdit):
                continue
            upright = edit.side == "left"
            edges = list(self._edges(edit))
            lost += not edges
            for row, col in edges:
                (left if upright else top)[row, col] = edit.wall
                (edited.left if upright else edited.top)[row, col] = True
                sides = walls.solid[row, col], walls.solid[row - (not upright), col - upright]
                futile += not edit.wall and any(sides)
        self._report_lost(lost, "wall")
        if futile:
            self.warn(
                f"Removing {counted(futile, 'wall')} opened nothing, as a cell on one side is "
                "coded 4: correct that cell's class instead."
            )
        return WallPlan(left, top, walls.solid), edited

    def _cell_edits(self) -> Iterator[CellEdit]:
        return (edit for edit in self.corrections.edits if isinstance(edit, CellEdit))

    def _pixels(self, edit: CellEdit | WallEdit) -> tuple[float, float, float, float]:
        """The left, top, right and bottom of an edit's cell in this picture."""
        (row, col), old, (across, down) = edit.cell, edit.grid, self.zoom
        x0, x1 = ((old.extent.x + c * old.cell_width) * across for c in (col, col + 1))
        y0, y1 = ((old.extent.y + r * old.cell_height) * down for r in (row, row + 1))
        return x0, y0, x1, y1

    def _span(self, edit: CellEdit | WallEdit) -> tuple[tuple[float, float], tuple[float, float]]:
        """Where an edit's cell begins and ends, in rows and then in columns of this grid."""
        (x0, y0, x1, y1), grid = self._pixels(edit), self.grid
        top, bottom = (round((y - grid.extent.y) / grid.cell_height, 6) for y in (y0, y1))
        left, right = (round((x - grid.extent.x) / grid.cell_width, 6) for x in (x0, x1))
        return (top, bottom), (left, right)

    def _footprint(self, edit: CellEdit, least: float) -> tuple[tuple[slice, slice], Floats, Mask]:
        """The cells under an edit, the share of each that it covers, and those that it claims."""
        down, across = self._span(edit)
        rows, tall, in_rows = _overlaps(*down, self.grid.rows, least)
        cols, wide, in_cols = _overlaps(*across, self.grid.cols, least)
        return (rows, cols), np.outer(tall, wide), np.outer(in_rows, in_cols)

    def _edges(self, edit: WallEdit) -> Iterator[tuple[int, int]]:
        """Each end goes to the nearest corner of a cell, so a chain of walls stays unbroken."""
        upright = edit.side == "left"
        (begin, end), (place, _) = self._span(edit)[:: 1 if upright else -1]
        length, breadth = self.grid.shape[:: 1 if upright else -1]
        line, first, last = (math.floor(value + 0.5) for value in (place, begin, end))
        if first == last and edit.wall:  # Too short for this grid. Only a new wall may grow.
            first = math.floor((begin + end) / 2)
            last = first + 1
        if 0 < line < breadth:
            for along in range(max(first, 0), min(last, length)):
                yield (along, line) if upright else (line, along)

    def _report_lost(self, lost: int, noun: str) -> None:
        if lost:
            self.warn(
                f"{counted(lost, f'{noun} correction')} found no place on this grid, being outside "
                "it or too small for it: kept in corrections.json, but not applied."
            )

    @property
    def remapped(self) -> int:
        """How many edits were made on another grid."""
        same_size = self.zoom == (1, 1)
        return sum(not same_size or edit.grid != self.grid for edit in self.corrections.edits)


def fit_corrections(
    corrections: Corrections, grid: Grid, size: tuple[int, int], fingerprint: str, warn: Warn
) -> Corrector:
    """Refuse corrections that cannot be for this picture, and warn if they have to be moved."""
    width, height = corrections.image_size
    zoom = size[0] / width, size[1] / height
    if not math.isclose(*zoom, rel_tol=SAME_SHAPE):
        raise ImgmazeError(
            f"The corrections were made on a picture of {width}x{height} pixels, and this one is "
            f"{size[0]}x{size[1]}: use the picture that they were made on, with --crop if need be."
        )
    if zoom != (1, 1):
        warn(f"The corrections were scaled from a picture of {width}x{height} pixels to this one.")
    elif corrections.fingerprint not in (None, fingerprint):
        warn("The corrections were made on another picture of this size: check that they apply.")
    corrector = Corrector(corrections, grid, zoom, warn)
    if corrector.remapped:
        warn(
            f"{counted(corrector.remapped, 'correction')} made on another grid or crop went to the "
            "same place in the picture: check the corrected cells and walls on the overlay."
        )
    return corrector


def _overlaps(begin: float, end: float, count: int, least: float) -> tuple[slice, Floats, Mask]:
    """Along one axis: the cells met, each one's overlap, and whether that is enough."""
    first, last = (min(max(index, 0), count) for index in (math.floor(begin), math.ceil(end)))
    starts = np.arange(first, last)
    overlap = np.minimum(starts + 1, end) - np.maximum(starts, begin)
    return slice(first, last), overlap, overlap >= least * min(end - begin, 1) * WHOLLY


def _rank(name: str, classes: tuple[DamageClass, ...]) -> int:
    ranks = {kind.name.casefold(): rank for rank, kind in enumerate(classes, 1)}
    ranks |= {NO_CLASS: 0, INACCESSIBLE_CLASS: 0}
    if name.casefold() not in ranks:
        raise ImgmazeError(
            f"A correction gives a cell the class {name!r}, which the profile lacks: use the "
            f"profile that it was made with, or one of {', '.join(ranks)}."
        )
    return ranks[name.casefold()]
