"""Take away the cast of a scan, whose palest parts are cream or grey."""

import cv2
import numpy as np

from imgmaze.core.arrays import Rgb

GLANCE, PALEST, WHITEST = 256, 0.995, 0.999
"""Among about so many pixels a side: the quantile of blue at which paper lies, and that up to which
nothing on a scan is white."""
DARKEST, WHITE = 170, 248
"""Levels between which paper has a cast."""
GRAIN, BLANK = 12, 0.04
"""This share of the picture keeps within so many levels of it, as pale roofs and dots do not."""
CREAM, EVEN = 15, 0.2
"""It is so many levels redder than blue, or else less than this share of it has its very colour. A
drawn map's pale land is neither."""


def bleached(image: Rgb) -> Rgb:
    """The picture itself, unless it has a cast."""
    step = max(image.shape) // GLANCE + 1
    pixels = image[::step, ::step].reshape(-1, 3)
    paper = np.median(pixels[pixels[:, 2] >= np.quantile(pixels[:, 2], PALEST)], axis=0)
    if paper.min() < DARKEST or np.quantile(pixels.min(axis=1), WHITEST) > WHITE:
        return image
    gaps = np.abs(pixels - paper).max(axis=1)
    paper_like = pixels[gaps < gaps.min() + GRAIN]
    usual = np.median(paper_like, axis=0)
    is_drawn = usual[0] - usual[2] < CREAM and (paper_like == usual).all(axis=1).mean() > EVEN
    if is_drawn or len(paper_like) < BLANK * len(pixels):
        return image
    return np.asarray(cv2.transform(image, np.diag(255 / usual)), np.uint8)
