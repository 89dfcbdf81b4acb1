"""Name a map's colours jointly, by order of hue: one map's orange is another's yellow."""

from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement, pairwise

import numpy as np

from imgmaze.arrays import Floats
from imgmaze.vision.lab import hue
from imgmaze.vision.palette import tint_distance

USUAL_HUES = {"red": (34, 10), "orange": (63, 11), "yellow": (95, 10), "green": (137, 17)}
"""The middle and spread of the CIELAB hues that people call by each name, from worst to least."""
SHARING_COST = ((5, 9, 30), (0.0, 4.5, 7.0))
"""Distance between two colours, less the noise, against the cost of giving them one name."""
PARTING_COST = ((4, 7), (3.0, 0.0))
"""And against the cost of giving two names to what may be one scattered colour."""
DARKNESS_IN_DEGREES = 0.15
"""Between colours of one hue the darker is the worse, by this much a unit of lightness."""
MOST_COLOURS = 24
"""Naming tries every ordered split, so it is given only the commonest colours."""


def strangeness(colour: Floats, name: str) -> float:
    """Half the squared number of spreads between a colour's hue and the name's usual one."""
    middle, spread = USUAL_HUES[name]
    return float(((hue(colour) - middle) / spread) ** 2 / 2)


def name_colours(
    colours: Sequence[Floats], counts: Sequence[int], taken: Mapping[str, Floats], noise: float
) -> list[str]:
    """A name for each colour. `taken` holds colours that already have one, as anchors.

    `noise` is the scatter within one colour: the less of it, the surer that two colours differ.
    """
    everything = np.array([*colours, *taken.values()]).reshape(-1, 3)
    fixed = {len(colours) + index: name for index, name in enumerate(taken)}
    # A stray or two must not push a whole class off its name.
    trust = np.append(np.minimum(0.3 + 0.175 * np.array(counts), 1), np.ones(len(taken)))
    order = np.argsort(hue(everything) + DARKNESS_IN_DEGREES * everything[:, 0]).tolist()
    alone = [
        {
            name: 100.0 * (name != fixed[index]) if index in fixed else strangeness(colour, name)
            for name in USUAL_HUES
        }
        for index, colour in enumerate(everything)
    ]
    gaps = tint_distance(everything[:, None], everything)
    sharing = np.interp(gaps - noise, *SHARING_COST) * np.minimum(trust[:, None], trust) ** 2
    parting = np.interp(gaps - noise, *PARTING_COST)

    def cost(names: tuple[str, ...]) -> float:
        named = list(zip(order, names, strict=True))
        return sum(alone[index][name] * trust[index] for index, name in named) + sum(
            (sharing if name == other else parting)[first, second]
            for (first, name), (second, other) in pairwise(named)
        )

    best = min(combinations_with_replacement(USUAL_HUES, len(order)), key=cost)
    return [best[order.index(index)] for index in range(len(colours))]
