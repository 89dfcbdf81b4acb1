"""Find a map's georeference: in the options given, in the image, or in files beside the image."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from imgmaze.core.control_points import ControlPoints, fit, misses
from imgmaze.core.crs import degrees_outside, in_degrees, same_crs
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import (
    INSTALL_GEO,
    WGS84,
    Georeference,
    has_geo_extra,
    require_geo_extra,
)
from imgmaze.io.geo.crs import parse_crs
from imgmaze.io.geo.gdal_position import ask_gdal, has_gdal_crs, has_gdal_position
from imgmaze.io.geo.shown_page import ShownPage
from imgmaze.io.geo.world_files import find_world_file, read_world_file, sidecar
from imgmaze.io.images.loading import is_pdf, pdf_geometry
from imgmaze.io.text import PathLike, Warn

_LOOSE_FIT = 3.0
"""Pixels of residual. Careful clicking stays under this."""
_FAR_OUTSIDE = 3.0
"""Degrees beyond a CRS's own area. Maps often overhang a UTM zone by less."""
_SMALLEST_PIXEL = 0.002
"""Metres. No survey map is this fine, but degrees taken for metres make it seem so."""


@dataclass(frozen=True, kw_only=True)
class GeoOptions:
    """What a user says of where a map lies. With nothing, the image's own files are asked."""

    crs: str | None = None
    """The map's coordinate system: a code such as "EPSG:3857", WKT, or the path of a .prj file."""
    bounds: tuple[float, float, float, float] | None = None
    """The west, south, east and north edges of the whole image, in degrees or in `crs`."""
    control_points: PathLike | None = None
    world_file: PathLike | None = None
    """Needed only when it is not beside the image, under the image's name."""


class NothingToApplyError(ImgmazeError):
    """--crs was given, but no file or option holds numbers in that system."""


def read_georeference(
    image: PathLike | None,
    shape: tuple[int, ...],
    options: GeoOptions | None = None,
    *,
    page: int | None = None,
    warn: Warn | None = None,
) -> Georeference | None:
    """Place the upright picture of `shape` that came from the file `image` (None for an array).

    Options that cannot be followed are an error. Georeferencing that merely comes with the image
    and cannot be used is passed to `warn`, and gives None, so that the plain job still runs.
    """
    options, warn = options or GeoOptions(), warn or (lambda _: None)
    shown = None if image is None else ShownPage(Path(image), page, shape)
    if options != GeoOptions():
        return _checked(_from_options(shown, shape, options, warn), shape, warn)
    try:
        found = shown and _from_own_files(shown, None, warn)
        return _checked(found, shape, warn) if found else None
    except ImgmazeError as error:
        warn(f"{error} That position was not used.")
        return None


def _from_options(
    shown: ShownPage | None, shape: tuple[int, ...], options: GeoOptions, warn: Warn
) -> Georeference:
    ways = (options.bounds, options.control_points, options.world_file)
    if sum(way is not None for way in ways) > 1:
        raise ImgmazeError(
            "--bounds, --control-points and --world-file each place the map: give one of them."
        )
    require_geo_extra()
    crs = None if options.crs is None else parse_crs(str(options.crs), "--crs")
    if options.bounds is not None:
        return _from_bounds(options.bounds, shape, crs, warn)
    if options.control_points is not None:
        return _from_control_points(Path(options.control_points), shown, shape, crs, warn)
    if options.world_file is not None:
        return _from_world_file(Path(options.world_file), shown, crs, warn)
    if found := shown and _from_own_files(shown, crs, warn):
        return found
    raise NothingToApplyError(
        f"{shown.path if shown else 'The image'} has no world file, GeoTIFF tags or legible "
        "coordinates for --crs to apply to: add --world-file, --bounds or --control-points."
    )


def _from_own_files(shown: ShownPage, crs: str | None, warn: Warn) -> Georeference | None:
    if is_pdf(shown.path):
        from imgmaze.io.geo.geopdf import geopdf_points

        if points := geopdf_points(shown.path, shown.page, shown.shape):
            return _from_geopdf(points, crs, f"{shown.path.name} (GeoPDF)")
    elif has_gdal_position(shown) and (found := _from_gdal(shown, crs, warn)):
        return found
    world_file = find_world_file(shown.path)
    return _from_world_file(world_file, shown, crs, warn) if world_file else None


