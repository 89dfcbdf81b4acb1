"""A sheet on a page, in a window or askew on a scanner has the frames that it has by itself."""

import io

import numpy as np
import pytest
from PIL import Image, ImageDraw

from imgmaze import Profile, extract
from imgmaze.core.grid import Rect
from imgmaze.pipeline.report import extraction_tables
from imgmaze.vision.closeup import Closeup
from imgmaze.vision.page import find_page
from imgmaze.vision.page.figures import Surround
from imgmaze.vision.page.prose import without_prose
from imgmaze.vision.reading import MapReader
from imgmaze.vision.symbols.paintwork import Paintwork
from tests.painting import ground, plant, scatter, surveyed
from tests.pdfs import write_pdf
from tests.sheets import FRAME, LEGEND, SIZE, SPOTS, sheet


def set_on(figure, paper, size, corner):
    page = Image.new("RGB", size, paper)
    for y in range(60, size[1] - 60, 30) if paper == "white" else ():
        if not corner[1] - 50 < y < corner[1] + figure.height + 20:
            ImageDraw.Draw(page).text(
                (90, y), "The teams went out again. " * 4, "black", font_size=20
            )
    page.paste(figure, corner)
    return np.array(page)


def test_white_plots_in_a_dark_window_are_each_a_frame():
    figure = Image.new("RGB", (1000, 900), "white")
    frames = [Rect(x, y, 410, 290) for y in (40, 500) for x in (70, 570)]
    for x, y, width, height in frames:
        plot = ground(width, height, "white", busy=False)
        spots = scatter(plot, 60)[0]
        plant(plot, spots, ["#d81e1e"] * len(spots))
        figure.paste(Image.fromarray(plot), (x, y))
        ImageDraw.Draw(figure).rectangle((x, y, x + width, y + height), None, "#cccccc")
    found = find_page(set_on(figure, "#26282c", (1200, 1150), (80, 150))).frames
    assert list(found) == [pytest.approx((x + 80, y + 150, *size), abs=4) for x, y, *size in frames]


@pytest.mark.parametrize(("panel", "land"), [("#222222", "#2a3022"), ("#f4f4f4", "#f2efe9")])
def test_the_side_panel_of_a_small_figure_is_off_the_map(panel, land):
    figure = Image.new("RGB", (720, 420), panel)
    figure.paste(Image.fromarray(surveyed(image=ground(600, 420, land))[0]))
    pen = ImageDraw.Draw(figure)
    for y in range(30, 200, 40):
        pen.text((610, y), "Buildings", "#888888", font_size=14)
    pen.pieslice((610, 250, 710, 350), 0, 300, "#50d020")
    pen.rectangle((0, 0, 719, 419), None, "#555555")
    found = find_page(set_on(figure, "white", (1300, 1800), (170, 600))).frames
    assert list(found) == [pytest.approx((170, 600, 600, 420), abs=5)]


def test_an_ordinary_sheet_gets_no_second_look():
    image = sheet()[0]
    surround = Surround.of(image)
    assert (surround.small_figure(), surround.white_sheet([Rect(*FRAME)])) == (None, None)
    assert without_prose(image) is image


@pytest.mark.parametrize(
    ("paper", "size", "corner"),
    [
        ("#ffffff", (1000, 1400), (150, 80)),
        ("#ffffff", (720, 1500), (0, 500)),
        ("black", (720, 1500), (0, 500)),
    ],
    ids=["printed", "pale phone", "dark phone"],
)
def test_the_blank_round_a_small_sheet_is_off_the_map(paper, size, corner):
    page = Image.new("RGB", size, paper)
    pen = ImageDraw.Draw(page)
    pen.text((30, 10), "9:41", "grey", font_size=24)
    pen.circle((size[0] / 2, size[1] - 60), 20, "#0a84ff")
    page.paste(Image.fromarray(sheet()[0]), corner)
    x, y, *sides = FRAME
    expected = pytest.approx((x + corner[0], y + corner[1], *sides), abs=4)
    assert list(find_page(np.array(page)).frames) == [expected]


def test_a_slides_bullets_are_no_part_of_its_figure():
    slide = Image.new("RGB", (1600, 900), "#1f3864")
    for y in range(250, 500, 50):
        ImageDraw.Draw(slide).text((60, y), "Teams are on the way", "white", font_size=36)
    slide.paste(Image.fromarray(sheet()[0]), (820, 240))
    assert Surround.of(np.array(slide)).small_figure() == pytest.approx((798, 218, 764, 524), abs=9)


