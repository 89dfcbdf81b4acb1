"""The frame that every picture shares: a map or blank ground, cell numbers, a title and a key."""

import math
from collections.abc import Sequence
from itertools import count

import cv2
import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw

from imgmaze.core.arrays import Array, Floats, Ints, Mask, Rgb
from imgmaze.core.grid import Grid, Rect
from imgmaze.render.fonts import Colour, draw_text, shorten, text_width
from imgmaze.render.key import INK, MUTED, PAPER, KeyEntry, draw_key
from imgmaze.render.png import encode_png

__all__ = ["INK", "MUTED", "PAPER", "Canvas", "Colour", "KeyEntry", "encode_png", "fixed_point"]

USUAL_SIDE = 1400
"""The least length of the ground: 20 pixels to a cell of the paper's grid."""
LARGEST_MAP_SIDE = 2000
"""Maps keep their own resolution up to here, and larger ones are reduced."""
LARGEST_SIDE = 4200
"""Fine grids enlarge the ground up to here, which any viewer still opens."""
LEAST_CELL = 6
"""Pixels that a cell needs for its walls to be told from its inside."""
SHIFT = 4
"""Bits after the binary point in the coordinates that OpenCV draws with."""
_COST_OF_LINE, _COST_OF_MARK = 1, 4
"""A line can be followed under a label, but a mark or another label is lost."""


