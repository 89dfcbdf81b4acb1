"""Find roads that the legend says are blocked. The network knows lines only as basemap."""

import cv2
import numpy as np

from imgmaze.core.arrays import Mask
from imgmaze.core.legend import LegendEntry
from imgmaze.core.profile import DamageClass
from imgmaze.vision.colour.paint import Paints
from imgmaze.vision.symbols.paintwork import Paintwork

TOLERANCE = 16.0
"""CIELAB units, which take in the blur of a line three pixels wide."""
SHORTEST, SLENDER = 0.5, 4
"""A stretch is at least so many times as long as its swatch, and as its own width."""
MOST_OF_MAP = 0.03
"""A colour that covers more is the basemap's too."""


def lines_of(entry: LegendEntry, work: Paintwork, visible: Mask) -> Mask:
    """The long, thin stretches in this entry's colour."""
    kind = DamageClass("", entry.colours, tolerance=TOLERANCE)
    own = (Paints([kind]).ranks_in(work.image) > 0) & visible
    if own.sum() > MOST_OF_MAP * visible.sum():
        return np.zeros_like(own)
    _, pieces, stats, _ = cv2.connectedComponentsWithStats(own.view(np.uint8))
    length = np.hypot(*stats[:, 2:4].T)
    is_line = length > SHORTEST * work.inside(entry.swatch).width
    is_line &= length**2 > SLENDER * stats[:, cv2.CC_STAT_AREA]
    return own & is_line[np.asarray(pieces, np.int32)]
