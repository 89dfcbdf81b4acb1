"""Notice a manual grid that was typed transposed, flipped, turned or shifted."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np

from imgmaze.core.arrays import Array, Bytes, Mask
from imgmaze.core.differences import Differences, Edges
from imgmaze.core.matrix import FACILITY, LEFT, TOP
from imgmaze.core.wording import counted

MAX_SHIFT = 3
"""Cells. Labels taken for codes, or counting from 1, shift a grid by one or two."""
LEAST_GAIN = 0.3
"""The share of the mismatch that a correction must remove. Scattered slips give next to none."""
EXACT_BELOW = 36
"""Cells, or closed edges if they are fewer. So few must match exactly, as chance fits them well."""
LEAST_NEW_MATCHES = 5
"""One more than the edges of a blocked cell: a lone one can be made to match by some move."""

Window: TypeAlias = tuple[slice, slice]
_WHOLE: Window = (slice(None), slice(None))
_SWAP_LEFT_AND_TOP = np.array([0, TOP, LEFT, 3, 4, 5], np.uint8)

# What was done to the grid, and how to undo it.
_TURNS: dict[str, Callable[[Array], Array]] = {
    "transposed": np.transpose,
    "flipped top to bottom": np.flipud,
    "flipped left to right": np.fliplr,
    "turned half a turn": lambda grid: np.rot90(grid, 2),
    "turned a quarter clockwise": np.rot90,
    "turned a quarter anticlockwise": lambda grid: np.rot90(grid, -1),
    "transposed about the other diagonal": lambda grid: np.rot90(grid, 2).T,
}


@dataclass(frozen=True, kw_only=True)
class Misalignment:
    """A way in which the manual grid as a whole seems to be off. It is never corrected."""

    description: str
    """Such as "transposed" or "shifted 1 row down"."""
    shift: tuple[int, int] | None
    """For a shift, how many rows down and columns right of the automatic grid it lies."""
    agreement: float
    """What the agreement would be with this undone; after a shift, where the two overlap."""


class _Candidate(NamedTuple):
    description: str
    codes: Bytes
    shift: tuple[int, int] | None = None


def find_misalignment(differences: Differences, blocks: Mask) -> Misalignment | None:
    """The correction that matches far better than none. `blocks` is as for `of_severities`."""
    if not differences.cells.any():
        return None
    auto, manual = differences.auto.codes, differences.manual.codes
    ranks = len(blocks) if differences.is_severity else None
    ours, as_given = _layers(auto, ranks), _layers(manual, ranks)
    best, best_gain = None, 0.0
    flags = (sum(map(np.count_nonzero, layers)) for layers in (ours, as_given))
    evidence = max(min(auto.size, *flags), EXACT_BELOW)
    needed = max(LEAST_GAIN, math.sqrt(EXACT_BELOW / evidence))
    for candidate in (*_turns(manual, ranks is None), *_shifts(manual)):
        here, there = _overlap(candidate.shift)
        theirs = as_given if candidate.shift else _layers(candidate.codes, ranks)
        before, matches_before = _match(ours, as_given, here, here)
        after, matches = _match(ours, theirs, here, there)
        if before < 1 and matches - matches_before >= LEAST_NEW_MATCHES:
            gain = (after - max(before, 0)) / (1 - max(before, 0))
            if gain >= needed and gain > best_gain:
                best, best_gain = candidate, gain
    if best is None:
        return None
    here, there = _overlap(best.shift)
    pair = auto[here], best.codes[there]
    undone = Differences.of_severities(*pair, blocks) if ranks else Differences.of_matrices(*pair)
    agreement = float(np.mean(~undone.cells))
    return Misalignment(description=best.description, shift=best.shift, agreement=agreement)


def _layers(codes: Bytes, ranks: int | None) -> list[Mask]:
    """What a grid means, as flags that can be slid over another's."""
    if ranks:
        return [codes >= rank for rank in range(1, ranks)]
    closed = Edges.closed(np.ascontiguousarray(codes))
    return [closed.across, closed.down]


def _match(ours: list[Mask], theirs: list[Mask], here: Window, there: Window) -> tuple[float, int]:
    """Cohen's kappa over all layers of flags, and how many flags coincide."""
    differing, by_chance, matches = 0, 0.0, 0
    for one, other in zip(ours, theirs, strict=True):
        one, other = one[here], other[there]
        first, second, both = (int(np.count_nonzero(flags)) for flags in (one, other, one & other))
        differing += first + second - 2 * both
        by_chance += first + second - 2 * first * second / max(one.size, 1)
        matches += both
    return 1 - differing / by_chance if by_chance else 1.0, matches


def _turns(manual: Bytes, has_walls: bool) -> Iterator[_Candidate]:
    """A spreadsheet moves the codes as they are; a person reading a turned map moves the walls."""
    for description, undo in _TURNS.items():
        if undo(manual).shape == manual.shape:
            yield _Candidate(description, undo(manual))
            if has_walls:
                yield _Candidate(description, _turn_walls(manual, undo))
    if has_walls:
        yield _Candidate("typed with codes 1 and 2 swapped", _SWAP_LEFT_AND_TOP[manual])


def _turn_walls(matrix: Bytes, undo: Callable[[Array], Array]) -> Bytes:
    """Turn the maze itself, through a picture of it with cells and edges side by side."""
    closed = Edges.closed(matrix)
    lattice = np.zeros((2 * matrix.shape[0] - 1, 2 * matrix.shape[1] - 1), bool)
    lattice[::2, 1::2], lattice[1::2, ::2] = closed.across, closed.down
    lattice = undo(lattice)
    turned = Edges(lattice[::2, 1::2], lattice[1::2, ::2])
    codes = turned.left * np.uint8(LEFT) + turned.top * np.uint8(TOP)
    codes[undo(matrix == FACILITY) & (codes == 0)] = FACILITY
    return codes


def _shifts(manual: Bytes) -> list[_Candidate]:
    """Smallest first. Most of the grid must still overlap."""
    reaches = (min(MAX_SHIFT, side // 4) for side in manual.shape)
    shifts = product(*(range(-reach, reach + 1) for reach in reaches))
    return [
        _Candidate(_spell_shift(down, right), manual, (down, right))
        for down, right in sorted(shifts, key=lambda shift: math.hypot(*shift))
        if down or right
    ]


def _spell_shift(down: int, right: int) -> str:
    parts = [f"{counted(abs(down), 'row')} {'down' if down > 0 else 'up'}"] * bool(down)
    parts += [f"{counted(abs(right), 'column')} {'right' if right > 0 else 'left'}"] * bool(right)
    return f"shifted {' and '.join(parts)}"


def _overlap(shift: tuple[int, int] | None) -> tuple[Window, Window]:
    """The part of the automatic grid, and of the manual one, that a shift lays on each other."""
    if shift is None:
        return _WHOLE, _WHOLE

    def part(by: int) -> slice:
        return slice(max(by, 0), min(by, 0) or None)

    down, right = shift
    return (part(-down), part(-right)), (part(down), part(right))
