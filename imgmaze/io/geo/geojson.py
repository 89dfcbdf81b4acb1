"""Dots, closed cells and routes as GeoJSON (RFC 7946): WGS 84, longitude first."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from imgmaze.core.arrays import Floats, Mask
from imgmaze.core.dots import Dots
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid
from imgmaze.core.tracks import Track, cell_lonlat, gap_note, path_length

_DECIMALS = 8
"""About a millimetre, which is under half a pixel even in a drone's picture."""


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


def routes_geojson(georeference: Georeference, grid: Grid, tracks: Iterable[Track]) -> bytes:
    """A LineString for each route that exists. The gap to a moved start is no part of it."""
    return _collection(_route(georeference, grid, track) for track in tracks if len(track.path))


def _route(georeference: Georeference, grid: Grid, track: Track) -> dict[str, Any]:
    line = cell_lonlat(georeference, grid, track.path)
    line[:, 0] = _unbroken(line[:, 0])
    properties = {
        "start": track.start.name,
        "facility": track.facility.name,
        "moves": len(track.path) - 1,
        "metres": round(path_length(georeference, grid, track.path), 1),
        "nearest": bool(track.nearest),
        "start_moved": track.start_moved,
        "facility_moved": track.facility_moved,
        "note": gap_note(georeference, grid, track),
        **track.facts,
    }
    if len(line) == 1:  # A line of one point is not valid.
        return _feature("Point", _rounded(line[0]), properties)
    return _feature("LineString", _rounded(line), properties)


def _unbroken(lon: Floats) -> Floats:
    """Count on past 180 degrees, so that a viewer does not draw the line round the world."""
    return np.unwrap(lon, period=360)


def _rounded(degrees: Floats) -> list[Any]:
    return np.round(degrees, _DECIMALS).tolist()


def _feature(kind: str, coordinates: list[Any], properties: Mapping[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _collection(features: Iterable[dict[str, Any]]) -> bytes:
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'.encode(errors="replace")
