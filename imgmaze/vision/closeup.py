"""The sharpest pixels that there are of a sheet, which may be a small figure on a large page."""

from dataclasses import dataclass
from typing import Self

from imgmaze.core.arrays import Redraw, Rgb
from imgmaze.core.grid import Rect

FIGURE_PIXELS, LEAST_ZOOM = 2_800_000, 1.2
"""A PDF is drawn again until its figure has the pixels of a usual sheet, if that gains so much."""
LEAST_SHARE = 0.3
"""The page round a figure is searched too. To bound that work, a figure counts as at least this
share of it."""


@dataclass(frozen=True, eq=False)
class Closeup:
    image: Rgb
    """The whole picture."""
    zoom: float
    """Its pixels to each of the picture's."""
    sheet: Rect
    """In the picture's pixels."""

    @classmethod
    def of(cls, image: Rgb, figure: Rect | None = None, redraw: Redraw | None = None) -> Self:
        own = cls(image, 1.0, figure or Rect(0, 0, *image.shape[1::-1]))
        zoom = (FIGURE_PIXELS / own.pixels) ** 0.5
        if not (figure and redraw and zoom > LEAST_ZOOM):
            return own
        return cls(redraw(round(image.shape[1] * zoom), round(len(image) * zoom)), zoom, figure)

    @property
    def pixels(self) -> float:
        """The sheet's own, by which the size of its type and symbols is judged."""
        return max(self.sheet.area * self.zoom**2, LEAST_SHARE * self.image[..., 0].size)

    def part(self, rect: Rect) -> Rgb:
        """Of a rectangle of the picture."""
        return self.image[rect.scaled(self.zoom).slices]
