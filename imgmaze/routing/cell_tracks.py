"""A plan's paths of cells, as lines on the ground."""

from functools import partial
from itertools import product

import numpy as np

from imgmaze.core.arrays import Ints
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid
from imgmaze.core.tracks import Stop, Track, Tracks
from imgmaze.maze.bundle import Bundle
from imgmaze.maze.plan import Plan, Site
from imgmaze.maze.survey import Survey

LONG_GAP = 300
"""Metres. On a coarse grid, even the next cell is too far off to pass without a second look."""


def stop_of(site: Site, survey: Survey) -> Stop:
    """A place that was not moved has its tracks run to the very spot, not to its cell's centre."""
    if not site.moved:
        return Stop.at(site, site.spot)
    end = site.cell[0] + 0.5, site.cell[1] + 0.5
    gap = float(survey.lengths(np.subtract(end, site.spot)))
    next_door = np.abs(np.subtract(site.cell, site.given)).max() == 1
    return Stop.at(site, end, gap, not next_door or (survey.placed and gap > LONG_GAP))


def cell_tracks(
    plan: Plan, grid: Grid | None, georeference: Georeference | None, *, nearest_only: bool = False
) -> Tracks:
    sites = (*plan.starts, *plan.facilities)
    stops = [stop_of(site, plan.survey) for site in sites]
    ends = product(range(len(plan.starts)), range(len(plan.starts), len(stops)))
    routes = [
        (route, pair)
        for route, pair in zip(plan.routes, ends, strict=True)
        if (route.nearest if nearest_only else route.moves is not None)
    ]
    shape, paths = plan.maze.observed.shape, Bundle([route.path for route, _ in routes])
    cells, numbers = paths.numbered(shape)
    # The stops come first among the points, and then the cells that any path takes.
    spots = np.vstack([np.reshape([stop.end for stop in stops], (-1, 2)), cells + 0.5])
    numbers += len(stops)
    lengths = [route.metres or 0.0 for route, _ in routes]
    if not plan.survey.placed:
        lengths = paths.totals(plan.survey.step_lengths(paths.cells), 2).tolist()
    tracks = []
    for (route, (first, last)), part, length in zip(routes, paths.slices, lengths, strict=True):
        start, facility, line = stops[first], stops[last], numbers[part]
        if len(line) == 1 and start.end != facility.end:
            line = line.repeat(2)
        line[0], line[-1] = first, last
        facts = route.moves, route.shortest, route.turns, *(route.cells or {}).values()
        tracks.append(Track(start, facility, line, length, route.nearest, facts))

    kinds = next((route.cells for route, _ in routes if route.cells), {})
    lonlat = None
    if grid is not None and georeference is not None:
        lonlat = np.column_stack(georeference.to_lonlat(*grid.centres(*(spots - 0.5).T)))
    return Tracks(
        starts=tuple(stops[: len(plan.starts)]),
        facilities=tuple(stops[len(plan.starts) :]),
        tracks=tuple(tracks),
        spots=spots,
        lonlat=lonlat,
        unit="m" if plan.survey.placed else "cells" if grid is None else "px",
        fact_names=("moves", "shortest", "turns", *(f"{kind}_cells" for kind in kinds)),
        simplify=partial(_corners, spots.astype(np.int32) @ np.array([shape[1], 1])),
    )


def _corners(cell_numbers: Ints, line: Ints) -> Ints:
    cells = cell_numbers[line]
    kept = np.ones(len(line), bool)
    kept[1:-1] = cells[2:] + cells[:-2] != 2 * cells[1:-1]
    return line[kept]
