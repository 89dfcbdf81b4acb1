"""Find legends: evenly spaced swatches of different colours, each with a label, on plain ground.

The labels are what tell a legend from a row of real dots, so none is accepted without them.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from imgmaze.arrays import Bytes, Floats, Mask, Rgb
from imgmaze.columns import Columns
from imgmaze.grid import Rect
from imgmaze.vision.blobs import sample
from imgmaze.vision.lab import chroma, distance, to_lab

PLAIN = 24
"""RGB levels within which pixels are the legend's ground, through JPEG or a translucent box."""
INK = 60
"""RGB levels from the ground beyond which a pixel is lettering."""
DISTINCT = 9.0
"""CIELAB units between two swatches of one legend."""
MOST_INK_CHROMA = 30
"""Lettering is black, white or nearly so; markers are not."""


@dataclass(frozen=True, eq=False)
class Swatches(Columns):
    x: Floats
    y: Floats
    radius: Floats
    colour: Floats


@dataclass(frozen=True, eq=False)
class Legend:
    box: Rect
    colours: Floats


@dataclass(frozen=True)
class _Entry:
    index: int
    ground: tuple[int, ...]
    label: Rect


def find_legends(image: Rgb, swatches: Swatches) -> list[Legend]:
    swatches = swatches[_may_be_labelled(image, swatches)]
    entries = [
        entry for index in range(len(swatches)) if (entry := _read_entry(image, swatches, index))
    ]
    legends: list[Legend] = []
    for run in _runs(entries, swatches):
        own = swatches[np.array([entry.index for entry in run])]
        if not any(legend.box.contains(own.x, own.y).all() for legend in legends):
            legends.append(Legend(_box(image, run, own), own.colour))
    return legends


def _may_be_labelled(image: Rgb, swatches: Swatches) -> Mask:
    """A quick sieve: one plain colour on both sides, and something grey but unlike it further right."""
    x, y, radius = swatches.x[:, None], swatches.y[:, None], swatches.radius[:, None]
    beside = (1.45 * radius + 2) * [-1, 1, -1, 1]
    sides = sample(image, x + beside, y + radius * [-0.4, -0.4, 0.4, 0.4]).astype(np.int16)
    keep = (np.ptp(sides, axis=1).max(axis=1) < 1.5 * PLAIN) & (swatches.radius > 1.4)
    x, y, radius, ground = x[keep], y[keep], radius[keep], sides[keep, 1:2]
    along = np.linspace(0, 1, 96)
    right = sample(
        image,
        x + 1.5 * radius + 2 + along * _label_reach(radius) * 1.3,
        y + np.maximum(radius, 4) * np.resize([-0.45, 0, 0.45], 96),
    ).astype(np.int16)
    inked = np.abs(right - ground).max(axis=2) > INK
    keep[keep] = (inked & (np.ptp(right, axis=2) < INK)).sum(axis=1) >= 3
    return keep


def _label_reach(radius: Floats) -> Floats:
    """How far from a swatch's edge its label may begin."""
    return 36 + 5 * radius


def _unlike(patch: Rgb, ground: tuple[int, ...]) -> Bytes:
    gap = cv2.absdiff(patch, np.full_like(patch, ground))
    return np.maximum(np.maximum(gap[..., 0], gap[..., 1]), gap[..., 2])


def _read_entry(image: Rgb, swatches: Swatches, index: int) -> _Entry | None:
    """The label to the right of a swatch, if a clear gap and then lettering follow it."""
    x, y, radius = (float(column[index]) for column in (swatches.x, swatches.y, swatches.radius))
    half, reach = int(max(radius, 4)), int(_label_reach(swatches.radius[index]))
    left, top = int(x + 1.45 * radius + 2), max(int(y) - half, 0)
    strip = image[top : int(y) + half + 1, left : left + 8 * reach]
    if strip.shape[1] < 8:
        return None
    ground = tuple(int(level) for level in np.median(strip[:, :3].reshape(-1, 3), axis=0))
    unlike = _unlike(strip, ground)
    inked = (unlike > INK).any(axis=0)
    start = int(inked.argmax())
    if not 2 <= start <= reach or (unlike[:, : start - 1] > PLAIN).mean() > 0.08:
        return None
    columns = np.flatnonzero(inked)
    spaces = np.flatnonzero(np.diff(columns) > max(10, 2.2 * half))
    end = int(columns[spaces[0] if len(spaces) else -1]) + 1
    word = slice(start, min(end, start + 8 * half))
    ink = unlike[:, word] > INK
    strokes = int((ink[:, 1:] > ink[:, :-1]).sum(axis=1).max(initial=0))
    if strokes < 1 or not 0.08 < ink.mean() < 0.7:
        return None
    if np.median(chroma(to_lab(strip[:, word][ink]))) > MOST_INK_CHROMA:
        return None
    return _Entry(index, ground, Rect(left + start, top, end - start, len(strip)))


