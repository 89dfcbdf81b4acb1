"""What may be wrong with a tuned profile, beyond the doubts that any reading has."""

from collections.abc import Iterator
from itertools import combinations

from imgmaze.arrays import Rgb
from imgmaze.profile import DamageClass, Profile
from imgmaze.tuning.trials import Trial
from imgmaze.vision.evidence import matches
from imgmaze.vision.lab import chroma, distance, from_hex, to_lab

SAME_COLOUR = 5.0
"""CIELAB units within which two classes cannot be told apart."""
GROUND_CHROMA, GROUND_SHARE = 30.0, 0.1
"""Muted pixels that fill this much of a map are its ground. Only vivid markers carpet so much."""


def look_alikes(classes: tuple[DamageClass, ...]) -> Iterator[str]:
    for one, other in combinations([kind for kind in classes if kind.colours], 2):
        gaps = distance(from_hex(one.colours)[:, None], from_hex(other.colours))
        # The dark shades of two classes' icons may meet without harm.
        if min(gaps[0].min(), gaps[:, 0].min()) < SAME_COLOUR:
            yield (
                f"The classes {one.name} and {other.name} have nearly the same colour, so their "
                "markers will be confused. Sample them again, or drop one with --classes."
            )


def no_longer_blocking(start: Trial, fitted: Profile) -> Iterator[str]:
    """A manual grid that overlooks a whole class would otherwise open its cells in silence."""
    for kind, dots in zip(start.profile.classes, start.dots, strict=True):
        colours = from_hex(kind.colours)
        still = any(matches(colours, other).any() for other in fitted.classes if other.blocks)
        if kind.blocks and dots and not still:
            yield (
                f"Markers in {kind.colours[0]} were {kind.name} and no longer block, as the manual "
                "grid leaves their cells open. Check that against the legend."
            )


def ground_taken_in(classes: tuple[DamageClass, ...], pixels: Rgb) -> Iterator[str]:
    """`pixels` are a fair sample of the map."""
    lab = to_lab(pixels)
    muted = chroma(lab) < GROUND_CHROMA
    for kind in classes:
        if (share := (matches(lab, kind) & muted).mean()) > GROUND_SHARE:
            yield (
                f"The class {kind.name} takes in the ground ({share:.0%} of the map) at a "
                f"tolerance of {kind.tolerance:g}. Lower it with --tolerance, or check its colour."
            )
