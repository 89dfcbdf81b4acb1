"""The eyedropper: the colour that a person meant by pointing at a pixel."""

from dataclasses import dataclass

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Mask, Rgb
from imgmaze.core.colours import hex_colour
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect
from imgmaze.vision.dots.blobs import Blobs, find_blobs
from imgmaze.vision.dots.family import neatness
from imgmaze.vision.dots.icon_family import INK_CHROMA
from imgmaze.vision.lab import chroma, distance, hue, to_lab

WINDOW = 96
"""Pixels each way that are looked at: room for the largest marker and the ground round it."""
SLACK, SLACK_SHARE = 2.5, 0.3
"""How far past a fill's edge a click may land, in pixels and radii: an outline, and a fringe."""
LEAST_NEATNESS = 0.1
HOLE_REACH = 14
"""Pixels from the middle of a hollow icon to its ink."""
SAME_INK_HUES = 14
"""Degrees. A stroke's blurred edge keeps the hue of its middle."""
PLAIN = 6.0
"""CIELAB units within which pixels are one flat colour."""


@dataclass(frozen=True)
class Sample:
    colour: str
    """As "#rrggbb"."""
    diameter: float | None
    """Of the lone filled marker that it came from, if it did."""
    is_ground: bool = False
    """Whether it is a muted colour that fills the surroundings, so that the click likely missed."""


def sample_colour(image: Rgb, x: float, y: float) -> Sample:
    """The fill of the marker at or just beside a position, or else the colour that is there.

    A click on a marker's outline or fringe, or in the hole of a hollow icon, gives its paint.
    """
    height, width = image.shape[:2]
    if not (0 <= x < width and 0 <= y < height):
        raise ImgmazeError(
            f"The pixel {x:g},{y:g} lies outside the image, which is {width}x{height}: "
            "give X from the left and Y from the top."
        )
    rows, cols = Rect(int(x) - WINDOW, int(y) - WINDOW, 2 * WINDOW, 2 * WINDOW).slices
    spot = _Spot(np.ascontiguousarray(image[rows, cols]), x - cols.start, y - rows.start)
    marker, ink = spot.marker(), spot.ink()
    if marker is not None and (ink is None or spot.prefers(marker, ink)):
        return Sample(spot.fill(marker), round(2 * float(marker.radius[0]), 1))
    if ink is not None:
        return Sample(spot.median(ink), None)
    colour = spot.lab[spot.row, spot.col]
    alike = distance(spot.lab, colour) < PLAIN
    return Sample(spot.median(alike & (spot.gaps < 3)), None, spot.is_ground(colour))


class _Spot:
    """The surroundings of a click."""

    def __init__(self, pixels: Rgb, x: float, y: float) -> None:
        self.pixels, self.lab = pixels, to_lab(pixels)
        self.row, self.col = int(y), int(x)
        self.x, self.y = self.col + 0.5, self.row + 0.5
        self.gaps = self._gaps_from(self.x, self.y)

    def marker(self) -> Blobs | None:
        """The one blob, under or beside the click, that is most like a marker."""
        height, width = self.pixels.shape[:2]
        if min(height, width) < 4:
            return None
        blobs = find_blobs(self.pixels, Rect(0, 0, width, height))
        past = np.hypot(blobs.x - self.x, blobs.y - self.y) - blobs.radius
        past = np.maximum(past, 0) / (SLACK + SLACK_SHARE * blobs.radius)
        merit = neatness(blobs) * np.sqrt(blobs.contrast + chroma(blobs.colour)) * (1.2 - past)
        for at in np.argsort(-merit):
            blob = blobs[np.array([at])]
            if past[at] < 1 and neatness(blob)[0] > LEAST_NEATNESS and not self._is_gap(blob):
                return blob
        return None

    def ink(self) -> Mask | None:
        """The boldest pixels of the vivid paint under the click, beside it or round it."""
        strength = chroma(self.lab)
        vivid = strength > INK_CHROMA
        reach = HOLE_REACH if self._is_ringed(vivid) else SLACK
        near = vivid & (self.gaps <= reach)
        if not near.any():
            return None
        nearest = near & (self.gaps <= self.gaps[near].min() + 0.5)
        seed = self.lab[nearest][strength[nearest].argmax()]
        own = vivid & (self.gaps <= self.gaps[near].min() + 3)
        own &= np.abs(hue(self.lab) - hue(seed)) < SAME_INK_HUES
        return own & (strength >= np.quantile(strength[own], 0.75))

    def prefers(self, marker: Blobs, ink: Mask) -> bool:
        """Whether the click is on this marker rather than on other paint that touches it."""
        colour, paint = marker.colour[0], np.median(self.lab[ink], axis=0)
        if abs(hue(colour) - hue(paint)) < SAME_INK_HUES and chroma(colour) > 0.8 * chroma(paint):
            return True
        inside = np.hypot(marker.x - self.x, marker.y - self.y) < marker.radius
        if chroma(colour) > INK_CHROMA:
            return bool(inside[0]) or not ink[self.gaps < 1.5].any()
        # A muted blob within vivid ink is an icon's hole, unless it is flawless.
        return bool(inside[0] and neatness(marker)[0] > 0.75 and not self._is_hole(marker))

    def fill(self, marker: Blobs) -> str:
        gaps = self._gaps_from(marker.x[0], marker.y[0])
        return self.median(gaps <= max(0.45 * marker.radius[0], gaps.min() + 0.01))

    def median(self, which: Mask) -> str:
        return hex_colour(np.median(self.pixels[which], axis=0))

    def is_ground(self, colour: Floats) -> bool:
        share = (distance(self.lab, colour) < PLAIN).mean()
        return bool(chroma(colour) < INK_CHROMA and share > 0.15)

    def _is_gap(self, blob: Blobs) -> bool:
        """The ground that shows between markers or streets is no marker, unless it is flawless."""
        return bool(neatness(blob)[0] < 0.6 and self.is_ground(blob.colour[0]))

    def _is_hole(self, blob: Blobs) -> bool:
        gaps, vivid = self._gaps_from(blob.x[0], blob.y[0]), chroma(self.lab) > INK_CHROMA
        past = gaps - blob.radius[0]
        beyond = vivid[(past > blob.radius[0] + 2) & (past < blob.radius[0] + 4)]
        return self._is_ringed(vivid) and bool(beyond.sum() < 0.7 * beyond.size)

    def _is_ringed(self, vivid: Mask) -> bool:
        """Whether vivid ink closes round the click."""
        if vivid[self.row, self.col]:
            return False
        ground = (~vivid).view(np.uint8)
        cv2.floodFill(ground, None, (self.col, self.row), (2,))
        return bool(self.gaps[ground == 2].max() < 2 * HOLE_REACH)

    def _gaps_from(self, x: float, y: float) -> Floats:
        rows, cols = np.ogrid[: self.pixels.shape[0], : self.pixels.shape[1]]
        return np.hypot(cols + 0.5 - x, rows + 0.5 - y)
