"""The tables that routing writes."""

import io
from collections.abc import Iterator

import numpy as np

from imgmaze.core.arrays import Ints
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid
from imgmaze.core.tracks import Tracks
from imgmaze.io.geo.geojson import routes_geojson
from imgmaze.io.geo.gpx import routes_gpx, start_files
from imgmaze.io.geo.kml import routes_kml
from imgmaze.io.results.route_report import metres, milliseconds
from imgmaze.io.results.route_streets import street_files
from imgmaze.io.tables.matrices import matrix_csv
from imgmaze.io.tables.writing import table_csv
from imgmaze.maze.plan import Plan
from imgmaze.maze.survey import Survey

MAZE_FILE = "maze.csv"
INVENTED_FILE = "invented_walls.csv"
SHORE_FILE = "shore.png"
MASK_FILES = {"off_map": "off_map.csv", "masked": "masked.csv"}


def routing_tables(plan: Plan) -> dict[str, bytes]:
    """Each table that has anything to say, by file name."""
    files = {MAZE_FILE: matrix_csv(plan.maze.matrix), INVENTED_FILE: matrix_csv(plan.maze.invented)}
    if plan.starts or plan.facilities:
        files["places.csv"] = _places(plan)
    if plan.starts:
        files["routes.csv"] = _routes(plan)
    if plan.routes:
        files["route_details.csv"] = _details(plan)
    if plan.reach is not None:
        files["reach_moves.csv"] = _grid(plan.reach.moves)
        files["reach_facility.csv"] = _grid(plan.reach.facility + 1)
    if plan.cut_off:
        files["cut_off.csv"] = _cut_off(plan)
    if plan.streets:
        files |= street_files(plan.streets, plan.stamp)
    if plan.ways_out:
        header = ["start", "facility", "clear", "row", "col", "other_row", "other_col"]
        files["to_clear.csv"] = table_csv(header, _work(plan))
    return files


def outline_files(survey: Survey) -> dict[str, bytes]:
    """What the matrix's 4s do not tell, so that a later `route` finds what this run did."""
    files = {}
    for part, name in MASK_FILES.items():
        if (mask := getattr(survey, part)) is not None and mask.any():
            files[name] = matrix_csv(mask.astype(np.uint8))
    if survey.shore is not None:
        from PIL import Image

        buffer = io.BytesIO()
        Image.fromarray(survey.shore).save(buffer, "PNG", compress_level=1)
        files[SHORE_FILE] = buffer.getvalue()
    return files


def ground_files(
    plan: Plan, tracks: Tracks, grid: Grid, georeference: Georeference
) -> dict[str, bytes]:
    """The routes for GIS programs and GPS receivers. Ways out are not routes, and stay out."""
    stamp, ground = plan.stamp, {"blocked": plan.obstacles.rubble, "water": plan.water}
    return {
        "routes.geojson": routes_geojson(tracks, stamp),
        "routes.gpx": routes_gpx(tracks, stamp),
        "routes.kml": routes_kml(tracks, stamp, grid, georeference, ground),
        **start_files(tracks, stamp),
    }


def _places(plan: Plan) -> bytes:
    """A points file. That takes one position a place, so the exact ones have other names."""
    sites = (*plan.starts, *plan.facilities)
    header = ["name", "kind", "row", "col"]
    header += ["given_x", "given_y"] * bool(sites[0].pixel)
    header += ["given_lon", "given_lat"] * bool(sites[0].lonlat)
    rows = ([s.name, s.kind, *s.given, *(s.pixel or ()), *(s.lonlat or ())] for s in sites)
    return table_csv(header, rows)


def _routes(plan: Plan) -> bytes:
    """The paper's Table 2, with its Table 3 on the right."""
    names = [site.name for site in plan.facilities]
    closest, table = plan.closest, plan.table
    moved_facilities = [site.note for site in plan.facilities if site.moved]
    caution = [plan.stamp.headline] * (plan.verdict == "unread")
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
                "; ".join(caution + own + moved_facilities),
                *(milliseconds(route.seconds) for route in routes),
                best and milliseconds(best.seconds),
                best and metres(best),
                plan.verdict,
            ]
        )
    times = [f"ms_to_{name}" for name in (*names, "closest")]
    header = ["start", *names, "closest_moves", "closest_facility", "note", *times]
    return table_csv([*header, "closest_metres", "verdict"], rows)


def _details(plan: Plan) -> bytes:
    kinds = list(next((route.cells for route in plan.routes if route.cells), {}))
    header = ["start", "facility", "nearest", "moves", "shortest", "detour", "turns", "metres"]
    verdict = plan.verdict
    rows = (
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
            verdict,
        ]
        for route in plan.routes
    )
    return table_csv([*header, *(f"{kind}_cells" for kind in kinds), "note", "verdict"], rows)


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
