"""Rasters and positions as GIS programs write them."""

import os
import subprocess
import sys
import zlib

import numpy as np
import pytest
from PIL import Image, ImageDraw

from imgmaze import Profile
from imgmaze.core.georeference import Georeference, reproject
from imgmaze.io.images import tiff
from imgmaze.pipeline.source import load_source
from tests.pdfs import write_pdf

pyproj = pytest.importorskip("pyproj", reason="needs the geo extra")
rasterio = pytest.importorskip("rasterio", reason="needs the geo extra")

UTM = "EPSG:32619"
TOWN = Georeference((5, 0, 328_000, 0, -5, 4_692_000), UTM)
WORLD = "5\n0\n0\n-5\n328002.5\n4691997.5\n"
COLOURS = [(238, 234, 226), (40, 160, 60), (250, 220, 30), (250, 140, 20), (220, 30, 30), (9, 9, 9)]
CLEAN = np.array(COLOURS, np.uint8).reshape(2, 3, 3).repeat(60, 0).repeat(60, 1)
_Y, _X = np.mgrid[:120, :180]
TILTED = (np.abs(_X - 90 + 0.1 * (_Y - 60)) < 75) & (np.abs(_Y - 60 - 0.1 * (_X - 90)) < 45)


def geotiff(path, samples=CLEAN, place=TOWN, mask=None, **options):
    if "gcps" not in options:
        options["transform"] = rasterio.Affine(*place.transform)
    options |= {"crs": place.crs, "dtype": samples.dtype, "photometric": "RGB"}
    with rasterio.open(path, "w", "GTiff", 180, 120, samples.shape[2], **options) as file:
        file.write(np.moveaxis(samples, -1, 0))
        if mask is not None:
            file.write_mask(mask)
    return path


def load(path, **settings):
    return load_source(path, Profile(**settings))


def assert_placed(source, truth=TOWN):
    assert source.georeference, source.warnings
    width, height = source.size
    x, y = np.array([[0, width, width, 0], [0, 0, height, height]])
    found = source.georeference.to_pixels(*truth.to_lonlat(x, y))
    assert np.abs(found - np.array([x, y])).max() < 0.1


@pytest.mark.parametrize(
    ("dtype", "white", "options"),
    [
        ("uint8", 255, {"compress": "WEBP", "webp_lossless": True}),
        ("uint8", 255, {"compress": "LERC"}),
        ("uint8", 255, {"compress": "LZMA", "tiled": True}),
        ("uint16", 65535, {"compress": "ZSTD", "predictor": 2}),
        ("uint16", 4095, {"nbits": 12}),
        ("uint16", 2047, {}),
        ("int16", 10_000, {"compress": "LZW"}),
        ("float32", 1, {"compress": "DEFLATE", "predictor": 3}),
    ],
)
def test_codecs_and_depths_keep_their_colours(tmp_path, dtype, white, options):
    source = load(geotiff(tmp_path / "a.tif", (CLEAN * (white / 255)).astype(dtype), **options))
    assert np.abs(source.image.astype(int) - CLEAN).max() <= 1
    assert source.valid is None


@pytest.mark.parametrize("has_gdal", [True, False])
@pytest.mark.parametrize(
    ("dtype", "nodata"),
    [("uint8", 0), ("uint8", 255), ("uint16", 65535), ("int16", -9999), ("float32", np.nan)],
)
def test_nodata_is_a_white_collar(tmp_path, monkeypatch, dtype, nodata, has_gdal):
    monkeypatch.setattr(tiff, "has_geo_extra", lambda: has_gdal)
    samples = np.where(TILTED[..., None], CLEAN.astype(float), nodata).astype(dtype)
    source = load(geotiff(tmp_path / "a.tif", samples, nodata=nodata))
    assert np.array_equal(source.valid, TILTED)
    assert np.array_equal(source.image, np.where(TILTED[..., None], CLEAN, 255))


def test_alpha_and_masks_are_collars_too(tmp_path):
    with_alpha = np.dstack([CLEAN, TILTED * np.uint8(255)])
    Image.fromarray(with_alpha).save(tmp_path / "a.png")
    geotiff(tmp_path / "alpha.tif", with_alpha, alpha="YES")
    geotiff(tmp_path / "mask.tif", mask=TILTED, compress="JPEG")
    for name in ("a.png", "alpha.tif", "mask.tif"):
        assert np.array_equal(load(tmp_path / name).valid, TILTED), name


