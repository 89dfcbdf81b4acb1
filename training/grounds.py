"""What lies under the data: real photographs and basemaps, and invented street maps."""

from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator
from PIL import Image

from training import pens
from training.pens import Colour, Picture, grey, hsv, pastel, pick, spread

WATER_COLOURS = ("56bbee", "d4dadc", "aad3df", "b5d0d0", "99b3cc", "262626")
"""As the common styles of basemap draw it. These label the water of the drawn backgrounds."""
UNKNOWN = 128
"""In a water label, where nothing is asked of the network."""


class Grounds:
    """Pictures with a water label each: 255 on drawn water, 0 on land, or UNKNOWN."""

    def __init__(self, shared: Path) -> None:
        # Not backgrounds/validation, whose terms allow measuring only.
        files = sorted([*shared.glob("backgrounds/*.*g"), *shared.glob("basemaps/*.png")])
        if not files:
            raise SystemExit(f"{shared} has no backgrounds/ or basemaps/: name it with --data.")
        self.photos: list[Picture] = []
        self.drawn: list[tuple[Picture, Picture]] = []
        for file in files:
            image = np.array(Image.open(file).convert("RGB"))
            if file.name.startswith("aerial"):
                self.photos.append(image)
            else:
                self.drawn.append((image, _water_label(image)))

    def draw(
        self, rng: Generator, kind: str, height: int, width: int, zoom: float
    ) -> tuple[Picture, Picture]:
        """`kind` is photo, drawn, invented or plain. `zoom` enlarges its detail."""
        dry = np.zeros((height, width), np.uint8)
        if kind == "photo":
            photo = self.photos[rng.integers(len(self.photos))]
            image = _cut(rng, [photo], height, width, zoom * spread(rng, 0.5, 1.3), turn=True)[0]
            return _regrade(rng, image), dry
        if kind == "drawn":
            pair = self.drawn[rng.integers(len(self.drawn))]
            image, water = _cut(rng, list(pair), height, width, zoom, turn=rng.random() < 0.3)
            return _restyle(rng, image, water), water
        if kind == "invented":
            return _street_map(rng, height, width, zoom)
        paper = pens.WHITE if rng.random() < 0.6 else grey(rng, 215, 250)
        return np.full(
            (height, width, 3), grey(rng, 0, 60) if rng.random() < 0.1 else paper, "u1"
        ), dry


def _water_label(image: Picture) -> Picture:
    if (image.max(axis=2) == 0).mean() > 0.3:  # Black and white: either could be the sea.
        return np.full(image.shape[:2], UNKNOWN, np.uint8)
    colours = [np.array(list(bytes.fromhex(colour))) for colour in WATER_COLOURS]
    best = max((cv2.inRange(image, c - 4, c + 4) for c in colours), key=np.count_nonzero)
    best = cv2.morphologyEx(best, cv2.MORPH_OPEN, np.ones((2, 2), np.uint8))
    return cv2.morphologyEx(best, cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))


def _cut(
    rng: Generator, layers: list[Picture], height: int, width: int, zoom: float, turn: bool
) -> list[Picture]:
    if turn:
        quarters = rng.integers(4)
        layers = [np.rot90(layer, quarters) for layer in layers]
    rows, cols = max(round(height / zoom), 2), max(round(width / zoom), 2)
    short = max(rows - len(layers[0]), 0), max(cols - layers[0].shape[1], 0)
    top = rng.integers(len(layers[0]) + short[0] - rows + 1)
    left = rng.integers(layers[0].shape[1] + short[1] - cols + 1)
    how = cv2.INTER_NEAREST if zoom > 1 and rng.random() < 0.2 else cv2.INTER_LINEAR
    parts = []
    for layer in layers:
        part = np.ascontiguousarray(layer[top : top + rows, left : left + cols])
        part = cv2.copyMakeBorder(part, 0, short[0], 0, short[1], cv2.BORDER_REFLECT)
        parts.append(cv2.resize(part, (width, height), interpolation=how if zoom > 0.7 else 3))
    return parts


def _regrade(rng: Generator, image: Picture) -> Picture:
    """Other light, haze, film and sensors."""
    colourful = 0 if rng.random() < 0.08 else rng.uniform(0.5, 1.5)
    matrix = np.full((3, 3), (1 - colourful) / 3) + colourful * np.eye(3)
    matrix *= spread(rng, 0.55, 1.4) * rng.uniform(0.88, 1.12, (3, 1)) ** bool(colourful)
    haze = rng.uniform(0, 0.5) * (rng.random() < 0.3)
    return cv2.transform(image, np.column_stack([matrix * (1 - haze), np.full(3, 235 * haze)]))


