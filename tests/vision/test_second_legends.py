"""A second legend, a title or a stray symbol beside the damage legend adds nothing to it."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import imgmaze
from imgmaze import Profile
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Rect
from imgmaze.vision.believing import Candidates, _adds_grades, _support, is_stray_word
from imgmaze.vision.colour.lab import from_hex
from imgmaze.vision.doubts import unexplained
from imgmaze.vision.legend import read_keys
from imgmaze.vision.legend.grading import grade
from imgmaze.vision.legend.groups import Item, box_around
from imgmaze.vision.legend.joining import with_joined_scales
from imgmaze.vision.legend.keys import Key, _is_heading
from imgmaze.vision.legend.swatches import Swatch
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.hatching import hatching_step
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.shades import Shades
from imgmaze.vision.text import TextReader
from imgmaze.vision.view import View, _hatching, _legend_boxes
from tests.painting import plant
from tests.sheets import FRAME, GRID, LEGEND, blocked_colours, sheet

GREEN, YELLOW, ORANGE, RED = LEGEND.values()
PURPLES = "#dadaeb", "#9e9ac8", "#6a51a3"


def item(words, colour, x, y, indent=20):
    swatch = Swatch(Rect(x, y, 10, 10), from_hex([colour])[0], np.full(3, 255.0), True, False)
    return Item(words, Rect(x + indent, y, 60, 12), swatch)


def graded(title, items):
    return grade(Key(items, title, box_around(items)))


@pytest.mark.parametrize("others", [{}, LEGEND])
@pytest.mark.parametrize("title", ["Flood depth (m)", "Wassertiefe", "浸水深"])
def test_a_floods_depths_are_graded_only_where_no_damage_is(title, others):
    entries = dict(zip(("0 - 0.5", "0.5 - 1.5", "> 1.5"), PURPLES, strict=True)) | others
    key = graded(title, [item(*entry, 0, 20 * row) for row, entry in enumerate(entries.items())])
    assert key.subject == "damage"
    assert key.entries[2].name == (None if others else "red")


def test_a_legend_of_shaking_gives_way_to_one_of_damage():
    image, colours = sheet(drawn=[*LEGEND.values(), PURPLES[2]])
    picture = Image.fromarray(image)
    pen, font = ImageDraw.Draw(picture), ImageFont.load_default(14)
    pen.text((552, 300), "Shaking (MMI)", "black", font, "lm")
    for row, words in enumerate(("Light", "Moderate", "Severe")):
        pen.rectangle((552, 318 + 24 * row, 574, 332 + 24 * row), PURPLES[row])
        pen.text((584, 325 + 24 * row), words, "black", font, "lm")
    result = imgmaze.extract(picture, profile=Profile(grid=GRID))
    assert blocked_colours(result, colours) == {ORANGE, RED}


def test_a_line_over_the_swatches_is_the_title_whatever_lies_beside_it():
    first = item("Destroyed", RED, 30, 20)
    assert _is_heading(item("Damage", ORANGE, 5, 0, indent=23), first)
    assert not _is_heading(item("Damage", ORANGE, 30, 0), first)


def test_a_symbol_beside_a_place_name_gets_no_second_grade_and_hides_no_ground():
    row = [item(*entry, 100 * at, 200) for at, entry in enumerate(LEGEND.items())]
    key = graded("", [row[0], item("Popes Hill", RED, 100, 150), *row[1:]])
    assert [entry.name for entry in key.entries] == ["green", None, "yellow", "orange", "red"]
    (box,) = _legend_boxes([key], (), Rect(0, 0, 500, 300))
    assert box.y > 190


@pytest.mark.parametrize(("own", "is_kept"), [((GREEN, YELLOW), True), (LEGEND.values(), False)])
def test_a_false_key_does_not_close_a_panel_that_shows_the_damage_legends_grades(own, is_kept):
    seen, panels = (
        Sheet(sheet(legend={}, drawn=LEGEND.values())[0]),
        (Rect(540, 0, 180, 480), Rect(*FRAME)),
    )
    seen.page = replace(seen.page, frames=panels)
    seen.keys = [
        graded("", [item(*entry, 560, 20 * row) for row, entry in enumerate(LEGEND.items())]),
        graded("", [item(f"Xqz{'abcd'[row]}", c, 60, 60 + 20 * row) for row, c in enumerate(own)]),
    ]
    assert (Rect(*FRAME) in seen.frames(Profile())) == is_kept


@pytest.mark.parametrize(("words", "count"), [("Minor damage", 4), ("Destroyed", 6)])
def test_a_charts_labels_add_no_colours_to_a_mild_grade(words, count):
    seen = Sheet(sheet(drawn=[*LEGEND.values(), PURPLES[2]])[0])
    labels = item(words, PURPLES[2], 630, 340), item("No damage", "#535250", 630, 360)
    seen.keys = [*seen.keys, graded("", list(labels))]
    assert len(View.of(seen, Profile()).entries) == count


@pytest.mark.parametrize(
    ("title", "upper", "names"),
    [
        ("", ("25 - 50", "50 - 100"), [["green", "yellow", "orange", "red"]]),
        ("Loss", ("25 - 50", "50 - 100"), [["green", "red"]] * 2),
        ("", ("0 - 2", "2 - 4"), [["green", "red"]] * 2),
    ],
)
def test_a_scale_in_two_columns_is_graded_as_one(title, upper, names):
    left = graded("Damage", [item("0 - 10", GREEN, 0, 0), item("10 - 25", "#1f78d1", 0, 20)])
    right = graded(title, [item(upper[0], PURPLES[2], 130, 0), item(upper[1], RED, 130, 20)])
    keys = with_joined_scales([right, left])
    assert [[entry.name for entry in key.entries] for key in keys] == names


def test_a_street_name_like_a_grade_beside_a_green_dot_is_no_legend():
    seen = Sheet(sheet(legend={}, drawn=LEGEND.values())[0])
    items = [item("rgina", GREEN, 200, 200), item("or. Stre", GREEN, 205, 225)]
    bare = [replace(own, swatch=replace(own.swatch, on_paper=False)) for own in items]
    seen.keys = [graded("", bare)]
    assert seen.keys[0].subject == "damage"
    assert not View.of(seen, Profile()).entries


@pytest.mark.parametrize(("last", "are_graded"), [("24", True), ("Hospital", False)])
def test_numbered_lines_are_a_scale_if_they_are_all_that_a_key_holds(last, are_graded):
    steps = {"2": "#d2e2f2", "6": "#96c4de", "10": "#4b98c8", "16": "#1564ab", last: "#0a306c"}
    items = [item(*own, 0, 20 * row) for row, own in enumerate(steps.items())]
    items[:4] = [replace(own, swatch=replace(own.swatch, is_line=True)) for own in items[:4]]
    entries = grade(Key(items, "Diameter", box_around(items))).entries
    assert (entries[3].name == "orange") == are_graded


def test_flat_land_that_passes_for_paint_does_not_outweigh_a_keys_markers():
    seen = from_hex(["#dfb988", "#ff0000", "#0000ff"])
    items = [item("0 - 100", "#ff0000", 0, 0), item("100 - 300", "#0000ff", 0, 20)]
    key, is_area = grade(Key(items, "Depth", box_around(items))), np.arange(3) == 0
    weights, widths = np.array([600.0, 200, 40]), 9.0 * ~is_area
    shades = Shades(seen, weights, is_area, widths, np.full(3, 200.0), np.zeros(3, bool))
    assert _support(key, shades) == 240
    assert not _support(key, replace(shades, is_area=np.zeros(3, bool)))


@pytest.mark.parametrize(("y", "continues"), [(0, True), (30, False)])
def test_an_entry_far_along_a_row_belongs_to_it(y, continues):
    row = [item("Minor damage", YELLOW, 400, 0), item("Major damage", ORANGE, 520, 0)]
    far = [item("Destroyed", RED, 0, y)]
    main, lone = (grade(Key(items, "", box_around(items))) for items in (row, far))
    assert Candidates([], (Rect(0, 60, 700, 300),), ())._continues(lone, [main]) == continues


def test_words_on_plates_are_read_though_a_later_search_cuts_them_up():
    picture = Image.new("RGB", (260, 160), "white")
    pen, lines = ImageDraw.Draw(picture), [Rect(32, 22 + 30 * row, 100, 20) for row in range(4)]
    for line, (words, colour) in zip(lines, LEGEND.items(), strict=True):
        pen.rectangle((line.x - 3, line.y - 2, line.right + 3, line.bottom + 2), colour)
        pen.text((line.x + 3, line.centre[1]), words, "black", font_size=14, anchor="lm")
    text = TextReader(np.array(picture))
    text.boxes, text.small_boxes, text.all_boxes = lines, [], [lines[0]._replace(width=25)]
    (key,) = read_keys(text, Paintwork.of(text.image), [])
    assert [entry.name for entry in key.entries] == ["green", "yellow", "orange", "red"]


@pytest.mark.parametrize(("size", "is_doubted"), [(12, True), (7, False)])
def test_unlisted_blue_markers_of_the_surveys_size_are_a_reason_to_check(size, is_doubted):
    image = sheet()[0]
    plant(image, [(100 + 30 * at, 80) for at in range(12)], ["#1a0c8c"] * 12, size)
    codes = [reason.code for reason in imgmaze.extract(image).reasons]
    assert ("unexplained-paint" in codes) == is_doubted


def test_steps_that_share_one_bar_are_not_hatched():
    picture = Image.new("RGB", (300, 60), "#222222")
    for at, colour in enumerate(LEGEND.values()):
        ImageDraw.Draw(picture).rectangle((12 + 65 * at, 20, 74 + 65 * at, 29), colour)
    items = [item(*own, 0, 40) for own in LEGEND.items()]
    items = [replace(i, swatch=replace(i.swatch, box=Rect(12, 20, 257, 10))) for i in items]
    key, work = grade(Key(items, "", box_around(items))), Paintwork.of(np.array(picture))
    assert any(hatching_step(entry, work) for entry in key.entries)
    assert not any(_hatching([key], work))


@pytest.mark.parametrize(
    ("labels", "blocking"),
    [
        (("0-10% destroyed", "10-25% destroyed", "25-50% destroyed", "> 50% destroyed"), 2),
        (("1-99 affected", "100-499 affected", "500-999 affected", "1000+ affected"), 2),
        (("10%未满", "10~25%", "25~50%", "50%以上"), 2),
        (tuple(f"Destroyed {year}-{year + 1}" for year in range(2014, 2022, 2)), 4),
        (tuple(f"Destroyed {day}-{day + 6} May" for day in range(1, 28, 7)), 4),
    ],
)
def test_ranges_of_one_grade_are_a_scale_unless_they_are_dates(labels, blocking):
    entries = enumerate(zip(labels, LEGEND.values(), strict=True))
    key = graded("", [item(*entry, 0, 20 * row) for row, entry in entries])
    blocks = [entry.name in ("orange", "red") for entry in key.entries]
    assert all(entry.name and entry.basis != "other" for entry in key.entries)
    assert blocks == [False] * (4 - blocking) + [True] * blocking


def test_a_lone_entry_of_damage_needs_few_symbols_if_they_are_all_that_there_is():
    key, yes = graded("", [item("Damaged building", YELLOW, 0, 0)]), np.ones(1, bool)
    few = Shades(from_hex([YELLOW]), np.array([3.0]), yes, np.zeros(1), np.full(3, 255.0), ~yes)
    assert _support(key, few) == 3


def test_a_first_entry_is_no_title_though_the_next_swatch_is_found_off_the_axis():
    first, under = item("Destroyed", RED, 0, 0, indent=30), item("Minor", YELLOW, 12, 20, indent=18)
    assert not _is_heading(first, under)


def sized(colours):
    scale = [f"{low} - {low + 25}" for low in range(0, 100, 25)]
    items = [
        item(words, c, 0, 20 * at)
        for at, (words, c) in enumerate(zip(scale, LEGEND.values(), strict=True))
    ]
    for at, (words, colour) in enumerate(zip(("100", "200", "1000"), colours, strict=True)):
        own = item(words, colour, 0, 100 + 20 * at)
        box = own.swatch.box._replace(width=6 + 5 * at, height=6 + 5 * at)
        items.append(replace(own, swatch=replace(own.swatch, box=box)))
    return [entry.name for entry in graded("Buildings damaged", items).entries]


def test_a_key_to_sizes_is_no_part_of_the_colour_scale_above_it():
    assert sized(["#808080"] * 3) == ["green", "yellow", "orange", "red", None, None, None]


def test_growing_markers_in_the_worst_colour_are_part_of_the_scale():
    assert sized([RED] * 3)[-1] == "red"


@pytest.mark.parametrize(
    ("words", "colour", "is_stray"),
    [("damage", "#717171", True), ("Damaged", "#222222", False), ("damaged", RED, False)],
)
def test_a_word_of_a_sentence_is_no_legend(words, colour, is_stray):
    key = graded("", [item(words, colour, 0, 0), item("Roads", "#b0b0b0", 100, 0)])
    assert is_stray_word(key) == is_stray


@pytest.mark.parametrize(("words", "is_added"), [("RUNOS", False), ("Ruins", True)])
def test_a_lone_misread_word_adds_no_grade_to_a_legend(words, is_added):
    legend = graded("", [item(*entry, 0, 20 * row) for row, entry in enumerate(LEGEND.items())])
    stray = graded("", [item(words, "#0082db", 0, 300), item("Roads", "#84a4c0", 0, 320)])
    assert stray.entries[0].name == "red"
    assert _adds_grades(stray, [legend, stray]) == is_added


@pytest.mark.parametrize(("second", "support"), [("#00c000", 240), ("#0000ff", 0)])
def test_a_logo_with_one_of_the_maps_colours_is_no_key(second, support):
    items = [item("Northlight", "#ff0000", 0, 0), item("Observatory", "#00c000", 0, 20)]
    seen, no = from_hex(["#ff0000", second]), np.zeros(2, bool)
    shades = Shades(seen, np.array([200.0, 40]), no, np.full(2, 9.0), np.full(3, 200.0), no)
    assert _support(graded("", items), shades) == support


def test_a_tables_head_over_the_worst_grade_is_not_worse_still():
    rows = {"Colour": "#ececec", "Grade 5": "#800080", "Grade 3": "#ff0000", "Grade 1": "#00a000"}
    items = [item(*entry, 0, 20 * row) for row, entry in enumerate(rows.items())]
    assert graded("", items).entries[0].name is None


def test_grey_roofs_do_not_outweigh_markers_that_have_no_entry():
    view = View.of(Sheet(sheet()[0]), Profile())
    seen, is_area = from_hex(["#808080", RED, "#b000b0"]), np.arange(3) == 0
    weights, widths = np.array([300.0, 20, 14]), 12.0 * ~is_area
    shades = Shades(seen, weights, is_area, widths, np.full(3, 200.0), np.zeros(3, bool))
    odd = unexplained(replace(view, shades=shades), (), [["#808080"], [RED]], Dots.empty())
    assert (odd.count, odd.explained) == (14, 20)


@pytest.mark.parametrize(("others", "is_graded"), [("(unreadable)", False), ("Hospital", True)])
def test_a_respelled_word_in_an_illegible_list_is_no_grade(others, is_graded):
    items = [item(others, RED, 0, 0), item(others, ORANGE, 0, 20), item("foate", GREEN, 0, 40)]
    assert bool(graded("", items).entries[2].name) == is_graded


@pytest.mark.parametrize(
    ("title", "colours", "worst"),
    [
        ("Buildings intact (%)", PURPLES, 0),
        ("Functionality", PURPLES, 0),
        ("Undamaged", ("#1a9850", "#fee08b", "#d73027"), 2),
        ("Damage (0 = no damage)", PURPLES, 2),
        ("Buildings (%)", PURPLES, 2),
    ],
)
def test_a_scale_of_what_is_sound_blocks_at_its_low_end(title, colours, worst):
    entries = zip(("0 - 30", "30 - 60", "60 - 100"), colours, strict=True)
    key = graded(title, [item(*entry, 0, 20 * row) for row, entry in enumerate(entries)])
    assert (key.entries[worst].name, key.entries[2 - worst].name) == ("red", "green")
    assert (key.entries[worst].basis == "assumed") == ("Damage" not in title)


def listed(pen, x, y, title, entries):
    font = ImageFont.load_default(14)
    pen.text((x, y), title, "black", font, "lm")
    for row, (words, colour) in enumerate(entries.items(), 1):
        pen.circle((x + 8, y + 22 * row), 6, colour)
        pen.text((x + 24, y + 22 * row), words, "black", font, "lm")


def test_numbers_under_a_heading_of_their_own_are_another_scale():
    picture = Image.new("RGB", (300, 300), "white")
    pen, shares = ImageDraw.Draw(picture), ("0 - 10", "10 - 25", "25 - 50", "50 - 100")
    listed(pen, 60, 40, "Damage (%)", dict(zip(shares, LEGEND.values(), strict=True)))
    sizes = dict(zip(("100 - 400", "400 - 900", "900 - 2000"), PURPLES, strict=True))
    listed(pen, 60, 152, "Capacity", sizes)
    (key,) = (key for key in Sheet(np.array(picture)).keys if key.subject == "damage")
    assert [entry.name for entry in key.entries] == ["green", "yellow", "orange", "red"]


def test_the_swatches_of_another_scale_on_the_map_are_no_damage():
    picture = Image.fromarray(sheet(drawn=[], basemap=np.full((400, 500, 3), 245, np.uint8))[0])
    pen = ImageDraw.Draw(picture)
    listed(pen, 60, 320, "Storeys", {"1 - 2": YELLOW, "3 - 5": ORANGE, "6 - 20": RED})
    for at, colour in enumerate([*LEGEND.values()] * 3):
        pen.circle((250 + 20 * at, 110 + 20 * (at * 5 % 12)), 6, colour)
    own = Sheet(np.array(picture))
    own.covers = ()  # As where the page network overlooks it.
    view = View.of(own, Profile())
    assert [entry.words for entry in view.entries] == list(LEGEND)
    assert view.centres.x[view.centres.score > 0.6].min() > 200


def test_a_title_that_is_only_like_a_word_for_sound_does_not_turn_its_scale():
    steps = [item(str(at), colour, 0, 20 * at) for at, colour in enumerate(PURPLES)]
    assert graded("Functional", steps).entries[2].name == "green"
    assert graded("Junctional cover", steps).entries[2].name == "red"
