"""Passages in the flat form that the kernels walk."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from imgmaze.core.arrays import Ints, Mask
from imgmaze.core.grid import Cell
from imgmaze.core.matrix import Passages
from imgmaze.maze.engine import Engine
from imgmaze.maze.kernels import DOWN, EAST, UP, WEST


class Found(NamedTuple):
    path: Ints
    """A [row, col] for each cell, both ends included. Empty if there is no way."""
    seconds: float
    """How long the fill took to get there, and the retrace to come back."""

    @property
    def moves(self) -> int | None:
        return len(self.path) - 1 if len(self.path) else None


@dataclass(frozen=True, eq=False)
class Graph:
    """A grid's cells, numbered row by row, and the engine that searches them."""

    exits: NDArray[np.int8]
    shape: tuple[int, int]
    engine: Engine

    @classmethod
    def of(cls, passages: Passages, engine: Engine) -> Self:
        return cls(side_bits(passages), passages.shape, engine)

    @property
    def steps(self) -> Ints:
        steps = np.zeros(EAST + 1, np.int32)
        steps[[UP, WEST, DOWN, EAST]] = -self.shape[1], -1, self.shape[1], 1
        return steps

    def number(self, cell: Cell) -> int:
        return cell[0] * self.shape[1] + cell[1]

    def cells(self, numbers: Ints) -> Ints:
        """A [row, col] for each cell number."""
        rows = numbers // self.shape[1]
        return np.array([rows, numbers - rows * self.shape[1]], np.int32).T


def side_bits(edges: Passages) -> NDArray[np.int8]:
    """For each cell, a bit for each of its sides that is among the edges."""
    across, down = edges.across.view(np.int8), edges.down.view(np.int8)
    bits = np.zeros(edges.shape, np.int8)
    bits[:, :-1] |= across * EAST
    bits[:, 1:] |= across * WEST
    bits[:-1] |= down * DOWN
    bits[1:] |= down * UP
    return bits.ravel()


def edges_within(cells: Mask) -> Passages:
    """The edges with one of the cells on both sides."""
    return Passages(cells[:, :-1] & cells[:, 1:], cells[:-1] & cells[1:])


def edges_around(cells: Mask) -> Passages:
    """The edges with one of the cells on either side."""
    return Passages(cells[:, :-1] | cells[:, 1:], cells[:-1] | cells[1:])


def both(one: Passages, other: Passages) -> Passages:
    return Passages(one.across & other.across, one.down & other.down)


def either(one: Passages, other: Passages) -> Passages:
    return Passages(one.across | other.across, one.down | other.down)


def without(one: Passages, other: Passages) -> Passages:
    return Passages(one.across & ~other.across, one.down & ~other.down)


def beside(edges: Passages) -> Mask:
    """The cells that touch any of the edges."""
    return ~edges.sealed()


def edge_ends(edges: Passages) -> tuple[Ints, Ints]:
    """The numbers of the two cells of each edge: first those across, then those down."""
    rows, cols = edges.shape
    numbers = np.arange(rows * cols, dtype=np.int32).reshape(rows, cols)
    lefts, uppers = numbers[:, :-1][edges.across], numbers[:-1][edges.down]
    return np.concatenate([lefts, uppers]), np.concatenate([lefts + 1, uppers + cols])
