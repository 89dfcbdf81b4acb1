"""Pieces of street as a directed graph, searched by SciPy."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from imgmaze.core.arrays import Floats, Ints, Mask

MOST_LABELS = 4_000_000
"""Sources times nodes searched at once, which bounds the memory."""
MOST_PAIRS = 4000
"""Routes retraced at once, for the same reason."""
TOWN_SHARE = 0.1
"""A network under this share of the largest is an island, such as a car park or a sealed yard."""
_LEAST_COST = 1e-9
"""A sparse matrix has no edge where it has a zero."""


class StreetGraph:
    def __init__(self, nodes: int, ends: Ints, costs: Floats, directions: Ints) -> None:
        """A piece of infinite cost is left out. `directions` are as in `Way`."""
        from scipy.sparse import csr_array

        usable = np.isfinite(costs)
        along, against = (np.flatnonzero(usable & (directions != wrong)) for wrong in (-1, 1))
        pieces = np.concatenate([along, against])
        tails, heads = np.vstack([ends[along], ends[against, ::-1]]).astype(np.int64).T
        keys = tails * nodes + heads
        # Of two pieces between the same nodes take the cheaper, as a matrix would add them up.
        order = np.lexsort((costs[pieces], keys))
        order = order[np.diff(keys[order], prepend=-1) != 0]
        self.nodes, self._keys, self._pieces = nodes, keys[order], pieces[order]
        edges = tails[order].astype(np.int32), heads[order].astype(np.int32)
        self.matrix: Any = csr_array((costs[self._pieces].clip(_LEAST_COST), edges), (nodes, nodes))
        self._reversed: Any = self.matrix.T.tocsr()

    def pieces_along(self, line: Ints) -> Ints:
        keys = line[:-1].astype(np.int64) * self.nodes + line[1:]
        return self._pieces[np.searchsorted(self._keys, keys)]

    def town(self) -> Mask:
        """The nodes of the large networks, within each of which every node reaches every other."""
        from scipy.sparse.csgraph import connected_components

        labels = connected_components(self.matrix, connection="strong")[1]
        sizes = np.bincount(labels)[labels]
        return (sizes >= TOWN_SHARE * sizes.max()) & (sizes > 1)

    def reached_from(self, sources: Ints) -> Mask:
        return np.isfinite(self._search(self.matrix, sources)[0])

    def towards(self, goals: Ints) -> tuple[Mask, Ints]:
        """The nodes that reach a goal, and for each the next node on the cheapest way to one."""
        costs, onward = self._search(self._reversed, goals)
        return np.isfinite(costs), onward

    def table(self, starts: Ints, goals: Ints) -> list[list[tuple[float, Ints] | None]]:
        """A row for each start, with the cost and the line to each goal that it reaches."""
        if not len(goals):
            return [[] for _ in starts]
        if len(starts) < len(goals):
            rows = self._lines_back(self.matrix, starts, goals)
            return [[found and (found[0], found[1][::-1]) for found in row] for row in rows]
        # One search serves a whole row or column of the table, so search from the shorter side.
        return list(map(list, zip(*self._lines_back(self._reversed, goals, starts), strict=True)))

    def _search(self, matrix: Any, sources: Ints) -> tuple[Floats, Ints]:
        from scipy.sparse.csgraph import dijkstra

        if not len(sources):
            return np.full(self.nodes, np.inf), np.full(self.nodes, -1)
        return dijkstra(matrix, indices=sources, min_only=True, return_predecessors=True)[:2]

    def _lines_back(
        self, matrix: Any, sources: Ints, targets: Ints
    ) -> Iterator[list[tuple[float, Ints] | None]]:
        """For each source, the line to it from each target. All are walked back in step."""
        from scipy.sparse.csgraph import dijkstra

        at_once = max(min(MOST_LABELS // self.nodes, MOST_PAIRS // len(targets)), 1)
        for first in range(0, len(sources), at_once):
            batch = sources[first : first + at_once]
            costs, back = dijkstra(matrix, indices=batch, return_predecessors=True)
            # A walk that has arrived steps onto a spare last column, and stays there.
            back = np.pad(back, ((0, 0), (0, 1)), constant_values=-1)
            back[back < 0] = self.nodes
            offsets = np.arange(len(batch))[:, None] * (self.nodes + 1)
            trail = [np.broadcast_to(targets.astype(np.int32), (len(batch), len(targets)))]
            while trail[-1].min() < self.nodes:
                trail.append(back.take(trail[-1] + offsets))
            walks = np.array(trail).transpose(1, 2, 0)
            lengths = np.count_nonzero(walks < self.nodes, axis=2).tolist()
            for row in zip(costs[:, targets].tolist(), walks, lengths, strict=True):
                yield [
                    (cost, walk[:length].copy()) if cost < np.inf else None
                    for cost, walk, length in zip(*row, strict=True)
                ]
