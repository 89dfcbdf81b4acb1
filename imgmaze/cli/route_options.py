"""What `route` and `extract` share: the routing options, and the route tables in the terminal."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from imgmaze.cli import console
from imgmaze.core.places import Kind, Point

if TYPE_CHECKING:
    from imgmaze.routing import Routing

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


def gather_points(
    starts: Sequence[str] | None, facilities: Sequence[str] | None, file: Path | None
) -> tuple[list[Point], list[str]]:
    """The points of --points, --start and --facility, and any warnings from reading the file."""
    typed = [parse_point(text, "start") for text in starts or ()]
    typed += [parse_point(text, "facility") for text in facilities or ()]
    if file is None:
        return typed, []
    from imgmaze.io.tables.points import read_points

    warnings: list[str] = []
    return [*read_points(file, warn=warnings.append), *typed], warnings


def parse_point(text: str, kind: Kind) -> Point:
    """Read "5,7" or "Clinic=5,7"."""
    name, _, cell = text.rpartition("=")
    match = re.fullmatch(r"[\s(\[]*(-?\d{1,9})(?:\s*[,;]\s*|\s+)(-?\d{1,9})[\s)\]]*", cell)
    if not match:
        raise typer.BadParameter(
            f"write {text!r} as ROW,COL or NAME=ROW,COL in whole cells, like 5,7 "
            "(pixels and degrees go in a --points file).",
            param_hint=f"--{kind}",
        )
    return Point(name.strip(), kind, (int(match[1]), int(match[2])))


def routing_flags(
    completion: str | None, seed: int | None, solver: str | None, no_snap: bool
) -> dict[str, Any]:
    """The flags as `load_profile` takes them: None where the profile is to decide."""
    snap = False if no_snap else None
    return {"completion": completion, "seed": seed, "solver": solver, "snap": snap}


def print_routes(routing: "Routing") -> None:
    """Print the tables, each after a blank line. Warnings are left to the command."""
    from imgmaze.maze.tables import plan_tables

    for table in plan_tables(routing):
        console.say()
        console.say(table.title)
        if table.rows:
            console.table(table.header, table.rows, align=table.align)
        for note in table.notes:
            console.say(note)


def exit_if_stranded(routing: "Routing") -> None:
    """End with the exit code that says that a start reaches no facility. Call it last."""
    if routing.stranded:
        raise typer.Exit(console.EXIT_UNREACHABLE)
