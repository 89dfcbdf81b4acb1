"""Checking that what is known of the ground fits the matrix."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from imgmaze.core.arrays import Ints, Mask, Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.layout import pixel_metres
from imgmaze.core.profile import DamageClass
from imgmaze.io.tables.matrices import GridSource, as_severity
from imgmaze.io.text import Warn
from imgmaze.maze.survey import Survey


def fit_grid(shape: tuple[int, ...], image: Rgb | None, grid: Grid | None) -> Grid | None:
    """The grid given, or else one over the whole image."""
    if grid is not None and grid.shape != shape:
        raise _mismatch("The grid", grid.shape, shape)
    if image is None:
        return grid
    height, width = image.shape[:2]
    grid = grid or Grid(shape[0], shape[1], Rect(0, 0, width, height))
    x, y, across, down = grid.extent
    # The last row and column of square cells may overhang the image.
    within = x + across - grid.cell_width <= width and y + down - grid.cell_height <= height
    if not (0 <= x < width and 0 <= y < height and min(across, down) > 0 and within):
        raise ImgmazeError(
            f"The grid covers {x},{y},{across},{down}, which does not lie within the "
            f"{width}x{height} image: give the map that the matrix was made from."
        )
    return grid


def fit_survey(
    shape: tuple[int, ...],
    classes: Sequence[DamageClass],
    severity: GridSource | None,
    water: ArrayLike | None,
    dot_cells: ArrayLike | None,
    warn: Warn,
) -> Survey:
    names = [grade.name for grade in classes]
    ranks = None if severity is None else as_severity(severity, classes=names, warn=warn)
    wet = None if water is None else np.asarray(water, bool)
    name = str(severity) if isinstance(severity, str | Path) else "The severity grid"
    for subject, layer in ((name, ranks), ("The water", wet)):
        if layer is not None and layer.shape != shape:
            raise _mismatch(subject, layer.shape, shape)
    dots = None if dot_cells is None else _checked_dots(dot_cells, shape, len(classes))
    return Survey(tuple(classes), ranks, wet, dots)


def with_ground(
    survey: Survey,
    shape: tuple[int, ...],
    grid: Grid | None,
    georeference: Georeference | None,
    *,
    off_map: ArrayLike | None,
    shore: ArrayLike | None,
    masked: ArrayLike | None = None,
) -> Survey:
    """Add what moving and measuring need: the map's frame, its shoreline and its cells' size."""
    outside, closed = (None if m is None else np.asarray(m, bool) for m in (off_map, masked))
    for subject, layer in (("off_map", outside), ("masked", closed)):
        if layer is not None and layer.shape != shape:
            raise _mismatch(subject, layer.shape, shape)
    wet = None if shore is None else np.asarray(shore, bool)
    if wet is not None and wet.ndim != 2:
        raise ImgmazeError("shore is no mask: give rows of true and false that cover the grid.")
    size = (1.0, 1.0)
    if grid is not None:
        across, down = pixel_metres(georeference, grid.extent) if georeference else (1.0, 1.0)
        size = grid.cell_height * down, grid.cell_width * across
    return replace(
        survey,
        off_map=outside,
        masked=closed,
        shore=wet if wet is not None and wet.any() else None,
        cell_size=size,
        placed=georeference is not None,
    )


def shore_on_grid(water: Mask, image_shape: tuple[int, ...], grid: Grid) -> Mask:
    """The part under the grid of a mask that covers the whole image, at any scale."""
    x, y, width, height = grid.extent
    down, across = np.divide(water.shape, image_shape[:2])
    top, left = round(y * down), round(x * across)
    rows, cols = max(round(height * down), 1), max(round(width * across), 1)
    part = water[min(top, len(water) - 1) :, min(left, water.shape[1] - 1) :][:rows, :cols]
    return np.pad(part, ((0, rows - part.shape[0]), (0, cols - part.shape[1])), "edge")


def fit_georeference(
    georeference: Georeference | None, grid: Grid | None, warn: Warn
) -> Georeference | None:
    """None if part of the grid is off the Earth, which must not stop routes by row and column."""
    if georeference is None:
        return None
    if grid is None:
        raise ImgmazeError("A georeference places pixels, not cells: give the image or grid too.")
    xs, ys = grid.edges()
    lon, lat = georeference.to_lonlat(*np.meshgrid(xs[[0, len(xs) // 2, -1]], ys[[0, -1]]))
    if np.isfinite(lon).all() and (np.abs(lat) <= 90).all():
        return georeference
    warn(
        "The georeference puts part of the grid off the Earth, so routes have no degrees or "
        "metres: --crop to the map, or place it anew with --bounds."
    )
    return None


def _checked_dots(dot_cells: ArrayLike, shape: tuple[int, ...], classes: int) -> Ints:
    dots = np.asarray(dot_cells, np.int64)
    if not dots.size:
        return dots.reshape(0, 3)
    if dots.shape[1:] != (3,) or (dots < 0).any() or (dots >= (*shape, classes + 1)).any():
        raise ImgmazeError(
            f"dot_cells does not fit: give a (row, col, class) for each dot, on the "
            f"{shape[0]}x{shape[1]} grid and with a class from 0 to {classes}."
        )
    return dots


def _mismatch(subject: str, found: tuple[int, ...], wanted: tuple[int, ...]) -> ImgmazeError:
    sizes = ["x".join(map(str, shape)) for shape in (found, wanted)]
    return ImgmazeError(f"{subject} is {sizes[0]} but the matrix {sizes[1]}: make them match.")
