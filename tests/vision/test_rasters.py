"""Rasters and shaded districts, as plotting libraries draw them."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageColor, ImageDraw

import imgmaze
from imgmaze import DamageClass, Profile
from imgmaze.core.colours import hex_colour
from imgmaze.core.grid import Rect
from imgmaze.core.legend import LegendEntry
from imgmaze.vision.colour.lab import distance, from_hex
from imgmaze.vision.legend import find_ramps
from imgmaze.vision.legend.numbers import are_samples
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.layering import with_piles
from imgmaze.vision.symbols.paintwork import Centres, Paintwork
from imgmaze.vision.symbols.segmenting import segment
from imgmaze.vision.symbols.shades import Shades
from imgmaze.vision.water.finding import find_water
from tests.vision.test_bars import FONT, upright

STEPS = ("#cdff66", "#ffff00", "#fe9901", "#ff0000")
CLASSES = [
    DamageClass(name, (colour,), 15, blocks=at > 1)
    for at, (name, colour) in enumerate(
        zip(("green", "yellow", "orange", "red"), STEPS, strict=True)
    )
]
NO_CENTRES = Centres(*np.zeros((5, 0)))


def covered(image, paint):
    work = Paintwork(1, image, paint, paint, NO_CENTRES)
    return segment(work, paint < 256, NO_CENTRES, np.zeros((0, 3)), CLASSES, ()).covered


def raster():
    image = np.full((120, 160, 3), ImageColor.getrgb(STEPS[0]), np.uint8)
    return image, np.full((120, 160), 255, np.uint8)


@pytest.mark.parametrize(("colour", "rank"), [("#ff0000", 4), ("#fe9901", 3), ("#d88c28", 0)])
def test_a_speck_in_a_raster_counts_unless_it_is_dulled_like_a_blend(colour, rank):
    image, paint = raster()
    image[50:52, 60:64] = ImageColor.getrgb(colour)
    assert covered(image, paint)[50, 61] == rank


def test_lines_over_a_rasters_core_do_not_hide_it():
    image, paint = raster()
    image[30:90, 50:110], paint[30:90, 50:110] = (255, 0, 0), 0
    image[::12], image[:, ::12] = 0, 0
    assert (covered(image, paint)[30:90, 50:110] == 4).mean() > 0.7


def test_ranges_parted_by_a_comma_are_no_samples_of_a_ramp():
    assert are_samples(["0.25", "0.50", "1,000.75"])
    assert not are_samples(["0.00, 2.00", "2.00, 5.00", "5.00, 11.00"])


def test_a_grey_outline_is_no_shade_of_a_blue_ramp():
    samples = from_hex(["#f7fdf1", "#cdecc6", "#7accc4", "#2d8bbe", "#0c4181"])
    seen, yes = from_hex(["#2d8bbe", "#808080", "#3f9fc2", "#082c60"]), np.ones(4, bool)
    shades = Shades(seen, np.full(4, 50.0), yes, np.zeros(4), np.full(3, 255.0), ~yes)
    assert shades.along(samples, np.arange(4) == 0).tolist() == [-1, -1, 3, 4]


@pytest.mark.parametrize(("symbols", "is_water"), [(["#7accc4"], False), (["#d81e1e"], True)])
def test_a_sea_green_district_is_no_water(symbols, is_water):
    picture = Image.new("RGB", (300, 240), "#f2efe9")
    ImageDraw.Draw(picture).ellipse((60, 50, 220, 170), "#7accc4")
    likeness = np.array(picture)[..., 0] < 200
    assert find_water(np.array(picture), likeness=likeness, symbols=symbols).mask.any() == is_water


def test_a_bar_that_is_ruled_into_lettered_cells_is_taken_whole():
    picture = Image.new("RGB", (640, 200), "white")
    pen = ImageDraw.Draw(picture)
    stops = np.array([(140, 200, 255), (120, 255, 140), (255, 255, 0), (255, 140, 0), (200, 0, 0)])
    for x in range(40, 600):
        colour = (round(np.interp(x, np.linspace(40, 600, 5), own)) for own in stops.T)
        pen.line((x, 100, x, 122), tuple(colour))
    for x, words in zip(range(40, 600, 140), ("IV", "VI", "VIII", "X"), strict=True):
        pen.rectangle((x, 98, x + 140, 124), None, "black", 3)
        pen.text((x + 70, 111), words, "black", FONT, "mm", stroke_width=2, stroke_fill="white")
    assert {ramp.box.width > 540 for ramp in find_ramps(np.array(picture))} == {True}


@pytest.mark.parametrize("is_turned", [False, True])
def test_a_frame_does_not_end_at_the_far_side_of_its_colour_bar(is_turned):
    picture = Image.new("RGB", (520, 400), "white")
    picture.paste(upright(["0", "50", "100"], width=24).crop((174, 40, 260, 400)), (410, 40))
    ImageDraw.Draw(picture).rectangle((40, 50, 400, 350), "#f2fafc", "black")
    frame, meant = Rect(40, 50, 397, 301), Rect(40, 50, 361, 301)
    if is_turned:
        picture = picture.rotate(-90, expand=True)
        picture.paste("white", (0, 438, 400, 520))
        for x, words in ((50, "0"), (200, "50"), (350, "100")):
            ImageDraw.Draw(picture).text((x, 450), words, "black", FONT, "mm")
        frame, meant = (Rect(400 - r.bottom, r.x, r.height, r.width) for r in (frame, meant))
    sheet = Sheet(np.array(picture))
    sheet.page = replace(sheet.page, frames=(frame,), ruled=(True,) * 4)
    assert np.abs(np.subtract(sheet._maps[0], meant)).max() <= 2


def test_translucent_footprints_keep_their_class_on_a_dark_panel_beside_a_pale_one():
    image, paint = np.full((200, 400, 3), 250.0), np.zeros((200, 400), np.uint8)
    image[:, 240:] = 30, 45, 50
    fulls = np.array([(70, 120, 180), (190, 20, 40)])
    for at, (x, y) in enumerate(np.ndindex(13, 6)):
        spot = np.s_[15 + 30 * y : 25 + 30 * y, 10 + 30 * x : 22 + 30 * x]
        image[spot], paint[spot] = 0.7 * fulls[at % 2] + 0.3 * image[spot], 255
    swatches = [hex_colour(0.7 * full + 0.3 * 250) for full in fulls]
    entries = [
        LegendEntry(name, (colour,), Rect(0, 0, 9, 9), name, "words", False)
        for name, colour in zip(("green", "red"), swatches, strict=True)
    ]
    work, papers = Paintwork(1, image.astype(np.uint8), paint, paint, None), np.full((2, 3), 250.0)
    found = with_piles(entries, papers, [[s] for s in swatches], papers[0], work, paint < 256)
    for full, own in zip(fulls, found, strict=True):
        on_dark = from_hex([hex_colour(0.7 * full + 0.3 * image[0, -1])])
        assert distance(from_hex(own), on_dark).min() < 5


@pytest.mark.parametrize(("seen", "is_followed"), [(np.s_[:, :70], True), (np.s_[:22, :24], False)])
def test_a_network_of_graded_roads_is_followed_where_much_of_it_is_paint(seen, is_followed):
    image, paint = np.full((120, 160, 3), 30, np.uint8), np.zeros((120, 160), np.uint8)
    image[np.arange(120) % 20 < 3], image[:, 10:13] = (255, 255, 0), (255, 255, 0)
    image[60:63, 90:] = 255, 0, 0
    paint[seen] = 255 * (image[seen][..., 0] > 200)
    assert (covered(image, paint)[61, 95:] == 4).all() == is_followed


@pytest.mark.parametrize("rows", [np.s_[20:100], np.s_[55:66]])
def test_a_road_that_meets_a_district_or_terrace_of_its_colour_is_no_part_of_it(rows):
    image, paint = np.full((120, 160, 3), 235, np.uint8), np.zeros((120, 160), np.uint8)
    image[rows, 10:80], image[58:63, 80:], paint[rows, 10:80] = (255, 0, 0), (255, 0, 0), 255
    assert covered(image, paint)[60, [40, 120]].tolist() == [4, 0]


def test_a_flat_sea_that_passes_for_paint_is_no_pile():
    image, paint = np.full((120, 160, 3), 240, np.uint8), np.zeros((120, 160), np.uint8)
    image[:, :60], paint[:, :60] = (122, 137, 222), 255  # Two layers of the swatch, at a half.
    entry = LegendEntry("None", ("#aab4e9",), Rect(0, 0, 9, 9), "green", "words")
    work, paper = Paintwork(1, image, paint, paint, NO_CENTRES), np.full((1, 3), 255.0)
    assert with_piles([entry], paper, [["#aab4e9"]], paper[0], work, paint < 256) == [["#aab4e9"]]


def test_a_rivers_ribbon_of_graded_pixels_blocks_all_along():
    pixel = 5
    y, x = np.indices((390 // pixel, 390 // pixel)) * pixel
    heat = 1 - np.abs(x - 190 - 70 * np.sin(y / 60)) / 30 - 0.12 * np.sin(y / 17) ** 2
    heat += np.random.default_rng(0).normal(0, 0.05, heat.shape)
    steps = ("#ffffcc", "#fed976", "#fd8d3c", "#e31a1c", "#800026")
    stops = np.array([ImageColor.getrgb(step) for step in steps]).T
    ramp = np.transpose([np.interp(np.arange(60), np.linspace(0, 59, 5), own) for own in stops])
    ribbon = np.where(heat[..., None] > 0, ramp[(60 * heat).clip(0, 59).astype(int)], 255)
    image = np.array(upright(["0", "50", "100"], [*map(hex_colour, ramp)]))
    image = np.hstack(
        [
            np.pad(ribbon.repeat(pixel, 0).repeat(pixel, 1), [(5, 5)] * 2 + [(0, 0)]),
            image[:, 150:300],
        ]
    )
    result = imgmaze.extract(image.astype(np.uint8), profile=Profile(grid=(80, 110)))
    worst = np.argwhere(heat > 0.65)[:, ::-1] * pixel + 5 + pixel / 2
    assert result.cells.blocked[result.grid.cells_at(*worst.T)].mean() > 0.95
