"""Putting starts and facilities on a grid."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, TypeAlias, TypeVar

import numpy as np

from imgmaze.core.arrays import Floats, Mask
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Cell, Grid
from imgmaze.core.located import Listed, Located, Pair
from imgmaze.core.places import Kind, Place, Point
from imgmaze.io.text import PathLike, Warn
from imgmaze.maze.sites import default_names

Cells: TypeAlias = Mapping[str, Cell] | Iterable[Cell]
"""Cells as (row, col), by name or to be named."""
Points: TypeAlias = PathLike | Iterable[Point | Place]

_KINDS: tuple[Kind, Kind] = ("start", "facility")
_Located = TypeVar("_Located", bound=Located)


def gather_points(
    starts: Cells | PathLike, facilities: Cells | PathLike, points: Points, warn: Warn
) -> list[Point | Place]:
    """The library's three arguments as one list, with any files read."""
    from imgmaze.io.tables.points import read_points

    gathered: list[Point | Place] = []
    gathered += read_points(points, warn=warn) if isinstance(points, str | os.PathLike) else points
    for given, kind in zip((starts, facilities), _KINDS, strict=True):
        if isinstance(given, str | os.PathLike):
            gathered += read_list(given, kind, warn)
        else:
            gathered += as_points(given, kind)
    return gathered


def read_list(path: PathLike, kind: Kind, warn: Warn) -> list[Point]:
    """A file of starts alone, or of facilities alone. It may cover far more than the map."""
    from imgmaze.io.tables.points import read_points

    points = read_points(path, kind=kind, warn=warn)
    return [Listed(p.name, p.kind, p.position, p.frame, str(path)) for p in points]


def as_points(cells: Cells, kind: Kind) -> list[Point]:
    named = cells.items() if isinstance(cells, Mapping) else (("", cell) for cell in cells)
    return [Point(str(name), kind, _pair(cell, kind)) for name, cell in named]


def locate_points(
    points: Iterable[Point | Place],
    shape: tuple[int, ...],
    *,
    grid: Grid | None = None,
    georeference: Georeference | None = None,
    off_map: Mask | None = None,
    warn: Warn | None = None,
) -> list[Located]:
    """Name each point and find its cell. Pixels need the grid, and degrees a georeference too.

    `Listed` points that lie off the grid or in `off_map` cells are left out, and `warn` is told.
    """
    points = list(points)
    given = [Point(p.name, p.kind, p.cell) if isinstance(p, Place) else p for p in points]
    for point in given:
        if point.kind not in _KINDS:
            raise ImgmazeError(f"A point's kind is {point.kind!r}: use 'start' or 'facility'.")
    spots = _spots(given, grid, georeference)
    on_grid = np.logical_and.reduce((spots >= 0) & (spots < shape), axis=1)
    on_map = on_grid.copy()
    if off_map is not None:
        on_map[on_grid] = ~off_map[*spots[on_grid].astype(int).T]
    measurable = {"cell": True, "pixel": grid is not None, "lonlat": bool(grid and georeference)}
    kept = [
        bool(on_map[index]) or not (isinstance(point, Listed) and measurable[point.frame])
        for index, point in enumerate(given)
    ]
    if warn:
        for warning in _left_out(given, kept, grid, georeference):
            warn(warning)

    places = []
    indices = np.flatnonzero(kept).tolist()
    for index, name in zip(indices, _names([given[index] for index in indices]), strict=True):
        point, earlier, (row, col) = given[index], points[index], spots[index].tolist()
        first, second = point.position
        subject = f"{point.kind.capitalize()} {name} at {first:.12g},{second:.12g}"
        if not on_grid[index]:
            raise ImgmazeError(f"{subject} {_fault(point, shape, grid, georeference)}.")
        if point.frame == "cell" and (first != int(first) or second != int(second)):
            raise ImgmazeError(
                f"{subject} is not a cell: give its row and column as whole numbers."
            )
        place = Located(
            name,
            point.kind,
            (int(row), int(col)),
            spot=(row, col),
            pixel=point.position if point.frame == "pixel" else None,
            lonlat=point.position if point.frame == "lonlat" else None,
        )
        places.append(earlier if type(earlier) is Located else place)
    return with_positions(places, grid, georeference)


def with_positions(
    places: Sequence[_Located], grid: Grid | None, georeference: Georeference | None
) -> list[_Located]:
    """Fill in the pixels and degrees that were not given. Those that were stay as they are."""
    if grid is None or not places:
        return list(places)
    pixels = np.column_stack(grid.centres(*(np.array([p.spot for p in places]) - 0.5).T))
    degrees: list[Pair | None] = [None] * len(places)
    if georeference is not None:
        lons, lats = (axis.round(8).tolist() for axis in georeference.to_lonlat(*pixels.T))
        degrees = list(zip(lons, lats, strict=True))
    return [
        replace(place, pixel=place.pixel or (x, y), lonlat=place.lonlat or lonlat)
        for place, (x, y), lonlat in zip(places, pixels.round(3).tolist(), degrees, strict=True)
    ]


