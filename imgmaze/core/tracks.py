"""Routes as lines on the ground, whether they follow cells or streets."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, Self, TypeAlias

import numpy as np

from imgmaze.core.arrays import Array, Floats, Ints
from imgmaze.core.located import Located, Pair
from imgmaze.core.streets import Travel, Way

Unit: TypeAlias = Literal["m", "px", "cells"]

TIE_DECIMALS = 3
"""Routes that differ by less than this are equally long, whatever rounding did to their sums."""


@dataclass(frozen=True, kw_only=True)
class Stop(Located):
    """A start or facility, with the spot at which its tracks really begin or end."""

    end: Pair
    gap: float = 0.0
    """From the place to its `end`, in a straight line. Zero unless it was moved."""
    far: bool = False
    """The gap is more than a step next door."""

    @classmethod
    def at(cls, place: Located, end: Pair, gap: float = 0.0, far: bool = False) -> Self:
        cell = int(place.spot[0]), int(place.spot[1])
        return cls(
            place.name,
            place.kind,
            cell,
            spot=place.spot,
            pixel=place.pixel,
            lonlat=place.lonlat,
            end=end,
            gap=gap,
            far=far,
        )


@dataclass(frozen=True, eq=False, slots=True)
class Track:
    """The way from one start to one facility. Gaps are no part of it."""

    start: Stop
    facility: Stop
    line: Ints
    """Numbers of points, as are all lines here."""
    length: float
    nearest: bool
    facts: tuple[int | None, ...] = ()
    """Further figures, as `Tracks.fact_names` names them."""


class Stretch(NamedTuple):
    """An unbroken, closed part of one street."""

    way: Way
    line: Ints
    metres: float


class Clearance(NamedTuple):
    """The least closed street that parts a start from a facility. It is not a route."""

    start: str
    facility: str
    stretches: tuple[Stretch, ...]
    """In order from the start."""
    metres_once_cleared: float

    @property
    def work(self) -> list[str]:
        """How much of each street is to be cleared, in words."""
        metres: dict[str, float] = {}
        for way, _, length in self.stretches:
            street = way.label + f" ({way.structure})" * (way.structure in ("bridge", "tunnel"))
            metres[street] = metres.get(street, 0) + length
        return [f"{max(length, 1):,.0f} m of {street}" for street, length in metres.items()]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Tracks:
    """Every route that exists. They share their points, so that each is converted only once."""

    starts: tuple[Stop, ...]
    facilities: tuple[Stop, ...]
    tracks: tuple[Track, ...]
    """All those of the first start, then of the second..."""
    spots: Floats
    """Each point's [row, col], in fractions of a cell."""
    lonlat: Floats | None
    unit: Unit
    simplify: Callable[[Ints], Ints]
    """Gives a line with only its ends and the points at which it turns."""
    fact_names: tuple[str, ...] = ()
    _turns: dict[Track, Ints] = field(default_factory=dict, init=False)

    def turns(self, track: Track) -> Ints:
        if track not in self._turns:
            self._turns[track] = self.simplify(track.line)
        return self._turns[track]

    def facts(self, track: Track) -> dict[str, int | None]:
        return dict(zip(self.fact_names, track.facts, strict=True))

    @property
    def basis(self) -> str:
        return "by grid cells, not by streets"

    @cached_property
    def by_start(self) -> dict[str, list[Track]]:
        """Each start's tracks, the nearest first."""
        found: dict[str, list[Track]] = {start.name: [] for start in self.starts}
        for track in sorted(self.tracks, key=lambda track: (not track.nearest, track.length)):
            found[track.start.name].append(track)
        return found

    @cached_property
    def closest(self) -> dict[str, Track]:
        return {track.start.name: track for track in self.tracks if track.nearest}

    @property
    def stranded(self) -> tuple[str, ...]:
        return tuple(start.name for start in self.starts if start.name not in self.closest)

    def spell(self, length: float) -> str:
        return (
            f"{length:,.0f} {'cell' if (self.unit, round(length)) == ('cells', 1) else self.unit}"
        )

    def gap_note(self, track: Track) -> str:
        """What to tell someone who follows a track that stops short. Empty if it does not."""
        if not (track.start.gap or track.facility.gap):
            return ""
        gaps = [
            f"{verb} {stop.gap:.0f} {self.unit} from {stop.name}"
            for verb, stop in (("begins", track.start), ("ends", track.facility))
            if stop.gap
        ]
        return f"The route {' and '.join(gaps)}. The gap is not known to be passable."

    def place_note(self, stop: Stop) -> str:
        if stop.kind == "start" and stop.name not in self.closest:
            return "No route to any facility."
        verb = "begin" if stop.kind == "start" else "end"
        return f"Cut off: its tracks {verb} {self.spell(stop.gap)} away." * bool(stop.gap)

    def spelled_points(self, form: str, lines: Iterable[Ints], *, unbroken: bool = False) -> Array:
        """For each point of the lines, `form` filled in with its longitude and latitude.

        `unbroken` counts on past 180 degrees, so that no line jumps round the world.
        """
        assert self.lonlat is not None
        used = np.zeros(len(self.lonlat), bool)
        for line in lines:
            used[line] = True
        lon, lat = self.lonlat[used].T
        if unbroken and len(lon):
            lon = lon - 360 * np.round((lon - lon[0]) / 360)
        texts = np.empty(len(used), object)
        texts[used] = list(map(form.format, lon.round(8).tolist(), lat.round(8).tolist()))
        return texts


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class StreetTracks(Tracks):
    """Routes along streets, and the streets that damage closes."""

    source: str
    """The street file's name."""
    travel: Travel
    ways_along: Callable[[Ints], list[Way]]
    """Gives the street of each step of a line."""
    open_steps: Ints
    """The two points of each piece of open street."""
    closed: tuple[Stretch, ...]
    clearances: tuple[Clearance, ...]
    streetless: tuple[Stop, ...]
    """The places that have no street nearby."""
    seconds: float

    def middle(self, stretch: Stretch) -> Floats:
        """A spot about half way along it."""
        return self.spots[
            stretch.line[[(len(stretch.line) - 1) // 2, len(stretch.line) // 2]]
        ].mean(0)

    @property
    def basis(self) -> str:
        return f"by streets, {'driving' if self.travel == 'drive' else 'on foot'}"
