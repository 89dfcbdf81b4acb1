"""Colours are learned and named; what a profile fixes is kept; doubt is voiced."""

from dataclasses import replace

import numpy as np
import pytest

from imgmaze.core.grid import Rect
from imgmaze.core.profile import DEFAULT_CLASSES, DamageClass, Marker
from imgmaze.vision.reading import MapReader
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
PURPLE = "#8a1fb0"


def warned(reading, *words):
    return any(all(word in warning for word in words) for warning in reading.warnings)


@pytest.mark.parametrize(
    "palette",
    [
        ("#00b050", "#ffc000", "#ff7000", "#c00000"),
        ("#00b050", "#ffff40", "#ffc000", "#ff4000"),
        ("#9bd98a", "#fbe788", "#f9ab6c", "#ee7070"),
        ("#14601a", "#b8a000", "#b85c00", "#7a0c10"),
    ],
    ids=["amber is yellow", "amber is orange", "pale", "dark"],
)
def test_classes_are_named_jointly(palette):
    image, xy, rank = surveyed(10, palette)
    assert_found(read(image), xy, rank)


@pytest.mark.parametrize("classes", [(1, 3, 4), (1, 2, 4), (2, 3), (1, 4), (4,), (1,)])
def test_a_class_may_be_absent(classes):
    image, xy, rank = surveyed(classes=classes)
    reading = read(image)
    assert_found(reading, xy, rank)
    assert [bool(k.colours) for k in reading.profile.classes] == [
        r in classes for r in (1, 2, 3, 4)
    ]


def test_one_orange_dot_in_a_thousand():
    image = ground(640, 560)
    xy, rank = scatter(image, 18, classes=(1, 4))
    rank[500] = 3
    assert_found(read(plant(image, xy, [PALETTE[r - 1] for r in rank], 7)), xy, rank)


def test_a_rare_pale_class_is_found_in_a_crowd():
    image = ground(busy=False)
    xy = np.random.default_rng(5).uniform(20, 380, (900, 2))
    plant(image, xy, [(GREEN, YELLOW, RED)[at % 3] for at in range(900)], 14)
    rare = [(100, 100), (250, 300)]
    dots = read(plant(image, rare, ["#f5b982"] * 2, 14)).dots
    orange = dots[dots.rank == 3]
    assert np.column_stack([orange.x, orange.y]) == pytest.approx(np.array(rare), abs=1)


def test_grey_markers_are_not_found_on_the_blurred_edges_of_black_ones():
    image = ground(colour="white", busy=False)
    heap = np.random.default_rng(3).normal(200, 40, (300, 2))
    plant(image, [*heap, (400, 50), (430, 90)], ["#000000"] * 300 + ["#808080"] * 2, 4.5)
    classes = (DamageClass("fine", ("#000000",)), DamageClass("unseen", ("#808080",), 6.0, True))
    reading = read(image, classes=classes)
    assert (reading.dots.rank == 2).sum() == 2
    assert 2 not in reading.carpet


@pytest.mark.parametrize(
    ("palette", "outline", "page"),
    [
        ((GREEN, "#fde9a0", "#eebc81", RED), "white", "#141414"),
        (("#005a00", YELLOW, ORANGE, "#700000"), "black", "#f2efe9"),
    ],
)
def test_a_fill_that_is_close_to_its_outline(palette, outline, page):
    image = ground(colour=page, busy=False)
    image, xy, rank = surveyed(12, palette, outline=outline, image=image)
    reading = read(image)
    assert_found(reading, xy, rank)
    assert reading.profile.marker.diameter == pytest.approx(12, abs=0.6)


def test_a_given_pale_colour_does_not_take_in_the_page():
    image = ground(colour="#efefef", busy=False)
    image, xy, rank = surveyed(14, ("#fef7ed", RED), classes=(1, 2), image=image)
    classes = (DamageClass("fine", ("#fef7ed",)), DamageClass("gone", (RED,), blocks=True))
    assert_found(read(image, classes=classes), xy, rank)


