"""CIELAB, in which the distance between two colours is about how different they look."""

from collections.abc import Iterable

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Bytes, Floats, Mask, Rgb
from imgmaze.core.colours import hex_colour, parse_colour

DAMAGE_HUES = (5.0, 178.0)
"""CIELAB hues from crimson to sea green."""
RED_UNTIL, GREEN_FROM = 50, 115
"""Among those."""
BROWN_HUES, BROWN_CHROMA = (52, 82), (25, 60)
"""Of summits as street maps draw them, blurred or sharpened."""
NEUTRAL_CHROMA = 15
"""Below it a colour has no hue worth naming."""
CHROMA_DAMPING, HUE_DAMPING = 0.045, 0.008
"""CIE94's weight for chroma, and half of its weight for hue, which is what parts the classes."""
BLACK = 25
"""The lightness below which a grey is called black."""
_HUE_WORDS = ((-25, "purple"), (12, "pink"), (48, "red"), (80, "orange"), (112, "yellow"),
              (180, "green"), (225, "cyan"), (270, "blue"))  # fmt: skip
BLUE_UNTIL = -48
"""CIELAB's blues run past the seam in `hue`."""
_BYTE_SCALE = np.array([100 / 255, 1, 1], np.float32)
_BYTE_OFFSET = np.array([0, 128, 128], np.float32)
VIVID_SPREAD = 100
"""Levels between the highest and lowest channel of a symbol's ink, a swatch's or a logo's."""


def lab_bytes(image: Rgb) -> Bytes:
    """OpenCV's compact 8-bit Lab of an image. `unpack` turns samples of it into real units."""
    return np.asarray(cv2.cvtColor(image, cv2.COLOR_RGB2Lab), np.uint8)


def unpack(samples: Array) -> Floats:
    return samples.astype(np.float32) * _BYTE_SCALE - _BYTE_OFFSET


def to_lab(rgb: Array) -> Floats:
    """Convert sRGB levels of any shape (..., 3)."""
    if not rgb.size:
        return np.zeros(rgb.shape, np.float32)
    return unpack(lab_bytes(rgb.astype(np.uint8).reshape(1, -1, 3))).reshape(rgb.shape)


def from_hex(colours: Iterable[str]) -> Floats:
    return to_lab(np.array([parse_colour(colour) for colour in colours]).reshape(-1, 3))


def to_rgb(lab: Floats) -> Floats:
    """Unrounded sRGB levels of one colour or more."""
    rgb = cv2.cvtColor(lab.astype(np.float32).reshape(1, -1, 3), cv2.COLOR_Lab2RGB)
    return np.asarray(rgb * 255, np.float32).reshape(lab.shape)


def to_hex(lab: Floats) -> str:
    return hex_colour(to_rgb(lab).ravel())


def chroma(lab: Floats) -> Floats:
    return np.hypot(lab[..., 1], lab[..., 2])


def hue(lab: Floats) -> Floats:
    """Degrees from -90 to 270, so that crimson to green is one unbroken run."""
    return (np.degrees(np.arctan2(lab[..., 2], lab[..., 1])) + 90) % 360 - 90


def distance(first: Floats, second: Floats) -> Floats:
    gap = first - second
    return np.sqrt(np.einsum("...i,...i->...", gap, gap))


def are_within(first: Floats, second: Floats, reach: float) -> Mask:
    """For every pair of the two lists. Several times as quick as `distance`."""
    one, other = first.astype(np.float32), second.astype(np.float32)
    bound = reach**2 - np.einsum("...i,...i->...", other, other)[..., None, :]
    return np.einsum("...i,...i->...", one, one)[..., None] - 2 * one @ other.mT < bound


def has_damage_hue(colour: Floats) -> Mask:
    angle = hue(colour)
    return (angle > DAMAGE_HUES[0]) & (angle < DAMAGE_HUES[1]) & (chroma(colour) > NEUTRAL_CHROMA)


def are_brown(colours: Floats) -> Mask:
    has_hue = (hue(colours) > BROWN_HUES[0]) & (hue(colours) < BROWN_HUES[1])
    return has_hue & (chroma(colours) > BROWN_CHROMA[0]) & (chroma(colours) < BROWN_CHROMA[1])


def tint_distance(first: Floats, second: Floats) -> Floats:
    """CIE94 with lightness halved: blur and translucency change lightness and chroma, not hue."""
    chromas = chroma(first), chroma(second)
    mean, gap = (chromas[0] + chromas[1]) / 2, first - second
    chroma_gap = chromas[0] - chromas[1]
    hue_gap_squared = np.maximum(gap[..., 1] ** 2 + gap[..., 2] ** 2 - chroma_gap**2, 0)
    return np.sqrt(
        (gap[..., 0] / 2) ** 2
        + (chroma_gap / (1 + CHROMA_DAMPING * mean)) ** 2
        + hue_gap_squared / (1 + HUE_DAMPING * mean) ** 2
    )


def describe(colour: Floats) -> str:
    """A colour in a word and in figures."""
    if chroma(colour) < NEUTRAL_CHROMA:
        word = "black" if colour[0] < BLACK else "white" if colour[0] > 90 else "grey"
    elif hue(colour) < BLUE_UNTIL:
        word = "blue"
    else:
        word = next(name for limit, name in _HUE_WORDS if hue(colour) <= limit)
    return f"{word} {to_hex(colour)}"


def channel_spread(image: Rgb) -> Bytes:
    """Levels between each pixel's highest and lowest channel: a quick measure of boldness."""
    red, green, blue = cv2.split(image)
    highest, lowest = cv2.max(cv2.max(red, green), blue), cv2.min(cv2.min(red, green), blue)
    return np.asarray(highest - lowest, np.uint8)


def vivid_in(image: Rgb) -> Mask:
    return channel_spread(image) > VIVID_SPREAD
