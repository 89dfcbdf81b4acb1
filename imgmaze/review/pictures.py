"""The map, its class masks and its lit symbols, at a size that a browser draws smoothly."""

from dataclasses import replace

import cv2
import numpy as np

from imgmaze.core.arrays import Mask, Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect
from imgmaze.pipeline import Extraction
from imgmaze.pipeline.severity import within
from imgmaze.render.canvas import encode_png
from imgmaze.render.markers import tint
from imgmaze.review.legend import Line, symbols_of
from imgmaze.vision.colour.paint import Paints
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork

LONGEST_SIDE = 3072
"""Of a larger map the page gets a reduced copy, and asks for the detail where it zooms in."""
UNPAINTED = (24, 28, 36)
VEIL_SIDE, VEIL_OPACITY = 1600, 180
"""A veil needs no detail, and the map must still show through it."""
HALO = 5
"""Pixels of the veil that are lit round a symbol, so that the smallest shows at a glance."""


def map_png(result: Extraction, box: Rect | None) -> bytes:
    return encode_png(_part(result.source.image, box, cv2.INTER_AREA))


def masks_png(result: Extraction, box: Rect | None) -> bytes:
    """Each pixel that a class's colours and tolerance take in, on a dark ground."""
    # Averaging would make colours that the map does not have.
    ranks = Paints(result.profile.classes).ranks_in(
        _part(result.source.image, box, cv2.INTER_NEAREST)
    )
    tints = np.array([UNPAINTED, *map(tint, result.profile.classes)], np.uint8)
    # A class of black dots has to show too.
    tints[1:][tints[1:].max(axis=1) < 90] = 200
    return encode_png(tints[ranks])


def lit_png(line: Line, result: Extraction, work: Paintwork) -> bytes:
    """A veil for the whole map, with a hole at each dot and area of a line of the legend."""
    zoom = VEIL_SIDE / max(work.paint.shape)
    size = [max(round(side * zoom), 1) for side in work.paint.shape[::-1]]
    lit = _lit(line, result, work).view(np.uint8) * np.uint8(255)
    holes = cv2.resize(lit, size, interpolation=cv2.INTER_AREA)
    halo = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * HALO + 1,) * 2)
    veil = np.zeros((*holes.shape, 4), np.uint8)
    veil[..., 3] = cv2.blur((cv2.dilate(holes, halo) == 0) * np.uint8(VEIL_OPACITY), (3, 3))
    return cv2.imencode(".png", veil)[1].tobytes()


def _lit(line: Line, result: Extraction, work: Paintwork) -> Mask:
    """Its symbols' places, and the patches of its paint that hold one or gave a cell its class."""
    symbols, places = symbols_of(line, result, work), np.zeros(work.paint.shape, np.uint8)
    if line.name is None:
        return places.view(bool)
    seeds = np.column_stack([symbols.x, symbols.y, symbols.size / 4]) * work.scale
    for x, y, radius in seeds.astype(int).tolist():
        # A pin's place is its tip, which lies just outside its paint.
        cv2.circle(places, (x, y), min(radius + 1, HALO), (1,), cv2.FILLED)
    rank = [kind.name for kind in result.profile.classes].index(line.name) + 1
    kind = replace(result.profile.classes[rank - 1], colours=line.colours)
    coloured = Paints([kind]).ranks_in(work.image)
    count, labels = cv2.connectedComponents(coloured)
    rows, cols = np.nonzero((work.paint > PAINTED) & (coloured > 0))
    cells = result.grid.cells_at(cols / work.scale, rows / work.scale)
    counted = within(*cells, result.grid)
    counted[counted] = result.cells.detected[cells[0][counted], cells[1][counted]] == rank
    patches, is_lit = np.asarray(labels, np.int32), np.zeros(count, bool)
    is_lit[patches[rows[counted], cols[counted]]] = is_lit[patches[places > 0]] = True
    is_lit[0] = False
    return is_lit[patches] | (places > 0)


def _part(image: Rgb, box: Rect | None, interpolation: int) -> Rgb:
    part = image if box is None else image[box.slices]
    if not part.size:
        raise ImgmazeError("That part lies outside the map.")
    if (scale := LONGEST_SIDE / max(part.shape[:2])) >= 1:
        return np.ascontiguousarray(part)
    size = [max(round(side * scale), 1) for side in part.shape[1::-1]]
    return np.asarray(cv2.resize(part, size, interpolation=interpolation), np.uint8)
