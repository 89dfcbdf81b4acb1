"""Find legends: evenly spaced swatches of different colours, each with a label.

The labels are what tell a legend from a row of real dots, so none is accepted without them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Ints, Mask, Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.dots.labels import PLAIN, Label, Swatches, on_plain_ground, read_label, unlike
from imgmaze.vision.lab import chroma, distance
from imgmaze.vision.neighbours import pairs_within

DISTINCT = 9.0
"""CIELAB units between two swatches of one legend."""
LEAST_CHROMA = 25
"""Of its boldest swatch. A column of grey blobs beside lettering is only more lettering."""
SMALLEST_SWATCH = 1.4
"""Radius. Below it are the dots of i's."""
ROW_REACH = 12
"""How far along a row two more entries must be found, in multiples of a swatch's own reach."""
LARGEST_FRAME = 0.25
"""As a share of the image. A larger plain rectangle is the page or a chart's panel."""
IN_LINE, LABELS_IN_LINE, LONGEST_STEP, ROW_GAP = (1, 0.1), (2.5, 0.25), (40, 7), (100, 16)
"""Pixels plus radii: errors in placing swatches and letters, and the widest usual spacings."""
SIZE_SLACK, STEP_SLACK = 0.45, 0.2
"""Shares by which one legend's swatches and steps may differ: outlines and rounding do that."""
SHORTEST_WORD = 1.3
"""In label heights. A neighbouring dot's outline and a roof's edge make strokes too, but few."""
CROWD = 4
"""Dots for each swatch. A legend printed straight over the map may have a few among its words."""
MOSTLY_PLAIN, FRAME_FILL = 0.8, 0.6
"""Shares that are ground: of a frame's sides or a bare legend's box, and of a frame's inside."""


@dataclass(frozen=True, eq=False)
class Legend:
    box: Rect
    colours: Floats
    """As its markers look on the map."""
    printed: Floats
    """As its swatches do, which may be opaque where the markers are not."""


def find_legends(image: Rgb, swatches: Swatches) -> list[Legend]:
    swatches = swatches[swatches.radius > SMALLEST_SWATCH]
    upper, lower = _stacked(swatches)
    hopeful = _in_company(swatches, on_plain_ground(image, swatches), upper, lower)
    hopeful |= _in_even_column(swatches, upper, lower)
    read = {at: read_label(image, swatches, at) for at in np.flatnonzero(hopeful).tolist()}
    labels = {at: label for at, label in read.items() if label}
    legends: list[Legend] = []
    for run in _runs(swatches, labels, upper, lower):
        own = [labels[at] for at in run]
        entries = max((_with_unread_entries(swatches, run, split) for split in (1, 2)), key=len)
        if not _is_legend(entries, own):
            continue
        if not any(legend.box.contains(entries.x, entries.y).all() for legend in legends):
            box = _frame(image, entries, own[0]) or _unframed(image, entries, own)
            if not _is_in_crowd(swatches, entries, box):
                legends.append(Legend(box, entries.colour, entries.colour))
    return legends


def _is_in_crowd(swatches: Swatches, entries: Swatches, box: Rect) -> bool:
    """Whether the box is full of dots like its swatches. Clouds or roofs then only seemed words."""
    inside = swatches[box.contains(swatches.x, swatches.y)]
    alike = distance(inside.colour[:, None], entries.colour) < DISTINCT
    alike &= chroma(entries.colour) > LEAST_CHROMA
    return bool(alike.any(axis=1).sum() > CROWD * len(entries))


def _pixels(measure: tuple[float, float], radius: Any) -> Any:
    return measure[0] + measure[1] * radius


def _could_share_legend(swatches: Swatches, first: Ints, second: Ints) -> Mask:
    alike = np.abs(np.log(swatches.radius[first] / swatches.radius[second])) < SIZE_SLACK
    return alike & (distance(swatches.colour[first], swatches.colour[second]) > DISTINCT)


def _stacked(swatches: Swatches) -> tuple[Ints, Ints]:
    """Pairs of swatches that could follow each other down a legend, closest first."""
    x, y, radius = swatches.x, swatches.y, swatches.radius
    usual = float(np.quantile(radius, 0.999)) if len(radius) else 0.0
    widest = min(float(radius.max(initial=0)), 5 * usual)
    first, second = pairs_within(x, y, _pixels(IN_LINE, widest), _pixels(LONGEST_STEP, widest))
    upper = np.where(y[first] < y[second], first, second)
    lower = first + second - upper
    step = y[lower] - y[upper]
    keep = (step > np.maximum(1.8 * radius[upper], 8)) & (
        step < _pixels(LONGEST_STEP, radius[upper])
    )
    keep &= np.abs(x[upper] - x[lower]) < _pixels(IN_LINE, radius[upper])
    upper, lower, step = upper[keep], lower[keep], step[keep]
    keep = np.flatnonzero(_could_share_legend(swatches, upper, lower))
    keep = keep[np.argsort(step[keep], kind="stable")]
    return upper[keep], lower[keep]


