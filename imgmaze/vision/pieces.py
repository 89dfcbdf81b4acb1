"""Measure and choose among the connected pieces of a mask."""

from itertools import compress

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Bytes, Floats, Ints, Mask


class Pieces:
    """A mask's connected pieces. Only its own pixels are visited, as they are few."""

    def __init__(self, mask: Mask) -> None:
        self.count, labels = cv2.connectedComponents(mask.view(np.uint8))
        self.shape, self.pixels = mask.shape, np.flatnonzero(mask)
        self.picture: Ints = np.asarray(labels, np.int32)
        self.labels: Ints = self.picture.take(self.pixels)
        self.sizes = np.bincount(self.labels, None, self.count)

    def means(self, values: Bytes | Mask) -> Floats:
        return np.bincount(self.labels, values.take(self.pixels), self.count) / self.sizes.clip(1)

    @property
    def boxes(self) -> Ints:
        """The x, y, width and height of each. The first, which is the ground's, is empty."""
        first, last = np.full((2, self.count), max(self.shape)), np.full((2, self.count), -1)
        for at, along in enumerate(np.divmod(self.pixels, self.shape[1])[::-1]):
            np.minimum.at(first[at], self.labels, along)
            np.maximum.at(last[at], self.labels, along)
        return np.vstack([first, (last + 1 - first).clip(0)]).T

    def peaks(self, values: Array) -> Ints:
        """For each piece, the place in `pixels` of its greatest value, given one for each pixel."""
        order, peaks = np.argsort(values, kind="stable"), np.zeros(self.count, int)
        peaks[self.labels[order]] = order
        return peaks

    def mask(self, chosen: Mask) -> Mask:
        """Of those pixels that are chosen."""
        mask = np.zeros(self.shape, bool)
        mask.put(self.pixels[chosen], True)
        return mask


def outlines_of(mask: Mask) -> list[Array]:
    """Of each piece, though it lie in another's hole. For a few, quicker than labelling them."""
    pixels = np.ascontiguousarray(mask).view(np.uint8)
    lines, tree = cv2.findContours(pixels, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    return list(compress(lines, tree[0, :, 3] < 0)) if lines else []


def runs_of(row: Mask) -> list[list[int]]:
    """The start and end of each run of true values."""
    return np.flatnonzero(np.diff(np.concatenate([[False], row, [False]]))).reshape(-1, 2).tolist()


def opened(mask: Mask, side: int) -> Mask:
    return cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_OPEN, square(side)).view(bool)


def closed(mask: Mask, side: int) -> Mask:
    return cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_CLOSE, square(side)).view(bool)


def square(side: int) -> Bytes:
    return np.ones((side, side), np.uint8)
