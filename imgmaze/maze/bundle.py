"""Many paths laid end to end, so that a large table is measured in a few array operations."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from imgmaze.core.arrays import Floats, Ints


class Bundle:
    def __init__(self, paths: Sequence[Ints]) -> None:
        self.cells: Ints = np.concatenate([np.zeros((0, 2), np.int32), *paths])
        self._sizes = [len(path) for path in paths]

    @property
    def slices(self) -> list[slice]:
        """Each path's part of anything that has an entry for each of `cells`."""
        return [slice(*ends) for ends in pairwise(np.cumsum([0, *self._sizes]).tolist())]

    def numbered(self, shape: tuple[int, ...]) -> tuple[Ints, Ints]:
        """The distinct cells, and for each of `cells` its place among them."""
        flat = self.cells[:, 0] * shape[1] + self.cells[:, 1]
        used = np.zeros(shape, bool)
        used.put(flat, True)
        return np.argwhere(used), used.cumsum(dtype=np.int32)[flat] - 1

    def totals(self, values: Floats | Ints, span: int) -> Floats:
        """Sum by path a value for each `span` cells in a row, but for those that join two paths."""
        owners = self._owners()
        firsts, lasts = owners[: len(values)], owners[span - 1 :]
        return np.bincount(firsts, values * (firsts == lasts), len(self._sizes)).astype(float)

    def turns(self) -> Ints:
        # Two steps in a line keep the row or the column; two round a corner change both.
        changed = self.cells[2:] != self.cells[:-2]
        return self.totals((changed[:, 0] & changed[:, 1]).view(np.int8), 3).astype(int)

    def tally(self, values: Ints, kinds: int) -> Ints:
        """A row for each path: how many of its cells have each value, in a grid of values."""
        keys = self._owners() * kinds + values[*self.cells.T]
        return np.bincount(keys, minlength=len(self._sizes) * kinds).reshape(-1, kinds)

    def _owners(self) -> Ints:
        return np.repeat(np.arange(len(self._sizes)), self._sizes)
