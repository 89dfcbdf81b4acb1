"""How each legend entry's paint looks on the map, where it may be translucent, tiny or blurred."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from imgmaze.core.arrays import Floats, Ints, Mask, Rgb
from imgmaze.core.profile import DamageClass
from imgmaze.vision.colour.lab import (
    NEUTRAL_CHROMA,
    are_within,
    chroma,
    distance,
    from_hex,
    has_damage_hue,
    tint_distance,
    to_lab,
    to_rgb,
)
from imgmaze.vision.colour.paint import along_line, matches
from imgmaze.vision.colour.tints import group_tints
from imgmaze.vision.symbols.likeness import LIKELY_ODDS, Glimpses
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork
from imgmaze.vision.symbols.samples import Samples
from imgmaze.vision.symbols.veils import under_veil

MOST_SHADES, GLIMPSES = 60, 7
"""The colour network is shown so many symbols of each shade."""
_EVENLY = (np.arange(GLIMPSES) + 0.5) / GLIMPSES
OPACITIES = (0.85, 0.7, 0.55, 0.4)
OPAQUE = 0.5
"""Paint is opaque if more than this share of the swatches show in their very colours."""
GREY_VOTE = 0.01
"""Of a coloured shade's, in telling how translucent the paint is."""
FADING_COST = 1.5
"""In `tint_distance`: how much better translucent paint must explain the map than opaque."""
REACH = ((15, 50), (6.0, 14.0))
"""Chroma against how far a shade may lie from its swatch. The basemap is close to a dull one."""
EXACT, COMMON = 3.5, 0.3
"""A shade this near is the swatch's own colour, and is common with this share of those near."""
GROUND_SAMPLES, BASEMAPS = 80_000, 0.7
"""Of so many pixels, those of a shade are the basemap's if this share of them are no paint."""
LIKE_GROUND, STRAY = 8, 0.2
"""Roofs shade off, so more than this share of the pixels within so many CIELAB units are bare."""
SMALL, DASH = 0.65, 4.0
"""Of the width of the commonest markers that the legend explains; and in pixels, beside areas."""
SOME_EXACT = 0.1
"""If a smaller share has the swatches' very colours, those are the middles of heaps."""
SPECK_AMONG, WIDE_MARKER, PINK = 4.8, 10, 64
"""A footpath's dashes swell to so many pixels on a dense screen, where markers are wider than this.
They have more than this lightness, as has the mild end of a ramp of reds."""
AS_WIDE = 0.2
"""Markers within this share of the survey's width are likely to be its own."""
LEAST_CHROMA, FEWEST = 25, 5
"""That of a colour; and the symbols that are no chance."""
FEWEST_ADOPTED, RARE = 2, 0.02
"""An entry adopts no shade of fewer symbols, nor of a smaller share of those that have one."""
ONE_ENTRY, MOST_LEAD = 15, 2.0
"""Swatches within so many CIELAB units share their symbols. A legend's entries are on the map, so a
shade that outnumbers an entry's own gains up to these log odds."""
FEW_SIGNS, OTHER_PAINT, CROSS = 0.1, -0.5, 20
"""A basemap's signs number less than this share of a survey's markers, have lesser log odds, and
are so much lighter in the middle."""
TINY = 4
"""Pixels. No part of a tiny footprint lies so far from its edge."""
STEP_BEYOND, OFF_RAMP = 1.3, 0.7
"""In steps between a ramp's samples, which are not all of one length: how far it runs on past them,
and how far it may bend between them. A grey outline lies farther off."""
PLAIN_MARKER, RIMS = 7, 0.01
"""A marker under so many pixels wide takes on its outline's colour, as if under a layer; and so do
the rims of overlapping symbols, each of whose shades has up to this share."""
DARK = 55
"""The lightness of black that is half opaque, on white."""
SHADOWS = 0.05
"""The share of a map that is dark enough to hide black markers. Lettering has less."""


