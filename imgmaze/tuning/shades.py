"""Widen a colour that was pointed at once to the other shades that its symbols have."""

from collections.abc import Sequence
from dataclasses import replace

from imgmaze.core.arrays import Floats
from imgmaze.core.profile import DamageClass, Profile
from imgmaze.io.text import Warn
from imgmaze.vision.colour.lab import chroma, from_hex, hue, tint_distance, to_hex
from imgmaze.vision.colour.paint import matches
from imgmaze.vision.reading import Reading
from imgmaze.vision.symbols.classes import MOST_SHADES
from imgmaze.vision.symbols.shades import Shades

LEAST_CHROMA, SAME_HUE = 20.0, 9.0
"""Below this chroma a hue is mostly noise. The shades of one paint keep within these degrees."""
FEWEST = 3
"""Symbols of a shade. Fewer may be a logo."""


def with_other_shades(
    profile: Profile, pointed: Sequence[str], reading: Reading, shades: Shades, warn: Warn
) -> Profile:
    """Add what one swatch or click cannot show: translucent paint, and an icon's darker inks."""
    # A class that was only guessed may have been made of the very shades that are looked for.
    settled = [kind for kind in reading.profile.classes if not kind.assumed]
    taken = [*pointed, *(colour for kind in settled for colour in kind.colours)]
    taken += (colour for entry in reading.entries for colour in entry.colours)
    known = from_hex(taken)
    found: dict[str, list[str]] = {}
    for shade in shades.colours[shades.weights >= FEWEST]:
        nearest = int(tint_distance(known, shade).argmin())
        is_free = not any(matches(shade, kind) for kind in settled)
        if is_free and taken[nearest] in pointed and _is_shade_of(known[nearest], shade):
            found.setdefault(taken[nearest], []).append(to_hex(shade))
    classes = list(profile.classes)
    for colour, others in found.items():
        at = next(at for at, kind in enumerate(classes) if colour in kind.colours)
        classes[at] = replace(classes[at], colours=(*classes[at].colours, *others[:MOST_SHADES]))
        warn(
            f"Markers in {others[0]} were taken for {classes[at].name}, as another shade of "
            f"{colour}. If they are a class of their own, give it that colour."
        )
    return replace(profile, classes=tuple(classes))


def with_icon_shades(profile: Profile, learned: Sequence[DamageClass]) -> Profile:
    """Icons are often shaded. A click on one that was read gives all the inks learned with it."""

    def others(kind: DamageClass) -> list[DamageClass]:
        return [other for other in profile.classes if other is not kind]

    def shaded(kind: DamageClass) -> DamageClass:
        for other in learned:
            if other.name == kind.name and not kind.colours and other.colours:
                taken = any(matches(from_hex(k.colours), other).any() for k in others(kind))
                return kind if taken else other
            if (
                other.name == kind.name
                and kind.colours
                and matches(from_hex(kind.colours), other).all()
            ):
                colours = tuple(dict.fromkeys((*other.colours, *kind.colours)))
                return replace(kind, colours=colours, tolerance=kind.tolerance or other.tolerance)
        return kind

    return replace(profile, classes=tuple(map(shaded, profile.classes)))


def _is_shade_of(paint: Floats, colour: Floats) -> bool:
    """Translucent or shaded paint keeps its hue, whichever that is."""
    has_hue = min(chroma(paint), chroma(colour)) > LEAST_CHROMA
    return bool(has_hue and abs(hue(paint) - hue(colour)) < SAME_HUE)
