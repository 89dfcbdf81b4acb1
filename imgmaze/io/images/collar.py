"""Tell the empty collar of a warped or clipped map from a figure's transparent background."""

import numpy as np

from imgmaze.core.arrays import Mask, Rgb
from imgmaze.io.images.picture import Picture

_WORKING_SIDE = 1024
"""A collar is a large shape, so it is found on a sample of about this many pixels a side."""
_THINNEST = np.ones((3, 3), np.uint8)
"""Thinner emptiness is a black or white line in a map whose NoData is that colour."""
_SMALLEST_PIECE = 0.02
"""Of the image. A tile of a mosaic is larger, and a symbol or a letter is smaller."""
_LEAST_MAP = 0.15
"""Of the image. A long strip that was turned by 45 degrees still fills this much."""
_SOLID = 0.9
"""A map fills its outline. A plot's axes round a transparent panel do not."""
_FRINGE = np.ones((9, 9), np.uint8)
"""Resampling leaves specks this near to the map's edge."""


def with_collar(pixels: Rgb, empty: Mask | None, *, from_gis: bool) -> Picture:
    """The picture, white on its collar. `empty` is where the file says that it has no data.

    Small marks out in the emptiness are islands if the file is `from_gis`. Otherwise they are
    lettering or symbols, and the emptiness is their paper.
    """
    collar = None if empty is None else _find_collar(empty, from_gis)
    if collar is None:
        return Picture(pixels)
    pixels[collar] = 255
    return Picture(pixels, ~collar)


def _find_collar(empty: Mask, from_gis: bool) -> Mask | None:
    if not (empty[[0, -1]].any() or empty[:, [0, -1]].any()):
        return None
    import cv2

    step = max(empty.shape) // _WORKING_SIDE + 1
    sample = empty[::step, ::step].astype(np.uint8)
    broad = cv2.morphologyEx(sample, cv2.MORPH_OPEN, _THINNEST)
    _, regions = cv2.connectedComponents(np.pad(broad, 1, constant_values=1), connectivity=4)
    outside = (regions == regions[0, 0])[1:-1, 1:-1]
    if not outside.any() or not _surrounds_a_map(outside, broad > 0, from_gis):
        return None
    near = cv2.dilate(outside.astype(np.uint8), _THINNEST) > 0
    return empty & near.repeat(step, 0).repeat(step, 1)[: empty.shape[0], : empty.shape[1]]


def _surrounds_a_map(outside: Mask, empty: Mask, from_gis: bool) -> bool:
    import cv2

    _, pieces, stats, _ = cv2.connectedComponentsWithStats((~outside).astype(np.uint8))
    large = stats[:, cv2.CC_STAT_AREA] >= _SMALLEST_PIECE * outside.size
    large[0] = False
    body = large[pieces.astype(np.intp)]
    if body.mean() < _LEAST_MAP or (~empty[body]).mean() < _SOLID:
        return False
    far = cv2.dilate(body.astype(np.uint8), _FRINGE) == 0
    return from_gis or not (far & ~outside).any()
