"""Recognise bridges among the things that interrupt water.

A deck is a straight strip with no water in it. For some of its length it keeps one colour and its
flanks are calm, which is never so along a word, even in the halo.
"""

import cv2
import numpy as np

from imgmaze.arrays import Bytes, Floats, Mask
from imgmaze.vision.water_scene import INK_CONTRAST, Points, Scene, sample

_REACH = 32
"""Pixels searched each way along a deck, enough to pass under its name."""
_STEPS = np.arange(-_REACH, _REACH + 1, dtype=np.float32)
_WAYS = np.exp(1j * np.linspace(0, np.pi, 36, endpoint=False)).astype(np.complex64)
_FLANKS = 1j * np.arange(-4, 5, 2, dtype=np.float32)
"""Lettering is nearer than this to the rim of its halo."""
_CALM = 42
"""A change of brightness over two pixels. A slanting outline stays under it and lettering does not."""
_DECK_TOLERANCE = 24
_SEE_THROUGH = 0.7
"""With this share of the water's tint, a strip is a translucent band laid over it."""
_BATCH = 2000

# Borders and ferry lines are dark, blue or vivid. So a deck of such a colour must be wider than
# they are, and longer than a dash or a marker. In pixels, for a plain deck and for an inky one:
_NARROWEST = 1.9, 3.9
_SHORTEST = 8, 20


def find_decks(scene: Scene, gaps: Bytes, seeds: Points, widths: Floats) -> Points:
    """The ends, (n, 2), of the stretches of deck through `seeds`, the middles of gaps."""
    finder = _DeckFinder(scene, gaps)
    batches = (np.s_[first : first + _BATCH] for first in range(0, len(seeds), _BATCH))
    found = [finder.decks(seeds[batch], widths[batch]) for batch in batches]
    return np.concatenate([np.zeros((0, 2), np.complex64), *found])


class _DeckFinder:
    def __init__(self, scene: Scene, gaps: Bytes) -> None:
        self.scene = scene
        self.gaps = gaps
        self.covered = scene.markers | scene.boxes
        self.luma = cv2.GaussianBlur(scene.luma, (3, 3), 0.7)

    def decks(self, seeds: Points, widths: Floats) -> Points:
        headings = self._headings(seeds)
        # Off its middle too, where a tram line or a name may run.
        wide = widths >= 6
        seeds = np.concatenate([seeds, *(seeds[wide] + s * headings[wide] for s in (-2j, 2j))])
        headings, widths = (np.concatenate([a, a[wide], a[wide]]) for a in (headings, widths))
        lines = seeds[:, None] + _STEPS * headings[:, None]
        dry = _joined_to_middle(sample(self.scene.water, lines) == 0)
        chosen = np.flatnonzero(dry.sum(axis=1) > 1.3 * _REACH)
        if len(chosen):
            chosen = chosen[self._is_deck(*(a[chosen] for a in (lines, headings, widths, dry)))]
        first, last = dry[chosen].argmax(axis=1), -1 - dry[chosen, ::-1].argmax(axis=1)
        return np.column_stack([lines[chosen, first], lines[chosen, last]])

    def _headings(self, seeds: Points) -> Points:
        """For each seed, the way that keeps out of the water and changes least."""
        rays = seeds[:, None, None] + _WAYS[:, None] * _STEPS[8:-8:3]
        luma = sample(self.luma, rays).astype(np.int16)
        cost = np.minimum(np.abs(np.diff(luma)), _CALM)
        cost += sample(self.scene.water, rays)[..., 1:] // 4
        return _WAYS[cost.sum(axis=2).argmin(axis=1)]

    def _is_deck(self, lines: Points, headings: Points, widths: Floats, dry: Mask) -> Mask:
        beside = lines[:, None] + (headings[:, None] * _FLANKS)[..., None]
        flanks = sample(self.luma, beside, cv2.INTER_LINEAR).astype(np.int16)
        change = np.abs(flanks[..., 2:] - flanks[..., :-2]).max(axis=1)
        calm = np.pad(change <= _CALM, ((0, 0), (1, 1)))
        calm &= dry & (sample(self.covered, lines) == 0)
        calm[:, 1:-1] &= calm[:, 2:] & calm[:, :-2]
        over_water = calm & (sample(self.gaps, lines) > 0)
        colours = sample(self.scene.ycc, lines)
        middle = np.where(over_water, np.abs(_STEPS), np.inf).argmin(axis=1)
        deck = colours[np.arange(len(lines)), middle]
        alike = (np.abs(colours - deck[:, None].astype(np.int16)) <= _DECK_TOLERANCE).all(axis=2)
        inky = np.abs(deck[:, 0] - np.float32(self.scene.land_brightness)) > INK_CONTRAST
        inky = (inky | self.scene.is_coloured_ink(deck)).astype(int)
        return (
            ((over_water & alike).sum(axis=1) >= 2)
            & ((calm & alike).sum(axis=1) >= np.take(_SHORTEST, inky))
            & (self.scene.water_share(deck[:, 1], deck[:, 2]) < _SEE_THROUGH)
            & (widths >= np.take(_NARROWEST, inky))
        )


def _joined_to_middle(flags: Mask) -> Mask:
    before = np.logical_and.accumulate(flags[:, _REACH::-1], axis=1)
    return np.hstack([before[:, :0:-1], np.logical_and.accumulate(flags[:, _REACH:], axis=1)])
