"""Fill a profile's classes from the legend or, where there is none, from the symbols' colours."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from imgmaze.core.arrays import Floats, Mask
from imgmaze.core.legend import LegendEntry
from imgmaze.core.profile import DEFAULT_CLASSES, DamageClass
from imgmaze.vision.colour.lab import (
    NEUTRAL_CHROMA,
    RED_UNTIL,
    chroma,
    distance,
    from_hex,
    has_damage_hue,
    hue,
    tint_distance,
    to_hex,
)
from imgmaze.vision.colour.naming import MOST_COLOURS, USUAL_HUES, is_learnable, name_colours
from imgmaze.vision.colour.paint import matches
from imgmaze.vision.symbols.shades import DASH, PINK, PLAIN_MARKER, Shades, is_dark

TOLERANCE = ((15, 60), (8.0, 22.0))
"""Against chroma. It can be wide, as only what the network takes for paint is compared."""
DARK, DARK_TOLERANCE = 40, 14.0
"""A dark grey, or an area of less lightness, needs this much, as the ground that shows through it
tells the most."""
MOST_SHADES, NEW_SHADE, RAREST_SHADE = 6, 5.0, 0.01
"""An entry keeps so many of its shades on the map, each so many CIELAB units from the others, and
each at least this share of its symbols."""
VIVID, FEWEST = 60, 6
"""With no legend, a class needs this chroma, which no roof or park has, and so many symbols."""
FEWEST_BETWEEN = 2
"""Fewer will do where the legend itself has a gap for them, between yellow and red."""
BOLD = 48
"""Less chroma will do for a colour that the basemap lacks, once others have shown a survey."""
MANY_REDS = 10
"""So many symbols show one in dull reds. A street map has fewer hospitals."""
BROWN = 45
"""The lightness of a street map's signs for cafés and museums is less."""
BROAD = 100
"""Areas worth so many symbols are no roofs, though the network takes their middles for ground."""
KIN = 12
"""Shades this near in `tint_distance` are counted together."""
DEEP = (20, 45), (28, 38)
"""Lightness against the least chroma of a deep red."""
FADED = 30.0
"""CIELAB units from a swatch to its usual shade, beyond which no tolerance spans the gap."""
UNLISTED = 22.0
"""CIELAB units from every entry."""
SEPARATOR = " / "


def colours_on_map(
    entries: Sequence[LegendEntry], papers: Floats, shades: Shades, is_ramp: bool
) -> list[list[str]]:
    """For each entry, its swatch's colours and then those that its symbols show.

    The entries of a ramp are mere samples of it, and take the shades between them too.
    """
    owners = [at for at, entry in enumerate(entries) for _ in entry.colours]
    swatches = from_hex(colour for entry in entries for colour in entry.colours)
    # A road or border in a class's colour must not take that class's symbols.
    graded = np.array(
        [entries[at].name is not None and not entries[at].is_line for at in owners], bool
    )
    clash = (tint_distance(swatches[:, None], swatches[graded]) < 10).any(axis=1) & ~graded
    # Nor may a grey one take the plain houses, whose size would then be the survey's.
    is_stroke = np.array([entries[at].is_line for at in owners], bool)
    index = np.flatnonzero(~clash & ~(is_stroke & (chroma(swatches) < NEUTRAL_CHROMA)))
    blocks = np.array([entries[at].name in ("orange", "red") for at in owners], bool)
    matched, looks = shades.match(swatches[index], papers[owners][index], blocks[index])
    owner = np.append(np.array(owners, int)[index], -1)
    owned = owner[matched]
    if is_ramp:
        steps = [at for at, entry in enumerate(entries) if entry.name and not entry.is_line]
        along = shades.along(from_hex(entries[at].colours[0] for at in steps), owned >= 0)
        owned = np.where(along < 0, owned, np.array(steps)[along])
    found = []
    for at, entry in enumerate(entries):
        own = owned == at
        common = shades.colours[own & (shades.weights >= RAREST_SHADE * shades.weights[own].sum())]
        swatch = from_hex(entry.colours[:1])
        # Heaped up, faded symbols are bolder again.
        heaped = ((common[:1] + swatch) / 2)[distance(common[:1], swatch) > FADED]
        shown = [*common[:MOST_SHADES], *looks[owner[:-1] == at], *heaped]
        found.append(distinct(entry.colours, shown))
    return found


def distinct(first: Iterable[str], more: Iterable[Floats]) -> list[str]:
    kept = list(first)
    for colour in more:
        if distance(from_hex(kept), colour).min(initial=np.inf) > NEW_SHADE:
            kept.append(to_hex(colour))
    return kept


