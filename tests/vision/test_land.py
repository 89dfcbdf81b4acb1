"""Flat land in a colour near a class's is no damage, and a translucent district still is."""

import numpy as np
import pytest
from PIL import Image, ImageColor, ImageDraw

from imgmaze import Profile
from imgmaze.pipeline import Extractor
from imgmaze.vision.colour.lab import from_hex
from imgmaze.vision.symbols.land import without_land
from imgmaze.vision.symbols.paintwork import Paintwork
from tests.sheets import FRAME, GRID, LEGEND, blocked_colours, sheet

COLOURS = GREEN, YELLOW, ORANGE, RED = "#2f9e44", "#fecc5c", "#fd8d3c", "#e31a1c"
TAN, PEACH = "#dfb988", "#ffc0b0"


def over(colour, ground, opacity):
    mixed = opacity * np.array(ImageColor.getrgb(colour)) + (1 - opacity) * np.array(ground)
    return tuple(mixed.round().astype(int))


def lands_of(left, right, symbols):
    """Two fills that pass for paint, with the symbols on the left one."""
    picture = Image.new("RGB", (400, 300), right)
    pen = ImageDraw.Draw(picture)
    pen.rectangle((0, 0, 250, 300), left)
    for at, (x, y) in enumerate(np.ndindex(4, 4)):
        pen.circle((40 + 50 * x, 50 + 60 * y), 5, symbols[at % len(symbols)])
    paint, papers = np.full((300, 400), 255, np.uint8), np.full((4, 3), 255.0)
    work = Paintwork(1, np.array(picture), paint, paint, None)
    work, lands = without_land(work, paint > 0, from_hex(COLOURS), papers)
    assert work.paint[50, 40] and bool(work.paint[5, 5]) != bool(len(lands))
    return len(lands)


@pytest.mark.parametrize(("opacity", "count"), [(1, 2), (0.55, 1)])
def test_land_is_known_by_the_symbols_on_it_or_opaque_ones_on_its_neighbour(opacity, count):
    symbols = [over(colour, ImageColor.getrgb(TAN), opacity) for colour in (GREEN, RED)]
    assert lands_of(TAN, PEACH, symbols) == count


def test_a_carpet_in_an_entrys_own_colour_is_no_land():
    assert not lands_of(ORANGE, RED, COLOURS[::3])


def test_a_translucent_district_is_no_land_for_its_enclaves_or_its_hospitals():
    red, *others = (over(colour, (150, 170, 160), 0.5) for colour in (RED, ORANGE, GREEN, YELLOW))
    assert not lands_of(red, others[0], others[1:])
    assert not lands_of(red, others[0], ["#1164bd", "#000000"])


def on_land(drawn, **settings):
    land = np.full((*FRAME[:1:-1], 3), ImageColor.getrgb("#eda066"), np.uint8)
    image, colours = sheet(
        "footprints", dict(zip(LEGEND, COLOURS, strict=True)), drawn, basemap=land
    )
    extractor = Extractor(image, profile=Profile(grid=GRID, **settings))
    work = extractor.reader.sheet.paintwork()
    is_land = np.abs(image - land[0, 0].astype(int)).max(axis=2) < 6
    work.paint[is_land] = work.area[is_land] = 255  # As the network does beside a coast.
    return extractor.extract(), colours


def test_only_the_footprints_on_tan_land_block():
    result, colours = on_land(COLOURS)
    assert blocked_colours(result, colours) == {ORANGE, RED}
    assert result.cells.blocked.mean() < 0.2


def test_land_that_nothing_tells_from_a_district_blocks_and_is_a_reason_to_check():
    result, _ = on_land([])
    assert result.cells.blocked.mean() > 0.5
    assert "colour-alone" in [reason.code for reason in result.reasons]
    result, _ = on_land([], passable=("#eda066",))
    assert not result.cells.blocked.any()
    assert "colour-alone" not in [reason.code for reason in result.reasons]


def test_land_blocks_if_the_user_names_its_colour():
    assert on_land(COLOURS, blocks=("#eda066",))[0].cells.blocked.mean() > 0.5
