"""What is known of each cell of a map, and which cells deserve a second look."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from imgmaze.core.arrays import Bytes, Mask
from imgmaze.core.grid import Cell, Grid
from imgmaze.core.profile import DamageClass

Doubt: TypeAlias = Literal["stray", "outvoted", "covered", "dot", "carpet", "border", "correction"]


@dataclass(frozen=True, eq=False)
class Cells:
    """Arrays shaped like the grid."""

    grid: Grid
    classes: tuple[DamageClass, ...]
    severity: Bytes
    """A class's rank, counted from 1, or 0 for no symbol. Corrections are applied."""
    detected: Bytes
    """The same, before corrections."""
    inaccessible: Mask
    """Water, off the map, masked, or corrected to be so."""
    corrected: Mask
    off_map: Mask | None = None
    """The inaccessible cells that are margin, panel or collar."""

    @property
    def blocked(self) -> Mask:
        """Cells whose class blocks."""
        return blocking_ranks(self.classes)[self.severity]

    @property
    def unsurveyed(self) -> Mask:
        """Ground with no symbol. It may be passable, but nobody has said so."""
        return (self.severity == 0) & ~self.inaccessible


@dataclass(frozen=True)
class Check:
    """A cell that a person should look at."""

    cell: Cell
    doubt: Doubt
    reason: str
    risk: float
    """From 0 to 1. It orders the list, and is not a probability."""
    on_route: bool = False


def blocking_ranks(classes: tuple[DamageClass, ...]) -> Mask:
    """Index this with ranks to learn which of them block."""
    return np.array([False, *(kind.blocks for kind in classes)])
