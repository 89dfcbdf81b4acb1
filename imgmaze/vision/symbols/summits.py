"""Tell a street map's summits from a survey's markers, where the legend shows no triangle."""

from collections.abc import Sequence

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Mask
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import chroma, distance, hue, to_lab
from imgmaze.vision.neighbours import pairs_between
from imgmaze.vision.symbols.dots.measuring.blobs import sample
from imgmaze.vision.symbols.paintwork import SURE_CENTRE, Centres, Paintwork
from imgmaze.vision.symbols.samples import colours_at

CORNERS = np.outer([0.4, 0.5], np.exp(2j * np.pi * (np.arange(3) / 3 - 1 / 4))).ravel()
"""In widths from a centre: inside an upright triangle's corners, whose opposites lie outside it."""
OTHER_COLOUR = 40
"""CIELAB units at which a pixel has nothing of a marker's colour."""
POINTED, FEWEST = 0.2, 3
"""The share by which the corners have more of that colour than their opposites, in so many."""
LONE = 1.2
"""In widths. A marker with no other this near shows its whole shape."""
BROWN_HUES, BROWN_CHROMA = (55, 80), (25, 60)
"""Of summits as street maps draw them, blurred or sharpened."""


def summits_among(
    centres: Centres, colours: Floats, work: Paintwork, swatches: Sequence[Rect]
) -> Centres:
    """Brown triangles, if the legend's symbols and most of the others are no triangles."""
    is_brown = (hue(colours) > BROWN_HUES[0]) & (hue(colours) < BROWN_HUES[1])
    is_brown &= (chroma(colours) > BROWN_CHROMA[0]) & (chroma(colours) < BROWN_CHROMA[1])
    none, sure = centres[np.zeros(0, int)], centres.score > SURE_CENTRE
    if (is_brown & sure).sum() < FEWEST or not (sure & ~is_brown).any():
        return none
    pointed, firm = _pointedness(centres, colours, work), centres[sure]
    reach = LONE * float(np.median(firm.width))
    near = pairs_between(centres.x, centres.y, firm.x, firm.y, reach)[0]
    # A neighbour may cut a disc to a triangle.
    is_lone = np.bincount(near, minlength=len(centres)) <= sure
    is_summit = is_brown & is_lone & (pointed > POINTED)
    if (is_summit & sure).sum() < FEWEST or np.median(pointed[sure & ~is_brown]) > POINTED / 2:
        return none
    every = work.centres
    listed = every[np.any([work.inside(box).contains(every.x, every.y) for box in swatches], 0)]
    shown = _pointedness(listed, colours_at(work, listed.x, listed.y, listed.width), work)
    return none if (shown > POINTED).any() else centres[is_summit]


def hide(visible: Mask, markers: Centres) -> None:
    for x, y, width in zip(markers.x, markers.y, markers.width, strict=True):
        cv2.circle(visible.view(np.uint8), (int(x), int(y)), round(0.6 * width), (0,), cv2.FILLED)


def _pointedness(centres: Centres, colours: Floats, work: Paintwork) -> Floats:
    """About 0 for a disc, square or diamond, and up to 1 for an upright triangle."""

    def unlikeness(offsets: Floats) -> Floats:
        spots = (centres.x + 1j * centres.y)[:, None] + centres.width[:, None] * offsets
        seen = to_lab(sample(work.image, spots.real, spots.imag))
        return np.minimum(distance(seen, colours[:, None]) / OTHER_COLOUR, 1).mean(axis=1)

    return unlikeness(-CORNERS) - unlikeness(CORNERS)
