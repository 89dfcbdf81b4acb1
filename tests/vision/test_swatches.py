"""Each label gets its own swatch and colour, though that be a pale ring or a grey."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from imgmaze.core.grid import Rect
from imgmaze.core.legend import LegendEntry
from imgmaze.vision.colour.lab import distance, from_hex, hue
from imgmaze.vision.legend.groups import find_groups
from imgmaze.vision.legend.labels import find_swatch
from imgmaze.vision.legend.swatches import find_chip
from imgmaze.vision.symbols.classes import colours_on_map
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.shades import Shades
from imgmaze.vision.text import TextReader
from tests.painting import as_jpeg
from tests.sheets import label_boxes

FINE = 4


def ringed(colour, rows=1):
    """Small, soft type after a thin ring, as the network sees it when it takes that for an O."""
    picture = Image.new("RGB", (160 * FINE, 100 * FINE), "white")
    pen, font = ImageDraw.Draw(picture), ImageFont.load_default(11 * FINE)
    for y in range(30, 30 + 20 * rows, 20):
        pen.circle((45 * FINE, y * FINE), 5.5 * FINE, None, colour, 5)
        pen.text((56 * FINE, y * FINE), "Complete", "black", font, "lm")
    image = as_jpeg(np.array(picture.resize((160, 100), Image.BILINEAR)), 80)
    nothing = np.zeros(image.shape[:2], np.uint8)
    return Paintwork(1, image, nothing, nothing, None)


@pytest.mark.parametrize("colour", ["#82a0c2", "#9ccdca", "#88c080"])
def test_a_pale_ring_is_cut_from_the_line_that_took_it_in(colour):
    (words,) = label_boxes([Rect(36, 22, 72, 16)], ringed(colour))
    assert 50 <= words.x <= 56


@pytest.mark.parametrize("colour", ["#82a0c2", "#5fb8a0", "#88c080"])
def test_a_rings_colour_is_its_strokes_and_not_its_tinted_holes(colour):
    seen = find_swatch(Rect(53, 22, 55, 16), ringed(colour)).colour
    assert seen[0] < 85
    assert abs((hue(seen) - hue(from_hex([colour]))[0] + 180) % 360 - 180) < 25


@pytest.mark.parametrize("line", [Rect(38, 43, 15, 14), Rect(37, 45, 16, 11)])
def test_a_grey_ring_that_was_found_as_a_line_is_still_a_swatch(line):
    work, labels = ringed("#444444", rows=3), [Rect(53, y, 55, 16) for y in (22, 42, 62)]
    groups, _ = find_groups([*labels, line], TextReader(work.image), work, "left")
    assert [item.label for item in groups[0]] == labels


def test_in_a_figure_of_greys_black_is_not_taken_to_fade_into_the_next_class():
    swatches = from_hex(["#000000", "#999999", "#5087a7"])
    seen, no = from_hex(["#999999", "#d5d5d5", "#000000"]), np.zeros(3, bool)
    shades = Shades(seen, np.array([200.0, 190, 10]), no, np.full(3, 9.0), np.full(3, 250.0), no)
    matched, looks = shades.match(swatches, np.full((3, 3), 255.0))
    assert matched.tolist() == [1, -1, 0]
    assert np.array_equal(looks, swatches)


@pytest.mark.parametrize("words", ["DS3", "Very high"])
@pytest.mark.parametrize(("thick", "is_line"), [(7, False), (3, True)])
def test_a_patch_as_tall_as_its_letters_is_no_line_however_roomy_their_box(words, thick, is_line):
    picture = Image.new("RGB", (160, 60), "white")
    pen = ImageDraw.Draw(picture)
    pen.rectangle((30, 30 - thick // 2, 49, 30 + thick // 2), "#d05c67")
    pen.text((58, 30), words, "black", ImageFont.load_default(10), "lm")
    assert find_swatch(Rect(55, 21, 50, 18), Paintwork.of(np.array(picture))).is_line == is_line


@pytest.mark.parametrize(("lower", "is_parted"), [("#377eb8", True), ("#ff7f00", False)])
def test_two_broad_swatches_that_touch_are_parted_but_a_large_one_is_not(lower, is_parted):
    picture = Image.new("RGB", (160, 90), "white")
    pen = ImageDraw.Draw(picture)
    pen.rectangle((20, 22, 49, 37), "#ff7f00")
    pen.rectangle((20, 38, 49, 53), lower)
    pen.text((60, 46), "DS3", "black", ImageFont.load_default(12), "lm")
    swatch = find_swatch(Rect(57, 38, 30, 16), Paintwork.of(np.array(picture)))
    assert distance(swatch.colour, from_hex([lower])) < 3
    assert (swatch.box.height < 20) == is_parted


def beside_words(draw, words="Destroyed"):
    picture = Image.new("RGB", (200, 80), "white")
    pen = ImageDraw.Draw(picture)
    draw(pen)
    pen.text((83, 30), words, "black", ImageFont.load_default(15), "lm")
    return Paintwork.of(np.array(picture))


def test_the_tint_that_jpeg_leaves_beside_a_swatch_is_not_a_pale_one():
    def smeared(pen):
        pen.rectangle((50, 26, 57, 33), "#e0d000")
        pen.rectangle((60, 27, 64, 32), "#ffffe0")

    assert find_swatch(Rect(80, 24, 76, 12), beside_words(smeared)).box == (50, 26, 8, 8)


def test_that_tint_lies_farther_off_in_a_closer_look():
    def smeared(pen):
        pen.rectangle((34, 24, 45, 35), "#b01030")
        pen.rectangle((52, 25, 58, 34), "#e0ffff")

    work = replace(beside_words(smeared), scale=2.0)
    assert find_swatch(Rect(40, 10, 38, 10), work).box == (17, 12, 6, 6)


def test_a_dash_before_the_words_is_not_their_swatch():
    def dashed(pen):
        pen.circle((45, 30), 6, "#d81e1e")
        pen.line((65, 30, 74, 30), "black", 2)

    swatch = find_swatch(Rect(80, 20, 76, 20), beside_words(dashed))
    assert distance(swatch.colour, from_hex(["#d81e1e"])[0]) < 3


def test_a_chip_has_its_whole_height_though_jpeg_has_ruffled_a_row():
    def ruffled(pen):
        pen.rectangle((108, 44, 128, 57), "#d81e1e")
        pen.line((118, 48, 128, 48), "#d85050")

    assert find_chip(Rect(80, 20, 76, 20), beside_words(ruffled), side=1).box.height == 14


def test_a_grey_boundary_does_not_take_plain_houses_and_so_set_the_surveys_size():
    box = Rect(0, 0, 20, 10)
    entries = [
        LegendEntry("Collapsed", ("#e7293e",), box, "red", "words", False),
        LegendEntry("Damaged", ("#d78e36",), box, "orange", "middling", False),
        LegendEntry("Boundary", ("#4d5256",), box, None, "other", True),
    ]
    seen, is_area = from_hex(["#9a9690", "#ce6878"]), np.array([False, True])
    kinds = is_area, np.array([3.4, 0]), np.full(3, 240.0), np.zeros(2, bool)
    shades = Shades(seen, np.array([90.0, 20]), *kinds)
    shown = colours_on_map(entries, np.full((3, 3), 255.0), shades, False)[0]
    assert distance(from_hex(shown), seen[1]).min() < 1
