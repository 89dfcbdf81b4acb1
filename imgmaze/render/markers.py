"""How classes and found dots look. Each class has a sign as well as a colour."""

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Mask, Rgb
from imgmaze.core.colours import parse_colour
from imgmaze.core.dots import Dots
from imgmaze.core.profile import DamageClass
from imgmaze.render.canvas import INK, PAPER, SHIFT, Canvas, Colour, fixed_point

_TINTS: dict[str, Colour] = {
    "green": (60, 175, 90),
    "yellow": (255, 221, 0),
    "orange": (255, 135, 0),
    "red": (215, 15, 35),
}
"""The same on every map, so that a class which was given the wrong dots stands out."""
_UNKNOWN: Colour = (128, 128, 128)

# Strokes from (x, y) to (x, y), in a square from -1 to 1.
_PIP = [(-0.05, 0, 0.05, 0)]
_BAR, _POST = [(-1, 0, 1, 0)], [(0, -1, 0, 1)]
_SLASH, _BACKSLASH = [(-0.8, 0.8, 0.8, -0.8)], [(-0.8, -0.8, 0.8, 0.8)]
_VEE = [(-0.8, -0.6, 0, 0.8), (0, 0.8, 0.8, -0.6)]
_TEE = [(-0.8, -0.6, 0.8, -0.6), (0, -0.6, 0, 0.9)]
_SIGNS = (_PIP, _BAR, _BAR + _POST, _SLASH + _BACKSLASH, _VEE, _POST, _TEE, _SLASH)

LEAST_SIGNED = 6.5
"""Canvas pixels across. A smaller dot has room only for a pip."""
LARGEST_SIGNED = 14
"""Signs grow with their dots up to here, and would then begin to hide an icon's own pattern."""


def tint(kind: DamageClass) -> Colour:
    return _TINTS.get(kind.name) or fill_colour(kind)


def fill_colour(kind: DamageClass) -> Colour:
    return parse_colour(kind.colours[0]) if kind.colours else _TINTS.get(kind.name, _UNKNOWN)


def dot_mask(canvas: Canvas, dots: Dots) -> Mask:
    """The canvas pixels that the dots cover."""
    mask = np.zeros(canvas.pixels.shape[:2], np.uint8)
    if len(dots):
        x, y = canvas.at_pixels(dots.x, dots.y).astype(int).T
        mask[y.clip(0, canvas.ys[-1] - 1), x.clip(0, canvas.xs[-1] - 1)] = 1
        side = 2 * round(float(np.median(dots.size)) * canvas.scale / 2) + 1
        cv2.dilate(mask, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side)), mask)
    return mask.view(np.bool_)


def sign_dots(canvas: Canvas, dots: Dots, classes: tuple[DamageClass, ...]) -> bool:
    """Put its class's sign on each dot, so that a dot without one was missed.

    Returns False if the dots are so small that all had to have the same pip.
    """
    if not len(dots):
        return True
    across = min(float(np.median(dots.size)) * canvas.scale, LARGEST_SIGNED * canvas.unit)
    for rank, kind in enumerate(classes, 1):
        mine = dots[dots.rank == rank]
        centres = canvas.at_pixels(mine.x, mine.y)
        _sign(canvas.pixels, centres, rank if across >= LEAST_SIGNED else 1, kind, across)
    return across >= LEAST_SIGNED


def dot_swatch(rank: int, kind: DamageClass) -> Rgb:
    swatch = np.full((66, 66, 3), 255, np.uint8)
    cv2.circle(swatch, (33, 33), 27, fill_colour(kind), -1, cv2.LINE_AA)
    cv2.circle(swatch, (33, 33), 27, INK, 2, cv2.LINE_AA)
    _sign(swatch, np.array([[33.5, 33.5]]), rank, kind, 54)
    return swatch


def _sign(pixels: Rgb, centres: Floats, rank: int, kind: DamageClass, across: float) -> None:
    sign = _SIGNS[(rank - 1) % len(_SIGNS)]
    # On whole pixels the strokes stay sharp.
    middles = np.floor(centres)[:, None, None] + 0.5
    strokes = middles + (np.reshape(sign, (-1, 2, 2)) * across * 0.25).round()
    pen = max(round(across / (5 if sign is _PIP else 9)), 1)
    colour = INK if np.dot(fill_colour(kind), (0.3, 0.59, 0.11)) > 135 else PAPER
    lines = list(fixed_point(strokes).reshape(-1, 2, 2))
    cv2.polylines(pixels, lines, False, colour, pen, cv2.LINE_AA if pen > 1 else cv2.LINE_8, SHIFT)
