"""Legends, colour bars, charts and a basemap's own symbols give no dots."""

import cv2
import numpy as np
import pytest
from PIL import Image, ImageColor, ImageDraw, ImageFont

import imgmaze
from imgmaze.core.profile import Profile
from tests.painting import (
    PALETTE,
    as_jpeg,
    assert_found,
    ground,
    plant,
    read,
    scatter,
    surveyed,
    write,
)

GREEN, YELLOW, ORANGE, RED = PALETTE
LABELS = ("No damage", "Affected", "Major damage", "Destroyed")


def with_margin(size=9, colour="#f2efe9", busy=True, **style):
    """A survey, with 240 px free on its right."""
    image, xy, rank = surveyed(size, **style)
    return np.hstack([image, ground(240, len(image), colour, busy)]), xy, rank


def add_legend(image, swatch=9, colours=PALETTE, box=None, ink="black", labels=LABELS, **style):
    if box:
        cv2.rectangle(image, (510, 60), (690, 200), ImageColor.getrgb(box), cv2.FILLED)
        cv2.rectangle(image, (510, 60), (690, 200), (90, 90, 90))
    for row, (colour, label) in enumerate(zip(colours, labels, strict=False)):
        y = 90 + 27 * row
        if swatch == "oblong":
            cv2.rectangle(image, (524, y - 7), (548, y + 7), ImageColor.getrgb(colour), cv2.FILLED)
        else:
            plant(image, [(536, y)], [colour], swatch, **style)
        write(image, (560, y), label, colour=ink)


@pytest.mark.parametrize("swatch", [6, 9, 18, "oblong"])
@pytest.mark.parametrize("setting", ["boxed", "dark box", "on the page", "on the map"])
def test_a_legend_is_found_and_left_out(swatch, setting):
    image, xy, rank = with_margin(busy=setting != "on the page")
    box = {"boxed": "white", "dark box": "#222222"}.get(setting)
    add_legend(image, swatch, box=box, ink="white" if setting == "dark box" else "black")
    reading = read(image)
    assert_found(reading, xy, rank)
    (legend,) = reading.legends
    assert legend.contains(536, [90, 171]).all()
    assert not legend.contains([500, 700], 120).any()
    assert not reading.carpet[:, 490:].any()
    assert reading.warnings == ()


def test_a_legend_in_a_row():
    image, xy, rank = surveyed()
    image = np.vstack([image, ground(480, 50, "white", busy=False)])
    for at, colour in enumerate(PALETTE):
        plant(image, [(20 + 115 * at, 425)], [colour])
        write(image, (34 + 115 * at, 425), LABELS[at], 12)
    assert_found(read(image), xy, rank)


def test_a_legend_of_two():
    image, xy, rank = with_margin(classes=(1, 4))
    add_legend(image, colours=(GREEN, RED), box="white", labels=LABELS[::3])
    assert_found(read(image), xy, rank)


def test_a_legend_of_hollow_icons():
    image, xy, rank = with_margin(18, hollow=True)
    add_legend(image, 18, box="white", hollow=True)
    assert_found(read(image), xy, rank)


def test_the_legend_settles_a_name():
    """Alone this amber would be yellow, but the legend has a yellower class."""
    palette = (GREEN, "#ffff30", "#ffc400", RED)
    image, xy, rank = with_margin(palette=palette, classes=(1, 3, 4))
    assert 3 not in read(image).dots.rank
    add_legend(image, colours=palette, box="white")
    assert_found(read(image), xy, rank)


def test_the_legend_adds_a_darker_grade_that_no_whole_marker_shows():
    image, *_ = with_margin(classes=(1, 2, 4))
    plant(image, [(600, 300), (604, 300)], ["#700a0a", GREEN])
    add_legend(image, colours=(GREEN, YELLOW, RED, "#700a0a"), box="white")
    reading = read(image)
    assert reading.dots.rank[(reading.dots.x > 590)].tolist() in ([4, 1], [1, 4])


def test_a_legend_can_be_read_as_dots_when_told():
    image, xy, _ = with_margin()
    add_legend(image, box="white")
    assert len(read(image, legend="none").dots) == len(xy) + 4


@pytest.mark.parametrize("busy", [True, False])
@pytest.mark.parametrize("step", [(0, 27), (27, 0)])
def test_a_row_of_real_dots_is_no_legend(busy, step):
    image, xy, rank = with_margin(busy=busy)
    row = np.array([536, 90]) + np.arange(4)[:, None] * step
    plant(image, row, PALETTE)
    reading = read(image)
    assert reading.legends == ()
    assert_found(reading, np.vstack([xy, row]), [*rank, 1, 2, 3, 4])


def test_a_column_of_dots_beside_a_road_is_no_legend():
    image, *_ = with_margin(busy=False)
    plant(image, [(536, 90 + 27 * row) for row in range(4)], PALETTE)
    cv2.line(image, (556, 0), (556, 399), (40, 40, 40), 3)
    assert read(image).legends == ()


