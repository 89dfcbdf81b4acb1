"""Starts and facilities that remember exactly where, and how, they were given."""

from dataclasses import dataclass
from typing import TypeAlias

from imgmaze.core.places import Place, Point

Pair: TypeAlias = tuple[float, float]


@dataclass(frozen=True)
class Listed(Point):
    """A point from a list that may cover far more than the map. Off the map, it is left out."""

    source: str = "the list"


@dataclass(frozen=True, kw_only=True)
class Located(Place):
    """A place with its exact position. One given as a cell stands at that cell's centre."""

    spot: Pair
    """Row and column in fractions of a cell, so the first cell's centre is (0.5, 0.5)."""
    pixel: Pair | None = None
    """None without a map."""
    lonlat: Pair | None = None
    """None without a georeference."""
