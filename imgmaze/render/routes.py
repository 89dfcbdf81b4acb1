"""Routes, ways out and places, drawn on any canvas."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import ArrayLike

from imgmaze.core.arrays import Floats
from imgmaze.core.briefs import Stamp
from imgmaze.core.located import Located
from imgmaze.core.tracks import StreetTracks
from imgmaze.core.wording import counted
from imgmaze.maze.plan import Plan, Route
from imgmaze.render.canvas import INK, MUTED, PAPER, SHIFT, Canvas, Colour, KeyEntry, fixed_point

ROUTE: Colour = (0, 70, 220)
"""Blue, as no class of damage is."""
START: Colour = (0, 120, 90)
FACILITY: Colour = (0, 50, 150)
CLOSED: Colour = (200, 20, 30)
CLEAR: Colour = (190, 0, 170)

MOST_LABELS = 60
"""Of starts, or of facilities. More names than this would bury the map."""
MOST_KEYED = 12


def draw_routes(
    canvas: Canvas, plan: Plan, routes: Sequence[Route] | None = None, colour: Colour = ROUTE
) -> list[KeyEntry]:
    """Draw routes with the places, and return their key.

    By default they are each start's closest: along streets, if there are any.
    """
    if routes is None and plan.streets:
        return _draw_streets(canvas, plan, plan.streets)
    shown = list(plan.closest.values()) if routes is None else routes
    lines = [
        _Line(_label(r.start, r.facility, bool(r.note)), counted(r.moves, "move"), r.path + 0.5)
        for r in shown
        if r.moves is not None
    ]
    sites = (*plan.starts, *plan.facilities)
    gaps = {site: np.add(site.cell, 0.5) for site in sites if site.moved}
    work = [spot for way in plan.ways_out for spot in way.spots]
    return _draw(canvas, plan, _Scene(sites, lines, gaps, work, plan.closest), colour)


class _Line(NamedTuple):
    label: str
    length: str
    spots: Floats


class _Scene(NamedTuple):
    """Positions are [row, col] in fractions of a cell."""

    places: Sequence[Located]
    lines: Sequence[_Line]
    gaps: Mapping[Any, Floats]
    """Where each moved place's routes end."""
    work: Sequence[Floats]
    served: Collection[str]


def _draw_streets(canvas: Canvas, plan: Plan, streets: StreetTracks) -> list[KeyEntry]:
    closed = [_at(canvas, streets.spots[stretch.line]) for stretch in streets.closed]
    for pen, width in ((PAPER, 5), (CLOSED, 3)):
        for line in closed:
            canvas.line(line, pen, width * canvas.unit)
    kilometres = f"{sum(stretch.metres for stretch in streets.closed) / 1000:,.1f} km"
    lines = [
        _Line(
            _label(name, track.facility.name, bool(streets.gap_note(track))),
            streets.spell(track.length),
            streets.spots[track.line],
        )
        for name, track in streets.closest.items()
    ]
    stops = (*streets.starts, *streets.facilities)
    gaps = {stop: np.array(stop.end) for stop in stops if stop.gap}
    work = [streets.middle(part) for way in streets.clearances for part in way.stretches]
    return [
        KeyEntry("Streets", "heading"),
        KeyEntry("Closed street", "line", CLOSED, kilometres),
        *_draw(canvas, plan, _Scene(stops, lines, gaps, work, streets.closest), ROUTE),
    ]


def _draw(canvas: Canvas, plan: Plan, scene: _Scene, colour: Colour) -> list[KeyEntry]:
    if not scene.places:
        return []
    key = [KeyEntry("Routes" if scene.lines else "Places", "heading")]
    if scene.lines:
        key += _draw_lines(canvas, scene.lines, colour, plan.stamp)
    key += _draw_gaps(canvas, scene.gaps)
    key += _draw_places(canvas, scene.places)
    key += _draw_work(canvas, [_at(canvas, spot) for spot in scene.work])
    _name_places(canvas, scene)
    return key


def _at(canvas: Canvas, spots: ArrayLike) -> Floats:
    return canvas.at_cells(np.subtract(spots, 0.5))


def _label(start: str, facility: str, has_gap: bool) -> str:
    return f"{start} to {facility}{', after a gap' * has_gap}"


