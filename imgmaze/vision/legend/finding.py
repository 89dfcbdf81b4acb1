"""Read every key on a sheet."""

from collections.abc import Iterator

from imgmaze.core.grid import Rect
from imgmaze.vision.legend.bars import Ramp, find_bars
from imgmaze.vision.legend.grading import GradedKey, grade
from imgmaze.vision.legend.keys import find_keys
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.text import TextReader

CLEAR_LINE, CLEAR_ENOUGH = 26, 18
"""Pixels. Lines this high are found one by one, where smaller ones run together or get lost."""
SURROUNDINGS = (3, 5, 10)
"""In line heights: how far left, up and down, and right of a key to look again."""


def read_keys(text: TextReader, work: Paintwork, ramps: list[Ramp]) -> list[GradedKey]:
    keys = _keys_among(text.boxes, ramps, text, work)
    if text.printed and _any_about_damage(keys):
        return keys
    for boxes in _wider_searches(text) if not _any_about_damage(keys) else ():
        more = _keys_among(boxes, ramps, text, work) if boxes is not text.boxes else []
        keys = max(keys, more, key=lambda own: (_any_about_damage(own), _grades(own), len(own)))
        if _any_about_damage(keys):
            break
    closer: list[GradedKey] = []
    for key in keys:
        if key.subject != "damage" or key.key.is_bar:
            closer.append(key)
        elif not any(_same_place(key, other) and other.subject == "damage" for other in closer):
            closer += _look_closer(key, text, work)
    return closer


def _wider_searches(text: TextReader) -> Iterator[list[Rect]]:
    yield text.small_boxes
    yield text.all_boxes


def _keys_among(
    boxes: list[Rect], ramps: list[Ramp], text: TextReader, work: Paintwork
) -> list[GradedKey]:
    keys = [grade(key) for key in find_keys(boxes, text, work)]
    keys += map(grade, find_bars(ramps, boxes, text, work))
    if not _any_about_damage(keys):
        mirrored = map(grade, find_keys(boxes, text, work, side=1))
        keys += [key for key in mirrored if key.subject == "damage" and len(key.entries) > 1]
    return keys


def _any_about_damage(keys: list[GradedKey]) -> bool:
    return any(key.subject == "damage" and len(key.entries) > 1 for key in keys)


def _same_place(one: GradedKey, other: GradedKey) -> bool:
    return one.key.box.overlap(other.key.box).area > 0.5 * one.key.box.area


def _look_closer(key: GradedKey, text: TextReader, work: Paintwork) -> list[GradedKey]:
    """Find the lines round a key afresh, at the size that suits them, and keep the fuller list."""
    box, height = key.key.box, min(item.label.height for item in key.key.items)
    if height * text.scale > CLEAR_ENOUGH:
        return [key]
    left, up, right = (reach * height for reach in SURROUNDINGS)
    around = Rect.between(box.x - left, box.y - up, box.right + right, box.bottom + up)
    boxes = text.boxes_in(around, CLEAR_LINE / height)
    again = [grade(found) for found in find_keys(boxes, text, work)]
    again = [other for other in again if other.subject == "damage" and _same_place(key, other)]
    return again if _grades(again) > _grades([key]) else [key]


def _grades(keys: list[GradedKey]) -> int:
    return sum(e.name is not None and e.basis != "assumed" for key in keys for e in key.entries)
