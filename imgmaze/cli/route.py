"""`imgmaze route`: completion and routes from any matrix."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from imgmaze.cli import console, geo_options, options, route_options
from imgmaze.core.profile import Profile
from imgmaze.core.wording import counted

if TYPE_CHECKING:
    from imgmaze.io.text import Warn
    from imgmaze.routing import Routing

EXAMPLES = """\b
Examples:
  imgmaze route matrix.csv --start 5,5 --facility Clinic=60,60
  imgmaze route map_imgmaze/matrix.csv --points points.csv --image map.png
  imgmaze route map_imgmaze/matrix.csv --start-at 60.17,24.94 --roads town.osm.pbf
  imgmaze route typed.xlsx --points points.csv --completion paper --seed 7
"""


def route(
    matrix: Annotated[
        Path, typer.Argument(metavar="MATRIX", help="The codes 0 to 5: a table, .xlsx or .npy.")
    ],
    out: options.Out = None,
    start: route_options.Starts = None,
    facility: route_options.Facilities = None,
    start_at: route_options.StartsAt = None,
    facility_at: route_options.FacilitiesAt = None,
    starts: route_options.StartLists = None,
    facilities: route_options.FacilityLists = None,
    points: route_options.PointsFile = None,
    roads: route_options.RoadsFile = None,
    travel: route_options.TravelName = None,
    completion: route_options.CompletionName = None,
    seed: route_options.Seed = None,
    solver: route_options.SolverName = None,
    no_snap: route_options.NoSnap = False,
    fill: Annotated[
        str | None,
        typer.Option("--fill", metavar="START", help="Whose fill to draw. [default: the first]"),
    ] = None,
    severity: Annotated[
        Path | None,
        typer.Option("--severity", metavar="FILE", help="Each cell's class, to count on routes."),
    ] = None,
    bare: Annotated[
        bool, typer.Option("--bare", help="Use nothing that extract left beside the matrix.")
    ] = False,
    image: Annotated[
        Path | None, typer.Option("--image", metavar="IMAGE", help="The map to draw on.")
    ] = None,
    crop: options.Crop = None,
    crs: geo_options.Crs = None,
    bounds: geo_options.Bounds = None,
    control_points: geo_options.ControlPointsFile = None,
    world_file: geo_options.WorldFile = None,
    profile: options.ProfileName = None,
    require: route_options.Require = None,
    verbose: route_options.Verbose = False,
    as_json: options.Json = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Complete a matrix into a maze, and route every start to every facility."""
    from imgmaze import routing
    from imgmaze.io.results.outputs import check_outputs, is_untouched

    if image is None and any((crop, crs, bounds, control_points, world_file)):
        raise typer.BadParameter("it is needed to crop or georeference.", param_hint="--image")
    settings = options.load_profile(
        profile,
        crop=None if crop is None else options.parse_rect(crop, "--crop"),
        **route_options.routing_flags(completion, seed, solver, no_snap),
        **vars(geo_options.geo_options(crs, bounds, control_points, world_file)),
    )
    streets = route_options.street_flags(roads, travel)
    places, warnings = route_options.gather_points(
        start,
        facility,
        points,
        starts_at=start_at,
        facilities_at=facility_at,
        start_lists=starts,
        facility_lists=facilities,
    )
    folder = out or options.default_folder(matrix)
    check_outputs(folder, command="route")
    if is_untouched(folder / "overlay.png"):
        warnings.append(
            f"{folder} also holds the results of extract. Its report.json and route files are "
            "replaced, but overlay.png is not redrawn: give another --out to keep the two apart."
        )

    with console.progress_bar() as progress:
        result = routing.route(
            matrix,
            points=places,
            completion=settings.completion,
            seed=settings.seed,
            solver=settings.solver,
            snap=settings.snap,
            severity=severity,
            classes=settings.classes if profile else None,
            bare=bare,
            progress=progress,
            **streets,
            **({} if image is None else _map(image, matrix, settings, warnings.append)),
        )
    result = replace(result, warnings=(*warnings, *result.warnings))
    written = result.save(folder, overwrite=overwrite, fill=fill)
    route_options.print_warnings(result.warnings, verbose=verbose)
    if as_json:
        console.print_json(result.whole_report())
    else:
        _summarise(result, matrix, written, verbose)
    route_options.exit_if_unfit([result.verdict], require, stranded=bool(result.stranded))


def _map(image: Path, matrix: Path, settings: Profile, warn: "Warn") -> dict[str, Any]:
    """The arguments that put the matrix on its map."""
    from imgmaze.core.layout import lay_grid
    from imgmaze.io.tables.matrices import read_matrix
    from imgmaze.pipeline.source import load_source

    source, grid = load_source(image, settings), None
    for warning in source.warnings:
        warn(warning)
    if settings.crop or settings.cell_size:
        rows, cols = read_matrix(matrix).shape
        laid = replace(settings, grid=(rows, cols))
        grid = lay_grid(laid, source.size, source.georeference, name=str(image))
    where = {"grid": grid, "georeference": source.georeference}
    return {"image": source.image, "map_name": str(image), **where}


def _summarise(result: "Routing", matrix: Path, written: list[Path], verbose: bool) -> None:
    from imgmaze.maze.tables import nearest_table, plan_tables, verdict_table

    route_options.print_tables([verdict_table(result)])
    rows, cols = result.maze.observed.shape
    console.say(
        f"{matrix}: {rows}x{cols} cells, completion {result.completion}, "
        f"{counted(result.maze.invented_walls, 'invented wall')}"
        + f", {result.seconds * 1000:,.0f} ms"
        * verbose
    )
    if result.sources:
        found = ", ".join(path.name for path in result.sources.values())
        console.say(f"Also read {found} from beside it (--bare leaves them out).")
    if not result.starts:
        console.say("No start was given, so there are no routes: add --start or --points.")
    console.say()
    # With streets, the maze's tables are of routes that nobody is to follow.
    full = list(plan_tables(result, times=verbose)) if verbose or not result.streets else []
    route_options.print_tables([*full, nearest_table(result) if result.streets else None])
    folder = written[0].parent
    first = "streets.png" if result.streets else "maze.png"
    first = "briefing.html" if result.routes else first
    console.say(f"Wrote {len(written)} files to {folder}. Look at {folder / first} first.")
