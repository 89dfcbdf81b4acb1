"""The library's way in to routing."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from imgmaze.arrays import Ints, Rgb
from imgmaze.errors import ImgmazeError
from imgmaze.georeference import Georeference
from imgmaze.grid import Grid, Rect
from imgmaze.io.text import PathLike
from imgmaze.maze.planner import make_plan
from imgmaze.maze.survey import Survey
from imgmaze.places import Place, Point
from imgmaze.profile import DEFAULT_CLASSES, Completion, DamageClass, Profile, Solver
from imgmaze.routing.locating import Cells, as_points, locate_points
from imgmaze.routing.result import Routing


def route(
    matrix: ArrayLike | PathLike,
    *,
    starts: Cells = (),
    facilities: Cells = (),
    points: PathLike | Iterable[Point | Place] = (),
    completion: Completion = "guided",
    seed: int = 0,
    solver: Solver = "lee",
    snap: bool = True,
    severity: ArrayLike | PathLike | None = None,
    classes: Sequence[DamageClass] = DEFAULT_CLASSES,
    water: ArrayLike | None = None,
    dot_cells: ArrayLike | None = None,
    image: Rgb | PathLike | None = None,
    grid: Grid | None = None,
    georeference: Georeference | None = None,
) -> Routing:
    """Complete a matrix into a maze, and route every start to every facility.

    >>> routing = route([[0, 4, 5], [0, 0, 0]], starts={"School": (0, 0)})
    >>> routing.closest["School"].moves
    4

    Args:
        matrix: The codes 0 to 5, or a file of them. Cells coded 5 are facilities.
        starts, facilities: Cells as (row, col), in a list or by name.
        points: More of either, or a file of them.
        completion: "guided" keeps every route truly shortest, "paper" is the paper's
            Algorithm 3, and "none" adds no wall.
        seed: Picks Kruskal's order.
        solver: "lee" or "astar". Their routes are equally long.
        snap: Move a cut-off start, or a facility in a closed cell, to the nearest that works.
        severity: Each cell's class: 0 for unsurveyed, then the `classes` counted from 1.
        water: True for each cell that is water or masked. Without both this and `severity`,
            every 4 is taken for water, which no way out crosses.
        dot_cells: A (row, col, class) for each dot, to count those in cut-off areas.
        image: The map, or its file, to draw on.
        grid: Where the matrix lies on the map. By default it covers the whole image.
        georeference: Allows points in degrees, and gives routes their length in metres.
    """
    from imgmaze.io.matrices import as_matrix

    settings = _settings(completion, seed, solver, snap)
    codes = as_matrix(matrix).copy()
    warnings: list[str] = []
    picture = _load_map(image, warnings.append)
    grid = _fit_grid(codes.shape, picture, grid)
    if georeference is not None and grid is None:
        raise ImgmazeError("A georeference places pixels, not cells: give the image or grid too.")
    if isinstance(points, str | os.PathLike):
        from imgmaze.io.points import read_points

        points = read_points(points, warn=warnings.append)
    given = [*points, *as_points(starts, "start"), *as_points(facilities, "facility")]
    places = locate_points(given, codes.shape, grid=grid, georeference=georeference)
    survey = _survey(codes.shape, tuple(classes), severity, water, dot_cells)

    plan = make_plan(codes, places, settings, survey, _ruler(grid, georeference))
    plan = replace(plan, warnings=(*warnings, *plan.warnings))
    return Routing(**vars(plan), image=picture, grid=grid, georeference=georeference)


def _settings(completion: Completion, seed: int, solver: Solver, snap: bool) -> Profile:
    for name, value, kind in (("completion", completion, Completion), ("solver", solver, Solver)):
        if value not in get_args(kind):
            raise ImgmazeError(f"{value!r} is no {name}: use {' or '.join(get_args(kind))}.")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise ImgmazeError(f"{seed!r} is no seed: use a whole number from 0 up.")
    return Profile(completion=completion, seed=int(seed), solver=solver, snap=bool(snap))


def _load_map(image: Rgb | PathLike | None, warn: Callable[[str], None]) -> Rgb | None:
    if image is None:
        return None
    from imgmaze.io.images import as_rgb, load_image

    return load_image(image, warn=warn) if isinstance(image, str | os.PathLike) else as_rgb(image)


def _fit_grid(shape: tuple[int, ...], image: Rgb | None, grid: Grid | None) -> Grid | None:
    if grid is not None and grid.shape != shape:
        raise _mismatch("grid", grid.shape, shape)
    if image is None:
        return grid
    height, width = image.shape[:2]
    grid = grid or Grid(shape[0], shape[1], Rect(0, 0, width, height))
    x, y, across, down = grid.extent
    if min(x, y) < 0 or min(across, down) < 1 or x + across > width or y + down > height:
        raise ImgmazeError(
            f"The grid covers {x},{y},{across},{down}, which does not lie within the "
            f"{width}x{height} image: give the map that the matrix was made from, or fix --crop."
        )
    return grid


def _survey(
    shape: tuple[int, ...],
    classes: tuple[DamageClass, ...],
    severity: ArrayLike | PathLike | None,
    water: ArrayLike | None,
    dot_cells: ArrayLike | None,
) -> Survey:
    if isinstance(severity, str | os.PathLike):
        from imgmaze.io.matrices import read_severity

        severity = read_severity(severity, classes=[grade.name for grade in classes])
    ranks = None if severity is None else np.asarray(severity)
    wet = None if water is None else np.asarray(water, bool)
    for name, layer in (("severity grid", ranks), ("water", wet)):
        if layer is not None and layer.shape != shape:
            raise _mismatch(name, layer.shape, shape)
    if ranks is not None and not np.isin(ranks, range(len(classes) + 1)).all():
        raise ImgmazeError(
            f"The severity grid holds values other than 0 to {len(classes)}: "
            "give the classes, or the profile, that it was made with."
        )
    dots = None if dot_cells is None else _checked_dots(dot_cells, shape, len(classes))
    return Survey(classes, None if ranks is None else ranks.astype(np.uint8), wet, dots)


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


def _mismatch(name: str, found: tuple[int, ...], wanted: tuple[int, ...]) -> ImgmazeError:
    sizes = ["x".join(map(str, shape)) for shape in (found, wanted)]
    return ImgmazeError(f"The {name} is {sizes[0]} but the matrix {sizes[1]}: make them match.")


def _ruler(grid: Grid | None, georeference: Georeference | None) -> Callable[[Ints], float] | None:
    if grid is None or georeference is None:
        return None
    return lambda path: georeference.ground_length(*grid.centres(path[:, 0], path[:, 1]))
