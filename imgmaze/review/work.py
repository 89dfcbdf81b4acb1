"""What a person has decided about one map, kept apart from all that is learned or derived."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, get_args

from imgmaze.core.arrays import Bytes
from imgmaze.core.corrections import Corrections
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Cell, Grid
from imgmaze.core.layout import lay_grid
from imgmaze.core.places import Kind, Point
from imgmaze.core.profile import Profile
from imgmaze.io.results.corrections import corrections_from_dict, corrections_to_dict
from imgmaze.io.results.fields import Field
from imgmaze.io.results.profile_fields import profile_from_dict, profile_to_dict
from imgmaze.io.text import Warn
from imgmaze.pipeline import Extractor
from imgmaze.pipeline.off_map import off_map_cells
from imgmaze.routing import locate_points

MAX_PINS = 500
"""Every change routes each start to each facility again, and the page lists them all."""
SAME_PLACE = 0.01
"""Pixels. Pins are kept to a thousandth."""


@dataclass(frozen=True)
class Pin:
    """A start or facility, fixed to a pixel so that it stays put when the grid changes."""

    name: str
    kind: Kind
    x: float
    y: float
    on: bool = True
    lonlat: tuple[float, float] | None = None
    """As it was given, if that was in degrees, so that the results repeat it exactly."""

    @property
    def point(self) -> Point:
        if self.lonlat:
            return Point(self.name, self.kind, self.lonlat, "lonlat")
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

    def grid(self, extractor: Extractor) -> Grid:
        settings, source = extractor.framed(self.settings), extractor.source
        return lay_grid(settings, source.size, source.georeference, name=source.name)

    def points(self, grid: Grid) -> list[Point]:
        """Those that take part in routing."""
        return [pin.point for pin in self.pins if pin.on and pin.cell(grid)]

    def with_points(self, points: Iterable[Point], extractor: Extractor, warn: Warn) -> "Work":
        """Add points in any frame. One with the name of an earlier pin takes its place."""
        points, grid, sheet = list(points), self.grid(extractor), extractor.reader.sheet
        named = {(point.kind, point.name) for point in points}
        pins = [pin for pin in self.pins if (pin.kind, pin.name) not in named]
        frames = sheet.frames(extractor.framed(self.settings))
        places = locate_points(
            # Earlier pins only reserve their names here, as some may lie outside the grid.
            [*(Point(pin.name, pin.kind, (0, 0)) for pin in pins), *points],
            grid.shape,
            grid=grid,
            georeference=extractor.source.georeference,
            off_map=off_map_cells(grid, frames, sheet.whole, sheet.valid),
            warn=warn,
        )
        if len(places) > MAX_PINS:
            raise ImgmazeError(
                f"The page takes up to {MAX_PINS} starts and facilities: "
                "route more than that with imgmaze extract."
            )
        degrees = {point.position for point in points if point.frame == "lonlat"}
        for place in places[len(pins) :]:
            assert place.pixel is not None
            lonlat = place.lonlat if place.lonlat in degrees else None
            pins.append(Pin(place.name, place.kind, *place.pixel, lonlat=lonlat))
        return replace(self, pins=tuple(pins))

    def on_map(self, georeference: Georeference | None) -> "Work":
        """Degrees hold only while the map is placed as it was. Otherwise a pin keeps its pixel."""

        def checked(pin: Pin) -> Pin:
            if pin.lonlat and georeference:
                x, y = georeference.to_pixels(*pin.lonlat)
                if math.hypot(x - pin.x, y - pin.y) < SAME_PLACE:
                    return pin
            return replace(pin, lonlat=None)

        return replace(self, pins=tuple(map(checked, self.pins)))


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
    item.table(["name", "kind", "x", "y", "on", "lonlat"])
    name, kind = item["name"].text(), item["kind"].choice(get_args(Kind))
    pin = Pin(name, kind, item["x"].number(), item["y"].number(), item["on"].flag())
    if "lonlat" not in item:
        return pin
    lon, lat = item["lonlat"].items("[longitude, latitude]", 2)
    return replace(pin, lonlat=(lon.number(), lat.number()))
