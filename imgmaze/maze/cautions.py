"""The warnings that go with a plan."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from imgmaze.core.matrix import Passages
from imgmaze.core.wording import counted
from imgmaze.maze.clearing import Obstacles
from imgmaze.maze.plan import Route, Site, WayOut, spell
from imgmaze.maze.reach import Reach
from imgmaze.maze.survey import Survey


def about_facilities(
    facilities: Sequence[Site], allowed: Passages, survey: Survey
) -> Iterator[str]:
    sealed = allowed.sealed()
    for site in facilities:
        trouble = "in a closed cell" if sealed[site.given] else "cut off from the open ground"
        if survey.is_off_map(site.given):
            trouble = "off the map"
        where = f"Facility {site.name} at {spell(site.given)} is {trouble}"
        if site.moved:
            yield (
                f"{where}, so its routes end at {spell(site.cell)}, the nearest cell that serves, "
                f"{_gap(site)} away; the gap is not known to be passable."
            )
        elif sealed[site.cell] and sealed.size > 1:
            yield f"{where}, so no route leads to it."


def about_starts(
    starts: Sequence[Site],
    reach: Reach | None,
    obstacles: Obstacles,
    ways_out: Sequence[WayOut],
    survey: Survey,
) -> Iterator[str]:
    if reach is None:
        if starts:
            yield "There is no facility to route to: give one, or put a 5 in the matrix."
        return
    ways = {way.start: way for way in ways_out}
    for site in starts:
        text = f"Start {site.name} at {spell(site.given)}"
        if reach.moves[site.given] >= 0:
            if site.moved:
                yield f"{text} is over water from its cell, so it is taken as {spell(site.cell)}."
            continue
        text += " has no way to any facility"
        if site.moved:
            text += (
                f", so its routes begin at {spell(site.cell)}, the nearest cell that has one, "
                f"{_gap(site)} away; the gap is not known to be passable"
            )
        if site.name in ways:
            yield f"{text}. A way out needs {_amount(ways[site.name])} cleared."
        elif survey.is_off_map(site.given):
            yield f"{text}. It is off the map."
        elif obstacles.water[site.given]:
            yield f"{text}. It stands in water, or another cell coded 4."
        else:
            yield f"{text}. Every way out crosses water, or another cell coded 4."


def about_routes(routes: Sequence[Route], survey: Survey) -> Iterator[str]:
    for start, group in groupby(routes, lambda route: route.start):
        reached = [route for route in group if route.moves is not None]
        if not reached:
            continue
        chosen = next(route for route in reached if route.nearest)
        best = min(reached, key=lambda route: route.shortest or 0)
        if (chosen.detour or best.detour) and best.shortest != chosen.shortest:
            yield (
                f"Invented walls send start {start} to facility {chosen.facility} in "
                f"{chosen.moves} moves, but on the matrix alone facility {best.facility} is "
                f"{best.shortest} away; the guided completion finds that route."
            )
        if chosen.cells and (damaged := sum(chosen.cells[name] for name in survey.blocking)):
            yield (
                f"The route from start {start} to facility {chosen.facility} passes through "
                f"{counted(damaged, 'damaged cell')} that the matrix leaves open."
            )


def _gap(site: Site) -> str:
    return counted(round(math.dist(site.given, site.cell)), "cell")


def _amount(way: WayOut) -> str:
    amounts = (len(way.cells_to_clear), "cell"), (len(way.walls_to_clear), "wall")
    return " and ".join(counted(*amount) for amount in amounts if amount[0])
