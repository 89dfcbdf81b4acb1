"""What may be wrong with a tuned profile, beyond the doubts that any reading has."""

import shlex
from collections.abc import Iterator, Sequence
from itertools import combinations
from pathlib import Path

from imgmaze.core.arrays import Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.profile import DamageClass, Profile
from imgmaze.io.results.profiles import read_profile
from imgmaze.tuning.trials import Trial
from imgmaze.vision.colour.lab import chroma, describe, distance, from_hex, to_lab
from imgmaze.vision.colour.naming import MISNAMED, USUAL_HUES, strangeness
from imgmaze.vision.colour.paint import matches

SAME_COLOUR = 5.0
"""CIELAB units within which two classes cannot be told apart."""
GROUND_CHROMA, GROUND_SHARE = 30.0, 0.1
"""Muted pixels that fill this much of a map are its ground. Only vivid markers carpet so much."""
SAMPLED_PIXELS = 100_000
"""Enough to estimate such a share."""


def look_alikes(classes: tuple[DamageClass, ...]) -> Iterator[str]:
    for one, other in combinations([kind for kind in classes if kind.colours], 2):
        gaps = distance(from_hex(one.colours)[:, None], from_hex(other.colours))
        # The dark shades of two classes' icons may meet without harm.
        if min(gaps[0].min(), gaps[:, 0].min()) < SAME_COLOUR:
            yield (
                f"The classes {one.name} and {other.name} have nearly the same colour, so their "
                "markers will be confused. Sample them again, or drop one with --classes."
            )


def odd_colours(stated: Sequence[tuple[str, str]]) -> Iterator[str]:
    """A sample that hit the wrong dot would otherwise swap two classes in silence."""
    for name, colour in stated:
        lab, usual = from_hex([colour])[0], name.strip().casefold()
        if usual in USUAL_HUES and strangeness(lab, usual) > MISNAMED:
            yield (
                f"The class {usual} was given {describe(lab)}, which is far from {usual}. If a "
                "sample hit the wrong dot, give its X,Y in pixels from the left and the top."
            )


def classes_lost(earlier: Path, profile: Profile) -> Iterator[str]:
    """Those that a person added to the file about to be replaced, and how to add them again."""
    try:
        before = read_profile(earlier).classes if earlier.is_file() else ()
    except ImgmazeError:
        return
    kept = {kind.name.casefold() for kind in profile.classes} | USUAL_HUES.keys()
    for kind in before:
        if kind.colours and kind.name.casefold() not in kept:
            flags = [word for c in kind.colours for word in ("--colour", f"{kind.name}={c}")]
            flags += ["--block" if kind.blocks else "--passable", kind.name]
            yield (
                f"{earlier} had the class {kind.name}, which it now lacks. To keep it, tune again "
                f"with: {shlex.join(['--profile', str(earlier), *flags])}"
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
    step = max(1, int((pixels.size / 3 / SAMPLED_PIXELS) ** 0.5))
    lab = to_lab(pixels[::step, ::step])
    muted = chroma(lab) < GROUND_CHROMA
    for kind in classes:
        if (share := (matches(lab, kind) & muted).mean()) > GROUND_SHARE:
            yield (
                f"The class {kind.name} takes in the ground ({share:.0%} of the map) at a "
                f"tolerance of {kind.tolerance:g}. Lower it with --tolerance, or check its colour."
            )
