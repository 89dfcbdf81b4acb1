"""Read every key on a sheet."""

from collections.abc import Iterator
from itertools import pairwise, starmap

import numpy as np

from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import from_hex
from imgmaze.vision.legend.bars import find_bars
from imgmaze.vision.legend.columns import lines_beside_columns
from imgmaze.vision.legend.dulled import with_true_paints
from imgmaze.vision.legend.grading import GradedKey, are_steps, grade, repeats_colour
from imgmaze.vision.legend.groups import (
    RARE_BUILDS,
    Build,
    is_drawn_alike,
)
from imgmaze.vision.legend.inks import BOLD, gaps_from
from imgmaze.vision.legend.joining import with_joined_scales
from imgmaze.vision.legend.keys import Key, find_keys
from imgmaze.vision.legend.lost import with_lost_entries
from imgmaze.vision.legend.meaning import is_about_damage, is_decisive
from imgmaze.vision.legend.numbers import is_code, is_range, runs_one_way
from imgmaze.vision.legend.ramps import Ramp
from imgmaze.vision.legend.swatches import Swatch
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.text import TextReader

CLEAR_LINE, CLEAR_ENOUGH = 26, 18
"""Pixels. Lines this high are found one by one, where smaller ones run together or get lost."""
ON_AXIS = 2
"""Pixels by which swatches that are centred in a column, and round, may be out."""
ONE_PAPER = 70
"""Levels by which the map may show through a legend. Plates of their own colours differ more."""
WHOLE_LIST = 3
"""Classes. A list with fewer may well have lost some."""
SURROUNDINGS = (3, 5, 10)
"""In line heights: how far left, up and down, and right of a key to look again."""


def read_keys(text: TextReader, work: Paintwork, ramps: list[Ramp]) -> list[GradedKey]:
    keys: list[GradedKey] = []
    searched: list[list[Rect]] = []
    is_cut, columns = False, list(lines_beside_columns(work))
    for boxes in _searches(text):
        if boxes and boxes not in searched:
            searched.append(boxes)
            found = _keys_among([*boxes, *columns], ramps, text, work)
            keys = max((found, keys) if is_cut else (keys, found), key=_worth)
        legends = [key.key for key in keys if _is_convincing(key)]
        is_cut = any(text.is_cut(item.label) for key in legends for item in key.items)
        if legends and not is_cut:
            break
    keys = with_joined_scales(keys)
    is_settled = any(_is_damage_list(key) and _is_whole(key) for key in keys)
    # The last search is the fullest, but may have cut labels up.
    for boxes in () if is_settled else searched[::-1]:
        for build in RARE_BUILDS:
            keys = _with_build(keys, boxes, text, work, build)
        if _any_about_damage(keys):
            break
    if text.is_typeset and len(searched) == 1:
        return keys
    closer: list[GradedKey] = []
    for key in keys:
        if is_settled or key.subject != "damage" or key.key.is_bar or _is_whole(key):
            closer.append(key)
        elif not any(_same_place(key, other) and other.subject == "damage" for other in closer):
            closer += _look_closer(key, text, work)
    return [
        with_true_paints(grade(with_lost_entries(key.key, text, work)), work)
        if _is_damage_list(key)
        else key
        for key in closer
    ]


def _searches(text: TextReader) -> Iterator[list[Rect]]:
    yield text.boxes
    yield text.small_boxes
    yield text.all_boxes


def _keys_among(
    boxes: list[Rect], ramps: list[Ramp], text: TextReader, work: Paintwork
) -> list[GradedKey]:
    """A bar passes for a list too, with a column of numbers beside it or a word at each end."""
    bars = list(map(grade, find_bars(ramps, boxes, text, work)))
    lists = [
        key
        for key in map(grade, find_keys(boxes, text, work, is_legend=_is_legend))
        if _names_each_step(key)
        or _has_gaps(key.key, work)
        or not any(_has_labels_of(key.key, bar.key) for bar in bars)
    ]
    # Swatches that touch are a ramp too.
    named = [key for key in lists if key.subject == "damage"]
    return [*lists, *(b for b in bars if not any(_same_place(b, k) for k in named))]


