"""Markers found on a map."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from imgmaze.arrays import Array, Bytes, Floats


@dataclass(frozen=True, eq=False)
class Dots:
    """Parallel arrays with an entry for each marker."""

    x: Floats
    y: Floats
    rank: Bytes
    """The class: 1 for the profile's first, and so on. 0 for a colour that has no class."""
    size: Floats
    """Diameter in pixels."""
    confidence: Floats
    """From 0 to 1. It orders dots by doubt, and is not a probability."""

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, which: Array) -> Self:
        return type(self)(
            self.x[which], self.y[which], self.rank[which], self.size[which], self.confidence[which]
        )

    @classmethod
    def empty(cls) -> Self:
        return cls(np.zeros(0), np.zeros(0), np.zeros(0, np.uint8), np.zeros(0), np.zeros(0))
