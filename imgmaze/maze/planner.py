"""From a matrix and places to a plan: settle the places, complete the maze, and solve it."""

from collections.abc import Callable, Iterator, Sequence
from time import perf_counter

import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Ints
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.located import Located
from imgmaze.core.matrix import FACILITY, INACCESSIBLE, Passages, passages
from imgmaze.core.profile import Profile
from imgmaze.core.tracks import TIE_DECIMALS
from imgmaze.maze import bitwave, cautions
from imgmaze.maze.banks import Banks
from imgmaze.maze.bundle import Bundle
from imgmaze.maze.clearing import Obstacles, find_breaches, find_obstacles
from imgmaze.maze.engine import Engine
from imgmaze.maze.graph import Found, Graph
from imgmaze.maze.kruskal import complete
from imgmaze.maze.plan import CutOffArea, Plan, Route, Site, WayOut
from imgmaze.maze.reach import Reach, number_areas, reach_map
from imgmaze.maze.search import find_paths
from imgmaze.maze.sites import Town, settle_facilities, settle_starts
from imgmaze.maze.survey import Survey

MAX_PLACES = 10_000
"""Starts, or facilities. More is surely a mistake, such as a grid of grades read as a matrix."""
MAX_ROUTES = 100_000
"""Starts times facilities. The report holds every path, and has to stay a file that opens."""
LISTED_AREAS = 1000
"""A fine grid may have cut-off pockets by the ten thousand, which nobody reads one by one."""


def make_plan(
    matrix: Bytes,
    places: Sequence[Located],
    settings: Profile,
    survey: Survey,
    measure: Callable[[Ints], Floats] | None = None,
) -> Plan:
    """Route every start to every facility. `measure` gives the metres from cell to cell."""
    began = perf_counter()
    asked_starts = [place for place in places if place.kind == "start"]
    asked_facilities = [place for place in places if place.kind == "facility"]
    engine = _choose_engine(matrix, asked_starts, asked_facilities, settings)
    allowed = passages(matrix)
    graph = Graph.of(allowed, engine)

    banks = Banks(matrix, survey, engine)
    town = Town(banks, allowed, asked_starts)
    facilities = settle_facilities(town, asked_facilities, snap=settings.snap)
    sources = [None if matrix[site.cell] == INACCESSIBLE else site.cell for site in facilities]
    reach = reach_map(graph, sources) if facilities else None
    starts = settle_starts(banks, asked_starts, reach, snap=settings.snap)

    ends = [site.cell for site in starts], [site.cell for site in facilities]
    direct = solved = find_paths(graph, *ends, settings.solver)
    guides = (found.path for row in direct for found in row)
    maze = complete(matrix, settings.completion, engine=engine, paths=guides, seed=settings.seed)
    if settings.completion != "none":
        solved = find_paths(Graph.of(passages(maze.matrix), engine), *ends, settings.solver)
    routes: list[Route] = []
    for start, row, shortest in zip(starts, solved, direct, strict=True):
        if matrix[start.cell] == INACCESSIBLE:  # not even to a facility in the same cell
            row = shortest = [Found(found.path[:0], found.seconds) for found in row]
        routes += _routes_from(start, facilities, row, shortest, survey, measure)

    obstacles = find_obstacles(matrix, survey.damaged, survey.water)
    areas: Ints = np.zeros(matrix.shape, np.int32)
    ways_out: list[WayOut] = []
    if reach is not None:
        areas = number_areas((reach.moves < 0) & ~obstacles.closed, allowed, engine)
        ways_out += _ways_out(graph, allowed, obstacles, reach, starts, facilities)
    dots = None if reach is None else survey.count_dots(areas)

    return Plan(
        maze=maze,
        completion=settings.completion,
        seed=settings.seed,
        solver=settings.solver,
        snap=settings.snap,
        starts=tuple(starts),
        facilities=tuple(facilities),
        routes=tuple(routes),
        survey=survey,
        obstacles=obstacles,
        reach=reach,
        cut_off_map=areas,
        cut_off=tuple(_describe_areas(areas, dots, survey, starts)),
        dots_cut_off=None if dots is None else survey.name_dots(dots[1:].sum(axis=0)),
        ways_out=tuple(ways_out),
        warnings=(
            *cautions.about_facilities(facilities, allowed, survey),
            *cautions.about_starts(starts, reach, obstacles, ways_out, survey),
            *cautions.about_routes(routes, survey),
        ),
        seconds=perf_counter() - began,
    )


