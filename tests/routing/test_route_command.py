"""`imgmaze route`, through the command line."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from imgmaze.cli import app

TOWN = "0,0,0,4,0,5\n0,3,1,0,0,0\n0,2,0,4,0,0\n"
ISLAND = "0,0,4,0,5\n"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("town.csv").write_text(TOWN)
    Path("island.csv").write_text(ISLAND)


def run(line, code=0):
    result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def report(line, code=0):
    return json.loads(run(f"{line} --json", code).stdout)


def moves(found):
    return {(route["start"], route["facility"]): route["moves"] for route in found["routes"]}


@pytest.fixture(scope="module")
def extraction(tmp_path_factory, fixtures):
    """The fixture map's results with solid walls, so that its 4s are both water and damage."""
    folder = tmp_path_factory.mktemp("extracted")
    for name in ("damage_map.png", "points.csv"):
        shutil.copy(fixtures / name, folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        run("extract damage_map.png --walls solid --crop 0,0,1100,900 --points points.csv -o e")
    return folder


@pytest.fixture
def extracted(extraction, in_a_scratch_folder):
    shutil.copytree(extraction, Path(), dirs_exist_ok=True)
    return json.loads(Path("e/report.json").read_text())


def damaged_cell():
    severity, water = (np.loadtxt(f"e/{n}.csv", delimiter=",") for n in ("severity", "water"))
    return np.argwhere((severity == 4) & (water == 0))[0].tolist()


def test_the_tables_reach_the_terminal_the_csv_and_the_report():
    result = run("route town.csv --start 0,0 --start Mill=2,5 --facility Clinic=2,0")
    lines = [line.split() for line in result.stdout.splitlines()]
    assert ["start", "Clinic", "1", "closest", "facility"] in lines
    assert ["A", "2", "7", "2", "Clinic"] in lines
    assert "Time taken (ms)" not in result.stdout
    assert "Time taken (ms)" in run("route town.csv --start 0,0 --verbose -o timed").stdout

    folder = Path("town_imgmaze")
    first, second = csv.DictReader((folder / "routes.csv").read_text().splitlines())
    assert list(first.values())[:6] == ["A", "2", "7", "2", "Clinic", ""]
    assert (second["closest_facility"], second["closest_moves"]) == ("1", "2")
    assert float(first["ms_to_closest"]) == float(first["ms_to_Clinic"]) > 0
    saved = json.loads((folder / "report.json").read_text())
    assert saved["format"] == 1
    assert saved["routes"][0]["path"] == [[0, 0], [1, 0], [2, 0]]
    assert [route["nearest"] for route in saved["routes"]] == [True, False, False, True]
    assert (folder / "reach_moves.csv").read_text().splitlines()[1] == "1,-1,3,3,2,1"
    assert (folder / "reach_facility.csv").read_text().splitlines()[1] == "1,0,1,2,2,2"
    for view in ("walls", "maze", "fill", "reach"):
        with Image.open(folder / f"{view}.png") as picture:
            assert picture.width > 400


def test_the_saved_maze_and_places_route_the_same_and_warn_of_invented_walls():
    np.savetxt("open.csv", np.zeros((12, 12)), "%d", ",")
    first = report("route open.csv --start 0,0 --facility 9,9 --completion paper --seed 3 -o a")
    again = report("route a/maze.csv --points a/places.csv --completion none --solver astar -o b")
    assert moves(again) == moves(first)
    assert first["routes"][0]["detour"] > 0
    assert "invented walls now count as observed" in again["warnings"][0]


def test_a_cut_off_start_is_moved_or_with_no_snap_exits_3_with_all_files():
    assert "its routes begin at 0,3" in run("route island.csv --start 0,0").stderr
    refused = report("route island.csv --start 0,0 --no-snap -o out", code=3)
    assert (refused["routes"][0]["moves"], refused["stranded"]) == (None, ["A"])
    assert "reaches no facility" in Path("out/routes.csv").read_text()
    assert Path("out/fill.png").exists()


def test_a_way_out_is_listed_as_work_and_not_as_a_route():
    result = run("route town.csv --start 1,1 --no-snap -o out", code=3)
    assert "not passable until cleared" in result.stdout
    assert Path("out/to_clear.csv").read_text().splitlines()[1] == "A,1,cell,1,1,,"
    assert json.loads(Path("out/report.json").read_text())["routes"][0]["path"] == []


def test_starts_without_a_facility_exit_3():
    Path("bare.csv").write_text("0,0\n0,0\n")
    assert "no facility to route to" in run("route bare.csv --start 0,0", code=3).stderr


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("missing.csv", 1, "missing.csv"),
        ("town.csv --start 3,0", 1, "off the 3x6 grid"),
        ("town.csv --start X=0,0 --start X=0,1", 1, "named 'X'"),
        ("town.csv --start 0,0 --fill Z", 1, "No start is named 'Z'"),
        ("town.csv --severity island.csv", 1, "island.csv"),
        ("town.csv --start 0.5,1", 2, "ROW,COL"),
        ("town.csv --solver dfs", 2, "astar"),
        ("town.csv --crop 0,0,5,5", 2, "--image"),
    ],
)
def test_bad_input_leaves_nothing(line, code, message):
    assert message in run(f"route {line} -o out", code).stderr
    assert not Path("out").exists()


