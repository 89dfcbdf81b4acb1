"""Streets cut into short, straight pieces on a map."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from imgmaze.core.arrays import Floats, Ints, Mask
from imgmaze.core.streets import Streets
from imgmaze.core.touching import count_out
from imgmaze.streets.terrain import Terrain

LONGEST_PIECE = 25.0
"""Metres. So a long road is closed only where the damage is, and can be joined beside it."""
PIECES_PER_CELL = 4
"""Under coarse cells, pieces need be no shorter than this makes them."""


@dataclass(frozen=True, eq=False)
class Pieces:
    lonlat: Floats
    spots: Floats
    """Both of each node."""
    ends: Ints
    """The two nodes of each piece. The pieces of one way follow each other in order."""
    way_numbers: Ints
    metres: Floats

    @classmethod
    def on_map(cls, streets: Streets, terrain: Terrain) -> Self:
        """Off the map nothing is known, so streets end at its frame."""
        from pyproj import Geod

        lonlat, segments = streets.lonlat, streets.segments
        # Lists, because pyproj takes an array of one value for a number.
        lon, lat, to_lon, to_lat = lonlat[segments].reshape(-1, 4).T.tolist()
        metres = Geod(ellps="WGS84").inv(lon, lat, to_lon, to_lat)[2]
        spots = terrain.spots_of(lonlat)
        whole = cls(lonlat, spots, segments, streets.way_numbers, np.array(metres))
        longest = max(LONGEST_PIECE, min(terrain.cell_metres) / PIECES_PER_CELL)
        counts = np.ceil(whole.metres / longest).clip(1).astype(int)
        which, place = count_out(counts - 1)
        short = whole.cut(which, (place + 1) / counts[which], terrain)[0]
        return short.only(terrain.on_map(*short.end_spots))

    @property
    def end_spots(self) -> tuple[Floats, Floats]:
        return self.spots[self.ends[:, 0]], self.spots[self.ends[:, 1]]

    def only(self, kept: Mask) -> Self:
        ends, way_numbers, metres = self.ends[kept], self.way_numbers[kept], self.metres[kept]
        return replace(self, ends=ends, way_numbers=way_numbers, metres=metres)

    def cut(self, which: Ints, shares: Floats, terrain: Terrain) -> tuple[Self, Ints]:
        """Put a node at each share of the way along those pieces. Also returns the new nodes."""
        one, other = self.lonlat[self.ends[which]].transpose(1, 0, 2)
        added = _wrapped(one + _wrapped(other - one) * shares[:, None])
        nodes = len(self.lonlat) + np.arange(len(which))
        parents = np.concatenate([np.arange(len(self.ends)), which])
        begins = np.concatenate([np.zeros(len(self.ends)), shares])
        order = np.lexsort((begins, parents))
        parents, begins = parents[order], begins[order]
        firsts = np.concatenate([self.ends[:, 0], nodes])[order]
        is_last = np.diff(parents, append=-1) != 0
        lasts = np.where(is_last, self.ends[parents, 1], np.roll(firsts, -1))
        spans = np.where(is_last, 1, np.roll(begins, -1)) - begins
        return type(self)(
            np.vstack([self.lonlat, added]),
            np.vstack([self.spots, terrain.spots_of(added)]),
            np.column_stack([firsts, lasts]),
            self.way_numbers[parents],
            self.metres[parents] * spans,
        ), nodes


def _wrapped(degrees: Floats) -> Floats:
    """From -180 to 180, so that a street over that meridian is not cut round the world."""
    return degrees - 360 * np.round(degrees / 360)
