"""Translucent symbols grow bolder where they pile up, and that is where the damage is thickest.

Plotting libraries fade a legend's swatches with their symbols, so no swatch shows that colour, nor
the one that a symbol has on dark ground.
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
PILED, FLAT = 0.04, 0.9
"""The share of all paint that piles must explain, and nothing else does; and the most of that which
has one colour."""
GROUND_STEP, GROUND_SIDE, OTHER_GROUND = 6, 15, 24
"""The ground round a symbol is sampled every so many pixels, so many times each way, and told in
steps of so many levels. A second panel, or a forest by a town, is two or more from the usual."""
MOST_SAMPLES, MOST_PILES = 3000, 10
"""Pixels of paint enough to tell its colours, and colours enough for one entry."""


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
    fulls = {o: own for o, own in fulls.items() if np.abs(own - 127.5).max() < 127.5 + GAMUT_SLACK}
    if not fulls:
        return colours
    paint, grounds = _paint(work, visible, ground)
    known = from_hex(colour for own in colours for colour in own)
    is_odd = distance(paint[:, None], known).min(axis=1) > KNOWN
    grounds, under = np.unique(grounds[is_odd], axis=0, return_inverse=True)
    piles = [_piles(full, opacity, grounds)[under] for opacity, full in fulls.items()]
    gaps = [tint_distance(paint[is_odd, None, None], own) for own in piles]
    best = np.argmin([np.minimum(gap.min(axis=(1, 2)), 2 * NEAR).sum() for gap in gaps])
    is_near = gaps[best] < NEAR
    explained = paint[is_odd][is_near.any(axis=(1, 2))]
    if len(explained) <= PILED * len(paint) or _is_flat(explained):
        return colours
    seen = {at: _common(piles[best][:, row][is_near[:, row]]) for row, at in enumerate(graded)}
    return [distinct(own, seen.get(at, ())) for at, own in enumerate(colours)]


def _is_flat(colours: Floats) -> bool:
    """A sea that passed for paint has some pile's colour by chance. Real piles have several."""
    return bool((tint_distance(colours, np.median(colours, axis=0)) < NEAR / 2).mean() > FLAT)


def _piles(full: Floats, opacity: float, grounds: Floats) -> Floats:
    """Shaped (grounds, swatches, layers, 3)."""
    showing = ((1 - opacity) ** LAYERS)[:, None]
    levels = full[:, None] * (1 - showing) + grounds[:, None, None] * showing
    return to_lab(levels.round().clip(0, 255))


def _common(colours: Floats) -> Floats:
    kinds, counts = np.unique(colours, axis=0, return_counts=True)
    return kinds[np.argsort(-counts, kind="stable")[:MOST_PILES]]


def _paint(work: Paintwork, visible: Mask, usual: Floats) -> tuple[Floats, Floats]:
    """Samples of it, and the levels of the bare ground round each, unless that is much as usual."""
    inner = cv2.erode(((work.paint > PAINTED) & visible).view(np.uint8), np.ones((3, 3), np.uint8))
    pixels = np.flatnonzero(inner)
    rows, cols = np.divmod(pixels[:: len(pixels) // MOST_SAMPLES + 1], inner.shape[1])
    step = np.s_[::GROUND_STEP, ::GROUND_STEP]
    bare = ((work.paint[step] < PAINTED / 2) & visible[step]).astype(np.float32)
    sums, shares = (
        cv2.blur(own, (GROUND_SIDE, GROUND_SIDE))[rows // GROUND_STEP, cols // GROUND_STEP]
        for own in ((work.image[step] - usual).astype(np.float32) * bare[..., None], bare)
    )
    shifts = OTHER_GROUND * (sums / np.maximum(shares, 0.01)[:, None] / OTHER_GROUND).round()
    shifts[np.abs(shifts).max(axis=1, initial=0) < 2 * OTHER_GROUND] = 0
    return to_lab(work.image[rows, cols]), usual + shifts
