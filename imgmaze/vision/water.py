"""Find a map's water, and the cells that it closes."""

from dataclasses import dataclass

import numpy as np

from imgmaze.arrays import Mask, Rgb
from imgmaze.colours import parse_colour
from imgmaze.dots import Dots
from imgmaze.grid import Grid, Rect


@dataclass(frozen=True, eq=False)
class Water:
    mask: Mask
    setting: str
    warnings: tuple[str, ...] = ()


def find_water(
    image: Rgb,
    setting: str = "auto",
    *,
    crop: Rect | None = None,
    ignore: tuple[Rect, ...] = (),
    dots: Dots | None = None,
) -> Water:
    if setting in ("auto", "none"):
        return Water(np.zeros(image.shape[:2], bool), setting)
    return Water((image == parse_colour(setting)).all(axis=2), setting)


def water_from_mask(mask: Rgb, shape: tuple[int, int], *, name: str = "The mask") -> Water:
    return Water(mask.min(axis=2) < 128, "none")


def water_cells(water: Water, grid: Grid) -> Mask:
    x, y = grid.centres(np.arange(grid.rows), np.arange(grid.cols))
    return water.mask[np.ix_(y.astype(int), x.astype(int))]
