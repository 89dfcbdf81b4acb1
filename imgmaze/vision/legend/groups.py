"""Pair lines of text with their swatches, and group those that stand in a row or in columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Literal, TypeAlias, get_args

import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import NEUTRAL_CHROMA, chroma, distance
from imgmaze.vision.legend.inks import PLAIN, SAME_FILL
from imgmaze.vision.legend.labels import find_labels, find_swatch, split_at_gaps
from imgmaze.vision.legend.swatches import Swatch, find_chip, find_ink, find_plate
from imgmaze.vision.neighbours import pairs_within
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.text import TextReader

LONGEST_LABEL, PROSE = 30, 10
"""In line heights. A longer line is prose, and with no colour beside them so are shorter ones."""
TALLEST_LABEL = (64, 0.05)
"""In pixels, or as a share of a large sheet. A taller line is a headline, or a heap of symbols."""
COLUMN_STEP, ROW_GAP, IN_LINE = 4.0, 9.0, 0.75
"""In line heights: how far apart neighbouring entries may lie, and how far out of line."""
ONE_INK = 12
"""CIELAB units. Swatches so alike are bullets, which tell no entry from another."""
TWO_TONES = 30
"""The lightness between a black swatch and a grey one, which two stray letters lack."""
TITLE_LINES = 3
"""The most that a list's title has."""
LIKE_SIZE = 1.6
"""The swatches of one layer differ in width and height by less than this factor."""


def _split_at_chips(line: Rect, work: Paintwork, side: int) -> list[Rect]:
    """Monospaced words stand as far apart as labels, but share one chip or have none."""
    parts = split_at_gaps(line, work)
    chips = [find_chip(part, work, side) for part in parts] if len(parts) > 1 else []
    colours = np.array([chip.colour for chip in chips if chip])
    is_shared = len(colours) == len(parts) and (distance(colours, colours[0]) < SAME_FILL).all()
    return parts if len(colours) and not is_shared else [line]


Build: TypeAlias = Literal["left", "right", "above", "below", "plate", "ink"]
"""Where an entry's colour is: to some side of its words, under them, or in their letters."""
RARE_BUILDS: tuple[Build, ...] = get_args(Build)[1:]


@dataclass(frozen=True, eq=False)
class Item:
    words: str
    label: Rect
    swatch: Swatch
    shades: tuple[Floats, ...] = ()
    """All its colours, where it is a stretch of a colour bar."""
    place: float = 0.0
    """Then, its quarter: from 0 for the lowest to 1 for the highest. Broad steps may skip one."""

    @property
    def is_own_swatch(self) -> bool:
        return is_lettering(self.swatch.box, self.label)


def find_groups(
    boxes: Sequence[Rect], text: TextReader, work: Paintwork, build: Build
) -> tuple[list[list[Item]], list[Rect]]:
    """Unread items that may be a key's, the likeliest first; and the lines that are in no list."""
    tallest = max(TALLEST_LABEL[0], TALLEST_LABEL[1] * max(text.image.shape))
    level = [box for box in boxes if box.height < min(1.6 * box.width, tallest)]
    labels = dict(_labels(level, {line.box for line in text.printed}, work, build))
    items = [
        Item("", line, swatch)
        for line, swatch in labels.items()
        if swatch and line.width < LONGEST_LABEL * line.height
        # The map is no swatch for the panel of text beside it.
        if not any(frame.coincides(swatch.box) and not frame.meets(line) for frame in text.frames)
    ]
    groups = sorted(_groups(items, build), key=lambda g: (is_colourful(g), len(g)), reverse=True)
    lists = [group for group in groups if len(group) > 2 and is_colourful(group)]
    groups = [group for group in groups if not any(_heads(group, own[0]) for own in lists)]
    listed = {item.label for group in groups if len(group) > 1 for item in group}
    kept = [group for group in groups if _could_be_key(group, build)]
    return kept, [line for line in labels if line not in listed]


def _labels(
    boxes: list[Rect], exact: set[Rect], work: Paintwork, build: Build
) -> Iterator[tuple[Rect, Swatch | None]]:
    """Each label among the lines, with its swatch. A PDF's `exact` lines are labels as they are."""
    side = 1 if build in ("right", "below") else -1
    if build in ("left", "right"):
        typeset = [box for box in boxes if box in exact]
        yield from ((box, find_swatch(box, work, side)) for box in typeset)
        for label in find_labels((box for box in boxes if box not in exact), work, side):
            if not any(map(label.box.coincides, typeset)):
                yield label.box, label.swatch(work)
    elif build in ("above", "below"):
        parts = ([box] if box in exact else _split_at_chips(box, work, side) for box in boxes)
        yield from ((part, find_chip(part, work, side)) for part in chain(*parts))
    else:
        find = find_plate if build == "plate" else find_ink
        yield from ((box, find(box, work)) for box in boxes)


