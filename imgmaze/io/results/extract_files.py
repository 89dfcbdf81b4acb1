"""The tables and geo files that describe a map's dots and cells."""

from collections.abc import Sequence

import numpy as np

from imgmaze.core.arrays import Bytes
from imgmaze.core.cells import Cells, Check
from imgmaze.core.dots import Dots
from imgmaze.core.georeference import Georeference
from imgmaze.io.tables.writing import table_csv


def dots_csv(dots: Dots, cells: Cells, georeference: Georeference | None) -> bytes:
    names = ["", *(kind.name for kind in cells.classes)]
    rows, cols = cells.grid.cells_at(dots.x, dots.y)
    columns = {
        # Cut, not rounded, which could carry a dot over its cell's right or bottom edge.
        "x": (np.floor(dots.x.astype(float) * 1000) / 1000).tolist(),
        "y": (np.floor(dots.y.astype(float) * 1000) / 1000).tolist(),
        "class": [names[rank] for rank in dots.rank.tolist()],
        "row": rows.tolist(),
        "col": cols.tolist(),
        "size": dots.size.astype(float).round(1).tolist(),
        "confidence": dots.confidence.astype(float).round(3).tolist(),
    }
    if georeference is not None:
        lon, lat = georeference.to_lonlat(dots.x, dots.y)
        columns |= {"lon": lon.round(8).tolist(), "lat": lat.round(8).tolist()}
    return table_csv(list(columns), zip(*columns.values(), strict=True))


def checks_csv(checks: Sequence[Check]) -> bytes:
    rows = (
        (number, *check.cell, check.risk, "yes" if check.on_route else "no", check.reason)
        for number, check in enumerate(checks, 1)
    )
    return table_csv(["number", "row", "col", "risk", "on_route", "reason"], rows)


def geo_files(
    georeference: Georeference, dots: Dots, cells: Cells, matrix: Bytes, *, close_unsurveyed: bool
) -> dict[str, bytes]:
    from imgmaze.io.geo.geojson import blocked_geojson, dots_geojson
    from imgmaze.io.geo.geotiff import matrix_geotiff, severity_geotiff

    grid, classes = cells.grid, cells.classes
    reasons = {"water": cells.inaccessible}
    for rank, kind in enumerate(classes, 1):
        if kind.blocks:  # A flood survey may have a class called water.
            reasons[kind.name] = (cells.severity == rank) | reasons.get(kind.name, False)
    if close_unsurveyed:
        reasons["unsurveyed"] = cells.unsurveyed
    return {
        "dots.geojson": dots_geojson(georeference, grid, dots, [kind.name for kind in classes]),
        "blocked.geojson": blocked_geojson(georeference, grid, reasons),
        "severity.tif": severity_geotiff(georeference, grid, cells.severity, classes),
        "matrix.tif": matrix_geotiff(georeference, grid, matrix),
    }
