"""Starts and facilities."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from imgmaze.core.grid import Cell

Kind: TypeAlias = Literal["start", "facility"]
Frame: TypeAlias = Literal["cell", "pixel", "lonlat"]


@dataclass(frozen=True)
class Point:
    """A start or facility as the user gave it, before it is put on a grid.

    `position` is (row, col), (x, y) or (lon, lat), as `frame` says. An empty name is filled in.
    """

    name: str
    kind: Kind
    position: tuple[float, float]
    frame: Frame = "cell"


@dataclass(frozen=True)
class Place:
    """A start or facility on a grid."""

    name: str
    kind: Kind
    cell: Cell
