"""The library's `route`, on small matrices whose answers can be seen by eye."""

import csv
import doctest
import io
import json
import os
import subprocess
import sys

import numpy as np
import pytest

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.places import Point
from imgmaze.core.profile import DamageClass
from imgmaze.maze.engine import Engine
from imgmaze.render import mazes, routes
from imgmaze.render.canvas import Canvas
from imgmaze.routing import facility_cells, job, locate_points, route

OPEN = np.zeros((10, 10), int)


def digits(*rows):
    return np.array([[int(digit) for digit in row] for row in rows])


def enclose(damaged):
    left, top = damaged.copy(), damaged.copy()
    left[:, 1:] |= damaged[:, :-1]
    top[1:] |= damaged[:-1]
    return left + 2 * top


def table(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def run_python(code, **environment):
    settings = os.environ | environment
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, env=settings)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode().split()


def test_the_docstring_example_holds():
    assert tuple(doctest.testmod(job)) == (0, 2)


def test_default_names_follow_the_paper_and_avoid_those_given():
    matrix = digits("5000", "0005", "0500")
    points = [Point("A", "start", (0, 1)), Point("2", "facility", (1, 3))]
    routing = route(matrix, points=points, starts=[(0, 2)] * 27, facilities=[(2, 3)])
    assert [site.name for site in routing.starts][:3] == ["A", "B", "C"]
    assert [site.name for site in routing.starts][-3:] == ["Z", "AA", "AB"]
    assert {site.name: site.cell for site in routing.facilities} == {
        "2": (1, 3),
        "1": (2, 3),
        "3": (0, 0),
        "4": (2, 1),
    }


def test_a_tie_goes_to_the_earlier_facility():
    routing = route(OPEN, starts=[(5, 5)], facilities={"far": (0, 0), "b": (5, 7), "a": (5, 3)})
    assert [found.nearest for found in routing.routes] == [False, True, False]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"starts": [(10, 0)]}, "Start A at 10,0 is off the 10x10 grid"),
        ({"facilities": {"H": (0, -1)}}, "Facility H at 0,-1 is off"),
        ({"starts": [(np.nan, 0)]}, "off the 10x10 grid"),
        ({"starts": [(1.5, 0)]}, "whole numbers"),
        ({"starts": (1, 2)}, "list of .row, col. pairs"),
        ({"starts": {"A": (0, 0)}, "points": [Point("A", "start", (1, 1))]}, "named 'A'"),
        ({"points": [Point("", "start", (1, 1), "pixel")]}, "has no map"),
        ({"points": [Point("", "start", (1, 1), "lonlat")]}, "no georeference"),
        ({"completion": "prim"}, "guided or paper or none"),
        ({"solver": "dfs"}, "lee or astar"),
        ({"seed": -1}, "no seed"),
        ({"severity": OPEN[:5]}, "5x10 but the matrix 10x10"),
        ({"dot_cells": [(10, 0, 1)]}, "dot_cells does not fit"),
        ({"starts": [(0, 0)] * 400, "facilities": [(0, 0)] * 400}, "past the limit"),
    ],
)
def test_bad_input_gets_a_sentence(arguments, message):
    with pytest.raises(ImgmazeError, match=message):
        route(OPEN, **arguments)


def test_the_seed_alone_decides_the_maze():
    one, same, other = (route(OPEN, seed=seed).maze.matrix for seed in (1, 1, 2))
    assert np.array_equal(one, same)
    assert not np.array_equal(one, other)


def test_paper_completion_reports_its_detour_and_a_wrong_facility():
    places = {"starts": [(5, 5)], "facilities": [(5, 7), (2, 5)]}
    routings = [route(OPEN, **places, completion="paper", seed=seed) for seed in range(20)]
    misled = [routing for routing in routings if routing.closest["A"].facility == "2"]
    assert 0 < len(misled) < 20
    for routing in routings:
        assert routing.routes[0].detour == routing.routes[0].moves - 2
        assert ("facility 1 is 2 away" in "".join(routing.warnings)) == (routing in misled)


def test_cells_are_counted_by_class_and_damage_on_a_route_is_warned_of():
    classes = [DamageClass("fine"), DamageClass("gone", blocks=True)]
    routing = route([[0, 0, 0, 5]], starts=[(0, 0)], severity=[[1, 0, 2, 1]], classes=classes)
    assert routing.routes[0].cells == {"fine": 2, "gone": 1, "unsurveyed": 1}
    assert "through 1 damaged cell " in routing.warnings[0]
    assert route([[0, 5]], starts=[(0, 0)]).routes[0].cells is None


