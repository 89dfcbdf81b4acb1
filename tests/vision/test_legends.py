"""Legends of many builds are read, and what stands near them is not taken for an entry."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import imgmaze
from imgmaze import Profile
from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine
from imgmaze.vision.believing import Candidates
from imgmaze.vision.colour.lab import distance, from_hex, to_lab
from imgmaze.vision.legend import Ramp, read_keys
from imgmaze.vision.legend.bars import _labelled
from imgmaze.vision.legend.finding import _is_unmistakable, _with_build
from imgmaze.vision.legend.grading import grade
from imgmaze.vision.legend.groups import Item, box_around
from imgmaze.vision.legend.keys import Key
from imgmaze.vision.legend.labels import find_swatch
from imgmaze.vision.legend.lost import with_lost_entries
from imgmaze.vision.legend.swatches import Swatch
from imgmaze.vision.page.edges import Edges
from imgmaze.vision.sheet import Sheet, _is_plain_key
from imgmaze.vision.symbols.guessing import with_unlisted
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.shades import Shades
from imgmaze.vision.text import TextReader
from tests.painting import as_jpeg, ground
from tests.sheets import GRID, LEGEND, blocked_colours, sheet

COLOURS = RED, PURPLE, BLUE, GREEN = "#d81e1e", "#7b2bb0", "#1f78d1", "#2f9e44"
"""From sound to destroyed, so that only a legend can tell."""
ENTRIES = list(zip(LEGEND, COLOURS, strict=True))
FONT = ImageFont.load_default(14)


def read_under(draw, drawn=COLOURS):
    """Read a sheet on which `draw` has put the legend."""
    image, colours = sheet(legend={}, drawn=drawn)
    picture = Image.fromarray(image)
    draw(ImageDraw.Draw(picture))
    result = imgmaze.extract(picture, profile=Profile(grid=GRID))
    return result, blocked_colours(result, colours)


def item(row, words, colour):
    box = Rect(0, 20 * row, 10, 10)
    swatch = Swatch(box, np.array(colour, np.float32), np.full(3, 255.0), True, False)
    return Item(words, box._replace(x=20, width=60), swatch)


def thin_crosses(pen):
    for row, (words, colour) in enumerate(ENTRIES):
        y = 110 + 20 * row
        pen.line((556, y - 5, 566, y + 5), colour, 2)
        pen.line((556, y + 5, 566, y - 5), colour, 2)
        pen.text((570, y), words, "black", FONT, "lm")


def counted(pen):
    for row, (words, colour) in enumerate(ENTRIES):
        y = 110 + 24 * row
        pen.rectangle((540, y - 6, 552, y + 6), colour)
        pen.text((558, y), words, "black", FONT, "lm")
        pen.text((712, y), ("1,586", "424", "2,087", "958")[row], "black", FONT, "rm")


def chips(pen):
    for at, (words, colour) in enumerate(
        zip(("None", "Low", "High", "Total"), COLOURS, strict=True)
    ):
        pen.rectangle((536 + 46 * at, 110, 574 + 46 * at, 124), colour)
        pen.text((555 + 46 * at, 136), words, "black", FONT, "mm")


def on_the_right(pen):
    for row, (words, colour) in enumerate(ENTRIES):
        pen.text((670, 110 + 24 * row), words, "black", FONT, "rm")
        pen.circle((686, 110 + 24 * row), 6, colour)


def headed(pen):
    for at, words in enumerate(("None", "Low", "High", "Total")):
        pen.text((555 + 46 * at, 110), words, "black", FONT, "mm")
        pen.circle((555 + 46 * at, 130), 7, COLOURS[at])


def plates(pen):
    for row, (words, colour) in enumerate(ENTRIES):
        y = 110 + 28 * row
        pen.rounded_rectangle((545, y - 12, 565 + FONT.getlength(words), y + 12), 5, colour)
        pen.text((555, y), words, "white", FONT, "lm")


def inked(pen):
    for row, (words, colour) in enumerate(ENTRIES):
        pen.text((550, 110 + 26 * row), words, colour, FONT.font_variant(size=18), "lm")


def numerals(pen):
    pen.text((548, 88), "Damage state", "black", FONT, "lm")
    for row, words in enumerate(("I", "II", "IV", "V")):
        pen.circle((560, 110 + 19 * row), 5, COLOURS[row])
        pen.text((584, 110 + 19 * row), words, "black", FONT.font_variant(size=12), "lm")


def ends(pen):
    pen.text((580, 90), "Damage", "black", FONT, "lm")
    pen.text((574, 115), "Less", "black", FONT, "rm")
    pen.text((674, 115), "More", "black", FONT, "lm")
    for at, colour in enumerate(COLOURS):
        pen.rectangle((580 + 22 * at, 108, 602 + 22 * at, 122), colour)


@pytest.mark.parametrize(
    "build", [thin_crosses, counted, chips, on_the_right, headed, plates, inked, numerals, ends]
)
def test_a_legend_of_any_build(build):
    result, blocked = read_under(build)
    assert blocked == {BLUE, GREEN}
    assert [entry.blocks for entry in result.entries if entry.name] == [False, False, True, True]


def test_a_colour_bar_that_lies_bare_on_the_map():
    def bar(pen):
        ends = np.array([(245, 225, 26), (40, 120, 142), (84, 39, 136)])
        for x in range(200):
            colour = [round(np.interp(x, (0, 100, 199), levels)) for levels in ends.T]
            pen.line((290 + x, 58, 290 + x, 68), tuple(colour))
        for x, words in ((290, "0"), (440, "75"), (490, "100")):
            pen.text((x, 80), words, "black", FONT, "mm")

    assert read_under(bar, ("#f5e11a", "#542788"))[1] == {"#542788"}


def test_a_heading_beside_an_icon_does_not_leave_red_open():
    def heading(pen):
        pen.circle((556, 110), 6, "#f58518")
        pen.text((570, 110), "Rapid Damage", "black", FONT, "lm")

    assert read_under(heading, ("#f58518", RED))[1] == {"#f58518", RED}


def test_a_road_that_the_legend_blocks_is_blocked_from_end_to_end():
    image, _ = sheet()
    picture = Image.fromarray(image)
    pen = ImageDraw.Draw(picture)
    pen.line((552, 228, 576, 228), "#5a0a50", 3)
    pen.text((584, 228), "Blocked road", "black", FONT, "lm")
    pen.line((105, 130, 300, 130), "#5a0a50", 3)
    result = imgmaze.extract(picture, profile=Profile(grid=GRID))
    assert result.cells.blocked[6, 3:18].tolist() == [False] * 2 + [True] * 11 + [False] * 2


def test_an_entry_whose_line_was_not_found_is_read_from_its_swatch():
    seen = Sheet(sheet()[0])
    (whole,) = (key.key for key in seen.keys if key.subject == "damage")
    found = with_lost_entries(Key(whole.items[:2], "", whole.box), seen.text, seen.paintwork())
    assert [entry.name for entry in grade(found).entries] == ["green", "yellow", "orange", "red"]


@pytest.mark.parametrize(("others", "name"), [(["Minor", "Destroyed"], None), ([], "orange")])
def test_a_burnt_area_blocks_unless_the_buildings_in_it_are_graded(others, name):
    colours = from_hex(["#ff9030", BLUE, RED])
    items = [item(at, words, colours[at]) for at, words in enumerate(["Burnt area", *others])]
    assert grade(Key(items, "", Rect(0, 0, 80, 60))).entries[0].name == name


@pytest.mark.parametrize(
    ("title", "words", "red_blocks"),
    [
        ("Safety", "Low|Medium|High", True),
        ("Score", "0 - 30|30 - 60|60 - 100", True),
        ("Damage", "Low|Medium|High", False),
        ("Status", "Intact|Moderate|Collapsed", False),
    ],
)
def test_a_list_from_red_up_to_green_may_count_what_is_good(title, words, red_blocks):
    colours = from_hex([RED, "#f5e11a", GREEN])
    items = [item(at, own, colours[at]) for at, own in enumerate(words.split("|"))]
    red, _, green = grade(Key(items, title, Rect(0, 0, 80, 60))).entries
    assert (red.name == "red", green.name == "red") == (red_blocks, not red_blocks)
    assert (red.basis == "assumed") == red_blocks


def test_numbers_beside_grey_marks_are_no_scale():
    worded = [item(0, "Minor", (90, 0, 80)), item(1, "Destroyed", (50, 70, 50))]
    axis = [item(5 + at, str(50 * at), (30 + 4 * at, 0, 0)) for at in range(4)]
    key = grade(Key([*axis, *worded], "", Rect(0, 0, 80, 180)))
    assert [entry.words for entry in key.entries if entry.name in ("orange", "red")] == [
        "Destroyed"
    ]


@pytest.mark.parametrize("paper", [255, 40])
def test_a_band_of_bare_paper_is_off_the_map_however_wide(paper):
    image = np.vstack([ground(600, 400), np.full((380, 600, 3), paper, np.uint8)])
    whole = Rect(0, 0, 600, 780)
    assert Edges(image).without_paper(whole) == Rect(0, 0, 600, 400)
    image[500:503] = image[640:643] = 128  # A straight road across plain land is no frame.
    assert Edges(image[400:]).without_paper(Rect(0, 0, 600, 380)) == Rect(0, 0, 600, 380)


def test_colours_that_a_lone_heading_leaves_out_are_said_to_be_assumed():
    def heading(pen):
        pen.circle((556, 110), 6, "#f58518")
        pen.text((570, 110), "Rapid Damage", "black", FONT, "lm")

    result, _ = read_under(heading, ("#f58518", RED))
    assert [reason.code for reason in result.reasons] == ["meaning-assumed"]


def test_the_ticked_boxes_of_a_list_of_layers_are_no_second_legend():
    picture = Image.fromarray(sheet()[0])
    pen = ImageDraw.Draw(picture)
    for row, words in enumerate(("Minor damage", "Major damage", "Destroyed")):
        pen.rectangle((552, 300 + 24 * row, 564, 312 + 24 * row), BLUE if row else "white", "grey")
        pen.text((572, 306 + 24 * row), words, "black", FONT, "lm")
    result = imgmaze.extract(picture, profile=Profile(grid=GRID))
    assert [entry.words for entry in result.entries] == list(LEGEND)


def test_a_section_heading_shows_that_its_numbers_are_damage():
    def sections(pen):
        for row, words in enumerate(("Hospital", "Shelter")):
            pen.rectangle((540, 104 + 22 * row, 552, 116 + 22 * row), ("navy", "teal")[row])
            pen.text((560, 110 + 22 * row), words, "black", FONT, "lm")
        pen.text((540, 154), "Damaged buildings", "black", FONT, "lm")
        for row, words in enumerate(("1 - 5", "6 - 14", "15 - 30", "31 - 60")):
            pen.rectangle((540, 170 + 22 * row, 552, 182 + 22 * row), COLOURS[row])
            pen.text((560, 176 + 22 * row), words, "black", FONT, "lm")

    result, blocked = read_under(sections)
    assert (blocked, result.verdict) == ({BLUE, GREEN}, "good")


def test_symbols_whose_swatch_was_misread_take_the_class_of_their_hue():
    image, colours = sheet("crosses", LEGEND | {"Major damage": "#74d3d3"}, LEGEND.values())
    result = imgmaze.extract(image, profile=Profile(grid=GRID))
    assert blocked_colours(result, colours) == {LEGEND["Major damage"], LEGEND["Destroyed"]}
    assert result.verdict == "check"


@pytest.mark.parametrize("missing", ["Major damage", "Destroyed"])
def test_dots_whose_entry_is_missing_from_the_legend_still_block(missing):
    listed = {words: colour for words, colour in LEGEND.items() if words != missing}
    image, colours = sheet(legend=listed, drawn=LEGEND.values())
    result = imgmaze.extract(image, profile=Profile(grid=GRID))
    assert blocked_colours(result, colours) == {LEGEND["Major damage"], LEGEND["Destroyed"]}
    assert [reason.code for reason in result.reasons] == ["meaning-assumed"]


def test_sound_dots_whose_entry_is_missing_from_the_legend_still_count_as_surveyed():
    legend = {"No damage": "#29dd09", "Minor damage": "#f5e11a", "Destroyed": RED}
    image, colours = sheet(legend=dict(list(legend.items())[1:]), drawn=legend.values())
    result = imgmaze.extract(image, profile=Profile(grid=GRID))
    assert blocked_colours(result, colours) == {RED}
    assert set(result.dots.rank) == {1, 2, 4}


def test_an_untitled_bar_from_red_up_to_green_does_not_make_green_block():
    def bar(pen):
        for at, colour in enumerate(reversed(LEGEND.values())):
            pen.rectangle((545 + 40 * at, 110, 585 + 40 * at, 124), colour)
        for x, words in ((550, "10"), (700, "90")):
            pen.text((x, 136), words, "black", FONT, "mm")

    result, blocked = read_under(bar, LEGEND.values())
    assert len(result.entries) == 4
    assert blocked == {LEGEND["Major damage"], LEGEND["Destroyed"]}


@pytest.mark.parametrize("searched", [Rect(180, 225, 290, 50), Rect(0, 200, 510, 100)])
def test_a_row_is_read_whole_though_only_a_part_of_it_was_searched_first(searched):
    picture = Image.new("RGB", (700, 300), "white")
    pen = ImageDraw.Draw(picture)
    for at, (words, colour) in enumerate(ENTRIES):
        pen.circle((60 + 140 * at, 250), 6, colour)
        pen.text((74 + 140 * at, 250), words, "black", ImageFont.load_default(17), "lm")
    seen = Sheet(np.array(picture))
    text = TextReader(seen.image, likely=lambda: [searched])
    (key,) = read_keys(text, seen.paintwork(), [])
    assert [entry.words for entry in key.entries] == list(LEGEND)


def test_a_few_rings_with_an_entry_of_their_own_block_among_dots():
    picture = Image.fromarray(sheet()[0])
    pen, rings = ImageDraw.Draw(picture), [(110, 150), (230, 270), (410, 330)]
    for centre in [*rings, (563, 228)]:
        pen.circle(centre, 9, None, "#f2600a", 3)
    pen.text((584, 228), "Blocked road", "black", FONT, "lm")
    result = imgmaze.extract(picture, profile=Profile(grid=GRID))
    assert result.cells.blocked[result.grid.cells_at(*np.transpose(rings))].all()


def test_an_entry_with_no_symbols_is_reported_though_a_worse_one_is_like_it():
    legend = LEGEND | {"Major damage": "#a82f39", "Destroyed": "#840b20"}
    drawn = [colour for words, colour in legend.items() if words != "Major damage"]
    result = imgmaze.extract(sheet(legend=legend, drawn=drawn)[0], profile=Profile(grid=GRID))
    assert [reason.code for reason in result.reasons] == ["entry-not-found"]


@pytest.mark.parametrize(
    ("title", "words", "blocking"),
    [
        ("Destroyed", ("False", "True"), BLUE),
        ("Collapsed", ("Yes (12)", "No (36)"), RED),
        ("Habitable", ("Yes", "No"), BLUE),
        ("Damage", ("N", "Y"), BLUE),
        ("Damaged", ("0", "1"), BLUE),
    ],
)
def test_yes_and_no_answer_the_title(title, words, blocking):
    image, colours = sheet(legend=dict(zip(words, (RED, BLUE), strict=True)), title=title)
    result = imgmaze.extract(image, profile=Profile(grid=GRID))
    assert (blocked_colours(result, colours), result.verdict) == ({blocking}, "good")


def test_an_entrys_count_is_no_place_on_a_scale():
    words = ("Possible damage (433)", "Minor (n=120)", "Damaged [51]", "Destroyed (12)")
    image, colours = sheet(legend=dict(zip(words, (BLUE, GREEN, "#f5e11a", RED), strict=True)))
    assert blocked_colours(imgmaze.extract(image, profile=Profile(grid=GRID)), colours) == {RED}


def test_a_green_button_beside_a_windows_title_is_no_entry():
    def title(pen):
        pen.circle((556, 110), 6, GREEN)
        pen.text((570, 110), "Damage viewer", "black", FONT, "lm")

    assert read_under(title, (GREEN, GREEN, RED))[1] == {RED}


def test_a_marker_beside_the_legends_heading_does_not_make_its_colour_block():
    picture = Image.fromarray(sheet()[0])
    pen = ImageDraw.Draw(picture)
    pen.circle((563, 290), 6, LEGEND["No damage"])
    pen.text((584, 290), "Building damage", "black", FONT, "lm")
    result = imgmaze.extract(picture, profile=Profile(grid=GRID))
    assert [entry.words for entry in result.entries] == list(LEGEND)


def test_hollow_swatches_in_a_translucent_box_over_a_busy_map():
    legend = {"intact": "#0dffff", "destroyed": RED}
    image, colours = sheet("outlines", {}, legend.values())
    box = np.s_[56:100, 380:524]
    image[box] = np.random.default_rng(0).integers(0, 256, (11, 36, 3)).repeat(4, 0).repeat(4, 1)
    image[box] = 0.2 * image[box] + 0.8 * 255
    picture = Image.fromarray(image)
    pen = ImageDraw.Draw(picture)
    for row, (words, colour) in enumerate(legend.items()):
        pen.rectangle((392, 62 + 20 * row, 420, 73 + 20 * row), None, colour, 2)
        pen.text((432, 67 + 20 * row), words, "black", FONT, "lm")
    result = imgmaze.extract(picture, profile=Profile(grid=GRID))
    assert [(e.words, e.blocks) for e in result.entries] == [("intact", False), ("destroyed", True)]
    assert blocked_colours(result, colours) == {RED}


def test_graduated_swatches_in_a_box_are_not_outdone_by_the_map_on_their_right():
    def box(pen):
        pen.rectangle((300, 56, 470, 180), "white")
        for row, (words, colour) in enumerate(ENTRIES):
            y = 74 + 29 * row
            pen.circle((322, y), 4 + 2.5 * row, colour)
            pen.text((345, y), words, "black", FONT, "lm")
            pen.rectangle(
                (471, y - 8, 485, y + 8), ("#fcd7a4", "#a4cbe1", "#e9a0b0", "#aedda2")[row]
            )

    image, _ = sheet(legend={}, drawn=[])
    picture = Image.fromarray(image)
    box(ImageDraw.Draw(picture))
    (key,) = (key for key in Sheet(np.array(picture)).keys if key.subject == "damage")
    assert all(entry.swatch.right < 345 for entry in key.entries)


def test_logos_beside_a_panel_do_not_close_it_as_another_legend_would():
    def closes(side):
        words = [item(row, ("Belve", "Risel")[row], (50, 60 - 90 * row, 30)) for row in (0, 1)]
        drawn = [replace(i, swatch=replace(i.swatch, box=Rect(0, 0, side, side))) for i in words]
        return _is_plain_key(grade(Key(drawn, "", Rect(0, 0, 80, 60))))

    assert (closes(10), closes(28)) == (True, False)


def test_a_key_of_only_black_and_grey():
    image, colours = sheet(legend={"Destroyed": "#000000", "Intact": "#909090"})
    result = imgmaze.extract(image, profile=Profile(grid=GRID))
    assert blocked_colours(result, colours) == {"#000000"}


@pytest.mark.parametrize("on_paper", [True, False])
def test_a_stout_ramp_with_one_number_is_a_bar_only_on_paper(on_paper):
    noise = np.random.default_rng(0).integers(0, 256, (160, 200, 3), np.uint8)
    image = np.full_like(noise, 255) if on_paper else noise
    ramp = Ramp(Rect(50, 60, 90, 18), False, np.linspace(*from_hex([GREEN, RED]), 16))
    lines = [TextLine("91", Rect(120, 80, 18, 14), 1), TextLine("Damage", Rect(50, 40, 60, 14), 1)]
    key = _labelled(ramp, lines, [], TextReader(image), Paintwork.of(image))
    assert (key is not None) == on_paper


@pytest.mark.parametrize(
    ("words", "believed"),
    [("Little Falls|High Street", False), ("No damage|Directions", False), ("Minor|Severe", True)],
)
def test_coloured_words_are_a_key_only_if_they_plainly_grade(words, believed):
    colours = from_hex([GREEN if believed else "#444444", BLUE])
    items = [item(at, own, colours[at]) for at, own in enumerate(words.split("|"))]
    assert _is_unmistakable(grade(Key(items, "", Rect(0, 0, 80, 40)))) == believed


def test_many_faded_markers_with_no_entry_are_a_reason_to_check():
    listed = dict(list(LEGEND.items())[:3])
    image, _ = sheet(legend=listed, drawn=[*listed.values(), "#e08890"])
    reasons = imgmaze.extract(image, profile=Profile(grid=GRID)).reasons
    assert "unexplained-paint" in [reason.code for reason in reasons]


def test_a_mere_few_dots_whose_entry_is_missing_from_the_middle_still_block():
    listed = {words: colour for words, colour in LEGEND.items() if words != "Major damage"}
    drawn = [*listed.values()] * 4 + [LEGEND["Major damage"]]
    image, colours = sheet(legend=listed, drawn=drawn)
    result = imgmaze.extract(image, profile=Profile(grid=GRID))
    assert colours.count(LEGEND["Major damage"]) == 3
    assert blocked_colours(result, colours) == {LEGEND["Major damage"], LEGEND["Destroyed"]}


@pytest.mark.parametrize(("colour", "name"), [((76, 32, 20), None), ((48, 68, 50), "red")])
def test_on_the_map_an_unread_line_needs_a_vivid_swatch(colour, name):
    items = [item(0, "No damage", (60, -50, 40)), item(1, "Affected", (85, -10, 80))]
    odd = item(2, "Xqz", colour)
    items.append(replace(odd, swatch=replace(odd.swatch, on_paper=False)))
    assert grade(Key(items, "", Rect(0, 0, 80, 50))).entries[2].name == name


def test_a_stray_sign_beside_a_black_box_is_no_grade():
    items = [item(0, "Destroyed", (40, 60, 50)), item(1, "口", (3, 0, 0))]
    items += [item(2, "Major damage", (60, 50, 60)), item(3, "No damage", (60, -50, 40))]
    assert grade(Key(items, "", Rect(0, 0, 80, 70))).entries[1].name is None


def test_two_stray_figures_on_a_panel_do_not_close_it():
    def key(*words):
        items = [item(0, words[0], (50, 20, -40)), item(1, words[1], (70, 30, 50))]
        return grade(Key(items, "", Rect(0, 0, 80, 30)))

    assert _is_plain_key(key("Models agree", "Models differ"))
    assert not _is_plain_key(key("B B 5", "2"))


@pytest.mark.parametrize(("words", "continues"), [("Damage", False), ("Road blocked", True)])
def test_a_keys_own_heading_does_not_continue_it(words, continues):
    listed = [item(1, "Destroyed", (40, 60, 50)), item(2, "No damage", (60, -50, 40))]
    main = grade(Key(listed, "Damage", Rect(0, 20, 80, 30)))
    lone = grade(Key([item(0, words, (40, 20, -50))], "", Rect(0, 0, 80, 10)))
    assert Candidates([], (Rect(0, 0, 300, 300),), ())._continues(lone, [main]) == continues


@pytest.mark.parametrize(("length", "closes"), [(30, True), (10, False)])
def test_only_a_slender_bar_closes_a_panel(length, closes):
    items = []
    for at in range(4):
        own, box = item(0, f"0 to 9: part {at}", (80 - 15 * at, 15 * at, 20)), Rect(0, 0, 1, 10)
        box = box._replace(x=length * at, width=length)
        items.append(replace(own, swatch=replace(own.swatch, box=box)))
    assert _is_plain_key(grade(Key(items, "", Rect(0, 0, 120, 30), is_bar=True))) == closes


def test_orange_dots_block_though_only_the_worst_entry_was_read():
    image, colours = sheet(legend={"Destroyed": LEGEND["Destroyed"]}, drawn=LEGEND.values())
    result = imgmaze.extract(image, profile=Profile(grid=GRID))
    assert blocked_colours(result, colours) == {LEGEND["Major damage"], LEGEND["Destroyed"]}
    assert result.verdict == "check"


def test_areas_make_up_for_a_misread_swatch_though_no_entry_is_orange():
    one, given = np.ones(1), Profile().classes
    shades = Shades(from_hex([RED]), 20 * one, one > 0, 0 * one, np.full(3, 200.0), one < 0)
    classes = (*given[:3], replace(given[3], colours=("#404040",), label="Destroyed"))
    assert len(with_unlisted(given, classes, [["#404040"]], shades)[3].colours) == 2


def bare_column():
    """A legend on the map, as its items would be if each were found rightly."""
    picture = Image.fromarray(ground(240, 200, busy=False))
    pen, items = ImageDraw.Draw(picture), []
    for at, (words, colour) in enumerate(LEGEND.items()):
        box, y = Rect(40, 45 + 24 * at, 11, 11), 50 + 24 * at
        pen.rectangle((box.x, box.y, box.right - 1, box.bottom - 1), colour)
        pen.text((70, y), words, "black", ImageFont.load_default(15), "lm")
        swatch = Swatch(box, from_hex([colour])[0], np.full(3, 240.0), False, False)
        items.append(Item(words, Rect(67, y - 10, 105, 20), swatch))
    return Sheet(np.array(picture)), items


def completed(page, items):
    key = with_lost_entries(Key(items, "", box_around(items)), page.text, page.paintwork())
    return {item.words: item.swatch.colour for item in key.items}


def test_a_street_name_that_runs_into_a_bare_label_is_cut_off():
    page, items = bare_column()
    items[0] = replace(items[0], words="RuNO damage", label=Rect(55, 40, 117, 20))
    assert list(completed(page, items)) == list(LEGEND)


def test_the_worst_entry_is_read_where_neither_its_line_nor_its_swatch_was_found(monkeypatch):
    page, items = bare_column()
    monkeypatch.setattr("imgmaze.vision.legend.lost.find_swatch", lambda *_: None)
    assert distance(completed(page, items[:3])["Destroyed"], from_hex(["#d81e1e"])) < 3


@pytest.mark.parametrize(
    ("words", "names"),
    [
        ("Destroyed|Major damage|No damage|High ground", ["red", "orange", "green", None]),
        ("Destroyed|Major damage|No damage|Total", ["red", "orange", "green", None]),
        ("No damage|Low intensity|Major damage|Destroyed", ["green", "yellow", "orange", "red"]),
        ("None|Slight|Severe|Total", ["green", "yellow", "orange", "red"]),
    ],
)
def test_an_adjective_or_a_total_is_a_grade_only_in_step_with_the_rest(words, names):
    items = list(map(item, range(4), words.split("|"), from_hex(COLOURS)))
    assert [e.name for e in grade(Key(items, "", Rect(0, 0, 80, 70))).entries] == names


@pytest.mark.parametrize(
    ("first", "last", "colour", "name"),
    [
        ("Possibly damaged structures", "Desbruyed structures", "#d81e1e", "red"),
        ("Undamaged buildings", "Compromised buildings", "#d81e1e", "red"),
        ("Undamaged buildings", "Government buildings", "#2040c0", None),
        ("Destroyed buildings", "Government buildings", "#d81e1e", None),
        ("No damage", "Government buildings", "#d81e1e", None),
    ],
)
def test_an_unlisted_word_for_the_graded_things_may_be_their_worst(first, last, colour, name):
    items = list(map(item, range(2), (first, last), from_hex(["#f5e11a", colour])))
    entry = grade(Key(items, "", Rect(0, 0, 80, 30))).entries[1]
    assert (entry.name, entry.basis) == (name, "assumed" if name else "other")


@pytest.mark.parametrize("draw", [plates, inked])
def test_words_in_or_on_their_colour_are_no_hatching(draw):
    assert read_under(draw)[0].verdict == "good"


def test_words_that_share_an_ink_are_no_key_of_coloured_words():
    colours = from_hex([GREEN, RED, GREEN])
    items = list(map(item, range(3), ("No damage", "Major damage", "Destroyed"), colours))
    assert not _is_unmistakable(grade(Key(items, "", Rect(0, 0, 80, 50))))


def test_the_first_letter_of_a_coloured_heading_is_no_swatch():
    picture = Image.new("RGB", (260, 60), "white")
    ImageDraw.Draw(picture).text((30, 30), "Destroyed", RED, FONT.font_variant(size=26), "lm")
    ImageDraw.Draw(picture).rectangle((8, 23, 22, 37), RED)
    work = Paintwork.of(np.array(picture))
    for line in (Rect(48, 16, 105, 30), Rect(29, 16, 124, 30)):
        assert find_swatch(line, work).box == (8, 23, 15, 15)


@pytest.mark.parametrize("colour", [RED, GREEN])
def test_a_tiny_swatch_regains_colour_that_jpeg_has_smeared(colour):
    picture = Image.new("RGB", (160, 64), "white")
    ImageDraw.Draw(picture).rectangle((22, 30, 24, 32), colour)
    ImageDraw.Draw(picture).text((40, 32), "Destroyed", "black", FONT, "lm")
    image, truth = as_jpeg(np.array(picture), 75), from_hex([colour])
    swatch = find_swatch(Rect(38, 23, 70, 18), Paintwork.of(image))
    assert distance(truth, swatch.colour) < 0.7 * distance(truth, to_lab(image[31, 23]))


@pytest.mark.parametrize(("last", "basis"), [("EFS", "scale"), ("Fxq", "assumed")])
def test_the_misread_top_of_a_scale_still_blocks(last, basis):
    colours = from_hex([GREEN, "#f5e11a", "#f58518", RED, PURPLE])
    items = list(map(item, range(5), ("EF1", "EF2", "EF3", "EF4", last), colours))
    top = grade(Key(items, "Damage points", box_around(items))).entries[-1]
    assert (top.name, top.basis) == ("red", basis)


@pytest.mark.parametrize("side", ["left", "right"])
def test_a_rows_ends_tell_on_which_side_its_swatches_stand(side):
    def row(pen):
        x = 50
        for words, colour in ENTRIES:
            pen.text((x, 466), words, "black", FONT, "lm")
            end = x + FONT.getlength(words)
            pen.circle((x - 20 if side == "left" else end + 20, 466), 5, colour)
            x = end + 48

    assert read_under(row)[1] == {BLUE, GREEN}


def test_a_swatch_that_passes_for_a_colour_bar_does_not_displace_its_row():
    picture = Image.new("RGB", (560, 200), "white")
    pen = ImageDraw.Draw(picture)
    for at, words in enumerate(("DS4", "DS3", "DS1", "DS0")):
        pen.rectangle((60 + 90 * at, 94, 90 + 90 * at, 106), COLOURS[at])
        pen.text((100 + 90 * at, 100), words, "black", FONT, "lm")
    seen = Sheet(np.array(picture))
    false = Ramp(Rect(310, 94, 52, 12), False, np.linspace(*from_hex(["#ffffff", GREEN]), 16))
    keys = read_keys(seen.text, seen.paintwork(), [false])
    assert [len(key.entries) for key in keys if not key.key.is_bar] == [4]


def test_chips_are_read_though_bits_of_the_map_beside_them_made_a_key():
    picture = Image.new("RGB", (760, 200), "white")
    chips(ImageDraw.Draw(picture))
    seen = Sheet(np.array(picture))
    bits = [item(0, "Severity of damage", (74, -6, 22)), item(1, "Very low", (60, -40, 30))]
    junk = grade(Key(bits, "Damage", Rect(520, 90, 80, 60)))
    (key,) = _with_build([junk], seen.text.boxes, seen.text, seen.paintwork(), "above")
    assert [entry.name for entry in key.entries] == ["green", "yellow", "orange", "red"]


def test_a_subtitles_date_and_a_coordinate_are_no_scale():
    dated = "Analysis of pictures that were taken on 11 November and checked in the field"
    items = list(map(item, range(2), (dated, "12434 E"), from_hex(["#b9bb95", "#868584"])))
    key = grade(Key(items, "Damaged structures", Rect(0, 0, 80, 30)))
    assert key.subject != "damage"
