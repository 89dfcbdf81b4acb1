"""Fill footprints and zones that are drawn as outlines, whose middles are no paint."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Mask
from imgmaze.core.grid import Rect
from imgmaze.core.legend import LegendEntry
from imgmaze.vision.colour.lab import distance, from_hex, to_lab
from imgmaze.vision.pieces import Pieces, closed, opened, square
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork

GAP, THICKEST = 5, 6
"""Pixels: the breaks that JPEG leaves in a thin line, and the widest line that is an outline."""
SMALLEST, LARGE = 16, 200
"""Pixels in a hole. The network takes the outline of a large one for a border."""
MOST_FILLED, LARGEST_ZONE, MOST_JOINED = 0.015, 0.25, 4
"""Shares of the sheet: in a footprint, and in an outline that the legend lists. So many footprints
may touch, and more are a network of roads."""
GLIMPSED, CONVEX = 15, 0.85
"""This much paint will do, of 255, round a large hole that fills this share of its hull, as a gap
among roofs of that colour does not."""
MOST_HELD = 1
"""Patches of other classes in a footprint, as where its tint lies on a coloured roof."""
OTHER_COLOUR, BARE = 25, 0.9
"""A hollow swatch's middle is so many CIELAB units from its colour, over this share. A glyph on a
marker takes up less."""
TRUE_COLOUR = 0.3
"""The share of a zone's outline that has its entry's very colour, as a loop of road has not."""


class _Ring(NamedTuple):
    part: tuple[slice, slice]
    line: Mask
    """Within that part, as are the next two."""
    inside: Mask
    around: Mask
    """The inside, and as far beyond it as an outline may reach."""
    is_plain: bool
    """Whether it is large and nearly convex."""


def outlined(line: Mask, ranks: Bytes, rank: int, paint: Bytes) -> Mask:
    """The painted rings of one class's `line` and all inside, unless they rim another's paint."""
    filled, largest = np.zeros(line.shape, bool), MOST_FILLED * line.size
    rings = _rings(line, SMALLEST, largest, MOST_JOINED * largest)
    for part, ring, inside, around, is_plain in rings:
        others = (ranks[part] > 0) & (ranks[part] != rank)
        others &= around & (paint[part] > PAINTED)
        is_seen = paint[part][ring].mean() > (GLIMPSED if is_plain else PAINTED)
        # The box of an inset, in a class's colour, is drawn round other footprints.
        is_box = is_plain and Pieces(opened(others, 4)).count > MOST_HELD + 1
        if is_seen and others.sum() <= ring.sum() and not is_box:
            filled[part] |= inside | ring
    return filled


def is_hollow(entry: LegendEntry, work: Paintwork) -> bool:
    box = work.inside(entry.swatch)
    middle = work.image[box.grown(-0.3 * min(box[2:])).slices]
    if entry.is_line or min(box[2:]) <= THICKEST or not middle.size:
        return False
    return bool(
        (distance(to_lab(middle), from_hex(entry.colours[:1])) > OTHER_COLOUR).mean() > BARE
    )


def zones(strokes: Mask, exact: Mask, is_read: Mask) -> Mask:
    """The large rings of an entry whose swatch is hollow, but for those with a symbol in them."""
    filled, largest = np.zeros(strokes.shape, bool), LARGEST_ZONE * strokes.size
    for part, ring, inside, *_ in _rings(strokes, LARGE, largest, 2 * largest):
        middle = cv2.erode(inside.view(np.uint8), square(2 * GAP + 1)) > 0
        if (
            exact[part][ring].mean() > TRUE_COLOUR
            and is_read[part][middle].sum() <= middle.sum() / 2
        ):
            filled[part] |= inside | ring
    return filled


def _rings(line: Mask, smallest: float, largest: float, largest_joined: float) -> Iterator[_Ring]:
    """Each hole that is mostly ringed by a thin line, unlike a mild cell among worse ones."""
    if not line.any():
        return
    joined = cv2.dilate(line.view(np.uint8), square(GAP))
    edges, tree = cv2.findContours(joined, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    sizes = list(map(cv2.contourArea, edges))
    for hole, size, outer in zip(edges, sizes, tree[0, :, 3] if edges else (), strict=True):
        if outer < 0 or not smallest < size < largest or sizes[outer] > largest_joined:
            continue
        box = Rect(*cv2.boundingRect(hole)).grown(GAP + THICKEST).overlap(Rect(0, 0, *line.T.shape))
        part, middle = box.slices, np.zeros((box.height, box.width), np.uint8)
        cv2.drawContours(middle, [hole], -1, (1,), cv2.FILLED, offset=(-box.x, -box.y))
        inside, around = (cv2.dilate(middle, square(GAP + by)) > 0 for by in (0, THICKEST))
        ring = line[part] & around
        if opened(closed(line[part], 3), THICKEST + 1)[ring].mean() < 0.5:
            is_plain = size > max(LARGE, CONVEX * cv2.contourArea(cv2.convexHull(hole)))
            yield _Ring(part, ring, inside, around, is_plain)