def _from_geopdf(points: ControlPoints, crs: str | None, source: str) -> Georeference:
    """A position that nobody asked for is used only if it is sound."""
    found = fit(points, crs or points.crs, source)
    if found.is_mirrored or misses(found, points).max() > _LOOSE_FIT:
        raise ImgmazeError(
            f"{source} has corners that do not fit its page: use --control-points, or name the "
            "map's projection with --crs."
        )
    return found


def _from_gdal(shown: ShownPage, crs: str | None, warn: Warn) -> Georeference | None:
    transform, own, points = ask_gdal(shown)
    path = shown.path
    if points:
        # The points keep their own system. --crs names the projection that the map is drawn in.
        points = replace(points, crs=own or crs or _crs_beside(path, path))
        return shown.upright(_fitted(points, crs, path.name, warn))
    if not transform:
        return None
    if crs and own and not same_crs(crs, own):
        warn(f"--crs replaces the coordinate system that {path.name} names for itself.")
    return shown.upright(Georeference(transform, crs or own or _crs_beside(path, path), path.name))


def _from_world_file(
    world_file: Path, shown: ShownPage | None, crs: str | None, warn: Warn
) -> Georeference:
    transform = read_world_file(world_file)
    if not has_geo_extra():
        raise ImgmazeError(f"Using {world_file.name} needs rasterio and pyproj: {INSTALL_GEO}.")
    if not crs and shown and has_gdal_crs(shown):
        crs = ask_gdal(shown).crs
    crs = crs or _crs_beside(world_file, shown.path if shown else None)
    found = Georeference(transform, crs, world_file.name)
    if shown and is_pdf(shown.path):
        warn(
            f"{world_file.name} was applied to {shown.path.name} drawn {shown.shape[1]} pixels "
            "wide: if it was made at another resolution, give that with --dpi."
        )
    return shown.upright(found) if shown else found


def _crs_beside(placing: Path, image: Path | None) -> str:
    if prj := sidecar(placing, ".prj") or (image and sidecar(image, ".prj")):
        return parse_crs(str(prj), prj.name)
    raise ImgmazeError(
        f"{placing.name} does not say which coordinate system its numbers are in: "
        "give --crs, such as EPSG:3857 for a web map."
    )


def _from_bounds(
    bounds: tuple[float, float, float, float], shape: tuple[int, ...], crs: str | None, warn: Warn
) -> Georeference:
    west, south, east, north = map(float, bounds)
    degrees = max(abs(west), abs(east)) <= 360 and max(abs(south), abs(north)) <= 90
    if not degrees and (crs is None or in_degrees(crs)):
        raise ImgmazeError(
            "--bounds is not in degrees: give WEST,SOUTH,EAST,NORTH as longitudes and latitudes, "
            "or name the numbers' coordinate system with --crs."
        )
    if degrees and west > 90 and east < -90:
        east += 360
    if not (west < east and south < north):
        raise ImgmazeError(
            "--bounds has west past east or south past north: give WEST,SOUTH,EAST,NORTH."
        )
    height, width = shape[:2]
    corners = ControlPoints(
        np.array([[0, 0], [width, 0], [0, height], [width, height]], float),
        np.array([[west, north], [east, north], [west, south], [east, south]]),
        WGS84 if degrees and not (crs and in_degrees(crs)) else crs,
    )
    found = fit(corners, crs, "--bounds")
    if misses(found, corners).max() > _LOOSE_FIT:
        raise ImgmazeError(
            "--bounds in degrees does not make a rectangle in the coordinate system of --crs: "
            "give the edges in that system's units, or use --control-points."
        )
    _warn_if_stretched(found, shape, warn)
    a, b, c, d, e, f = found.transform
    # Least squares leaves a rotation of 1e-17, and GIS programs treat any rotation with suspicion.
    b, d = (0.0 if abs(term) < 1e-9 * abs(a) else term for term in (b, d))
    return replace(found, transform=(a, b, c, d, e, f), residual=None)


