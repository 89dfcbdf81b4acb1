"""A person's changes to what was detected.

Each edit carries the grid that it was made on, whose extent is in image pixels. So it names a
piece of the picture, and keeps its meaning when the grid or the crop changes.
"""

from dataclasses import dataclass, replace
from typing import Literal, Self, TypeAlias

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Cell, Grid

Side: TypeAlias = Literal["left", "top", "right", "bottom"]

NO_CLASS = "none"
INACCESSIBLE_CLASS = "inaccessible"


@dataclass(frozen=True)
class CellEdit:
    """A cell's class: the name of one in the profile, "none" or "inaccessible"."""

    grid: Grid
    cell: Cell
    name: str


@dataclass(frozen=True)
class WallEdit:
    """A wall put up or taken down on a cell's left or top."""

    grid: Grid
    cell: Cell
    side: Literal["left", "top"]
    wall: bool


Edit: TypeAlias = CellEdit | WallEdit


@dataclass(frozen=True)
class Corrections:
    """Edits in the order made; later ones win. Each method returns a new set, so undo is free."""

    image_size: tuple[int, int]
    """Width and height of the picture that they were made on."""
    edits: tuple[Edit, ...] = ()
    fingerprint: str | None = None
    """Of that picture, to notice when they are applied to another."""

    def __len__(self) -> int:
        return len(self.edits)

    def with_class(self, grid: Grid, cell: Cell, name: str | None) -> Self:
        """Set a cell's class. None withdraws the edit made to that cell on this grid."""
        cell = _on_grid(grid, cell)
        edits = [
            edit
            for edit in self.edits
            if not (isinstance(edit, CellEdit) and (edit.cell, edit.grid) == (cell, grid))
        ]
        return replace(
            self, edits=(*edits, *([] if name is None else [CellEdit(grid, cell, name)]))
        )

    def with_wall(self, grid: Grid, cell: Cell, side: Side, wall: bool | None) -> Self:
        """Add or remove a wall. None withdraws the edit made to that wall on this grid."""
        new = wall_edit(grid, cell, side, bool(wall))
        edits = [edit for edit in self.edits if edit not in (new, replace(new, wall=not wall))]
        return replace(self, edits=(*edits, *([] if wall is None else [new])))


def wall_edit(grid: Grid, cell: Cell, side: Side, wall: bool) -> WallEdit:
    """A right or bottom wall is stored as the neighbour's left or top one, as in the matrix."""
    if side not in ("left", "top", "right", "bottom"):
        raise ImgmazeError(f"A cell has no side {side!r}: use left, top, right or bottom.")
    row, col = _on_grid(grid, cell)
    row, col, upright = row + (side == "bottom"), col + (side == "right"), side in ("left", "right")
    if col in (0, grid.cols) if upright else row in (0, grid.rows):
        raise ImgmazeError(
            f"The {side} of cell {cell[0]},{cell[1]} is the border, which is always closed: "
            "choose an inner wall."
        )
    return WallEdit(grid, (row, col), "left" if upright else "top", wall)


def _on_grid(grid: Grid, cell: Cell) -> Cell:
    row, col = map(int, cell)
    if not (0 <= row < grid.rows and 0 <= col < grid.cols):
        raise ImgmazeError(
            f"Cell {row},{col} is off the {grid.rows}x{grid.cols} grid: "
            "rows and columns count from 0."
        )
    return row, col
