"""The briefing's sheets: an overview, and one for each start."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.resources import files
from itertools import compress
from typing import Any

import numpy as np

from imgmaze.core.briefs import Brief, Briefing, Leg
from imgmaze.core.tracks import Stop, Track
from imgmaze.core.verdict import worst_reasons
from imgmaze.core.wording import counted
from imgmaze.maze.plan import Plan, spell
from imgmaze.render.briefing.maps import WIDTH, MapView, shared_ground, symbol
from imgmaze.render.mazes import Ground

MOST_LABELS = 25
"""Of starts, or of facilities. More names than this would bury the map."""
MOST_NEIGHBOURS = 6
"""Facilities named on a start's sheet. Of more, only its nearest two are."""
MOST_WORK = 12
ONE_COLUMN = 12
"""Legs. More are set in two columns, so that most routes keep to one sheet."""
TWO_COLUMNS = 40
"""Legs. More go on to a second sheet anyway, where two columns would be read out of order."""
MAP_HEIGHTS = 300, 540
"""The least and the most. Between them, a sheet's map takes the room that its text leaves."""
ROOM, LINE, ROW, LETTERS_A_LINE = 880, 19, 24, 85
"""The map's units that it shares with the text, and those of a line of text and a table's row."""
OVERVIEW_HEIGHTS = 300, 640
_KEY = {
    "start": "start",
    "facility": "facility",
    "route": "route",
    "second": "second best",
    "gap": "gap",
    "crossing": "water crossing",
    "work": "to clear",
    "closed": "closed street",
    "blocked": "blocked",
    "wall": "wall",
    "water": "water or inaccessible",
}
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def briefing_html(plan: Plan, briefing: Briefing, ground: Ground) -> str:
    """An unread map gets the overview alone, with no route on it."""
    writer = _Writer(plan, briefing)
    sheets = [writer.overview()]
    if plan.verdict != "unread":
        sheets += (writer.sheet(number, brief) for number, brief in enumerate(briefing.briefs, 1))
    style = files(__package__).joinpath("briefing.css").read_text(encoding="utf-8")
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(plan.stamp.mark)}Route briefing</title><style>\n{style}</style>",
            f"</head><body>{shared_ground(plan, ground)}",
            *sheets,
            "</body></html>\n",
        ]
    )


