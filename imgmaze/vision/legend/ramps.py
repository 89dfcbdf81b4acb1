"""Find strips of steadily changing colour, smooth or in steps, which may be colour bars."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Mask, Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import chroma, distance, to_lab
from imgmaze.vision.legend.inks import gaps_from
from imgmaze.vision.networks import reduced
from imgmaze.vision.pieces import closed, runs_of

SEEN_SIDE = 1600
"""Bars are looked for in a copy of at most this size."""
EVEN = (7, 12, 12)
"""By which a bar's Y, Cr and Cb may change across it. JPEG blurs the last two into its sides."""
SHORTEST, THINNEST, THICKEST = 60, 3, 0.12
"""In pixels of that copy, but for the last, which is a share of its longer side."""
LEAST_TRAVEL, MOST_DETOUR = 35, 3.5
"""Its colour goes so many CIELAB units from where it starts, by a way at most this much longer."""
NEUTRAL = np.array([0.0, 120, 120]), np.array([255.0, 136, 136])
"""The Y, Cr and Cb of paper and lettering lie between these."""
SIDE = 24
"""Levels by which a bar differs from its outline or its ground."""
UNBROKEN, TICK = 0.9, 4
"""The share of a bar that ticks and seams leave, and their pixels. Buttons have wider gaps."""
BOLDEST = 30
"""The chroma that some part of it has, and a strip of a photograph lacks."""
LEAP = 4
"""Times the usual step from one stop to the next."""
LETTERED, RULE, LONGER = 10, 6, 1.2
"""Pixels: the least thickness of a bar with labels on it, and the widest line between its cells.
It is so many times as long as the part that they leave."""
PLAIN_BAR, FAR = (18, 150), 50
"""An unmistakable bar is so many times as long as thick, and so many pixels. Its ends are so many
CIELAB units apart."""
EVEN_PACE = 2.6
"""Its steps are of one length, or else its colour never changes so many times faster than usual."""
STOPS = 16


class Ramp(NamedTuple):
    box: Rect
    upright: bool
    colours: Floats
    """At even stops, from the left or the top."""

    @property
    def usual_way(self) -> int:
        """Along its colours, 1 or -1: a bar counts up, or to the right."""
        return -1 if self.upright else 1

    @property
    def is_unmistakable(self) -> bool:
        """Whether it is a bar by its looks alone, as no chain of dots or row of cells is."""
        thick, long = sorted(self.box[2:])
        steps = distance(self.colours[1:], self.colours[:-1])
        leaps = np.flatnonzero(steps > LEAST_TRAVEL / 3)
        lengths = np.diff([-1, *leaps, len(steps)])
        is_stepped = len(leaps) > 2 and lengths.min() > 1 and np.ptp(lengths) <= 1
        is_gradual = is_stepped or steps.max() < EVEN_PACE * np.median(steps)
        ends = distance(self.colours[0], self.colours[-1])
        return bool(long > max(PLAIN_BAR[0] * thick, PLAIN_BAR[1]) and is_gradual and ends > FAR)


def find_ramps(image: Rgb) -> list[Ramp]:
    """The largest first."""
    small, scale = reduced(image, SEEN_SIDE)
    ramps = []
    for upright in (False, True):
        for strip, colours in _strips(np.asarray(cv2.transpose(small)) if upright else small):
            x, y, long, thick = strip.scaled(1 / scale)
            box = Rect(y, x, thick, long) if upright else Rect(x, y, long, thick)
            ramps.append(Ramp(box, upright, colours))
    return sorted(ramps, key=lambda ramp: -ramp.box.area)


