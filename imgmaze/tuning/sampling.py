"""The eyedropper: the colour that a person meant by pointing at a pixel."""

from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Floats, Mask, Rgb
from imgmaze.core.colours import hex_colour
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import chroma, distance, from_hex, to_hex, to_lab
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.dots.measuring.blobs import Blobs, find_blobs
from imgmaze.vision.symbols.dots.measuring.family import neatness
from imgmaze.vision.symbols.paintwork import PAINTED, SURE_CENTRE, Paintwork
from imgmaze.vision.symbols.samples import colours_at

WINDOW = 96
"""Pixels each way that are looked at: room for the largest marker and the ground round it."""
SLACK, SLACK_SHARE = 2.5, 0.3
"""How far past a fill's edge a click may land, in pixels and radii: an outline, and a fringe."""
LEAST_NEATNESS, FLAWLESS = 0.1, 0.6
"""A blob needs the first to be a marker, and the second if it has the colour of the ground."""
PLAIN, SAME_PAINT = 6.0, 15.0
"""CIELAB units within which pixels are one flat colour, and two readings of a fill agree."""
VIVID, GROUND_SHARE = 38.0, 0.15
"""Ground has less chroma than this, and fills at least this share of the surroundings."""
WIDEST_HOLE = 16
"""Pixels from a click inside a hollow symbol to its outline."""
AS_BOLD = 0.8
"""A fill has this share of the chroma of the paint round it. The hole of an icon has less."""


@dataclass(frozen=True)
class Sample:
    colour: str
    """As "#rrggbb"."""
    diameter: float | None
    """Of the lone filled marker that it came from, if it did."""
    is_ground: bool = False
    """Whether it is a muted colour that fills the surroundings, so that the click likely missed."""


def sample_colour(sheet: Sheet, x: float, y: float) -> Sample:
    """The paint of the symbol at or just beside a position, or else the colour that is there.

    The network knows symbols of every shape. A lone filled marker is measured too, as people
    point at just those that the network missed.
    """
    if not sheet.whole.contains(x, y):
        raise ImgmazeError(
            f"The pixel {x:g},{y:g} lies outside the image, which is "
            f"{sheet.whole.width}x{sheet.whole.height}: give X from the left and Y from the top."
        )
    rows, cols = Rect(int(x) - WINDOW, int(y) - WINDOW, 2 * WINDOW, 2 * WINDOW).slices
    spot = _Spot(np.ascontiguousarray(sheet.image[rows, cols]), x - cols.start, y - rows.start)
    marker, paint = spot.marker(), _symbol_paint(sheet.paintwork(), x, y)
    if marker is not None and (paint is None or spot.prefers(marker, paint)):
        return Sample(spot.fill(marker), round(2 * float(marker.radius[0]), 1))
    return spot.plain() if paint is None else Sample(spot.purest(paint), None)


def _symbol_paint(work: Paintwork, x: float, y: float) -> Floats | None:
    """Of the marker whose body or pin is under the position, or else of the nearest paint."""
    x, y = x * work.scale, y * work.scale
    centres = work.centres[work.centres.score > SURE_CENTRE]
    spine = np.clip(y, centres.y, centres.y + np.maximum(centres.drop, 0) * centres.width)
    past = np.hypot(centres.x - x, spine - y) - centres.width / 2
    if len(past) and past.min() < SLACK:
        marker = centres[past.argmin(keepdims=True)]
        return colours_at(work, marker.x, marker.y, marker.width)[0]
    near = (
        Rect(int(x), int(y), 1, 1).grown(WIDEST_HOLE if _is_enclosed(work, x, y) else SLACK).slices
    )
    rows, cols = np.nonzero(work.paint[near] > PAINTED)
    if not len(rows):
        return None
    xs, ys = cols + near[1].start + 0.5, rows + near[0].start + 0.5
    gaps = np.hypot(xs - x, ys - y)
    # The nearest pixels are a blurred edge, so the boldest a little further in is taken.
    boldness = np.ptp(work.image[near][rows, cols], axis=1) * (gaps < gaps.min() + SLACK)
    nearest = (boldness - gaps).argmax(keepdims=True)
    return colours_at(work, xs[nearest], ys[nearest], np.array([4 * SLACK]))[0]


