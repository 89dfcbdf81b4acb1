"""`imgmaze compare`: two matrices, cell by cell and route by route."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from imgmaze.cli import console, extract, geo_options, options, route_options

if TYPE_CHECKING:
    from imgmaze.comparison import Comparison

EXIT_TOO_DIFFERENT = 4

EXAMPLES = """\b
Examples:
  imgmaze compare map_imgmaze/matrix.csv manual.csv
  imgmaze compare map_imgmaze/matrix.csv manual.xlsx --image map.png --points points.csv
  imgmaze compare map_imgmaze/severity.csv graded.csv --severity
  imgmaze compare auto.csv manual.csv --fail-under 0.95 --json
"""


def compare(
    auto: Annotated[
        Path, typer.Argument(metavar="AUTO", help="The automatic matrix: extract's matrix.csv.")
    ],
    manual: Annotated[
        Path, typer.Argument(metavar="MANUAL", help="The one made by hand: a table, .xlsx or .npy.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            "-o",
            metavar="DIR",
            help="Folder for the results. [default: ./AUTO_vs_MANUAL_imgmaze]",
        ),
    ] = None,
    severity: Annotated[
        bool, typer.Option("--severity", help="Both are severity grids, not wall codes.")
    ] = False,
    fail_under: Annotated[
        str | None,
        typer.Option(
            "--fail-under",
            metavar="SHARE",
            help=f"Exit with {EXIT_TOO_DIFFERENT} if agreement is below this, such as 0.95 or 95%.",
        ),
    ] = None,
    start: route_options.Starts = None,
    facility: route_options.Facilities = None,
    points: route_options.PointsFile = None,
    no_snap: route_options.NoSnap = False,
    image: Annotated[
        Path | None, typer.Option("--image", metavar="IMAGE", help="The map to draw on.")
    ] = None,
    crop: options.Crop = None,
    crs: geo_options.Crs = None,
    bounds: geo_options.Bounds = None,
    control_points: geo_options.ControlPointsFile = None,
    world_file: geo_options.WorldFile = None,
    profile: options.ProfileName = None,
    as_json: options.Json = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Compare an automatic matrix with a manual one, cell by cell and route by route."""
    from imgmaze import comparison
    from imgmaze.io.results.outputs import check_outputs

    if image is None and any((crop, crs, bounds, control_points, world_file)):
        raise typer.BadParameter("it is needed to crop or georeference.", param_hint="--image")
    least = None if fail_under is None else _parse_share(fail_under)
    geo = geo_options.geo_options(crs, bounds, control_points, world_file)
    settings = options.load_profile(profile, snap=False if no_snap else None)
    settings = extract.with_layout(settings, None, None, crop, None, geo)
    places, warnings = route_options.gather_points(start, facility, points)
    folder = out or Path(f"{auto.stem}_vs_{manual.stem}_imgmaze")
    check_outputs(folder, command="compare")

    result = comparison.compare(
        auto, manual, severity=severity, points=places, image=image, profile=settings
    )
    result = replace(result, warnings=(*result.warnings, *warnings))
    written = result.save(folder, overwrite=overwrite)
    if as_json:
        console.print_json(result.report())
    else:
        _summarise(result, written)
    console.warn(*result.warnings)
    _exit(result, least)


def _parse_share(text: str) -> float:
    number = text.strip().replace(",", ".")
    try:
        # Moving the point in the text keeps 95.3% equal to 0.953, which dividing would not.
        share = float(number[:-1].strip() + "e-2" if number.endswith("%") else number)
        if 0 <= share <= 1:
            return share
    except ValueError:
        pass
    raise typer.BadParameter(
        f"write {text!r} as a share like 0.95, or a percentage like 95%.", param_hint="--fail-under"
    )


def _summarise(result: "Comparison", written: list[Path]) -> None:
    from imgmaze.comparison.summary import comparison_tables

    rows, cols = result.shape
    console.say(f"{result.auto_path} against {result.manual_path}: {rows}x{cols} cells")
    for table in comparison_tables(result):
        console.say()
        console.say(table.title)
        console.table(table.header, table.rows, align=table.align)
        for note in table.notes:
            console.say(note)
    console.say()
    console.say(f"Wrote to {written[0].parent}: {', '.join(path.name for path in written)}")


def _exit(result: "Comparison", least: float | None) -> None:
    if least is not None and result.agreement < least:
        console.note(f"Agreement of {result.agreement:.8g} is below --fail-under {least:.8g}.")
        raise typer.Exit(EXIT_TOO_DIFFERENT)
    if result.routes and result.routes.stranded:
        raise typer.Exit(console.EXIT_UNREACHABLE)