@dataclass(frozen=True, eq=False)
class Ground:
    """An even sample of a map's pixels, and which of them are bare of paint."""

    pixels: Rgb
    is_bare: Mask

    @classmethod
    def of(cls, work: Paintwork, visible: Mask) -> Self:
        step = np.s_[:: max(round((visible.size / GROUND_SAMPLES) ** 0.5), 1)]
        pixels, paint = (own[step, step][visible[step, step]] for own in (work.image, work.paint))
        return cls(pixels, paint < PAINTED / 2)

    @property
    def usual(self) -> Floats:
        return np.median(self.pixels[self.is_bare], axis=0) if self.is_bare.any() else np.zeros(3)

    def has(self, colours: Floats) -> Mask:
        """Which colours lie mostly where there is no symbol, as a road's or a sea's does."""
        return self._is_often_bare(colours, EXACT, BASEMAPS)

    def lacks(self, colours: Floats) -> Mask:
        """Which colours are hardly found, even roughly, but in symbols."""
        return ~self._is_often_bare(colours, LIKE_GROUND, STRAY)

    def hides(self, kind: DamageClass) -> bool:
        """Whether it is a dark blocking class, and much bare ground has its colours."""
        if not (kind.blocks and kind.colours and is_dark(from_hex(kind.colours)[0])):
            return False
        is_like = matches(to_lab(self.pixels[self.is_bare]), kind)
        return bool(is_like.sum() > SHADOWS * len(self.pixels))

    def _is_often_bare(self, colours: Floats, reach: float, share: float) -> Mask:
        alike = are_within(colours.reshape(-1, 3), to_lab(self.pixels), reach)
        bare, every = (np.count_nonzero(own, axis=1) for own in (alike & self.is_bare, alike))
        return bare > FEWEST + share * every


NO_GROUND = Ground(np.zeros((0, 3), np.uint8), np.zeros(0, bool))


