"""The charts of a tuning sheet: where a map's colours lie, and what the tolerances do."""

from collections.abc import Iterator, Sequence

import numpy as np
from PIL import Image

from imgmaze.core.arrays import Floats, Rgb
from imgmaze.core.colours import parse_colour
from imgmaze.core.dots import Dots
from imgmaze.core.profile import DamageClass
from imgmaze.render.charts import Axis, Chart, plot_size
from imgmaze.render.fonts import Colour
from imgmaze.render.key import INK, MUTED
from imgmaze.render.tuning_content import Sheet, Step
from imgmaze.vision.colour.lab import chroma, distance, from_hex, to_lab

MISSED: Colour = (200, 0, 110)
INVENTED: Colour = (0, 100, 200)
GROUND: Colour = (205, 209, 216)
SAMPLED_PIXELS = 250_000
MOST_SPOTS = 250
"""Markers of one class on the chart of colours. More would only cover each other."""
PLANE_BIN = 3
"""Pixels of the chart to a bin of the map's colours."""


class Colours:
    """The CIELAB colours of a map's pixels and markers."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        part = sheet.image[sheet.grid.extent.slices]
        step = max(1, round((part.shape[0] * part.shape[1] / SAMPLED_PIXELS) ** 0.5))
        self.pixels = to_lab(part[::step, ::step]).reshape(-1, 3)
        self.dot_paint, self.stray_paint = self._paint(sheet.dots), self._paint(sheet.strays)
        self.dots, self.strays = to_lab(self.dot_paint), to_lab(self.stray_paint)

    def _paint(self, dots: Dots) -> Rgb:
        """The pixel at each marker's centre or, if it may be hollow or a pin, its best ink."""
        image, marker = self.sheet.image, self.sheet.profile.marker
        steps = np.zeros(1)
        if marker.shape in ("any", "icon"):
            steps = np.linspace(-0.75, 0.75, 11)
        across, down = (np.outer(dots.size, axis) for axis in np.meshgrid(steps, steps))
        cols = np.clip(dots.x[:, None] + across, 0, image.shape[1] - 1).astype(int)
        rows = np.clip(dots.y[:, None] + down, 0, image.shape[0] - 1).astype(int)
        found = image[rows, cols]
        lab = to_lab(found)
        merit = chroma(lab)
        for rank, kind in enumerate(self.sheet.profile.classes, 1):
            if (own := dots.rank == rank).any():
                merit[own] = -gaps_from(lab[own], kind)
        return found[np.arange(len(dots)), merit.argmax(axis=1)]


def gaps_from(colours: Floats, kind: DamageClass) -> Floats:
    return np.min([distance(colours, fill) for fill in from_hex(kind.colours)], axis=0)


