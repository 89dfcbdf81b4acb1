"""What was released keeps working. Add to these lists and to `stored/`; never take away."""

import inspect
import json
import shutil
from pathlib import Path

import pytest
from typer.main import get_command

import imgmaze
from imgmaze.cli import app
from imgmaze.grid import Grid, Rect

FORMAT_1 = Path(__file__).parent / "stored" / "format_1"
POINTS = {"starts": {"Depot": (1, 0)}, "facilities": {"Clinic": (0, 8)}}

ARGUMENTS = {
    "extract": "image profile starts facilities points corrections progress roads travel command",
    "extract_many": "images folder profile starts facilities points overwrite executor progress "
    "roads travel",
    "route": "matrix starts facilities points completion seed solver snap severity classes "
    "water dot_cells image grid georeference bare roads travel progress off_map masked shore "
    "reasons map_name",
    "compare": "auto manual severity starts facilities points snap image crop grid "
    "georeference profile",
    "tune": "image profile samples colours legend legend_names classes blocks tolerances "
    "manual severity manual_part progress",
    "read_profile": "source warn",
    "Profile": "classes marker legend water mask crop ignore grid cell_size rule walls "
    "unsurveyed completion seed solver snap page dpi crs bounds control_points "
    "world_file made_for page_layout frames blocks passable ocr_models",
    "DamageClass": "name colours tolerance blocks label assumed",
    "Marker": "diameter shape outline outline_width",
}
PLACE_FLAGS = "--start-at --facility-at --starts --facilities --roads --travel --require --verbose"
FLAGS = {
    "extract": "--out -o --profile --grid --cell-size --crop --ignore --legend --water "
    "--mask --rule --walls --unsurveyed --corrections --start --facility --points "
    "--completion --seed --solver --no-snap --page --dpi --crs --bounds "
    "--control-points --world-file --jobs -j --json --overwrite " + PLACE_FLAGS,
    "route": "--out -o --start --facility --points --completion --seed --solver --no-snap "
    "--fill --severity --bare --image --crop --crs --bounds --control-points "
    "--world-file --profile --json --overwrite " + PLACE_FLAGS,
    "compare": "--out -o --severity --fail-under --start --facility --points --no-snap "
    "--image --crop --crs --bounds --control-points --world-file --profile --json "
    "--overwrite",
    "tune": "--out -o --profile --sample --colour --color --legend --legend-names "
    "--classes --block --passable --tolerance --diameter --shape --manual "
    "--severity --manual-part --grid --crop --ignore --water --rule --walls "
    "--page --dpi --json --overwrite",
    "review": "--out -o --port --no-browser --fresh --profile --grid --cell-size --crop "
    "--ignore --mask --corrections --start --facility --points --page --dpi --crs "
    "--bounds --control-points --world-file",
}
READING_FLAGS = " --blocks --passable --page-layout --frame"
FLAGS["extract"] += READING_FLAGS + " --ocr-models"
FLAGS["review"] += (
    READING_FLAGS + " --start-at --facility-at --starts --facilities --roads --travel"
)
FLAGS["tune"] += READING_FLAGS + " --fresh"


@pytest.mark.parametrize("name", ARGUMENTS)
def test_exported_arguments_remain_in_order(name):
    released = ARGUMENTS[name].split()
    now = inspect.signature(getattr(imgmaze, name)).parameters
    assert [argument for argument in now if argument in released] == released


@pytest.mark.parametrize("name", imgmaze.__all__)
def test_every_export_can_be_imported(name):
    assert getattr(imgmaze, name)


@pytest.mark.parametrize("command", FLAGS)
def test_flags_remain(command):
    now = {flag for option in get_command(app).commands[command].params for flag in option.opts}
    assert set(FLAGS[command].split()) <= now


def test_a_format_1_profile_opens_whole():
    profile = imgmaze.read_profile(FORMAT_1 / "profile.toml")
    assert profile.classes[3] == imgmaze.DamageClass("red", ("#d7191b",), 12.9, True)
    assert profile.marker == imgmaze.Marker(7.0, "disc", "#605c33", 0.5)
    assert (profile.grid, profile.rule) == ((14, 14), "majority")
    assert profile.ignore == ((1000, 0, 120, 40),)


def test_format_1_corrections_are_applied(fixtures):
    stored = {"profile": FORMAT_1 / "profile.toml", "corrections": FORMAT_1 / "corrections.json"}
    result = imgmaze.extract(fixtures / "damage_map.png", **stored)
    assert (result.severity[0, 1], result.matrix[13, 13], result.matrix[12, 11]) == (3, 4, 1)


def test_a_format_1_matrix_and_report_route_as_they_did(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "run")
    routing = imgmaze.route(folder / "matrix.csv", **POINTS)
    (stored,) = json.loads((folder / "report.json").read_text(encoding="utf-8"))["routes"]
    assert routing.closest["Depot"].moves == stored["moves"] == 9
    assert routing.grid == Grid(14, 14, Rect(0, 0, 1120, 910))


def test_a_format_2_profile_opens_whole_and_reads_its_sheet(fixtures):
    profile = imgmaze.read_profile(FORMAT_1.with_name("format_2") / "profile.toml")
    assert (profile.passable, profile.page_layout) == (("Blocked road",), "auto")
    assert (profile.classes[3].label, profile.marker.shape) == ("Destroyed", "any")
    result = imgmaze.extract(fixtures / "damage_sheet.png", profile=profile)
    assert result.frames == profile.frames and result.profile.classes == profile.classes
    assert [entry.words for entry in result.entries if entry.blocks] == [
        "Destroyed",
        "Severe damage",
    ]


def test_a_tuning_keeps_its_released_attributes():
    assert {"verdict", "report", "toml", "sheet", "save"} <= set(dir(imgmaze.Tuning))
