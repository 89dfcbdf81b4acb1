"""An extraction told as plain values for report.json, and as tables for people."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from imgmaze.core.layout import describe_grid, pixel_metres
from imgmaze.core.wording import counted
from imgmaze.maze.plan import spell
from imgmaze.maze.tables import Table, plan_tables
from imgmaze.version import __version__

if TYPE_CHECKING:
    from imgmaze.pipeline.result import Extraction

FORMAT = 1
CHECKS_SHOWN = 5


def extraction_report(result: "Extraction") -> dict[str, Any]:
    source, georeference = result.source, result.georeference
    return {
        "format": FORMAT,
        "version": __version__,
        "command": "extract",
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


def counts(result: "Extraction") -> dict[str, Any]:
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
        "strays": len(result.strays),
        "corrections": len(result.corrections or ()),
        "to_check": result.cells_in_doubt,
    }


def headline(result: "Extraction") -> str:
    width, height = result.source.size
    grid = describe_grid(result.grid, result.georeference)
    return f"{result.source.name}: {width}x{height} pixels, {grid}"


def extraction_tables(result: "Extraction") -> Iterator[Table]:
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


def extraction_html(result: "Extraction") -> str:
    from imgmaze.render.route_html import tables_html

    tables = list(extraction_tables(result))
    return tables_html(result.warnings, tables, result._repr_png_(), "The map and its overlay")


def _class_table(result: "Extraction") -> Table:
    found, profile = counts(result), result.profile
    damage = "walled on an edge" if profile.walls == "edge" else "blocked"
    rows = [
        [
            kind.name,
            damage if kind.blocks else "passable",
            " ".join(kind.colours[:2]) or "not found",
            f"{found['dots'][kind.name]:,}",
            f"{found['cells'][kind.name]:,}",
        ]
        for kind in profile.classes
    ]
    unknown = "blocked" if profile.unsurveyed == "blocked" else "open, not known safe"
    rows.append(["unsurveyed", unknown, "", "", f"{found['unsurveyed']:,}"])
    if found["inaccessible"]:
        rows.append(["water or mask", "inaccessible", "", "", f"{found['inaccessible']:,}"])
    header = ["class", "for routes", "colour", "dots", "cells"]
    return Table(headline(result), header, rows, "<<<", tuple(_notes(result, found)))


def _notes(result: "Extraction", found: dict[str, Any]) -> Iterator[str]:
    yield (
        f"{counted(len(result.dots), 'dot')}; {found['blocked']:,} of {result.severity.size:,} "
        f"cells blocked by damage, {found['unsurveyed']:,} unsurveyed."
    )
    for rect in result.legends:
        yield f"Left out a legend at {','.join(map(str, rect))} (x,y,width,height)."
    if found["corrections"]:
        yield f"With {counted(found['corrections'], 'correction')}."
    if georeference := result.georeference:
        fit = ""
        if residual := georeference.residual:
            fit = f"; residual {residual.pixels:.2f} px ({residual.metres:.1f} m)"
        yield f"Georeference: {georeference.source}{fit}."


def _geometry(result: "Extraction") -> dict[str, Any]:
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
