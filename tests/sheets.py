"""Small sheets of any symbol and legend, whose every symbol is known."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from imgmaze.vision.legend.labels import find_labels
from tests.painting import ground

SIZE, FRAME, FINE = (720, 480), (30, 50, 500, 400), 3
GRID = 24, 36
"""Cells of 20 pixels."""
LEGEND = {
    "No damage": "#2f9e44",
    "Minor damage": "#f5e11a",
    "Major damage": "#f58518",
    "Destroyed": "#d81e1e",
}
SPOTS = [(x, y) for y in range(110, 430, 60) for x in range(70, 510, 60)]
"""Each in the middle of a cell."""


def symbol(pen, kind, x, y, colour, level=0):
    def points(*corners):
        return [((x + dx) * FINE, (y + dy) * FINE) for dx, dy in corners]

    if kind == "mixed":
        kind = ("discs", "crosses", "squares", "triangles")[level % 4]
    if kind in ("discs", "rings", "graduated"):
        radius = (4 + 3 * level if kind == "graduated" else 6) * FINE
        look = (None, colour, 2 * FINE) if kind == "rings" else (colour, "black", 2)
        pen.circle(points((0, 0))[0], radius, *look)
    elif kind == "crosses":
        pen.line(points((-6, -6), (6, 6)), colour, 3 * FINE)
        pen.line(points((-6, 6), (6, -6)), colour, 3 * FINE)
    elif kind == "pins":
        pen.polygon(points((0, 0), (-8, -17), (8, -17)), colour)
        pen.circle(points((0, -22))[0], 9.5 * FINE, colour)
        pen.circle(points((0, -22))[0], 3.5 * FINE, "white")
    elif kind == "triangles":
        pen.polygon(points((0, -8), (7, 4), (-7, 4)), colour, "black", 2)
    elif kind in ("squares", "cells"):
        half = 5 if kind == "squares" else 29
        pen.rectangle(points((-half, -half), (half, half)), colour, "#555555", 1)
    else:
        wide, tall = 9 + (x * 7 + y) % 9, 5 + (x + y * 3) % 7
        corners = points(
            (-wide, 2 - tall), (wide - 3, -tall - 2), (wide, tall), (3 - wide, tall + 3)
        )
        if kind == "outlines":
            pen.polygon(corners, None, colour, 2 * FINE)
        else:
            pen.polygon(corners, colour, "#333333", 2)


def write(pen, x, y, words, size=14):
    pen.text((x * FINE, y * FINE), words, "black", ImageFont.load_default(size * FINE), "lm")


def sheet(kind="discs", legend=LEGEND, drawn=None, title="Legend", bar=False, basemap=None):
    """The picture, and for each of SPOTS the colour drawn there: the legend's, or `drawn`."""
    image = Image.new("RGB", (SIZE[0] * FINE, SIZE[1] * FINE), "white")
    basemap = Image.fromarray(ground(*FRAME[2:]) if basemap is None else basemap)
    image.paste(basemap.resize([side * FINE for side in FRAME[2:]]), [s * FINE for s in FRAME[:2]])
    pen, colours = ImageDraw.Draw(image), list(legend.values() if drawn is None else drawn)
    levels = np.random.default_rng(0).permutation(len(SPOTS)) % max(len(colours), 1)
    for (x, y), level in zip(SPOTS, levels, strict=True) if colours else ():
        symbol(pen, kind, x, y, colours[level], level)
    x, y, width, height = (side * FINE for side in FRAME)
    pen.rectangle((x, y, x + width, y + height), None, "black", FINE)
    write(pen, 30, 25, "Storm survey of the town", 22)
    write(pen, 552, 75, title if legend else "", 15)
    if bar:
        stops = np.array([list(bytes.fromhex(colour[1:])) for colour in legend.values()], np.uint8)
        ramp = Image.fromarray(stops[None]).resize((150 * FINE, 16 * FINE), Image.BILINEAR)
        image.paste(ramp, (552 * FINE, 95 * FINE))
        write(pen, 552, 124, next(iter(legend)))
        write(pen, 672, 124, next(reversed(legend)))
    for row, (words, colour) in enumerate(() if bar else legend.items()):
        if kind in ("cells", "footprints", "outlines", "pins"):
            box = [side * FINE for side in (552, 100 + 30 * row, 574, 116 + 30 * row)]
            pen.rectangle(box, *((None, colour, 6) if kind == "outlines" else (colour, "black", 2)))
        else:
            symbol(pen, kind, 563, 108 + 30 * row, colour, row)
        write(pen, 584, 108 + 30 * row, words)
    for at in range(3):  # A logo.
        symbol(pen, "discs", 570 + 30 * at, 430, "#d81e1e")
    return np.array(image.resize(SIZE, Image.LANCZOS)), [colours[at] for at in levels if colours]


def blocked_colours(result, colours):
    """The colours whose every spot is blocked, having checked that no other's is."""
    blocked = result.cells.blocked[result.grid.cells_at(*np.transpose(SPOTS))]
    closed = {colour for colour, shut in zip(colours, blocked, strict=True) if shut}
    assert blocked.tolist() == [colour in closed for colour in colours]
    return closed


def label_boxes(lines, work):
    return [label.box for label in find_labels(lines, work)]
