"""The cells that lie off the map: margins, side panels, gutters and collars with no data."""

from collections.abc import Sequence

import cv2
import numpy as np

from imgmaze.core.arrays import Mask
from imgmaze.core.grid import Grid, Rect


def off_map_cells(grid: Grid, frames: Sequence[Rect], whole: Rect, valid: Mask | None) -> Mask:
    """Those whose centre is on no map, and a line of cells between any two panels that touch."""
    x, y = grid.centres(np.arange(grid.rows)[:, None], np.arange(grid.cols))
    # Square cells may overhang the picture, and then stand for its last pixels.
    x, y = x.clip(0, whole.width - 0.5), y.clip(0, whole.height - 0.5)
    panel = np.zeros(grid.shape, np.int16)
    for number, frame in enumerate(frames, 1):
        panel[frame.contains(x, y)] = number
    if not panel.any():  # The crop is the user's word that this is map.
        panel[:] = 1
    off = panel == 0
    off[1:] |= (panel[1:] != panel[:-1]) & (panel[:-1] > 0)
    off[:, 1:] |= (panel[:, 1:] != panel[:, :-1]) & (panel[:, :-1] > 0)
    if valid is not None:
        part = valid[grid.extent.slices].view(np.uint8) * np.uint8(255)
        off |= cv2.resize(part, grid.shape[::-1], interpolation=cv2.INTER_AREA) < 128
    return off
