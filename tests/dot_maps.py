"""Small plain maps whose every dot is known."""

import cv2
import numpy as np

from imgmaze.core.profile import DamageClass, Marker, Profile

COLOURS = {"green": "#38a800", "yellow": "#ffe600", "orange": "#ff9500", "red": "#e60000"}
CELL = 24
SIDE = 20

PROFILE = Profile(
    grid=(SIDE, SIDE),
    classes=tuple(
        DamageClass(name, (colour,), 15.0, name in ("orange", "red"))
        for name, colour in COLOURS.items()
    ),
    marker=Marker(10.0, "disc", "none"),
    legend="none",
    water="none",
)


def planted():
    """A severity grid with scattered classes, an empty rim, and damage at 10,10 alone nearby."""
    severity = np.random.default_rng(3).choice(5, (SIDE, SIDE), p=[0.5, 0.25, 0.12, 0.06, 0.07])
    severity[[0, -1]] = severity[:, [0, -1]] = 0
    severity[8:13, 8:13] = 0
    severity[10, 10] = 4
    return severity.astype(np.uint8)


def draw(severity):
    """One dot near the middle of each cell that has a class."""
    rng = np.random.default_rng(4)
    image = np.full((*np.multiply(severity.shape, CELL), 3), 238, np.uint8)
    fills = [tuple(bytes.fromhex(colour[1:])) for colour in COLOURS.values()]
    for row, col in np.argwhere(severity):
        x, y = (np.array([col, row]) * CELL + CELL // 2 + rng.integers(-4, 5, 2)).tolist()
        cv2.circle(image, (x, y), 5, fills[severity[row, col] - 1], -1, cv2.LINE_AA)
    return image