def test_a_cut_off_start_is_moved_and_says_so_everywhere():
    routing = route(digits("004005"), starts=[(0, 0)])
    assert (routing.starts[0].cell, routing.routes[0].moves) == ((0, 3), 2)
    files = routing.files()
    for note in (
        routing.report()["routes"][0]["note"],
        table(files["routes.csv"])[0]["note"],
        table(files["route_details.csv"])[0]["note"],
        routing._repr_html_(),
    ):
        assert "start A moved from 0,0 to 0,3" in note
    assert "Every way out crosses water" in routing.warnings[0]


def test_without_snapping_nothing_moves():
    routing = route(digits("004005"), starts=[(0, 0), (0, 3)], facilities=[(0, 2)], snap=False)
    assert [found.moves for found in routing.routes] == [None, None, None, 2]
    assert routing.stranded == ("A",)


def test_a_closed_facility_moves_to_the_larger_side_and_is_not_counted_twice():
    matrix = digits("004000").astype(np.uint8)
    places = locate_points([Point("H", "facility", (0, 2))], matrix.shape)
    assert facility_cells(matrix, places, snap=False) == []
    assert facility_cells(matrix, places) == [(0, 3)]
    matrix[0, 3] = 5
    [site] = route(matrix, points=places).facilities
    assert (site.given, site.cell) == ((0, 2), (0, 3))


def test_the_way_out_goes_round_to_where_the_damage_is_thinnest():
    damaged = digits("0011100", "0011100", "0001000").astype(bool)
    [way] = route(enclose(damaged), starts=[(0, 0)], facilities=[(0, 6)]).ways_out
    assert (way.cells_to_clear, way.walls_to_clear, way.moves_once_cleared) == (((2, 3),), (), 10)


@pytest.mark.parametrize(
    ("evidence", "to_clear"),
    [
        ({}, []),
        ({"severity": digits("004400")}, []),
        ({"water": digits("000000")}, []),
        ({"severity": digits("004400"), "water": digits("000100")}, []),
        ({"severity": digits("004000"), "water": digits("000000")}, []),
        ({"severity": digits("004300"), "water": digits("000000")}, [((0, 2), (0, 3))]),
    ],
)
def test_a_4_is_cleared_only_if_known_to_be_damaged_and_dry(evidence, to_clear):
    routing = route(digits("004405"), starts=[(0, 0)], **evidence)
    assert [way.cells_to_clear for way in routing.ways_out] == to_clear


def test_a_sound_cell_ringed_by_damage_is_cut_off_with_its_dots_and_needs_no_clearing():
    severity = digits("04000", "41400", "04000")
    routing = route(
        enclose(severity > 2),
        starts=[(1, 1)],
        facilities=[(1, 4)],
        severity=severity,
        dot_cells=[(1, 1, 1), (1, 1, 1), (1, 1, 2), (1, 2, 4), (0, 4, 1)],
    )
    [area] = routing.urgent_areas
    assert (area.first_cell, area.cells, area.starts) == ((1, 1), 1, ("A",))
    assert area.dots == routing.dots_cut_off == {"green": 2, "yellow": 1, "orange": 0, "red": 0}
    assert routing.ways_out[0].cells_to_clear == ((1, 2),)


def test_points_in_pixels_and_degrees_and_true_ground_lengths():
    pyproj = pytest.importorskip("pyproj")
    # At 60 degrees north, a Web Mercator metre is about half a metre.
    east, north = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform(10, 60)
    georeference = Georeference((2, 0, east, 0, -2, north), "EPSG:3857")
    where = {"grid": Grid(10, 10, Rect(100, 0, 500, 500)), "georeference": georeference}
    lon, lat = map(float, georeference.to_lonlat(575, 25))
    points = [Point("", "start", (149.9, 0), "pixel"), Point("", "facility", (lon, lat), "lonlat")]
    routing = route(OPEN, points=points, **where)
    assert routing.routes[0].path[[0, -1]].tolist() == [[0, 0], [0, 9]]
    assert routing.routes[0].metres == pytest.approx(450, rel=0.005)
    assert len(json.loads(routing.files()["routes.geojson"])["features"]) == 1
    with pytest.raises(ImgmazeError, match="longitude first"):
        route(OPEN, points=[Point("", "start", (lat, lon), "lonlat")], **where)
    with pytest.raises(ImgmazeError, match="x from 100 to under 600"):
        route(OPEN, points=[Point("", "start", (600, 0), "pixel")], **where)


