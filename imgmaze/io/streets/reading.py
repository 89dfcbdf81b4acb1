"""The streets that a file has on a map. Nothing is ever downloaded."""

from importlib.util import find_spec
from pathlib import Path
from typing import get_args

import numpy as np

from imgmaze.core.arrays import Progress
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Rect
from imgmaze.core.streets import Streets, Travel, Way
from imgmaze.io.streets.found import Box, Found
from imgmaze.io.streets.lines import read_lines
from imgmaze.io.streets.osm import read_osm
from imgmaze.io.text import PathLike

INSTALL_STREETS = (
    'run pip install osmium pyogrio shapely, or pip install ".[streets]" in a checkout'
)
_FORMATS = "an OpenStreetMap .pbf or .osm file, or lines as GeoJSON, a GeoPackage or a shapefile"
_LINES = "lines"
_SIGNATURES = {
    b"\x1f\x8b": "osm.gz",
    b"BZh": "osm.bz2",
    b"{": _LINES,
    b"SQLite format 3": _LINES,
    b"\x00\x00\x27\x0a": _LINES,
    b"PK\x03\x04": _LINES,
}
"""GDAL would open much else, some of which fetches from the network."""


def check_roads(roads: PathLike, travel: Travel) -> str:
    """Refuse what is plainly no street file, and return its form."""
    if travel not in get_args(Travel):
        raise ImgmazeError(f"{travel!r} is no way to travel: use drive or walk.")
    try:
        with Path(roads).open("rb") as file:
            head = file.read(4096)
    except OSError as error:
        raise ImgmazeError(
            f"{roads} cannot be read ({error.strerror}): give --roads {_FORMATS}."
        ) from None
    start = head.removeprefix(b"\xef\xbb\xbf").lstrip()
    form = next((form for mark, form in _SIGNATURES.items() if start.startswith(mark)), None)
    if b"OSMHeader" in head[:20]:
        form = "pbf"
    elif start.startswith(b"<") and b"<osm" in head:
        form = "osm"
    if form is None:
        fault = "is no street file" if start else "is empty"
        raise ImgmazeError(f"{roads} {fault}: give --roads {_FORMATS}.")
    if not all(map(find_spec, ("pyogrio" if form == _LINES else "osmium", "shapely"))):
        raise ImgmazeError(f"Reading {roads} needs the streets extra: {INSTALL_STREETS}.")
    return form


def read_streets(
    roads: PathLike,
    georeference: Georeference | None,
    area: Rect | None,
    *,
    travel: Travel = "drive",
    progress: Progress | None = None,
) -> Streets:
    """The streets in and around an area of a placed picture."""
    path, form = Path(roads), check_roads(roads, travel)
    if georeference is None or area is None:
        raise ImgmazeError(
            f"The streets of {path} cannot be laid on a map that has no georeference: give one "
            "(a GeoTIFF, a world file with --crs, or --bounds), or leave --roads out."
        )

    def report(done: float) -> None:
        if progress:
            progress(f"Reading {path.name}", done)

    box = _box_around(georeference, area)
    report(0.0)
    try:
        if form == _LINES:
            found = read_lines(path, box, travel)
        else:
            found = read_osm(path, form, box, travel, report)
    except (RuntimeError, ValueError, OSError, IndexError) as error:
        cause = " ".join(str(error).split(";")[0].split())[:120].rstrip(".")
        raise ImgmazeError(
            f"{path} cannot be read as streets ({cause}): fetch or export it again."
        ) from None
    return _joined(found, box, path, travel)


def _box_around(georeference: Georeference, area: Rect) -> Box:
    x, y, width, height = area
    xs, ys = np.linspace((x, y), (x + width, y + height), 17).T
    lon, lat = georeference.to_lonlat(*np.meshgrid(xs, ys))
    west, east = float(np.nanmin(lon)), float(np.nanmax(lon))
    if east - west > 180:  # It lies across the 180th meridian.
        west, east = -180, 180
    return Box(west, float(np.nanmin(lat)), east, float(np.nanmax(lat)))


def _joined(found: Found, box: Box, path: Path, travel: Travel) -> Streets:
    """Number the nodes, so that lines meet where they share one."""
    firsts = np.flatnonzero(
        (found.lines[1:] == found.lines[:-1]) & (found.keys[1:] != found.keys[:-1])
    )
    one, other = found.lonlat[firsts], found.lonlat[firsts + 1]
    near = (np.minimum(one, other) <= box[2:]) & (np.maximum(one, other) >= box[:2])
    firsts = firsts[near.all(axis=1)]
    if not len(firsts):
        raise _none_here(found, box, path)
    usable = np.array([way is not None for way in found.ways])
    firsts = firsts[usable[found.lines[firsts]]]
    if not len(firsts):
        raise ImgmazeError(
            f"No line of {path} on the map is tagged as a way to {travel} on: "
            f"try --travel {'walk' if travel == 'drive' else 'drive'}, or another file."
        )
    ends = np.column_stack([firsts, firsts + 1]).ravel()
    _, samples, nodes = np.unique(found.keys[ends], return_index=True, return_inverse=True)
    ways = tuple(way or Way() for way in found.ways)
    lonlat = found.lonlat[ends[samples]]
    return Streets(lonlat, nodes.reshape(-1, 2), found.lines[firsts], ways, path.name, travel)


def _none_here(found: Found, box: Box, path: Path) -> ImgmazeError:
    known = found.lonlat[np.isfinite(found.lonlat).all(axis=1)]
    lon, lat = found.elsewhere or (known[0] if len(known) else (np.nan, np.nan))
    if not np.isfinite(lon + lat):
        return ImgmazeError(f"{path} holds no streets: give --roads {_FORMATS}.")
    return ImgmazeError(
        f"{path} has no street on the map: its streets lie near {lat:.2f},{lon:.2f} and the map "
        f"near {(box.south + box.north) / 2:.2f},{(box.west + box.east) / 2:.2f} (latitude, "
        "longitude). Give an extract of this area, or check the map's georeference."
    )