@pytest.mark.parametrize("width", [10, 16, 40])
def test_a_colour_bar_gives_no_dots(width):
    image, xy, rank = with_margin(10)
    for at, colour in enumerate(PALETTE):
        image[40 + 80 * at : 120 + 80 * at, 560 : 560 + width] = ImageColor.getrgb(colour)
    reading = read(image)
    assert_found(reading, xy, rank)
    assert not reading.carpet[:, 490:].any()


@pytest.mark.parametrize("width", [10, 24])
def test_a_smooth_colour_bar_gives_no_dots(width):
    image, xy, rank = with_margin(10)
    stops = np.array([ImageColor.getrgb(colour) for colour in PALETTE])
    ramp = [np.interp(np.linspace(0, 3, 200), range(4), levels) for levels in stops.T]
    image[60:260, 560 : 560 + width] = np.column_stack(ramp)[:, None]
    reading = read(image)
    assert_found(reading, xy, rank)
    assert not reading.carpet[:, 490:].any()


@pytest.mark.parametrize("thickness", [cv2.FILLED, 30])
def test_a_pie_or_ring_chart_gives_no_dots(thickness):
    image, xy, rank = with_margin(colour="white", busy=False)
    chart = np.full((800, 800, 3), 255, np.uint8)
    for colour, start, end in zip(PALETTE, (0, 200, 300, 345), (200, 300, 345, 360), strict=True):
        cv2.ellipse(chart, (400, 400), (360, 360), 0, start, end, ImageColor.getrgb(colour), -1)
    if thickness > 0:
        cv2.circle(chart, (400, 400), 360 - 4 * thickness, (255, 255, 255), -1)
    image[100:300, 500:700] = cv2.resize(chart, (200, 200), interpolation=cv2.INTER_AREA)
    assert_found(read(image), xy, rank)
    reading = read(image, page_layout="none")
    assert_found(reading, xy, rank)
    assert not reading.carpet[:, 490:].any()
    assert any("colour bars, charts" in warning for warning in reading.warnings)


@pytest.mark.parametrize("size", [5, 9, 15])
def test_hospitals_lettering_and_thin_roads_in_a_class_colour_give_no_dots(size):
    image, xy, rank = with_margin(size)
    plant(image, [(540.5, 60.5)], [RED], 15)
    image[59:62, 536:545] = image[56:65, 539:542] = 255
    write(image, (520, 120), "General Hospital 80", 14, RED)
    cv2.line(image, (500, 200), (700, 330), ImageColor.getrgb(ORANGE), 1, cv2.LINE_AA)
    reading = read(image)
    assert_found(reading, xy, rank)
    assert not reading.carpet[:, 490:].any()


def test_damage_under_a_place_name_still_counts():
    image, *_ = with_margin(12, busy=False)
    xy = [(530 + 22 * at, 200 + at) for at in range(6)]
    picture = Image.fromarray(plant(image, xy, [RED] * 6, 12))
    font = ImageFont.load_default(12)
    ImageDraw.Draw(picture).text(
        (515, 196), "Newcastle Upper Harbour", "black", font, stroke_width=1, stroke_fill="white"
    )
    reading = read(np.array(picture))
    classed = reading.carpet.copy()
    classed[reading.dots.y.astype(int), reading.dots.x.astype(int)] = reading.dots.rank
    assert [classed[y - 4 : y + 5, x - 4 : x + 5].max() for x, y in xy] == [4] * 6


def test_a_garish_basemap_has_no_dots():
    image, rng = ground(800, 600), np.random.default_rng(0)
    for _ in range(1500):
        corners = rng.integers(0, [800, 600]) + rng.integers(0, rng.integers(4, 25), (5, 2))
        colour = [(170, 235, 130), (250, 200, 110)][rng.integers(2)]
        cv2.fillConvexPoly(image, cv2.convexHull(corners.astype(np.int32)), colour, cv2.LINE_AA)
    reading = read(image)
    assert len(reading.dots) == 0
    assert reading.warnings[0].startswith("NO DOTS FOUND")


@pytest.mark.parametrize("quality", [None, 70])
def test_a_blank_street_map_has_no_dots(quality):
    image = ground(800, 600)
    peaks = np.random.default_rng(0).uniform(20, 580, (30, 2))
    plant(image, peaks, ["#cf9157"] * 30, 10, shape="triangle")
    reading = read(as_jpeg(image, quality) if quality else image)
    assert len(reading.dots) == 0
    assert not reading.carpet.any()
    assert reading.warnings[0].startswith("NO DOTS FOUND")


@pytest.mark.parametrize(("size", "shape", "width"), [(16, "square", 17), (48, "diamond", 20)])
def test_a_colour_bar_no_wider_than_a_marker_gives_no_dots(size, shape, width):
    image, xy, rank = with_margin(size, shape=shape)
    left = image.shape[1] - 150
    for at, colour in enumerate(PALETTE):
        image[40 + 80 * at : 120 + 80 * at, left : left + width] = ImageColor.getrgb(colour)
    reading = read(image)
    assert_found(reading, xy, rank)
    assert not reading.carpet[:, left - 20 :].any()


