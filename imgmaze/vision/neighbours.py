"""Pairs of nearby points, without the third of a second that importing SciPy's trees costs."""

import numpy as np

from imgmaze.core.arrays import Floats, Ints, Mask


def pairs_within(x: Floats, y: Floats, reach_x: float, reach_y: float) -> tuple[Ints, Ints]:
    """Each pair of points no further apart than the reaches along each axis, once."""
    if not len(x):
        return np.zeros(0, int), np.zeros(0, int)
    # Points sorted by strip and then by x have their neighbours in two runs.
    strip_length = float(np.ptp(x)) + 2 * reach_x + 1
    key = np.floor(y / reach_y).astype(np.float64) * strip_length + x
    order = np.argsort(key, kind="stable")
    key, index = key[order], np.arange(len(x))
    starts = np.concatenate([index + 1, np.searchsorted(key, key + strip_length - reach_x)])
    ends = np.searchsorted(key, np.concatenate([key, key + strip_length]) + reach_x, "right")
    counts = ends - starts
    first = order[np.repeat(np.tile(index, 2), counts)]
    second = order[np.arange(counts.sum()) + np.repeat(starts - counts.cumsum() + counts, counts)]
    close = np.abs(y[first] - y[second]) <= reach_y
    return first[close], second[close]


def pairs_between(
    x: Floats, y: Floats, other_x: Floats, other_y: Floats, reach: float
) -> tuple[Ints, Ints]:
    """Each point with each of the others that is within `reach` along both axes."""
    first, second = pairs_within(np.append(x, other_x), np.append(y, other_y), reach, reach)
    first, second = np.minimum(first, second), np.maximum(first, second)
    across = (first < len(x)) & (second >= len(x))
    return first[across], second[across] - len(x)


def near_any(x: Floats, y: Floats, other_x: Floats, other_y: Floats, reach: float) -> Mask:
    """Which points have one of the others within `reach` along both axes."""
    near = np.zeros(len(x), bool)
    near[pairs_between(x, y, other_x, other_y, reach)[0]] = True
    return near


def strongest_apart(x: Floats, y: Floats, strength: Floats, gap: float) -> Mask:
    """Keep the strongest point, drop those within `gap` of it, and so on down."""
    first, second = pairs_within(x, y, gap, gap)
    close = np.hypot(x[first] - x[second], y[first] - y[second]) < gap
    first, second = first[close], second[close]
    swap = strength[second] > strength[first]
    stronger, weaker = np.where(swap, second, first), np.where(swap, first, second)
    keep = np.ones(len(x), bool)
    while len(stronger):
        beaten = np.zeros(len(x), bool)
        beaten[weaker] = True
        keep[weaker[~beaten[stronger]]] = False
        undecided = keep[stronger] & keep[weaker]
        stronger, weaker = stronger[undecided], weaker[undecided]
    return keep
