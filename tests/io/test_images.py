import io
import struct
import zlib
from concurrent.futures import ThreadPoolExecutor

import cv2
import numpy as np
import pypdfium2 as pdfium
import pytest
import tifffile
from PIL import Image, ImageCms, ImageOps

from imgmaze.core.errors import ImgmazeError
from imgmaze.io.images import pixels, tiff
from imgmaze.io.images.loading import as_rgb, load_image

COLOURS = [(255, 255, 255), (0, 255, 0), (255, 255, 0), (245, 138, 31), (215, 25, 28), (0, 0, 0)]
CLEAN = np.array(COLOURS, np.uint8).reshape(2, 3, 3).repeat(16, 0).repeat(16, 1)
PICTURE = Image.fromarray(CLEAN)


def assert_like_clean(image, within=0):
    assert image.dtype == np.uint8 and image.shape == CLEAN.shape and image.flags.c_contiguous
    middles = np.s_[8::16, 8::16] if within else np.s_[:]
    assert np.abs(image.astype(int) - CLEAN)[middles].max() <= within


def png_chunk(kind, body):
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def display_p3():
    """The ICC profile of Mac screenshots, made by giving sRGB's the wider primaries."""
    data = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    for tag, xyz in {
        b"rXYZ": (0.5151, 0.2412, -0.0011),
        b"gXYZ": (0.2920, 0.6922, 0.0419),
        b"bXYZ": (0.1571, 0.0666, 0.7841),
    }.items():
        (start,) = struct.unpack_from(">I", data, data.index(tag) + 4)
        struct.pack_into(">3i", data, start + 8, *(round(value * 65536) for value in xyz))
    return bytes(data)


@pytest.mark.parametrize(
    ("mode", "kind", "options", "within"),
    [
        ("RGB", "PNG", {}, 0),
        ("P", "PNG", {}, 0),
        ("RGBA", "PNG", {}, 0),
        ("RGB", "BMP", {}, 0),
        ("P", "GIF", {}, 0),
        ("RGB", "WEBP", {"lossless": True}, 0),
        ("RGB", "JPEG", {"quality": 95, "progressive": True}, 4),
        ("CMYK", "JPEG", {"quality": 95}, 4),
        ("RGB", "TIFF", {"compression": "tiff_lzw"}, 0),
        ("RGB", "TIFF", {"compression": "jpeg"}, 6),
        ("P", "TIFF", {}, 0),
        ("CMYK", "TIFF", {}, 0),
        ("RGB", "PDF", {"quality": 95, "resolution": 150}, 4),
    ],
)
def test_formats_under_a_wrong_name(tmp_path, mode, kind, options, within):
    path = tmp_path / "карта 地図 (1).JPG"
    picture = PICTURE.quantize(8) if mode == "P" else PICTURE.convert(mode)
    picture.save(path, kind, **options)
    assert_like_clean(load_image(str(path)), within)


@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_sixteen_bits(tmp_path, suffix):
    deep = CLEAN.astype(np.uint16) * 257
    cv2.imwrite(str(tmp_path / f"rgb{suffix}"), deep[..., ::-1])
    cv2.imwrite(str(tmp_path / f"grey{suffix}"), deep[..., 1])
    assert_like_clean(load_image(tmp_path / f"rgb{suffix}"))
    assert np.array_equal(load_image(tmp_path / f"grey{suffix}")[..., 0], CLEAN[..., 1])


def test_a_deep_lzw_tiff_without_the_geo_extra(tmp_path, monkeypatch):
    monkeypatch.setattr(tiff, "has_geo_extra", lambda: False)
    cv2.imwrite(str(tmp_path / "map.tif"), CLEAN[..., ::-1].astype(np.uint16) * 257)
    assert_like_clean(load_image(tmp_path / "map.tif"))


