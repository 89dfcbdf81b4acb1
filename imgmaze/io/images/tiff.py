"""What Pillow does not know of TIFF: overviews, GeoTIFF tags and the layouts that GIS writes."""

import logging
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import tifffile

from imgmaze.core.arrays import Array, Mask
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import INSTALL_GEO, has_geo_extra
from imgmaze.io.images.collar import with_collar
from imgmaze.io.images.gdal import open_raster
from imgmaze.io.images.picture import Picture
from imgmaze.io.images.pixels import rgb_from_samples, upright_view

_PLACEMENT_TAGS = (33922, 34264)
"""ModelTiepoint and ModelTransformation."""
_NODATA_TAG, _PROFILE_TAG = 42113, 34675
_PLAIN_CODECS = ("NONE", "LZW", "JPEG", "OJPEG", "PACKBITS", "DEFLATE", "ADOBE_DEFLATE", "CCITT")
"""Every build of Pillow reads these."""

# A damaged file gets our one sentence, not tifffile's log on stderr as well.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Page:
    index: int
    width: int
    height: int
    is_data: bool
    """Deep, oddly packed or in bands not marked as colours: Pillow would refuse or misread it."""
    has_alpha: bool
    nodata: float | None
    has_mask: bool
    orientation: int
    is_georeferenced: bool


def pages(path: Path) -> list[Page]:
    """The file's pictures, without its overviews and masks."""
    with tifffile.TiffFile(path) as file:
        stored = [page.aspage() for page in file.pages]
        masked = {page.shape[:2] for page in stored if page.is_mask}
        found = [
            _describe(index, page, masked)
            for index, page in enumerate(stored)
            if not (index and (page.is_reduced or page.is_mask))
        ]
    if not found:
        raise EOFError("no pages")
    return found


def _describe(index: int, page: tifffile.TiffPage, masked: set[tuple[int, ...]]) -> Page:
    grey = page.photometric == tifffile.PHOTOMETRIC.MINISBLACK
    rgb = page.photometric == tifffile.PHOTOMETRIC.RGB
    bands = page.samplesperpixel
    deep = np.max(page.bitspersample) > 8
    # Pillow applies a colour profile, so 16-bit photographs are left to it.
    orientation = page.tags.valueof("Orientation", 1)
    from_camera = _PROFILE_TAG in page.tags or orientation != 1
    photograph = rgb and page.dtype == np.uint16 and from_camera and _NODATA_TAG not in page.tags
    plain = getattr(page.compression, "name", "").startswith(_PLAIN_CODECS)
    nodata = page.tags.valueof(_NODATA_TAG)
    return Page(
        index,
        page.imagewidth,
        page.imagelength,
        is_data=not plain
        or (
            bool((grey and bands > 2) or ((grey or rgb) and (deep or bands > 4))) and not photograph
        ),
        has_alpha=bands in (2, 4) and any(page.extrasamples),
        nodata=float(nodata.replace(",", ".")) if nodata else None,
        has_mask=(page.imagelength, page.imagewidth) in masked,
        orientation=int(orientation) if orientation in range(1, 9) else 1,
        is_georeferenced=any(tag in page.tags for tag in _PLACEMENT_TAGS),
    )


def read_data(path: Path, page: Page) -> Picture:
    """A page that is not for Pillow. Its first three bands (or its one) are the colours."""
    if has_geo_extra():
        samples, empty = _read_with_gdal(path, page)
    else:
        samples, empty = _read_without_gdal(path, page)
    samples = upright_view(samples, page.orientation)
    empty = None if empty is None else upright_view(empty, page.orientation)
    pixels = rgb_from_samples(samples, str(path), empty)
    # Where NoData is 0, the map's own black lines and letters have that value too.
    if empty is not None and page.nodata != 0:
        pixels[empty] = 255
    return with_collar(pixels, empty, from_gis=True)


def read_mask(path: Path, page: Page) -> Mask | None:
    """Where a mask, or a NoData value in a file beside it, says that the page shows nothing."""
    masked = page.has_mask or any(Path(f"{path}{end}").exists() for end in (".msk", ".aux.xml"))
    if not (has_geo_extra() and masked):
        return None
    with open_raster(path, page.index) as dataset:
        return upright_view(dataset.dataset_mask() == 0, page.orientation)


def _bands(count: int, page: Page) -> int:
    return count if page.has_alpha else 3 if count >= 3 else 1


def _read_with_gdal(path: Path, page: Page) -> tuple[Array, Mask | None]:
    from rasterio.enums import ColorInterp, MaskFlags

    with open_raster(path, page.index) as dataset:
        bands = dataset.indexes[: _bands(dataset.count, page)]
        samples = np.moveaxis(dataset.read(bands), 0, -1)
        empty = None
        if page.has_alpha:
            empty = samples[..., -1] == 0
        elif MaskFlags.all_valid not in dataset.mask_flag_enums[0]:
            empty = ~dataset.read_masks(bands).any(axis=0)
        if dataset.colorinterp[0] == ColorInterp.palette:
            palette = np.array(list(dataset.colormap(1).values()), np.uint8)
            samples = palette[samples[..., 0], :3]
    return samples, _with_nan(samples, empty)


def _read_without_gdal(path: Path, page: Page) -> tuple[Array, Mask | None]:
    with tifffile.TiffFile(path) as file:
        stored = file.pages.get(page.index).aspage()
        try:
            samples = stored.asarray()
            if "S" in stored.axes:
                samples = np.moveaxis(samples, stored.axes.index("S"), -1)
        except zlib.error as error:
            raise EOFError from error
        except (ImportError, ValueError, NotImplementedError) as error:
            if not any(word in str(error) for word in ("imagecodecs", "compression")):
                raise
            samples = _read_with_opencv(path, page)
        samples = np.atleast_3d(samples)
        samples = samples[..., : _bands(samples.shape[2], page)]
        empty = samples[..., -1] == 0 if page.has_alpha else None
        if page.nodata is not None:
            empty = (samples[..., :3] == page.nodata).all(axis=2)
        if stored.photometric == tifffile.PHOTOMETRIC.PALETTE and stored.colormap is not None:
            samples = stored.colormap.T[samples[..., 0]]
    return samples, _with_nan(samples, empty)


def _with_nan(samples: Array, empty: Mask | None) -> Mask | None:
    """NaN is no data, whether or not the file declares it."""
    if samples.dtype.kind != "f":
        return empty
    return np.isnan(samples[..., 0]) | (False if empty is None else empty)


def _read_with_opencv(path: Path, page: Page) -> Array:
    import cv2

    with tifffile.TiffFile(path) as file:
        first = file.pages.first
        plain = first.samplesperpixel == 1 or (
            first.photometric == tifffile.PHOTOMETRIC.RGB and first.axes == "YXS"
        )
        lzw = first.compression == tifffile.COMPRESSION.LZW
    samples = None
    if plain and page.index == 0 and page.orientation == 1 and lzw:
        samples = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_UNCHANGED)
    if samples is None:
        raise ImgmazeError(
            f"{path} is packed in a way that needs GDAL: save it as 8-bit RGB, or {INSTALL_GEO}."
        )
    return samples if samples.ndim == 2 else samples[..., [2, 1, 0, 3][: samples.shape[2]]]
