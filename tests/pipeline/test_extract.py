"""The whole job, through the library and the command."""

import csv
import json
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from imgmaze.cli import app
from imgmaze.core.corrections import Corrections
from imgmaze.core.grid import Rect
from imgmaze.pipeline import Extractor, extract, extract_many
from imgmaze.pipeline.batch import folder_names
from imgmaze.version import __version__
from tests.dot_maps import PROFILE, draw, planted

ALWAYS = {"matrix.csv", "severity.csv", "dots.csv", "profile.toml", "report.json", "overlay.png"}


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(draw(planted())).save("map.png")


def run(line):
    return CliRunner().invoke(app, ["extract", *line.split()], catch_exceptions=False)


def grid_of(path):
    return np.loadtxt(path, delimiter=",", dtype=int, ndmin=2)


def rows_of(path):
    with Path(path).open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def names_in(folder):
    return {path.name for path in Path(folder).iterdir()}


def test_the_command_writes_every_file_with_no_settings():
    done = run("map.png --grid 20 --water none --start Home=0,0 --facility 19,19")
    assert done.exit_code == 0
    assert names_in("map_imgmaze") >= ALWAYS | {"maze.png", "routes.csv", "checks.csv"}
    assert np.array_equal(grid_of("map_imgmaze/severity.csv"), planted())
    assert grid_of("map_imgmaze/matrix.csv")[19, 19] == 5
    dots = rows_of("map_imgmaze/dots.csv")
    assert list(dots[0])[:5] == ["x", "y", "class", "row", "col"]
    assert all(int(float(dot["y"]) // 24) == int(dot["row"]) for dot in dots)
    report = json.loads(Path("map_imgmaze/report.json").read_text())
    assert report["format"] == 1
    assert report["counts"]["blocked"] == (planted() >= 3).sum()
    assert report["counts"]["unsurveyed"] == (planted() == 0).sum()
    assert (report["routes"][0]["start"], report["routes"][0]["moves"]) == ("Home", 38)
    assert f"{len(dots)} dots" in done.stdout and "map_imgmaze" in done.stdout


def test_the_saved_profile_repeats_the_run():
    flags = "--cell-size 25 --crop 10,10,460,440 --ignore 0,0,99,99 --walls edge --seed 4"
    assert run(f"map.png --out a {flags}").exit_code == 0
    assert run("map.png --out b --profile a/profile.toml").exit_code == 0
    for name in ("matrix.csv", "dots.csv", "profile.toml", "maze.csv", "checks.csv"):
        assert Path("a", name).read_bytes() == Path("b", name).read_bytes()
    assert grid_of("a/matrix.csv").shape == (18, 19)
    assert not grid_of("a/severity.csv")[:3, :3].any()

    Image.fromarray(draw(planted().T)).save("other.png")
    other = run("other.png --profile a/profile.toml --grid 9")
    assert "saved from another picture" in other.stderr
    assert grid_of("other_imgmaze/matrix.csv").shape == (9, 9)


def test_json_stands_alone_on_stdout_and_a_blank_map_is_a_warning():
    Image.new("RGB", (200, 200), "#eee8dd").save("blank.png")
    done = run("blank.png --json")
    assert done.exit_code == 0
    assert json.loads(done.stdout) == json.loads(Path("blank_imgmaze/report.json").read_text())
    assert "Warning" in done.stderr


def test_a_stranded_start_exits_3_with_everything_written():
    assert run("map.png --grid 20 --start 10,10 --facility 0,0 --no-snap").exit_code == 3
    assert names_in("map_imgmaze") >= ALWAYS


def test_a_mask_closes_cells():
    mask = np.full((480, 480), 255, np.uint8)
    mask[:48] = 0
    Image.fromarray(mask).save("mask.png")
    assert run("map.png --grid 20 --mask mask.png --water none").exit_code == 0
    assert (grid_of("map_imgmaze/matrix.csv") == 4).sum(axis=1).tolist() == [20, 20] + [0] * 18


def test_edits_are_kept_until_overwrite():
    run("map.png --start 0,0 --facility 0,9")
    Path("map_imgmaze/matrix.csv").write_text("0")
    refused = run("map.png")
    assert refused.exit_code == 1 and "--overwrite" in refused.stderr
    assert run("map.png --overwrite").exit_code == 0
    assert "routes.csv" not in names_in("map_imgmaze")


def test_a_profile_and_corrections_edited_in_place_are_used_and_kept():
    extract("map.png", profile=PROFILE, corrections=Corrections((480, 480))).save("out")
    profile, corrections = Path("out/profile.toml"), Path("out/corrections.json")
    profile.write_text(profile.read_text().replace('"enclose"', '"solid" # mine'))
    grid = {"rows": 20, "cols": 20, "extent": [0, 0, 480, 480]}
    layers = [{"grid": grid, "edits": [{"cell": [0, 0], "class": "red"}]}]
    corrections.write_text(json.dumps(json.loads(corrections.read_text()) | {"layers": layers}))
    typed = profile.read_text(), corrections.read_text()

    for _ in range(2):
        assert run(f"map.png -o out --profile {profile} --corrections {corrections}").exit_code == 0
    assert grid_of("out/matrix.csv")[0, 0] == 4
    assert "own changes" in run(f"map.png -o out --profile {profile} --seed 1").stderr
    Path("other.json").write_text(typed[1].replace("red", "green"))
    assert run(f"map.png -o out --profile {profile} --corrections other.json").exit_code == 1
    assert "not applied" in run(f"map.png -o out --profile {profile}").stderr
    assert (profile.read_text(), corrections.read_text()) == typed


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("missing.png", 1, "missing.png does not exist"),
        ("map.png --grid 500", 1, "finer than the pixels"),
        ("map.png --grid 99999", 1, "at most 4096"),
        ("map.png --start 70,0", 1, "off the 70x70 grid"),
        ("map.png --crop 400,0,100,100", 1, "reaches outside map.png"),
        ("map.png --cell-size 5m", 1, "metres needs"),
        ("map.png --mask missing.png", 1, "missing.png does not exist"),
        ("map.png --corrections map.png", 1, "map.png"),
        ("map.png --page 2", 1, "no page 2"),
        ("map.png --out map.png", 1, "not a folder"),
        ("map.png --grid 7y7", 2, "like 70 or 50x80"),
        ("map.png --ignore 1,2,3", 2, "X,Y,WIDTH,HEIGHT"),
        ("map.png --water wet", 2, "not a colour"),
        ("map.png --grid 9 --cell-size 9", 2, "not both"),
    ],
)
def test_bad_input_gets_a_sentence_and_leaves_nothing(line, code, message):
    done = run(line)
    assert done.exit_code == code
    assert message in done.stderr
    assert code == 2 or done.stderr.count("\n") == 1
    assert names_in(".") == {"map.png"}


