"""Each reason is drawn on a map of its own, and its cure, pasted as it stands, settles it."""

import json
import shlex
import sys
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

import imgmaze
from imgmaze.cli import app
from imgmaze.core.profile import DEFAULT_CLASSES, Profile
from imgmaze.io.results.profiles import profile_toml
from imgmaze.vision import sheet as sheet_module
from imgmaze.vision.page import find_page
from tests.sheets import GRID, LEGEND, SPOTS, sheet

GREEN, YELLOW, ORANGE, RED = LEGEND.values()
PURPLE = "#8a1fb0"
COMMAND = "imgmaze extract 'my map.png' --grid 24x36 --out out"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command as a shell would, and returns its report with what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(command, code=0):
        monkeypatch.setattr(sys, "argv", shlex.split(command))
        done = CliRunner().invoke(app, sys.argv[1:], catch_exceptions=False)
        assert done.exit_code == code, done.output
        report = json.loads((tmp_path / "out" / "report.json").read_text(encoding="utf-8"))
        return report | {"printed": done.stdout, "warned": done.stderr}

    return run


def save(*arguments, **options):
    image, colours = sheet(*arguments, **options)
    Image.fromarray(image).save("my map.png")
    return colours


def cured(run, command, code):
    """The report after following the first reason's cure."""
    reason = run(command)["reasons"][0]
    assert reason["code"] == code
    after = run(reason["cure"])
    assert code not in [other["code"] for other in after["reasons"]]
    return after


def closed(colours):
    severity = np.loadtxt("out/severity.csv", delimiter=",")
    return {c for c, (x, y) in zip(colours, SPOTS, strict=True) if severity[y // 20, x // 20] > 2}


def test_a_good_sheet_leads_with_its_verdict_and_fits_a_screen(run):
    save("triangles")
    report = run(f"{COMMAND} --start 4,3 --facility 19,23 --require good")
    assert (report["verdict"], report["reasons"], report["warned"]) == ("good", [], "")
    lines = report["printed"].splitlines()
    assert lines[0].startswith("Verdict: good") and len(lines) <= 24
    assert all(words in report["printed"] for words in LEGEND)
    assert [(e["words"], e["blocks"]) for e in report["legend"]] == [
        (words, colour in (ORANGE, RED)) for words, colour in LEGEND.items()
    ]
    assert [kind["label"] for kind in report["classes"]] == list(LEGEND)


def test_symbols_that_nothing_names_are_unread_until_cured(run):
    colours = save("triangles", {}, [PURPLE])
    assert run(f"{COMMAND} --require good", code=4)["verdict"] == "unread"
    assert cured(run, COMMAND, "nothing-read")["verdict"] == "good"
    assert closed(colours) == {PURPLE}


def test_cures_add_up(run):
    colours = save("triangles", {}, [GREEN, RED, PURPLE])
    second = cured(run, COMMAND, "unexplained-paint")["reasons"][0]
    assert second["code"] == "meaning-assumed"
    assert run(second["cure"])["verdict"] == "good"
    assert closed(colours) == {RED, PURPLE}


def test_unknown_words_are_assumed_until_confirmed(run):
    colours = save("triangles", {"Alpha": GREEN, "Bravo": YELLOW, "Charlie": RED})
    assert cured(run, COMMAND, "meaning-assumed")["verdict"] == "good"
    assert closed(colours) == {RED}


def test_a_saved_guess_is_still_a_guess():
    image = sheet("triangles", {}, [GREEN, RED])[0]
    first = imgmaze.extract(image, profile=Profile(grid=GRID))
    assert first.verdict == imgmaze.extract(image, profile=first.profile).verdict == "check"


def test_a_blocking_entry_with_no_symbols(run):
    save("triangles", drawn=[GREEN, YELLOW, ORANGE])
    assert cured(run, COMMAND, "entry-not-found")["verdict"] == "good"


def test_a_legend_in_which_nothing_blocks(run):
    save("triangles", {"No damage": GREEN, "Minor damage": YELLOW})
    assert cured(run, COMMAND, "legend-partial")["verdict"] == "good"


def test_a_profile_that_leaves_destroyed_open(run, tmp_path):
    colours = save("triangles", {"Destroyed": GREEN, "Undamaged": PURPLE})
    classes = (replace(DEFAULT_CLASSES[0], colours=(GREEN,)), *DEFAULT_CLASSES[1:])
    (tmp_path / "old.toml").write_text(profile_toml(Profile(classes=classes)), encoding="utf-8")
    cured(run, f"{COMMAND} --profile old.toml", "left-open")
    assert closed(colours) == {GREEN}


def test_a_frame_in_doubt(run, monkeypatch):
    save("triangles")
    monkeypatch.setattr(sheet_module, "find_page", lambda *s: replace(find_page(*s), is_sure=False))
    assert cured(run, COMMAND, "frame-unsure")["verdict"] == "good"


def test_water_on_a_photograph_matters_once_there_is_a_route(run):
    photograph = np.random.default_rng(0).integers(50, 110, (400, 500, 3), dtype=np.uint8)
    save("triangles", basemap=photograph)
    assert run(COMMAND)["verdict"] == "good"
    later = imgmaze.route("out/matrix.csv", starts=[(4, 3)], facilities=[(19, 23)])
    assert [reason.code for reason in later.reasons] == ["water-unknown"]
    assert cured(run, f"{COMMAND} --start 4,3 --facility 19,23", "water-unknown")["routes"]


def test_words_that_fit_nothing_are_a_reason_that_lists_the_entries(run):
    save("triangles")
    (reason,) = run(f"{COMMAND} --blocks Flooded")["reasons"]
    assert reason["code"] == "unknown-words" and "Minor damage" in reason["text"]
