"""Mend water where something is drawn over it, and leave the bridges.

A gap is a straight span from water to water. Where lettering, a line or a marker fills it, the
water runs on underneath. Bridges are lettered and outlined too, so each gap is then searched for
a deck: a strip of one colour whose surroundings stay the same along its length.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from imgmaze.arrays import Array, Bytes, Floats, Ints, Mask
from imgmaze.vision.water_colour import Colour, bluish

_WIDEST_GAP = 36
"""Pixels: two lines of lettering with their halo."""
_LONGEST_GAP = 130
"""Pixels: a name written along a stream."""
_STREAM = np.ones((15, 15), np.uint8)
"""Water that this does not fit in is a stream."""
_HAIRLINE = 2.5
"""A span this short crosses one pixel, which is a graticule or a seam and never a bridge."""
_OPPOSITE = 0.94
"""The sine of half the angle at which a gap's middle sees its two shores, here 140 degrees."""
_HIDDEN = 0.85
"""The share of a span that ink must fill for the water to run on."""
_INK_CONTRAST = 85
"""Levels of brightness between lettering and the land."""
_HALO = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (9, 9))
_VIVID = 62
"""Chroma. Markers have more, and the colours of roads less."""

_REACH = 26
"""Pixels searched each way along a deck, enough to pass under its name."""
_HEADINGS = np.linspace(0, np.pi, 36, endpoint=False)
_FLANK = 4
"""Pixels to each side that must be calm. Lettering is nearer than this to the rim of its halo."""
_CALM = 42
"""The change of brightness over two pixels that a smoothed outline shows, and lettering exceeds."""
_DECK_TOLERANCE = 24
_BATCH = 2000


@dataclass(frozen=True, eq=False)
class Scene:
    """What is known of a picture before its gaps are judged. Masks are 0 or 255."""

    ycc: Bytes
    colour: Colour
    land_brightness: float
    water: Bytes
    markers: Bytes
    boxes: Bytes
    """Legends and ignored rectangles, which hide the map."""
    marker_size: float
    box_size: float


