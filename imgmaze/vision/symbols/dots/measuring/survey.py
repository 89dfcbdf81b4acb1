"""What can be seen in a picture before any colour or size is assumed."""

from functools import cached_property
from typing import TypeVar

import numpy as np

from imgmaze.core.arrays import Floats, Mask, Progress, Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import chroma
from imgmaze.vision.colour.paint import code_colours, colour_codes
from imgmaze.vision.symbols.dots.measuring.blobs import Blobs, find_blobs
from imgmaze.vision.symbols.dots.measuring.icon_family import (
    INK_CHROMA,
    PALE_INK_CHROMA,
    Shapes,
    find_shapes,
    vivid_pixels,
)
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.shades import Ground

Things = TypeVar("Things", Blobs, Shapes)
GROUND_SHARE = 0.03
"""No one class of muted markers covers this much of a picture."""
SAMPLED_PIXELS = 100_000
"""Enough to estimate how much of a picture is vivid."""


class Survey:
    """The costly, setting-free half of calibration. Each part is made when first asked for."""

    def __init__(self, image: Rgb, area: Rect, work: Paintwork, progress: Progress | None) -> None:
        self.image, self.area, self._work = image, area, work
        self.blobs = find_blobs(image, area, progress, work.sure_markers())

    def are_basemap(self, colours: Floats) -> Mask:
        return self._ground.has(colours)

    @cached_property
    def _ground(self) -> Ground:
        within = np.zeros(self._work.paint.shape, bool)
        within[self._work.inside(self.area).slices] = True
        return Ground.of(self._work, within)

    @cached_property
    def shapes(self) -> Shapes:
        return find_shapes(self.image, self.area, INK_CHROMA)

    @cached_property
    def pale_shapes(self) -> Shapes:
        shapes = find_shapes(self.image, self.area, PALE_INK_CHROMA)
        return shapes[chroma(shapes.colour) < INK_CHROMA + 4]

    @cached_property
    def sample(self) -> Rgb:
        step = max(1, int((self.area.width * self.area.height / SAMPLED_PIXELS) ** 0.5))
        return np.ascontiguousarray(self.image[self.area.slices][::step, ::step])

    @cached_property
    def grounds(self) -> Floats:
        """The muted colours that cover much of the picture: its page, land or sea."""
        codes = colour_codes(self.sample).ravel()
        colours = code_colours()[
            :, np.bincount(codes, minlength=2**18) > GROUND_SHARE * len(codes)
        ].T
        return colours[chroma(colours) < PALE_INK_CHROMA]

    @cached_property
    def vivid_area(self) -> float:
        return (
            float(vivid_pixels(self.sample, INK_CHROMA).mean()) * self.area.width * self.area.height
        )


def outside(things: Things, rects: tuple[Rect, ...]) -> Things:
    for rect in rects:
        things = things[~rect.contains(things.x, things.y)]
    return things
