"""Legends, insets, titles, logos and scale bars that lie on a training sheet's map."""

import cv2
import numpy as np
from numpy.random import Generator

from training import furniture
from training.furniture import Box, outline, part
from training.page_maps import Sheet
from training.pens import WHITE, Picture, data_colour, grey, pick, spread

SIZES = {
    "legend": ((0.08, 0.3), (0.1, 0.55)),
    "row": ((0.25, 0.7), (0.04, 0.08)),
    "locator": ((0.1, 0.33), (0.12, 0.42)),
    "chart": ((0.1, 0.3), (0.12, 0.33)),
    "title": ((0.15, 0.7), (0.04, 0.2)),
    "widget": ((0.08, 0.32), (0.04, 0.14)),
    "credits": ((0.15, 0.5), (0.03, 0.13)),
    "scale": ((0.12, 0.35), (0.04, 0.08)),
    "logos": ((0.08, 0.75), (0.04, 0.13)),
}
"""The shares of a frame's width and height that each may take."""
SMALLEST = 9
"""Pixels."""


def draw_covers(sheet: Sheet, frame: Box) -> None:
    for _ in range(sheet.rng.choice(7, p=(0.2, 0.25, 0.2, 0.14, 0.1, 0.07, 0.04))):
        odds = {"legend": 4, "row": 0.6, "locator": 3, "chart": 0.9, "title": 1.8, "credits": 1}
        kind = pick(sheet.rng, **odds, scale=1.2, logos=2.6, widget=1.6)
        box = _placed(sheet.rng, frame, kind)
        if min(part(sheet.image, box).shape[:2]) >= SMALLEST:
            draw_cover(sheet, box, kind)


def _placed(rng: Generator, frame: Box, kind: str) -> Box:
    """In a corner, or else somewhere along a side."""
    size = np.subtract(frame[2:], frame[:2])
    own = size * [spread(rng, *shares) for shares in SIZES[kind]]
    gaps = np.array([spread(rng, 1, 40) for _ in range(2)]) * (rng.random() < 0.9)
    if rng.random() < 0.3:
        along = int(own[1] > 0.5 * own[0] and rng.random() < 0.5)
        gaps[along] = rng.random() * (size - own)[along]
    gaps = np.minimum(gaps, size - own)
    x, y = frame[:2] + np.where(rng.random(2) < 0.5, gaps, size - own - gaps)
    return round(x), round(y), round(x + own[0]), round(y + own[1])


def draw_cover(sheet: Sheet, box: Box, kind: str) -> None:
    """One with no box round it covers only as far as its ink reaches."""
    rng, paper, label = sheet.rng, part(sheet.image, box), part(sheet.labels[1], box)
    if label.any():
        return
    before = paper.copy()
    is_boxed = rng.random() < {"logos": 0.25, "legend": 0.75, "locator": 1, "widget": 1}.get(
        kind, 0.55
    )
    if is_boxed:
        _plate(rng, paper)
    _contents(sheet, paper, kind)
    if is_boxed and kind != "locator" and rng.random() < 0.55:
        outline(sheet.image, box, grey(rng, 0, 200) if rng.random() < 0.75 else data_colour(rng))
    x, y, width, height = cv2.boundingRect((paper != before).any(axis=2).view(np.uint8))
    label[max(y - 1, 0) : y + height + 1, max(x - 1, 0) : x + width + 1] = 255 * bool(width)
    part(sheet.labels[4], box)[label > 0] = 0


def _plate(rng: Generator, paper: Picture) -> None:
    opacity = 1 if rng.random() < 0.55 else rng.uniform(0.55, 0.95)
    colours = {"white": WHITE, "dark": grey(rng, 0, 55), "pale": grey(rng, 215, 245)}
    colour = colours[pick(rng, white=6.5, dark=2, pale=1.5)]
    paper[:] = paper * (1 - opacity) + np.array(colour) * opacity


def _contents(sheet: Sheet, paper: Picture, kind: str) -> None:
    rng, (height, width) = sheet.rng, paper.shape[:2]
    if kind in ("legend", "row"):
        type_size = width / rng.uniform(5, 11) if kind == "legend" else height / rng.uniform(1.5, 3)
        furniture.legend(rng, paper, sheet.colours, max(type_size, 4))
    elif kind == "locator":
        furniture.locator(rng, paper, sheet.grounds)
    elif kind == "title":
        furniture.write(rng, paper, np.clip(height / rng.integers(1, 4), min(14, height), 40), 3)
    elif kind == "widget":  # A web map's folded panel: a word or two, and much blank.
        size = min(spread(rng, 7, 14), height)
        words = paper[round((height - size) / 2) :, : round(width * rng.uniform(0.3, 0.8))]
        furniture.write(rng, words, size, 1, 4)
    elif kind == "credits":
        furniture.write(rng, paper, spread(rng, 5, 9), 6)
    elif kind == "chart":
        furniture.chart(rng, paper, sheet.colours)
    else:
        (furniture.scale_bar if kind == "scale" else furniture.logos)(rng, paper)
