"""Routes, ways out and places, drawn on any canvas."""

from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.core.wording import counted
from imgmaze.maze.plan import Plan, Route, Site
from imgmaze.render.canvas import INK, PAPER, SHIFT, Canvas, Colour, KeyEntry, fixed_point

ROUTE: Colour = (0, 70, 220)
"""Blue, as no class of damage is."""
START: Colour = (0, 120, 90)
FACILITY: Colour = (0, 50, 150)
CLEAR: Colour = (190, 0, 170)

MOST_LABELS = 60
"""Of starts, or of facilities. More names than this would bury the map."""
MOST_KEYED = 12


def draw_routes(
    canvas: Canvas, plan: Plan, routes: Sequence[Route] | None = None, colour: Colour = ROUTE
) -> list[KeyEntry]:
    """Draw routes, by default each start's closest, with the places; return their key."""
    if not (plan.starts or plan.facilities):
        return []
    shown = list(plan.closest.values()) if routes is None else routes
    lines = [canvas.at_cells(route.path) for route in shown if route.moves]
    width = float(np.clip(canvas.cell / 4, 3, 5 * canvas.unit))
    for pen, extra in ((PAPER, 3 * canvas.unit), (colour, 0)):
        for line in lines:
            canvas.line(line, pen, width + extra)

    key = [KeyEntry("Routes" if shown else "Places", "heading")]
    key += _route_key(shown, colour)
    key += _draw_gaps(canvas, plan)
    key += _draw_places(canvas, plan)
    key += _draw_work(canvas, plan)
    _name_places(canvas, plan)
    return key


def _route_key(routes: Sequence[Route], colour: Colour) -> Iterator[KeyEntry]:
    for route in routes[:MOST_KEYED]:
        if route.moves is not None:
            label = f"{route.start} to {route.facility}{', after a gap' if route.note else ''}"
            yield KeyEntry(label, "line", colour, counted(route.moves, "move"))
    if len(routes) > MOST_KEYED:
        yield KeyEntry(f"and {len(routes) - MOST_KEYED} more in routes.csv", "note")


def _draw_gaps(canvas: Canvas, plan: Plan) -> list[KeyEntry]:
    moved = [site for site in (*plan.starts, *plan.facilities) if site.moved]
    for site in moved:
        gap = canvas.at_cells([site.cell, site.given])
        canvas.line(gap, PAPER, 6 * canvas.unit)
        canvas.line(gap, INK, 2 * canvas.unit, dashed=True)
        canvas.disc(gap[0], 5 * canvas.unit, INK)
        canvas.disc(gap[0], 3 * canvas.unit, PAPER)
        canvas.reserve(gap[0], 5 * canvas.unit)
    return [KeyEntry("Gap to a moved place: not known to be passable", "dashes")] * bool(moved)


def _draw_work(canvas: Canvas, plan: Plan) -> list[KeyEntry]:
    """Crosses, and no line between them: a line would look like a route."""
    spots = []
    for way in plan.ways_out:
        spots += [canvas.at_cells(cell) for cell in way.cells_to_clear]
        spots += [canvas.at_cells(sides).mean(axis=0) for sides in way.walls_to_clear]
    arm = max(0.34 * canvas.cell, 4 * canvas.unit)
    for spot in spots:
        canvas.reserve(spot, arm)
    for pen, width in ((PAPER, 6), (CLEAR, 2)):
        for spot in spots:
            for corner in (np.array([arm, arm]), np.array([arm, -arm])):
                canvas.line([spot - corner, spot + corner], pen, width * canvas.unit)
    return [KeyEntry("To clear for a way out: not passable", "cross", CLEAR)] * bool(spots)


def _draw_places(canvas: Canvas, plan: Plan) -> Iterator[KeyEntry]:
    radius = _radius(canvas)
    for site in plan.facilities:
        centre = canvas.at_cells(site.given)
        _square(canvas, centre, radius + 1.5 * canvas.unit, PAPER)
        _square(canvas, centre, radius, FACILITY)
    for site in plan.starts:
        centre = canvas.at_cells(site.given)
        canvas.disc(centre, radius + 1.5 * canvas.unit, PAPER)
        canvas.disc(centre, radius, START)
    if plan.starts:
        yield KeyEntry("Start", "disc", START, str(len(plan.starts)))
    if plan.facilities:
        yield KeyEntry("Facility", "square", FACILITY, str(len(plan.facilities)))


def _name_places(canvas: Canvas, plan: Plan) -> None:
    stranded = set(plan.stranded)

    def name(site: Site) -> str:
        if site.kind == "start" and site.name in stranded:
            return f"{site.name} (no route)"
        return f"{site.name} (moved)" if site.moved else site.name

    clear = _radius(canvas) + 4 * canvas.unit
    groups = (sites for sites in (plan.starts, plan.facilities) if len(sites) <= MOST_LABELS)
    named = [(site, canvas.at_cells(site.given)) for sites in groups for site in sites]
    for _, spot in named:
        canvas.reserve(spot, _radius(canvas))
    for site, spot in named:
        colour = START if site.kind == "start" else FACILITY
        canvas.label(name(site), spot, colour=colour, clear=clear)


def _radius(canvas: Canvas) -> float:
    return float(np.clip(0.42 * canvas.cell, 7 * canvas.unit, 14 * canvas.unit))


def _square(canvas: Canvas, centre: Floats, half: float, colour: Colour) -> None:
    corners = centre + half * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    cv2.fillConvexPoly(canvas.pixels, fixed_point(corners), colour, cv2.LINE_AA, SHIFT)
