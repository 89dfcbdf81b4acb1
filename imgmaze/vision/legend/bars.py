"""Read a ramp and the lines beside it as a key: what it is of, and its classes."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from imgmaze.core.arrays import Floats, Ints
from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine, count_letters
from imgmaze.vision.colour.lab import distance, has_damage_hue, hue
from imgmaze.vision.legend.groups import Item
from imgmaze.vision.legend.inks import paper_under
from imgmaze.vision.legend.keys import Key
from imgmaze.vision.legend.labels import split_at_gaps
from imgmaze.vision.legend.marks import (
    Mark,
    as_grade,
    as_number,
    read_marks,
    span_of,
    way_of,
    with_true_signs,
)
from imgmaze.vision.legend.meaning import (
    is_about_damage,
)
from imgmaze.vision.legend.ramps import STOPS, Ramp
from imgmaze.vision.legend.swatches import Swatch
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork
from imgmaze.vision.text import TextReader

LABEL_REACH, TITLE_REACH = 2, 4
"""In line heights from the bar. Its title stands beyond its labels."""
LONGEST_TITLE, OVERHANG = 20, 1.4
"""A longer line is prose, in line heights; and no run of labels, in lengths of the bar."""
SLENDER = 8
"""A bar with hardly a label read is so many times as long as thick. Roofs are stouter."""
ONE_STEP = 1.5
"""CIELAB units within which neighbouring stops are one step of a bar."""
ENDS_APART = 10
"""CIELAB units. A road with a numbered shield on it ends in the colour that it began with."""
ROOM, CLEAR_BAR = 8, 16
"""Its labels lie within so many of a bar's widths, and show well if it is so many pixels thick."""
END_TO_END, PAST_END = 0.8, 0.1
"""Of a bar's length. A step's name farther past its end shows that only a part of it was found."""
ORANGE_UNTIL = 79
"""The hue halfway from the usual orange to the usual yellow."""
UNNAMED = "Colour bar"
QUARTERS = ("lowest", "second", "third", "highest")
_POWER = re.compile(r"\W?10(?!0+$|[.,%])\S{1,2}")
"""Of ten. OCR makes anything of the small raised figure."""
_WHITE = np.full(3, 255.0)


def find_bars(
    ramps: Sequence[Ramp], boxes: Sequence[Rect], text: TextReader, work: Paintwork
) -> Iterator[Key]:
    taken: list[Rect] = []

    def is_on_map(box: Rect) -> bool:
        return any(frame.contains(*box.centre) for frame in text.frames)

    def key_among(lines: Sequence[Rect], ramp: Ramp) -> Key | None:
        bar = ramp.box
        beside = [box for box in lines if _is_within(box, bar, TITLE_REACH)]
        beside = [box for box in beside if not any(map(box.meets, taken))]
        beside = [box for box in beside if is_on_map(bar) or not is_on_map(box)]
        beside = [box for box in beside if max(box[2:]) < LONGEST_TITLE * min(box[2:])]
        near = [box for box in beside if _is_within(box, bar, LABEL_REACH)]
        near = [box for box in near if max(box[2:]) < OVERHANG * max(bar[2:])]
        beyond = [box for box in beside if box not in near and max(box[2:]) > 3 * min(box[2:])]
        if not (ramp.upright or text.is_typeset):
            near = [part for box in near for part in split_at_gaps(box, work)]
        return _labelled(ramp, text.read(near), beyond, text, work) if near else None

    # A strip of a raster must not take the labels of the bar beside it.
    for ramp in sorted(ramps, key=lambda ramp: (is_on_map(ramp.box), not is_slender(ramp.box))):
        bar = ramp.box
        # Ticks cut a bar into strips that lie side by side.
        if any(map(bar.meets, taken)) or (is_on_map(bar) and not _stands_clear(bar, work)):
            continue
        key = key_among(boxes, ramp)
        if ramp.is_unmistakable and not (key and key.title):
            # Among the map's own names, its small labels are found only from close by.
            scale = float(np.clip(CLEAR_BAR / min(bar[2:]), text.scale, 2))
            closer = key_among(text.boxes_in(bar.grown(ROOM * min(bar[2:])), scale), ramp)
            key = closer if closer and closer.title else key or closer or _unnamed(ramp, bar)
        if key:
            taken.append(key.box)
            yield key


