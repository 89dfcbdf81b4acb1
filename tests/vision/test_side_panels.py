"""A dashboard's legend may explain each grade, or show it as a bar under its words."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

import imgmaze
from imgmaze.core.profile import Profile
from tests.painting import write as write_line
from tests.sheets import FINE, GRID, LEGEND, SIZE, blocked_colours, sheet, write

NOTES = (
    "Nothing is to be seen",
    "A few sheds may have collapsed",
    "Some of the walls collapsed",
    "All of it is destroyed",
)


def read_with(draw_row):
    image, colours = sheet("discs", {}, LEGEND.values())
    panel = Image.new("RGB", (SIZE[0] * FINE, SIZE[1] * FINE), "white")
    for row, entry in enumerate(LEGEND.items()):
        draw_row(ImageDraw.Draw(panel), row, *entry)
    image[:400, 535:] = np.array(panel.resize(SIZE, Image.LANCZOS))[:400, 535:]
    result = imgmaze.extract(image, profile=Profile(grid=GRID))
    assert blocked_colours(result, colours) == set(list(LEGEND.values())[2:])
    return [entry.words for entry in result.entries if entry.name]


@pytest.mark.parametrize("gap", [16, 22])
def test_a_note_under_each_grade_is_no_part_of_the_list(gap):
    def draw_row(pen, row, words, colour):
        y = 100 + 44 * row
        pen.circle((548 * FINE, y * FINE), 7 * FINE, colour)
        write(pen, 562, y, words)
        write(pen, 562, y + gap, NOTES[row], 10)

    assert read_with(draw_row) == list(LEGEND)


def test_a_bar_belongs_to_the_words_that_it_is_nearer_to():
    def draw_row(pen, row, words, colour):
        y = 100 + 38 * row
        write(pen, 545, y, words)
        pen.rectangle([at * FINE for at in (545, y + 12, 700 - 15 * row, y + 20)], colour)

    assert read_with(draw_row) == list(LEGEND)


def test_a_count_after_a_numbered_grade_does_not_reverse_the_scale():
    labels = ["0: 99", "1: 84", "3: 56", "4: 43"]
    image, colours = sheet("discs", dict(zip(labels, LEGEND.values(), strict=True)), title="Damage")
    result = imgmaze.extract(image, profile=Profile(grid=GRID))
    assert blocked_colours(result, colours) == set(list(LEGEND.values())[2:])


def test_totals_in_coloured_figures_are_no_scale():
    image, colours = sheet("discs", {}, LEGEND.values())
    write_line(image, (560, 90), "Damaged")
    for row, (count, colour) in enumerate(zip((254, 127, 64, 38), LEGEND.values(), strict=True)):
        write_line(image, (560, 125 + 36 * row), str(count), 26, colour)
    result = imgmaze.extract(image, profile=Profile(grid=GRID))
    assert blocked_colours(result, colours) == set(list(LEGEND.values())[2:])


def test_a_note_that_names_a_street_does_not_hide_an_unknown_grade():
    labels = [*list(LEGEND)[:3], "Compromised"]

    def draw_row(pen, row, _, colour):
        y = 100 + 44 * row
        pen.circle((548 * FINE, y * FINE), 7 * FINE, colour)
        write(pen, 562, y, labels[row])
        write(pen, 562, y + 16, "As seen from the street", 10)

    assert read_with(draw_row) == labels


def test_words_far_apart_under_one_bar_are_one_label():
    def draw_row(pen, row, words, colour):
        y = 100 + 50 * row
        pen.rectangle([at * FINE for at in (545, y - 24, 690, y - 12)], colour)
        write(pen, 560, y, words.replace(" ", "    "))

    assert read_with(draw_row) == list(LEGEND)
