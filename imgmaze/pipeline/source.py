"""A map, loaded and placed on the Earth."""

import os
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from imgmaze.core.arrays import Mask, Redraw, Rgb
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine
from imgmaze.core.profile import Profile
from imgmaze.io.geo.crs import parse_crs
from imgmaze.io.geo.georeferencing import GeoOptions, NothingToApplyError, read_georeference
from imgmaze.io.images.loading import as_rgb, load_picture
from imgmaze.io.images.picture import Picture
from imgmaze.io.text import PathLike

if TYPE_CHECKING:
    from imgmaze.vision.sheet import Sheet
    from imgmaze.vision.text import TextReader

ImageSource: TypeAlias = PathLike | ArrayLike | Image.Image


class UnusedCrs(NamedTuple):
    """A --crs that nothing has been found for yet. It may be that of the printed coordinates."""

    crs: str
    warning: str


@dataclass(frozen=True, eq=False)
class Source:
    """The upright picture and what came with it."""

    image: Rgb
    path: Path | None
    """None for a picture that was given as an array."""
    georeference: Georeference | None
    warnings: tuple[str, ...]
    valid: Mask | None = None
    """False on a NoData or transparent collar. None where there is no collar."""
    text: tuple[TextLine, ...] = ()
    """The visible text of a PDF's page."""
    place_labels: tuple[Rect, ...] = ()
    """The printed coordinates that gave the georeference, if any did."""
    unused_crs: UnusedCrs | None = None
    redraw: Redraw | None = None

    @property
    def name(self) -> str:
        return self.path.name if self.path else "the image"

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        return self.image.shape[1], self.image.shape[0]

    def sheet(self, ocr_models: Path | None) -> "Sheet":
        from imgmaze.vision.sheet import Sheet

        return Sheet(self.image, self.text, self.valid, ocr_models, self.redraw)

    @cached_property
    def fingerprint(self) -> str:
        """Tells one picture from another by a sample of its pixels, whatever the file's format."""
        step = max(self.size) // 1024 + 1
        sample = np.ascontiguousarray(self.image[::step, ::step])
        return f"{self.size[0]}x{self.size[1]}-{zlib.crc32(sample.data):08x}"


def load_source(image: ImageSource, profile: Profile) -> Source:
    """Load a file or take an array, with the profile's page, dpi and georeferencing."""
    warnings: list[str] = []
    if isinstance(image, str | os.PathLike):
        path = Path(image)
        picture = load_picture(path, page=profile.page, dpi=profile.dpi, warn=warnings.append)
    else:
        path, picture = None, Picture(as_rgb(image))
    options = GeoOptions(
        crs=profile.crs,
        bounds=profile.bounds,
        control_points=profile.control_points,
        world_file=profile.world_file,
    )
    georeference, unused_crs = None, None
    try:
        georeference = read_georeference(
            path, picture.pixels.shape, options, page=profile.page, warn=warnings.append
        )
    except NothingToApplyError as error:
        unused_crs = UnusedCrs(parse_crs(str(profile.crs), "--crs"), str(error))
        warnings.append(unused_crs.warning)
    return Source(
        picture.pixels,
        path,
        georeference,
        tuple(warnings),
        picture.valid,
        picture.text,
        unused_crs=unused_crs,
        redraw=picture.redraw,
    )


def place_by_print(
    source: Source, frames: Sequence[Rect], text: "TextReader", tilt: float = 0.0
) -> Source:
    """Place a source that has no position yet by the coordinates along its frame, if it has any."""
    if source.georeference:
        return source
    from imgmaze.vision.place import find_place

    given = source.unused_crs
    try:
        found = find_place(text, frames, given.crs if given else None, tilt)
    except Exception as error:  # Nobody asked for this position, so no run may fail for it.
        said = f"{source.name} could not be placed by its printed coordinates ({error})."
        return replace(source, warnings=(*source.warnings, said))
    if found.advice:
        return replace(source, warnings=(*source.warnings, f"{source.name} {found.advice}"))
    if not found.georeference:
        return source
    return replace(
        source,
        georeference=found.georeference,
        place_labels=found.labels,
        warnings=tuple(said for said in source.warnings if not given or said != given.warning),
        unused_crs=None,
    )