def _unnamed(ramp: Ramp, box: Rect) -> Key:
    """Only custom says which way it counts, so that is assumed."""
    return Key(_quarters(ramp, ramp.usual_way, UNNAMED), "", box, is_bar=True)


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
    if ramp.upright and not text.is_typeset:
        near = with_true_signs(near, ramp.box, work)
    marks, usual_way = read_marks(ramp, near), ramp.usual_way
    if len(marks) < 2:
        is_on_paper = paper_under(ramp.box.grown(min(ramp.box[2:])), work)[1]
        if not (is_on_paper and (marks or is_slender(ramp.box))):
            return None
    others = [line for line in near if all(line.box != mark.line.box for mark in marks)]
    title = "\n".join(o.words for o in (*others, *text.read(beyond)) if count_letters(o.words) > 3)
    if not title and len(marks) > 1:
        title = "\n".join(line.words for line in text.read(_figure_titles(ramp.box, text)))
    box = Rect.around([ramp.box, *(mark.line.box for mark in marks)])
    subject = next(filter(is_about_damage, title.splitlines()), None)
    powers = [line for line in near if _POWER.fullmatch(line.words)]
    if len(powers) > max(len(marks) / 2, 1):  # A plotting library's, which counts the usual way.
        return Key(_quarters(ramp, usual_way, subject or UNNAMED), title, box, is_bar=True)
    # Any two numbers on the map beside a bar may fall. A bar that does has them at its ends.
    is_scant = len(marks) == 2 and marks[1].place - marks[0].place < END_TO_END
    if (way := way_of(marks)) and not (is_scant and way != usual_way):
        if len(marks) > 2 and all(as_grade(mark.line.words) is not None for mark in marks):
            is_whole = all(-PAST_END < mark.place < 1 + PAST_END for mark in marks)
            return Key(_named_steps(ramp, marks), title, box) if is_whole else None
        return Key(_quarters(ramp, way, span_of(marks[::way])), title, box, is_bar=True)
    if distance(ramp.colours[0], ramp.colours[-1]) < ENDS_APART:
        return None
    # The text finder overlooks a lone 0 or 1, and may run crowded labels together.
    is_numbered = len(marks) > 3 and is_slender(ramp.box)
    if not (subject or is_numbered) or any(as_number(mark.line.words) is None for mark in marks):
        return None
    # Upright steps may be a list, which counts down where a bar counts up. Only a 0 tells which.
    may_be_list = ramp.upright and _steps(ramp.colours)[-1] < STOPS / 2
    if len(marks) != 1 or not subject or (may_be_list and marks[0].value):
        return _unnamed(ramp, box)
    way = usual_way if marks[0].value else 1 if marks[0].place < 0.5 else -1
    return Key(_quarters(ramp, way, subject), title, box, is_bar=True)


def _figure_titles(bar: Rect, text: TextReader) -> list[Rect]:
    """The lines over the one plot beside a bar, which say what an untitled bar is of."""
    if len(text.frames) != 1 or text.frames[0].meets(bar):
        return []
    (frame,) = text.frames
    level = (
        box
        for box in text.boxes
        if box.width > 2 * box.height and frame.x < box.centre[0] < frame.right
    )
    return [
        box for box in level if -box.height / 2 < frame.y - box.bottom < LABEL_REACH * box.height
    ]


def _named_steps(ramp: Ramp, marks: list[Mark]) -> list[Item]:
    """Steps that are each named are a list like any other."""
    shown = (ramp.colours[int(np.clip(mark.place, 0, 0.99) * STOPS)] for mark in marks)
    return [
        Item(mark.line.words, mark.line.box, Swatch(ramp.box, colour, _WHITE, True, False))
        for mark, colour in zip(marks, shown, strict=True)
    ]


def _steps(colours: Floats) -> Ints:
    """For each stop, how many changes of colour come before it."""
    return np.cumsum(np.append(0, distance(colours[1:], colours[:-1]) > ONE_STEP))


def _quarters(ramp: Ramp, way: int, name: str) -> list[Item]:
    """A step of one colour goes whole to the quarter that holds its middle."""
    bar, colours, items = ramp.box, ramp.colours[::way], []
    steps = _steps(colours)
    middles = np.bincount(steps, np.arange(STOPS) + 0.5) / np.bincount(steps) / STOPS
    quarters = (middles[steps] * len(QUARTERS)).astype(int)
    # The middle one of an odd number is middling: passable if it is the last of the mild colours.
    is_mild = has_damage_hue(colours) & (hue(colours) > ORANGE_UNTIL)
    middle, above = steps == steps[STOPS // 2], steps > steps[STOPS // 2]
    if middle[STOPS // 2 - 1] and is_mild[middle].all() and not is_mild[above].any():
        quarters[middle] = np.minimum(quarters[middle], 1)
    for at in np.unique(quarters):
        own = np.flatnonzero((quarters == at)[::way])
        start, end = np.array([own[0], own[-1] + 1]) / STOPS * max(bar[2:])
        part = Rect.between(bar.x, bar.y + start, bar.right, bar.y + end)
        if not ramp.upright:
            part = Rect.between(bar.x + start, bar.y, bar.x + end, bar.bottom)
        shades = colours[quarters == at]
        swatch = Swatch(part, shades[len(shades) // 2], _WHITE, True, False)
        words, place = f"{name}: {QUARTERS[at]} quarter", at / (len(QUARTERS) - 1)
        items.append(Item(words, part, swatch, tuple(shades), place))
    return items
