"""A page of a PDF as pixels. PDFium is not thread-safe: come here through `load_image`."""

import math
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pypdfium2 as pdfium

from imgmaze.core.arrays import Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.io.images.pixels import check_size

DEFAULT_DPI = 200
"""A 2 mm marker comes out 16 pixels wide, and an A0 sheet at 62 megapixels."""

_POINTS_PER_INCH = 72


def render_pdf(path: Path, choose_page: Callable[[int], int], dpi: float | None) -> Rgb:
    """Draw on white the page whose index `choose_page` gives, when told how many there are."""
    if dpi is not None and not 0 < dpi < 1e6:
        raise ImgmazeError(f"{path} cannot be drawn at {dpi:g} dpi: give --dpi such as 200.")
    try:
        with path.open("rb") as file, closing(pdfium.PdfDocument(file)) as document:
            page = document[choose_page(len(document))]
            return _draw(path, page, dpi or _scan_dpi(page) or DEFAULT_DPI)
    except pdfium.PdfiumError as error:
        if "password" in str(error).lower():
            raise ImgmazeError(f"{path} needs a password: save a copy without one.") from None
        raise ImgmazeError(
            f"{path} is truncated or damaged: save or download the map again."
        ) from error


def _scan_dpi(page: Any) -> float | None:
    """The resolution of a page that is one picture and nothing else, and best not resampled."""
    if pdfium.raw.FPDFPage_CountObjects(page) != 1:
        return None
    picture = next(page.get_objects())
    if picture.type != pdfium.raw.FPDF_PAGEOBJ_IMAGE:
        return None
    placed, stored = picture.get_matrix(), picture.get_metadata()
    points = math.hypot(placed.a, placed.b)
    return stored.width / points * _POINTS_PER_INCH if points else None


def _draw(path: Path, page: Any, dpi: float) -> Rgb:
    # page.render() rounds sizes up, which would blur a scan by stretching it one pixel.
    width, height = (round(points * dpi / _POINTS_PER_INCH) for points in page.get_size())
    check_size(f"{path} at {dpi:g} dpi", width, height, "give a lower --dpi")
    raw = pdfium.raw
    with closing(pdfium.PdfBitmap.new_native(width, height, raw.FPDFBitmap_BGR)) as bitmap:
        pixels = bitmap.to_numpy()
        pixels[:] = 255
        flags = raw.FPDF_ANNOT | raw.FPDF_REVERSE_BYTE_ORDER
        raw.FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, 0, flags)
        return np.array(pixels)
