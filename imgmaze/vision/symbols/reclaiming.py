"""Give a class to symbols that blur or JPEG has taken out of every class's tolerance."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Mask
from imgmaze.core.profile import DamageClass
from imgmaze.vision.colour.lab import from_hex, to_lab
from imgmaze.vision.colour.paint import matches
from imgmaze.vision.pieces import Pieces, square
from imgmaze.vision.symbols.likeness import LIKELY_ODDS, Glimpses
from imgmaze.vision.symbols.paintwork import PAINTED, Centres, Paintwork
from imgmaze.vision.symbols.samples import MOST_SAMPLES, Samples

AS_WIDE = 1.5
"""The factor within which a marker has the width of those that kept their colour."""
SPECK, ASIDE = (4, 150), 5
"""Pixels of area, between which a footprint may lose its colour; and those that it stands clear."""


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
        lost = np.flatnonzero((ranks == 0) & (centres.width > least) & (centres.width < most))
        samples, ranks = (
            Samples.of_markers(centres.x, centres.y, colours, centres.width),
            ranks.copy(),
        )
        ranks[lost[:MOST_SAMPLES]] = self._ranks(samples[lost[:MOST_SAMPLES]])
        return ranks

    def areas(self, pixels: Bytes, visible: Mask) -> Bytes:
        """Each pixel's rank, with one for each small piece of paint that has none."""
        work = self.work
        classed = cv2.dilate((pixels > 0).view(np.uint8), square(ASIDE)).view(bool)
        pieces = Pieces((work.paint > PAINTED) & visible)
        is_lost = (pieces.sizes >= SPECK[0]) & (pieces.sizes < SPECK[1])
        is_lost &= pieces.means(classed) == 0
        surest, order = (
            np.zeros(pieces.count, int),
            np.argsort(work.paint.take(pieces.pixels), kind="stable"),
        )
        surest[pieces.labels[order]] = pieces.pixels[order]
        lost = np.flatnonzero(is_lost)[:MOST_SAMPLES]
        rows, cols = np.divmod(surest[lost], pixels.shape[1])
        ones, ranks = np.ones(len(lost)), np.zeros(pieces.count, np.uint8)
        seen = to_lab(work.image[rows, cols])
        ranks[lost] = self._ranks(Samples(cols + 0.5, rows + 0.5, seen, ones, ones > 0, 0 * ones))
        found = pixels.copy()
        found.ravel()[pieces.pixels] += ranks[pieces.labels]
        return found

    def _ranks(self, samples: Samples) -> Bytes:
        owners = np.array([at for at, kind in enumerate(self.classes) for _ in kind.colours], int)
        if not (len(samples) and len(owners)):
            return np.zeros(len(samples), np.uint8)
        known = from_hex(colour for kind in self.classes for colour in kind.colours)
        paints, odds = Glimpses.of(samples, self.work).judge(known)
        best = owners[odds.argmax(axis=1)]
        is_near = np.array([matches(paints, kind) for kind in self.classes])[
            best, np.arange(len(best))
        ]
        return ((1 + best) * (is_near & (odds.max(axis=1) > LIKELY_ODDS))).astype(np.uint8)