def test_a_few_dots_are_found_but_calibration_is_called_weak():
    xy = [(100, 100), (300, 220), (50, 310)]
    reading = read(plant(ground(), xy, [RED, GREEN, RED]))
    assert_found(reading, xy, [4, 1, 4])
    assert warned(reading, "Calibration is weak")


@pytest.mark.parametrize(
    ("colour", "word"), [(PURPLE, "purple"), ("#1f5fff", "blue"), ("#000000", "black")]
)
def test_markers_of_a_classless_colour_are_reported(colour, word):
    image, xy, rank = surveyed(palette=(*PALETTE, colour), classes=(1, 2, 3, 4, 5))
    reading = read(image)
    assert_found(reading, xy[rank < 5], rank[rank < 5])
    assert warned(reading, word, "no class")
    assert len(reading.strays) == (rank == 5).sum()


def test_smaller_markers_of_another_family_count_too():
    image, xy, rank = surveyed(24)
    image, small = np.vstack([image, ground(480, 60)]), [(60 * at + 50, 430) for at in range(6)]
    reading = read(plant(image, small, [RED] * 6, 6))
    assert_found(reading, np.vstack([xy, small]), [*rank, *[4] * 6], within=1.5)


def test_amber_with_no_yellow_or_orange_beside_it_is_doubted():
    reading = read(surveyed(palette=(GREEN, "#ffbb00", "", RED), classes=(1, 2, 4))[0])
    assert warned(reading, "Check that against the legend")


def test_a_fifth_grade_is_reported():
    palette = (*PALETTE, "#6e0a0a")
    image, xy, rank = surveyed(palette=palette, classes=(1, 2, 3, 4, 5))
    reading = read(image)
    assert_found(reading, xy, np.minimum(rank, 4))
    assert warned(reading, "were both read as red")


def test_a_grey_map_is_called_grey():
    grey = surveyed()[0].mean(axis=2, keepdims=True).repeat(3, axis=2).astype(np.uint8)
    reading = read(grey)
    assert len(reading.dots) == 0
    assert warned(reading, "the map is grey")


def test_any_number_of_classes_in_any_colours():
    palette = ("#000000", "#1f5fff", GREEN, YELLOW, RED, PURPLE)
    image, xy, rank = surveyed(palette=palette, classes=(1, 2, 3, 4, 5, 6))
    classes = tuple(DamageClass(f"grade {at}", (colour,)) for at, colour in enumerate(palette))
    reading = read(image, classes=classes)
    assert_found(reading, xy, rank)
    assert reading.warnings == ()


def test_only_what_is_left_open_is_learned():
    image, xy, rank = surveyed(palette=(*PALETTE, PURPLE), classes=(1, 2, 3, 4, 5))
    red = DamageClass("red", ("#d42020",), 11.0, blocks=False)
    classes = (*DEFAULT_CLASSES[:3], red, DamageClass("gone", (PURPLE,), blocks=True))
    reading = read(image, classes=classes, marker=Marker(diameter=8.5))
    assert_found(reading, xy, rank)
    assert reading.profile.classes[3] == red
    assert reading.profile.classes[4].colours == (PURPLE,)
    assert reading.profile.marker.diameter == 8.5


def test_a_given_tolerance_is_obeyed_and_what_it_excludes_is_reported():
    image, xy, rank = surveyed()
    wrong = DamageClass("red", ("#a00000",), 5.0, blocks=True)
    reading = read(image, classes=(*DEFAULT_CLASSES[:3], wrong))
    assert_found(reading, xy[rank < 4], rank[rank < 4])
    assert warned(reading, "red", "no class")
    widened = read(image, classes=(*DEFAULT_CLASSES[:3], replace(wrong, tolerance=22.0)))
    assert_found(widened, xy, rank)


