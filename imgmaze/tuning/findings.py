"""The facts of a tuning, apart from the writers that tell them."""

from dataclasses import dataclass

from imgmaze.core.profile import Profile
from imgmaze.pipeline import Extraction
from imgmaze.tuning.fit import Fit
from imgmaze.tuning.manual import Manual, Mistakes
from imgmaze.tuning.sweep import Sweep


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Findings:
    """A profile, and the evidence for it."""

    profile: Profile
    extraction: Extraction
    """The map as that profile reads it."""
    fit: Fit | None
    """With a manual grid: before and after."""
    manual: Manual | None
    mistakes: Mistakes | None
    """The cells in which the profile still differs from the manual grid."""
    sweep: Sweep
    warnings: tuple[str, ...]
