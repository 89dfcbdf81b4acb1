"""Cut GeoJSON at the 180th meridian, as RFC 7946 asks, so that no line runs round the world."""

import json
import re
from itertools import pairwise
from typing import TypeAlias

Line: TypeAlias = list[list[float]]

_PAST_THE_MERIDIAN = re.compile(r"\[-?(1[89]|[23]\d)\d\b")
_DECIMALS = 8


def cut_geometry(kind: str, coordinates: str) -> tuple[str, str]:
    """A geometry's type and its coordinates as JSON, from longitudes that count on past 180.

    A Polygon must be convex, with no holes, as a cell is.
    """
    if kind not in ("LineString", "Polygon") or not _PAST_THE_MERIDIAN.search(coordinates):
        return kind, coordinates
    if kind == "LineString":
        parts: list[Line] | list[list[Line]] = _pieces(json.loads(coordinates))
    else:
        parts = [[ring] for ring in _halves(json.loads(coordinates)[0])]
    return (f"Multi{kind}", json.dumps(parts)) if parts[1:] else (kind, json.dumps(parts[0]))


def _pieces(line: Line) -> list[Line]:
    """The stretches between crossings, each with longitudes from -180 to 180."""
    points = line[:1]
    for (west, south), (east, north) in pairwise(line):
        for meridian in (-180, 180):
            if (west - meridian) * (east - meridian) < 0:
                points.append(
                    [meridian, south + (north - south) * (meridian - west) / (east - west)]
                )
        points.append([east, north])
    pieces: list[Line] = []
    last = None
    for step in pairwise(points):
        turns = round((step[0][0] + step[1][0]) / 2 / 360)
        start, end = ([round(v, _DECIMALS) for v in (lon - 360 * turns, lat)] for lon, lat in step)
        if turns != last:
            pieces.append([start])
        pieces[-1].append(end)
        last = turns
    return pieces


def _halves(ring: Line) -> list[Line]:
    pieces = _pieces(ring)
    if len(pieces) == 3:  # The ring began partway along one half.
        pieces = [pieces[2] + pieces[0][1:], pieces[1]]
    # An edge that lies along the meridian has no area of its own.
    halves = [piece for piece in pieces if any(abs(lon) != 180 for lon, _ in piece)]
    return [half if half[0] == half[-1] else [*half, half[0]] for half in halves] or [ring]
