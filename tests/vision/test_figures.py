"""A sheet on a report's page, or in a viewer's window, has the frames that it has by itself."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

from imgmaze.core.grid import Rect
from imgmaze.vision.page import find_page
from imgmaze.vision.page.figures import figure_round
from tests.painting import ground, plant, scatter, surveyed
from tests.sheets import FRAME, sheet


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
    assert figure_round([Rect(*FRAME)], sheet()[0]) is None
