"""Routes as the page needs them. Those of an unread map mean nothing, and are never sent."""

from typing import Any

import numpy as np

from imgmaze.core.arrays import Floats, Ints
from imgmaze.core.tracks import StreetTracks
from imgmaze.pipeline import Extraction
from imgmaze.review.work import Work


def routing_view(work: Work, result: Extraction) -> dict[str, Any]:
    report = result.routing.report()
    report.pop("streets", None)
    for route in report["routes"]:
        if not route["nearest"]:
            route["path"] = []
    if result.verdict == "unread":
        report |= {"routes": [], "ways_out": []}
    return report | {"pins": [vars(pin) | {"cell": pin.cell(result.grid)} for pin in work.pins]}


def closed_streets(result: Extraction) -> list[list[list[float]]] | None:
    """Lines in pixels, or None without a street file."""
    if (streets := result.routing.streets) is None:
        return None
    return [_pixels(streets.spots[part.line], result) for part in streets.closed]


def street_routes(result: Extraction) -> dict[str, Any] | None:
    """Each start's way to its nearest facility, or the streets that it would have to clear."""
    if (streets := result.routing.streets) is None:
        return None
    starts = () if result.verdict == "unread" else streets.starts
    return {
        "basis": streets.basis,
        "routes": [_street_route(start.name, streets, result) for start in starts],
    }


def _street_route(start: str, streets: StreetTracks, result: Extraction) -> dict[str, Any]:
    def line(points: Ints) -> list[list[float]]:
        return _pixels(streets.spots[points], result)

    track = streets.closest.get(start)
    clearances = [clearance for clearance in streets.clearances if clearance.start == start]
    stops = (track.start, track.facility) if track else ()
    return {
        "start": start,
        "facility": track and track.facility.name,
        "length": track and streets.spell(track.length),
        "note": streets.gap_note(track) if track else "",
        "line": line(track.line) if track else [],
        "gaps": [_pixels(np.array([s.spot, s.end]), result) for s in stops if s.gap],
        "toClear": [line(part.line) for way in clearances for part in way.stretches],
        "work": [job for way in clearances for job in way.work],
    }


def _pixels(spots: Floats, result: Extraction) -> list[list[float]]:
    return np.column_stack(result.grid.centres(*(spots - 0.5).T)).round(1).tolist()
