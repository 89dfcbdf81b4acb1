"""A profile as plain data, and the checks that every profile passes on its way in."""

import re
from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, get_args

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import MAX_GRID_SIDE, Rect
from imgmaze.core.profile import (
    DEFAULT_CLASSES,
    CellSize,
    Completion,
    DamageClass,
    Marker,
    Profile,
    Rule,
    Shape,
    Solver,
    Unsurveyed,
    Walls,
)
from imgmaze.io.results.fields import Field, closest

FORMAT = 2
MAX_CLASSES = 100
RESERVED_NAMES = ("none", "inaccessible", "unsurveyed")
"""Corrections and reports use these words for a cell that has no class."""

_UNITS = {"": 1.0, "px": 1.0, "m": 1.0, "km": 1000.0}
_USUAL = {kind.name: kind for kind in DEFAULT_CLASSES}


def profile_from_dict(data: Any, name: str = "The profile", *, folder: Path = Path()) -> Profile:
    """Check plain data and make a profile of it. Relative paths start from `folder`."""
    document = Field(data, name)
    document.check_format(FORMAT)
    document.table(["format", *_READERS])
    settings = {key: read(document[key]) for key, read in _READERS.items() if key in document}
    for key, value in settings.items():
        if isinstance(value, Path):
            settings[key] = folder / value
    return Profile(**settings)


def profile_to_dict(profile: Profile) -> dict[str, Any]:
    """Values that JSON can hold. None stands for what is unset or left to be learned."""
    return {"format": FORMAT, **{key: _plain(value) for key, value in asdict(profile).items()}}


def checked(profile: Profile, name: str = "The settings") -> Profile:
    """Hold a profile that was built in Python, or from flags, to the rules of a file."""
    return profile_from_dict(profile_to_dict(profile), name)


def parse_cell_size(text: str) -> CellSize | None:
    """Read "20", "20px", "50m" or "1.5km"; None if it is none of those."""
    match = re.fullmatch(r"(\d*\.?\d+(?:e[-+]?\d{1,2})?)\s*(px|m|km|)", text.strip().lower())
    if not match or not 0 < float(match[1]) < 1e12:
        return None
    return CellSize(float(match[1]) * _UNITS[match[2]], "m" if "m" in match[2] else "px")


def _plain(value: Any) -> Any:
    if isinstance(value, CellSize):
        return f"{_plain(value.length)!r} {value.unit}"
    if isinstance(value, Path):
        return str(value.absolute())
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.tolist() if hasattr(value, "tolist") else value


def _classes(field: Field) -> tuple[DamageClass, ...]:
    if isinstance(field.value, Mapping):
        changed = [_damage_class(field[name], name) for name in field.value]
        classes = list((_USUAL | {kind.name: kind for kind in changed}).values())
    else:
        classes = [_damage_class(item) for item in field.items("a list of [[classes]] tables")]
    names = [kind.name.casefold() for kind in classes]
    if not 1 <= len(names) <= MAX_CLASSES:
        field.refuse(f"a list of 1 to {MAX_CLASSES} classes")
    for name in names:
        if names.count(name) > 1 or name in RESERVED_NAMES:
            cause = "is reserved" if name in RESERVED_NAMES else "is used twice"
            raise ImgmazeError(f"{field.source}: the class name {name!r} {cause}; choose another.")
    return tuple(classes)


def _damage_class(field: Field, name: str | None = None) -> DamageClass:
    keys = ["colours", "tolerance", "blocks", "label", "assumed"]
    field.table(keys if name else ["name", *keys], misplaced=_READERS)
    name = Field(name, field.source, "a class's name").text() if name else field["name"].text()
    name = name.lower() if name.lower() in _USUAL else name
    if "blocks" not in field and name not in _USUAL:
        close = closest(name, _USUAL)
        cure = "add blocks = true or blocks = false" + (
            f", or did you mean {close}?" if close else "."
        )
        raise ImgmazeError(
            f"{field.source}: the new class {name!r} does not say whether it blocks; {cure}"
        )
    colours = []
    if "colours" in field:
        given = field["colours"]
        colours = (
            [given] if isinstance(given.value, str) else given.items('a list like ["#e60000"]')
        )
    return DamageClass(
        name,
        tuple(colour.colour() for colour in colours),
        field["tolerance"].number(above=0) if "tolerance" in field else None,
        field["blocks"].flag() if "blocks" in field else _USUAL[name].blocks,
        field["label"].text() if "label" in field else None,
        "assumed" in field and field["assumed"].flag(),
    )


def _marker(field: Field) -> Marker:
    field.table(["diameter", "shape", "outline", "outline_width"], misplaced=_READERS)
    return Marker(
        field["diameter"].number(above=0) if "diameter" in field else None,
        field["shape"].choice(get_args(Shape)) if "shape" in field else None,
        field["outline"].colour("none") if "outline" in field else None,
        _width(field["outline_width"]) if "outline_width" in field else None,
    )


def _width(field: Field) -> float:
    return field.number() if field.number() >= 0 else field.refuse("0 or more")


def _grid(field: Field) -> tuple[int, int]:
    square = isinstance(field.value, int | float)
    sides = [field, field] if square else field.items("a number or [rows, columns]", 2)
    rows, cols = (Field(side.value, field.source, "grid").whole(1, MAX_GRID_SIDE) for side in sides)
    return rows, cols


def _cell_size(field: Field) -> CellSize:
    return parse_cell_size(str(field.value)) or field.refuse('a length like "20 px" or "50 m"')


def _rects(field: Field) -> tuple[Rect, ...]:
    items = field.items("a list of [x, y, width, height]")
    lone = bool(items) and not isinstance(items[0].value, list | tuple)
    return (field.rect(),) if lone else tuple(item.rect() for item in items)


def _words(field: Field) -> tuple[str, ...]:
    items = [field] if isinstance(field.value, str) else field.items('a list like ["Minor damage"]')
    return tuple(item.text() for item in items)


def _bounds(field: Field) -> tuple[float, ...]:
    return tuple(item.number() for item in field.items("[west, south, east, north]", 4))


def _path(field: Field) -> Path:
    if not field.text().isprintable():
        field.refuse("a path with / between folders")
    return Path(field.text())


_READERS: dict[str, Callable[[Field], Any]] = {
    "classes": _classes,
    "marker": _marker,
    "legend": lambda field: field.choice(("auto", "none")),
    "water": lambda field: field.colour("auto", "none"),
    "mask": _path,
    "crop": lambda field: "auto" if field.value == "auto" else field.rect(),
    "ignore": _rects,
    "grid": _grid,
    "cell_size": _cell_size,
    "rule": lambda field: field.choice(get_args(Rule)),
    "walls": lambda field: field.choice(get_args(Walls)),
    "unsurveyed": lambda field: field.choice(get_args(Unsurveyed)),
    "completion": lambda field: field.choice(get_args(Completion)),
    "seed": lambda field: field.whole(0, 2**63 - 1),
    "solver": lambda field: field.choice(get_args(Solver)),
    "snap": Field.flag,
    "page": lambda field: field.whole(1),
    "dpi": lambda field: field.number(above=0),
    "crs": Field.text,
    "bounds": _bounds,
    "control_points": _path,
    "world_file": _path,
    "made_for": Field.text,
    "page_layout": lambda field: field.choice(("auto", "none")),
    "frames": _rects,
    "blocks": _words,
    "passable": _words,
    "ocr_models": _path,
}