def _names_each_step(key: GradedKey) -> bool:
    """Then its order says nothing, and may be the alphabet's."""
    named = (
        entry.basis in ("words", "middling") or is_range(entry.words) or is_code(entry.words)
        for entry in key.entries
    )
    return sum(named) >= WHOLE_LIST


def _has_gaps(key: Key, work: Paintwork) -> bool:
    """Whether paper shows between the swatches of a column, as it does not between steps."""

    def is_parted(upper: Swatch, lower: Swatch) -> bool:
        (x, top), (_, bottom) = upper.box.centre, lower.box.centre
        between = work.image[work.inside(Rect.between(x - 1, top, x + 1, bottom)).slices]
        return bool((gaps_from(between, upper.paper) < BOLD).any())

    swatches = [item.swatch for item in key.items[:WHOLE_LIST]]
    return len(swatches) == WHOLE_LIST and all(starmap(is_parted, pairwise(swatches)))


def _has_labels_of(key: Key, bar: Key) -> bool:
    """A list that runs on in a second column has more."""
    return 3 * sum(bar.box.coincides(item.label) for item in key.items) >= 2 * len(key.items)


def _names_what_blocks(key: GradedKey) -> bool:
    worst = (entry for entry in key.entries if entry.name in ("orange", "red"))
    return _any_about_damage([key]) and any(entry.basis != "assumed" for entry in worst)


def _is_convincing(key: GradedKey) -> bool:
    """The map beside a legend's box gives a swatch to its title and first label, and no more."""
    is_guessed = _grades([key]) < 2 and any(entry.basis == "assumed" for entry in key.entries)
    return _names_what_blocks(key) and not is_guessed


def _is_legend(key: Key) -> bool:
    return _names_what_blocks(grade(key))


def _worth(keys: list[GradedKey]) -> tuple[bool, int, bool, int]:
    return _any_about_damage(keys), _grades(keys), any(key.is_scale for key in keys), len(keys)


def _with_build(
    keys: list[GradedKey], boxes: list[Rect], text: TextReader, work: Paintwork, build: Build
) -> list[GradedKey]:
    """In a legend of a rare build, the map or the entry on the left passes for a swatch."""
    if _any_about_damage(keys):
        lists = list(filter(_is_damage_list, keys))
        doubted = [key.key.box for key in lists if not (_is_sound(key) and _is_convincing(key))]
        rows = [*doubted, *(key.key.box for key in lists if build == "right" and _is_row(key))]
        # In a stack of labels and bars, each bar is above one label and below another.
        doubted += [key.key.box for key in lists if build == "below" and _is_stack(key)]
        boxes = [
            line
            for line in boxes
            if any(box.grown(5 * line.height).meets(line) for box in doubted)
            or any(row.y < line.centre[1] < row.bottom for row in rows)
        ]
    for other in map(grade, find_keys(boxes, text, work, build)):
        if build == "ink" and all(e.words.isdigit() for e in other.entries if e.name):
            continue  # A dashboard's totals.
        rivals = [key for key in keys if key.key.box.meets(other.key.box)]
        leads = all(_outdoes(other, key, build) for key in rivals)
        if leads and _is_damage_list(other) and _is_unmistakable(other) and _is_sound(other):
            keys = [*(key for key in keys if key not in rivals), other]
    return keys


def _outdoes(key: GradedKey, rival: GradedKey, build: Build) -> bool:
    """Labels and swatches take turns along a row, so only its ends tell which go together."""
    if build == "right" and _is_row(rival) and key.key.swatches.right <= rival.key.box.right:
        return False
    if rival.key.is_bar and len(key.entries) < WHOLE_LIST:  # Two spots on it are no swatches.
        return False
    if build == "below" and _is_stack(rival) and _grades([key]) >= _grades([rival]):
        return _leeway(key) < _leeway(rival)
    # Words that the rival's title left in doubt count as much for it as for the other.
    said = {entry.words for entry in key.entries if entry.name}
    own = sum(bool(e.name) and (e.basis != "assumed" or e.words in said) for e in rival.entries)
    return own * _is_sound(rival) < _grades([key])


def _is_stack(key: GradedKey) -> bool:
    """Whether its swatches stand over their labels, in a column."""
    are_above = all(item.swatch.box.centre[1] < item.label.y for item in key.key.items)
    return are_above and not _is_row(key)


