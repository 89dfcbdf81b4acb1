"""Research figures: panels that are no survey, and boxes and footprints that are no legend."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw

from imgmaze.core.grid import Rect
from imgmaze.core.profile import Profile
from imgmaze.vision.page import find_covers, without_locators
from imgmaze.vision.page.finding import _straight_page
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.paintwork import Centres, Paintwork
from imgmaze.vision.symbols.segmenting import _layers_of_areas
from tests.painting import PALETTE, ground, plant, scatter
from tests.sheets import FRAME, SPOTS, sheet

MAIN = Rect(0, 0, 480, 400)


@pytest.mark.parametrize(
    ("other", "has_dots", "is_kept"),
    [
        (Rect(500, 0, 280, 280), False, False),
        (Rect(500, 0, 280, 280), True, True),
        (Rect(500, 0, 460, 400), False, True),
    ],
)
def test_only_a_small_panel_with_no_symbols_is_a_locator(other, has_dots, is_kept):
    image = ground(980, 400)
    xy, rank = scatter(image, 40)
    shown = MAIN.contains(*xy.T) | has_dots
    plant(image, xy[shown], [PALETTE[own - 1] for own in rank[shown]], 11)
    assert (other in without_locators((MAIN, other), Sheet(image).paintwork())) == is_kept


@pytest.mark.parametrize(
    ("box", "hides"), [((40, 80, 190, 190), False), ((560, 90, 150, 150), True)]
)
def test_a_box_with_footprints_and_no_words_hides_nothing(box, hides):
    box, picture = Rect(*box), Image.fromarray(sheet("footprints", {}, PALETTE)[0])
    ImageDraw.Draw(picture).rectangle((box.x, box.y, box.right, box.bottom), None, "black", 2)
    own = Sheet(np.array(picture))
    assert box.contains(*np.transpose(SPOTS)).any() != hides
    page = replace(own.page, covers=(box,))
    assert (box in find_covers(page, own.text, own.paintwork())) == hides


def test_large_doubtful_markers_are_outlined_footprints():
    paint, count = np.full((40, 40), 255, np.uint8), 12
    work = Paintwork(1, np.zeros((40, 40, 3), np.uint8), paint, 0 * paint, None)

    def layers(score):
        ones = np.ones(count)
        centres = Centres(ones, ones, 30 * ones, 0 * ones, score * ones)
        return _layers_of_areas(work, paint // 63, paint > 0, centres, np.full(count, 4), False)

    assert layers(0.4)[4]
    assert layers(0.8) is None


@pytest.mark.parametrize("chart", ["pie", "curves", "histogram"])
def test_a_chart_beside_the_map_is_no_panel_of_it(chart):
    picture = Image.new("RGB", (1100, 480), "white")
    picture.paste(Image.fromarray(sheet("discs", {}, PALETTE)[0][:, :540]))
    pen, x = ImageDraw.Draw(picture), np.linspace(0, 1, 24)
    if chart != "pie":
        pen.rectangle((600, 50, 1070, 450), None, "black")
    for at, colour in enumerate(PALETTE):
        if chart == "pie":
            pen.pieslice((660, 80, 1000, 420), 90 * at + 8 * at**2, 360, colour)
        elif chart == "curves":
            y = 435 - 370 / (1 + np.exp(12 * (0.2 * at + 0.2 - x)))
            pen.line(np.column_stack([620 + 430 * x, y]).ravel().tolist(), colour, 3)
    for left, tall in zip(620 + 414 * x, 370 * np.exp(-12 * (x - 0.4) ** 2), strict=True):
        if chart == "histogram":
            pen.rectangle((left, 450 - tall, left + 18, 450), PALETTE[-1], "black")
    (frame,) = Sheet(np.array(picture)).frames(Profile())
    assert np.abs(np.subtract(frame, FRAME)).max() < 5


@pytest.mark.parametrize(("score", "count"), [(0.35, 2), (0.1, 1)])
def test_a_panel_that_looks_somewhat_like_map_is_kept(score, count):
    image, looks = np.full((512, 512, 3), 255, np.uint8), np.zeros((3, 256, 256), np.float32)
    for left, own in ((10, 1), (135, score)):
        image[100:400, 2 * left : 2 * left + 220] = ground(220, 300)
        looks[0, 50:200, left : left + 110] = own
    assert len(_straight_page(image, looks).frames) == count
