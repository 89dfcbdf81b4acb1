"""A plan's paths of cells, as lines on the ground."""

from functools import partial
from itertools import product

import numpy as np

from imgmaze.core.arrays import Ints
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid
from imgmaze.core.tracks import Stop, Track, Tracks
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
    used = np.zeros(plan.maze.observed.shape, bool)
    for route, _ in routes:
        used[*route.path.T] = True
    # The stops come first among the points, and then the cells that any path takes.
    numbers = used.cumsum(dtype=np.int32).reshape(used.shape) + (len(stops) - 1)
    spots = np.vstack([np.reshape([stop.end for stop in stops], (-1, 2)), np.argwhere(used) + 0.5])
    tracks = []
    for route, (first, last) in routes:
        start, facility = stops[first], stops[last]
        line = numbers[*route.path.T]
        if len(line) == 1 and start.end != facility.end:
            line = line.repeat(2)
        line[0], line[-1] = first, last
        length = plan.survey.path_length(route.path) if route.metres is None else route.metres
        facts = {"moves": route.moves, "shortest": route.shortest, "turns": route.turns}
        facts |= {f"{kind}_cells": count for kind, count in (route.cells or {}).items()}
        tracks.append(Track(start, facility, line, length, route.nearest, facts))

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
        turns=partial(_corners, spots.astype(np.int32) @ np.array([len(used.T), 1])),
    )


def _corners(cell_numbers: Ints, line: Ints) -> Ints:
    cells = cell_numbers[line]
    kept = np.ones(len(line), bool)
    kept[1:-1] = cells[2:] + cells[:-2] != 2 * cells[1:-1]
    return line[kept]
