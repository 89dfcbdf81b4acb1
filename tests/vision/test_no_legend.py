"""With no legend the colours decide, and no red that the basemap lacks is left open."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw

import imgmaze
from imgmaze.core.dots import Dots
from imgmaze.core.profile import Marker, Profile
from imgmaze.vision.colour.lab import from_hex
from imgmaze.vision.colour.paint import matches
from imgmaze.vision.neighbours import near_any
from imgmaze.vision.symbols.agreement import Agreement
from imgmaze.vision.symbols.choosing import bears_out, is_needless
from imgmaze.vision.symbols.dots.fitting import Fit
from imgmaze.vision.symbols.dots.measuring.evidence import Evidence
from imgmaze.vision.symbols.guessing import from_colours
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.segmenting import Symbols
from imgmaze.vision.symbols.shades import Ground, Shades
from tests.painting import ground, plant, read, scatter, write
from tests.sheets import GRID, SPOTS, blocked_colours, sheet

COARSE = Profile(grid=GRID)
GREEN, YELLOW, RED, MAROON = "#2f9e44", "#f5e11a", "#e31a1c", "#67000d"


def classed(counts, width=0, **more):
    """The names given to footprints, or to markers of this width, by their colours and counts."""
    one = np.ones(len(counts))
    kinds = one * width == 0, one * width, np.full(3, 200.0), one < 0
    shades = Shades(from_hex(counts), np.array(list(counts.values()), float), *kinds, **more)
    classes = from_colours(Profile().classes, shades)
    return [next((k.name for k in classes if matches(own, k)), None) for own in shades.colours]


def test_the_darkest_step_of_a_ramp_blocks():
    image, colours = sheet("graduated", {}, [GREEN, YELLOW, RED, MAROON])
    assert blocked_colours(imgmaze.extract(image, profile=COARSE), colours) == {RED, MAROON}


def test_the_darkest_step_does_not_sway_the_names_of_the_rest():
    rest = {"#ffbf5b": 600, "#f53d26": 80, "#fcac51": 9, "#f99046": 4}
    assert classed(rest | {"#800026": 4}) == [*classed(rest), "red"]


@pytest.mark.parametrize(("count", "name"), [(40, "red"), (7, None)])
def test_many_footprints_in_a_faded_red_are_a_survey(count, name):
    assert classed({"#bcabb5": 70, "#d7646d": count}) == [None, name]


@pytest.mark.parametrize("width", [0, 12])
def test_a_rare_grade_counts_once_there_is_a_survey(width):
    assert classed({GREEN: 200, RED: 2}, width) == ["green", "red"]
    assert classed({RED: 2}, width) == [None]


@pytest.mark.parametrize(("unpainted", "name"), [(2, "red"), (60, None)])
def test_a_dull_red_is_a_roofs_if_the_ground_has_much_like_it(unpainted, name):
    pixels = np.repeat([(196, 102, 95), (190, 106, 96)], [100, unpainted], axis=0).astype(np.uint8)
    sample = Ground(pixels, np.arange(len(pixels)) >= 100)
    assert classed({"#c4665f": 25}, sample=sample) == [name]


def test_markers_of_another_shape_and_a_near_red_are_not_lost_to_a_fit_of_discs():
    image = ground()
    xy, rank = scatter(image, 30)
    colours = np.array([GREEN, YELLOW, "#ff4500", "#ff0000"])[rank - 1]
    for shape, own in (("disc", rank != 3), ("triangle", rank == 3)):
        plant(image, xy[own], colours[own], 12 if shape == "disc" else 15, shape)
    dots = read(image).dots
    assert near_any(*xy.T, dots.x[dots.rank > 2], dots.y[dots.rank > 2], 6).tolist() == list(
        rank > 2
    )


def test_translucent_districts_on_a_photograph_block():
    noise = np.random.default_rng(0).integers(20, 110, (100, 125, 1), np.uint8) * (0.8, 1, 0.6)
    image = cv2.resize(noise, (500, 400)).astype(np.uint8)
    for at, colour in enumerate([(76, 175, 80), (255, 235, 59), (244, 67, 54)]):
        part = image[80:320, 70 + 120 * at : 190 + 120 * at]
        part[:] = 0.6 * np.array(colour) + 0.4 * part
    blocked = imgmaze.extract(image, profile=Profile(grid=(20, 25))).cells.blocked
    assert blocked[5:15, 16:21].all()
    assert not blocked[:, :15].any()


def test_the_dots_of_an_enlarged_footpath_are_no_survey():
    image = ground(busy=False)
    xy = [(x, y + x / 7) for y in range(20, 320, 25) for x in np.arange(10, 470, 6.5)]
    plant(image, xy, ["#fa8072"] * len(xy), 2.7)
    assert not imgmaze.extract(image).cells.blocked.any()


@pytest.mark.parametrize(("width", "is_left"), [(4, True), (20, False)])
def test_the_strokes_of_crosses_are_not_fitted_as_squares(width, is_left):
    (x, y), ones = np.transpose(SPOTS), np.ones(len(SPOTS))
    seen = Dots(x, y, ones.astype(np.uint8), 24 * ones, ones)
    assert is_needless(seen, True, Evidence(Marker(width, "square"))) == is_left


def test_a_title_with_an_orange_icon_is_no_legend():
    image, colours = sheet("footprints", {}, ["#f53128", "#fac9a0", "#0dc644"])
    picture = Image.fromarray(image)
    ImageDraw.Draw(picture).rectangle((548, 93, 562, 107), "#cb856b")
    image = np.array(picture)
    write(image, (570, 100), "Rapid Damage")
    result = imgmaze.extract(image, profile=COARSE)
    assert (result.entries, blocked_colours(result, colours)) == ((), {"#f53128"})


@pytest.mark.parametrize(("confidence", "is_borne_out"), [(1, True), (0.89, False)])
def test_icons_fitted_to_a_layer_of_parcels_must_have_holes(confidence, is_borne_out):
    (x, y), ones = np.transpose(SPOTS) * 0.8, np.ones(len(SPOTS))
    icons = Dots(x, y, np.full(len(x), 4, np.uint8), 12 * ones, confidence * ones)
    image = plant(ground(busy=False), np.c_[x, y], [RED] * len(x), 12, "square")
    paint = (image[..., 1] < 50) * np.uint8(255)
    classes = (*COARSE.classes[:3], replace(COARSE.classes[3], colours=(RED,)))
    profile = Profile(classes=classes, marker=Marker(12, "icon"))
    fit = Fit(profile, icons, 0 * paint, Dots.empty(), ())
    both = Agreement(fit, Paintwork(1, image, paint, paint, None), np.zeros((0, 3)))
    assert (
        bears_out(Symbols(Dots.empty(), icons, paint // 63, 0 * paint, False), both) == is_borne_out
    )


def test_dark_reds_that_the_network_doubts_still_tell_against_a_fit_that_lacks_them():
    x, y = np.transpose(SPOTS).astype(float)
    is_dark, sizes = np.arange(len(x)) % 2 > 0, np.full(len(x), 9.0)
    image = plant(ground(600, 500, busy=False), SPOTS, np.where(is_dark, MAROON, RED))
    seen = Dots(x, y, np.full(len(x), 4, np.uint8), sizes, np.where(is_dark, 0.4, 1))
    *milder, red = Profile().classes
    classes, marker = (*milder, replace(red, colours=(RED,))), Marker(shape="disc", diameter=9)
    nothing = np.zeros((500, 600), np.uint8)
    fit = Fit(Profile(classes=classes, marker=marker), seen[~is_dark], nothing, Dots.empty(), ())
    both = Agreement(fit, Paintwork.of(image), from_hex(()), seen)
    assert not bears_out(Symbols(seen, Dots.empty(), nothing, nothing, False), both)
    assert bears_out(Symbols(seen[~is_dark], Dots.empty(), nothing, nothing, False), both)


def test_a_few_rings_in_a_second_red_block_too():
    picture = Image.fromarray(ground(600, 500, busy=False)).resize((1800, 1500))
    for at, (x, y) in enumerate(SPOTS[:20]):
        ImageDraw.Draw(picture).circle((3 * x, 3 * y), 24, None, RED if at % 5 else MAROON, 9)
    result = imgmaze.extract(picture.resize((600, 500), Image.BOX), profile=Profile(grid=(25, 30)))
    assert result.cells.blocked[result.grid.cells_at(*np.transpose(SPOTS[:20]))].all()


def test_a_second_red_of_another_shape_and_size_blocks_too():
    picture = Image.fromarray(ground(600, 500, busy=False)).resize((1800, 1500))
    pen = ImageDraw.Draw(picture)
    for at, (x, y) in enumerate(SPOTS):
        reach, sides, turn, colour = (25, 4, 45, "#91251d") if at % 3 else (18, 3, 0, "#d73b4f")
        pen.regular_polygon((3 * x, 3 * y, reach), sides, turn, colour)
    result = imgmaze.extract(picture.resize((600, 500), Image.BOX), profile=Profile(grid=(25, 30)))
    assert result.cells.blocked[result.grid.cells_at(*np.transpose(SPOTS))].all()


def test_translucent_cells_are_a_survey_though_none_is_vivid():
    faded = {"#6cb885": 450, "#f6f6d1": 350, "#ef9f87": 290, "#c15e75": 230}
    assert [name in ("orange", "red") for name in classed(faded)] == [False, False, True, True]


@pytest.mark.parametrize(
    ("colour", "count", "name"), [("#d7a967", 70, "orange"), ("#b8965a", 2, None)]
)
def test_beside_a_survey_a_dull_colour_counts_only_in_numbers(colour, count, name):
    assert classed({colour: count, "#dc6168": 40}) == [name, "red"]


def test_the_pale_start_of_a_ramp_does_not_block():
    assert classed({"#d53127": 60, "#fba486": 50, MAROON: 25}, 12) == ["red", None, "red"]


def test_a_dark_red_that_water_has_turned_crimson_blocks():
    assert classed({"#dc696a": 80, "#a15870": 60}) == ["red", "red"]


def test_dull_greens_and_ambers_alone_are_the_basemaps():
    assert classed({"#a4d187": 90, "#d09057": 60}, 9) == [None, None]


def test_a_passable_entry_of_an_odd_colour_does_not_leave_red_unnamed():
    green, *worse = Profile().classes
    one = np.ones(1)
    shades = Shades(from_hex([RED]), 50 * one, one < 0, 10 * one, np.full(3, 200.0), one < 0)
    classes = from_colours((replace(green, colours=("#32425c",)), *worse), shades)
    assert matches(from_hex([RED])[0], classes[-1])
