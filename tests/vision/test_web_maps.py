"""Screenshots of web maps: a bar bare on the map, swollen footpaths, and translucent markers."""

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import imgmaze
from imgmaze.core.profile import Profile
from imgmaze.vision.legend.marks import as_number
from imgmaze.vision.legend.ramps import find_ramps
from tests.painting import ground, plant
from tests.sheets import FRAME, GRID, SPOTS, blocked_colours, sheet

COARSE = Profile(grid=GRID)
VIRIDIS = np.array([(68, 1, 84), (59, 82, 139), (33, 145, 140), (94, 201, 98), (253, 231, 37)])
SPECTRAL = np.array(
    [(50, 136, 189), (153, 213, 148), (254, 224, 139), (252, 141, 89), (213, 62, 79)]
)
BAR = np.s_[30:40, 400:700]
FONT = ImageFont.load_default(13)


def along(stops, shares):
    places = np.linspace(0, 1, len(stops))
    return np.column_stack([np.interp(shares, places, own) for own in stops.T]).astype(np.uint8)


def with_bar(image, stops, labels=()):
    """Markers along the ramp, and which of them are in its upper half."""
    image[BAR] = along(stops, np.linspace(0, 1, 300))
    shares = np.resize([0.05, 0.3, 0.8, 0.95, 0.15], len(SPOTS))
    plant(image, SPOTS, [f"#{own.tobytes().hex()}" for own in along(stops, shares)], 15)
    picture = Image.fromarray(image)
    for at, words in labels:
        ImageDraw.Draw(picture).text(at, words, "black", FONT, "mm")
    return np.array(picture), (shares > 0.5).tolist()


def blocked_spots(result):
    return result.cells.blocked[result.grid.cells_at(*np.transpose(SPOTS))].tolist()


def test_a_bar_on_the_map_needs_no_legible_label():
    image, worst = with_bar(ground(720, 480), VIRIDIS)
    result = imgmaze.extract(image, profile=COARSE)
    assert (blocked_spots(result), result.verdict) == (worst, "check")


def test_a_card_that_counts_the_worst_does_not_take_the_place_of_the_bar():
    image, worst = with_bar(ground(720, 480), SPECTRAL, [((630, 445), "Destroyed")])
    image[438:452, 575:589] = SPECTRAL[-1]
    result = imgmaze.extract(image, profile=COARSE)
    assert (blocked_spots(result), len(result.entries)) == (worst, 4)


def test_a_bar_ends_where_the_map_begins():
    image = ground(720, 480, busy=False)
    image[BAR] = along(VIRIDIS, np.linspace(0, 1, 300))
    for end in (np.s_[360:400], np.s_[700:720]):  # Roofs as high as the bar.
        image[30:40, end] = np.linspace((225, 150, 120), (185, 110, 80), 10)[:, None]
    (ramp,) = find_ramps(image)
    assert abs(ramp.box.x - 400) < 4
    assert abs(ramp.box.right - 700) < 4


def test_the_tail_of_a_crowded_label_is_no_number():
    assert [as_number(words) for words in ("000", "0", "0.05")] == [None, 0, 0.05]


def test_the_swollen_dashes_of_footpaths_do_not_block():
    image = ground(720, 480, busy=False)
    xy = [(x, y + x / 60) for y in range(135, 430, 60) for x in np.arange(20, 700, 7.5)]
    plant(image, xy, ["#f4a297"] * len(xy), 3.6)
    labels = [((400, 20), "0"), ((550, 20), "50"), ((700, 20), "100"), ((440, 52), "Damage (%)")]
    image, worst = with_bar(image, SPECTRAL, labels)
    result = imgmaze.extract(image, profile=COARSE)
    assert (blocked_spots(result), result.cells.blocked.sum()) == (worst, sum(worst))


LEGEND = {"No damage": "#2f9e44", "Minor": "#f5e11a", "Major": "#d81e1e", "Destroyed": "#000000"}


def test_translucent_black_markers_block_whatever_shows_through():
    drawn = [*list(LEGEND.values())[:3], "#3a4634", "#4e4238"]
    image, colours = sheet("mixed", LEGEND, drawn)
    assert blocked_colours(imgmaze.extract(image, profile=COARSE), colours) == set(drawn[2:])


@pytest.mark.parametrize(("darkest", "is_doubted"), [(0, True), (110, False)])
def test_black_markers_among_shadows_are_doubted(darkest, is_doubted):
    noise = np.random.default_rng(0).integers(darkest, darkest + 90, (40, 50, 1), np.uint8)
    image, _ = sheet("discs", LEGEND, basemap=cv2.resize(noise.repeat(3, axis=2), FRAME[2:]))
    reasons = imgmaze.extract(image, profile=COARSE).reasons
    assert ("symbols-dark" in [reason.code for reason in reasons]) == is_doubted


def test_the_usual_abbreviations_are_grades():
    legend = {"NOD": "#d81e1e", "AFF": "#f58518", "MAJ": "#2f9e44", "DES": "#1c7ed6"}
    image, colours = sheet("discs", legend)
    result = imgmaze.extract(image, profile=COARSE)
    assert blocked_colours(result, colours) == {"#2f9e44", "#1c7ed6"}


@pytest.mark.parametrize(
    ("runs", "is_bar"), [((60, 60, 60, 60, 60), True), ((20, 130, 25, 100, 25), False)]
)
def test_a_graded_street_is_no_bar_as_its_stretches_are_uneven(runs, is_bar):
    image = ground(720, 480, busy=False)
    image[BAR] = np.repeat(SPECTRAL, runs, axis=0)
    assert any(ramp.is_unmistakable for ramp in find_ramps(image)) == is_bar


@pytest.mark.parametrize("degrees", [-1.0, 1.0])
def test_a_bar_that_lies_askew_keeps_its_worst_end(degrees):
    image = np.full((200, 720, 3), 255, np.uint8)
    image[80:104, 200:500] = along(VIRIDIS, np.linspace(0, 1, 300))
    turned = Image.fromarray(image).rotate(degrees, Image.BICUBIC, fillcolor="white")
    ramp = find_ramps(np.array(turned))[0]
    assert (ramp.box.x, ramp.box.right) == pytest.approx((200, 500), abs=6)
