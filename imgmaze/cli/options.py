"""Options that several commands share. Each defaults to None or False in the command."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from imgmaze.cli import console
from imgmaze.core.grid import Rect
from imgmaze.core.profile import Profile

Out = Annotated[
    Path | None,
    typer.Option(
        "--out", "-o", metavar="DIR", help="Folder for the results. [default: ./NAME_imgmaze]"
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print the report alone, as JSON.")]
Overwrite = Annotated[
    bool,
    typer.Option(
        "--overwrite", help="Replace files that were edited, or that imgmaze did not write."
    ),
]
ProfileName = Annotated[
    str | None,
    typer.Option(
        "--profile", metavar="FILE", help="Settings: a TOML file or a preset's name. Flags win."
    ),
]
GridSize = Annotated[
    str | None,
    typer.Option("--grid", metavar="N|ROWSxCOLS", help="Cells to lay on the map. [default: 70]"),
]
Crop = Annotated[
    str | None,
    typer.Option(
        "--crop",
        metavar="X,Y,W,H",
        help="Lay the grid on these pixels; with a map to read, auto is its frame.",
    ),
]
Ignore = Annotated[
    list[str] | None,
    typer.Option(
        "--ignore", metavar="X,Y,W,H", help="Read no dots in this rectangle. May be repeated."
    ),
]


def parse_grid(text: str | None) -> tuple[int, int] | None:
    """Read "70" or "50x80" as rows and columns."""
    if text is None:
        return None
    match = re.fullmatch(r"\s*(\d{1,9})\s*(?:[xX×,]\s*(\d{1,9})\s*)?", text)
    if not match:
        raise typer.BadParameter(f"write {text!r} like 70 or 50x80.", param_hint="--grid")
    return int(match[1]), int(match[2] or match[1])


def parse_rect(text: str, flag: str) -> Rect:
    """Read "X,Y,W,H" in whole pixels."""
    parts = re.split(r"\s*,\s*|\s+", text.strip())
    if len(parts) != 4 or not all(re.fullmatch(r"-?\d{1,9}", part) for part in parts):
        raise typer.BadParameter(
            f"write {text!r} as X,Y,WIDTH,HEIGHT in whole pixels, like 10,20,300,200.",
            param_hint=flag,
        )
    return Rect(*map(int, parts))


def load_profile(name: str | None, **flags: Any) -> Profile:
    """The profile that --profile names, or the default one, with each flag that is not None."""
    from imgmaze.io.results.profiles import read_profile

    profile = Profile() if name is None else read_profile(name, warn=console.warn)
    return with_flags(profile, **flags)


def with_flags(profile: Profile, **flags: Any) -> Profile:
    return replace(profile, **{key: value for key, value in flags.items() if value is not None})


def default_folder(source: Path) -> Path:
    """Where results go without --out."""
    return Path(f"{source.stem}_imgmaze")
