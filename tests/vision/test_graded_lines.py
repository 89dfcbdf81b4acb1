"""A network of thin graded lines blocks along its worst links, whatever its legend's swatches."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw

import imgmaze
from imgmaze import Profile
from imgmaze.core.grid import Rect
from imgmaze.core.legend import LegendEntry
from imgmaze.pipeline.report import extraction_tables
from tests.painting import as_jpeg
from tests.sheets import FINE, GRID, LEGEND, SIZE, SPOTS, sheet, symbol

RATES = dict(
    zip(
        ("0.00 - 0.25", "0.25 - 0.50", "0.50 - 0.75", "0.75 - 1.00"),
        ("#2b83ba", "#5fb85a", "#f58518", "#b2182b"),
        strict=True,
    )
)


def with_network(picture, colours, width=2):
    """Streets between SPOTS; and the middle and colour of each link."""
    picture = Image.fromarray(picture).resize([side * FINE for side in SIZE])
    pen, rng = ImageDraw.Draw(picture), np.random.default_rng(1)
    links = [
        (a, b) for a in SPOTS for b in SPOTS if np.subtract(b, a).tolist() in ([60, 0], [0, 60])
    ]
    drawn = rng.choice(colours, len(links)).tolist()
    for link, colour in zip(links, drawn, strict=True):
        pen.line((np.ravel(link) * FINE).tolist(), colour, width * FINE)
    return np.array(picture.resize(SIZE, Image.LANCZOS)), np.mean(links, axis=1), drawn


@pytest.mark.parametrize(
    ("swatches", "legend", "title"),
    [("discs", LEGEND, "Roads"), ("cells", LEGEND, "Roads"), ("discs", RATES, "Repair rate")],
)
def test_the_worst_links_block_and_the_rest_stay_open(swatches, legend, title):
    colours = [*legend.values()]
    image, middles, drawn = with_network(sheet(swatches, legend, [], title)[0], colours)
    result = imgmaze.extract(as_jpeg(image, 85), profile=Profile(grid=GRID))
    blocked = result.cells.blocked
    assert blocked[result.grid.cells_at(*middles.T)].tolist() == [c in colours[2:] for c in drawn]
    assert not blocked[result.grid.cells_at(*(np.transpose(SPOTS) + 30))].any()
    assert result.verdict == "check"


def test_coloured_streets_under_a_survey_of_markers_are_the_basemaps():
    colours = [*LEGEND.values()]
    image, middles, _ = with_network(sheet(drawn=[])[0], colours)
    picture = Image.fromarray(image).resize([side * FINE for side in SIZE])
    spots, pen = np.add(SPOTS, (20, 20)), ImageDraw.Draw(picture)
    for at, (x, y) in enumerate(spots.tolist()):
        symbol(pen, "discs", x, y, colours[at % 4])
    image = np.array(picture.resize(SIZE, Image.LANCZOS))
    result = imgmaze.extract(image, profile=Profile(grid=GRID))
    blocked = result.cells.blocked
    assert blocked[result.grid.cells_at(*spots.T)].tolist() == [at % 4 > 1 for at in range(48)]
    assert not blocked[result.grid.cells_at(*middles.T)].any()


def test_a_translucent_road_on_dark_ground_blocks_though_its_swatch_is_pale():
    picture = Image.fromarray(sheet(basemap=np.full((400, 500, 3), 30, np.uint8))[0])
    pen = ImageDraw.Draw(picture, "RGBA")
    pen.line((552, 228, 576, 228), "#9030c0c8", 3)
    pen.text((584, 228), "Blocked road", "black", font_size=14, anchor="lm")
    pen.line((60, 145, 500, 150), "#9030c0c8", 3)
    assert imgmaze.extract(picture, profile=Profile(grid=GRID)).cells.blocked[7, 4:24].all()


def test_a_passable_grade_of_road_is_not_said_to_be_no_damage():
    result = imgmaze.extract(sheet()[0])
    roads = [
        LegendEntry(words, ("#808080",), Rect(0, 0, 30, 2), None, basis, is_line=True)
        for words, basis in (("Road, minor damage", "words"), ("Railway", "other"))
    ]
    notes = next(extraction_tables(replace(result, entries=(*result.entries, *roads)))).notes
    assert notes[1:] == ("Graded, but in no class: Road, minor damage.", "Not damage: Railway.")
