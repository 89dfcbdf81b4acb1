"""Routes along streets, in towns small enough to check by eye."""

import json
from itertools import pairwise

import gpxpy
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy.sparse import csgraph

from imgmaze import Profile, extract
from imgmaze.core.touching import touching
from imgmaze.routing import route
from imgmaze.streets import graph
from tests.towns import (
    METRES,
    by_streets,
    codes,
    degrees,
    places,
    read_by_gdal,
    street,
    table,
    town,
    write_lines,
)

OPEN = ["." * 8] * 5
HIGH = street((0.5, 0.5), (0.5, 7.5), name="High Street")
ROUND = street((0.5, 0.5), (4.5, 0.5), (4.5, 7.5), (0.5, 7.5), name="Ring Road")
ENDS = places(S=(0.5, 0.5), F=(0.5, 7.5))
QUARTERS = st.integers(-4, 24).map(lambda quarters: quarters / 4)


def cells_long(routing, start="S"):
    return round(routing.streets.closest[start].length / METRES, 2)


@given(st.lists(st.tuples(QUARTERS, QUARTERS, QUARTERS, QUARTERS), min_size=1, max_size=20))
def test_a_line_touches_just_the_cells_that_shapely_says(lines):
    marked = np.random.default_rng(1).random((5, 4)) < 0.2
    boxes = [shapely.box(row, col, row + 1, col + 1) for row, col in np.argwhere(marked)]
    ends = np.reshape(lines, (-1, 2, 2))
    gaps = shapely.distance(shapely.linestrings(ends)[:, None], boxes).min(axis=1)
    assert np.array_equal(touching(marked, ends[:, 0], ends[:, 1]), gaps < 1e-9)


@pytest.mark.parametrize("shape", [(5, 3), (2, 6)])
def test_the_table_equals_floyd_and_warshalls(shape, monkeypatch):
    monkeypatch.setattr(graph, "MOST_PAIRS", 10)
    rng = np.random.default_rng(2)
    ends, costs, directions = (
        rng.integers(30, size=(80, 2)),
        rng.random(80),
        rng.integers(-1, 2, 80),
    )
    ends[1], directions[:2] = ends[0], 0
    dense = np.full((30, 30), np.inf)
    for (one, other), cost, direction in zip(ends, costs, directions, strict=True):
        for pair in [(one, other)] * int(direction >= 0) + [(other, one)] * int(direction <= 0):
            dense[pair] = min(dense[pair], cost)
    starts, goals = (rng.integers(30, size=size) for size in shape)
    found = graph.StreetGraph(30, ends, costs, directions).table(starts, goals)
    np.testing.assert_allclose(found.costs, csgraph.floyd_warshall(dense)[np.ix_(starts, goals)])
    assert np.isfinite(found.costs).sum() > 3
    for row, column in np.argwhere(np.isfinite(found.costs)):
        line = found.line(row, column)
        assert (line[0], line[-1]) == (starts[row], goals[column])
        assert sum(dense[step] for step in pairwise(line)) == pytest.approx(
            found.costs[row, column]
        )


def test_damage_closes_a_street_only_where_it_is_and_the_route_goes_round(tmp_path):
    assert cells_long(by_streets(tmp_path, OPEN, [HIGH, ROUND], ENDS)) == 7
    routing = by_streets(tmp_path, ["....#...", *OPEN[1:]], [HIGH, ROUND], ENDS)
    assert (cells_long(routing), routing.verdict, routing.closest["S"].moves) == (15, "good", 9)
    routing.save(out := tmp_path / "out")
    (closed,) = read_by_gdal(out / "closed_streets.geojson")
    assert closed["properties"]["name"] == "High Street"
    assert 100 <= closed["properties"]["metres"] <= 150
    assert len(read_by_gdal(out / "routes.kml", "Closed streets")) == 1
    (line,) = read_by_gdal(out / "routes.geojson")
    assert line["properties"]["metres"] == pytest.approx(15 * METRES, abs=0.1)
    assert table((out / "street_routes.csv").read_bytes())[0]["metres"] == "1500.6"
    (track,) = gpxpy.parse((out / "start_S.gpx").read_text()).tracks
    corners = [(point.longitude, point.latitude) for point in track.segments[0].points]
    np.testing.assert_allclose(corners, ROUND[0], atol=1e-8, rtol=0)


@pytest.mark.parametrize("closing", ["wall", "mask", "unknown 4"])
def test_what_a_person_closed_closes_a_street_too(tmp_path, closing):
    known = town("....~...", *OPEN[1:])
    if closing == "wall":
        known["matrix"][0, 4] = 1
    known |= {"mask": {"masked": known["water"]}, "unknown 4": {"water": None}}.get(closing, {})
    roads = write_lines(tmp_path / "streets.geojson", [HIGH, ROUND])
    assert cells_long(route(**known, points=ENDS, roads=roads)) == 15


def test_water_closes_no_street_but_the_bridge_is_a_reason_to_check(tmp_path):
    routing = by_streets(tmp_path, ["....~..."] * 5, [HIGH], ENDS)
    assert (cells_long(routing), codes(routing), routing.stranded) == (7, ["route-water"], ())
    assert routing.closest == {}


def test_off_the_map_nothing_is_known(tmp_path):
    beyond = street((0.5, 0.5), (-1, 4), (0.5, 7.5))
    assert cells_long(by_streets(tmp_path, OPEN, [beyond, ROUND], ENDS)) == 15
    routing = by_streets(tmp_path, ["....x...", *OPEN[1:]], [HIGH, ROUND], ENDS)
    assert (cells_long(routing), routing.streets.closed) == (15, ())