class Canvas:
    """The grid's extent at a size fit to look at. Draw on it, then call `finish`.

    Canvas coordinates are pixels of `pixels`, with the origin at its top-left corner.
    """

    def __init__(
        self, grid: Grid, image: Rgb | None = None, *, fade: float = 0.0, side: int | None = None
    ) -> None:
        """`fade` pales the map, from 0 to 1. `side` fixes the ground's longer side."""
        self.grid = grid
        extent = grid.extent
        longer = max(extent.width, extent.height)
        zoom = (side or fitting_side(grid, image is not None)) / longer
        width = max(round(extent.width * zoom), grid.cols)
        height = max(round(extent.height * zoom), grid.rows)
        self.pixels: Rgb = _ground(image, extent, (width, height))
        self.scale: float = zoom
        """Canvas pixels to an image pixel."""
        self.unit: float = max(1.0, max(width, height) / USUAL_SIDE)
        """What to multiply the sizes of text and symbols by."""
        self.cell: float = min(width / grid.cols, height / grid.rows)
        """A cell's shorter side in canvas pixels."""
        self.xs: Ints = np.linspace(0, width, grid.cols + 1).round().astype(np.int64)
        self.ys: Ints = np.linspace(0, height, grid.rows + 1).round().astype(np.int64)
        self._busy = np.zeros((height, width), np.uint8)
        """How much it would cost a label to cover each pixel."""
        self.fade(fade)

    @classmethod
    def blank(cls, shape: tuple[int, ...], *, side: int | None = None) -> "Canvas":
        """White ground with square cells, for a matrix that has no map."""
        return cls(Grid(shape[0], shape[1], Rect(0, 0, shape[1], shape[0])), side=side)

    def at_pixels(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Canvas (x, y), in the last axis, of positions in the image."""
        extent = self.grid.extent
        across = (np.asarray(x) - extent.x) * self.xs[-1] / extent.width
        down = (np.asarray(y) - extent.y) * self.ys[-1] / extent.height
        return np.stack([across, down], axis=-1)

    def at_cells(self, cells: ArrayLike) -> Floats:
        """Canvas (x, y) of the centre of one (row, col), or of each in a list."""
        where = np.asarray(cells)
        return self.at_pixels(*self.grid.centres(where[..., 0], where[..., 1]))

    def spread(self, values: Array) -> Array:
        """Turn a value for each cell into a value for each canvas pixel."""
        return values.repeat(np.diff(self.xs), axis=1).repeat(np.diff(self.ys), axis=0)

    def paint(self, where: Mask, colour: Colour | Rgb, opacity: float = 1.0) -> None:
        """Colour canvas pixels, with one colour or from a canvas-sized picture."""
        if isinstance(colour, np.ndarray):
            layer = cv2.addWeighted(self.pixels, 1 - opacity, colour, opacity, 0)
        else:
            layer = _blend(self.pixels, colour, opacity)
        cv2.copyTo(layer, np.ascontiguousarray(where).view(np.uint8), self.pixels)

    def fade(self, amount: float) -> None:
        """Pale all that is drawn so far, from 0 to 1."""
        if amount > 0:
            self.pixels = _blend(self.pixels, PAPER, amount)

    def fill(self, cells: Mask, colour: Colour | Rgb, opacity: float = 1.0) -> None:
        """Tint cells, with one colour or a (rows, cols, 3) array of them."""
        if cells.any():
            layer = self.spread(colour) if isinstance(colour, np.ndarray) else colour
            self.paint(self.spread(cells), layer, opacity)

    def hatch(
        self, cells: Mask, colour: Colour, opacity: float = 1.0, *, rising: bool = True
    ) -> None:
        """Stripe cells diagonally."""
        if cells.any():
            self.paint(self.spread(cells) & self.stripes(rising=rising), colour, opacity)

    def stripes(self, *, rising: bool = True) -> Mask:
        """Diagonal lines over the whole canvas."""
        height, width = self.pixels.shape[:2]
        line = np.arange(height + width - 1) % round(7 * self.unit) < round(1.4 * self.unit)
        stripes = np.lib.stride_tricks.sliding_window_view(line, width)
        return stripes if rising else stripes[::-1]

    def walls(
        self, across: Mask, down: Mask, colour: Colour, width: int = 1, opacity: float = 1.0
    ) -> None:
        """Draw cell edges. The masks are shaped as in `Passages`, but true where a wall stands."""
        lines = np.zeros(self.pixels.shape[:2], np.uint8)
        lines[:, self.xs[1:-1]] = across.repeat(np.diff(self.ys), axis=0)
        lines[self.ys[1:-1]] |= down.repeat(np.diff(self.xs), axis=1)
        thick = cv2.dilate(lines, np.ones((width, width), np.uint8)) if width > 1 else lines
        self.paint(thick.view(np.bool_), colour, opacity)

    def outline(self, cells: Mask, colour: Colour, width: int = 1) -> None:
        """Draw the border of each group of cells."""
        self.walls(cells[:, 1:] != cells[:, :-1], cells[1:] != cells[:-1], colour, width)

    def grid_lines(self, colour: Colour = MUTED, opacity: float = 0.2) -> None:
        """Rule every cell faintly, if there is room, and the numbered ones a little more."""
        steps = [self._numbering()] + [(1, 1)] * (self.cell >= LEAST_CELL)
        for row_step, col_step in steps:
            rows, cols = self.ys[:-1:row_step], self.xs[:-1:col_step]
            self.pixels[rows] = _blend(self.pixels[rows], colour, opacity)
            self.pixels[:, cols] = _blend(self.pixels.take(cols, axis=1), colour, opacity)

    def line(
        self, points: ArrayLike, colour: Colour, width: float, *, dashed: bool = False
    ) -> None:
        """Join canvas points with a smooth line."""
        path = np.asarray(points, float).reshape(-1, 2)
        pieces = _dashes(path, max(2.5 * width, 6 * self.unit)) if dashed else [path]
        strokes = [fixed_point(piece) for piece in pieces]
        pen = max(round(width), 1)
        cv2.polylines(self.pixels, strokes, False, colour, pen, cv2.LINE_AA, SHIFT)
        cv2.polylines(self._busy, strokes, False, _COST_OF_LINE, pen, cv2.LINE_8, SHIFT)

    def disc(self, centre: ArrayLike, radius: float, colour: Colour, width: int = -1) -> None:
        """A filled circle at a canvas point, or a ring if given a `width`."""
        x, y = fixed_point(centre).tolist()
        cv2.circle(self.pixels, (x, y), round(radius * 2**SHIFT), colour, width, cv2.LINE_AA, SHIFT)
        self.reserve(centre, radius)

    def reserve(self, centre: ArrayLike, radius: float) -> None:
        """Keep later labels off the square around a canvas point."""
        x, y = (np.asarray(centre) - radius).round().astype(int).tolist()
        self._busy[Rect(x, y, round(2 * radius), round(2 * radius)).slices] = _COST_OF_MARK

    def label(
        self,
        text: str,
        near: ArrayLike,
        *,
        colour: Colour = INK,
        ground: Colour = PAPER,
        clear: float = 0.0,
        size: int = 14,
    ) -> None:
        """Set text on a plate, `clear` pixels from a canvas point, avoiding earlier labels."""
        size = round(size * self.unit)
        text = shorten(text, size, 16 * size, bold=True)
        width, height = round(text_width(text, size, bold=True) + 0.6 * size), round(1.4 * size)
        plate = Image.new("RGB", (width, height), ground)
        draw = ImageDraw.Draw(plate)
        draw.rectangle((0, 0, width - 1, height - 1), outline=colour)
        draw_text(draw, (width / 2, height / 2), text, size, colour, align=0.5, bold=True)
        left, top = self._free_place(np.asarray(near, float), width, height, clear)
        target = self.pixels[top : top + height, left : left + width]
        target[:] = np.asarray(plate)[: target.shape[0], : target.shape[1]]

    def finish(self, title: str, key: Sequence[KeyEntry] = (), *, subtitle: str = "") -> Rgb:
        """The whole picture: the title above, cell numbers all round, and the key on the right."""
        unit, (height, width) = self.unit, self.pixels.shape[:2]
        margin, top = round(46 * unit), round((100 if subtitle else 78) * unit)
        panel = draw_key(key, unit) if key else Image.new("RGB", (0, 0))
        left_of_key = width + 2 * margin + round(8 * unit)
        page_width = max(left_of_key + panel.width + margin // 2 * bool(key), round(700 * unit))
        page = Image.new("RGB", (page_width, top + max(height, panel.height) + margin), PAPER)
        page.paste(panel, (left_of_key, top))
        draw, room = ImageDraw.Draw(page), page_width - 2 * margin
        large, small = round(24 * unit), round(15 * unit)
        title = shorten(title, large, room, bold=True)
        draw_text(draw, (margin, 28 * unit), title, large, INK, bold=True)
        draw_text(draw, (margin, 57 * unit), shorten(subtitle, small, room), small, MUTED)
        draw.rectangle((margin - 1, top - 1, margin + width, top + height), outline=INK)
        self._number_edges(draw, margin, top)
        picture = np.array(page)
        picture[top : top + height, margin : margin + width] = self.pixels
        return picture

    def _numbering(self) -> tuple[int, int]:
        """How many rows, and how many columns, lie between numbers."""
        return (
            _round_step(48 * self.unit * self.grid.rows / self.ys[-1]),
            _round_step(48 * self.unit * self.grid.cols / self.xs[-1]),
        )

    def _number_edges(self, draw: ImageDraw.ImageDraw, left: int, top: int) -> None:
        size, tick, pen = round(13 * self.unit), 4 * self.unit, round(self.unit)
        right, bottom = left + int(self.xs[-1]), top + int(self.ys[-1])
        row_step, col_step = self._numbering()
        for row in range(0, self.grid.rows, row_step):
            y = top + (self.ys[row] + self.ys[row + 1]) / 2
            for x, way in ((left, -1), (right, 1)):
                draw.line((x, y, x + way * tick, y), INK, pen)
                draw_text(draw, (x + way * 1.8 * tick, y), str(row), size, INK, align=way < 0)
        for col in range(0, self.grid.cols, col_step):
            x = left + (self.xs[col] + self.xs[col + 1]) / 2
            for y, way in ((top, -1), (bottom, 1)):
                draw.line((x, y, x, y + way * tick), INK, pen)
                draw_text(draw, (x, y + way * 3.4 * tick), str(col), size, INK, align=0.5)

    def _free_place(self, near: Floats, width: int, height: int, clear: float) -> tuple[int, int]:
        """The corner, beside a point, where a plate hides least."""
        self.reserve(near, clear * 0.8)
        places = []
        for way in ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1)):
            half = np.array([width, height]) / 2
            corner = near - half + np.multiply(way, clear + half) * bool(clear)
            furthest = np.maximum([self.xs[-1] - width, self.ys[-1] - height], 0)
            left, top = corner.round().clip(0, furthest).astype(int).tolist()
            places.append(Rect(left, top, width, height))
        best = min(places, key=lambda place: int(self._busy[place.slices].sum()))
        self._busy[best.slices] = _COST_OF_MARK
        return best.x, best.y


def fixed_point(points: ArrayLike) -> Ints:
    """Canvas points as OpenCV wants them with `shift=SHIFT`: it counts from pixel centres."""
    return ((np.asarray(points) - 0.5) * 2**SHIFT).round().astype(np.int32)


def fitting_side(grid: Grid, has_map: bool) -> int:
    """The ground's longer side, unless a picture asks for another."""
    longer = max(grid.extent.width, grid.extent.height)
    for_cells = LEAST_CELL * longer / min(grid.cell_width, grid.cell_height)
    wanted = max(USUAL_SIDE, min(longer, LARGEST_MAP_SIDE)) if has_map else USUAL_SIDE
    if not has_map:
        wanted = min(wanted, 60 * max(grid.shape))  # A tiny matrix needs no giant cells.
    return round(min(max(wanted, for_cells), LARGEST_SIDE))


def _ground(image: Rgb | None, extent: Rect, size: tuple[int, int]) -> Rgb:
    ground = np.full((size[1], size[0], 3), 255, np.uint8)
    if image is not None:
        part = image[extent.slices]  # Square cells may overhang it on the right and below.
        width = max(round(size[0] * part.shape[1] / extent.width), 1)
        height = max(round(size[1] * part.shape[0] / extent.height), 1)
        method = cv2.INTER_AREA if width < part.shape[1] else cv2.INTER_LINEAR
        ground[:height, :width] = cv2.resize(part, (width, height), interpolation=method)
    return ground


def _blend(pixels: Rgb, colour: Colour, opacity: float) -> Rgb:
    mix = np.column_stack([np.eye(3) * (1 - opacity), np.multiply(colour, opacity)])
    return np.asarray(cv2.transform(pixels, mix))


def _round_step(least: float) -> int:
    return next(
        step * 10**power for power in count() for step in (1, 5) if step * 10**power >= least
    )


def _dashes(path: Floats, dash: float) -> list[Floats]:
    along = np.concatenate([[0], np.hypot(*np.diff(path, axis=0).T).cumsum()])
    starts = np.arange(math.ceil(along[-1] / (2 * dash))) * 2 * dash
    marks = starts[:, None] + np.linspace(0, dash, 4)
    return list(np.stack([np.interp(marks, along, path[:, axis]) for axis in (0, 1)], axis=-1))
