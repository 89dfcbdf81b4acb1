"""Charts that stand beside a map as its equals, in axes of their own. None of them is map."""

import cv2
import numpy as np
from numpy.random import Generator

from training import furniture, pens
from training.furniture import Box, inset, outline, part
from training.pens import WHITE, Colour, Picture, data_colour, grey, pick, spread

CHARTS = {"bars": 4, "histogram": 2, "pie": 3, "curves": 2.5, "boxes": 1.2, "matrix": 1}


def draw_chart(rng: Generator, kind: str, paper: Picture, colours: list[Colour]) -> None:
    colours = colours if rng.random() < 0.7 else [data_colour(rng)] * (1 + (kind != "pie"))
    colours = colours if len(colours) > 1 else [data_colour(rng) for _ in range(4)]
    edge = [None, None, grey(rng, 0, 60), WHITE][rng.integers(4)]
    if kind in ("bars", "boxes") and rng.random() < 0.3:
        turned = np.ascontiguousarray(np.rot90(paper))
        _DRAW[kind](rng, turned, colours, edge)
        paper[:] = np.rot90(turned, -1)
    else:
        _DRAW[kind](rng, paper, colours, edge)
    if kind not in ("pie", "matrix") and rng.random() < 0.35:
        size, (height, width) = spread(rng, 6, 12), paper.shape[:2]
        left = rng.choice([3, max(width - round(7 * size), 0)])
        key = part(paper, (left, 3, left + round(7 * size), min(round(7 * size), height)))
        furniture.legend(rng, key, colours, size)


def _block(paper: Picture, box: Box, colour: Colour, edge: Colour | None) -> None:
    part(paper, box)[:] = colour
    if edge:
        outline(paper, box, edge)


def _label(rng: Generator, paper: Picture, x: float, y: float, size: float) -> None:
    ink = pens.word(rng, size)[:, : round(size * rng.uniform(1.2, 3))]
    pens.stamp(paper, ink, x - ink.shape[1] / 2, y - size / 2, furniture.ink_on(rng, paper))


def _bars(rng: Generator, paper: Picture, colours: list[Colour], edge: Colour | None) -> None:
    (height, width), count = paper.shape[:2], int(spread(rng, 2.5, 14))
    heights = rng.uniform(0.1, 1, count) ** rng.uniform(0.5, 2)
    heights = np.sort(heights)[:: rng.choice([-1, 1])] if rng.random() < 0.5 else heights
    step, share, size = 0.92 * width / count, rng.uniform(0.55, 0.85), spread(rng, 6, 12)
    is_stacked, is_labelled = rng.random(2) < (0.2, 0.5)
    for at, tall in enumerate(heights / heights.max() * rng.uniform(0.85, 0.96) * height):
        left = 0.04 * width + step * (at + (1 - share) / 2)
        for layer, top in enumerate(np.sort([1, *rng.random(2 * is_stacked)])[::-1] * tall):
            box = inset((0, height, 0, height), left, -top, -left - share * step, 0)
            _block(paper, box, colours[(layer if is_stacked else at) % len(colours)], edge)
        if is_labelled:
            _label(rng, paper, left + share * step / 2, height - tall - size / 2, size)


def _histogram(rng: Generator, paper: Picture, colours: list[Colour], edge: Colour | None) -> None:
    (height, width), bins = paper.shape[:2], int(rng.integers(10, 50))
    sides = np.linspace(0.04, 0.96, bins + 1) * width
    for colour in colours[: rng.choice([1, 1, 2])]:
        counts = np.histogram(rng.beta(*rng.uniform(0.6, 6, 2), int(spread(rng, 150, 4000))), bins)[
            0
        ]
        for at, tall in enumerate(counts / counts.max() * 0.95 * height):
            box = inset((0, height, 0, height), sides[at], -tall, -sides[at + 1], 0)
            _block(paper, box, colour, edge)