def water_colour(rng: Generator, land: Colour) -> Colour:
    if max(land) < 100:
        if rng.random() < 0.4:
            return hsv(rng.uniform(195, 225), rng.uniform(0.3, 0.7), rng.uniform(0.12, 0.35))
        return pens.shade(grey(rng, 30, 50, 1), 1 if max(land) < 25 else 0.4)
    if rng.random() < 0.45:
        level = round(max(land) * rng.uniform(0.72, 0.9))
        return level - int(rng.integers(9)), level - int(rng.integers(4)), level
    return hsv(rng.uniform(172, 225), rng.uniform(0.1, 0.55), rng.uniform(0.75, 1))


def _restyle(rng: Generator, image: Picture, water: Picture) -> Picture:
    style = pick(rng, same=5, water=2, faded=1.2, grey=0.8, tinted=1)
    if style == "water" and (water == 255).any() and (water == 0).any():
        land = tuple(np.median(image[water == 0][::50], axis=0).astype(int).tolist())
        image[water == 255] = water_colour(rng, land)
    elif style == "faded":
        kept = rng.uniform(0.5, 0.9)
        return cv2.convertScaleAbs(image, alpha=kept, beta=255 * (1 - kept))
    elif style == "grey":
        return cv2.transform(image, np.tile([0.45, 0.45, 0.1], (3, 1)))
    elif style == "tinted":
        return cv2.transform(image, np.diag(rng.uniform(0.96, 1.02, 3) * rng.uniform(0.88, 1)))
    return image


def _street_map(rng: Generator, height: int, width: int, zoom: float) -> tuple[Picture, Picture]:
    """Land, parks, blocks, streets and water in a random style."""
    dark, side = rng.random() < 0.22, max(height, width)
    land = grey(rng, 8, 60, 3) if dark else grey(rng, 228, 253)
    if not dark and rng.random() < 0.25:
        land = hsv(rng.uniform(30, 90), rng.uniform(0.03, 0.15), rng.uniform(0.9, 1))
    image = np.full((height, width, 3), land, np.uint8)
    muted = dark or rng.random() < 0.4
    for _ in range(rng.integers(4)):
        colour = pens.shade(land, rng.uniform(0.9, 1.03)) if muted else pastel(rng)
        lumps = int(rng.integers(2, 7))
        image[pens.clouds(rng, height, width, lumps, 0.4) > rng.uniform(0.5, 1.5)] = colour
    street = pens.shade(land, rng.uniform(1.3, 2) if dark else rng.choice([1.1, 0.85, 0.7]))
    if rng.random() < 0.7:
        _blocks(rng, image, street, pens.shade(land, rng.uniform(0.8, 0.96)), zoom)
    water = np.zeros((height, width), np.uint8)
    if rng.random() < 0.55:
        field = pens.clouds(rng, height, width, int(rng.integers(1, 4)), rng.uniform(0.25, 0.6))
        water[field > np.quantile(field[::8, ::8], rng.uniform(0.35, 0.97))] = 255
    for _ in range(rng.poisson(0.4)):
        pens.stroke(water, pens.wander(rng, side, 60, 0.25), (255,), zoom * spread(rng, 3, 40))
    dry = image.copy()
    for _ in range(rng.integers(12)):
        path, wide = pens.wander(rng, side, 24, 0.2), zoom * spread(rng, 1, 9)
        if rng.random() < 0.4:
            pens.stroke(dry, path, pens.shade(land, 0.65), wide + 2 * zoom)
        pens.stroke(dry, path, street if muted or rng.random() < 0.5 else pastel(rng), wide)
    if rng.random() < 0.4:
        shore = cv2.dilate(water, np.ones((3, 3), np.uint8))
        dry[shore > 0] = pens.shade(land, 0.6)
    dry[water > 0] = water_colour(rng, land)
    return dry, water


def _blocks(rng: Generator, image: Picture, street: Colour, house: Colour, zoom: float) -> None:
    height, width = image.shape[:2]
    for _ in range(rng.integers(1, 6)):
        angle, gap = rng.uniform(0, np.pi), max(zoom * spread(rng, 14, 70), 5)
        axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]) * gap
        centre, reach = rng.uniform(0, 1, 2) * (width, height), int(rng.integers(2, 9))
        for spot in rng.uniform(-reach, reach, (int(rng.integers(60)), 2)):
            corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * rng.uniform(0.15, 0.5, 2)
            pens.fill(image, (spot + corners) @ axes + centre, house)
        for line in range(-reach, reach + 1):
            ends = np.array([(line, -reach * rng.random()), (line, reach * rng.random())]) * (
                1,
                1.5,
            )
            for path in (ends, ends[:, ::-1]):
                pens.stroke(image, path @ axes + centre, street, gap / 10)