def test_flags_overrule_a_profile():
    Path("p.toml").write_text('format = 1\ncompletion = "paper"\nseed = 4\nsnap = false\n')
    maze = report("route town.csv --profile p.toml --seed 0")["maze"]
    assert (maze["completion"], maze["seed"], maze["snap"]) == ("paper", 0, False)


def test_an_edited_result_is_not_replaced_unasked():
    run("route town.csv -o out")
    Path("out/maze.csv").write_text("mine")
    assert "--overwrite" in run("route town.csv -o out", code=1).stderr
    run("route town.csv -o out --overwrite")


def test_pixels_are_placed_by_the_image_and_crop():
    Image.new("RGB", (100, 60), "white").save("map.png")
    Path("xy.csv").write_text("name,kind,x,y\nS,start,45,55\n")
    for crop, cell in (("", [2, 2]), ("--crop 40,30,60,30", [2, 0])):
        found = report(f"route town.csv --points xy.csv --image map.png {crop}")
        assert found["starts"][0]["given"] == cell


def test_route_repeats_what_extract_found(extracted):
    again = report("route e/matrix.csv --points points.csv --image damage_map.png")
    for found in (again, extracted):
        for route in found["routes"]:
            del route["milliseconds"]
    assert len(again["routes"]) == 30
    assert (again["routes"], again["reach"]) == (extracted["routes"], extracted["reach"])
    assert again["grid"]["extent"] == {"x": 0, "y": 0, "width": 1100, "height": 900}
    assert Path("matrix_imgmaze/maze.csv").read_bytes() == Path("e/maze.csv").read_bytes()


def test_a_4_is_rubble_only_beside_extracts_untouched_results(extracted):
    row, col = damaged_cell()
    line = f"route e/matrix.csv --start {row},{col}"
    assert "severity.csv" in run(line).stdout
    assert report(line)["ways_out"][0]["cells_to_clear"][0] == [row, col]
    assert report(f"{line} --bare")["ways_out"] == []

    matrix = Path("e/matrix.csv")
    matrix.write_text("4" + matrix.read_text()[1:])
    edited = report(line)
    assert edited["ways_out"] == []
    assert edited["routes"][0]["cells"] is not None


def test_what_does_not_belong_beside_a_matrix_is_refused_or_left_out(extracted):
    Image.new("RGB", (2000, 2000)).save("other.png")
    assert "2000x2000" in run("route e/matrix.csv --image other.png", code=1).stderr
    assert "classes, not wall codes" in run("route e/severity.csv", code=1).stderr
    Path("e/severity.csv").write_text("1,1\n")
    found = report("route e/matrix.csv --start 0,0")
    assert found["routes"][0]["cells"] is None
    assert "severity.csv is not as imgmaze wrote it" in found["warnings"][0]
    Path("e/matrix.csv").write_text(TOWN)
    assert report("route e/matrix.csv")["sources"] == {}


def test_a_facility_dropped_from_the_points_but_left_in_the_matrix_is_reported(extraction):
    lines = (extraction / "points.csv").read_text().splitlines()
    Path("fewer.csv").write_text("\n".join(line for line in lines if "General" not in line))
    (warning,) = report(f"route {extraction}/e/matrix.csv --points fewer.csv")["warnings"][:1]
    assert "still has a 5 for 1 other place" in warning
    whole = report(f"route {extraction}/e/matrix.csv --points {extraction}/points.csv")
    assert not any("still has a 5" in warning for warning in whole["warnings"])


def test_routes_do_not_outlive_the_matrix_that_they_share_a_folder_with(extraction):
    shutil.copytree(extraction / "e", "z")
    assert "overlay.png is not redrawn" in run("route z/matrix.csv --start 1,1 -o z").stderr
    assert Path("z/routes.csv").exists()
    run(f"extract {extraction}/damage_map.png --crop 0,0,300,300 -o z")
    assert not [*Path("z").glob("route*"), *Path("z").glob("fill*"), *Path("z").glob("places*")]


def test_a_moved_start_is_told_how_far():
    assert "3 cells away" in run("route island.csv --start 0,0").stderr
