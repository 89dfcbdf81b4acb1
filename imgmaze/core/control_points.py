"""Fit a georeference to pixels whose places are known."""

from dataclasses import dataclass, replace

import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import (
    WEB_MERCATOR,
    WGS84,
    Georeference,
    Residual,
    reproject,
    world_width,
)

_THINNEST_SPREAD = 0.01
"""Points that stray from one line by less than this share of their span fix nothing across it."""
_MERCATOR_LIMIT = 85.06
_SQUARE_WITHIN = 0.03
"""Typed bounds and clicked points make square pixels seem oblong by about this much."""
_CLEARLY_BETTER = 0.5
"""Pixels of residual. A smaller difference between two projections is the noise of clicking."""


@dataclass(frozen=True, eq=False)
class ControlPoints:
    pixels: Floats
    """(n, 2): x and y."""
    places: Floats
    """(n, 2): east and north, or longitude and latitude."""
    crs: str | None
    """That of `places`, where it is known."""


def fit(points: ControlPoints, crs: str | None, source: str) -> Georeference:
    """The least-squares affine fit in `crs`, the projection that the map is drawn in.

    Points in degrees need none: Web Mercator or plain degrees is taken, whichever suits them.
    """
    if len(points.pixels) < 3 or _in_a_line(points.pixels, _THINNEST_SPREAD):
        raise ImgmazeError(
            f"{source} needs three or more points that are not in a line: "
            "add some, near the map's corners."
        )
    if crs:
        return _fit_in(points, crs, source)
    plain = _fit_in(points, WGS84, source)
    if np.abs(points.places[:, 1]).max() > _MERCATOR_LIMIT:
        return plain
    mercator = _fit_in(points, WEB_MERCATOR, source)
    gain = misses(plain, points).mean() - misses(mercator, points).mean()
    if abs(gain) > _CLEARLY_BETTER:
        return mercator if gain > 0 else plain
    return mercator if _oblong(mercator) < min(_oblong(plain), _SQUARE_WITHIN) else plain


def misses(georeference: Georeference, points: ControlPoints) -> Floats:
    """How many pixels each point lies from where the georeference puts it."""
    lon, lat = reproject(points.crs or georeference.crs, WGS84, *points.places.T)
    x, y = georeference.to_pixels(lon, lat)
    return np.hypot(x - points.pixels[:, 0], y - points.pixels[:, 1])


def _in_a_line(positions: Floats, within: float) -> bool:
    along, across = np.linalg.svd(positions - positions[0], compute_uv=False)
    return bool(across <= within * along)


def _across_date_line(east: Floats, x: Floats, turn: float | None) -> Floats:
    """Count on past the CRS's edge, if that follows the pixels better."""
    if not (turn and np.ptp(east) > turn / 2):
        return east
    onward = east % turn
    better = np.ptp(onward) < turn / 2 and np.cov(onward, x)[0, 1] > 0 > np.cov(east, x)[0, 1]
    return onward if better else east


def _fit_in(points: ControlPoints, crs: str, source: str) -> Georeference:
    east, north = reproject(points.crs or crs, crs, *points.places.T)
    east = _across_date_line(east, points.pixels[:, 0], world_width(crs))
    places = np.column_stack([east, north])
    if np.isfinite(places).all() and not _in_a_line(places, 1e-6):
        design = np.column_stack([points.pixels, np.ones(len(places))])
        (a, b, c), (d, e, f) = np.linalg.lstsq(design, places)[0].T.tolist()
        if abs(a * e - b * d) > 1e-6 * (a * a + b * b + d * d + e * e):
            fitted = Georeference((a, b, c, d, e, f), crs, source)
            pixels = float(np.sqrt(np.mean(misses(fitted, points) ** 2)))
            metres = pixels * float(np.mean(fitted.pixel_size(*points.pixels.mean(axis=0))))
            return replace(fitted, residual=Residual(len(places), pixels, metres))
    raise ImgmazeError(
        f"{source} gives places that lie in a line or off the Earth: check them, and --crs."
    )


def _oblong(georeference: Georeference) -> float:
    """0 where pixels are square in the CRS's own units, as they are in the map's true CRS."""
    a, b, _, d, e, _ = georeference.transform
    longest, shortest = np.linalg.svd([[a, b], [d, e]], compute_uv=False)
    return float(longest / shortest - 1)
