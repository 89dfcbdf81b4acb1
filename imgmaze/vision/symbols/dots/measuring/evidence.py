"""What a map shows of its markers, and how far a profile lets each thing count."""

from dataclasses import dataclass, field

import numpy as np

from imgmaze.core.arrays import Floats, Mask
from imgmaze.core.profile import Marker, Profile
from imgmaze.vision.colour.lab import chroma, from_hex, has_damage_hue
from imgmaze.vision.colour.naming import is_learnable
from imgmaze.vision.colour.paint import DEFAULT_TOLERANCE, matches
from imgmaze.vision.colour.tints import Tint, scatter
from imgmaze.vision.symbols.dots.measuring.blobs import Blobs
from imgmaze.vision.symbols.dots.measuring.family import vividness
from imgmaze.vision.symbols.dots.measuring.icon_family import (
    INK_CHROMA,
    common_shades,
)
from imgmaze.vision.symbols.dots.measuring.palette import colour_spread, commonest, fit_tolerance

NAMED_WEIGHT = 0.5
"""The least vote of a blob in a colour that the profile or a legend names, however pale."""
GIVEN_SIZE_SLACK = 0.3
"""Blobs vote only if their size is within about this share of a diameter that was given."""
ICON_TOLERANCE = ((40, 95), (7.0, 18.0))
"""Against chroma. Thin strokes are mostly edge, so their colour scatters more than a fill's."""
NOISE_PER_SCATTER = 1.5
"""A class's outliers lie this many times its scatter out."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """A family of markers. `Tint.members` index `x`, `y` and `colour`."""

    marker: Marker
    tints: list[Tint] = field(default_factory=list)
    x: Floats = field(default_factory=lambda: np.zeros(0))
    y: Floats = field(default_factory=lambda: np.zeros(0))
    colour: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    members: Mask = field(default_factory=lambda: np.zeros(0, bool))
    """Which of these things are of the family's size and shape, in any colour."""
    blobs: Blobs | None = None
    """The same things as blobs, where they are filled dots."""
    support: float = np.inf
    """See `Family.support`."""
    shades: Floats | None = None
    """Samples of their ink, where they are icons."""

    def fills(self, tints: list[Tint]) -> Floats:
        """The colours to segment against, for a class of these tints."""
        fills = [tint.colour for tint in tints]
        if self.shades is not None:
            for tint in tints:
                fills += common_shades(self.shades[tint.members], tint.colour, fills)
        return np.array(fills)

    @property
    def noise(self) -> float:
        """How much blur or translucency scatters the colour of one class."""
        if self.blobs is None or not self.tints:
            return 0.0
        return NOISE_PER_SCATTER * scatter(commonest(self.tints), self.colour)

    def tolerance(self, fills: Floats, members: Mask) -> float:
        if self.blobs is not None:
            main = commonest(self.tints)
            usual = colour_spread(main.colour[None], self.blobs[main.members])
            return fit_tolerance(fills, self.blobs[members], usual)
        if self.marker.shape == "icon":
            return round(float(np.interp(chroma(fills).max(), *ICON_TOLERANCE)), 1)
        return DEFAULT_TOLERANCE

    def vivid_area(self) -> float:
        count = sum(len(tint.members) for tint in self.tints if chroma(tint.colour) > INK_CHROMA)
        return count * (self.marker.diameter or 0) ** 2


def given_colours(profile: Profile) -> Floats:
    return from_hex(colour for kind in profile.classes for colour in kind.colours)


def colour_weights(colours: Floats, profile: Profile) -> Floats:
    """How much a marker of each colour says about the family."""
    weights: Floats = np.zeros(len(colours))
    if any(is_learnable(kind) for kind in profile.classes):
        weights = vividness(colours) * has_damage_hue(colours)
    for kind in profile.classes:
        given = np.maximum(vividness(colours), NAMED_WEIGHT) * matches(colours, kind)
        weights = np.maximum(weights, given)
    return weights


def fits_size(widths: Floats, marker: Marker) -> Mask:
    if marker.diameter is None:
        return np.ones(len(widths), bool)
    return np.abs(np.log(widths / marker.diameter)) < GIVEN_SIZE_SLACK
