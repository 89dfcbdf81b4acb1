"""A fit of dots keeps off what is only near a class's colour, and is no paint."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import imgmaze
from imgmaze import Marker, Profile
from imgmaze.core.colours import parse_colour
from imgmaze.core.dots import Dots
from imgmaze.vision.neighbours import near_any
from imgmaze.vision.symbols.dots.fitting import Fit
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.shades import NO_GROUND
from imgmaze.vision.symbols.spills import without_spills
from tests.painting import ground, plant, scatter
from tests.sheets import SPOTS

RED, AMBER, BAND = "#d81e1e", "#e9c26d", np.s_[:60]
ON_BAND = [(x, 30) for x in range(50, 550, 50)]


def cleaned(field, shape="disc", spots=SPOTS, are_roads=False):
    """A fit that has also taken a band of bare ground in this colour, without its spills."""
    work = Paintwork.of(plant(ground(600, 500, busy=False), spots, [RED] * len(spots)))
    carpet = (work.paint > 128) * np.uint8(4)
    work.image[BAND], carpet[BAND] = parse_colour(field), 4
    red = replace(Profile().classes[3], colours=(RED,), tolerance=30)
    profile = Profile(classes=(*Profile().classes[:3], red), marker=Marker(shape=shape, diameter=9))
    x, y = np.transpose([*spots, *ON_BAND]).astype(float)
    dots = Dots(x, y, np.full(len(x), 4, np.uint8), np.full(len(x), 9.0), np.ones(len(x)))
    fit, roads = Fit(profile, dots, carpet, Dots.empty(), ()), np.full(carpet.shape, are_roads)
    fit = without_spills(fit, work.image, work, NO_GROUND, roads)
    assert (fit.carpet[60:] > 0).tolist() == (work.paint[60:] > 128).tolist()
    assert (fit.dots.y > 60).sum() == len(spots)
    return (fit.carpet[BAND] > 0).mean(), (fit.dots.y < 60).sum() / len(ON_BAND)


@pytest.mark.parametrize(("field", "kept"), [("#8a5a48", 0), ("#c04838", 0), (RED, 1)])
def test_a_dull_field_is_wiped_but_not_a_carpet_in_the_very_colour(field, kept):
    assert cleaned(field) == (kept, kept)


def test_only_what_the_network_sees_is_kept_on_a_listed_road():
    assert cleaned(RED, are_roads=True) == (0, 0)


@pytest.mark.parametrize(("seen", "kept"), [(len(SPOTS), 0), (3, 1)])
def test_icons_need_paint_unless_the_network_is_blind_to_their_class(seen, kept):
    assert cleaned(RED, "icon", SPOTS[:seen]) == (kept, kept)


@pytest.mark.parametrize("size", [7, 9, 11])
def test_main_roads_as_wide_as_amber_markers_are_no_chains_of_them(shared, size):
    with Image.open(shared / "basemaps" / "paris_osm_z15.png") as streets:
        image = np.array(streets.convert("RGB").crop((0, 0, 700, 500)))
    (xy, ranks), (*mild, orange, red) = scatter(image, 40, (3, 4)), Profile().classes
    plant(image, xy, [AMBER if rank == 3 else RED for rank in ranks], size)
    classes = *mild, replace(orange, colours=(AMBER,), tolerance=22), replace(red, colours=(RED,))
    result = imgmaze.extract(image, profile=Profile(classes=classes))
    assert near_any(*xy.T, result.dots.x, result.dots.y, size / 2).all()
    assert result.cells.blocked.sum() < 1.2 * len(xy)
