"""What a map's cells mean for the streets that lie on them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Floats, Mask
from imgmaze.core.located import Pair
from imgmaze.core.touching import crossing, touching


@dataclass(frozen=True, eq=False, kw_only=True)
class Terrain:
    """Positions on it are spots: [row, col] in fractions of a cell."""

    blocked: Mask
    left_walls: Mask
    top_walls: Mask
    off_map: Mask
    water: Mask
    """It covers the same ground as the others, perhaps in finer cells."""
    cell_metres: Pair
    """Height and width."""
    spots_of: Callable[[Floats], Floats]
    """Converts rows of longitude and latitude."""

    def on_map(self, one: Floats, other: Floats) -> Mask:
        """For each line, whether all of it is on the map."""
        ends = np.stack([one, other])
        inside = np.logical_and.reduce((ends >= 0) & (ends < self.blocked.shape), axis=(0, 2))
        inside[inside] = ~touching(self.off_map, one[inside], other[inside])
        return inside

    def closes(self, one: Floats, other: Floats) -> Mask:
        """For each line on the map, whether it touches a blocked cell or crosses a wall."""
        walled = crossing(self.left_walls, self.top_walls, one, other)
        return walled | touching(self.blocked, one, other)

    def hides(self, spot: Floats, others: Floats) -> Mask:
        """For each of the others, whether water or the map's frame parts it from the spot."""
        hidden = touching(self.off_map, spot, others)
        zoom = np.divide(self.water.shape, self.blocked.shape)
        if self.water[*(spot * zoom).astype(int)]:  # From a boat or a flood, any bank will do.
            return hidden
        return hidden | touching(self.water, spot * zoom, others * zoom)
