"""Completing a matrix into a maze with Kruskal's algorithm."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.random import default_rng

from imgmaze.core.arrays import Bytes, Ints, Mask
from imgmaze.core.matrix import FACILITY, LEFT, TOP, Passages, passages
from imgmaze.core.profile import Completion
from imgmaze.maze import kernels
from imgmaze.maze.engine import Engine
from imgmaze.maze.graph import beside, both, edge_ends, edges_around, edges_within, either, without


@dataclass(frozen=True, eq=False)
class Maze:
    """A matrix and the walls that completion added to it, kept apart."""

    observed: Bytes
    """The matrix as it was given."""
    invented: Bytes
    """Kruskal's walls alone, in the codes 0 to 3."""

    @property
    def matrix(self) -> Bytes:
        """Both kinds of wall in one matrix. No invented wall lies in a cell coded 4 or 5."""
        return self.observed | self.invented

    @property
    def invented_walls(self) -> int:
        return int(np.bitwise_count(self.invented).sum())


def complete(
    matrix: Bytes,
    completion: Completion,
    *,
    engine: Engine,
    paths: Iterable[Ints] = (),
    seed: int = 0,
) -> Maze:
    """Wall every passage that is neither kept open nor needed to hold the maze together.

    "guided" keeps the `paths` open, and "paper" the cells beside the matrix's own walls.
    """
    invented = np.zeros_like(matrix)
    if completion != "none":
        allowed = passages(matrix)
        kept = _along(paths, allowed.shape) if completion == "guided" else _beside_walls(allowed)
        kept = both(allowed, either(kept, _into_facilities(matrix)))
        walls = _kruskal(kept, without(allowed, kept), seed, engine)
        invented[:, 1:][walls.across] = LEFT
        invented[1:][walls.down] |= TOP
    return Maze(matrix, invented)


def label_areas(joins: Passages, engine: Engine) -> Ints:
    """For each cell, the number of the first cell that it is connected to."""
    parent, _ = _unite(*edge_ends(joins), joins.shape, engine)
    while not np.array_equal(grandparent := parent[parent], parent):
        parent = grandparent
    return parent.reshape(joins.shape)


def _kruskal(kept: Passages, free: Passages, seed: int, engine: Engine) -> Passages:
    """The free edges that would close a loop, when taken at random after the kept ones."""
    kept_firsts, kept_seconds = edge_ends(kept)
    firsts, seconds = edge_ends(free)
    order = default_rng(seed).permutation(len(firsts))
    _, joined = _unite(
        np.concatenate([kept_firsts, firsts[order]]),
        np.concatenate([kept_seconds, seconds[order]]),
        free.shape,
        engine,
    )
    walled = np.empty(len(order), bool)
    walled[order] = ~joined[len(kept_firsts) :]
    walls = Passages(np.zeros_like(free.across), np.zeros_like(free.down))
    walls.across[free.across], walls.down[free.down] = np.split(walled, [free.across.sum()])
    return walls


def _unite(
    firsts: Ints, seconds: Ints, shape: tuple[int, int], engine: Engine
) -> tuple[Ints, Mask]:
    parent = np.arange(shape[0] * shape[1], dtype=np.int32)
    joined = np.zeros(len(firsts), bool)
    engine.bind(kernels.unite, firsts, seconds, parent, joined)()
    return parent, joined


def _along(paths: Iterable[Ints], shape: tuple[int, int]) -> Passages:
    edges = edges_within(np.zeros(shape, bool))
    paths = list(paths)
    if paths:
        here = np.concatenate([path[:-1] for path in paths])
        there = np.concatenate([path[1:] for path in paths])
        rows, cols = np.minimum(here, there).T
        level = here[:, 0] == there[:, 0]
        edges.across[rows[level], cols[level]] = True
        edges.down[rows[~level], cols[~level]] = True
    return edges


def _beside_walls(allowed: Passages) -> Passages:
    return edges_around(beside(Passages(~allowed.across, ~allowed.down)))


def _into_facilities(matrix: Bytes) -> Passages:
    """Code 5 cannot spell a left or top wall, so one invented there would be lost on saving."""
    return Passages(matrix[:, 1:] == FACILITY, matrix[1:] == FACILITY)
