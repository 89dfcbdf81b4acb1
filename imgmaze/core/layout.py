"""Lay a profile's grid on a picture."""

import math

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import INSTALL_GEO, Georeference, has_geo_extra
from imgmaze.core.grid import MAX_GRID_SIDE, Grid, Rect
from imgmaze.core.profile import CellSize, Profile


def lay_grid(
    profile: Profile,
    size: tuple[int, int],
    georeference: Georeference | None = None,
    *,
    name: str = "the image",
) -> Grid:
    """The grid over the crop, or over the whole of a picture whose `size` is (width, height)."""
    area = profile.crop_box or Rect(0, 0, *size)
    if min(area.x, area.y) < 0 or area.x + area.width > size[0] or area.y + area.height > size[1]:
        raise ImgmazeError(
            f"The crop {spell_rect(area)} reaches outside {name}, which is {size[0]}x{size[1]} "
            "pixels: give --crop an X,Y,WIDTH,HEIGHT inside it."
        )
    if profile.cell_size is not None:
        return _square_cells(area, profile.cell_size, georeference, name)
    rows, cols = profile.grid
    if rows > area.height or cols > area.width:
        raise ImgmazeError(
            f"A grid of {rows} rows and {cols} columns is finer than the pixels of {name} "
            f"({area.height} high, {area.width} wide): give a smaller --grid."
        )
    return Grid(rows, cols, area)


def describe_grid(grid: Grid, georeference: Georeference | None = None) -> str:
    """Its rows and columns, and a cell's size on the ground if that is known."""
    across, down = pixel_metres(georeference, grid.extent) if georeference else (1.0, 1.0)
    sides = (f"{side:.1f}" for side in (across * grid.cell_width, down * grid.cell_height))
    size = " by ".join(dict.fromkeys(side.removesuffix(".0") for side in sides))
    return f"{grid.rows}x{grid.cols} cells of {size} {'m' if georeference else 'px'}"


def spell_rect(rect: Rect) -> str:
    """A rectangle as the options take it."""
    return ",".join(map(str, rect))


def pixel_metres(georeference: Georeference, area: Rect) -> tuple[float, float]:
    """The width and height of the ground under the pixel in the middle of an area."""
    return georeference.pixel_size(area.x + area.width / 2, area.y + area.height / 2)


def _square_cells(area: Rect, size: CellSize, georeference: Georeference | None, name: str) -> Grid:
    """The last row and column overhang the area: cutting them off could drop damage."""
    width = height = size.length
    if size.unit == "m":
        if georeference is None:
            cure = "add --crs, --bounds or --control-points" if has_geo_extra() else INSTALL_GEO
            raise ImgmazeError(
                f"A cell size in metres needs to know where {name} lies: {cure}; "
                "or give --cell-size in px."
            )
        width, height = (size.length / metres for metres in pixel_metres(georeference, area))
    cells = f"Cells of {size.length:g} {size.unit}"
    if not min(width, height) >= 1:
        raise ImgmazeError(f"{cells} are finer than the pixels of {name}: raise --cell-size.")
    if width > area.width and height > area.height:
        raise ImgmazeError(f"{cells} are larger than all of {name}: lower --cell-size.")
    # A strip of under half a pixel holds no pixel's centre, and needs no cells.
    rows, cols = math.ceil((area.height - 0.5) / height), math.ceil((area.width - 0.5) / width)
    if max(rows, cols) > MAX_GRID_SIDE:
        raise ImgmazeError(
            f"{cells} make a {rows}x{cols} grid on {name}, past the limit of {MAX_GRID_SIDE} a "
            "side: raise --cell-size."
        )
    span = max(round(cols * width), area.width), max(round(rows * height), area.height)
    return Grid(rows, cols, Rect(area.x, area.y, *span))
