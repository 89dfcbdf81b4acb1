"""The map, its class masks and its lit symbols, at a size that a browser draws smoothly."""

from dataclasses import replace

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Rgb
from imgmaze.core.dots import Dots
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect
from imgmaze.core.profile import DamageClass
from imgmaze.pipeline import Extraction
from imgmaze.render.canvas import encode_png
from imgmaze.render.markers import tint
from imgmaze.review.legend import Line, symbols_of
from imgmaze.vision.reading import paint_ranks
from imgmaze.vision.symbols.paintwork import Paintwork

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
    ranks = paint_ranks(_part(result.source.image, box, cv2.INTER_NEAREST), result.profile.classes)
    tints = np.array([UNPAINTED, *map(tint, result.profile.classes)], np.uint8)
    # A class of black dots has to show too.
    tints[1:][tints[1:].max(axis=1) < 90] = 200
    return encode_png(tints[ranks])


def lit_png(line: Line, result: Extraction, work: Paintwork) -> bytes:
    """A veil for the whole map, with a hole at each dot and area of a line of the legend."""
    symbols, (width, height) = symbols_of(line, result, work), result.source.size
    zoom = VEIL_SIDE / max(width, height)
    size = max(round(width * zoom), 1), max(round(height * zoom), 1)
    is_area = np.isin(symbols.x + 1j * symbols.y, result.areas.x + 1j * result.areas.y)
    holes = np.zeros(size[::-1], np.uint8)
    if is_area.any():
        kind = next(kind for kind in result.profile.classes if kind.name == line.name)
        areas = _patches(replace(kind, colours=line.colours), symbols[is_area], work)
        holes[cv2.resize(areas, size, interpolation=cv2.INTER_AREA) > 0] = 255
    radii = symbols.size / 2 * ~is_area
    for x, y, radius in (
        (np.column_stack([symbols.x, symbols.y, radii]) * zoom).astype(int).tolist()
    ):
        cv2.circle(holes, (x, y), radius, (255,), cv2.FILLED)
    halo = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * HALO + 1,) * 2)
    veil = np.zeros((*holes.shape, 4), np.uint8)
    veil[..., 3] = cv2.blur((cv2.dilate(holes, halo) == 0) * np.uint8(VEIL_OPACITY), (3, 3))
    return cv2.imencode(".png", veil)[1].tobytes()


def _patches(kind: DamageClass, areas: Dots, work: Paintwork) -> Bytes:
    """255 on each patch of a class's colour that holds one of the points."""
    count, patches = cv2.connectedComponents(paint_ranks(work.image, (kind,)))
    levels = np.zeros(count, np.uint8)
    levels[patches[(areas.y * work.scale).astype(int), (areas.x * work.scale).astype(int)]] = 255
    levels[0] = 0
    return levels[np.asarray(patches, np.int32)]


def _part(image: Rgb, box: Rect | None, interpolation: int) -> Rgb:
    part = image if box is None else image[box.slices]
    if not part.size:
        raise ImgmazeError("That part lies outside the map.")
    if (scale := LONGEST_SIDE / max(part.shape[:2])) >= 1:
        return np.ascontiguousarray(part)
    size = [max(round(side * scale), 1) for side in part.shape[1::-1]]
    return np.asarray(cv2.resize(part, size, interpolation=interpolation), np.uint8)
