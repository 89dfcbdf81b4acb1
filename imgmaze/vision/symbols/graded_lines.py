"""Read a network of graded roads or pipes, which the symbol network takes for the basemap's.

Legends list such lines with dots, patches or a colour bar too. So they are known by the map: they
run on from one grade into another, and few symbols stand apart from them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Ints, Mask, Rgb
from imgmaze.core.columns import Columns
from imgmaze.core.dots import Dots
from imgmaze.core.legend import LegendEntry
from imgmaze.core.profile import DEFAULT_CLASSES, DamageClass
from imgmaze.vision.colour.lab import channel_spread, from_hex, tint_distance, to_rgb
from imgmaze.vision.colour.paint import Paints
from imgmaze.vision.pieces import Pieces, opened, square
from imgmaze.vision.symbols.fields import BOLD, BROAD
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork
from imgmaze.vision.symbols.samples import AREA_OF_ONE, Samples
from imgmaze.vision.symbols.segmenting import Symbols

GROUND_STEP, GROUND_SIDE = 4, 7
"""The ground is the median of so many pixels a side, taken so many apart: wider than a junction."""
LEAST_CONTRAST, CREST = 22, 0.8
"""Levels by which a line stands out; and the share of its boldest neighbour that its middle has."""
LEAST_LIGHT, LEAST_TINT, SHARPENED = 0.7, 0.5, 1.1
"""A thin or translucent line keeps these shares of its contrast with the ground: in brightness, in
the colour that JPEG blurs, and at most."""
MISFIT, MISFIT_SHARE, FADING_COST = 11.0, 0.15, 0.12
"""It strays from that by so many levels, or this share of the contrast. Fading counts a little."""
VOTE, SHORTEST, SLENDER = 7, 0.015, 6
"""So many pixels along a line vote on its grade. A stretch is this share of the sheet long, and so
many times its width."""
AS_BOLD, BOLD_ONES = 0.7, 0.7
"""A stretch with less than this share of the worst grade's strength, taken at this quantile, is a
road of the basemap."""
BESIDE = 9
"""Pixels across a line and the paint or the junction that belongs to it."""
FEWEST_JOINS, JOINS_A_SIDE = 15, 3
"""Grades meet so often in all, and for each sheet's length of line. Outlines seldom meet."""
LEAST_WORST = 0.08
"""Of the sheet's length: the line in the worst grade that is seen."""
KIN, MOST_APART = 14, 15
"""In `tint_distance` from a blocking swatch; and so many such symbols off the lines are the survey,
which lies on a basemap with coloured roads."""
MOST_PAINT = 0.015
"""Cells, districts and heat have more than this share of the map in a blocking colour, and their
edges pass for lines."""
_YCC = np.array([[0.299, 0.587, 0.114], [0.5, -0.419, -0.081], [-0.169, -0.331, 0.5]], np.float32)
_RANKS = {kind.name: rank for rank, kind in enumerate(DEFAULT_CLASSES, 1)}


@dataclass(frozen=True, eq=False)
class _Crests(Columns):
    """The pixels along the middles of thin strokes, of any colour."""

    spots: Ints
    """In the flattened picture."""
    colour: Floats
    ground: Floats
    """Both as Y, Cr and Cb."""

    @classmethod
    def of(cls, image: Rgb, visible: Mask) -> Self:
        sparse = np.ascontiguousarray(image[::GROUND_STEP, ::GROUND_STEP])
        ground = cv2.resize(cv2.medianBlur(sparse, GROUND_SIDE), image.shape[1::-1])
        contrast = np.maximum.reduce(cv2.split(cv2.absdiff(image, ground)))
        least = cv2.convertScaleAbs(cv2.dilate(contrast, square(3)), alpha=CREST)
        spots = np.flatnonzero((contrast >= least) & (contrast > LEAST_CONTRAST) & visible)
        return cls(spots, *(own.reshape(-1, 3)[spots] @ _YCC.T for own in (image, ground)))

    def fit(self, levels: Floats) -> Floats:
        """What it costs to take each for a line of this colour, and how much of that it shows."""
        seen, full = self.colour - self.ground, levels @ _YCC.T - self.ground
        light = (seen[:, 0] * full[:, 0] / (full[:, 0] ** 2 + 1)).clip(LEAST_LIGHT, SHARPENED)
        tint = np.vecdot(seen[:, 1:], full[:, 1:]) / (np.vecdot(full[:, 1:], full[:, 1:]) + 1)
        tint = tint.clip(LEAST_TINT, SHARPENED)
        off, contrast = seen - full * np.column_stack([light, tint, tint]), np.vecdot(full, full)
        misfit, fading = np.vecdot(off, off), np.vecdot(seen - full, seen - full)
        fits = misfit < MISFIT**2 + MISFIT_SHARE**2 * contrast
        costs = np.where(fits, misfit + FADING_COST * fading, np.inf)
        return np.array([costs, np.vecdot(seen, full) / (contrast + 1)])


