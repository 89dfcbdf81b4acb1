"""Lengths on the ground for paths of cells."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imgmaze.core.arrays import Floats, Ints
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid

MOST_SAMPLES = 128
"""Rows, or columns, whose cells are measured. Scale changes too slowly for more to matter."""


@dataclass(frozen=True, eq=False)
class Ruler:
    """Measures the cells once, so that each of many thousand paths costs only a sum."""

    grid: Grid
    georeference: Georeference

    def __call__(self, cells: Ints) -> Floats:
        """Metres from the centre of each cell to that of the next, which is its neighbour."""
        rows, cols = np.minimum(cells[1:], cells[:-1]).T // self._stride
        return self._steps[(cells[1:, 0] == cells[:-1, 0]).view(np.int8), rows, cols]

    @cached_property
    def _stride(self) -> int:
        return -(-max(self.grid.shape) // MOST_SAMPLES)

    @cached_property
    def _steps(self) -> Floats:
        """The metres from each sampled cell to the one below, and to the one on its right."""
        from pyproj import Geod

        rows, cols = np.mgrid[: self.grid.rows : self._stride, : self.grid.cols : self._stride]
        rows, cols = (axis + (self._stride - 1) / 2 for axis in (rows, cols))
        lon, lat = self.georeference.to_lonlat(
            *self.grid.centres([rows, rows + 1, rows], [cols, cols, cols + 1])
        )
        return Geod(ellps="WGS84").inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])[2]
