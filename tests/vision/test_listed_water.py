"""The legend says which colours are water, and which blue lines are not."""

import cv2
import numpy as np
import pytest

import imgmaze
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Rect
from imgmaze.core.legend import LegendEntry
from imgmaze.vision.legend.meaning import is_water, meaning
from imgmaze.vision.water.finding import find_water
from tests.sheets import FRAME, LEGEND, sheet

LAND = (241, 238, 232)


def entry(words, colour, size=(24, 12), is_line=False):
    return LegendEntry(words, (colour,), Rect(0, 0, *size), None, "other", is_line)


def with_sea(colour):
    image = np.full((500, 500, 3), LAND, np.uint8)
    cv2.fillPoly(
        image, [np.array([(330, 0), (260, 200), (380, 500), (500, 500), (500, 0)])], colour
    )
    return image


def with_line():
    image = np.full((500, 500, 3), LAND, np.uint8)
    path = np.array([(0, 90), (170, 160), (260, 330), (500, 420)])
    return cv2.polylines(image, [path], False, (70, 150, 215), 2)


@pytest.mark.parametrize("words", ["Water", "Water bodies", "Cours d'eau", "水域", "Río", "Lakes"])
def test_words_of_water_are_no_damage(words):
    assert is_water(words)
    assert meaning(words) == "other"


@pytest.mark.parametrize("words", ["Water point", "River basin", "Water station", "Water damage"])
def test_a_thing_that_is_named_after_water_is_none(words):
    assert not is_water(words)


@pytest.mark.parametrize("colour", ["#c3c4bc", "#a9b79a", "#b9a7d6"])
def test_water_has_the_colour_that_the_legend_gives_it(colour):
    image = with_sea(tuple(bytes.fromhex(colour[1:])))
    assert not find_water(image, entries=[entry("Park", colour)]).mask.any()
    mask = find_water(image, entries=[entry("Water", colour)]).mask
    assert mask[:, 400:].all()
    assert not mask[:, :250].any()


def test_a_swatch_that_took_the_surveyed_ground_closes_nothing():
    x, y = np.meshgrid(np.arange(50.0, 250, 50), np.arange(50.0, 500, 100))
    dots = Dots(x.ravel(), y.ravel(), np.ones(x.size, np.uint8), *np.full((2, x.size), 8.0))
    water = find_water(with_sea((200, 190, 170)), dots=dots, entries=[entry("Water", "#f1eee8")])
    assert not water.mask.any()


@pytest.mark.parametrize(
    ("entries", "is_closed"),
    [
        ([], True),
        ([entry("Area of interest", "#4696d7")], False),
        ([entry("Hospital", "#4696d7", size=(12, 12))], True),
        ([entry("Boundary", "#d79646", is_line=True)], True),
        ([entry("Boundary", "#2040c0", is_line=True), entry("Stream", "#5a9fd8")], True),
        ([entry("Boundary", "#5a9fd8", is_line=True), entry("Stream", "#2040c0")], False),
    ],
)
def test_a_thin_blue_line_is_what_the_legend_calls_it(entries, is_closed):
    assert find_water(with_line(), entries=entries).mask.any() == is_closed


def test_a_sheet_closes_the_water_that_it_lists():
    basemap = np.full((FRAME[3], FRAME[2], 3), LAND, np.uint8)
    cv2.fillPoly(
        basemap, [np.array([(0, 0), (0, 45), (240, 35), (500, 48), (500, 0)])], (169, 183, 154)
    )
    image, _ = sheet("footprints", LEGEND | {"Water": "#a9b79a"}, LEGEND.values(), basemap=basemap)
    result = imgmaze.extract(image)
    at = result.grid.cells_at(np.array([250, 250]), np.array([68, 260]))
    assert result.cells.inaccessible[at].tolist() == [True, False]
