"""`imgmaze tune`: make a profile from a map, from samples of it, or from a manual grid."""

import re
import shlex
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from imgmaze.cli import console, extract, geo_options, options, route_options
from imgmaze.core.colours import hex_colour, parse_colour
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.profile import Marker, Profile, Shape

if TYPE_CHECKING:
    from imgmaze.tuning import Tuning

Value = TypeVar("Value")

DEFAULT_NAME = "tuned.toml"

EXAMPLES = """\b
Examples:
  imgmaze tune map.png --out survey.toml
  imgmaze tune map.png --sample red=428,189 --sample orange=60,512
  imgmaze tune map.png --colour 'destroyed=#8400a8' --block destroyed
  imgmaze tune map.png --legend 14,746,178,150 --legend-names intact,minor,major,ruined \\
      --passable intact,minor --block major,ruined
  imgmaze tune map.png --profile survey.toml --manual manual.csv
  imgmaze tune map.png --manual corner.csv --severity --manual-part 20,35

\b
Presets for --profile: calfire, copernicus, fema, placards.
"""

Image = Annotated[Path, typer.Argument(metavar="IMAGE", help="An image or PDF file.")]
Out = Annotated[
    Path | None,
    typer.Option(
        "--out",
        "-o",
        metavar="PROFILE.toml",
        help="The profile to write, or to change if it is there. Its sheet goes beside it. "
        f"[default: ./NAME_imgmaze/{DEFAULT_NAME}]",
    ),
]
Samples = Annotated[
    list[str] | None,
    typer.Option(
        "--sample", metavar="CLASS=X,Y", help="A marker or swatch of a class. May be repeated."
    ),
]
Colours = Annotated[
    list[str] | None,
    typer.Option(
        "--colour", "--color", metavar="CLASS=COLOUR", help="A class's colour. May be repeated."
    ),
]
Legend = Annotated[
    str | None,
    typer.Option(
        "--legend",
        metavar="X,Y,W,H",
        help="Take the swatches in this box, and leave it out of the map. Or auto, or none.",
    ),
]
LegendNames = Annotated[
    str | None,
    typer.Option(
        "--legend-names",
        metavar="A,B,...",
        help="The swatches' classes, down each column; - skips one. [default: by colour]",
    ),
]
ClassOrder = Annotated[
    str | None,
    typer.Option("--classes", metavar="A,B,...", help="Every class to keep, from least to worst."),
]
Block = Annotated[
    list[str] | None,
    typer.Option(
        "--block",
        "--blocks",
        metavar="A,B,...",
        help="Classes, legend entries or #rrggbb colours that block. New classes do by default.",
    ),
]
Passable = Annotated[
    list[str] | None, typer.Option("--passable", metavar="A,B,...", help="Those that do not.")
]
Tolerances = Annotated[
    list[str] | None,
    typer.Option(
        "--tolerance", metavar="CLASS=N", help="Raise it to accept more colours. May be repeated."
    ),
]
Diameter = Annotated[
    float | None, typer.Option("--diameter", metavar="PIXELS", min=1, help="Of a marker's fill.")
]
ShapeName = Annotated[
    Shape | None,
    typer.Option("--shape", case_sensitive=False, help="Of the markers."),
]
ManualFile = Annotated[
    Path | None,
    typer.Option("--manual", metavar="MATRIX", help="Fit the profile to this grid, made by hand."),
]
Severity = Annotated[
    bool, typer.Option("--severity", help="The manual grid holds classes, not wall codes.")
]
ManualPart = Annotated[
    str | None,
    typer.Option(
        "--manual-part",
        metavar="ROW,COL[,ROWS,COLS]",
        help="Where a smaller manual grid starts, or which cells were filled in.",
    ),
]
Fresh = Annotated[bool, typer.Option("--fresh", help="Do not build on the profile in --out.")]


