"""Straighten a scan, whose frame has no edge that keeps to one row or column."""

from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Floats, Mask, Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.networks import reduced
from imgmaze.vision.pieces import square

SEEN_SIDE, STEP = 1000, 14
"""In a copy of this size, an edge is a step of so many levels."""
MOST_DEGREES, ROUGH, FINE = 3.0, 0.2, 0.04
"""A sheet lies no more crookedly on a scanner's glass. The search's last step is under a pixel
over the copy's side."""
MARGIN, BESIDE = 0.03, 7
"""The least share of the picture that is margin, and so many of the mask's pixels round it. The
map's own streets and grid may well be slanted."""
MOST_POINTS, SHARPER = 12_000, 1.3
"""So many points of edges must line up so many times as well as they do unturned: both those
across and those down, as a row of markers along a road slants only one way."""


@dataclass(frozen=True, eq=False)
class Skew:
    tilt: float
    """Radians clockwise."""
    straightening: Floats
    """The affine matrix that undoes it."""

    @classmethod
    def of(cls, image: Rgb, is_margin: Mask) -> Self | None:
        if is_margin.mean() < MARGIN:
            return None
        small, _ = reduced(image, SEEN_SIDE)
        grey = cv2.cvtColor(small, cv2.COLOR_RGB2GRAY)
        near = cv2.dilate(is_margin.view(np.uint8), square(BESIDE))
        near = cv2.resize(near, grey.shape[::-1], interpolation=cv2.INTER_NEAREST)
        across, down = _edges(grey, near), _edges(cv2.transpose(grey), cv2.transpose(near))

        def sharpness(degrees: float) -> Floats:
            slope = np.tan(np.radians(degrees))
            return np.array([_gathered(across, slope), _gathered(down, -slope)])

        def sharpest(angles: Floats) -> float:
            return float(max(angles, key=lambda degrees: sharpness(degrees).sum()))

        rough = sharpest(np.arange(-MOST_DEGREES, MOST_DEGREES, ROUGH) + ROUGH)
        degrees = sharpest(rough + np.arange(-ROUGH, ROUGH, FINE))
        if (sharpness(degrees) <= SHARPER * sharpness(0)).any():
            return None
        middle = image.shape[1] / 2, len(image) / 2
        return cls(
            float(np.radians(degrees)), np.asarray(cv2.getRotationMatrix2D(middle, degrees, 1))
        )

    def straightened(self, image: Rgb) -> Rgb:
        size, border = image.shape[1::-1], cv2.BORDER_REPLICATE
        return np.asarray(cv2.warpAffine(image, self.straightening, size, borderMode=border))

    def as_scanned(self, rect: Rect) -> Rect:
        """A rectangle of the straightened picture, where its middle lies on the scan."""
        x, y = cv2.invertAffineTransform(self.straightening) @ (*rect.centre, 1)
        return rect._replace(x=round(x - rect.width / 2), y=round(y - rect.height / 2))


def _edges(grey: Array, counts: Array) -> Floats:
    """The row, column and weight of some points on edges that run across."""
    rows, cols = np.nonzero((cv2.absdiff(grey[2:], grey[:-2]) > STEP) & (counts[1:-1] > 0))
    step = len(rows) // MOST_POINTS + 1
    return np.array([rows, cols, np.full(len(rows), step)], float)[:, ::step].copy()


def _gathered(edges: Floats, slope: float) -> float:
    """How well they keep to a few lines of this slope."""
    rows, cols, weights = edges
    lines = np.bincount((rows - slope * cols + SEEN_SIDE + 0.5).astype(int), weights)
    return float(np.sum(np.diff(lines) ** 2))
