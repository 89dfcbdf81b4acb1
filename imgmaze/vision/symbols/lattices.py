"""Tell a grid's cells from markers. Read as dots, they would let a route through between them."""

import numpy as np

from imgmaze.core.arrays import Array, Floats
from imgmaze.core.profile import Marker, Shape
from imgmaze.vision.neighbours import pairs_within

ABUTTING, IN_STEP = (0.85, 1.3), 0.55
"""A grid's cells have neighbours so many widths off, in directions that agree this well, of 1."""
FEWEST = 4
"""Steps from a cell to the next that are no chance."""
_SHAPES: tuple[Shape, ...] = "square", "diamond", "disc"


def are_cells(x: Floats, y: Floats, marker: Marker) -> bool:
    """Whether markers of this size and shape, centred here, abut in a lattice."""
    width = marker.diameter or 1
    first, second = pairs_within(x, y, ABUTTING[1] * width, ABUTTING[1] * width)
    steps = (x[first] - x[second] + 1j * (y[first] - y[second])) / width
    shapes = _SHAPES if marker.shape == "any" else (marker.shape,)
    return any(_abut(steps, len(x), shape) for shape in shapes)


def _abut(steps: Array, markers: int, shape: Shape | None) -> bool:
    """`steps` lead from one to another, in widths, as x + iy."""
    steps = steps * (2**0.5 if shape == "diamond" else 1)
    abutting = steps[(abs(steps) > ABUTTING[0]) & (abs(steps) < ABUTTING[1])]
    if len(abutting) < max(0.5 * markers, 2 * (abs(steps) <= ABUTTING[0]).sum(), FEWEST):
        return False
    # A grid's steps point four ways or six, and those of a street's row only two.
    ways = {count: abs(np.exp(1j * count * np.angle(abutting)).mean()) for count in (2, 4, 6)}
    return bool(ways[4 if shape in ("square", "diamond") else 6] > IN_STEP > ways[2])
