"""Rank the cells that a person should look at.

Risk is highest where an open cell may hide damage, and lowest where a cell may have been closed
needlessly: the first sends a route through rubble, and the second only makes it longer.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Mask
from imgmaze.core.cells import Cells, Check, Doubt, blocking_ranks
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Grid, Rect
from imgmaze.pipeline.severity import Evidence, on_grid, within

DOUBTFUL = 0.5
"""A dot with less confidence than this is worth a look."""
CENTRE_ERROR = 0.06
"""How far a found centre may be off, in diameters; half a pixel at the least."""
MOST_CHECKS = 1000
"""Nobody works through more, and a fine grid could yield them by the hundred thousand."""
_AROUND = np.ones((3, 3), np.uint8)


@dataclass(frozen=True, eq=False)
class _Finding:
    doubt: Doubt
    reason: str
    risk: Floats | Mask
    """For each cell; 0 where this doubt does not arise."""


def rank_checks(
    cells: Cells,
    evidence: Evidence,
    strays: Dots,
    *,
    unread: Sequence[Rect] = (),
    on_route: Mask | None = None,
    remapped: bool = False,
    close_unsurveyed: bool = False,
    has_areas: bool = False,
) -> tuple[tuple[Check, ...], int]:
    """The cells most in doubt, those on or beside a route first, and how many there are in all.

    `unread` are the legends and ignored rectangles. `remapped` says that corrections came from
    another grid; otherwise a corrected cell has been looked at, and is left out. `has_areas`
    says that the carpet is footprints or cells, which hide nothing.
    """
    risk = np.zeros(cells.grid.shape, np.float32)
    cause = np.zeros(cells.grid.shape, np.uint16)
    causes: list[tuple[Doubt, str]] = []
    for finding in (
        *_strays(cells, strays),
        *_outvoted(cells, evidence),
        *_covered(cells, unread),
        *_doubtful_dots(cells, evidence),
        *(() if has_areas else _carpets(cells, evidence)),
        *_borders(cells, evidence),
    ):
        cause[finding.risk > risk] = len(causes)
        np.maximum(risk, finding.risk, out=risk)
        causes.append((finding.doubt, finding.reason))
    risk[cells.inaccessible | (cells.unsurveyed & close_unsurveyed)] = 0
    risk[cells.corrected], cause[cells.corrected] = 0.8 * remapped, len(causes)
    causes.append(("correction", "corrected on another grid or crop"))

    rows, cols = np.nonzero(risk)
    used = np.zeros(len(rows), bool) if on_route is None else on_route[rows, cols]
    # A cell beside a route could shorten it, were it open, or hide damage that reaches it.
    beside = (
        used if on_route is None else cv2.dilate(on_route.view(np.uint8), _AROUND)[rows, cols] > 0
    )
    order = np.lexsort((-risk[rows, cols], ~beside, ~used))[:MOST_CHECKS]
    checks = []
    for index in order:
        cell = int(rows[index]), int(cols[index])
        doubt, reason = causes[cause[cell]]
        checks.append(Check(cell, doubt, reason, round(float(risk[cell]), 3), bool(used[index])))
    return tuple(checks), len(rows)


def _strays(cells: Cells, strays: Dots) -> Iterator[_Finding]:
    likeness = _highest(strays, 0.7 + 0.3 * strays.confidence, cells.grid)
    yield _Finding("stray", "open, with a marker that has no class", likeness * ~cells.blocked)


def _outvoted(cells: Cells, evidence: Evidence) -> Iterator[_Finding]:
    blocks = blocking_ranks(cells.classes)
    damage = blocks[evidence.worst_dot] | blocks[evidence.worst_carpet]
    yield _Finding(
        "outvoted", "open, as damage in it was outvoted", 0.7 * (damage & ~cells.blocked)
    )


def _covered(cells: Cells, unread: Sequence[Rect]) -> Iterator[_Finding]:
    if not unread:
        return
    covered = np.zeros(cells.grid.shape, bool)
    for rect in unread:
        x, y = (rect.x + 0.5, rect.x + rect.width - 0.5), (rect.y + 0.5, rect.y + rect.height - 0.5)
        (top, bottom), (left, right) = cells.grid.cells_at(x, y)
        covered[Rect(left, top, right - left + 1, bottom - top + 1).slices] = True
    around = _blocked_around(cells)
    yield _Finding(
        "covered",
        "open, beside damage, under a legend or ignored area",
        (0.5 + 0.2 * around) * (covered & (around > 0) & ~cells.blocked),
    )


def _doubtful_dots(cells: Cells, evidence: Evidence) -> Iterator[_Finding]:
    dots, grid, blocked = evidence.dots, cells.grid, cells.blocked
    blocks = blocking_ranks(cells.classes)
    doubt = 1 - dots.confidence / DOUBTFUL
    for rank in np.unique(dots.rank[(doubt > 0) & ~blocks[dots.rank]]).tolist():
        # The class next to a blocking one is the likeliest to be damage that was misread.
        floor = 0.5 if blocks[rank : rank + 2].any() else 0.3
        mine = (dots.rank == rank) & (doubt > 0)
        risk = _highest(dots[mine], floor + 0.3 * doubt[mine], grid) * ~blocked
        yield _Finding("dot", f"open, with a doubtful {cells.classes[rank - 1].name} dot", risk)
    damage = dots[blocks[dots.rank]]
    best = _highest(damage, damage.confidence, grid)
    shaky = (
        blocked & blocks[evidence.worst_dot] & ~blocks[evidence.worst_carpet] & (best < DOUBTFUL)
    )
    risk = (0.3 - 0.15 * best / DOUBTFUL) * shaky
    yield _Finding("dot", "blocked by a doubtful dot alone", risk)


def _carpets(cells: Cells, evidence: Evidence) -> Iterator[_Finding]:
    if not evidence.worst_carpet.any():
        return
    blocked, merged = cells.blocked, evidence.worst_carpet > 0
    no_damage_dot = ~blocking_ranks(cells.classes)[evidence.worst_dot]
    around = _blocked_around(cells)
    yield _Finding(
        "carpet",
        "open, but merged markers may hide damage",
        (0.3 + 0.3 * around) * (merged & ~blocked & ((evidence.worst_dot == 0) | (around > 0))),
    )
    risk = (0.15 - 0.1 * around) * (merged & blocked & no_damage_dot)
    yield _Finding("carpet", "blocked by merged markers, with no distinct dot", risk)


def _borders(cells: Cells, evidence: Evidence) -> Iterator[_Finding]:
    """The open cell that a blocking dot would fall in, were its centre a hair off."""
    dots = evidence.dots[blocking_ranks(cells.classes)[evidence.dots.rank]]
    slack = np.maximum(CENTRE_ERROR * dots.size, 0.5)
    risk = np.zeros(cells.grid.shape, np.float32)
    for reach, level in ((1.0, 0.3), (0.5, 0.35), (0.25, 0.4)):
        for across, down in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
            x, y = dots.x + across * reach * slack, dots.y + down * reach * slack
            rows, cols = cells.grid.cells_at(x, y)
            inside = within(rows, cols, cells.grid)
            risk[rows[inside], cols[inside]] = level
    risk *= 1 + 0.25 * _blocked_around(cells)  # A gap in a barrier matters more than its fringe.
    yield _Finding("border", "open, with a blocking dot on its border", risk * ~cells.blocked)


def _highest(dots: Dots, values: Floats, grid: Grid) -> Floats:
    """The highest of the dots' values in each cell, or 0."""
    inside = within(*grid.cells_at(dots.x, dots.y), grid)
    _, rows, cols = on_grid(dots, grid)
    highest = np.zeros(grid.shape, np.float32)
    np.maximum.at(highest, (rows, cols), values[inside])
    return highest


def _blocked_around(cells: Cells) -> Floats:
    """The share of each cell's 3 by 3 neighbourhood that is blocked."""
    count = cv2.boxFilter(cells.blocked.view(np.uint8), -1, (3, 3), normalize=False)
    return count.astype(np.float32) / 9
