"""Damage is found however its layer is painted: translucent, hatched, smooth or in thin lines."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from PIL import Image, ImageColor, ImageDraw

import imgmaze
from imgmaze import DamageClass, Marker, Profile
from imgmaze.core.colours import hex_colour
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Rect
from imgmaze.pipeline import Extractor
from imgmaze.vision.colour.lab import from_hex
from imgmaze.vision.colour.tints import Tint
from imgmaze.vision.doubts import _too_faint, unexplained
from imgmaze.vision.reading import MapReader
from imgmaze.vision.symbols.agreement import Agreement
from imgmaze.vision.symbols.choosing import bears_out, has_other_areas, outdoes_icons
from imgmaze.vision.symbols.dots.fitting import Fit
from imgmaze.vision.symbols.dots.measuring.evidence import Evidence
from imgmaze.vision.symbols.lattices import are_cells
from imgmaze.vision.symbols.paintwork import Centres, Paintwork
from imgmaze.vision.symbols.samples import markers_on
from imgmaze.vision.symbols.segmenting import Symbols
from imgmaze.vision.symbols.veils import under_veil
from imgmaze.vision.unseen import _all_over
from tests.painting import as_jpeg, ground, plant
from tests.sheets import FRAME, GRID, LEGEND, SPOTS, blocked_colours, sheet

GREEN, YELLOW, ORANGE, RED = LEGEND.values()
COARSE = Profile(grid=GRID)
WHITE = np.full((*FRAME[:1:-1], 3), 255, np.uint8)


def heap(middle, count=400):
    return np.random.default_rng(0).normal(middle, 16, (count, 2))


@pytest.mark.parametrize("shape", ["disc", "triangle"])
def test_a_heap_of_translucent_markers_blocks_though_its_swatch_is_faded(shape):
    faded = [
        hex_colour(255 + 0.4 * np.subtract(ImageColor.getrgb(c), 255)) for c in LEGEND.values()
    ]
    basemap = WHITE.copy()
    for at, spot in enumerate(SPOTS):
        plant(
            basemap,
            [np.subtract(spot, FRAME[:2])],
            [LEGEND[list(LEGEND)[at % 4]]],
            10,
            shape,
            alpha=0.4,
        )
    plant(basemap, heap((130, 150)), [RED] * 400, 10, shape, alpha=0.4)
    plant(basemap, heap((370, 270)), [GREEN] * 400, 10, shape, alpha=0.4)
    image = sheet(legend=dict(zip(LEGEND, faded, strict=True)), drawn=[], basemap=basemap)[0]
    result = imgmaze.extract(image, profile=Profile(grid=(48, 72)))
    assert result.cells.blocked[18:22, 14:18].all()
    assert result.cells.severity[30:34, 38:42].tolist() == [[1] * 4] * 4


def hatched(size, colour, step):
    strokes = Image.new("RGBA", (3 * size[0], 3 * size[1]))
    pen = ImageDraw.Draw(strokes)
    for x in range(0, 3 * sum(size), 3 * step):
        pen.line((x, 0, x - 3 * size[1], 3 * size[1]), colour, 5)
    pen.rectangle((0, 0, 3 * size[0] - 1, 3 * size[1] - 1), None, colour, 5)
    return strokes.resize(size, Image.LANCZOS)


@pytest.mark.parametrize("step", [6, 9])
def test_hatched_areas_block_all_through_and_are_a_reason_to_check(step):
    picture = Image.fromarray(sheet("cells", drawn=[])[0])
    for at, colour in enumerate(LEGEND.values()):
        picture.paste("white", (544, 96 + 30 * at, 580, 120 + 30 * at))
        for size, corner in (((30, 14), (546, 101 + 30 * at)), ((96, 236), (62 + 120 * at, 122))):
            picture.paste(area := hatched(size, colour, step), corner, area)
    result = imgmaze.extract(picture, profile=COARSE)
    blocked = result.cells.blocked
    assert blocked[6:18, 15:20].all() and blocked[6:18, 21:26].all() and not blocked[:, :14].any()
    assert result.severity[7:17, 4:7].all() and result.frames[0] == pytest.approx(FRAME, abs=4)
    assert "colour-alone" in [reason.code for reason in result.reasons]


@pytest.mark.parametrize("is_seen", [True, False])
def test_the_middles_of_a_heat_map_block(is_seen):
    rows, cols = np.indices(WHITE.shape[:2])
    hubs = (110, 110), (380, 130), (250, 300)
    heat = np.max([np.exp(-((np.hypot(cols - x, rows - y) / 85) ** 2)) for x, y in hubs], axis=0)
    stops = np.array([ImageColor.getrgb(c) for c in ("#ffeda0", "#feb24c", "#f03b20", "#a50026")])
    paint = np.dstack([np.interp(heat, np.linspace(0.1, 0.9, 4), own) for own in stops.T])
    opacity = (4 * heat).clip(0, 0.8)[..., None]
    basemap = (opacity * paint + (1 - opacity) * ground(*FRAME[2:])).astype(np.uint8)
    ramp = dict(zip(("Low", "", " ", "High"), map(hex_colour, stops), strict=True))
    image = sheet("cells", ramp, [], "Damage", bar=True, basemap=basemap)[0]
    extractor = Extractor(image, profile=COARSE)
    if not is_seen:  # Over a photograph, the network may see only its rims, and as markers.
        work = extractor.reader.sheet.paintwork()
        work.paint[Rect(*FRAME).slices][heat > 0.3] = work.area[:] = 0
    result = extractor.extract()
    blocked = result.cells.blocked[result.grid.cells_at(cols + FRAME[0], rows + FRAME[1])]
    assert blocked[heat > 0.8].all() and not blocked[heat < 0.1].any()
    assert ("colour-alone" in [reason.code for reason in result.reasons]) != is_seen


def test_a_step_of_a_bar_that_has_the_basemaps_colour_gives_no_dots():
    ramp = {"Low": "#3b4cc0", "": "#c5d5f0", " ": "#ecd5c5", "High": "#b40426"}
    basemap = ground(*FRAME[2:], colour="#e6d8d0")
    image, colours = sheet("discs", ramp, ["#3b4cc0", "#b40426"], "Damage", True, basemap)
    result = imgmaze.extract(image, profile=COARSE)
    assert blocked_colours(result, colours) == {"#b40426"} and len(result.dots) == len(SPOTS)


@pytest.mark.parametrize("words", [LEGEND, ("0 - 10", "10 - 25", "25 - 50", "50 - 100")])
def test_thin_graded_roads_block_along_their_length(words):
    legend = dict(zip(words, (GREEN, YELLOW, "#e0402a", "#7b2bb0"), strict=True))
    image = sheet("cells", legend, [], "Road damage", basemap=WHITE)[0]
    picture = Image.fromarray(image).resize((2160, 1440), Image.LANCZOS)
    pen = ImageDraw.Draw(picture)
    for at, colour in enumerate(legend.values()):
        pen.rectangle((1630, 290 + 90 * at, 1740, 360 + 90 * at), "white")
        pen.line((1640, 324 + 90 * at, 1730, 324 + 90 * at), colour, 9)
        pen.line((180, 315 + 240 * at, 1500, 345 + 240 * at), colour, 7)
    image = as_jpeg(np.array(picture.resize((720, 480), Image.LANCZOS)), 85)
    blocked = imgmaze.extract(image, profile=COARSE).cells.blocked
    assert blocked[[13, 17], 4:24].all() and not blocked[:12].any()


def test_translucent_bubbles_of_graduated_sizes_all_count():
    basemap, sizes = ground(*FRAME[2:]), (8, 18, 30, 46)
    spots = np.subtract(SPOTS, FRAME[:2])
    legend = Image.fromarray(WHITE[:, :190].copy())
    for at, (words, colour) in enumerate(LEGEND.items()):
        plant(basemap, spots[at::4], [colour] * 12, sizes[at], outline="#333333", alpha=0.7)
        ImageDraw.Draw(legend).text((66, 40 + 52 * at), words, "black", font_size=15, anchor="lm")
    image = sheet(legend={}, drawn=[], basemap=basemap)[0]
    image[50:450, 532:] = np.array(legend)[:, :188]
    for at, colour in enumerate(LEGEND.values()):
        plant(image, [(565, 90 + 52 * at)], [colour], sizes[at], outline="#333333", alpha=0.7)
    extractor = Extractor(image)
    assert blocked_colours(extractor.extract(COARSE), [*LEGEND.values()] * 12) == {ORANGE, RED}
    assert extractor.reader.view(COARSE).lists_sizes
    assert not MapReader(sheet("mixed")[0]).view(COARSE).lists_sizes


def test_a_blocked_road_is_found_though_the_basemaps_roads_are_near_its_colour():
    picture = Image.fromarray(sheet()[0])
    pen = ImageDraw.Draw(picture)
    pen.line((552, 228, 576, 228), "#f8bda3", 3)
    pen.text((584, 228), "Blocked road", "black", font_size=14, anchor="lm")
    for y in (80, 200, 260, 320, 380):
        pen.line((40, y, 520, y), "#fccfa4", 6)
    pen.line((60, 145, 500, 150), "#f8bda3", 3)
    blocked = imgmaze.extract(picture, profile=COARSE).cells.blocked
    assert blocked[7, 4:24].all() and not blocked[9:11].any()


@pytest.mark.parametrize(("width", "is_borne_out"), [(90, False), (24, True)])
def test_a_whole_heap_is_not_fitted_as_one_large_marker(width, is_borne_out):
    def reds(xy, size):
        return Dots(
            *np.transpose(xy),
            np.full(len(xy), 4, np.uint8),
            np.full(len(xy), size),
            np.ones(len(xy)),
        )

    image, nothing = plant(WHITE.copy(), [(200, 200)], [RED], 90), np.zeros((400, 500), np.uint8)
    work = replace(Paintwork.of(image), paint=nothing + 255)
    classes = (*COARSE.classes[:3], replace(COARSE.classes[3], colours=(RED,)))
    profile = Profile(classes=classes, marker=Marker(shape="disc", diameter=width))
    fit = Fit(profile, reds([(200, 200)], width), nothing + 4, Dots.empty(), ())
    seen = Symbols(reds(heap((200, 200), 20), 10.0), Dots.empty(), nothing, nothing, False)
    assert bears_out(seen, Agreement(fit, work, np.zeros((0, 3)))) == is_borne_out


@pytest.mark.parametrize(("legend", "shape"), [(LEGEND, "any"), ({}, "icon")])
def test_listed_icons_that_the_network_sees_whole_are_left_to_it(legend, shape):
    image, colours = sheet("crosses", legend, LEGEND.values())
    result = imgmaze.extract(image, profile=COARSE)
    assert (blocked_colours(result, colours), result.profile.marker.shape) == ({ORANGE, RED}, shape)


@pytest.mark.parametrize(("width", "is_outdone"), [(8, True), (20, False)])
def test_the_arms_of_large_crosses_are_no_icons(width, is_outdone):
    (x, y), ones = np.transpose(SPOTS), np.ones(len(SPOTS))
    tint = Tint(np.zeros(3), np.arange(len(SPOTS)))
    icons = Evidence(Marker(shape="icon", diameter=width), [tint], x + 12.0, y + 0.0)
    assert outdoes_icons(Dots(x, y, ones.astype(np.uint8), 24 * ones, ones), icons) == is_outdone


def test_a_dark_translucent_district_blocks_over_a_park_too():
    basemap = ground(*FRAME[2:])
    basemap[100:300, 200:260] = 200, 230, 180
    basemap[130:270, 130:330] = 0.7 * np.array([8, 6, 28]) + 0.3 * basemap[130:270, 130:330]
    legend = LEGEND | {"Destroyed": "#525160"}
    image = sheet("cells", legend, list(legend.values()), basemap=basemap)[0]
    image[180:320, 160:360] = basemap[130:270, 130:330]
    image[95:215, 544:560] = image[95:215, 552:568].copy()  # Oblong swatches.
    assert imgmaze.extract(image, profile=COARSE).cells.blocked[9:16, 8:18].all()


def test_the_large_dots_of_an_inset_do_not_hide_the_maps_small_ones():
    basemap, rng = ground(*FRAME[2:], busy=False), np.random.default_rng(0)
    small = 12 + 20.0 * np.argwhere(np.ones((14, 19)))
    large = (330, 25) + 26.0 * np.argwhere(np.ones((6, 7)))
    levels = rng.integers(0, 4, len(small))
    colours = np.array([GREEN, YELLOW, ORANGE, RED])
    plant(basemap, small + rng.uniform(-3, 3, small.shape), colours[levels], 5, outline="black")
    plant(basemap, large, rng.choice(colours, len(large)), 17, outline="black")
    dots = imgmaze.extract(as_jpeg(sheet(drawn=[], basemap=basemap)[0], 80)).dots
    assert ((dots.x < 330) & (dots.rank > 2)).sum() > 0.9 * (levels > 1).sum()


def row(count, y, rank, size=8):
    ones = np.ones(count)
    return Dots(10 + 12.0 * np.arange(count), y * ones, np.full(count, rank), size * ones, ones)


def agreement(reds, greens):
    """Both are drawn, and only the reds are fitted."""
    image = WHITE.copy()
    for dots, colour in ((reds, RED), (greens, GREEN)):
        plant(image, np.c_[dots.x, dots.y], [colour] * len(dots), 8)
    pairs = zip(Profile().classes, LEGEND.values(), strict=True)
    profile = Profile(classes=tuple(replace(kind, colours=(own,)) for kind, own in pairs))
    nothing = np.zeros(image.shape[:2], np.uint8)
    fit = Fit(profile, reds, nothing, Dots.empty(), ())
    return Agreement(fit, Paintwork(1, image, nothing + 255, nothing, None), from_hex([RED]))


@pytest.mark.parametrize(("fitted", "is_borne_out"), [(40, True), (20, False)])
def test_a_fit_that_finds_more_damage_is_kept_though_it_misses_sound_markers(fitted, is_borne_out):
    both = agreement(row(fitted, 100, 4), greens := row(20, 200, 1))
    seen = Symbols(Dots.join([row(20, 100, 4), greens]), Dots.empty(), *[both.work.area] * 2, False)
    assert bears_out(seen, both) == is_borne_out


@pytest.mark.parametrize(("y", "are_areas"), [(108, False), (200, True)])
def test_slivers_beside_fitted_dots_are_no_layer_of_footprints(y, are_areas):
    both = agreement(reds := row(40, 100, 4), slivers := row(20, y, 1, size=3))
    assert has_other_areas(Symbols(reds, slivers, *[both.work.area] * 2, False), both) == are_areas


def test_a_disc_with_a_bright_middle_is_no_pin():
    paint = np.zeros((60, 200), np.uint8)
    x, y = np.array([30.0, 80, 130]), np.full(3, 30.0)
    for left in x:
        cv2.circle(paint, (int(left), 30), 9, 255, cv2.FILLED)
    centres = Centres(x, y, np.full(3, 18.0), np.full(3, 0.9), np.ones(3))
    work = Paintwork(1, np.zeros((60, 200, 3), np.uint8), paint, 0 * paint, centres)
    assert not markers_on(work, np.ones(paint.shape, bool))[0].drop.any()


@pytest.mark.parametrize("veil", [(51, 136, 255), (0, 0, 0)])
def test_markers_under_a_translucent_extent_keep_their_classes(veil):
    image, colours = sheet()
    under = image[60:320, 40:520]
    under[:] = 0.65 * under + 0.35 * np.array(veil)
    result = imgmaze.extract(image, profile=Profile(grid=GRID))
    assert blocked_colours(result, colours) == set(list(LEGEND.values())[2:])


@pytest.mark.parametrize("veil", [(40, 120, 240), (0, 190, 230)])
def test_the_worst_grade_blocks_where_it_alone_lies_under_a_flood(veil):
    basemap, (x, y) = ground(*FRAME[2:]), np.subtract(SPOTS, FRAME[:2]).T
    rows, cols = np.indices(basemap.shape[:2])
    flood = np.hypot(cols - 250, rows - 210) < 125
    colours = np.where(flood[y, x], RED, np.resize([GREEN, YELLOW, ORANGE], len(x))).tolist()
    plant(basemap, np.c_[x, y], colours, 12, outline="black")
    basemap[flood] = 0.7 * basemap[flood] + 0.3 * np.array(veil)
    image = sheet(drawn=[], basemap=basemap)[0]
    assert blocked_colours(imgmaze.extract(image, profile=COARSE), colours) == {ORANGE, RED}


def test_markers_of_the_surveys_size_and_an_entrys_hue_are_that_entrys():
    """Only the worst grade lies under a pale layer, so nothing tells that layer's colour."""
    image, colours = sheet(drawn=[GREEN, YELLOW, ORANGE, "#d06868"])
    assert blocked_colours(imgmaze.extract(image, profile=COARSE), colours) == {ORANGE, "#d06868"}


