import csv
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image, ImageOps

from fixtures.drawing import stamp_markers
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid, Rect
from imgmaze.io.geo.geojson import blocked_geojson
from imgmaze.io.geo.georeferencing import GeoOptions, read_georeference
from imgmaze.io.images.loading import load_image

pyproj = pytest.importorskip("pyproj", reason="needs the geo extra")
pytest.importorskip("rasterio", reason="needs the geo extra")
gpxpy = pytest.importorskip("gpxpy")

SHAPE = (600, 800, 3)
WORLD = "10\n0\n0\n-10\n1000005\n8399995\n"
NORWAY = Georeference((10, 0, 1e6, 0, -10, 8.4e6), "EPSG:3857")
TURNED_WORLD = "1.7320508\n1.0\n1.0\n-1.7320508\n458000.5\n5548000.5\n"
CORNERS = np.array([(20.0, 30.0), (780.0, 40.0), (760.0, 570.0), (30.0, 560.0), (400.5, 300.25)])
PALETTE = np.array([(46, 158, 75), (247, 220, 42), (245, 138, 31), (215, 25, 28)])
GRID = Grid(6, 8, Rect(0, 0, 800, 600))


@pytest.fixture
def image(tmp_path):
    Image.new("RGB", (800, 600), "#f1eee8").save(tmp_path / "map.png")
    return tmp_path / "map.png"


def beside(image, ending, text):
    image.with_suffix(ending).write_text(text, encoding="utf-8")
    return image.with_suffix(ending)


def place(image, said=None, **options):
    warn = pytest.fail if said is None else said.append
    return read_georeference(image, SHAPE, GeoOptions(**options), warn=warn)


def pixels_off(found, truth=NORWAY):
    return np.hypot(*(np.array(found.to_pixels(*truth.to_lonlat(*CORNERS.T))) - CORNERS.T)).max()


def table(header, *columns):
    rows = np.column_stack(columns).tolist()
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def gdal(tool, *arguments, stdin=None):
    if not shutil.which(tool):
        pytest.skip(f"needs GDAL's {tool}")
    call = [tool, *map(str, arguments)]
    return subprocess.run(call, input=stdin, capture_output=True, text=True, check=True).stdout


def imgmaze(*arguments, without=()):
    hide = f"import sys; sys.modules.update(dict.fromkeys({list(without)}))"
    call = [sys.executable, "-c", f"{hide}; from imgmaze.cli import main; main()"]
    return subprocess.run([*call, *map(str, arguments)], capture_output=True, text=True)


def test_ground_lengths_are_not_mercator_metres():
    _, lat = NORWAY.to_lonlat(400, 300)
    assert lat == pytest.approx(59.988, abs=0.001)
    assert NORWAY.pixel_size(400, 300) == pytest.approx((5.01, 5.0), abs=0.01)
    assert NORWAY.ground_length([0, 800, 800], [300, 300, 400]) == pytest.approx(4511, abs=3)


@pytest.mark.parametrize("ending", [".pgw", ".PGW", ".pngw", ".wld", ".png.wld"])
def test_a_world_file_gives_the_centre_of_the_first_pixel(image, ending):
    beside(image, ending, WORLD)
    assert place(image, crs="3857").transform == NORWAY.transform


@pytest.mark.parametrize(
    "content",
    [
        WORLD.replace("\n", ",0\r\n").encode("utf-16"),
        b"\xef\xbb\xbf  1.0E+01\n\n0\n0\n-10\n1000005 \n8399995",
    ],
)
def test_world_files_as_people_save_them(image, content):
    image.with_suffix(".pgw").write_bytes(content)
    beside(image, ".prj", pyproj.CRS(3857).to_wkt("WKT1_ESRI"))
    assert pixels_off(place(image)) < 1e-6


def test_a_crs_is_never_guessed(image):
    assert place(image) is None
    beside(image, ".pgw", "0.001\n0\n0\n-0.001\n14\n50\n")
    said = []
    assert place(image, said) is None
    assert "give --crs" in said[0]


