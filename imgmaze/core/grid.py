"""The grid laid over a map, and the one place where pixels and cells are converted.

Pixels: x right, y down, origin at the top-left corner, so the first pixel's centre is (0.5, 0.5).
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from imgmaze.core.arrays import Floats, Ints, Mask

Cell: TypeAlias = tuple[int, int]
"""A zero-based (row, column)."""

MAX_GRID_SIDE = 4096
"""Rows or columns. Far above real use, and a maze of this size still fits in memory."""


class Rect(NamedTuple):
    """A rectangle of whole pixels."""

    x: int
    y: int
    width: int
    height: int

    @property
    def slices(self) -> tuple[slice, slice]:
        """Index an image with this to get the part of the rectangle that lies on it."""
        return (
            slice(max(self.y, 0), max(self.y + self.height, 0)),
            slice(max(self.x, 0), max(self.x + self.width, 0)),
        )

    @property
    def right(self) -> int:
        return self.x + self.width

    @property
    def bottom(self) -> int:
        return self.y + self.height

    @property
    def area(self) -> int:
        return self.width * self.height

    @property
    def centre(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2

    @classmethod
    def between(cls, left: float, top: float, right: float, bottom: float) -> "Rect":
        x, y = round(left), round(top)
        return cls(x, y, max(round(right) - x, 0), max(round(bottom) - y, 0))

    @classmethod
    def around(cls, rects: Iterable["Rect"]) -> "Rect":
        sides = [(rect.x, rect.y, rect.right, rect.bottom) for rect in rects]
        left, top, right, bottom = zip(*sides, strict=True)
        return cls.between(min(left), min(top), max(right), max(bottom))

    def meets(self, other: "Rect") -> bool:
        x, y, width, height = other
        return -width < x - self.x < self.width and -height < y - self.y < self.height

    def gap(self, other: "Rect") -> int:
        """How far apart they lie, across and down. 0 if they meet."""
        across = max(self.x - other.right, other.x - self.right, 0)
        return across + max(self.y - other.bottom, other.y - self.bottom, 0)

    def overlap(self, other: "Rect") -> "Rect":
        """The part that the two share, with no area if they do not meet."""
        right, bottom = min(self.right, other.right), min(self.bottom, other.bottom)
        return self.between(max(self.x, other.x), max(self.y, other.y), right, bottom)

    def holds(self, other: "Rect") -> bool:
        return self.overlap(other) == other

    def coincides(self, other: "Rect") -> bool:
        """Whether most of the smaller one lies in the other."""
        return 2 * self.overlap(other).area > min(self.area, other.area)

    def grown(self, margin: float) -> "Rect":
        right, bottom = self.right + margin, self.bottom + margin
        return self.between(self.x - margin, self.y - margin, right, bottom)

    def scaled(self, factor: float) -> "Rect":
        return self.between(*(side * factor for side in (self.x, self.y, self.right, self.bottom)))

    def contains(self, x: ArrayLike, y: ArrayLike) -> Mask:
        across, down = np.asarray(x) - self.x, np.asarray(y) - self.y
        return (across >= 0) & (across < self.width) & (down >= 0) & (down < self.height)


@dataclass(frozen=True)
class Grid:
    """Rows and columns of equal cells that fill `extent`, a rectangle of the upright image."""

    rows: int
    cols: int
    extent: Rect

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.cols

    @property
    def cell_width(self) -> float:
        return self.extent.width / self.cols

    @property
    def cell_height(self) -> float:
        return self.extent.height / self.rows

    def cells_at(self, x: ArrayLike, y: ArrayLike) -> tuple[Ints, Ints]:
        """The rows and columns under pixel positions; off the grid they are out of range."""
        rows = np.floor((np.asarray(y) - self.extent.y) * self.rows / self.extent.height)
        cols = np.floor((np.asarray(x) - self.extent.x) * self.cols / self.extent.width)
        return rows.astype(np.int64), cols.astype(np.int64)

    def centres(self, rows: ArrayLike, cols: ArrayLike) -> tuple[Floats, Floats]:
        """The x and y of cells' centres."""
        return (
            self.extent.x + (np.asarray(cols) + 0.5) * self.cell_width,
            self.extent.y + (np.asarray(rows) + 0.5) * self.cell_height,
        )

    def edges(self) -> tuple[Floats, Floats]:
        """The x of each of the cols + 1 vertical lines, and the y of each horizontal one."""
        x, y, width, height = self.extent
        return np.linspace(x, x + width, self.cols + 1), np.linspace(y, y + height, self.rows + 1)

    def pixel_starts(self) -> tuple[Ints, Ints]:
        """The first pixel row of each grid row and the first pixel column of each grid column.

        Both count from the extent's corner, to suit `ufunc.reduceat` on `image[extent.slices]`.
        """
        xs, ys = self.edges()
        return (
            np.ceil(ys[:-1] - self.extent.y - 0.5).astype(np.int64),
            np.ceil(xs[:-1] - self.extent.x - 0.5).astype(np.int64),
        )
