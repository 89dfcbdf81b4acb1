"""What Pillow does not know of TIFF: overviews, GeoTIFF tags and the layouts that GIS writes."""

import logging
import warnings
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import tifffile

from imgmaze.core.arrays import Array
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import INSTALL_GEO, has_geo_extra

_PLACEMENT_TAGS = (33922, 34264)
"""ModelTiepoint and ModelTransformation."""

# A damaged file gets our one sentence, not tifffile's log on stderr as well.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Page:
    index: int
    width: int
    height: int
    is_data: bool
    """Deep, or in bands not marked as colours: Pillow would refuse it or keep one band."""
    has_alpha: bool
    is_georeferenced: bool


def pages(path: Path) -> list[Page]:
    """The file's pictures, without its overviews and masks."""
    with tifffile.TiffFile(path) as file:
        found = [
            _describe(index, page)
            for index, page in enumerate(file.pages)
            if isinstance(page, tifffile.TiffPage)
            and not (index and (page.is_reduced or page.is_mask))
        ]
    if not found:
        raise EOFError("no pages")
    return found


def _describe(index: int, page: tifffile.TiffPage) -> Page:
    grey = page.photometric == tifffile.PHOTOMETRIC.MINISBLACK
    rgb = page.photometric == tifffile.PHOTOMETRIC.RGB
    bands = page.samplesperpixel
    deep = np.max(page.bitspersample) > 8
    # Pillow applies a colour profile and an orientation, so 16-bit photographs are left to it.
    photograph = rgb and page.dtype == np.uint16 and (34675 in page.tags or _is_turned(page))
    return Page(
        index,
        page.imagewidth,
        page.imagelength,
        is_data=bool((grey and bands > 2) or ((grey or rgb) and (deep or bands > 4)))
        and not photograph,
        has_alpha=bands in (2, 4) and any(page.extrasamples),
        is_georeferenced=any(tag in page.tags for tag in _PLACEMENT_TAGS),
    )


def _is_turned(page: tifffile.TiffPage) -> bool:
    return page.tags.valueof("Orientation", 1) != 1


def read_samples(path: Path, page: Page) -> Array:
    """The first three bands (or the one) and any alpha, shaped (height, width, bands)."""
    with tifffile.TiffFile(path) as file:
        stored = file.pages.get(page.index).aspage()
        try:
            samples = stored.asarray()
            if "S" in stored.axes:
                samples = np.moveaxis(samples, stored.axes.index("S"), -1)
        except zlib.error as error:
            raise EOFError from error
        except (ImportError, ValueError) as error:
            if "imagecodecs" not in str(error):
                raise
            samples = _read_with_gdal(path, page)
    if samples.ndim == 2 or page.has_alpha:
        return samples
    return samples[..., : 3 if samples.shape[2] >= 3 else 1]


def _read_with_gdal(path: Path, page: Page) -> Array:
    """For the compressions, LZW among them, that tifffile cannot undo by itself."""
    if not has_geo_extra():
        return _read_with_opencv(path, page)
    import rasterio

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with rasterio.open(f"GTIFF_DIR:{page.index + 1}:{path.resolve()}") as dataset:
            return np.moveaxis(dataset.read(dataset.indexes[:4]), 0, -1)


def _read_with_opencv(path: Path, page: Page) -> Array:
    import cv2

    with tifffile.TiffFile(path) as file:
        first = file.pages.first
        plain = first.samplesperpixel == 1 or (
            first.photometric == tifffile.PHOTOMETRIC.RGB and first.axes == "YXS"
        )
    samples = None
    if plain and page.index == 0:
        samples = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_UNCHANGED)
    if samples is None:
        raise ImgmazeError(
            f"{path} is a compressed TIFF of data bands: save it as 8-bit RGB, or {INSTALL_GEO}."
        )
    return samples if samples.ndim == 2 else samples[..., [2, 1, 0, 3][: samples.shape[2]]]