def test_dots_that_fill_a_corner_of_plain_ground_have_the_whole_picture_for_their_map():
    image, part = ground(900, 700, "white", busy=False), ground(400, 300, "white", busy=False)
    spots = scatter(part, 80)[0]
    plant(image, spots + 100, ["#d81e1e"] * len(spots))
    assert find_page(image).frames == (Rect(0, 0, 900, 700),)


@pytest.mark.parametrize("paper", ["white", "black"])
def test_a_box_among_a_few_dots_on_plain_ground_is_not_the_map(paper):
    image = ground(1200, 900, paper, busy=False)
    spots = scatter(image, 150)[0]
    plant(image, spots, ["#d81e1e"] * len(spots))
    image[600:850, 900:1150] = 200
    assert find_page(image).frames == (Rect(0, 0, 1200, 900),)


def test_paragraphs_are_wiped_and_the_figure_among_them_is_not():
    figure = sheet()[0]
    wiped = without_prose(set_on(Image.fromarray(figure), "white", (1100, 1500), (200, 500)))
    assert np.array_equal(wiped[500:, 200:][: len(figure), : figure.shape[1]], figure)
    assert wiped[:490].min() > 245


@pytest.mark.parametrize("degrees", [-2, -0.5, 0.8])
def test_a_crooked_scan_has_its_frame(degrees):
    scan = Image.fromarray(sheet()[0]).rotate(degrees, Image.BICUBIC, fillcolor="white")
    page = find_page(np.array(scan))
    assert list(page.frames) == [pytest.approx(FRAME, abs=4)]
    assert np.degrees(page.tilt) == pytest.approx(-degrees, abs=0.1)


def test_slanted_streets_do_not_make_a_sheet_crooked():
    picture = Image.fromarray(sheet()[0])
    x, y, width, height = FRAME
    for top in range(y + 20, y + height - 30, 12):
        ImageDraw.Draw(picture).line((x, top, x + width, top + 12), "#888888", 2)
    assert find_page(np.array(picture)).tilt == 0


@pytest.mark.parametrize("quarters", [0, 1, 3])
def test_a_sheet_on_its_side_is_said_to_be(quarters):
    picture = Image.fromarray(sheet(legend={})[0])
    for y in range(200, 320, 22):
        ImageDraw.Draw(picture).text((545, y), "Imagery of last week", "black", font_size=14)
    warnings = MapReader(np.rot90(np.array(picture), quarters).copy()).read(Profile()).warnings
    assert any("lies on its side" in warning for warning in warnings) == bool(quarters)


def test_a_picture_in_a_pdf_is_read_at_its_own_sharpness(tmp_path):
    """At 200 dpi, its type is under five pixels high. The page's text is only its caption."""
    (image, colours), stored = sheet("squares"), io.BytesIO()
    Image.fromarray(image).save(stored, "JPEG", quality=95)
    shrunk, corner = 1 / 3, np.array([200, 300])
    points = shrunk * 72 / 200
    ink = (
        f"q {SIZE[0] * points} 0 0 {SIZE[1] * points} 72 {288 - 108 - SIZE[1] * points} cm "
        f"BI /W {SIZE[0]} /H {SIZE[1]} /BPC 8 /CS /RGB /F [/AHx /DCT] ID {stored.getvalue().hex()}>"
        "\nEI Q BT /F 4 Tf 72 116 Td (Figure 2) Tj ET"
    )
    result = extract(write_pdf(tmp_path / "report.pdf", ink, size=(216, 288)))
    assert result.source.size == (600, 800)
    assert [entry.words for entry in result.entries] == list(LEGEND)
    spots = np.array(SPOTS) * shrunk + corner
    gaps = np.hypot(*(spots[:, None] - np.column_stack([result.dots.x, result.dots.y])).T)
    assert gaps.min(axis=0).max() < 1.5
    ranks = result.dots.rank[gaps.argmin(axis=0)]
    assert ranks.tolist() == [1 + list(LEGEND.values()).index(colour) for colour in colours]


def test_the_blank_round_a_figure_does_not_shrink_its_symbols():
    page = np.full((2000, 1600, 3), 255, np.uint8)
    closeups = Closeup.of(page), Closeup.of(page, Rect(100, 100, 1400, 1000))
    assert [Paintwork.of(own).scale < 1 for own in closeups] == [True, False]


@pytest.mark.parametrize("crop", [None, "auto"])
def test_the_summary_says_how_to_spend_the_grid_on_a_small_figure(crop):
    page = set_on(Image.fromarray(sheet()[0]), "#ffffff", (900, 900), (90, 200))
    notes = next(extraction_tables(extract(page, profile=Profile(crop=crop)))).notes
    advice = "The map takes up 25% of the grid: give --crop auto for finer cells."
    assert (advice in notes) == (crop is None)
