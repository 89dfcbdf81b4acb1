"""Read groups of swatches and their words as keys: the lists that a legend is made of."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine, count_letters
from imgmaze.vision.colour.lab import NEUTRAL_CHROMA, chroma, distance
from imgmaze.vision.legend.groups import (
    Build,
    Item,
    box_around,
    find_groups,
    is_colourful,
    is_lettering,
)
from imgmaze.vision.legend.inks import SAME_FILL
from imgmaze.vision.legend.meaning import UNREADABLE, is_about_damage, is_graded_in_words, meaning
from imgmaze.vision.legend.numbers import is_range, scale_value
from imgmaze.vision.legend.swatches import Swatch
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.text import TextReader

FLUSH = 0.4
"""In line heights: how far apart the boxes of a column's labels begin."""
WRAPPED_GAP, TITLE_GAP = 0.45, 2.5
"""In line heights: from a line to the rest of its label, and from a key up to its title."""
NEARLY_A_STEP = 0.7
"""Of that between a list's entries. The lines of one label are closer."""
NEAR_KEY = 8
"""In line heights. Entries that stand apart from a key, but belong to it, lie within this."""
SENTENCE = 5
"""Words, which the usual line of prose has and the usual label has not."""
SLENDER, AS_WIDE, THINNER = 4, 0.25, 0.45
"""A stroke is so many times as long as thick. It has a patch's width within the first share, and
less than the second of its height."""
FEWEST_LETTERS = 3
"""A heading has more than a unit or a code."""
LEAST_CONFIDENCE = 0.6
"""Dots and roofs are read as letters too, but less surely."""


@dataclass(frozen=True, eq=False)
class Key:
    """Entries in a row or in columns, in reading order; or a colour bar, from least to worst."""

    items: list[Item]
    title: str
    box: Rect
    is_bar: bool = False

    @property
    def is_on_paper(self) -> bool:
        """Whether plain ground lies under every label, and between it and its swatch."""
        return all(item.swatch.on_paper for item in self.items)

    @property
    def swatches(self) -> Rect:
        return Rect.around(item.swatch.box for item in self.items)


def find_keys(
    boxes: Sequence[Rect],
    text: TextReader,
    work: Paintwork,
    build: Build = "left",
    is_legend: Callable[[Key], bool] = lambda _: False,
) -> list[Key]:
    """The keys among these lines. Only lines that have a swatch, and company, are read.

    Once a key `is_legend`, so are only those lines that stand near it or have colours of their own.
    """
    groups, loose = find_groups(boxes, text, work, build)
    keys, legends, likely = [], list[Rect](), list(filter(_has_own_colours, groups))
    text.read(item.label for group in likely for item in group)  # At once, on all cores.
    for group in groups:
        reach = Rect.around(item.label for item in group).grown(NEAR_KEY * group[0].label.height)
        if legends and not (group in likely or any(map(reach.meets, legends))):
            continue
        if len(group) == 1 and group[0].label not in loose:
            continue  # A longer list has taken it in.
        for section in _sections(group, loose, text):
            if key := read_key(section, loose, text):
                keys.append(key)
                legends += [key.box] * is_legend(key)
    return keys


def _has_own_colours(group: list[Item]) -> bool:
    is_lone_colour = len(group) == 1 and chroma(group[0].swatch.colour) > NEUTRAL_CHROMA
    return bool(is_lone_colour or is_colourful(group))


def read_key(group: list[Item], loose: list[Rect], text: TextReader) -> Key | None:
    """Its title and the rest of its labels are among the `loose` lines."""
    read = _without_scraps(list(_read(group, loose, text)))
    heading = [read.pop(0).words] if len(read) > 2 and _is_heading(*read[:2]) else []
    if not read:
        return None
    read = _with_strokes(read)
    box = box_around(read)
    others = [line for line in loose if not is_lettering(line, box._replace(y=read[0].label.y))]
    title = _title(read[0], box, others, text) if len(read) > 1 else []
    return Key(read, "\n".join([*title, *heading]), box)


def _with_strokes(items: list[Item]) -> list[Item]:
    """A bold road's swatch is as thick as small type, so the list's patches tell better."""
    patches = [item.swatch.box for item in items if not item.swatch.is_line]

    def is_stroke(box: Rect) -> bool:
        heights = [own.height for own in patches if abs(own.width / box.width - 1) < AS_WIDE]
        is_thin = sum(box.height < THINNER * own for own in heights) > 1
        return is_thin and box.width > SLENDER * box.height

    strokes = [item for item in items if is_stroke(item.swatch.box)]
    return [
        replace(i, swatch=replace(i.swatch, is_line=True)) if i in strokes else i for i in items
    ]


def _without_scraps(items: list[Item]) -> list[Item]:
    """Beside a column of words, a toolbar's icons and the map's houses are read as odd letters."""

    def is_worded(item: Item) -> bool:
        return item.words != UNREADABLE and (count_letters(item.words) > 2 or is_range(item.words))

    columns = [[o for o in items if abs(o.label.x - i.label.x) < i.label.height] for i in items]
    if not any(sum(map(is_worded, column)) > 2 for column in columns):
        return items
    pairs = zip(items, columns, strict=True)
    return [item for item, column in pairs if len(column) > 2 or any(map(is_worded, column))]


