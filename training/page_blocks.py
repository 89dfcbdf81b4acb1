"""Data in broad, flat shapes, which must not pass for a chart's bars, matrix or curves."""

from itertools import pairwise

import numpy as np
from numpy.random import Generator

from training import pens, shapes
from training.furniture import inset, outline, part
from training.pens import WHITE, Colour, Picture, grey, pick, spread


def draw_blocks(rng: Generator, image: Picture, colours: list[Colour]) -> None:
    kind = pick(rng, grid=3, parcels=1.5, carpet=1.5, streets=1.5, mesh=2)
    _DRAW[kind](rng, image, colours)


def _grid(rng: Generator, image: Picture, colours: list[Colour]) -> None:
    size = np.array(image.shape[1::-1])
    side, start = max(size.min() / spread(rng, 5, 20), 4), rng.uniform(0, 0.12, 2) * size
    cols, rows = np.maximum((size - 2 * start) // side, 1).astype(int)
    heat = pens.clouds(rng, rows, cols, 2) * rng.random() + rng.normal(0, 1, (rows, cols))
    ranks = (heat + len(colours) / 2).clip(0, len(colours) - 1).astype(int)
    shown = pens.clouds(rng, rows, cols, 2) > rng.choice([-9, -0.5, 0.2])
    edge = [None, WHITE, grey(rng, 0, 150)][rng.integers(3)]
    for row, col in np.argwhere(shown):
        corner = start + side * np.array([col, row])
        box = inset((0, 0, 0, 0), *corner, *(-corner - side))
        part(image, box)[:] = colours[ranks[row, col]]
        if edge:
            outline(image, box, edge)


def _parcels(rng: Generator, image: Picture, colours: list[Colour]) -> None:
    size, step = np.array(image.shape[1::-1]), rng.choice([1, 1, 2, 3])
    count, is_row = int(spread(rng, 2, 12)), rng.random() < 0.3
    own, corner = rng.uniform((0.1, 0.15), (0.22, 0.6)) * size, rng.uniform(0.03, 0.25, 2) * size
    for at in range(count):
        if not is_row:
            own, corner = rng.uniform(0.06, 0.35, 2) * size, rng.uniform(0, 0.75, 2) * size
        box = inset((0, 0, 0, 0), *corner, *(-corner - own))
        part(image, box)[::step] = colours[at % len(colours)]
        outline(image, box, colours[at % len(colours)])
        corner = corner + np.array([1.25 * own[0], 0])


def _carpet(rng: Generator, image: Picture, colours: list[Colour]) -> None:
    size, width = np.array(image.shape[1::-1]), spread(rng, 4, 12)
    for colour in colours[: rng.integers(1, 4)]:
        own = rng.uniform((0.2, 0.15), (0.95, 0.5))[:: rng.choice([-1, 1])] * size
        corner, count = rng.random(2) * (size - own), int(min(3 * own.prod() / width**2, 1500))
        for spot in corner + rng.random((count, 2)) * own:
            pens.fill(image, shapes.DISC * width + spot, colour)


def _streets(rng: Generator, image: Picture, colours: list[Colour]) -> None:
    """Chains of dots, surveyed from a car."""
    size, width = np.array(image.shape[1::-1]), spread(rng, 1.5, 5)
    for _ in range(rng.integers(8, 25)):
        start, run = rng.uniform(0.1, 0.8, 2) * size, rng.normal(0, 0.01, 2)
        run[rng.integers(2)] = rng.uniform(0.08, 0.4)
        stops = start + np.linspace(0, 1, rng.integers(3, 12))[:, None] * run * size
        for ends in pairwise(stops):
            pens.stroke(image, np.array(ends), colours[rng.integers(len(colours))], width)


def _mesh(rng: Generator, image: Picture, colours: list[Colour]) -> None:
    """Graded roads or pipes, which meet as a chart's curves do not."""
    size, count = np.array(image.shape[1::-1]), int(spread(rng, 7, 30))
    lattice = np.indices((count, count)).transpose(1, 2, 0) / (count - 1) - 0.5
    lattice += rng.normal(0, spread(rng, 0.02, 0.3) / count, lattice.shape)
    heat = pens.clouds(rng, count, count, 2) + rng.normal(0, rng.random(), (count, count))
    ranks = (heat + len(colours) / 2).clip(0, len(colours) - 1).astype(int)
    reach = np.linalg.norm(lattice, axis=2) + 0.06 * pens.clouds(rng, count, count, 2)
    nodes = shapes.turned(lattice, rng.uniform(0, np.pi)) * size * rng.uniform(0.6, 1.1, 2)
    width, kept = spread(rng, 0.6, 3), rng.uniform(0.65, 1.1)
    for row, col in np.argwhere(reach[:-1, :-1] < 0.48):
        for other in (nodes[row + 1, col], nodes[row, col + 1]):
            if rng.random() < kept:
                ends = np.array([nodes[row, col], other]) + size / 2
                pens.stroke(image, ends, colours[ranks[row, col]], width)


_DRAW = {"grid": _grid, "parcels": _parcels, "carpet": _carpet, "streets": _streets, "mesh": _mesh}
