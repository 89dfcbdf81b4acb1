"""Group colours that are one paint."""

from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Floats, Ints
from imgmaze.vision.colour.lab import tint_distance

GROUP_RADIUS = 7.0
"""In `tint_distance`. Neighbouring classes are 12 or more apart; JPEG scatters one by about 5."""
STEADY_RADIUS = 4.0
"""The same for fills with no scatter at all."""
GROUP_SCATTERS = 2.5
"""A group reaches this many times its own scatter beyond the steady radius."""


@dataclass(frozen=True, eq=False)
class Tint:
    """One fill colour and the blobs that have it."""

    colour: Floats
    members: Ints


def group_tints(colours: Floats, which: Ints, most: int = 1000) -> list[Tint]:
    """Group `colours[which]`, commonest colour first. Steady colours are told apart more finely."""
    tints = _group(colours, which, GROUP_RADIUS, most)
    radius = STEADY_RADIUS + GROUP_SCATTERS * max(
        (scatter(tint, colours) for tint in tints[:1]), default=0
    )
    return _group(colours, which, radius, most) if radius < GROUP_RADIUS else tints


def _group(colours: Floats, which: Ints, radius: float, most: int) -> list[Tint]:
    cube = np.round(colours[which] / 3).astype(np.int64) @ [1 << 16, 1 << 8, 1]
    _, first, inverse, counts = np.unique(cube, True, True, True)
    shades, weights = colours[which[first]], counts.astype(np.float32)
    group = np.full(len(shades), -1)
    tints: list[Tint] = []
    while len(tints) < most and (free := np.flatnonzero(group < 0)).size:
        likeliest = free[np.argsort(-weights[free], kind="stable")[:32]]
        near = tint_distance(shades[likeliest, None], shades[free]) < radius
        group[free[near[(near @ weights[free]).argmax()]]] = len(tints)
        members = which[group[inverse] == len(tints)]
        tints.append(Tint(np.median(colours[members], axis=0), members))
    return tints


def scatter(tint: Tint, colours: Floats) -> float:
    """How far, in `tint_distance`, most of a tint's members lie from it."""
    if not len(tint.members):
        return 0.0
    own = colours[tint.members]
    return float(np.quantile(tint_distance(own, np.median(own, axis=0)), 0.75))
