"""A second search for markers in colours not seen yet, now that their size is known.

In a crowd, the first search finds only some of the whole markers. It can miss a rare class.
"""

from dataclasses import replace

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.paint import code_colours, code_distances, colour_codes
from imgmaze.vision.symbols.dots.blobs import Blobs, measure_blobs
from imgmaze.vision.tiles import Tile, map_tiles

LEAST_CHROMA = 30
"""Below it, a colour could not be believed from a marker or two anyway."""
NEW_COLOUR = 14.0
"""CIELAB units from every known colour."""


def find_overlooked(image: Rgb, area: Rect, known: Floats, radius: float) -> Blobs:
    _, a, b = code_colours()
    is_new = ((a**2 + b**2 > LEAST_CHROMA**2) & (code_distances(known) > NEW_COLOUR)).view(np.uint8)
    step = max(1, int(radius / 2))
    core = np.ones((max(2, round(0.9 * radius / step)),) * 2, np.uint8)

    def search(tile: Tile) -> Blobs:
        piece = image[tile.padded.slices]
        coarse = np.ascontiguousarray(piece[::step, ::step])
        inside = cv2.erode(is_new.take(colour_codes(coarse)), core)
        outlines, _ = cv2.findContours(inside, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
        boxes = np.array([cv2.boundingRect(outline) for outline in outlines]).reshape(-1, 4)
        boxes = boxes[boxes[:, 2:].max(axis=1, initial=0) * step < 2 * radius]
        # An even kernel erodes half a pixel further on one side.
        x, y = ((boxes[:, :2] + (boxes[:, 2:] - 2 + len(core) % 2) / 2) * step + 0.5).T
        blobs = measure_blobs(piece, x, y, radius)
        blobs = replace(blobs, x=blobs.x + tile.padded.x, y=blobs.y + tile.padded.y)
        return blobs[tile.core.contains(blobs.x, blobs.y)]

    return Blobs.join(map_tiles(search, area, round(3 * radius)))
