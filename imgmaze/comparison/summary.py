"""A comparison laid out as tables for people to read, whether in a terminal or a notebook."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from imgmaze.comparison.report import kind_counts
from imgmaze.comparison.routes import Crossings, RouteChanges, RoutePair
from imgmaze.maze.plan import Route, spell
from imgmaze.maze.tables import MOST_ROWS, MOVED, Table
from imgmaze.wording import counted

if TYPE_CHECKING:
    from imgmaze.comparison.result import Comparison

MOST_DANGEROUS = 10
MOST_CROSSINGS = 2


def percent(share: float | None) -> str:
    """One flaw in thousands never rounds up to 100%."""
    if share is None:
        return "-"
    return f"{share if share == 1 else min(share, 0.999):.1%}"


def headline(result: "Comparison") -> str:
    rows, cols = result.shape
    kappa = "undefined" if result.kappa is None else f"{result.kappa:.3f}"
    return (
        f"Agreement {percent(result.agreement)}, Cohen's kappa {kappa}: "
        f"{result.differing:,} of {counted(rows * cols, 'cell')} "
        f"differ{'s' * (result.differing == 1)} in meaning"
    )


def comparison_tables(result: "Comparison") -> Iterator[Table]:
    """The figures first and what calls for action last, where a terminal leaves it in view."""
    yield _kinds(result)
    yield _scores(result)
    yield _confusion(result)
    if len(result.dangerous):
        yield _dangerous(result)
    if result.routes:
        yield _routes(result.routes)


def _kinds(result: "Comparison") -> Table:
    meanings = {
        "dangerous": "dangerous: blocked by hand, open by machine",
        "overcautious": "overcautious: blocked by machine, open by hand",
    }
    if result.differences.is_severity:
        meanings["regraded"] = "regraded: another class that blocks alike"
    else:
        meanings["missed_walls"] = "missed wall: between open cells, by hand only"
        meanings["extra_walls"] = "extra wall: between open cells, by machine only"
        meanings["facilities"] = "facility in one matrix only"
    counts = kind_counts(result)
    rows = [[meaning, f"{counts[kind]:,}"] for kind, meaning in meanings.items()]
    return Table(headline(result), ["difference", "count"], rows)


def _scores(result: "Comparison") -> Table:
    scored = {"blocked cells": result.blocked, "walls": result.walls}.items()
    rows = [
        [
            name,
            *(f"{count:,}" for count in (score.auto, score.manual)),
            *map(percent, (score.precision, score.recall)),
            *map(percent, (score.precision_with_slip, score.recall_with_slip)),
        ]
        for name, score in (*scored, *result.by_class.items())
        if score
    ]
    header = ["", "auto", "manual", "precision", "recall", "precision ±1", "recall ±1"]
    return Table("Against the manual grid; ±1 allows a slip of one cell", header, rows)


def _confusion(result: "Comparison") -> Table:
    table = result.confusion
    rows = [
        [f"{code} {label}", *(f"{count:,}" if count else "." for count in table[code])]
        for code, label in enumerate(result.labels)
    ]
    found = result.differences
    respelled = int(((found.auto.codes != found.manual.codes) & ~found.cells).sum())
    return Table(
        "Raw codes: manual down, automatic across",
        ["", *map(str, range(len(table)))],
        rows,
        notes=(f"Another code but the same meaning: {counted(respelled, 'cell')}.",)
        * bool(respelled),
    )


def _dangerous(result: "Comparison") -> Table:
    near, seen = result.differences.near_misses(), result.auto_severity
    names = ["no dot", *(grade.name for grade in result.classes)]
    rows = [
        [
            spell((row, col)),
            *([] if seen is None else [names[seen[row, col]]]),
            "next to it" if near[row, col] else "none near",
        ]
        for row, col in result.dangerous[:MOST_DANGEROUS].tolist()
    ]
    more = len(result.dangerous) - len(rows)
    return Table(
        f"Dangerous: {counted(len(result.dangerous), 'cell')} blocked by hand but open by machine",
        ["row,col", *([] if seen is None else ["machine saw"]), "cell blocked by machine"],
        rows,
        "<<<",
        (f"And {more:,} more in differences.csv.",) * bool(more),
    )


def _routes(changes: RouteChanges) -> Table:
    pairs = sorted(changes.closest, key=lambda pair: (not pair.auto_crossings, not pair.changed))
    shown = pairs[:MOST_ROWS]
    rows = [
        [pair.start + MOVED * bool(pair.note), _way(pair.auto), _way(pair.manual), _verdict(pair)]
        for pair in shown
    ]
    every = changes.pairs.values()
    notes = [f"And {len(pairs) - len(shown):,} more in route_changes.csv."] * (pairs != shown)
    for pair in shown:
        notes += _barred(pair.start, "automatic", "manual", pair.auto_crossings)
        notes += _barred(pair.start, "manual", "automatic", pair.manual_crossings)
    notes += [f"{MOVED} {pair.start}: {pair.note}." for pair in shown if pair.note]
    notes.append(
        f"Of {counted(len(every), 'route')} to all facilities: "
        f"{sum(pair.length_changed for pair in every):,} of another length, "
        f"{sum(bool(pair.auto_crossings) for pair in every):,} automatic and "
        f"{sum(bool(pair.manual_crossings) for pair in every):,} manual barred by the other grid."
    )
    header = ["start", "automatic", "manual", "change"]
    return Table("Closest facility (moves)", header, rows, "<<<<", tuple(notes))


def _way(route: Route | None) -> str:
    return f"{route.facility} ({route.moves})" if route else "no route"


def _verdict(pair: RoutePair) -> str:
    parts = ["DANGEROUS"] * bool(pair.auto_crossings)
    if bool(pair.auto) != bool(pair.manual):
        parts.append("cut off by hand" if pair.auto else "cut off by machine")
    elif pair.facility_changed:
        parts.append("other facility")
    elif pair.length_changed:
        parts.append("other length")
    return ", ".join(parts) or ("other way" if pair.changed else "none")


def _barred(start: str, whose: str, other: str, crossings: Crossings) -> Iterator[str]:
    if crossings:
        places = crossings.spelled()
        more = len(places) - MOST_CROSSINGS
        where = ", ".join(places[:MOST_CROSSINGS]) + f" and {more:,} more" * (more > 0)
        yield f"{start}: the {whose} route is barred in the {other} grid at {where}."
