"""The one image loader: whatever the file, the result is upright 8-bit sRGB on white."""

import io
import struct
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from PIL import ExifTags, Image, JpegImagePlugin, PngImagePlugin, UnidentifiedImageError

from imgmaze.core.arrays import Mask, Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.threads import in_parallel
from imgmaze.io.images.collar import with_collar
from imgmaze.io.images.picture import Picture
from imgmaze.io.images.pixels import check_size, over_white, rgb_from_samples, stored_view, strips
from imgmaze.io.text import PathLike, Warn

if TYPE_CHECKING:
    from imgmaze.io.images.pdf import PageGeometry

IMAGE_SUFFIXES = frozenset(
    {".bmp", ".gif", ".jfif", ".jpe", ".jpeg", ".jpg", ".pdf", ".png", ".tif", ".tiff", ".webp"}
)
"""For picking maps out of a folder. A file's format is told from its content, not its name."""

_USUAL_FORMATS = PngImagePlugin.PngImageFile.format, JpegImagePlugin.JpegImageFile.format
"""Their plugins are imported by name, or Pillow would load all seventy to find them."""
_FORMATS = (*_USUAL_FORMATS, "TIFF", "WEBP", "BMP", "GIF")
_TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"BM", *_TIFF_SIGNATURES)
_DECODING_ERRORS = (OSError, SyntaxError, ValueError, EOFError, TypeError, IndexError, struct.error)

# Pillow's size limit and the warning filters belong to the process.
_ONE_AT_A_TIME = threading.RLock()


def load_image(
    path: PathLike,
    *,
    page: int | None = None,
    dpi: float | None = None,
    warn: Warn | None = None,
) -> Rgb:
    """The pixels of `load_picture`."""
    return load_picture(path, page=page, dpi=dpi, warn=warn).pixels


def load_picture(
    path: PathLike,
    *,
    page: int | None = None,
    dpi: float | None = None,
    warn: Warn | None = None,
) -> Picture:
    """Read a PNG, JPEG, TIFF, WebP, BMP, GIF or PDF file.

    `page` counts from 1. `dpi` applies to a PDF alone. `warn` is told of anything assumed, such
    as the first page of several.
    """
    path, warn = Path(path), warn or (lambda _: None)
    head = _head(path)
    with _ONE_AT_A_TIME:
        try:
            if is_pdf(path):
                from imgmaze.io.images.pdf import render_pdf

                return render_pdf(path, lambda count: _page_index(path, page, count, warn), dpi)
            return _load_raster(path, head, page, warn)
        except MemoryError:
            raise ImgmazeError(
                f"{path} does not fit in this machine's memory: export it at a lower resolution."
            ) from None


def as_rgb(image: ArrayLike | Image.Image) -> Rgb:
    """Coerce a Pillow image, or an array of grey, RGB or RGBA samples (not OpenCV's BGR).

    Floats run from 0 to 1, or to 255. An 8-bit RGB array is returned as it is, without a copy.
    """
    name = "The image"
    if isinstance(image, Image.Image):
        check_size(name, *image.size)
        with _lenient_pillow():
            return _from_pillow(image, name, lambda _: None).pixels
    try:
        samples = np.asarray(image)
    except ValueError:
        raise ImgmazeError(f"{name} has rows of unequal length: pass an array.") from None
    return rgb_from_samples(samples, name)


def is_tiff(path: Path) -> bool:
    return _head(path).startswith(_TIFF_SIGNATURES)


def is_pdf(path: Path) -> bool:
    return b"%PDF-" in (head := _head(path)) and not head.startswith(_SIGNATURES)


def pdf_geometry(path: Path, page: int | None, shape: tuple[int, ...]) -> "PageGeometry":
    """How a page of a PDF lies on the picture of `shape` that was drawn from it."""
    from imgmaze.io.images.pdf import page_geometry

    return page_geometry(path, (page or 1) - 1, shape[1], shape[0])


def stored_orientation(path: Path) -> int:
    """The EXIF orientation that `load_image` undoes, from 1 (none) to 8."""
    try:
        with _lenient_pillow(), Image.open(path, formats=_FORMATS) as image:
            return _orientation(image)
    except _DECODING_ERRORS:
        return 1


def _head(path: Path) -> bytes:
    if path.is_dir():
        raise ImgmazeError(f"{path} is a folder: name an image file in it.")
    try:
        with path.open("rb") as file:
            head = file.read(1024)
    except FileNotFoundError:
        raise ImgmazeError(f"{path} does not exist: check the name and the folder.") from None
    except OSError as error:
        raise ImgmazeError(
            f"{path} cannot be read ({error.strerror}): check the name and its permissions."
        ) from None
    if not head:
        raise ImgmazeError(f"{path} is empty: save or download the map again.")
    return head


@contextmanager
def _lenient_pillow() -> Iterator[None]:
    """Lift Pillow's size limit, which is below an A0 sheet, and its remarks on odd metadata."""
    with _ONE_AT_A_TIME, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=r"PIL\.")
        limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
        try:
            yield
        finally:
            Image.MAX_IMAGE_PIXELS = limit


