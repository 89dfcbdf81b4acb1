"""Gather the few busy parts of a mostly empty picture, so that filters need not cross the rest."""

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from imgmaze.core.arrays import Bytes, Ints, Mask

BLOCK = 16
"""Pixels. Small enough to hug scattered dots, and large enough to be worth its margins."""


class Mosaic:
    """The blocks of a picture that hold bright pixels, each with a margin, stacked in a column.

    Where they would be no smaller than the picture, it is the picture itself.
    """

    def __init__(self, picture: Bytes, bright: int, margin: int) -> None:
        height, width = picture.shape
        lit = cv2.threshold(picture, bright, 255, cv2.THRESH_BINARY)[1]
        lit = cv2.copyMakeBorder(lit, 0, -height % BLOCK, 0, -width % BLOCK, cv2.BORDER_CONSTANT)
        busy = lit.reshape(-1, BLOCK, lit.shape[1]).max(axis=1).view(np.uint64)
        rows, cols = np.nonzero(busy.reshape(len(busy), -1, BLOCK // 8).any(axis=2))
        self._side = BLOCK + 2 * margin
        self._whole = (
            len(rows) * self._side**2 > 0.7 * picture.size or min(height, width) < self._side
        )
        self.pixels = picture
        if not self._whole:
            self._block_tops, self._block_lefts = rows * BLOCK, cols * BLOCK
            self._tops = np.clip(rows * BLOCK - margin, 0, height - self._side)
            self._lefts = np.clip(cols * BLOCK - margin, 0, width - self._side)
            windows = sliding_window_view(picture, (self._side, self._side))
            self.pixels = windows[self._tops, self._lefts].reshape(-1, self._side)

    def locate(self, index: Ints) -> tuple[Ints, Ints, Mask]:
        """The picture's rows and columns of flat indices, and which are not in a margin."""
        rows, cols = np.divmod(index, self.pixels.shape[1])
        if self._whole:
            return rows, cols, np.ones(len(index), bool)
        block, rows = np.divmod(rows, self._side)
        rows, cols = rows + self._tops[block], cols + self._lefts[block]
        own = (rows - rows % BLOCK == self._block_tops[block]) & (
            cols - cols % BLOCK == self._block_lefts[block]
        )
        return rows, cols, own
