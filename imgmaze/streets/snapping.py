"""The nearest point of a street to a place, without crossing water."""

import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.streets.terrain import Terrain

_TRIED = (32, 512, 8192)
"""Lines, by their middles. One of the first few nearly always serves."""


class Snapper:
    """Finds the nearest of some short lines. A line's two ends may be the same."""

    def __init__(self, one: Floats, other: Floats, terrain: Terrain, furthest: float) -> None:
        """`furthest` is in metres. Under coarser cells, it is one cell."""
        from scipy.spatial import KDTree

        self.terrain, self.scale = terrain, np.array(terrain.cell_metres)
        self.origins, self.steps = one * self.scale, (other - one) * self.scale
        self.tree = KDTree(self.origins + self.steps / 2, balanced_tree=False)
        self.furthest = max(furthest, *terrain.cell_metres)

    def nearest(self, spot: Floats) -> tuple[int, float] | None:
        """A line and the share of the way along it, or None if none is near and in sight."""
        here = spot * self.scale
        for count in _TRIED:
            lines = self.tree.query(here, count, distance_upper_bound=1.5 * self.furthest)[1]
            lines = lines[lines < self.tree.n]
            origins, steps = self.origins[lines], self.steps[lines]
            squares = (steps**2).sum(axis=1).clip(1e-12)
            shares = (((here - origins) * steps).sum(axis=1) / squares).clip(0, 1)
            feet = origins + steps * shares[:, None]
            gaps = np.linalg.norm(feet - here, axis=1)
            gaps[self.terrain.hides(spot, feet / self.scale)] = np.inf
            if gaps.min(initial=np.inf) <= self.furthest:
                return int(lines[gaps.argmin()]), float(shares[gaps.argmin()])
            if len(lines) < count:
                break
        return None