def _heads(group: list[Item], first: Item) -> bool:
    """Whether it is a list's title, which starts over the swatches and has the map on its left."""
    box, height = Rect.around(item.label for item in group), first.label.height
    is_above = -height / 2 < first.label.y - box.bottom < height and len(group) <= TITLE_LINES
    is_flush = abs(box.x - first.swatch.box.x) < height < first.label.x - box.x
    return is_above and is_flush and not any(is_drawn_alike(item, first) for item in group)


def _could_be_key(group: list[Item], build: Build) -> bool:
    on_paper = all(item.swatch.on_paper for item in group)
    if build != "left" and not (on_paper and len(group) > 1 and is_colourful(group)):
        return False
    if not (on_paper or len(group) > 2 or _are_twins(group)):
        return False
    is_prose = np.median([item.label.width / item.label.height for item in group]) > PROSE
    if max(chroma(item.swatch.colour) for item in group) < NEUTRAL_CHROMA:
        is_two_tone = on_paper and np.ptp([item.swatch.colour[0] for item in group]) > TWO_TONES
        return (len(group) > 2 or (_are_twins(group) and is_two_tone)) and not is_prose
    return not is_prose or len(group) == 1 or is_colourful(group)


def box_around(items: list[Item]) -> Rect:
    return Rect.around(rect for item in items for rect in (item.label, item.swatch.box))


def is_colourful(group: list[Item]) -> bool:
    hues = np.array([item.swatch.colour[1:] for item in group])
    return bool(np.ptp(hues, axis=0).max() > ONE_INK)


def is_drawn_alike(one: Item, other: Item) -> bool:
    sizes = np.array([one.swatch.box[2:], other.swatch.box[2:]]) + 2
    return bool((sizes.max(axis=0) < LIKE_SIZE * sizes.min(axis=0)).all())


def _are_twins(group: list[Item]) -> bool:
    return len(group) == 2 and abs(group[0].swatch.box.width - group[1].swatch.box.width) < 3


def is_lettering(swatch: Rect, line: Rect) -> bool:
    return line.meets(swatch) and line.overlap(swatch).area > 0.7 * swatch.area


def _are_neighbours(one: Item, other: Item, build: Build) -> bool:
    a, b = one.label, other.label
    height, across, down = min(a.height, b.height), b.x - a.x, b.centre[1] - a.centre[1]
    if max(a.height, b.height) > 1.8 * height:
        return False
    if abs(down) < 0.4 * height:
        gap = max(a.x, b.x) - min(a.right, b.right)
        tone = np.abs(one.swatch.paper - other.swatch.paper).max()
        on_paper = one.swatch.on_paper and other.swatch.on_paper
        on_paper &= build == "plate" or bool(tone < PLAIN)
        return gap < ROW_GAP * height and (on_paper or _are_copies(one.swatch, other.swatch))
    across = b.right - a.right if build == "right" else across
    aside = _left(other) - _left(one)
    return max(abs(across), abs(aside)) < IN_LINE * height and abs(down) < COLUMN_STEP * height


def _are_copies(one: Swatch, other: Swatch) -> bool:
    """Level and of one size, as the map's own marks seldom are. Such a row needs no plain paper."""
    a, b = (np.array([s.box.y, s.box.bottom, s.box.width]) for s in (one, other))
    return bool(np.abs(a - b).max() <= 2)


def _groups(items: list[Item], build: Build) -> Iterator[list[Item]]:
    group = list(range(len(items)))
    y = np.array([item.label.centre[1] for item in items])
    reach = COLUMN_STEP * max((item.label.height for item in items), default=1)
    # A street map in a PDF has thousands of lines, too many to try every pair.
    for i, j in sorted(np.sort(pairs_within(0 * y, y, 1, reach), axis=0).T.tolist()):
        if group[i] != group[j] and _are_neighbours(items[i], items[j], build):
            group = [group[i] if label == group[j] else label for label in group]
    for label in dict.fromkeys(group):
        own = sorted((i for i, g in zip(items, group, strict=True) if g == label), key=_left)
        columns = np.cumsum(np.diff([_left(i) for i in own], prepend=0) > 2 * own[0].label.height)
        yield [own[at] for at in np.lexsort(np.array([[item.label.y for item in own], columns]))]


def _left(item: Item) -> float:
    return item.label.x if item.is_own_swatch else item.swatch.box.centre[0]
