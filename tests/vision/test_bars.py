"""A colour bar is found, and read the right way round, whatever stands beside it."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from imgmaze import Profile
from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine
from imgmaze.vision.colour.lab import distance, from_hex
from imgmaze.vision.legend.marks import Mark, span_of
from imgmaze.vision.legend.ramps import _to_its_ends
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.view import View
from tests.painting import as_jpeg, ground, plant

FONT = ImageFont.load_default(14)
STOPS = np.array([(68, 1, 84), (33, 145, 140), (253, 231, 37)])
LEFT, RIGHT, TOP = 120, 320, 100


def page(labels, title="Mean damage", thick=14, outline=None):
    picture = Image.new("RGB", (440, 240), "white")
    pen = ImageDraw.Draw(picture)
    for x in range(LEFT, RIGHT):
        colour = [round(np.interp(x, (LEFT, 220, RIGHT), levels)) for levels in STOPS.T]
        pen.line((x, TOP, x, TOP + thick), tuple(colour))
    pen.rectangle((LEFT, TOP, RIGHT, TOP + thick), None, outline or (0, 0, 0), bool(outline))
    for x, words in labels.items():
        pen.text((x, TOP + thick + 13), words, "black", FONT, "mm")
    pen.text((220, TOP - 14), title, "black", FONT, "mm")
    return picture


def only_bar(image):
    """The one bar, having checked that it runs from purple up to yellow and takes in no paper."""
    (bar,) = (key for key in Sheet(np.array(image)).keys if key.key.is_bar)
    assert [entry.name for entry in bar.entries] == ["green", "yellow", "orange", "red"]
    for entry, end in ((bar.entries[0], "#440154"), (bar.entries[-1], "#fde725")):
        assert distance(from_hex(entry.colours), from_hex([end])).min() < 15
        assert from_hex(entry.colours)[:, 0].max() < 95
    return bar


def test_a_title_that_names_a_grade_is_no_step_of_the_bar():
    bar = only_bar(page({LEFT: "10", 220: "50", RIGHT: "90"}, "Severely damaged"))
    assert bar.entries[0].words == "10 to 90: lowest quarter"


def test_labels_that_run_together_are_parted():
    assert only_bar(page({220: "0.00 0.25 0.50 0.75 1.00"})).subject == "damage"


def test_one_label_and_a_title_are_enough():
    assert only_bar(page({220: "0.5"})).subject == "damage"


def test_the_way_of_a_bar_with_no_label_is_said_to_be_assumed():
    assert {entry.basis for entry in only_bar(page({})).entries} == {"assumed"}


def test_ticks_do_not_make_two_bars_of_one():
    picture = page({LEFT: "10", RIGHT: "90"}, thick=28)
    for x in (170, 220, 270):
        for y in (TOP, TOP + 23):
            ImageDraw.Draw(picture).line((x, y, x, y + 5), "white")
    only_bar(picture)


@pytest.mark.parametrize("thick", [8, 14])
def test_an_outlined_bar_in_a_box_survives_jpeg(thick):
    picture = page({LEFT: "Low", RIGHT: "High"}, "", thick, "black")
    ImageDraw.Draw(picture).rectangle((85, TOP - 15, 355, TOP + 45), None, "black")
    only_bar(as_jpeg(np.array(picture), 72))


def test_a_windows_buttons_are_no_bar():
    picture = Image.new("RGB", (440, 240), "#dee1e6")
    pen = ImageDraw.Draw(picture)
    for at, colour in enumerate(("#ff6058", "#febc2f", "#27c83f")):
        pen.circle((14 + 19 * at, 20), 7, colour)
    pen.text((76, 20), "Damage viewer", "black", FONT, "lm")
    assert not any(key.key.is_bar for key in Sheet(np.array(picture)).keys)


def upright(labels, colours=None, width=16):
    """As matplotlib draws one, with a tick before each label. Both are given from the bottom."""
    picture = Image.new("RGB", (400, 400), "white")
    pen = ImageDraw.Draw(picture)
    for y in range(300):
        smooth = [round(np.interp(y, (0, 150, 300), levels)) for levels in STOPS.T]
        colour = colours[y * len(colours) // 300] if colours else tuple(smooth)
        pen.line((200 - width, 350 - y, 200, 350 - y), colour)
    for y, words in zip(np.linspace(350, 50, len(labels)), labels, strict=True):
        pen.line((201, y, 207, y), "black")
        pen.text((211, y), words, "black", FONT, "lm")
    pen.text((200, 25), "Mean damage", "black", FONT, "mm")
    return picture


@pytest.mark.parametrize(
    "labels",
    [
        ["0.0", "0.2", "0.4", "0.6", "0.8"],
        ["10", "40", "70", "100"],
        ["-20", "-15", "-10", "-5"],
        ["0-500'000", "500'000-1'000'000", "1'000'000-6'000'000"],
        ["5.0e+05", "1.0e+06", "1.5e+06"],
    ],
)
def test_a_tick_is_told_from_a_minus(labels):
    assert only_bar(upright(labels)).subject == "damage"


@pytest.mark.parametrize("labels", [["104", "10\u00b2", "10\u00b3"], ["10-3", "10-2", "10-1"]])
def test_powers_of_ten_count_upwards_whatever_is_made_of_them(labels):
    assert only_bar(upright(labels)).subject == "damage"


def test_a_bar_that_truly_counts_downwards_is_believed():
    (bar,) = (key for key in Sheet(np.array(upright(["80", "60", "40", "20"]))).keys)
    assert distance(from_hex(bar.entries[-1].colours), from_hex(["#440154"])).min() < 15


def test_a_plots_axis_is_not_read_as_the_labels_of_the_bar_under_it():
    picture = page({LEFT: "0", 220: "5", RIGHT: "9"}, "")
    for x, words in zip(range(LEFT, RIGHT + 1, 50), ("95", "94", "93", "92", "91"), strict=True):
        ImageDraw.Draw(picture).text((x, TOP - 28), words, "black", FONT, "mm")
    only_bar(picture)


def test_a_stout_bar_is_found():
    only_bar(upright(["0", "50", "100"], width=40))


@pytest.mark.parametrize("count", [5, 6])
def test_no_step_of_a_bar_belongs_to_two_classes(count):
    colours = ["#30123b", "#23baef", "#a2fd3d", "#fdd030", "#fa8123", "#7a0203"][:count]
    keys = Sheet(np.array(upright(["0", "50", "100"], colours))).keys
    (bar,) = (key for key in keys if key.key.is_bar)
    owners = [
        [e.name for e in bar.entries if distance(from_hex(e.colours), step).min() < 2]
        for step in from_hex(colours)
    ]
    assert all(len(own) == 1 for own in owners)
    assert [own in (["orange"], ["red"]) for own in owners] == [False] * (count - 3) + [True] * 3


def test_the_map_at_the_end_of_a_bar_is_none_of_its_colours():
    colours = ["#d7cebc"] + [
        c for c in ("#06dc21", "#e4ca09", "#eb8b03", "#e90c16") for _ in range(4)
    ]
    keys = Sheet(np.array(upright(["0", "50", "100"], colours))).keys
    (bar,) = (key for key in keys if key.key.is_bar)
    shown = from_hex(colour for entry in bar.entries for colour in entry.colours)
    assert distance(shown, from_hex(["#d7cebc"])).min() > 30


@pytest.mark.parametrize("ends", ["Less More", "Moins Plus", "Weniger Mehr"])
def test_a_bar_is_graded_from_words_for_less_and_more(ends):
    assert only_bar(page(dict(zip((LEFT, RIGHT), ends.split(), strict=True)))).subject == "damage"


@pytest.mark.parametrize(("title", "subject"), [("Damage ratio", "damage"), ("Height", "unknown")])
def test_an_untitled_bar_is_of_what_its_plots_title_says(title, subject):
    picture = Image.new("RGB", (640, 400), "white")
    picture.paste(upright(["0", "50", "100"]).crop((170, 40, 260, 400)), (520, 40))
    picture.paste(Image.fromarray(ground(460, 300)), (40, 50))
    ImageDraw.Draw(picture).rectangle((40, 50, 500, 350), None, "black")
    ImageDraw.Draw(picture).text((270, 35), title, "black", FONT, "mm")
    assert only_bar(picture).subject == subject


def test_the_labels_at_a_bars_ends_do_not_stand_in_for_it():
    picture = page({}, "")
    picture.paste(picture.crop((LEFT, TOP, RIGHT, TOP + 15)).resize((64, 15)), (LEFT, TOP))
    pen = ImageDraw.Draw(picture)
    pen.rectangle((LEFT + 64, TOP, RIGHT + 1, TOP + 15), "white")
    pen.rectangle((60, TOP + 2, 70, TOP + 12), "#787654")
    pen.text((77, TOP + 7), "Minor", "black", FONT, "lm")
    pen.text((LEFT + 70, TOP + 7), "Severe", "black", FONT, "lm")
    assert [key.key.is_bar for key in Sheet(np.array(picture)).keys] == [True]


def test_swatches_that_touch_are_a_list_if_each_has_a_range():
    picture = Image.new("RGB", (300, 240), "white")
    pen, ranges = ImageDraw.Draw(picture), ["0 - 10", "10 - 25", "25 - 50", "50 - 75", "75 - 100"]
    for row, colour in enumerate(("#fee08b", "#fdae61", "#f46d43", "#d73027", "#7a0020")):
        pen.rectangle((80, 60 + 22 * row, 98, 82 + 22 * row), colour)
        pen.text((108, 71 + 22 * row), ranges[row], "black", FONT, "lm")
    pen.text((80, 42), "Damaged (%)", "black", FONT, "lm")
    (key,) = (key for key in Sheet(np.array(picture)).keys if not key.key.is_bar)
    assert [entry.words.replace(" ", "") for entry in key.entries] == [
        r.replace(" ", "") for r in ranges
    ]


def test_a_stout_bar_of_unknown_things_is_believed_on_a_panel_of_its_own():
    picture = Image.fromarray(ground(560, 440, "#999999"))
    picture.paste(page({LEFT: "10", RIGHT: "90"}, "Slope", 30).crop((100, 70, 340, 160)), (9, 340))
    image = np.array(picture)
    spots = [(40 + 60 * x, 40 + 60 * y) for x, y in np.ndindex(8, 5)]
    plant(image, spots, ["#440154", "#fde725"] * 20)
    sheet = Sheet(image)
    sheet.covers = ()
    assert [key.key.is_bar for key in View.of(sheet, Profile()).keys] == [True]


def test_a_road_with_a_shield_on_it_is_no_bar():
    picture = Image.new("RGB", (440, 240), "white")
    pen = ImageDraw.Draw(picture)
    pen.rectangle((LEFT, TOP, RIGHT, TOP + 16), "#e892a2")
    pen.rectangle((LEFT + 50, TOP, LEFT + 110, TOP + 16), "#f4f4cb")
    pen.text((220, TOP - 14), "Damage by area", "black", FONT, "mm")
    assert not any(key.key.is_bar for key in Sheet(np.array(picture)).keys)


def test_a_strip_with_no_labels_is_a_bar_only_on_paper():
    image = np.array(page({}, "Mean damage"))
    assert any(key.key.is_bar for key in Sheet(image).keys)
    busy = np.random.default_rng(0).integers(150, 256, (*image.shape[:2], 1), np.uint8)
    is_bare = image.min(axis=2) == 255
    is_bare[TOP - 22 : TOP - 6, 170:270] = False
    assert not any(key.key.is_bar for key in Sheet(np.where(is_bare[..., None], busy, image)).keys)


def test_two_falling_numbers_near_a_bar_do_not_reverse_it():
    assert {entry.basis for entry in only_bar(page({130: "100", 250: "31"})).entries} == {"assumed"}


def test_a_bar_with_a_broad_first_step_still_blocks_its_upper_half():
    colours = ["#d0d0ff", "#d0d0ff", "#4060ff", "#ff4500", "#800080"]
    keys = Sheet(np.array(upright(["0", "2", "4"], colours))).keys
    (bar,) = (key for key in keys if key.key.is_bar)
    assert [entry.name for entry in bar.entries] == ["green", "orange", "red"]


@pytest.mark.parametrize(("middle", "name"), [("#ffffbf", "yellow"), ("#fd8d3c", "orange")])
def test_the_middle_one_of_five_steps_is_left_to_its_colour(middle, name):
    colours = ["#1a9641", "#a6d96a", middle, "#e6452b", "#a50026"]
    keys = Sheet(np.array(upright(["0", "50", "100"], colours))).keys
    (bar,) = (key for key in keys if key.key.is_bar)
    gaps = [distance(from_hex(entry.colours), from_hex([middle])).min() for entry in bar.entries]
    assert bar.entries[np.argmin(gaps)].name == name


@pytest.mark.parametrize(
    ("places", "labels", "span"),
    [
        ((0.8, 0.6, 0.4, 0), "20 40 60 100", "0 to 100"),
        ((0.25, 0.5, 1), "0.25 0.50 1.00", "0 to 1.00"),
        ((0, 0.5, 1), "20 40 60", "20 to 60"),
        ((0.2, 0.4, 0.6), "10 100 1000", "10 to 1000"),
    ],
)
def test_a_bars_entries_begin_at_a_zero_that_was_overlooked(places, labels, span):
    lines = [TextLine(words, Rect(0, 0, 20, 10), 1.0) for words in labels.split()]
    marks = [Mark(at, float(line.words), line) for at, line in zip(places, lines, strict=True)]
    assert span_of(marks) == span


def test_a_name_past_the_end_of_a_bar_takes_no_colour_from_it():
    names = {140: "None", 215: "Minor", 290: "Major", 360: "Destroyed"}
    entries = [entry for key in Sheet(np.array(page(names))).keys for entry in key.entries]
    assert "Destroyed" not in [entry.words for entry in entries]


def test_a_factor_over_the_bar_is_none_of_its_labels():
    picture = upright(["0.0", "0.5", "1.0", "1.5"])
    ImageDraw.Draw(picture).text((196, 42), "1e6", "black", FONT, "mm")
    assert only_bar(picture).entries[0].words == "0.0 to 1.5: lowest quarter"


def stacked(labels, gap):
    """A list of squares that all but touch, which counts down."""
    picture = Image.new("RGB", (300, 240), "white")
    pen = ImageDraw.Draw(picture)
    pen.text((120, 45), "Damage", "black", FONT, "mm")
    for row, colour in enumerate(("#24a054", "#d7ee8a", "#fcbb6b", "#bd1527")):
        pen.rectangle((100, 60 + 21 * row, 117, 80 - gap + 21 * row), colour)
        pen.text((130, 69 + 21 * row), labels[row], "black", FONT, "lm")
    return np.array(picture)


@pytest.mark.parametrize("labels", ["1234", ("DS0", "DS1", "DS3", "DS4")])
def test_squares_that_nearly_touch_count_down_and_have_no_white(labels):
    (key,) = (key for key in Sheet(stacked(labels, 2)).keys if key.subject == "damage")
    names = {colour: entry.name for entry in key.entries for colour in entry.colours}
    assert list(names.values()) == ["green", "yellow", "orange", "red"]
    assert distance(from_hex(names)[-1], from_hex(["#bd1527"])[0]) < 3


def test_one_figure_does_not_say_which_way_upright_steps_count():
    bars = [key for key in Sheet(stacked(["", "2", "", ""], 0)).keys if key.key.is_bar]
    assert [key.subject for key in bars] == ["unknown"]


def test_a_bar_is_believed_though_all_markers_have_one_of_its_colours():
    image = np.hstack([ground(400, 400, busy=False), np.array(upright(["0", "5", "10"]))])
    image[:40, 400:] = 255
    plant(image, [(80, 90), (200, 260), (320, 150)], ["#fde725"] * 3, 12)
    assert len(View.of(Sheet(image), Profile()).entries) == 4


def test_a_thin_bar_in_a_jpeg_is_followed_to_its_dark_end():
    stops = np.array([(255, 245, 240), (251, 106, 74), (103, 0, 13)]).T
    ramp = np.transpose([np.interp(np.arange(60), (0, 30, 59), own) for own in stops])
    image = np.full((40, 300, 3), 255, np.uint8)
    image[17:24, 29:211], image[18:23, 30:210] = 0, ramp.repeat(3, axis=0)
    whole, _ = _to_its_ends(as_jpeg(image, 75), Rect(30, 18, 110, 5))
    assert (whole.x, whole.right) == pytest.approx((30, 210), abs=4)


def test_a_column_of_patches_that_runs_on_in_a_second_is_no_bar():
    picture = Image.new("RGB", (300, 240), "white")
    pen = ImageDraw.Draw(picture)
    pen.text((140, 45), "Damage", "black", FONT, "mm")
    for at, colour in enumerate(("#5a77e3", "#a4c3ff", "#e2dad4", "#f49d7e", "#c63434")):
        x, y = 60 + 90 * (at // 3), 60 + 28 * (at % 3)
        pen.rectangle((x, y, x + 24, y + 27), colour, "black")
        pen.text((x + 36, y + 14), f"{at}.0", "black", FONT, "lm")
    lists = [key for key in Sheet(np.array(picture)).keys if not key.key.is_bar]
    assert [key.entries[-1].words for key in lists if key.subject == "damage"] == ["4.0"]
