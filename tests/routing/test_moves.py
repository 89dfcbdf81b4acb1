"""Where places go when they cannot be routed as they stand, and which facility is nearest."""

import numpy as np
import pytest

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import Georeference
from imgmaze.core.places import Point
from imgmaze.routing import facility_cells, route
from tests.towns import METRES, codes, degrees, places, town

RIVER = ["..........", *["....~....."] * 9]
BANKS = {"F_west": (8.5, 0.5), "F_east": (8.5, 6.5)}


def turned(rows, spots, turn):
    """The same scene on its side or in a mirror, so that no direction is favoured."""
    letters, width = np.array([list(row) for row in rows]), len(rows[0])
    if turn & 1:
        letters, spots = letters[:, ::-1], {n: (r, width - c) for n, (r, c) in spots.items()}
    if turn & 2:
        letters, spots = letters.T, {name: spot[::-1] for name, spot in spots.items()}
    return route(**town(*map("".join, letters)), points=places(**spots))


@pytest.mark.parametrize("turn", range(4))
@pytest.mark.parametrize(("col", "bank"), [(4.1, "F_west"), (4.9, "F_east")])
def test_a_start_in_a_wet_cell_goes_to_the_bank_that_it_is_nearer(turn, col, bank):
    assert turned(RIVER, {"S": (8.5, col), **BANKS}, turn).closest["S"].facility == bank


@pytest.mark.parametrize(
    ("stream", "col", "bank"), [(41, 4.3, "F_east"), (48, 4.7, "F_west"), (51, 5.05, "F_west")]
)
def test_the_shoreline_tells_the_bank_better_than_the_cells(stream, col, bank):
    shore = np.zeros((100, 100), bool)
    shore[10:, stream] = True
    routing = route(**town(*RIVER), shore=shore, points=places(S=(8.5, col), **BANKS))
    assert routing.closest["S"].facility == bank


@pytest.mark.parametrize("turn", range(4))
def test_neither_kind_of_place_is_moved_out_of_rubble_and_over_water(turn):
    rows = [*RIVER[:4], *[".###~....."] * 6]
    assert turned(rows, {"S": (8.5, 3.5), **BANKS}, turn).closest["S"].facility == "F_west"
    routing = turned(rows, {"S": (8.5, 0.5), "F": (8.5, 3.5)}, turn)
    assert (routing.closest["S"].moves, codes(routing)) == (0, ["route-gap"])


def test_a_move_does_not_slip_between_the_corners_of_a_slanting_stream():
    routing = route(**town("#~..", "~...", "...."), starts=[(0, 0)], facilities=[(2, 3)])
    assert (routing.stranded, codes(routing)) == (("A",), ["route-none"])


def test_nothing_is_moved_from_one_panel_to_another_or_in_from_the_margin():
    panels = town(*["xxx..x...."] * 3)
    routing = route(**panels, starts={"Left": (1, 4), "Margin": (1, 0)}, facilities=[(1, 8)])
    assert routing.stranded == ("Left", "Margin")
    assert "It is off the map" in routing.warnings[1]


YARD = ["." * 12] * 3 + ["...######..."] + ["...#..###..."] + ["...######..."] * 2 + ["." * 12] * 3


@pytest.mark.parametrize("hospital", [(4, 6), (4, 5)], ids=["in rubble", "in the yard"])
def test_a_facility_comes_out_to_the_town_and_the_starts_stay_put(hospital):
    routing = route(**town(*YARD), starts=[(0, 0), (9, 11)], facilities=[hospital])
    assert not any(start.moved for start in routing.starts)
    assert routing.facilities[0].cell == (2, hospital[1])
    assert routing.verdict == "check"


def test_a_clinic_stays_with_the_people_who_are_sealed_in_with_it():
    for clinic in ((4, 5), (4, 6)):
        routing = route(**town(*YARD), starts=[(4, 4)], facilities=[clinic])
        assert (routing.facilities[0].cell, routing.closest["A"].moves) == ((4, 5), 1)


def test_a_sealed_facility_stays_where_the_town_has_another():
    routing = route(**town(*YARD), starts=[(0, 0)], facilities=[(4, 5), (9, 11)])
    assert [found.moves for found in routing.routes] == [None, 20]


def test_the_cell_to_code_as_5_is_the_one_that_the_routes_end_in():
    known = town(*RIVER)
    del known["severity"]
    points = places(S=(0.5, 0.5), F=(8.5, 4.1))
    assert facility_cells(**known, places=points) == [(8, 3)]
    known["matrix"][8, 3] = 5
    assert [site.cell for site in route(**known, points=points).facilities] == [(8, 3)]


