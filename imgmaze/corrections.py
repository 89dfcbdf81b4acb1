"""The import path that the manual shows for corrections."""

from imgmaze.core.corrections import CellEdit, Corrections, WallEdit

__all__ = ["CellEdit", "Corrections", "WallEdit"]
