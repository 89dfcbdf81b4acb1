"""A plan's places and blocked cells, handed to the street router."""

from collections.abc import Iterator

import numpy as np

from imgmaze.core.arrays import Mask
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid
from imgmaze.core.matrix import INACCESSIBLE, left_walls, top_walls
from imgmaze.core.streets import Streets
from imgmaze.core.tracks import StreetTracks
from imgmaze.maze.plan import Plan
from imgmaze.routing.doubts import listed
from imgmaze.routing.locating import pixels_to_spots
from imgmaze.streets.planner import route_on_streets
from imgmaze.streets.terrain import Terrain


def street_tracks(
    plan: Plan, streets: Streets, grid: Grid, georeference: Georeference
) -> StreetTracks:
    places, terrain = (*plan.starts, *plan.facilities), terrain_of(plan, grid, georeference)
    return route_on_streets(streets, terrain, places, snap=plan.snap)


def terrain_of(plan: Plan, grid: Grid, georeference: Georeference) -> Terrain:
    matrix, survey = plan.maze.observed, plan.survey
    nowhere = np.zeros(matrix.shape, bool)
    water = next(mask for mask in (survey.shore, survey.true_water, nowhere) if mask is not None)
    return Terrain(
        blocked=blocked_cells(plan),
        left_walls=left_walls(matrix),
        top_walls=top_walls(matrix),
        off_map=nowhere if survey.off_map is None else survey.off_map,
        water=water,
        cell_metres=survey.cell_size,
        spots_of=lambda lonlat: pixels_to_spots(grid, *georeference.to_pixels(*lonlat.T)),
    )


def blocked_cells(plan: Plan) -> Mask:
    """The cells that close a street. Water does not, but a 4 that may be anything else does."""
    survey = plan.survey
    blocked = plan.maze.observed == INACCESSIBLE
    for harmless in (survey.water, survey.off_map):
        if harmless is not None:
            blocked &= ~harmless
    for closing in (plan.obstacles.rubble, survey.damaged, survey.masked):
        if closing is not None:
            blocked |= closing
    return blocked


def street_warnings(plan: Plan, streets: StreetTracks) -> Iterator[str]:
    if plan.survey.water is None and (plan.maze.observed == INACCESSIBLE).any():
        yield "No cell coded 4 is known to be water, so they all close streets and bridges."
    if streets.starts and not streets.facilities:
        yield "There is no facility to route to: give one, or put a 5 in the matrix."
        return
    clearances = {clearance.start: clearance.work for clearance in streets.clearances}
    streetless, stranded = set(streets.streetless), set(streets.stranded)
    visited = {track.facility.name for track in streets.tracks}
    for stop in (*streets.starts, *streets.facilities):
        subject, is_start = f"{stop.kind.capitalize()} {stop.name}", stop.kind == "start"
        work = ""
        if is_start and stop.name in clearances:
            work = f" To open its own way, clear {listed(clearances[stop.name])}."
        if stop in streetless:
            yield f"{subject} has no street nearby on its side of water, so it has no route."
        elif is_start and stop.name in stranded:
            why = (
                f" Even with nothing closed, no street of {streets.source} on the map leads to one."
            )
            yield f"{subject} has no open way to any facility.{work or why}"
        elif stop.far:
            yield (
                f"{subject} is {streets.spell(stop.gap)} from the nearest open street that serves "
                f"it; the gap is not known to be passable.{work}"
            )
        elif not is_start and streets.tracks and stop.name not in visited:
            yield f"{subject} is reached by no start, as no open street leads there."