def test_black_lines_in_a_map_whose_nodata_is_black_are_kept(tmp_path):
    samples = CLEAN * TILTED[..., None]
    samples[60, :] = samples[30:40, 80:90] = 0
    source = load(geotiff(tmp_path / "a.tif", samples, nodata=0))
    assert source.valid[60, 20:160].all() and source.valid[35, 85] and not source.valid[0, 0]
    assert not source.image[60, 90].any()


@pytest.mark.parametrize("panel", [None, "white", "no axes"])
def test_a_figure_on_a_transparent_background_has_no_collar(tmp_path, panel):
    figure = Image.new("RGBA", (400, 300))
    pen = ImageDraw.Draw(figure)
    if panel != "no axes":
        pen.rectangle([60, 20, 380, 250], panel, "black")
        pen.text((180, 275), "Longitude", "black", font_size=14)
    for x in range(80, 380, 30):
        pen.circle((x, 40 + x // 2), 6, "red")
    figure.save(tmp_path / "a.png")
    assert load(tmp_path / "a.png").valid is None


def test_each_page_of_a_geotiff_lies_where_it_says(tmp_path):
    next_town = Georeference((5, 0, 358_000, 0, -5, 4_672_000), UTM)
    geotiff(tmp_path / "a.tif")
    geotiff(tmp_path / "a.tif", place=next_town, APPEND_SUBDATASET="YES")
    assert_placed(load(tmp_path / "a.tif", page=1))
    assert_placed(load(tmp_path / "a.tif", page=2), next_town)


def test_control_points_in_a_geotiff_are_fitted_in_the_crs_given(tmp_path):
    region = Georeference((5000, 0, 500_000, 0, -5000, 7_000_000), "EPSG:3857")
    ties = [
        rasterio.control.GroundControlPoint(y, x, *map(float, region.to_lonlat(x, y)))
        for x in (0, 90, 180)
        for y in (0, 60, 120)
    ]
    path = geotiff(tmp_path / "a.tif", place=Georeference((), "EPSG:4326"), gcps=ties)
    assert_placed(load(path, crs="EPSG:3857"), region)
    assert_placed(load(path), region)


@pytest.mark.parametrize(("name", "world"), [("a.jpg", "a.jpw"), ("a.jpeg", "a.jpgw")])
def test_an_arcgis_export_names_its_crs_in_the_aux_xml(tmp_path, name, world):
    Image.fromarray(CLEAN).save(tmp_path / name)
    (tmp_path / world).write_text(WORLD)
    (tmp_path / f"{name}.aux.xml").write_text(
        '<PAMDataset><Metadata domain="xml:ESRI" format="xml"><GeodataXform><SpatialReference>'
        f"<WKT>{pyproj.CRS(UTM).to_wkt('WKT1_ESRI')}</WKT>"
        "</SpatialReference></GeodataXform></Metadata></PAMDataset>"
    )
    assert_placed(load(tmp_path / name))


def test_an_orientation_after_a_pngs_pixels_turns_its_world_file_too(tmp_path):
    Image.fromarray(CLEAN).save(path := tmp_path / "a.png")
    (exif := Image.Exif())[274] = 3
    chunk = b"eXIf" + exif.tobytes().removeprefix(b"Exif\0\0")
    chunk = (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4)
    path.write_bytes((png := path.read_bytes())[:-12] + chunk + png[-12:])
    (tmp_path / "a.pgw").write_text(WORLD)
    assert_placed(load(path, crs=UTM), Georeference((-5, 0, 328_900, 0, 5, 4_691_400), UTM))


def test_another_programs_proj_database_is_not_used(tmp_path):
    (tmp_path / "proj.db").touch()
    script = (
        "import sys, imgmaze; from imgmaze.pipeline.source import load_source;"
        "print(load_source(sys.argv[1], imgmaze.Profile()).georeference.crs)"
    )
    call = [sys.executable, "-c", script, geotiff(tmp_path / "a.tif")]
    done = subprocess.run(call, env=os.environ | {"PROJ_LIB": str(tmp_path)}, capture_output=True)
    assert (done.stdout.decode().strip(), done.stderr) == (UTM, b"")


@pytest.mark.parametrize(
    ("crs", "pixel"),
    [("EPSG:3338", 10), ("EPSG:4269", 1e-4), ("EPSG:3857", 10), ("EPSG:4326", 1e-4)],
)
@pytest.mark.parametrize("meridian", [180, -180])
def test_both_sides_of_the_180th_meridian_are_on_the_map(crs, pixel, meridian):
    east, north = map(float, reproject("EPSG:4326", crs, meridian, 51.9))
    place = Georeference((pixel, 0, east - 300 * pixel, 0, -pixel, north + 200 * pixel), crs)
    lon, lat = place.to_lonlat([30, 570], [30, 370])
    assert lon[0] > 179 and lon[1] < -179
    assert np.allclose(place.to_pixels(lon, lat), [[30, 570], [30, 370]], atol=0.2)


@pytest.mark.parametrize("dpi", [None, 96])
def test_points_picked_in_qgis_place_a_pdf_at_any_resolution(tmp_path, dpi):
    rows = [(*TOWN.to_map(x, y), x, -y) for x, y in [(20, 30), (570, 25), (580, 380), (35, 370)]]
    lines = [f"#CRS: {UTM}", "mapX,mapY,sourceX,sourceY", *(",".join(map(str, r)) for r in rows)]
    (tmp_path / "a.points").write_text("\n".join(lines))
    source = load(write_pdf(tmp_path / "a.pdf"), control_points=tmp_path / "a.points", dpi=dpi)
    side = 5 * 150 / (dpi or 200)
    assert_placed(source, Georeference((side, 0, 328_000, 0, -side, 4_692_000), UTM))


def viewport(box, east=0, system="/EPSG 32619"):
    """A part of the page, which at 72 dpi is TOWN, or lies `east` pixels from it."""
    x, y = np.array(box)[[0, 0, 2, 2]], np.array(box)[[1, 3, 3, 1]]
    degrees = np.column_stack(TOWN.to_lonlat(x + east, 192 - y)[::-1]).ravel()
    return (
        f"<< /BBox [{' '.join(map(str, box))}] /Measure << /Subtype /GEO /GCS << {system} >> "
        f"/LPTS [0 0 0 1 1 1 1 0] /GPTS [{' '.join(map(str, degrees))}] >> >>"
    )


ESRI = f"/WKT ({pyproj.CRS(UTM).to_wkt('WKT1_ESRI')})"
GEOPDFS = {
    "inset first": f"/VP [{viewport((200, 120, 280, 180), 9999)} {viewport((10, 10, 190, 180))}]",
    "box from the top": f"/VP [{viewport((10, 180, 190, 10), system=ESRI)}]",
    "ogc": "/LGIDict << /CTM [(5) 0 0 5 328000 (4691040)] /Projection << /ProjectionType (UT) "
    "/Zone 19 /Hemisphere (N) /Datum (WE) >> >>",
}


@pytest.mark.parametrize("form", GEOPDFS)
def test_a_geopdf_is_placed_by_its_main_map(tmp_path, form):
    source = load(write_pdf(tmp_path / "a.pdf", entries=GEOPDFS[form]), dpi=72)
    assert_placed(source)
    assert (source.georeference.source, source.warnings) == ("a.pdf (GeoPDF)", ())


def test_a_geopdf_that_is_turned_or_overruled(tmp_path):
    path = write_pdf(tmp_path / "a.pdf", entries=f"/Rotate 90 {GEOPDFS['inset first']}")
    assert_placed(load(path, dpi=72), Georeference((0, 5, 328_000, 5, 0, 4_691_040), UTM))
    assert load(path, bounds=(0, 0, 2, 3)).georeference.source == "--bounds"


@pytest.mark.parametrize("system", ["", "/EPSG 1", "/WKT (secret.prj)"])
def test_a_geopdf_whose_position_is_broken_is_read_without_it(tmp_path, system):
    entries = f"/VP [{viewport((10, 10, 190, 180), system=system)}]"
    source = load(write_pdf(tmp_path / "a.pdf", entries=entries))
    assert source.georeference is None and "was not used" in source.warnings[0]
