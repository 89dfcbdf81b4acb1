"""Naming places, and moving those that cannot be routed where they stand."""

from collections.abc import Iterator, Sequence
from itertools import count, product
from string import ascii_uppercase

import numpy as np

from imgmaze.core.arrays import Bytes
from imgmaze.core.matrix import FACILITY, Passages
from imgmaze.core.places import Kind, Place
from imgmaze.maze.engine import Engine
from imgmaze.maze.kruskal import label_areas
from imgmaze.maze.plan import Site
from imgmaze.maze.reach import Reach, nearest_cell


def default_names(kind: Kind, taken: set[str]) -> Iterator[str]:
    """The paper's names, A to Z then AA for starts and 1, 2... for facilities, that are free."""
    letters = ("".join(word) for size in count(1) for word in product(ascii_uppercase, repeat=size))
    names = letters if kind == "start" else map(str, count(1))
    return (name for name in names if name not in taken)


def settle_facilities(
    matrix: Bytes, allowed: Passages, places: Sequence[Place], *, snap: bool, engine: Engine
) -> list[Site]:
    """The given facilities, then each code 5 that is none of them; all in open cells if `snap`."""
    is_open = ~allowed.sealed()
    coded = [(row, col) for row, col in np.argwhere(matrix == FACILITY).tolist()]
    cells = [place.cell for place in places] + coded
    closed = {cell for cell in cells if snap and not is_open[cell]}
    moved = {}
    if closed:
        # Of equally near cells, take one in the larger area, lest a pocket hide the facility.
        # Then take a 5: that is where this facility went when the matrix was written.
        areas = label_areas(allowed, engine)
        preference = -2 * np.bincount(areas.ravel())[areas] - (matrix == FACILITY)
        moved = {cell: nearest_cell(cell, is_open, preference) or cell for cell in closed}

    sites = [Site(p.name, "facility", moved.get(p.cell, p.cell), p.cell) for p in places]
    claimed = {cell for site in sites for cell in (site.cell, site.given)}
    names = default_names("facility", {site.name for site in sites})
    return sites + [
        Site(next(names), "facility", moved.get(cell, cell), cell)
        for cell in coded
        if cell not in claimed
    ]


def settle_starts(places: Sequence[Place], reach: Reach | None, *, snap: bool) -> list[Site]:
    """With `snap`, a start with no way to a facility goes to the nearest cell that has one."""
    if reach is None or not snap:
        return [Site(place.name, "start", place.cell, place.cell) for place in places]
    served = reach.moves >= 0
    return [
        Site(p.name, "start", nearest_cell(p.cell, served, reach.moves) or p.cell, p.cell)
        for p in places
    ]
