"""A screen's type has coloured fringes, which are neither swatches nor symbols."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from imgmaze.vision.colour.fringes import without_fringes
from imgmaze.vision.sheet import Sheet
from tests.sheets import LEGEND, sheet

WORDS = "Major damage (2021), Hill Road 1,495"


def screen_type(size, ink, paper):
    """Each of red, green and blue is taken a third of a pixel further on."""
    fine = Image.new("L", (3 * 400, 3 * 120), paper)
    for y in (20, 60, 100):
        ImageDraw.Draw(fine).text((30, 3 * y), WORDS, ink, ImageFont.load_default(3 * size), "lm")
    rows = np.array(fine.reduce((1, 3)), float)
    smooth = (np.roll(rows, 1, 1) + rows + np.roll(rows, -1, 1)) / 3
    return smooth.round().astype(np.uint8).reshape(120, 400, 3)


def tinted(image):
    return (np.ptp(image, axis=2) > 30).sum()


@pytest.mark.parametrize("size", [12, 20])
@pytest.mark.parametrize(("ink", "paper"), [(0, 255), (240, 34)])
def test_nine_tenths_of_the_fringes_turn_grey(size, ink, paper):
    image = screen_type(size, ink, paper)
    assert tinted(without_fringes(image)) < 0.1 * tinted(image)


@pytest.mark.parametrize("kind", ["discs", "rings", "crosses"])
def test_symbols_keep_their_colours_beside_it(kind):
    image = sheet(kind)[0]
    image[360:, 320:] = screen_type(14, 0, 255)
    plain = Sheet(image).image
    assert tinted(plain[360:, 320:]) < 0.1 * tinted(image[360:, 320:])
    assert np.array_equal(plain[:340], image[:340])


def test_thin_orange_and_blue_rings_are_no_fringes():
    image = sheet("rings", LEGEND, ["#f58518", "#1f77b4"])[0]
    assert without_fringes(image) is image
