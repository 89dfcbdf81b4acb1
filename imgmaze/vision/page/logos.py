"""Tell logos on a map from its symbols, which are far smaller."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

from imgmaze.core.arrays import Mask
from imgmaze.core.grid import Rect
from imgmaze.core.lettering import count_letters
from imgmaze.vision.colour.lab import vivid_in
from imgmaze.vision.page.finding import Page
from imgmaze.vision.pieces import Pieces
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork
from imgmaze.vision.text import TextReader

LOGO_SIDE, LOGO_RIM = (0.018, 0.08), 0.1
"""Shares of the map's longer side: a logo's height, and how near the top or bottom it stands."""
LOGO_LEAD, LOGO_REACH = 1.6, 5
"""A logo is so many times as high as nine in ten symbols, and so many heights from its name."""
LOGO_GAP, MOST_MEASURED = 11, 500
"""Pixels across the parts of a logo that the network misses; and symbols enough to tell a size."""
SYMMETRIC, SURE_NAME = 0.8, 0.9
"""A heap or a block of houses has less symmetry than a logo, and is read as words less surely."""
ROW_MATE = 0.7
"""An emblem level with a logo is another, if it has this share of its height."""
WHITE, LOGO_WHITE = 225, 0.05
"""A level of all channels, and the least share of a logo that has it. A symbol is of one piece."""
SPECK = 8
"""Pixels of area."""
SHORT_WORD = 4
"""In line heights. A shorter line has too few letters to tell, and a longer is slow to read."""


@dataclass(frozen=True, eq=False)
class Emblems:
    """The vivid shapes that are too large for symbols, in the paintwork's pixels."""

    work: Paintwork
    bold: Mask
    boxes: list[Rect]
    least: float
    """The height of a logo."""
    frames: list[Rect]
    side: int

    @classmethod
    def of(cls, page: Page, work: Paintwork) -> Self:
        side = max(work.inside(Rect.around(page.frames))[2:])
        near_paint = cv2.dilate(work.paint, np.ones((LOGO_GAP,) * 2, np.uint8)) > PAINTED / 2
        pieces = Pieces(bold := near_paint & vivid_in(work.image))
        stats = pieces.boxes[pieces.sizes > SPECK]
        frames = [work.inside(frame) for frame in page.frames]
        # Where few symbols are vivid, the logos themselves would set the usual height.
        some = [Rect(*box) for box in stats[:: len(stats) // MOST_MEASURED + 1].tolist()]
        inner = [box for box in some if not _is_at_rim(box, frames, side)] or some
        usual = np.quantile([box.height for box in inner] or [0], 0.9)
        least = float(max(LOGO_SIDE[0] * side, LOGO_LEAD * usual))
        boxes = [Rect(*box) for box in stats[stats[:, 3] > ROW_MATE * least].tolist()]
        boxes = [box for box in boxes if box.width < 2 * box.height < 2 * LOGO_SIDE[1] * side]
        return cls(work, bold, boxes, least, frames, side)

    def are_in(self, rect: Rect) -> bool:
        """Whether one lies in a rectangle of the sheet, and at the top or bottom of its map."""
        own = filter(self.work.inside(rect).meets, self.boxes)
        return any(_is_at_rim(box, self.frames, self.side) for box in own)

    def logos(self, text: TextReader) -> Iterator[Rect]:
        """On the sheet, those along a map's top or bottom that stand in a row with words."""
        work = self.work
        emblems = [box for box in self.boxes if _is_symmetric(self.bold[box.slices])]

        def is_logo(emblem: Rect) -> bool:
            if emblem.height <= self.least or not _is_at_rim(emblem, self.frames, self.side):
                return False
            white = (work.image[emblem.slices].min(axis=2) > WHITE).mean()
            return bool(white > LOGO_WHITE) and _has_name(emblem.scaled(1 / work.scale), text)

        named = list(filter(is_logo, emblems))
        for emblem in emblems:
            if any(_is_row_mate(emblem, logo) for logo in named):
                yield emblem.grown(emblem.height / 2).scaled(1 / work.scale)


def _is_at_rim(box: Rect, frames: list[Rect], side: int) -> bool:
    rims = (min(box.centre[1] - f.y, f.bottom - box.centre[1]) for f in frames if f.meets(box))
    return min(rims, default=side) <= LOGO_RIM * side


def _is_symmetric(shape: Mask) -> bool:
    return bool(
        max((shape & mirror).sum() for mirror in (shape[::-1], shape[:, ::-1]))
        > SYMMETRIC * shape.sum()
    )


def _is_row_mate(emblem: Rect, logo: Rect) -> bool:
    is_level = abs(emblem.centre[1] - logo.centre[1]) < logo.height / 5
    return is_level and emblem.height > ROW_MATE * logo.height


def _has_name(emblem: Rect, text: TextReader) -> bool:
    reach = LOGO_REACH * emblem.height
    row = Rect.between(emblem.x - reach, emblem.y, emblem.right + reach, emblem.bottom)
    boxes = text.boxes_in(row.grown(emblem.height / 2), text.scale)
    named = (b for b in boxes if b.width > 2 * b.height > 0.6 * emblem.height and b.meets(row))
    return are_words(named, text)


def are_words(boxes: Iterable[Rect], text: TextReader) -> bool:
    """Whether any one is. They are read one by one, as the first mostly settles it."""
    by_cost = sorted(boxes, key=lambda box: abs(box.width / box.height - SHORT_WORD))
    lines = (text.read([box])[0] for box in by_cost)
    return any(line.confidence > SURE_NAME and count_letters(line.words) > 3 for line in lines)
