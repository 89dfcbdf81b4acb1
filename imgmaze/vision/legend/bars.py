"""Find colour bars with labelled ends, smooth or in steps."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Rgb
from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine
from imgmaze.vision.colour.lab import chroma, distance, to_lab
from imgmaze.vision.legend.keys import Item, Key
from imgmaze.vision.legend.meaning import Level, is_graded_in_words, meaning, scale_value
from imgmaze.vision.legend.swatches import Swatch, split_at_gaps
from imgmaze.vision.networks import resized
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.text import TextReader

SEEN_SIDE = 1600
"""Bars are looked for in a copy of at most this size."""
EVEN = 7
"""Levels by which a bar's colour may change across it, through JPEG."""
SHORTEST, THINNEST, THICKEST = 60, 3, 0.07
"""In pixels of that copy, but for the last, which is a share of its longer side."""
LEAST_TRAVEL, MOST_DETOUR = 35, 3.5
"""Its colour goes so many CIELAB units from where it starts, by a way at most this much longer."""
OVERRUN = 0.09
"""A jump of colour within this share of an end is the bar's own end, as no step is so short."""
BOLDEST = 30
"""The chroma that some part of it has, and a strip of a photograph lacks."""
SURE = 0.8
"""The least confidence of a label. A ring or a stroke is easily read as 0 or 1."""
LABELLED = 0.2
"""The least share of a bar between its outer labels. The text finder often overlooks a lone 0."""
QUARTERS, SHADES = ("lowest", "second", "third", "highest"), 4
"""A bar's stretches, each of which keeps so many of its colours."""
_DEGREES = re.compile(r"\d[°'\"]")
_WHITE = np.full(3, 255.0)


class Ramp(NamedTuple):
    """A strip of steadily changing colour, which is a colour bar if it has labels."""

    box: Rect
    upright: bool
    colours: Floats


def find_ramps(image: Rgb) -> list[Ramp]:
    scale = min(SEEN_SIDE / max(image.shape[:2]), 1)
    small = resized(image, image.shape[1] * scale, len(image) * scale)
    ramps = []
    for upright in (False, True):
        for strip, colours in _strips(np.asarray(cv2.transpose(small)) if upright else small):
            x, y, long, thick = strip.scaled(1 / scale)
            box = Rect(y, x, thick, long) if upright else Rect(x, y, long, thick)
            ramps.append(Ramp(box, upright, colours))
    return ramps


def find_bars(
    ramps: Sequence[Ramp], boxes: Sequence[Rect], text: TextReader, work: Paintwork
) -> Iterator[Key]:
    for bar, upright, colours in ramps:
        near = [b for b in boxes if b.meets(bar.grown(2 * min(b[2:]) + min(bar[2:]) / 2))]
        near = [b for b in near if not bar.contains(*b.centre)]
        if not (upright or text.printed):
            near = [part for box in near for part in split_at_gaps(box, work)]
        yield from _labelled(bar, upright, colours, text.read(near))


