"""Cut a large image into overlapping tiles, so that memory does not grow with its size."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from imgmaze.arrays import Progress
from imgmaze.grid import Rect

TILE_SIDE = 2048
"""Keeps a tile's working arrays to tens of megabytes while margins add little work."""


@dataclass(frozen=True)
class Tile:
    core: Rect
    """The part that this tile answers for. Cores meet without overlap."""
    padded: Rect
    """The core and a margin of context."""

    @property
    def inner(self) -> tuple[slice, slice]:
        """The core, as slices of the padded part."""
        x, y, width, height = self.core
        return Rect(x - self.padded.x, y - self.padded.y, width, height).slices


def tiles(area: Rect, margin: int, stage: str, progress: Progress | None) -> Iterator[Tile]:
    xs, ys = _cuts(area.x, area.width), _cuts(area.y, area.height)
    total = len(xs) * len(ys)
    for done in range(total):
        if progress:
            progress(stage, done / total)
        (left, right), (top, bottom) = xs[done % len(xs)], ys[done // len(xs)]
        x, y = max(left - margin, area.x), max(top - margin, area.y)
        yield Tile(
            Rect(left, top, right - left, bottom - top),
            Rect(
                x,
                y,
                min(right + margin, area.x + area.width) - x,
                min(bottom + margin, area.y + area.height) - y,
            ),
        )
    if progress:
        progress(stage, 1.0)


def _cuts(start: int, length: int) -> list[tuple[int, int]]:
    edges = np.linspace(start, start + length, -(-length // TILE_SIDE) + 1).astype(int).tolist()
    return list(zip(edges[:-1], edges[1:], strict=True))
