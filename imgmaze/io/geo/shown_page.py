"""The page of a file that a picture came from, and how the picture was turned since."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from imgmaze.core.georeference import Georeference
from imgmaze.io.images.loading import is_tiff, stored_orientation

if TYPE_CHECKING:
    from imgmaze.io.images.tiff import Page


@dataclass(frozen=True)
class ShownPage:
    path: Path
    page: int | None
    """Counted from 1."""
    shape: tuple[int, ...]
    """That of the upright picture."""

    @cached_property
    def tiff(self) -> "Page | None":
        if not is_tiff(self.path):
            return None
        from imgmaze.io.images.tiff import pages

        return pages(self.path)[(self.page or 1) - 1]

    @cached_property
    def orientation(self) -> int:
        return self.tiff.orientation if self.tiff else stored_orientation(self.path)

    def upright(self, found: Georeference) -> Georeference:
        """GIS files place pixels as they are stored. Ours have been turned as EXIF asks."""
        to_stored = np.eye(3)
        if self.orientation in (2, 3, 6, 7):
            to_stored[0] = -1, 0, self.shape[1]
        if self.orientation in (3, 4, 7, 8):
            to_stored[1] = 0, -1, self.shape[0]
        if self.orientation >= 5:
            to_stored = to_stored[[1, 0, 2]]
        a, b, c, d, e, f = (np.reshape(found.transform, (2, 3)) @ to_stored).ravel().tolist()
        return replace(found, transform=(a, b, c, d, e, f))
