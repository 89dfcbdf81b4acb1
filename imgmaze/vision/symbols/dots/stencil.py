"""A marker's form, drawn at many small offsets so that one matrix product tries them all."""

import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.core.profile import Shape

WIDTH_PER_RADIUS: dict[Shape, float] = {
    "disc": 2.0,
    "icon": 2.0,
    "square": np.pi**0.5,
    "diamond": (2 * np.pi) ** 0.5,
}
"""A shape's width, over the radius of a disc with the same area."""
RING_BAND = (0.4, 1.4)
"""Pixels outside the edge where a lone marker has no paint: clear of blur, within an outline."""
BLUR = 0.8
"""How far a marker's paint may bleed past its edge, in pixels."""


def outside_by(shape: Shape, width: float, dx: Floats, dy: Floats) -> Floats:
    """How far points lie outside a marker centred at the origin; negative inside."""
    if shape == "square":
        return np.maximum(np.abs(dx), np.abs(dy)) - width / 2
    if shape == "diamond":
        return (np.abs(dx) + np.abs(dy) - width / 2) * 0.5**0.5
    return np.hypot(dx, dy) - width / 2


def silhouette(shape: Shape, width: float, grown: float = 0) -> Floats:
    """The share of each pixel that a marker centred on the middle pixel covers."""
    half = int(np.ceil(width / 2 + 1.5 * max(grown, 0)))
    along = np.arange(-half, half + 1, dtype=np.float32)
    return _cover(outside_by(shape, width, along, along[:, None]) - grown)


def _cover(outside: Floats) -> Floats:
    return np.clip(0.5 - outside, 0, 1).astype(np.float32)


class Stencils:
    """Rows of flattened square patches, one for each offset within `reach` of the middle."""

    def __init__(self, shape: Shape, width: float, rim: float, reach: float) -> None:
        # Half-pixel steps over a long reach would cost much, and large markers gain little.
        step = 0.5 if width < 9 or reach < 2.5 else 1.0
        offsets = np.arange(-int(reach / step), int(reach / step) + 1, dtype=np.float32) * step
        dx, dy = (axis.ravel() for axis in np.meshgrid(offsets, offsets))
        near = np.hypot(dx, dy) <= reach * (1.3 if shape == "square" else 1.05)
        self.dx, self.dy = dx[near], dy[near]
        self.half = int(np.ceil(width / 2 + reach + max(RING_BAND[1], rim)))
        along = np.arange(-self.half, self.half + 1, dtype=np.float32)
        self.x, self.y = (axis.ravel() for axis in np.meshgrid(along, along))
        outside = outside_by(shape, width, self.x - self.dx[:, None], self.y - self.dy[:, None])
        self.fill = _shares(_cover(outside + 0.25))
        self.core = _shares(_cover(outside + 0.3 * width))
        self.ring = _shares(_cover(outside - RING_BAND[1]) - _cover(outside - RING_BAND[0]))
        self.paint = outside < BLUR
        self.outlined = outside < rim - 0.6
        self.footprint = outside < rim


def _shares(weights: Floats) -> Floats:
    """Scale each row so that its product with a patch of bytes is a mean from 0 to 1."""
    return weights / (255 * weights.sum(axis=1, keepdims=True).clip(1e-6))