def test_what_is_near_a_blocking_colour_but_left_open_is_unexplained():
    view = MapReader(sheet(drawn=[GREEN, "#e05a56"])[0]).view(Profile())
    classes = [DamageClass("green", (GREEN,), 5.0), DamageClass("red", (RED,), 5.0, blocks=True)]
    assert unexplained(view, classes, [[GREEN], [RED]], Dots.empty()).count > len(SPOTS) / 3


def test_shades_that_no_one_layer_explains_are_left_alone():
    swatches, others = from_hex(LEGEND.values()), from_hex(["#a53c5f", "#2a7fd0", "#9040c0"])
    assert (under_veil(others, np.full(3, 9.0), swatches) < 0).all()


def test_damage_that_the_network_half_sees_is_a_reason_to_check():
    reader = MapReader(sheet("footprints")[0])
    reading = reader.read(Profile())
    view, nothing = reader.view(Profile()), np.zeros_like(reading.carpet)
    faint = replace(view, work=replace(view.work, paint=view.work.paint // 2))

    def codes(view, carpet):
        return [own.code for own in _too_faint(view, reading.entries, reading.profile, carpet)]

    assert codes(faint, nothing) == ["symbols-faint"]
    assert codes(view, nothing) == codes(faint, reading.carpet) == []


def test_diamonds_that_abut_are_the_cells_of_a_turned_grid():
    spots = (np.arange(6)[:, None] + 1j * np.arange(6)).ravel() * 30 * np.exp(0.25j * np.pi)
    assert are_cells(spots.real, spots.imag, Marker(shape="diamond", diameter=30 * 2**0.5))
    assert not are_cells(spots.real, spots.imag, Marker(shape="diamond", diameter=15))


def test_a_grade_that_covers_most_of_the_map_is_doubted():
    reader = MapReader(sheet("footprints")[0])
    reading, names = reader.read(Profile()), [kind.name for kind in Profile().classes]

    def doubted(carpet):
        return [e.words for e in _all_over(reader.view(Profile()), reading.entries, names, carpet)]

    assert doubted(np.full_like(reading.carpet, 3)) == ["Major damage"]
    assert doubted(reading.carpet) == []


def test_dull_symbols_in_a_flood_that_passes_for_paint_are_unexplained():
    basemap = ground(*FRAME[2:], "#0a0a0a", busy=False)
    xy = np.mgrid[20:490:26, 20:390:26].reshape(2, -1).T
    rows, cols = np.indices(basemap.shape[:2])
    flood = np.hypot(cols - 190, rows - 210) < 150
    is_red = flood[*xy.T[::-1]] | (np.arange(len(xy)) % 40 == 0)
    plant(basemap, xy, np.where(is_red, RED, np.resize([GREEN, YELLOW, ORANGE], len(xy))), 10)
    basemap[flood] = 0.62 * basemap[flood] + 0.38 * np.array((51, 136, 255))
    reader = MapReader(sheet(drawn=[], basemap=basemap)[0])
    work = reader.sheet.paintwork()
    for layer in (work.paint, work.area):
        layer[Rect(*FRAME).slices][flood] = 255
    view = reader.view(Profile())
    classes = [DamageClass("red", (RED,), 5.0, blocks=True)]
    odd = unexplained(view, classes, [[colour] for colour in LEGEND.values()], Dots.empty())
    assert odd.count > is_red.sum() / 2
    assert odd.explained < len(xy)