@pytest.mark.parametrize(
    ("world", "options", "message"),
    [
        (WORLD, {"crs": "EPSG:4326"}, "off the Earth"),
        ("0.0001\n0\n0\n-0.0001\n14\n50", {"crs": "EPSG:3857"}, "give --crs EPSG:4326"),
        (WORLD, {"crs": "utm"}, "no known coordinate system"),
        (WORLD, {"crs": "EPSG:5703"}, "does not place a map"),
        (WORLD[:-8], {"crs": "3857"}, "holds 5 numbers"),
        (WORLD.replace("1000005", "1,000,005"), {"crs": "3857"}, "line 5"),
        ("0\n0\n0\n0\n1\n1", {"crs": "3857"}, "no size"),
        (None, {"crs": "3857"}, "has no world file"),
        (None, {"bounds": (1e6, 8e6, 2e6, 9e6)}, "not in degrees"),
        (None, {"bounds": (14, 51, 15, 50)}, "south past north"),
        (None, {"bounds": (10, 50, 11, 51), "crs": "32633"}, "does not make a rectangle"),
        (None, {"bounds": (14, 50, 15, 51), "world_file": "a.pgw"}, "give one of them"),
    ],
)
def test_options_that_cannot_be_followed(image, world, options, message):
    if world:
        beside(image, ".pgw", world)
    with pytest.raises(ImgmazeError, match=message):
        place(image, **options)


@pytest.mark.parametrize("orientation", range(2, 9))
def test_a_world_file_places_the_pixels_as_stored(tmp_path, orientation):
    stored, exif = Image.new("RGB", (40, 30)), Image.Exif()
    stored.putpixel((7, 3), (255, 255, 255))
    exif[274] = orientation
    stored.save(path := tmp_path / "map.png", exif=exif)
    beside(path, ".pgw", WORLD)
    upright = np.asarray(ImageOps.exif_transpose(Image.open(path)))
    (y,), (x,) = np.nonzero(upright[..., 0])
    found = read_georeference(path, upright.shape, GeoOptions(crs="3857"))
    assert found.to_map(x + 0.5, y + 0.5) == NORWAY.to_map(7.5, 3.5)


@pytest.mark.parametrize(
    "truth",
    [
        NORWAY,
        Georeference((1000, 0, 1e6, 0, -1000, 8.4e6), "EPSG:3857"),
        Georeference((0.01, 0, 10, 0, -0.01, 60), "EPSG:4326"),
        Georeference((100, 0, 2.0e7, 0, -100, -1.9e6), "EPSG:3857"),
    ],
    ids=["town", "country", "degrees", "date line"],
)
def test_degrees_alone_find_the_projection(image, truth):
    (west, east), (south, north) = truth.to_lonlat([0, 800], [600, 0])
    assert pixels_off(place(image, bounds=(west, south, east, north)), truth) < 0.01
    assert pixels_off(place(image, bounds=(west, south, east, north), crs=truth.crs), truth) < 0.01
    file = beside(image, ".csv", table("x,y,lon,lat", CORNERS, *truth.to_lonlat(*CORNERS.T)))
    assert pixels_off(place(image, control_points=file), truth) < 0.01


def test_bounds_in_metres_and_bounds_in_the_wrong_order(image):
    assert pixels_off(place(image, bounds=(1e6, 8.394e6, 1.008e6, 8.4e6), crs="3857")) < 1e-6
    place(image, said := [], bounds=(59.97, 8.98, 60.0, 9.05))
    assert "check that it is WEST,SOUTH,EAST,NORTH" in said[0]


@pytest.mark.parametrize("names", ["sourceX,sourceY", "pixelX,pixelY"])
def test_qgis_points(image, names):
    text = table(
        f"mapX,mapY,{names},enable", *NORWAY.to_map(*CORNERS.T), CORNERS * (1, -1), [1] * 5
    )
    text += "5,5,100,-100,0\n"
    file = beside(image, ".points", f"#CRS: {pyproj.CRS(3857).to_wkt()}\n{text}")
    found = place(image, control_points=file)
    assert pixels_off(found) < 1e-6 and found.residual.points == 5 and found.crs == "EPSG:3857"
    beside(image, ".points", "#CRS: \n" + text)
    assert pixels_off(place(image, control_points=file, crs="3857")) < 1e-6
    with pytest.raises(ImgmazeError, match="give --crs"):
        place(image, control_points=file)


def test_the_residual_and_the_point_to_blame(image):
    clicked = CORNERS.copy()
    clicked[4, 0] += 20
    file = beside(image, ".csv", table("X,Y,Easting,Northing", clicked, *NORWAY.to_map(*CORNERS.T)))
    found = place(image, said := [], control_points=file, crs="3857")
    assert found.residual == pytest.approx((5, 8, 40), rel=0.01)
    assert "pixel 420.5, 300.25" in said[0]


def test_control_points_as_people_save_them(image):
    lon, lat = NORWAY.to_lonlat(*CORNERS.T)
    text = table("Latitude,Longitude,Pixel X,Pixel Y", lat, lon, CORNERS)
    text = "Corners\n\n" + text.replace(",", ";").replace(".", ",")
    image.with_suffix(".csv").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert pixels_off(place(image, control_points=image.with_suffix(".csv"))) < 1e-4


