"""Find roads by their colour, as the network cannot tell a blocked road from a plain one."""

from collections.abc import Sequence

import cv2
import numpy as np

from imgmaze.core.arrays import Mask
from imgmaze.core.legend import LegendEntry
from imgmaze.core.profile import DamageClass
from imgmaze.vision.colour.lab import from_hex, tint_distance
from imgmaze.vision.colour.paint import Paints
from imgmaze.vision.pieces import Pieces, opened
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork

TOLERANCE = 16.0
"""CIELAB units, which take in the blur of a line three pixels wide."""
BLURRED, TRUE_COLOUR = 30.0, 0.2
"""A thinner line takes on the ground's colour, up to so far, but keeps its own for this share."""
SHORTEST, SLENDER = 0.5, 4
"""A stretch is at least so many times as long as its swatch, and as its own width."""
SHORTEST_ROAD = 3
"""In swatches. A shorter line in a class's colour may be the outline of a footprint."""
LIKE_A_CLASS = 12.0
"""In `tint_distance`. The blurred sides of a line this near to a class's colour fall within it."""
MOST_OF_MAP, EXACT = 0.03, 7.0
"""A colour that covers more is the basemap's too, and then counts only within so many units."""
SIGNAL_GREEN = np.array([0.0, 140, 0]), np.array([80.0, 255, 110])
"""The least and most red, green and blue of a green that no park or forest has."""
SHORTEST_GRADED, JOIN, FEWEST_JOINS = 0.02, 7, 3
"""Graded stretches are this share of the sheet long, and so many meet within so many pixels."""


def lines_of(entry: LegendEntry, rivals: Sequence[str], work: Paintwork, visible: Mask) -> Mask:
    """The long, thin stretches in this entry's colour."""
    shortest, most = SHORTEST * work.inside(entry.swatch).width, MOST_OF_MAP * visible.sum()
    own = in_colour_of(entry, work) & visible
    if own.sum() > most:
        own = in_colour_of(entry, work, EXACT) & visible
        return _stretches(own, shortest) if own.sum() <= most else np.zeros_like(own)
    blurred = Pieces(strokes_of(entry, rivals, work) & visible)
    own |= blurred.mask((blurred.means(own) > TRUE_COLOUR)[blurred.labels])
    return _stretches(own, shortest)


def strokes_of(entry: LegendEntry, rivals: Sequence[str], work: Paintwork) -> Mask:
    """What may be a thin stroke of this entry's, being nearer to its colour than to any rival."""
    kinds = [DamageClass("", tuple(own), BLURRED) for own in (rivals, entry.colours[:1])]
    return Paints(kinds).ranks_in(work.image) == len(kinds)


def graded_roads(red: DamageClass, work: Paintwork, visible: Mask) -> Mask:
    """With no legend, the red stretches of roads that go on in green: no basemap draws them so."""
    bare, shortest = visible & (work.paint <= PAINTED), SHORTEST_GRADED * max(visible.shape)
    green = np.asarray(cv2.inRange(work.image, *SIGNAL_GREEN), np.uint8) > 0
    if np.count_nonzero(green & bare) < FEWEST_JOINS * shortest:
        return np.zeros_like(visible)
    own = (Paints([red]).ranks_in(work.image) > 0) & visible
    near = np.ones((JOIN, JOIN), np.uint8)
    lines = [cv2.dilate(_stretches(m & bare, shortest).view(np.uint8), near) for m in (own, green)]
    joins = cv2.connectedComponents(np.minimum(*lines))[0] - 1
    return _stretches(own, shortest) if joins >= FEWEST_JOINS else np.zeros_like(visible)


def plain_roads(
    entries: Sequence[LegendEntry], classes: Sequence[DamageClass], work: Paintwork
) -> Mask:
    """The listed roads and borders that have a blocking colour, but not the symbols on them."""
    roads = np.zeros(work.paint.shape, bool)
    blocking = from_hex(colour for kind in classes if kind.blocks for colour in kind.colours)
    for entry in (entry for entry in entries if entry.is_line and not entry.name):
        if (tint_distance(from_hex(entry.colours[:1]), blocking) < LIKE_A_CLASS).any():
            swatch, own = work.inside(entry.swatch), in_colour_of(entry, work)
            symbols = opened(own, swatch.height + 2 | 1)
            road = _stretches(own & ~symbols, SHORTEST_ROAD * swatch.width).view(np.uint8)
            roads |= (cv2.dilate(road, np.ones((3, 3), np.uint8)) > 0) & ~symbols
    return roads


def in_colour_of(entry: LegendEntry, work: Paintwork, tolerance: float = TOLERANCE) -> Mask:
    return Paints([DamageClass("", entry.colours, tolerance)]).ranks_in(work.image) > 0


def _stretches(mask: Mask, shortest: float) -> Mask:
    _, pieces, stats, _ = cv2.connectedComponentsWithStats(mask.view(np.uint8))
    length = np.hypot(*stats[:, 2:4].T)
    is_line = (length > shortest) & (length**2 > SLENDER * stats[:, cv2.CC_STAT_AREA])
    return mask & is_line[np.asarray(pieces, np.int32)]