def test_only_a_move_beyond_the_next_cell_is_a_reason_to_check():
    rows = [".....", ".###.", ".###.", ".###.", "....."]
    near, far = (route(**town(*rows), starts=[s], facilities=[(0, 0)]) for s in ((1, 2), (2, 2)))
    assert (near.verdict, far.verdict) == ("good", "check")
    assert "A (200 m)" in far.reasons[0].text
    coarse = Georeference((100, 0, 5e5, 0, -100, 1e6), "EPSG:32633")
    routing = route(**town(*rows, georeference=coarse), starts=[(1, 2)], facilities=[(0, 0)])
    assert codes(routing) == ["route-gap"]


@pytest.mark.parametrize("placed", [True, False])
def test_nearest_is_on_the_ground_and_the_table_still_counts_moves(placed):
    wide = town(*["." * 6] * 6, width=20) | ({} if placed else {"georeference": None})
    routing = route(**wide, starts=[(5, 0)], facilities={"East": (5, 3), "North": (0, 0)})
    assert [(found.moves, found.nearest) for found in routing.routes] == [(3, False), (5, True)]
    if placed:
        assert routing.closest["A"].metres == pytest.approx(5 * METRES, abs=0.01)


def test_a_move_is_the_shortest_on_the_ground_too():
    rows = ["....", *["###."] * 4]
    routing = route(**town(*rows, width=30), starts=[(2, 2)], facilities=[(0, 0)])
    assert routing.starts[0].cell == (0, 2)


@pytest.mark.parametrize(
    ("rows", "crosses"),
    [
        (["..~~..", "..~~..", "......", "..~~..", "..~~.."], True),
        (["~~....", "~~....", "......", "...~~.", "...~~."], True),
        (["~~....", "~~....", "......", "....~~", "....~~"], False),
        (["..~~..", "..~~..", "......", "......", "......"], False),
        (["......", "..~...", "......", "..~...", "......"], False),
        (["..xx..", "..xx..", "......", "..xx..", "..xx.."], False),
    ],
    ids=["bridge", "slanting", "two lakes", "quay", "ponds", "margins"],
)
def test_a_bridge_is_a_reason_to_check(rows, crosses):
    routing = route(**town(*rows), starts=[(2, 0)], facilities=[(2, 5)])
    assert codes(routing) == ["route-water"] * crosses


def test_a_way_round_a_headland_crosses_no_water():
    rows = ["~" * 7] * 2 + ["~~....."] + ["~~.####"] * 3
    assert codes(route(**town(*rows), starts=[(5, 2)], facilities=[(2, 6)])) == []


def test_a_list_loses_the_places_off_the_map_and_numbers_its_namesakes(tmp_path):
    spots = [("Clinic", 0.5, 2.5), ("Clinic", 50, 50), ("Clinic", 1.5, 3.5), ("Margin", 0.5, 0.5)]
    lines = ["{},{},{}".format(name, *degrees(row, col)) for name, row, col in spots]
    (listed := tmp_path / "all.csv").write_text("\n".join(["name,lon,lat", *lines]))
    routing = route(**town("x...", "x..."), starts=[(1, 1)], facilities=listed)
    assert [(f.name, f.cell) for f in routing.facilities] == [
        ("Clinic", (0, 2)),
        ("Clinic (2)", (1, 3)),
    ]
    assert "Left out 2 of the 4 places" in routing.warnings[0]

    listed.write_text("\n".join(["name,lat,lon", *lines]))
    assert "swap its longitudes" in route(**town("...", "..."), starts=listed).warnings[0]
    with pytest.raises(ImgmazeError, match="no georeference"):
        route([[0, 5]], starts=listed)
    with pytest.raises(ImgmazeError, match="off the grid"):
        route(**town("..."), points=[Point("Typed", "start", degrees(50, 50), "lonlat")])


def test_a_georeference_that_leaves_the_earth_does_not_stop_routes_by_cell():
    beyond = Georeference((1, 0, 0, 0, -1, 95), "EPSG:4326")
    routing = route(**town("...", "...", georeference=beyond), starts=[(0, 0)], facilities=[(1, 2)])
    assert (routing.routes[0].moves, routing.routes[0].metres) == (3, None)
    assert "off the Earth" in routing.warnings[0]
    assert "routes.gpx" not in routing.files()
