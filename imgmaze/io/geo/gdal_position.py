"""The positions that GDAL reads: GeoTIFF tags, .aux.xml from QGIS or ArcGIS, and MapInfo's .tab."""

from typing import NamedTuple

import numpy as np

from imgmaze.core.control_points import ControlPoints
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import INSTALL_GEO, Transform, has_geo_extra
from imgmaze.io.geo.crs import parse_crs
from imgmaze.io.geo.shown_page import ShownPage
from imgmaze.io.geo.world_files import sidecar
from imgmaze.io.images.gdal import open_raster
from imgmaze.io.text import read_text


class Position(NamedTuple):
    transform: Transform | None
    crs: str | None
    points: ControlPoints | None


def has_gdal_position(shown: ShownPage) -> bool:
    """Told without GDAL, which is slow to load and would misread a world file's decimal commas."""
    tagged = shown.tiff and (shown.tiff.is_georeferenced or sidecar(shown.path, ".tab"))
    return bool(tagged) or _notes_have(shown, "<GeoTransform>", "<GCPList", "<SourceGCPs")


def has_gdal_crs(shown: ShownPage) -> bool:
    return bool(shown.tiff) or _notes_have(shown, "<SRS", "<WKT>")


def _notes_have(shown: ShownPage, *tags: str) -> bool:
    notes = sidecar(shown.path, ".aux.xml")
    return notes is not None and any(tag in read_text(notes) for tag in tags)


def ask_gdal(shown: ShownPage) -> Position:
    name = shown.path.name
    if not has_geo_extra():
        raise ImgmazeError(
            f"{name} is georeferenced, which needs rasterio and pyproj: {INSTALL_GEO}."
        )
    try:
        with open_raster(shown.path, shown.tiff.index if shown.tiff else 0) as dataset:
            transform, (ties, ties_crs) = dataset.transform, dataset.gcps
            crs = (ties and ties_crs) or dataset.crs
            wkt = crs.to_wkt() if crs else None
    except (OSError, ValueError):
        raise ImgmazeError(
            f"{name} has georeferencing that GDAL cannot read: export it again."
        ) from None
    own = parse_crs(wkt, name) if wkt else None
    table = np.array([[tie.col, tie.row, tie.x, tie.y] for tie in ties])
    return Position(
        None if transform.is_identity else tuple(transform)[:6],
        own,
        ControlPoints(table[:, :2], table[:, 2:], own) if ties else None,
    )