def _in_company(swatches: Swatches, plain: Mask, upper: Ints, lower: Ints) -> Mask:
    """Those on plain ground that have another such above or below, or two in their row."""
    bold = chroma(swatches.colour) > LEAST_CHROMA
    paired = plain[upper] & plain[lower] & (bold[upper] | bold[lower])
    company = np.zeros(len(swatches), bool)
    company[upper[paired]] = company[lower[paired]] = True
    index = np.flatnonzero(plain)
    x, y, radius = swatches.x[index], swatches.y[index], swatches.radius[index]
    reach = ROW_REACH * float(swatches.reach[index].max(initial=1))
    first, second = (
        index[at] for at in pairs_within(x, y, reach, _pixels(IN_LINE, radius.max(initial=0) / 2))
    )
    in_row = _could_share_legend(swatches, first, second) & (bold[first] | bold[second])
    fellows = np.bincount(np.append(first[in_row], second[in_row]), minlength=len(swatches))
    return company | (fellows >= 2)


def _in_even_column(swatches: Swatches, upper: Ints, lower: Ints) -> Mask:
    """Three bold swatches at equal steps: worth reading even where the ground is the map."""
    bold = chroma(swatches.colour) > LEAST_CHROMA
    upper, lower = upper[bold[upper] & bold[lower]], lower[bold[upper] & bold[lower]]
    step = swatches.y[lower] - swatches.y[upper]
    # Two pairs join where one's lower swatch is the other's upper, and their steps agree.
    joint, steps = np.concatenate([lower, upper]) * 10.0, np.tile(step, 2)
    first, second = pairs_within(steps, joint, 2, 1)
    first, second = np.minimum(first, second), np.maximum(first, second) - len(step)
    above, below = (index[(first < len(step)) & (second >= 0)] for index in (first, second))
    apart = _could_share_legend(swatches, upper[above], lower[below])
    even = np.zeros(len(swatches), bool)
    even[upper[above[apart]]] = even[lower[above[apart]]] = even[lower[below[apart]]] = True
    return even


def _runs(
    swatches: Swatches, labels: dict[int, Label], upper: Ints, lower: Ints
) -> Iterator[list[int]]:
    """Columns of labelled swatches, longest first, and then rows."""

    def agree(first: int, second: int) -> bool:
        one, other = labels[first], labels[second]
        indent = (one.box.x - swatches.x[first]) - (other.box.x - swatches.x[second])
        same_ground = np.abs(np.subtract(one.ground, other.ground)).max() < 1.5 * PLAIN
        aligned = abs(indent) < _pixels(LABELS_IN_LINE, swatches.radius[first])
        return bool(aligned and (same_ground or not (one.plain and other.plain)))

    below: dict[int, int] = {}
    for first, second in zip(upper.tolist(), lower.tolist(), strict=True):
        if first in labels and second in labels and first not in below and agree(first, second):
            below[first] = second
    beside: dict[int, int] = {}
    index = np.array(sorted((at for at in labels if labels[at].plain), key=swatches.x.item), int)
    x, y = swatches.x[index], swatches.y[index]
    for first in index.tolist():
        box, radius = labels[first].box, swatches.radius[first]
        across = x - (box.x + box.width)
        after = index[
            (across > 0)
            & (across < _pixels(ROW_GAP, radius))
            & (np.abs(y - swatches.y[first]) < _pixels(IN_LINE, radius))
        ]
        for second in after[_could_share_legend(swatches, np.array([first]), after)].tolist():
            if first not in beside and agree(first, second):
                beside[first] = second
    for following in (below, beside):
        runs = [[first] for first in following]
        for run in runs:
            while run[-1] in following:
                run.append(following[run[-1]])
        yield from sorted(runs, key=len, reverse=True)