def _draw_lines(
    canvas: Canvas, lines: Sequence[_Line], colour: Colour, stamp: Stamp
) -> list[KeyEntry]:
    paths = [_at(canvas, line.spots) for line in lines if len(line.spots) > 1]
    verdict = KeyEntry(stamp.headline, "note", MUTED if stamp.verdict == "good" else CLOSED)
    if stamp.verdict == "unread":
        for path in paths:
            canvas.line(path, MUTED, canvas.unit, dashed=True)
        return [verdict, KeyEntry("Not a route: the map was not read", "dashes", MUTED)]
    width = float(np.clip(canvas.cell / 4, 3, 5 * canvas.unit))
    for pen, extra in ((PAPER, 3 * canvas.unit), (colour, 0)):
        for path in paths:
            canvas.line(path, pen, width + extra)
    key = [KeyEntry(line.label, "line", colour, line.length) for line in lines[:MOST_KEYED]]
    if len(lines) > MOST_KEYED:
        key.append(KeyEntry(f"and {len(lines) - MOST_KEYED} more in briefing.html", "note"))
    return [verdict, *key]


def _draw_gaps(canvas: Canvas, ends: Mapping[Located, Floats]) -> list[KeyEntry]:
    for place, end in ends.items():
        gap = _at(canvas, np.array([end, place.spot]))
        canvas.line(gap, PAPER, 6 * canvas.unit)
        canvas.line(gap, INK, 2 * canvas.unit, dashed=True)
        canvas.disc(gap[0], 5 * canvas.unit, INK)
        canvas.disc(gap[0], 3 * canvas.unit, PAPER)
        canvas.reserve(gap[0], 5 * canvas.unit)
    return [KeyEntry("Gap to a moved place: not known to be passable", "dashes")] * bool(ends)


def _draw_work(canvas: Canvas, spots: Sequence[Floats]) -> list[KeyEntry]:
    """Crosses, and no line between them: a line would look like a route."""
    arm = max(0.34 * canvas.cell, 4 * canvas.unit)
    for spot in spots:
        canvas.reserve(spot, arm)
    for pen, width in ((PAPER, 6), (CLEAR, 2)):
        for spot in spots:
            for corner in (np.array([arm, arm]), np.array([arm, -arm])):
                canvas.line([spot - corner, spot + corner], pen, width * canvas.unit)
    return [KeyEntry("To clear for a way out: not passable", "cross", CLEAR)] * bool(spots)


def _draw_places(canvas: Canvas, places: Sequence[Located]) -> Iterator[KeyEntry]:
    radius = _radius(canvas)
    starts, facilities = _by_kind(places)
    for place in facilities:
        _square(canvas, _at(canvas, place.spot), radius + 1.5 * canvas.unit, PAPER)
        _square(canvas, _at(canvas, place.spot), radius, FACILITY)
    for place in starts:
        canvas.disc(_at(canvas, place.spot), radius + 1.5 * canvas.unit, PAPER)
        canvas.disc(_at(canvas, place.spot), radius, START)
    if starts:
        yield KeyEntry("Start", "disc", START, str(len(starts)))
    if facilities:
        yield KeyEntry("Facility", "square", FACILITY, str(len(facilities)))


def _name_places(canvas: Canvas, scene: _Scene) -> None:
    def name(place: Located) -> str:
        if place.kind == "start" and place.name not in scene.served:
            return f"{place.name} (no route)"
        return f"{place.name} (moved)" if place in scene.gaps else place.name

    clear = _radius(canvas) + 4 * canvas.unit
    groups = (places for places in _by_kind(scene.places) if len(places) <= MOST_LABELS)
    named = [(place, _at(canvas, place.spot)) for places in groups for place in places]
    for _, spot in named:
        canvas.reserve(spot, _radius(canvas))
    for place, spot in named:
        colour = START if place.kind == "start" else FACILITY
        canvas.label(name(place), spot, colour=colour, clear=clear)


def _by_kind(places: Sequence[Located]) -> list[list[Located]]:
    return [[place for place in places if place.kind == kind] for kind in ("start", "facility")]


def _radius(canvas: Canvas) -> float:
    return float(np.clip(0.42 * canvas.cell, 7 * canvas.unit, 14 * canvas.unit))


def _square(canvas: Canvas, centre: Floats, half: float, colour: Colour) -> None:
    corners = centre + half * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    cv2.fillConvexPoly(canvas.pixels, fixed_point(corners), colour, cv2.LINE_AA, SHIFT)
