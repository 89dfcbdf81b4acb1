"""A column is regular, which makes up for lines and swatches that were lost on the map."""

from dataclasses import replace

import numpy as np

from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import NEUTRAL_CHROMA, chroma
from imgmaze.vision.legend.groups import Item
from imgmaze.vision.legend.keys import FLUSH, Key
from imgmaze.vision.legend.labels import find_swatch
from imgmaze.vision.legend.meaning import (
    UNREADABLE,
    Level,
    is_decisive,
    is_graded_in_words,
    meaning,
)
from imgmaze.vision.legend.numbers import scale_value
from imgmaze.vision.legend.swatches import swatch_like
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.text import TextReader

IN_STEP = 0.6
"""The share of a swatch that must lie just where the column's step puts it."""


def with_lost_entries(key: Key, text: TextReader, work: Paintwork) -> Key:
    """Read on where a column has another swatch in step, though no line was found beside it."""
    items = sorted(key.items, key=lambda item: item.label.y)
    ys = np.array([item.swatch.box.centre[1] for item in items])
    side = 1 if items[0].swatch.box.x > items[0].label.centre[0] else -1
    margins = [item.label.x if side < 0 else item.swatch.box.x for item in items]
    if np.ptp(margins) > items[0].label.height or np.diff(ys).min() < 4:
        return key
    step, longest = np.diff(ys).min(), max(item.label.width for item in items)
    found = list(items) if key.is_on_paper else _cut_to_margin(items, text)
    said = {meaning(item.words) for item in items}  # Over a scale of numbers stands its title.
    lacks_worst = Level.DESTROYED not in said and any(isinstance(own, Level) for own in said)
    for item in found:  # It grows, so that one lost entry leads to the next.
        for down in (round(step), -round(step)):
            left = item.label.x if side < 0 else item.label.right - longest
            label = Rect(left, item.label.y + down, longest, item.label.height)
            if any(abs(label.centre[1] - other.label.centre[1]) < 0.8 * step for other in found):
                continue
            swatch, is_gap = find_swatch(label, work, side), ys[0] < label.centre[1] < ys[-1]
            if swatch and _is_in_step(swatch.box, item.swatch.box, down):
                (line,) = text.read([label])
                if meaning(line.words) is not None or scale_value(line.words) is not None:
                    found.append(Item(line.words, label, swatch))
                elif len(found) < 2 * len(items):
                    found.append(Item(UNREADABLE, label, swatch))
            elif (is_gap or lacks_worst) and (swatch := swatch_like(item.swatch, down, work)):
                if key.is_on_paper and chroma(swatch.colour) < NEUTRAL_CHROMA:
                    continue  # A title or a note has letters there, or nothing.
                (line,) = text.read([label])
                is_entry = is_graded_in_words if is_gap else is_decisive
                found += [Item(line.words, label, swatch)] * is_entry(line.words)
    if found == items:
        return key
    box = Rect.around([key.box, *(item.swatch.box for item in found)])
    return replace(key, items=sorted(found, key=lambda item: item.label.y), box=box)


def _cut_to_margin(items: list[Item], text: TextReader) -> list[Item]:
    """A word before the column's margin is a name on the map."""
    margin = np.median([item.label.x for item in items])

    def cut(item: Item) -> Item:
        label = item.label
        (line,) = text.read([Rect.between(margin - 2, label.y, label.right, label.bottom)])
        return replace(item, words=line.words) if is_graded_in_words(line.words) else item

    return [cut(i) if margin - i.label.x > FLUSH * i.label.height else i for i in items]


def _is_in_step(box: Rect, model: Rect, down: int) -> bool:
    moved = model._replace(y=model.y + down)
    return box.overlap(moved).area > IN_STEP * max(box.area, model.area)