def _strips(image: Rgb) -> Iterator[tuple[Rect, Floats]]:
    """Level strips whose colour is even across them and moves steadily along them."""
    if min(image.shape[:2]) < SHORTEST:
        return
    smooth = cv2.blur(image, (5, 1))  # JPEG's ripples run along it.
    even = cv2.inRange(cv2.absdiff(smooth[1:], smooth[:-1]), np.zeros(3), np.full(3, EVEN, float))

    def opened(mask: cv2.typing.MatLike, height: int, width: int) -> Bytes:
        kernel = np.ones((height | 1, width | 1), np.uint8)
        return np.asarray(cv2.morphologyEx(mask, cv2.MORPH_OPEN, kernel), np.uint8)

    # Only long edges count as its sides, or it would run on into flat ground at its ends.
    between = ~opened(~opened(even, 1, THINNEST), 1, SHORTEST // 3)
    bounded = cv2.subtract(even, opened(between, round(THICKEST * max(image.shape)), 1))
    bounded = cv2.morphologyEx(opened(bounded, THINNEST, 1), cv2.MORPH_CLOSE, np.ones((1, 3)))
    long = opened(bounded, THINNEST, SHORTEST)
    for outline in cv2.findContours(long, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y, width, height = box = Rect(*cv2.boundingRect(outline))
        if width < max(2.5 * height, SHORTEST / 2) or long[box.slices].mean() < 0.6 * 255:
            continue
        colours = to_lab(image[y + height // 2, x + 2 : x + width - 2])
        if distance(colours, colours[0]).max() < LEAST_TRAVEL:
            continue
        before, after = _overrun(colours), _overrun(colours[::-1])
        colours = colours[before : len(colours) - after]
        x, width = x + before, width - before - after
        stops = np.array([np.median(part, axis=0) for part in np.array_split(colours, 16)])
        travel, steps = distance(stops, stops[0]).max(), distance(stops[1:], stops[:-1])
        steady = (
            steps.sum() < MOST_DETOUR * travel
            and (distance(stops[6::4], stops[2:-2:4]) > 4).sum() >= 2
        )
        if (
            travel > LEAST_TRAVEL
            and steady
            and np.median(chroma(stops)) > 10
            and chroma(stops).max() > BOLDEST
        ):
            yield Rect(x, y, width, height + 1), stops


def _overrun(colours: Floats) -> int:
    """How much of a strip's start is flat ground that its bar stands on."""
    start = colours[: round(OVERRUN * len(colours)) + 2]
    return int(np.flatnonzero(distance(start[2:], start[:-2]) > LEAST_TRAVEL).max(initial=-2)) + 2


def _gap(bar: Rect, label: Rect, upright: bool) -> int:
    if upright:
        return max(label.x - bar.right, bar.x - label.right)
    return max(label.y - bar.bottom, bar.y - label.bottom)


def _labelled(bar: Rect, upright: bool, colours: Floats, lines: list[TextLine]) -> Iterator[Key]:
    start, length = (bar.y, bar.height) if upright else (bar.x, bar.width)
    marks, title = [], []
    for line in lines:
        level, letters = meaning(line.words), sum(map(str.isalpha, line.words))
        value = scale_value(line.words) if letters < 4 and not _DEGREES.search(line.words) else None
        if (
            isinstance(level, Level)
            and is_graded_in_words(line.words)
            and len(line.words.split()) < 4
        ):
            value = float(level)
        if value is not None and line.confidence > SURE:
            marks.append(((line.box.centre[upright] - start) / length, value, line))
        elif letters > 3:
            title.append(line.words)
    # A bar's labels stand in one line, unlike the heights and road numbers on the map beside it.
    nearest = min((_gap(bar, mark[2].box, upright) for mark in marks), default=0)
    marks = [m for m in marks if _gap(bar, m[2].box, upright) < nearest + min(m[2].box[2:])]
    marks.sort(key=lambda mark: mark[0])
    if len(marks) < 2 or marks[-1][0] - marks[0][0] < LABELLED:
        return
    rising = sum(np.sign(b[1] - a[1]) for i, a in enumerate(marks) for b in marks[i + 1 :])
    # Numbers that merely lie near, such as a frame's, do not count steadily from end to end.
    pairs, is_inside = len(marks) * (len(marks) - 1) / 2, -0.25 < marks[0][0] < marks[-1][0] < 1.25
    if abs(rising) < 0.6 * pairs or not is_inside:
        return
    box = Rect.around([bar, *(mark[2].box for mark in marks)])
    if len(marks) > 2 and all(isinstance(meaning(mark[2].words), Level) for mark in marks):
        # Steps that are each named are a list like any other.
        shown = [colours[int(np.clip(at, 0, 0.99) * len(colours))] for at, _, _ in marks]
        named = zip(marks, shown, strict=True)
        steps = [
            Item(line.words, line.box, Swatch(bar, colour, _WHITE, True, False))
            for (_, _, line), colour in named
        ]
        yield Key(steps, "\n".join(title), box)
        return
    way = 1 if rising > 0 else -1
    ends = " to ".join(mark[2].words for mark in (marks[0], marks[-1])[::way])
    items = []
    for at, quarter in enumerate(QUARTERS):
        shades = colours[::way][at * SHADES : (at + 1) * SHADES]
        step = round((at if way > 0 else len(QUARTERS) - 1 - at) * length / len(QUARTERS))
        part = bar._replace(y=bar.y + step, height=length // len(QUARTERS))
        if not upright:
            part = bar._replace(x=bar.x + step, width=length // len(QUARTERS))
        swatch = Swatch(part, shades[SHADES // 2], _WHITE, True, False)
        items.append(Item(f"{ends}: {quarter} quarter", part, swatch, tuple(shades)))
    yield Key(items, "\n".join(title), box, is_bar=True)
