"""What a person has decided about one map, kept apart from all that is learned or derived."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, get_args

from imgmaze.core.arrays import Bytes
from imgmaze.core.corrections import Corrections
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Cell, Grid
from imgmaze.core.layout import lay_grid
from imgmaze.core.places import Kind, Point
from imgmaze.core.profile import Profile
from imgmaze.io.results.corrections import corrections_from_dict, corrections_to_dict
from imgmaze.io.results.fields import Field
from imgmaze.io.results.profile_fields import profile_from_dict, profile_to_dict
from imgmaze.pipeline.source import Source
from imgmaze.routing import locate_points

MAX_PINS = 500
"""Every change routes each start to each facility again, and the page lists them all."""


@dataclass(frozen=True)
class Pin:
    """A start or facility, fixed to a pixel so that it stays put when the grid changes."""

    name: str
    kind: Kind
    x: float
    y: float
    on: bool = True

    @property
    def point(self) -> Point:
        return Point(self.name, self.kind, (self.x, self.y), "pixel")

    def cell(self, grid: Grid) -> Cell | None:
        if not grid.extent.contains(self.x, self.y):
            return None
        row, col = grid.cells_at(self.x, self.y)
        return int(row), int(col)


@dataclass(frozen=True, eq=False)
class Manual:
    """A grid that someone typed, to compare with."""

    name: str
    codes: Bytes
    is_severity: bool


@dataclass(frozen=True)
class Work:
    """One step of the undo history."""

    settings: Profile = field(default_factory=Profile)
    """Only what was fixed. The rest is learned afresh after each change."""
    corrections: Corrections | None = None
    pins: tuple[Pin, ...] = ()
    manual: Manual | None = field(default=None, compare=False)
    """It has a file of its own, so it is neither saved nor counted as unsaved."""

    def grid(self, source: Source) -> Grid:
        return lay_grid(self.settings, source.size, source.georeference, name=source.name)

    def points(self, grid: Grid) -> list[Point]:
        """Those that take part in routing."""
        return [pin.point for pin in self.pins if pin.on and pin.cell(grid)]

    def with_points(self, points: Iterable[Point], source: Source) -> "Work":
        """Add points in any frame. One with the name of an earlier pin takes its place."""
        points, grid = list(points), self.grid(source)
        named = {(point.kind, point.name) for point in points}
        pins = [pin for pin in self.pins if (pin.kind, pin.name) not in named]
        if len(pins) + len(points) > MAX_PINS:
            raise ImgmazeError(
                f"The page takes up to {MAX_PINS} starts and facilities: "
                "route more than that with imgmaze extract."
            )
        # Earlier pins only reserve their names here, as some may lie outside the grid.
        taken = [Point(pin.name, pin.kind, (0, 0)) for pin in pins]
        places = locate_points(
            [*taken, *points], grid.shape, grid=grid, georeference=source.georeference
        )
        for point, place in zip(points, places[len(taken) :], strict=True):
            x, y = _pixel(point, place.cell, grid, source)
            pins.append(Pin(place.name, place.kind, x, y))
        return replace(self, pins=tuple(pins))


def work_to_dict(work: Work) -> dict[str, Any]:
    return {
        "settings": profile_to_dict(work.settings),
        "points": [vars(pin) for pin in work.pins],
        "corrections": corrections_to_dict(work.corrections) if work.corrections else None,
    }


def work_from_field(document: Field) -> Work:
    corrections = None
    if "corrections" in document:
        corrections = corrections_from_dict(document["corrections"].value, document.source)
    return Work(
        profile_from_dict(document["settings"].value, document.source),
        corrections,
        tuple(map(_pin, document["points"].items())),
    )


def _pin(item: Field) -> Pin:
    item.table(["name", "kind", "x", "y", "on"])
    name, kind = item["name"].text(), item["kind"].choice(get_args(Kind))
    return Pin(name, kind, item["x"].number(), item["y"].number(), item["on"].flag())


def _pixel(point: Point, cell: Cell, grid: Grid, source: Source) -> tuple[float, float]:
    if point.frame == "pixel":
        return point.position
    if point.frame == "lonlat" and source.georeference:
        x, y = source.georeference.to_pixels(*point.position)
        return float(x), float(y)
    x, y = grid.centres(*cell)
    return round(float(x), 2), round(float(y), 2)
