"""Set the network's markers against a fit of uniform dots: which has it missed?"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np

from imgmaze.core.arrays import Floats, Mask
from imgmaze.core.cells import blocking_ranks
from imgmaze.core.dots import Dots
from imgmaze.vision.colour.lab import (
    NEUTRAL_CHROMA,
    chroma,
    distance,
    from_hex,
    tint_distance,
    to_lab,
)
from imgmaze.vision.colour.paint import matches
from imgmaze.vision.neighbours import near_any, pairs_between
from imgmaze.vision.symbols.dots.fitting import Fit
from imgmaze.vision.symbols.likeness import LIKELY_ODDS, Glimpses
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.samples import Samples, colours_at
from imgmaze.vision.symbols.shades import have_cross

SURE = 0.65
"""The confidence of a marker that the network is sure of."""
NEAR, ON_TOP = 0.75, 0.45
"""In widths. A marker this near to a dot of its class has been counted, or this near to any."""
PURE, SCATTERS, SMALLER = 5.0, 2.0, 0.7
"""A marker within so many CIELAB units of a class's own colour is the survey's. One with this share
of the fitted dots' width may be further off, by so many times as much as those are."""
COARSER = 1.2
"""The factor by which the fit and the network may differ on one marker's width."""
SAME_TINT = 3.5
"""In `tint_distance`: a marker this near to a swatch is that entry's."""
MOST_COMPARED = 500
"""Dots enough to show how far their colours scatter."""


