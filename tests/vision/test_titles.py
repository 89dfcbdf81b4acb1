"""A list keeps its title and its own entries, whatever stands beside them."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine
from imgmaze.vision.colour.lab import from_hex
from imgmaze.vision.legend import find_ramps, read_keys
from imgmaze.vision.legend.groups import Item, box_around
from imgmaze.vision.legend.keys import Key, find_keys, read_key
from imgmaze.vision.legend.labels import find_swatch
from imgmaze.vision.legend.lost import with_lost_entries
from imgmaze.vision.legend.swatches import Swatch
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.text import TextReader
from tests.painting import as_jpeg
from tests.sheets import LEGEND

RANGES = dict(zip(("0 - 5", "5 - 20", "20 - 50", "50 - 100"), LEGEND.values(), strict=True))
FONT = ImageFont.load_default(14)


class Legend:
    """A picture whose lines are given, as a PDF's are."""

    def __init__(self, paper="white"):
        self.picture = Image.new("RGB", (520, 260), "white")
        self.picture.paste(paper, (0, 0, 520, 260) if isinstance(paper, str) else (0, 0))
        self.pen, self.lines = ImageDraw.Draw(self.picture), []

    def write(self, words, x, y, anchor="lm"):
        self.pen.text((x, y), words, "black", FONT, anchor)
        left, _, right, _ = self.pen.textbbox((x, y), words, FONT, anchor)
        self.lines.append(TextLine(words, Rect.between(left - 2, y - 8, right + 2, y + 8)))

    def entry(self, words, colour, x, y):
        self.pen.rectangle((x, y - 6, x + 19, y + 6), colour)
        self.write(words, x + 28, y)

    def seen(self):
        image = np.array(self.picture)
        paint = (np.ptp(image, axis=2) > 60) * np.uint8(255)
        text = TextReader(image, self.lines)
        text.all_boxes = text.small_boxes = []
        return text, Paintwork(1, image, paint, paint, None)

    def read(self):
        (key,) = (key for key in read_keys(*self.seen(), []) if key.subject == "damage")
        return {entry.words: entry.name for entry in key.entries if entry.name}


NAMED = dict(zip(RANGES, ("green", "yellow", "orange", "red"), strict=True))


def test_scraps_of_map_beside_a_title_are_no_swatches():
    legend = Legend()
    for row, words in enumerate(("Share of buildings", "destroyed, by cell")):
        legend.write(words, 100, 50 + 18 * row)
        legend.pen.rectangle((72, 46 + 18 * row, 77, 53 + 18 * row), ("#9a8f80", "#6fd19a")[row])
    for row, entry in enumerate(RANGES.items()):
        legend.entry(*entry, 100, 90 + 20 * row)
    assert legend.read() == NAMED


def test_a_title_is_found_beside_a_column_that_begins_level_with_it():
    legend = Legend()
    legend.write("Houses destroyed", 20, 70)
    first, *rest = RANGES.items()
    for row, entry in enumerate(rest[::-1]):
        legend.entry(*entry, 20, 90 + 20 * row)
    for row, entry in enumerate((first, ("Main road", "#888888"), ("River", "#a8d4ef"))):
        legend.entry(*entry, 170, 70 + 20 * row)
    assert legend.read() == NAMED


def test_a_row_is_read_in_a_box_that_the_map_shows_through():
    streets = np.random.default_rng(0).integers(214, 256, (130, 260, 1), np.uint8)
    legend = Legend(Image.fromarray(streets.repeat(3, axis=2)).resize((520, 260), Image.NEAREST))
    for at, entry in enumerate(list(LEGEND.items())[1:]):
        legend.entry(*entry, 20 + 150 * at, 120)
    assert list(legend.read().values()) == ["yellow", "orange", "red"]


def test_a_lost_line_is_found_in_a_list_whose_swatches_are_on_the_right():
    legend = Legend()
    for row, (words, colour) in enumerate(LEGEND.items()):
        legend.write(words, 200, 90 + 20 * row, "rm")
        legend.pen.rectangle((210, 84 + 20 * row, 229, 96 + 20 * row), colour)
    text, work = legend.seen()
    items = [Item(own.words, own.box, find_swatch(own.box, work, 1)) for own in legend.lines[:3]]
    key = with_lost_entries(Key(items, "", box_around(items)), text, work)
    assert [item.words for item in key.items] == list(LEGEND)


