"""Markers of every kind are found with no settings."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import ImageColor

from imgmaze.core.dots import Dots
from imgmaze.core.profile import Marker, Profile
from imgmaze.vision import tiles
from imgmaze.vision.colour.lab import distance, from_hex
from imgmaze.vision.colour.tints import Tint
from imgmaze.vision.neighbours import pairs_within, strongest_apart
from imgmaze.vision.symbols.agreement import Agreement
from imgmaze.vision.symbols.choosing import _are_misfits, leftovers
from imgmaze.vision.symbols.dots.fitting import Fit
from imgmaze.vision.symbols.dots.measuring.calibration import Shading, _as_worn
from imgmaze.vision.symbols.dots.measuring.evidence import Evidence
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.segmenting import Symbols
from tests.painting import PALETTE, as_jpeg, assert_found, ground, plant, read, scatter, surveyed

GREEN, YELLOW, ORANGE, RED = PALETTE


@pytest.mark.parametrize("size", [4, 5, 7, 11, 17, 30, 60])
@pytest.mark.parametrize("outline", [None, "black"])
def test_discs_of_any_size(size, outline):
    image, xy, rank = surveyed(size, outline=outline)
    reading = read(image)
    assert_found(reading, xy, rank, within=0.5)
    assert reading.profile.marker.diameter == pytest.approx(size, rel=0.06, abs=0.5)
    assert reading.warnings == ()


@pytest.mark.parametrize("shape", ["disc", "square", "diamond"])
@pytest.mark.parametrize("outline", [None, "#000000", "#ffffff"])
def test_shape_outline_and_colours_are_learned(shape, outline):
    image, xy, rank = surveyed(24, shape=shape, outline=outline, image=ground(colour="#cfcac2"))
    reading = read(image)
    assert_found(reading, xy, rank, within=0.5)
    marker = reading.profile.marker
    assert marker.shape == shape
    if outline:
        assert ImageColor.getrgb(marker.outline) == pytest.approx(
            ImageColor.getrgb(outline), abs=40
        )
    else:
        assert marker.outline == "none"
    for kind, colour in zip(reading.profile.classes, PALETTE, strict=True):
        assert ImageColor.getrgb(kind.colours[0]) == pytest.approx(ImageColor.getrgb(colour), abs=8)


@pytest.mark.parametrize("shape", ["disc", "square", "diamond"])
def test_hollow_icons(shape):
    image, xy, rank = surveyed(18, shape=shape, hollow=True)
    reading = read(image)
    assert reading.profile.marker.shape == "icon"
    assert_found(reading, xy, rank)


def test_hollow_icons_keep_a_pale_class():
    palette = (GREEN, YELLOW, "#e6ab78", RED)
    image, xy, rank = surveyed(18, palette, hollow=True, image=ground(busy=False))
    assert_found(read(image), xy, rank)


def test_a_heap_of_icons_is_blocked_throughout():
    image = np.hstack([surveyed(18, hollow=True)[0], ground(200, 400)])
    heap = np.random.default_rng(2).uniform([510, 60], [650, 340], (700, 2))
    reading = read(plant(image, heap, [RED] * len(heap), 18, hollow=True))
    assert (reading.carpet[80:320, 525:630].reshape(16, 15, 7, 15).max(axis=(1, 3)) == 4).all()


def test_triangles():
    image, xy, rank = surveyed(18, shape="triangle")
    assert_found(read(image), xy, rank, within=2)


@pytest.mark.parametrize("colour", ["#f2efe9", "#1c1f26"])
def test_translucent(colour):
    image, xy, rank = surveyed(12, alpha=0.7, image=ground(colour=colour, busy=colour > "#8"))
    assert_found(read(image), xy, rank)


@pytest.mark.parametrize("quality", [85, 55])
def test_jpeg(quality):
    image, xy, rank = surveyed(10)
    assert_found(read(as_jpeg(image, quality)), xy, rank, within=2)


def test_markers_cut_by_the_edge_and_corner():
    image, xy, rank = surveyed(14)
    cut = [(1, 100), (479, 200), (240, 0.5), (130, 398), (2, 2)]
    plant(image, cut, [RED] * 5, 14)
    assert_found(read(image), np.vstack([xy, cut]), [*rank, 4, 4, 4, 4, 4], within=1.5)


@pytest.mark.parametrize("outline", [None, "white"])
def test_touching_dots_are_split(outline):
    image, xy, rank = surveyed(12, outline=outline, image=ground(480, 300))
    image = np.vstack([image, ground(480, 60)])
    touching = [(50, 330), (59, 330), (120, 325), (126, 332), (200, 330), (210, 330), (220, 330)]
    ranks = [4, 4, 3, 4, 1, 1, 2]
    plant(image, touching, [PALETTE[r - 1] for r in ranks], 12, outline=outline)
    assert_found(read(image), np.vstack([xy, touching]), [*rank, *ranks], within=1.5)


@pytest.mark.parametrize("outline", [None, "black"])
@pytest.mark.parametrize("step", [2, 4, 8])
def test_a_chain_has_no_gap(outline, step):
    image = np.vstack([surveyed(14, outline=outline)[0], ground(480, 80)])
    along = np.arange(40, 440, step)
    plant(image, [(x, 440 + x / 40) for x in along], [RED] * len(along), 14, outline=outline)
    reading = read(image)
    classed = reading.carpet.copy()
    classed[reading.dots.y.astype(int), reading.dots.x.astype(int)] = reading.dots.rank
    worst_in_each_cell = classed[420:470, 48:432].reshape(50, -1, 8).max(axis=(0, 2))
    assert worst_in_each_cell.tolist() == [4] * 48


@pytest.mark.parametrize("outline", [None, "black"])
def test_a_carpet_classes_every_cell_under_it(outline):
    image = np.hstack([surveyed(10, outline=outline)[0], ground(200, 400)])
    heap = np.random.default_rng(2).uniform([510, 60], [650, 340], (2500, 2))
    plant(image, heap, [ORANGE] * len(heap), 10, outline=outline)
    reading = read(image)
    classed = reading.carpet.copy()
    classed[reading.dots.y.astype(int), reading.dots.x.astype(int)] = reading.dots.rank
    assert (classed[70:330, 520:640].reshape(26, 10, 12, 10).max(axis=(1, 3)) == 3).all()
    assert not classed[:50, 490:].any()


def test_no_dot_is_lost_or_doubled_at_a_seam(monkeypatch):
    image = ground(480, 400)
    xy, rank = scatter(image, 40)
    xy = np.round(xy / 40) * 40
    plant(image, xy, [PALETTE[r - 1] for r in rank])
    monkeypatch.setattr(tiles, "TILE_SIDE", 80)
    assert_found(read(image), xy, rank, within=0.5)


@pytest.mark.parametrize("shape", [(1, 1), (2, 300), (5, 3), (40, 40)])
def test_tiny_pictures_have_no_dots(shape):
    noise = np.random.default_rng(0).integers(200, 256, (*shape, 3), dtype=np.uint8)
    assert len(read(noise).dots) == 0


points = st.lists(st.tuples(st.integers(-20, 40), st.integers(-20, 40)), max_size=40)


@given(points, st.integers(1, 12), st.integers(1, 12))
def test_pairs_within_agrees_with_trying_every_pair(xy, reach_x, reach_y):
    x, y = np.array(xy, float).reshape(-1, 2).T
    found = sorted(
        tuple(sorted(pair)) for pair in zip(*pairs_within(x, y, reach_x, reach_y), strict=True)
    )
    near = (abs(x[:, None] - x) <= reach_x) & (abs(y[:, None] - y) <= reach_y)
    assert found == [tuple(pair) for pair in np.argwhere(np.triu(near, 1))]


@settings(max_examples=40)
@given(points)
def test_strongest_apart_is_greedy_suppression(xy):
    x, y = np.array(xy, float).reshape(-1, 2).T
    kept = []
    for at in range(len(x)):
        if all(np.hypot(x[at] - x[other], y[at] - y[other]) >= 9 for other in kept):
            kept.append(at)
    assert np.flatnonzero(strongest_apart(x, y, -np.arange(len(x)), 9)).tolist() == kept


def test_squares_that_merge_into_a_rectangle_are_not_wiped_as_a_chart():
    image = np.vstack([surveyed(8, shape="square")[0], ground(480, 80, busy=False)])
    block = [(100, 436), (104, 436), (100, 444), (104, 444)]
    reading = read(plant(image, block, [RED] * 4, 8, shape="square"))
    below = reading.dots[reading.dots.y > 400]
    assert max(reading.carpet[400:].max(), below.rank.max(initial=0)) == 4


def test_jpeg_does_not_swell_lone_dark_markers_into_carpets():
    image, xy, rank = surveyed(7, outline="#333333", classes=(1, 1, 1, 2, 3, 4))
    reading = read(as_jpeg(image, 75))
    assert_found(reading, xy, rank, within=1.5)
    assert np.count_nonzero(reading.carpet) < len(xy) / 4


def test_a_few_rings_of_one_colour():
    image = ground()
    xy = scatter(image, 100)[0]
    assert 8 < len(xy) + 4 < 16
    xy = np.vstack([xy, xy[:4] + 50])
    assert_found(read(plant(image, xy, [RED] * len(xy), 20, hollow=True)), xy, [4] * len(xy))


def test_a_heap_is_reported_though_few_of_its_markers_can_be_placed():
    image = np.vstack([surveyed(10)[0], ground(480, 200, busy=False)])
    heap = np.random.default_rng(0).uniform((40, 430), (440, 570), (2500, 2))
    reading = read(plant(image, heap, [RED] * len(heap), 10))
    assert any(warning.startswith("Many markers overlap") for warning in reading.warnings)


def test_a_pile_of_white_rimmed_squares_is_not_read_as_icons():
    image, rng = ground(700, 600), np.random.default_rng(0)
    xy = rng.uniform(10, (690, 590), (3200, 2))
    colours = [PALETTE[rank] for rank in rng.choice(4, len(xy), p=[0.85, 0.05, 0.05, 0.05])]
    reading = read(plant(image, xy, colours, 13, shape="square", outline="white"))
    assert reading.profile.marker.shape == "square"


def test_a_pale_outline_is_not_measured_out_into_the_street():
    image = ground(colour="#d9d0c9", busy=False)
    xy, rank = scatter(image, 40)
    plant(image, xy, ["white"] * len(xy), 22)
    reading = read(plant(image, xy, [PALETTE[r - 1] for r in rank], 12))
    assert_found(reading, xy, rank)
    assert 0 < reading.profile.marker.outline_width <= 2.5


def test_large_hollow_diamonds_are_markers_and_not_outlined_footprints():
    image = ground(700, 600, busy=False)
    xy, rank = scatter(image, 70)
    plant(image, xy, [PALETTE[r - 1] for r in rank], 34, shape="diamond", hollow=True)
    reading = read(image)
    assert_found(reading, xy, rank, within=1.5)
    assert not len(reading.areas)


def test_with_no_legend_a_class_of_another_shape_still_blocks():
    image = ground()
    xy, rank = scatter(image, 40)
    plant(image, xy[rank < 4], [PALETTE[r - 1] for r in rank[rank < 4]], 12)
    reading = read(plant(image, xy[rank == 4], [RED] * (rank == 4).sum(), 18, shape="triangle"))
    assert_found(reading, xy, rank, within=2.5)


def test_a_few_very_large_markers_are_no_areas():
    image = ground(900, 760, busy=False)
    xy, rank = scatter(image, 220)
    reading = read(plant(image, xy, [PALETTE[r - 1] for r in rank], 58, shape="diamond"))
    assert_found(reading, xy, rank)
    assert not len(reading.areas)


def test_a_blocking_class_that_the_stencil_never_fits_well_is_left_to_the_network():
    rank = np.repeat(np.array([1, 3, 4], np.uint8), 3)
    confidence = np.array([0.5, 0.5, 0.5, 0.5, 0.5, 0.95, 0.5, 0.6, 0.55])
    dots = Dots(confidence, confidence, rank, confidence, confidence)
    fit = Fit(Profile(), dots, np.zeros((1, 1), np.uint8), Dots.empty(), ())
    assert _are_misfits(fit).tolist() == [False, False, False, False, True]


def test_dashes_near_a_class_colour_do_not_turn_hollow_markers_into_footprints():
    image = ground(560, 480, busy=False)
    for y in range(30, 470, 62):
        for x in range(10, 550, 9):
            image[y : y + 3, x : x + 5] = 240, 70, 60
    xy = np.mgrid[60:520:62, 62:460:62].reshape(2, -1).T + 0.5
    rank = np.resize([1, 3, 4], len(xy))
    plant(image, xy, [PALETTE[r - 1] for r in rank], 28, "diamond", hollow=True)
    reading = read(image)
    assert not len(reading.areas)
    assert_found(reading, xy, rank, within=2)


def test_a_blocking_class_that_the_stencil_never_fits_needs_no_pure_colour():
    image = ground(480, 400, busy=False)
    xy = scatter(image, 40)[0]
    plant(image, xy[8:], [PALETTE[0]] * len(xy[8:]))
    plant(image, xy[:8], ["#c83030"] * 8)
    work = Paintwork.of(image)
    ranks, ones = np.repeat(np.uint8([4, 1]), [8, len(xy) - 8]), np.ones(len(xy))
    seen = Dots(*xy.T, ranks, 9 * ones, ones)
    fitted = replace(seen, confidence=np.where(ranks == 4, 0.4, 1))[np.arange(4, len(xy))]
    classes = tuple(
        replace(k, colours=(c,)) for k, c in zip(Profile().classes, PALETTE, strict=True)
    )
    none = np.zeros(image.shape[:2], np.uint8)
    fit = Fit(Profile(classes=classes), fitted, none, Dots.empty(), ())
    both = Agreement(fit, work, np.zeros((0, 3)))
    assert len(leftovers(Symbols(seen, Dots.empty(), none, none, False), both).dots) == 4


def test_a_familys_own_fills_replace_the_shades_of_their_entry_alone():
    red = replace(Profile().classes[3], colours=("#dd4142", "#a05040", "#101010", "#303030"))
    read = [Shading(["#dd4142"], ["#a05040"]), Shading(["#101010"], ["#303030"])]
    evidence = Evidence(Marker(), [Tint(from_hex(["#d7191c"])[0], np.arange(3))])
    fill, *rest = _as_worn((red,), read, evidence)[0].colours
    assert distance(*from_hex([fill, "#d7191c"])) < 1
    assert rest == ["#dd4142", "#101010", "#303030"]


def test_a_class_that_the_fit_has_missed_may_be_as_faded_as_its_dots():
    image = ground(480, 400, "white", busy=False)
    xy = scatter(image, 40)[0]
    ranks, ones = np.repeat(np.uint8([3, 1]), [8, len(xy) - 8]), np.ones(len(xy))
    work = Paintwork.of(plant(image, xy, [PALETTE[r - 1] for r in ranks], alpha=0.7))
    seen, (green, _, orange, _) = Dots(*xy.T, ranks, 9 * ones, ones), Profile().classes
    classes = (
        replace(green, colours=("#6dbb7c", GREEN), label="None"),
        replace(orange, colours=(ORANGE,), label="Major"),
    )
    seen = replace(seen, rank=np.minimum(ranks, 2))
    fit = Fit(Profile(classes=classes), seen[ranks == 1], work.paint * 0, Dots.empty(), ())
    assert Agreement(fit, work, from_hex([GREEN, ORANGE])).are_surveyed(seen[ranks == 3]).all()
