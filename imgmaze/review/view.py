"""A result as the page needs it, in parts, so that only those which changed are sent."""

import base64
import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from imgmaze.comparison import compare
from imgmaze.comparison.report import kind_counts
from imgmaze.comparison.summary import comparison_tables, percent
from imgmaze.core.arrays import Mask
from imgmaze.core.cells import blocking_ranks
from imgmaze.core.colours import hex_colour
from imgmaze.core.corrections import CellEdit
from imgmaze.core.differences import Edges
from imgmaze.core.dots import Dots
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.layout import describe_grid
from imgmaze.core.matrix import left_walls, passages, top_walls
from imgmaze.core.verdict import ADVICE
from imgmaze.core.wording import counted
from imgmaze.io.results.profile_fields import profile_to_dict
from imgmaze.io.results.profiles import preset_names
from imgmaze.pipeline import Extraction
from imgmaze.pipeline.report import counts
from imgmaze.render.markers import fill_colour, tint
from imgmaze.review.changes import PAGE_SETTINGS
from imgmaze.review.cures import cures
from imgmaze.review.folder import digest
from imgmaze.review.legend import legend_lines
from imgmaze.review.pictures import LONGEST_SIDE
from imgmaze.review.route_view import closed_streets, routing_view, street_routes
from imgmaze.review.work import Work
from imgmaze.vision.symbols.paintwork import Paintwork

MOST_LISTED = 200
"""Corrections, or dangerous cells. The map shows them all."""
MOST_CHECKS = 20
"""Nobody works through more. The next move up as these are settled."""


class View:
    def __init__(self, work: Work, result: Extraction, command: str, paintwork: Paintwork) -> None:
        """`command` repeats the work, and the reasons' cures add to it."""
        self.result, self.command = result, command
        self.lines = legend_lines(result, paintwork)
        self._parts = {
            "map": _map(result),
            "settings": _settings(work, result),
            "summary": _summary(work, result),
            "verdict": _verdict(result, command),
            "legend": [vars(line) for line in self.lines],
            "dots": _dots(result.dots, result)
            | {"strays": _dots(result.strays, result), "areas": _dots(result.areas, result)},
            "cells": _cells(result),
            "checks": [vars(check) for check in result.checks[:MOST_CHECKS]],
            "corrections": _corrections(result),
            "routing": routing_view(work, result),
            "streets": street_routes(result),
            "closedStreets": closed_streets(result),
            "comparison": _comparison(work, result),
        }
        self._digests = {
            key: digest(json.dumps(part).encode()) for key, part in self._parts.items()
        }

    def news(self, have: Mapping[str, Any]) -> dict[str, Any]:
        parts = {
            key: part for key, part in self._parts.items() if have.get(key) != self._digests[key]
        }
        return {"digests": self._digests, "parts": parts}


def route_trace(result: Extraction, start: str, facility: str) -> dict[str, Any]:
    """One route's path, and the solver's fill that found it."""
    if result.verdict == "unread":
        raise ImgmazeError(f"The map is unread: {ADVICE['unread']}.")
    for route in result.routes:
        if (route.start, route.facility) == (start, facility):
            fill = result.routing.fill(route)
            return {
                "path": route.path.tolist(),
                "fill": _packed(fill, "<i4"),
                "most": int(fill.max()),
            }
    raise ImgmazeError(f"There is no route from {start} to {facility} any more: choose another.")


def _packed(values: ArrayLike, dtype: str) -> dict[str, str]:
    """Becomes a typed array on the page."""
    data = np.asarray(values).astype(dtype).tobytes()
    return {"dtype": dtype[-2:], "base64": base64.b64encode(data).decode()}


def _flags(**masks: Mask) -> dict[str, Any]:
    """A number for each cell, and the bit in it that stands for each mask."""
    flags = np.zeros(next(iter(masks.values())).shape, np.uint16)
    for place, mask in enumerate(masks.values()):
        flags |= mask.astype(np.uint16) << place
    bits = {name: 1 << place for place, name in enumerate(masks)}
    return {"bits": bits, "flags": _packed(flags, "<u2")}


def _map(result: Extraction) -> dict[str, Any]:
    source = result.source
    step = max(source.size) // 64 + 1
    return {
        "name": source.name,
        "size": source.size,
        "fingerprint": source.fingerprint,
        "reduction": max(max(source.size) / LONGEST_SIDE, 1),
        "brightness": float(np.median(source.image[::step, ::step])),
        "isPlaced": source.georeference is not None,
        "presets": preset_names(),
    }


def _settings(work: Work, result: Extraction) -> dict[str, Any]:
    fixed, used = profile_to_dict(work.settings), profile_to_dict(result.profile)
    keys = (*PAGE_SETTINGS, "classes", "blocks", "passable")
    for entry, kind in zip(used["classes"], result.profile.classes, strict=True):
        entry |= {"tint": hex_colour(tint(kind)), "fill": hex_colour(fill_colour(kind))}
    return {
        "fixed": {key: fixed[key] for key in keys},
        "used": {key: used[key] for key in keys},
        "paints": digest(ascii(result.profile.classes).encode()),
    }


def _summary(work: Work, result: Extraction) -> dict[str, Any]:
    cautions = list(_cautions(work, result))
    return {
        "counts": counts(result),
        "grid": describe_grid(result.grid, result.georeference),
        **{
            name: [list(map(int, rect)) for rect in getattr(result, name)]
            for name in ("frames", "legends", "covers")
        },
        "cautions": cautions,
        "warnings": [*result.warnings, *cautions],
    }


