"""Checking that what is known of the ground fits the matrix."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from imgmaze.core.arrays import Ints, Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Grid, Rect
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
