"""Plant markers on plain or busy ground, to find them again."""

import io

import cv2
import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont
from scipy.spatial import cKDTree

from imgmaze.core.profile import Profile
from imgmaze.vision.reading import MapReader

PALETTE = ("#2f9e44", "#f5e11a", "#f58518", "#d81e1e")
FINE = 8


def ground(width=480, height=400, colour="#f2efe9", busy=True):
    """Streets, parks, roofs and names in the muted versions of the markers' own hues."""
    image = Image.new("RGB", (width, height), colour)
    draw, rng = ImageDraw.Draw(image), np.random.default_rng(1)
    for _ in range(width * height // 4000 * busy):
        x, y, w, h = *rng.integers(0, [width, height]), *rng.integers(5, 40, 2)
        draw.rectangle((x, y, x + w, y + h), str(rng.choice(["#c9e8b4", "#d9d0c9", "#dcc0b0"])))
    for _ in range(width // 40 * busy):
        ends = rng.integers(0, [width, height, width, height]).tolist()
        draw.line(ends, str(rng.choice(["#fbd5a5", "#f6f8c0", "#e99aa6"])), int(rng.integers(3, 8)))
        draw.text(ends[:2], "Harbour Road", "#444444", ImageFont.load_default(12))
    return np.array(image)


def silhouette(shape, dx, dy):
    if shape == "square":
        return np.maximum(abs(dx), abs(dy))
    if shape == "triangle":
        return np.maximum(2 * dy, 3**0.5 * abs(dx) - dy)
    return abs(dx) + abs(dy) if shape == "diamond" else np.hypot(dx, dy)


def plant(image, xy, colours, size=9, shape="disc", outline=None, alpha=1.0, hollow=False):
    for (x, y), colour in zip(xy, colours, strict=True):
        rim = max(1, size / 12) if outline else 0
        reach = int(size / 2 + rim + 2)
        rows = slice(max(int(y) - reach, 0), min(int(y) + reach + 1, len(image)))
        cols = slice(max(int(x) - reach, 0), min(int(x) + reach + 1, image.shape[1]))
        dy, dx = (
            (np.arange(span.start * FINE, span.stop * FINE) + 0.5) / FINE - centre
            for span, centre in ((rows, y), (cols, x))
        )
        out = silhouette(shape, dx, dy[:, None])
        patch = image[rows, cols].repeat(FINE, 0).repeat(FINE, 1).astype(np.float32)
        fill = (out < size / 2) & (out > 0.32 * size if hollow else True)
        patch[fill] += alpha * (ImageColor.getrgb(colour) - patch[fill])
        if outline:
            patch[(out >= size / 2) & (out < size / 2 + rim)] = ImageColor.getrgb(outline)
        image[rows, cols] = cv2.resize(
            patch, None, None, 1 / FINE, 1 / FINE, cv2.INTER_AREA
        ).round()
    return image


def scatter(image, spacing, classes=(1, 2, 3, 4), seed=0):
    """Jittered positions at least 0.6 spacings apart, and a rank for each."""
    rng = np.random.default_rng(seed)
    height, width = image.shape[:2]
    xy = np.mgrid[spacing : width - spacing : spacing, spacing : height - spacing : spacing]
    xy = xy.reshape(2, -1).T
    return xy + rng.uniform(-0.2, 0.2, xy.shape) * spacing, rng.permutation(
        np.resize(classes, len(xy))
    )


def surveyed(size=9, palette=PALETTE, classes=(1, 2, 3, 4), image=None, **style):
    side = max(400, 12 * size)
    image = ground(side + 80, side) if image is None else image
    xy, rank = scatter(image, max(28, 2.2 * size), classes)
    return plant(image, xy, [palette[r - 1] for r in rank], size, **style), xy, rank


def write(image, xy, text, size=14, colour="black"):
    picture = Image.fromarray(image)
    ImageDraw.Draw(picture).text(xy, text, colour, ImageFont.load_default(size), anchor="lm")
    image[:] = picture


def as_jpeg(image, quality):
    file = io.BytesIO()
    Image.fromarray(image).save(file, "JPEG", quality=quality)
    return np.array(Image.open(file))


def read(image, **settings):
    return MapReader(image).read(Profile(**settings))


def assert_found(reading, xy, rank, within=1.0):
    """Exactly these dots, each in its place and class."""
    dots = reading.dots
    assert len(dots) == len(xy), f"{len(dots)} dots for {len(xy)}"
    gaps, nearest = cKDTree(np.column_stack([dots.x, dots.y])).query(xy)
    assert gaps.max() < within, f"{xy[gaps.argmax()]} is missed by {gaps.max():.2f} px"
    assert dots.rank[nearest].tolist() == list(rank)
