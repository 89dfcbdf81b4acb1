"""Find hatched areas by their colour, as the network takes thin strokes for the basemap's."""

import cv2
import numpy as np

from imgmaze.core.arrays import Mask
from imgmaze.core.legend import LegendEntry
from imgmaze.vision.colour.lab import distance, from_hex, to_lab
from imgmaze.vision.symbols.paintwork import Paintwork

OUTLINE = 2
"""Pixels of a swatch's rim."""
OBLONG = 1.3
"""Times as wide as high. A square swatch with strokes in it is a cross or an icon."""
FEWEST_GAPS, BOLD = 3, 20
"""Across a hatched swatch, so many CIELAB units from its colour."""
JOINED, BROAD = 1.5, 2.5
"""In steps between strokes: how far they are joined up, and the least width of a hatched area."""


def hatching_step(entry: LegendEntry, work: Paintwork) -> float | None:
    """The pixels from one stroke of its swatch to the next, or None if it is not hatched."""
    inner = work.image[work.inside(entry.swatch).grown(-OUTLINE).slices]
    if not 2 <= len(inner) < inner.shape[1] / OBLONG:
        return None
    offs = distance(to_lab(inner), from_hex(entry.colours[:1]))
    is_gap = offs > max(offs.max() / 2, BOLD)
    gaps = np.median((np.diff(is_gap, axis=1, prepend=False) & is_gap).sum(axis=1))
    return inner.shape[1] / (gaps - 0.5) if gaps >= FEWEST_GAPS else None


def hatched_areas(strokes: Mask, step: float) -> Mask:
    """Where they lie side by side."""

    def filtered(mask: cv2.typing.MatLike, how: int, steps: float) -> cv2.typing.MatLike:
        return cv2.morphologyEx(mask, how, np.ones((round(steps * step) | 1,) * 2, np.uint8))

    thin = filtered(strokes.view(np.uint8), cv2.MORPH_TOPHAT, 1 / 2)  # Not a field of that colour.
    return filtered(filtered(thin, cv2.MORPH_CLOSE, JOINED), cv2.MORPH_OPEN, BROAD) > 0
