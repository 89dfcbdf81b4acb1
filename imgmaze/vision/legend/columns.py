"""Find a list by its swatches: lone figures are overlooked, and words on a map run into others."""

from collections.abc import Iterator

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Ints, Mask
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import distance, to_lab, vivid_in
from imgmaze.vision.legend.inks import BOLD
from imgmaze.vision.legend.labels import REACH, find_labels
from imgmaze.vision.neighbours import pairs_within
from imgmaze.vision.pieces import Pieces, outlines_of
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork

SIDES, STEPS = (4, 90), (8, 110)
"""In pixels: of a swatch, and from one down to the next."""
OUT_OF_LINE, UNEVEN = 2.0, 0.15
"""Pixels by which a swatch may be off its column's axis, and the share by which steps differ."""
FEWEST, MOST_TRIED = 3, 40
"""Swatches in a column; and columns, of which a map's own symbols make many by chance."""
LINE_HEIGHT = 0.9
"""In steps. The network finds the type's own size from there."""
FAINT = 25
"""Of 255: how sure the network is of a thin cross, which it takes for an X."""


def lines_beside_columns(work: Paintwork) -> Iterator[Rect]:
    """The labels beside paint of several colours that stands at even steps."""
    every = Pieces(_with_crosses(work)).boxes
    boxes = every[((every[:, 2:] >= SIDES[0]) & (every[:, 2:] < SIDES[1])).all(axis=1)]
    x, y = (boxes[:, :2] + boxes[:, 2:] / 2).T
    colours = to_lab(work.image[y.astype(int), x.astype(int)])
    runs = sorted(((_variety(colours[run]), run) for run in _runs(x, y)), key=lambda own: -own[0])
    for run in (run for variety, run in runs[:MOST_TRIED] if variety >= FEWEST):
        lines = _labels(boxes[run], work)
        yield from lines if len(lines) >= len(run) - 1 else ()


def _labels(swatches: Ints, work: Paintwork) -> list[Rect]:
    """The search is given up at the second that has none."""
    centres = swatches[:, :2] + swatches[:, 2:] / 2
    height, left = LINE_HEIGHT * np.diff(centres[:, 1]).mean(), swatches[:, ::2].sum(axis=1).max()
    lines: list[Rect] = []
    for at, (x, y) in enumerate(centres):
        row = Rect.between(left, y - height / 2, left + REACH / 2 * height, y + height / 2)
        for label in find_labels([row.scaled(1 / work.scale)], work)[:1]:
            lines += [label.box] * any(sign.box.contains(x, y) for sign in label.signs)
        if len(lines) < at:
            break
    return lines


def _with_crosses(work: Paintwork) -> Mask:
    """The paint, and vivid shapes as wide as high that may be. A dash may touch a swatch."""
    painted = work.paint > PAINTED
    faint = (work.paint > FAINT) & vivid_in(work.image)
    for box in (Rect(*cv2.boundingRect(outline)) for outline in outlines_of(faint)):
        if abs(box.width - box.height) <= OUT_OF_LINE and SIDES[0] < box.width < SIDES[1]:
            painted[box.slices] |= faint[box.slices]
    return painted


def _runs(x: Floats, y: Floats) -> Iterator[Ints]:
    """Points that stand one under another, at even steps."""
    one, other = pairs_within(x, y, OUT_OF_LINE, STEPS[1])
    upper, lower = np.where(y[one] < y[other], [one, other], [other, one])
    below = np.full(len(x), -1)
    order = np.argsort(y[upper] - y[lower])
    below[upper[order]] = lower[order]  # The nearest is written last.
    steps = np.where(below >= 0, y[below] - y, 0)
    goes_on = (steps >= STEPS[0]) & (np.abs(steps[below] - steps) <= 1 + UNEVEN * steps)
    for first in np.setdiff1d(np.flatnonzero(goes_on), below[goes_on]):
        run = [first, below[first]]
        while goes_on[run[-2]]:
            run.append(below[run[-1]])
        yield np.array(run)


def _variety(colours: Floats) -> int:
    """How many are unlike all those before them."""
    return int((~np.tril(distance(colours[:, None], colours) < BOLD / 4, -1).any(axis=1)).sum())
