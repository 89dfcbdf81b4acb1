"""Symbols that blur, JPEG, an outline or the ground has taken far from their swatch's colour."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import imgmaze
from imgmaze import Profile
from imgmaze.core.dots import Dots
from imgmaze.core.profile import Marker
from imgmaze.vision.colour.lab import distance, from_hex
from imgmaze.vision.reading import MapReader
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.agreement import Agreement
from imgmaze.vision.symbols.choosing import bears_out
from imgmaze.vision.symbols.dots.fitting import Fit
from imgmaze.vision.symbols.likeness import LIKELY_ODDS, Glimpses
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.samples import Samples, markers_on
from imgmaze.vision.symbols.segmenting import Symbols
from tests.painting import PALETTE, as_jpeg, ground, plant, read, scatter
from tests.sheets import FRAME, GRID, LEGEND, SPOTS, blocked_colours, sheet

RED, YELLOW = "#e01123", "#eefb45"
TWO_GRADES = {"Possible damage": YELLOW, "Destroyed": RED}
SEA_GREEN = "#507382"


def speckled(colours, size, shape="square", outline="#202020"):
    """A sheet, the places of its symbols, and which of `colours` each has."""
    basemap = ground(*FRAME[2:], SEA_GREEN, busy=False)
    xy, kinds = scatter(basemap, 24, range(len(colours)))
    plant(basemap, xy, [colours[at] for at in kinds], size, shape, outline)
    return sheet(legend=TWO_GRADES, drawn=[], basemap=basemap)[0], xy + FRAME[:2], kinds


def blocked_share(result, xy):
    near = cv2.dilate(result.cells.blocked.view(np.uint8), np.ones((3, 3), np.uint8))
    return near[result.grid.cells_at(*xy.T)].mean()


FINE = Profile(grid=(96, 144))


def test_the_paint_of_a_translucent_marker_is_told_from_its_ground():
    image = ground(colour="#2a4a30", busy=False)
    image[:, ::14] = 200
    xy = scatter(image, 60)[0]
    work = Paintwork.of(plant(image, xy, [RED] * len(xy), 18, alpha=0.55))
    centres, seen = markers_on(work, np.ones(work.paint.shape, bool))
    samples, swatches = Samples.of_markers(centres.x, centres.y, seen, centres.width), [RED, YELLOW]
    paints, odds = Glimpses.of(samples, work).judge(from_hex(swatches))
    before, after = (np.median(distance(own, from_hex([RED]))) for own in (seen, paints))
    assert after < 0.8 * before
    assert np.median(odds[:, 0]) > LIKELY_ODDS > 0 > odds[:, 1].max()


def test_dark_rimmed_specks_in_a_jpeg_keep_their_classes():
    image, xy, kinds = speckled([YELLOW, RED], 2.2)
    result = imgmaze.extract(as_jpeg(image, 75), profile=FINE)
    assert blocked_share(result, xy[kinds == 1]) > 0.9
    assert blocked_share(result, xy[kinds == 0]) < 0.05
    assert "unexplained-paint" not in [reason["code"] for reason in result.report()["reasons"]]
    again = imgmaze.extract(as_jpeg(image, 75), profile=result.profile)
    assert np.array_equal(again.cells.severity, result.cells.severity)


@pytest.mark.parametrize("dull", ["#562836", "#2754af"])
def test_wide_markers_that_truly_have_a_dull_colour_get_no_class(dull):
    image, xy, kinds = speckled([YELLOW, RED, dull], 12, "disc", None)
    result = imgmaze.extract(image, profile=FINE)
    assert [blocked_share(result, xy[kinds == at]) for at in range(3)] == [0, 1, 0]


def with_houses(colours, side):
    basemap, rng = ground(*FRAME[2:], "#f2efe9", busy=False), np.random.default_rng(0)
    xy, kinds = scatter(basemap, max(24, 2 * side), range(len(colours)))
    fine = cv2.resize(basemap, None, fx=4, fy=4)
    for spot, kind in zip(xy, kinds, strict=True):
        box = cv2.boxPoints((4 * spot, 4 * side * rng.uniform(0.7, 1.5, 2), rng.uniform(0, 90)))
        cv2.fillPoly(fine, [box.astype(np.int32)], list(bytes.fromhex(colours[kind][1:])))
        cv2.polylines(fine, [box.astype(np.int32)], True, (90, 90, 90), 2)
    legend = {"No damage": "#2f7ab9", "Major damage": "#fdae5e", "Destroyed": "#d7191c"}
    basemap = cv2.resize(fine, FRAME[2:], interpolation=cv2.INTER_AREA)
    return sheet("footprints", legend, [], basemap=basemap)[0], xy + FRAME[:2], kinds


def test_tiny_footprints_may_be_far_duller_than_their_swatch():
    image, xy, kinds = with_houses(["#2f7ab9", "#fdae5e", "#d7191c"], 4)
    result = imgmaze.extract(as_jpeg(image, 65), profile=FINE)
    assert blocked_share(result, xy[kinds > 0]) > 0.9
    assert blocked_share(result, xy[kinds == 0]) < 0.05


def test_large_footprints_may_not():
    image, xy, kinds = with_houses(["#2f7ab9", "#d7b28d", "#d7191c"], 20)
    result = imgmaze.extract(image, profile=FINE)
    assert [blocked_share(result, xy[kinds == at]) for at in range(3)] == [0, 0, 1]


def test_a_dull_red_is_not_given_to_a_black_entry_that_leaves_it_open():
    legend = {"No damage": "#000000", "Minor damage": YELLOW, "Destroyed": RED}
    image, colours = sheet("mixed", legend, [RED, YELLOW, "#5c443a"])
    result = imgmaze.extract(image, profile=Profile(grid=GRID))
    ranks = result.cells.severity[result.grid.cells_at(*np.transpose(SPOTS))]
    assert 1 not in ranks[np.array(colours) == "#5c443a"]


def test_a_narrow_tolerance_still_shuts_out_what_is_only_near():
    near = "#d8502e"
    image, colours = sheet("mixed", LEGEND, [*LEGEND.values(), near])
    first = imgmaze.extract(sheet("mixed")[0], profile=Profile(grid=GRID)).profile
    narrow = replace(first, classes=tuple(replace(k, tolerance=5.0) for k in first.classes))
    blocked = blocked_colours(imgmaze.extract(image, profile=narrow), colours)
    assert blocked == {LEGEND["Major damage"], LEGEND["Destroyed"]}


def test_thin_red_rings_in_a_jpeg_are_a_survey_with_no_legend():
    image = ground(colour="#7c7470", busy=False)
    xy = scatter(image, 110)[0]
    for x, y in (16 * xy).astype(int).tolist():
        cv2.circle(image, (x, y), 16 * 6, (215, 25, 30), 1, cv2.LINE_AA, 4)
    reading = read(as_jpeg(image, 70))
    assert len(xy) == len(reading.dots) and set(reading.dots.rank) == {4}


@pytest.mark.parametrize("are_crossed", [True, False])
def test_a_street_maps_hospital_signs_do_not_block_among_pins_of_a_like_red(are_crossed):
    signs, basemap = [(70, 30), (250, 30), (430, 30)], ground(*FRAME[2:], busy=False)
    plant(basemap, signs, ["#b80505"] * 3, 15)
    for x, y in signs * are_crossed:
        basemap[y - 4 : y + 4, x - 1 : x + 1] = basemap[y - 1 : y + 1, x - 4 : x + 4] = 255
    legend = {"Minor damage": "#2aad27", "Severe damage": "#cb2b3e"}
    image, colours = sheet("pins", legend, basemap=basemap)
    result = imgmaze.extract(image, profile=Profile(grid=GRID))
    assert result.cells.blocked.sum() == colours.count("#cb2b3e")
    shades = MapReader(image).view(Profile()).shades
    assert shades.are_signs(from_hex(legend.values())).any() == are_crossed


def test_a_marker_that_shows_only_as_a_crescent_under_a_milder_one_blocks():
    basemap = ground(*FRAME[2:], busy=False)
    xy, kinds = scatter(basemap, 36, range(3))
    plant(basemap, xy[kinds > 0], [RED] * (kinds > 0).sum(), 7)
    on_top = xy[kinds < 2] + (1.4, 0)
    plant(basemap, on_top, [YELLOW] * len(on_top), 7)
    image = sheet(legend=TWO_GRADES, drawn=[], basemap=basemap)[0]
    any_shape = replace(FINE, marker=Marker(shape="any"))
    result, xy = imgmaze.extract(image, profile=any_shape), xy + FRAME[:2]
    assert blocked_share(result, xy[kinds == 1] - (2, 0)) > 0.75
    assert blocked_share(result, xy[kinds == 0]) == 0


def test_a_few_markers_of_the_surveys_size_with_no_class_are_a_reason_to_check():
    image, _, kinds = speckled([*[YELLOW, RED] * 7, "#b030a0"], 12, "disc", None)
    assert 0.05 < (kinds == 14).mean() < 0.08
    reasons = imgmaze.extract(image, profile=FINE).report()["reasons"]
    assert [reason["code"] for reason in reasons] == ["unexplained-paint"]


def test_a_fit_of_white_holes_does_not_stand_for_the_blocking_rings_round_them():
    xy = np.arange(20.0, 380, 30)
    rings, holes = (Dots(xy, xy, np.full(12, r, np.uint8), 0 * xy + 14, xy**0) for r in (4, 2))
    nothing = np.zeros((400, 400), np.uint8)
    work = Paintwork(1, np.zeros((400, 400, 3), np.uint8), nothing, nothing, None)

    def counted(fitted, seen):
        fit = Fit(Profile(), fitted, nothing, Dots.empty(), ())
        return Agreement(fit, work, from_hex([RED])).counted(seen, any_class=True)

    assert not counted(holes, rings).any() and counted(rings, holes).all()


@pytest.mark.parametrize(("seen_rank", "is_borne_out"), [(4, False), (1, True)])
def test_a_fit_of_trees_gives_way_to_the_damage_that_the_network_sees(seen_rank, is_borne_out):
    def row(count, y, rank):
        ones = np.ones(count)
        return Dots(
            np.arange(count) * 4 + 5.0, y * ones, np.full(count, rank, "u1"), 4 * ones, ones
        )

    nothing, seen = np.zeros((400, 400), np.uint8), row(20, 300, seen_rank)
    classes = [replace(k, colours=(c,)) for k, c in zip(Profile().classes, PALETTE, strict=True)]
    fit = Fit(Profile(classes=tuple(classes)), row(95, 100, 1), nothing, Dots.empty(), ())
    work = Paintwork(1, np.zeros((400, 400, 3), np.uint8), nothing, nothing, None)
    symbols = Symbols(seen, Dots.empty(), nothing, nothing, False)
    assert bears_out(symbols, Agreement(fit, work, np.zeros((0, 3)))) == is_borne_out


def test_blurred_summits_are_not_reclaimed_as_dulled_orange_markers():
    summits, basemap = [(x - 10, y - 20) for x, y in SPOTS[::3]], ground(*FRAME[2:], busy=False)
    plant(basemap, summits, ["#cc9040"] * len(summits), 11, shape="triangle")
    image, colours = sheet(basemap=cv2.GaussianBlur(basemap, (0, 0), 1.2))
    result = imgmaze.extract(as_jpeg(image, 70), profile=Profile(grid=GRID))
    assert result.cells.blocked.sum() == sum(map(colours.count, list(LEGEND.values())[2:]))


def test_dull_markers_as_common_as_a_grade_are_a_reason_to_check():
    milder = ["#2f9e44", "#1f78b4", "#a6cee3"]
    legend = dict(zip(["No damage", "Affected", "Minor"], milder, strict=True)) | {"Destroyed": RED}
    basemap = ground(*FRAME[2:], busy=False)
    colours = [*legend.values(), "#7a4a8a"]
    xy, kinds = scatter(basemap, 24, range(len(colours)))
    plant(basemap, xy, [colours[at] for at in kinds], 12)
    result = imgmaze.extract(sheet(legend=legend, drawn=[], basemap=basemap)[0], profile=FINE)
    assert [reason["code"] for reason in result.report()["reasons"]] == ["unexplained-paint"]


def test_a_small_swatch_may_be_duller_than_its_symbols():
    picture = Image.new("RGB", (800, 400), "white")
    pen, font = ImageDraw.Draw(picture), ImageFont.load_default(48)
    for y, (words, colour) in zip((160, 240), TWO_GRADES.items(), strict=True):
        pen.rectangle((120, y - 9, 138, y + 9), colour, "black", 3)
        pen.text((180, y), words, "black", font, "lm")
    (key,) = Sheet(as_jpeg(np.array(picture.resize((200, 100), Image.BILINEAR)), 75)).keys
    seen, *restored = distance(from_hex(key.entries[1].colours), from_hex([RED]))
    assert min(restored, default=seen) < 0.6 * seen
