"""Fill a profile's classes from the legend, with the shades that its entries show on the map."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.core.legend import LegendEntry
from imgmaze.core.profile import DamageClass
from imgmaze.vision.colour.lab import (
    NEUTRAL_CHROMA,
    chroma,
    distance,
    from_hex,
    tint_distance,
    to_hex,
)
from imgmaze.vision.colour.naming import is_learnable
from imgmaze.vision.colour.paint import matches
from imgmaze.vision.symbols.shades import Shades, is_dark

TOLERANCE = ((15, 60), (8.0, 22.0))
"""Against chroma. It can be wide, as only what the network takes for paint is compared."""
DARK, DARK_TOLERANCE = 40, 14.0
"""A dark grey, or an area of less lightness, needs this much, as the ground that shows through it
tells the most."""
MOST_SHADES, NEW_SHADE, RAREST_SHADE = 6, 5.0, 0.01
"""An entry keeps so many of its shades on the map, each so many CIELAB units from the others, and
each at least this share of its symbols."""
FADED = 30.0
"""CIELAB units from a swatch to its usual shade, beyond which no tolerance spans the gap."""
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
