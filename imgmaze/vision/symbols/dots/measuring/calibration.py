"""Fill in what a profile leaves open from the evidence of the map, and change nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.core.profile import DamageClass, Marker, Profile
from imgmaze.vision.colour.lab import distance, from_hex, has_damage_hue, tint_distance, to_hex
from imgmaze.vision.colour.naming import (
    MOST_COLOURS,
    anchors_among,
    is_learnable,
    name_colours,
)
from imgmaze.vision.colour.paint import matches
from imgmaze.vision.colour.tints import Tint
from imgmaze.vision.symbols.dots.measuring.belief import SAME_COLOUR
from imgmaze.vision.symbols.dots.measuring.dot_evidence import dot_evidence
from imgmaze.vision.symbols.dots.measuring.evidence import Evidence
from imgmaze.vision.symbols.dots.measuring.icon_evidence import icon_evidence
from imgmaze.vision.symbols.dots.measuring.survey import Survey

PLAINLY_DOTS = 0.25
"""Where whole dots explain this share of the vivid paint, icons are not looked for."""
ICON_LEAD = 3.5
"""Filled dots are compact vivid shapes too, so icons must explain this many times more."""
WELL_SUPPORTED, SAME_SIZE = 50, 0.8
"""So many flawless dots, at least this share of the icons' size, are no parts of icons."""
SPECK_SIZE = 0.4
"""Dots this much smaller than the icons may be only the corners of their strokes."""
SAME_CLASS = 10.0
"""In `tint_distance`, from a class to a fill of its own. Its neighbours are 12 or more away."""
SHORT_OF_GROUND = 0.7
"""A tolerance stops at this share of the way to the colour of the page, land or sea."""


class Shading(NamedTuple):
    """An entry's colours in the legend, and those that were taken for it on the map."""

    swatches: Sequence[str]
    shades: Sequence[str]


@dataclass(frozen=True, eq=False)
class Calibration:
    profile: Profile
    evidence: Evidence
    classless: list[Tint]
    """Colours of the family that no class takes in."""
    was_told: bool
    """Whether the profile gave any colour."""


def calibrate(survey: Survey, profile: Profile, read: Sequence[Shading] = ()) -> Calibration:
    """`read` are the legend's entries whose shades may be bettered."""
    evidence = _gather_evidence(survey, profile)
    tints = evidence.tints
    if read and tints:  # The hole of a ring shows the sea, which may be near an entry's colour.
        are_own = ~survey.are_basemap(np.array([tint.colour for tint in tints]))
        worn = replace(evidence, tints=list(compress(tints, are_own)))
        profile = replace(profile, classes=_as_worn(profile.classes, read, worn))
    free = [t for t in tints if not any(matches(t.colour, kind) for kind in profile.classes)]
    named = _name(free, profile, evidence)
    classes = tuple(
        _complete(kind, named.get(kind.name, []), evidence, survey.grounds)
        for kind in profile.classes
    )
    marker = _complete_marker(profile.marker, evidence.marker)
    used = [tint for own in named.values() for tint in own]
    classless = [
        tint
        for tint in free
        if tint not in used and not any(matches(tint.colour, kind) for kind in classes)
    ]
    was_told = any(kind.colours for kind in profile.classes)
    return Calibration(
        replace(profile, classes=classes, marker=marker), evidence, classless, was_told
    )


def _as_worn(
    classes: tuple[DamageClass, ...], read: Sequence[Shading], evidence: Evidence
) -> tuple[DamageClass, ...]:
    """The family's own fills, for shades that came from all paint and so from the basemap too."""
    colours = [colour for kind in classes for colour in kind.colours]
    if not colours:
        return classes
    fills = evidence.fills(evidence.tints).reshape(-1, 3)
    pairs = zip(fills, tint_distance(fills[:, None], from_hex(colours)), strict=True)
    nearest = {to_hex(fill): colours[gap.argmin()] for fill, gap in pairs if gap.min() < SAME_CLASS}

    def worn(kind: DamageClass) -> DamageClass:
        kept = kind.colours
        for swatches, shades in (entry for entry in read if entry.swatches[0] in kept):
            if own := [fill for fill, colour in nearest.items() if colour in (*swatches, *shades)]:
                at = kept.index(swatches[0])
                kept = (*kept[:at], *own, *(c for c in kept[at:] if c not in shades))
        return replace(kind, colours=tuple(dict.fromkeys(kept)))

    return tuple(map(worn, classes))


def _gather_evidence(survey: Survey, profile: Profile) -> Evidence:
    """Filled dots, unless icons explain far more of the vivid paint."""
    if profile.marker.shape == "icon":
        return icon_evidence(survey, profile)
    dots = dot_evidence(survey, profile)
    if profile.marker.shape or dots.vivid_area() > PLAINLY_DOTS * survey.vivid_area:
        return dots
    icons = icon_evidence(survey, profile)
    size = (dots.marker.diameter or 0) / (icons.marker.diameter or np.inf)
    # In a pile, outlines cut filled dots into many compact pieces of nearly their own size.
    if dots.blobs is not None and dots.support > WELL_SUPPORTED and size > SAME_SIZE:
        return dots
    specks = size < SPECK_SIZE
    return icons if icons.vivid_area() > (1 if specks else ICON_LEAD) * dots.vivid_area() else dots


def _name(free: list[Tint], profile: Profile, evidence: Evidence) -> dict[str, list[Tint]]:
    """The tints that each learnable class gets."""
    learnable = {kind.name for kind in profile.classes if is_learnable(kind)}
    warm = [tint for tint in free if has_damage_hue(tint.colour)]
    warm = sorted(warm, key=lambda tint: -len(tint.members))[:MOST_COLOURS]
    if not (learnable and warm):
        return {}
    anchors, counts = anchors_among(profile.classes), [len(tint.members) for tint in warm]
    names = name_colours([tint.colour for tint in warm], counts, anchors, evidence.noise)
    named: dict[str, list[Tint]] = {}
    for tint, name in zip(warm, names, strict=True):
        if name in learnable:
            named.setdefault(name, []).append(tint)
    return named


def _complete(
    kind: DamageClass, tints: list[Tint], evidence: Evidence, grounds: Floats
) -> DamageClass:
    members = np.zeros(len(evidence.x), bool)
    if tints:
        kind = replace(kind, colours=tuple(to_hex(fill) for fill in evidence.fills(tints)))
    else:
        tints = [tint for tint in evidence.tints if matches(tint.colour, kind)]
    if not kind.colours or kind.tolerance is not None:
        return kind
    for tint in tints:
        members[tint.members] = True
    fills = from_hex(kind.colours)
    gaps = distance(grounds[:, None], fills)
    room = SHORT_OF_GROUND * float(gaps[gaps > SAME_COLOUR].min(initial=np.inf))
    return replace(kind, tolerance=round(min(evidence.tolerance(fills, members), room), 1))


def _complete_marker(given: Marker, learned: Marker) -> Marker:
    fixed = {f.name: value for f in fields(given) if (value := getattr(given, f.name)) is not None}
    return replace(learned, **fixed)