def _pair(cell: Any, kind: Kind) -> tuple[float, float]:
    try:
        if not isinstance(cell, str):
            row, col = cell
            return float(row), float(col)
    except (TypeError, ValueError):
        pass
    raise ImgmazeError(f"{cell!r} is no {kind}: give a list of (row, col) pairs, like [(5, 5)].")


def _spots(points: Sequence[Point], grid: Grid | None, georeference: Georeference | None) -> Floats:
    """Each point's row and column in fractions of a cell; NaN where there is no telling."""
    positions = np.array([point.position for point in points], float).reshape(-1, 2)
    frames = np.array([point.frame for point in points], str)
    spots = np.where((frames == "cell")[:, None], np.floor(positions) + 0.5, np.nan)
    if grid is None:
        return spots
    measured, in_degrees = frames == "pixel", frames == "lonlat"
    if georeference is not None and in_degrees.any():
        positions[in_degrees] = np.column_stack(georeference.to_pixels(*positions[in_degrees].T))
        measured |= in_degrees
    spots[measured] = pixels_to_spots(grid, *positions[measured].T)
    return spots


def pixels_to_spots(grid: Grid, x: Floats, y: Floats) -> Floats:
    """[row, col] in fractions of a cell."""
    left, top, width, height = grid.extent
    return np.column_stack([(y - top) * grid.rows / height, (x - left) * grid.cols / width])


def _names(points: Sequence[Point]) -> Iterator[str]:
    """A long list has many a "Health Centre", so those are numbered rather than refused."""
    taken = {kind: {p.name.strip() for p in points if p.kind == kind} for kind in _KINDS}
    free = {kind: default_names(kind, taken[kind]) for kind in _KINDS}
    typed = Counter((p.kind, p.name.strip()) for p in points if not isinstance(p, Listed))
    seen = set(typed)
    for point in points:
        kind, name = key = point.kind, point.name.strip()
        if name and typed[key] > 1:
            raise ImgmazeError(f"More than one {kind} is named {name!r}: give each its own name.")
        if name and isinstance(point, Listed) and key in seen:
            numbered = (f"{name} ({copy})" for copy in count(2))
            name = next(other for other in numbered if other not in taken[kind])
            taken[kind].add(name)
        seen.add(key)
        yield name or next(free[kind])


def _left_out(
    points: Sequence[Point], kept: list[bool], grid: Grid | None, georeference: Georeference | None
) -> Iterator[str]:
    listed = Counter(point.source for point in points if isinstance(point, Listed))
    lost: dict[str, list[Point]] = {}
    for point, is_kept in zip(points, kept, strict=True):
        if isinstance(point, Listed) and not is_kept:
            lost.setdefault(point.source, []).append(point)
    for source, outside in lost.items():
        text = (
            f"Left out {len(outside):,} of the {listed[source]:,} places in {source}: off the map"
        )
        if len(outside) == listed[source]:
            swapped = any(_is_swapped(point, grid, georeference) for point in outside)
            text += ", so swap its longitudes and latitudes" if swapped else ", so check the list"
        yield f"{text}."


def _is_swapped(point: Point, grid: Grid | None, georeference: Georeference | None) -> bool:
    if point.frame != "lonlat" or grid is None or georeference is None:
        return False
    return bool(grid.extent.contains(*georeference.to_pixels(*point.position[::-1])))


def _fault(
    point: Point, shape: tuple[int, ...], grid: Grid | None, georeference: Georeference | None
) -> str:
    """Why a point has no cell, and the cure."""
    if point.frame == "cell":
        rows, cols = shape
        return (
            f"is off the {rows}x{cols} grid: "
            f"give a row from 0 to {rows - 1} and a column from 0 to {cols - 1}"
        )
    if point.frame == "pixel":
        if grid is None:
            return "is in pixels, but the matrix has no map: add --image, or use row,col"
        left, top, width, height = grid.extent
        return (
            f"is off the grid: give x from {left} to under {left + width}, "
            f"y from {top} to under {top + height}"
        )
    if grid is None or georeference is None:
        return (
            "is in degrees, but the map has no georeference: "
            "give one (a GeoTIFF, a world file with --crs, --bounds or --control-points), "
            "or use row,col"
        )
    if _is_swapped(point, grid, georeference):
        return (
            "(longitude, latitude) is off the grid: swap the two, as lon,lat has the longitude "
            f"first and --{point.kind}-at the latitude"
        )
    return "(longitude, latitude) is off the grid: check its longitude and latitude"
