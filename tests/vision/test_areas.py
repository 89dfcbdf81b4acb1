"""Cells and parcels block all that they cover, though they be as small and alike as markers."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

import imgmaze
from imgmaze import DamageClass, Marker, Profile
from imgmaze.vision.colour.lab import from_hex
from imgmaze.vision.symbols.lattices import are_cells
from imgmaze.vision.symbols.paintwork import Centres, Paintwork
from imgmaze.vision.symbols.segmenting import segment
from tests.painting import ground
from tests.sheets import FRAME, LEGEND, sheet

COLOURS = list(LEGEND.values())


def lattice(shape, step, count=16):
    cols, rows = np.indices((count, count)).reshape(2, -1)
    if shape == "square":
        return step * cols, step * rows
    return step * (cols + rows % 2 / 2), step * rows * 3**0.5 / 2


@pytest.mark.parametrize("shape", ["square", "disc"])
def test_only_a_lattice_is_a_grid_of_cells(shape):
    marker, (x, y) = Marker(shape=shape, diameter=10), lattice(shape, 10.5)
    assert are_cells(x, y, marker)
    x_off, y_off = np.random.default_rng(0).normal((x, y), {"square": 1.25, "disc": 1}[shape])
    assert are_cells(x_off, y_off, marker), "cells that streets cut up"
    assert not are_cells(x, 3 * y, marker), "rows of houses"
    assert not are_cells(*np.random.default_rng(0).uniform(0, 160, (2, 256)), marker), "a crowd"


@pytest.mark.parametrize(
    ("shape", "step", "kind"), [("square", 12, "squares"), ("disc", 20, "discs")]
)
def test_a_grids_cells_block_out_to_their_edges(shape, step, kind):
    basemap, rng = (
        Image.fromarray(ground(*FRAME[2:])).resize((1500, 1200)),
        np.random.default_rng(0),
    )
    x, y = np.add(lattice(shape, step), 50.0)[:, rng.random(256) < 0.55]
    levels, pen = rng.integers(0, 4, len(x)), ImageDraw.Draw(basemap)
    reach, sides, turn = (step / 2**0.5, 4, 0) if shape == "square" else (step / 3**0.5, 6, 30)
    for *middle, level in zip(3 * x, 3 * y, levels, strict=True):
        pen.regular_polygon((*middle, 3 * reach), sides, turn, COLOURS[level], "black", 1)
    image = sheet(kind, drawn=[], basemap=np.array(basemap))[0]
    result = imgmaze.extract(image, profile=Profile(grid=(96, 144)))
    for aside in (-0.3 * step, 0, 0.3 * step):
        cells = result.grid.cells_at(x + FRAME[0] + aside, y + FRAME[1] + aside)
        assert result.cells.blocked[cells][levels > 1].all()
    middles = result.grid.cells_at(x + FRAME[0], y + FRAME[1])
    assert not result.cells.blocked[middles][levels < 2].any()


def test_houses_of_about_one_size_are_not_fitted_as_square_markers():
    rng, basemap = np.random.default_rng(0), Image.new("RGB", (1500, 1200), "white")
    pen, turn = ImageDraw.Draw(basemap), np.exp(0.15j)
    for x, y in np.ndindex(11, 9):
        wide, tall = rng.uniform(26, 46, 2)
        corners = np.array(
            [-wide - tall * 1j, wide - tall * 1j, wide + tall * 1j, tall * 1j - wide]
        )
        corners = corners * turn + complex(100 + 130 * x, 80 + 130 * y)
        pen.polygon([(c.real, c.imag) for c in corners], COLOURS[rng.integers(4)], "#555555", 1)
    result = imgmaze.extract(sheet("squares", drawn=[], basemap=np.array(basemap))[0])
    assert (len(result.areas), len(result.dots)) == (99, 0)


def test_a_turned_lattice_that_the_network_takes_for_markers_blocks_out_to_its_corners():
    x, y = np.add(lattice("square", 17, 8), -60.0)
    x, y = 100 + (x - y) / 2**0.5, 100 + (x + y) / 2**0.5
    picture = Image.new("RGB", (200, 200), "white")
    for spot in zip(x, y, strict=True):
        ImageDraw.Draw(picture).regular_polygon((*spot, 12), 4, 45, COLOURS[3])
    image, ones = np.array(picture), np.ones(len(x))
    paint, centres = (
        np.uint8(255) * (image[..., 2] < 200),
        Centres(x, y, 24 * ones, 0 * ones, 0.8 * ones),
    )
    work, red = (
        Paintwork(1, image, paint, 0 * paint, centres),
        DamageClass("red", (COLOURS[3],), 15, True),
    )
    symbols = segment(work, paint < 256, centres, from_hex([COLOURS[3]] * len(x)), [red], ())
    assert (symbols.covered[paint > 0] > 0).mean() > 0.95
