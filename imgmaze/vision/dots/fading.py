"""Work out how a legend's opaque swatches look on the map, where markers are translucent."""

from dataclasses import replace

import numpy as np

from imgmaze.core.arrays import Floats, Rgb
from imgmaze.vision.dots.legend import Legend
from imgmaze.vision.dots.paint import along_line
from imgmaze.vision.dots.survey import legend_colours
from imgmaze.vision.lab import to_lab, to_rgb

OPACITIES = (0.4, 0.9)
"""Fainter markers would be hard to see, and bolder ones match their swatches as they are."""
OFF_LINE = 16
"""RGB levels by which a marker may miss the line from the usual ground to its swatch."""


def faded(legends: list[Legend], marker: Floats, picture: Rgb) -> list[Legend] | None:
    """The legends, faded towards the ground as far as the marker is; None if it is opaque."""
    if not legends:
        return None
    ground = np.median(picture.reshape(-1, 3), axis=0)
    paints = to_rgb(legend_colours(legends))
    fits = [along_line(to_rgb(marker[None]), ground, paint) for paint in paints]
    (opacity,), (squared_gap,) = min(fits, key=lambda fit: fit[1][0])
    if squared_gap > OFF_LINE**2 or not OPACITIES[0] < opacity < OPACITIES[1]:
        return None

    def fade(swatches: Floats) -> Floats:
        return to_lab(np.round(ground + opacity * (to_rgb(swatches) - ground)))

    return [replace(legend, colours=fade(legend.printed)) for legend in legends]