def tune(
    image: Image,
    out: Out = None,
    profile: options.ProfileName = None,
    fresh: Fresh = False,
    sample: Samples = None,
    colour: Colours = None,
    legend: Legend = None,
    legend_names: LegendNames = None,
    classes: ClassOrder = None,
    block: Block = None,
    passable: Passable = None,
    tolerance: Tolerances = None,
    diameter: Diameter = None,
    shape: ShapeName = None,
    manual: ManualFile = None,
    severity: Severity = False,
    manual_part: ManualPart = None,
    grid: options.GridSize = None,
    crop: options.Crop = None,
    ignore: options.Ignore = None,
    page_layout: extract.PageLayout = None,
    frame: extract.Frames = None,
    water: extract.WaterColour = None,
    rule: extract.RuleName = None,
    walls: extract.WallsName = None,
    page: extract.Page = None,
    dpi: extract.Dpi = None,
    as_json: options.Json = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Learn, sample or fit a map's colours, and save them as a profile."""
    from imgmaze import tuning
    from imgmaze.io.results.outputs import check_outputs
    from imgmaze.tuning.cautions import classes_lost
    from imgmaze.tuning.result import COMMAND, sheet_name

    search = legend.lower() if legend and legend.lower() in ("auto", "none") else None
    box = None if legend is None or search else options.parse_rect(legend, "--legend")
    if manual is None and (severity or manual_part):
        raise typer.BadParameter("--severity and --manual-part need it.", param_hint="--manual")
    if legend_names and not box:
        raise typer.BadParameter("--legend-names needs its X,Y,W,H.", param_hint="--legend")
    path = out or options.default_folder(image) / DEFAULT_NAME
    if path.suffix.lower() != ".toml":
        raise typer.BadParameter("name a file that ends in .toml.", param_hint="--out")
    check_outputs(path.parent, [path.name, sheet_name(path)], command=COMMAND, overwrite=overwrite)
    builds_on = path.is_file() and not (profile or fresh)
    start = options.with_flags(
        _earlier(path) if builds_on else options.load_profile(profile),
        legend=search,
        page_layout=page_layout,
        water=water,
        rule=rule,
        walls=walls,
        page=page,
        dpi=dpi,
    )
    unplaced = geo_options.geo_options(None, None, None, None)
    start = extract.with_layout(start, grid, None, crop, ignore, unplaced)
    start = extract.with_reading(start, None, None, frame)
    start = replace(start, marker=_marker(start.marker, diameter, shape))
    tolerances = _by_class(tolerance, "--tolerance", "red=20", _number)

    with console.progress_bar() as progress:
        result = tuning.tune(
            image,
            profile=start,
            samples=_by_class(sample, "--sample", "red=410,233", _position),
            colours=_by_class(colour, "--colour", "'red=#e60000'", _colour),
            legend=box,
            legend_names=_names(legend_names),
            classes=_names(classes),
            blocks=_blocks(block or [], passable or []),
            tolerances={name: values[-1] for name, values in tolerances.items()},
            manual=manual,
            severity=severity,
            manual_part=_part(manual_part),
            progress=progress,
            command=shlex.join(["imgmaze", "tune", str(image), *["--out", str(out)] * bool(out)]),
        )
        progress("Drawing and saving", 0.0)
        result = replace(result, warnings=(*result.warnings, *classes_lost(path, result.profile)))
        written = result.save(path, overwrite=overwrite)
    if as_json:
        console.print_json(result.report())
    else:
        _summarise(result, image, written, builds_on)
    said = {reason.text for reason in result.extraction.reasons}
    console.warn(*(text for text in result.warnings if as_json or text not in said))


def _earlier(path: Path) -> Profile:
    try:
        return options.load_profile(str(path))
    except ImgmazeError as error:
        raise ImgmazeError(f"{error} (--fresh starts without it.)") from None


def _marker(earlier: Marker, diameter: float | None, shape: Shape | None) -> Marker:
    """A diameter asks for dots of one size, which a shape of "any" would not look for."""
    kept = None if diameter and earlier.shape == "any" else earlier.shape
    return replace(earlier, diameter=diameter or earlier.diameter, shape=shape or kept)


def _summarise(result: "Tuning", image: Path, written: list[Path], built_on: bool) -> None:
    from imgmaze.tuning.report import tuning_tables

    route_options.print_tables(tuning_tables(result))
    profile, sheet = written
    if built_on:
        console.say(f"Kept the rest of what {profile} held; --fresh starts again.")
    console.say(f"Wrote {profile}. Check it on {sheet}, then run:")
    console.say(f"  {shlex.join(['imgmaze', 'extract', str(image), '--profile', str(profile)])}")


def _by_class(
    texts: list[str] | None, flag: str, example: str, read: Callable[[str], Value]
) -> dict[str, list[Value]]:
    values: dict[str, list[Value]] = {}
    for text in texts or ():
        name, _, value = text.rpartition("=")
        try:
            if not name.strip():
                raise ValueError
            values.setdefault(name.strip(), []).append(read(value))
        except (ValueError, ImgmazeError):
            raise typer.BadParameter(f"write {text!r} like {example}.", param_hint=flag) from None
    return values


def _number(text: str) -> float:
    if not re.fullmatch(r"\s*-?(\d{1,9}\.?\d*|\.\d+)\s*", text):
        raise ValueError
    return float(text)


def _position(text: str) -> tuple[float, float]:
    x, y = map(_number, text.split(","))
    return x, y


def _colour(text: str) -> str:
    return hex_colour(parse_colour(text))


def _names(text: str | None) -> list[str]:
    return [name.strip() for name in (text or "").split(",") if name.strip()]


def _blocks(block: list[str], passable: list[str]) -> dict[str, bool]:
    closed, open_ = _names(",".join(block)), _names(",".join(passable))
    if both := {name.casefold() for name in closed} & {name.casefold() for name in open_}:
        raise typer.BadParameter(f"{min(both)!r} is --passable too.", param_hint="--block")
    return dict.fromkeys(block, True) | dict.fromkeys(passable, False)


def _part(text: str | None) -> list[int] | None:
    if text is None:
        return None
    parts = re.split(r"[,xX×]", text)
    if len(parts) not in (2, 4) or not all(re.fullmatch(r"\s*\d{1,9}\s*", p) for p in parts):
        raise typer.BadParameter(
            f"write {text!r} as ROW,COL or ROW,COL,ROWS,COLS, like 20,35.",
            param_hint="--manual-part",
        )
    return [int(part) for part in parts]
