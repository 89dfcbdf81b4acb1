"""What the review server says of a whole sheet, and the few actions that put a reading right."""

import base64
import io
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from imgmaze.core.located import Listed
from imgmaze.core.places import Point
from imgmaze.core.verdict import Reason
from imgmaze.io.tables.matrices import matrix_csv
from imgmaze.review.cures import cured, cures
from imgmaze.review.opening import Given, open_session
from tests import towns
from tests.dot_maps import CELL, PROFILE
from tests.reviewing import (
    CROSSES,
    ENTRIES,
    footprints,
    middle,
    reviewing,
    small_map,
    small_sheet,
)

STORED = Path(__file__).parents[1] / "stored" / "review_1"


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheet")
    with reviewing(small_sheet(folder), folder / "out") as tab:
        yield tab


@pytest.fixture
def sheet(opened):
    """Its text is read once, and each test's changes are undone."""
    first = opened.session.work
    yield opened
    while opened.session.work != first:
        opened.do("undo")


def blocked(tab, spots):
    result = tab.session.result
    return result.cells.blocked[result.grid.cells_at(*np.transpose(spots))]


def test_each_line_of_the_legend_lights_its_own_symbols(sheet):
    listed = [(line["words"], line["symbols"]) for line in sheet.parts["legend"] if line["basis"]]
    assert listed == [(entry.words, entry.symbols) for entry in sheet.session.result.entries]
    assert [words for words, count in listed if count >= 7] == list(ENTRIES)
    veil = np.array(Image.open(io.BytesIO(sheet.client.get("/lit.png?line=1").content)))[..., 3]
    for words in ENTRIES:
        x, y = (np.transpose(footprints(words)) * veil.shape[1] / 720).astype(int)
        assert (veil[y, x] == 0).tolist() == [words == "Moderate damage"] * 7
    assert sheet.client.get("/lit.png?line=99").status_code == 400


def test_one_click_adds_a_kind_and_a_crop_keeps_all_that_was_learned(sheet):
    assert not blocked(sheet, CROSSES).any()
    sheet.do("add-kind", x=CROSSES[0][0] + 4, y=CROSSES[0][1], blocks=True)
    assert blocked(sheet, CROSSES).all() and sheet.line("#0050e6")["blocks"]
    assert not blocked(sheet, footprints("No damage")).any()
    assert "already read" in sheet.do("add-kind", x=60, y=112, blocks=False)["said"][0]
    classes = sheet.session.result.profile.classes
    sheet.do("set", values={"crop": [30, 380, 130, 140], "grid": [9, 9]})
    assert sheet.session.result.profile.classes == classes
    assert blocked(sheet, CROSSES[:2]).all()


def test_off_the_map_is_not_water_and_counts_in_no_comparison(sheet):
    result, bits = sheet.session.result, sheet.parts["cells"]["bits"]
    flags = np.frombuffer(base64.b64decode(sheet.parts["cells"]["flags"]["base64"]), "<u2")
    assert flags[0] & bits["offMap"] and not flags[0] & bits["water"]
    typed = matrix_csv(result.matrix * ~result.cells.off_map)
    sheet.do("load-manual", name="m.csv", data=base64.b64encode(typed).decode(), severity=False)
    assert sheet.parts["comparison"]["differing"] == 0
    sheet.do("remove-manual")


def test_an_automatic_crop_follows_the_frame_and_leaves_out_points_beyond_it(sheet):
    sheet.do("add-point", kind="start", x=600, y=400)
    sheet.do("set", values={"crop": "auto", "frames": [[20, 60, 240, 240]]})
    assert sheet.session.result.grid.extent == (20, 60, 240, 240)
    assert "kept but not routed: A" in sheet.parts["summary"]["cautions"][0]


