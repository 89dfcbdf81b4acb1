"""An extraction told as plain values for report.json, and as tables for people."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from imgmaze.core.grid import Rect
from imgmaze.core.layout import describe_grid, pixel_metres
from imgmaze.core.legend import LegendEntry, graded_entries
from imgmaze.core.wording import counted, shortened
from imgmaze.io.results.route_report import verdict_report
from imgmaze.maze.plan import spell
from imgmaze.maze.tables import Table, plan_tables, verdict_table
from imgmaze.pipeline.findings import Findings
from imgmaze.version import __version__

FORMAT = 1
CHECKS_SHOWN, ENTRIES_SHOWN = 5, 10
_BASES = {"middling": " (by colour)", "assumed": " (assumed)", "user": " (as given)"}
_GRADED = ("words", "scale", "middling")
_SMALL_MAP = 0.4
"""Of the grid. An ordinary sheet's map has more, and a figure on a report's page less."""


def extraction_report(result: Findings) -> dict[str, Any]:
    source, georeference = result.source, result.georeference
    return {
        "format": FORMAT,
        "version": __version__,
        "command": "extract",
        **verdict_report(result.routing),
        "reasons_if_routed": list(map(asdict, result.reasons_if_routed)),
        "image": {
            "path": str(source.path.absolute()) if source.path else None,
            "width": source.size[0],
            "height": source.size[1],
            "fingerprint": source.fingerprint,
        },
        "grid": _geometry(result),
        "georeference": georeference.summary() if georeference else None,
        "counts": counts(result),
        "warnings": list(result.warnings),
        "classes": [
            {"name": kind.name, "label": kind.label, "blocks": kind.blocks}
            for kind in result.profile.classes
        ],
        "legend": list(map(_entry, result.entries)),
        "frames": [rect._asdict() for rect in result.frames],
        "covers": [rect._asdict() for rect in result.covers],
        "legends": [{k: int(v) for k, v in rect._asdict().items()} for rect in result.legends],
        "ignored": [rect._asdict() for rect in result.profile.ignore],
        "cells_to_check": [
            {
                "row": check.cell[0],
                "col": check.cell[1],
                "doubt": check.doubt,
                "reason": check.reason,
                "risk": check.risk,
                "on_route": check.on_route,
            }
            for check in result.checks
        ],
        **result.routing.report(),
    }


def _entry(entry: LegendEntry) -> dict[str, Any]:
    return {
        "words": entry.words,
        "colours": list(entry.colours),
        "swatch": entry.swatch._asdict(),
        "class": entry.name,
        "blocks": entry.blocks,
        "basis": entry.basis,
        "symbols": entry.symbols,
    }


def counts(result: Findings) -> dict[str, Any]:
    """Each cell is just one of blocked, passable, unsurveyed and inaccessible."""
    cells = result.cells
    names = [kind.name for kind in cells.classes]
    dots, land = result.dots.rank, cells.severity[~cells.inaccessible]
    by_dots, by_cells = (np.bincount(r, minlength=len(names) + 1).tolist() for r in (dots, land))
    blocked = int((cells.blocked & ~cells.inaccessible).sum())
    return {
        "dots": dict(zip(names, by_dots[1:], strict=True)),
        "cells": dict(zip(names, by_cells[1:], strict=True)),
        "blocked": blocked,
        "passable": sum(by_cells[1:]) - blocked,
        "unsurveyed": by_cells[0],
        "inaccessible": int(cells.inaccessible.sum()),
        "off_map": 0 if cells.off_map is None else int(cells.off_map.sum()),
        "areas": len(result.areas),
        "strays": len(result.strays),
        "corrections": len(result.corrections or ()),
        "to_check": result.cells_in_doubt,
    }


def headline(result: Findings) -> str:
    width, height = result.source.size
    grid = describe_grid(result.grid, result.georeference)
    return f"{result.source.name}: {width}x{height} pixels, {grid}"


def extraction_tables(result: Findings) -> Iterator[Table]:
    """Dots and cells by class, the routing's tables, and the first cells to check."""
    yield _class_table(result)
    yield from plan_tables(result.routing)
    if shown := result.checks[:CHECKS_SHOWN]:
        rows = [
            [str(number), spell(check.cell), check.reason + "; on a route" * check.on_route]
            for number, check in enumerate(shown, 1)
        ]
        title = f"Cells to check: the first {len(shown)} of {result.cells_in_doubt:,}"
        yield Table(title, ["#", "row,col", "why"], rows, "<<<")


