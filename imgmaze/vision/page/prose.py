"""Wipe a report's paragraphs, which the page network may take for a grey town."""

import cv2
import numpy as np

from imgmaze.core.arrays import Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import channel_spread
from imgmaze.vision.networks import reduced

SEEN_SIDE, WORD_GAP = 900, 11
"""In a copy of this size, a page's lines stand apart, and its words less than so many pixels."""
INK, PAPER, GREY = 170, 235, 30
"""Levels: the most of small type, the least of the page round it, and the most of their colour."""
LONG, SLENDER, THINNEST = 0.3, 15, 3
"""A line has this share of the page's width, as in two columns, and is so many times as long as
high. A rule has fewer pixels of height."""
FEWEST, LEADING = 4, 2.0
"""A paragraph has so many lines, with less than so many of their heights between them."""
MUCH = 0.08
"""Of the picture. A sheet's own small print takes up less, and the network knows it."""


def without_prose(image: Rgb) -> Rgb:
    small, scale = reduced(image, SEEN_SIDE)
    grey = cv2.cvtColor(small, cv2.COLOR_RGB2GRAY)
    words = cv2.morphologyEx((grey < INK).view(np.uint8), cv2.MORPH_CLOSE, np.ones((1, WORD_GAP)))
    outlines = cv2.findContours(words, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    lines = [Rect(*cv2.boundingRect(outline)) for outline in outlines]
    lines = [line for line in lines if line.width > LONG * grey.shape[1]]
    lines = [line for line in lines if THINNEST <= line.height < line.width / SLENDER]
    found = [
        box
        for box in _paragraphs(lines)
        if np.quantile(grey[box.slices], 0.75) > PAPER
        and channel_spread(small[box.slices]).mean() < GREY
    ]
    if sum(box.area for box in found) < MUCH * grey.size:
        return image
    wiped = image.copy()
    for box in found:
        paper = np.quantile(small[box.slices], 0.9, axis=(0, 1))
        wiped[box.grown(THINNEST).scaled(1 / scale).slices] = paper
    return wiped


def _paragraphs(lines: list[Rect]) -> list[Rect]:
    groups: list[list[Rect]] = []
    for line in sorted(lines, key=lambda line: line.y):
        above = line._replace(y=round(line.y - LEADING * line.height), height=2 * line.height)
        if own := next((group for group in groups if group[-1].meets(above)), None):
            own.append(line)
        else:
            groups.append([line])
    return [Rect.around(group) for group in groups if len(group) >= FEWEST]
