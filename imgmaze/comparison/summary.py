"""A comparison laid out as tables for people to read, whether in a terminal or a notebook."""

from collections import Counter
from collections.abc import Iterator

from imgmaze.comparison.findings import Findings
from imgmaze.comparison.report import kind_counts
from imgmaze.comparison.routes import Crossings, RouteChanges, RoutePair
from imgmaze.core.wording import counted
from imgmaze.maze.plan import Plan, Route, spell
from imgmaze.maze.tables import MOST_ROWS, MOVED, Table

MOST_DANGEROUS = 10
MOST_CROSSINGS = 2


def percent(share: float | None) -> str:
    """One flaw in thousands never rounds up to 100%."""
    if share is None:
        return "-"
    return f"{share if share == 1 else min(share, 0.999):.1%}"


def headline(result: Findings) -> str:
    kappa = "undefined" if result.kappa is None else f"{result.kappa:.3f}"
    return (
        f"Agreement {percent(result.agreement)}, Cohen's kappa {kappa}: "
        f"{result.differing:,} of {counted(result.cells, 'cell')} "
        f"differ{'s' * (result.differing == 1)} in meaning"
    )


def comparison_tables(result: Findings) -> Iterator[Table]:
    """The figures first and what calls for action last, where a terminal leaves it in view."""
    yield _kinds(result)
    yield _scores(result)
    yield _confusion(result)
    if len(result.dangerous):
        yield _dangerous(result)
    if result.routes:
        yield _routes(result.routes)


def _kinds(result: Findings) -> Table:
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
    dotted = result.agreement_where_dots
    notes = [] if dotted is None else [f"Agreement where either has a dot: {percent(dotted)}."]
    if off_map := result.on_map.size - result.cells:
        notes.append(f"Off the map, and left out: {counted(off_map, 'cell')}.")
    return Table(headline(result), ["difference", "count"], rows, notes=tuple(notes))


def _scores(result: Findings) -> Table:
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


def _confusion(result: Findings) -> Table:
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


def _dangerous(result: Findings) -> Table:
    """Those that automatic routes run through come first."""
    pairs = result.routes.pairs.values() if result.routes else ()
    used = Counter(cell for pair in pairs for cell in pair.auto_crossings.cells)
    others = map(tuple, result.dangerous[: 2 * MOST_DANGEROUS].tolist())
    cells = list(dict.fromkeys([*(cell for cell, _ in used.most_common()), *others]))
    cells = cells[:MOST_DANGEROUS]
    near, seen = result.differences.near_misses(), result.auto_severity
    columns = {"row,col": [spell(cell) for cell in cells]}
    if seen is not None:
        names = ["no dot", *(grade.name for grade in result.classes)]
        columns["machine saw"] = [names[seen[cell]] for cell in cells]
    columns["next to a blocked cell"] = ["yes" if near[cell] else "no" for cell in cells]
    if result.routes:
        columns["automatic routes through it"] = [f"{used[cell]:,}" for cell in cells]
    more = len(result.dangerous) - len(cells)
    return Table(
        f"Dangerous: {counted(len(result.dangerous), 'cell')} blocked by hand but open by machine",
        list(columns),
        [list(row) for row in zip(*columns.values(), strict=True)],
        "<" * len(columns),
        (f"And {more:,} more in differences.csv.",) * bool(more),
    )


def _routes(changes: RouteChanges) -> Table:
    pairs = sorted(changes.closest, key=lambda pair: (not pair.auto_crossings, not pair.changed))
    shown = pairs[:MOST_ROWS]
    rows = [
        [
            pair.start + MOVED * bool(pair.note),
            _way(pair.auto),
            _way(pair.manual),
            _verdict(pair, changes),
        ]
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


def _verdict(pair: RoutePair, changes: RouteChanges) -> str:
    parts = ["DANGEROUS"] * bool(pair.auto_crossings)
    by_machine, by_hand = (_is_cut_off(pair.start, plan) for plan in (changes.auto, changes.manual))
    if by_machine != by_hand:
        parts.append("cut off by hand" if by_hand else "cut off by machine")
    elif pair.facility_changed:
        parts.append("other facility")
    elif pair.length_changed:
        parts.append("other length")
    return ", ".join(parts) or ("other way" if pair.changed else "none")


def _is_cut_off(start: str, plan: Plan) -> bool:
    return start in plan.stranded or any(site.moved for site in plan.starts if site.name == start)


def _barred(start: str, whose: str, other: str, crossings: Crossings) -> Iterator[str]:
    if crossings:
        places = crossings.spelled()
        more = len(places) - MOST_CROSSINGS
        where = ", ".join(places[:MOST_CROSSINGS]) + f" and {more:,} more" * (more > 0)
        yield f"{start}: the {whose} route is barred in the {other} grid at {where}."