class _Writer:
    def __init__(self, plan: Plan, briefing: Briefing) -> None:
        self.plan, self.briefing, self.tracks = plan, briefing, briefing.tracks
        walls = plan.obstacles.walls
        present = {
            "closed": bool(plan.streets and plan.streets.closed),
            "blocked": plan.obstacles.rubble.any(),
            "wall": walls.across.any() or walls.down.any(),
            "water": plan.water.any(),
        }
        self.ground_key = {kind for kind, is_present in present.items() if is_present}
        self.facility_spots = np.array([stop.spot for stop in self.tracks.facilities])
        self.preamble = self._source() + self._verdict()

    def overview(self) -> str:
        tracks, unread = self.tracks, self.plan.verdict == "unread"
        corners = [(0, 0), self.plan.maze.observed.shape]
        down, across = np.multiply(corners[1], self.plan.survey.cell_size)
        height = int(np.clip(WIDTH * down / across, *OVERVIEW_HEIGHTS))
        view = MapView(self.plan, self.briefing, corners, height, margin=0)
        key = self._draw(view, [] if unread else tracks.closest.values(), tracks.starts)
        self._name(view, tracks.starts, tracks.facilities)
        if unread:
            body = '<p class="caution">No route is given, as it would ignore all the damage.</p>'
        else:
            header = ["Sheet", "Start", "Nearest facility", "Distance", "Second best", "Note"]
            rows = (self._summary(*pair) for pair in enumerate(self.briefing.briefs, 1))
            body = _table(header, ["figure", "", "", "figure", "", "remark"], rows)
        title = f"{counted(len(tracks.starts), 'start')}, {len(tracks.facilities):,} "
        title += "facility" if len(tracks.facilities) == 1 else "facilities"
        return (
            f"<section><h1>Route briefing <small>{title}</small></h1>{self.preamble}"
            f"{view.svg('The whole map')}{self._key(key)}{body}</section>"
        )

    def sheet(self, number: int, brief: Brief) -> str:
        start, track = brief.start, brief.track
        title = f"{number}. {_name(start)}: no route"
        if track:
            length = self.tracks.spell(track.length)
            title = f"{number}. {_name(start)} to {_name(track.facility)} <small>{length}</small>"
        facts = dict(self._facts(brief))
        terms = "".join(f"<dt>{term}</dt><dd>{text}</dd>" for term, text in facts.items())
        picture = self._map(brief, self._map_height(brief, facts.values()))
        return (
            f'<section id="sheet-{number}"><h2>{title}</h2>{self.preamble}{picture}'
            f"<dl>{terms}</dl>{self._legs(brief)}</section>"
        )

    def _source(self) -> str:
        parts = [f"Map: {self.plan.stamp.map_name or 'not named'}.", f"Routes {self.tracks.basis}."]
        if self.plan.streets:
            parts.append(f"Streets: {self.plan.streets.source}.")
        if self.briefing.compass is None:
            parts.append("The map is not placed, so north and metres are not known.")
        return f'<p class="source">{escape(" ".join(parts))}</p>'

    def _verdict(self) -> str:
        reasons = "".join(f"<li>{escape(r.text)}</li>" for r in worst_reasons(self.plan.reasons))
        return (
            f'<div class="verdict {self.plan.verdict}"><b>{escape(self.plan.stamp.headline)}</b>'
            f"{f'<ul>{reasons}</ul>' * bool(reasons)}</div>"
        )

    def _summary(self, number: int, brief: Brief) -> list[str]:
        track, second = brief.track, brief.second
        link = [str(number), f'<a href="#sheet-{number}">{_name(brief.start)}</a>']
        if track is None:
            return [*link, "none", "", "", "no route"]
        notes = ["gap"] * bool(self.tracks.gap_note(track)) + ["water"] * bool(brief.crossings)
        length = self.tracks.spell(track.length)
        return [*link, _name(track.facility), length, self._second(second), ", ".join(notes)]

    def _second(self, track: Track | None) -> str:
        if track is None:
            return "none"
        gap = self.tracks.spell(track.facility.gap)
        short = f", ending {gap} short" * bool(track.facility.gap)
        return f"{_name(track.facility)}, {self.tracks.spell(track.length)}{short}"

    def _facts(self, brief: Brief) -> Iterator[tuple[str, str]]:
        track = brief.track
        yield "From", f"{_name(brief.start)}, at {_position(brief.start)}"
        if track is None:
            off_map = self.plan.survey.is_off_map(brief.start.cell)
            why = "It lies off the map." if off_map else "There is no open way to any facility."
            yield "No route", _caution(why)
        else:
            yield "To", f"{_name(track.facility)}, at {_position(track.facility)}"
            yield "Second best", self._second(brief.second)
            yield "Unsurveyed", _unsurveyed(brief.unsurveyed)
            note = self.tracks.gap_note(track)
            if track.start.gap:
                note += f" Set out from {self._point(track.line[0])}."
            yield "Gap", _caution(note) if note else "None."
            yield "Water", self._water(len(brief.crossings))
        if words := list(brief.to_clear):
            rest = [f"{len(words) - MOST_WORK} more"] * (len(words) > MOST_WORK)
            work = "; ".join(words[:MOST_WORK] + rest)
            yield "To clear", escape(f"To open a way from the start itself: {work}.")

    def _water(self, crossings: int) -> str:
        if not crossings:
            if self.plan.survey.water is None:
                return "Not known: only the matrix was given."
            return "No crossing was found. Look along the route, as water may have been missed."
        times = "once" if crossings == 1 else f"{crossings} times"
        return _caution(f"The route crosses water {times}. Check each crossing before you use it.")

    def _point(self, point: int) -> str:
        if self.tracks.lonlat is None:
            return spell(tuple(self.tracks.spots[point].astype(int)))
        return "{1:.5f}, {0:.5f}".format(*self.tracks.lonlat[point])

    def _map_height(self, brief: Brief, facts: Iterable[str]) -> int:
        texts = [*facts, *(reason.text for reason in worst_reasons(self.plan.reasons))]
        rows = len(brief.legs)
        if rows > TWO_COLUMNS:
            return MAP_HEIGHTS[1]
        lines = sum(len(text) // LETTERS_A_LINE + 1 for text in texts)
        room = ROOM - LINE * lines - ROW * (rows if rows <= ONE_COLUMN else (rows + 1) // 2)
        return int(np.clip(room, *MAP_HEIGHTS))

    def _map(self, brief: Brief, height: int) -> str:
        tracks, track = self.tracks, brief.track
        spots: list[Any] = [brief.start.spot, *brief.work_spots]
        if track:
            spots[1:] = [track.facility.spot, *tracks.spots[tracks.turns(track)]]
        view = MapView(self.plan, self.briefing, spots, height)
        key = {"crossing"} if brief.crossings else set()
        if brief.second:
            view.lines("second", [tracks.spots[tracks.turns(brief.second)]], cased=False)
            key.add("second")
        for spot in compress(brief.work_spots, view.shows(brief.work_spots)):
            view.mark("work", spot)
            key.add("work")
        key |= self._draw(view, [track] if track else [], [brief.start])
        for number, leg in enumerate(brief.legs, 1):
            view.number(number, tracks.spots[leg.begins])
        for spot in brief.crossings:
            view.mark("crossing", spot)
        shown = self._facilities_in(view)
        chosen = [way.facility for way in (track, brief.second) if way and way.facility in shown]
        self._name(view, [brief.start], shown if len(shown) <= MOST_NEIGHBOURS else chosen)
        return view.svg(f"The route from {brief.start.name}") + self._key(key)

    def _draw(self, view: MapView, routes: Iterable[Track], starts: Sequence[Stop]) -> set[str]:
        """Draw routes, their gaps and the places, and return the kinds of thing drawn."""
        tracks, routes = self.tracks, list(routes)
        view.lines("route", (tracks.spots[tracks.turns(track)] for track in routes))
        ends = dict.fromkeys(stop for track in routes for stop in (track.start, track.facility))
        moved = [stop for stop in ends if stop.gap]
        view.lines("gap", ([stop.spot, stop.end] for stop in moved))
        for stop in (*self._facilities_in(view), *starts):
            view.mark(stop.kind, stop.spot)
        return {"start", "facility", *["route"] * bool(routes), *["gap"] * bool(moved)}

    def _facilities_in(self, view: MapView) -> list[Stop]:
        return list(compress(self.tracks.facilities, view.shows(self.facility_spots)))

    def _name(self, view: MapView, *groups: Sequence[Stop]) -> None:
        for stops in groups:
            for stop in stops if len(stops) <= MOST_LABELS else ():
                view.label(stop.name, stop.spot)

    def _key(self, drawn: set[str]) -> str:
        entries = (
            f'<span><svg viewBox="0 0 36 22">{symbol(kind, 18, 11)}</svg>{words}</span>'
            for kind, words in _KEY.items()
            if kind in drawn | self.ground_key
        )
        return f'<p class="key">{"".join(entries)}</p>'

    def _legs(self, brief: Brief) -> str:
        legs = brief.legs
        if not legs:
            return "<p>There is no way to travel: the route ends where it begins.</p>" * bool(
                brief.track
            )
        halves = ONE_COLUMN < len(legs) <= TWO_COLUMNS
        placed = self.tracks.lonlat is not None
        columns = {"Leg": "figure", "Turn": "tight", "Head" if placed else "Towards map's": "tight"}
        columns |= {"Go": "figure", **({"Along": ""} if self.plan.streets else {})}
        if not (self.plan.streets and halves):
            columns["To lat, lon" if placed else "To row,col"] = "tight"
        rows = [self._leg(number, leg, halves) for number, leg in enumerate(legs, 1)]
        cut = (len(rows) + 1) // 2 if halves else len(rows)
        caption = _name(brief.start) if len(legs) > TWO_COLUMNS else ""
        tables = (
            _table(list(columns), list(columns.values()), part, caption)
            for part in (rows[:cut], rows[cut:])
            if part
        )
        return f'<div class="legs{" halves" * halves}">{"".join(tables)}</div>'

    def _leg(self, number: int, leg: Leg, narrow: bool) -> list[str]:
        """In a narrow table, a street's name stands for the coordinates."""
        where = [self._point(leg.ends)]
        if leg.way:
            street = f"<bdi>{escape(leg.way.label)}</bdi>"
            where = [street if leg.way.name else f"to {where[0]}"] if narrow else [street, *where]
        if leg.remark:
            where[0] += f' <span class="remark">{leg.remark}</span>'
        length = self.tracks.spell(leg.length)
        return [str(number), leg.turn or "set out", leg.heading, length, *where]


def _table(
    header: Sequence[str], classes: Sequence[str], rows: Iterable[Sequence[str]], caption: str = ""
) -> str:
    """The cells are HTML already. The caption heads each sheet that the table runs onto."""

    def row(tag: str, cells: Sequence[str]) -> str:
        pairs = zip(classes, cells, strict=True)
        return (
            f"<tr>{''.join(f'<{tag} class={kind!r}>{cell}</{tag}>' for kind, cell in pairs)}</tr>"
        )

    above = f'<tr><th colspan="{len(header)}">From {caption}</th></tr>' * bool(caption)
    body = "\n".join(row("td", cells) for cells in rows)
    return f"<table><thead>{above}{row('th', header)}</thead><tbody>{body}</tbody></table>"


def _name(stop: Stop) -> str:
    """Isolated, so that a name in Arabic does not turn the words around it."""
    kind = f"{stop.kind} " * stop.name.isdigit()  # A bare number would be read as a distance.
    return f"{kind}<bdi>{escape(stop.name)}</bdi>"


def _caution(text: str) -> str:
    return f'<span class="caution">{escape(text)}</span>'


def _position(stop: Stop) -> str:
    if stop.lonlat is None:
        return f"row {stop.cell[0]}, column {stop.cell[1]}"
    lon, lat = (np.format_float_positional(degrees, 8, trim="0") for degrees in stop.lonlat)
    return f"{lat}, {lon}"


def _unsurveyed(share: float | None) -> str:
    if share is None:
        return "Not known: only the matrix was given."
    if not share:
        return "None of the way."
    return (
        f"{max(share, 0.01):.0%} of the way has no symbol on the map, and is not known to be safe."
    )
