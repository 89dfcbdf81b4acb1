"""How the reading of a map changes as its tolerances are turned down and up."""

from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Bytes, Progress
from imgmaze.core.cells import blocking_ranks
from imgmaze.core.grid import Rect
from imgmaze.core.profile import Profile
from imgmaze.tuning.manual import Manual, Tally
from imgmaze.tuning.trials import Bench, scale_tolerances

FACTORS = (0.25, 0.5, 1 / 1.4, 1.0, 1.4, 2.0, 2.8)
"""Two are the fit's own steps, whose readings are remembered."""
COLLAPSE = 0.5
"""Once agreement has fallen to this share, the ground is being read, which is slow and no news."""


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """Each tuple has an entry for each factor."""

    factors: tuple[float, ...]
    tolerances: tuple[tuple[float | None, ...], ...]
    dots: tuple[tuple[int, ...], ...]
    """These two are by factor, then by class."""
    tallies: tuple[Tally, ...]
    """Against all of the manual grid or, with none, against the profile as it stands."""
    patch: Rect | None
    """The part of a large map that was read."""


def sweep_tolerances(
    profile: Profile, bench: Bench, manual: Manual | None, progress: Progress
) -> Sweep:
    manual = manual or _as_manual(bench.run(profile).severity, profile)
    cells = (manual.fitted | manual.held_out) & bench.cells
    trials, tallies = [], []
    for done, factor in enumerate(FACTORS):
        progress("Trying other tolerances", done / len(FACTORS))
        trials.append(bench.run(scale_tolerances(profile, factor)))
        tallies.append(manual.judge(trials[-1].codes(manual.is_severity)).tally(cells))
        shares = [tally.agreement or 0 for tally in tallies]
        if factor > 1 and shares[-1] < COLLAPSE * max(shares):
            break
    return Sweep(
        factors=FACTORS[: len(trials)],
        tolerances=tuple(tuple(k.tolerance for k in trial.profile.classes) for trial in trials),
        dots=tuple(trial.dots for trial in trials),
        tallies=tuple(tallies),
        patch=bench.patch,
    )


def _as_manual(severity: Bytes, profile: Profile) -> Manual:
    none, whole = np.zeros(severity.shape, bool), Rect(0, 0, severity.shape[1], len(severity))
    return Manual("", severity, True, blocking_ranks(profile.classes), whole, none, ~none, none)
