from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from imgmaze import Profile
from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine
from imgmaze.pipeline.source import load_source, place_by_print
from imgmaze.vision.place import find_place, fitting, placing
from imgmaze.vision.place.systems import named_system
from imgmaze.vision.place.values import read_value
from imgmaze.vision.text import TextReader
from tests.gridded_sheets import FRAME, Sheet, bare, lying_at, metres, sexagesimal

pytest.importorskip("pyproj", reason="needs the geo extra")

UTM = "EPSG:32633"
ITALY = lying_at(13.3, 42.7, UTM, 6)
CHILE = lying_at(-71.6, -33.05, "EPSG:3857", 8)
GRID = Sheet(ITALY, 1000, metres, note="WGS 84 / UTM zone 33N")
PLOT = Sheet(lying_at(-90, 30, "EPSG:4326", 3e-4, stretch=0.866), 0.04, bare, "bl", upright=True)
SHEETS = {
    "degrees": Sheet(CHILE, 0.01),
    "degrees on a grid": Sheet(ITALY, 30 / 3600, sexagesimal),
    "two sides and lines": Sheet(ITALY, 0.01, sides="bl", marks="lines", upright=True),
    "two sides and a name": Sheet(ITALY, 0.01, sides="bl", note="Projection: EPSG:32633"),
    "grid": GRID,
    "turned grid": replace(GRID, truth=lying_at(13.3, 42.7, UTM, 6, turn=5)),
    "zebra": replace(GRID, marks="zebra"),
    "no ticks": replace(GRID, marks=""),
    "inside": replace(GRID, inside=True),
    "dark": replace(GRID, paper="#202020", ink="white"),
    "plot": PLOT,
    "no hemispheres": Sheet(CHILE, 0.01, lambda value, _: f"{abs(value):.2f}°"),
    "date line": Sheet(lying_at(180, -16.8, "EPSG:3857", 8), 0.01),
}


class GivenText(TextReader):
    """A sheet's lettering as it was drawn, with no OCR to fall back on."""

    def boxes_in(self, area, scale=1.0):
        return []


def place(sheet, frames=(FRAME,), crs=None, edit=lambda lines: lines):
    image, lines = sheet.draw()
    return find_place(GivenText(image, edit(lines)), frames, crs)


@pytest.mark.parametrize("name", SHEETS)
def test_a_sheet_is_placed_by_its_labels_though_its_frame_is_a_little_out(name):
    found = place(SHEETS[name], [Rect(FRAME.x - 2, FRAME.y + 2, FRAME.width + 5, FRAME.height - 4)])
    assert SHEETS[name].error(found.georeference) < 1.5
    assert len(found.labels) > 4 and found.georeference.residual.pixels < 1


@pytest.mark.parametrize("name", ["degrees on a grid", "grid", "plot"])
def test_labels_are_read_from_the_pixels(name):
    image, _ = SHEETS[name].draw()
    source = place_by_print(load_source(image, Profile()), [FRAME], TextReader(image))
    assert SHEETS[name].error(source.georeference) < 1
    assert source.georeference.source == "printed coordinates"
    assert len(source.place_labels) == source.georeference.residual.points


@pytest.mark.parametrize(
    ("lon", "lat", "crs", "note"),
    [
        (-71.6, -33, "EPSG:32719", "Proyección UTM, huso 19 Sur"),
        (36.9, 37.6, "EPSG:32637", "UTM 37S"),
        (36.8, -1.3, "EPSG:32737", "UTM 37S"),
        (124, 11, "EPSG:32651", "WGS_1984_UTM_Zone_51N"),
        (124, 11, "EPSG:32651", "Grid: UTM WGS 84, zone 51"),
        (2.3, 48.9, "EPSG:2154", "RGF93 / Lambert-93 (EPSG : 2154)"),
        (13.3, 42.7, "EPSG:23033", "ED50 / UTM fuso 33 Nord"),
    ],
)
def test_a_grids_system_is_read_from_the_small_print(lon, lat, crs, note):
    found = place(Sheet(lying_at(lon, lat, crs, 6), 1000, metres, note=note))
    assert found.georeference.crs == crs


@pytest.mark.parametrize("note", ["", "UTM zone 38N (EPSG:32633)", "UTM 33N and UTM 34N"])
def test_a_zone_is_never_guessed(note):
    found = place(replace(GRID, note=note))
    assert found.georeference is None and "--crs" in found.advice


def test_what_the_user_gives_wins():
    image, lines = GRID.draw()

    def placed(**given):
        return place_by_print(
            load_source(image, Profile(**given)), [FRAME], GivenText(image, lines)
        )

    assert placed(bounds=(0, 0, 9.2, 6.6)).georeference.source == "--bounds"
    source = placed(crs="32634")
    assert (source.georeference.crs, source.warnings) == ("EPSG:32634", ())


