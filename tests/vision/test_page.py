"""The frame holds all of the map, and no more, on figures that have little else."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

from imgmaze.core.grid import Rect
from imgmaze.vision.colour.paper import bleached
from imgmaze.vision.page import (
    Page,
    find_page,
    widened,
    with_overlooked,
    without_bar,
    without_tables,
)
from imgmaze.vision.page.edges import Edges
from imgmaze.vision.page.finding import _straight_page
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.text import TextReader
from tests.painting import PALETTE, ground, plant, scatter
from tests.sheets import FRAME, SIZE, sheet


def widened_on(picture, frame, is_ruled):
    page = Page((frame,), (), (), np.zeros((1, 1)), ruled=(is_ruled,) * 4)
    return widened(page, TextReader(np.array(picture)), lambda: (np.zeros(0), np.zeros(0)))


def test_a_side_that_cuts_through_a_district_is_moved_out():
    picture, frame = Image.new("RGB", (600, 400), "white"), Rect(0, 0, 500, 400)
    assert widened_on(picture, frame, is_ruled=False) == frame
    ImageDraw.Draw(picture).rectangle((450, 50, 540, 90), "#b30000")
    assert widened_on(picture, frame, is_ruled=False) == Rect(0, 0, 600, 400)


@pytest.mark.parametrize(("right", "width"), [(200, 200), (225, 1500)])
def test_a_side_that_cuts_the_end_off_a_survey_is_moved_out(right, width):
    x, y = np.mgrid[5:right:10, 5:300:10].reshape(2, -1)
    page = Page((Rect(0, 0, 200, 300),), (), (), np.zeros((1, 1)), ruled=(False,) * 4)
    blank = TextReader(np.full((300, 1500, 3), 255, np.uint8))
    assert widened(page, blank, lambda: (x, y)) == Rect(0, 0, width, 300)


def test_a_margin_with_a_stout_colour_bar_is_no_sea():
    picture, frame = Image.new("RGB", (600, 400), "white"), Rect(0, 0, 500, 400)
    ImageDraw.Draw(picture).rectangle((520, 0, 580, 400), "#f58518")
    assert widened_on(picture, frame, is_ruled=True) == frame


def test_broad_blank_paper_over_a_ruled_frame_is_left_out():
    picture = Image.new("RGB", (600, 600), "white")
    ImageDraw.Draw(picture).rectangle((50, 220, 550, 550), "#fdd49e", "black")
    assert abs(Edges(np.array(picture)).fitted_to_corners(Rect(50, 0, 501, 551)).y - 220) < 3


def test_the_middle_row_of_a_grid_of_cells_is_no_seam_between_panels():
    cells = np.random.default_rng(0).integers(0, 256, (20, 20, 3), np.uint8)
    image = cells.repeat(25, 0).repeat(25, 1)
    assert len(Edges(image).panels(Rect(0, 0, 500, 500))) == 1


def test_a_white_margin_beside_an_all_but_white_basemap_is_left_out():
    image = np.full((400, 600, 3), 255, np.uint8)
    image[:, :570] = 251
    assert Edges(image).without_paper(Rect(0, 0, 600, 400)) == Rect(0, 0, 570, 400)


@pytest.mark.parametrize(("overhang", "gained"), [(40, 40), (8, 0)])
def test_a_plot_runs_on_as_far_as_its_grid_lines_but_not_its_ticks(overhang, gained):
    picture = Image.new("RGB", (600, 600), "white")
    pen, first, last = ImageDraw.Draw(picture), 100 - overhang, 500 + overhang
    for at in range(100, 501, 100):
        pen.line((first, at, last, at), "#dddddd")
        pen.line((at, first, at, last), "#dddddd")
        pen.text((first - 3, at), "42.670", "black", anchor="rm")
    frame = Rect(100, 100, 401, 401)
    assert Edges(np.array(picture)).to_ends_of_grid(frame) == frame.grown(gained)


def test_a_row_of_a_raster_that_changes_all_along_by_chance_is_no_seam():
    cells = np.random.default_rng(0).integers(40, 216, (20, 20, 3), np.uint8)
    cells[:, :4] = 250
    cells[10:, :4] = 225
    image = cells.repeat(25, 0).repeat(25, 1)
    assert len(Edges(image).panels(Rect(0, 0, 500, 500))) == 1


def test_a_margin_of_white_and_grey_panels_is_left_out():
    image = np.full((600, 600, 3), 255, np.uint8)
    image[:200, :250], image[200:] = 243, (90, 110, 70)
    assert Edges(image).without_paper(Rect(0, 0, 600, 600)) == Rect(0, 200, 600, 400)


@pytest.mark.parametrize(("paper", "width"), [(0, 600), (15, 450)])
def test_colour_beyond_a_strip_of_paper_is_a_desktop_and_no_sea(paper, width):
    picture = Image.new("RGB", (600, 400), "white")
    ImageDraw.Draw(picture).rectangle((450 + paper, 0, 600, 400), "#6a5acd")
    assert widened_on(picture, Rect(0, 0, 450, 400), is_ruled=True).width == width


@pytest.mark.parametrize(("columns", "is_panel"), [(8, True), (2, False)])
def test_symbols_all_over_a_margin_are_a_panel_but_bullets_are_not(columns, is_panel):
    picture, frame = Image.new("RGB", (800, 400), "black"), Rect(0, 0, 400, 400)
    picture.paste(Image.fromarray(ground(400, 400)))
    for col, row in np.ndindex(columns, 9):
        spot = 430 + 48 * col, 25 + 43 * row, 10
        ImageDraw.Draw(picture).regular_polygon(spot, 4, 20, PALETTE[(col + row) % 4])
    image = np.array(picture)
    _, *panels = with_overlooked((frame,), image, lambda: Paintwork.of(image))
    assert [panel.area > 0.95 * frame.area for panel in panels] == [True] * is_panel


def test_blank_paper_is_no_panel():
    image = np.full((400, 300, 3), 255, np.uint8)
    image[200:] = ground(300, 200)
    frames = Rect(0, 0, 300, 200), Rect(0, 200, 300, 200)
    assert without_tables(frames, TextReader(image), Paintwork.of(image)) == frames[1:]


def test_a_picture_of_nothing_but_a_colour_bar_keeps_its_frame():
    whole = Rect(0, 0, 30, 300)
    assert without_bar(whole, whole, ground(30, 300)) == whole


@pytest.mark.parametrize("is_upright", [True, False])
def test_a_bar_chart_beside_the_map_is_no_panel_of_it(is_upright):
    chart = np.full((300, 400, 3), 255, np.uint8)
    for at, (height, colour) in enumerate(zip((250, 40, 180, 120), PALETTE, strict=True)):
        chart[-height:, 30 + 90 * at : 100 + 90 * at] = list(bytes.fromhex(colour[1:]))
    chart = chart if is_upright else chart[::-1].swapaxes(0, 1)[:300]
    image = np.full((400, 520 + chart.shape[1], 3), 255, np.uint8)
    for left, panel in ((40, ground(400, 300)), (480, chart)):
        image[49:351, left - 1 : left + panel.shape[1] + 1] = 0
        image[50:350, left : left + panel.shape[1]] = panel
    (frame,) = find_page(image).frames
    assert np.allclose(frame, (40, 50, 400, 300), atol=3)


def test_a_coloured_band_that_shows_through_its_title_is_no_panel():
    picture, frame = Image.new("RGB", (800, 400), "white"), Rect(400, 0, 400, 400)
    pen = ImageDraw.Draw(picture)
    for at in range(30):  # The counters of its letters.
        pen.circle((20 + 12 * at, 20 + at * 7 % 30), 4, "#2e75d6")
    image = np.array(picture)
    assert with_overlooked((frame,), image, lambda: Paintwork.of(image)) == (frame,)


def test_a_slides_coloured_ground_is_no_sea():
    picture, frame = Image.new("RGB", (900, 500), "#1f3864"), Rect(400, 100, 450, 350)
    picture.paste(Image.fromarray(ground(*frame[2:])), frame[:2])
    page = Page((frame,), (), (), np.zeros((1, 1)), ruled=(True,) * 4, figure=frame.grown(12))
    assert widened(page, TextReader(np.array(picture)), lambda: (np.zeros(0),) * 2) == frame


@pytest.mark.parametrize("is_slanted", [False, True])
def test_panels_on_a_transparent_page_are_no_warped_map(is_slanted):
    image, (x, y, width, height) = sheet()[0], FRAME
    valid = Image.new("1", SIZE)
    pen, slant = ImageDraw.Draw(valid), 60 * is_slanted
    pen.polygon(
        [(x + slant, y), (x + width, y), (x + width - slant, y + height), (x, y + height)], 1
    )
    pen.rectangle((545, 0, *SIZE), 1)
    expected = (0, 0, *SIZE) if is_slanted else FRAME
    assert list(find_page(image, np.array(valid)).frames) == [pytest.approx(expected, abs=3)]


@pytest.mark.parametrize("colour", ["#101010", "#f2efe9"])
def test_neither_pale_dots_nor_pale_land_are_a_scans_paper(colour):
    image = ground(400, 300, colour, busy=False)
    spots = scatter(image, 40)[0]
    plant(image, spots, ["#f4f4bf"] * len(spots))
    assert bleached(image) is image


def test_a_study_area_nearly_as_wide_as_the_map_does_not_end_it():
    image = np.full((700, 900, 3), 255, np.uint8)
    image[50:640, 50:850] = np.random.default_rng(0).integers(190, 230, (590, 800, 1))
    image[610:612, 60:840] = image[638:640, 50:850] = 0
    assert Edges(image).fit(Rect(50, 50, 800, 560), 0.025)[0].bottom == pytest.approx(640, abs=3)


def test_a_narrow_row_of_coordinates_between_two_neatlines_is_left_out():
    image = np.full((400, 600, 3), 255, np.uint8)
    image[11:] = ground(600, 389, "#55705a")
    image[0], image[3:8, np.arange(600) % 100 < 25] = 0, 60
    assert Edges(image).without_paper(Rect(0, 0, 600, 400)) == Rect(0, 11, 600, 389)


def test_a_panel_that_is_not_quite_flush_does_not_open_the_margin():
    picture, frame = Image.new("RGB", (600, 400), "white"), Rect(0, 0, 500, 400)
    ImageDraw.Draw(picture).rectangle((0, 0, 503, 200), "#8cc86e")
    assert widened_on(picture, frame, is_ruled=False) == frame


def test_a_dark_panel_is_no_map_for_having_a_photographs_middling_colour():
    picture = np.full((400, 600, 3), 34, np.uint8)
    picture[:, :500] = np.random.default_rng(0).integers(0, 69, (400, 500, 3))
    assert widened_on(picture, Rect(0, 0, 500, 400), is_ruled=False) == Rect(0, 0, 500, 400)


def test_a_plots_tinted_panel_is_not_cut_off_as_paper():
    image = np.full((400, 900, 3), 255, np.uint8)
    image[:, :520] = 235
    xy = scatter(image[60:340, 60:460], 34)[0] + 60
    plant(image, xy, np.resize(PALETTE, len(xy)))
    looks = np.zeros((3, 256, 256), np.float32)
    looks[0] = np.where(np.arange(256) < 148, 1, 0.3)
    assert _straight_page(image, looks).frames[0].contains(*xy.T).all()


def test_one_blot_in_a_ruled_box_is_not_the_map():
    picture = Image.new("RGB", (800, 600), "white")
    ImageDraw.Draw(picture).rectangle((40, 40, 700, 560), None, "black")
    ImageDraw.Draw(picture).rectangle((100, 100, 250, 230), "#d43026")
    looks = np.zeros((3, 256, 256))
    looks[0, 43:98, 32:80] = 1
    page = _straight_page(np.array(picture), looks)
    assert (page.frames[0].width, page.is_sure) == (pytest.approx(660, abs=4), False)