def test_doubtful_control_points(image):
    lon, lat = NORWAY.to_lonlat(*CORNERS[:3].T)
    file = beside(image, ".csv", table("x,y,lon,lat", CORNERS[:3], lat, lon))
    place(image, said := [], control_points=file)
    assert "swapped" in said[0] and "add a fourth" in said[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,3,4\n", "no header"),
        ("x,y,lon,lat\n1,1,9,60\n700,1,10,60\n", "fewer than three"),
        ("x,y,lon,lat\n1,1,9,60\n2,2,10,60\n3,3,9,61\n", "not in a line"),
        ("x,y,lon,lat\n1,1,9,60\n700,1,9,60\n1,500,9,60\n", "lie in a line"),
        ("x,y,lon,lat\n1,1,9,60\n7000,1,10,60\n1,500,9,59\n", "off the 800 × 600 image"),
        ("x,y,lon,lat\n1,1,9,60\n700,1,ten,60\n", r"'ten' in the column 'lon' \(line 3\)"),
        ("x,y,lon,lat\n# a note\n#N/A,1,9,60\n", r"'#N/A' in the column 'x' \(line 3\)"),
        ("x,y,lon,lat\n#DIV/0!,1,9,60\n", "'#DIV/0!' in the column"),
        ("x,y,lon,lat\n1,1,9,5,60\n", "5 cells on line 2"),
    ],
)
def test_bad_control_points(image, text, message):
    with pytest.raises(ImgmazeError, match=message):
        place(image, control_points=beside(image, ".csv", text))


@pytest.mark.parametrize(
    ("name", "how"),
    [
        ("a.png", "-a_ullr 1e6 8.4e6 1.008e6 8.394e6"),
        ("a.tif", "-a_ullr 1e6 8.4e6 1.008e6 8.394e6 -mo AREA_OR_POINT=Point -ot UInt16"),
        ("a.tif", "-a_ullr 1e6 8.4e6 1.008e6 8.394e6 -of COG"),
        ("a.tif", "-gcp 0 0 1e6 8.4e6 -gcp 800 0 1.008e6 8.4e6 -gcp 0 600 1e6 8.394e6"),
    ],
)
def test_what_gdal_writes(image, name, how):
    gdal("gdal_translate", "-a_srs", "EPSG:3857", *how.split(), image, image.with_name(name))
    assert pixels_off(place(image.with_name(name), [])) < 1e-6
    assert np.array_equal(load_image(image.with_name(name), warn=pytest.fail), load_image(image))


@pytest.mark.parametrize("down", [-10, 10])
def test_rings_run_counter_clockwise(down):
    where = Georeference((10, 0, 1e6, 0, down, 8.4e6), "EPSG:3857")
    closed = np.eye(6, 8, dtype=bool)
    features = json.loads(blocked_geojson(where, GRID, {"red": closed}))["features"]
    lon, lat = np.transpose(features[0]["geometry"]["coordinates"][0])
    assert len(features) == 6 and np.sum(lon[:-1] * lat[1:] - lon[1:] * lat[:-1]) > 0