def _load_raster(path: Path, head: bytes, page: int | None, warn: Warn) -> Picture:
    empty = nodata = None
    try:
        if head.startswith(_TIFF_SIGNATURES):
            from imgmaze.io.images import tiff

            pages = tiff.pages(path)
            chosen = pages[_page_index(path, page, len(pages), warn)]
            check_size(str(path), chosen.width, chosen.height)
            if chosen.is_data:
                return tiff.read_data(path, chosen)
            frame, empty, nodata = chosen.index, tiff.read_mask(path, chosen), chosen.nodata
        with _lenient_pillow(), Image.open(path, formats=_FORMATS) as image:
            if image.format != "TIFF":
                check_size(str(path), *image.size)
                # A camera's JPEG may hold previews, which are not pages.
                frames = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)
                frame = _page_index(path, page, frames, warn)
            image.seek(frame)
            return _from_pillow(image, str(path), warn, empty, nodata)
    except _DECODING_ERRORS as error:
        known = head.startswith(_SIGNATURES) or head[8:12] == b"WEBP"
        if isinstance(error, UnidentifiedImageError) and not known:
            raise ImgmazeError(
                f"{path} is not an image that imgmaze reads: "
                "save the map as PNG, JPEG, TIFF, WebP, BMP, GIF or PDF."
            ) from None
        raise ImgmazeError(
            f"{path} is truncated or damaged: save or download the map again."
        ) from error


def _page_index(path: Path, page: int | None, count: int, warn: Warn) -> int:
    if page is None:
        if count > 1:
            warn(f"{path.name} has {count} pages and the first was read: choose one with --page.")
        return 0
    if not 1 <= page <= count:
        cure = "leave out --page" if count == 1 else f"give --page from 1 to {count}"
        raise ImgmazeError(f"{path} has no page {page}: {cure}.")
    return page - 1


def _orientation(image: Image.Image) -> int:
    try:
        orientation = image.getexif().get(ExifTags.Base.Orientation, 1)
    except _DECODING_ERRORS:
        return 1
    return int(orientation) if orientation in range(1, 9) else 1


def _from_pillow(
    image: Image.Image,
    name: str,
    warn: Warn,
    empty: Mask | None = None,
    nodata: float | None = None,
) -> Picture:
    """Convert a strip at a time, so that a large sheet is held twice at most."""
    from_gis = image.format == "TIFF"
    image.load()  # This also turns a TIFF upright and drops its orientation tag.
    orientation = _orientation(image)
    width, height = image.size
    if image.mode in ("I", "F") or image.mode.startswith("I;16"):
        image = _eight_bit_grey(image, name)
    to_srgb = _colour_conversion(image, name, warn)
    upright = np.empty((width, height, 3) if orientation >= 5 else (height, width, 3), np.uint8)
    stored = stored_view(upright, orientation)
    if empty is None and (image.has_transparency_data or nodata is not None):
        empty = np.zeros(upright.shape[:2], bool)

    def convert(rows: slice) -> None:
        strip = image.crop((0, rows.start, width, rows.stop))
        if empty is not None and nodata is not None:
            bands = np.atleast_3d(np.asarray(strip))[..., :3]
            stored_view(empty, orientation)[rows] |= (bands == nodata).all(axis=2)
        if empty is not None and strip.has_transparency_data:
            strip = strip.convert("LA" if strip.mode == "La" else "RGBA")
            alpha = np.asarray(strip.getchannel("A"))
            stored[rows] = over_white(np.asarray(to_srgb(strip)), alpha)
            stored_view(empty, orientation)[rows] |= alpha == 0
        else:
            stored[rows] = np.asarray(to_srgb(strip))

    in_parallel(convert, list(strips(height, width)))
    return with_collar(upright, empty, from_gis=from_gis)


def _eight_bit_grey(image: Image.Image, name: str) -> Image.Image:
    samples = np.asarray(image)
    grey = rgb_from_samples(samples, name)[..., 0].copy()
    if "transparency" in image.info:
        grey[samples == image.info["transparency"]] = 255
    return Image.fromarray(grey)


def _colour_conversion(
    image: Image.Image, name: str, warn: Warn
) -> Callable[[Image.Image], Image.Image]:
    """How to take the image's colours to sRGB: by its ICC profile, where it has one."""

    def plain(strip: Image.Image) -> Image.Image:
        return strip if strip.mode == "RGB" else strip.convert("RGB")

    embedded = image.info.get("icc_profile")
    if not embedded:
        return plain
    from PIL import ImageCms

    mode = {"CMYK": "CMYK", "L": "L", "LA": "L", "1": "L"}.get(image.mode, "RGB")
    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(embedded))
        if (profile.profile.profile_description or "").startswith("sRGB IEC61966"):
            return plain
        transform = ImageCms.buildTransform(
            profile,
            ImageCms.createProfile("sRGB"),
            mode,
            "RGB",
            ImageCms.Intent.RELATIVE_COLORIMETRIC,
            ImageCms.Flags.BLACKPOINTCOMPENSATION,
        )
    except (ImageCms.PyCMSError, *_DECODING_ERRORS):
        warn(f"{name} has a colour profile that cannot be used, so its colours were taken as sRGB.")
        return plain
    return lambda strip: transform.apply(strip.convert(mode))
