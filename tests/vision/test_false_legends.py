"""What only looks like a legend must not take the place of the map's own colours."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

import imgmaze
from imgmaze.core.profile import Profile
from tests.sheets import FINE, GRID, SIZE, blocked_colours, sheet, write

COARSE = Profile(grid=GRID)
GREEN, YELLOW, RED, BLUE, PURPLE = "#2f9e44", "#f5e11a", "#e31a1c", "#0075ff", "#6a1b9a"


def control(pen, kind, y, colour):
    def at(*corners):
        return [((556 + dx) * FINE, (y + dy) * FINE) for dx, dy in corners]

    fill, line = colour or "white", colour or "#767676"
    if kind == "radio":
        pen.circle(at((7, 0))[0], 7 * FINE, "white", line, FINE + 1)
        pen.circle(at((7, 0))[0], 4 * FINE, fill)
    elif kind == "switch":
        pen.rounded_rectangle(at((-8, -7), (16, 7)), 7 * FINE, colour or "#bbbbbb")
        pen.circle(at((9 if colour else -1, 0))[0], 5 * FINE, "white")
    else:
        pen.rounded_rectangle(at((0, -7), (14, 7)), 2 * FINE, fill, line, FINE)
    if kind == "tick":
        pen.line(at((3, 0), (6, 3), (11, -4)), "white", 2 * FINE)


def read_beside(rows, kind, drawn=(GREEN, YELLOW, RED)):
    image, colours = sheet("discs", {}, drawn)
    panel = Image.new("RGB", (SIZE[0] * FINE, SIZE[1] * FINE), "white")
    pen = ImageDraw.Draw(panel)
    for row, (words, colour) in enumerate(rows.items()):
        control(pen, kind, 108 + 26 * row, colour)
        write(pen, 580, 108 + 26 * row, words)
    image[:400, 540:] = np.array(panel.resize(SIZE, Image.LANCZOS))[:400, 540:]
    result = imgmaze.extract(image, profile=COARSE)
    return [entry.words for entry in result.entries], blocked_colours(result, colours)


@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        ("tick", {"No damage": RED, "Minor": RED, "Destroyed": None}),
        ("switch", {"Destroyed": GREEN, "Damaged": GREEN, "Undamaged": None}),
        ("radio", {"Destroyed": GREEN, "Damaged": None, "Not damaged": None}),
    ],
)
def test_a_list_of_layers_is_no_legend_though_it_has_a_colour_of_the_map(kind, rows):
    assert read_beside(rows, kind) == ([], {RED})


def test_ticked_boxes_in_the_colours_of_their_grades_are_a_legend():
    rows = {"No damage": RED, "Minor damage": YELLOW, "Destroyed": GREEN}
    assert read_beside(rows, "tick") == (list(rows), {GREEN})


@pytest.mark.parametrize(
    ("drawn", "blocked"), [((GREEN, RED), {RED}), ((PURPLE, GREEN, YELLOW), {PURPLE})]
)
def test_a_key_of_one_colour_needs_symbols_of_that_colour(drawn, blocked):
    words, found = read_beside({"Destroyed buildings": PURPLE, "Roads": None}, "plain", drawn)
    assert (bool(words), found) == (PURPLE in drawn, blocked)


def test_the_bands_of_a_photograph_are_no_scale():
    rows = {"Band 1 (Red)": "#ff0000", "Band 2 (Green)": "#00ff00", "Band 3 (Blue)": "#0000ff"}
    assert read_beside(rows, "plain", ("#ff0000", "#00ff00")) == ([], {"#ff0000"})


def test_grades_in_pure_red_green_and_blue_are_kept():
    rows = {"No damage": "#ff0000", "Minor damage": "#00ff00", "Destroyed": "#0000ff"}
    assert read_beside(rows, "plain", tuple(rows.values())) == (list(rows), {"#0000ff"})


def test_a_charts_key_in_other_colours_gives_way_to_the_maps_own():
    legend = {"No damage": GREEN, "Minor damage": YELLOW, "Destroyed": RED}
    image, colours = sheet("discs", legend)
    other, _ = sheet("discs", dict(zip(legend, (RED, BLUE, GREEN), strict=True)))
    profile = Profile(grid=(GRID[0], GRID[1] + 9))
    result = imgmaze.extract(
        np.hstack([image, np.roll(other[:, 540:], 200, axis=0)]), profile=profile
    )
    assert blocked_colours(result, colours) == {RED}


def test_two_unknown_words_do_not_leave_red_footprints_open():
    orange = "#f58518"
    image, colours = sheet("footprints", {"Kelo": YELLOW, "Tarvi": orange}, (YELLOW, orange, RED))
    assert blocked_colours(imgmaze.extract(image, profile=COARSE), colours) == {orange, RED}
