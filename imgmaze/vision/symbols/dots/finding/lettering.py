"""Find the dark strokes and haloes of place names, which some maps print over their markers."""

import cv2
import numpy as np

from imgmaze.core.arrays import Mask, Rgb

STROKE_CONTRAST = 90
"""RGB levels darker than both sides. A street's casing is fainter."""
BRIGHTEST_STROKE = 130
"""In any channel, which keeps out red or orange lettering: that is no screen but a decoy."""
_ACROSS = np.ones((5, 5), np.uint8)
"""Wider than a stroke, and as wide as one with its halo."""


def lettering(image: Rgb) -> Mask:
    red, green, blue = cv2.split(image)
    brightest = np.maximum(np.maximum(red, green), blue)
    dips = cv2.morphologyEx(brightest, cv2.MORPH_BLACKHAT, _ACROSS)
    strokes = (dips > STROKE_CONTRAST) & (brightest < BRIGHTEST_STROKE)
    return cv2.dilate(strokes.view(np.uint8), _ACROSS).view(bool)
