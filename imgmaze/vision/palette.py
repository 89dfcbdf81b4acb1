"""Group markers by fill colour, and weed out the basemap's look-alikes."""

from dataclasses import dataclass

import numpy as np

from imgmaze.arrays import Floats, Ints
from imgmaze.vision.blobs import Blobs
from imgmaze.vision.family import Family, neatness, vividness
from imgmaze.vision.lab import chroma, distance

GROUP_RADIUS = 7.0
"""In `tint_distance`. Neighbouring classes are 12 or more apart; JPEG scatters one by about 5."""
SURE_VIVIDNESS = 0.75
"""A colour this vivid is believed from a single neat marker."""
LEGEND_MATCH = 10.0
"""In `tint_distance`: a swatch on white against the same paint, translucent or blurred, on the map."""
TOLERANCE_RANGE = (5.0, 36.0)


@dataclass(frozen=True, eq=False)
class Tint:
    """One fill colour and the blobs that have it."""

    colour: Floats
    members: Ints


def tint_distance(first: Floats, second: Floats) -> Floats:
    """CIE94 with lightness halved: blur and translucency change lightness and chroma, not hue."""
    chromas = chroma(first), chroma(second)
    mean, gap = (chromas[0] + chromas[1]) / 2, first - second
    chroma_gap = chromas[0] - chromas[1]
    hue_gap_squared = np.maximum(gap[..., 1] ** 2 + gap[..., 2] ** 2 - chroma_gap**2, 0)
    return np.sqrt(
        (gap[..., 0] / 2) ** 2
        + (chroma_gap / (1 + 0.045 * mean)) ** 2
        + hue_gap_squared / (1 + 0.008 * mean) ** 2
    )


def group_tints(colours: Floats, which: Ints) -> list[Tint]:
    """Group `colours[which]`, commonest colour first."""
    cube = np.round(colours[which] / 3).astype(np.int64) @ [1 << 16, 1 << 8, 1]
    _, first, inverse, counts = np.unique(cube, True, True, True)
    shades, weights = colours[which[first]], counts.astype(np.float32)
    group = np.full(len(shades), -1)
    tints: list[Tint] = []
    while (free := np.flatnonzero(group < 0)).size:
        likeliest = free[np.argsort(-weights[free], kind="stable")[:32]]
        near = tint_distance(shades[likeliest, None], shades[free]) < GROUP_RADIUS
        group[free[near[(near @ weights[free]).argmax()]]] = len(tints)
        members = which[group[inverse] == len(tints)]
        tints.append(Tint(np.median(colours[members], axis=0), members))
    return tints


def believable(tint: Tint, blobs: Blobs, family: Family, legend: Floats) -> bool:
    """Whether a tint is a marker's, rather than that of some parks or roofs of the same size."""
    markers = blobs[tint.members]
    neat = float(neatness(markers).sum())
    vivid = float(vividness(tint.colour))
    same = distance(blobs.colour, tint.colour) < 3 + np.median(
        distance(markers.colour, tint.colour)
    )
    # A basemap's colour comes in every size and shape; a marker's mostly in one.
    typical = float(family.members[same].mean()) if same.any() else 1.0
    if len(legend) and tint_distance(legend, tint.colour).min() < LEGEND_MATCH / 2:
        return typical > 0.1 or vivid > 0.2
    if vivid >= SURE_VIVIDNESS:
        return neat > 0.45 and (typical > 0.15 or neat > 5)
    return neat * (0.15 + vivid) > 0.6 and len(markers) >= 3 and typical > 0.4


def fit_tolerance(fills: Floats, markers: Blobs) -> float:
    """Wide enough for the scatter of the markers' colours, and short of the ground around them."""
    base = 4 + 0.12 * float(chroma(fills).max())
    if not len(markers):
        return round(base + 4, 1)
    scatter = np.quantile(distance(markers.colour[:, None], fills).min(axis=1), 0.95)
    grain = np.median(markers.mottle * markers.contrast)
    room = 0.6 * np.median(markers.contrast)
    return round(float(np.clip(min(base + scatter + 1.5 * grain, room), *TOLERANCE_RANGE)), 1)
