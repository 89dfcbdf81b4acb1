"""What `route` and `extract` share: the routing options, and the route tables in the terminal."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from imgmaze.cli import console
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.places import Kind, Point
from imgmaze.core.streets import Travel
from imgmaze.core.verdict import BEST_FIRST, Verdict

if TYPE_CHECKING:
    from imgmaze.maze.tables import Table

EXIT_BELOW_REQUIRED = 4
MOST_WARNINGS = 8

Starts = Annotated[
    list[str] | None,
    typer.Option(
        "--start", metavar="[NAME=]ROW,COL", help="Where people are, from 0,0. May be repeated."
    ),
]
Facilities = Annotated[
    list[str] | None,
    typer.Option(
        "--facility", metavar="[NAME=]ROW,COL", help="A hospital or shelter. May be repeated."
    ),
]
StartsAt = Annotated[
    list[str] | None,
    typer.Option("--start-at", metavar="[NAME=]LAT,LON", help="A start in degrees, as on a phone."),
]
FacilitiesAt = Annotated[
    list[str] | None,
    typer.Option("--facility-at", metavar="[NAME=]LAT,LON", help="A facility in degrees."),
]
StartLists = Annotated[
    list[Path] | None,
    typer.Option(
        "--starts", metavar="FILE", help="A list of starts. Those off the map are left out."
    ),
]
FacilityLists = Annotated[
    list[Path] | None,
    typer.Option("--facilities", metavar="FILE", help="The same for facilities."),
]
PointsFile = Annotated[
    Path | None,
    typer.Option(
        "--points", metavar="FILE", help="A table of name,kind and one of row,col, x,y or lon,lat."
    ),
]
CompletionName = Annotated[
    Literal["guided", "paper", "none"] | None,
    typer.Option(
        "--completion",
        case_sensitive=False,
        help="How Kruskal completes the maze: guided keeps routes shortest, paper may lengthen "
        "them, none adds no wall. [default: guided]",
    ),
]
Seed = Annotated[
    int | None,
    typer.Option("--seed", metavar="N", min=0, help="Picks Kruskal's order. [default: 0]"),
]
SolverName = Annotated[
    Literal["lee", "astar"] | None,
    typer.Option("--solver", case_sensitive=False, help="Both are exact. [default: lee]"),
]
NoSnap = Annotated[
    bool,
    typer.Option("--no-snap", help="Leave a cut-off start or a closed facility where it is."),
]
RoadsFile = Annotated[
    Path | None,
    typer.Option(
        "--roads",
        metavar="FILE",
        help="Route along streets too: OpenStreetMap PBF or XML, or lines as GeoJSON, GeoPackage "
        "or shapefile.",
    ),
]
TravelName = Annotated[
    Literal["drive", "walk"] | None,
    typer.Option("--travel", case_sensitive=False, help="Which streets to use. [default: drive]"),
]
Require = Annotated[
    Literal["good", "check"] | None,
    typer.Option("--require", case_sensitive=False, help="Exit 4 on a lesser verdict."),
]
Verbose = Annotated[
    bool, typer.Option("--verbose", "-v", help="Print every table and remark, and solver times.")
]


def gather_points(
    starts: Sequence[str] | None,
    facilities: Sequence[str] | None,
    file: Path | None,
    *,
    starts_at: Sequence[str] | None = None,
    facilities_at: Sequence[str] | None = None,
    start_lists: Sequence[Path] | None = None,
    facility_lists: Sequence[Path] | None = None,
) -> tuple[list[Point], list[str]]:
    """The points of all the options that give any, and the warnings from reading the files."""
    typed = [parse_point(text, "start") for text in starts or ()]
    typed += [parse_degrees(text, "start") for text in starts_at or ()]
    typed += [parse_point(text, "facility") for text in facilities or ()]
    typed += [parse_degrees(text, "facility") for text in facilities_at or ()]
    if not (file or start_lists or facility_lists):
        return typed, []
    from imgmaze.io.tables.points import read_points
    from imgmaze.routing.locating import read_list

    warnings: list[str] = []
    points = read_points(file, warn=warnings.append) if file else []
    for path in start_lists or ():
        points += read_list(path, "start", warnings.append)
    for path in facility_lists or ():
        points += read_list(path, "facility", warnings.append)
    return [*points, *typed], warnings


def parse_degrees(text: str, kind: Kind) -> Point:
    """Read "48.87,2.30" or "Clinic=48.87,2.30", with the degrees in any spelling."""
    from imgmaze.io.tables.coordinates import parse_position

    name, _, position = text.rpartition("=")
    try:
        lat, lon = parse_position(position)
    except ImgmazeError as error:
        raise typer.BadParameter(str(error), param_hint=f"--{kind}-at") from None
    return Point(name.strip(), kind, (lon, lat), "lonlat")


def parse_point(text: str, kind: Kind) -> Point:
    """Read "5,7" or "Clinic=5,7"."""
    name, _, cell = text.rpartition("=")
    match = re.fullmatch(r"[\s(\[]*(-?\d{1,9})(?:\s*[,;]\s*|\s+)(-?\d{1,9})[\s)\]]*", cell)
    if not match:
        raise typer.BadParameter(
            f"write {text!r} as ROW,COL or NAME=ROW,COL in whole cells, like 5,7 "
            f"(degrees go in --{kind}-at, and pixels in a --points file).",
            param_hint=f"--{kind}",
        )
    return Point(name.strip(), kind, (int(match[1]), int(match[2])))


def routing_flags(
    completion: str | None, seed: int | None, solver: str | None, no_snap: bool
) -> dict[str, Any]:
    """The flags as `load_profile` takes them: None where the profile is to decide."""
    snap = False if no_snap else None
    return {"completion": completion, "seed": seed, "solver": solver, "snap": snap}


def street_flags(roads: Path | None, travel: Travel | None) -> dict[str, Any]:
    """The flags as `extract` and `route` take them."""
    if travel and roads is None:
        raise typer.BadParameter("it picks streets, so give --roads too.", param_hint="--travel")
    return {"roads": roads, "travel": travel or "drive"}


def print_tables(tables: Iterable["Table | None"]) -> None:
    """Print each table that there is, with a blank line after it."""
    for table in filter(None, tables):
        console.say(table.title)
        console.table(table.header, table.rows, align=table.align)
        console.say("".join(f"{note}\n" for note in table.notes))


def print_warnings(warnings: Sequence[str], *, verbose: bool) -> None:
    """A long list of places may bring a warning each, which would bury the summary."""
    shown = warnings if verbose or len(warnings) <= MOST_WARNINGS + 1 else warnings[:MOST_WARNINGS]
    console.warn(*shown)
    if rest := len(warnings) - len(shown):
        console.note(f"{rest:,} more warnings are in report.json, and --verbose prints them.")


def exit_if_unfit(verdicts: Iterable[Verdict], require: Verdict | None, *, stranded: bool) -> None:
    """End with the exit code for a verdict below --require, or for a start with no route."""
    if require and any(BEST_FIRST.index(found) > BEST_FIRST.index(require) for found in verdicts):
        raise typer.Exit(EXIT_BELOW_REQUIRED)
    if stranded:
        raise typer.Exit(console.EXIT_UNREACHABLE)