def find_graded_lines(
    work: Paintwork, visible: Mask, samples: Samples, entries: Sequence[LegendEntry]
) -> Bytes | None:
    """Each pixel's entry, counted from 1; or None, if the survey is no such network."""
    ranks = np.array([0, *(_RANKS.get(entry.name or "", 0) for entry in entries)], np.uint8)
    bad = tuple(c for e in entries if e.name in ("orange", "red") for c in e.colours)
    if len(set(ranks)) < 3 or not bad or len(ranks) > 255:
        return None
    symbols = samples[tint_distance(samples.colour[:, None], from_hex(bad)).min(axis=1) < KIN]
    markers, areas = np.bincount(symbols.is_area, symbols.weight, 2)
    most = MOST_PAINT * np.count_nonzero(visible)
    if markers > 2 * MOST_APART or AREA_OF_ONE * areas > most or _broad(work, visible, bad) > most:
        return None
    lines = _stretches(_Crests.of(work.image, visible), entries, ranks, visible.shape)
    graded = ranks[lines]
    near = cv2.dilate(graded, square(BESIDE))
    joins = Pieces((graded > 0) & (near > graded)).count - 1
    lengths = np.bincount(near.ravel(), None, ranks.max() + 1)[1:] / BESIDE / max(visible.shape)
    apart = _count(symbols[near[symbols.y.astype(int), symbols.x.astype(int)] == 0], work)
    is_joined = joins >= max(FEWEST_JOINS, JOINS_A_SIDE * lengths.sum())
    return lines if is_joined and lengths[-1] > LEAST_WORST and apart < MOST_APART else None


def _broad(work: Paintwork, visible: Mask, colours: tuple[str, ...]) -> int:
    """How many pixels of these colours lie in bold, broad areas, which may be no paint either."""
    step = np.s_[::GROUND_STEP, ::GROUND_STEP]
    sparse = np.ascontiguousarray(work.image[step])
    own = (Paints([DamageClass("", colours)]).ranks_in(sparse) > 0) & visible[step]
    own &= channel_spread(sparse) > BOLD
    return GROUND_STEP**2 * int(opened(own, BROAD // GROUND_STEP).sum())


def _count(symbols: Samples, work: Paintwork) -> float:
    """A red field or roof is one, however large."""
    patches = cv2.connectedComponents((work.paint > PAINTED).view(np.uint8))[1]
    areas = symbols[symbols.is_area]
    own = np.unique(patches[areas.y.astype(int), areas.x.astype(int)])
    return len(own) + float(symbols.weight[~symbols.is_area].sum())


def _stretches(
    crests: _Crests, entries: Sequence[LegendEntry], ranks: Bytes, shape: tuple[int, ...]
) -> Bytes:
    """The entry of each crest that lies in a long, thin run of one grade."""
    inks = [(at, c) for at, e in enumerate(entries, 1) if ranks[at] for c in e.colours]
    owners, colours = zip(*inks, strict=True)
    costs, strengths = np.stack([crests.fit(own) for own in to_rgb(from_hex(colours))], axis=1)
    fits = np.isfinite(costs.min(axis=0))
    spots, costs, strengths = crests.spots[fits], costs[:, fits], strengths[:, fits]
    strength = np.take_along_axis(strengths, costs.argmin(axis=0)[None], 0)[0]
    owned, lines = np.array(owners, np.uint8)[costs.argmin(axis=0)], np.zeros(shape, np.uint8)

    def spread(chosen: Mask) -> Bytes:
        mask = np.zeros(shape, np.uint8)
        mask.put(spots[chosen], 1)
        return mask

    grades = np.unique(ranks[ranks > 0])[::-1]
    votes = (
        cv2.boxFilter(spread(ranks[owned] == g), -1, (VOTE, VOTE), normalize=False) for g in grades
    )
    voted, usual = grades[np.argmax([own.take(spots) for own in votes], axis=0)], 0.0
    for grade in grades:
        own = voted == grade
        count, labels, stats, _ = cv2.connectedComponentsWithStats(
            cv2.dilate(spread(own), square(3))
        )
        length, at = np.hypot(*stats[:, 2:4].T), labels.take(spots[own])
        is_line = (length > SHORTEST * max(shape)) & (length**2 > SLENDER * stats[:, 4])
        bold = np.bincount(at, strength[own], count) / np.bincount(at, None, count).clip(1)
        if not usual and is_line[at].any():
            usual = min(float(np.quantile(bold[at[is_line[at]]], BOLD_ONES)), 1)
        own[own] = (is_line & (bold > AS_BOLD * usual))[at]
        own &= ranks[owned] == grade
        lines.put(spots[own], owned[own])
    return lines


def with_lines(
    symbols: Symbols, lines: Bytes, entries: Sequence[LegendEntry], work: Paintwork
) -> Symbols:
    """`lines` has each pixel's rank.

    The blocks between them pass for outlined footprints, and what lies in those for faded paint.
    So paint counts only beside a line of its grade, or in a swatch's own colour.
    """
    swatches = DamageClass("", tuple(c for entry in entries if entry.name for c in entry.colours))
    is_beside = cv2.dilate(lines, square(BESIDE)) == symbols.covered
    counts = is_beside | (Paints([swatches]).ranks_in(work.image) > 0)
    covered = np.maximum(symbols.covered * (counts & (work.paint > PAINTED)), lines)
    areas = [Dots.empty()]
    for rank in np.flatnonzero(np.bincount(covered.ravel()))[1:]:
        pieces = Pieces(cv2.dilate((covered == rank).view(np.uint8), square(3)) > 0)
        own = covered.take(pieces.pixels) == rank
        labels, first = np.unique(pieces.labels[own], return_index=True)
        y, x = (np.array(np.divmod(pieces.pixels[own][first], covered.shape[1])) + 0.5) / work.scale
        ranks, sizes = np.full(len(x), rank, np.uint8), pieces.sizes[labels] ** 0.5 / work.scale
        areas.append(Dots(x.round(2), y.round(2), ranks, sizes.round(1), np.ones(len(x))))
    return replace(symbols, areas=Dots.join(areas), covered=covered)
