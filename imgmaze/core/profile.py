"""Every setting of a run. What is left as None, or without colours, is learned from the map."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple, Self, TypeAlias

from imgmaze.core.grid import Rect

Rule: TypeAlias = Literal["worst", "majority"]
Walls: TypeAlias = Literal["enclose", "solid", "edge"]
Unsurveyed: TypeAlias = Literal["open", "blocked"]
Completion: TypeAlias = Literal["guided", "paper", "none"]
Solver: TypeAlias = Literal["lee", "astar"]
Shape: TypeAlias = Literal["disc", "square", "diamond", "icon", "any"]


@dataclass(frozen=True)
class DamageClass:
    """One grade of damage and how its markers look."""

    name: str
    colours: tuple[str, ...] = ()
    """Fill colours, as "#rrggbb". With none, green, yellow, orange and red are learned."""
    tolerance: float | None = None
    """How far a marker's colour may lie from them, in CIELAB units. Raise it to accept more."""
    blocks: bool = False
    label: str | None = None
    """The legend's words for it."""
    assumed: bool = False
    """Whether its meaning was only guessed from its colour. That makes the verdict "check"."""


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
    """"any" leaves symbols of every shape to the network. "icon" is bold, and hollow or shaded."""
    outline: str | None = None
    """The outline's colour as "#rrggbb", or "none"."""
    outline_width: float | None = None
    """In pixels."""


class CellSize(NamedTuple):
    """The side of a square cell, in pixels or in metres on the ground."""

    length: float
    unit: Literal["px", "m"] = "px"


@dataclass(frozen=True, kw_only=True)
class Profile:
    """How to read a map, derive its matrix and route through it."""

    classes: tuple[DamageClass, ...] = DEFAULT_CLASSES
    """From least to worst damage. A class's rank is its place here, counted from 1."""
    marker: Marker = field(default_factory=Marker)
    legend: Literal["auto", "none"] = "auto"
    water: str = "auto"
    """"auto", "none", or the water's colour as "#rrggbb"."""
    mask: Path | None = None
    """An image of ground that is inaccessible, besides the water."""
    crop: Rect | Literal["auto"] | None = None
    """"auto" stands for the map's frame."""
    ignore: tuple[Rect, ...] = ()
    grid: tuple[int, int] = (70, 70)
    """Rows and columns."""
    cell_size: CellSize | None = None
    """Square cells of this size, which take the place of `grid`."""
    rule: Rule = "worst"
    walls: Walls = "enclose"
    unsurveyed: Unsurveyed = "open"
    completion: Completion = "guided"
    seed: int = 0
    solver: Solver = "lee"
    snap: bool = True
    page: int | None = None
    """Of a PDF or TIFF, counted from 1."""
    dpi: float | None = None
    """The resolution at which a PDF is drawn."""
    crs: str | None = None
    bounds: tuple[float, float, float, float] | None = None
    """West, south, east and north."""
    control_points: Path | None = None
    world_file: Path | None = None
    made_for: str | None = None
    """A fingerprint of the picture that the crop, mask or bounds describe, to notice another."""
    page_layout: Literal["auto", "none"] = "auto"
    """"none" takes the whole picture for map."""
    frames: tuple[Rect, ...] = ()
    """Where the map lies on the sheet. With none, that is found."""
    blocks: tuple[str, ...] = ()
    passable: tuple[str, ...] = ()
    """Legend entries, classes or "#rrggbb" colours that block, or do not, whatever was read."""
    ocr_models: Path | None = None
    """A folder of PP-OCR models, for scripts that the usual ones cannot read."""

    def overruled(self, blocks: Sequence[str] = (), passable: Sequence[str] = ()) -> Self:
        """With more that blocks or is passable. What is said now replaces what was said before."""
        kept = [
            [w for w in old if w not in (*blocks, *passable)]
            for old in (self.blocks, self.passable)
        ]
        return replace(
            self,
            blocks=tuple(dict.fromkeys([*kept[0], *blocks])),
            passable=tuple(dict.fromkeys([*kept[1], *passable])),
        )

    @property
    def crop_box(self) -> Rect | None:
        """The crop, once it is a rectangle."""
        return None if isinstance(self.crop, str) else self.crop
