"""What the differences between two matrices do to routes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Bytes, Mask
from imgmaze.core.differences import Edges
from imgmaze.core.grid import Cell
from imgmaze.core.matrix import FACILITY, passages
from imgmaze.core.places import Place
from imgmaze.maze.plan import Route, spell
from imgmaze.routing import Routing, facility_cells, route


@dataclass(frozen=True)
class Crossings:
    """What stands in the way of one matrix's route, according to the other matrix."""

    cells: tuple[Cell, ...] = ()
    """Blocked cells, in the order in which the route meets them."""
    walls: tuple[tuple[Cell, Cell], ...] = ()
    """Walls, each as the open cells before and after it."""

    def __len__(self) -> int:
        return len(self.cells) + len(self.walls)

    def spelled(self) -> list[str]:
        cells = [f"cell {spell(cell)}" for cell in self.cells]
        return cells + [f"wall {spell(one)}|{spell(other)}" for one, other in self.walls]


@dataclass(frozen=True, eq=False, kw_only=True)
class RoutePair:
    """One start's route on each matrix. A route is None where a matrix has none."""

    start: str
    auto: Route | None
    manual: Route | None
    auto_crossings: Crossings
    """Where the automatic route is barred in the manual matrix: the dangerous direction."""
    manual_crossings: Crossings
    """Where the manual route is barred in the automatic matrix."""

    @property
    def facility_changed(self) -> bool:
        return (self.auto and self.auto.facility) != (self.manual and self.manual.facility)

    @property
    def length_changed(self) -> bool:
        return (self.auto and self.auto.moves) != (self.manual and self.manual.moves)

    @property
    def changed(self) -> bool:
        crosses = bool(self.auto_crossings or self.manual_crossings)
        return self.facility_changed or self.length_changed or crosses

    @property
    def note(self) -> str:
        """Says so if an end of either route was moved."""
        auto, manual = (way.note if way else "" for way in (self.auto, self.manual))
        if auto == manual:
            return auto
        return "; ".join(f"{who}: {n}" for who, n in (("auto", auto), ("manual", manual)) if n)


@dataclass(frozen=True, eq=False, kw_only=True)
class RouteChanges:
    """The same starts and facilities, routed on each matrix with no invented wall."""

    auto: Routing
    manual: Routing
    closest: tuple[RoutePair, ...]
    """For each start, the routes to its closest facility, which need not be the same one."""
    pairs: dict[tuple[str, str], RoutePair]
    """For each start and facility, by their names."""

    @property
    def stranded(self) -> tuple[str, ...]:
        """The starts that reach no facility in one matrix or both."""
        return tuple(pair.start for pair in self.closest if not (pair.auto and pair.manual))


def compare_routes(
    auto: Bytes, manual: Bytes, places: Sequence[Place], *, snap: bool
) -> RouteChanges:
    """Route on both matrices. Invented walls would differ too, and hide the observed ones."""
    ours, theirs = (
        route(matrix, points=[*places, *_coded(matrix, places, snap)], completion="none", snap=snap)
        for matrix in (auto, manual)
    )
    auto_bars, manual_bars = _Bars.of(auto), _Bars.of(manual)

    def pair(start: str, first: Route | None, second: Route | None) -> RoutePair:
        return RoutePair(
            start=start,
            auto=first,
            manual=second,
            auto_crossings=manual_bars.across(first),
            manual_crossings=auto_bars.across(second),
        )

    first, second = (
        {(r.start, r.facility): r for r in plan.routes if r.moves is not None}
        for plan in (ours, theirs)
    )
    starts = [site.name for site in ours.starts]
    facilities = dict.fromkeys(site.name for site in (*ours.facilities, *theirs.facilities))
    keys = [(start, facility) for start in starts for facility in facilities]
    closest = ours.closest, theirs.closest
    return RouteChanges(
        auto=ours,
        manual=theirs,
        closest=tuple(pair(name, closest[0].get(name), closest[1].get(name)) for name in starts),
        pairs={key: pair(key[0], first.get(key), second.get(key)) for key in keys},
    )


def _coded(matrix: Bytes, places: Sequence[Place], snap: bool) -> Iterator[Place]:
    """The 5s that are no given facility. Named by cell, since numbering would differ by matrix."""
    given = [place for place in places if place.kind == "facility"]
    claimed = {*facility_cells(matrix, given, snap=snap), *(place.cell for place in given)}
    taken = {place.name for place in given}
    for row, col in np.argwhere(matrix == FACILITY).tolist():
        name = f"facility at {spell((row, col))}"
        if (row, col) not in claimed:
            yield Place(f"{name} (coded)" if name in taken else name, "facility", (row, col))


@dataclass(frozen=True, eq=False)
class _Bars:
    """What a matrix puts in a route's way."""

    blocked: Mask
    left: Mask
    top: Mask

    @classmethod
    def of(cls, matrix: Bytes) -> "_Bars":
        blocked = passages(matrix).sealed()
        walls = Edges.closed(matrix) & Edges.within(~blocked)
        return cls(blocked, walls.left, walls.top)

    def across(self, way: Route | None) -> Crossings:
        if way is None:
            return Crossings()
        path = way.path
        # A wall is coded in the lower or the right one of the two cells that it parts.
        rows, cols = np.maximum(path[:-1], path[1:]).T
        walled = np.where(path[:-1, 0] == path[1:, 0], self.left[rows, cols], self.top[rows, cols])
        steps = zip(path[:-1][walled].tolist(), path[1:][walled].tolist(), strict=True)
        return Crossings(
            tuple(map(tuple, path[self.blocked[path[:, 0], path[:, 1]]].tolist())),
            tuple((tuple(one), tuple(other)) for one, other in steps),
        )
