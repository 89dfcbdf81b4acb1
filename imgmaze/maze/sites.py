"""Naming places, and moving those that cannot be routed where they stand."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count, product
from string import ascii_uppercase

import numpy as np

from imgmaze.core.arrays import Ints, Mask
from imgmaze.core.grid import Cell
from imgmaze.core.located import Located
from imgmaze.core.matrix import FACILITY, Passages
from imgmaze.core.places import Kind
from imgmaze.maze.banks import Banks
from imgmaze.maze.kruskal import label_areas
from imgmaze.maze.plan import Site
from imgmaze.maze.reach import Reach

YARD_SHARE = 0.1
"""An open area under this share of the largest on its land is a sealed yard, and not the town."""


def default_names(kind: Kind, taken: set[str]) -> Iterator[str]:
    """The paper's names, A to Z then AA for starts and 1, 2... for facilities, that are free."""
    letters = ("".join(word) for size in count(1) for word in product(ascii_uppercase, repeat=size))
    names = letters if kind == "start" else map(str, count(1))
    return (name for name in names if name not in taken)


def unmoved(place: Located) -> Site:
    return Site(**vars(place), given=place.cell)


class Town:
    """The open areas of a matrix, and which of them serve people."""

    def __init__(self, banks: Banks, allowed: Passages, starts: Sequence[Located]) -> None:
        self.banks, self.allowed, self.starts = banks, allowed, starts
        self.is_open = ~allowed.sealed()

    def open_cell(self, facility: Located) -> Cell:
        """The facility's own cell or, if that is closed or over water, the nearest that serves."""
        footholds = self.banks.footholds(facility)
        if footholds == [facility.cell] and self.is_open[facility.cell]:
            return facility.cell
        for wanted in (self._serving, self.is_open):
            if cell := self.banks.nearest(footholds, wanted, self._preference):
                return cell
        return facility.cell

    def out_of_yards(self, cells: Sequence[Cell]) -> list[Cell]:
        """Where people would have no facility at all, bring out those that are sealed in yards."""
        if not (self.starts and cells):
            return list(cells)
        areas, lands = self._areas, self.banks.lands
        with_facility = {areas[cell] for cell in cells if self.is_open[cell]}
        peopled = {areas[home] for home in self._homes}
        in_want = {lands[home] for home in self._homes if areas[home] not in with_facility}
        in_want -= {lands[cell] for cell in cells if self._serving[cell]}
        return [
            self.banks.nearest([cell], self._serving, self._preference) or cell
            if self.is_open[cell] and lands[cell] in in_want and areas[cell] not in peopled
            else cell
            for cell in cells
        ]

    @cached_property
    def _homes(self) -> list[Cell]:
        return [cell for start in self.starts for cell in self.banks.footholds(start)]

    @cached_property
    def _areas(self) -> Ints:
        return label_areas(self.allowed, self.banks.engine)

    @cached_property
    def _sizes(self) -> Ints:
        return np.bincount(self._areas.ravel())[self._areas]

    @cached_property
    def _preference(self) -> Ints:
        """The larger area first, then a 5: a facility went there when the matrix was written."""
        return -2 * self._sizes - (self.banks.matrix == FACILITY)

    @cached_property
    def _serving(self) -> Mask:
        """All but the yards. A yard serves too if it has a start, and its town has none."""
        lands = self.banks.lands
        largest = np.zeros(lands.size, np.int64)
        np.maximum.at(largest, lands.ravel(), self._sizes.ravel())
        town = self.is_open & (self._sizes >= YARD_SHARE * largest[lands])
        peopled = {lands[home] for home in self._homes if town[home]}
        yards = [self._areas[home] for home in self._homes if lands[home] not in peopled]
        return town | (self.is_open & np.isin(self._areas, yards))


def settle_facilities(town: Town, places: Sequence[Located], *, snap: bool) -> list[Site]:
    """The given facilities, then each code 5 that is none of them; all in open cells if `snap`."""
    settle = town.open_cell if snap else lambda place: place.cell
    sites = [replace(unmoved(place), cell=settle(place)) for place in places]
    claimed = {cell for site in sites for cell in (site.cell, site.given)}
    names = default_names("facility", {site.name for site in sites})
    for row, col in np.argwhere(town.banks.matrix == FACILITY).tolist():
        if (row, col) not in claimed:
            coded = Located(next(names), "facility", (row, col), spot=(row + 0.5, col + 0.5))
            sites.append(replace(unmoved(coded), cell=settle(coded)))
    if not snap:
        return sites
    cells = town.out_of_yards([site.cell for site in sites])
    return [replace(site, cell=cell) for site, cell in zip(sites, cells, strict=True)]


def settle_starts(
    banks: Banks, places: Sequence[Located], reach: Reach | None, *, snap: bool
) -> list[Site]:
    """With `snap`, a start with no way to a facility goes to the nearest cell that has one.

    If water hides them all, it stays on its own bank.
    """
    if reach is None or not snap:
        return [unmoved(place) for place in places]
    served, sites = reach.moves >= 0, []
    for place in places:
        footholds = banks.footholds(place)
        cell = banks.nearest(footholds, served, reach.moves)
        if cell is None and served[place.cell]:  # The centre of its cell is on the other bank.
            cell = footholds[0]
        sites.append(replace(unmoved(place), cell=cell or place.cell))
    return sites
