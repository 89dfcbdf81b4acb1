"""A plan laid out as tables for people to read, whether in a terminal or a notebook."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from imgmaze.core.verdict import worst_reasons
from imgmaze.core.wording import counted
from imgmaze.maze.plan import Plan, Route, spell
from imgmaze.maze.survey import UNSURVEYED

MOST_ROWS = 40
MOST_FACILITIES = 12
"""Past these a table no longer fits a screen, and the files are the place to look."""
WIDEST_HEADER = 72
"""Characters of facilities' names. Beyond it they are numbered, so that lines do not wrap."""
MOST_NEAREST = 8
"""Starts in a summary, which shares one screen with the verdict and the legend."""
MOST_AREAS = 5
MOST_WORK = 8
MOVED = "*"
GAP = "has a gap"


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    align: str = "<"
    """A "<" or ">" for each column. Those past its end are set right."""
    notes: tuple[str, ...] = ()


def verdict_table(plan: Plan) -> Table:
    """The verdict as a title, with its reasons and their cures as notes."""
    notes = [
        line
        for reason in worst_reasons(plan.reasons)
        for line in (f"- {reason.text}", *[f"    {reason.cure}"] * bool(reason.cure))
    ]
    return Table(plan.stamp.headline, [], [], notes=tuple(notes))


def nearest_table(plan: Plan) -> Table | None:
    """Each start's nearest facility, in a few lines. Those with no route come first."""
    if not plan.starts:
        return None
    if streets := plan.streets:
        found = {
            name: [
                track.facility.name,
                streets.spell(track.length),
                GAP * bool(streets.gap_note(track)),
            ]
            for name, track in streets.closest.items()
        }
    else:
        found = {
            name: [route.facility, _distance(route), GAP * bool(route.note)]
            for name, route in plan.closest.items()
        }
    rows = [[name, "none", "-", "no route"] for name in plan.stranded]
    rows += ([name, *entries] for name, entries in found.items())
    rest, file = len(rows) - MOST_NEAREST, "street_routes.csv" if streets else "routes.csv"
    columns = 4 if any(row[3] for row in rows[:MOST_NEAREST]) else 3
    return Table(
        f"{plan.stamp.mark}Nearest facility" + (f" {streets.basis}" if streets else ""),
        ["start", "facility", "distance", "note"][:columns],
        [row[:columns] for row in rows[:MOST_NEAREST]],
        "<<><"[:columns],
        (f"And {counted(rest, 'more start')} in {file}.",) * (rest > 0),
    )


def _distance(route: Route) -> str:
    return counted(route.moves or 0, "move") if route.metres is None else f"{route.metres:,.0f} m"


def plan_tables(plan: Plan, *, times: bool = True) -> Iterator[Table]:
    """Those of the full tables that have anything to say. `times` is for the solver's."""
    if plan.routes:
        yield _moves(plan)
    if plan.routes and times:
        yield _by_pair(plan, "Time taken (ms)", lambda route: f"{route.seconds * 1000:.2f}")
    if plan.completion == "paper" and plan.closest:
        yield _by_pair(plan, "Detour: moves added by invented walls", lambda r: _figure(r.detour))
    if plan.closest:
        yield _closest(plan)
    if plan.ways_out:
        yield _ways_out(plan)
    if plan.cut_off:
        yield _cut_off(plan)


def _moves(plan: Plan) -> Table:
    table = _by_pair(plan, "Moves from each start to each facility", _marked_moves)
    closest = plan.closest
    for start, row in zip(plan.starts, table.rows, strict=False):
        row.append(closest[start.name].facility if start.name in closest else "none")
    notes = [f"{MOVED} {site.note}" for site in (*plan.starts, *plan.facilities) if site.moved]
    if any(route.moves is None for route in plan.routes):
        notes.insert(0, "A dash means that there is no way.")
    if len(plan.starts) > MOST_ROWS or len(plan.facilities) > MOST_FACILITIES:
        starts, facilities = len(plan.starts), len(plan.facilities)
        notes.insert(0, f"This is part of the {starts} by {facilities} table in routes.csv.")
    numbered = [f"{heading} {name}" for heading, name in _columns(plan).items() if heading != name]
    notes[:0] = (", ".join(numbered[first : first + 3]) for first in range(0, len(numbered), 3))
    return table._replace(
        header=[*table.header, "facility"],
        align="<" + ">" * (len(table.header) - 1) + "<",
        notes=tuple(notes[:MOST_ROWS]),
    )


