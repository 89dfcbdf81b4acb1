"""What a basemap draws for itself is no damage, though it be near a class's colour."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import imgmaze
from imgmaze import Profile
from imgmaze.core.grid import Rect
from imgmaze.pipeline import Extractor
from imgmaze.vision.colour.lab import from_hex
from imgmaze.vision.colour.tints import Tint
from imgmaze.vision.page import find_covers, without_tables
from imgmaze.vision.page.edges import Edges
from imgmaze.vision.page.insets import find_insets
from imgmaze.vision.reading import MapReader
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols import paintwork
from imgmaze.vision.symbols.dots.measuring.icon_evidence import _without_blends
from imgmaze.vision.symbols.samples import Samples
from imgmaze.vision.symbols.segmenting import _paint
from imgmaze.vision.symbols.shades import Shades
from imgmaze.vision.text import TextReader
from tests.painting import PALETTE, assert_found, ground, plant, read, scatter, surveyed
from tests.sheets import FRAME, GRID, LEGEND, SIZE, SPOTS, blocked_colours, sheet

BETWEEN = np.array(SPOTS[:24]) + 30 - FRAME[:2]


@pytest.mark.parametrize(("colour", "size"), [("#d9914a", 9), ("#f0983c", 6)])
def test_summits_near_the_legends_orange_neither_block_nor_spoil_the_fit(colour, size):
    hills = plant(ground(*FRAME[2:]), BETWEEN, [colour] * len(BETWEEN), size, shape="triangle")
    result = imgmaze.extract(sheet(basemap=hills)[0], profile=Profile(grid=GRID))
    assert (result.profile.marker.shape, len(result.dots)) == ("disc", len(SPOTS))


def test_a_grey_lake_that_passes_for_paint_does_not_decide_how_faded_the_symbols_are():
    swatches = from_hex(["#24a054", "#d7ee8a", "#fcbb6b", "#bd1527"])
    seen = from_hex(["#262626", "#1d733d", "#9aaa65", "#b2854f", "#88111e"])
    weights, widths = np.array([580.0, 29, 20, 17, 12]), np.array([0, 9, 9, 9, 9])
    shades = Shades(seen, weights, widths == 0, widths, np.full(3, 9.0), np.zeros(5, bool))
    assert shades.match(swatches, np.full((4, 3), 255.0))[0].tolist() == [-1, 0, 1, 2, 3]


def test_green_parks_that_the_legend_leaves_out_are_no_reason_to_check():
    parks = Image.fromarray(ground(*FRAME[2:]))
    for x, y in BETWEEN.tolist():
        corners = [(x - 14, y - 9), (x + 11, y - 13), (x + 15, y + 10), (x - 8, y + 13)]
        ImageDraw.Draw(parks).polygon(corners, "#58c832")
    legend = {"Minor damage": "#1f78d1", "Destroyed": "#d81e1e"}
    image = sheet("footprints", legend, basemap=np.array(parks))[0]
    assert imgmaze.extract(image, profile=Profile(grid=GRID)).verdict == "good"


def test_a_listed_road_in_a_grades_colour_does_not_block():
    image, colours = sheet("cells")
    picture = Image.fromarray(image)
    pen = ImageDraw.Draw(picture)
    pen.line((552, 228, 576, 228), "#f58518", 3)
    pen.text((584, 228), "Primary road", "black", ImageFont.load_default(14), "lm")
    x = next(x for (x, y), own in zip(SPOTS, colours, strict=True) if (y, own) == (110, "#f58518"))
    pen.line((x, 90, x, 66, 520, 66), "#f58518", 3)
    result = imgmaze.extract(picture, profile=Profile(grid=GRID))
    assert not result.cells.blocked[3, x // 20 + 2 : 26].any()


def test_two_pictures_that_touch_are_two_panels_but_a_grid_line_parts_nothing():
    whole, street = Rect(0, 0, 600, 800), ground(600, 800)
    pair = np.vstack([street[:400], ground(600, 400, colour="#30402c")])
    assert Edges(pair).panels(whole) == [Rect(0, 0, 600, 400), Rect(0, 400, 600, 400)]
    street[399:401] = 0
    assert Edges(street).panels(whole) == [whole]


def test_a_study_areas_outline_is_not_taken_for_the_frame():
    page = np.full((900, 700, 3), 255, np.uint8)
    page[48:852, 48:652] = 0
    page[50:850, 50:650] = np.random.default_rng(0).integers(150, 230, (800, 600, 1))
    page[90:93, 100:600] = 0
    assert Edges(page).fit(Rect(50, 92, 600, 758), 0.02)[0].y == pytest.approx(50, abs=2)


@pytest.mark.parametrize(
    ("fill", "line", "count"), [("#e8f2fb", "black", 1), (None, "black", 0), ("#e8f2fb", "red", 0)]
)
def test_a_boxed_inset_is_found_but_no_bare_box_and_no_coloured_one(fill, line, count):
    picture = Image.fromarray(ground(600, 400, busy=False))
    ImageDraw.Draw(picture).rectangle((20, 230, 170, 380), fill, line, 2)
    found = list(find_insets(np.array(picture), Rect(0, 0, 600, 400)))
    assert found == [pytest.approx((20, 230, 150, 150), abs=4)] * count


def test_tiny_markers_on_a_reduced_sheet_are_looked_at_again(monkeypatch):
    monkeypatch.setattr(paintwork, "USUAL_PIXELS", 100_000)
    monkeypatch.setattr(paintwork, "CLOSER_PIXELS", 100_000)
    image = ground(900, 500, busy=False)
    xy = scatter(image[:, :380], 30)[0]
    work = paintwork.Paintwork.of(plant(image, xy, [PALETTE[3]] * len(xy), 7))
    assert (work.scale, len(work.sure_markers())) == (1, len(xy))


def test_a_shade_that_lies_mostly_off_the_symbols_is_the_basemaps():
    image, xy, _ = surveyed(classes=(3,), image=ground(busy=False))
    image[:, 200:212] = 255, 212, 147
    view = MapReader(image).view(Profile())
    colours = np.repeat(from_hex([PALETTE[2], "#ffd493"]), len(xy), axis=0)
    ones = np.ones(len(colours))
    samples = Samples(ones, ones, colours, ones, ones == 0, 9 * ones)
    shades = Shades.of(samples, paintwork.Paintwork.of(image), view.visible)
    assert sorted(zip(shades.colours[:, 0] > 80, shades.is_basemap, strict=True)) == [
        (False, False),
        (True, True),
    ]


def test_a_listed_perimeter_is_no_chain_of_tiny_dots():
    image = np.hstack([ground(480, 400, busy=False), ground(200, 400, "white", busy=False)])
    xy, rank = scatter(image[:300, :480], 14)
    cv2.ellipse(image, (240, 315), (220, 65), 0, 20, 160, (254, 0, 0), 2, cv2.LINE_AA)
    picture = Image.fromarray(plant(image, xy, [PALETTE[r - 1] for r in rank], 3.5))
    pen, font = ImageDraw.Draw(picture), ImageFont.load_default(14)
    for row, (words, colour) in enumerate(zip(LEGEND, PALETTE, strict=True)):
        pen.circle((520, 60 + 22 * row), 4, colour)
        pen.text((542, 60 + 22 * row), words, "black", font, "lm")
    pen.line((508, 148, 532, 148), "#fe0000", 3)
    pen.text((542, 148), "Fire perimeter", "black", font, "lm")
    reading = MapReader(np.array(picture)).read(Profile())
    assert (reading.dots.rank == 4).sum() == (rank == 4).sum()
    assert not reading.carpet[320:].any()


def test_a_table_beside_a_map_is_no_second_panel():
    picture = Image.fromarray(np.hstack([surveyed()[0], ground(300, 400, "white", busy=False)]))
    for row in range(18):
        words = f"10{row}      29.44{row}      2019      352"
        ImageDraw.Draw(picture).text((500, 22 * row), words, "black", ImageFont.load_default(14))
    seen, frames = Sheet(np.array(picture)), (Rect(0, 0, 480, 400), Rect(490, 0, 290, 400))
    text = TextReader(seen.image)
    assert without_tables(frames, text, seen.paintwork()) == frames[:1]


def test_a_cover_does_not_grow_out_to_the_next_long_line():
    page = np.random.default_rng(0).integers(150, 230, (900, 700, 1), np.uint8).repeat(3, 2)
    page[48:50], page[90:93, 100:600] = 0, 0
    assert Edges(page).fit(Rect(50, 92, 600, 300), 0.02, is_frame=False)[0].y > 85


def test_blue_dashes_and_seas_do_not_keep_tiny_markers_from_a_closer_look():
    x = np.arange(30.0)
    centres = paintwork.Centres(x, x, np.full(30, 3.0), 0 * x, np.full(30, 0.9))
    patches = (np.indices((100, 100)) % 10 < 6).all(axis=0) * np.uint8(255)
    for colour, looks_again in (((40, 80, 170), True), ((200, 50, 60), False)):
        image = np.full((100, 100, 3), colour, np.uint8)
        work = paintwork.Paintwork(1, image, patches, patches, centres)
        assert work._has_tiny_markers() == looks_again


@pytest.mark.parametrize(("kind", "least", "most"), [("rings", 20, 24), ("triangles", 0, 0)])
def test_summits_are_hidden_unless_the_legend_shows_triangles(kind, least, most):
    hills = plant(ground(*FRAME[2:]), BETWEEN, ["#d08f55"] * len(BETWEEN), 10, shape="triangle")
    reader = MapReader(sheet(kind, basemap=hills)[0])
    cols, rows = (BETWEEN + FRAME[:2]).T
    assert least <= (~reader.view(Profile()).visible[rows, cols]).sum() <= most


@pytest.mark.parametrize("kind", ["covers", "bare_covers"])
def test_a_heap_that_was_outlined_as_a_line_of_text_hides_nothing(kind):
    xy = [(100 + 13 * at, 100 + 4 * (at % 2)) for at in range(8)]
    seen, heap = (
        Sheet(plant(ground(640, 480, busy=False), xy, [PALETTE[3]] * 8)),
        Rect(90, 90, 115, 24),
    )
    page = replace(seen.page, **{"covers": (), "bare_covers": (), kind: (heap,)})
    seen.text.boxes = [heap]
    assert find_covers(page, seen.text, seen.paintwork()) == ()


def test_summits_in_the_very_colour_of_a_class_give_no_dots_with_no_legend():
    image, xy, rank = surveyed(12, [*PALETTE[:2], "#e09347", PALETTE[3]], alpha=0.9)
    spots = np.argwhere(np.ones((12, 10))) * 40.0 + 15
    spots = spots[np.linalg.norm(spots[:, None] - xy, axis=2).min(axis=1) > 17][:12]
    assert len(spots) > 5
    plant(image, spots, ["#e09347"] * len(spots), 14, shape="triangle")
    assert_found(read(image), xy, rank)


def seen_as_paint(image, xy, mask, is_area):
    """A sheet on which the network has seen more than is there."""
    extractor = Extractor(image, profile=Profile(grid=GRID))
    seen, ones = extractor.reader.sheet, np.ones(len(xy))
    work = seen.paintwork()
    work.paint[mask], work.area[mask] = 255, 255 * is_area
    false = paintwork.Centres(*np.reshape(xy, (-1, 2)).T, 11 * ones, 0 * ones, 0.6 * ones)
    seen._work = replace(work, centres=paintwork.Centres.join([work.centres, false]))
    return extractor.extract()


def test_names_on_a_road_that_is_near_a_classes_colour_do_not_block():
    basemap = ground(*FRAME[2:], busy=False)
    basemap[84:96] = 252, 200, 140
    image, colours = sheet("mixed", LEGEND | {"Major damage": "#fdae61"}, basemap=basemap)
    mask = np.zeros(image.shape[:2], bool)
    mask[134:146, 95:165] = True
    result = seen_as_paint(image, [(x, 140.0) for x in range(100, 165, 10)], mask, False)
    assert blocked_colours(result, colours) == {"#fdae61", "#d81e1e"}
    assert not result.cells.blocked[result.grid.cells_at(range(100, 165, 10), [140] * 7)].any()


def test_the_dashes_of_a_red_path_are_no_footprints_among_markers():
    image, mask = sheet("mixed")[0], np.zeros(SIZE[::-1], bool)
    for x in range(100, 300, 40):
        mask[138:141, x : x + 3] = True
    image[mask] = 216, 30, 30
    assert not len(seen_as_paint(image, [], mask, True).areas)


def test_a_sea_is_the_basemaps_though_it_shows_in_every_ring():
    basemap = ground(*FRAME[2:], busy=False)
    basemap[:, :300] = 90, 186, 237
    seen = Sheet(sheet("rings", basemap=basemap)[0])
    found = seen.survey(Rect(*FRAME)).are_basemap(from_hex(["#5abaed", "#d81e1e"]))
    assert found.tolist() == [True, False]


@pytest.mark.parametrize(("listed", "land"), [(True, "#f2efe9"), (False, "#3c4630")])
def test_amber_triangles_are_damage_if_listed_or_on_a_dark_ground(listed, land):
    legend = {"Minor damage": "#2f9e44", "Affected": "#1f78d1", "Low": "#7b2bb0"}
    legend["Destroyed"] = "#e0a04c"
    basemap = ground(*FRAME[2:], land, busy=False)
    image = sheet("mixed", legend if listed else {}, legend.values(), basemap=basemap)[0]
    assert MapReader(image).view(Profile()).summits == ()


@pytest.mark.parametrize(("is_heaped", "count"), [(False, 24), (True, 0)])
def test_an_amber_triangle_amid_other_paint_is_no_summit(is_heaped, count):
    hills = plant(ground(*FRAME[2:], busy=False), BETWEEN, ["#d08f55"] * 24, 10, shape="triangle")
    seen = Sheet(sheet(basemap=hills)[0])
    for x, y in (BETWEEN + FRAME[:2]) if is_heaped else ():
        seen.paintwork().paint[y - 12 : y + 12, x - 12 : x + 12] = 255
    assert len(MapReader(seen).view(Profile()).summits) == count


def test_a_few_gaps_in_a_wood_lend_green_icons_no_colour():
    colours, counts = from_hex(["#4ec618", "#83cc78", "#e5676b"]), (100, 4, 1)
    tints = [Tint(colour, np.arange(count)) for colour, count in zip(colours, counts, strict=True)]
    assert _without_blends(tints, from_hex(["#58ca2b", "#e77477"])) == tints[::2]


@pytest.mark.parametrize(("assumed", "count"), [(True, 24), (False, 0)])
def test_brown_triangles_are_no_summits_if_the_user_has_named_their_colour(assumed, count):
    hills = plant(ground(*FRAME[2:], busy=False), BETWEEN, ["#d08f55"] * 24, 10, shape="triangle")
    reader, classes = (
        MapReader(sheet(legend={}, drawn=PALETTE, basemap=hills)[0]),
        Profile().classes,
    )
    reader.view(Profile())
    brown = replace(classes[2], colours=("#d08f55",), assumed=assumed)
    assert len(reader.view(Profile(classes=(*classes[:2], brown, classes[3]))).summits) == count


def test_faint_footprints_count_but_not_as_faint_casings_of_their_colour():
    paint = np.zeros((200, 500), np.uint8)
    for at in range(20):
        paint[10:30, 24 * at : 24 * at + 20] = 250 if at else 30
    paint[100:160:10, 20:400] = 30
    own = _paint(paint > 0, paint)
    assert own[20, 10] and not own[100:].any()
