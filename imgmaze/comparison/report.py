"""A comparison told as plain values for report.json, and as CSV."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from imgmaze.comparison.findings import Findings
from imgmaze.comparison.routes import Crossings, RouteChanges, RoutePair
from imgmaze.comparison.scores import Score
from imgmaze.io.tables.writing import table_csv
from imgmaze.maze.plan import Route
from imgmaze.version import __version__

FORMAT = 1
MOST_LISTED = 10_000
"""Dangerous cells in the report. differences.csv has them all."""


def comparison_report(result: Findings) -> dict[str, Any]:
    rows, cols = result.shape
    wrong = result.misalignment
    return {
        "format": FORMAT,
        "version": __version__,
        "command": "compare",
        "auto": result.auto_path and str(result.auto_path),
        "manual": result.manual_path and str(result.manual_path),
        "kind": "severity" if result.differences.is_severity else "matrix",
        "grid": {
            "rows": rows,
            "cols": cols,
            "off_map": rows * cols - result.cells,
            "extent": result.grid and result.grid.extent._asdict(),
        },
        "agreement": result.agreement,
        "agreement_where_dots": result.agreement_where_dots,
        "kappa": result.kappa,
        "counts": {"cells": result.cells, "differing": result.differing, **kind_counts(result)},
        "blocked": _score(result.blocked),
        "walls": result.walls and _score(result.walls),
        "classes": [{"name": name, **_score(score)} for name, score in result.by_class.items()],
        "confusion": {"labels": result.labels, "manual_by_auto": result.confusion.tolist()},
        "dangerous": result.dangerous[:MOST_LISTED].tolist(),
        "misalignment": wrong and {**asdict(wrong), "shift": wrong.shift and list(wrong.shift)},
        "warnings": list(result.warnings),
        **_routes(result.routes),
    }


def kind_counts(result: Findings) -> dict[str, int]:
    """Cells, but for the walls."""
    found = result.differences
    return {
        "dangerous": int(found.dangerous.sum()),
        "overcautious": int(found.overcautious.sum()),
        "missed_walls": found.missed_walls.count(),
        "extra_walls": found.extra_walls.count(),
        "facilities": int(found.facilities.sum()),
        "regraded": int(found.regraded.sum()),
    }


def _score(score: Score) -> dict[str, Any]:
    return {
        "auto": score.auto,
        "manual": score.manual,
        "both": score.both,
        "precision": score.precision,
        "recall": score.recall,
        "precision_with_slip": score.precision_with_slip,
        "recall_with_slip": score.recall_with_slip,
    }


def _routes(changes: RouteChanges | None) -> dict[str, Any]:
    if changes is None:
        return {"closest": [], "routes": [], "stranded": []}
    return {
        "closest": [_pair(pair, with_path=True) for pair in changes.closest],
        "routes": [
            {"start": start, "facility": facility} | _pair(pair, with_path=False)
            for (start, facility), pair in changes.pairs.items()
        ],
        "stranded": list(changes.stranded),
    }


def _pair(pair: RoutePair, *, with_path: bool) -> dict[str, Any]:
    def side(way: Route | None, crossings: Crossings) -> dict[str, Any] | None:
        if way is None:
            return None
        return {
            "facility": way.facility,
            "moves": way.moves,
            "nearest": way.nearest,
            "note": way.note,
            "crosses_cells": [list(cell) for cell in crossings.cells],
            "crosses_walls": [[list(one), list(other)] for one, other in crossings.walls],
            **({"path": way.path.tolist()} if with_path else {}),
        }

    return {
        "start": pair.start,
        "changed": pair.changed,
        "length_changed": pair.length_changed,
        **({"facility_changed": pair.facility_changed} if with_path else {}),
        "auto": side(pair.auto, pair.auto_crossings),
        "manual": side(pair.manual, pair.manual_crossings),
    }


def differences_csv(result: Findings) -> bytes:
    """A row for each cell that differs, the dangerous ones first."""
    header = ["row", "col", "auto", "manual", "difference", "near_miss"]
    return table_csv(header, _difference_rows(result))


def _difference_rows(result: Findings) -> Iterator[tuple[object, ...]]:
    found = result.differences
    kinds, misses = found.kinds(), found.near_misses()
    # A cell's kinds as bits, so that each combination is put into words only once.
    bits = np.zeros(result.shape, np.uint8)
    for bit, cells in enumerate(kinds.values()):
        bits |= cells.view(np.uint8) << bit
    words = [
        "; ".join(kind for bit, kind in enumerate(kinds) if combination >> bit & 1)
        for combination in range(2 ** len(kinds))
    ]
    cells = np.concatenate([result.dangerous, np.argwhere(found.cells & ~found.dangerous)])
    where = tuple(cells.T)
    yield from zip(
        *cells.T.tolist(),
        found.auto.codes[where].tolist(),
        found.manual.codes[where].tolist(),
        map(words.__getitem__, bits[where].tolist()),
        misses[where].astype(int).tolist(),
        strict=True,
    )


def route_changes_csv(changes: RouteChanges) -> bytes:
    """A row for each start and facility."""
    header = ["start", "facility", "changed"]
    header += [
        f"{who}_{what}" for what in ("moves", "nearest", "crosses") for who in ("auto", "manual")
    ]
    rows = (
        [
            *names,
            int(pair.changed),
            *(way and way.moves for way in (pair.auto, pair.manual)),
            *(int(bool(way and way.nearest)) for way in (pair.auto, pair.manual)),
            *("; ".join(bars.spelled()) for bars in (pair.auto_crossings, pair.manual_crossings)),
            pair.note,
        ]
        for names, pair in changes.pairs.items()
    )
    return table_csv([*header, "note"], rows)
