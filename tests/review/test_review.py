"""The review server without a browser: its changes, its files, its guards and its command."""

import base64
import http.client
import json
import shlex
import socket
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from imgmaze import Profile, extract
from imgmaze.cli import app
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.places import Point
from imgmaze.io.results.profiles import read_profile
from imgmaze.io.tables.matrices import matrix_csv, read_matrix
from imgmaze.review import pictures
from imgmaze.review.app import MAX_REQUEST_BYTES, STATIC
from imgmaze.review.opening import Given, open_session
from tests.dot_maps import CELL, COLOURS, draw, planted
from tests.reviewing import GRID, middle, reviewing, run_review, small_map


@pytest.fixture
def image(tmp_path):
    return small_map(tmp_path)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "the results"


@pytest.fixture
def tab(image, out):
    with reviewing(image, out) as served:
        yield served


def reopen(image, out, given=GRID, **options):
    return open_session(image, out, given, **options)


def do_some_work(tab):
    tab.do("set-class", name="yellow", blocks=True, tolerance=9.5)
    tab.do("set-cells", cells=[[9, 9]], **{"class": "red"})
    tab.do("toggle-wall", cell=[0, 3], side="right")
    tab.do("add-point", kind="start", **middle(0, 0))
    tab.do("add-point", kind="facility", **middle(19, 19))
    tab.do("add-point", kind="facility", **middle(0, 19))
    tab.do("set-point", kind="facility", name="1", rename="=Clínica, “Sur”")
    tab.do("set-point", kind="facility", name="2", on=False)


def as_upload(name, data):
    return {"name": name, "data": base64.b64encode(data).decode()}


def test_only_what_changed_is_sent_again(tab):
    assert tab.call("state").json()["parts"] == {}
    sent = tab.do("add-point", kind="start", **middle(0, 0))["parts"]
    assert "routing" in sent
    assert not sent.keys() & {"map", "dots", "settings"}


def test_what_is_fixed_stays_apart_from_what_is_learned(tab):
    learned = tab.session.result.profile.classes[3]
    assert learned.colours and tab.session.work.settings.classes[3].colours == ()
    tab.do("set-class", name="red", colours=["#0000ff"], tolerance=5)
    assert tab.parts["summary"]["counts"]["dots"]["red"] == 0
    tab.do("learn", name="red")
    assert tab.session.result.profile.classes[3] == learned
    assert not tab.session.unsaved


def test_the_eyedropper_takes_a_dot_and_refuses_the_ground(tab):
    dots = tab.session.result.dots
    reds = dots[dots.rank == 4]
    tab.do("pick", name="red", x=float(reds.x[0]), y=float(reds.y[0]))
    assert tab.session.work.settings.classes[3].colours == (COLOURS["red"],)
    assert "background" in tab.refused("pick", name="red", x=3, y=3)


def test_one_pull_of_a_slider_is_one_undo(tab):
    for tolerance in (9, 10, 11):
        tab.do("set-class", name="red", tolerance=tolerance, gesture="pull")
    assert not tab.do("undo")["status"]["canUndo"]
    tab.do("redo")
    assert tab.session.result.profile.classes[3].tolerance == 11


@pytest.mark.parametrize(
    ("action", "details", "said"),
    [
        ("set", {"values": {"grid": [900, 900]}}, "finer than the pixels"),
        ("set", {"values": {"crop": [0, 0, 9000, 10]}}, "reaches outside"),
        ("set", {"values": {"marker": {"diameter": -1}}}, "above 0"),
        ("set-cells", {"cells": [[20, 0]], "class": "red"}, "off the 20x20 grid"),
        ("set-cells", {"cells": [[1, 1]], "class": "mauve"}, "the profile lacks"),
        ("toggle-wall", {"cell": [0, 0], "side": "top"}, "the border"),
        ("add-class", {"name": "Red"}, "used twice"),
        ("add-class", {"name": " "}, "Give a name"),
        ("add-point", {"kind": "start", "x": -5, "y": 5}, "off the grid"),
        ("remove-point", {"kind": "start", "name": "Z"}, "No start is named Z"),
        ("toggle-wall", {"cell": [1, 1], "side": "top", "grid": [9, 9, 0, 0, 480, 480]}, "changed"),
        ("load-points", {"name": "p.csv", "data": "%%"}, "base64"),
        ("load-manual", as_upload("m.csv", b"0,1\n0,9\n") | {"severity": False}, "m.csv has"),
        ("dance", {}, "must be"),
    ],
)
def test_a_bad_change_is_explained_and_changes_nothing(tab, action, details, said):
    before = tab.session.revision, tab.session.work
    assert said in tab.refused(action, **details)
    assert (tab.session.revision, tab.session.work) == before