def test_a_crs_with_nothing_to_apply_to_is_told_of():
    image, _ = Sheet(ITALY, 1000, sides="").draw()
    source = place_by_print(load_source(image, Profile(crs=UTM)), [FRAME], GivenText(image))
    assert source.georeference is None and "for --crs to apply to" in source.warnings[0]


def test_without_the_geo_extra_a_sheet_says_what_it_would_add(monkeypatch):
    monkeypatch.setattr(placing, "has_geo_extra", lambda: False)
    found = place(GRID)
    assert found.georeference is None and "pip install" in found.advice


def test_a_plots_offset_is_added():
    sheet = replace(PLOT, spell=lambda value, axis: f"{value - 30 * axis:.2f}")
    offset = TextLine("+3e1", Rect(FRAME.x, FRAME.y - 18, 36, 14))
    assert sheet.error(place(sheet, edit=lambda lines: [*lines, offset]).georeference) < 1
    assert place(sheet).georeference is None


def test_crowded_labels_that_were_found_as_one_line_are_parted():
    sheet = replace(PLOT, step=0.02, type_size=16)
    image, lines = sheet.draw()
    below = [line for line in lines if line.box.y > FRAME.y + FRAME.height]
    first, last = below[0].box, below[-1].box
    merged = TextLine("", Rect(first.x - 3, first.y - 2, last.x + last.width - first.x + 6, 20))
    text = GivenText(image, [merged, *(line for line in lines if line not in below)])
    assert sheet.error(find_place(text, [FRAME]).georeference) < 1


REFUSED = {
    "one label is wrong": replace(
        PLOT, spell=lambda v, _: f"{v + 0.02 * (abs(v + 90) < 0.01):.2f}"
    ),
    "labels are rounded": Sheet(CHILE, 0.008, lambda value, _: f"{value:.2f}°"),
    "one axis": Sheet(CHILE, 0.01, sides="bt"),
    "south up": Sheet(lying_at(13.3, 42.7, UTM, 6, turn=180), 0.01),
    "kilometres": Sheet(lying_at(20, 15, "EPSG:4326", 0.03), 4, lambda v, _: f"{v:.0f}", "bl"),
    "two sides of a grid": Sheet(ITALY, 0.01, sides="bl"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_no_position_is_better_than_a_wrong_one(name):
    assert place(REFUSED[name]).georeference is None


def test_an_inset_is_passed_over_but_a_second_panel_is_not():
    assert place(GRID, [Rect(120, 80, 99, 99), FRAME]).georeference
    assert not place(GRID, [FRAME, FRAME._replace(x=900)]).georeference


@pytest.mark.parametrize(
    ("words", "number", "unit"),
    [
        ("14°22'30\"E", 14.375, "degrees"),
        ("14°2230'E", 14.375, "degrees"),
        ("14°3O'W", -14.5, "degrees"),
        ("東経139.5°", 139.5, "degrees"),
        ("\u2212118.56 -", -118.56, "number"),
        ("359 400 m E", 359_400, "metres"),
        ("359,400", 359_400, "metres"),
        ("1.359.400", 1_359_400, "metres"),
        ("359400.000000", 359_400, "metres"),
    ],
)
def test_spellings_of_a_label(words, number, unit):
    assert read_value(words, 0)[:2] == (pytest.approx(number), unit)


def test_an_old_datum_counts_though_it_is_printed_far_from_the_zone():
    picture = Image.new("RGB", (500, 400), "white")
    for y, words in ((20, "Datum: European 1950"), (370, "Grid: UTM zone 33N")):
        ImageDraw.Draw(picture).text((20, y), words, "black", ImageFont.load_default(16))
    text, frame = TextReader(np.array(picture)), Rect(0, 60, 500, 290)
    assert named_system(text, frame, np.array([360_000.0, 4_730_000.0])) == "EPSG:23033"


def test_labels_that_fit_no_map_are_given_up_without_overflow():
    assert fitting._least_squares(lambda shifts: np.exp(shifts) - 1e6, 3, 400) is None


@pytest.mark.parametrize("degrees", [-1.2, 0.8])
def test_a_crooked_scan_is_placed_though_only_two_sides_have_labels(degrees):
    image, _ = PLOT.draw()
    scan = Image.fromarray(image).rotate(
        -degrees, Image.BICUBIC, center=FRAME.centre, fillcolor="white"
    )
    found = find_place(TextReader(np.array(scan)), [FRAME], tilt=np.radians(degrees)).georeference
    middle = complex(*FRAME.centre)
    corners = np.array([complex(FRAME.x, FRAME.y), complex(FRAME.right, FRAME.bottom)])
    x, y = found.to_pixels(*PLOT.truth.to_lonlat(corners.real, corners.imag))
    scanned = (corners - middle) * np.exp(1j * np.radians(degrees)) + middle
    assert np.abs(x + 1j * y - scanned).max() < 2