def _verdict(result: Extraction, command: str) -> dict[str, Any]:
    shown = {reason.text for reason in result.reasons}
    said = dict.fromkeys([*(reason.text for reason in result.routing.reasons), *result.warnings])
    return {
        "word": result.verdict,
        "advice": ADVICE[result.verdict],
        "reasons": [
            vars(reason) | {"buttons": [title for title, _ in cures(reason, command)]}
            for reason in result.reasons
        ],
        "remarks": [text for text in said if text not in shown],
    }


def _cautions(work: Work, result: Extraction) -> Iterator[str]:
    if outside := [pin.name for pin in work.pins if pin.on and not pin.cell(result.grid)]:
        yield f"Outside the crop, so kept but not routed: {', '.join(outside)}."
    cells = result.cells
    blocks = blocking_ranks(cells.classes)
    if opened := int((blocks[cells.detected] & ~cells.blocked & ~cells.inaccessible).sum()):
        yield f"Corrections open {counted(opened, 'cell')} in which damage is detected."


def _dots(dots: Dots, result: Extraction) -> dict[str, Any]:
    rows, cols = result.grid.cells_at(dots.x, dots.y)
    return {
        **{name: _packed(getattr(dots, name), "<f4") for name in ("x", "y", "size")},
        "rank": _packed(dots.rank, "u1"),
        "cell": _packed(rows * result.grid.cols + cols, "<i4"),
    }


def _cells(result: Extraction) -> dict[str, Any]:
    cells, grid, invented = result.cells, result.grid, result.routing.maze.invented
    closed, sealed = Edges.closed(result.matrix), passages(result.matrix).sealed()
    # Inside a closed area and along a shore, walls would only be clutter.
    walls = closed & ~Edges.within(sealed) & Edges.within(~cells.inaccessible)
    edited = np.zeros_like(invented) if result.corrected_walls is None else result.corrected_walls
    off_map = np.zeros(grid.shape, bool) if cells.off_map is None else cells.off_map
    shut = cells.unsurveyed & (result.profile.unsurveyed == "blocked")
    return {
        "rows": grid.rows,
        "cols": grid.cols,
        "extent": list(grid.extent),
        "matrix": _packed(result.matrix, "u1"),
        "severity": _packed(cells.severity, "u1"),
        "detected": _packed(cells.detected, "u1"),
        **_flags(
            blocked=(cells.blocked | shut) & ~cells.inaccessible,
            water=cells.inaccessible & ~off_map,
            offMap=off_map,
            sealed=sealed,
            corrected=cells.corrected,
            cutOff=result.routing.cut_off_map > 0,
            closedLeft=closed.left,
            closedTop=closed.top,
            wallLeft=walls.left,
            wallTop=walls.top,
            inventedLeft=left_walls(invented),
            inventedTop=top_walls(invented),
            editedLeft=left_walls(edited),
            editedTop=top_walls(edited),
        ),
    }


def _corrections(result: Extraction) -> list[dict[str, Any]]:
    """The latest, each with the middle of the piece of the picture that it is about."""
    if not result.corrections:
        return []
    zoom = np.divide(result.source.size, result.corrections.image_size)
    return [
        {
            "index": index,
            "cell": edit.cell,
            "at": (zoom * edit.grid.centres(*edit.cell)).tolist(),
            "grid": None if edit.grid == result.grid else edit.grid.shape,
            "what": edit.name
            if isinstance(edit, CellEdit)
            else f"{edit.side} wall {'added' if edit.wall else 'removed'}",
        }
        for index, edit in list(enumerate(result.corrections.edits))[-MOST_LISTED:]
    ]


def _comparison(work: Work, result: Extraction) -> dict[str, Any] | None:
    if (manual := work.manual) is None:
        return None
    about = {"name": manual.name, "shape": manual.codes.shape, "severity": manual.is_severity}
    if manual.codes.shape != result.grid.shape:
        return about | {"problem": _other_shape(manual.codes.shape, result.grid.shape)}
    try:
        found = compare(
            result.severity if manual.is_severity else result.matrix,
            manual.codes,
            severity=manual.is_severity,
            # A severity grid shows no water, so its routes would not be those on the page.
            points=()
            if manual.is_severity or result.verdict == "unread"
            else work.points(result.grid),
            grid=result.grid,
            profile=result.profile,
            off_map=result.cells.off_map,
        )
    except ImgmazeError as error:
        return about | {"problem": str(error)}
    kinds = found.differences
    return about | {
        "agreement": percent(found.agreement),
        "kappa": found.kappa,
        "differing": found.differing,
        "counts": kind_counts(found),
        "dangerous": found.dangerous[:MOST_LISTED].tolist(),
        "warnings": list(found.warnings),
        "tables": [table._asdict() for table in comparison_tables(found)],
        "codes": _packed(manual.codes, "u1"),
        **_flags(
            dangerous=kinds.dangerous,
            overcautious=kinds.overcautious,
            other=kinds.regraded | kinds.facilities,
            missedLeft=kinds.missed_walls.left,
            missedTop=kinds.missed_walls.top,
            extraLeft=kinds.extra_walls.left,
            extraTop=kinds.extra_walls.top,
        ),
    }


def _other_shape(theirs: tuple[int, ...], ours: tuple[int, int]) -> str:
    return (
        f"It has {theirs[0]} rows and {theirs[1]} columns, and the grid on the map has "
        f"{ours[0]} and {ours[1]}."
    )
