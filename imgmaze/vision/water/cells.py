"""From water in pixels to closed cells that part and join the land as the pixels do.

A route runs from centre to centre, so a cell is closed wherever such a step would get wet. That
makes the thinnest stream watertight, and drowns most bridges. These are then opened again by
following dry pixels from one open cell to another.
"""

from collections.abc import Iterator

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Bytes, Ints, Mask

_SMALLEST_OBSTACLE = 1.5
"""Cells. A pond shorter than this is walked round without leaving the route."""


class _Cells:
    """Equal cells that fill a picture."""

    def __init__(self, pixels: tuple[int, ...], shape: tuple[int, int]) -> None:
        self.shape = shape
        self.row_of, self.col_of = (
            (2 * np.arange(size) + 1) * count // (2 * size)
            for size, count in zip(pixels, shape, strict=True)
        )
        self.tops = np.searchsorted(self.row_of, np.arange(shape[0] + 1))
        self.lefts = np.searchsorted(self.col_of, np.arange(shape[1] + 1))
        self.ys = (self.tops[:-1] + self.tops[1:]) // 2
        self.xs = (self.lefts[:-1] + self.lefts[1:]) // 2

    def spread(self, values: Array) -> Array:
        """Each pixel's cell's value."""
        return values.repeat(np.diff(self.lefts), axis=1).repeat(np.diff(self.tops), axis=0)

    def shares(self, wet: Bytes) -> Array:
        sums = np.diff(np.diff(cv2.integral(wet)[np.ix_(self.tops, self.lefts)], axis=0), axis=1)
        return sums / np.outer(np.diff(self.tops), np.diff(self.lefts))


