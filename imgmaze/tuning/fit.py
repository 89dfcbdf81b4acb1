"""Fit a profile's colours, tolerances and marker to a manual grid."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from imgmaze.comparison.alignment import find_misalignment
from imgmaze.core.arrays import Progress
from imgmaze.core.cells import blocking_ranks
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.profile import Profile
from imgmaze.io.text import Warn
from imgmaze.tuning.manual import INVENTED_COST, MISSED_COST, Manual, Tally
from imgmaze.tuning.proposals import proposals, unguided
from imgmaze.tuning.trials import TOLERANCE_LIMITS, Bench, Trial, scale_tolerances

MOST_EFFORT = 20
"""Readings of an ordinary map in one fit. A count and not a clock, so that every machine agrees."""
STRAY_COST = 0.5
"""For each doubling of the markers left unread. It settles ties, as a matrix says nothing of the
passable classes."""
LEAST_GAIN, LEAST_GAIN_SHARE = 1.0, 0.02
"""A change must save more than this."""
ONE_SLIP = MISSED_COST + INVENTED_COST
"""And more than this if it finds the same dots: it may only have moved one over a cell's edge."""
TOLERANCE_STEP, DIAMETER_STEP = 1.4, 1.15
LEAST_DIAMETER = 2.5
EXPLAINED = 0.7
"""A fit that keeps this share of the cost of finding nothing has not explained the grid."""


@dataclass(frozen=True, kw_only=True)
class Fit:
    """The starting profile and the returned one, against a manual grid."""

    before: Tally
    after: Tally
    """These two are on the held-out cells, which the search never saw."""
    fitted_before: Tally
    fitted_after: Tally
    start: Profile
    rejected: Tally | None
    """The held-out result of a fit that was thrown away."""


def fit_profile(
    start: Profile, whole: Bench, bench: Bench, manual: Manual, warn: Warn, progress: Progress
) -> tuple[Profile, Fit]:
    """Search on `bench`, and judge the outcome on the `whole` map."""
    first = whole.run(start)
    _refuse_misaligned(manual, first)
    if not manual.is_severity or len(start.classes) == len(unguided(start).classes):
        _refuse_misaligned(manual, whole.run(unguided(start)))
    best = whole.run(_Search(bench, manual, progress).from_(_workable(first.profile)))
    before, after = (manual.judge(trial.codes(manual.is_severity)) for trial in (first, best))
    sides = manual.fitted, manual.held_out
    explains = after.tally(sides[0]).cost < EXPLAINED * manual.judge_nothing().tally(sides[0]).cost
    worse = any(after.tally(side).cost > before.tally(side).cost for side in sides)
    if not explains:
        warn(
            f"No setting brings the map close to {manual.name}, so the starting profile was kept. "
            "Check that it has this map's grid and crop, that --manual-part gives the cells that "
            "were filled in, and that --severity is used for a severity grid alone."
        )
    elif worse:
        warn("The fit did worse when checked, so the starting profile was kept.")
    if not manual.judge_nothing().tally(manual.held_out).marked:
        warn(f"{manual.name} marks too little to hold any of it out, so the fit is unproven.")
    kept = explains and not worse
    final = after if kept else before
    return (best if kept else first).profile, Fit(
        before=before.tally(manual.held_out),
        after=final.tally(manual.held_out),
        fitted_before=before.tally(manual.fitted),
        fitted_after=final.tally(manual.fitted),
        start=first.profile,
        rejected=None if kept or best is first else after.tally(manual.held_out),
    )


def _workable(profile: Profile) -> Profile:
    """A tolerance that takes in the ground is slow to try and luck to pass, so learn it afresh."""
    classes = (
        replace(kind, tolerance=None) if (kind.tolerance or 0) > TOLERANCE_LIMITS[1] else kind
        for kind in profile.classes
    )
    return replace(profile, classes=tuple(classes))


def _refuse_misaligned(manual: Manual, trial: Trial) -> None:
    """The best fit to a turned or shifted grid would be to find no dots at all."""
    differences = manual.differences(trial.codes(manual.is_severity))
    if wrong := find_misalignment(differences, blocking_ranks(trial.profile.classes)):
        raise ImgmazeError(
            f"{manual.name} seems to be {wrong.description}, and fitting to it would spoil the "
            "profile: put that right, or correct --manual-part or --crop."
        )


class _Search:
    """Takes the best of some fresh starts, then walks each setting downhill in turn."""

    def __init__(self, bench: Bench, manual: Manual, progress: Progress) -> None:
        self.bench, self.progress = bench, progress
        self.manual = replace(manual, fitted=manual.fitted & bench.cells)
        self.earlier_effort = bench.effort

    def from_(self, start: Profile) -> Profile:
        bench = self.bench
        best = bench.run(start)
        for proposal in proposals(start, bench, self.manual):
            best = self._better(best, proposal)
        walked = None
        while walked is not best:
            walked = best
            for change, step in self._knobs(best):
                best = self._walk(best, change, step)
        return best.profile

    def _knobs(self, trial: Trial) -> Iterator[tuple[Callable[[Profile, float], Profile], float]]:
        # A matrix cannot tell whether a passable class is read well, so it may not narrow one.
        judged = [
            index
            for index, kind in enumerate(trial.profile.classes)
            if kind.blocks or self.manual.is_severity
        ]
        yield partial(scale_tolerances, only=judged), TOLERANCE_STEP
        yield _scale_diameter, DIAMETER_STEP
        for index in reversed(judged):
            yield partial(scale_tolerances, only=[index]), TOLERANCE_STEP

    def _walk(self, best: Trial, change: Callable[[Profile, float], Profile], step: float) -> Trial:
        for factor in (step, 1 / step):
            first = best
            while self._spent() < 1:
                last, best = best, self._better(best, change(best.profile, factor))
                if best is last:
                    break
            if best is not first:
                break
        return best

    def _better(self, best: Trial, profile: Profile) -> Trial:
        """The trial of `profile` if it is clearly the better."""
        to_beat = self._cost(best)
        to_beat -= max(LEAST_GAIN, LEAST_GAIN_SHARE * to_beat)
        if to_beat <= 0:
            return best
        self.progress("Fitting", min(self._spent(), 1))
        trial = self.bench.run(profile)
        to_beat -= ONE_SLIP * (trial.dots == best.dots)
        return trial if self._cost(trial) < to_beat else best

    def _spent(self) -> float:
        return (self.bench.effort - self.earlier_effort) / MOST_EFFORT

    def _cost(self, trial: Trial) -> float:
        mistakes = self.manual.judge(trial.codes(self.manual.is_severity))
        return mistakes.tally(self.manual.fitted).cost + STRAY_COST * math.log2(1 + trial.strays)


def _scale_diameter(profile: Profile, factor: float) -> Profile:
    if profile.marker.diameter is None:
        return profile
    diameter = max(round(profile.marker.diameter * factor, 1), LEAST_DIAMETER)
    return replace(profile, marker=replace(profile.marker, diameter=diameter))
