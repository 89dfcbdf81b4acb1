"""The position inside a GeoPDF: ISO 32000's viewports, or the older OGC dictionary."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.core.control_points import ControlPoints
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import INSTALL_GEO, has_geo_extra, reproject
from imgmaze.io.geo.crs import parse_crs
from imgmaze.io.images.loading import pdf_geometry
from imgmaze.io.images.pdf_entries import page_entries

_UNIT_SQUARE = (0, 0, 0, 1, 1, 1, 1, 0)
_DATUMS = {"WE": "WGS84", "WG": "WGS84", "NAR": "NAD83", "NAS": "NAD27"}
"""The OGC dictionary's codes, by their first letters."""
_PROJECTIONS = {"GEOGRAPHIC": "longlat", "UT": "utm", "TC": "tmerc", "LE": "lcc", "AC": "aea"}
_PARAMETERS = {
    "CentralMeridian": "lon_0",
    "OriginLatitude": "lat_0",
    "StandardParallelOne": "lat_1",
    "StandardParallelTwo": "lat_2",
    "ScaleFactor": "k",
    "FalseEasting": "x_0",
    "FalseNorthing": "y_0",
    "Zone": "zone",
}


class _Map(NamedTuple):
    area: float
    """On the page. An inset is smaller than the main map."""
    on_page: Floats
    places: Floats
    crs: str


def geopdf_points(path: Path, page: int | None, shape: tuple[int, ...]) -> ControlPoints | None:
    """Points that place the page's largest map, in that map's own coordinate system."""
    entries = page_entries(path, (page or 1) - 1, "VP", "LGIDict")
    # Drawing programs use viewports too, for a plain scale.
    viewports = [view for view in _dictionaries(entries.get("VP")) if _is_geographic(view)]
    frames = _dictionaries(entries.get("LGIDict"))
    if not (viewports or frames):
        return None
    if not has_geo_extra():
        raise ImgmazeError(
            f"{path.name} is georeferenced, which needs rasterio and pyproj: {INSTALL_GEO}."
        )
    try:
        maps = [_viewport(view, path.name) for view in viewports]
        main = max(maps or [_frame(frame, path.name) for frame in frames], key=lambda m: m.area)
        to_pixels = pdf_geometry(path, page, shape).to_pixels
        pixels = main.on_page @ to_pixels[:, :2].T + to_pixels[:, 2]
        if pixels.shape != main.places.shape or not np.isfinite([pixels, main.places]).all():
            raise ValueError("unpaired points")
    except (KeyError, TypeError, ValueError, AttributeError, IndexError):
        raise ImgmazeError(
            f"{path.name} holds its position in a form that imgmaze cannot read: "
            "place it with --control-points."
        ) from None
    return ControlPoints(pixels, main.places, main.crs)


def _dictionaries(entry: Any) -> list[dict[str, Any]]:
    return [one for one in (entry if isinstance(entry, list) else [entry]) if isinstance(one, dict)]


def _is_geographic(viewport: dict[str, Any]) -> bool:
    return any("GPTS" in measure for measure in _dictionaries(viewport.get("Measure")))


def _pairs(numbers: Any) -> Floats:
    return np.array(numbers, float).reshape(-1, 2)


def _area(points: Floats) -> float:
    return float(np.prod(np.ptp(points, axis=0)))


def _viewport(viewport: dict[str, Any], name: str) -> _Map:
    from pyproj import CRS

    measure, (origin, opposite) = viewport["Measure"], _pairs(viewport["BBox"])
    # Shares of the box, counted from whichever of its corners comes first.
    shares = _pairs(measure.get("LPTS") or measure.get("Bounds") or _UNIT_SQUARE)
    on_page = origin + shares * (opposite - origin)
    outline = _pairs(measure.get("Bounds") or _UNIT_SQUARE) * (opposite - origin)
    system = measure["GCS"]
    crs = parse_crs(f"{system['EPSG']:.0f}" if not system.get("WKT") else _wkt(system), name)
    north, east = _pairs(measure["GPTS"]).T
    # The standard asks for degrees on the map's own datum, but some programs write metres.
    if np.abs(north).max() <= 90 and np.abs(east).max() <= 360:
        datum = CRS.from_user_input(crs).geodetic_crs
        east, north = reproject(datum.to_wkt() if datum else crs, crs, east, north)
    return _Map(min(_area(on_page), _area(outline)), on_page, np.column_stack([east, north]), crs)


def _wkt(entry: dict[str, Any]) -> str:
    """A definition, and never the name of a file for `parse_crs` to open."""
    wkt = str(entry["WKT"]).strip(" \0\r\n")
    if not wkt.endswith("]"):
        raise ValueError("not WKT")
    return wkt


def _frame(frame: dict[str, Any], name: str) -> _Map:
    if "CTM" in frame:
        on_page = _pairs(_UNIT_SQUARE) * 500
        matrix = _pairs(frame["CTM"])
        places = on_page @ matrix[:2] + matrix[2]
    else:
        on_page, places = np.hsplit(np.array(frame["Registration"], float), 2)
    projection = frame["Projection"]
    crs = parse_crs(_wkt(projection) if "WKT" in projection else _proj_string(projection), name)
    area = _area(_pairs(frame["Neatline"])) if "Neatline" in frame else np.inf
    return _Map(area, on_page, places, crs)


def _proj_string(projection: dict[str, Any]) -> str:
    (datum,) = (datum for code, datum in _DATUMS.items() if projection["Datum"].startswith(code))
    terms = [f"proj={_PROJECTIONS[projection['ProjectionType']]}", f"datum={datum}"]
    terms += [
        f"{term}={float(projection[key]):.15g}"
        for key, term in _PARAMETERS.items()
        if key in projection
    ]
    if projection.get("Units", "M").upper() not in ("M", "DEG"):
        raise ValueError("not metres")
    return " ".join(
        f"+{term}" for term in terms + ["south"] * (projection.get("Hemisphere") == "S")
    )
