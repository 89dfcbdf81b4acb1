"""What `extract` left beside a matrix, for `route` to use."""

import csv
import io
import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from imgmaze.core.arrays import Bytes, Ints, Mask
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import Georeference, Residual, has_geo_extra
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.profile import DamageClass
from imgmaze.core.verdict import BEST_FIRST, Reason
from imgmaze.io.results.outputs import LEDGER, is_untouched
from imgmaze.io.results.profiles import read_profile
from imgmaze.io.results.route_files import INVENTED_FILE, MASK_FILES, MAZE_FILE, SHORE_FILE
from imgmaze.io.tables.matrices import read_matrix, read_severity
from imgmaze.io.tables.workbooks import MAX_TABLE_BYTES
from imgmaze.io.tables.writing import from_text
from imgmaze.io.text import Warn, read_text

MATRIX_FILE = "matrix.csv"
REPORT_FILE = "report.json"
ROUTES_OWN = "route-"
"""Begins the code of each reason that concerns one run's routes, and not the map."""
LOOKALIKES = {
    "severity.csv": "classes, not wall codes",
    "water.csv": "a mask, not wall codes",
    **dict.fromkeys(MASK_FILES.values(), "a mask, not wall codes"),
    "reach_facility.csv": "facilities' numbers, not wall codes",
    INVENTED_FILE: "none of the observed walls",
}
"""Results that would pass for a matrix, and give routes straight through the damage."""


@dataclass(frozen=True, eq=False)
class Context:
    """Each part is None unless it was found and can be trusted."""

    classes: tuple[DamageClass, ...] | None = None
    severity: Bytes | None = None
    water: Mask | None = None
    off_map: Mask | None = None
    masked: Mask | None = None
    shore: Mask | None = None
    dot_cells: Ints | None = None
    reasons: tuple[Reason, ...] = ()
    map_name: str | None = None
    grid: Grid | None = None
    image_size: tuple[int, int] | None = None
    georeference: Georeference | None = None
    sources: dict[str, Path] = field(default_factory=dict)
    """The file that each part came from, by the part's name."""

    def sources_of(self, **used: object) -> dict[str, Path]:
        """The files of those parts that were used, rather than overruled."""
        return {part: file for part, file in self.sources.items() if used[part] is vars(self)[part]}


def is_result(path: Path) -> bool:
    """Whether this is the matrix or maze in a folder of results, edited or not."""
    return path.name in (MATRIX_FILE, MAZE_FILE) and path.with_name(LEDGER).is_file()


def is_completed_maze(path: Path) -> bool:
    walls = path.with_name(INVENTED_FILE)
    return path.name == MAZE_FILE and is_untouched(walls) and bool(read_matrix(walls).any())


def read_context(path: Path, shape: tuple[int, ...], warn: Warn) -> Context:
    """Look beside a matrix.csv or maze.csv in a folder of results; nothing else is known to fit.

    A file that was edited since is left out, as it may no longer say what its neighbours do.
    """
    if path.name in LOOKALIKES and is_untouched(path):
        raise ImgmazeError(f"{path} holds {LOOKALIKES[path.name]}: route on {MATRIX_FILE} instead.")
    if not is_result(path):
        return Context()
    if is_completed_maze(path):
        warn(
            f"{path} is a completed maze, so its invented walls now count as observed: "
            "for new places, route on the matrix that it was made from."
        )
    context = Context()
    for read in (_with_reading, _with_geometry, _with_survey, _with_outlines):
        try:
            context = read(context, path, shape, warn)
        except (ImgmazeError, OSError, ValueError, KeyError, TypeError, AttributeError):
            warn(f"Some results beside {path} do not fit it, and were left out: extract again.")
    return context


