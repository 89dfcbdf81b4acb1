"""Where no legend names them, tell a survey's colours from the basemap's, and class them by hue."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from imgmaze.core.arrays import Mask
from imgmaze.core.profile import DEFAULT_CLASSES, DamageClass
from imgmaze.vision.colour.lab import (
    RED_UNTIL,
    chroma,
    has_damage_hue,
    hue,
    tint_distance,
)
from imgmaze.vision.colour.naming import MOST_COLOURS, anchors_among, is_learnable, name_colours
from imgmaze.vision.colour.paint import matches
from imgmaze.vision.symbols.classes import distinct
from imgmaze.vision.symbols.shades import DASH, PINK, PLAIN_MARKER, Shades

DULLEST, MANY = 28, 20
"""The least chroma of a survey's shade, and how many symbols it takes to show one so dull."""
VIVID, FEWEST = 60, 6
"""No roof or park has this chroma, and so many symbols will do."""
FEWEST_BETWEEN = 2
"""Fewer will do where the legend itself has a gap for them, between yellow and red."""
LONE, SOME = 40, 10
"""Beside a survey, one symbol of this chroma counts, or so many of the dullest."""
BOLD, AS_BOLD = 48, 0.6
"""A light shade has this chroma, or this share of the boldest's. A paler one starts a ramp."""
CRIMSON = -12
"""The hue that a translucent dark red has on water."""
BROWN = 45
"""The lightness of a street map's signs for cafés and museums is less."""
BROAD = 100
"""Areas worth so many symbols are no roofs, though the network takes their middles for ground."""
KIN = 12
"""Shades this near in `tint_distance` are counted together."""
UNLISTED = 22.0
"""CIELAB units from every entry."""


def from_colours(
    classes: Sequence[DamageClass], shades: Shades, fewest: int = FEWEST
) -> tuple[DamageClass, ...]:
    """Fill the classes that have no colours yet with the survey's shades that no class has."""
    free = np.ones(len(shades.colours), bool)
    for kind in classes:
        free &= ~matches(shades.colours, kind) & ~matches(shades.paints, kind)
    is_bold, is_deep = _surveyed(shades, free, fewest)
    names = np.where(is_deep, "red", "").astype(object)
    if len(index := np.flatnonzero(is_bold)[:MOST_COLOURS]):
        counts, known = np.ceil(shades.weights[index]).astype(int).tolist(), anchors_among(classes)
        names[index] = name_colours(list(shades.colours[index]), counts, known, noise=6)
    return tuple(
        replace(kind, colours=tuple(distinct((), shades.colours[names == kind.name])))
        if is_learnable(kind)
        else kind
        for kind in classes
    )


def surveyed_weight(shades: Shades, among: Mask) -> float:
    """How many symbols of these shades would be read as a survey, with no legend."""
    return float(shades.weights[np.logical_or(*_surveyed(shades, among, FEWEST))].sum())


def _surveyed(shades: Shades, among: Mask, fewest: int) -> tuple[Mask, Mask]:
    """The bold shades of a survey, and its reds that are too dark, thin or faded to be bold.

    Parks and fields are dull too, so only reds may show a survey without being vivid.
    """
    seen, weights = shades.colours, shades.weights * (among & (shades.weights >= 1))
    is_plain = _are_plain(shades)
    colours = np.where(is_plain[:, None], shades.paints, seen)
    boldness, is_red = chroma(colours), hue(colours) < RED_UNTIL
    kin = (tint_distance(colours[:, None], colours) < KIN) | np.outer(is_red, is_red)
    own = weights * has_damage_hue(seen) * ((is_plain & is_red) | (chroma(seen) > VIVID))
    votes = own / np.interp(boldness, (DULLEST, VIVID), (MANY, fewest))
    is_proven = (votes > 0) & (kin @ votes >= 1)
    if is_proven.any():  # Where there is a survey, its worst grade may well be rare.
        are_enough = weights >= np.interp(chroma(seen), (DULLEST, LONE), (SOME, 1))
        is_proven |= is_plain & are_enough & ~shades.are_small(is_proven, is_proven)
    is_deep = is_red & (seen[:, 0] < PINK) & ((chroma(seen) <= VIVID) | ~has_damage_hue(seen))
    is_bold = boldness > min(BOLD, AS_BOLD * boldness[is_proven].max(initial=0))
    return is_proven & is_bold & ~is_deep, is_proven & is_deep


def _are_plain(shades: Shades) -> Mask:
    """Those that the basemap lacks, and that are no dashes. A footpath's are salmon, and swell."""
    colours = shades.colours
    is_red = (hue(colours) > CRIMSON) & (hue(colours) < RED_UNTIL)
    is_salmon = is_red & (colours[:, 0] >= PINK)
    is_plain = shades.widths > np.where(is_salmon, PLAIN_MARKER, DASH)
    is_plain |= shades.is_area & ~(is_salmon & shades.has_tiny_areas)
    is_plain &= is_red | (has_damage_hue(colours) & (colours[:, 0] > BROWN))
    is_plain &= chroma(colours) > DULLEST
    is_broad = is_plain & shades.is_area & ~shades.is_basemap & (shades.weights > BROAD)
    is_plain[is_plain.copy()] = shades.sample.lacks(colours[is_plain])
    return is_plain | is_broad


def with_unlisted(
    given: Sequence[DamageClass],
    classes: Sequence[DamageClass],
    listed: Sequence[list[str]],
    shades: Shades,
) -> tuple[DamageClass, ...]:
    """Give vivid symbols that have no entry to a class that has none, its entry being misread."""
    entries = DamageClass("", tuple(colour for own in listed for colour in own), UNLISTED)
    labelled = {kind.name for kind in classes if kind.label}

    def is_lost(kind: DamageClass) -> bool:
        return shades.weights[matches(shades.colours, kind)].sum() < 1

    lost = {k.name for b, k in zip(given, classes, strict=True) if is_learnable(b) and is_lost(k)}
    if not lost:
        return tuple(classes)
    # With no entry at all to go by, only markers tell: a field or a roof may be orange too.
    telling = ~shades.is_basemap & (~shades.is_area | bool(lost & labelled))
    own = replace(shades, weights=shades.weights * telling)
    fewest = FEWEST_BETWEEN if lost - labelled == {"orange"} and "yellow" in labelled else FEWEST
    unlisted = {k.name: k.colours for k in from_colours([*DEFAULT_CLASSES, entries], own, fewest)}
    if "orange" in labelled and "red" not in lost:  # A ramp's last steps are all red to the eye.
        unlisted["orange"] += unlisted["red"]
    return tuple(
        replace(kind, colours=(*unlisted[kind.name], *kind.colours), assumed=True)
        if kind.name in lost and unlisted[kind.name]
        else kind
        for kind in classes
    )
