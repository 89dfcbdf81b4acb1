"""Names for the kinds of array that the stages pass to each other."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Rgb: TypeAlias = NDArray[np.uint8]
"""An upright sRGB picture, shaped (height, width, 3)."""

Mask: TypeAlias = NDArray[np.bool_]
Bytes: TypeAlias = NDArray[np.uint8]
Ints: TypeAlias = NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.floating[Any]]
Array: TypeAlias = NDArray[Any]

Progress: TypeAlias = Callable[[str, float], None]
"""Told the stage of a long job and the share of that stage that is done, from 0 to 1."""

Redraw: TypeAlias = Callable[[int, int], Rgb]
"""Draws a PDF's page again, at another width and height."""