def test_geo_files_and_cells_in_metres():
    pytest.importorskip("rasterio")
    geo = "--bounds 10,60,10.02,60.01 --cell-size 100m --start 0,0 --facility 0,9"
    assert run(f"map.png --out a {geo}").exit_code == 0
    wanted = {"dots.geojson", "blocked.geojson", "routes.geojson", "routes.gpx", "matrix.tif"}
    assert names_in("a") >= wanted
    report = json.loads(Path("a/report.json").read_text())
    assert report["grid"]["cell_metres"] == pytest.approx([100, 100], rel=0.002)
    dot = rows_of("a/dots.csv")[0]
    assert float(dot["lon"]) == pytest.approx(10 + 0.02 * float(dot["x"]) / 480, abs=1e-6)
    run("map.png --out b --profile a/profile.toml")
    assert Path("a/dots.geojson").read_bytes() == Path("b/dots.geojson").read_bytes()


def test_names_are_shown_and_never_obeyed():
    done = run("map.png --grid 20 --start \x1b[2J[b]=0,0 --facility 0,5")
    assert "\\x1b[2J[b]" in done.stdout and "\x1b" not in done.stdout
    result = extract("map.png", profile=PROFILE, starts={"<b>": (0, 0)}, facilities=[(0, 5)])
    assert "&lt;b&gt;" in result._repr_html_()


def test_an_array_gives_what_its_file_gives():
    image = draw(planted())
    from_array = extract(image, profile=PROFILE)
    assert np.array_equal(from_array.matrix, extract("map.png", profile=PROFILE).matrix)
    assert {path.name for path in from_array.save("out")} >= ALWAYS
    assert np.array_equal(image, draw(planted()))


