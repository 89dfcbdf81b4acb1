"""Putting starts and facilities on a grid."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from imgmaze.core.arrays import Bytes
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Cell, Grid
from imgmaze.core.matrix import passages
from imgmaze.core.places import Kind, Place, Point
from imgmaze.maze.engine import Engine
from imgmaze.maze.sites import default_names, settle_facilities

Cells: TypeAlias = Mapping[str, Cell] | Iterable[Cell]
"""Cells as (row, col), by name or to be named."""

_KINDS: tuple[Kind, Kind] = ("start", "facility")


def as_points(cells: Cells, kind: Kind) -> list[Point]:
    named = cells.items() if isinstance(cells, Mapping) else (("", cell) for cell in cells)
    return [Point(str(name), kind, _pair(cell, kind)) for name, cell in named]


def locate_points(
    points: Iterable[Point | Place],
    shape: tuple[int, ...],
    *,
    grid: Grid | None = None,
    georeference: Georeference | None = None,
) -> list[Place]:
    """Name each point and find its cell. Pixels need the grid, and degrees a georeference too."""
    given = [Point(p.name, p.kind, p.cell) if isinstance(p, Place) else p for p in points]
    free = {kind: default_names(kind, _names_taken(given, kind)) for kind in _KINDS}
    places = []
    for point in given:
        if point.kind not in _KINDS:
            raise ImgmazeError(f"A point's kind is {point.kind!r}: use 'start' or 'facility'.")
        name = point.name.strip() or next(free[point.kind])
        first, second = point.position
        subject = f"{point.kind.capitalize()} {name} at {first:.12g},{second:.12g}"
        if point.frame == "cell":
            cell = _checked_cell(subject, first, second, shape)
        else:
            cell = _cell_under(subject, point, grid, georeference)
        places.append(Place(name, point.kind, cell))
    return places


def facility_cells(matrix: Bytes, places: Sequence[Place], *, snap: bool = True) -> list[Cell]:
    """The cells to code as 5: each facility's own or, if that is closed, the nearest open one.

    A closed cell is never among them. Give `route` the places as they were, and it reports moves.
    """
    facilities = [place for place in places if place.kind == "facility"]
    if not facilities:
        return []
    allowed = passages(matrix)
    sealed = allowed.sealed()
    engine = Engine.for_job(2 * matrix.size)
    sites = settle_facilities(matrix, allowed, facilities, snap=snap, engine=engine)
    return [site.cell for site in sites[: len(facilities)] if not sealed[site.cell]]


def _pair(cell: Any, kind: Kind) -> tuple[float, float]:
    try:
        if not isinstance(cell, str):
            row, col = cell
            return float(row), float(col)
    except (TypeError, ValueError):
        pass
    raise ImgmazeError(f"{cell!r} is no {kind}: give a list of (row, col) pairs, like [(5, 5)].")


def _names_taken(points: Sequence[Point], kind: Kind) -> set[str]:
    names = Counter(point.name.strip() for point in points if point.kind == kind)
    for name, uses in names.items():
        if name and uses > 1:
            raise ImgmazeError(f"More than one {kind} is named {name!r}: give each its own name.")
    return set(names)


def _checked_cell(subject: str, row: float, col: float, shape: tuple[int, ...]) -> Cell:
    rows, cols = shape
    if not (0 <= row < rows and 0 <= col < cols):
        raise ImgmazeError(
            f"{subject} is off the {rows}x{cols} grid: "
            f"give a row from 0 to {rows - 1} and a column from 0 to {cols - 1}."
        )
    if row != int(row) or col != int(col):
        raise ImgmazeError(f"{subject} is not a cell: give its row and column as whole numbers.")
    return int(row), int(col)


def _cell_under(
    subject: str, point: Point, grid: Grid | None, georeference: Georeference | None
) -> Cell:
    if point.frame == "pixel":
        if grid is None:
            raise ImgmazeError(
                f"{subject} is in pixels, but the matrix has no map: add --image, or use row,col."
            )
        x, y = point.position
        left, top, width, height = grid.extent
        cure = f"give x from {left} to under {left + width}, y from {top} to under {top + height}"
    else:
        if grid is None or georeference is None:
            raise ImgmazeError(
                f"{subject} is in degrees, but the map has no georeference: "
                "give one (a GeoTIFF, a world file with --crs, or --bounds), or use row,col."
            )
        x, y = map(float, georeference.to_pixels(*point.position))
        swapped = grid.extent.contains(*georeference.to_pixels(*point.position[::-1]))
        cure = "put the longitude first" if np.all(swapped) else "check its longitude and latitude"
    if not (math.isfinite(x + y) and grid.extent.contains(x, y)):
        raise ImgmazeError(f"{subject} is off the grid: {cure}.")
    row, col = grid.cells_at(x, y)
    return int(row), int(col)
