"""Starts and facilities from GeoJSON."""

import json
import re
import unicodedata
from typing import Any

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.places import Kind, Point
from imgmaze.io.geo.coordinates import UnreadableError, check_degrees
from imgmaze.io.tables.point_fields import MAX_POINTS, fields_of, kind_of, too_many
from imgmaze.io.tables.workbooks import quoted

_WGS84 = re.compile(r"CRS:?84$|EPSG\W[\d.:/]*\b(4326|4979)$", re.IGNORECASE)


def geojson_points(text: str, name: str, kind: Kind | None) -> list[Point]:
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
    if len(features) > MAX_POINTS:
        raise too_many(name)
    # The standard has dropped `crs`, but QGIS and GDAL still write it for a projected layer.
    crs = _member(_member(document.get("crs"), "properties"), "name")
    if document.get("crs") and not _WGS84.search(str(crs)):
        raise ImgmazeError(
            f"{name} is in the coordinate system {str(crs)[-40:]!r}; export it in EPSG:4326."
        )
    return [
        _point(feature, f"Feature {n} of {name}", kind) for n, feature in enumerate(features, 1)
    ]


def _member(value: Any, key: str) -> Any:
    return value.get(key) if isinstance(value, dict) else None


def _point(feature: Any, subject: str, kind: Kind | None) -> Point:
    properties = _member(feature, "properties")
    stated = _property(properties, "kind")
    kind = kind or kind_of(stated)
    if kind is None:
        raise ImgmazeError(
            f"{subject} has {f'the kind {quoted(stated)}' if stated else 'no kind'}; "
            "give it a kind property of start or facility."
        )
    position = _position(_member(feature, "geometry"), subject)
    return Point(_property(properties, "name"), kind, position, "lonlat")


def _property(properties: Any, field: str) -> str:
    given = properties.items() if isinstance(properties, dict) else ()
    filled = {key: value for key, value in given if value not in (None, "")}
    places = fields_of(filled).get(field)
    text = str(list(filled.values())[places[0]]) if places else ""
    # JSON can spell half a surrogate pair, which no output could encode.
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
