"""A picture as the mending of water sees it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

from imgmaze.core.arrays import Array, Bytes, Floats, Mask
from imgmaze.vision.water.colour import BLUE_CHROMA, Colour, chroma_of, luma_chroma

Points: TypeAlias = NDArray[np.complex64]
"""Pixel positions as x + iy, so that a quarter turn is a product with i."""

_INK_ON_PALE, _INK_ON_DARK = 85, 45
"""Levels of brightness between lettering and the land. Dark maps are lettered faintly."""
_VIVID = 62
"""Chroma. Markers have more, and the colours of roads less."""
_MOST_ROWS = 30_000
"""That OpenCV samples at once."""


@dataclass(frozen=True, eq=False)
class Scene:
    """Masks are 0 or 255."""

    ycc: Bytes
    colour: Colour
    land_brightness: float
    water: Bytes
    markers: Bytes
    boxes: Bytes
    """Legends and ignored rectangles, which hide the map."""
    marker_size: float
    box_size: float

    @cached_property
    def luma(self) -> Bytes:
        return np.asarray(cv2.extractChannel(self.ycc, 0), np.uint8)

    @property
    def is_dark(self) -> bool:
        return self.land_brightness < 80

    @property
    def ink_contrast(self) -> int:
        return _INK_ON_DARK if self.is_dark else _INK_ON_PALE

    def is_coloured_ink(self, ycc: Array) -> Mask:
        """Vivid like markers, or blue to violet like ferry lines, borders and water's names."""
        return self._coloured_inks[ycc[..., 1], ycc[..., 2]]

    def water_share(self, cr: Array, cb: Array) -> Floats:
        """How much of the water's tint shows in a colour: 0 for grey, 1 for the water itself."""
        _, water_cr, water_cb = luma_chroma(self.colour)
        along = water_cr * (cr - np.float32(128)) + water_cb * (cb - np.float32(128))
        return along / max(chroma_of(self.colour), BLUE_CHROMA) ** 2

    @cached_property
    def _coloured_inks(self) -> Mask:
        cr, cb = np.ogrid[:256, :256]
        violet = cb - 128 > max(0.5 * luma_chroma(self.colour)[2], 6)
        return (self.water_share(cr, cb) > 0.4) | violet | (np.hypot(cr - 128, cb - 128) > _VIVID)


def sample(image: Array, points: Points, how: int = cv2.INTER_NEAREST) -> Array:
    """An image's values at points of two or more axes. Beyond its edge, those at the edge."""
    rows = np.ascontiguousarray(points, np.complex64).view(np.float32).reshape(len(points), -1, 2)
    values = [
        cv2.remap(image, rows[top : top + _MOST_ROWS], None, how, borderMode=cv2.BORDER_REPLICATE)
        for top in range(0, len(rows), _MOST_ROWS)
    ]
    return np.concatenate(values).reshape(*points.shape, *image.shape[2:])
