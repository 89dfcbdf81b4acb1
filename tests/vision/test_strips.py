"""The strip network tells a swatch from a letter, and from the map beside a legend."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import distance, from_hex
from imgmaze.vision.legend.labels import find_labels, find_swatch
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.paintwork import Paintwork
from tests.painting import ground, plant, write
from tests.sheets import LEGEND, label_boxes


def page(width=420, height=260, colour="white"):
    return np.array(Image.new("RGB", (width, height), colour))


def listed(image, legend, x=40, y=50):
    for row, (words, colour) in enumerate(legend.items()):
        plant(image, [(x, y + 24 * row)], [colour], 11, "square")
        write(image, (x + 28, y + 24 * row), words, 15)
    return image


def assert_reads(image, legend):
    (key,) = (key for key in Sheet(image).keys if key.subject == "damage")
    assert [entry.words for entry in key.entries] == list(legend)
    seen = from_hex(entry.colours[0] for entry in key.entries)
    assert distance(seen, from_hex(legend.values())).max() < 5


def test_a_grey_letter_of_the_prose_is_no_swatch():
    image = page()
    write(image, (20, 40), "Damaged and destroyed structures", 15, "#777777")
    (label,) = find_labels([Rect(88, 30, 170, 20)], Paintwork.of(image))
    assert not label.signs


@pytest.mark.parametrize(
    "legend",
    [
        {"Minor": "#f5e11a", "Major": "#f58518", "destroyed": "#000000"},
        {"minor": "#c8c8c8", "major": "#5e5e5e", "destroyed": "#000000"},
    ],
)
def test_a_black_entry_in_lower_case_is_no_prose(legend):
    assert_reads(listed(page(), legend), legend)


def test_prose_beside_the_edge_of_an_inset_is_no_key():
    image = page()
    image[20:52, 10:110], image[52:120, 10:110] = (232, 208, 160), (170, 211, 240)
    write(image, (122, 40), "destroyed houses in the old town", 15)
    write(image, (122, 62), "two days after the event took place", 15)
    assert not any(key.subject == "damage" for key in Sheet(image).keys)


def test_a_piece_of_map_beside_a_bare_label_gives_way_to_the_columns_swatch():
    image = ground(240, 200, busy=False)
    image[94:101, 56:60] = 116, 233, 187
    assert_reads(listed(image, LEGEND), LEGEND)


def test_a_tables_rows_that_repeat_the_legend_are_no_key():
    image = listed(page(), LEGEND)
    for row, words in enumerate(LEGEND):
        write(image, (34, 170 + 20 * row), str(80 - 9 * row), 14, "#555555")
        write(image, (68, 170 + 20 * row), words, 14)
    assert_reads(image, LEGEND)


@pytest.mark.parametrize(("height", "is_line"), [(10, False), (8, False), (4, True)])
def test_a_flat_patch_is_no_line(height, is_line):
    image = page()
    image[40 - height // 2 : 40 + height // 2, 30:56] = 216, 30, 30
    write(image, (66, 40), "Destroyed", 14)
    assert find_swatch(Rect(63, 30, 72, 20), Paintwork.of(image)).is_line == is_line


def test_footprints_in_a_row_are_no_label_but_coloured_figures_are():
    image = plant(page(200, 40, "black"), [(50, 20), (66, 20)], ["#00a000"] * 2, 12, "square")
    write(image, (130, 20), "11", 18, "#00e000")
    (label,) = label_boxes([Rect(40, 10, 38, 20), Rect(126, 10, 30, 20)], Paintwork.of(image))
    assert label.x > 120


def test_a_row_in_a_box_so_low_that_its_lines_take_in_the_map():
    noise = np.random.default_rng(0).integers(120, 255, (100, 300, 3), np.uint8)
    image = noise.repeat(2, 0).repeat(2, 1)
    image[91:109, 10:590] = 255
    for at, (words, colour) in enumerate(LEGEND.items()):
        plant(image, [(28 + 145 * at, 100)], [colour], 12)
        write(image, (46 + 145 * at, 100), words, 12)
    assert_reads(image, LEGEND)


def test_a_black_cross_is_no_letter_x():
    legend = {"Undamaged": "#2f9e44", "Damaged": "#f58518", "Destroyed": "#000000"}
    picture = Image.fromarray(page())
    pen = ImageDraw.Draw(picture)
    for y, (words, colour) in zip((50, 74, 98), legend.items(), strict=True):
        pen.line((34, y - 6, 46, y + 6), colour, 3)
        pen.line((34, y + 6, 46, y - 6), colour, 3)
        pen.text((56, y), words, "black", ImageFont.load_default(15), "lm")
    assert_reads(np.array(picture), legend)


def test_a_row_of_lone_figures_is_read_to_its_ends():
    image, legend = page(), dict(zip("1234", LEGEND.values(), strict=True))
    write(image, (150, 30), "Damage level", 15)
    for at, (words, colour) in enumerate(legend.items()):
        image[52:63, 50 + 80 * at : 78 + 80 * at] = list(bytes.fromhex(colour[1:]))
        write(image, (84 + 80 * at, 58), words, 14)
    assert_reads(image, legend)


@pytest.mark.parametrize("line", [Rect(0, 0, 60, 2), Rect(500, 0, 60, 20), Rect(-30, -8, 90, 20)])
def test_a_line_that_is_too_low_or_off_the_picture_has_no_swatch(line):
    assert find_swatch(line, Paintwork.of(page())) is None


def test_the_symbols_round_a_pop_up_are_no_swatches():
    image = page(colour="#506048")
    plant(image, [(88, 60), (88, 82)], ["#00f000"] * 2, 12, "square")
    image[40:130, 100:330] = 255
    write(image, (108, 60), "Single residence", 14)
    write(image, (108, 82), "No Damage", 14)
    assert Sheet(image).keys == []


def test_a_second_column_of_lone_figures_is_read():
    image, legend = page(), dict(zip("12345", [*LEGEND.values(), "#6a1b9a"], strict=True))
    write(image, (34, 26), "Damage level", 15)
    listed(image, dict(list(legend.items())[:3]))
    assert_reads(listed(image, dict(list(legend.items())[3:]), x=120), legend)


def test_a_swatch_that_a_larger_one_overlaps_keeps_its_colour():
    colours = "#4d7fba", "#dcf2f7", "#fcbb6d", "#bd1527"
    image, legend = page(), dict(zip(LEGEND, colours, strict=True))
    for row, (words, colour) in enumerate(legend.items()):
        plant(image, [(45, 50 + 23 * row)], [colour], 13 + 9 * row)
        write(image, (75, 50 + 23 * row), words, 15)
    assert_reads(image, legend)