def test_bold_blurred_summits_are_no_survey():
    image = ground(800, 600)
    peaks = scatter(image, 90)[0]
    plant(image, peaks, ["#e58a30"] * len(peaks), 7.7, shape="triangle")
    assert len(read(as_jpeg(cv2.GaussianBlur(image, (0, 0), 0.7), 75)).dots) == 0


def test_blurred_triangles_in_several_colours_are_a_survey_but_a_doubtful_one():
    image, xy, rank = surveyed(11, classes=(2, 3, 4), shape="triangle")
    reading = read(as_jpeg(image, 75))
    assert_found(reading, xy, rank, within=2)
    assert "blurred triangles" in reading.warnings[0]


def test_bold_lettering_near_a_class_colour_gives_neither_dots_nor_carpet():
    image, xy, rank = with_margin(5, busy=False)
    picture = Image.fromarray(image)
    for row in range(5):
        font = ImageFont.load_default(15 + 2 * row)
        ImageDraw.Draw(picture).text(
            (510, 60 * row), "Mill Weir 88", "#c01414", font, stroke_width=1
        )
    reading = read(np.array(picture))
    assert_found(reading, xy, rank)
    assert not reading.carpet[:, 490:].any()


def test_a_crowd_among_the_words_of_a_bare_legend_is_not_hidden():
    image, *_ = with_margin(6, busy=False)
    add_legend(image, 6)
    crowd = [(x, y) for x in range(548, 620, 10) for y in (103, 130, 157)]
    plant(image, crowd, [RED] * len(crowd), 6)
    reading = read(image)
    assert not any(legend.contains(*np.transpose(crowd)).any() for legend in reading.legends)
    assert (reading.dots.x > 540).sum() == len(crowd)


def test_a_legend_keeps_a_rare_grade_from_sharing_its_name():
    palette = (GREEN, "#f0e442", "#e69f00", "#d55e00")
    image, xy, rank = with_margin(palette=palette, classes=(1, 2, 4))
    plant(image, [(600, 300)], [palette[2]])
    add_legend(image, colours=palette, box="white")
    assert_found(read(image), np.vstack([xy, (600, 300)]), [*rank, 3])


def test_opaque_swatches_vouch_for_a_pale_translucent_class():
    palette = (GREEN, YELLOW, ORANGE, "#d9707c")
    plain = ground(busy=False)
    image, xy, rank = with_margin(
        12, palette=palette, classes=(1, 2, 3), alpha=0.6, image=plain, busy=False
    )
    plant(image, [(600, 300)], [palette[3]], 12, alpha=0.6)
    add_legend(image, 12, colours=palette, box="white")
    assert_found(read(image), np.vstack([xy, (600, 300)]), [*rank, 4])


def test_one_discoloured_marker_does_not_stand_in_for_a_swatch():
    palette = (GREEN, "#f0e442", "#e69f00", "#d55e00")
    image, xy, rank = with_margin(palette=palette, classes=(1, 3, 4), busy=False)
    plant(image, [(600, 300)], ["#c4b020"])
    add_legend(image, colours=palette, box="white")
    assert_found(read(image), np.vstack([xy, (600, 300)]), [*rank, 2])


def test_translucent_markers_are_named_by_their_opaque_swatches():
    """Faded, this orange is as yellow as many a map's yellow."""
    palette = ("#009e73", "#f0e442", "#e69f00", "#d55e00")
    style = {"image": ground(busy=False), "busy": False, "alpha": 0.6}
    image, xy, rank = with_margin(10, palette=palette, classes=(1, 3, 4), **style)
    add_legend(image, 10, colours=palette, box="white")
    assert_found(read(image), xy, rank)


def test_a_bar_chart_among_many_crosses_does_not_block_for_its_colour():
    image = np.full((700, 1000, 3), 255, np.uint8)
    for x, y in scatter(image[:, 200:760], 40)[0].astype(int) + np.array([200, 0]):
        colour = ImageColor.getrgb(PALETTE[3 if x < 330 else 0])
        cv2.drawMarker(image, (int(x), int(y)), colour, cv2.MARKER_CROSS, 18, 3)
    image[60:400, 800:980] = ImageColor.getrgb(PALETTE[3])
    for row, (words, colour) in enumerate({"Destroyed": PALETTE[3], "Intact": PALETTE[0]}.items()):
        plant(image, [(30, 60 + 30 * row)], [colour], 12)
        write(image, (46, 60 + 30 * row), words, 16)
    result = imgmaze.extract(image, profile=Profile(page_layout="none"))
    assert result.cells.blocked[:, :25].any()
    assert not result.cells.blocked[:, 55:].any()
