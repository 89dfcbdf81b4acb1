"""Translucent symbols grow bolder where they pile up, and that is where the damage is thickest.

Plotting libraries fade a legend's swatches with their symbols, so no swatch shows that colour.
"""

from collections.abc import Sequence

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Mask
from imgmaze.core.legend import LegendEntry
from imgmaze.vision.colour.lab import distance, from_hex, tint_distance, to_lab, to_rgb
from imgmaze.vision.symbols.classes import distinct
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork

OPACITIES = (0.8, 0.7, 0.6, 0.5, 0.42, 0.35, 0.28)
LAYERS = np.array([1, 1.5, 2, 3, 4, 6, 20])
"""Of paint on one spot. A marker's edge adds half of one."""
GAMUT_SLACK = 14
"""Levels by which a swatch's error may put its full colour past black or white."""
NEAR, KNOWN = 4.0, 9.0
"""In `tint_distance` from a pile's colour, and in CIELAB units from one that an entry has."""
PILED = 0.04
"""The share of all paint that piles must explain, and nothing else does."""
MOST_SAMPLES = 3000


def with_piles(
    entries: Sequence[LegendEntry],
    papers: Floats,
    colours: list[list[str]],
    ground: Floats,
    work: Paintwork,
    visible: Mask,
) -> list[list[str]]:
    """Each entry's `colours`, and then those of its piles, if the swatches prove to be faded."""
    graded = [at for at, entry in enumerate(entries) if entry.name and not entry.is_line]
    if not graded:
        return colours
    swatches, papers = to_rgb(from_hex(colours[at][0] for at in graded)), papers[graded]
    fulls = {opacity: papers + (swatches - papers) / opacity for opacity in OPACITIES}
    piles = [
        _piles(full, opacity, ground)
        for opacity, full in fulls.items()
        if np.abs(full - 127.5).max() < 127.5 + GAMUT_SLACK
    ]
    if not piles:
        return colours
    paint = _paint(work, visible)
    known = from_hex(colour for own in colours for colour in own)
    odd = paint[distance(paint[:, None], known).min(axis=1) > KNOWN]
    gaps = [tint_distance(odd[:, None, None], own) for own in piles]
    best = np.argmin([np.minimum(gap.min(axis=(1, 2)), 2 * NEAR).sum() for gap in gaps])
    is_near = gaps[best] < NEAR
    if is_near.any(axis=(1, 2)).sum() <= PILED * len(paint):
        return colours
    seen = {at: piles[best][row, is_near[:, row].any(axis=0)] for row, at in enumerate(graded)}
    return [distinct(own, seen.get(at, ())) for at, own in enumerate(colours)]


def _piles(full: Floats, opacity: float, ground: Floats) -> Floats:
    """Shaped (swatches, layers, 3)."""
    showing = ((1 - opacity) ** LAYERS)[:, None]
    return to_lab((full[:, None] * (1 - showing) + ground * showing).round().clip(0, 255))


def _paint(work: Paintwork, visible: Mask) -> Floats:
    inner = cv2.erode(((work.paint > PAINTED) & visible).view(np.uint8), np.ones((3, 3), np.uint8))
    pixels = np.flatnonzero(inner)
    return to_lab(work.image.reshape(-1, 3)[pixels[:: len(pixels) // MOST_SAMPLES + 1]])