def test_a_kept_extractor_reads_pixels_only_when_it_must(monkeypatch):
    extractor, reads = Extractor("map.png", profile=PROFILE), []
    real = extractor.reader.read
    monkeypatch.setattr(extractor.reader, "read", lambda *args: reads.append(1) or real(*args))
    extractor.extract()
    coarse = extractor.extract(replace(PROFILE, grid=(10, 10), walls="solid"))
    assert (len(reads), coarse.profile.walls) == (1, "solid")
    assert np.array_equal(coarse.severity, planted().reshape(10, 2, 10, 2).max(axis=(1, 3)))
    hidden = extractor.extract(replace(PROFILE, ignore=(Rect(0, 0, 480, 240),)))
    assert len(reads) == 2 and not hidden.severity[:10].any()


def test_settings_that_can_do_nothing_are_pointed_out():
    harmless = tuple(replace(kind, blocks=False) for kind in PROFILE.classes)
    profile = replace(PROFILE, classes=harmless, ignore=(Rect(900, 0, 5, 5),))
    first, second = extract("map.png", profile=profile).warnings
    assert "No class" in first and "900,0,5,5 lies outside" in second


def test_a_batch_survives_a_bad_file_and_equal_stems():
    Path("maps").mkdir()
    for name in ("maps/a.png", "maps/A.bmp"):
        Image.open("map.png").save(name)
    Path("maps/bad.png").write_text("no picture")
    Path("maps/notes.txt").write_text("no map")
    done = run("maps --grid 20 --jobs 2")
    assert done.exit_code == 1 and "bad.png is not an image" in done.stderr
    summary = rows_of("maps_imgmaze/summary.csv")
    statuses = [("A_bmp", "done"), ("a_png", "done"), ("bad", "failed")]
    assert [(row["folder"], row["status"]) for row in summary] == statuses
    assert int(summary[0]["red_dots"]) == (planted() == 4).sum()
    assert np.array_equal(grid_of("maps_imgmaze/a_png/severity.csv"), planted())
    assert "bad" not in names_in("maps_imgmaze")


def test_a_batch_takes_any_executor_and_leaves_it_open():
    with ThreadPoolExecutor(2) as pool:
        items = extract_many(["gone.png", "map.png"], "out", profile=PROFILE, executor=pool)
        assert pool.submit(int).result() == 0
    assert "does not exist" in items[0].error
    assert items[1].counts["blocked"] == (planted() >= 3).sum()


def test_subfolders_never_collide():
    paths = ["x/m.png", "y/m.png", "z/x/m.png", "m.jpg", "n.png", "summary.csv.png", "...png"]
    names = ["x_m_png", "y_m_png", "x_m_png_2", "m_jpg", "n", "summary.csv_png", "map"]
    assert folder_names([Path(path) for path in paths])[:-1] == names[:-1]
    assert folder_names([Path("...png")])[0].strip(".")


def test_version_and_help_import_no_heavy_library():
    script = (
        "import sys; from imgmaze.cli import app; app(['--version'], standalone_mode=False); "
        "print([name for name in ('cv2', 'rich', 'scipy') if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == f"imgmaze {__version__}\n[]\n"
    assert "imgmaze extract map.png" in run("--help").stdout


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_mid_write_is_clean(stop):
    script = (
        "import os, signal; from imgmaze.cli import main; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); "
        f"os.fsync = lambda _: signal.raise_signal({int(stop)}); main()"
    )
    call = [sys.executable, "-c", script, "extract", "map.png"]
    done = subprocess.run(call, capture_output=True, text=True)
    assert done.returncode == 130
    assert "Interrupted" in done.stderr and "Traceback" not in done.stderr
    assert names_in(".") == {"map.png"}


def test_the_fixture_matches_its_truth(fixtures):
    result = extract(fixtures / "damage_map.png", points=fixtures / "points.csv")
    truth = np.zeros((70, 70), int)
    for dot in rows_of(fixtures / "damage_map_truth.csv"):
        cell = int(dot["row"]), int(dot["col"])
        truth[cell] = max(truth[cell], 1 + ["green", "yellow", "orange", "red"].index(dot["class"]))
    missed = {tuple(cell) for cell in np.argwhere((truth >= 3) & ~result.cells.blocked).tolist()}
    assert missed <= {check.cell for check in result.checks}
    assert (result.severity == truth).mean() > 0.99
    assert len(result.routing.closest) == 5
