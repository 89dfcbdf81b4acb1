"""The outlines of markers and footprints, one unit wide and centred on the origin."""

import numpy as np
from numpy.random import Generator

from training.pens import Picture, pick

PIN_HEAD = 0.5
"""The radius of a pin's head, whose middle is the origin."""


def _round(corners: int, turn: float = 0, radii: tuple[float, ...] = (0.5,)) -> Picture:
    angles = np.arange(corners) * 2 * np.pi / corners + turn - np.pi / 2
    return np.column_stack([np.cos(angles), np.sin(angles)]) * np.resize(radii, corners)[:, None]


def turned(outline: Picture, angle: float) -> Picture:
    return outline @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


DISC = _round(28)
SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
HEXAGON = _round(6, 0, (3**-0.5,))


def cross(rng: Generator, arm: float) -> Picture:
    """Upright or slanting. `arm` is half of a stroke's width."""
    quarter = np.array([(-arm, -0.5), (arm, -0.5), (arm, -arm)])
    upright = np.concatenate([turned(quarter, i * np.pi / 2) for i in range(4)])
    return turned(upright, np.pi / 4) * 1.2 if rng.random() < 0.5 else upright


def marker(rng: Generator) -> tuple[str, Picture]:
    odds = {"disc": 9, "square": 3, "diamond": 1.2, "triangle": 2, "cross": 2.2, "pin": 1.6}
    name = pick(rng, **odds, star=0.6, polygon=0.6, house=0.9)
    if name == "triangle":
        return name, _round(3, np.pi * (rng.random() < 0.2), (0.62,))
    if name == "cross":
        return name, cross(rng, rng.uniform(0.06, 0.18))
    if name == "pin":
        arc = np.linspace(0.83, 2.17, 20) * np.pi
        head = np.column_stack([np.cos(arc), np.sin(arc)]) * PIN_HEAD
        return name, np.vstack([head, (0, rng.uniform(0.85, 1.25))])
    if name == "house":
        eave = rng.uniform(0.33, 0.5)
        right = np.array([(0.5, -0.08), (eave, -0.08), (eave, 0.45)])
        return name, np.vstack([(0, -0.5), right, right[::-1] * (-1, 1)])
    return name, {
        "disc": DISC,
        "square": SQUARE,
        "diamond": _round(4, 0, (0.62,)),
        "star": _round(10, 0, (0.62, 0.27)),
        "polygon": _round(int(rng.integers(5, 7)), 0, (0.55,)),
    }[name]


def footprint(rng: Generator) -> Picture:
    kind = pick(rng, box=5, ell=2, skew=2, ragged=1.5)
    if kind == "ell":
        x, y = rng.uniform(-0.25, 0.3, 2)
        outline = np.vstack([SQUARE[:2], (0.5, y), (x, y), (x, 0.5), SQUARE[3]])
    elif kind == "ragged":
        corners = int(rng.integers(5, 14))
        outline = _round(corners, 0, tuple(rng.uniform(0.3, 0.75, corners)))
    else:
        outline = SQUARE + rng.normal(0, 0.1 * (kind == "skew"), (4, 2))
    stretch = np.exp(rng.normal(0, 0.3))
    return outline * (stretch, 1 / stretch) * rng.choice([-1, 1], 2)
