"""Find a map's georeference: in the options given, in a GeoTIFF, or in files beside the image."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from imgmaze.core.control_points import ControlPoints, fit, misses
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import (
    INSTALL_GEO,
    WGS84,
    Georeference,
    Transform,
    has_geo_extra,
    require_geo_extra,
)
from imgmaze.io.geo.crs import degrees_outside, in_degrees, parse_crs, same_crs
from imgmaze.io.geo.world_files import find_world_file, read_world_file, sidecar
from imgmaze.io.images.loading import is_tiff, stored_orientation
from imgmaze.io.text import PathLike, Warn, read_text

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


def read_georeference(
    image: PathLike | None,
    shape: tuple[int, ...],
    options: GeoOptions | None = None,
    *,
    warn: Warn | None = None,
) -> Georeference | None:
    """Place the upright picture of `shape` that came from the file `image` (None for an array).

    Options that cannot be followed are an error. Georeferencing that merely comes with the image
    and cannot be used is passed to `warn`, and gives None, so that the plain job still runs.
    """
    options, warn = options or GeoOptions(), warn or (lambda _: None)
    path = None if image is None else Path(image)
    if options != GeoOptions():
        return _checked(_from_options(path, shape, options, warn), shape, warn)
    try:
        found = path and _from_own_files(path, shape, None, warn)
        return _checked(found, shape, warn) if found else None
    except ImgmazeError as error:
        warn(f"{error} The map was read without georeferencing.")
        return None


def _from_options(
    path: Path | None, shape: tuple[int, ...], options: GeoOptions, warn: Warn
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
        return _from_control_points(Path(options.control_points), path, shape, crs, warn)
    if options.world_file is not None:
        return _from_world_file(Path(options.world_file), path, shape, crs)
    if found := path and _from_own_files(path, shape, crs, warn):
        return found
    raise ImgmazeError(
        f"{path or 'The image'} has no world file or GeoTIFF tags for --crs to apply to: "
        "add --world-file, --bounds or --control-points."
    )


def _from_own_files(
    path: Path, shape: tuple[int, ...], crs: str | None, warn: Warn
) -> Georeference | None:
    if _has_geotiff_tags(path) or _has_gdal_notes(path, "<GeoTransform>", "<GCPList"):
        return _from_gdal(path, shape, crs, warn)
    world_file = find_world_file(path)
    return _from_world_file(world_file, path, shape, crs) if world_file else None


def _has_geotiff_tags(path: Path) -> bool:
    if not is_tiff(path):
        return False
    from imgmaze.io.images import tiff

    return tiff.pages(path)[0].is_georeferenced


def _has_gdal_notes(path: Path, *tags: str) -> bool:
    """GDAL and QGIS put beside a PNG or JPEG what the format cannot hold."""
    notes = sidecar(path, ".aux.xml")
    return notes is not None and any(tag in read_text(notes) for tag in tags)


def _ask_gdal(path: Path) -> tuple[Transform, str | None, ControlPoints | None]:
    if not has_geo_extra():
        raise ImgmazeError(
            f"{path.name} is georeferenced, which needs rasterio and pyproj: {INSTALL_GEO}."
        )
    import rasterio

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(path.resolve()) as dataset:
                transform, (ties, ties_crs) = dataset.transform, dataset.gcps
                crs = dataset.crs or ties_crs
    except rasterio.errors.RasterioIOError:
        raise ImgmazeError(
            f"{path.name} has georeferencing that GDAL cannot read: export it again."
        ) from None
    own = parse_crs(crs.to_wkt(), path.name) if crs else None
    table = np.array([[tie.col, tie.row, tie.x, tie.y] for tie in ties])
    points = ControlPoints(table[:, :2], table[:, 2:], own) if ties else None
    return (
        (transform.a, transform.b, transform.c, transform.d, transform.e, transform.f),
        own,
        points,
    )


def _from_gdal(path: Path, shape: tuple[int, ...], crs: str | None, warn: Warn) -> Georeference:
    transform, own, points = _ask_gdal(path)
    if crs and own and not same_crs(crs, own):
        warn(f"--crs replaces the coordinate system that {path.name} names for itself.")
    crs = crs or own or _crs_beside(path, path)
    if points:
        found = _fitted(replace(points, crs=crs), crs, path.name, warn)
    else:
        found = Georeference(transform, crs, path.name)
    return _upright(found, path, shape)


def _from_world_file(
    world_file: Path, path: Path | None, shape: tuple[int, ...], crs: str | None
) -> Georeference:
    transform = read_world_file(world_file)
    if not has_geo_extra():
        raise ImgmazeError(f"Using {world_file.name} needs rasterio and pyproj: {INSTALL_GEO}.")
    if not crs and path and _has_gdal_notes(path, "<SRS"):
        crs = _ask_gdal(path)[1]
    crs = crs or _crs_beside(world_file, path)
    return _upright(Georeference(transform, crs, world_file.name), path, shape)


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
    file: Path, path: Path | None, shape: tuple[int, ...], crs: str | None, warn: Warn
) -> Georeference:
    from imgmaze.io.geo.control_points import read_control_points

    points, from_qgis = read_control_points(file)
    if not (points.crs or crs):
        raise ImgmazeError(
            f"{file} does not say which coordinate system its places are in: "
            "give --crs, such as EPSG:4326 for degrees."
        )
    # QGIS shows an image as it is stored, whatever its EXIF orientation.
    turned = from_qgis and path is not None and stored_orientation(path) >= 5
    size = np.array(shape[:2] if turned else shape[1::-1])
    if (outside := np.abs(points.pixels / size - 0.5).max(axis=1) > 0.55).any():
        x, y = points.pixels[outside][0]
        raise ImgmazeError(
            f"{file} has a point at pixel {x:g}, {y:g}, off the {size[0]} × {size[1]} image: "
            "use points picked on this image at this size."
        )
    drawn_in = crs or (None if points.crs == WGS84 else points.crs)
    found = _fitted(points, drawn_in, file.name, warn)
    return _upright(found, path, shape) if from_qgis else found


def _fitted(points: ControlPoints, crs: str | None, source: str, warn: Warn) -> Georeference:
    found = fit(points, crs, source)
    a, b, _, d, e, _ = found.transform
    if a * e - b * d > 0:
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


def _upright(found: Georeference, path: Path | None, shape: tuple[int, ...]) -> Georeference:
    """GIS files place pixels as they are stored. Ours have been turned as EXIF asks."""
    orientation = stored_orientation(path) if path else 1
    to_stored = np.eye(3)
    if orientation in (2, 3, 6, 7):
        to_stored[0] = -1, 0, shape[1]
    if orientation in (3, 4, 7, 8):
        to_stored[1] = 0, -1, shape[0]
    if orientation >= 5:
        to_stored = to_stored[[1, 0, 2]]
    a, b, c, d, e, f = (np.reshape(found.transform, (2, 3)) @ to_stored).ravel().tolist()
    return replace(found, transform=(a, b, c, d, e, f))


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
