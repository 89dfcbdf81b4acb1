"""The map and its class masks, at a size that a browser draws smoothly."""

import cv2
import numpy as np

from imgmaze.core.arrays import Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect
from imgmaze.pipeline import Extraction
from imgmaze.render.canvas import encode_png
from imgmaze.render.markers import tint
from imgmaze.vision.reading import paint_ranks

LONGEST_SIDE = 3072
"""Of a larger map the page gets a reduced copy, and asks for the detail where it zooms in."""
UNPAINTED = (24, 28, 36)


def map_png(result: Extraction, box: Rect | None) -> bytes:
    return encode_png(_part(result.source.image, box, cv2.INTER_AREA))


def masks_png(result: Extraction, box: Rect | None) -> bytes:
    """Each pixel that a class's colours and tolerance take in, on a dark ground."""
    # Averaging would make colours that the map does not have.
    ranks = paint_ranks(_part(result.source.image, box, cv2.INTER_NEAREST), result.profile.classes)
    tints = np.array([UNPAINTED, *map(tint, result.profile.classes)], np.uint8)
    # A class of black dots has to show too.
    tints[1:][tints[1:].max(axis=1) < 90] = 200
    return encode_png(tints[ranks])


def _part(image: Rgb, box: Rect | None, interpolation: int) -> Rgb:
    part = image if box is None else image[box.slices]
    if not part.size:
        raise ImgmazeError("That part lies outside the map.")
    if (scale := LONGEST_SIDE / max(part.shape[:2])) >= 1:
        return np.ascontiguousarray(part)
    size = [max(round(side * scale), 1) for side in part.shape[1::-1]]
    return np.asarray(cv2.resize(part, size, interpolation=interpolation), np.uint8)
