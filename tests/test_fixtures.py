import cv2
import numpy as np
import pytest
from PIL import Image, ImageColor

from fixtures.generate import draw_map, main
from fixtures.survey import ORANGE, walled
from imgmaze.core.grid import Grid, Rect
from imgmaze.vision.water.finding import find_water, water_cells


@pytest.fixture(scope="module")
def drawn():
    return draw_map()


def test_the_generator_reproduces_the_files(fixtures, tmp_path):
    main(["--out", str(tmp_path)])
    tables = sorted(tmp_path.glob("*.csv"))
    assert [t.name for t in tables] == sorted(t.name for t in fixtures.glob("*.csv"))
    for table in tables:
        assert table.read_text() == (fixtures / table.name).read_text()
    new, kept = (np.asarray(Image.open(f / "damage_map.png"), int) for f in (tmp_path, fixtures))
    assert (np.abs(new - kept).max(axis=2) > 40).mean() < 0.01


def test_options_and_the_truth_is_what_is_drawn():
    palette = ("#00ff00", "#ffff00", "#ffa500", "#ff0000")
    other = draw_map(
        size=(800, 500), seed=2, palette=palette, marker_size=10, shape="square", legend=False
    )
    assert other.image.shape == (500, 800, 3) and other.legend is None and len(other.xy) > 300
    x, y = other.xy.astype(int).T
    colours = np.array([ImageColor.getrgb(colour) for colour in palette])
    assert np.array_equal(other.image[y, x + 4], colours[other.rank - 1])


def test_routes_exist_and_must_go_round_damage(drawn):
    found = water_cells(find_water(drawn.image), Grid(70, 70, Rect(0, 0, 1120, 910)))
    assert (found != drawn.water).mean() < 0.015
    blocked = drawn.severity >= ORANGE
    _, parts = cv2.connectedComponents((~blocked & ~found).astype(np.uint8), connectivity=4)
    cells = {name: (row, col) for name, _, row, col in drawn.points}
    assert len(cells) == 11 and {parts[cell] for cell in cells.values()} == {parts[0, 0]}
    (top, col), (bottom, _) = cells["General Hospital"], cells["School"]
    assert blocked[top:bottom, col - 4 : col + 1].any(axis=0).all()


def test_the_manual_matrix_differs_only_at_its_slips(drawn):
    differs = (drawn.manual != walled(drawn.severity >= ORANGE, drawn.water)) & (drawn.manual != 5)
    assert len(drawn.slips) == 9 and (drawn.manual == 5).sum() == 6
    for row, col, _ in drawn.slips:
        assert differs[row : row + 2, col : col + 3].any()
        differs[row : row + 2, col : col + 3] = False
    assert not differs.any()
