"""Read a colour bar's labels: which way it counts, and what it is of."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine, count_letters
from imgmaze.vision.colour.lab import distance
from imgmaze.vision.legend.groups import Item
from imgmaze.vision.legend.keys import Key
from imgmaze.vision.legend.meaning import (
    Level,
    is_about_damage,
    is_graded_in_words,
    meaning,
)
from imgmaze.vision.legend.numbers import scale_value
from imgmaze.vision.legend.ramps import STOPS, Ramp
from imgmaze.vision.legend.swatches import BOLD, Swatch, gaps_from, paper_under, split_at_gaps
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork
from imgmaze.vision.text import TextReader

LABEL_REACH, TITLE_REACH = 2, 4
"""In line heights from the bar. Its title stands beyond its labels."""
LONGEST_TITLE, OVERHANG = 20, 1.4
"""A longer line is prose, in line heights; and no run of labels, in lengths of the bar."""
SURE = 0.8
"""The least confidence of a label. A ring or a stroke is easily read as 0 or 1."""
LABELLED, BEYOND = 0.2, 0.25
"""Shares of a bar: the least between its outer labels, and how far past its ends they may stand."""
SLENDER = 8
"""A bar with hardly a label read is so many times as long as thick. Roofs are stouter."""
ONE_STEP = 1.5
"""CIELAB units within which neighbouring stops are one step of a bar."""
DASH_REACH, SHORTEST_MINUS = 0.17, 0.15
"""In heights of a label's box. A dash keeps so near its middle, and the tip of a 4 is shorter."""
UNNAMED = "Colour bar"
QUARTERS = ("lowest", "second", "third", "highest")
_DEGREES = re.compile(r"\d[°'\"](?!\d{3}\b)")
_POWER = re.compile(r"\W?10(?!0+$|[.,%])\S{1,2}")
"""Of ten. OCR makes anything of the small raised figure."""
_DASHES = "-\u2212\u2013\u2014 "
_WHITE = np.full(3, 255.0)


class _Mark(NamedTuple):
    place: float
    """The share of the way along the bar, from the left or the top."""
    value: float
    line: TextLine


def find_bars(
    ramps: Sequence[Ramp], boxes: Sequence[Rect], text: TextReader, work: Paintwork
) -> Iterator[Key]:
    taken: list[Rect] = []

    def is_on_map(ramp: Ramp) -> bool:
        return any(frame.contains(*ramp.box.centre) for frame in text.frames)

    for ramp in sorted(ramps, key=is_on_map):  # A strip of a raster must not take a bar's labels.
        bar = ramp.box
        # Ticks cut a bar into strips that lie side by side.
        if any(map(bar.meets, taken)) or (is_on_map(ramp) and not _stands_clear(bar, work)):
            continue
        beside = [box for box in boxes if _is_within(box, bar, TITLE_REACH)]
        beside = [box for box in beside if not any(map(box.meets, taken))]
        beside = [box for box in beside if max(box[2:]) < LONGEST_TITLE * min(box[2:])]
        near = [box for box in beside if _is_within(box, bar, LABEL_REACH)]
        near = [box for box in near if max(box[2:]) < OVERHANG * max(bar[2:])]
        beyond = [box for box in beside if box not in near and max(box[2:]) > 3 * min(box[2:])]
        if not (ramp.upright or text.printed):
            near = [part for box in near for part in split_at_gaps(box, work)]
        if near and (key := _labelled(ramp, text.read(near), beyond, text, work)):
            taken.append(key.box)
            yield key


def is_slender(bar: Rect) -> bool:
    return max(bar[2:]) > SLENDER * min(bar[2:])


def _is_within(line: Rect, bar: Rect, reach: float) -> bool:
    is_near = line.meets(bar.grown(reach * min(line[2:]) + min(bar[2:]) / 2))
    return is_near and not bar.contains(*line.centre)


def _stands_clear(bar: Rect, work: Paintwork) -> bool:
    """A row of a map's graded cells is a ramp too, but has more of them on its sides."""
    around, own = (work.paint[work.inside(r).slices] for r in (bar.grown(min(bar[2:])), bar))
    return bool(int(around.sum()) - int(own.sum()) < PAINTED / 2 * (around.size - own.size))


def _labelled(
    ramp: Ramp, near: list[TextLine], beyond: list[Rect], text: TextReader, work: Paintwork
) -> Key | None:
    if ramp.upright and not text.printed:
        near = [_without_tick(line, ramp.box, work) for line in near]
    marks, usual_way = _marks(ramp, near), -1 if ramp.upright else 1
    is_doubtful = len(marks) < 2 and not is_slender(ramp.box)
    if is_doubtful and not (marks and paper_under(ramp.box.grown(min(ramp.box[2:])), work)[1]):
        return None
    others = [line for line in near if all(line.box != mark.line.box for mark in marks)]
    title = "\n".join(o.words for o in (*others, *text.read(beyond)) if count_letters(o.words) > 3)
    box = Rect.around([ramp.box, *(mark.line.box for mark in marks)])
    subject = next(filter(is_about_damage, title.splitlines()), None)
    powers = [line for line in near if _POWER.fullmatch(line.words)]
    if len(powers) > max(len(marks) / 2, 1):  # A plotting library's, which counts the usual way.
        return Key(_quarters(ramp, usual_way, subject or UNNAMED), title, box, is_bar=True)
    if way := _way(marks):
        if len(marks) > 2 and all(_grade(mark.line.words) is not None for mark in marks):
            return Key(_named_steps(ramp, marks), title, box)
        ends = " to ".join(mark.line.words for mark in (marks[0], marks[-1])[::way])
        return Key(_quarters(ramp, way, ends), title, box, is_bar=True)
    # The text finder overlooks a lone 0 or 1, and may run crowded labels together.
    is_numbered = len(marks) > 3 and is_slender(ramp.box)
    if not (subject or is_numbered) or any(_number(mark.line.words) is None for mark in marks):
        return None
    if len(marks) != 1 or not subject:  # Only custom says which way it counts, so that is assumed.
        return Key(_quarters(ramp, usual_way, UNNAMED), "", box, is_bar=True)
    way = usual_way if marks[0].value else 1 if marks[0].place < 0.5 else -1
    return Key(_quarters(ramp, way, subject), title, box, is_bar=True)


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


