import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from imgmaze.core.dots import Dots
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Grid, Rect
from imgmaze.io.images.loading import load_image
from imgmaze.vision.water import finding as water_module
from imgmaze.vision.water.cells import closed_cells
from imgmaze.vision.water.finding import find_water, water_cells, water_from_mask
from tests.rivers import BRIDGES, NOT_BRIDGES, SIDE, River

LAND, BLUE, PALE = (241, 238, 232), (165, 205, 234), (200, 220, 228)
RIVERS = [(3, 45), (8, 0), (30, 70), (120, 25)]
"""Widths and headings. A cell is 15 pixels."""


def grid_over(image, cells=70):
    return Grid(cells, cells, Rect(0, 0, image.shape[1], image.shape[0]))


def cells_of(image, *args, **options):
    return water_cells(find_water(image, *args, **options), grid_over(image))


def plain(colour=LAND):
    return np.full((700, 700, 3), colour, np.uint8)


def regions(closed):
    return cv2.connectedComponents((~closed).astype(np.uint8), connectivity=4)[1]


@pytest.mark.parametrize("thing", NOT_BRIDGES)
@pytest.mark.parametrize(("width", "degrees"), RIVERS)
def test_a_river_stops_a_route_under(thing, width, degrees):
    assert not NOT_BRIDGES[thing](River(width, degrees)).can_be_crossed()


@pytest.mark.parametrize("bridge", BRIDGES)
@pytest.mark.parametrize(("width", "degrees"), RIVERS)
def test_a_bridge_carries_a_route(bridge, width, degrees):
    assert BRIDGES[bridge](River(width, degrees)).can_be_crossed()


@pytest.mark.parametrize("cells", [9, 70, 420])
@pytest.mark.parametrize("quality", [None, 75])
def test_any_grid_and_jpeg(cells, quality):
    assert not River(6).name("Millbrook", 90).can_be_crossed(cells, quality)
    assert River(6).bridge(8, casing="#777777").can_be_crossed(cells, quality)


def test_a_bridge_with_its_name_across_it():
    river = River(44).bridge(8, "#fcd6a4", "#222222").name("Old Bridge", 0, halo="white")
    assert river.can_be_crossed()


@pytest.mark.parametrize("degrees", [10, 33, 85])
def test_an_outlined_bridge_over_the_thinnest_stream(degrees):
    assert BRIDGES["oblique"](River(2, degrees)).can_be_crossed()


def test_a_curved_bridge():
    bend = [40 * np.sin(y / 45) + 1j * y for y in range(-100, 101, 4)]
    assert River(120).line(bend, 7, "white").can_be_crossed()


def test_a_pier_is_no_bridge():
    assert not River(60).line([-60j, 24j], 8, "white").can_be_crossed()


def test_markers_that_were_not_found_are_no_bridge():
    assert not River(5).markers([0], 14, "#d7191c").can_be_crossed(dots=None)


@pytest.mark.parametrize("box", [Rect(150, 160, 120, 100), Rect(0, 170, 110, 80)])
def test_a_river_runs_on_under_a_legend(box):
    river = River(10, 0)
    x, y, width, height = np.multiply(box, 2).tolist()
    river.draw.rectangle((x, y, x + width, y + height), "white", "grey")
    assert not river.can_be_crossed(ignore=[box])


@pytest.mark.parametrize(
    ("water", "land"),
    [
        ("#aadaff", "#f8f9fa"),
        ("#d5e8eb", "#fbf8f3"),
        ("#75cff0", "#e6e4e0"),
        ("#4682b4", "#ffffff"),
        ("#0000ff", "#ffffff"),
        ("#1d3f63", "#2b2b2b"),
    ],
)
def test_any_blue_on_any_land(water, land):
    river = River(20, water=water, land=land)
    assert find_water(river.pixels()).setting == water
    assert not river.can_be_crossed()
    assert river.bridge(8, "#999999").can_be_crossed()


def test_two_blues_on_one_map():
    image = plain()
    cv2.circle(image, (150, 150), 110, (90, 160, 220), -1)
    cv2.line(image, (0, 650), (700, 400), BLUE, 50)
    closed = cells_of(image)
    assert closed[15, 15] and closed[52, 35] and not closed[30, 50]


