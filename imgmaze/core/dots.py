"""Markers found on a map."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from imgmaze.core.arrays import Bytes, Floats
from imgmaze.core.columns import Columns


@dataclass(frozen=True, eq=False)
class Dots(Columns):
    """Parallel arrays with an entry for each marker."""

    x: Floats
    y: Floats
    rank: Bytes
    """The class: 1 for the profile's first, and so on. 0 for a colour that has no class."""
    size: Floats
    """Diameter in pixels."""
    confidence: Floats
    """From 0 to 1. It orders dots by doubt, and is not a probability."""

    @classmethod
    def empty(cls) -> Self:
        return cls(np.zeros(0), np.zeros(0), np.zeros(0, np.uint8), np.zeros(0), np.zeros(0))
