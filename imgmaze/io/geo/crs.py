"""Coordinate reference systems as people name them."""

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


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))
