"""The options that say where a map lies, shared by `extract` and `route`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from imgmaze.io.geo.georeferencing import GeoOptions

_PANEL = "Georeferencing"

Crs = Annotated[
    str | None,
    typer.Option(
        "--crs",
        metavar="CRS",
        help="The map's coordinate system, such as EPSG:3857. A world file needs it.",
        rich_help_panel=_PANEL,
    ),
]
Bounds = Annotated[
    str | None,
    typer.Option(
        "--bounds",
        metavar="W,S,E,N",
        help="The edges of the whole image, in degrees or in the units of --crs.",
        rich_help_panel=_PANEL,
    ),
]
ControlPointsFile = Annotated[
    Path | None,
    typer.Option(
        "--control-points",
        metavar="FILE",
        help="Three or more known pixels: a table of x,y,lon,lat, or a QGIS .points file.",
        rich_help_panel=_PANEL,
    ),
]
WorldFile = Annotated[
    Path | None,
    typer.Option(
        "--world-file",
        metavar="FILE",
        help="A world file. One beside the image, under its name, is found without this.",
        rich_help_panel=_PANEL,
    ),
]


def geo_options(
    crs: str | None, bounds: str | None, control_points: Path | None, world_file: Path | None
) -> "GeoOptions":
    from imgmaze.io.geo.georeferencing import GeoOptions

    return GeoOptions(
        crs=crs,
        bounds=None if bounds is None else _parse_bounds(bounds),
        control_points=control_points,
        world_file=world_file,
    )


def _parse_bounds(text: str) -> tuple[float, float, float, float]:
    words = text.strip("()[] ").replace("\N{MINUS SIGN}", "-").replace(",", " ").split()
    try:
        west, south, east, north = map(float, words)
        if math.isfinite(west + south + east + north):
            return west, south, east, north
    except ValueError:
        pass
    raise typer.BadParameter(
        f"{text!r} is not four numbers: write WEST,SOUTH,EAST,NORTH, like 2.29,48.84,2.36,48.88.",
        param_hint="--bounds",
    )
