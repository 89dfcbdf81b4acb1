"""Grids as GeoTIFF: a pixel for each cell, in the map's own CRS, so nothing is resampled."""

from collections.abc import Sequence

from imgmaze.core.arrays import Bytes
from imgmaze.core.colours import parse_colour
from imgmaze.core.georeference import Georeference, require_geo_extra
from imgmaze.core.grid import Grid
from imgmaze.core.profile import DamageClass
from imgmaze.io.images.gdal import gdal

_MATRIX_KEY = (
    ("no wall", "#ffffff"),
    ("wall on the left", "#999999"),
    ("wall on top", "#666666"),
    ("walls on the left and on top", "#222222"),
    ("inaccessible", "#4a90c8"),
    ("facility", "#c000c0"),
)


def matrix_geotiff(georeference: Georeference, grid: Grid, matrix: Bytes) -> bytes:
    return _geotiff(georeference, grid, matrix, "matrix", _MATRIX_KEY)


def severity_geotiff(
    georeference: Georeference, grid: Grid, severity: Bytes, classes: Sequence[DamageClass]
) -> bytes:
    key = [(kind.name, kind.colours[0] if kind.colours else "#808080") for kind in classes]
    return _geotiff(georeference, grid, severity, "severity", [("no symbol", "#ffffff"), *key])


def _geotiff(
    georeference: Georeference,
    grid: Grid,
    codes: Bytes,
    title: str,
    key: Sequence[tuple[str, str]],
) -> bytes:
    require_geo_extra()
    from rasterio.transform import Affine

    a, b, _, d, e, _ = georeference.transform
    east, north = map(float, georeference.to_map(grid.extent.x, grid.extent.y))
    width, height = grid.cell_width, grid.cell_height
    with gdal() as rasterio, rasterio.MemoryFile() as file:
        with file.open(
            driver="GTiff",
            height=grid.rows,
            width=grid.cols,
            count=1,
            dtype="uint8",
            crs=georeference.crs,
            transform=Affine(a * width, b * height, east, d * width, e * height, north),
            compress="deflate",
            photometric="palette",
        ) as dataset:
            dataset.write_colormap(1, dict(enumerate(parse_colour(colour) for _, colour in key)))
            dataset.set_band_description(1, title)
            dataset.update_tags(1, **{f"CODE_{code}": name for code, (name, _) in enumerate(key)})
            dataset.write(codes, 1)
        return bytes(file.read())
