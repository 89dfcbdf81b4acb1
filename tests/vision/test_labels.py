"""Each label is read whole and goes with its own swatch, however tightly a list is set."""

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import imgmaze
from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine
from imgmaze.core.profile import Profile
from imgmaze.vision.legend.finding import _is_sound
from imgmaze.vision.legend.groups import find_groups
from imgmaze.vision.legend.keys import _is_next
from imgmaze.vision.legend.numbers import scale_value
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.text import TextReader
from tests.painting import ground, plant, write
from tests.sheets import GRID, blocked_colours, label_boxes, sheet


def unpainted(image):
    nothing = np.zeros(image.shape[:2], np.uint8)
    return Paintwork(1, image, nothing, nothing, None)


def test_stacked_swatches_in_the_alphabets_order_are_no_colour_bar():
    legend = {"Damaged": "#ffcd5c", "Destroyed": "#bd0525", "Intact": "#c1e698"}
    image, colours = sheet("discs", {}, legend.values())
    for row, (words, colour) in enumerate(legend.items()):
        top = 100 + 27 * row
        image[top : top + 25, 552:576] = list(bytes.fromhex(colour[1:]))
        write(image, (584, top + 13), words, 16)
    result = imgmaze.extract(image, profile=Profile(grid=GRID))
    assert [entry.words for entry in result.entries] == list(legend)
    assert blocked_colours(result, colours) == {"#bd0525"}


def test_words_that_were_found_one_by_one_are_joined():
    image = plant(np.full((100, 300, 3), 255, np.uint8), [(90, 40)], ["#d81e1e"], 10)
    for at, words in {(102, 40): "Major damage", (102, 58): "Roads", (215, 40): "Water"}.items():
        write(image, at, words, 13)
    first, second = Rect(99, 31, 38, 18), Rect(136, 32, 55, 18)
    swatch, under, next_label = Rect(84, 34, 12, 12), Rect(99, 49, 42, 18), Rect(212, 31, 41, 18)
    lines = label_boxes([second, swatch, under, first, next_label], unpainted(image))
    assert np.abs(np.subtract(sorted(lines), [(99, 31, 92, 18), under, next_label])).max() <= 1


def test_one_tinted_stroke_does_not_cut_a_label_short():
    image = np.full((60, 200, 3), 255, np.uint8)
    write(image, (10, 30), "Majo    damage", 14)
    image[24:35, 47:49] = 90, 20, 120
    line = Rect(5, 20, 115, 20)
    assert label_boxes([line], unpainted(image)) == [line]


@pytest.mark.parametrize(("words", "value"), [("\u2161", 2), ("\u2163 (740)", 4), ("\u216b", 12)])
def test_unicodes_roman_numerals_are_numbers(words, value):
    assert scale_value(words) == value


def test_large_swatches_that_overlap_keep_their_labels():
    noise = np.random.default_rng(0).integers(60, 170, (100, 150, 3), np.uint8)
    picture = Image.fromarray(noise).resize((600, 400), Image.BICUBIC)
    ImageDraw.Draw(picture).rectangle((400, 8, 590, 150), "#eeeeee")
    image, colours = np.array(picture), ["#4daf4a", "#377eb8", "#e41a1c", "#ff7f00"]
    write(image, (408, 22), "Severity of damage", 18)
    for row, words in enumerate(["Very high", "High", "Low", "Very low"]):
        plant(image, [(445, 54 + 27 * row)], [colours[row]], 40 - 9.5 * row)
        write(image, (480, 54 + 27 * row), words, 18)
    (key,) = (key for key in Sheet(image).keys if key.subject == "damage")
    assert [entry.swatch.x < 445 < entry.swatch.right for entry in key.entries] == [True] * 4
    assert _is_sound(key)  # Or the map beyond the box would be tried as its swatches.


def test_a_titles_letter_in_step_with_the_swatches_is_no_entry():
    image = np.full((300, 500, 3), 255, np.uint8)
    image[:, :300] = ground(300, 300)
    legend = {"Destroyed": "#d81e1e", "Major damage": "#f58518", "No damage": "#2f9e44"}
    write(image, (340, 74), "Damage Level", 15)
    for row, (words, colour) in enumerate(legend.items()):
        plant(image, [(345, 100 + 26 * row)], [colour], 9)
        write(image, (360, 100 + 26 * row), words, 13)
    (key,) = (key for key in Sheet(image).keys if key.subject == "damage")
    assert [entry.words for entry in key.entries] == list(legend)


@pytest.mark.parametrize(("shape", "size"), [("square", 8), ("disc", 8), ("triangle", 12)])
def test_a_black_swatch_parts_two_labels(shape, size):
    image = np.full((60, 200, 3), 255, np.uint8)
    write(image, (10, 30), "Major", 13)
    plant(image, [(60, 31)], ["black"], size, shape)
    write(image, (72, 30), "Destroyed", 13)
    first, second = label_boxes([Rect(5, 21, 135, 18)], unpainted(image))
    assert 43 < first.right < 57 < 64 < second.x < 73


def test_bold_letters_are_no_black_swatch():
    picture, line = Image.new("RGB", (300, 60), "white"), Rect(5, 14, 200, 32)
    font = ImageFont.load_default(24)
    ImageDraw.Draw(picture).text((10, 30), "MAJOR DAMAGE", "black", font, "lm", stroke_width=1)
    assert label_boxes([line], unpainted(np.array(picture))) == [line]


def test_a_short_label_is_no_swatch_of_the_next():
    image = np.full((60, 200, 3), 255, np.uint8)
    image[25:35, 10:26] = 253, 174, 97
    write(image, (35, 30), "None", 10)
    image[:, 30:62] = cv2.blur(image[:, 30:62], (3, 2))  # Its letters run together.
    write(image, (72, 30), "Low", 11)
    lines = [Rect(31, 23, 32, 14), Rect(69, 23, 28, 14)]
    groups, _ = find_groups(lines, TextReader(image), unpainted(image), "left")
    assert [item.label for group in groups for item in group] == lines[:1]


@pytest.mark.parametrize(
    ("more", "drop", "is_next"),
    [("Populated Place", 16, True), ("Populated Place", 11, False), ("Major Damage", 16, False)],
)
def test_a_things_name_a_step_under_a_grade_is_no_part_of_its_label(more, drop, is_next):
    lines = [TextLine("Damaged Roads", Rect(0, 0, 90, 12)), TextLine(more, Rect(0, drop, 90, 12))]
    assert _is_next(lines, 20) == is_next


def test_a_damage_state_whose_s_is_read_as_a_five_keeps_its_place():
    assert [scale_value(words) for words in ("DS0", "D51", "D54", "D5")] == [0, 1, 4, 5]
