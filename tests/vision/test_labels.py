"""Each label is read whole and goes with its own swatch, however tightly a list is set."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

import imgmaze
from imgmaze.core.grid import Rect
from imgmaze.core.profile import Profile
from imgmaze.vision.legend.finding import _is_sound
from imgmaze.vision.legend.numbers import scale_value
from imgmaze.vision.legend.splitting import joined_words, split_at_swatches
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.paintwork import Paintwork
from tests.painting import ground, plant, write
from tests.sheets import GRID, blocked_colours, sheet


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
    first, second = Rect(100, 55, 39, 12), Rect(140, 56, 45, 10)
    swatch, under, next_label = Rect(87, 55, 12, 12), Rect(100, 68, 60, 12), Rect(195, 55, 40, 12)
    lines = joined_words([second, swatch, under, first, next_label])
    assert set(lines) == {swatch, Rect(100, 55, 85, 12), under, next_label}


def test_one_tinted_stroke_does_not_cut_a_label_short():
    image = np.full((60, 200, 3), 255, np.uint8)
    write(image, (10, 30), "Majo    damage", 14)
    image[24:35, 47:49] = 90, 20, 120
    line, nothing = Rect(5, 20, 115, 20), np.zeros((60, 200), np.uint8)
    assert list(split_at_swatches(line, Paintwork(1, image, nothing, nothing, None))) == [line]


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