def test_corrections_and_points_keep_their_place_on_another_grid(tab):
    do_some_work(tab)
    tab.do("set", values={"grid": [40, 40]})
    assert tab.session.result.severity[18:20, 18:20].tolist() == [[4, 4], [4, 4]]
    assert [pin["cell"] for pin in tab.parts["routing"]["pins"]] == [[1, 1], [39, 39], [1, 39]]
    assert "another grid" in " ".join(tab.parts["summary"]["warnings"])

    tab.do("set", values={"grid": [10, 10], "crop": [10 * CELL] * 4})
    warnings = " ".join(tab.parts["summary"]["warnings"])
    assert "kept but not routed: A." in warnings and "not applied" in warnings
    tab.do("set", values={"grid": [20, 20], "crop": None})
    assert tab.session.result.severity[9, 9] == 4 and len(tab.session.result.routes) == 1


def test_a_correction_that_hides_damage_is_pointed_out(tab):
    tab.do("set-cells", cells=[[10, 10]], **{"class": "green"})
    assert "open 1 cell in which damage" in " ".join(tab.parts["summary"]["warnings"])


def test_a_manual_matrix_is_compared_after_every_change(tab):
    manual = tab.session.result.matrix.copy()
    manual[8, 8] = 4
    tab.do("load-manual", severity=False, **as_upload("m.csv", matrix_csv(manual)))
    assert [8, 8] in tab.parts["comparison"]["dangerous"] and not tab.session.unsaved
    tab.do("set-cells", cells=[[8, 8]], **{"class": "red"})
    assert tab.parts["comparison"]["differing"] == 0
    tab.do("set", values={"grid": [10, 12]})
    assert "10 and 12" in tab.parts["comparison"]["problem"]


def test_the_shown_command_repeats_what_was_saved(tab, out, tmp_path):
    do_some_work(tab)
    command = shlex.split(tab.save()["status"]["command"])
    again = tmp_path / "again"
    assert CliRunner().invoke(app, [*command[1:-1], str(again)]).exit_code == 0
    names = {path.name for path in again.iterdir()}
    assert {path.name for path in out.iterdir()} - names == {"points.csv", "review.json"}
    for name in ("matrix.csv", "severity.csv", "maze.csv", "dots.csv", "places.csv"):
        assert (again / name).read_bytes() == (out / name).read_bytes()
    assert read_matrix(out / "matrix.csv")[0, 4] == 1

    assert CliRunner().invoke(app, command[1:]).exit_code == 0
    tab.do("undo")
    assert tab.save()["status"]["saved"]


def test_saved_work_is_picked_up_as_it_was(tab, image, out):
    do_some_work(tab)
    tab.do("set", values={"grid": [10, 10]})
    tab.save()
    session = reopen(image, out)  # The same --grid as before must not undo the change of grid.
    assert session.work == tab.session.work and session.state({})["status"]["saved"]
    assert "2 corrections and 3 points" in session.notices[0]

    other = Given(lambda settings: replace(settings, grid=(30, 30)), [Point("", "start", (1, 1))])
    session = reopen(image, out, other)
    assert session.result.grid.shape == (30, 30) and len(session.work.pins) == 1
    assert session.unsaved and len(session.work.corrections) == 2
    assert reopen(image, out, fresh=True).work.pins == ()