def plant_and_extract(base, out, crs):
    """Draw dots where GDAL says that chosen places lie, and read every output back."""
    pixels = load_image(base).copy()
    height, width = pixels.shape[:2]
    rng = np.random.default_rng(3)
    lattice = np.stack(np.mgrid[0.15:0.9:12j, 0.15:0.9:12j], -1).reshape(-1, 2)
    xy = (lattice + rng.uniform(-0.015, 0.015, lattice.shape)) * (width, height)
    ranks = rng.integers(4, size=len(xy))
    style = {"diameter": 11, "shape": "disc", "outline": np.zeros(3)}
    stamp_markers(pixels, xy, PALETTE[ranks], **style)
    placed, path = out / "placed.vrt", out / f"map{base.suffix}"
    gdal("gdal_translate", "-a_srs", crs, base, placed)
    transform = json.loads(gdal("gdalinfo", "-json", placed))["geoTransform"]
    if base.suffix == ".tif":
        Image.fromarray(pixels).save(out / "dots.png")
        west, north = transform[0], transform[3]
        edges = west, north, west + width * transform[1], north + height * transform[5]
        gdal("gdal_translate", "-a_srs", crs, "-a_ullr", *edges, out / "dots.png", path)
    else:
        Image.fromarray(pixels).save(path, compress_level=1)
        shutil.copyfile(base.with_suffix(".pgw"), path.with_suffix(".pgw"))

    def to_pixels(lonlat):
        lines = "".join(f"{lon} {lat}\n" for lon, lat in lonlat)
        moved = gdal("gdaltransform", "-i", "-t_srs", "EPSG:4326", placed, stdin=lines)
        return np.loadtxt(moved.splitlines(), ndmin=2)[:, :2]

    def features(name):
        text = gdal("ogr2ogr", "-f", "CSV", "-lco", "GEOMETRY=AS_WKT", "/vsistdout/", out / name)
        for row in csv.DictReader(text.splitlines()):
            numbers = row["WKT"].partition("(")[2].strip("()").replace(",", " ").split()
            yield row, np.array(numbers, float).reshape(-1, 2)

    options = ["--crs", crs] * (base.suffix != ".tif") + ["--water", "none", "--json"]
    done = imgmaze("extract", path, "--out", out, "--start", "2,2", "--facility", "66,66", *options)
    assert done.returncode == 0, done.stderr

    assert "WGS 84" in gdal("ogrinfo", "-so", "-al", out / "dots.geojson")
    found = to_pixels([spot[0] for _, spot in features("dots.geojson")])
    misses = np.linalg.norm(xy[:, None] - found, axis=2).min(axis=1)
    assert misses.max() < 0.5

    cell = np.array([width, height]) / 70
    severity = np.loadtxt(out / "severity.csv", delimiter=",", dtype=int)
    rows, rings = zip(*features("blocked.geojson"), strict=True)
    cells = [[int(row["col"]), int(row["row"])] for row in rows]
    assert sorted(cells) == np.argwhere(severity.T >= 3).tolist()
    assert to_pixels([ring[0] for ring in rings]) == pytest.approx(cells * cell, abs=0.01)

    (route,) = json.loads(done.stdout)["routes"]
    centres = (np.array(route["path"])[:, ::-1] + 0.5) * cell
    (track,) = gpxpy.parse((out / "routes.gpx").read_text()).tracks
    walked = [(point.longitude, point.latitude) for point in track.segments[0].points]
    turns = np.r_[True, np.abs(np.diff(centres, 2, axis=0)).max(axis=1) > 1e-6, True]
    assert to_pixels(walked) == pytest.approx(centres[turns], abs=0.01)
    assert to_pixels(next(features("routes.geojson"))[1]) == pytest.approx(centres, abs=0.01)
    assert route["metres"] == pytest.approx(track.length_2d(), rel=0.007)

    for name in ("severity", "matrix"):
        info = json.loads(gdal("gdalinfo", "-json", out / f"{name}.tif"))
        assert info["geoTransform"] == pytest.approx(np.multiply(transform, [1, *cell] * 2))
        assert gdal("gdalsrsinfo", "-o", "epsg", out / f"{name}.tif").strip() == crs
        values = gdal("gdal_translate", "-q", "-of", "AAIGrid", out / f"{name}.tif", "/vsistdout/")
        stored = [line.split() for line in values.splitlines() if line[:1] in " 012345"][:70]
        assert stored == [line.split(",") for line in (out / f"{name}.csv").read_text().split()]


def test_extract_with_a_rotated_world_file(image, tmp_path):
    beside(image, ".pgw", TURNED_WORLD)
    (tmp_path / "out").mkdir()
    plant_and_extract(image, tmp_path / "out", "EPSG:32633")


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("basemaps/prague_osm_z14.png", "EPSG:3857"),
        ("geo/landsat_utm18n.tif", "EPSG:32618"),
        ("geo/nyc_satellite_wgs84.tif", "EPSG:4326"),
    ],
)
def test_extract_on_real_maps(shared, tmp_path, name, crs):
    plant_and_extract(shared / name, tmp_path, crs)


def test_without_the_extra_the_plain_job_runs(image, tmp_path):
    tiff, out, extra = tmp_path / "map.tif", tmp_path / "out", ("rasterio", "pyproj")
    gdal("gdal_translate", "-a_srs", "EPSG:4326", "-a_ullr", 14, 51, 15, 50, image, tiff)
    done = imgmaze("extract", tiff, "--out", out, without=extra)
    assert done.returncode == 0 and 'pip install ".[geo]"' in " ".join(done.stderr.split())
    assert (out / "matrix.csv").exists() and not list(out.glob("*.geojson"))
    done = imgmaze("extract", image, "--out", out, "--bounds", "14,50,15,51", without=extra)
    assert done.returncode == 1 and 'pip install ".[geo]"' in " ".join(done.stderr.split())