def _with_reading(context: Context, path: Path, shape: tuple[int, ...], warn: Warn) -> Context:
    """Doubts are heeded even in an edited report: dropping them would make a bad map look good."""
    source = path.with_name(REPORT_FILE)
    if not source.is_file():
        return context
    report = _report(source)
    reasons = tuple(
        Reason(str(item["code"]), str(item["text"]), str(item["cure"]), item["verdict"])
        for item in (*report.get("reasons", ()), *report.get("reasons_if_routed", ()))
        if not item["code"].startswith(ROUTES_OWN) and item["verdict"] in BEST_FIRST
    )
    name = report.get("map") or (report.get("image") or {}).get("path")
    return replace(context, reasons=reasons, map_name=name and str(name))


def _report(path: Path) -> dict[str, Any]:
    """All but the routes, which come last and may run to a hundred megabytes."""
    head: list[bytes] = []
    with path.open("rb") as file:
        for line in file:
            if line == b'  "routes": [\n':
                return json.loads(b"".join([*head, b'"routes": []}']))
            head.append(line)
    return json.loads(b"".join(head))


def _with_outlines(context: Context, path: Path, shape: tuple[int, ...], warn: Warn) -> Context:
    masks: dict[str, Any] = {
        part: read_matrix(source) > 0
        for part, name in MASK_FILES.items()
        if (source := _trusted(path, name, warn))
    }
    if any(mask.shape != shape for mask in masks.values()):
        raise ValueError
    context = replace(context, **masks)
    if context.water is not None and (shore := _trusted(path, SHORE_FILE, warn)):
        from PIL import Image

        with Image.open(shore) as picture:
            context = replace(context, shore=np.asarray(picture) > 0)
    return context


def _with_geometry(context: Context, path: Path, shape: tuple[int, ...], warn: Warn) -> Context:
    source = _trusted(path, REPORT_FILE, warn)
    if source is None:
        return context
    report = _report(source)
    layout, image = report["grid"], report.get("image")
    if report["format"] != 1 or (layout["rows"], layout["cols"]) != shape:
        raise ValueError
    if layout["extent"] is None:
        return context
    return replace(
        context,
        grid=Grid(layout["rows"], layout["cols"], Rect(**layout["extent"])),
        image_size=(image["width"], image["height"]) if image else None,
        georeference=_georeference(report.get("georeference")),
        sources={"grid": source},
    )


def _georeference(summary: dict[str, Any] | None) -> Georeference | None:
    if summary is None or not has_geo_extra():
        return None
    residual = Residual(**summary["residual"]) if summary["residual"] else None
    return Georeference(tuple(summary["transform"]), summary["crs"], summary["source"], residual)


def _with_survey(context: Context, path: Path, shape: tuple[int, ...], warn: Warn) -> Context:
    grades, profile = (_trusted(path, name, warn) for name in ("severity.csv", "profile.toml"))
    if grades is None or profile is None:
        return context
    classes = read_profile(profile).classes
    names = [grade.name for grade in classes]
    severity = read_severity(grades, classes=names)
    if severity.shape != shape:
        raise ValueError
    # A 4 that somebody typed since may be water, whatever the dots in that cell say.
    wet = _trusted(path, "water.csv", warn) if is_untouched(path) else None
    dots = _trusted(path, "dots.csv", warn)
    found = {"severity": grades, "water": wet, "dot_cells": dots}
    return replace(
        context,
        classes=classes,
        severity=severity,
        water=None if wet is None else read_matrix(wet) > 0,
        dot_cells=None if dots is None else _dot_cells(dots, names),
        sources=context.sources | {part: file for part, file in found.items() if file},
    )


def _dot_cells(path: Path, names: list[str]) -> Ints:
    ranks = {name: rank for rank, name in enumerate(names, 1)}
    rows = csv.DictReader(io.StringIO(read_text(path, limit=MAX_TABLE_BYTES), newline=""))
    dots = [(int(r["row"]), int(r["col"]), ranks.get(from_text(r["class"]), 0)) for r in rows]
    return np.array(dots, np.int64).reshape(-1, 3)


def _trusted(matrix: Path, name: str, warn: Warn) -> Path | None:
    path = matrix.with_name(name)
    if not path.is_file():
        return None
    if not is_untouched(path):
        warn(f"{path} is not as imgmaze wrote it, so it was not used: extract again to renew it.")
        return None
    return path
