"""A tuning told as plain values, as tables for people, and as the content of its sheet."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from imgmaze.comparison.summary import percent
from imgmaze.core.dots import Dots
from imgmaze.core.layout import spell_rect
from imgmaze.core.profile import Marker, Profile
from imgmaze.core.wording import counted, shortened
from imgmaze.io.results.profile_fields import profile_to_dict
from imgmaze.io.results.route_report import verdict_report
from imgmaze.maze.tables import Table, verdict_table
from imgmaze.pipeline.report import counts
from imgmaze.render.tuning_content import Marking, Sheet, Step
from imgmaze.tuning.findings import Findings
from imgmaze.tuning.fit import Fit
from imgmaze.tuning.manual import INVENTED_COST, MISSED_COST, REGRADED_COST, Tally
from imgmaze.version import __version__

FORMAT = 1
LONGEST_NOTE = 100
"""Characters. A colour bar gives a class many labels."""


def tuning_report(tuning: Findings) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": __version__,
        "command": "tune",
        **verdict_report(tuning.extraction.routing),
        "profile": profile_to_dict(tuning.profile),
        "counts": counts(tuning.extraction),
        "fit": _fit_report(tuning.fit, tuning.profile) if tuning.fit else None,
        "warnings": list(tuning.warnings),
    }


def tuning_tables(tuning: Findings) -> Iterator[Table]:
    yield verdict_table(tuning.extraction.routing)
    yield _class_table(tuning)
    if tuning.fit:
        if rows := list(_changes(tuning.fit.start, tuning.profile)):
            yield Table("Changed by the fit", ["setting", "before", "after"], rows, "<<<")
        yield _fit_table(tuning.fit, changed=bool(rows))


def provenance(tuning: Findings) -> str:
    """For the head of the profile."""
    dots = ", ".join(f"{n:,} {name}" for name, n in _symbols(tuning).items())
    lines = [f"Tuned on {tuning.extraction.source.name}, where it finds {dots}."]
    return "\n".join(lines + ([_outcome(tuning.fit)] if tuning.fit else []))


def sheet_content(tuning: Findings) -> Sheet:
    result, sweep, mistakes = tuning.extraction, tuning.sweep, tuning.mistakes
    steps = [
        Step(factor, tolerances, dots, tally.agreement, tally.missed, tally.invented)
        for factor, tolerances, dots, tally in zip(
            sweep.factors, sweep.tolerances, sweep.dots, sweep.tallies, strict=True
        )
    ]
    marking = None
    if tuning.manual and mistakes:
        scored = tuning.manual.fitted | tuning.manual.held_out
        marking = Marking(
            scored=scored,
            held_out=tuning.manual.held_out,
            missed=mistakes.missed & scored,
            invented=mistakes.invented & scored,
            regraded=mistakes.regraded & scored,
        )
    notes = [f"Markers: {_spell_marker(tuning.profile.marker)}."]
    notes += [_outcome(tuning.fit)] if tuning.fit else []
    if sweep.patch:
        notes.append(f"Other tolerances were tried on the pixels {spell_rect(sweep.patch)} alone.")
    return Sheet(
        title=f"Tuning of {result.source.name}",
        notes=notes,
        warnings=tuning.warnings,
        image=result.source.image,
        grid=result.grid,
        hidden=(*result.legends, *result.covers, *tuning.profile.ignore),
        profile=tuning.profile,
        dots=Dots.join([result.dots, result.areas]),
        strays=result.strays,
        steps=steps,
        marking=marking,
    )


def _symbols(tuning: Findings) -> dict[str, int]:
    result = tuning.extraction
    return {
        kind.name: int((result.dots.rank == rank).sum() + (result.areas.rank == rank).sum())
        for rank, kind in enumerate(tuning.profile.classes, 1)
    }


def _outcome(fit: Fit) -> str:
    return (
        f"On cells held out of the fit, agreement went from {percent(fit.before.agreement)} to "
        f"{percent(fit.after.agreement)} and missed damage from {fit.before.missed:,} to "
        f"{counted(fit.after.missed, 'cell')}."
    )


def _class_table(tuning: Findings) -> Table:
    found, profile = counts(tuning.extraction), tuning.profile
    rows = [
        [
            kind.name,
            "blocks" if kind.blocks else "passable",
            _spell_colours(kind.colours),
            _figure(kind.tolerance),
            f"{_symbols(tuning)[kind.name]:,}",
            f"{found['cells'][kind.name]:,}",
        ]
        for kind in profile.classes
    ]
    header = ["class", "for routes", "colours", "tolerance", "symbols", "cells"]
    title = f"{tuning.extraction.source.name}: classes from least to worst damage"
    notes = [shortened(f"{k.name}: {k.label}", LONGEST_NOTE) for k in profile.classes if k.label]
    return Table(title, header, rows, "<<<", (*notes, f"Markers: {_spell_marker(profile.marker)}."))


def _fit_table(fit: Fit, *, changed: bool) -> Table:
    tallies = {
        "held out, before": fit.before,
        "held out, after": fit.after,
        "held out, rejected fit": fit.rejected,
        "fitted, before": fit.fitted_before,
        "fitted, after": fit.fitted_after,
    }
    rows = [
        [name, percent(t.agreement), *map(_figure, (t.missed, t.invented, t.regraded, t.cost))]
        for name, t in tallies.items()
        if t
    ]
    notes = [
        "Agreement is over the cells that either grid marks. A missed cell costs "
        f"{MISSED_COST:g}, an invented one {INVENTED_COST:g} and a regraded one {REGRADED_COST:g}."
    ]
    notes += [] if changed or fit.rejected else ["No change to the profile did clearly better."]
    header = ["cells", "agreement", "missed", "invented", "regraded", "cost"]
    return Table("Against the manual grid", header, rows, "<", tuple(notes))


def _fit_report(fit: Fit, profile: Profile) -> dict[str, Any]:
    def plain(tally: Tally | None) -> dict[str, Any] | None:
        return (
            {**asdict(tally), "agreement": tally.agreement, "cost": tally.cost} if tally else None
        )

    return {
        "held_out": {"before": plain(fit.before), "after": plain(fit.after)},
        "fitted": {"before": plain(fit.fitted_before), "after": plain(fit.fitted_after)},
        "rejected": plain(fit.rejected),
        "changes": [
            {"setting": setting, "before": before, "after": after}
            for setting, before, after in _changes(fit.start, profile)
        ],
    }


def _changes(before: Profile, after: Profile) -> Iterator[list[str]]:
    if before.marker != after.marker:
        yield ["markers", _spell_marker(before.marker), _spell_marker(after.marker)]
    for old, new in zip(before.classes, after.classes, strict=True):
        if old.colours != new.colours:
            yield [f"{new.name} colours", _spell_colours(old.colours), _spell_colours(new.colours)]
        if old.tolerance != new.tolerance:
            yield [f"{new.name} tolerance", _figure(old.tolerance), _figure(new.tolerance)]


def _spell_colours(colours: tuple[str, ...]) -> str:
    more = f" and {len(colours) - 3} more" * (len(colours) > 3)
    return " ".join(colours[:3]) + more or "not found"


def _spell_marker(marker: Marker) -> str:
    if marker.shape == "any":
        return "of any shape and size"
    if marker.diameter is None:
        return "not found"
    outline = "" if marker.outline in (None, "none") else f", outlined {marker.outline}"
    return f"{marker.diameter:g} px {marker.shape or 'disc'}s{outline}"


def _figure(value: float | None) -> str:
    return "" if value is None else f"{value:,.1f}".removesuffix(".0")
