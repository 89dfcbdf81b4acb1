"""Starts and facilities from GeoJSON."""

import json
import re
import unicodedata
from contextlib import suppress
from typing import Any

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.places import Kind, Point
from imgmaze.io.tables.coordinates import UnreadableError, check_degrees
from imgmaze.io.tables.point_fields import (
    contradicts,
    fields_of,
    kind_of,
    most_points,
    some_of,
    too_many,
)
from imgmaze.io.tables.workbooks import quoted
from imgmaze.io.text import Warn

_WGS84 = re.compile(r"CRS:?84$|EPSG\W[\d.:/]*\b(4326|4979)$", re.IGNORECASE)


def geojson_points(text: str, name: str, kind: Kind | None, warn: Warn) -> list[Point]:
    """The features of a collection, or a lone one: points with a `kind` and perhaps a `name`."""
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise ImgmazeError(
            f"{name} is not valid JSON at line {error.lineno}, column {error.colno}; "
            "export it again."
        ) from None
    except (ValueError, RecursionError):
        raise ImgmazeError(f"{name} is not valid GeoJSON; export it again.") from None
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list):
        raise ImgmazeError(f"{name} has no GeoJSON features; give a FeatureCollection of points.")
    if len(features) > most_points(kind):
        raise too_many(name, kind)
    # The standard has dropped `crs`, but QGIS and GDAL still write it for a projected layer.
    crs = _member(_member(document.get("crs"), "properties"), "name")
    if document.get("crs") and not _WGS84.search(str(crs)):
        raise ImgmazeError(
            f"{name} is in the coordinate system {str(crs)[-40:]!r}; export it in EPSG:4326."
        )
    numbered = dict(enumerate(features, 1))
    nowhere = [n for n, feature in numbered.items() if kind and not _member(feature, "geometry")]
    if nowhere:
        listed = some_of([f"feature {number}" for number in nowhere])
        warn(f"{name} has places with no position, which were left out: {listed}.")
    for number in nowhere:
        del numbered[number]
    return [_point(feature, f"Feature {n} of {name}", kind) for n, feature in numbered.items()]


def _member(value: Any, key: str) -> Any:
    return value.get(key) if isinstance(value, dict) else None


def _point(feature: Any, subject: str, kind: Kind | None) -> Point:
    properties = _member(feature, "properties")
    stated = _property(properties, "kind")
    if kind and contradicts(stated, kind):
        raise ImgmazeError(f"{subject} has the kind {quoted(stated)}; give this file as --points.")
    geometry = _member(feature, "geometry")
    if kind:
        geometry = _middle_of_building(geometry)
    kind = kind or kind_of(stated)
    if kind is None:
        raise ImgmazeError(
            f"{subject} has {f'the kind {quoted(stated)}' if stated else 'no kind'}; "
            "give it a kind property of start or facility."
        )
    position = _position(geometry, subject)
    return Point(_property(properties, "name"), kind, position, "lonlat")


def _middle_of_building(geometry: Any) -> Any:
    """Lists from OpenStreetMap give many hospitals as outlines."""
    match _member(geometry, "type"), _member(geometry, "coordinates"):
        case ("Polygon", [ring, *_]) | ("MultiPolygon", [[ring, *_], *_]):
            with suppress(TypeError, ValueError):
                middle = [(min(axis) + max(axis)) / 2 for axis in zip(*ring, strict=False)]
                return {"type": "Point", "coordinates": middle}
    return geometry


def _property(properties: Any, field: str) -> str:
    given = properties.items() if isinstance(properties, dict) else ()
    filled = {key: value for key, value in given if value not in (None, "")}
    places = fields_of(filled).get(field)
    text = str(list(filled.values())[places[0]]) if places else ""
    # JSON can spell control codes and half a surrogate pair, which no output could hold.
    text = re.sub("[\0-\x1f]", " ", text)
    return unicodedata.normalize("NFC", " ".join(text.encode(errors="replace").decode().split()))


def _position(geometry: Any, subject: str) -> tuple[float, float]:
    match _member(geometry, "type"), _member(geometry, "coordinates"):
        case ("Point", [int() | float() as lon, int() | float() as lat, *_]) | (
            "MultiPoint",
            [[int() | float() as lon, int() | float() as lat, *_]],
        ):
            try:
                return float(check_degrees(lon, "lon")), float(check_degrees(lat, "lat"))
            except UnreadableError as error:
                raise ImgmazeError(f"{subject} lies at {lon}, {lat}; {error}.") from None
    raise ImgmazeError(f"{subject} is not a single point; give it a Point of two numbers.")
