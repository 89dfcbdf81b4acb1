"""Routes as lines on the ground."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Cell, Grid
from imgmaze.core.places import Place


@dataclass(frozen=True)
class Track:
    """A route to write for field tools."""

    start: Place
    facility: Place
    """Both where they were asked for, which is not on `path` if they had to be moved."""
    path: Sequence[Cell]
    """Empty where there is no way."""
    nearest: bool = False
    facts: Mapping[str, str | float | bool | None] = field(default_factory=dict)
    """Further properties for GeoJSON."""

    @property
    def start_moved(self) -> bool:
        return len(self.path) > 0 and tuple(self.path[0]) != tuple(self.start.cell)

    @property
    def facility_moved(self) -> bool:
        return len(self.path) > 0 and tuple(self.path[-1]) != tuple(self.facility.cell)


def cell_lonlat(georeference: Georeference, grid: Grid, cells: Sequence[Cell]) -> Floats:
    """(n, 2): the longitude and latitude of each cell's centre."""
    rows, cols = np.reshape(cells, (-1, 2)).T
    return np.column_stack(georeference.to_lonlat(*grid.centres(rows, cols)))


def path_length(georeference: Georeference, grid: Grid, cells: Sequence[Cell]) -> float:
    """Metres on the ground from centre to centre."""
    rows, cols = np.reshape(cells, (-1, 2)).T
    return georeference.ground_length(*grid.centres(rows, cols))


def gap_note(georeference: Georeference, grid: Grid, track: Track) -> str:
    """What to tell someone who follows a track that stops short. Empty if it does not."""
    gaps = [
        f"{verb} {path_length(georeference, grid, [place.cell, end]):.0f} m from {place.name}"
        for verb, place, end, moved in (
            ("begins", track.start, track.path[0], track.start_moved),
            ("ends", track.facility, track.path[-1], track.facility_moved),
        )
        if moved
    ]
    return f"The route {' and '.join(gaps)}. The gap is not known to be passable." if gaps else ""
