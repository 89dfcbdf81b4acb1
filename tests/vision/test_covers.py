"""Whatever the page network takes for a cover, symbols beside a name are not hidden."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw

from imgmaze.core.grid import Rect
from imgmaze.vision.page import find_covers, find_page
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.text import TextReader
from tests.painting import ground, plant, write
from tests.sheets import FRAME, sheet

RED = "#d81e1e"
SURVEY = [(x, y) for x in range(40, 600, 70) for y in (150, 220, 290)]


def stands(rect, is_boxed, dots, lines):
    image = plant(ground(640, 440, busy=False), SURVEY + dots, [RED] * len(SURVEY + dots))
    for at, words in enumerate(lines):
        write(image, (rect.x + 24, rect.y + 12 + 22 * at), words)
    seen = {"covers": (rect,) * is_boxed, "bare_covers": (rect,) * (not is_boxed)}
    page = replace(find_page(image), frames=(Rect(0, 0, 640, 440),), **seen)
    return rect in find_covers(page, TextReader(image), Paintwork.of(image))


@pytest.mark.parametrize("is_boxed", [True, False])
def test_dots_beside_a_streets_name_are_not_hidden(is_boxed):
    assert not stands(Rect(40, 380, 140, 26), is_boxed, [(50, 392), (168, 394)], ["Harbour Road"])


@pytest.mark.parametrize(("among_words", "is_cover"), [(0, True), (4, False)])
def test_a_bare_list_has_no_more_markers_than_lines(among_words, is_cover):
    dots = [(52, 352), (52, 374), (52, 396)] + [(172, 348 + 16 * at) for at in range(among_words)]
    lines = ["Minor damage", "Major damage", "Destroyed"]
    assert stands(Rect(40, 340, 145, 70), False, dots, lines) == is_cover


@pytest.mark.parametrize("paper", ["#e4ecf4", "#f3efe4"])
def test_the_wide_blank_of_a_pale_slide_is_neither_map_nor_sea(paper):
    slide = Image.new("RGB", (1500, 760), paper)
    pen = ImageDraw.Draw(slide)
    pen.rectangle((0, 0, 1500, 100), "#8c1d18")
    pen.text((60, 25), "Situation on the ground", "white", font_size=44)
    pen.text((40, 190), "- Teams in the field\n- Figures may change", "black", font_size=26)
    slide.paste(Image.fromarray(sheet()[0]), (740, 140))
    (frame,) = find_page(np.array(slide)).frames
    assert frame == pytest.approx((FRAME[0] + 740, FRAME[1] + 140, *FRAME[2:]), abs=6)


def test_a_locator_is_hidden_though_some_of_its_sea_passes_for_paint():
    image, inset = ground(640, 440, busy=False), Rect(490, 20, 130, 100)
    image[inset.grown(1).slices], image[inset.slices] = 60, (200, 215, 235)
    plant(image, [*SURVEY, (550, 60)], [RED] * (len(SURVEY) + 1))
    work = Paintwork.of(image)
    work.paint[inset.slices], work.paint[100:115, 495:530] = 0, 255
    page = replace(find_page(image), frames=(Rect(0, 0, 640, 440),), covers=(), bare_covers=())
    (cover,) = find_covers(page, TextReader(image), work)
    assert cover.coincides(inset)


@pytest.mark.parametrize(("colours", "is_cover"), [("rr", False), ("r", True), ("bb", True)])
def test_a_box_with_two_of_the_surveys_markers_is_no_locator(colours, is_cover):
    image, box = sheet(drawn=["#d81e1e"])[0], Rect(410, 330, 110, 110)
    image[box.slices] = 225
    fills = [{"r": "#d81e1e", "b": "#2050d0"}[letter] for letter in colours]
    plant(image, [(440, 360), (485, 405)][: len(fills)], fills, 11, outline="black")
    page = replace(find_page(image), covers=(box,), bare_covers=())
    assert (box in find_covers(page, TextReader(image), Paintwork.of(image))) == is_cover


def test_a_logo_that_a_cover_only_touches_is_hidden_too():
    picture = Image.fromarray(plant(ground(640, 440, busy=False), SURVEY, [RED] * len(SURVEY)))
    pen = ImageDraw.Draw(picture)
    pen.circle((300, 410), 17, RED)
    pen.rectangle((288, 406, 312, 414), "white")
    pen.rectangle((296, 398, 304, 422), "white")
    image = np.array(picture)
    write(image, (150, 400), "Relief Agency", 18)
    title = Rect(60, 385, 230, 50)
    page = replace(
        find_page(image), frames=(Rect(0, 0, 640, 440),), covers=(title,), bare_covers=()
    )
    covers = find_covers(page, TextReader(image), Paintwork.of(image))
    assert title in covers
    assert any(cover.contains(312, 410) for cover in covers)
