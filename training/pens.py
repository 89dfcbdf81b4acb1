"""Random colours, lines, lettering and wear, shared by the two kinds of training picture."""

import colorsys
import string
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

Picture: TypeAlias = NDArray[Any]
Colour: TypeAlias = tuple[int, ...]

BLACK, WHITE = (0, 0, 0), (255, 255, 255)
FONT_FOLDERS = ("/usr/share/fonts", "/Library/Fonts", "C:/Windows/Fonts")
FONT_FAMILIES = ("dejavu", "liberation", "arial", "times", "notosans-", "notoserif-")
WORDS = 600
"""Drawn once and reused, as setting type is slow."""


def pick(rng: Generator, **odds: float) -> str:
    weights = np.array(list(odds.values()))
    return list(odds)[rng.choice(len(odds), p=weights / weights.sum())]


def spread(rng: Generator, low: float, high: float) -> float:
    """A size, with each doubling as likely as the next."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def hsv(hue: float, saturation: float, value: float) -> Colour:
    return tuple(round(255 * c) for c in colorsys.hsv_to_rgb(hue / 360 % 1, saturation, value))


def grey(rng: Generator, low: int, high: int, tint: int = 4) -> Colour:
    levels = rng.integers(low, high + 1) + rng.integers(-tint, tint + 1, 3) * (rng.random() < 0.5)
    return tuple(levels.clip(0, 255).tolist())


def shade(colour: Colour, factor: float) -> Colour:
    return tuple(min(round(level * factor), 255) for level in colour)


def blend(colour: Colour, other: Colour, share: float) -> Colour:
    return tuple(np.rint(colour + share * np.subtract(other, colour)).astype(int).tolist())


def data_colour(rng: Generator) -> Colour:
    """A colour that a map maker might give a class."""
    kind = pick(rng, warm=5, vivid=4, pale=1.5, dark=1.3, black=0.8, grey=0.4, white=0.3)
    hue = rng.uniform(-15, 62) if kind == "warm" or rng.random() < 0.25 else rng.uniform(0, 360)
    if kind in ("warm", "vivid"):
        return hsv(hue, min(rng.uniform(0.5, 1.2), 1), min(rng.uniform(0.6, 1.15), 1))
    if kind == "pale":
        return hsv(hue, rng.uniform(0.2, 0.5), rng.uniform(0.85, 1))
    if kind == "dark":
        return hsv(hue, rng.uniform(0.7, 1), rng.uniform(0.3, 0.6))
    return grey(rng, *{"black": (0, 35), "grey": (80, 190), "white": (240, 255)}[kind])


def pastel(rng: Generator) -> Colour:
    return hsv(rng.uniform(-30, 140), rng.uniform(0.02, 0.28), rng.uniform(0.78, 0.98))


def wander(rng: Generator, side: float, steps: int = 14, bend: float = 0.3) -> Picture:
    """A bending line that runs through a square and out of both ends."""
    heading = rng.uniform(0, 2 * np.pi) + np.cumsum(rng.normal(0, bend, steps))
    path = np.cumsum(np.column_stack([np.cos(heading), np.sin(heading)]), 0) * 2 * side / steps
    return path - path[steps // 2] + rng.uniform(0, side, 2)


def stroke(
    image: Picture, path: Picture, colour: Colour, width: float, closed: bool = False
) -> None:
    cv2.polylines(image, [np.rint(path).astype(np.int32)], closed, colour, max(round(width), 1))


def fill(image: Picture, outline: Picture, colour: Colour) -> None:
    cv2.fillPoly(image, [np.rint(outline).astype(np.int32)], colour)


def dashes(image: Picture, path: Picture, colour: Colour, width: float, length: float) -> None:
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(path, axis=0).T))]
    stops = np.arange(0, along[-1], length / 2)
    points = np.column_stack([np.interp(stops, along, axis) for axis in path.T])
    for start in range(0, len(points) - 2, 4):
        stroke(image, points[start : start + 3], colour, width)


def clouds(rng: Generator, height: int, width: int, lumps: int, roughness: float = 0.5) -> Picture:
    """Smooth noise whose contours look like coasts."""
    field = rng.normal(size=(lumps + 1, lumps + 1)).astype(np.float32)
    for octave in range(1, 5):
        side = lumps * 2**octave + 1
        field = cv2.resize(field, (side, side), interpolation=cv2.INTER_CUBIC)
        field += rng.standard_normal((side, side), np.float32) * roughness**octave
    return cv2.resize(field, (width, height), interpolation=cv2.INTER_LINEAR)


@cache
def font_files() -> list[Path]:
    files = (file for folder in FONT_FOLDERS for file in Path(folder).rglob("*.ttf"))
    return sorted(file for file in files if file.name.lower().startswith(FONT_FAMILIES))


@cache
def _words() -> list[Picture]:
    rng, files, words = np.random.default_rng(0), font_files(), []
    for _ in range(WORDS):
        font = ImageFont.load_default(40)
        if files:
            font = ImageFont.truetype(files[rng.integers(len(files))], 40)
        letters = string.digits if rng.random() < 0.12 else string.ascii_lowercase + "aeioo" * 3
        word = "".join(rng.choice(list(letters), rng.integers(2, 11)))
        word = word.upper() if rng.random() < 0.25 else word.title()
        sheet = Image.new("L", (round(font.getlength(word)) + 12, 56))
        ImageDraw.Draw(sheet).text((6, 2), word, 255, font)
        words.append(np.array(sheet))
    return words


def word(rng: Generator, height: float) -> Picture:
    """The ink of a random word, from 0 to 255."""
    ink = _words()[rng.integers(WORDS)]
    size = max(round(ink.shape[1] * height / len(ink)), 1), max(round(height), 1)
    return cv2.resize(ink, size, interpolation=cv2.INTER_AREA)


def stamp(image: Picture, ink: Picture, x: float, y: float, colour: Colour | Picture) -> None:
    """Lay a colour on an image through `ink`, whose corner is at x, y."""
    x, y = round(x), round(y)
    part = image[max(y, 0) : max(y + len(ink), 0), max(x, 0) : max(x + ink.shape[1], 0)]
    if part.size:
        ink = ink[max(-y, 0) :, max(-x, 0) :][: len(part), : part.shape[1]]
        share = ink[..., None] * np.float32(1 / 255)
        part[:] = part + (np.asarray(colour, np.float32) - part) * share + 0.5


def shrink(image: Picture, width: int, height: int) -> Picture:
    return cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA)


def scanned(rng: Generator, image: Picture) -> Picture:
    """Faded ink on off-white paper, unevenly lit, with grain."""
    colourful, black = rng.uniform(0.75, 1), rng.uniform(0, 30)
    paper = rng.uniform(0.84, 1) * rng.uniform((0.98, 0.95, 0.86), 1)
    matrix = (np.full((3, 3), (1 - colourful) / 3) + colourful * np.eye(3)) * (1 - black / 255)
    faded = cv2.transform(image, np.column_stack([matrix, np.full(3, black)]) * paper[:, None])
    light = np.linspace(1, rng.uniform(0.93, 1), image.shape[1], dtype=np.float32)[:, None]
    grain = rng.standard_normal(image.shape, np.float32) * np.float32(rng.uniform(0, 1.5))
    return (faded * light + grain + 0.5).clip(0, 255).astype(np.uint8)


def as_jpeg(image: Picture, quality: int) -> Picture:
    packed = cv2.imencode(".jpg", image[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, quality])[1]
    return np.ascontiguousarray(np.asarray(cv2.imdecode(packed, cv2.IMREAD_COLOR))[..., ::-1])


def wear(rng: Generator, image: Picture) -> Picture:
    """What resizing, JPEG and a short palette do to a published picture."""
    if rng.random() < 0.3:
        image = cv2.GaussianBlur(image, (0, 0), rng.uniform(0.3, 0.8))
    elif rng.random() < 0.2:
        image = cv2.addWeighted(image, 1.6, cv2.GaussianBlur(image, (0, 0), 0.9), -0.6, 0)
    if rng.random() < 0.5:
        return as_jpeg(image, int(rng.integers(45, 96)))
    if rng.random() < 0.06:
        return np.array(Image.fromarray(image).quantize(64, 2).convert("RGB"))
    return image
