"""Whole sheets are read with no settings: the page, the legend's words, and any symbol."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import imgmaze
from fixtures import sheet as town
from imgmaze import Profile
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.lettering import TextLine
from imgmaze.pipeline import Extractor
from imgmaze.pipeline.off_map import off_map_cells
from imgmaze.vision.doubts import _too_small
from imgmaze.vision.reading import MapReader
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.paintwork import Centres
from imgmaze.vision.symbols.segmenting import _layer
from imgmaze.vision.text.ocr import Ocr
from tests.painting import PALETTE, as_jpeg, ground, plant, scatter
from tests.sheets import FRAME, GRID, LEGEND, SPOTS, blocked_colours, sheet

GREEN, YELLOW, ORANGE, RED = LEGEND.values()
PURPLE, BLUE = "#7b2bb0", "#1f78d1"
COARSE = Profile(grid=GRID)


@pytest.fixture(scope="module")
def extractor(fixtures):
    return Extractor(fixtures / "damage_sheet.png")


def test_the_synthetic_sheet_is_read_whole(extractor):
    result, truth = extractor.extract(), town.draw_sheet()
    assert result.verdict == "good"
    assert result.frames[0] == pytest.approx(town.FRAME, abs=4) and len(result.frames) == 1
    read = [(entry.words, entry.blocks) for entry in result.entries]
    assert read == [
        *zip(town.FOOTPRINTS, (True, True, False, False), strict=True),
        ("Blocked road", True),
        ("Hospital", False),
    ]
    damage = np.isin(truth.words, ["Destroyed", "Severe damage", "Blocked road"])
    blocked = result.cells.blocked[result.grid.cells_at(*truth.xy.T)]
    gaps = np.abs(truth.xy[:, None] - truth.xy[damage]).max(axis=2).min(axis=1)
    assert blocked[damage].all() and not blocked[gaps > 32].any()
    assert result.profile.classes[3].label == "Destroyed"


def test_all_that_is_off_the_map_is_closed_and_no_damage(extractor, fixtures):
    result = imgmaze.extract(extractor.source.image, points=fixtures / "sheet_points.csv")
    off = ~Rect(*town.FRAME).grown(8).contains(*result.grid.centres(*np.indices((70, 70))))
    assert (result.matrix[off] == 4).all() and not result.severity[off].any()
    assert result.cells.inaccessible[off].all()
    assert len(result.routing.closest) == 2
    assert not any(off[*route.path.T].any() for route in result.routes)


def test_crop_auto_lays_the_grid_on_the_frame_and_page_layout_none_closes_nothing(extractor):
    cropped = extractor.extract(Profile(crop="auto"))
    assert cropped.grid.extent == cropped.profile.crop == cropped.frames[0]
    assert not cropped.cells.off_map.any()
    assert not extractor.extract(Profile(page_layout="none")).cells.off_map.any()


def test_the_saved_profile_repeats_the_run_and_its_frame_stays_with_its_picture(extractor):
    first = extractor.extract()
    again = extractor.extract(first.profile)
    assert again.profile == first.profile and again.profile.frames == first.frames
    assert np.array_equal(again.matrix, first.matrix) and again.entries == first.entries
    other = imgmaze.extract(sheet()[0], profile=first.profile)
    assert other.frames[0] == pytest.approx(FRAME, abs=4)


def test_retuning_reads_no_text_again(extractor, monkeypatch):
    extractor.extract()
    monkeypatch.setattr(Ocr, "find", None)
    monkeypatch.setattr(Ocr, "read", None)
    result = extractor.extract(Profile(crop=Rect(100, 200, 500, 500), blocks=("Minor damage",)))
    assert [entry.blocks for entry in result.entries[:4]] == [True, True, True, False]


KINDS = "mixed crosses rings triangles pins graduated footprints outlines cells"


@pytest.mark.parametrize("kind", KINDS.split())
def test_words_decide_whatever_the_colour_and_shape(kind):
    legend = dict(zip(LEGEND, (RED, PURPLE, BLUE, GREEN), strict=True))
    image, colours = sheet(kind, legend)
    result = imgmaze.extract(image, profile=COARSE)
    assert blocked_colours(result, colours) == {BLUE, GREEN}
    assert result.verdict == "good"
    if kind == "cells":
        assert result.cells.blocked.sum() == 9 * (colours.count(BLUE) + colours.count(GREEN))
    elif kind not in ("footprints", "outlines"):
        assert result.cells.blocked.sum() == colours.count(BLUE) + colours.count(GREEN)


def test_a_jpeg_reads_the_same():
    image, colours = sheet("footprints")
    result = imgmaze.extract(as_jpeg(image, 70), profile=COARSE)
    assert blocked_colours(result, colours) == {ORANGE, RED}


@pytest.mark.parametrize(("colour", "blocks"), [(ORANGE, True), (YELLOW, False), (PURPLE, False)])
def test_a_middling_entry_is_left_to_its_colour_and_that_is_said(colour, blocks):
    image, colours = sheet(legend={"Slight": GREEN, "Moderate": colour, "Collapsed": RED})
    result = imgmaze.extract(image, profile=COARSE)
    assert blocked_colours(result, colours) == {RED, colour if blocks else RED}
    assert any('"Moderate" is middling' in warning for warning in result.warnings)


def test_a_scale_is_graded_by_place():
    legend = {"75 - 100%": BLUE, "50 - 75%": GREEN, "25 - 50%": YELLOW, "0 - 25%": RED}
    image, colours = sheet("footprints", legend, title="Roof damage")
    result = imgmaze.extract(image, profile=COARSE)
    assert (blocked_colours(result, colours), result.verdict) == ({BLUE, GREEN}, "good")


def test_a_colour_bar_is_graded_from_its_labelled_ends():
    ramp = {"Low": "#f5e11a", "": "#7ad151", " ": "#2a788e", "High": "#542788"}
    image, colours = sheet("footprints", ramp, ["#f5e11a", "#542788"], "Damage", bar=True)
    assert blocked_colours(imgmaze.extract(image, profile=COARSE), colours) == {"#542788"}


def test_a_pdfs_own_words_are_taken_without_ocr(monkeypatch):
    image, _ = sheet(legend=dict(zip("wxyz", LEGEND.values(), strict=True)))
    printed = [
        TextLine(words, Rect(584, 100 + 30 * row, 60, 16))
        for row, words in enumerate(["全壊", "大規模半壊", "一部損壊", "被害なし"])
    ]
    monkeypatch.setattr(Ocr, "find", None)
    reading = MapReader(Sheet(image, printed)).read(Profile())
    assert [entry.name for entry in reading.entries] == ["red", "orange", "yellow", "green"]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"blocks": ("minor",)}, {YELLOW, ORANGE, RED}),
        ({"passable": ("Major damage",)}, {RED}),
        ({"passable": ("orange",), "blocks": ("green",)}, {GREEN, RED}),
        ({"blocks": (GREEN,)}, {GREEN, ORANGE, RED}),
    ],
)
def test_an_entry_a_class_or_a_colour_can_be_overruled(settings, expected):
    image, colours = sheet("triangles")
    extractor = Extractor(image)
    result = extractor.extract(replace(COARSE, **settings))
    assert blocked_colours(result, colours) == expected
    assert {entry.blocks for entry in result.entries} == {True, False}
    assert extractor.extract(result.profile).profile == result.profile


def test_routes_never_pass_between_panels_that_touch():
    whole = Rect(0, 0, 200, 100)
    off = off_map_cells(
        Grid(5, 10, whole), [Rect(0, 0, 99, 100), Rect(101, 0, 99, 100)], whole, None
    )
    assert (
        off.all(axis=0).tolist() == off.any(axis=0).tolist() == [False] * 5 + [True] + [False] * 4
    )


@pytest.mark.parametrize(
    ("land", "street", "water"),
    [
        (250, 232, (208, 211, 213)),
        (12, 28, 42),
        ((241, 238, 233), 255, (185, 210, 205)),
        ((233, 222, 202), (245, 238, 220), (174, 195, 180)),
    ],
)
def test_grey_water_is_closed(land, street, water):
    basemap = np.full((400, 500, 3), land, np.uint8)
    basemap[::23] = basemap[:, ::31] = street
    rows, cols = np.indices((400, 500))
    sea = cols > 330 + 40 * np.sin(rows / 47) + 14 * np.sin(rows / 13)
    basemap[sea] = water
    result = imgmaze.extract(sheet(drawn=[], basemap=basemap)[0], profile=COARSE)
    assert result.cells.inaccessible[4:21, 22:26].all()
    assert not result.cells.inaccessible[4:21, 3:14].any()


def test_blue_areas_are_not_water():
    legend = dict(zip(LEGEND, ("#aad3df", "#4a90d9", ORANGE, RED), strict=True))
    image, colours = sheet("cells", legend)
    result = imgmaze.extract(image, profile=COARSE)
    assert result.cells.blocked.sum() == 9 * (colours.count(ORANGE) + colours.count(RED))
    assert not result.cells.inaccessible[result.grid.cells_at(*np.transpose(SPOTS))].any()


def test_a_folder_without_a_text_model_is_refused(tmp_path):
    Image.fromarray(sheet()[0]).save(tmp_path / "map.png")
    with pytest.raises(imgmaze.ImgmazeError, match="holds no text model"):
        imgmaze.extract(tmp_path / "map.png", profile=Profile(ocr_models=tmp_path))
    (tmp_path / "my_rec.onnx").write_text("not a model")
    with pytest.raises(imgmaze.ImgmazeError, match=r"my_rec\.onnx is no ONNX model"):
        imgmaze.extract(tmp_path / "map.png", profile=Profile(ocr_models=tmp_path))


def test_an_unread_entry_at_the_worse_end_of_a_list_blocks_and_is_doubted():
    image, colours = sheet(legend={"None": GREEN, "Minor": YELLOW, "Major": RED, "Xyzzy": BLUE})
    result = imgmaze.extract(image, profile=COARSE)
    assert (blocked_colours(result, colours), result.verdict) == ({RED, BLUE}, "check")


def test_a_logo_on_the_map_is_no_damage():
    image, colours = sheet("triangles")
    picture = Image.fromarray(image)
    pen = ImageDraw.Draw(picture)
    pen.circle((100, 430), 17, RED)
    pen.rectangle((88, 426, 112, 434), "white")
    pen.rectangle((96, 418, 104, 442), "white")
    pen.text((124, 432), "Relief Agency", "black", ImageFont.load_default(18), "lm")
    result = imgmaze.extract(picture, profile=COARSE)
    assert any(cover.contains(100, 430) for cover in result.covers)
    assert not result.cells.blocked[21:, 4:6].any()
    assert result.cells.blocked[:20].sum() == sum(c in (ORANGE, RED) for c in colours[:40])


def test_a_large_black_district_among_coloured_ones_blocks():
    legend = dict(zip(LEGEND, (GREEN, YELLOW, ORANGE, "#222222"), strict=True))
    picture = Image.fromarray(sheet("cells", legend, legend.values())[0])
    ImageDraw.Draw(picture).rectangle((160, 80, 400, 320), "#222222")
    assert imgmaze.extract(picture, profile=COARSE).cells.blocked[5:15, 9:19].all()


def test_a_row_of_terraced_outlines_is_not_taken_for_lettering():
    legend = {"Slight": YELLOW, "Destroyed": "#c0147a"}
    picture = Image.fromarray(
        sheet("outlines", legend, [], basemap=np.full((400, 500, 3), 120, "u1"))[0]
    )
    houses = [(x, y) for y in (150, 170, 230, 250) for x in range(90, 470, 20)]
    for x, y in houses:
        half = 6 + (x * 7 + y) % 3
        ImageDraw.Draw(picture).rectangle((x - half, y - 7, x + 7, y + half), None, "#c0147a", 2)
    result = imgmaze.extract(as_jpeg(np.array(picture), 85), profile=COARSE)
    assert result.cells.blocked[result.grid.cells_at(*np.transpose(houses))].all()


def test_a_packed_town_in_the_legends_colour_blocks_though_the_network_misses_it(monkeypatch):
    image, colours = sheet("cells")
    profile = replace(COARSE, marker=imgmaze.Marker(shape="any"))
    extractor = Extractor(image, profile=profile)
    work = extractor.reader.sheet.paintwork()
    work.paint[50:450, 100:530] = 0
    monkeypatch.setattr("imgmaze.vision.symbols.segmenting.MOSTLY_AREAS", 1)
    result = extractor.extract()
    assert blocked_colours(result, colours) == {ORANGE, RED}
    assert [reason.code for reason in result.reasons] == ["colour-alone"]
    looked = extractor.extract(replace(profile, blocks=("Destroyed", "Major damage")))
    assert looked.verdict == "good"


@pytest.mark.parametrize(("onward", "blocks"), [("#10c840", True), ("white", False)])
def test_with_no_legend_red_roads_block_only_if_they_go_on_in_green(onward, blocks):
    picture = Image.fromarray(sheet(legend={}, drawn=[RED])[0])
    for y in (140, 200, 260, 320):
        ImageDraw.Draw(picture).line((60, y + 5, 280, y + 9), RED, 4)
        ImageDraw.Draw(picture).line((281, y + 9, 500, y + 5), onward, 4)
    blocked = imgmaze.extract(picture, profile=COARSE).cells.blocked
    assert blocked[7, 4:13].all() == blocks and not blocked[7, 15:25].any()


@pytest.mark.parametrize(("is_titled", "top"), [(True, 80), (False, 20)])
def test_a_title_block_inside_the_neatline_is_off_the_map(is_titled, top):
    image = np.full((600, 500, 3), 255, np.uint8)
    xy, rank = scatter(image[:480, :440], 45)
    picture = Image.fromarray(plant(image, np.add(xy, (30, 100)), [PALETTE[r - 1] for r in rank]))
    pen = ImageDraw.Draw(picture)
    pen.rectangle((20, 20, 480, 580), None, "black", 2)
    pen.line((20, 80, 480, 80), "black", 2)
    if is_titled:
        pen.text((250, 50), "Storm survey of the town", "black", ImageFont.load_default(30), "mm")
    (kept,) = Sheet(np.array(picture)).frames(Profile())
    assert abs(kept.bottom - 581) < 3 and abs(kept.y - top) < 3


def test_symbols_of_two_pixels_are_a_reason_to_check(extractor):
    result = extractor.extract()
    specks = replace(result.areas, size=np.full(len(result.areas), 2.0))
    assert [reason.code for reason in _too_small(result.entries, specks)] == ["symbols-tiny"]
    assert not list(_too_small(result.entries, result.areas))
    tiny = [replace(entry, swatch=Rect(0, 0, 3, 3)) for entry in result.entries]
    assert [reason.code for reason in _too_small(tiny, result.areas)] == ["symbols-tiny"]


def test_outlines_on_white_ground_block_though_a_class_is_white():
    legend = dict(zip(LEGEND, ("#ffffff", YELLOW, ORANGE, RED), strict=True))
    drawn = [YELLOW, ORANGE, RED]
    picture = Image.fromarray(sheet("cells", legend, [], basemap=np.full((9, 9, 3), 255, "u1"))[0])
    colours = [drawn[at % 3] for at in range(len(SPOTS))]
    for at, ((x, y), colour) in enumerate(zip(SPOTS, colours, strict=True)):
        corners = [(x - 8, y - 5), (x + 4 + at % 5, y - 8), (x + 8, y + 5), (x - 5, y + 3 + at % 6)]
        ImageDraw.Draw(picture).polygon(corners, None, colour, 2)
    profile = replace(COARSE, marker=imgmaze.Marker(shape="any"))
    result = imgmaze.extract(picture, profile=profile)
    assert blocked_colours(result, colours) == {ORANGE, RED}
    assert result.verdict == "good"


def test_a_heap_of_large_outlined_markers_blocks_all_through():
    image = np.zeros((120, 200), np.uint8)
    image[30:90, 30:170] = 255
    image[:, 35::14] = 0  # Their outlines.
    one = np.ones(1)
    centres = Centres(45 * one, 60 * one, 20 * one, 0 * one, one)
    layer = _layer(image > 0, image, 0 * image, centres, one > 0)
    assert layer.heaped[30, 30:125].all()


def test_the_worst_damage_of_a_sampled_ramp_lies_beyond_its_last_swatch():
    legend = {"0.0": "#440154", "0.2": "#414487", "0.4": "#2a788e", "0.6": "#22a884"}
    legend["0.8"] = "#7ad151"
    image, colours = sheet(legend=legend, drawn=[*legend.values(), "#fde725"], title="Damage ratio")
    result = imgmaze.extract(image, profile=COARSE)
    assert blocked_colours(result, colours) == {"#22a884", "#7ad151", "#fde725"}


def test_the_small_ones_among_markers_of_many_sizes_block():
    basemap = Image.fromarray(ground(*FRAME[2:], busy=False)).resize((2000, 1600))
    colours = [list(LEGEND.values())[at % 4] for at in range(len(SPOTS))]
    for at, ((x, y), colour) in enumerate(zip(SPOTS, colours, strict=True)):
        radius = (4, 7, 8, 8, 8, 9, 11)[at % 7]
        ImageDraw.Draw(basemap).circle((4 * (x - 30), 4 * (y - 50)), 4 * radius, colour)
    image = sheet(drawn=[], basemap=np.array(basemap))[0]
    assert blocked_colours(imgmaze.extract(image, profile=COARSE), colours) == {ORANGE, RED}


def test_a_passable_entry_in_a_blocking_colour_is_a_reason_to_check():
    extractor = Extractor(sheet("graduated", LEGEND | {"Minor damage": RED})[0])
    (reason,) = extractor.extract(COARSE).reasons
    assert reason.code == "entries-alike" and reason.cure.endswith('--blocks "Minor damage"')
    assert extractor.extract(replace(COARSE, blocks=("Minor damage",))).verdict == "good"


@pytest.mark.parametrize(("words", "verdict"), [("Damaged", "good"), ("Xqzly damaged", "check")])
def test_damage_of_an_unknown_degree_is_not_left_open_in_silence(words, verdict):
    image, _ = sheet(legend={"Intact": GREEN, words: BLUE, "Collapsed": RED})
    assert imgmaze.extract(image, profile=COARSE).verdict == verdict


def test_a_bar_chart_among_many_markers_is_no_heap_of_them():
    image = np.zeros((400, 400), np.uint8)
    y, x = 15.0 + 20 * np.indices((12, 12)).reshape(2, -1)
    image[y.astype(int), x.astype(int)] = image[280:380, 300:360] = 255
    centres = Centres(x, y, 0 * x + 10, 0 * x, 0 * x + 1)
    layer = _layer(image > 0, image, 0 * image, centres, x > 0)
    assert not (layer.heaped | layer.covered).any()


def test_a_frames_own_line_is_no_area_of_a_black_class():
    black = {"Minor damage": "#f5e11a", "Destroyed": "#101010"}
    picture = Image.fromarray(sheet("footprints", black)[0])
    x, y, width, height = FRAME
    ImageDraw.Draw(picture).rectangle((x, y, x + width - 1, y + height - 1), None, "#101010", 3)
    reader = MapReader(np.array(picture))
    work = reader.sheet.paintwork()
    work.paint[y : y + 3, x : x + width] = work.area[y : y + 3, x : x + width] = 255
    assert not reader.read(Profile()).carpet[: y + 10].any()
