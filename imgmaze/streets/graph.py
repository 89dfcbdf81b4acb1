"""Pieces of street as a directed graph, searched by SciPy."""

from typing import Any, NamedTuple

import numpy as np

from imgmaze.core.arrays import Floats, Ints, Mask

MOST_LABELS = 4_000_000
"""Sources times nodes searched at once, which bounds the memory."""
MOST_PAIRS = 4000
"""Routes retraced at once, for the same reason."""
TOWN_SHARE = 0.1
"""A network under this share of the largest is an island, such as a car park or a sealed yard."""
_STEPS_UNCHECKED = 8
"""Asking whether all walks have arrived costs as much as a step."""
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

    def table(self, starts: Ints, goals: Ints) -> "Table":
        """The cheapest way from each start to each goal."""
        # One search serves a whole row or column of the table, so search from the shorter side.
        if len(goals) <= len(starts):
            costs, firsts, lasts, nodes = self._lines_back(self._reversed, goals, starts)
            return Table(costs.T, firsts.T, lasts.T, nodes)
        costs, firsts, lasts, nodes = self._lines_back(self.matrix, starts, goals)
        return Table(costs, len(nodes) - lasts, len(nodes) - firsts, nodes[::-1])

    def _search(self, matrix: Any, sources: Ints) -> tuple[Floats, Ints]:
        from scipy.sparse.csgraph import dijkstra

        if not len(sources):
            return np.full(self.nodes, np.inf), np.full(self.nodes, -1)
        return dijkstra(matrix, indices=sources, min_only=True, return_predecessors=True)[:2]

    def _lines_back(self, matrix: Any, sources: Ints, targets: Ints) -> "Table":
        """A row for each source, with the line to it from each target."""
        from scipy.sparse.csgraph import dijkstra

        costs = np.full((len(sources), len(targets)), np.inf)
        sizes = np.zeros(costs.shape, int)
        lines: list[Ints] = [np.zeros(0, np.int32)]
        at_once = max(min(MOST_LABELS // self.nodes, MOST_PAIRS // max(len(targets), 1)), 1)
        for first in range(0, len(sources), at_once):
            batch = slice(first, first + at_once)
            found, back = dijkstra(matrix, indices=sources[batch], return_predecessors=True)
            costs[batch] = found[:, targets]
            rows, columns = np.nonzero(np.isfinite(costs[batch]))
            walks = _walk_back(back, rows, targets[columns])
            sizes[first + rows, columns] = np.count_nonzero(walks >= 0, axis=1)
            lines.append(walks[walks >= 0])
        lasts = sizes.cumsum().reshape(sizes.shape)
        return Table(costs, lasts - sizes, lasts, np.concatenate(lines))


class Table(NamedTuple):
    costs: Floats
    """Infinite where there is no way."""
    firsts: Ints
    lasts: Ints
    """Where each pair's line begins and ends in `nodes`."""
    nodes: Ints

    def line(self, row: int, column: int) -> Ints:
        return self.nodes[self.firsts[row, column] : self.lasts[row, column]]


def _walk_back(back: Ints, rows: Ints, nodes: Ints) -> Ints:
    """From each node along its row of predecessors, all in step. Rows are padded with -1."""
    # A walk that has arrived steps onto a spare first column, and stays there.
    back = np.column_stack([np.full(len(back), -1, np.int32), np.maximum(back, -1)])
    offsets = rows * back.shape[1] + 1
    trail = [nodes.astype(np.int32)]
    while trail[-1].max(initial=-1) >= 0:
        for _ in range(_STEPS_UNCHECKED):
            trail.append(back.take(trail[-1] + offsets))
    return np.ascontiguousarray(np.transpose(trail))
