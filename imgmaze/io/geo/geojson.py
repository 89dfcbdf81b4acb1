"""Dots, closed cells and routes as GeoJSON (RFC 7946): WGS 84, longitude first."""

import io
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from imgmaze.core.arrays import Array, Floats, Mask
from imgmaze.core.briefs import Stamp
from imgmaze.core.dots import Dots
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid
from imgmaze.core.tracks import StreetTracks, Track, Tracks
from imgmaze.io.geo.antimeridian import cut_geometry

_DECIMALS = 8
"""About a millimetre, which is under half a pixel even in a drone's picture."""
MOST_CELLS_LISTED = 100_000
"""In all routes together. Past this they keep only their corners, which draws the same lines."""
_POINT = "[{},{}]"
_json = json.JSONEncoder(ensure_ascii=False).encode


def dots_geojson(
    georeference: Georeference, grid: Grid, dots: Dots, class_names: Sequence[str]
) -> bytes:
    """A Point for each dot. `class_names` begins with that of rank 1."""
    places = np.column_stack(georeference.to_lonlat(dots.x, dots.y))
    rows, cols = grid.cells_at(dots.x, dots.y)
    names = (None, *class_names)
    columns = (rows.tolist(), cols.tolist(), dots.rank.tolist(), dots.confidence.tolist())
    return _collection(
        _feature(
            "Point",
            place,
            {"class": names[rank], "row": row, "col": col, "confidence": round(confidence, 3)},
        )
        for place, row, col, rank, confidence in zip(_rounded(places), *columns, strict=True)
    )


def blocked_geojson(georeference: Georeference, grid: Grid, reasons: Mapping[str, Mask]) -> bytes:
    """A Polygon for each closed cell, with the first of `reasons` whose mask holds it."""
    why = np.select(list(reasons.values()), list(range(len(reasons))), -1)
    rows, cols = np.nonzero(why >= 0)
    xs, ys = grid.edges()
    # An outer ring runs counter-clockwise on the ground, so the other way in a mirrored image.
    a, b, _, d, e, _ = georeference.transform
    ring = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])[:: 1 if a * e < b * d else -1]
    lon, lat = georeference.to_lonlat(
        xs[cols[:, None] + ring[:, 1]], ys[rows[:, None] + ring[:, 0]]
    )
    rings = _rounded(np.stack([_unbroken(lon), lat], axis=-1))
    names = list(reasons)
    return _collection(
        _feature("Polygon", [corners], {"row": row, "col": col, "reason": names[why[row, col]]})
        for corners, row, col in zip(rings, rows.tolist(), cols.tolist(), strict=True)
    )


def routes_geojson(tracks: Tracks, stamp: Stamp) -> bytes:
    """A LineString for each route that exists. The gap to a moved start is no part of it."""
    points = tracks.spelled_points(_POINT, (t.line for t in tracks.tracks), unbroken=True)
    lean = not isinstance(tracks, StreetTracks) and (
        sum(len(track.line) for track in tracks.tracks) > MOST_CELLS_LISTED
    )
    trust = {"verdict": stamp.verdict, "map": stamp.map_name}
    caution = stamp.headline if stamp.verdict == "unread" else ""
    return _collection(
        _line(
            points[tracks.turns(track) if lean else track.line],
            _properties(tracks, track, caution) | trust,
        )
        for track in tracks.tracks
    )


def closed_streets_geojson(streets: StreetTracks, stamp: Stamp) -> bytes:
    """A LineString for each unbroken stretch of a street that damage closes."""
    points = streets.spelled_points(_POINT, (s.line for s in streets.closed), unbroken=True)
    return _collection(
        _line(
            points[line],
            {"name": way.name or None, "metres": round(metres, 1), "verdict": stamp.verdict},
        )
        for way, line, metres in streets.closed
    )


def _properties(tracks: Tracks, track: Track, caution: str) -> dict[str, Any]:
    given = {
        f"{stop.kind}_{axis}": degrees
        for stop in (track.start, track.facility)
        for axis, degrees in zip(("lon", "lat"), stop.lonlat or (), strict=True)
    }
    return {
        "start": track.start.name,
        "facility": track.facility.name,
        "metres": round(track.length, 1),
        "nearest": track.nearest,
        "start_moved": bool(track.start.gap),
        "facility_moved": bool(track.facility.gap),
        "note": f"{caution} {tracks.gap_note(track)}".strip(),
        **tracks.facts(track),
        **given,
    }


def _line(points: Array, properties: Mapping[str, Any]) -> str:
    if len(points) == 1:  # A line of one point is not valid.
        lon, lat = json.loads(points[0])
        return _feature("Point", [lon - 360 * round(lon / 360), lat], properties)
    return _feature("LineString", f"[{','.join(points.tolist())}]", properties)


def _unbroken(lon: Floats) -> Floats:
    """Count on past 180 degrees, so that the shape can be cut there."""
    return np.unwrap(lon, period=360)


def _rounded(degrees: Floats) -> list[Any]:
    return np.round(degrees, _DECIMALS).tolist()


def _feature(kind: str, coordinates: list[Any] | str, properties: Mapping[str, Any]) -> str:
    """`coordinates` may be JSON already, as routes share their points and spell each only once."""
    spelled = coordinates if isinstance(coordinates, str) else _json(coordinates)
    kind, spelled = cut_geometry(kind, spelled)
    geometry = f'{{"type": "{kind}", "coordinates": {spelled}}}'
    return f'{{"type": "Feature", "properties": {_json(properties)}, "geometry": {geometry}}}'


def _collection(features: Iterable[str]) -> bytes:
    buffer = io.BytesIO()
    buffer.write(b'{"type": "FeatureCollection", "features": [')
    for index, feature in enumerate(features):
        buffer.write(f"{',' * bool(index)}\n{feature}".encode(errors="replace"))
    buffer.write(b"\n]}\n")
    return buffer.getvalue()