def _warn_if_stretched(found: Georeference, shape: tuple[int, ...], warn: Warn) -> None:
    """Pixels are square on the ground or in degrees. If neither, the numbers are suspect."""
    width, height = found.pixel_size(shape[1] / 2, shape[0] / 2)
    a, _, _, _, e, _ = found.transform
    if min(abs(np.log(width / height)), abs(np.log(abs(a / e)))) > 0.1:
        warn(
            f"--bounds makes each pixel {width:.3g} m wide and {height:.3g} m high: check that it "
            "is WEST,SOUTH,EAST,NORTH of the whole image, margins included."
        )


def _from_control_points(
    file: Path, shown: ShownPage | None, shape: tuple[int, ...], crs: str | None, warn: Warn
) -> Georeference:
    from imgmaze.io.geo.control_points import read_control_points

    points, from_qgis = read_control_points(file)
    if not (points.crs or crs):
        raise ImgmazeError(
            f"{file} does not say which coordinate system its places are in: "
            "give --crs, such as EPSG:4326 for degrees."
        )
    # QGIS draws a PDF at its own resolution, and shows an image as stored, whatever EXIF says.
    if from_qgis and shown and is_pdf(shown.path):
        scale = pdf_geometry(shown.path, shown.page, shape).gis_pixel
        points = replace(points, pixels=points.pixels * scale)
    turned = from_qgis and shown is not None and shown.orientation >= 5
    size = np.array(shape[:2] if turned else shape[1::-1])
    if (outside := np.abs(points.pixels / size - 0.5).max(axis=1) > 0.55).any():
        x, y = points.pixels[outside][0]
        raise ImgmazeError(
            f"{file} has a point at pixel {x:g}, {y:g}, off the {size[0]} × {size[1]} image: "
            "use points picked on this image at this size."
        )
    found = _fitted(points, crs, file.name, warn)
    return shown.upright(found) if from_qgis and shown else found


def _fitted(points: ControlPoints, crs: str | None, source: str, warn: Warn) -> Georeference:
    found = fit(points, crs or (None if points.crs == WGS84 else points.crs), source)
    if found.is_mirrored:
        warn(
            f"{source} makes the map a mirror image: check that longitude and latitude are not "
            "swapped, and that y counts down from the top."
        )
    if len(points.pixels) == 3:
        warn(f"{source} has three points, which always fit exactly: add a fourth to check them.")
    elif found.residual and found.residual.pixels > _LOOSE_FIT:
        x, y = points.pixels[misses(found, points).argmax()]
        warn(
            f"The points of {source} miss the fit by {found.residual.pixels:.1f} pixels "
            f"({found.residual.metres:.0f} m): check them, first the one at pixel {x:g}, {y:g}, "
            "or name the map's projection with --crs."
        )
    return found


def _checked(found: Georeference, shape: tuple[int, ...], warn: Warn) -> Georeference:
    """Catch the commonest slip, the wrong CRS, where the numbers give it away."""
    height, width = shape[:2]
    x, y = np.array([width / 2, 0.5, width - 0.5]), np.array([height / 2, 0.5, height - 0.5])
    lon, lat = found.to_lonlat(x, y)
    if not (np.abs(lat) <= 90).all() or (
        in_degrees(found.crs) and np.abs(found.to_map(x, y)[0]).max() > 540
    ):
        raise ImgmazeError(
            f"{found.source} puts the map off the Earth in that coordinate system: give the right "
            "--crs (large numbers are metres, as in EPSG:3857, and not degrees)."
        )
    if max(found.pixel_size(width / 2, height / 2)) < _SMALLEST_PIXEL:
        raise ImgmazeError(
            f"{found.source} makes a pixel smaller than 2 mm in that coordinate system: "
            "if its numbers are degrees, give --crs EPSG:4326."
        )
    if degrees_outside(found.crs, lon[0], lat[0]) > _FAR_OUTSIDE:
        warn(
            f"{found.source} puts the map at longitude {lon[0]:.2f}, latitude {lat[0]:.2f}, far "
            "from where its coordinate system is meant for: check --crs."
        )
    return found
