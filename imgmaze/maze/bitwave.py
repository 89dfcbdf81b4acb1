"""Lee's algorithm for small grids, with a bit for each cell in one Python integer.

A shift and a mask then move the whole wave one step, which beats a queue several times over on
the paper's grid and needs no compiler. A step costs more the larger the grid, hence the limit.
"""

from bisect import bisect_left
from collections.abc import Sequence
from time import perf_counter

import numpy as np

from imgmaze.core.grid import Cell
from imgmaze.maze.graph import Found, Graph
from imgmaze.maze.kernels import DOWN, EAST, UP, WEST

MOST_CELLS = 128 * 128
"""Beyond this, the long thin waves of a winding maze are quicker with a queue."""


class BitWave:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.exits = [
            int.from_bytes(np.packbits(graph.exits & side, bitorder="little").tobytes(), "little")
            for side in (UP, WEST, EAST, DOWN)
        ]

    def lee(self, start: Cell, goals: Sequence[Cell]) -> list[Found]:
        numbers = [self.graph.number(goal) for goal in goals]
        origin = 1 << self.graph.number(start)
        began = perf_counter()
        entered, arrivals = self._fill(origin, set(numbers))
        filled = perf_counter()
        legs = self._legs(origin, entered, sum(1 << goal for goal in arrivals))
        flags = [(step, self._flags(cells)) for step, cells in entered.items()]
        shared = perf_counter() - filled

        found = []
        for goal in numbers:
            turned_back = perf_counter()
            path = self._retrace(goal, flags, legs) if goal in arrivals else []
            cells = self.graph.cells(np.array(path, np.int32))
            seconds = arrivals.get(goal, filled) - began + shared + perf_counter() - turned_back
            found.append(Found(cells, seconds))
        return found

    def _flags(self, cells: int) -> bytes:
        """A byte for each cell, as looking up one bit of an integer copies the rest."""
        packed = cells.to_bytes(len(self.graph.exits) // 8 + 1, "little")
        return np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little").tobytes()

    def _fill(self, wave: int, goals: set[int]) -> tuple[dict[int, int], dict[int, float]]:
        """The cells that a shortest path enters by each step, and when each goal was reached."""
        cols = self.graph.shape[1]
        can_up, can_west, can_east, can_down = self.exits
        by_up = by_west = by_east = by_down = 0
        wanted = sum(1 << goal for goal in goals)
        unseen = (1 << len(self.graph.exits)) - 1
        arrivals = {}
        while wave:
            while hit := wave & wanted:
                goal = hit.bit_length() - 1
                arrivals[goal] = perf_counter()
                wanted ^= 1 << goal
            if not wanted:
                break
            unseen ^= wave
            up, west = (wave & can_up) >> cols & unseen, (wave & can_west) >> 1 & unseen
            east, down = (wave & can_east) << 1 & unseen, (wave & can_down) << cols & unseen
            by_up |= up
            by_west |= west
            by_east |= east
            by_down |= down
            wave = up | west | east | down
        # In a grid of one column the steps coincide, and the vertical ones must be those kept.
        return {-1: by_west, 1: by_east, -cols: by_up, cols: by_down}, arrivals

    @staticmethod
    def _legs(origin: int, entered: dict[int, int], goals: int) -> list[int]:
        """The cells that a shortest path reaches in no straight leg, in at most one, and so on."""
        ladders = [_ladder(step, cells) for step, cells in entered.items()]
        legs, corners = [origin], origin
        while legs[-1] & goals != goals:
            wider = legs[-1]
            for ladder in ladders:
                slid = corners
                for stride, cells in ladder:
                    further = (slid << stride if stride > 0 else slid >> -stride) & cells
                    if not further:
                        break
                    slid |= further
                wider |= slid
            corners = wider ^ legs[-1]
            legs.append(wider)
        return legs

    @staticmethod
    def _retrace(goal: int, entered: list[tuple[int, bytes]], legs: list[int]) -> list[int]:
        """Walk back, each leg ending on a cell that is one leg nearer the start."""
        path = [goal]
        count = bisect_left(legs, 1, key=lambda cells: cells >> goal & 1)
        for nearer in reversed(legs[:count]):
            end = path[-1]
            for step, flags in entered:
                cell = end
                while flags[cell] and not nearer >> (cell - step) & 1:
                    cell -= step
                if flags[cell]:
                    path += range(end - step, cell - 2 * step, -step)
                    break
        return path[::-1]


def _ladder(step: int, cells: int) -> list[tuple[int, int]]:
    """The cells that end a straight run of 1, 2, 4... steps, so that sliding takes few shifts."""
    ladder = []
    while cells:
        ladder.append((step, cells))
        cells &= cells << step if step > 0 else cells >> -step
        step *= 2
    return ladder
