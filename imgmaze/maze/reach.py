"""Which facility is nearest to each cell, and which parts of the grid have none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Ints, Mask
from imgmaze.core.grid import Cell
from imgmaze.core.matrix import Passages
from imgmaze.maze import kernels
from imgmaze.maze.engine import Engine
from imgmaze.maze.graph import Graph, both, edges_within
from imgmaze.maze.kruskal import label_areas


@dataclass(frozen=True, eq=False)
class Reach:
    """Measured on the matrix alone, so no invented wall lengthens it."""

    facility: Ints
    """The index of each cell's nearest facility, the earlier on a tie; -1 if there is none."""
    moves: Ints
    """Moves to that facility; -1 if there is none."""

    def cells_served(self, facilities: int) -> list[int]:
        """For each facility, how many cells it is the nearest to."""
        return np.bincount(self.facility.ravel() + 1, minlength=facilities + 1)[1:].tolist()


def reach_map(graph: Graph, facilities: Sequence[Cell | None]) -> Reach:
    """Fill from all the facilities at once. None stands for one that serves no cell."""
    size = len(graph.exits)
    moves, owner = np.full(size, -1, np.int32), np.full(size, -1, np.int32)
    queue = np.empty(size, np.int32)
    tail = 0
    for index, cell in enumerate(facilities):
        if cell is not None and moves[number := graph.number(cell)] < 0:
            moves[number], owner[number], queue[tail] = 0, index, number
            tail += 1
    if tail:
        graph.engine.bind(kernels.spread, graph.exits, graph.steps, moves, owner, queue)(tail)
    return Reach(owner.reshape(graph.shape), moves.reshape(graph.shape))


def number_areas(cells: Mask, allowed: Passages, engine: Engine) -> Ints:
    """Number the connected areas among the cells from 1, the largest first; 0 elsewhere."""
    numbers = np.zeros(cells.shape, np.int32)
    if cells.any():
        roots = label_areas(both(allowed, edges_within(cells)), engine)[cells]
        sizes = np.bincount(roots)
        firsts = np.flatnonzero(sizes)
        number = np.zeros_like(sizes)
        number[firsts[np.argsort(-sizes[firsts], kind="stable")]] = np.arange(len(firsts)) + 1
        numbers[cells] = number[roots]
    return numbers