def mend(scene: Scene) -> Bytes:
    """The scene's water, continued under whatever hides it."""
    widest = _WIDEST_GAP + scene.marker_size
    spans, middles = _spans(scene.water, max(_LONGEST_GAP, widest, scene.box_size))
    lengths = np.hypot(*(spans[:, 1] - spans[:, 0]).T)
    short = lengths <= widest
    hidden = _is_hidden(scene, spans, short) | (lengths < _HAIRLINE)
    mended = cv2.morphologyEx(
        scene.water | _drawn(spans[hidden], scene.water.shape), cv2.MORPH_CLOSE, np.ones((2, 2))
    )
    mended = _drawn(spans[hidden], mended.shape) | scene.water | _pinholes(mended)
    # A bridge needs mending undone only where some of it was taken for hidden water.
    touched = cv2.dilate(mended & ~scene.water, _STREAM)[middles[:, 1], middles[:, 0]] > 0
    seeds = np.flatnonzero(short & touched & (lengths >= _HAIRLINE))
    seeds = seeds[np.unique(middles[seeds] // 4 @ (1, 1 << 20), return_index=True)[1]]
    finder = _DeckFinder(scene, _drawn(spans[short], mended.shape))
    for first in range(0, len(seeds), _BATCH):
        batch = seeds[first : first + _BATCH]
        decks = finder.decks(spans[batch].mean(axis=1), lengths[batch] - 1)
        mended &= ~_drawn(np.rint(decks), mended.shape, cv2.LINE_4)
    return mended


def _pinholes(closed: Array) -> Bytes:
    return cv2.medianBlur(closed, 3)


def _spans(water: Bytes, longest: float) -> tuple[Ints, Ints]:
    """Each gap's two ends, (n, 2, 2), and its middle, (n, 2), as x and y.

    A gap's middle is where the nearest water jumps from one side to the other.
    """
    distance, nearest = cv2.distanceTransformWithLabels(
        ~water, cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
    )
    shores = cv2.findNonZero(water).reshape(-1, 2)  # In the order of the labels.
    width = water.shape[1]
    close = (distance <= longest / 2).ravel()
    distance, nearest = distance.ravel(), nearest.ravel()
    # A ridge is no nearer to water than the pixels on both sides of it. Testing that is cheap.
    spans, middles = [], []
    for step in (1, width):
        rise = distance[step:] - distance[:-step]
        turns = (rise[:-step] > 0) & (rise[step:] <= 0) & close[step:-step]
        at = np.flatnonzero(turns) + step
        at = at[(at % width > 0) & (at % width < width - 1)]
        ends = shores[np.column_stack([nearest[at - step], nearest[at + step]]) - 1]
        length = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
        facing = length >= _OPPOSITE * (distance[at - step] + distance[at + step] + 1)
        facing &= length > 1.5
        spans.append(ends[facing])
        middles.append(np.column_stack([at[facing] % width, at[facing] // width]))
    return np.concatenate(spans), np.concatenate(middles)


def _is_hidden(scene: Scene, spans: Ints, short: Mask) -> Mask:
    """Whether each span is filled by things drawn over the map."""
    luma = cv2.extractChannel(scene.ycc, 0)
    land = scene.land_brightness
    ink = ~cv2.inRange(luma, np.array(land - _INK_CONTRAST), np.array(land + _INK_CONTRAST))
    cover = cv2.dilate(ink & ~scene.water, _HALO) | scene.markers | scene.boxes | scene.water
    along = np.linspace(0, 1, 22, dtype=np.float32)[1:-1, None]
    x, y = np.rint(spans[:, :1] + along * (spans[:, 1:] - spans[:, :1])).astype(int).T
    _, cr, cb = np.moveaxis(scene.ycc[y, x], -1, 0)
    covered = (cover[y, x] > 0) | bluish(cr, cb, scene.colour) | _is_vivid(cr, cb)
    # Two lakes with a crowd of markers between them are not one.
    broad = cv2.dilate(cv2.erode(scene.water, _STREAM), _STREAM, iterations=2)
    streams = ~broad[spans[..., 1], spans[..., 0]].any(axis=1)
    boxed = (scene.boxes[y, x] > 0).mean(axis=0) >= _HIDDEN
    return boxed | ((short | streams) & (covered.mean(axis=0) >= _HIDDEN))


def _is_vivid(cr: Array, cb: Array) -> Mask:
    return (cr - np.float32(128)) ** 2 + (cb - np.float32(128)) ** 2 > _VIVID**2


def _drawn(lines: Array, shape: tuple[int, ...], kind: int = cv2.LINE_8) -> Bytes:
    sheet = np.zeros(shape, np.uint8)
    if len(lines):
        cv2.polylines(sheet, list(lines.astype(np.int32)), False, 255, 1, kind)
    return sheet


class _DeckFinder:
    def __init__(self, scene: Scene, gaps: Bytes) -> None:
        self.scene = scene
        self.gaps = gaps & ~scene.water
        self.covered = scene.markers | scene.boxes
        self.luma = cv2.GaussianBlur(cv2.extractChannel(scene.ycc, 0), (3, 3), 0.7)

    def decks(self, seeds: Floats, widths: Floats) -> Floats:
        """The ends, (n, 2, 2), of the stretches of deck that pass through gaps' middles."""
        headings = self._headings(seeds)
        # Off its middle too, where a tram line or a name may run.
        aside = headings[:, ::-1] * (1, -1)
        wide = widths >= 6
        seeds = np.concatenate([seeds, *(seeds[wide] + side * aside[wide] for side in (-2, 2))])
        headings, widths = (np.concatenate([a, a[wide], a[wide]]) for a in (headings, widths))
        steps = np.arange(-_REACH, _REACH + 1)
        lines = seeds[:, None] + steps[:, None] * headings[:, None]
        dry = _joined_to_middle(_sample(self.scene.water, lines) == 0)
        is_deck = self._is_deck(lines, headings, widths, dry)
        first, last = dry.argmax(axis=1), len(steps) - 1 - dry[:, ::-1].argmax(axis=1)
        chosen = np.flatnonzero(is_deck)
        return np.stack([lines[chosen, first[chosen]], lines[chosen, last[chosen]]], axis=1)

    def _headings(self, seeds: Floats) -> Floats:
        """For each seed, the way that keeps out of the water and changes least."""
        ways = np.column_stack([np.cos(_HEADINGS), np.sin(_HEADINGS)]).astype(np.float32)
        steps = np.arange(-20, 21, 2, dtype=np.float32)
        rays = seeds.astype(np.float32)[:, None, None] + ways[:, None] * steps[:, None]
        change = np.abs(np.diff(_sample(self.luma, rays).astype(np.int16)))
        cost = np.minimum(change, _CALM).sum(axis=2)
        return ways[(cost + (_sample(self.scene.water, rays) // 4).sum(axis=2)).argmin(axis=1)]

    def _is_deck(self, lines: Floats, headings: Floats, widths: Floats, dry: Mask) -> Mask:
        aside = np.arange(-_FLANK, _FLANK + 1, 2)[:, None] * (headings[:, None, ::-1] * (1, -1))
        flanks = _sample(self.luma, lines[:, None] + aside[:, :, None], cv2.INTER_LINEAR)
        change = np.abs(flanks[..., 2:].astype(np.int16) - flanks[..., :-2]).max(axis=1)
        calm = np.pad(change <= _CALM, ((0, 0), (1, 1)))
        calm &= dry & (_sample(self.covered, lines) == 0)
        calm[:, 1:-1] &= calm[:, 2:] & calm[:, :-2]
        over_water = calm & (_sample(self.gaps, lines) > 0)
        colours = _sample(self.scene.ycc, lines).astype(np.int16)
        middle = np.where(over_water, np.abs(np.arange(-_REACH, _REACH + 1)), 99).argmin(axis=1)
        deck = colours[np.arange(len(lines)), middle]
        alike = np.abs(colours - deck[:, None]).max(axis=2) <= _DECK_TOLERANCE
        # Lines that mark borders and ferries are dark, blue or bright, so such a deck must be
        # wider than they are, and longer than a dash or a marker.
        luma, cr, cb = deck.T
        inky = np.abs(luma - self.scene.land_brightness) > _INK_CONTRAST
        inky |= bluish(cr, cb, self.scene.colour) | _is_vivid(cr, cb)
        return (
            (dry.sum(axis=1) > 1.5 * _REACH)
            & ((over_water & alike).sum(axis=1) >= 2)
            & ((calm & alike).sum(axis=1) >= np.where(inky, 20, 8))
            & (widths >= np.where(inky, 3.9, 1.9))
        )


def _joined_to_middle(flags: Mask) -> Mask:
    before = np.logical_and.accumulate(flags[:, _REACH::-1], axis=1)
    return np.hstack([before[:, :0:-1], np.logical_and.accumulate(flags[:, _REACH:], axis=1)])


def _sample(image: Array, points: Floats, how: int = cv2.INTER_NEAREST) -> Array:
    """An image's values at points whose last axis is x and y."""
    flat = points.reshape(len(points), -1, 2).astype(np.float32, copy=False)
    values = cv2.remap(image, flat, np.empty(0), how, borderMode=cv2.BORDER_REPLICATE)
    return values.reshape(*points.shape[:-1], *image.shape[2:])
