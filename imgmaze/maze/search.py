"""Shortest paths by Lee's algorithm or A*. Of equally short paths, one with the fewest turns."""

from collections.abc import Sequence
from time import perf_counter

import numpy as np

from imgmaze.core.arrays import Ints
from imgmaze.core.grid import Cell
from imgmaze.core.profile import Solver
from imgmaze.maze import bitwave, kernels
from imgmaze.maze.graph import Found, Graph


def find_paths(
    graph: Graph, starts: Sequence[Cell], goals: Sequence[Cell], solver: Solver = "lee"
) -> list[list[Found]]:
    """A row for each start, with an entry for each goal."""
    if not starts or not goals:
        return [[] for _ in starts]
    if solver == "astar":
        astar = _Search(graph).astar
        return [[astar(start, goal) for goal in goals] for start in starts]
    search = bitwave.BitWave(graph) if len(graph.exits) <= bitwave.MOST_CELLS else _Search(graph)
    if len(starts) <= len(goals):
        return [search.lee(start, goals) for start in starts]
    # One fill serves a whole row or column of the table, so fill from the shorter side.
    columns = [search.lee(goal, starts) for goal in goals]
    return [
        [Found(path[::-1], seconds) for path, seconds in row] for row in zip(*columns, strict=True)
    ]


def fill(graph: Graph, start: Cell, goal: Cell, solver: Solver = "lee") -> Ints:
    """Moves to each cell that the search labelled before it reached the goal; -1 elsewhere."""
    search = _Search(graph)
    found = search.astar(start, goal) if solver == "astar" else search.lee(start, [goal])[0]
    furthest = kernels.UNREACHED - 1 if found.moves is None else found.moves
    return np.where(search.moves > furthest, -1, search.moves).reshape(graph.shape)


class _Search:
    """The labels that a search leaves on the cells, reused from one start to the next."""

    def __init__(self, graph: Graph) -> None:
        size, bind, steps = len(graph.exits), graph.engine.bind, graph.steps
        self.graph = graph
        self.moves = np.empty(size, np.int32)
        self.turns = np.empty(size, np.int32)
        self.headings = np.zeros(size, np.int8)
        self.queue = np.empty(size, np.int32)
        self.is_goal = np.zeros(size, np.uint8)
        self.path = np.empty(size, np.int32)
        labels = graph.exits, steps, self.moves, self.turns, self.headings
        self._lee = bind(kernels.lee_fill, *labels, self.queue, self.is_goal)
        self._astar = bind(kernels.astar_fill, *labels, graph.shape[1])
        self._retrace = bind(kernels.retrace, steps, self.headings, self.path)
        # Idle calls, here and in astar, keep any compiling out of the times reported.
        self._lee(0, 0)
        self._retrace(0, 0)

    def lee(self, start: Cell, goals: Sequence[Cell]) -> list[Found]:
        numbers = [self.graph.number(goal) for goal in goals]
        wanted = set(numbers)
        self.is_goal[numbers] = 1
        began = perf_counter()
        self._begin(start)
        arrivals: dict[int, float] = {}
        head, tail = 0, 1
        while head < tail and len(arrivals) < len(wanted):
            reached, head, tail = self._lee(head, tail)
            if reached >= 0:
                arrivals[reached] = perf_counter() - began
        whole = perf_counter() - began
        self.is_goal[numbers] = 0
        return [self._found(goal, arrivals.get(goal, whole)) for goal in numbers]

    def astar(self, start: Cell, goal: Cell) -> Found:
        self._astar(0, 0)
        began = perf_counter()
        self._begin(start)
        self._astar(self.graph.number(start), self.graph.number(goal))
        return self._found(self.graph.number(goal), perf_counter() - began)

    def _begin(self, start: Cell) -> None:
        cell = self.graph.number(start)
        self.moves.fill(kernels.UNREACHED)
        self.moves[cell] = self.headings[cell] = 0
        self.turns[cell] = -1  # Setting off counts as a turn, whichever way it goes.
        self.queue[0] = cell

    def _found(self, goal: int, seconds: float) -> Found:
        length = int(self.moves[goal])
        if length == kernels.UNREACHED:
            return Found(np.empty((0, 2), np.int32), seconds)
        began = perf_counter()
        self._retrace(goal, length)
        return Found(self.graph.cells(self.path[: length + 1]), seconds + perf_counter() - began)
