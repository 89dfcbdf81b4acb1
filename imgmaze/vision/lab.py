"""CIELAB, in which the distance between two colours is about how different they look."""

from collections.abc import Iterable

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Bytes, Floats, Rgb
from imgmaze.core.colours import hex_colour, parse_colour

_BYTE_SCALE = np.array([100 / 255, 1, 1], np.float32)
_BYTE_OFFSET = np.array([0, 128, 128], np.float32)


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