def extraction_html(result: Findings, overlay: bytes) -> str:
    from imgmaze.render.route_html import tables_html

    tables = [verdict_table(result.routing), *extraction_tables(result)]
    return tables_html(result.warnings, tables, overlay, "The map and its overlay")


def _class_table(result: Findings) -> Table:
    found, profile = counts(result), result.profile
    damage = "walled on an edge" if profile.walls == "edge" else "blocked"
    rows = []
    for rank, kind in reversed(list(enumerate(profile.classes, 1))):
        effect, cells = damage if kind.blocks else "passable", f"{found['cells'][kind.name]:,}"
        listed = [entry for entry in graded_entries(result.entries) if entry.name == kind.name]
        for entry in listed[:ENTRIES_SHOWN]:
            words = shortened(entry.words) + _BASES.get(entry.basis, "")
            rows.append([kind.name, words, effect, entry.colours[0], f"{entry.symbols:,}", cells])
            cells = ""
        if not listed:
            symbols = found["dots"][kind.name] + int((result.areas.rank == rank).sum())
            colours = " ".join(kind.colours[:2]) or "not found"
            rows.append(
                [kind.name, shortened(kind.label or ""), effect, colours, f"{symbols:,}", cells]
            )
    unknown = "blocked" if profile.unsurveyed == "blocked" else "open, not known safe"
    rows.append(["unsurveyed", "", unknown, "", "", f"{found['unsurveyed']:,}"])
    closed = {
        "water or mask": found["inaccessible"] - found["off_map"],
        "off the map": found["off_map"],
    }
    rows += (
        [name, "", "inaccessible", "", "", f"{count:,}"] for name, count in closed.items() if count
    )
    header = ["class", "legend", "for routes", "colour", "symbols", "cells"]
    if not any(row[1] for row in rows):
        header, *rows = ([row[0], *row[2:]] for row in (header, *rows))
    return Table(
        headline(result), header, rows, "<" * (len(header) - 2), tuple(_notes(result, found))
    )


def _notes(result: Findings, found: dict[str, Any]) -> Iterator[str]:
    areas = f" and {counted(len(result.areas), 'area')}" * bool(len(result.areas))
    yield (
        f"{counted(len(result.dots), 'dot')}{areas}; {found['blocked']:,} of "
        f"{result.severity.size:,} cells blocked by damage, {found['unsurveyed']:,} unsurveyed."
    )
    for heading, is_grade in (("Graded, but in no class", True), ("Not damage", False)):
        own = (e for e in result.entries if not e.name and (e.basis in _GRADED) == is_grade)
        if words := list(dict.fromkeys(entry.words for entry in own)):
            yield shortened(f"{heading}: {', '.join(words)}.", 100)
    share = Rect.around(result.frames).area / result.grid.extent.area
    if share < _SMALL_MAP and not result.profile.crop:
        yield f"The map takes up {share:.0%} of the grid: give --crop auto for finer cells."
    if found["corrections"]:
        yield f"With {counted(found['corrections'], 'correction')}."
    if georeference := result.georeference:
        fit = ""
        if residual := georeference.residual:
            fit = f"; residual {residual.pixels:.2f} px ({residual.metres:.1f} m)"
        yield f"Georeference: {georeference.source}{fit}."


def _geometry(result: Findings) -> dict[str, Any]:
    grid, metres = result.grid, None
    if result.georeference:
        across, down = pixel_metres(result.georeference, grid.extent)
        metres = [round(across * grid.cell_width, 3), round(down * grid.cell_height, 3)]
    return {
        "rows": grid.rows,
        "cols": grid.cols,
        "extent": grid.extent._asdict(),
        "cell_width": grid.cell_width,
        "cell_height": grid.cell_height,
        "cell_metres": metres,
    }