def test_names_stay_text_in_pages_and_spreadsheets():
    routing = route(OPEN, starts={"=1+1": (0, 0)}, facilities={"<script>": (0, 3)})
    assert "<script>" not in routing._repr_html_()
    assert table(routing.files()["routes.csv"])[0]["start"] == "'=1+1"


def test_with_no_places_only_the_maze_is_written():
    assert set(route(OPEN).files()) == {"maze.csv", "invented_walls.csv", "maze.png"}


@pytest.mark.parametrize("shape", [(1, 1), (1, 700), (700, 1)])
def test_any_shape_is_drawn(shape):
    routing = route(np.zeros(shape, int), starts=[(0, 0)], facilities=[np.subtract(shape, 1)])
    assert routing.routes[0].moves == max(shape) - 1
    assert all(routing.files()[f"{view}.png"][1:4] == b"PNG" for view in ("fill", "reach", "walls"))


def test_invented_walls_appear_in_the_maze_and_not_among_the_matrixs_walls():
    routing = route(OPEN)
    shown = [(routing.picture(v) == mazes.INVENTED).all(axis=2).sum() for v in ("walls", "maze")]
    assert shown[0] == 0
    assert shown[1] > routing.maze.invented_walls * 50


def test_a_gap_is_dashed_and_no_route_is_drawn_over_a_cell_to_clear():
    damaged = digits("0010000", "0010000", "0010000").astype(bool)
    routing = route(enclose(damaged), starts=[(1, 0)], facilities=[(1, 6)])
    canvas = Canvas.blank(damaged.shape, side=700)
    routes.draw_routes(canvas, routing)

    def drawn(colour, col):
        return (canvas.pixels[100:200, 100 * col : 100 * col + 100] == colour).all(axis=2)

    assert drawn(routes.CLEAR, 2).any()
    assert not drawn(routes.ROUTE, 2).any()
    assert drawn(routes.ROUTE, 4)[50].all()
    assert 0.2 < drawn(routes.INK, 2)[50].mean() < 0.9


def test_the_fill_stops_at_the_facility():
    routing = route(OPEN, starts=[(0, 0)], facilities=[(1, 2)], completion="none")
    distance = np.indices(OPEN.shape).sum(axis=0)
    assert np.array_equal(routing.fill(routing.routes[0]), np.where(distance <= 3, distance, -1))


def test_numba_starts_for_a_large_job_or_many_middling_ones_but_never_for_small(monkeypatch):
    monkeypatch.setattr(Engine, "visits_so_far", 0)
    assert not any(Engine.for_job(100_000).compiled for _ in range(50))
    assert [Engine.for_job(250_000).compiled for _ in range(3)] == [False, False, True]
    assert not Engine.for_job(100_000).compiled


SCRIPT = """
import sys
import numpy as np
from imgmaze.maze import engine
from imgmaze.routing import route
{setup}
routing = route(np.zeros((70, 70), int), starts=[(0, 0)] * 5, facilities=[(69, 69)] * 6)
print(routing.routes[0].moves, sys.modules.get("numba") is not None, "scipy" in sys.modules)
"""
ALWAYS_COMPILE = "engine.SMALL_JOB = engine.COMPILE_FROM = 0"


def test_the_papers_job_imports_neither_numba_nor_scipy():
    assert run_python(SCRIPT.format(setup="")) == ["138", "False", "False"]


def test_a_large_job_runs_without_numba():
    setup = f"{ALWAYS_COMPILE}; sys.modules['numba'] = None"
    assert run_python(SCRIPT.format(setup=setup))[:2] == ["138", "False"]


def test_a_large_job_compiles_where_no_cache_folder_is_writable(tmp_path):
    (tmp_path / "file").touch()
    setup = f"""{ALWAYS_COMPILE}
import numba, pytest
with pytest.raises(RuntimeError):
    numba.njit(cache=True)(engine._compile.__wrapped__)
"""
    nowhere = {
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
        "NUMBA_CACHE_DIR": str(tmp_path / "file" / "cache"),
    }
    assert run_python(SCRIPT.format(setup=setup), **nowhere)[:2] == ["138", "True"]