@pytest.mark.parametrize(("beside", "kept"), [(("中", "0"), 0), (("Hospital",), 1), ("012", 3)])
def test_odd_letters_beside_a_column_of_words_are_no_entries(beside, kept):
    columns = [(0, LEGEND), (200, beside)]
    lines = [
        TextLine(words, Rect(x + 20, 20 * row, 60, 12))
        for x, column in columns
        for row, words in enumerate(column)
    ]
    red, paper = from_hex(["#d81e1e"])[0], np.full(3, 255.0)
    boxes = [line.box for line in lines]
    group = [Item("", b, Swatch(Rect(b.x - 20, b.y, 9, 9), red, paper, True, False)) for b in boxes]
    key = read_key(group, [], TextReader(np.zeros((99, 300, 3), np.uint8), lines))
    assert len(key.items) == len(LEGEND) + kept


@pytest.mark.parametrize(("patch", "is_line"), [(18, True), (7, False)])
def test_a_swatch_far_thinner_than_the_patches_above_it_is_a_line(patch, is_line):
    heights = {"Destroyed": patch, "Damaged": patch, "Blocked road": 6}
    lines = [TextLine(words, Rect(50, 24 * row, 60, 14)) for row, words in enumerate(heights)]
    red, paper = from_hex(["#d81e1e"])[0], np.full(3, 255.0)
    group = [
        Item("", line.box, Swatch(Rect(5, line.box.y, 36, tall), red, paper, True, False))
        for line, tall in zip(lines, heights.values(), strict=True)
    ]
    key = read_key(group, [], TextReader(np.zeros((99, 300, 3), np.uint8), lines))
    assert [item.swatch.is_line for item in key.items] == [False, False, is_line]


@pytest.mark.parametrize("has_swatch", [True, False])
def test_the_worst_grade_is_found_where_its_swatch_runs_into_the_map(has_swatch):
    legend = Legend()
    for row, entry in enumerate(LEGEND.items()):
        legend.entry(*entry, 200, 90 + 20 * row)
    legend.pen.rectangle((0, 144, 219, 156), LEGEND["Destroyed"] if has_swatch else "white")
    text, work = legend.seen()
    items = [Item(own.words, own.box, find_swatch(own.box, work)) for own in legend.lines[:3]]
    key = with_lost_entries(Key(items, "", box_around(items)), text, work)
    assert [item.words for item in key.items] == list(LEGEND)[: 3 + has_swatch]


def test_a_row_is_one_list_though_its_translucent_box_changes_in_tone():
    legend = Legend()
    for at, entry in enumerate(list(LEGEND.items())[1:]):
        legend.pen.rectangle((150 * at, 0, 520, 260), (250 - 20 * at,) * 3)
        legend.entry(*entry, 20 + 150 * at, 120)
    assert list(legend.read().values()) == ["yellow", "orange", "red"]


def test_words_that_are_set_far_apart_share_the_disc_under_them():
    legend = Legend()
    labels = "Minor damage", "Major damage", "Totally destroyed"
    for at, (words, colour) in enumerate(zip(labels, list(LEGEND.values())[1:], strict=True)):
        x, (first, second) = 90 + 165 * at, words.split()
        legend.pen.text((x - 7, 100), first, "black", FONT, "rm")
        legend.pen.text((x + 7, 100), second, "black", FONT, "lm")
        legend.pen.circle((x, 120), 5, colour)
        legend.lines.append(TextLine(words, Rect(x - 70, 90, 140, 20)))
    text, work = legend.seen()
    text.printed = ()  # As if they had been read from the pixels.
    (key,) = find_keys([line.box for line in legend.lines], text, work, "below")
    assert tuple(item.words for item in key.items) == labels


def test_a_short_stepped_bar_is_found_between_its_words():
    legend = Legend()
    legend.write("Damage", 10, 30)
    legend.write("Low", 10, 48)
    for at, colour in enumerate(("#414487", "#21868d", "#40c06f", "#e2e316")):
        legend.pen.rectangle((42 + 18 * at, 43, 59 + 18 * at, 54), colour)
    legend.write("High", 118, 48)
    legend.pen.rectangle((0, 0, 520, 18), "#607050")
    (ramp,) = find_ramps(as_jpeg(np.array(legend.picture), 85))
    assert abs(ramp.box.x - 42) < 4 and abs(ramp.box.right - 114) < 4


@pytest.mark.parametrize("entries", [RANGES, dict(list(LEGEND.items())[:3])])
def test_a_title_in_step_with_its_list_is_no_lost_entry(entries):
    legend = Legend()
    for row, entry in enumerate(entries.items()):
        legend.entry(*entry, 200, 90 + 20 * row)
    legend.write("Homes destroyed", 200, 70)
    text, work = legend.seen()
    items = [Item(own.words, own.box, find_swatch(own.box, work)) for own in legend.lines[:-1]]
    assert with_lost_entries(Key(items, "", box_around(items)), text, work).items == items
