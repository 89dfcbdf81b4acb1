"""Find a sheet that is only a figure: on a report's page, or in a viewer's window."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Floats, Mask, Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import channel_spread
from imgmaze.vision.networks import reduced
from imgmaze.vision.pieces import closed, outlines_of, square

SEEN_SIDE, JOINED, APART = 600, 3, 15
"""In a copy of this size, a sheet's parts touch within so many pixels. A page's heading and number
stand farther off than the last."""
INKED, PLAIN = 10, 0.55
"""Levels by which a figure differs from the ground round it, which has this share of the picture's
rim. A toolbar has the rest."""
SLIGHT = 0.3
"""A piece with less than this share of the broadest one's breadth is lettering or a button."""
SMALL, MARGIN = 0.65, 0.03
"""The page network has seldom seen a sheet that takes up less than this share of the picture, and
expects a margin of about this share of the sheet."""
COLOURED, CHROME, FEW = 70, 0.1, 2
"""Marks with so many levels between their channels are symbols, unless they are within this share
of the rim, as a screen's buttons are, or so few."""
SOLID = 0.5
"""A frame with more than this share of ink holds a basemap."""
WHITE, PAPER = 245, 0.9
"""A level; and the share of a sheet's rim that has it. On other ground, that passes for a map."""


@dataclass(frozen=True, eq=False)
class Surround:
    """A small copy of a picture, and what stands out from the ground at its rim."""

    whole: Rect
    scale: float
    small: Rgb
    ground: Floats
    inked: Mask

    @classmethod
    def of(cls, image: Rgb) -> Self:
        small, scale = reduced(image, SEEN_SIDE)
        ground = np.median(_rim(small), axis=0)
        inked = closed(cv2.inRange(small, ground - INKED, ground + INKED) == 0, JOINED)
        return cls(Rect(0, 0, *image.shape[1::-1]), scale, small, ground, inked)

    @property
    def is_plain(self) -> bool:
        return bool(_rim(self.inked).mean() < 1 - PLAIN)

    def small_figure(self) -> Rect | None:
        """All that is drawn, with a slim margin, if the rest of the picture is mostly blank."""
        if not (self.is_plain and self.inked.any()):
            return None
        parts = _boxes(cv2.dilate(self.inked.view(np.uint8), square(APART)) > 0)
        pieces = _boxes(self.inked)
        least = SLIGHT * max(min(piece[2:]) for piece in pieces)
        broad = [piece for piece in pieces if min(piece[2:]) > least]
        drawn = Rect.around(part for part in parts if any(map(part.coincides, broad)))
        figure = self._on_picture(drawn.grown(MARGIN * max(drawn[2:]) - APART / 2))
        if figure.area >= SMALL * self.whole.area:
            return None
        outside = (piece for piece in pieces if not piece.meets(drawn))
        return figure if sum(map(self._may_be_symbol, outside)) <= FEW else None

    def _may_be_symbol(self, piece: Rect) -> bool:
        """A legend's box is no figure if the survey lies round it, on plain ground."""
        x, y = np.divide(piece.centre, self.inked.T.shape)
        is_coloured = channel_spread(self.small[piece.slices]).max() > COLOURED
        return bool(is_coloured and min(x, y, 1 - x, 1 - y) > CHROME)

    def white_sheet(self, frames: Sequence[Rect]) -> Rect | None:
        """The paper on which these frames lie, if the ground round it is darker."""
        if not self.is_plain or self.ground.min() >= WHITE - INKED:
            return None
        seen = Rect.around(frames).scaled(self.scale)
        parts = [box for box in _boxes(self.inked) if box.coincides(seen)]
        sheet = max(parts, key=lambda box: box.area, default=seen).grown(-1)
        if sheet.overlap(seen).area < seen.area / 2:
            return None
        inside = self.small[sheet.slices]
        is_paper = inside.size and (_rim(inside).min(axis=1) > WHITE).mean() > PAPER
        return self._on_picture(sheet) if is_paper else None

    def is_solid(self, frames: Sequence[Rect]) -> bool:
        return all(self.inked[f.scaled(self.scale).slices].mean() > SOLID for f in frames)

    def _on_picture(self, rect: Rect) -> Rect:
        return rect.scaled(1 / self.scale).overlap(self.whole)


def _boxes(mask: Mask) -> list[Rect]:
    return [Rect(*cv2.boundingRect(outline)) for outline in outlines_of(mask)]


def _rim(image: Array) -> Array:
    return np.concatenate([image[0], image[-1], image[:, 0], image[:, -1]])