def from_legend(
    classes: Sequence[DamageClass], entries: Sequence[LegendEntry], colours: Sequence[list[str]]
) -> tuple[DamageClass, ...]:
    """Fill the classes that have no colours yet. What the profile gives is kept."""
    free = [
        (entry, own)
        for entry, own in zip(entries, colours, strict=True)
        if not any(matches(from_hex(entry.colours[:1])[0], kind) for kind in classes)
    ]
    # A graded road counts only where no symbol has that grade, as plain roads are "undamaged" too.
    free = [
        (entry, own) for entry, own in free if not entry.is_line or entry.name in ("orange", "red")
    ]

    def filled(kind: DamageClass) -> DamageClass:
        own = [(entry, shown) for entry, shown in free if entry.name == kind.name]
        if not (own and is_learnable(kind)):
            return kind
        return replace(
            kind,
            colours=tuple(dict.fromkeys(colour for _, shown in own for colour in shown)),
            label=SEPARATOR.join(dict.fromkeys(entry.words for entry, _ in own)),
            assumed=all(entry.basis == "assumed" for entry, _ in own),
        )

    return tuple(map(filled, classes))


def from_colours(
    classes: Sequence[DamageClass], shades: Shades, fewest: int = FEWEST
) -> tuple[DamageClass, ...]:
    """Fill the classes that have no colours yet with the vivid shades that no class has."""
    free = has_damage_hue(shades.colours) & (shades.weights >= 1)
    for kind in classes:
        free &= ~matches(shades.colours, kind) & ~matches(shades.paints, kind)
    is_vivid, is_deep = _surveyed(shades, free, fewest)
    names = np.where(is_deep, "red", "").astype(object)
    if len(index := np.flatnonzero(is_vivid)[:MOST_COLOURS]):
        own = (kind for kind in classes if kind.colours and kind.name in USUAL_HUES)
        known = {kind.name: from_hex(kind.colours)[0] for kind in own}
        counts = np.ceil(shades.weights[index]).astype(int).tolist()
        names[index] = name_colours(list(shades.colours[index]), counts, known, noise=6)
    return tuple(
        replace(kind, colours=tuple(distinct((), shades.colours[names == kind.name])))
        if is_learnable(kind)
        else kind
        for kind in classes
    )


def surveyed_weight(shades: Shades, among: Mask) -> float:
    """How many symbols of these shades would be read as a survey, with no legend."""
    free = among & has_damage_hue(shades.colours) & (shades.weights >= 1)
    return float(shades.weights[np.logical_or(*_surveyed(shades, free, FEWEST))].sum())


def _surveyed(shades: Shades, free: Mask, fewest: int) -> tuple[Mask, Mask]:
    """The bold shades of a survey, and its reds that are too dark, thin or faded to be bold."""
    is_plain, weights = free & _are_plain(shades), shades.weights
    colours = np.where(is_plain[:, None], shades.paints, shades.colours)
    boldness, lightness = chroma(colours), colours[:, 0]
    is_red = free & (hue(colours) < RED_UNTIL) & (lightness < PINK)
    is_vivid = free & (boldness > VIVID)
    is_bold = is_vivid | (is_plain & ~is_red & (boldness > BOLD) & (lightness > BROWN))
    is_deep = is_plain & is_red & ~is_vivid & (boldness > np.interp(lightness, *DEEP))
    kin = (tint_distance(colours[:, None], colours) < KIN) | np.outer(is_red, is_red)
    is_proven = is_vivid & (kin @ (weights * is_vivid) >= fewest)
    reds = is_deep | (is_red & is_vivid)
    is_proven |= reds & (weights[reds].sum() > MANY_REDS)
    if is_proven.any():  # Where there is a survey, its worst grade may well be rare.
        is_proven |= is_plain & ~shades.are_small(is_proven, is_proven)
    return is_bold & is_proven, is_deep & is_proven


def _are_plain(shades: Shades) -> Mask:
    """Those that the basemap lacks, and that are no dashes. A footpath's are salmon, and swell."""
    colours = shades.colours
    is_salmon = (hue(colours) < RED_UNTIL) & (colours[:, 0] >= PINK)
    is_plain = shades.widths > np.where(is_salmon, PLAIN_MARKER, DASH)
    is_plain |= shades.is_area & ~(is_salmon & shades.has_tiny_areas)
    is_plain &= has_damage_hue(colours) & (chroma(colours) > DEEP[1][0])
    is_plain[is_plain.copy()] = shades.sample.lacks(colours[is_plain])
    return is_plain | (shades.is_area & ~shades.is_basemap & (shades.weights > BROAD))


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


def with_tolerances(
    classes: Sequence[DamageClass], has_areas: bool = False
) -> tuple[DamageClass, ...]:
    def tolerance(kind: DamageClass) -> float:
        colours = from_hex(kind.colours)
        shows_ground = is_dark(colours[0]) or (has_areas and colours[0, 0] < DARK)
        least = DARK_TOLERANCE if kind.blocks and shows_ground else 0
        return round(max(float(np.interp(np.median(chroma(colours)), *TOLERANCE)), least), 1)

    return tuple(
        replace(kind, tolerance=tolerance(kind))
        if kind.colours and kind.tolerance is None
        else kind
        for kind in classes
    )
