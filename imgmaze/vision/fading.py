"""Work out how a legend's opaque swatches look on the map, where markers are translucent."""

import numpy as np

from imgmaze.arrays import Floats, Rgb
from imgmaze.vision.lab import to_lab, to_rgb
from imgmaze.vision.paint import along_line

OPACITIES = (0.4, 0.9)
"""Fainter markers would be hard to see, and bolder ones match their swatches as they are."""
OFF_LINE = 16
"""RGB levels by which a marker may miss the line from the usual ground to its swatch."""


def as_drawn(swatches: Floats, commonest: Floats, picture: Rgb) -> Floats:
    """The swatches, faded towards the ground as far as the commonest marker is from its own."""
    if not len(swatches):
        return swatches
    ground, paints = np.median(picture.reshape(-1, 3), axis=0), to_rgb(swatches)
    fits = [along_line(to_rgb(commonest[None]), ground, paint) for paint in paints]
    (opacity,), (squared_gap,) = min(fits, key=lambda fit: fit[1][0])
    if squared_gap > OFF_LINE**2 or not OPACITIES[0] < opacity < OPACITIES[1]:
        return swatches
    return to_lab(np.round(ground + opacity * (paints - ground)))
