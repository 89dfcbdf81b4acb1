"""Give a class to symbols of which blur, JPEG or their neighbours leave too little colour."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Mask
from imgmaze.core.cells import blocking_ranks
from imgmaze.core.profile import DamageClass
from imgmaze.vision.colour.lab import from_hex
from imgmaze.vision.colour.paint import matches
from imgmaze.vision.pieces import Pieces, square
from imgmaze.vision.symbols.likeness import LIKELY_ODDS, Glimpses
from imgmaze.vision.symbols.paintwork import PAINTED, Centres, Paintwork
from imgmaze.vision.symbols.samples import Samples

AS_WIDE = 1.5
"""The factor within which a marker has the width of those that kept their colour."""
DULLED_AREA = 4, 150
"""Pixels. A footprint between these sizes may lose its colour."""
ASIDE = 5
"""Pixels across. What lies so near to a symbol that was read is only its edge."""
SURE_PAINT = 190
"""Of 255."""
MOST_JUDGED = 1500
"""Of each kind. It bounds the time on a map that is mostly something else."""


@dataclass(frozen=True, eq=False)
class Reclaimer:
    work: Paintwork
    classes: Sequence[DamageClass]
    """The last holds the colours of what is no damage."""

    def markers(self, centres: Centres, colours: Floats, ranks: Bytes) -> Bytes:
        """Their ranks, with one for each like marker that has none."""
        widths = centres.width[(ranks > 0) & (ranks < len(self.classes))]
        if not len(widths):
            return ranks
        least, most = np.quantile(widths, [0.25, 0.75]) * (1 / AS_WIDE, AS_WIDE)
        is_lost = (ranks == 0) & (centres.width > least) & (centres.width < most)
        lost, ranks = np.flatnonzero(is_lost)[:MOST_JUDGED], ranks.copy()
        samples = Samples.of_markers(centres.x, centres.y, colours, centres.width)
        ranks[lost] = self._ranks(samples[lost])
        return ranks

    def areas(self, pixels: Bytes, visible: Mask) -> Bytes:
        """Each pixel's rank, with one for each small piece of paint that has none."""
        pieces = Pieces((self.work.paint > PAINTED) & visible)
        is_lost = (pieces.sizes >= DULLED_AREA[0]) & (pieces.sizes < DULLED_AREA[1])
        return pixels + self._painted(pieces, is_lost & (pieces.means(_around(pixels > 0)) == 0))

    def specks(self, blocking: Mask, is_read: Mask) -> Bytes:
        """The ranks of scraps in a blocking colour: tiny footprints, and markers under others."""
        pieces = Pieces(blocking & ~_around(is_read))
        is_scrap = (pieces.means(self.work.paint) > SURE_PAINT) & (pieces.sizes < DULLED_AREA[1])
        ranks = self._painted(pieces, is_scrap)
        return ranks * blocking_ranks(tuple(self.classes))[ranks]

    def _painted(self, pieces: Pieces, is_judged: Mask) -> Bytes:
        """A picture of the rank that each of these has at its surest pixel."""
        judged, ranks = np.flatnonzero(is_judged)[:MOST_JUDGED], np.zeros(pieces.count, np.uint8)
        surest = pieces.pixels[pieces.peaks(self.work.paint.take(pieces.pixels))[judged]]
        rows, cols = np.divmod(surest, pieces.shape[1])
        ranks[judged] = self._ranks(Samples.of_areas(self.work, rows, cols))
        picture = np.zeros(pieces.shape, np.uint8)
        picture.put(pieces.pixels, ranks[pieces.labels])
        return picture

    def _ranks(self, samples: Samples) -> Bytes:
        """A class's tolerance holds here too: for what is seen, or else for the paint made out."""
        owners = np.array([at for at, kind in enumerate(self.classes) for _ in kind.colours], int)
        if not (len(samples) and len(owners)):
            return np.zeros(len(samples), np.uint8)
        known = from_hex(colour for kind in self.classes for colour in kind.colours)
        paints, odds = Glimpses.of(samples, self.work).judge(known)
        best, either = owners[odds.argmax(axis=1)], np.stack([paints, samples.colour])
        fits = [matches(either, kind).any(axis=0) for kind in self.classes]
        is_own = np.array(fits)[best, np.arange(len(best))] & (odds.max(axis=1) > LIKELY_ODDS)
        return ((1 + best) * is_own).astype(np.uint8)


def _around(mask: Mask) -> Mask:
    return cv2.dilate(mask.view(np.uint8), square(ASIDE)).view(bool)
