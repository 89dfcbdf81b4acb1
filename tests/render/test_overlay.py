import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from imgmaze.core.grid import Grid, Rect
from imgmaze.core.legend import LegendEntry, graded_entries
from imgmaze.pipeline import Extractor
from imgmaze.render.canvas import LARGEST_SIDE, Canvas, KeyEntry, encode_png
from tests.dot_maps import PROFILE, draw, planted


def test_image_pixels_and_cells_land_where_the_canvas_says():
    image = np.zeros((100, 200, 3), np.uint8)
    image[60:70, 110:120] = (255, 0, 0)
    canvas = Canvas(Grid(9, 16, Rect(50, 20, 160, 90)), image)  # It overhangs by a cell.
    rows, cols = np.nonzero((canvas.pixels[..., 0] > 127) & (canvas.pixels[..., 1] == 0))
    middle = [cols.mean() + 0.5, rows.mean() + 0.5]
    assert canvas.at_pixels(115, 65) == pytest.approx(middle, abs=1)
    assert canvas.at_cells((4, 6)) == pytest.approx(middle, abs=1)


def test_walls_lie_on_cell_edges():
    canvas = Canvas.blank((2, 2), side=100)
    canvas.walls(np.array([[True], [False]]), np.zeros((1, 2), bool), (0, 0, 0))
    assert np.argwhere(canvas.pixels[..., 0] == 0).tolist() == [[y, 50] for y in range(50)]


@pytest.mark.parametrize("shape", [(1, 1), (1, 900), (4096, 3)])
def test_any_shape_gives_a_picture_that_opens(shape):
    canvas = Canvas.blank(shape)
    canvas.grid_lines()
    canvas.label("a long name " * 9, canvas.at_cells((0, 0)), clear=5)
    picture = canvas.finish("Title", [KeyEntry("key")])
    assert np.array_equal(Image.open(io.BytesIO(encode_png(picture))), picture)
    assert max(canvas.pixels.shape) <= LARGEST_SIDE


def ground_of(result):
    """The overlay's map in grey, a block for each cell. Its frame is the longest dark line."""
    grey = np.asarray(Image.fromarray(result.overlay()).convert("L"))
    rows, cols = (np.flatnonzero((grey < 40).sum(axis) >= 1400) for axis in (1, 0))
    return grey[rows[0] + 1 : rows[-1], cols[0] + 1 : cols[-1]].reshape(20, 70, 20, 70)


def test_blocked_cells_and_found_dots_show_without_colour():
    result = Extractor(draw(planted()), profile=PROFILE).extract()
    ground = ground_of(result)
    hatched = ground[:, 4:8, :, 4:20].std(axis=(1, 3)) > 15
    assert np.array_equal(hatched, planted() >= 3)
    unfound = ground_of(replace(result, dots=result.dots[result.dots.rank != 1]))
    changed = np.abs(ground.astype(int) - unfound).max(axis=(1, 3)) > 80
    assert np.array_equal(changed, planted() == 1)


def test_ignored_ground_is_veiled():
    profile = replace(PROFILE, ignore=(Rect(192, 192, 48, 48),))
    ground = ground_of(Extractor(draw(planted()), profile=profile).extract())
    assert ground[9, 30, 9, 30] < ground[12, 30, 12, 30] - 20


def test_a_picture_of_many_strips_is_encoded_without_loss():
    picture = np.random.default_rng(0).integers(0, 256, (1100, 900, 3), np.uint8)[:, ::-1]
    with Image.open(io.BytesIO(encode_png(picture))) as opened:
        assert np.array_equal(opened, picture)


@pytest.mark.parametrize("way", [1, -1])
def test_a_key_runs_from_the_worse_end_whichever_way_the_legend_does(way):
    grades = {"80-100%": "red", "60-80%": "orange", "40-60%": "orange", "0-40%": "green"}
    entries = [
        LegendEntry(words, (), Rect(0, 0, 9, 9), name, "scale", blocks=name != "green")
        for words, name in grades.items()
    ]
    assert graded_entries(entries[::way]) == entries
