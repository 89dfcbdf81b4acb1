"""The library's way in to routing."""

import os
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from imgmaze.core.arrays import Bytes, Progress, Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Cell, Grid
from imgmaze.core.matrix import passages
from imgmaze.core.places import Place, Point
from imgmaze.core.profile import DEFAULT_CLASSES, Completion, DamageClass, Profile, Solver
from imgmaze.core.streets import Streets, Travel
from imgmaze.core.verdict import Reason
from imgmaze.core.wording import counted
from imgmaze.io.results.route_context import Context, is_result, read_context
from imgmaze.io.streets.reading import read_streets
from imgmaze.io.tables.matrices import as_matrix
from imgmaze.io.text import PathLike, Warn
from imgmaze.maze.banks import Banks
from imgmaze.maze.engine import Engine
from imgmaze.maze.plan import Plan, spell
from imgmaze.maze.planner import make_plan
from imgmaze.maze.sites import Town
from imgmaze.maze.survey import Survey
from imgmaze.render.fonts import font_notes
from imgmaze.routing.cell_tracks import cell_tracks
from imgmaze.routing.doubts import MOST_NAMED, route_reasons
from imgmaze.routing.evidence import fit_georeference, fit_grid, fit_survey, with_ground
from imgmaze.routing.locating import Cells, Points, gather_points, locate_points, with_positions
from imgmaze.routing.on_streets import street_tracks, street_warnings
from imgmaze.routing.result import Routing
from imgmaze.routing.ruler import Ruler


def route(
    matrix: ArrayLike | PathLike,
    *,
    starts: Cells | PathLike = (),
    facilities: Cells | PathLike = (),
    points: Points = (),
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
    roads: Streets | PathLike | None = None,
    travel: Travel = "drive",
    progress: Progress | None = None,
    off_map: ArrayLike | None = None,
    masked: ArrayLike | None = None,
    shore: ArrayLike | None = None,
    reasons: Sequence[Reason] = (),
    map_name: str | None = None,
) -> Routing:
    """Complete a matrix into a maze, and route every start to every facility.

    >>> routing = route([[0, 4, 5], [0, 0, 0]], starts={"School": (0, 0)})
    >>> routing.closest["School"].moves
    4

    Args:
        matrix: The codes 0 to 5, or a file of them. Cells coded 5 are facilities.
        starts, facilities: Cells as (row, col), in a list or by name. Or a file with no kind
            column, of which the places off the map are left out.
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
            severity, water, dots, grid, georeference and reasons, where they are not given.
        roads: A file of streets, to route along those too. It needs a georeference.
        travel: "drive" or "walk", which picks the ways of a file that has OpenStreetMap's tags.
        progress: Told how much of that file is read.
        masked: True for each cell that a person closed. Unlike water, it closes streets.
        off_map: True for each cell that is closed because it lies beyond the map's frame.
        shore: The water in finer cells than the matrix's, such as pixels. It tells which bank a
            place is on.
        reasons: Doubts about the reading of the map. They travel with every route file.
        map_name: That map's name or path, for the route files.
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
    elif picture is not None and context.image_size == picture.shape[1::-1]:
        georeference = georeference or context.georeference
    grid = fit_grid(codes.shape, picture, grid)
    georeference = fit_georeference(georeference, grid, warn)
    if context.severity is not None and severity is None:
        # Ranks mean nothing apart from the classes that they were written with.
        severity, classes = context.severity, context.classes
        water = context.water if water is None else water
        dot_cells = context.dot_cells if dot_cells is None else dot_cells
    classes = classes or context.classes or DEFAULT_CLASSES
    survey = fit_survey(codes.shape, classes, severity, water, dot_cells, warn)
    off_map = context.off_map if off_map is None else off_map
    masked = context.masked if masked is None else masked
    shore = context.shore if shore is None and water is context.water else shore
    survey = with_ground(
        survey, codes.shape, grid, georeference, off_map=off_map, shore=shore, masked=masked
    )

    given = gather_points(starts, facilities, points, warn)
    places = locate_points(
        given, codes.shape, grid=grid, georeference=georeference, off_map=survey.off_map, warn=warn
    )
    if isinstance(roads, str | os.PathLike):
        area = grid.extent if grid else None
        roads = read_streets(roads, georeference, area, travel=travel, progress=progress)
    ruler = Ruler(grid, georeference) if grid and georeference else None
    plan = make_plan(codes, places, settings, survey, ruler)
    plan = replace(plan, facilities=tuple(with_positions(plan.facilities, grid, georeference)))
    if isinstance(matrix, str | os.PathLike) and is_result(Path(matrix)):
        warnings += _leftover_facilities(plan, places, Path(matrix))

    if roads is not None:
        if grid is None or georeference is None:
            raise ImgmazeError("Streets need a map that is placed: give its grid and georeference.")
        streets = street_tracks(plan, roads, grid, georeference)
        # The maze's own warnings are of routes that nobody is to follow.
        plan = replace(plan, streets=streets, warnings=tuple(street_warnings(plan, streets)))

    map_name = map_name or context.map_name
    nearest = plan.streets or cell_tracks(plan, grid, georeference, nearest_only=True)
    own = route_reasons(plan, nearest, _review_command(map_name))
    plan = replace(
        plan,
        warnings=(*warnings, *plan.warnings, *font_notes(place.name for place in places)),
        reasons=tuple(dict.fromkeys([*context.reasons, *reasons, *own])),
        map_name=map_name or (os.fspath(image) if isinstance(image, str | os.PathLike) else None),
    )
    return Routing(
        **vars(plan),
        image=picture,
        grid=grid,
        georeference=georeference,
        sources=context.sources_of(grid=grid, severity=severity, water=water, dot_cells=dot_cells),
    )


def facility_cells(
    matrix: Bytes,
    places: Sequence[Point | Place],
    *,
    snap: bool = True,
    water: ArrayLike | None = None,
    off_map: ArrayLike | None = None,
    shore: ArrayLike | None = None,
    grid: Grid | None = None,
    georeference: Georeference | None = None,
) -> list[Cell]:
    """The cells to code as 5: each facility's own or, if that is closed, the one it is moved to.

    A closed cell is never among them. Give `route` the same arguments, and it reports the moves.
    """
    if not any(place.kind == "facility" for place in places):
        return []
    georeference = fit_georeference(georeference, grid, lambda warning: None)
    survey = Survey(water=None if water is None else np.asarray(water, bool))
    survey = with_ground(survey, matrix.shape, grid, georeference, off_map=off_map, shore=shore)
    located = locate_points(
        places, matrix.shape, grid=grid, georeference=georeference, off_map=survey.off_map
    )
    banks = Banks(matrix, survey, Engine.for_job(2 * matrix.size))
    town = Town(banks, passages(matrix), [place for place in located if place.kind == "start"])
    cells = [town.open_cell(p) if snap else p.cell for p in located if p.kind == "facility"]
    return [cell for cell in cells if town.is_open[cell]]


def _review_command(map_name: str | None) -> str:
    return "" if map_name is None else shlex.join(["imgmaze", "review", map_name])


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