def test_withdrawn_work_does_not_come_back(tab, image, out):
    tab.do("set-cells", cells=[[9, 9]], **{"class": "red"})
    tab.do("add-point", kind="start", **middle(0, 0))
    tab.save()
    tab.do("withdraw", index=0)
    tab.do("remove-point", kind="start", name="A")
    assert "--points" not in tab.save()["status"]["command"]
    assert json.loads((out / "corrections.json").read_text())["layers"] == []
    assert reopen(image, out).work == tab.session.work


def test_unsaved_work_outlives_the_server(tab, image, out):
    do_some_work(tab)
    session = reopen(image, out)
    assert session.work == tab.session.work and session.unsaved
    assert "never saved" in " ".join(session.notices)
    tab.save()
    assert not (out / "review-draft.json").exists()


def test_files_edited_between_runs_take_effect(tab, image, out):
    do_some_work(tab)
    tab.save()
    profile = out / "profile.toml"
    profile.write_text(profile.read_text().replace('"enclose"', '"solid"'))
    (out / "points.csv").write_text("name,kind,row,col\nCamp,start,0,5\n")
    session = reopen(image, out)
    assert session.result.profile.walls == "solid" and session.unsaved
    assert [pin.name for pin in session.work.pins] == ["2", "Camp"]


def test_what_extract_wrote_is_picked_up(image, out):
    flags = ["--grid", "10", "--start", "Camp=0,0", "--facility", "9,9", "--out", str(out)]
    CliRunner().invoke(app, ["extract", str(image), *flags])
    session = reopen(image, out, Given())
    assert np.array_equal(session.result.matrix, read_matrix(out / "matrix.csv"))
    assert [pin.name for pin in session.work.pins] == ["Camp", "1"]
    session.save(session.revision)


def test_work_on_another_picture_is_neither_used_nor_lost(tab, image, out, tmp_path):
    do_some_work(tab)
    tab.save()
    tab.do("undo")
    other = tmp_path / "other.png"
    Image.fromarray(draw(planted().T)).save(other)
    with reviewing(other, out) as second:
        assert second.session.work.pins == () and "another picture" in second.session.notices[0]
        second.do("add-point", kind="start", **middle(1, 1))
        assert "review.json" in " ".join(second.call("save", overwrite=False).json()["clashes"])
    assert len(list(out.glob("review-draft*.json"))) == 2
    assert len(reopen(other, out).work.pins) == 1
    assert len(reopen(image, out).work.pins) == 3


@pytest.mark.parametrize("content", ["{", '{"format": 2}', '{"format": 1, "given": 3}'])
def test_unreadable_earlier_work_names_the_way_round_it(image, out, content):
    out.mkdir()
    (out / "review.json").write_text(content)
    with pytest.raises(ImgmazeError, match=r"review\.json.*--fresh"):
        reopen(image, out)


def test_save_asks_before_replacing_edited_files(tab, out):
    tab.save()
    for name in ("matrix.csv", "profile.toml"):
        (out / name).write_text("mine")
    answer = tab.call("save", overwrite=False)
    assert answer.status_code == 409 and len(answer.json()["clashes"]) == 2
    assert (out / "matrix.csv").read_text() == "mine"
    tab.save(overwrite=True)
    assert read_profile(out / "profile.toml") == tab.session.result.profile


def test_two_servers_do_not_overwrite_each_other_unasked(tab, image, out):
    with reviewing(image, out) as second:
        do_some_work(second)
        second.save()
    assert "review.json holds work" in tab.call("save", overwrite=False).json()["clashes"][0]


def test_a_tab_that_is_behind_is_refused(tab):
    behind = tab.revision
    tab.do("set", values={"solver": "astar"})
    for name, body in (("change", {"change": {"do": "undo"}}), ("save", {"overwrite": True})):
        answer = tab.call(name, revision=behind, **body)
        assert answer.status_code == 409 and answer.json()["stale"]
    assert tab.session.work.settings.solver == "astar"


def test_a_draft_that_cannot_be_kept_is_reported(tab, out):
    out.write_text("in the way")
    assert "cannot be kept" in tab.do("set", values={"seed": 3})["status"]["trouble"]