def _leeway(key: GradedKey) -> float:
    return float(np.median([item.swatch.box.gap(item.label) for item in key.key.items]))


def _is_row(key: GradedKey) -> bool:
    return key.key.box.height < 2 * min(item.label.height for item in key.key.items)


def _is_unmistakable(key: GradedKey) -> bool:
    """Not a coloured link among words, nor a town called Little Falls beside a row of markers."""
    graded = [entry for entry in key.entries if entry.name and entry.basis != "assumed"]
    said = [*key.key.title.splitlines(), *(entry.words for entry in graded)]
    is_named = len(graded) > 2 or any(is_about_damage(own) or is_decisive(own) for own in said)
    colours = from_hex(entry.colours[0] for entry in graded)
    if all(item.is_own_swatch for item in key.key.items) and 2 * len(graded) < len(key.entries):
        return False  # Every line of a page has some ink.
    return is_named and are_steps(colours) and not repeats_colour(key)


def _is_damage_list(key: GradedKey) -> bool:
    return key.subject == "damage" and len(key.entries) > 1 and not key.key.is_bar


def _is_sound(key: GradedKey) -> bool:
    """Whether its graded swatches are of one size or on one axis, as bits of a map are not."""
    pairs = zip(key.key.items, key.entries, strict=True)
    own = [item for item, entry in pairs if entry.name and not entry.is_line]
    if all(item.is_own_swatch for item in own):
        return True
    if np.ptp([item.swatch.paper for item in own], axis=0).max() > ONE_PAPER:
        return False
    boxes = [item.swatch.box for item in own]
    is_graduated = len(own) > 2 and bool(np.ptp([box.centre[0] for box in boxes]) <= ON_AXIS)
    are_round = all(abs(box.width - box.height) <= ON_AXIS + box.width / 5 for box in boxes)
    # Large ones overlap, and are cut to their rows.
    is_graduated &= are_round or runs_one_way([box.width for box in boxes])
    return is_graduated or all(is_drawn_alike(item, own[0]) for item in own)


def _any_about_damage(keys: list[GradedKey]) -> bool:
    return any(key.subject == "damage" and len(key.entries) > 1 for key in keys)


def _same_place(one: GradedKey, other: GradedKey) -> bool:
    return one.key.box.coincides(other.key.box)


def _is_whole(key: GradedKey) -> bool:
    """A column of several grades, down to the worst. A line lost at its ends is found in step."""
    names = {entry.name for entry in key.entries if entry.basis in ("words", "middling", "scale")}
    is_column = key.key.box.height > WHOLE_LIST * min(i.label.height for i in key.key.items)
    is_read = all(entry.basis != "assumed" for entry in key.entries)
    return is_column and is_read and "red" in names and len(names - {None}) >= WHOLE_LIST


def _look_closer(key: GradedKey, text: TextReader, work: Paintwork) -> list[GradedKey]:
    """Find the lines round a key afresh, at the size that suits them, and keep the fuller list."""
    box, height = key.key.box, min(item.label.height for item in key.key.items)
    left, up, right = (reach * height for reach in SURROUNDINGS)
    around = Rect.between(box.x - left, box.y - up, box.right + right, box.bottom + up)
    is_clear = height * text.scale > CLEAR_ENOUGH
    if is_clear and text.has_searched(around):
        boxes = [line for line in text.boxes if line.meets(around)]
    else:
        boxes = text.boxes_in(around, text.scale if is_clear else CLEAR_LINE / height)
    # The finder overlooks lone figures, and a row may run on to either side.
    span = Rect(0, 0, text.image.shape[1], 0) if _is_row(key) else around
    boxes = [*boxes, *(item.label._replace(x=span.x, width=span.width) for item in key.key.items)]
    again = [grade(found) for found in find_keys(boxes, text, work)]
    again = [other for other in again if other.subject == "damage" and _same_place(key, other)]
    return again if _grades(again) > _grades([key]) else [key]


def _grades(keys: list[GradedKey]) -> int:
    return sum(e.name is not None and e.basis != "assumed" for key in keys for e in key.entries)