@dataclass(frozen=True, eq=False)
class Shades:
    """The colours of a map's symbols, commonest first."""

    colours: Floats
    weights: Floats
    """About how many symbols have each."""
    is_area: Mask
    """Whether each is mostly that of footprints or cells."""
    widths: Floats
    """Of the usual marker in each."""
    ground: Floats
    """The sRGB levels of the usual basemap."""
    is_basemap: Mask
    scale: float = 1.0
    """The pixels of those widths to each of the sheet's."""
    has_tiny_areas: bool = False
    sample: Ground = NO_GROUND
    glimpses: Glimpses | None = None
    """So many of each shade's symbols in turn."""

    @classmethod
    def of(cls, samples: Samples, work: Paintwork, visible: Mask) -> Self:
        tints = group_tints(samples.colour, np.arange(len(samples)), MOST_SHADES)
        weights = np.array([samples.weight[tint.members].sum() for tint in tints])
        order = np.argsort(-weights, kind="stable")
        colours = np.array([tint.colour for tint in tints]).reshape(-1, 3)
        is_area = np.array([samples.is_area[tint.members].mean() > 0.5 for tint in tints], bool)
        widths = np.array([np.median(samples.width[tint.members]) for tint in tints])
        ground, colours = Ground.of(work, visible), colours[order]
        are_tiny = _are_tiny(samples[samples.is_area], work)
        kinds = weights[order], is_area[order], widths[order]
        some = [np.quantile(tints[at].members, _EVENLY, method="nearest") for at in order]
        glimpses = Glimpses.of(samples[np.ravel(some).astype(int)], work)
        bare = ground.usual, ground.has(colours)
        return cls(colours, *kinds, *bare, work.scale, are_tiny, ground, glimpses)

    def judge(self, swatches: Floats, among: Mask) -> tuple[Floats, Floats]:
        """Each of these shades' likeliest paint, and the log odds that it is each swatch's."""
        paints, odds = self.colours.copy(), np.full((len(among), len(swatches)), -np.inf)
        if self.glimpses and among.any() and len(swatches):
            answers = self.glimpses[among.repeat(GLIMPSES)].judge(swatches)
            both = (own.reshape(among.sum(), GLIMPSES, -1) for own in answers)
            paints[among], odds[among] = (np.median(own, axis=1) for own in both)
        return paints, odds

    def match(
        self, swatches: Floats, papers: Floats, blocks: Mask | bool = True
    ) -> tuple[Ints, Floats]:
        """For each shade its swatch, or -1; and each swatch as it would look on this map."""
        if not (len(swatches) and len(self.colours)):
            return np.full(len(self.colours), -1), swatches
        bold = swatches[chroma(swatches) > LEAST_CHROMA]
        bold = bold if len(bold) > 1 else swatches  # A figure may be printed in greys.
        shown = self.weights @ (tint_distance(self.colours[:, None], bold) < EXACT / 2) >= 1
        is_opaque = shown.sum() > max(OPAQUE * len(bold), 1)
        choices = [(swatches, 0.0)] if is_opaque else looks_on(self.ground, swatches, papers)
        looks = min(choices, key=self._misfit)[0]
        # Where translucent symbols pile up, their paint is as bold as its swatch again.
        gaps = np.minimum(*(tint_distance(self.colours[:, None], c) for c in (looks, swatches)))
        nearest = gaps.argmin(axis=1)
        reach = np.interp(np.minimum(chroma(self.colours), chroma(looks)[nearest]), *REACH)
        gap = gaps.min(axis=1)
        if looks is swatches:
            # Where the swatches' very colours are common, what is only near one is a track or roof.
            near, exact = (self.weights[gap < limit].sum() for limit in (reach, EXACT))
            is_known = np.isin(nearest, nearest[gap < EXACT]) & (exact > COMMON * near)
            reach = np.where(is_known, np.minimum(reach, 2 * EXACT), reach)
        matched = np.where((gap < reach) & ~self.are_dashes, nearest, -1)
        self._adopt(matched, swatches, is_dark(swatches) <= blocks)
        small = self.are_small(matched >= 0, (matched >= 0) & (gap <= EXACT))
        is_ground, is_inexact = small | self.is_basemap | self.are_dashes, gap > EXACT
        matched[is_ground & is_inexact] = -1
        if looks is swatches:
            self._adopt_veiled(matched, swatches, is_inexact & ~is_ground)
        return matched, looks

    def along(self, samples: Floats, matched: Mask) -> Ints:
        """For each other shade of a smooth ramp, the nearest of its samples; or -1.

        The ramp runs on for a step past the last sample, and that is where the worst damage is.
        """
        if not matched.any():
            return np.full(len(matched), -1)
        gaps = distance(self.colours[:, None], samples)
        step = distance(samples[1:], samples[:-1]).mean()
        is_beyond = np.isin(gaps.argmin(axis=1), (0, len(samples) - 1))
        off = np.min([along_line(self.colours, *two)[1] for two in pairwise(samples)], axis=0)
        is_kin = np.where(
            is_beyond, gaps.min(axis=1) < STEP_BEYOND * step, off < (OFF_RAMP * step) ** 2
        )
        is_kin &= (self.is_area <= self.is_area[matched.argmax()]) & ~self.is_basemap
        is_kin &= ~self.are_dashes
        return np.where(is_kin & ~matched & ~self.are_small(matched, matched), gaps.argmin(1), -1)

    def are_signs(self, swatches: Floats) -> Mask:
        """A few markers of another paint and a pale middle, as hospitals have, among exact ones."""
        if not self.glimpses:
            return np.zeros(len(self.colours), bool)
        gaps = tint_distance(self.colours[:, None], swatches).min(axis=1, initial=np.inf)
        exact = self.weights[(gaps < EXACT) & ~self.is_area].sum()
        is_odd = (gaps > EXACT) & (gaps < REACH[1][1]) & (self.weights < FEW_SIGNS * exact)
        middles = np.median(self.glimpses.palest.reshape(-1, GLIMPSES), axis=1)
        is_odd &= have_cross(self.colours, middles, self.widths)
        return is_odd & (self.judge(swatches, is_odd)[1].max(axis=1, initial=-np.inf) < OTHER_PAINT)

    def are_small(self, matched: Mask, exact: Mask) -> Mask:
        """A basemap has small marks of its own in most hues: summits, shops and dashed paths."""
        least = max(2 * FEWEST, SOME_EXACT * self.weights[matched].sum())
        usual = exact if self.weights[exact].sum() > least else matched
        if not usual.any():
            return usual
        if self.is_area[first := usual.argmax()]:
            return ~self.is_area & (self.widths < DASH) & exact[first]
        return self.widths < SMALL * self.widths[first]

    @cached_property
    def paints(self) -> Floats:
        """Each as it was drawn, before blur or translucency dulled it."""
        paints = self.judge(self.colours[:1], has_damage_hue(self.colours) & (self.weights >= 1))[0]
        return np.where((chroma(paints) > chroma(self.colours))[:, None], paints, self.colours)

    @cached_property
    def are_dashes(self) -> Mask:
        """Pale specks among markers that are far wider and hold most paint, as a footpath's are."""
        widths = self.widths / max(self.scale, 1)
        is_wide = ~self.is_area & (widths > WIDE_MARKER) & (chroma(self.colours) > LEAST_CHROMA)
        is_speck = ~self.is_area & (widths < SPECK_AMONG) & (self.colours[:, 0] > PINK)
        paint = self.weights * self.widths**2
        is_survey = self.weights[is_wide].sum() > 2 * FEWEST
        return is_speck & (is_survey and paint[is_wide].sum() > paint[is_speck].sum())

    def _are_like(self, matched: Mask) -> Mask:
        """Which are of plain markers as wide as the commonest that have an entry."""
        is_plain = ~self.is_area & (self.widths > PLAIN_MARKER)
        own = matched & ~self.is_basemap
        usual = self.widths[own.argmax()] * own.any()
        return is_plain & (np.abs(self.widths - usual) < AS_WIDE * usual)

    def _adopt(self, matched: Ints, swatches: Floats, may_lead: Mask) -> None:
        """An entry with few symbols takes the shades that the colour network gives it.

        A shade brings a whole tolerance with it, so rare ones are left to be reclaimed one by one.
        """
        least = max(FEWEST_ADOPTED, RARE * self.weights[matched >= 0].sum())
        is_free = (matched < 0) & (self.weights > least) & ~self.is_basemap & ~self.are_dashes
        odds = self.judge(swatches, is_free)[1]
        counts, best = np.bincount(matched + 1, self.weights, len(swatches) + 1), odds.argmax(1)
        own = (are_within(swatches, swatches, ONE_ENTRY) @ counts[1:])[best]
        lead = np.log((self.weights + 1) / (own + 1)).clip(-LIKELY_ODDS, MOST_LEAD)
        lead += LIKELY_ODDS * (self._are_like(matched >= 0) & (own < COMMON * self.weights))
        # Any dark colour may be black that shows its ground, but must not be left open for that.
        is_kin = odds.max(axis=1) + np.where(may_lead[best], lead, -LIKELY_ODDS) > LIKELY_ODDS
        is_kin &= np.bincount(best, self.weights * is_kin)[best] > COMMON * own
        matched[is_kin] = best[is_kin]

    def _adopt_veiled(self, matched: Ints, swatches: Floats, is_odd: Mask) -> None:
        """Opaque symbols that have no swatch's very colour may lie under a translucent layer."""
        is_plain = np.where(self.is_area, not self.has_tiny_areas, self.widths > PLAIN_MARKER)
        is_plain &= self.weights > max(1, RIMS * self.weights.sum())
        if self._are_like(matched >= 0).any():  # Among markers, areas are the basemap's.
            is_plain &= ~self.is_area
        (odd,) = np.nonzero(is_plain & is_odd)
        veiled = under_veil(self.colours[odd], self.weights[odd], swatches)
        matched[odd] = np.where(veiled < 0, matched[odd], veiled)

    def _misfit(self, look: tuple[Floats, float]) -> float:
        gaps = tint_distance(self.colours[:, None], look[0]).min(axis=1)
        # A grey lake that passed for paint is explained by any colour that is faded enough.
        weights = self.weights * np.where(chroma(self.colours) > NEUTRAL_CHROMA, 1, GREY_VOTE)
        weights = weights * np.where(self.are_dashes, GREY_VOTE, 1)
        return float(np.average(np.minimum(gaps, REACH[1][1]), weights=weights)) + look[1]


def is_dark(colours: Floats) -> Mask:
    """Black, slate or dark grey."""
    return (chroma(colours) < LEAST_CHROMA) & (colours[..., 0] < DARK)


def have_cross(colours: Floats, middles: Floats, widths: Floats) -> Mask:
    """Which markers are far lighter in the middle. A tiny one is so only by its outline."""
    return (widths > PLAIN_MARKER) & (middles > colours[:, 0] + CROSS)


def _are_tiny(areas: Samples, work: Paintwork) -> bool:
    spots = (areas.x + 1j * areas.y)[:, None] + TINY * work.scale * np.array([1, 1j, -1, -1j])
    return bool(2 * (work.paint_at(spots) > PAINTED).all(axis=1).sum() < len(areas))


def looks_on(ground: Floats, swatches: Floats, papers: Floats) -> Sequence[tuple[Floats, float]]:
    """Opaque; or translucent on the map, with a swatch that is opaque or translucent too."""
    levels, looks = to_rgb(swatches), [(swatches, 0.0)]
    for opacity in OPACITIES:
        for under in (levels, papers):
            faded = levels + (1 - opacity) * (ground - under)
            looks.append((to_lab(faded.round().clip(0, 255)), FADING_COST))
    return looks