def _runs(entries: list[_Entry], swatches: Swatches) -> Iterator[list[_Entry]]:
    """Columns of entries, longest first, and then rows."""
    index = np.array([entry.index for entry in entries], int)
    x, y, radius = swatches.x[index], swatches.y[index], swatches.radius[index]
    gap = np.array([entry.label.x for entry in entries]) - x
    end = np.array([entry.label.x + entry.label.width for entry in entries])
    ground = np.array([entry.ground for entry in entries]).reshape(-1, 3)
    colour = swatches.colour[index]
    below: dict[int, list[int]] = defaultdict(list)
    beside: dict[int, list[int]] = defaultdict(list)
    for at in range(len(entries)):
        slack = 1.5 + 0.1 * radius[at]
        alike = (np.abs(np.log(radius / radius[at])) < 0.45) & (
            np.abs(gap - gap[at]) < 1.5 + 2 * slack
        )
        alike &= np.abs(ground - ground[at]).max(axis=1) < PLAIN
        alike &= distance(colour, colour[at]) > DISTINCT
        down, across = y - y[at], x - end[at]
        under = (
            (np.abs(x - x[at]) < slack) & (down > 1.8 * radius[at]) & (down < 40 + 7 * radius[at])
        )
        after = (np.abs(down) < slack) & (across > 0) & (across < 100 + 16 * radius[at])
        below[at] = sorted(np.flatnonzero(alike & under).tolist(), key=down.__getitem__)
        beside[at] = sorted(np.flatnonzero(alike & after).tolist(), key=across.__getitem__)
    for following in (below, beside):
        runs = [_follow(at, following) for at in range(len(entries)) if following[at]]
        for run in sorted(runs, key=len, reverse=True):
            if _is_legend([entries[at] for at in run], colour[run], y[run]):
                yield [entries[at] for at in run]


def _follow(first: int, following: dict[int, list[int]]) -> list[int]:
    run = [first]
    while following[run[-1]]:
        run.append(following[run[-1]][0])
    return run


def _is_legend(run: list[_Entry], colours: Floats, y: Floats) -> bool:
    if np.triu(distance(colours[:, None], colours) < DISTINCT / 2, 1).any():
        return False
    if chroma(colours).max() < 25:
        return False
    steps = np.diff(y)
    # A swatch too pale or too dark to find leaves a double step.
    rows = steps / max(steps.min(), 1)
    if steps.min() > 3 and np.abs(rows - np.round(rows)).max() > 0.2:
        return False
    # Two dots beside two place names can happen by chance; two beside long labels hardly can.
    return len(run) > 2 or (
        steps.min() > 3 and all(e.label.width > 2.5 * e.label.height for e in run)
    )


def _box(image: Rgb, run: list[_Entry], swatches: Swatches) -> Rect:
    """The legend's frame if it has one, and otherwise its swatches and labels."""
    reach = 1.5 * float(swatches.radius.max()) + 3
    left, top = int(swatches.x.min() - reach), int(swatches.y.min() - reach)
    right = max(entry.label.x + entry.label.width for entry in run) + 2
    content = Rect(left, top, right - left, int(swatches.y.max() + reach) - top + 1)
    return _frame(image, content, run[0]) or content


def _frame(image: Rgb, content: Rect, entry: _Entry) -> Rect | None:
    margin = 2 * min(content.width, content.height) + 60
    x, y = max(content.x - margin, 0), max(content.y - margin, 0)
    window = image[y : content.y + content.height + margin, x : content.x + content.width + margin]
    unlike = _unlike(window, entry.ground)
    gap = Rect(entry.label.x - x - 4, entry.label.y - y, 3, entry.label.height).slices
    for plain in (PLAIN, 10, 3):
        ground = (unlike <= plain).view(np.uint8)
        _, labels, stats, _ = cv2.connectedComponentsWithStats(ground, connectivity=4)
        own = np.bincount(labels[gap].ravel(), ground[gap].ravel(), len(stats)).argmax()
        left, top, width, height, area = stats[own].tolist()
        box = Rect(left + x, top + y, width, height)
        border = labels[top : top + height, left : left + width] == own
        sides = [border[:3].any(0), border[-3:].any(0), border[:, :3].any(1), border[:, -3:].any(1)]
        # The page itself, or open sea, runs on to the window's end.
        runs_on = (
            (left == 0 and x > 0)
            or (top == 0 and y > 0)
            or (left + width == window.shape[1] and x + left + width < image.shape[1])
            or (top + height == len(window) and y + top + height < len(image))
        )
        holds = box.contains(content.x + content.width / 2, content.y + content.height / 2)
        if own and holds and not runs_on and area > 0.6 * width * height:
            if (
                min(side.mean() for side in sides) > 0.8
                and width * height < 0.25 * image[..., 0].size
            ):
                return box
    return None
