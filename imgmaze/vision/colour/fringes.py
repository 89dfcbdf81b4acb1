"""Take the fringes off a screenshot's lettering, which would pass for swatches and symbols.

Screens smooth type with each pixel's red, green and blue thirds. So wherever a row darkens it is
orange for a pixel or two, and wherever it lightens again it is blue.
"""

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Mask, Rgb
from imgmaze.core.threads import in_parallel
from imgmaze.vision.colour.lab import channel_spread
from imgmaze.vision.pieces import square

TINT, WIDEST = 16, 2
"""A fringe has so many levels between its red and blue, and is at most so many pixels wide."""
BOLDEST_STROKE = 12
"""Pixels from a fringe to that on its stroke's other side."""
AROUND = 7
"""Pixels across. On a letter's curves, fringes are broader or run together, and go unseen."""
ROWS, FEWEST, LEAD = 200, 100, 4
"""Of so many rows, so many pixels must be fringes; and so many times as many as would be, were the
picture mirrored."""
LARGEST = 16_000_000
"""Pixels. No screen has more."""
BAND = 64
"""Rows that stay in the processor's cache."""


def without_fringes(image: Rgb) -> Rgb:
    """The picture itself, unless it has such lettering."""
    if image.size > 3 * LARGEST:
        return image
    rows = np.ascontiguousarray(image[:: len(image) // ROWS + 1])
    found, by_chance = (np.count_nonzero(_fringes(own)) for own in (rows, rows[:, ::-1].copy()))
    if found < FEWEST or found < LEAD * by_chance:
        return image
    return np.concatenate(in_parallel(_cleared, np.array_split(image, len(image) // BAND + 1)))


def _cleared(band: Rgb) -> Rgb:
    """Near fringes, grey for any colour that a step along the row explains, as no fill's is."""
    near = cv2.dilate(_fringes(band).view(np.uint8), square(AROUND))
    green = cv2.extractChannel(band, 1)
    steps = cv2.morphologyEx(green, cv2.MORPH_GRADIENT, np.ones((1, 3), np.uint8))
    near[channel_spread(band) > cv2.add(steps, (TINT,))] = 0
    return np.asarray(cv2.copyTo(cv2.merge([green] * 3), near, band.copy()), np.uint8)


def _fringes(image: Rgb) -> Mask:
    red, green, blue = cv2.split(image)
    slope = cv2.Sobel(green, cv2.CV_16S, 1, 0, ksize=1)

    def sides(first: Array, last: Array, is_sloping: Mask) -> Array:
        tinted = cv2.inRange(cv2.subtract(first, last), (TINT,), (255,))
        narrow = cv2.morphologyEx(tinted, cv2.MORPH_TOPHAT, np.ones((1, WIDEST + 1), np.uint8))
        is_between = np.maximum(cv2.subtract(green, first), cv2.subtract(last, green)) < TINT
        return narrow * (is_between & is_sloping)

    warm, cold = sides(red, blue, slope < TINT), sides(blue, red, slope > -TINT)
    near = np.ones((1, 2 * BOLDEST_STROKE + 1), np.uint8)
    return (warm & cv2.dilate(cold, near) | cold & cv2.dilate(warm, near)) > 0
