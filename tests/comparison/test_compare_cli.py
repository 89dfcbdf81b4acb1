import csv
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from imgmaze.cli import app
from imgmaze.comparison import compare
from imgmaze.io.tables.matrices import read_matrix
from imgmaze.render.differences import BY_HAND


def run(*arguments):
    return CliRunner().invoke(
        app, [str(argument) for argument in arguments], catch_exceptions=False
    )


@pytest.fixture
def pair(tmp_path, monkeypatch):
    """One cell in twenty differs."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "auto.csv").write_text("0,0,0,0,0\n" * 4)
    (tmp_path / "hand.txt").write_text("By hand\n00000\n00400\n00000\n00000\n", "utf-16")
    return "auto.csv", "hand.txt"


@pytest.fixture(scope="module")
def cropped(tmp_path_factory, fixtures):
    folder = tmp_path_factory.mktemp("cropped")
    done = run(
        "extract",
        fixtures / "damage_map.png",
        "--crop",
        "300,100,400,300",
        "--grid",
        "15x20",
        "--out",
        folder,
    )
    assert done.exit_code == 0
    return folder


def test_the_command_prints_a_summary_and_writes_its_files(pair, tmp_path):
    command = [
        sys.executable,
        "-m",
        "imgmaze",
        "compare",
        *pair,
        "--start",
        "1,0",
        "--facility",
        "1,4",
    ]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Agreement 95.0%" in done.stdout
    assert "the automatic route is barred in the manual grid at cell 1,2" in done.stdout
    written = {path.name for path in (tmp_path / "auto_vs_hand_imgmaze").glob("[!.]*")}
    assert written == {"differences.png", "differences.csv", "route_changes.csv", "report.json"}


@pytest.mark.parametrize(
    ("least", "code"), [("0.95", 0), ("95%", 0), ("0.951", 4), ("95", 2), ("nan", 2), ("most", 2)]
)
def test_fail_under(pair, least, code):
    done = run("compare", *pair, "--fail-under", least, "--json")
    assert done.exit_code == code
    if code != 2:
        assert json.loads(done.stdout)["agreement"] == 0.95


def test_a_start_with_no_route_exits_3_with_all_outputs(pair, tmp_path):
    done = run("compare", *pair, "--start", "1,2", "--facility", "0,0", "--no-snap", "--out", "o")
    assert done.exit_code == 3
    assert json.loads((tmp_path / "o/report.json").read_text())["stranded"] == ["A"]


def test_bad_input_leaves_nothing(pair, tmp_path):
    (tmp_path / "hand.txt").write_text("0,0\n0,0\n")
    done = run("compare", *pair, "--out", "o")
    assert done.exit_code == 1
    assert "auto.csv is 4x5 (rows x columns) but hand.txt is 2x2" in done.stderr
    assert not (tmp_path / "o").exists()


def test_a_rerun_replaces_its_own_files_but_not_the_report_of_extract(pair, cropped):
    assert [run("compare", *pair).exit_code for _ in range(2)] == [0, 0]
    before = (cropped / "report.json").read_bytes()
    done = run("compare", *pair, "--out", cropped)
    assert done.exit_code == 1 and "--overwrite" in done.stderr
    assert (cropped / "report.json").read_bytes() == before


def test_the_grid_lies_where_extract_put_it(cropped, fixtures, tmp_path):
    auto, image = cropped / "matrix.csv", fixtures / "damage_map.png"
    manual = read_matrix(auto)
    manual[0, 0] = 4
    (tmp_path / "p.csv").write_text("kind,x,y\nstart,301,101\nfacility,699,399\n")
    found = compare(auto, manual, image=image, points=tmp_path / "p.csv")
    assert found.grid.extent == (300, 100, 400, 300)
    assert found.routes.auto.facilities[0].given == (14, 19)

    loose = tmp_path / "matrix.csv"
    shutil.copy(auto, loose)
    told = compare(loose, manual, image=image, crop=(300, 100, 400, 300))
    assert (told.picture() == compare(auto, manual, image=image).picture()).all()
    shutil.copy(cropped / "report.json", tmp_path)
    assert "give the same --crop" in compare(loose, manual, image=image).warnings[0]


def test_another_map_is_refused(cropped, tmp_path):
    Image.new("RGB", (800, 600)).save(tmp_path / "other.png")
    auto = cropped / "matrix.csv"
    done = run("compare", auto, auto, "--image", tmp_path / "other.png", "--out", tmp_path / "o")
    assert done.exit_code == 1 and "800x600" in done.stderr and "1120x910" in done.stderr


def test_a_severity_grid_without_the_flag_is_warned_of(cropped, tmp_path):
    grids = [
        "compare",
        cropped / "severity.csv",
        cropped / "severity.csv",
        "--json",
        "--out",
        tmp_path,
    ]
    assert "add --severity" in run(*grids).stderr
    report = json.loads(run(*grids, "--severity").stdout)
    assert (report["kind"], report["agreement"], report["warnings"]) == ("severity", 1, [])


def test_the_picture_marks_a_dangerous_cell_where_it_is():
    def marked(cell):
        manual = np.zeros((10, 10), np.uint8)
        manual[cell] = 4
        ground = compare(manual * 0, manual).picture()[:, :660]
        return np.argwhere((ground == BY_HAND).all(axis=2)).min(axis=0)

    assert (marked((6, 3)) - marked((2, 2))).tolist() == [4 * 60, 60]


def test_the_fixture_s_slips_are_found(fixtures, tmp_path):
    run("extract", fixtures / "damage_map.png", "--out", tmp_path)
    differing = compare(tmp_path / "matrix.csv", fixtures / "manual_matrix.csv").differences
    with (fixtures / "manual_slips.csv").open() as file:
        slips = list(csv.DictReader(file))
    assert slips
    for slip in slips:
        kind = differing.dangerous if slip["slip"].startswith("yellow") else differing.overcautious
        assert kind[int(slip["row"]), int(slip["col"])], slip


def test_routes_on_severity_grids_avoid_the_water_that_extract_found(cropped):
    grades, water = cropped / "severity.csv", read_matrix(cropped / "water.csv") > 0
    ends = {"starts": [(0, 0)], "facilities": [(0, 19)], "severity": True}
    assert water.any()
    assert (compare(grades, grades, **ends).routes.manual.maze.observed[water] == 4).all()
    bare = read_matrix(grades)
    assert "shows no water" in compare(bare, bare, **ends).warnings[0]


def test_swapped_files_and_a_completed_maze_are_noticed(cropped, tmp_path):
    typed = tmp_path / "typed.csv"
    typed.write_bytes((cropped / "matrix.csv").read_bytes())
    assert compare(cropped / "matrix.csv", typed).warnings == ()
    assert "give it second" in compare(typed, cropped / "matrix.csv").warnings[0]
    assert any("completed maze" in text for text in compare(cropped / "maze.csv", typed).warnings)