def _sections(group: list[Item], loose: list[Rect], text: TextReader) -> list[list[Item]]:
    """Numbers under a heading of their own are another list, as they count something else."""

    def is_headed(above: Item, item: Item) -> bool:
        gap = Rect.between(item.swatch.box.x, above.label.bottom, item.label.x, item.label.y)
        between = (line for line in loose if gap.y < line.centre[1] < gap.bottom)
        said = (line.words for line in text.read(filter(gap.meets, between)))
        return any(count_letters(words) > FEWEST_LETTERS and not is_range(words) for words in said)

    labels = text.read(item.label for item in group)  # At once, on all cores.
    numbered = (at for at, line in enumerate(labels) if at and scale_value(line.words) is not None)
    starts = [at for at in numbered if is_headed(group[at - 1], group[at])]
    return [group[start:end] for start, end in pairwise([0, *starts, len(group)])]


def _is_heading(item: Item, under: Item) -> bool:
    """Beside a title is a corner of its box; or the map, where it stands over the swatches."""
    left, height = item.label.x, item.label.height
    is_outdented = under.label.x - left > FLUSH * height
    if is_outdented and item.swatch.box.right < under.swatch.box.x < left + height:
        return True
    is_grade = is_graded_in_words(item.words) or scale_value(item.words) is not None
    return bool(chroma(item.swatch.colour) < NEUTRAL_CHROMA and not is_grade)


def _read(group: list[Item], loose: list[Rect], text: TextReader) -> Iterator[Item]:
    """Each entry with its words, a label of two lines being one."""
    text.read(item.label for item in group)  # At once, on all cores.
    labels: list[tuple[Swatch, list[Rect]]] = []
    for item in group:
        if labels and _is_shared(item.swatch, labels[-1][0]):
            labels[-1][1].append(item.label)
        else:
            labels.append((item.swatch, [item.label]))
    for at, (swatch, boxes) in enumerate(labels):
        last = boxes[-1]
        room = labels[at + 1][0].box.centre[1] - swatch.box.centre[1] if labels[at + 1 :] else 0
        usual = min(np.abs(np.diff([s.box.centre[1] for s, _ in labels])), default=0)
        boxes += [
            line
            for line in loose
            if abs(line.x - last.x) < 0.5 * last.height
            and abs(line.y - last.bottom) < WRAPPED_GAP * last.height
            # At the usual step, it is the next entry, whose swatch is too pale to see.
            and (line.y - last.y < 0.85 * usual or not usual or 0 < room < 1.85 * usual)
        ][:1]
        lines = [line for line in text.read(boxes) if line.confidence > LEAST_CONFIDENCE]
        if len(lines) > 1 and (_explains(*(o.words for o in lines[:2])) or _is_next(lines, usual)):
            lines = lines[:1]
        words = " ".join(line.words for line in lines).strip(" •·●■□▪|:")
        if any(letter.isalnum() for letter in words):
            yield Item(words, Rect.around(boxes), swatch)
        elif swatch.on_paper and len(labels) > 2 and boxes[0].width > 2 * boxes[0].height:
            yield Item(UNREADABLE, Rect.around(boxes), swatch)


def _is_shared(swatch: Swatch, above: Swatch) -> bool:
    """Whether two lines have found one swatch. Large ones overlap, but differ in colour."""
    is_alike = distance(swatch.colour, above.colour) < SAME_FILL
    return bool(is_alike) and is_lettering(swatch.box, above.box)


def _is_next(lines: list[TextLine], step: float) -> bool:
    """Whether a thing's name stands nearly a step under a grade, its swatch being too faint."""
    grade, more = lines[:2]
    is_name = more.words[:1].isupper() and " " in more.words and meaning(more.words) == "other"
    is_apart = 0 < NEARLY_A_STEP * step < more.box.y - grade.box.y
    return is_apart and is_name and is_about_damage(grade.words)


def _explains(grade: str, more: str) -> bool:
    """Whether a mere note follows. It may speak of worse: "Minor. Some roofs destroyed"."""
    is_needed = not is_graded_in_words(grade) and meaning(more) != "other"
    return not is_needed and more[:1].isupper() and len(more.split()) >= SENTENCE


def _title(first: Item, key: Rect, loose: list[Rect], text: TextReader) -> list[str]:
    """The line above a key, or before its row."""
    height = first.label.height
    # A later column may begin level with the title.
    top = box_around([first]).y
    above = Rect.between(key.x - height, top - TITLE_GAP * height, key.right, top)
    before = Rect(key.x - 3 * height, first.label.y, 3 * height, height)
    near = [line for line in loose if line.meets(above) or line.meets(before)]
    near = sorted(near, key=lambda line: -line.y)[: 2 if first.swatch.on_paper else 1]
    return [line.words for line in text.read(near[::-1])]
