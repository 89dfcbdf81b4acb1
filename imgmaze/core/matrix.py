"""The paper's matrix of wall codes, and what it means for moving between cells."""

from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Bytes, Mask

OPEN = 0
LEFT = 1
TOP = 2
LEFT_AND_TOP = 3
INACCESSIBLE = 4
FACILITY = 5


@dataclass(frozen=True, eq=False)
class Passages:
    """The moves that a matrix allows. The border is closed."""

    across: Mask
    """(rows, cols - 1): true where a cell and the one on its right are joined."""
    down: Mask
    """(rows - 1, cols): true where a cell and the one below it are joined."""

    @property
    def shape(self) -> tuple[int, int]:
        return self.across.shape[0], self.down.shape[1]

    def sealed(self) -> Mask:
        """Cells that cannot be entered or left, however the matrix spells it."""
        joined = np.zeros(self.shape, bool)
        joined[:, :-1] |= self.across
        joined[:, 1:] |= self.across
        joined[:-1] |= self.down
        joined[1:] |= self.down
        return ~joined


def left_walls(matrix: Bytes) -> Mask:
    return (matrix == LEFT) | (matrix == LEFT_AND_TOP)


def top_walls(matrix: Bytes) -> Mask:
    return (matrix == TOP) | (matrix == LEFT_AND_TOP)


def passages(matrix: Bytes) -> Passages:
    """A move is allowed where no wall and no inaccessible cell stands in the way."""
    accessible = matrix != INACCESSIBLE
    return Passages(
        across=accessible[:, :-1] & accessible[:, 1:] & ~left_walls(matrix)[:, 1:],
        down=accessible[:-1] & accessible[1:] & ~top_walls(matrix)[1:],
    )
