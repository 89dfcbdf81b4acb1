"""`imgmaze extract`: the whole pipeline, on one map or many."""

import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from imgmaze.cli import console, geo_options, options, route_options
from imgmaze.core.colours import hex_colour, parse_colour
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect
from imgmaze.core.profile import CellSize, Profile

if TYPE_CHECKING:
    from imgmaze.io.geo.georeferencing import GeoOptions
    from imgmaze.pipeline import Extraction

EXAMPLES = """\b
Examples:
  imgmaze extract map.png
  imgmaze extract map.png --start 5,5 --facility Clinic=60,60
  imgmaze extract map.png --grid 50x80 --crop 0,120,1600,1000 --points points.csv
  imgmaze extract sheet.jpg --crop auto --blocks "Moderate damage"
  imgmaze extract report.pdf --page 3 --dpi 300
  imgmaze extract map.tif --cell-size 50m
  imgmaze extract map.tif --start-at 60.17,24.94 --facilities hospitals.csv --roads town.osm.pbf
  imgmaze extract maps/ --profile profile.toml --jobs 4 --out results
"""

Images = Annotated[
    list[Path], typer.Argument(metavar="IMAGE", help="Image or PDF files, or folders of them.")
]
CellSizeText = Annotated[
    str | None,
    typer.Option(
        "--cell-size", metavar="SIZE", help="Square cells, like 20px or 50m, in place of --grid."
    ),
]
RuleName = Annotated[
    Literal["worst", "majority"] | None,
    typer.Option(
        "--rule", case_sensitive=False, help="Which dots give a cell its class. [default: worst]"
    ),
]
WallsName = Annotated[
    Literal["enclose", "solid", "edge"] | None,
    typer.Option(
        "--walls",
        case_sensitive=False,
        help="Wall a damaged cell all round, code it 4, or raise only the edge nearest to each "
        "dot. [default: enclose]",
    ),
]
UnsurveyedName = Annotated[
    Literal["open", "blocked"] | None,
    typer.Option("--unsurveyed", case_sensitive=False, help="Cells with no dot. [default: open]"),
]
WaterColour = Annotated[
    str | None,
    typer.Option("--water", metavar="auto|none|COLOUR", help="Water to code 4. [default: auto]"),
]
MaskFile = Annotated[
    Path | None,
    typer.Option("--mask", metavar="IMAGE", help="A picture of further ground to code 4."),
]
LegendName = Annotated[
    Literal["auto", "none"] | None,
    typer.Option("--legend", case_sensitive=False, help="Read the legend? [default: auto]"),
]
PageLayout = Annotated[
    Literal["auto", "none"] | None,
    typer.Option(
        "--page-layout",
        case_sensitive=False,
        help="Find the map on the sheet and close the rest, or take all for map. [default: auto]",
    ),
]
Frames = Annotated[
    list[str] | None,
    typer.Option("--frame", metavar="X,Y,W,H", help="Where the map lies, in pixels. One a panel."),
]
Blocks = Annotated[
    list[str] | None,
    typer.Option(
        "--blocks",
        metavar="WORDS",
        help="A legend entry, a class or a #rrggbb colour that blocks. May be repeated.",
    ),
]
Passable = Annotated[
    list[str] | None,
    typer.Option("--passable", metavar="WORDS", help="One that does not. May be repeated."),
]
OcrModels = Annotated[
    Path | None,
    typer.Option("--ocr-models", metavar="DIR", help="PP-OCR models, to read another script."),
]
CorrectionsFile = Annotated[
    Path | None,
    typer.Option("--corrections", metavar="FILE", help="Apply saved changes to cells and walls."),
]
Page = Annotated[
    int | None, typer.Option("--page", metavar="N", min=1, help="Of a PDF or TIFF, from 1.")
]
Dpi = Annotated[
    float | None, typer.Option("--dpi", metavar="N", min=1, help="Resolution to draw a PDF at.")
]
Jobs = Annotated[
    int, typer.Option("--jobs", "-j", metavar="N", min=1, help="Maps to extract at once.")
]


