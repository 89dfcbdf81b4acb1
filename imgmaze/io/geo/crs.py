"""Coordinate reference systems as people name them."""

import math
from pathlib import Path

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import require_geo_extra
from imgmaze.io.text import read_text


def parse_crs(text: str, source: str) -> str:
    """A code, a PROJ string, WKT or a .prj file's name, as an authority's code or else as WKT."""
    require_geo_extra()
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    text = text.strip()
    if text.lower().endswith((".prj", ".wkt")):
        source, text = text, read_text(Path(text)).strip()
    try:
        crs = CRS.from_user_input(f"EPSG:{text}" if text.isdecimal() else text)
        # PROJ also takes any fragment of a name: "utm" would become some zone or other.
        exact = any(mark in text for mark in ":[=") or text.isdecimal()
        if not exact and _letters(crs.name) != _letters(text):
            raise CRSError(text)
    except CRSError:
        raise ImgmazeError(
            f"{source} names no known coordinate system ({text[:40]!r}): "
            "give --crs a code such as EPSG:3857."
        ) from None
    if not (crs.is_geographic or crs.is_projected):
        raise ImgmazeError(
            f"{source} names {crs.name!r}, which does not place a map on the Earth: "
            "give --crs a code such as EPSG:3857."
        )
    code = crs.to_authority(min_confidence=100)
    return ":".join(code) if code else crs.to_wkt()


def in_degrees(crs: str) -> bool:
    from pyproj import CRS

    return bool(CRS.from_user_input(crs).is_geographic)


def same_crs(one: str, other: str) -> bool:
    from pyproj import CRS

    return bool(CRS.from_user_input(one).equals(other, ignore_axis_order=True))


def degrees_outside(crs: str, lon: float, lat: float) -> float:
    """How far a place lies beyond the area for which the CRS was made. 0 if that is not known."""
    from pyproj import CRS

    area = CRS.from_user_input(crs).area_of_use
    if area is None:
        return 0.0
    half_width = ((area.east - area.west) % 360 or 360) / 2
    from_middle = abs((lon - area.west - half_width + 180) % 360 - 180)
    sideways = (from_middle - half_width) * math.cos(math.radians(lat))
    return max(sideways, area.south - lat, lat - area.north, 0.0)


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))
