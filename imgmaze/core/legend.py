"""A map's legend, as it was read."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from imgmaze.core.grid import Rect

Basis: TypeAlias = Literal["words", "scale", "middling", "assumed", "user", "other", "unanalysed"]


@dataclass(frozen=True)
class LegendEntry:
    """A swatch, its words, and what was made of them."""

    words: str
    colours: tuple[str, ...]
    """As "#rrggbb": one for a swatch, and several for a stretch of a colour bar."""
    swatch: Rect
    name: str | None
    """Its class, or None if it is no grade of damage."""
    basis: Basis
    """What decided that. "middling" words and "assumed" meanings were left to the colour."""
    is_line: bool = False
    """Whether the swatch is a stroke, as for a road."""
    blocks: bool = False
    symbols: int = 0
    """Markers and areas of it that were found on the map."""


def graded_entries(entries: Iterable[LegendEntry]) -> list[LegendEntry]:
    """Those that have a class, the worse end first. Of those printed twice, only the first."""
    graded = list({(e.words, e.name): e for e in reversed(list(entries)) if e.name}.values())
    blocking = [at for at, entry in enumerate(graded) if entry.blocks]
    is_worst_first = 2 * sum(blocking) < (len(graded) - 1) * len(blocking)
    return graded if is_worst_first else graded[::-1]
