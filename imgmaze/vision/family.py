"""Pick out the blobs that are a map's markers: many, neat and alike in size and shape."""

from dataclasses import dataclass

import numpy as np

from imgmaze.arrays import Floats, Mask
from imgmaze.profile import Shape
from imgmaze.vision.blobs import Blobs
from imgmaze.vision.lab import chroma, hue

DAMAGE_HUES = (5.0, 178.0)
"""CIELAB hues from crimson to sea green."""
VIVIDNESS = ((15, 28, 38, 52), (0.0, 0.03, 0.2, 1.0))
"""Chroma against weight. Street maps keep below about 35, so that overlays stand out."""
STANDING_OUT = ((12, 40), (0.1, 1.0))
"""Contrast against weight."""
SMALLEST_RADIUS = 1.25
"""The fill of a 4 px marker with an outline."""
SIZE_BAND = 0.1
"""Sizes within about this share of each other vote together."""
BLURRED_SIZE_SLACK = ((0.03, 0.1), (0.0, 0.35))
"""Against mottle."""
OUTLINED_BOLDNESS = 30
"""Chroma and contrast above those of a street map's own small patches."""
CORNERED = 0.055
"""Beyond it markers are squares or diamonds, whose 0.14 blur can round to about 0.07."""
MOST_ROUGHNESS = ((0, 0.12), (0.085, 0.105))
"""Against mottle. Markers have 0.02, or 0.07 in a poor JPEG; triangles and specks 0.12 or more."""
LEAST_NEATNESS = 0.27
"""Of a family. The smallest markers in a poor JPEG keep 0.35; the corners of icons have less."""


@dataclass(frozen=True, eq=False)
class Family:
    members: Mask
    voters: Mask
    """The members whose colours are those of damage."""
    radius: float
    shape: Shape
    support: float
    """About how many vivid, flawless markers the evidence amounts to."""


def neatness(blobs: Blobs) -> Floats:
    """From 1 for a flat, regular blob that stands out, down to 0."""
    regular = np.exp(-((blobs.roughness / 0.1) ** 2) - (blobs.mottle / 0.2) ** 2)
    return regular * np.interp(blobs.contrast, *STANDING_OUT) * (blobs.radius > SMALLEST_RADIUS)


def vividness(colour: Floats) -> Floats:
    return np.interp(chroma(colour), *VIVIDNESS)


def has_damage_hue(colour: Floats) -> Mask:
    angle = hue(colour)
    return (angle > DAMAGE_HUES[0]) & (angle < DAMAGE_HUES[1]) & (chroma(colour) > VIVIDNESS[0][0])


def find_family(blobs: Blobs, votes: Floats) -> Family | None:
    """The size with the most votes, and all blobs of any colour that resemble its voters."""
    if not votes.any():
        return None
    size = np.log(blobs.radius)
    tried = np.arange(size.min(), size.max() + 0.02, 0.02)
    # A large, flawless blob is less often an accident, or a fragment, than a small rough one.
    keenness = (0.1 + np.exp(-((blobs.roughness / 0.04) ** 2))) * blobs.radius**0.5
    counts = np.bincount(((size - tried[0]) / 0.02).astype(int), votes * keenness, len(tried))
    closeness = np.exp(-0.5 * ((tried[:, None] - tried) / SIZE_BAND) ** 2)
    peak = tried[(closeness @ counts).argmax()]
    voting = (votes > 0) & (np.abs(size - peak) < 2.5 * SIZE_BAND)
    weights = votes[voting]

    def typical(values: Floats) -> float:
        order = np.argsort(values[voting])
        middle = np.searchsorted(weights[order].cumsum(), weights.sum() / 2)
        return float(values[voting][order[middle]])

    if not weights.any():
        return None
    radius, cornering = typical(blobs.radius), typical(blobs.cornering)
    if typical(blobs.roughness) > np.interp(typical(blobs.mottle), *MOST_ROUGHNESS):
        return None
    size_error, corner_error = np.abs(blobs.radius - radius), np.abs(blobs.cornering - cornering)
    alike = (
        (corner_error < max(0.04 + 0.1 / radius, 4 * typical(corner_error)))
        & (blobs.roughness < 0.035 + 2 * typical(blobs.roughness))
        & (blobs.mottle < 0.06 + 2 * typical(blobs.mottle))
    )
    members = alike & (size_error < max(0.3 + 0.05 * radius, 3.5 * typical(size_error)))
    # Blur changes a marker's size with its colour, so a rare vivid class is given more room.
    members |= (
        (chroma(blobs.colour) > VIVIDNESS[0][-1] + 10)
        & (size_error < np.interp(typical(blobs.mottle), *BLURRED_SIZE_SLACK) * radius)
        & (blobs.roughness < 2 * typical(blobs.roughness))
    )
    # A fill that is close to its outline's colour is measured with the outline.
    members |= (
        alike
        & has_damage_hue(blobs.colour)
        & (np.minimum(chroma(blobs.colour), blobs.contrast) > OUTLINED_BOLDNESS)
        & (size_error < 0.9 + 0.17 * radius)
    )
    shape: Shape = "disc" if abs(cornering) < CORNERED else "diamond" if cornering > 0 else "square"
    support = float((votes * neatness(blobs))[members].sum())
    if support <= LEAST_NEATNESS * votes[members].sum():
        return None
    return Family(members, members & (votes > 0), radius, shape, support)
