"""What a tuning sheet shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from imgmaze.core.arrays import Mask, Rgb
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.profile import Profile


class Step(NamedTuple):
    """The map as read with every tolerance multiplied by `factor`."""

    factor: float
    tolerances: Sequence[float | None]
    dots: Sequence[int]
    agreement: float | None
    missed: int
    invented: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Marking:
    """The cells of a manual grid, and those that the profile gets wrong."""

    scored: Mask
    held_out: Mask
    missed: Mask
    invented: Mask
    regraded: Mask


@dataclass(frozen=True, eq=False, kw_only=True)
class Sheet:
    title: str
    notes: Sequence[str]
    warnings: Sequence[str]
    image: Rgb
    grid: Grid
    hidden: Sequence[Rect]
    profile: Profile
    dots: Dots
    strays: Dots
    steps: Sequence[Step]
    marking: Marking | None