def closed_cells(water: Mask, shape: tuple[int, int], *, spots_count: bool = False) -> Mask:
    """The cells that water closes, of a grid of `shape` that fills the picture.

    A spot smaller than a cell is passed over, unless `spots_count`.
    """
    if not water.any():
        return np.zeros(shape, bool)
    wet = water.astype(np.uint8)
    if wet.shape[0] < shape[0] or wet.shape[1] < shape[1]:
        wet = wet.repeat(-(-shape[0] // wet.shape[0]), 0).repeat(-(-shape[1] // wet.shape[1]), 1)
    cells = _Cells(wet.shape, shape)
    share = cells.shares(wet)
    ponds = _drain_ponds(wet, shape)
    closed = (share > 0.5) | (wet[np.ix_(cells.ys, cells.xs)] > 0)
    _close_wet_steps(closed, share, wet[cells.ys], cells.xs)
    _close_wet_steps(closed.T, share.T, wet[:, cells.xs].T, cells.ys)
    footholds = np.array(np.meshgrid(cells.ys, cells.xs, indexing="ij"), np.int32)
    for path in _dry_paths(wet, cells, closed):
        _open_path(closed, footholds, wet, cells, path)
    if spots_count:
        closed[cells.row_of[ponds[:, 1]], cells.col_of[ponds[:, 0]]] = True
    return closed


def _drain_ponds(wet: Bytes, shape: tuple[int, int]) -> Ints:
    """Dry the small pieces that lie by themselves, and return the x and y of their middles."""
    _, labels, stats, middles = cv2.connectedComponentsWithStats(wet)
    extent = stats[:, [cv2.CC_STAT_HEIGHT, cv2.CC_STAT_WIDTH]] * shape / wet.shape
    large = extent.max(axis=1) >= _SMALLEST_OBSTACLE
    large[0] = False
    margin = max(wet.shape[0] // shape[0], wet.shape[1] // shape[1])
    drained = []
    for label in np.flatnonzero(~large)[1:]:
        x, y, width, height, _ = stats[label]
        top, left = max(y - margin, 0), max(x - margin, 0)
        window = np.s_[top : y + height + margin, left : x + width + margin]
        # Next to a larger piece, it is the same river beyond a bridge.
        if not large[labels[window]].any():
            wet[window][labels[window] == label] = 0
            drained.append(label)
    return np.rint(middles[drained]).astype(int)


def _close_wet_steps(closed: Mask, share: Array, lines: Bytes, centres: Ints) -> None:
    """Where the line between two open cells of a row meets water, close the wetter."""
    passed = np.cumsum(lines, axis=1, dtype=np.int32)[:, centres]
    crossing = (np.diff(passed, axis=1) > 0) & ~closed[:, :-1] & ~closed[:, 1:]
    first_is_wetter = share[:, :-1] >= share[:, 1:]
    closed[:, :-1] |= crossing & first_is_wetter
    closed[:, 1:] |= crossing & ~first_is_wetter


def _dry_paths(wet: Bytes, cells: _Cells, closed: Mask) -> Iterator[tuple[Ints, Ints]]:
    """The y and x along each dry way between cells that the grid parts, shortest first."""
    shore = cv2.dilate(closed.astype(np.uint8), np.ones((3, 3), np.uint8)) > 0
    rows, cols = np.nonzero(shore & ~closed)
    flood = _Flood(cells.spread(shore) & (wet == 0), cells.ys[rows], cells.xs[cols])
    for one, other, *pixels in flood.meetings():
        if abs(rows[one] - rows[other]) + abs(cols[one] - cols[other]) > 1 and not _joined_nearby(
            closed, (rows[one], cols[one]), (rows[other], cols[other])
        ):
            yield flood.path(*pixels)


def _joined_nearby(closed: Mask, one: tuple[int, int], other: tuple[int, int]) -> bool:
    top, left = (max(min(pair) - 1, 0) for pair in zip(one, other, strict=True))
    window = closed[top : max(one[0], other[0]) + 2, left : max(one[1], other[1]) + 2]
    _, parts = cv2.connectedComponents((~window).astype(np.uint8), connectivity=4)
    return bool(parts[one[0] - top, one[1] - left] == parts[other[0] - top, other[1] - left])


def _open_path(
    closed: Mask, footholds: Ints, wet: Bytes, cells: _Cells, path: tuple[Ints, Ints]
) -> None:
    """Open the cells along a dry path, without joining them to any across the water.

    `footholds` is the y and x of the pixel that says which bank each cell belongs to.
    """
    ys, xs = path
    rows, cols = cells.row_of[ys], cells.col_of[xs]
    top, left = max(rows.min() - 2, 0), max(cols.min() - 2, 0)
    bottom, right = min(rows.max() + 3, cells.shape[0]), min(cols.max() + 3, cells.shape[1])
    y0, x0 = cells.tops[top], cells.lefts[left]
    land = 1 - wet[y0 : cells.tops[bottom], x0 : cells.lefts[right]]
    _, parts = cv2.connectedComponents(land, connectivity=4)
    window = np.s_[top:bottom, left:right]
    banks = parts[footholds[0][window] - y0, footholds[1][window] - x0]
    elsewhere = (banks != parts[ys[0] - y0, xs[0] - x0]) & (banks > 0)
    if elsewhere[rows - top, cols - left].any():
        return
    opened = np.zeros(banks.shape, np.uint8)
    new = closed[rows, cols]
    opened[rows[new] - top, cols[new] - left] = 1
    cross = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
    closed[window] |= elsewhere & (cv2.dilate(opened, cross) > 0)
    closed[rows, cols] = False
    footholds[:, rows[new], cols[new]] = ys[new], xs[new]


class _Flood:
    """Spreads from several pixels at once, so that each dry pixel falls to the nearest."""

    _FREE, _BARRED = -1, -2

    def __init__(self, dry: Mask, ys: Ints, xs: Ints) -> None:
        self.width = dry.shape[1] + 2
        self.owner = np.pad(dry, 1).ravel().astype(np.int32) + self._BARRED
        self.came_by = np.zeros(self.owner.size, np.uint8)
        self.steps = (0, 1, -1, self.width, -self.width)
        front = (ys + 1) * self.width + xs + 1
        self.owner[front] = np.arange(len(front))
        self.met = [np.zeros((0, 2), int)]
        while len(front):
            front = np.concatenate([self._advance(front, way) for way in range(1, 5)])

    def _advance(self, front: Ints, way: int) -> Ints:
        ahead = front + self.steps[way]
        theirs, ours = self.owner[ahead], self.owner[front]
        if (meeting := (theirs >= 0) & (theirs != ours)).any():
            self.met.append(np.column_stack([front[meeting], ahead[meeting]]))
        free = theirs == self._FREE
        ahead = ahead[free]
        self.owner[ahead], self.came_by[ahead] = ours[free], way
        return ahead

    def meetings(self) -> list[list[int]]:
        """For each two sources whose floods met: both, and the two pixels where they first did."""
        pixels = np.concatenate(self.met)
        owners = self.owner[pixels]
        pair = np.sort(owners, axis=1) @ np.array([1 << 32, 1])
        first = np.sort(np.unique(pair, return_index=True)[1])
        return np.hstack([owners[first], pixels[first]]).tolist()

    def path(self, one: int, other: int) -> tuple[Ints, Ints]:
        pixels = []
        for pixel in (one, other):
            pixels.append(pixel)
            while way := self.came_by[pixel]:
                pixel -= self.steps[way]
                pixels.append(pixel)
        ys, xs = np.divmod(pixels, self.width)
        return ys - 1, xs - 1
