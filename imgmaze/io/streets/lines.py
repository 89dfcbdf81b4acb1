"""Lines in GeoJSON, a GeoPackage or a shapefile."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import WGS84, reproject
from imgmaze.core.streets import Travel
from imgmaze.io.streets.found import Box, Found
from imgmaze.io.streets.tags import KEYS, way_of

_STREET_LAYER = re.compile(r"(?<!rail)road|street|highway|^lines$", re.IGNORECASE)
_OTHER_TAGS = "other_tags"
"""Where GDAL puts the tags that have no column, as "key"=>"value"."""
_PAIR = re.compile(r'"([^"]*)"=>"((?:[^"\\]|\\.)*)"')
_SHAPEFILE_NAMES = {key[:10]: key for key in KEYS}
"""A shapefile cuts its columns' names to ten letters."""


def read_lines(path: Path, box: Box, travel: Travel) -> Found:
    """Raises RuntimeError for a damaged file."""
    import pyogrio
    import shapely

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # GDAL's remarks on ids and measures bear on no line.
        layer = _layer(path, pyogrio.list_layers(path))
        about = pyogrio.read_info(path, layer, force_total_bounds=True)
        crs, bounds = _crs(path, about), about["total_bounds"]
        columns = [name for name in about["fields"] if _key(name) in (*KEYS, _OTHER_TAGS)]
        meta, _, shapes, values = pyogrio.raw.read(
            path, layer=layer, columns=columns, force_2d=True, bbox=_box_in(crs, box)
        )
    parts, features = shapely.get_parts(
        shapely.from_wkb(shapes, on_invalid="ignore"), return_index=True
    )
    is_line = shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING
    vertices, lines = shapely.get_coordinates(parts[is_line], return_index=True)
    ways = [way_of(tags, travel) for tags in _tags(meta["fields"], values, len(shapes))]
    elsewhere = None
    if bounds and not len(shapes):
        lon, lat = reproject(crs, WGS84, np.mean(bounds[::2]), np.mean(bounds[1::2]))
        elsewhere = float(lon), float(lat)
    return Found(
        np.column_stack(reproject(crs, WGS84, *vertices.T)),
        vertices @ np.array([1, 1j]),
        lines,
        [ways[feature] for feature in features[is_line]],
        elsewhere,
    )


def _layer(path: Path, layers: Any) -> str:
    """The one layer of lines or, beside rivers and railways, the one named for streets."""
    lines = [name for name, kind in layers if re.search("Line|Unknown|Collection", kind or "")]
    named = [name for name in lines if _STREET_LAYER.search(name)]
    if len(choice := lines if len(lines) < 2 else named) == 1:
        return choice[0]
    if not lines:
        raise ImgmazeError(f"{path} holds no lines: give --roads a file of streets as lines.")
    raise ImgmazeError(
        f"{path} has several layers of lines ({', '.join(lines[:6])}): "
        "save the streets as a file of their own."
    )


def _crs(path: Path, about: dict[str, Any]) -> str:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS(about["crs"] or WGS84)
    except CRSError:
        crs = None
    beyond_degrees = np.abs(about["total_bounds"] or 0).max() > 360
    if crs is None or not (crs.is_projected or (crs.is_geographic and not beyond_degrees)):
        raise ImgmazeError(
            f"{path} is not in degrees, and names no coordinate system that fits it: "
            "keep a shapefile's .prj beside it, or save the lines in WGS 84."
        )
    return about["crs"] or WGS84


def _box_in(crs: str, box: Box) -> tuple[float, ...] | None:
    """None where the file's own coordinates cannot show the map, so that nothing is lost."""
    lons, lats = np.linspace(box[:2], box[2:], 9).T
    corners = np.reshape(reproject(WGS84, crs, *np.meshgrid(lons, lats)), (2, -1))
    if not np.isfinite(corners).all() or box.east - box.west > 180:
        return None
    return (*corners.min(axis=1).tolist(), *corners.max(axis=1).tolist())


def _key(column: str) -> str:
    return _SHAPEFILE_NAMES.get(column.lower(), column.lower())


def _tags(columns: Any, values: Any, features: int) -> Iterator[dict[str, str]]:
    keys, lists = list(map(_key, columns)), [column.tolist() for column in values]
    for row in zip(*lists, strict=True) if keys else [()] * features:
        # An empty cell is None, or NaN in a column of numbers.
        tags = {
            key: f"{value:g}" if isinstance(value, float) else str(value)
            for key, value in zip(keys, row, strict=True)
            if value is not None and value == value
        }
        yield dict(_PAIR.findall(tags.pop(_OTHER_TAGS, ""))) | tags
