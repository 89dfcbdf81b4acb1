"""Small charts, drawn without a plotting library."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw

from imgmaze.core.arrays import Floats, Rgb
from imgmaze.render.fonts import Colour, draw_text, shorten, text_width
from imgmaze.render.key import INK, MUTED, PAPER

RULE: Colour = (222, 225, 230)
SMOOTHING = 3
"""Shapes are drawn this many times too large, as Pillow does not smooth them."""
TEXT_SIZE = 13
MARGINS = (50, 8, 14, 42)
"""Left, top, right and bottom."""


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    title: str = ""

    @classmethod
    def spanning(cls, low: float, high: float, title: str = "", unit: str = "") -> "Axis":
        """With a few round whole numbers as ticks."""
        rough = max((high - low) / 5, 1)
        power = 10 ** math.floor(math.log10(rough))
        step = next(power * times for times in (1, 2, 5, 10) if power * times >= rough)
        ticks = range(math.ceil(low / step) * step, math.floor(high) + 1, step)
        return cls(low, high, [(tick, f"{tick:,}{unit}") for tick in ticks], title)

    def share(self, values: ArrayLike) -> Floats:
        return (np.asarray(values, float) - self.low) / (self.high - self.low)


class Chart:
    """Axes to draw in with the data's own units. Call `finish` for the picture."""

    def __init__(self, size: tuple[int, int], across: Axis, up: Axis) -> None:
        self.size, self.across, self.up = size, across, up
        self.width, self.height = plot_size(size)
        self._plot = Image.new("RGB", (self.width * SMOOTHING, self.height * SMOOTHING), PAPER)
        self._draw = ImageDraw.Draw(self._plot)
        self._labels: list[tuple[float, float, str, Colour]] = []
        for tick, _ in up.ticks:
            self.line([across.low, across.high], [tick, tick], RULE, 1)

    def backdrop(self, picture: Rgb) -> None:
        """Fill the plot with a picture whose top row is the highest value."""
        self._plot.paste(Image.fromarray(picture).resize(self._plot.size, Image.Resampling.NEAREST))

    def line(self, x: ArrayLike, y: ArrayLike, colour: Colour, width: float = 2) -> None:
        self._draw.line(self._at(x, y), colour, round(width * SMOOTHING), "curve")

    def upright(self, x: float, colour: Colour = INK) -> None:
        self.line([x, x], [self.up.low, self.up.high], colour, 1.4)

    def box(self, x: tuple[float, float], y: tuple[float, float], colour: Colour) -> None:
        if y[1] > y[0]:
            (left, bottom), (right, top) = self._at(x, y)
            self._draw.rectangle((left, top, right, bottom), colour)

    def spots(
        self, x: ArrayLike, y: ArrayLike, colours: Sequence[Colour], radius: float = 3
    ) -> None:
        """Edged discs, which show whatever their colour."""
        reach = radius * SMOOTHING
        for (across, down), colour in zip(self._at(x, y), colours, strict=True):
            box = across - reach, down - reach, across + reach, down + reach
            self._draw.ellipse(box, colour, MUTED, SMOOTHING - 1)

    def crosses(self, x: ArrayLike, y: ArrayLike, colour: Colour, radius: float = 3.5) -> None:
        reach = radius * SMOOTHING
        for across, down in self._at(x, y):
            for way in (reach, -reach):
                ends = across - reach, down - way, across + reach, down + way
                self._draw.line(ends, colour, SMOOTHING + 1)

    def label(self, x: float, y: float, text: str, colour: Colour = INK) -> None:
        """Centred just above a point, and moved to keep within the plot and off other labels."""
        text = shorten(text, TEXT_SIZE, 140, bold=True)
        half = text_width(text, TEXT_SIZE, bold=True) / 2 + 3
        across, down = (value / SMOOTHING for value in self._at([x], [y])[0])
        across = min(max(across, half), self.width - half)
        down = min(max(down - 10, 9), self.height - 9)
        while any(
            abs(down - other_y) < 15
            and abs(across - other_x) < half + text_width(other, TEXT_SIZE, bold=True) / 2
            for other_x, other_y, other, _ in self._labels
        ):
            down += 15
        self._labels.append((across, down, text, colour))

    def finish(self) -> Image.Image:
        left, top = MARGINS[:2]
        page = Image.new("RGB", self.size, PAPER)
        page.paste(self._plot.reduce(SMOOTHING), (left, top))
        draw, bottom = ImageDraw.Draw(page), top + self.height
        draw.rectangle((left - 1, top - 1, left + self.width, bottom), outline=MUTED)
        for tick, text in self.across.ticks:
            x = left + float(self.across.share(tick)) * self.width
            draw.line((x, bottom, x, bottom + 3), MUTED)
            draw_text(draw, (x, bottom + 13), text, TEXT_SIZE - 1, MUTED, align=0.5)
        for tick, text in self.up.ticks:
            y = bottom - float(self.up.share(tick)) * self.height
            draw_text(draw, (left - 5, y), text, TEXT_SIZE - 1, MUTED, align=1)
        middle = left + self.width / 2
        draw_text(draw, (middle, bottom + 31), self.across.title, TEXT_SIZE, MUTED, align=0.5)
        for x, y, text, colour in self._labels:
            draw_text(draw, (left + x, top + y), text, TEXT_SIZE, colour, align=0.5, bold=True)
        return page

    def _at(self, x: ArrayLike, y: ArrayLike) -> list[tuple[float, float]]:
        across = self.across.share(x) * self._plot.width
        down = (1 - self.up.share(y)) * self._plot.height
        return list(zip(across.tolist(), down.tolist(), strict=True))


def plot_size(size: tuple[int, int]) -> tuple[int, int]:
    """The room inside the axes of a chart of this size."""
    left, top, right, bottom = MARGINS
    return size[0] - left - right, size[1] - top - bottom
