"""Recognise bridges among the things that interrupt water.

A deck is a straight strip with no water in it. For some of its length it keeps one colour and its
flanks are calm, which is never so along a word, even in the halo.
"""

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Bytes, Floats, Mask
from imgmaze.vision.water.scene import Points, Scene, sample

_REACH = 32
"""Pixels searched each way along a deck, enough to pass under its name."""
_STEPS = np.arange(-_REACH, _REACH + 1, dtype=np.float32)
_WAYS = np.exp(1j * np.linspace(0, np.pi, 36, endpoint=False)).astype(np.complex64)
_ACROSS = 1j * np.linspace(-1, 1, 7, dtype=np.float32)
_NEAREST_FLANK = 4
"""Pixels. Lettering is nearer than this to the rim of its halo."""
_CALM_ON_PALE, _CALM_ON_DARK = 42, 12
"""A change of brightness over two pixels: more than along an outline, less than in a word."""
_CALM_RUN = np.ones((1, 9), np.uint8)
"""Calm counts only for longer than it lasts beside the stem of a letter."""
_DECK_TOLERANCE = 24
_SEE_THROUGH = 0.7
"""With this share of the water's tint, a strip is a translucent band laid over it."""
_BATCH = 2000

# Borders and ferry lines are dark, blue or vivid. So a deck of such a colour must be wider than
# they are, and longer than a dash or a marker. In pixels, for a plain deck and for an inky one:
_NARROWEST = 1.9, 3.9
_SHORTEST = 9, 22
_SURELY_WIDE = 7
"""JPEG spoils the water beside a thin line, so that the gap it makes may seem nearly this wide."""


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
        self.calm = _CALM_ON_DARK if scene.is_dark else _CALM_ON_PALE
        self.luma = cv2.GaussianBlur(scene.luma, (3, 3), 0.7)

    def decks(self, seeds: Points, widths: Floats) -> Points:
        headings = self._headings(seeds)
        # Off its middle too, where a tram line or a name may run.
        wide = widths >= 6
        seeds = np.concatenate([seeds, *(seeds[wide] + s * headings[wide] for s in (-2j, 2j))])
        origin = np.concatenate([np.arange(len(wide)), *[np.flatnonzero(wide)] * 2])
        headings, widths = headings[origin], widths[origin]
        lines = seeds[:, None] + _STEPS * headings[:, None]
        dry = _joined_to_middle(sample(self.scene.water, lines) == 0)
        chosen = np.flatnonzero(dry.sum(axis=1) > 1.3 * _REACH)
        if len(chosen):
            chosen = chosen[
                self._is_deck(lines[chosen], headings[chosen], widths[chosen], dry[chosen])
            ]
        first, last = dry[chosen].argmax(axis=1), -1 - dry[chosen, ::-1].argmax(axis=1)
        return np.column_stack([lines[chosen, first], lines[chosen, last]])

    def _headings(self, seeds: Points) -> Points:
        """For each seed, the way that keeps out of the water and changes least."""
        rays = seeds[:, None, None] + _WAYS[:, None] * _STEPS[8:-8:3]
        luma = sample(self.luma, rays).astype(np.int16)
        cost = np.minimum(np.abs(np.diff(luma)), self.calm)
        cost += sample(self.scene.water, rays)[..., 1:] // 4
        return _WAYS[cost.sum(axis=2).argmin(axis=1)]

    def _is_deck(self, lines: Points, headings: Points, widths: Floats, dry: Mask) -> Mask:
        visible = dry & (sample(self.covered, lines) == 0)
        over_water = sample(self.gaps, lines) > 0
        calm = self._calm(lines, headings * _NEAREST_FLANK, visible)
        colours = sample(self.scene.ycc, lines)
        middle = np.where(calm & over_water, np.abs(_STEPS), np.inf).argmin(axis=1)
        deck = colours[np.arange(len(lines)), middle]
        # A white strip may be a halo, so it must be calm from shore to shore.
        white = (deck[:, 0] > 215) & (np.abs(deck[:, 1:] - np.int16(128)).max(axis=1) < 10)
        if (wide := white & (widths > 2 * _NEAREST_FLANK)).any():
            calm[wide] = self._calm(lines[wide], (headings * widths / 2)[wide], calm[wide])
        alike = (np.abs(colours - deck[:, None].astype(np.int16)) <= _DECK_TOLERANCE).all(axis=2)
        # A thin stream leaves one pixel of deck over water. That will do if nothing is near.
        unbroken = (calm & alike)[:, _REACH - 12 : _REACH + 13].all(axis=1)
        inky = np.abs(deck[:, 0] - np.float32(self.scene.land_brightness)) > self.scene.ink_contrast
        inky = (inky | self.scene.is_coloured_ink(deck)).astype(int)
        return (
            ((calm & alike & over_water).sum(axis=1) >= np.where(unbroken, 1, 2))
            & ((calm & alike).sum(axis=1) >= np.take(_SHORTEST, inky))
            & (self.scene.water_share(deck[:, 1], deck[:, 2]) < _SEE_THROUGH)
            & (widths >= np.take(_NARROWEST, inky))
            & ((inky == 0) | (widths >= _SURELY_WIDE) | self._is_solid(lines, headings, calm))
        )

    def _calm(self, lines: Points, flanks: Array, within: Mask) -> Mask:
        """Where the picture stays the same along each line, out to the length of `flanks`."""
        beside = lines[:, None] + (flanks[:, None] * _ACROSS)[..., None]
        luma = sample(self.luma, beside, cv2.INTER_LINEAR).astype(np.int16)
        change = np.abs(luma[..., 2:] - luma[..., :-2]).max(axis=1)
        calm = np.pad(change <= self.calm, ((0, 0), (1, 1))) & within
        return cv2.morphologyEx(calm.view(np.uint8), cv2.MORPH_OPEN, _CALM_RUN) > 0

    def _is_solid(self, lines: Points, headings: Points, calm: Mask) -> Mask:
        """Whether a strip is as bright to each side as in its middle, as a thin line is not."""
        middle, *sides = (
            sample(self.scene.luma, lines + side * headings[:, None], cv2.INTER_LINEAR)
            for side in (0, -1.25j, 1.25j)
        )
        even = np.maximum(*(cv2.absdiff(middle, side) for side in sides)) <= _DECK_TOLERANCE
        return 2 * (even & calm).sum(axis=1) > calm.sum(axis=1)


def _joined_to_middle(flags: Mask) -> Mask:
    before = np.logical_and.accumulate(flags[:, _REACH::-1], axis=1)
    return np.hstack([before[:, :0:-1], np.logical_and.accumulate(flags[:, _REACH:], axis=1)])
