"""What routing finds, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from imgmaze.core.arrays import Floats, Ints, Mask
from imgmaze.core.briefs import Stamp
from imgmaze.core.grid import Cell
from imgmaze.core.located import Located
from imgmaze.core.matrix import passages
from imgmaze.core.profile import Completion, Solver
from imgmaze.core.tracks import StreetTracks
from imgmaze.core.verdict import Reason, Verdict, verdict_of
from imgmaze.maze.clearing import Obstacles
from imgmaze.maze.engine import Engine
from imgmaze.maze.graph import Graph
from imgmaze.maze.kruskal import Maze
from imgmaze.maze.reach import Reach
from imgmaze.maze.search import fill
from imgmaze.maze.survey import Survey


@dataclass(frozen=True, kw_only=True)
class Site(Located):
    """A start or facility as it was routed: from `cell`, though it was asked for at `given`."""

    given: Cell

    @property
    def moved(self) -> bool:
        return self.cell != self.given

    @property
    def note(self) -> str:
        """What must be said wherever one of its routes appears; empty if it was not moved."""
        if not self.moved:
            return ""
        return (
            f"{self.kind} {self.name} moved from {spell(self.given)} to {spell(self.cell)}; "
            "the gap is not known to be passable"
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Route:
    """The way from one start to one facility through the completed maze."""

    start: str
    facility: str
    moves: int | None
    """None if there is no way."""
    shortest: int | None
    """Moves on the matrix alone, without invented walls."""
    path: Ints
    """A [row, col] for each cell, both ends included. Empty if there is no way."""
    nearest: bool
    """True for the start's closest facility on the ground; the earlier one, on a tie."""
    turns: int | None
    seconds: float
    """Time that the solver took to reach this facility and retrace."""
    cells: Mapping[str, int] | None
    """How many of the path's cells are of each class, or unsurveyed. None without severity."""
    metres: float | None
    """From centre to centre, without the gap to a moved end. None without a georeference."""
    note: str
    """Says so if either end was moved."""

    @property
    def detour(self) -> int | None:
        """The moves that invented walls add."""
        return None if self.moves is None or self.shortest is None else self.moves - self.shortest


@dataclass(frozen=True, eq=False, kw_only=True)
class WayOut:
    """The least that must be cleared to join a cut-off start to a facility. It is not a route."""

    start: str
    facility: str
    """The nearest facility once the way is cleared."""
    cells_to_clear: tuple[Cell, ...]
    """In order from the start, whose own cell is the first if it is closed."""
    walls_to_clear: tuple[tuple[Cell, Cell], ...]
    """Thin walls, each as the open cells on its two sides."""
    line: Ints
    """A [row, col] for each cell from the start to the first that has a way to a facility."""
    moves_once_cleared: int

    @property
    def work(self) -> list[str]:
        """Each thing to clear, in words."""
        parts = [f"cell {spell(cell)}" for cell in self.cells_to_clear]
        return parts + [f"wall {spell(one)}|{spell(other)}" for one, other in self.walls_to_clear]

    @property
    def spots(self) -> list[Floats]:
        """Where each of them is, as [row, col] in fractions of a cell."""
        groups = [*((cell,) for cell in self.cells_to_clear), *self.walls_to_clear]
        return [np.mean(cells, axis=0) + 0.5 for cells in groups]


@dataclass(frozen=True, kw_only=True)
class CutOffArea:
    """Open cells that are joined to each other but to no facility."""

    number: int
    """Its value in `cut_off_map`. The largest area is 1."""
    cells: int
    first_cell: Cell
    bounds: tuple[Cell, Cell]
    """The top-left and bottom-right corners."""
    dots: Mapping[str, int] | None
    """Dots in it by class. None if the dots are not known."""
    starts: tuple[str, ...]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Plan:
    """A completed maze and all that was found on it."""

    maze: Maze
    completion: Completion
    seed: int
    solver: Solver
    snap: bool
    starts: tuple[Site, ...]
    facilities: tuple[Site, ...]
    routes: tuple[Route, ...]
    """One for each start and facility: all those of the first start, then of the second..."""
    survey: Survey
    obstacles: Obstacles
    reach: Reach | None
    """None if there is no facility."""
    cut_off_map: Ints
    """For each cell, the number of its cut-off area, or 0."""
    cut_off: tuple[CutOffArea, ...]
    """Largest first. Of a great many, only the largest are listed; the map holds them all."""
    dots_cut_off: Mapping[str, int] | None
    """Dots by class in all the cut-off areas together. None if the dots are not known."""
    ways_out: tuple[WayOut, ...]
    warnings: tuple[str, ...]
    seconds: float
    streets: StreetTracks | None = None
    """The routes along streets, if streets were given. They are then the ones to follow."""
    reasons: tuple[Reason, ...] = ()
    """Those that came with the matrix, then those that concern the routes."""
    map_name: str | None = None
    """The map that the matrix was read from: its name, or its path."""

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.reasons)

    @property
    def stamp(self) -> Stamp:
        name = self.map_name and PurePath(self.map_name).name
        return Stamp(self.reasons, name, is_bare=self.survey.severity is None)

    @property
    def water(self) -> Mask:
        """The cells on the map that no work can open."""
        off_map = self.survey.off_map
        return self.obstacles.water if off_map is None else self.obstacles.water & ~off_map

    @property
    def table(self) -> dict[str, tuple[Route, ...]]:
        """Each start's routes, in the order of the facilities."""
        width = len(self.facilities)
        return {
            start.name: self.routes[row * width : (row + 1) * width]
            for row, start in enumerate(self.starts)
        }

    @property
    def closest(self) -> dict[str, Route]:
        """The route to its closest facility, for each start that has one."""
        return {route.start: route for route in self.routes if route.nearest}

    @property
    def stranded(self) -> tuple[str, ...]:
        """The starts that reach no facility; by streets, if there are any."""
        if self.streets:
            return self.streets.stranded
        closest = self.closest
        return tuple(start.name for start in self.starts if start.name not in closest)

    @property
    def urgent_areas(self) -> list[CutOffArea]:
        """Cut-off areas with starts, then by dots. Those known to hold neither are left out."""
        held = [a for a in self.cut_off if a.starts or a.dots is None or any(a.dots.values())]
        return sorted(held, key=lambda area: (not area.starts, -sum((area.dots or {}).values())))

    def fill(self, route: Route) -> Ints:
        """The solver's filling stage for a route: moves to each cell it labelled, else -1."""
        cells = {(site.kind, site.name): site.cell for site in (*self.starts, *self.facilities)}
        graph = Graph.of(passages(self.maze.matrix), Engine.for_job(self.maze.observed.size))
        start, goal = cells["start", route.start], cells["facility", route.facility]
        return fill(graph, start, goal, self.solver)


def spell(cell: Cell) -> str:
    """A cell as the options take it."""
    return f"{cell[0]},{cell[1]}"