@pytest.mark.parametrize("radius", [4, 12])
def test_blue_markers_are_not_water(radius):
    image = plain()
    for centre in np.random.default_rng(1).integers(20, 680, (1200 // radius, 2)).tolist():
        cv2.circle(image, centre, radius, (55, 126, 184), -1, cv2.LINE_AA)
    assert not cells_of(image).any()


def test_playing_fields_are_not_water():
    image = plain()
    image[100:150, 100:180], image[400:430, 500:560] = (120, 170, 220), (120, 170, 220)
    image[500:620, 100:300] = (170, 224, 203)
    assert not cells_of(image).any()


@pytest.mark.parametrize("page", [(207, 216, 220), (176, 196, 222)])
def test_a_blue_page_is_not_water(page):
    assert not cells_of(plain(page)).any()
    framed = plain(page)
    framed[80:620, 60:640] = LAND
    assert not cells_of(framed).any()


def test_blue_ground_under_the_survey_is_not_water():
    image = plain((176, 196, 222))
    image[::100], image[:, ::100] = 255, 255
    image[:60] = 255
    x, y = np.random.default_rng(1).uniform(80, 680, (2, 40))
    dots = Dots(x, y, np.ones(40, np.uint8), np.full(40, 8.0), np.ones(40))
    assert not cells_of(image, dots=dots).any()


def test_the_sea_round_an_island_is_water():
    image = plain(BLUE)
    cv2.ellipse(image, (350, 350), (250, 150), 30, 0, 360, LAND, -1)
    closed = cells_of(image)
    assert closed[0].all() and not closed[28:42, 28:42].any()


def test_a_lone_thin_line_is_doubted():
    assert "thin #a5cdea line" in find_water(River(3, 0).pixels()).warnings[0]
    assert not find_water(River(20).pixels()).warnings


def test_grey_water_is_pointed_out_and_can_be_named():
    river = River(60, water="#d4dadc", land="#fafaf8")
    found = find_water(river.pixels())
    assert not found.mask.any()
    assert '--water "#d4dadc"' in found.warnings[0]
    assert not river.can_be_crossed(setting="#d4dadc")
    assert not river.can_be_crossed(setting="#c8d0d8"), "a colour picked by eye is near enough"
    assert river.bridge().can_be_crossed(setting="#d4dadc")


def test_faint_lettering_on_a_dark_map():
    river = River(9, water="#262626", land="#090909")
    river.name("NEW TOWN", 70, 15, "#4a4a4a", halo="#111111")
    assert not river.can_be_crossed(setting="#262626")


def test_none_and_a_colour_that_is_absent():
    image = River(20).pixels()
    assert not cells_of(image, "none").any()
    assert "No water of the colour #ff00ff" in find_water(image, "#ff00ff").warnings[0]


def test_the_learned_setting_repeats_the_result():
    image = River(20).bridge().pixels(quality=80)
    learned = find_water(image)
    assert learned.setting != "auto" and learned.mask.any()
    assert np.array_equal(find_water(image, learned.setting).mask, learned.mask)


def test_a_crop_and_a_grid_that_overhangs():
    image = plain()
    image[:, 400:460], image[650:, 460:] = BLUE, BLUE
    crop = Rect(300, 100, 400, 600)
    closed = water_cells(find_water(image, crop=crop), Grid(9, 6, Rect(300, 100, 420, 630)))
    assert closed[:, 1].all() and closed[8, 1:].all() and not closed[:7, 3:].any()


def test_a_large_map_is_read_at_a_smaller_size(monkeypatch):
    monkeypatch.setattr(water_module, "_WORKING_PIXELS", SIDE**2 // 4)
    assert find_water(River(10).pixels()).mask.shape == (SIDE // 2, SIDE // 2)
    assert not River(10).markers([0], 30, "#ffffb2").can_be_crossed()
    assert River(10).bridge(12).can_be_crossed()


@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (2, 2), (3, 300), (20, 20)])
@pytest.mark.parametrize("setting", ["auto", "#a5cdea"])
def test_tiny_pictures(shape, setting):
    image = np.full((*shape, 3), BLUE, np.uint8)
    assert water_cells(find_water(image, setting), grid_over(image, 1)).shape == (1, 1)


@given(st.integers(0, 10**6), st.integers(4, 30))
def test_cells_join_nothing_that_the_pixels_part(seed, cells):
    rng = np.random.default_rng(seed)
    wet = np.zeros((120, 120), np.uint8)
    for _ in range(3):
        ends = rng.integers(-60, 180, (2, 2)).tolist()
        cv2.line(wet, *ends, 1, int(rng.integers(1, 14)))
    closed = closed_cells(wet > 0, (cells, cells))
    banks = cv2.connectedComponents(1 - wet, connectivity=4)[1]
    edges = np.ceil(np.arange(cells + 1) * 120 / cells - 0.5).astype(int)
    centres = (edges[:-1] + edges[1:]) // 2
    parts, bank = regions(closed), banks[np.ix_(centres, centres)]
    for part in range(1, parts.max() + 1):
        assert len(set(bank[parts == part].tolist()) - {0}) <= 1


def test_a_mask_closes_paint_of_any_colour_and_size():
    mask = np.full((350, 350, 3), 255, np.uint8)
    mask[:, 100], mask[201:203, 301:303] = (255, 255, 0), 0
    mask[50:53, 100] = 255
    water = water_from_mask(mask, (700, 700))
    closed = water_cells(water, grid_over(plain()))
    assert closed[40, 60] and closed[11:, 20].all() and closed.sum() == 70
    assert regions(closed).max() == 1, "the gap in the line is a way through"
    assert not water.warnings


def test_a_mask_that_seems_inverted_empty_or_of_another_map():
    assert "invert" in water_from_mask(plain((0, 0, 0)), (700, 700)).warnings[0]
    assert "closes nothing" in water_from_mask(plain((255, 255, 255)), (700, 700)).warnings[0]
    with pytest.raises(ImgmazeError, match=r"m\.png is 700 × 700 pixels and the map is 900 × 700"):
        water_from_mask(plain(), (700, 900), name="m.png")


@pytest.mark.parametrize("name", ["blank_03_boston_osm.png", "degraded_05_boston_osm.jpg"])
def test_boston(shared, name):
    path = shared / "maps" / name
    marks = np.array([list(line) for line in path.with_suffix(".water.txt").read_text().split()])
    closed = cells_of(load_image(path))
    assert closed[marks == "~"].all()
    assert closed[marks == "."].mean() < 0.02


@pytest.mark.parametrize(
    ("name", "bridged", "unbridged"),
    [
        (
            "blank_00_paris_osm.png",
            [
                (122, 365, 124, 465),
                (323, 365, 326, 460),
                (403, 360, 398, 455),
                (795, 495, 760, 575),
            ],
            [(225, 360, 225, 465), (735, 465, 715, 560), (470, 360, 470, 455)],
        ),
        (
            "blank_01_prague_osm.png",
            [
                (718, 305, 728, 385),
                (520, 420, 600, 447),
                (480, 581, 600, 577),
                (505, 745, 600, 733),
            ],
            [(660, 310, 665, 395), (505, 790, 605, 790), (1000, 215, 1030, 295)],
        ),
    ],
)
def test_real_rivers_are_crossed_at_their_bridges_alone(shared, name, bridged, unbridged):
    image = load_image(shared / "maps" / name)
    closed, grid = cells_of(image), grid_over(image)

    def direct(x0, y0, x1, y1):
        rows, cols = grid.cells_at([x0, x1], [y0, y1])
        top, left = rows.min() - 1, cols.min() - 1
        parts = regions(closed[top : rows.max() + 2, left : cols.max() + 2])
        one, other = parts[rows - top, cols - left]
        assert one and other
        return one == other

    assert [direct(*ends) for ends in bridged] == [True] * len(bridged)
    assert [direct(*ends) for ends in unbridged] == [False] * len(unbridged)


@pytest.mark.parametrize("name", ["real_palisades.png", "blank_02_nyc_satellite.png"])
def test_photographs_have_no_water_and_say_so(shared, name):
    water = find_water(load_image(shared / "maps" / name))
    assert not water.mask.any()
    assert "--mask" in water.warnings[0]


def test_a_mask_painted_on_a_copy_of_the_map_is_reported(fixtures):
    painted = load_image(fixtures / "damage_map.png").copy()
    painted[400:410] = 0
    assert "copy of the map" in water_from_mask(painted, painted.shape).warnings[0]
    blank = np.full_like(painted, 255)
    cv2.line(blank, (0, 0), (900, 800), (200, 30, 30), 60, cv2.LINE_AA)
    assert not water_from_mask(cv2.GaussianBlur(blank, (0, 0), 3), blank.shape).warnings


def test_the_bare_ground_of_a_plot_is_no_sea_though_the_network_thinks_so():
    image, areas = plain((12, 14, 18)), np.zeros((700, 700), np.uint8)
    for at in range(200, 500, 30):
        image[at : at + 14, 200:500], areas[at : at + 14, 200:500] = (252, 253, 191), 4
    likeness = np.full((8, 8), 0.6, np.float32)
    assert not find_water(image, areas=areas, likeness=likeness).mask.any()
    image[150:550, 150:550][areas[150:550, 150:550] == 0] = 60  # An island.
    assert find_water(image, areas=areas, likeness=likeness).mask[:100].all()


@pytest.mark.parametrize("noise", [0, 1.2])
def test_a_photographed_sea_is_doubted_and_roofs_of_its_colour_stay_open(noise):
    image, likeness = plain(), np.zeros((14, 14), np.float32)
    image[:200] = image[500:520, 300:420] = BLUE
    likeness[:4] = 0.9
    image = (image + np.random.default_rng(0).normal(0, noise, image.shape)).astype(np.uint8)
    water = find_water(image, likeness=likeness)
    assert water.mask[:190].mean() > 0.99
    assert (water.doubt is not None, water.mask[510, 360]) == (bool(noise), not noise)


@pytest.mark.parametrize(("likeness", "is_water"), [(0.9, True), (0.0, False)])
def test_a_rough_blue_is_water_only_if_it_looks_like_water_from_afar(likeness, is_water):
    image, shadow = plain(), np.s_[200:290, 200:300]
    image[shadow] = BLUE + np.random.default_rng(0).integers(-3, 4, (90, 100, 3))
    assert cells_of(image, likeness=np.full((256, 256), likeness, np.float32)).any() == is_water


@pytest.mark.parametrize(
    ("water", "land", "is_closed"),
    [
        ("#d4dadc", "#fafaf8", True),
        ("#d0cfd4", "#efefef", True),
        ("#232227", "#4d4d4f", True),
        ("#d1d1d2", "#efefef", False),
    ],
)
def test_a_common_basemaps_grey_is_water_though_the_network_doubts_it(water, land, is_closed):
    image = River(40, water=water, land=land).pixels()
    assert cells_of(image, likeness=np.zeros((8, 8))).any() == is_closed


def test_a_mottled_roof_of_such_a_grey_is_no_water():
    image = River(90, water="#d4dadc", land="#fafaf8").pixels()
    image = image + np.random.default_rng(0).integers(-1, 2, (*image.shape[:2], 1))
    assert not cells_of(image.astype(np.uint8), likeness=np.zeros((8, 8))).any()


def test_the_bluish_roads_of_a_dark_map_are_no_streams():
    image = plain((35, 38, 43))
    image[500:] = 17, 26, 38
    image[:500, 50::60] = image[:500, 51::60] = image[40:500:60] = 74, 80, 90
    closed = cells_of(image)
    assert closed[51:].all() and not closed[:49].any()


@pytest.mark.parametrize("paper", [(240, 236, 218), (236, 228, 222)])
def test_pale_water_is_found_under_the_cast_of_a_scan(paper):
    image = plain((255, 255, 255))
    image[50:650, 50:650] = LAND
    cv2.fillPoly(image, [np.array([(50, 50), (300, 50), (180, 300), (260, 650), (50, 650)])], PALE)
    grain = np.random.default_rng(0).integers(-1, 2, image.shape)
    scan = np.rint(image * np.divide(paper, 255) + grain).astype(np.uint8)
    crop = Rect(50, 50, 600, 600)
    assert cells_of(image, crop=crop).mean() > 0.15
    assert np.array_equal(cells_of(scan, crop=crop), cells_of(image, crop=crop))
    assert find_water(scan, crop=crop).setting == "auto"


def test_a_blue_line_on_a_scan_does_not_end_the_search_for_its_pale_sea():
    image = plain((255, 255, 255))
    image[50:650, 50:650] = LAND
    cv2.fillPoly(image, [np.array([(50, 50), (300, 50), (180, 300), (260, 650), (50, 650)])], PALE)
    cv2.polylines(image, [np.array([(50, 100), (150, 300), (80, 640)])], False, (110, 160, 235), 5)
    scan = np.rint(image * np.divide((240, 232, 208), 255)).astype(np.uint8)
    assert cells_of(scan, crop=Rect(50, 50, 600, 600)).mean() > 0.15


def test_no_river_runs_from_the_sea_to_the_maps_edge_under_an_inset():
    image = plain()
    cv2.circle(image, (560, 350), 240, BLUE, -1)
    assert not find_water(image, ignore=[Rect(28, 200, 282, 300)]).mask[:, :300].any()


@pytest.mark.parametrize(("left", "is_wet"), [(40, True), (330, False)])
def test_a_legend_with_water_all_round_it_is_no_island(left, is_wet):
    image, legend = np.full((400, 600, 3), (242, 239, 233), np.uint8), Rect(left, 60, 200, 130)
    image[:, :300] = 170, 211, 223
    image[legend.slices] = 255
    assert (find_water(image, ignore=[legend]).mask[legend.slices] == is_wet).all()


def test_a_faded_photographs_sea_that_the_network_overlooks_is_a_reason_to_check():
    grain = np.random.default_rng(0).integers(-3, 4, (700, 700, 3))
    image = np.where(np.arange(700)[:, None] < 250, (140, 170, 200), (185, 190, 170)) + grain
    water = find_water(image.astype(np.uint8), likeness=np.zeros((8, 8)))
    assert not water.mask.any()
    assert "photograph" in water.doubt.text


def test_a_hazy_photograph_in_a_short_palette_is_not_all_water():
    haze = cv2.resize(np.random.default_rng(0).normal((124, 148, 166), 12, (12, 12, 3)), (700, 700))
    image = (haze // 12 * 12).astype(np.uint8)
    image[:, 500:] = 185, 190, 170
    assert not find_water(image, likeness=np.zeros((8, 8))).mask.any()
