"""Routing's part of report.json."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from imgmaze.core.verdict import worst_reasons
from imgmaze.io.results.route_streets import streets_report
from imgmaze.maze.bundle import Bundle
from imgmaze.maze.plan import Plan, Route, Site, WayOut


def routing_report(plan: Plan) -> dict[str, Any]:
    return {
        "maze": {
            "completion": plan.completion,
            "seed": plan.seed,
            "invented_walls": plan.maze.invented_walls,
            "solver": plan.solver,
            "snap": plan.snap,
            "milliseconds": milliseconds(plan.seconds),
        },
        "starts": [_site(site) for site in plan.starts],
        "facilities": [_site(site) for site in plan.facilities],
        "stranded": list(plan.stranded),
        "ways_out": [_way_out(way) for way in plan.ways_out],
        "reach": _reach(plan),
        **({"streets": streets_report(plan.streets)} if plan.streets else {}),
        "routes": [_route(*pair) for pair in zip(plan.routes, _paths(plan), strict=True)],
    }


def verdict_report(plan: Plan) -> dict[str, Any]:
    return {"verdict": plan.verdict, "reasons": list(map(asdict, worst_reasons(plan.reasons)))}


def milliseconds(seconds: float) -> float:
    return round(seconds * 1000, 3)


def metres(route: Route) -> float | None:
    return None if route.metres is None else round(route.metres, 1)


def _site(site: Site) -> dict[str, Any]:
    return {
        "name": site.name,
        "given": list(site.given),
        "cell": list(site.cell),
        "moved": site.moved,
        "pixel": site.pixel and list(site.pixel),
        "lonlat": site.lonlat and list(site.lonlat),
    }


def _paths(plan: Plan) -> Iterator[list[list[int]]]:
    """Paths share the list for each cell, or a large table would take hundreds of megabytes."""
    if not plan.routes:
        return
    paths = Bundle([route.path for route in plan.routes])
    cells, numbers = paths.numbered(plan.maze.observed.shape)
    shared = np.fromiter(cells.tolist(), object)
    yield from (shared.take(numbers[part]).tolist() for part in paths.slices)


def _route(route: Route, path: list[list[int]]) -> dict[str, Any]:
    return {
        "start": route.start,
        "facility": route.facility,
        "moves": route.moves,
        "shortest": route.shortest,
        "detour": route.detour,
        "nearest": route.nearest,
        "turns": route.turns,
        "metres": metres(route),
        "cells": route.cells,
        "milliseconds": milliseconds(route.seconds),
        "note": route.note,
        "path": path,
    }


def _way_out(way: WayOut) -> dict[str, Any]:
    return {
        "start": way.start,
        "facility": way.facility,
        "passable": False,
        "cells_to_clear": [list(cell) for cell in way.cells_to_clear],
        "walls_to_clear": [[list(one), list(other)] for one, other in way.walls_to_clear],
        "moves_once_cleared": way.moves_once_cleared,
        "line": way.line.tolist(),
    }


def _reach(plan: Plan) -> dict[str, Any] | None:
    if plan.reach is None:
        return None
    served = plan.reach.cells_served(len(plan.facilities))
    return {
        "cells_served": {site.name: served[index] for index, site in enumerate(plan.facilities)},
        "most_moves": max(int(plan.reach.moves.max()), 0),
        "cut_off_cells": int((plan.cut_off_map > 0).sum()),
        "cut_off_area_count": int(plan.cut_off_map.max()),
        "cut_off_dots": plan.dots_cut_off,
        "cut_off_areas": [
            asdict(area)
            | {
                "first_cell": list(area.first_cell),
                "bounds": [list(corner) for corner in area.bounds],
                "starts": list(area.starts),
            }
            for area in plan.cut_off
        ],
    }
