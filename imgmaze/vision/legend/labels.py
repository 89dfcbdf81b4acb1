"""Mend the text finder's lines, which may run across swatches and labels, or stop at a word."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from imgmaze.core.grid import Rect
from imgmaze.vision.legend.inks import BOLD, gaps_from, paper_under
from imgmaze.vision.legend.strips import Sign, read_strip
from imgmaze.vision.legend.swatches import Swatch, measure_swatch
from imgmaze.vision.symbols.paintwork import Paintwork

REACH = 4.0
"""In line heights: the widest gap between a label and its swatch."""
SEEN = 7.0, 1.5
"""In line heights: how far a strip runs on past its line, towards a swatch and the other way."""
FURTHER = 14
"""In line heights: how much further, if its words run on."""
PADDING, SLACK = 0.2, 0.3
"""In line heights: what the text finder leaves beside the letters, give or take the second."""
SMALLEST_LINE, NARROWEST = 4, 0.25
"""In pixels; and in line heights, of a label. Less is the rim of a swatch."""
BETWEEN_LABELS = 0.55
"""In line heights. The space between words is narrower."""
LEVEL = 0.55
"""The share of their height that two parts of a label have in common."""


class Label(NamedTuple):
    box: Rect
    signs: tuple[Sign, ...] = ()
    """Those beside it, the nearest first."""

    def swatch(self, work: Paintwork) -> Swatch | None:
        """The nearest that is bold, since JPEG tints the paper by a swatch; or else the nearest."""
        paper = paper_under(self.box, work)[0]

        def is_bold(sign: Sign) -> bool:
            return bool(gaps_from(work.image[sign.box.slices], paper).max(initial=0) > BOLD)

        sign = max(self.signs, key=is_bold, default=None)
        return sign and measure_swatch(sign, self.box, work)


_STRIPS: WeakKeyDictionary[Paintwork, dict[tuple[Rect, int], tuple[list[Rect], list[Sign]]]]
_STRIPS = WeakKeyDictionary()


def find_labels(lines: Iterable[Rect], work: Paintwork, side: int = -1) -> list[Label]:
    """The runs of words in these lines, each with the swatch on its left or, for 1, its right."""
    labels: list[Label] = []
    for label in sorted((own for line in lines for own in _parts(line, work, side)), key=_left):
        before = next((at for at, own in enumerate(labels) if _are_one(own.box, label.box)), None)
        if before is None:
            labels.append(label)
        else:
            labels[before] = _joined(labels[before], label, side)
    return labels


def find_swatch(label: Rect, work: Paintwork, side: int = -1) -> Swatch | None:
    """That of a line which is known to be one label."""
    parts = list(_parts(label, work, side))[::-side]
    return Label(label, parts[0].signs).swatch(work) if parts else None


def _left(label: Label) -> int:
    return label.box.x


def _are_one(line: Rect, other: Rect) -> bool:
    """Two views of one label, or two parts of it, each of which has run on into the other."""
    shared, low = line.overlap(other), min(line.height, other.height)
    return shared.width > 2 * PADDING * low and shared.height > LEVEL * low


def _joined(first: Label, second: Label, side: int) -> Label:
    a, b, signs = first.box, second.box, (first.signs, second.signs)[::-side]
    box = Rect.between(a.x, (a.y + b.y) / 2, max(a.right, b.right), (a.bottom + b.bottom) / 2)
    return Label(box, signs[0] or signs[1])


def _parts(line: Rect, work: Paintwork, side: int) -> Iterator[Label]:
    """Between each two swatches, the letters that are in the line or run on from it."""
    box = work.inside(line)
    if box.height < SMALLEST_LINE or not work.image[box.slices].size:
        return
    words, signs = _strip(box, work, side)
    for left, right in pairwise([None, *signs, None]):
        start, end = left.box.right if left else -np.inf, right.box.x if right else np.inf
        if not (own := [run for run in words if start <= run.centre[0] <= end and run.meets(box)]):
            continue
        ink, tall = Rect.around(own), max(own, key=lambda run: run.width)
        first, last = ink.x - PADDING * tall.height, ink.right + PADDING * tall.height
        first, last = max(first, start), min(last, end)
        if last - first < NARROWEST * tall.height:
            continue
        sides = np.array([first, tall.y, last, tall.bottom]) / work.scale
        # The finder's own sides are kept where they will do, as each box is read only once.
        found = np.array([line.x, line.y, line.right, line.bottom])
        will_do = np.abs(sides - found) < SLACK * tall.height / work.scale
        will_do[2] |= 0 < line.right - sides[2] < line.height  # It may see a last, thin letter.
        will_do &= start <= box.x, will_do[3], box.right <= end, will_do[1]
        yield Label(
            Rect.between(*np.where(will_do, found, sides)), _beside(ink, words, signs, side)
        )


def _beside(ink: Rect, words: list[Rect], signs: list[Sign], side: int) -> tuple[Sign, ...]:
    """The signs in reach to one side of some letters, as far as the next."""

    def way(box: Rect) -> float:
        return (box.centre[0] - ink.centre[0]) * side

    others = (way(run) for run in words if run.width > PADDING * ink.height)  # Not specks.
    next_words = min((own for own in others if own > ink.width / 2), default=np.inf)
    near = (sign for sign in signs[::side] if 0 < way(sign.box) < next_words)
    return tuple(sign for sign in near if sign.box.gap(ink) < REACH * ink.height)


def _strip(box: Rect, work: Paintwork, side: int) -> tuple[list[Rect], list[Sign]]:
    """The network's view along a line, and on to the end of its words."""
    known, height = _STRIPS.setdefault(work, {}), box.height
    if (box, side) not in known:
        before, after = height * np.array(SEEN[::-side])
        top = box.y - height // 2
        window = Rect.between(box.x - before, top, box.right + after, top + 2 * height)
        words, signs = read_strip(work.image, window)
        if any(run.meets(box) and run.right + height / 2 > window.right for run in words):
            window = window._replace(width=window.width + FURTHER * height)
            words, signs = read_strip(work.image, window)
        known[box, side] = words, signs
    return known[box, side]


def split_at_gaps(line: Rect, work: Paintwork) -> list[Rect]:
    """The labels in a line, as those under a bar may stand close enough to be found as one."""
    box = work.inside(line)
    middle = work.image[box.slices][box.height // 4 : -box.height // 4]
    inked = np.flatnonzero((gaps_from(middle, paper_under(line, work)[0]) > 2 * BOLD).any(axis=0))
    runs = np.split(inked, 1 + np.flatnonzero(np.diff(inked) > BETWEEN_LABELS * box.height))
    if len(runs) < 2:
        return [line]
    pad = PADDING * line.height
    ends = [line.x + run[[0, -1]] / work.scale for run in runs]
    return [Rect.between(left - pad, line.y, right + pad, line.bottom) for left, right in ends]
