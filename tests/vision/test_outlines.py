"""What is drawn as an outline blocks all through, however large, and nothing else is filled."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

import imgmaze
from imgmaze import Profile
from imgmaze.vision.symbols.outlines import outlined, zones
from tests.painting import as_jpeg
from tests.sheets import FINE, GRID, LEGEND, SIZE, sheet

GREEN, YELLOW, ORANGE, RED = LEGEND.values()


def with_outlines(spots, radius):
    """A sheet with hollow swatches, and at each spot an outline of the next colour."""
    picture = Image.fromarray(sheet("outlines", drawn=[])[0]).resize([s * FINE for s in SIZE])
    pen, colours = ImageDraw.Draw(picture), [*LEGEND.values()] * 3
    for at, ((x, y), colour) in enumerate(zip(spots, colours, strict=False)):
        circle = x * FINE, y * FINE, (radius + at % 3 * 2) * FINE
        pen.regular_polygon(circle, 4 + at % 2, 23 * at, None, colour, 2 * FINE)
    return np.array(picture.resize(SIZE, Image.LANCZOS)), colours[: len(spots)]


@pytest.mark.parametrize(
    ("radius", "spots"),
    [
        (34, [(x, y) for y in (130, 250, 370) for x in (110, 230, 350, 470)]),
        (84, [(x, y) for y in (150, 350) for x in (150, 390)]),
    ],
)
def test_large_outlines_in_a_jpeg_block_at_their_middles(radius, spots):
    image, colours = with_outlines(spots, radius)
    result = imgmaze.extract(as_jpeg(image, 75), profile=Profile(grid=GRID))
    blocked = result.cells.blocked[result.grid.cells_at(*np.transpose(spots))]
    assert blocked.tolist() == [colour in (ORANGE, RED) for colour in colours]


def ring(width, side=40):
    mask = np.zeros((500, 500), bool)
    mask[20 : 20 + side, 20 : 20 + side] = True
    mask[20 + width : 20 + side - width, 20 + width : 20 + side - width] = False
    return mask


def middle_is_filled(line, others=None, paint=255):
    others = np.zeros_like(line) if others is None else others
    return outlined(line, line + others * np.uint8(2), 1, np.full(line.shape, paint, np.uint8))[
        40, 40
    ]


def test_an_outline_is_filled_across_a_break_and_beside_its_label():
    line = ring(2)
    line[58:60, 30:33], line[8:20, 20:70] = False, True
    assert middle_is_filled(line)


def test_a_hole_among_cells_a_rim_and_a_loop_that_is_no_paint_stay_open():
    assert not middle_is_filled(ring(12))
    assert not middle_is_filled(ring(1), others=ring(20) & ~ring(1))
    assert not middle_is_filled(ring(2), paint=0)


def test_a_loop_that_only_resembles_the_entrys_colour_is_no_zone():
    nothing = np.zeros_like(ring(2))
    assert zones(ring(2), ring(2), nothing)[40, 40]
    assert not zones(ring(2), nothing, nothing).any()


def test_a_box_that_is_drawn_round_other_footprints_is_not_filled():
    others = np.zeros_like(ring(2))
    others[28:33, 28:33] = others[48:53, 46:51] = True
    assert not middle_is_filled(ring(2), others)