def colour_plane(colours: Colours, size: tuple[int, int]) -> Image.Image:
    """Seen from above, so lightness is left out, with a ring for each tolerance."""
    classes = [kind for kind in colours.sheet.profile.classes if kind.colours]
    chart = Chart(size, *_plane_axes(classes, colours.strays, size))
    chart.backdrop(_density(colours.pixels, chart))
    ranks = colours.sheet.dots.rank
    for rank in np.unique(ranks):
        own = np.flatnonzero(ranks == rank)
        own = own[:: len(own) // MOST_SPOTS + 1]
        paints = [(r, g, b) for r, g, b in colours.dot_paint[own].tolist()]
        chart.spots(colours.dots[own, 1], colours.dots[own, 2], paints)
    chart.crosses(colours.strays[:MOST_SPOTS, 1], colours.strays[:MOST_SPOTS, 2], MISSED)
    for kind in classes:
        fills, reach = from_hex(kind.colours), kind.tolerance or 0
        for arc in _outline(fills[:, 1:], reach):
            chart.line(arc[:, 0], arc[:, 1], INK, 1.3)
        _, a, b = fills[fills[:, 2].argmax()]
        chart.label(a, b + reach, kind.name)
    return chart.finish()


def distance_chart(colours: Colours, rank: int, size: tuple[int, int]) -> Image.Image:
    """How far a class's markers, and all the map's pixels, lie from its colours."""
    kind = colours.sheet.profile.classes[rank - 1]
    tolerance = kind.tolerance or 0
    edges = np.linspace(0, max(40, 2.2 * tolerance), 41)
    pixels = np.histogram(gaps_from(colours.pixels, kind), edges)[0]
    own = np.histogram(gaps_from(colours.dots[colours.sheet.dots.rank == rank], kind), edges)[0]
    chart = Chart(size, Axis.spanning(0, edges[-1], "distance from its colour"), Axis(0, 1.2, []))
    # On a log scale, or a single dot would not show beside a thousand.
    for counts, colour, inset in ((pixels, GROUND, 0.0), (own, _ink(kind), 0.15 * edges[1])):
        heights = np.log1p(counts) / np.log1p(max(pixels.max(), own.max(), 1))
        for left, right, height in zip(edges[:-1], edges[1:], heights, strict=True):
            chart.box((left + inset, right - inset), (0, height), colour)
    chart.upright(tolerance)
    chart.label(tolerance + 0.1 * edges[-1], 1.03, f"{tolerance:g}")
    return chart.finish()


def count_chart(sheet: Sheet, rank: int, size: tuple[int, int]) -> Image.Image:
    """A class's dots against its tolerance."""
    kind = sheet.profile.classes[rank - 1]
    tolerances = [step.tolerances[rank - 1] or 0 for step in sheet.steps]
    dots = [step.dots[rank - 1] for step in sheet.steps]
    across = Axis.spanning(0, 1.1 * max(tolerances), "tolerance")
    chart = Chart(size, across, Axis.spanning(0, 1.2 * max(*dots, 3)))
    chart.upright(kind.tolerance or 0)
    chart.line(tolerances, dots, MUTED)
    chart.spots(tolerances, dots, [parse_colour(kind.colours[0])] * len(dots), 4)
    return chart.finish()


def agreement_charts(steps: Sequence[Step], size: tuple[int, int]) -> Image.Image:
    """Agreement above, and the two kinds of mistake below."""
    x = np.log2([step.factor for step in steps])
    ticks = [(at, f"×{step.factor:.2g}") for at, step in zip(x, steps, strict=True)]
    across = Axis(x[0] - 0.2, x[-1] + 0.2, ticks, "every tolerance multiplied by")
    half = size[0], size[1] // 2
    shares = [100 * (1 if step.agreement is None else step.agreement) for step in steps]
    lowest = min(*shares, 95)
    room = (100 - lowest) * 0.15
    axis = Axis.spanning(max(lowest - room, 0), 100, unit="%")
    upper = Chart(half, across, Axis(lowest - room, 100 + 1.4 * room, axis.ticks))
    missed, invented = [step.missed for step in steps], [step.invented for step in steps]
    most = max(*missed, *invented, 4)
    lower = Chart(half, across, Axis(-0.08 * most, 1.25 * most, Axis.spanning(0, most).ticks))
    upper.upright(0, MUTED)
    lower.upright(0, MUTED)
    for chart, values, colour in ((upper, shares, INK), (lower, invented, INVENTED)):
        chart.line(x, values, colour)
        chart.spots(x, values, [colour] * len(x), 3.5)
    lower.line(x, missed, MISSED)
    lower.crosses(x, missed, MISSED, 4.5)
    upper.label(x[0], 100 + 0.3 * room, "cells that agree")
    lower.label(x[0], 1.1 * most, "× damage missed", MISSED)
    lower.label(x[-1], 1.1 * most, "• invented", INVENTED)
    both = Image.new("RGB", (half[0], 2 * half[1]))
    both.paste(upper.finish(), (0, 0))
    both.paste(lower.finish(), (0, half[1]))
    return both


def _outline(centres: Floats, reach: float) -> Iterator[Floats]:
    """The arcs round a class's colours, without those inside each other."""
    turn = np.linspace(0, 2 * np.pi, 181)
    for centre in centres:
        ring = centre + reach * np.column_stack([np.cos(turn), np.sin(turn)])
        shown = np.flatnonzero(distance(ring[:, None], centres).min(axis=1) > 0.995 * reach)
        arcs = np.split(shown, np.flatnonzero(np.diff(shown) > 1) + 1)
        yield from (ring[arc] for arc in arcs if len(arc) > 1)


def _ink(kind: DamageClass) -> Colour:
    """A class's colour, darkened if it would not show on the grey of the other bars."""
    red, green, blue = parse_colour(kind.colours[0])
    scale = 0.75 if from_hex(kind.colours)[0, 0] > 78 else 1
    return round(red * scale), round(green * scale), round(blue * scale)


def _plane_axes(
    classes: Sequence[DamageClass], strays: Floats, size: tuple[int, int]
) -> tuple[Axis, Axis]:
    """Both to one scale, so that a tolerance is a circle."""
    corners = [np.array([[-25.0, -25.0], [25.0, 25.0]]), strays[:MOST_SPOTS, 1:]]
    for kind in classes:
        fills, reach = from_hex(kind.colours)[:, 1:], min(kind.tolerance or 0, 100)
        corners += [fills - reach, fills + reach]
    low, high = np.concatenate(corners).min(axis=0) - 6, np.concatenate(corners).max(axis=0) + 10
    room = np.array(plot_size(size))
    middle, half = (low + high) / 2, room * ((high - low) / room).max() / 2
    (left, bottom), (right, top) = middle - half, middle + half
    title = "CIELAB a, green to red; upwards b, blue to yellow"
    return Axis.spanning(left, right, title), Axis.spanning(bottom, top)


def _density(pixels: Floats, chart: Chart) -> Rgb:
    bins = chart.height // PLANE_BIN, chart.width // PLANE_BIN
    ranges = (chart.up.low, chart.up.high), (chart.across.low, chart.across.high)
    counts = np.histogram2d(pixels[:, 2], pixels[:, 1], bins, ranges)[0][::-1]
    grey = 255 - 130 * np.log1p(counts) / np.log1p(max(counts.max(), 1))
    return np.repeat(grey[..., None], 3, axis=2).astype(np.uint8)