def _marks(ramp: Ramp, lines: list[TextLine]) -> list[_Mark]:
    bar, upright = ramp.box, ramp.upright
    start, length = (bar.y, bar.height) if upright else (bar.x, bar.width)
    numbers, grades = (
        [
            _Mark((line.box.centre[upright] - start) / length, value, line)
            for line in lines
            if line.confidence > SURE and (value := read(line.words)) is not None
        ]
        for read in (_number, _grade)
    )
    # Beside numbers, "Severely damaged (%)" is the title, and no step of the bar.
    marks = grades if len(grades) > max(len(numbers), 1) else numbers

    ends = [mark for mark in marks if _is_in_line(mark.line.box, ramp)]
    if len(ends) == 2 and (ends[0].place < 0) != (ends[1].place < 0):
        return sorted(mark._replace(place=float(mark.place > 0)) for mark in ends)

    def gap(mark: _Mark) -> int:
        label = mark.line.box
        if upright:
            return max(label.x - bar.right, bar.x - label.right)
        return max(label.y - bar.bottom, bar.y - label.bottom)

    # A bar's labels stand in one line, unlike the heights and road numbers on the map beside it.
    sides = [mark.line.box.centre[not upright] > bar.centre[not upright] for mark in marks]
    rows = [[m for m, own in zip(marks, sides, strict=True) if own == side] for side in (1, 0)]
    # A plot's own axis may lie along the other side, but farther off.
    marks = max(rows, key=lambda row: (min(len(row), 3), -min(map(gap, row), default=0)))
    nearest = min(map(gap, marks), default=0)
    marks = [mark for mark in marks if gap(mark) < nearest + min(mark.line.box[2:])]
    return sorted(marks, key=lambda mark: mark.place)


def _is_in_line(label: Rect, ramp: Ramp) -> bool:
    """Whether it stands beyond one end of the bar, and not beside it."""
    aside = label.centre[not ramp.upright] - ramp.box.centre[not ramp.upright]
    return abs(aside) < min(ramp.box[2:]) / 2


def _number(words: str) -> float | None:
    return scale_value(words) if count_letters(words) < 4 and not _DEGREES.search(words) else None


def _grade(words: str) -> float | None:
    if meaning(words) is None and meaning(f"{words} damage") != Level.MIDDLING:
        words += " damage"  # "Less" and "More" grade nothing but a bar's ends.
    level = meaning(words)
    is_label = is_graded_in_words(words) and len(words.split()) < 4
    return float(level) if isinstance(level, Level) and is_label else None


def _way(marks: list[_Mark]) -> int:
    """1 if they rise along the bar and -1 if they fall. 0 for numbers that merely lie near."""
    if len(marks) < 2:
        return 0
    first, last = marks[0].place, marks[-1].place
    if first <= -BEYOND or last >= 1 + BEYOND or last - first <= LABELLED:
        return 0
    rises = [np.sign(b.value - a.value) for at, a in enumerate(marks) for b in marks[at + 1 :]]
    return int(np.sign(sum(rises))) if abs(np.mean(rises)) >= 0.6 else 0


def _named_steps(ramp: Ramp, marks: list[_Mark]) -> list[Item]:
    """Steps that are each named are a list like any other."""
    shown = (ramp.colours[int(np.clip(mark.place, 0, 0.99) * STOPS)] for mark in marks)
    return [
        Item(mark.line.words, mark.line.box, Swatch(ramp.box, colour, _WHITE, True, False))
        for mark, colour in zip(marks, shown, strict=True)
    ]


def _quarters(ramp: Ramp, way: int, name: str) -> list[Item]:
    """A step of one colour goes whole to the quarter that holds its middle."""
    bar, colours, items = ramp.box, ramp.colours[::way], []
    steps = np.cumsum(np.append(0, distance(colours[1:], colours[:-1]) > ONE_STEP))
    middles = np.bincount(steps, np.arange(STOPS) + 0.5) / np.bincount(steps) / STOPS
    quarters = (middles[steps] * len(QUARTERS)).astype(int)
    for at in np.unique(quarters):
        own = np.flatnonzero((quarters == at)[::way])
        start, end = np.array([own[0], own[-1] + 1]) / STOPS * max(bar[2:])
        part = Rect.between(bar.x, bar.y + start, bar.right, bar.y + end)
        if not ramp.upright:
            part = Rect.between(bar.x + start, bar.y, bar.x + end, bar.bottom)
        shades = colours[quarters == at]
        swatch = Swatch(part, shades[len(shades) // 2], _WHITE, True, False)
        items.append(Item(f"{name}: {QUARTERS[at]} quarter", part, swatch, tuple(shades)))
    return items
