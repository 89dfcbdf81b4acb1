"""The labels along a colour bar: where each stands, and which way they count."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine, count_letters
from imgmaze.vision.legend.inks import BOLD, gaps_from, paper_under
from imgmaze.vision.legend.meaning import (
    Level,
    bar_end,
    is_graded_in_words,
    meaning,
)
from imgmaze.vision.legend.numbers import scale_value
from imgmaze.vision.legend.ramps import Ramp
from imgmaze.vision.symbols.paintwork import Paintwork

SURE = 0.8
"""The least confidence of a label. A ring or a stroke is easily read as 0 or 1."""
LABELLED, BEYOND = 0.2, 0.25
"""Shares of a bar: the least between its outer labels, and how far past its ends they may stand."""
IN_STEP = 0.1
"""The share by which the steps between a bar's labels differ."""
DASH_REACH, SHORTEST_MINUS = 0.17, 0.15
"""In heights of a label's box. A dash keeps so near its middle, and the tip of a 4 is shorter."""
_DEGREES = re.compile(r"\d[°'\"](?!\d{3}\b)")
_CUT = re.compile(r"00")
"""The start of a label that is only the tail of a crowded one, and would reverse the scale."""
_DASHES = "-\u2212\u2013\u2014 "


class Mark(NamedTuple):
    place: float
    """The share of the way along the bar, from the left or the top."""
    value: float
    line: TextLine


def with_true_signs(labels: list[TextLine], bar: Rect, work: Paintwork) -> list[TextLine]:
    """Where some of an upright bar's labels have a minus, OCR may have dropped another's."""
    labels = [_without_tick(label, bar, work) for label in labels]
    if not any(label.words.startswith("-") for label in labels):
        return labels
    return [
        _without_tick(replace(own, words=f"-{own.words}"), bar, work)
        if own.words[:1].isdigit() and own.box.centre[0] > bar.right
        else own
        for own in labels
    ]


def _without_tick(label: TextLine, bar: Rect, work: Paintwork) -> TextLine:
    """OCR reads the tick before a label as a minus, which would turn the scale upside down."""
    bare, box = label.words.lstrip(_DASHES), label.box
    if bare == label.words or box.centre[0] < bar.right:
        return label
    part = work.image[work.inside(Rect.between(bar.right, box.y, box.right, box.bottom)).slices]
    inked = gaps_from(part, paper_under(box, work)[0]) > BOLD
    is_outer = np.abs(np.linspace(-0.5, 0.5, len(part))) > DASH_REACH
    kinds = inked.any(axis=0).astype(int) + inked[is_outer].any(axis=0)  # Blank, dash or taller.
    # The bar's outline, a tick that starts at it, and then whatever stands before the first figure.
    lead = re.match(r"2{0,3}(?:0{0,2}1+)?0*(1*)", "".join(map(str, kinds)))
    is_minus = lead and len(lead[1]) > SHORTEST_MINUS * len(part)
    return replace(label, words=f"-{bare}" if is_minus else bare)


def read_marks(ramp: Ramp, lines: list[TextLine]) -> list[Mark]:
    bar, upright = ramp.box, ramp.upright
    start, length = (bar.y, bar.height) if upright else (bar.x, bar.width)
    numbers, grades = (
        [
            Mark((line.box.centre[upright] - start) / length, value, line)
            for line in lines
            if line.confidence > SURE and (value := read(line.words)) is not None
        ]
        for read in (as_number, as_grade)
    )
    # Beside numbers, "Severely damaged (%)" is the title, and no step of the bar.
    marks = grades if len(grades) > max(len(numbers), 1) else numbers

    ends = [mark for mark in marks if _is_in_line(mark.line.box, ramp)]
    if len(ends) == 2 and (ends[0].place < 0) != (ends[1].place < 0):
        return sorted(mark._replace(place=float(mark.place > 0)) for mark in ends)

    def gap(mark: Mark) -> int:
        label = mark.line.box
        if upright:
            return max(label.x - bar.right, bar.x - label.right)
        return max(label.y - bar.bottom, bar.y - label.bottom)

    def is_beyond(mark: Mark) -> bool:
        return mark.line.box.centre[not upright] > bar.centre[not upright]

    def row_from(first: Mark) -> list[Mark]:
        own = (mark for mark in marks if is_beyond(mark) == is_beyond(first))
        return [mark for mark in own if 0 <= gap(mark) - gap(first) < min(mark.line.box[2:])]

    # A bar's labels stand in one line, unlike a factor such as "1e6" over it, or a road's number.
    # A plot's own axis may lie along the other side, but farther off.
    first = max(marks, key=lambda mark: (min(len(row_from(mark)), 3), -gap(mark)), default=None)
    return sorted(row_from(first) if first else (), key=lambda mark: mark.place)


def _is_in_line(label: Rect, ramp: Ramp) -> bool:
    """Whether it stands beyond one end of the bar, and not beside it."""
    aside = label.centre[not ramp.upright] - ramp.box.centre[not ramp.upright]
    return abs(aside) < min(ramp.box[2:]) / 2


def as_number(words: str) -> float | None:
    is_number = count_letters(words) < 4 and not (_DEGREES.search(words) or _CUT.match(words))
    return scale_value(words) if is_number else None


def as_grade(words: str) -> float | None:
    is_label = is_graded_in_words(words) and len(words.split()) < 4
    level = meaning(words) if is_label else bar_end(words)
    return float(level) if isinstance(level, Level) else None


def span_of(marks: list[Mark]) -> str:
    """The first label and the last. The text finder overlooks a lone 0, a step before the rest."""
    first, second = marks[:2]
    stretch = abs(second.place - first.place)
    room = min(abs(first.place - end) for end in (0, 1))
    is_zero_lost = second.value == 2 * first.value and abs(room - stretch) < IN_STEP * stretch
    is_zero_lost &= first.value > 0 and as_number(first.line.words) is not None
    return f"{0 if is_zero_lost else first.line.words} to {marks[-1].line.words}"


def way_of(marks: list[Mark]) -> int:
    """1 if they rise along the bar and -1 if they fall. 0 for numbers that merely lie near."""
    if len(marks) < 2:
        return 0
    first, last = marks[0].place, marks[-1].place
    if first <= -BEYOND or last >= 1 + BEYOND or last - first <= LABELLED:
        return 0
    rises = [np.sign(b.value - a.value) for at, a in enumerate(marks) for b in marks[at + 1 :]]
    return int(np.sign(sum(rises))) if abs(np.mean(rises)) >= 0.6 else 0
