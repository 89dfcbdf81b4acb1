"""Widen a colour that was pointed at once to the other shades that its markers have."""

from dataclasses import replace

from imgmaze.core.arrays import Floats
from imgmaze.core.profile import DamageClass, Profile
from imgmaze.io.text import Warn
from imgmaze.vision.dots.calibration import Calibration
from imgmaze.vision.dots.evidence import Evidence
from imgmaze.vision.dots.palette import SAME_HUE, is_same_paint
from imgmaze.vision.lab import chroma, from_hex, hue, tint_distance, to_hex
from imgmaze.vision.paint import matches

LEAST_CHROMA = 20.0
"""Below this, a colour's hue is mostly noise."""


def with_icon_shades(profile: Profile, pointed: list[str], evidence: Evidence) -> Profile:
    """Icons are often shaded, and a click gives only their boldest ink."""

    def shaded(kind: DamageClass) -> DamageClass:
        if evidence.shades is None or not set(pointed) & set(kind.colours):
            return kind
        own = [tint for tint in evidence.tints if matches(tint.colour, kind)]
        shades = [to_hex(fill) for fill in evidence.fills(own) if not matches(fill, kind)]
        return replace(kind, colours=(*kind.colours, *shades))

    return replace(profile, classes=tuple(map(shaded, profile.classes)))


def with_faded_colours(
    profile: Profile, pointed: list[str], calibration: Calibration, warn: Warn
) -> Profile:
    """Add what one swatch cannot show: how its paint looks on the map, if it is translucent."""
    classes, paints = list(profile.classes), from_hex(pointed)
    for tint in calibration.classless:
        nearest = int(tint_distance(paints, tint.colour).argmin())
        if not (len(tint.members) and _could_fade_to(paints[nearest], tint.colour)):
            continue
        fills = tuple(map(to_hex, calibration.evidence.fills([tint])))
        for index, kind in enumerate(classes):
            if pointed[nearest] in kind.colours:
                classes[index] = replace(kind, colours=kind.colours + fills)
                warn(
                    f"Markers in {fills[0]} were taken for {kind.name}, as another shade of "
                    f"{pointed[nearest]}. If they are a class of their own, give it that colour."
                )
    return replace(profile, classes=tuple(classes))


def _could_fade_to(paint: Floats, colour: Floats) -> bool:
    """Translucent paint keeps its hue, whichever that is."""
    has_hue = min(chroma(paint), chroma(colour)) > LEAST_CHROMA
    return is_same_paint(paint, colour) or bool(
        has_hue and abs(hue(paint) - hue(colour)) < SAME_HUE
    )
