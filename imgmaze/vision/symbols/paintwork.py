"""What the symbol network sees: the paint that was laid over the basemap, and markers' centres."""

from dataclasses import dataclass, replace
from typing import Self

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Bytes, Floats, Ints, Mask, Progress, Rgb
from imgmaze.core.columns import Columns
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Rect
from imgmaze.vision.closeup import Closeup
from imgmaze.vision.colour.lab import vivid_in
from imgmaze.vision.networks import likelihood, resized, run_own
from imgmaze.vision.pieces import Pieces, opened, outlines_of
from imgmaze.vision.tiles import Tile, map_tiles

USUAL_PIXELS, LEAST_SCALE = 3_000_000, 0.5
"""A larger sheet has larger symbols, and is reduced towards this size, but never by more."""
TINY, TINY_IF_REDUCED, TINY_SCORE, FEWEST_TINY = 4.2, 4.7, 0.6, 20
"""Where so many good markers are mostly under this width, their tiles are looked at again."""
FEW_AREAS = 0.2
"""For each tiny marker. Heaps pass for so many, and a map of footprints has twice as many."""
CLOSER, CLOSER_PIXELS, MOST_PIXELS = (1.2, 2.0), 6_000_000, 30_000_000
"""A second look is between so many times as close. It enlarges a sheet up to the first size, and
is at full size up to the second."""
FROM_AFAR, BROAD_PAINT, BROAD_SIDE = 0.25, 170, 9
"""A copy so reduced is looked at too, for patches that are this surely paint and this wide."""
TILE_SIDE, CLOSER_TILE, CONTEXT = 736, 400, 24
"""Smaller tiles leave more ground out of a second look. The network sees little past a margin."""
LEAST_CENTRE = 0.2
"""Lower peaks are noise. Markers with some doubt are kept, as their colour may bear them out."""
SURE_CENTRE = 0.45
"""A marker with this score may teach its colour. One with less must have a known colour."""
UNEVEN_WIDTHS = 1.5
"""Between the quartiles of markers' widths. Those of one size measure up to 1.3."""
_AROUND = np.append(0, np.outer([0.25, 0.45, 0.58], np.exp(2j * np.pi * np.arange(8) / 8)))
"""In widths from a centre. The last ring is for hollow markers, which are taken to be narrower."""
PAINTED = 128
"""Of 255: where paint is more likely than not."""


@dataclass(frozen=True, eq=False)
class Centres(Columns):
    """Markers of any colour, in the paintwork's pixels."""

    x: Floats
    y: Floats
    width: Floats
    drop: Floats
    """From a pin's head down to its tip, in widths. About 0 for other shapes."""
    score: Floats


