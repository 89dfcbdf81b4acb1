"""The tables that routing writes."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from imgmaze.core.arrays import Ints
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid
from imgmaze.core.places import Place
from imgmaze.core.tracks import Track
from imgmaze.io.geo.geojson import routes_geojson
from imgmaze.io.geo.gpx import routes_gpx
from imgmaze.io.results.route_report import metres, milliseconds
from imgmaze.io.tables.matrices import matrix_csv
from imgmaze.io.tables.writing import table_csv
from imgmaze.maze.plan import Plan

MAZE_FILE = "maze.csv"
INVENTED_FILE = "invented_walls.csv"


def routing_tables(plan: Plan) -> dict[str, bytes]:
    """Each table that has anything to say, by file name."""
    files = {MAZE_FILE: matrix_csv(plan.maze.matrix), INVENTED_FILE: matrix_csv(plan.maze.invented)}
    if plan.starts or plan.facilities:
        rows = [(site.name, site.kind, *site.given) for site in (*plan.starts, *plan.facilities)]
        files["places.csv"] = table_csv(["name", "kind", "row", "col"], rows)
    if plan.starts:
        files["routes.csv"] = _routes(plan)
    if plan.routes:
        files["route_details.csv"] = _details(plan)
    if plan.reach is not None:
        files["reach_moves.csv"] = _grid(plan.reach.moves)
        files["reach_facility.csv"] = _grid(plan.reach.facility + 1)
    if plan.cut_off:
        files["cut_off.csv"] = _cut_off(plan)
    if plan.ways_out:
        header = ["start", "facility", "clear", "row", "col", "other_row", "other_col"]
        files["to_clear.csv"] = table_csv(header, _work(plan))
    return files


def ground_files(plan: Plan, grid: Grid, georeference: Georeference) -> dict[str, bytes]:
    """The routes for GIS programs and GPS receivers. Ways out are not routes, and stay out."""
    ends = product(plan.starts, plan.facilities)
    tracks = [
        Track(
            Place(start.name, start.kind, start.given),
            Place(facility.name, facility.kind, facility.given),
            [(row, col) for row, col in route.path.tolist()],
            route.nearest,
            {"shortest": route.shortest, "turns": route.turns}
            | {f"{kind}_cells": count for kind, count in (route.cells or {}).items()},
        )
        for route, (start, facility) in zip(plan.routes, ends, strict=True)
    ]
    return {
        "routes.geojson": routes_geojson(georeference, grid, tracks),
        "routes.gpx": routes_gpx(georeference, grid, tracks),
    }


def _routes(plan: Plan) -> bytes:
    """The paper's Table 2, with its Table 3 on the right."""
    names = [site.name for site in plan.facilities]
    closest, table = plan.closest, plan.table
    moved_facilities = [site.note for site in plan.facilities if site.moved]
    rows = []
    for start in plan.starts:
        routes, best = table[start.name], closest.get(start.name)
        own = [start.note] * start.moved if best else ["reaches no facility"]
        rows.append(
            [
                start.name,
                *(route.moves for route in routes),
                best and best.moves,
                best and best.facility,
                "; ".join(own + moved_facilities),
                *(milliseconds(route.seconds) for route in routes),
                best and milliseconds(best.seconds),
            ]
        )
    times = [f"ms_to_{name}" for name in (*names, "closest")]
    return table_csv(["start", *names, "closest_moves", "closest_facility", "note", *times], rows)


def _details(plan: Plan) -> bytes:
    kinds = list(next((route.cells for route in plan.routes if route.cells), {}))
    header = ["start", "facility", "nearest", "moves", "shortest", "detour", "turns", "metres"]
    rows = [
        [
            route.start,
            route.facility,
            "yes" if route.nearest else "no",
            route.moves,
            route.shortest,
            route.detour,
            route.turns,
            metres(route),
            *((route.cells or {}).get(kind) for kind in kinds),
            route.note,
        ]
        for route in plan.routes
    ]
    return table_csv([*header, *(f"{kind}_cells" for kind in kinds), "note"], rows)


def _cut_off(plan: Plan) -> bytes:
    kinds = list(plan.dots_cut_off or {})
    header = ["area", "cells", "row", "col", "top", "left", "bottom", "right", "starts"]
    rows = [
        [
            area.number,
            area.cells,
            *area.first_cell,
            *area.bounds[0],
            *area.bounds[1],
            "; ".join(area.starts),
            *((area.dots or {}).get(kind, 0) for kind in kinds),
        ]
        for area in plan.cut_off
    ]
    return table_csv([*header, *(f"{kind}_dots" for kind in kinds)], rows)


def _work(plan: Plan) -> Iterator[list[object]]:
    for way in plan.ways_out:
        for cell in way.cells_to_clear:
            yield [way.start, way.facility, "cell", *cell, None, None]
        for one, other in way.walls_to_clear:
            yield [way.start, way.facility, "wall", *one, *other]


def _grid(values: Ints) -> bytes:
    """Whole numbers from -1 up, shaped like the matrix."""
    words = np.array([str(value) for value in range(-1, int(values.max()) + 1)], object)
    return "".join(",".join(words[row + 1].tolist()) + "\n" for row in values).encode()
