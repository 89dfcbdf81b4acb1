"""A page of a PDF as pixels."""

import ctypes
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pypdfium2 as pdfium

from imgmaze.core.arrays import Floats, Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.io.images.pdf_entries import page_entries
from imgmaze.io.images.pdf_text import page_text
from imgmaze.io.images.picture import Picture
from imgmaze.io.images.pixels import check_size

DEFAULT_DPI = 200
"""A 2 mm marker comes out 16 pixels wide, and an A0 sheet at 62 megapixels."""

_POINTS_PER_INCH = 72
_GIS_DPI = 150
_ONE_AT_A_TIME = threading.RLock()
"""PDFium is not thread-safe."""


def render_pdf(path: Path, choose_page: Callable[[int], int], dpi: float | None) -> Picture:
    """Draw on white the page whose index `choose_page` gives, when told how many there are."""
    if dpi is not None and not 0 < dpi < 1e6:
        raise ImgmazeError(f"{path} cannot be drawn at {dpi:g} dpi: give --dpi such as 200.")
    with _opened(path) as document:
        page = document[index := choose_page(len(document))]
        units_per_inch = _POINTS_PER_INCH / (_user_unit(path, index) or 1)
        scan_scale = _scan_scale(page)
        scale = (not dpi and scan_scale) or (dpi or DEFAULT_DPI) / units_per_inch
        # page.render() rounds sizes up, which would blur a scan by stretching it one pixel.
        width, height = (round(units * scale) for units in page.get_size())
        check_size(f"{path} at {scale * units_per_inch:g} dpi", width, height, "give a lower --dpi")
        pixels = _draw(page, width, height)
        text = page_text(page, pixels, _to_pixels(page, width, height))
        is_sharpest = scan_scale and scale >= scan_scale
        redraw = None if is_sharpest else partial(_redraw, path.absolute(), index)
        return Picture(pixels, text=text, redraw=redraw)


def _redraw(path: Path, index: int, width: int, height: int) -> Rgb:
    with _opened(path) as document:
        return _draw(document[index], width, height)


class PageGeometry(NamedTuple):
    to_pixels: Floats
    """The 2 × 3 matrix from the page's coordinates to its picture's."""
    gis_pixel: float
    """The side, in the picture's pixels, of a pixel of the page as GDAL and QGIS draw it."""


def page_geometry(path: Path, index: int, width: int, height: int) -> PageGeometry:
    """For a page that was drawn at this size."""
    with _opened(path) as document:
        page = document[index]
        gis_scale = _user_unit(path, index) or _scan_scale(page) or _GIS_DPI / _POINTS_PER_INCH
        return PageGeometry(_to_pixels(page, width, height), width / page.get_width() / gis_scale)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        with _ONE_AT_A_TIME, path.open("rb") as file, closing(pdfium.PdfDocument(file)) as document:
            yield document
    except OSError as error:
        raise ImgmazeError(
            f"{path} cannot be read ({error.strerror}): keep it in place until the run ends."
        ) from error
    except pdfium.PdfiumError as error:
        if "password" in str(error).lower():
            raise ImgmazeError(f"{path} needs a password: save a copy without one.") from None
        raise ImgmazeError(
            f"{path} is truncated or damaged: save or download the map again."
        ) from error


def _user_unit(path: Path, index: int) -> float | None:
    """A very large page is measured in units of several points."""
    unit = page_entries(path, index, "UserUnit").get("UserUnit")
    return unit if isinstance(unit, float) and unit > 0 else None


def _to_pixels(page: Any, width: int, height: int) -> Floats:
    """PDFium knows the page's crop box and rotation, and tells where three corners lie."""
    corners, x, y = [(0, 0), (width, 0), (0, height)], ctypes.c_double(), ctypes.c_double()
    on_page = []
    for corner in corners:
        pdfium.raw.FPDF_DeviceToPage(page, 0, 0, width, height, 0, *corner, x, y)
        on_page.append((x.value, y.value, 1))
    return np.linalg.lstsq(np.array(on_page), np.array(corners, float))[0].T


def _scan_scale(page: Any) -> float | None:
    """Pixels to a unit of a page that is one picture and nothing else, and best not resampled."""
    if pdfium.raw.FPDFPage_CountObjects(page) != 1:
        return None
    picture = next(page.get_objects())
    if picture.type != pdfium.raw.FPDF_PAGEOBJ_IMAGE:
        return None
    placed, stored = picture.get_matrix(), picture.get_metadata()
    units = math.hypot(placed.a, placed.b)
    return stored.width / units if units else None


def _draw(page: Any, width: int, height: int) -> Rgb:
    raw = pdfium.raw
    with closing(pdfium.PdfBitmap.new_native(width, height, raw.FPDFBitmap_BGR)) as bitmap:
        pixels = bitmap.to_numpy()
        pixels[:] = 255
        flags = raw.FPDF_ANNOT | raw.FPDF_REVERSE_BYTE_ORDER
        raw.FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, 0, flags)
        return np.array(pixels)
