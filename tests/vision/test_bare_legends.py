"""A legend that lies on the map is read whole, whatever runs under it or is found of it first."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import distance, from_hex
from imgmaze.vision.legend import read_keys
from imgmaze.vision.legend.columns import lines_beside_columns
from imgmaze.vision.legend.grading import grade
from imgmaze.vision.legend.groups import box_around
from imgmaze.vision.legend.keys import Key
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.text import TextReader
from tests.sheets import LEGEND, label_boxes
from tests.vision.test_legends import item

FONT = ImageFont.load_default(15)
ROWS = range(50, 146, 24)


def column(under=lambda pen: None, colours=None, paper="#aad3df"):
    picture = Image.new("RGB", (260, 200), paper)
    pen = ImageDraw.Draw(picture)
    under(pen)
    for y, words, colour in zip(ROWS, LEGEND, colours or LEGEND.values(), strict=True):
        pen.circle((45, y), 7, colour, "#555555")
        pen.text((75, y), words, "black", FONT, "lm")
    return np.array(picture)


def assert_whole(keys):
    (key,) = (key for key in keys if key.subject == "damage")
    assert [entry.name for entry in key.entries] == ["green", "yellow", "orange", "red"]
    colours = from_hex(entry.colours[0] for entry in key.entries)
    assert distance(colours, from_hex(LEGEND.values())).max() < 5


def test_an_island_under_a_label_does_not_cut_it_in_two():
    image = column(lambda pen: pen.ellipse((100, 43, 130, 57), "#90e060"))
    line = Rect(72, 39, 86, 22)
    assert label_boxes([line], Paintwork.of(image)) == [line]


def ferries(pen):
    for start in range(20, 110, 9):
        for at in range(0, 100, 9):
            x, y = start + at, 55 + at // 2
            pen.line((x, y, x + 5, y + 3), "#5060ff", 2)


def test_dashes_under_the_middle_of_a_column():
    assert_whole(Sheet(column(ferries)).keys)


@pytest.mark.parametrize(("colours", "count"), [(None, 1), (["#fed507", "#7f7f81"] * 2, 0)])
def test_swatches_find_the_labels_that_a_busy_map_hides_but_ticked_boxes_do_not(colours, count):
    def town(pen):
        for x in range(58, 200, 4):
            pen.rectangle((x, 30, x + 3, 140), ("#d9d0c9", "white", "#bba99c")[x % 3])

    found = lines_beside_columns(Paintwork.of(column(town, colours, "#f2efe9")))
    assert [line.centre[1] for line in found] == pytest.approx(list(ROWS) * count, abs=2)


def test_a_row_is_read_to_its_ends_though_only_its_far_end_was_searched():
    image = row(has_discs=True)
    text = TextReader(image, likely=lambda: [Rect(420, 110, 320, 80)])
    assert_whole(read_keys(text, Paintwork.of(image), []))


def test_a_garbled_entry_between_two_grades_is_one_too_however_pale():
    colours = from_hex(["#90ef65", "#e7d314", "#fdb788", "#ed5853"])
    items = list(map(item, range(4), ("No damage", "Affected", "Maj", "Destroyed"), colours))
    bare = [replace(own, swatch=replace(own.swatch, on_paper=False)) for own in items]
    assert grade(Key(bare, "", box_around(bare))).entries[2].name == "orange"


@pytest.mark.parametrize("x", [109, 126])
def test_a_marker_under_two_letters_does_not_cut_their_label(x):
    image = column(lambda pen: pen.circle((x, 98), 6, "#fa9a50"), paper="#e8e8e8")
    line = Rect(72, 87, 106, 22)
    assert label_boxes([line], Paintwork.of(image)) == [line]


def row(under=lambda pen: None, has_discs=False):
    picture = Image.new("RGB", (900, 300), "white")
    pen = ImageDraw.Draw(picture)
    under(pen)
    for at, (words, colour) in enumerate(LEGEND.items()):
        if has_discs:
            pen.circle((100 + 170 * at, 150), 7, colour)
        else:
            pen.rectangle((84 + 170 * at, 143, 108 + 170 * at, 156), colour)
        pen.text((120 + 170 * at, 150), words, "black", FONT, "lm")
    return np.array(picture)


def test_a_row_is_one_legend_whatever_shows_through_under_a_label():
    def streets(pen):
        for x in range(455, 570, 4):
            pen.rectangle((x, 100, x + 3, 200), ("#d0d0d0", "white", "#a8a8a8")[x % 3])

    assert_whole(Sheet(row(streets)).keys)


def test_labels_that_the_first_search_cut_short_are_read_again():
    image = column(paper="white")
    text = TextReader(image, likely=lambda: [Rect(0, 0, 145, 200)])
    keys = read_keys(text, Paintwork.of(image), [])
    assert [entry.words for entry in keys[0].entries] == list(LEGEND)


def test_the_map_beside_a_box_does_not_make_a_list_of_its_title_and_first_label():
    picture = Image.new("RGB", (700, 300), "#f2efe9")
    pen = ImageDraw.Draw(picture)
    pen.rectangle((0, 20, 10, 32), "#fcd7a4")
    pen.rectangle((0, 42, 10, 54), "#c8b8ac")
    pen.rectangle((10, 10, 500, 85), "white")
    pen.text((20, 25), "Damage level", "black", FONT, "lm")
    for at, (words, colour) in enumerate(reversed(LEGEND.items())):
        pen.text((58 + 125 * at, 48), words, "black", FONT, "mm")
        pen.circle((58 + 125 * at, 68), 6, colour)
    (key,) = (key for key in Sheet(np.array(picture)).keys if key.subject == "damage")
    assert [entry.name for entry in key.entries] == ["red", "orange", "yellow", "green"]


def test_a_column_of_crosses_is_found_though_the_network_takes_them_for_letters():
    picture = Image.new("RGB", (200, 160), "white")
    pen = ImageDraw.Draw(picture)
    for y, colour in zip(range(40, 120, 20), ["#ff7f00", "#2ca02c", "#1f77b4", "red"], strict=True):
        pen.line((50, y - 5, 60, y + 5), colour, 2)
        pen.line((50, y + 5, 60, y - 5), colour, 2)
        pen.text((72, y), "4", "black", ImageFont.load_default(13), "lm")
    work = Paintwork.of(np.array(picture))
    unsure = replace(work, paint=(work.image.min(axis=2) < 200) * np.uint8(60))
    assert len(list(lines_beside_columns(unsure))) == 4


def test_a_column_is_found_however_far_apart_a_large_figure_sets_its_entries():
    picture = Image.new("RGB", (600, 500), "white")
    pen = ImageDraw.Draw(picture)
    for y, (words, colour) in zip(range(80, 440, 90), LEGEND.items(), strict=True):
        pen.circle((80, y), 9, colour)
        pen.text((130, y), words, "black", ImageFont.load_default(40), "lm")
    assert len(list(lines_beside_columns(Paintwork.of(np.array(picture))))) == 4
