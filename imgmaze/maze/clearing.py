"""The way out for a cut-off start that needs the least clearing."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from imgmaze.core.arrays import Bytes, Ints, Mask
from imgmaze.core.grid import Cell
from imgmaze.core.matrix import FACILITY, INACCESSIBLE, Passages, passages
from imgmaze.maze import kernels
from imgmaze.maze.graph import (
    Graph,
    beside,
    both,
    edges_around,
    edges_within,
    either,
    side_bits,
    without,
)
from imgmaze.maze.reach import Reach


@dataclass(frozen=True, eq=False)
class Obstacles:
    """What stands in the way, sorted by whether work can remove it."""

    rubble: Mask
    """Closed cells that could be cleared."""
    water: Mask
    """Cells that no way out may cross."""
    walls: Passages
    """Walls between two open cells that could be cleared."""

    @property
    def closed(self) -> Mask:
        return self.rubble | self.water


class Breach(NamedTuple):
    path: Ints
    """From the start to the first cell with a way to a facility. It is not passable."""
    cells: tuple[Cell, ...]
    walls: tuple[tuple[Cell, Cell], ...]


def find_obstacles(
    matrix: Bytes, damaged: Mask | None = None, water: Mask | None = None
) -> Obstacles:
    """Sort a matrix's obstacles, given what is known of where damage and water lie.

    A 4 may be damage, water or both, so it is rubble only if known to be damaged and dry.
    """
    allowed = passages(matrix)
    inaccessible = matrix == INACCESSIBLE
    walls = Passages(~allowed.across, ~allowed.down)
    rubble = allowed.sealed() & beside(walls) & (matrix != FACILITY)
    wet = inaccessible.copy()
    if damaged is not None:
        # A sound cell ringed by damage is spelled just like a damaged one.
        unexplained = without(walls, edges_around(damaged | inaccessible))
        rubble &= damaged | beside(unexplained)
        walls = both(walls, edges_around(damaged))
    if water is not None:
        if damaged is not None:
            wet &= ~damaged
        wet |= water & (inaccessible | rubble)
    rubble = (rubble | inaccessible) & ~wet
    return Obstacles(rubble, wet, both(walls, edges_within(~(rubble | wet))))


def find_breaches(
    graph: Graph, allowed: Passages, obstacles: Obstacles, reach: Reach, starts: Sequence[Cell]
) -> list[Breach | None]:
    """For each start, the least to clear and then the fewest moves; None if water bars the way."""
    served = reach.moves >= 0
    crossable = either(either(allowed, obstacles.walls), edges_around(obstacles.rubble))
    crossable = both(crossable, edges_within(~obstacles.water))
    crossable = without(crossable, edges_within(served))

    size = served.size
    toll = obstacles.rubble.ravel()
    cost = np.where(served, reach.moves + size * obstacles.rubble, np.iinfo(np.int64).max).ravel()
    back = np.full(size, -1, np.int32)
    seeds = np.flatnonzero(served & beside(crossable))
    exits, walls = side_bits(crossable), side_bits(obstacles.walls)
    graph.engine.bind(kernels.dig, exits, graph.steps, walls, toll, cost, back, seeds)()
    return [_breach(graph, back, obstacles, start) for start in starts]


def _breach(graph: Graph, back: Ints, obstacles: Obstacles, start: Cell) -> Breach | None:
    numbers = [graph.number(start)]
    while (onward := int(back[numbers[-1]])) >= 0:
        numbers.append(onward)
    if len(numbers) == 1:
        return None
    path = graph.cells(np.array(numbers))
    cells = [(row, col) for row, col in path.tolist()]
    walls = obstacles.walls
    return Breach(
        path,
        tuple(cell for cell in cells if obstacles.rubble[cell]),
        tuple(
            (here, there)
            for here, there in pairwise(cells)
            if (walls.across if here[0] == there[0] else walls.down)[min(here, there)]
        ),
    )
