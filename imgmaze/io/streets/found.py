"""What each reader hands on."""

from typing import NamedTuple

from imgmaze.core.arrays import Array, Floats, Ints
from imgmaze.core.streets import Way


class Box(NamedTuple):
    """Degrees."""

    west: float
    south: float
    east: float
    north: float


class Found(NamedTuple):
    """The lines near the map, their vertices laid end to end."""

    lonlat: Floats
    """NaN for a vertex that a clipped extract lacks."""
    keys: Array
    """Equal for vertices at which lines meet."""
    lines: Ints
    """The line that each vertex is of."""
    ways: list[Way | None]
    """For each line. None if it may not be used."""
    elsewhere: tuple[float, float] | None
    """The longitude and latitude of some line far from the map, if one was seen."""