def test_a_large_map_is_sent_reduced_and_in_detail(tab, monkeypatch, tmp_path):
    def picture(path):
        (tmp_path / "got.png").write_bytes(tab.client.get(path).content)
        with Image.open(tmp_path / "got.png") as got:
            return np.array(got)

    monkeypatch.setattr(pictures, "LONGEST_SIDE", 120)
    assert picture("/map.png").shape == picture("/masks.png").shape == (120, 120, 3)
    whole = tab.session.result.source.image
    assert np.array_equal(picture("/map.png?box=200,220,100,50"), whole[220:270, 200:300])
    assert len(np.unique(picture("/masks.png").reshape(-1, 3), axis=0)) == 5
    assert tab.client.get("/map.png?box=900,900,5,5").status_code == 400


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "maps.example"},
        {"Host": "localhost.maps.example"},
        {"Host": "localhost:80@maps.example"},
        {"Origin": "https://maps.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(tab, headers):
    assert tab.client.get("/map.png", headers=headers).status_code == 403
    assert tab.client.post("/api/state", json={}, headers=headers).status_code == 403


def test_only_the_pages_own_files_are_served(tab):
    for path in STATIC.rglob("*.js"):
        answer = tab.client.get(f"/{path.relative_to(STATIC).as_posix()}")
        assert answer.content == path.read_bytes()
    assert "default-src 'none'" in tab.client.get("/").headers["Content-Security-Policy"]
    for path in ("/../app.py", "/%2e%2e/app.py", "/map/../../app.py", "/matrix.csv", "/map"):
        connection = http.client.HTTPConnection("127.0.0.1", tab.port)
        connection.request("GET", path)
        assert connection.getresponse().status == 404
        connection.close()


def test_the_page_cannot_name_a_file(tab, image, tmp_path):
    for key in ("mask", "control_points", "world_file"):
        assert f"unknown key values.{key}" in tab.refused("set", values={key: str(image)})
    (tmp_path / "mine.toml").write_text("grid = 5")
    assert "must be" in tab.refused("preset", name=str(tmp_path / "mine"))


def test_requests_are_limited_in_size_and_kind(tab):
    as_json = {"Content-Type": "application/json"}
    too_much = b" " * (MAX_REQUEST_BYTES + 1)
    for content in (too_much, iter([too_much])):
        assert tab.client.post("/api/state", content=content, headers=as_json).status_code == 413
    assert tab.client.post("/api/state", content=b"{}").status_code == 415
    for content in (b"", b"[1]", b"[" * 100_000, b'{"revision": "x", "change": 1}'):
        assert tab.client.post("/api/change", content=content, headers=as_json).status_code == 400


def test_it_listens_on_loopback_only(tab):
    assert tab.listener.getsockname()[0] == "127.0.0.1"


def test_a_busy_port_and_a_missing_map_get_a_sentence(image, out):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        result = CliRunner().invoke(app, ["review", str(image), "--port", port, "--out", str(out)])
    assert result.exit_code == 1 and f"Port {port} is in use" in result.stderr
    result = CliRunner().invoke(app, ["review", "nowhere.png", "--port", "0", "--out", str(out)])
    assert result.exit_code == 1 and "nowhere.png" in result.stderr and not out.exists()


def test_stopping_the_command_keeps_unsaved_work_and_says_so(image, out):
    with run_review(image, "--out", out, "--grid", "20", "--start", "Camp=0,0") as (tab, ending):
        tab.do("set-cells", cells=[[9, 9]], **{"class": "red"})
    assert ending.code == 0 and "review-draft.json" in ending.stderr
    session = reopen(image, out, Given())
    assert session.result.severity[9, 9] == 4 and session.work.pins[0].name == "Camp"


def test_a_plain_extract_does_not_undo_saved_tuning(tab, image, out):
    do_some_work(tab)
    tab.save()
    saved = (out / "profile.toml").read_bytes()
    with pytest.raises(ImgmazeError, match=r"profile\.toml holds someone's own changes"):
        extract(image, profile=Profile(grid=(20, 20))).save(out)
    assert (out / "profile.toml").read_bytes() == saved
