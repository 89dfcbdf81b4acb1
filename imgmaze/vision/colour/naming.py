"""Name a map's colours jointly, by order of hue: one map's orange is another's yellow."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import combinations_with_replacement, pairwise

import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.core.profile import DamageClass
from imgmaze.vision.colour.lab import from_hex, has_damage_hue, hue, tint_distance

USUAL_HUES = {"red": (34, 10), "orange": (63, 11), "yellow": (95, 10), "green": (137, 17)}
"""The middle and spread of the CIELAB hues that people call by each name, from worst to least."""
SHARING_COST = ((5, 9, 30), (0.0, 4.5, 7.0))
"""Distance between two colours, less the noise, against the cost of giving them one name."""
PARTING_COST = ((4, 7), (3.0, 0.0))
"""And against the cost of giving two names to what may be one scattered colour."""
DARKNESS_IN_DEGREES = 0.15
"""Between colours of one hue the darker is the worse, by this much a unit of lightness."""
MISNAMED = 4.5
"""In `strangeness`: three spreads. A colour given so odd a name says nothing of the others."""
MOST_COLOURS = 24
"""Naming tries every ordered split, so it is given only the commonest colours."""
_FORBIDDEN = 100.0
TRUST = ((0, 4), (0.3, 1.0))
"""Markers against trust: a stray or two must not push a whole class off its name."""


def is_learnable(kind: DamageClass) -> bool:
    return not kind.colours and kind.name in USUAL_HUES


def strangeness(colour: Floats, name: str) -> float:
    """Half the squared number of spreads between a colour's hue and the name's usual one."""
    middle, spread = USUAL_HUES[name]
    return float(((hue(colour) - middle) / spread) ** 2 / 2)


def anchors_among(classes: Sequence[DamageClass]) -> dict[str, Floats]:
    """The classes whose colours suit their names. A navy "green" says nothing of where red lies."""
    given = {k.name: from_hex(k.colours)[0] for k in classes if k.colours and k.name in USUAL_HUES}
    return {
        name: colour
        for name, colour in given.items()
        if has_damage_hue(colour) and strangeness(colour, name) < MISNAMED
    }


def name_colours(
    colours: Sequence[Floats], counts: Sequence[int], taken: Mapping[str, Floats], noise: float
) -> list[str]:
    """A name for each colour. `taken` holds colours that already have one, as anchors.

    `noise` is the scatter within one colour: the less of it, the surer that two colours differ.
    """
    everything = np.array([*colours, *taken.values()]).reshape(-1, 3)
    fixed = {len(colours) + index: name for index, name in enumerate(taken)}
    trust = np.append(np.interp(counts, *TRUST), np.ones(len(taken)))
    order = np.argsort(hue(everything) + DARKNESS_IN_DEGREES * everything[:, 0])
    alone = {
        name: np.array(
            [
                _FORBIDDEN * (name != fixed[at])
                if at in fixed
                else strangeness(everything[at], name)
                for at in order.tolist()
            ]
        )
        * trust[order]
        for name in USUAL_HUES
    }
    gaps = tint_distance(everything[order, None], everything[order]) - noise
    sharing = np.interp(gaps, *SHARING_COST) * np.minimum.outer(trust[order], trust[order]) ** 2
    parting = np.append(np.interp(gaps.diagonal(1), *PARTING_COST), 0)

    @cache
    def cost(name: str, start: int, end: int) -> float:
        """Of giving one name to a run of the ordered colours."""
        if start == end:
            return 0.0
        return alone[name][start:end].sum() + sharing[start:end, start:end].max() + parting[end - 1]

    def total(cuts: tuple[int, ...]) -> float:
        runs = zip(USUAL_HUES, pairwise((0, *cuts, len(order))), strict=True)
        return sum(cost(name, *run) for name, run in runs)

    cuts = min(combinations_with_replacement(range(len(order) + 1), len(USUAL_HUES) - 1), key=total)
    places = np.searchsorted(cuts, np.argsort(order)[: len(colours)], "right")
    return [list(USUAL_HUES)[place] for place in places]
