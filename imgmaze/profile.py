"""Every setting of a run. What is left as None, or without colours, is learned from the map."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from imgmaze.grid import Rect

Rule: TypeAlias = Literal["worst", "majority"]
Walls: TypeAlias = Literal["enclose", "solid", "edge"]
Unsurveyed: TypeAlias = Literal["open", "blocked"]
Completion: TypeAlias = Literal["guided", "paper", "none"]
Solver: TypeAlias = Literal["lee", "astar"]
Shape: TypeAlias = Literal["disc", "square", "diamond", "icon"]


@dataclass(frozen=True)
class DamageClass:
    """One grade of damage and how its markers look."""

    name: str
    colours: tuple[str, ...] = ()
    """Fill colours, as "#rrggbb". With none, green, yellow, orange and red are learned."""
    tolerance: float | None = None
    """How far a marker's colour may lie from them, in CIELAB units. Raise it to accept more."""
    blocks: bool = False


DEFAULT_CLASSES = (
    DamageClass("green"),
    DamageClass("yellow"),
    DamageClass("orange", blocks=True),
    DamageClass("red", blocks=True),
)


@dataclass(frozen=True)
class Marker:
    """The form that a map's markers share."""

    diameter: float | None = None
    """Width of the coloured fill in pixels, without the outline."""
    shape: Shape | None = None
    """"icon" stands for hollow, patterned or mixed symbols."""
    outline: str | None = None
    """The outline's colour as "#rrggbb", or "none"."""


@dataclass(frozen=True, kw_only=True)
class Profile:
    """How to read a map, derive its matrix and route through it."""

    classes: tuple[DamageClass, ...] = DEFAULT_CLASSES
    """From least to worst damage. A class's rank is its place here, counted from 1."""
    marker: Marker = field(default_factory=Marker)
    legend: Literal["auto", "none"] = "auto"
    water: str = "auto"
    """"auto", "none", or the water's colour as "#rrggbb"."""
    crop: Rect | None = None
    ignore: tuple[Rect, ...] = ()
    grid: tuple[int, int] = (70, 70)
    """Rows and columns."""
    rule: Rule = "worst"
    walls: Walls = "enclose"
    unsurveyed: Unsurveyed = "open"
    completion: Completion = "guided"
    seed: int = 0
    solver: Solver = "lee"
    snap: bool = True