@pytest.mark.parametrize("kind", ["uint8", "uint16", "float32"])
@pytest.mark.parametrize("layout", ["contig", "separate"])
def test_gis_bands_not_marked_as_colours(tmp_path, kind, layout):
    bands = np.dstack([CLEAN, CLEAN[..., :1] // 2]).astype(kind)
    bands = np.moveaxis(bands, 2, 0) if layout == "separate" else bands
    tifffile.imwrite(tmp_path / "map.tif", bands, photometric="minisblack", planarconfig=layout)
    assert_like_clean(load_image(tmp_path / "map.tif"))


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.webp"])
def test_alpha_is_laid_over_white(tmp_path, name):
    seen = np.array([[(9, 9, 9, 0), (255, 0, 0, 128), (1, 2, 3, 255)]], np.uint8)
    Image.fromarray(seen).save(tmp_path / name, lossless=True)
    assert load_image(tmp_path / name).tolist() == [[[255] * 3, [255, 127, 127], [1, 2, 3]]]


@pytest.mark.parametrize("name", ["a.png", "a.gif"])
def test_a_transparent_palette_entry(tmp_path, name):
    picture = PICTURE.quantize(8)
    picture.save(tmp_path / name, transparency=picture.getpixel((40, 24)))
    assert (load_image(tmp_path / name)[16:, 32:] == 255).all()


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.webp"])
@pytest.mark.parametrize("mode", ["RGB", "RGBA"])
def test_a_wide_gamut_profile(tmp_path, name, mode):
    green = Image.new("RGB", (4, 4), (117, 251, 76)).convert(mode)
    green.save(tmp_path / name, icc_profile=display_p3(), lossless=True)
    assert np.abs(load_image(tmp_path / name).astype(int) - (0, 255, 0)).max() <= 6


def test_a_broken_profile_is_a_warning(tmp_path):
    PICTURE.save(tmp_path / "a.png", icc_profile=b"nonsense")
    said = []
    assert_like_clean(load_image(tmp_path / "a.png", warn=said.append))
    assert "colour profile" in said[0]


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.webp", "a.jpg"])
def test_exif_orientation_in_strips(tmp_path, monkeypatch, orientation, name):
    monkeypatch.setattr(pixels, "_STRIP_PIXELS", 250)
    stored = PICTURE.copy()
    stored.getexif()[274] = {6: 8, 8: 6}.get(orientation, orientation)
    stored = ImageOps.exif_transpose(stored)
    exif = Image.Exif()
    exif[274] = orientation
    options = {"quality": 95} if name == "a.jpg" else {"lossless": True}
    stored.save(tmp_path / name, exif=exif, **options)
    assert_like_clean(load_image(tmp_path / name), 4 * (name == "a.jpg"))


def test_the_published_samples(shared):
    for path in (shared / "formats" / "pngsuite").glob("*.png"):
        stored = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)
        stored = stored.reshape(32, 32, -1) / np.iinfo(stored.dtype).max
        alpha = stored[..., 3:] if stored.shape[2] == 4 else 1
        expected = 255 * (stored[..., 2::-1] * alpha + 1 - alpha)
        assert np.abs(load_image(path) - expected).max() <= 2, path.name
    first, *others = map(load_image, sorted((shared / "formats" / "exif").glob("*.jpg")))
    assert len(others) == 7
    assert all(np.abs(other.astype(int) - first).mean() < 5 for other in others)


@pytest.mark.parametrize("name", ["a.pdf", "a.tif", "a.gif"])
def test_pages(tmp_path, name):
    path, said = tmp_path / name, []
    Image.new("RGB", PICTURE.size, "blue").save(path, save_all=True, append_images=[PICTURE.copy()])
    assert load_image(path, warn=said.append)[0, 0, 2] > 250
    assert "2 pages" in said[0]
    assert_like_clean(load_image(path, page=2), 8)
    with pytest.raises(ImgmazeError, match="no page 3: give --page from 1 to 2"):
        load_image(path, page=3)


def test_overviews_are_not_pages(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        file.write(CLEAN)
        file.write(CLEAN[::2, ::2], subfiletype=1)
    assert_like_clean(load_image(tmp_path / "a.tif", warn=pytest.fail))


def test_pdf_resolution_and_threads(tmp_path):
    path = tmp_path / "a.pdf"
    with pdfium.PdfDocument.new() as document:
        document.new_page(144, 72)
        document.save(path)
    with ThreadPoolExecutor(4) as pool:
        assert {image.shape for image in pool.map(load_image, [path] * 12)} == {(200, 400, 3)}
    assert load_image(path, dpi=301).shape == (301, 602, 3)
    with pytest.raises(ImgmazeError, match="400 megapixels: give a lower --dpi"):
        load_image(path, dpi=20000)
    with pytest.raises(ImgmazeError, match="cannot be drawn at 0 dpi"):
        load_image(path, dpi=0)


@pytest.mark.parametrize(("side", "message"), [(20001, "above the limit"), (15000, "truncated")])
def test_the_limit_is_ours_and_is_read_from_the_header(tmp_path, side, message):
    header = png_chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 1, 0, 0, 0, 0))
    (tmp_path / "a.png").write_bytes(b"\x89PNG\r\n\x1a\n" + header + png_chunk(b"IDAT", b""))
    before = Image.MAX_IMAGE_PIXELS
    with pytest.raises(ImgmazeError, match=message):
        load_image(tmp_path / "a.png")
    assert before == Image.MAX_IMAGE_PIXELS


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF", "PDF"])
@pytest.mark.parametrize("share", [0.002, 0.6])
def test_truncated_files(tmp_path, capfd, kind, share):
    noise = np.random.default_rng(0).integers(0, 255, (200, 200, 3), np.uint8)
    Image.fromarray(noise).save(file := io.BytesIO(), kind)
    (tmp_path / "map").write_bytes(file.getvalue()[: int(file.tell() * share)])
    with pytest.raises(ImgmazeError, match="map is truncated or damaged"):
        load_image(tmp_path / "map")
    assert not capfd.readouterr().err


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "does not exist"), (b"", "is empty"), (b"<html></html>", "is not an image")],
)
def test_files_that_are_no_image(tmp_path, content, message):
    if content is not None:
        (tmp_path / "map.png").write_bytes(content)
    with pytest.raises(ImgmazeError, match=f"map.png {message}"):
        load_image(tmp_path / "map.png")
    with pytest.raises(ImgmazeError, match="is a folder"):
        load_image(tmp_path)


@pytest.mark.parametrize(
    "image",
    [
        CLEAN / 255,
        CLEAN.astype(np.float32),
        CLEAN.astype(np.uint16) * 257,
        CLEAN.tolist(),
        np.asfortranarray(CLEAN),
        np.dstack([CLEAN / 255, np.ones(CLEAN.shape[:2])]),
        PICTURE.convert("RGBA"),
    ],
    ids=range(7),
)
def test_arrays(image):
    assert_like_clean(as_rgb(image))


@pytest.mark.parametrize(
    ("image", "message"),
    [
        (np.zeros(5), "shaped"),
        (np.zeros((3, 20, 20)), "shaped"),
        (np.zeros((0, 4, 3), np.uint8), "no pixels"),
        (np.full((4, 4), -900), "not colours"),
        (np.full((4, 4), np.nan), "not colours"),
        ([[1, 2], [3]], "unequal"),
        (None, "shaped"),
    ],
)
def test_arrays_that_are_no_picture(image, message):
    with pytest.raises(ImgmazeError, match=message):
        as_rgb(image)