@dataclass(frozen=True, eq=False)
class Agreement:
    fit: Fit
    work: Paintwork
    swatches: Floats
    """The colours that a legend gives its classes."""
    seen: Dots = field(default_factory=Dots.empty)
    """The network's markers."""

    @cached_property
    def width(self) -> float:
        return float(np.median(self.fit.dots.size))

    @cached_property
    def on_paint(self) -> Mask:
        """Which fitted dots the network bears out. It overlooks white and grey ones."""
        dots, profile = self.fit.dots, self.fit.profile
        reach = self.width * self.work.scale / 2 if profile.marker.shape == "icon" else 1
        palest = [chroma(from_hex(kind.colours)).min(initial=100) for kind in profile.classes]
        is_grey = np.array([0, *palest])[dots.rank] <= NEUTRAL_CHROMA
        return is_grey | self.work.is_on_paint(dots, reach)

    def counted(self, markers: Dots, any_class: bool) -> Mask:
        """Those on a fitted dot or its carpet. With `any_class`, one that blocks if they do."""
        dots, reach = self.fit.dots, NEAR * max(self.width, 1)
        mine, theirs = pairs_between(markers.x, markers.y, dots.x, dots.y, reach)
        apart = np.hypot(markers.x[mine] - dots.x[theirs], markers.y[mine] - dots.y[theirs])
        same = (markers.rank[mine] == dots.rank[theirs]) | (apart < ON_TOP * self.width)
        counted = np.zeros(len(markers), bool)
        blocks = blocking_ranks(self.fit.profile.classes)
        is_as_bad = blocks[dots.rank[theirs]] >= blocks[markers.rank[mine]]
        counted[mine[is_as_bad if any_class else same]] = True
        for at in np.flatnonzero(~counted):
            top, left = (max(int(c - reach), 0) for c in (markers.y[at], markers.x[at]))
            near = self.fit.carpet[top:, left:][: int(2 * reach) + 1, : int(2 * reach) + 1]
            ranks, own = near[near > 0], markers.rank[at]
            counted[at] = (blocks[ranks] >= blocks[own] if any_class else ranks == own).any()
        return counted

    def are_large(self, markers: Dots) -> Mask:
        return markers.size > SMALLER * self._least_width

    @cached_property
    def _least_width(self) -> float:
        """The fit's, or that of the markers seen under its dots, as it may have fitted heaps."""
        dots, seen = self.fit.dots, self.seen
        under = seen.size[near_any(seen.x, seen.y, dots.x, dots.y, ON_TOP * self.width)]
        return min(self.width, COARSER * float(np.median(under))) if len(under) else self.width

    def are_surveyed(self, markers: Dots) -> Mask:
        """Not the basemap's own summits and shops, which are only near a class's colour."""
        if not len(markers):
            return np.zeros(0, bool)
        reach = PURE + self.are_large(markers) * SCATTERS * self._scatter
        is_pure = self._gaps(markers, self._own_colours) < reach
        # A class that the fit never saw has no colour to compare with.
        unseen = np.array([False, *(not kind.colours for kind in self.fit.profile.classes)])
        return is_pure | unseen[markers.rank]

    def are_dulled(self, markers: Dots) -> Mask:
        """Large ones of a blocking class, which were drawn in a class's own colour."""
        are_own = blocking_ranks(self.fit.profile.classes)[markers.rank] & self.are_large(markers)
        if len(dots := markers[are_own]):
            x, y, widths = (own * self.work.scale for own in (dots.x, dots.y, dots.size))
            glimpses = Glimpses.of(Samples.of_markers(x, y, self.colours(dots), widths), self.work)
            are_own[are_own.copy()] = glimpses.judge(self._own_colours)[1].max(axis=1) > LIKELY_ODDS
        return are_own

    def are_signs(self, markers: Dots) -> Mask:
        """A hospital has a pale cross in its middle. So may the survey's own, if they are icons."""
        if not len(markers) or self.fit.profile.marker.shape == "icon":
            return np.zeros(len(markers), bool)
        middles = to_lab(self.work.image[self.work.pixels_under(markers)])[:, 0]
        return have_cross(self.colours(markers), middles, markers.size * self.work.scale)

    def are_solid(self, markers: Dots) -> Mask:
        return (markers.confidence > SURE) & ~self.are_signs(markers)

    def have_class(self, colours: Floats) -> Mask:
        """Those that one of the fit's classes takes in."""
        return np.any([matches(colours, kind) for kind in self.fit.profile.classes], axis=0)

    def have_own_entry(self, markers: Dots) -> Mask:
        """Those of an entry with no fitted dot, such as a few road blocks drawn as rings."""
        swatches = self.swatches
        if not (len(markers) and len(swatches)):
            return np.zeros(len(markers), bool)
        nearest = tint_distance(self.colours(self.fit.dots)[:, None], swatches).argmin(axis=1)
        gaps = tint_distance(swatches[:, None], swatches[np.unique(nearest)]).min(axis=1)
        gaps = tint_distance(self.colours(markers)[:, None], swatches[gaps > 2 * SAME_TINT])
        return gaps.min(axis=1, initial=np.inf) < SAME_TINT

    @cached_property
    def _scatter(self) -> float:
        dots = self.fit.dots
        whole = dots[np.argsort(-dots.confidence)[: len(dots) // 2 + 1][:MOST_COMPARED]]
        # As far as translucent dots are from their swatches, so is a class that was not fitted.
        classes, swatches = self.fit.profile.classes, self.swatches
        unlisted = (k for k in classes if k.assumed or not (k.label and len(swatches)))
        own = np.concatenate([swatches, from_hex(c for k in unlisted for c in k.colours[:1])])
        return float(np.quantile(self._gaps(whole, own), 0.9))

    @cached_property
    def _own_colours(self) -> Floats:
        """Those that were painted. With a legend, a class's later ones are mere blends."""
        most = 1 if len(self.swatches) else None
        own = (kind.colours[:most] for kind in self.fit.profile.classes)
        return np.concatenate([from_hex(chain(*own)), self.swatches])

    def _gaps(self, dots: Dots, colours: Floats) -> Floats:
        return distance(self.colours(dots)[:, None], colours).min(axis=1)

    def colours(self, dots: Dots) -> Floats:
        return colours_at(self.work, *(at * self.work.scale for at in (dots.x, dots.y, dots.size)))