@pytest.mark.parametrize(
    ("code", "options", "titles", "changed"),
    [
        ("left-open", '--blocks "A b"', ["Let it block"], {"blocks": ("A b",)}),
        ("frame-unsure", "--frame 1,2,3,4", ["The frame is right"], {"frames": ((1, 2, 3, 4),)}),
        ("nothing-read", "--page-layout none", ["All is map"], {"page_layout": "none"}),
        (
            "water-unknown",
            '--water "#d0d0d0"',
            ["That is water", "There is no water"],
            {"water": "#d0d0d0"},
        ),
        (
            "unexplained-paint",
            '--blocks "#0000ff"',
            ["Let it block", "It is no damage"],
            {"blocks": ("#0000ff",)},
        ),
        ("other", "--mask water.png", [], {}),
    ],
)
def test_a_cure_becomes_a_button_if_the_page_can_follow_it(code, options, titles, changed):
    command = "imgmaze extract 'a map.png'"
    found = dict(cures(Reason(code, "", f"{command} {options}"), command))
    assert list(found) == titles
    assert cured(PROFILE, next(iter(found.values()), [])) == replace(PROFILE, **changed)


def test_few_cells_are_listed_and_an_unread_map_sends_no_route(tmp_path):
    ends = [Point("", "start", (0, 0)), Point("", "facility", (0, 5))]
    with reviewing(small_map(tmp_path), tmp_path / "out", Given(lambda _: PROFILE, ends)) as tab:
        tab.do("set", values={"grid": [120, 120]})
        assert len(tab.parts["checks"]) == 20 < tab.parts["summary"]["counts"]["to_check"]
        assert len(tab.parts["routing"]["routes"]) == 1
        tab.do("set", values={"ignore": [[0, 0, 480, 480]]})
        assert (tab.parts["verdict"]["word"], tab.parts["routing"]["routes"]) == ("unread", [])
        assert tab.call("trace", start="A", facility="1").status_code == 400
        assert "no georeference" in tab.refused("add-point", kind="start", at="9,15")


def test_places_in_degrees_are_kept_exactly_and_routed_along_streets(tmp_path):
    pytest.importorskip("pyogrio")
    image, out = small_map(tmp_path), tmp_path / "out"
    image.with_suffix(".pgw").write_text("10\n0\n0\n-10\n500005\n999995\n")
    ring = np.array([(0.5, 0.5), (0.5, 19.5), (19.5, 19.5)]) * CELL / 10
    through_damage = np.array([(10.5, 9.5), (10.5, 11.5)]) * CELL / 10
    roads = towns.write_lines(
        tmp_path / "roads.json", [towns.street(*ring), towns.street(*through_damage)]
    )
    clinic = tuple(round(angle, 5) for angle in towns.degrees(*ring[2]))
    listed = [
        Listed(name, "facility", at, "lonlat", "all.csv")
        for name, at in (("Clinic", clinic), ("Far", (20, 20)))
    ]
    given = Given(lambda _: replace(PROFILE, crs="EPSG:32633"), listed, roads=roads)
    with reviewing(image, out, given) as tab:
        assert "Left out 1 of the 2 places in all.csv" in tab.session.notices[0]
        tab.do("add-point", kind="start", at="Camp=9°02'43.8\"N 15°00'04\"E")
        (route,) = tab.parts["streets"]["routes"]
        assert (route["start"], route["facility"]) == ("Camp", "Clinic")
        corner = list(middle(0, 19).values())
        assert any(point == pytest.approx(corner, abs=0.5) for point in route["line"])
        (closed,) = tab.parts["closedStreets"]
        assert np.mean(closed, axis=0) == pytest.approx(list(middle(10, 10).values()), abs=CELL)
        assert "--roads" in tab.save()["status"]["command"]
        assert json.loads((out / "report.json").read_bytes())["facilities"][0]["lonlat"] == [
            *clinic
        ]
        assert open_session(image, out, given).work == tab.session.work


def test_work_that_was_saved_in_format_1_opens_whole(fixtures, tmp_path):
    out = shutil.copytree(STORED, tmp_path / "out")
    same_command = Given(lambda settings: replace(settings, grid=(20, 20), legend="none"))
    session = open_session(fixtures / "damage_map.png", out, same_command)
    assert session.result.grid.shape == (14, 14) and not session.unsaved
    assert session.work.settings.classes[1].blocks and session.result.severity[9, 9] == 4
    assert [(pin.name, pin.on) for pin in session.work.pins] == [("A", True), ("Clinic", False)]
