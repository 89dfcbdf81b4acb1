"""Join the columns of one scale. Graded apart, each would run from the least to the worst."""

from itertools import permutations

from imgmaze.core.grid import Rect
from imgmaze.vision.legend.grading import GradedKey, grade
from imgmaze.vision.legend.keys import NEAR_KEY, Key
from imgmaze.vision.legend.numbers import runs_one_way, scale_value


def with_joined_scales(keys: list[GradedKey]) -> list[GradedKey]:
    for left, right in permutations((key for key in keys if not key.key.is_bar), 2):
        if _runs_on(left.key, right.key):
            box = Rect.around([left.key.box, right.key.box])
            joined = grade(Key([*left.key.items, *right.key.items], left.key.title, box))
            return with_joined_scales([joined, *(k for k in keys if k not in (left, right))])
    return keys


def _runs_on(left: Key, right: Key) -> bool:
    """Whether the one stands level on the right, with no title of its own, and counts on."""
    height = left.items[0].label.height
    is_level = abs(left.box.y - right.box.y) < height / 2
    is_beside = is_level and 0 < right.box.x - left.box.right < NEAR_KEY * height
    if not is_beside or not set(right.title.splitlines()) <= set(left.title.splitlines()):
        return False
    values = [scale_value(item.words) for item in (*left.items, *right.items)]
    numbers = [value for value in values if value is not None]
    return len(numbers) == len(values) > 2 and runs_one_way(numbers)
