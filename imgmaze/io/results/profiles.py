"""Profiles as commented TOML that a person can edit, and the presets that ship with imgmaze."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.profile import Profile
from imgmaze.io.results.fields import closest
from imgmaze.io.results.profile_fields import profile_from_dict, profile_to_dict
from imgmaze.io.text import PathLike, Warn, read_text

PRESETS = Path(__file__).parents[2] / "presets"

# Each key with a value to show when it is unset, and what it does.
_SECTIONS: dict[str, dict[str, tuple[Any, str]]] = {
    "What is read": {
        "crop": (
            [0, 0, 800, 600],
            'x, y, width, height in pixels, or "auto"; the grid covers this',
        ),
        "page_layout": (None, "auto closes all but the map's frames; none takes all for map"),
        "frames": (None, "where the map lies on the sheet; found if there are none"),
        "ignore": (None, "rectangles in which no dot is read"),
        "legend": (None, "auto reads the legend; none does not look"),
        "blocks": (None, "legend entries, classes or colours that block, whatever was read"),
        "passable": (None, "and those that do not"),
        "ocr_models": ("models", "a folder of PP-OCR models for another script"),
        "water": (None, "auto, none, or the water's colour"),
        "mask": ("water.png", "an image of inaccessible ground, besides the water"),
        "page": (1, "of a PDF or TIFF"),
        "dpi": (200, "for a PDF"),
    },
    "Where it lies": {
        "crs": ("EPSG:3857", "of the world file, bounds or control points"),
        "bounds": ([4.1, 52.0, 4.4, 52.2], "west, south, east, north"),
        "control_points": ("map.points", "pixels with known coordinates"),
        "world_file": ("map.pgw", "if it is not beside the image, under its name"),
        "made_for": (None, "the picture that the pixels and places above describe"),
    },
    "The matrix": {
        "grid": (None, "rows, columns"),
        "cell_size": ("50 m", "square cells in px or m, in place of grid"),
        "rule": (None, "a cell takes its worst dot's class, or the majority's"),
        "walls": (None, "enclose, solid or edge"),
        "unsurveyed": (None, "cells with no dot are open or blocked"),
    },
    "Routes": {
        "completion": (None, "guided, paper or none"),
        "seed": (None, "for Kruskal's shuffle"),
        "solver": (None, "lee or astar"),
        "snap": (None, "move a cut-off start to the nearest cell that has a way out"),
    },
}
_MARKER = {
    "diameter": (9.0, "of the fill, in pixels"),
    "shape": ("disc", "disc, square, diamond, icon or any"),
    "outline": ("#000000", "a colour, or none"),
    "outline_width": (1.0, "in pixels"),
}
_CLASS = {
    "name": (None, ""),
    "colours": (None, ""),
    "tolerance": (20.0, ""),
    "blocks": (None, ""),
    "label": (None, ""),
    "assumed": (None, ""),
}
_ABOUT_CLASSES = """\
# Classes, from least to worst damage. One with no colours is looked for on each map.
# tolerance is how far a dot's colour may lie from them in CIELAB: raise it to accept more."""


def read_profile(source: PathLike, *, warn: Warn | None = None) -> Profile:
    """Read a TOML file or, if there is no such file, the preset of that name."""
    path = Path(source)
    if re.fullmatch(r"[\w-]{1,60}", str(source)) and not path.is_file():
        path = _preset(str(source))
    return parse_profile(read_text(path, warn=warn), str(source), folder=path.parent)


def parse_profile(text: str, name: str = "The profile", *, folder: Path = Path()) -> Profile:
    """Read TOML text. Relative paths in it start from `folder`."""
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ImgmazeError(_syntax_message(text, name, error)) from None
    if not text.strip():
        raise ImgmazeError(f"{name} is empty; write a profile with imgmaze tune, or leave it out.")
    return profile_from_dict(data, name, folder=folder)


def profile_toml(profile: Profile, *, comment: str = "") -> str:
    """Text that reads back as the same profile. `comment` is added to its heading."""
    data = profile_to_dict(profile)
    heading = "An imgmaze profile: use it with --profile. What is left out is learned or default."
    lines = [f"# {_printable(line)}".rstrip() for line in (heading, *comment.splitlines())]
    lines.append(f"format = {data['format']}")
    for title, keys in _SECTIONS.items():
        lines += ["", f"# {title}", *_settings(data, keys)]
    lines += ["", "[marker]", *_settings(data["marker"], _MARKER), "", _ABOUT_CLASSES]
    for kind in data["classes"]:
        lines += ["[[classes]]", *_settings(kind, _CLASS), ""]
    return "\n".join(lines)


def preset_names() -> list[str]:
    return sorted(path.stem for path in PRESETS.glob("*.toml"))


def _preset(name: str) -> Path:
    names = preset_names()
    if name.lower() in names:
        return PRESETS / f"{name.lower()}.toml"
    if close := closest(name, names):
        cure = f"did you mean {close}?"
    else:
        cure = f"the presets are {', '.join(names)}." if names else "name a .toml file."
    raise ImgmazeError(f"{name} is neither a profile file nor a preset; {cure}")


def _settings(data: Mapping[str, Any], keys: Mapping[str, tuple[Any, str]]) -> list[str]:
    lines = []
    for key, (example, meaning) in keys.items():
        if data[key] is not None:
            setting = f"{key} = {_toml(data[key])}"
        elif example is not None:
            setting = f"# {key} = {_toml(example)}"
        else:
            continue
        lines.append(f"{setting:34}  # {meaning}" if meaning else setting)
    return lines


def _toml(value: Any) -> str:
    # JSON spells strings, finite numbers, booleans and lists as TOML does, but for DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _printable(line: str) -> str:
    return "".join(char if char.isprintable() else " " for char in line)


def _syntax_message(text: str, name: str, error: Exception) -> str:
    place = re.search(r"line (\d+)", str(error))
    lines = text.rstrip().split("\n")
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1].strip()
    if re.search("[\u2018\u2019\u201c\u201d\u201e]", line):
        cure = "use straight quotes"
    elif "\u00a0" in line:
        cure = "replace its non-breaking spaces with ordinary ones"
    elif re.search(r"=\s*\d+,\d", line):
        cure = "write decimals with a point, and lists in [brackets]"
    elif "\\" in line:
        cure = "write paths with /"
    elif re.search(r"overwrite|twice|redefine", str(error)):
        cure = "give each key once, and classes as [[classes]] or as [classes.NAME] but not both"
    else:
        cure = "write key = value, with words and colours in quotes"
    return f"{name}, line {number}: {line[:60]!r} is not valid TOML; {cure}."