def _strips(image: Rgb) -> Iterator[tuple[Rect, Floats]]:
    """Level strips whose colour is even across them and moves steadily along them."""
    if min(image.shape[:2]) < SHORTEST:
        return
    smooth = cv2.blur(cv2.cvtColor(image, cv2.COLOR_RGB2YCrCb), (9, 1))  # JPEG's ripples run along.
    even = cv2.inRange(cv2.absdiff(smooth[1:], smooth[:-1]), np.zeros(3), np.array(EVEN, float))

    def opened(mask: cv2.typing.MatLike, height: int, width: int) -> Bytes:
        kernel = np.ones((height | 1, width | 1), np.uint8)
        return np.asarray(cv2.morphologyEx(mask, cv2.MORPH_OPEN, kernel), np.uint8)

    thickest = round(THICKEST * max(image.shape))
    # Only long edges count as its sides, or it would run on into flat ground at its ends.
    between = ~opened(~opened(even, 1, THINNEST), 1, SHORTEST // 3)
    bounded = cv2.subtract(even, opened(between, thickest, 1))
    bounded = cv2.morphologyEx(opened(bounded, THINNEST, 1), cv2.MORPH_CLOSE, np.ones((1, 3)))
    long = opened(bounded, THINNEST, SHORTEST)
    coloured = cv2.subtract(long, cv2.inRange(smooth[1:], *NEUTRAL))
    for outline in cv2.findContours(long, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
        box = Rect(*cv2.boundingRect(outline))
        counts = np.count_nonzero(coloured[box.slices], axis=1)
        if counts.max() < SHORTEST / 2:
            continue
        fullest = np.flatnonzero(counts > 0.9 * counts.max())
        row, cols = box.y + int(fullest[len(fullest) // 2]), box.slices[1]
        if np.ptp(image[row, cols].T.copy(), axis=1).max() < LEAST_TRAVEL:
            continue
        for own in (cols, *_between_words(image[row], cols)):
            bar = _between_sides(image[:, own], row, coloured[row, own] > 0, thickest)
            if bar.width > max(2.5 * bar.height, SHORTEST / 2):
                bar = bar._replace(x=own.start + bar.x)
                if _is_steady(stops := _stops(_without_gaps(image, bar, row))):
                    yield _to_its_ends(image, bar) or (bar, _without_ground(stops))
                    break


def _between_words(row: Rgb, cols: slice) -> list[slice]:
    """A short bar's strip runs on over the paper into "Less" and "More" at its ends."""
    runs = _runs_across(np.ptp(row[cols], axis=1) > 2 * SIDE, TICK)
    is_inner = len(runs) == 1 and SHORTEST < np.ptp(runs[0]) < cols.stop - cols.start - TICK
    return [slice(cols.start + runs[0][0], cols.start + runs[0][1])] if is_inner else []


def _to_its_ends(image: Rgb, part: Rect) -> tuple[Rect, Floats] | None:
    """The whole of a bar that is ruled, lettered or blurred, if this is only a part of it."""
    if part.y < 3 or part.bottom + 3 > len(image):
        return None
    inset = 1 if part.height >= LETTERED else (part.height - 1) // 2
    row = image[part.y + inset]
    top, bottom = (own.T.astype(np.float32) for own in (row, image[part.bottom - 1 - inset]))
    is_bar = (gaps_from(row, bottom) < 2 * SIDE) & (np.ptp(top, axis=0) > SIDE)
    for beyond in (image[part.y - 3 : part.y], image[part.bottom : part.bottom + 3]):
        is_bar &= (gaps_from(beyond, top) > SIDE).any(axis=0)
    is_bar[part.x : part.right] |= part.height < LETTERED
    for left, right in _runs_across(is_bar, RULE):
        if left < part.centre[0] < right and right - left > LONGER * part.width:
            stops = _stops(row[left:right][is_bar[left:right]])
            return (part._replace(x=left, width=right - left), stops) if _is_steady(stops) else None
    return None


def _runs_across(row: Mask, gap: int) -> list[list[int]]:
    """The runs of true values, which gaps of up to so many pixels do not part."""
    joined = cv2.morphologyEx(row[None].view(np.uint8), cv2.MORPH_CLOSE, np.ones((1, gap + 1)))
    return runs_of(joined[0] > 0)


def _without_gaps(image: Rgb, bar: Rect, row: int) -> Rgb:
    """Along its row, but for the paper that shows between a list's swatches."""
    own, above = (image[at, bar.x + 2 : bar.right - 2] for at in (row, max(bar.y - 2, 0)))
    if np.ptp(above, axis=0).max() > SIDE:  # It lies on the map.
        return own
    is_paint = gaps_from(own, above.T * 1.0) > SIDE
    return own[is_paint | ~closed(is_paint[None], 2 * TICK + 1)[0]]


def _stops(pixels: Rgb) -> Floats:
    """The median of each of so many even stretches."""
    colours = to_lab(pixels)
    each = -(-len(colours) // STOPS)
    even = colours[np.arange(STOPS * each) * len(colours) // (STOPS * each)]
    return np.median(even.reshape(STOPS, each, 3), axis=1)


def _between_sides(image: Rgb, row: int, coloured: Mask, thickest: int) -> Rect:
    """The longest stretch of a row that has the same two sides. Paper at its ends has others."""
    sides, is_bar = [], np.ones(len(coloured), bool)
    sample = np.flatnonzero(coloured)[:: np.count_nonzero(coloured) // STOPS + 1]
    if not len(sample):
        return Rect(0, 0, 0, 0)
    middle = image[row].T.astype(np.float32)
    for way in (-1, 1):
        rows = image[row::way][:thickest]
        differs = (gaps_from(rows[:, sample], middle[:, sample]) > SIDE).mean(axis=1) > 0.5
        if not differs.any():
            return Rect(0, 0, 0, 0)
        side = int(differs.argmax())
        sides.append(row + way * side)
        is_bar &= (gaps_from(rows[side : side + 3], middle) > SIDE / 2).any(axis=0)
    if sides[1] - sides[0] > 2 * THINNEST and coloured.sum() > PLAIN_BAR[1]:
        # A long one may lie on the map, which is not the same from side to side.
        insets = 2, max((sides[1] - sides[0]) // 4, 2)  # It may be lettered, or lie askew.
        gaps = [gaps_from(image[sides[0] + by], image[sides[1] - by].T * 1.0) for by in insets]
        is_bar &= np.minimum(*gaps) < SIDE
    runs = [run for run in _runs_across(is_bar, TICK) if is_bar[slice(*run)].mean() > UNBROKEN]
    left, right = max(runs, key=lambda run: run[1] - run[0], default=(0, 0))
    return Rect.between(left, sides[0] + 1, right, sides[1])


def _without_ground(stops: Floats) -> Floats:
    """A strip may run on into the map at an end, which shows as a leap to a pale, dull colour."""
    steps = distance(stops[1:], stops[:-1])
    for end, inner in ((0, 1), (-1, -2)):
        is_leap = steps[end] > max(LEAP * np.median(steps), LEAST_TRAVEL / 2)
        if is_leap and stops[end, 0] > 50 and chroma(stops[end]) < BOLDEST:
            stops[end] = stops[inner]
    return stops


def _is_steady(stops: Floats) -> bool:
    travel, steps = distance(stops, stops[0]).max(), distance(stops[1:], stops[:-1])
    keeps_changing = (distance(stops[6::4], stops[2:-2:4]) > 4).sum() >= 2
    is_bold = np.median(chroma(stops)) > 10 and chroma(stops).max() > BOLDEST
    is_direct = steps.sum() < MOST_DETOUR * travel
    return bool(travel > LEAST_TRAVEL and is_direct and keeps_changing and is_bold)
