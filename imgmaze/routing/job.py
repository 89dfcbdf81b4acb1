"""The library's way in to routing."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from imgmaze.core.arrays import Ints, Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid
from imgmaze.core.places import Place, Point
from imgmaze.core.profile import DEFAULT_CLASSES, Completion, DamageClass, Profile, Solver
from imgmaze.core.wording import counted
from imgmaze.io.results.route_context import Context, is_result, read_context
from imgmaze.io.tables.matrices import as_matrix
from imgmaze.io.tables.points import read_points
from imgmaze.io.text import PathLike, Warn
from imgmaze.maze.plan import Plan, spell
from imgmaze.maze.planner import make_plan
from imgmaze.routing.evidence import fit_grid, fit_survey
from imgmaze.routing.locating import Cells, as_points, locate_points
from imgmaze.routing.result import Routing

MOST_NAMED = 3
"""Cells spelled out in a warning, which must stay one sentence."""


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
    classes: Sequence[DamageClass] | None = None,
    water: ArrayLike | None = None,
    dot_cells: ArrayLike | None = None,
    image: Rgb | PathLike | None = None,
    grid: Grid | None = None,
    georeference: Georeference | None = None,
    bare: bool = False,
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
        classes: By default green, yellow, orange and red, of which the last two block.
        water: True for each cell that is water or masked. Without both this and `severity`,
            every 4 is taken for water, which no way out crosses.
        dot_cells: A (row, col, class) for each dot, to count those in cut-off areas.
        image: The map, or its file, to draw on.
        grid: Where the matrix lies on the map. By default it covers the whole image.
        georeference: Allows points in degrees, and gives routes their length in metres.
        bare: Use nothing that `extract` left beside a matrix file. Otherwise that supplies the
            severity, water, dots, grid and georeference, where they are not given.
    """
    settings = _settings(completion, seed, solver, snap)
    warnings: list[str] = []
    warn = warnings.append
    codes = as_matrix(matrix, warn=warn)
    picture = _load_map(image, warn)
    context = Context()
    if isinstance(matrix, str | os.PathLike) and not bare:
        context = read_context(Path(matrix), codes.shape, warn)

    if context.grid is not None and grid is None:
        _require_same_map(context, picture)
        grid, georeference = context.grid, georeference or context.georeference
    grid = fit_grid(codes.shape, picture, grid)
    if georeference is not None and grid is None:
        raise ImgmazeError("A georeference places pixels, not cells: give the image or grid too.")
    if context.severity is not None and severity is None:
        # Ranks mean nothing apart from the classes that they were written with.
        severity, classes = context.severity, context.classes
        water = context.water if water is None else water
        dot_cells = context.dot_cells if dot_cells is None else dot_cells
    classes = classes or context.classes or DEFAULT_CLASSES
    survey = fit_survey(codes.shape, classes, severity, water, dot_cells, warn)

    if isinstance(points, str | os.PathLike):
        points = read_points(points, warn=warn)
    given = [*points, *as_points(starts, "start"), *as_points(facilities, "facility")]
    places = locate_points(given, codes.shape, grid=grid, georeference=georeference)
    plan = make_plan(codes, places, settings, survey, _ruler(grid, georeference))
    if isinstance(matrix, str | os.PathLike) and is_result(Path(matrix)):
        warnings += _leftover_facilities(plan, places, Path(matrix))
    return Routing(
        **vars(replace(plan, warnings=(*warnings, *plan.warnings))),
        image=picture,
        grid=grid,
        georeference=georeference,
        sources=context.sources_of(grid=grid, severity=severity, water=water, dot_cells=dot_cells),
    )


def _leftover_facilities(plan: Plan, places: Sequence[Place], matrix: Path) -> Iterator[str]:
    """A hospital dropped from the points is still a 5 in the matrix of an earlier run."""
    given = sum(place.kind == "facility" for place in places)
    if given and (left := plan.facilities[given:]):
        cells = "; ".join(spell(site.given) for site in left[:MOST_NAMED])
        yield (
            f"{matrix} still has a 5 for {counted(len(left), 'other place')} from an earlier run, "
            f"as at {cells}, so routes go there too. To leave such a facility out, extract "
            "again with the new points."
        )


def _require_same_map(context: Context, picture: Rgb | None) -> None:
    if picture is not None and context.image_size not in (None, picture.shape[1::-1]):
        made_from = "x".join(map(str, context.image_size or ()))
        raise ImgmazeError(
            f"The image is {picture.shape[1]}x{picture.shape[0]} pixels, but "
            f"{context.sources['grid']} tells of one of {made_from}: give that map "
            "(with its --profile, for a PDF), or place the grid anew with --crop or --bare."
        )


def _settings(completion: Completion, seed: int, solver: Solver, snap: bool) -> Profile:
    for name, value, kind in (("completion", completion, Completion), ("solver", solver, Solver)):
        if value not in get_args(kind):
            raise ImgmazeError(f"{value!r} is no {name}: use {' or '.join(get_args(kind))}.")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise ImgmazeError(f"{seed!r} is no seed: use a whole number from 0 up.")
    return Profile(completion=completion, seed=int(seed), solver=solver, snap=bool(snap))


def _load_map(image: Rgb | PathLike | None, warn: Warn) -> Rgb | None:
    if image is None:
        return None
    from imgmaze.io.images.loading import as_rgb, load_image

    return load_image(image, warn=warn) if isinstance(image, str | os.PathLike) else as_rgb(image)


def _ruler(grid: Grid | None, georeference: Georeference | None) -> Callable[[Ints], float] | None:
    if grid is None or georeference is None:
        return None
    return lambda path: georeference.ground_length(*grid.centres(path[:, 0], path[:, 1]))
