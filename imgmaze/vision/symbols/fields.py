"""Paint that the network sees only in part: broad areas, rasters and networks of graded roads."""

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Mask
from imgmaze.vision.colour.lab import channel_spread
from imgmaze.vision.pieces import Pieces, closed, opened, square
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork

BOLD = 60
"""Levels between a colour's highest and lowest channel, which few fields and forests reach."""
BROAD = 15
"""Pixels. Paint this broad is no road, and the network may not see its edge from its middle."""
THIN_LINE, THICK_LINE = 2, 8
"""Pixels. Borders of the first width do not part a field. Footprints are wider than the second."""
FIELD_SIDE, FIELD_PAINT = 0.1, 0.25
"""A field reaches over this share of the sheet, and this share of it was seen as paint. A road that
only runs past footprints of its colour has far less."""
SOME_BROAD = 0.3
"""The share of the paint that is broad, on a map of districts or a heat map."""


def fields_of(work: Paintwork, is_classed: Mask) -> Mask:
    """The far runs of the classes' bold colours of which much is paint, and so all is."""
    runs = closed(is_classed & (channel_spread(work.image) > BOLD), THIN_LINE + 1)
    painted, broad = runs & (work.paint > PAINTED), opened(runs, THICK_LINE + 1)
    if 2 * np.count_nonzero(painted & broad) > np.count_nonzero(painted):
        # A road that meets a district or footprint is no part of it.
        runs &= cv2.dilate(broad.view(np.uint8), square(3)) == broad
    pieces = Pieces(runs)
    is_far = pieces.boxes[:, 2:].max(axis=1) > FIELD_SIDE * max(runs.shape)
    return pieces.mask((is_far & (pieces.means(painted) > FIELD_PAINT))[pieces.labels])


def with_middles(work: Paintwork, unseen: Mask, painted: Mask, fields: Mask, broad: Mask) -> Bytes:
    """The paint, and those `unseen` insides of broad areas that are more than flat ground."""
    if not unseen.any():
        return work.paint
    # A black district lies among coloured ones. A bold one need not, unless it may be a road.
    is_bold = (np.ptp(work.image[unseen], axis=1) > BOLD) & (broad[painted].mean() > SOME_BROAD)
    unseen[unseen] = (fields | _among(painted))[unseen] | is_bold
    return np.maximum(work.paint, unseen * np.uint8(PAINTED + 1))


def _among(painted: Mask) -> Mask:
    """The convex hull of each run of paint."""
    runs = cv2.dilate(painted.view(np.uint8), square(7))
    for outline in cv2.findContours(runs, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        cv2.fillConvexPoly(runs, cv2.convexHull(outline), (1,))
    return runs.view(bool)
