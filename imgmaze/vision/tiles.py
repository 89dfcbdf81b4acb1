"""Cut a large image into overlapping tiles, so that memory does not grow with its size."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np

from imgmaze.core.arrays import Progress
from imgmaze.core.grid import Rect
from imgmaze.core.threads import in_parallel

TILE_SIDE = 2048
"""Keeps a tile's working arrays to tens of megabytes while margins add little work."""
Result = TypeVar("Result")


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


def cut_tiles(area: Rect, margin: int, side: int) -> list[Tile]:
    return [
        Tile(
            Rect(left, top, right - left, bottom - top),
            Rect(x0, y0, x1 - x0, y1 - y0),
        )
        for top, bottom, y0, y1 in _cuts(area.y, area.height, margin, side)
        for left, right, x0, x1 in _cuts(area.x, area.width, margin, side)
    ]


def map_tiles(
    work: Callable[[Tile], Result],
    area: Rect,
    margin: int,
    progress: Progress | None = None,
    stage: str = "",
    side: int | None = None,
) -> list[Result]:
    """The result of `work` on each tile, in reading order."""
    return in_parallel(work, cut_tiles(area, margin, side or TILE_SIDE), progress, stage)


def _cuts(start: int, length: int, margin: int, side: int) -> list[tuple[int, int, int, int]]:
    """Equal spans: where each begins and ends, and the same with its margins."""
    end = start + length
    edges = np.linspace(start, end, -(-length // side) + 1).astype(int).tolist()
    return [
        (low, high, max(low - margin, start), min(high + margin, end))
        for low, high in pairwise(edges)
    ]
