"""Where a map lies on the Earth, and the one place where pixels and degrees are converted."""

from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from imgmaze.core.arrays import Floats
from imgmaze.core.errors import ImgmazeError

WGS84 = "EPSG:4326"
WEB_MERCATOR = "EPSG:3857"
INSTALL_GEO = 'run pip install rasterio pyproj, or pip install ".[geo]" in a checkout'
_WEST_OF_CORNER = 0.125
"""Turns of the Earth. A place farther west of a map's top-left corner is taken to lie east."""

Transform: TypeAlias = tuple[float, float, float, float, float, float]
"""(a, b, c, d, e, f): east = a x + b y + c and north = d x + e y + f, from the top-left corner."""


def has_geo_extra() -> bool:
    try:
        return all(find_spec(package) for package in ("pyproj", "rasterio"))
    except ImportError:
        return False


def require_geo_extra() -> None:
    if not has_geo_extra():
        raise ImgmazeError(f"Georeferencing needs rasterio and pyproj: {INSTALL_GEO}.")


class Residual(NamedTuple):
    """How far control points lie from where the fit puts them (root mean square)."""

    points: int
    pixels: float
    metres: float


@dataclass(frozen=True)
class Georeference:
    """An affine map from the upright image's pixels to a coordinate reference system."""

    transform: Transform
    crs: str
    """An authority's code such as "EPSG:3857", or WKT."""
    source: str = "given"
    """Where it came from, in a few words for the report."""
    residual: Residual | None = None

    @property
    def is_mirrored(self) -> bool:
        a, b, _, d, e, _ = self.transform
        return a * e > b * d

    def to_map(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Pixel positions as east and north in the map's own CRS."""
        a, b, c, d, e, f = self.transform
        across, down = np.asarray(x, float), np.asarray(y, float)
        return a * across + b * down + c, d * across + e * down + f

    def to_lonlat(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Pixel positions as WGS 84 degrees, with longitudes from -180 to 180."""
        lon, lat = reproject(self.crs, WGS84, *self.to_map(x, y))
        return np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon), lat

    def to_pixels(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Floats, Floats]:
        """WGS 84 degrees as x and y. A place that the CRS cannot show comes out as NaN."""
        a, b, c, d, e, f = self.transform
        east, north = reproject(WGS84, self.crs, lon, lat)
        east, north, area = east - c, north - f, a * e - b * d
        # On a map across the 180th meridian, -179 degrees lies at 181.
        if turn := world_width(self.crs):
            east -= turn * np.floor(east / turn + _WEST_OF_CORNER)
        return (e * east - b * north) / area, (a * north - d * east) / area

    def ground_length(self, x: ArrayLike, y: ArrayLike) -> float:
        """Metres along a line through pixel positions, measured on the WGS 84 ellipsoid."""
        from pyproj import Geod

        lon, lat = self.to_lonlat(x, y)
        if lon.size < 2:
            return 0.0
        return float(Geod(ellps="WGS84").line_length(lon.tolist(), lat.tolist()))

    def pixel_size(self, x: float, y: float) -> tuple[float, float]:
        """The width and height in metres of the ground under a pixel. They may differ."""
        return (
            self.ground_length([x - 0.5, x + 0.5], [y, y]),
            self.ground_length([x, x], [y - 0.5, y + 0.5]),
        )

    def summary(self) -> dict[str, Any]:
        """Plain values for a report."""
        return {
            "source": self.source,
            "crs": self.crs,
            "transform": list(self.transform),
            "residual": self.residual._asdict() if self.residual else None,
        }


def reproject(source: str, target: str, east: ArrayLike, north: ArrayLike) -> tuple[Floats, Floats]:
    """East (or longitude) always comes first. What cannot be converted comes out as NaN."""
    east, north = np.broadcast_arrays(np.asarray(east, float), np.asarray(north, float))
    # Lists, because pyproj takes an array of one value for a number.
    moved = _transformer(source, target).transform(east.ravel().tolist(), north.ravel().tolist())
    both = np.array(moved, float).reshape(2, *east.shape)
    both[~np.isfinite(both)] = np.nan
    return both[0], both[1]


@lru_cache(maxsize=32)
def world_width(crs: str) -> float | None:
    """How far east a CRS counts in going once round the Earth, if it is degrees or a cylinder."""
    east, north = reproject(WGS84, crs, [[-101, -100, 0, 1, 100, 101]], [[5], [45]])
    steps = (east[:, 1::2] - east[:, ::2]).ravel()
    step = float(np.median(steps))
    # One pair may straddle the CRS's own edge, and a change of datum bends things a little.
    even = np.isclose(steps, step, rtol=1e-3).sum() >= len(steps) - 2
    if not (even and step > 0 and np.ptp(north, axis=1).max() < step / 10):
        return None
    return 360.0 if np.isclose(step, 1, rtol=1e-3) else 360 * step


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> Any:
    require_geo_extra()
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise ImgmazeError(
            "The map's coordinate system cannot be converted to WGS 84: "
            "name another with --crs, such as EPSG:32633."
        ) from None
