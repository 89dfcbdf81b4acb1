"""The released import path of what the `grid` and `crop` arguments take."""

from imgmaze.core.grid import Grid, Rect

__all__ = ["Grid", "Rect"]
