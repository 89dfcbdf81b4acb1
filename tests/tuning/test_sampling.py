import io

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from imgmaze.core.grid import Rect
from imgmaze.io.images.loading import load_image
from imgmaze.tuning.sampling import sample_colour
from imgmaze.tuning.swatches import read_swatches
from imgmaze.vision.colour.lab import distance, from_hex
from imgmaze.vision.sheet import Sheet

FILLS = ["#000000", "#38a800", "#fcd7a7", "#e60000", "#8400a8", "#8c8c8c"]
SMOOTHING = 4


def finish(large, quality=None):
    picture = large.reduce(SMOOTHING)
    if quality:
        file = io.BytesIO()
        picture.save(file, "JPEG", quality=quality)
        picture = Image.open(file)
    return np.array(picture)


def marker(fill, outline, width, pen=1, quality=None):
    large = Image.new("RGB", (800, 800), "#e8e4dc")
    box = [400 - 2 * width] * 2 + [400 + 2 * width] * 2
    ImageDraw.Draw(large).ellipse(box, fill, outline, pen * SMOOTHING)
    return finish(large, quality)


def gap(found, wanted):
    return distance(from_hex(found), from_hex(wanted)).max()


@pytest.mark.parametrize("quality", [None, 75])
@pytest.mark.parametrize("width", [9, 20, 60])
@pytest.mark.parametrize(
    ("fill", "outline"), [("#e60000", "#000000"), ("#000000", None), ("#ffd700", "#ffffff")]
)
def test_a_click_on_or_just_off_a_marker_gives_its_fill(fill, outline, width, quality):
    image = Sheet(marker(fill, outline, width, quality=quality))
    for off in (0, width / 2 - 1, width / 2 + 0.5):
        sample = sample_colour(image, 100 + off, 100)
        assert gap([sample.colour], [fill]) < (14 if quality else 1)
        assert sample.diameter == pytest.approx(width - 2 * bool(outline), rel=0.2)


def test_a_click_in_a_hollow_icon_gives_its_ink():
    assert sample_colour(Sheet(marker(None, "#e60000", 18, pen=3)), 100, 100).colour == "#e60000"


def test_a_click_on_bare_ground_says_so():
    sample = sample_colour(Sheet(marker("#e60000", None, 9)), 130, 100)
    assert (sample.colour, sample.is_ground) == ("#e8e4dc", True)


def legend(size, *, shape="ellipse", rows=6, page="#ffffff", outline=None, quality=None, grow=0):
    """Swatches in columns, with a title and labels, in a frame on a map."""
    width, height = size
    text = max(12, height)
    pitch = 1.6 * max(height + 6 * grow, text), width + 6 * grow + 8 * text
    box = Rect(20, 20, round(pitch[1] * 6 / rows + 20), round(pitch[0] * (rows + 1) + 20))
    large = Image.new("RGB", ((box.width + 40) * 4, (box.height + 40) * 4), "#cfe3c0")
    draw, font = ImageDraw.Draw(large), ImageFont.load_default(4 * text)
    draw.rectangle((80, 80, 4 * box.width + 80, 4 * box.height + 80), page, "#777777", 4)
    ink = "#000000" if page == "#ffffff" else "#ffffff"
    draw.text((120, 100), "Damage: 2024.", ink, font)
    for index, fill in enumerate(FILLS):
        x = 32 + width / 2 + 3 * grow + index // rows * pitch[1]
        y = 30 + (index % rows + 1.5) * pitch[0]
        half = np.array(size) / 2 + index * grow / 2
        corners = (4 * (np.array([x, y]) + np.array([-half, half]))).ravel().tolist()
        getattr(draw, shape)(corners, fill, outline, 4)
        draw.text((4 * (x + width / 2 + 3 * grow + 9), 4 * y), "Grade 8 (B)", ink, font, "lm")
    return finish(large, quality), box


@pytest.mark.parametrize(
    "style",
    [
        {"size": (6, 6)},
        {"size": (10, 10), "rows": 3, "outline": "#333333"},
        {"size": (10, 10), "rows": 1},
        {"size": (80, 80)},
        {"size": (30, 12), "shape": "rectangle", "outline": "#000000"},
        {"size": (40, 5), "shape": "rectangle"},
        {"size": (24, 14), "shape": "rectangle", "quality": 70},
        {"size": (12, 12), "quality": 70},
        {"size": (12, 12), "page": "#404048"},
    ],
    ids=str,
)
def test_swatches_are_read_in_order_and_lettering_is_not(style):
    image, box = legend(**style)
    for margin in (-2, 12):
        x, y, width, height = box
        found = read_swatches(
            image, Rect(x - margin, y - margin, width + 2 * margin, height + 2 * margin)
        )
        assert len(found) == len(FILLS)
        assert gap(found, FILLS) < (12 if "quality" in style else 1)


def test_coloured_swatches_may_grow_with_the_damage():
    found = read_swatches(*legend((8, 8), grow=3))
    assert [colour for colour in found if colour in FILLS[1:5]] == FILLS[1:5]


def test_a_stepped_colour_bar_and_the_inside_of_one_swatch():
    image = np.full((200, 60, 3), 255, np.uint8)
    for index, fill in enumerate(FILLS):
        image[10 + 30 * index : 40 + 30 * index, 20:36] = list(bytes.fromhex(fill[1:]))
    assert read_swatches(image, Rect(10, 4, 40, 192)) == FILLS
    assert read_swatches(image, Rect(26, 110, 4, 8)) == [FILLS[3]]


@pytest.mark.parametrize(
    ("name", "box", "count"),
    [
        ("caldor_dins_scatter.png", (105, 5, 640, 95), 6),
        ("laura_fema_dashboard_satellite.png", (60, 100, 760, 780), 6),
        ("atlantic_city_loss_3panel.png", (3695, 100, 110, 1640), 6),
    ],
)
def test_published_legends(shared, name, box, count):
    assert len(read_swatches(load_image(shared / "gallery" / name), Rect(*box))) == count