@pytest.mark.parametrize("style", [{}, {"outline": "black"}, {"hollow": True, "size": 18}])
@pytest.mark.parametrize("classes", [(1, 2, 3, 4), (1, 4)])
def test_the_learned_profile_repeats_the_reading(style, classes):
    image = as_jpeg(surveyed(classes=classes, **style)[0], 70)
    first = read(image)
    again = MapReader(image).read(first.profile)
    assert again.profile == first.profile
    for column in ("x", "y", "rank", "confidence"):
        assert np.array_equal(getattr(again.dots, column), getattr(first.dots, column))
    assert np.array_equal(again.carpet, first.carpet)


def test_crop_and_ignore_keep_whole_image_positions():
    image, xy, rank = surveyed()
    crop, ignored = Rect(42, 70, 336, 252), Rect(126, 126, 84, 84)
    wanted = crop.contains(*xy.T) & ~ignored.contains(*xy.T)
    assert_found(read(image, crop=crop, ignore=(ignored,)), xy[wanted], rank[wanted])


def test_a_half_hidden_dot_is_less_certain_than_a_whole_one():
    image = np.vstack([surveyed(14)[0], ground(480, 60)])
    dots = read(plant(image, [(100, 430), (106, 430)], [RED, GREEN], 14)).dots
    under, over = dots.confidence[-2:][np.argsort(dots.x[-2:])]
    assert under < 0.75 < 0.95 < over


def test_two_flawless_markers_prove_a_dull_class_that_nothing_else_has():
    image, xy, rank = surveyed(classes=(1, 2, 4), image=ground(colour="#303438", busy=False))
    rare = [(14, 100), (14, 200)]
    plant(image, rare, ["#a27951"] * 2)
    assert_found(read(image), np.vstack([xy, rare]), [*rank, 3, 3])


def test_roads_in_a_pale_class_colour_do_not_flood_the_map():
    palette = (GREEN, "#ffffbf", ORANGE, RED)
    image, xy, _ = surveyed(7, palette, outline="black")
    streets = ground(480, 400, busy=False)
    for at in range(10, 400, 24):
        streets[at : at + 7] = streets[:, at : at + 7] = (247, 250, 191)
    reading = read(as_jpeg(np.hstack([image, streets]), 75))
    assert (reading.dots.x > 480).sum() < len(xy) / 20
    assert not reading.carpet[:, 490:].any()
    assert warned(reading, "shares the colour of the yellow")


def test_lettering_that_may_pass_for_small_black_markers_is_reported_until_cropped():
    palette = ("#000000", YELLOW, ORANGE, RED)
    image, xy, _ = surveyed(4, palette, image=ground(colour="white", busy=False))
    axis = ground(400, 400, "white", busy=False)
    for row in range(8):
        write(axis, (40, 30 + 48 * row), "-120.6 38.85 latitude", 36)
    classes = (DamageClass("sound", ("#000000",), blocks=False), *DEFAULT_CLASSES[1:])
    image = np.hstack([image, axis])
    assert warned(
        read(image, classes=classes, page_layout="none"), "sound markers", "lettering", "crop"
    )
    cropped = read(image, classes=classes, crop=Rect(0, 0, 480, 400))
    assert len(cropped.dots) == len(xy) and cropped.warnings == ()


def test_a_translucent_marker_that_odd_ground_discolours_is_listed_to_check():
    palette = ("#006400", YELLOW, ORANGE, "#8b0000")
    dark = ground(colour="#101410", busy=False)
    image, xy, rank = surveyed(14, palette, image=dark, alpha=0.65)
    sea = plant(ground(100, 400, "#0a6aa0", busy=False), [(50, 200)], palette[3:], 14, alpha=0.65)
    reading = read(np.hstack([image, sea]))
    assert_found(reading, xy, rank)
    assert np.column_stack([reading.strays.x, reading.strays.y]).round().tolist() == [[530, 200]]