def _by_pair(plan: Plan, title: str, entry: Callable[[Route], str]) -> Table:
    closest = plan.closest
    rows = [
        [name, *map(entry, row[:MOST_FACILITIES]), entry(closest[name]) if name in closest else "-"]
        for name, row in list(plan.table.items())[:MOST_ROWS]
    ]
    return Table(title, ["start", *_columns(plan), "closest"], rows)


def _columns(plan: Plan) -> dict[str, str]:
    """Each facility's name, by the heading of its column."""
    names = [site.name for site in plan.facilities[:MOST_FACILITIES]]
    if len("  ".join(names)) <= WIDEST_HEADER:
        return {name: name for name in names}
    return {f"#{number}": name for number, name in enumerate(names, 1)}


def _closest(plan: Plan) -> Table:
    routes = list(plan.closest.values())[:MOST_ROWS]
    kinds = [
        name
        for name in routes[0].cells or ()
        if name not in plan.survey.blocking or any((route.cells or {})[name] for route in routes)
    ]
    measured = routes[0].metres is not None
    rows = [
        [
            route.start,
            route.facility,
            _marked_moves(route),
            _figure(route.turns),
            *([f"{route.metres or 0:,.0f}"] if measured else []),
            *(str((route.cells or {})[name]) for name in kinds),
        ]
        for route in routes
    ]
    header = ["start", "facility", "moves", "turns", *(["metres"] if measured else []), *kinds]
    unsurveyed = any((route.cells or {}).get(UNSURVEYED) for route in routes)
    notes = ("Unsurveyed cells have no dot: they are not known to be safe.",) * unsurveyed
    if any(route.note for route in routes):
        notes += (f"{MOVED} An end was moved, and the gap is not counted.",)
    title = "Closest routes, with their cells by class" if kinds else "Closest routes"
    return Table(title, header, rows, "<<", notes)


def _ways_out(plan: Plan) -> Table:
    rows = []
    for way in plan.ways_out[:MOST_ROWS]:
        rest = len(way.work) - MOST_WORK
        work = "; ".join(way.work[:MOST_WORK]) + (f"; {rest} more" if rest > 0 else "")
        rows.append([way.start, way.facility, str(way.moves_once_cleared), work])
    header = ["start", "facility", "moves then", "to clear"]
    return Table("Ways out: not passable until cleared", header, rows, "<<><")


def _cut_off(plan: Plan) -> Table:
    shown = plan.urgent_areas[:MOST_AREAS]
    rows = [
        [
            str(area.number),
            f"{spell(area.bounds[0])} to {spell(area.bounds[1])}",
            f"{area.cells:,}",
            *([] if area.dots is None else [spell_counts(area.dots)]),
        ]
        for area in shown
    ]
    areas, cells = int(plan.cut_off_map.max()), int((plan.cut_off_map > 0).sum())
    title = f"Cut off from every facility: {counted(cells, 'cell')} in {counted(areas, 'area')}"
    header = ["area", "within", "cells"]
    if plan.dots_cut_off is not None:
        title += f", holding {counted(sum(plan.dots_cut_off.values()), 'dot')}"
        header.append("dots")
    notes = ("cut_off.csv lists more.",) * (0 < len(shown) < areas)
    return Table(title, header, rows, "<<><", notes)


def spell_counts(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counts.items() if count) or "none"


def _marked_moves(route: Route) -> str:
    return (MOVED if route.note and route.moves is not None else "") + _figure(route.moves)


def _figure(value: int | None) -> str:
    return "-" if value is None else str(value)