def _pie(rng: Generator, paper: Picture, colours: list[Colour], edge: Colour | None) -> None:
    (height, width), size = paper.shape[:2], spread(rng, 6, 13)
    middle, radius = np.array([width, height]) / 2, min(height, width) * rng.uniform(0.3, 0.48)
    hole = rng.uniform(0.35, 0.7) * (rng.random() < 0.35)
    cuts = rng.uniform(0, 7) + 2 * np.pi * np.cumsum([0, *rng.dirichlet([2] * len(colours))])
    for colour, start, end in zip(colours, cuts, cuts[1:], strict=False):
        turns = np.linspace(start, end, 25)
        arc = radius * np.column_stack([np.cos(turns), np.sin(turns)])
        wedge = np.vstack([arc, hole * arc[::-1]]) + middle
        pens.fill(paper, wedge, colour)
        if edge:
            pens.stroke(paper, wedge, edge, 1, closed=True)
        for reach in (0.65, 1.25):
            _label(rng, paper, *(middle + reach * arc[12]), size)


def _curves(rng: Generator, paper: Picture, colours: list[Colour], _: Colour | None) -> None:
    (height, width), x = paper.shape[:2], np.linspace(0, 1, rng.choice([8, 20, 60]))
    kind, wide = pick(rng, rising=2, fading=1, series=2), rng.integers(1, 3)
    for colour in colours[: rng.integers(1, 6)]:
        y = {
            "rising": 1 / (1 + np.exp((rng.uniform(0, 0.8) - x) * rng.uniform(6, 20))),
            "fading": np.exp(-x * rng.uniform(2, 12)) + rng.normal(0, 0.01, len(x)),
            "series": np.cumsum(rng.normal(size=len(x))),
        }[kind]
        y = (y - y.min()) / np.ptp(y) * (1 if kind == "rising" else rng.uniform(0.4, 1))
        path = np.column_stack([0.045 + 0.91 * x, 0.955 - 0.91 * y]) * (width, height)
        pens.stroke(paper, path, colour, wide)


def _boxes(rng: Generator, paper: Picture, colours: list[Colour], _: Colour | None) -> None:
    (height, width), count = paper.shape[:2], int(rng.integers(2, 8))
    half, ink = width / count * rng.uniform(0.2, 0.4), furniture.ink_on(rng, paper)
    for at in range(count):
        x, y, tall = (at + 0.5) * width / count, *(rng.uniform((0.3, 0.04), (0.7, 0.12)) * height)
        pens.stroke(paper, np.array([(x, y - 3 * tall), (x, y + 3 * tall)]), ink, 1)
        box = inset((0, 0, 0, 0), x - half, y - tall, -x - half, -y - tall)
        _block(paper, box, colours[at % len(colours)], ink)
        for level, reach in ((-3, 0.5), (0, 1), (3, 0.5)):
            ends = np.array([(-reach * half, level * tall), (reach * half, level * tall)])
            pens.stroke(paper, ends + np.array([x, y]), ink, 1)


def _matrix(rng: Generator, paper: Picture, colours: list[Colour], _: Colour | None) -> None:
    """Of confusion: few cells, a figure in each, and a bold diagonal."""
    (height, width), count = paper.shape[:2], int(rng.integers(2, 7))
    values = np.clip(rng.random((count, count)) / 4 + np.diag(rng.uniform(0.3, 1, count)), 0, 1)
    ends = grey(rng, 235, 255, 15) if rng.random() < 0.7 else data_colour(rng), colours[0]
    cells = (np.outer(1 - values, ends[0]) + np.outer(values, ends[1])).reshape(count, count, 3)
    paper[:] = cv2.resize(cells, (width, height), interpolation=cv2.INTER_NEAREST)
    size = spread(rng, 7, 16)
    for row, col in np.ndindex(count, count):
        _label(rng, paper, (col + 0.5) * width / count, (row + 0.5) * height / count, size)


_DRAW = {
    "bars": _bars,
    "histogram": _histogram,
    "pie": _pie,
    "curves": _curves,
    "boxes": _boxes,
    "matrix": _matrix,
}
