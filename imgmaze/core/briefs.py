"""What a crew is told: the verdict on its route, and the route leg by leg."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from imgmaze.core.arrays import Floats
from imgmaze.core.streets import Way
from imgmaze.core.tracks import Stop, Track, Tracks
from imgmaze.core.verdict import ADVICE, Reason, Verdict, verdict_of, worst_reasons

_MARKS: dict[Verdict, str] = {"good": "", "check": "CHECK: ", "unread": "UNREAD MAP, DO NOT USE: "}


@dataclass(frozen=True)
class Stamp:
    """What every route file says of where it came from, and how far to trust it."""

    reasons: tuple[Reason, ...] = ()
    map_name: str | None = None
    is_bare: bool = False
    """The routes rest on a matrix alone, so no map was read for them."""

    @cached_property
    def verdict(self) -> Verdict:
        return verdict_of(self.reasons)

    @property
    def mark(self) -> str:
        """To put before a route's name, which is all that many receivers show."""
        return _MARKS[self.verdict]

    @property
    def headline(self) -> str:
        advice = ADVICE[self.verdict]
        if self.verdict == "good" and self.is_bare:
            advice = "nothing about the routes is in doubt"
        return f"Verdict: {self.verdict} ({advice})."

    @property
    def text(self) -> str:
        source = [f"Map: {self.map_name}."] * bool(self.map_name)
        return " ".join([self.headline, *(r.text for r in worst_reasons(self.reasons)), *source])


class Leg(NamedTuple):
    turn: str
    """How to enter it, such as "left". Empty for the first."""
    heading: str
    length: float
    way: Way | None
    """None for a route of cells."""
    begins: int
    ends: int
    """Numbers of points."""
    remark: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Brief:
    """One start's page."""

    start: Stop
    track: Track | None = None
    second: Track | None = None
    legs: tuple[Leg, ...] = ()
    unsurveyed: float | None = None
    """The share of the way of which the map says nothing. None if that is not known."""
    crossings: Sequence[Floats] = ()
    """The spots at which it crosses water."""
    to_clear: Sequence[str] = ()
    """What bars the start's own way out."""
    work_spots: Sequence[Floats] = ()


@dataclass(frozen=True, eq=False)
class Briefing:
    tracks: Tracks
    briefs: tuple[Brief, ...]
    compass: Floats | None
    """A step of [down, right] on the picture, times this, is [east, north]. None if unplaced."""
