"""Find a list by its swatches: lone figures are overlooked, and words on a map run into others."""

from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Ints, Mask
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import distance, to_lab, vivid_in
from imgmaze.vision.legend.groups import Item, is_colourful, is_initial
from imgmaze.vision.legend.inks import BOLD, fill_colour, gaps_from, paper_under
from imgmaze.vision.legend.swatches import REACH, Swatch
from imgmaze.vision.neighbours import pairs_within
from imgmaze.vision.pieces import Pieces, outlines_of
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork

SIDES, STEPS = (4, 90), (8, 110)
"""In pixels: of a swatch, and from one down to the next."""
OUT_OF_LINE, UNEVEN = 2.0, 0.15
"""Pixels by which a swatch may be off its column's axis, and the share by which steps differ."""
FEWEST, MOST_TRIED = 3, 40
"""Swatches in a column; and columns, of which a map's own symbols make many by chance."""
TYPE_HEIGHT = (0.25, 0.9)
"""Of a label's ink, in steps."""
FAINT = 25
"""Of 255: how sure the network is of a thin cross, which it takes for an X."""
FLUSH = 0.4
"""In line heights: how far apart the boxes of a column's labels begin."""
PADDING = 0.35
"""In heights of the ink: what the text finder would leave round a line."""


def find_columns(work: Paintwork, lines: Sequence[Rect]) -> Iterator[list[Item]]:
    """Unread items: paint of several colours at even steps, with ink or `lines` beside it."""
    pieces = Pieces(_with_crosses(work))
    every = pieces.boxes
    (kept,) = np.nonzero(((every[:, 2:] >= SIDES[0]) & (every[:, 2:] < SIDES[1])).all(axis=1))
    x, y = (every[kept, :2] + every[kept, 2:] / 2).T
    colours = to_lab(work.image[y.astype(int), x.astype(int)])
    for run in sorted(_runs(x, y), key=lambda run: -_variety(colours[run]))[:MOST_TRIED]:
        boxes = [Rect(*box) for box in every[kept[run]].tolist()]
        step, right, items = float(np.diff(y[run]).mean()), max(box.right for box in boxes), []
        labels = [_label(right, middle, step, work) for middle in y[run]]
        is_read = all(labels) and _is_flush(list(filter(None, labels)))
        if not is_read and _variety(colours[run]) == len(run):  # Ticked boxes are alike.
            labels = _flush_lines(right, y[run], step, lines, work) or labels
        for box, piece, label in zip(boxes, kept[run], labels, strict=True):
            if label:
                paper, on_paper = paper_under(label, work)
                shape = pieces.picture[box.slices] == piece
                colour = fill_colour(work.image[box.slices], shape, paper)
                swatch = Swatch(box.scaled(1 / work.scale), colour, paper, on_paper, False)
                items += [Item("", label, swatch)] * (not is_initial(swatch, label, work))
        is_whole = len(items) >= max(FEWEST, len(run) - 1)
        if is_whole and is_colourful(items) and _is_flush([item.label for item in items]):
            yield items


def _with_crosses(work: Paintwork) -> Mask:
    """The paint, and vivid shapes as wide as high that may be. A dash may touch a swatch."""
    painted = work.paint > PAINTED
    faint = (work.paint > FAINT) & vivid_in(work.image)
    for box in (Rect(*cv2.boundingRect(outline)) for outline in outlines_of(faint)):
        if abs(box.width - box.height) <= OUT_OF_LINE and SIDES[0] < box.width < SIDES[1]:
            painted[box.slices] |= faint[box.slices]
    return painted


def _flush_lines(
    left: float, middles: Floats, step: float, lines: Sequence[Rect], work: Paintwork
) -> list[Rect | None]:
    """A label for each row, at the margin where the lines of most rows begin."""
    left, middles, step = left / work.scale, middles / work.scale, step / work.scale
    beside = [
        line
        for line in lines
        if 0 < line.x - left < REACH / 2 * line.height
        and line.height < 1.3 * step
        and np.abs(middles - line.centre[1]).min() < UNEVEN * step
    ]
    margins = ([own for own in beside if abs(own.x - b.x) < FLUSH * b.height] for b in beside)
    flush = max(margins, key=len, default=[])
    if len(flush) < max(len(middles) / 2, 2):
        return []
    longest = max(flush, key=lambda line: line.width)

    def label_at(middle: float) -> Rect:
        own = (line for line in flush if abs(line.centre[1] - middle) < UNEVEN * step)
        return next(own, longest._replace(y=round(middle - longest.height / 2)))

    return list(map(label_at, middles))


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


def _label(left: int, middle: float, step: float, work: Paintwork) -> Rect | None:
    """The first run of ink to the right of a swatch, on the sheet."""
    row = Rect.between(left + 2, middle - step / 2, left + 4 * REACH * step, middle + step / 2)
    near = row._replace(width=round(REACH * step / 2))
    paper, on_paper = paper_under(near.scaled(1 / work.scale), work)
    if not on_paper:
        return None
    ink = gaps_from(work.image[row.slices], paper) > 2 * BOLD
    (cols,) = np.nonzero(ink.any(axis=0))
    # A box's side runs through the whole row, and the map lies beyond it.
    cols = cols[cols < np.append(ink.all(axis=0), True).argmax()]
    if not len(cols) or cols[0] > near.width:
        return None
    cols = np.split(cols, 1 + np.flatnonzero(np.diff(cols) > step / 2))[0]
    (rows,) = np.nonzero(ink[:, cols].any(axis=1))
    height = rows[-1] + 1 - rows[0]
    if not TYPE_HEIGHT[0] * step < height < TYPE_HEIGHT[1] * step:
        return None
    words = Rect.between(
        row.x + cols[0], row.y + rows[0], row.x + cols[-1] + 1, row.y + rows[-1] + 1
    )
    # A narrower box would be taken for a turned line.
    words = words._replace(width=max(words.width, words.height))
    label = words.grown(PADDING * height).scaled(1 / work.scale)
    return label if paper_under(label, work)[1] else None


def _is_flush(labels: list[Rect]) -> bool:
    return bool(np.ptp([label.x for label in labels]) < labels[0].height)