def _is_enclosed(work: Paintwork, x: float, y: float) -> bool:
    """Whether paint lies close by on all four sides, as inside an outline."""
    row, col = min(int(y), len(work.paint) - 1), min(int(x), work.paint.shape[1] - 1)
    across, down = work.paint[row], work.paint[:, col]
    rays = across[col::-1], across[col:], down[row::-1], down[row:]
    return all(ray[:WIDEST_HOLE].max() > PAINTED for ray in rays)


class _Spot:
    """The surroundings of a click."""

    def __init__(self, pixels: Rgb, x: float, y: float) -> None:
        self.pixels, self.lab = pixels, to_lab(pixels)
        self.row, self.col = int(y), int(x)
        self.x, self.y = self.col + 0.5, self.row + 0.5

    def marker(self) -> Blobs | None:
        """The one blob, under or beside the click, that is most like a marker."""
        height, width = self.pixels.shape[:2]
        if min(height, width) < 4:
            return None
        blobs = find_blobs(self.pixels, Rect(0, 0, width, height))
        past = np.hypot(blobs.x - self.x, blobs.y - self.y) - blobs.radius
        past = np.maximum(past, 0) / (SLACK + SLACK_SHARE * blobs.radius)
        neat = neatness(blobs)
        merit = neat * np.sqrt(blobs.contrast + chroma(blobs.colour)) * (1.2 - past)
        for at in np.argsort(-merit):
            if past[at] < 1 and neat[at] > (
                FLAWLESS if self._is_ground(blobs.colour[at]) else LEAST_NEATNESS
            ):
                return blobs[np.array([at])]
        return None

    def prefers(self, marker: Blobs, paint: Floats) -> bool:
        """Whether the click is on this marker rather than on other paint that touches it."""
        fill = from_hex([self.fill(marker)])[0]
        inside = np.hypot(marker.x - self.x, marker.y - self.y)[0] < marker.radius[0]
        is_bold = chroma(fill) > AS_BOLD * chroma(paint)
        return bool(distance(fill, paint) < SAME_PAINT or (inside and is_bold))

    def fill(self, marker: Blobs) -> str:
        gaps = self._gaps_from(marker.x[0], marker.y[0])
        return self._median(gaps <= max(0.45 * marker.radius[0], gaps.min() + 0.01))

    def purest(self, paint: Floats) -> str:
        """The network's colour is a mean, which blurred edges pull off the paint itself."""
        alike = distance(self.lab, paint) < PLAIN
        near = (distance(self.lab, paint) < 2 * SAME_PAINT) & (chroma(self.lab) > chroma(paint))
        inks, counts = np.unique(self.pixels[near], axis=0, return_counts=True)
        if len(counts) and counts.max() > alike.sum() / 2:
            return hex_colour(inks[counts.argmax()])
        return self._median(alike) if alike.any() else to_hex(paint)

    def plain(self) -> Sample:
        """The boldest colour within reach if that is vivid, or else the one under the click."""
        near = self._gaps_from(self.x, self.y) <= SLACK
        colour = self.lab[near][chroma(self.lab[near]).argmax()]
        if chroma(colour) < VIVID:
            colour = self.lab[self.row, self.col]
        alike = near & (distance(self.lab, colour) < PLAIN)
        return Sample(self._median(alike), None, self._is_ground(colour))

    def _median(self, which: Mask) -> str:
        return hex_colour(np.median(self.pixels[which], axis=0))

    def _is_ground(self, colour: Floats) -> bool:
        share = (distance(self.lab, colour) < PLAIN).mean()
        return bool(chroma(colour) < VIVID and share > GROUND_SHARE)

    def _gaps_from(self, x: float, y: float) -> Floats:
        rows, cols = np.ogrid[: self.pixels.shape[0], : self.pixels.shape[1]]
        return np.hypot(cols + 0.5 - x, rows + 0.5 - y)