def test_lines_that_cross_meet_only_at_a_shared_vertex(tmp_path):
    ends = places(S=(2.5, 0.5), F=(4.5, 3.5))
    down = street((0.5, 3.5), (2.5, 3.5), (4.5, 3.5))
    over, joined = street((2.5, 0.5), (2.5, 7.5)), street((2.5, 0.5), (2.5, 3.5), (2.5, 7.5))
    assert cells_long(by_streets(tmp_path, OPEN, [down, joined], ends, snap=False)) == 5
    routing = by_streets(tmp_path, OPEN, [down, over], ends, snap=False)
    assert routing.stranded == ("S",) and "Even with nothing closed" in routing.warnings[0]


def test_a_street_is_split_at_the_start_before_it_is_closed(tmp_path):
    ends = places(S=(0.4, 3.97), T=(0.6, 3.97), F=(0.5, 0.6))
    routing = by_streets(tmp_path, ["....#...", *OPEN[1:]], [HIGH], ends, snap=False)
    assert (cells_long(routing), cells_long(routing, "T"), routing.verdict) == (3.37, 3.37, "good")


@pytest.mark.parametrize(
    ("travel", "oneway", "length"), [("drive", "-1", 15), ("drive", "yes", 7), ("walk", "-1", 7)]
)
def test_one_way_streets_bind_drivers(tmp_path, travel, oneway, length):
    streets = [(HIGH[0], {"oneway": oneway}), ROUND]
    assert cells_long(by_streets(tmp_path, OPEN, streets, ENDS, travel=travel)) == length


@pytest.mark.parametrize("tags", [{"tunnel": "yes"}, {"bridge": "viaduct"}, {"route": "ferry"}])
def test_no_place_joins_a_tunnel_a_bridge_or_a_ferry(tmp_path, tags):
    ends = places(S=(0.5, 2.5), F=(0.5, 7.5))
    routing = by_streets(tmp_path, OPEN, [(HIGH[0], tags), ROUND], ends, travel="walk")
    assert (cells_long(routing), round(routing.streets.starts[0].gap)) == (7, 200)
    assert "route-gap" in codes(routing)


def test_no_place_joins_a_street_over_water_or_far_away(tmp_path):
    rows = ["." * 8, "~" * 8, *OPEN[2:]]
    low = street((4.9, 0.5), (4.9, 7.5))
    ends = places(S=(2.1, 3.5), F_high=(0.5, 3.5), F_low=(4.9, 7.5))
    assert (
        by_streets(tmp_path, rows, [HIGH, low], ends).streets.closest["S"].facility.name == "F_low"
    )
    routing = by_streets(tmp_path, OPEN * 2, [HIGH], places(S=(9.5, 0.5), F=(0.5, 7.5)))
    assert routing.stranded == ("S",) and "no street nearby" in routing.warnings[0]


def test_a_facility_on_an_island_of_street_joins_the_town(tmp_path):
    yard = street((1.2, 6.5), (1.2, 6.7))
    routing = by_streets(tmp_path, OPEN, [HIGH, yard], places(S=(0.5, 0.5), F=(1.2, 6.5)))
    assert (cells_long(routing), routing.streets.starts[0].gap) == (pytest.approx(6, abs=0.15), 0)


def test_a_start_with_no_open_way_is_told_the_least_to_clear(tmp_path):
    rows = [".###....", *OPEN[:3], "..#....."]
    routing = by_streets(tmp_path, rows, [HIGH, ROUND], ENDS, snap=False)
    assert (routing.stranded, codes(routing)) == (("S",), ["route-none"])
    files = routing.files()
    (work,) = table(files["streets_to_clear.csv"])
    assert work["street"] == "Ring Road" and "m of Ring Road" in routing.warnings[0]
    assert b"m of Ring Road" in files["briefing.html"]
    assert json.loads(files["routes.geojson"])["features"] == []
    moved = by_streets(tmp_path, rows, [HIGH, ROUND], ENDS)
    assert (codes(moved), len(moved.streets.clearances)) == (["route-gap"], 1)


@pytest.mark.parametrize("spots", [{}, {"S": (1, 1)}, {"F": (1, 1)}, {"S": (1, 1), "F": (1, 1)}])
def test_streets_are_closed_and_drawn_with_few_places_or_none(tmp_path, spots):
    files = by_streets(tmp_path, ["....#...", *OPEN[1:]], [HIGH], places(**spots)).files()
    assert b"High Street" in files["closed_streets.geojson"] and files["streets.png"][1:4] == b"PNG"


def test_extract_closes_the_streets_under_a_mask(tmp_path):
    mask = Image.new("RGB", (80, 50), "white")
    mask.paste("black", (40, 0, 50, 10))
    mask.save(tmp_path / "mask.png")
    west, north, east, south = *degrees(0, 0), *degrees(5, 8)
    profile = Profile(grid=(5, 8), mask=tmp_path / "mask.png", bounds=(west, south, east, north))
    roads = write_lines(tmp_path / "streets.geojson", [HIGH, ROUND])
    result = extract(np.full((50, 80, 3), 235, np.uint8), profile=profile, points=ENDS, roads=roads)
    assert cells_long(result.routing) == 15
    result.save(tmp_path / "out")
    assert cells_long(route(tmp_path / "out/matrix.csv", points=ENDS, roads=roads)) == 15
