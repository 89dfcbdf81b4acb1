"""From dots and carpets to a class for each cell."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from imgmaze.core.arrays import Bytes, Ints, Mask
from imgmaze.core.cells import blocking_ranks
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Grid
from imgmaze.core.profile import DamageClass, Rule


@dataclass(frozen=True, eq=False)
class Evidence:
    """The markers on a grid. The arrays other than `rows` and `cols` hold a rank for each cell."""

    dots: Dots
    rows: Ints
    cols: Ints
    worst_dot: Bytes
    worst_carpet: Bytes
    severity: Bytes


def weigh(
    dots: Dots, carpet: Bytes, grid: Grid, classes: tuple[DamageClass, ...], rule: Rule
) -> Evidence:
    """Class each cell by the dots centred in it and the carpet that touches it."""
    dots, rows, cols = on_grid(dots, grid)
    worst_dot, most_dots, worst_carpet, most_carpet = np.zeros((4, *grid.shape), np.uint8)
    dots_to_beat, carpet_to_beat = np.ones((2, *grid.shape), np.int32)
    highest_carpet = int(carpet.max())
    for rank in worsening(classes)[1:]:  # Each overrules the earlier ones, so ties go to the worse.
        mine = dots.rank == rank
        if mine.any():
            counts = np.zeros(grid.shape, np.int32)
            np.add.at(counts, (rows[mine], cols[mine]), 1)
            _vote(rank, counts, worst_dot, most_dots, dots_to_beat)
        if rank <= highest_carpet:
            _vote(
                rank, _count_pixels(carpet, rank, grid), worst_carpet, most_carpet, carpet_to_beat
            )
    if rule == "worst":
        severity = worse(worst_dot, worst_carpet, classes)
    else:
        severity = np.where(most_dots > 0, most_dots, most_carpet)
    return Evidence(dots, rows, cols, worst_dot, worst_carpet, severity)


def worsening(classes: tuple[DamageClass, ...]) -> list[int]:
    """Ranks from 0 to the worst. Wherever it is listed, a class that blocks is the worse."""
    return np.argsort(blocking_ranks(classes), kind="stable").tolist()


def worse(one: Bytes, other: Bytes | int, classes: tuple[DamageClass, ...]) -> Bytes:
    badness = np.argsort(worsening(classes)).astype(np.uint8)
    return np.where(badness[one] >= badness[other], one, other).astype(np.uint8)


def on_grid(dots: Dots, grid: Grid) -> tuple[Dots, Ints, Ints]:
    """The dots that lie on the grid, with their rows and columns."""
    rows, cols = grid.cells_at(dots.x, dots.y)
    inside = within(rows, cols, grid)
    return dots[inside], rows[inside], cols[inside]


def within(rows: Ints, cols: Ints, grid: Grid) -> Mask:
    return (rows >= 0) & (rows < grid.rows) & (cols >= 0) & (cols < grid.cols)


def _vote(rank: int, counts: Ints, worst: Bytes, most: Bytes, to_beat: Ints) -> None:
    worst[counts > 0] = rank
    most[counts >= to_beat] = rank
    np.maximum(to_beat, counts, out=to_beat)


def _count_pixels(carpet: Bytes, rank: int, grid: Grid) -> Ints:
    """A row of cells at a time, so that a large sheet is never copied."""
    part = carpet[grid.extent.slices]
    tops, lefts = grid.pixel_starts()
    lefts = lefts[lefts < part.shape[1]]
    counts = np.zeros(grid.shape, np.int32)
    for row, (top, bottom) in enumerate(pairwise([*tops, len(part)])):
        band = part[top:bottom] == rank
        if band.any():
            counts[row, : len(lefts)] = np.add.reduceat(band.sum(axis=0, dtype=np.int32), lefts)
    return counts