def _is_legend(entries: Swatches, labels: list[Label]) -> bool:
    colours, steps = entries.colour, np.diff(entries.y)
    if np.triu(distance(colours[:, None], colours) < DISTINCT / 2, 1).any():
        return False
    if chroma(colours).max() < LEAST_CHROMA:
        return False
    worded = all(label.strokes >= 3 for label in labels)
    worded &= any(label.box.width > SHORTEST_WORD * label.box.height for label in labels)
    if steps.min() < 4:
        return len(labels) > 2 and worded
    # A swatch too pale or too dark to find leaves a double step.
    rows = steps / steps.min()
    if np.abs(rows - np.round(rows)).max() > STEP_SLACK:
        return False
    # Two dots beside two lines can happen by chance; two beside words on plain ground hardly can.
    several = len(labels) > 2 or len(entries) > 3
    return several + worded + all(label.plain for label in labels) >= 2


def _with_unread_entries(swatches: Swatches, run: list[int], split: int) -> Swatches:
    """Add the swatches of new colours that continue a column, where the map obscures a label.

    The run's smallest step is taken to span `split` entries.
    """
    step = float(np.diff(swatches.y[run]).min()) / split
    if step < 4:
        return swatches[np.array(run)]
    run, slack = list(run), _pixels(IN_LINE, swatches.radius[run[0]])
    rows = (swatches.y - swatches.y[run[0]]) / step
    in_line = np.abs(swatches.x - swatches.x[run].mean()) < slack
    in_line &= np.abs(rows - np.round(rows)) * step < slack + 0.3 * np.abs(rows)
    for at in sorted(np.flatnonzero(in_line).tolist(), key=lambda at: abs(rows[at])):
        adjoins = np.abs(rows[run] - rows[at]).min() < 1.5
        if adjoins and _could_share_legend(swatches, np.array(run), np.array([at])).all():
            run.append(at)
    return swatches[np.array(sorted(run, key=swatches.y.item))]


def _content(entries: Swatches, label_width: float, label_start: int) -> Rect:
    clear = float(entries.clear.max()) + 1
    left, top = int(entries.x.min() - clear), int(entries.y.min() - clear)
    right = label_start + int(label_width) + 2
    return Rect(left, top, right - left, int(entries.y.max() + clear) - top + 1)


def _unframed(image: Rgb, entries: Swatches, labels: list[Label]) -> Rect:
    """The swatches and their labels."""
    start, widths = max(label.box.x for label in labels), [label.box.width for label in labels]
    whole = _content(entries, max(widths), start)
    if (unlike(image[whole.slices], labels[0].ground) <= PLAIN // 3).mean() > MOSTLY_PLAIN:
        return whole
    # Over a map, a label may have run on into a street's name. Too narrow is the safer error.
    return _content(entries, min(max(widths), 1.4 * np.quantile(widths, 0.25)), start)


def _frame(image: Rgb, entries: Swatches, label: Label) -> Rect | None:
    """The rectangle of plain ground that holds the entries, if there is one."""
    content = _content(entries, label.box.width, label.box.x)
    margin = int(2 * np.ptp(entries.y) + 4 * entries.reach[0])
    right = int(max(content.x + content.width, entries.x.max() + 3 * entries.reach[0]))
    x, y = max(content.x - margin, 0), max(content.y - margin, 0)
    gaps = unlike(image[y : content.y + content.height + margin, x : right + margin], label.ground)
    seed = Rect(label.box.x - x - 4, label.box.y - y, 3, label.box.height).slices
    for plain in (PLAIN, 10, 3):
        ground = (gaps <= plain).view(np.uint8)
        _, regions, stats, _ = cv2.connectedComponentsWithStats(ground, connectivity=4)
        own = np.bincount(regions[seed].ravel(), ground[seed].ravel(), len(stats)).argmax()
        left, top, width, height, _ = stats[own].tolist()
        box = Rect(left + x, top + y, width, height)
        # The page itself, or open sea, runs on to the window's end.
        runs_on = (
            (left == 0 < x)
            or (top == 0 < y)
            or (left + width == gaps.shape[1] < image.shape[1] - x)
            or (top + height == len(gaps) < len(image) - y)
        )
        small = width * height < LARGEST_FRAME * len(image) * image.shape[1]
        fits = own and small and not runs_on and box.contains(entries.x, entries.y).all()
        if fits and _is_rectangle(regions[top : top + height, left : left + width] == own):
            return box
    return None


def _is_rectangle(region: Mask) -> bool:
    sides = [region[:3].any(0), region[-3:].any(0), region[:, :3].any(1), region[:, -3:].any(1)]
    return bool(region.mean() > FRAME_FILL and min(side.mean() for side in sides) > MOSTLY_PLAIN)