def _choose_engine(
    matrix: Bytes, starts: Sequence[Located], facilities: Sequence[Located], settings: Profile
) -> Engine:
    """Size up the job, and refuse one that is past the limits."""
    given = {place.cell for place in facilities}
    coded = np.count_nonzero(matrix == FACILITY) - sum(matrix[cell] == FACILITY for cell in given)
    rows, cols = len(starts), len(facilities) + int(coded)
    if max(rows, cols) > MAX_PLACES or rows * cols > MAX_ROUTES:
        raise ImgmazeError(
            f"{rows:,} starts and {cols:,} facilities ({coded:,} of them cells coded 5) are past "
            f"the limit of {MAX_PLACES:,} of either and {MAX_ROUTES:,} routes: give fewer."
        )
    fills = rows * cols if settings.solver == "astar" else min(rows, cols)
    if settings.solver == "lee" and matrix.size <= bitwave.MOST_CELLS:
        fills = 0
    # Kruskal takes two edges for each cell, and its maze is then solved as well as the matrix.
    passes = fills if settings.completion == "none" else 2 + 2 * fills
    return Engine.for_job(int(np.count_nonzero(matrix != INACCESSIBLE)) * (passes + bool(cols)))


def _routes_from(
    start: Site,
    facilities: Sequence[Site],
    solved: Sequence[Found],
    direct: Sequence[Found],
    survey: Survey,
    measure: Callable[[Ints], Floats] | None,
) -> Iterator[Route]:
    paths = Bundle([found.path for found in solved])
    lengths = paths.totals((measure or survey.step_lengths)(paths.cells), 2)
    reached = [index for index, found in enumerate(solved) if len(found.path)]
    nearest = min(reached, key=lengths.round(TIE_DECIMALS).item, default=None)
    turns, cells = paths.turns().tolist(), survey.count_cells(paths)
    for index, (facility, found) in enumerate(zip(facilities, solved, strict=True)):
        exists = len(found.path) > 0
        yield Route(
            start=start.name,
            facility=facility.name,
            moves=found.moves,
            shortest=direct[index].moves,
            path=found.path,
            nearest=index == nearest,
            turns=turns[index] if exists else None,
            seconds=found.seconds,
            cells=cells[index] if cells and exists else None,
            metres=lengths.item(index) if measure and exists else None,
            note="; ".join([site.note for site in (start, facility) if site.moved]),
        )


def _ways_out(
    graph: Graph,
    allowed: Passages,
    obstacles: Obstacles,
    reach: Reach,
    starts: Sequence[Site],
    facilities: Sequence[Site],
) -> Iterator[WayOut]:
    trapped = [start for start in starts if reach.moves[start.given] < 0]
    if not trapped:
        return
    breaches = find_breaches(graph, allowed, obstacles, reach, [start.given for start in trapped])
    for start, breach in zip(trapped, breaches, strict=True):
        if breach is not None:
            end = tuple(breach.path[-1])
            yield WayOut(
                start=start.name,
                facility=facilities[reach.facility[end]].name,
                cells_to_clear=breach.cells,
                walls_to_clear=breach.walls,
                line=breach.path,
                moves_once_cleared=len(breach.path) - 1 + int(reach.moves[end]),
            )


def _describe_areas(
    areas: Ints, dots: Ints | None, survey: Survey, starts: Sequence[Site]
) -> Iterator[CutOffArea]:
    if not areas.any():
        return
    flat = areas.ravel()
    listed = np.flatnonzero((flat > 0) & (flat <= LISTED_AREAS))
    listed = listed[np.argsort(flat[listed], kind="stable")]
    cells = np.column_stack(np.divmod(listed, areas.shape[1]))
    sizes = np.bincount(flat[listed])[1:]
    firsts = np.cumsum(sizes) - sizes
    lows, highs = np.minimum.reduceat(cells, firsts), np.maximum.reduceat(cells, firsts)
    within: dict[int, list[str]] = {}
    for start in starts:
        within.setdefault(int(areas[start.given]), []).append(start.name)
    facts = np.column_stack([sizes, cells[firsts], lows, highs]).tolist()
    for number, (size, row, col, top, left, bottom, right) in enumerate(facts, 1):
        yield CutOffArea(
            number=number,
            cells=size,
            first_cell=(row, col),
            bounds=((top, left), (bottom, right)),
            dots=None if dots is None else survey.name_dots(dots[number]),
            starts=tuple(within.get(number, ())),
        )