def extract(
    context: typer.Context,
    images: Images,
    out: options.Out = None,
    profile: options.ProfileName = None,
    grid: options.GridSize = None,
    cell_size: CellSizeText = None,
    crop: options.Crop = None,
    ignore: options.Ignore = None,
    legend: LegendName = None,
    blocks: Blocks = None,
    passable: Passable = None,
    page_layout: PageLayout = None,
    frame: Frames = None,
    ocr_models: OcrModels = None,
    water: WaterColour = None,
    mask: MaskFile = None,
    rule: RuleName = None,
    walls: WallsName = None,
    unsurveyed: UnsurveyedName = None,
    corrections: CorrectionsFile = None,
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
    page: Page = None,
    dpi: Dpi = None,
    crs: geo_options.Crs = None,
    bounds: geo_options.Bounds = None,
    control_points: geo_options.ControlPointsFile = None,
    world_file: geo_options.WorldFile = None,
    jobs: Jobs = 1,
    require: route_options.Require = None,
    verbose: route_options.Verbose = False,
    as_json: options.Json = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Read a damage map into a matrix and a maze, and route through it."""
    many = len(images) > 1 or images[0].is_dir()
    if many and corrections:
        raise typer.BadParameter("they are for one map, not several.", param_hint="--corrections")
    geo = geo_options.geo_options(crs, bounds, control_points, world_file)
    settings = options.load_profile(
        profile,
        legend=legend,
        page_layout=page_layout,
        ocr_models=ocr_models,
        water=_parse_water(water),
        mask=mask,
        rule=rule,
        walls=walls,
        unsurveyed=unsurveyed,
        page=page,
        dpi=dpi,
        **route_options.routing_flags(completion, seed, solver, no_snap),
    )
    settings = with_layout(settings, grid, cell_size, crop, ignore, geo)
    settings = with_reading(settings, blocks, passable, frame)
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

    if many:
        from imgmaze.cli.extract_batch import run_batch

        console.warn(*warnings)
        run_batch(
            images,
            out,
            settings,
            places,
            jobs=jobs,
            **streets,
            require=require,
            verbose=verbose,
            as_json=as_json,
            overwrite=overwrite,
        )
        return

    from imgmaze import pipeline

    folder = out or options.default_folder(images[0])
    warnings += _prepare(folder, corrections, overwrite)
    with console.progress_bar() as progress:
        result = pipeline.extract(
            images[0],
            profile=settings,
            points=places,
            corrections=corrections,
            progress=progress,
            command=_command_given(context),
            **streets,
        )
        origin = Path(profile) if profile else None
        result = replace(result, warnings=(*warnings, *result.warnings), profile_file=origin)
        progress("Drawing and saving", 0.0)
        paths = result.save(folder, overwrite=overwrite)
    if as_json:
        console.print_json(result.report())
    else:
        _print_summary(result, folder, len(paths), verbose)
    shown = [said for said in result.warnings if verbose or as_json or said not in result.remarks]
    route_options.print_warnings(shown, verbose=verbose)
    route_options.exit_if_unfit(
        [result.routing.verdict], require, stranded=bool(result.routing.stranded)
    )


def with_layout(
    settings: Profile,
    grid: str | None,
    cell_size: str | None,
    crop: str | None,
    ignore: list[str] | None,
    geo: "GeoOptions",
) -> Profile:
    """Lay over a profile the options that place the grid on the map, and the map on the Earth."""
    if grid and cell_size:
        raise typer.BadParameter("give it or --grid, not both.", param_hint="--cell-size")
    ignored = (*settings.ignore, *(options.parse_rect(text, "--ignore") for text in ignore or ()))
    settings = options.with_flags(
        replace(settings, cell_size=None) if grid else settings,
        grid=options.parse_grid(grid),
        cell_size=_parse_cell_size(cell_size),
        crop=None if crop is None else _parse_crop(crop),
        ignore=tuple(dict.fromkeys(ignored)),
        crs=geo.crs,
    )
    if not (geo.bounds or geo.control_points or geo.world_file):
        return settings
    # Whichever way the profile placed the map gives way.
    points, world = (Path(file) if file else None for file in (geo.control_points, geo.world_file))
    return replace(settings, bounds=geo.bounds, control_points=points, world_file=world)


def with_reading(
    settings: Profile,
    blocks: list[str] | None,
    passable: list[str] | None,
    frames: list[str] | None,
) -> Profile:
    """Add to what a profile says of legend entries, and replace its frames."""
    settings = settings.overruled(blocks or (), passable or ())
    if not frames:
        return settings
    rects = tuple(dict.fromkeys(options.parse_rect(text, "--frame") for text in frames))
    return replace(settings, frames=rects, made_for=None)


def _parse_crop(text: str) -> Rect | Literal["auto"]:
    return "auto" if text.strip().lower() == "auto" else options.parse_rect(text, "--crop")


def _command_given(context: typer.Context) -> str | None:
    """The command line, for cures to add to. There is none when the app is called from Python."""
    words = sys.argv[1:]
    return shlex.join(["imgmaze", *words]) if words[:1] == [context.info_name] else None


def _prepare(folder: Path, corrections: Path | None, overwrite: bool) -> list[str]:
    """Fail before the long part if the results could not be saved. Returns warnings."""
    from imgmaze.io.results.outputs import check_outputs
    from imgmaze.pipeline.result import COMMAND, CORRECTIONS_FILE

    # Not profile.toml: an edited one may be this run's input, and then stays as it is.
    always = ["matrix.csv", "severity.csv", "dots.csv", "report.json", "overlay.png"]
    check_outputs(folder, always, command=COMMAND, overwrite=overwrite)
    if corrections is None and (folder / CORRECTIONS_FILE).is_file():
        return [
            f"The corrections saved in {folder} were not applied: name them with --corrections."
        ]
    return []


def _print_summary(result: "Extraction", folder: Path, files: int, verbose: bool) -> None:
    from imgmaze.maze.tables import nearest_table, verdict_table
    from imgmaze.pipeline.report import extraction_tables

    route_options.print_tables([verdict_table(result.routing)])
    legend, *details = extraction_tables(result)
    route_options.print_tables([legend, nearest_table(result.routing), *details * verbose])
    console.say(f"Wrote {files} files to {folder}. Look at {folder / 'overlay.png'} first.")
    if result.routing.starts:
        console.say(f"For the crews, print {folder / 'briefing.html'}.")


def _parse_cell_size(text: str | None) -> CellSize | None:
    from imgmaze.io.results.profile_fields import parse_cell_size

    size = None if text is None else parse_cell_size(text)
    if text is not None and size is None:
        raise typer.BadParameter(f"write {text!r} like 20px or 50m.", param_hint="--cell-size")
    return size


def _parse_water(text: str | None) -> str | None:
    if text is None or text.lower() in ("auto", "none"):
        return text and text.lower()
    try:
        return hex_colour(parse_colour(text))
    except ImgmazeError as error:
        raise typer.BadParameter(str(error), param_hint="--water") from None
