"""The streets of a file, as far as one way of travelling may use them."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from imgmaze.core.arrays import Floats, Ints

Travel: TypeAlias = Literal["drive", "walk"]
Structure: TypeAlias = Literal["", "bridge", "tunnel", "ferry"]


class Way(NamedTuple):
    """What is known of a street."""

    name: str = ""
    structure: Structure = ""
    kind: str = ""
    """As OpenStreetMap's highway tag has it, such as "residential"."""
    direction: int = 0
    """1 if it is one-way in the order of its points, -1 if against it."""

    @property
    def label(self) -> str:
        kind = self.kind if self.kind in _SPOKEN_KINDS else "road"
        return self.name or ("ferry" if self.structure == "ferry" else f"unnamed {kind}")


_SPOKEN_KINDS = ("track", "path", "footway", "cycleway", "steps", "motorway")
"""Those that mean something to a crew. "Tertiary" and "unclassified" do not."""


@dataclass(frozen=True, eq=False, repr=False)
class Streets:
    lonlat: Floats
    """Of each node."""
    segments: Ints
    """The two nodes of each straight segment. Those of one way follow each other in order."""
    way_numbers: Ints
    """For each segment."""
    ways: tuple[Way, ...]
    source: str
    """The file's name."""
    travel: Travel