@dataclass(frozen=True, eq=False)
class Paintwork:
    scale: float
    """These pixels to each of the sheet's."""
    image: Rgb
    paint: Bytes
    """How much of each pixel is a symbol's paint, from 0 to 255."""
    area: Bytes
    """How likely that paint is a footprint's or cell's rather than a marker's."""
    centres: Centres

    @classmethod
    def of(cls, picture: Rgb | Closeup, progress: Progress | None = None) -> Self:
        closeup = picture if isinstance(picture, Closeup) else Closeup.of(picture)
        sheet, pixels = closeup.image, closeup.pixels
        scale = float(np.clip((USUAL_PIXELS / pixels) ** 0.5, LEAST_SCALE, 1))
        work = cls._at(sheet, scale, progress)
        work._add_broad_areas(cls._at(work.image, FROM_AFAR, None))
        closer = float(np.clip((CLOSER_PIXELS / pixels) ** 0.5, 1, CLOSER[1]))
        if closer > CLOSER[0] * scale and pixels < MOST_PIXELS and work._has_tiny_markers():
            work = cls._at(sheet, closer, progress, work)
        return replace(work, scale=work.scale * closeup.zoom)

    def _has_tiny_markers(self) -> bool:
        """Those among many footprints are dashes, which a closer look would take for paint."""
        widths = self.centres.width[self.centres.score > TINY_SCORE]
        tiny = TINY if self.scale == 1 else TINY_IF_REDUCED
        if len(widths) <= FEWEST_TINY or np.median(widths) > tiny:
            return False
        is_warm = self.image[..., 0] > self.image[..., 2]  # The rest are seas and limits.
        sizes = Pieces((self.paint > PAINTED) & (self.area > PAINTED) & is_warm).sizes
        return bool((sizes > tiny**2).sum() < FEW_AREAS * len(widths))

    def _add_broad_areas(self, afar: "Paintwork") -> None:
        """From close by, the middle of a large cell or district looks like any flat ground."""
        sure = ((afar.paint > BROAD_PAINT) & (afar.area > PAINTED)).view(np.uint8)
        broad = cv2.morphologyEx(sure, cv2.MORPH_OPEN, np.ones((BROAD_SIDE,) * 2, np.uint8))
        if broad.any():
            where = cv2.resize(broad, self.paint.shape[::-1], interpolation=cv2.INTER_NEAREST) > 0
            where &= self.paint <= PAINTED
            self.paint[where] = self.area[where] = BROAD_PAINT

    @classmethod
    def _at(
        cls, sheet: Rgb, scale: float, progress: Progress | None, first: "Paintwork | None" = None
    ) -> Self:
        """What a `first` look saw is kept, in the tiles where it saw no marker."""
        height, width = sheet.shape[:2]
        image = resized(sheet, width * scale, height * scale)
        whole = Rect(0, 0, image.shape[1], len(image))
        paint, area = np.empty((2, *image.shape[:2]), np.uint8)
        if first:
            paint[:], area[:] = (cv2.resize(own, whole[2:]) for own in (first.paint, first.area))

        def look(tile: Tile) -> Centres:
            if first:
                before = tile.padded.scaled(first.scale / scale)
                if not before.contains(first.centres.x, first.centres.y).any():
                    return first.centres[np.zeros(0, int)]
            planes = run_own("symbols", image[tile.padded.slices])
            core, found = tile.core.slices, _peaks(planes, tile.padded)
            paint[core], area[core] = (_as_bytes(planes[at][tile.inner]) for at in (0, 2))
            return found[tile.core.contains(found.x, found.y)]

        side = CLOSER_TILE if first else TILE_SIDE
        centres = map_tiles(look, whole, CONTEXT, progress, "Finding symbols", side)
        return cls(scale, image, paint, area, Centres.join(centres))

    def suggests_dots(self, rect: Rect) -> bool:
        """Whether markers of about one size make up most paint in a rectangle of the sheet."""
        widths = self.centres.width[self.centres.score > TINY_SCORE]
        if len(widths) and np.divide(*np.quantile(widths, [0.75, 0.25])) > UNEVEN_WIDTHS:
            return False
        area, paint = (own[self.inside(rect).slices][::2, ::2] for own in (self.area, self.paint))
        painted = area[paint > PAINTED]
        return bool(2 * np.count_nonzero(painted < PAINTED) > len(painted))

    def count_symbols(self, rect: Rect) -> int:
        """About how many vivid ones lie in a rectangle of the sheet, markers or areas."""
        part = self.inside(rect).slices
        vivid = (self.paint[part] > PAINTED) & vivid_in(self.image[part])
        return len(outlines_of(opened(vivid, 3))) if vivid.any() else 0

    def sure_markers(self) -> Dots:
        """On the sheet, and of no class."""
        sure = self.centres[self.centres.score > SURE_CENTRE]
        x, y, width = (own / self.scale for own in (sure.x, sure.y, sure.width))
        return Dots(x, y, np.zeros(len(sure), np.uint8), width, sure.score)

    def is_on_paint(self, dots: Dots, reach: float) -> Mask:
        """Which dots have some likely paint within so many of these pixels."""
        side = 2 * round(reach) + 1
        paint = cv2.dilate(self.paint, np.ones((side, side), np.uint8))
        return paint[self.pixels_under(dots)] > PAINTED / 2

    def paint_at(self, spots: Array) -> Bytes:
        """At points given as x + iy. Beyond the edge, that at the edge."""
        rows = spots.imag.astype(int).clip(0, len(self.paint) - 1)
        return self.paint[rows, spots.real.astype(int).clip(0, self.paint.shape[1] - 1)]

    def pixels_under(self, dots: Dots) -> tuple[Ints, Ints]:
        """The rows and columns here of dots on the sheet."""
        rows = (dots.y * self.scale).astype(int).clip(0, len(self.paint) - 1)
        return rows, (dots.x * self.scale).astype(int).clip(0, self.paint.shape[1] - 1)

    def inside(self, rect: Rect) -> Rect:
        """A rectangle of the sheet, in these pixels."""
        return rect.scaled(self.scale)


def _as_bytes(logits: Floats) -> Bytes:
    return np.asarray(cv2.convertScaleAbs(likelihood(logits), alpha=255), np.uint8)


def _peaks(planes: Floats, tile: Rect) -> Centres:
    heat, least = np.ascontiguousarray(planes[1]), np.log(LEAST_CENTRE / (1 - LEAST_CENTRE))
    is_peak = (heat > np.float32(least)) & (heat == cv2.dilate(heat, np.ones((3, 3))))
    rows, cols = np.divmod(np.flatnonzero(is_peak), heat.shape[1])

    def at(plane: Floats, down: Ints, across: Ints) -> Floats:
        return likelihood(plane[down.clip(0, len(heat) - 1), across.clip(0, heat.shape[1] - 1)])

    def offset(down: int, across: int) -> Floats:
        """To the top of the parabola through a peak and its two neighbours."""
        beside = (at(heat, rows + i * down, cols + i * across) for i in (-1, 0, 1))
        before, here, after = (np.log(own + 1e-6) for own in beside)
        return (0.5 * (after - before) / np.maximum(2 * here - before - after, 1e-6)).clip(
            -0.5, 0.5
        )

    x, y = cols + tile.x + 0.5 + offset(0, 1), rows + tile.y + 0.5 + offset(1, 0)
    width = np.exp(planes[3, rows, cols])
    # A centre needs paint on it or to both sides, or it is a letter or the edge of something else.
    spots = (x - tile.x + 1j * (y - tile.y))[:, None] + width[:, None] * _AROUND
    around = at(planes[0], spots.imag.astype(int), spots.real.astype(int))
    facing = around[:, 1:].reshape(-1, 3, 2, 4).min(axis=2).max(axis=(1, 2))
    paint = np.maximum(around[:, 0], facing)
    score = at(heat, rows, cols) * np.minimum(paint / 0.7, 1)
    return Centres(x, y, width, planes[4, rows, cols], score)[score > LEAST_CENTRE]
