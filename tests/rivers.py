"""Small street maps with one river through the middle, and things to draw over it."""

import io

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from imgmaze.core.dots import Dots
from imgmaze.core.grid import Grid, Rect
from imgmaze.vision.water.finding import find_water, water_cells

SIDE, FINE = 420, 2
MIDDLE = complex(SIDE / 2 + 2.3, SIDE / 2 - 3.1)


class River:
    """Positions are complex, from the middle: real along the river, imaginary across it."""

    def __init__(self, width, degrees=25, *, water="#a5cdea", land="#f1eee8"):
        self.width, self.degrees = width, degrees
        self.way = np.exp(1j * np.radians(degrees))
        self.image = Image.new("RGB", (SIDE * FINE, SIDE * FINE), land)
        self.draw = ImageDraw.Draw(self.image)
        self.dots = []
        self.line([-SIDE, SIDE], width, water)

    def at(self, position):
        point = (MIDDLE + position * self.way) * FINE
        return point.real, point.imag

    def line(self, positions, width, colour):
        self.draw.line([self.at(p) for p in positions], colour, round(width * FINE), "curve")
        return self

    def across(self, skew=0, along=0):
        reach = (self.width / 2 + 40) / np.cos(np.radians(skew))
        return [along + side * 1j * reach * np.exp(1j * np.radians(skew)) for side in (-1, 1)]

    def bridge(self, width=6, colour="#ffffff", casing=None, skew=0, along=0):
        if casing:
            self.line(self.across(skew, along), width + 2, casing)
        return self.line(self.across(skew, along), width, colour)

    def dashes(self, width, colour, dash=8, space=4):
        start, end = self.across(15)
        way = (end - start) / abs(end - start)
        for offset in np.arange(0, abs(end - start), dash + space):
            self.line([start + offset * way, start + (offset + dash) * way], width, colour)
        return self

    def name(self, words, turn, size=13, colour="#222222", halo=None):
        layer = Image.new("RGBA", self.image.size)
        outline = {"stroke_width": 2 * FINE, "stroke_fill": halo} if halo else {}
        font = ImageFont.load_default(size * FINE)
        ImageDraw.Draw(layer).text(self.at(0), words, colour, font, "mm", **outline)
        layer = layer.rotate(turn - self.degrees, Image.Resampling.BILINEAR, center=self.at(0))
        self.image.paste(layer, mask=layer)
        return self

    def markers(self, positions, size=12, colour="#2e9e4b"):
        for position in positions:
            self.draw.circle(self.at(position), size / 2 * FINE, colour, "white", FINE)
            self.dots.append((*np.divide(self.at(position), FINE), size))
        return self

    def pixels(self, quality=None):
        image = self.image.reduce(FINE)
        if quality:
            image.save(file := io.BytesIO(), "JPEG", quality=quality)
            image = Image.open(file)
        return np.asarray(image)

    def found_dots(self):
        x, y, size = np.reshape(self.dots, (-1, 3)).T
        return Dots(x, y, np.ones(len(x), np.uint8), size, np.ones(len(x)))

    def can_be_crossed(self, cells=28, quality=None, **options):
        grid = Grid(cells, cells, Rect(0, 0, SIDE, SIDE))
        water = find_water(self.pixels(quality), **({"dots": self.found_dots()} | options))
        closed = water_cells(water, grid)
        _, parts = cv2.connectedComponents((~closed).astype(np.uint8), connectivity=4)
        banks = np.divide([self.at(-170j), self.at(170j)], FINE)
        one, other = parts[grid.cells_at(*banks.T)]
        assert one and other, "dry land was closed"
        return bool(one == other)


NOT_BRIDGES = {
    "nothing": lambda river: river,
    "a name across": lambda river: river.name("Upper Alderbridge Reach", 90),
    "a haloed name across": lambda river: river.name("Millbrook Heights", 90, halo="white"),
    "haloed capitals": lambda river: river.name("OLD TOWN HILL", 60, 15, halo="white"),
    "its own name": lambda river: river.name("River Alder", 0, colour="#3f73a0", halo="white"),
    "a ferry line": lambda river: river.dashes(1.5, "#5560e0"),
    "a dashed border": lambda river: river.dashes(3, "#444444"),
    "a solid border": lambda river: river.line(river.across(20), 2, "#9a6b9d"),
    "a graticule": lambda river: river.line(river.across(10), 1, "#333333"),
    "a marker": lambda river: river.markers([0], 14),
    "a large pale marker": lambda river: river.markers([0], 36, "#ffffb2"),
    "markers across": lambda river: river.markers(np.arange(-9, 10) * 10j),
    "markers along": lambda river: river.markers(np.arange(-4, 5) * 10),
}
BRIDGES = {
    "white": lambda river: river.bridge(),
    "narrow": lambda river: river.bridge(3),
    "outlined": lambda river: river.bridge(6, "#fcd6a4", "#222222"),
    "dark": lambda river: river.bridge(6, "#555555"),
    "yellow": lambda river: river.bridge(8, "#ffd200"),
    "wide": lambda river: river.bridge(24, "#dddddd"),
    "oblique": lambda river: river.bridge(6, "#ffffff", "#777777", skew=45),
    "under a marker": lambda river: river.bridge(8).markers([max(river.width / 4, 14) * 1j], 10),
}
