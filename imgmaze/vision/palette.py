"""Group markers by fill colour, and weed out the basemap's look-alikes."""

from dataclasses import dataclass

import numpy as np

from imgmaze.arrays import Floats, Ints
from imgmaze.vision.blobs import Blobs
from imgmaze.vision.family import Family, has_damage_hue, neatness, vividness
from imgmaze.vision.lab import chroma, distance, hue

GROUP_RADIUS = 7.0
"""In `tint_distance`. Neighbouring classes are 12 or more apart; JPEG scatters one by about 5."""
STEADY_RADIUS = 4.0
"""The same for fills with no scatter at all."""
SURE_VIVIDNESS = 0.75
"""A colour this vivid is believed from a single neat marker."""
BOLD_CHROMA, MOST_PALE_ROUGHNESS = 58, 0.1
"""Below this chroma, markers in a poor JPEG have 0.085 and chance patches 0.11 or more."""
LEGEND_MATCH = 10.0
"""In `tint_distance`: a swatch against the same paint, translucent or blurred, on the map."""
BASE_TOLERANCE = ((45, 100), (5.0, 16.0))
"""Chroma against tolerance before any scatter. A pale fill has the basemap close by."""
SAME_HUE = 9.0
"""Degrees. Blur and translucency move a colour's hue by less."""
TRANSLUCENT_SCATTER = 0.8
"""Opaque fills in a lossless file scatter less than this."""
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
    """Group `colours[which]`, commonest colour first. Steady colours are told apart more finely."""
    tints = _group(colours, which, GROUP_RADIUS)
    radius = STEADY_RADIUS + 2.5 * max((scatter(tint, colours) for tint in tints[:1]), default=0)
    return _group(colours, which, radius) if radius < GROUP_RADIUS else tints


def _group(colours: Floats, which: Ints, radius: float) -> list[Tint]:
    cube = np.round(colours[which] / 3).astype(np.int64) @ [1 << 16, 1 << 8, 1]
    _, first, inverse, counts = np.unique(cube, True, True, True)
    shades, weights = colours[which[first]], counts.astype(np.float32)
    group = np.full(len(shades), -1)
    tints: list[Tint] = []
    while (free := np.flatnonzero(group < 0)).size:
        likeliest = free[np.argsort(-weights[free], kind="stable")[:32]]
        near = tint_distance(shades[likeliest, None], shades[free]) < radius
        group[free[near[(near @ weights[free]).argmax()]]] = len(tints)
        members = which[group[inverse] == len(tints)]
        tints.append(Tint(np.median(colours[members], axis=0), members))
    return tints


def believable_tints(blobs: Blobs, family: Family, legend: Floats) -> list[Tint]:
    """The family's colours, less those of parks or roofs that happen to be of its size."""
    tints = group_tints(blobs.colour, np.flatnonzero(family.members))
    neat = neatness(blobs)
    tints = [tint for tint in tints if neat[tint.members].sum() > 0.05]
    typical = {tint: _typical_share(tint, blobs, family, neat) for tint in tints}
    vivid = family.members & (vividness(blobs.colour) >= SURE_VIVIDNESS)
    standard = float(np.median(blobs.roughness[vivid if vivid.any() else family.members]))
    kept = [
        tint
        for tint in tints
        if _believable(tint, float(neat[tint.members].sum()), typical[tint], legend)
        and (chroma(tint.colour) > BOLD_CHROMA or _is_as_neat(blobs[tint.members], standard))
    ]
    # Translucent paint takes on some of each ground that it lies over.
    varying = [tint for tint in kept if scatter(tint, blobs.colour) > TRANSLUCENT_SCATTER]
    return kept + [
        tint
        for tint in tints
        if tint not in kept
        and typical[tint] > 0.5
        and neat[tint.members].sum() > 0.3
        and any(is_same_paint(tint.colour, other.colour) for other in varying)
    ]


def scatter(tint: Tint, colours: Floats) -> float:
    """How far, in `tint_distance`, most of a tint's members lie from it."""
    if not len(tint.members):
        return 0.0
    own = colours[tint.members]
    return float(np.quantile(tint_distance(own, np.median(own, axis=0)), 0.75))


def is_same_paint(first: Floats, second: Floats) -> bool:
    """Whether two colours could be one paint: opaque and translucent, or sharp and blurred."""
    both_warm = has_damage_hue(first) & has_damage_hue(second)
    same_hue = both_warm and abs(hue(first) - hue(second)) < SAME_HUE
    return bool(same_hue or tint_distance(first, second) < LEGEND_MATCH)


def _typical_share(tint: Tint, blobs: Blobs, family: Family, neat: Floats) -> float:
    """A basemap's colour comes in every size and shape, and a marker's mostly in one."""
    reach = 3 + np.median(distance(blobs.colour[tint.members], tint.colour))
    same = distance(blobs.colour, tint.colour) <= reach
    # Rough scraps are poor rivals: half-hidden markers, and streets under translucent ones.
    weights = (0.3 + neat[same]) * np.minimum(blobs.radius[same] / family.radius, 1)
    return float(np.average(family.members[same], weights=weights)) if same.any() else 1.0


def _is_as_neat(markers: Blobs, standard: float) -> bool:
    """Blur can make a basemap's symbols pass for markers, but seldom for typical ones."""
    best, usual = np.quantile(markers.roughness, [0.25, 0.5])
    return bool(best < 0.02 + standard and usual < MOST_PALE_ROUGHNESS)


def _believable(tint: Tint, neat: float, typical: float, legend: Floats) -> bool:
    """The paler a colour, the more neat markers must bear it out."""
    vivid, count = float(vividness(tint.colour)), len(tint.members)
    if len(legend) and tint_distance(legend, tint.colour).min() < LEGEND_MATCH / 2:
        return typical > 0.1 or vivid > 0.2
    if vivid >= SURE_VIVIDNESS:
        return neat > 0.45 and (typical > 0.15 or neat > 5)
    flawless = neat > 0.72 * count and typical > 0.6 and vivid > 0.1
    numerous = neat * (0.15 + vivid) > 0.6 and count >= 3 and typical > 0.45
    return flawless or numerous


def fit_tolerance(fills: Floats, markers: Blobs) -> float:
    """Wide enough for the scatter of the markers' colours, and short of the ground around them."""
    base = float(np.interp(chroma(fills).max(), *BASE_TOLERANCE))
    if not len(markers):
        return round(base + 3, 1)
    spread = np.quantile(distance(markers.colour[:, None], fills).min(axis=1), 0.95)
    grain = np.median(markers.mottle * markers.contrast)
    room = 0.6 * np.median(markers.contrast)
    return round(float(np.clip(min(base + spread + 1.5 * grain, room), *TOLERANCE_RANGE)), 1)
