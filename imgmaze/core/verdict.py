"""Whether a run can be trusted, and why not."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

Verdict: TypeAlias = Literal["good", "check", "unread"]

BEST_FIRST: tuple[Verdict, ...] = ("good", "check", "unread")
MOST_REASONS = 3
"""People read so many. The rest stay among the report's warnings."""
ADVICE: dict[Verdict, str] = {
    "good": "the map was read, and no reason was found to distrust it",
    "check": "look at the reasons before you use this",
    "unread": "no damage layer was read, so routes mean nothing",
}


@dataclass(frozen=True)
class Reason:
    """One ground for a verdict other than good."""

    code: str
    """A fixed word for programs, such as "no-legend"."""
    text: str
    cure: str = ""
    """A command to paste."""
    verdict: Verdict = "check"


def verdict_of(reasons: Iterable[Reason]) -> Verdict:
    return BEST_FIRST[max((BEST_FIRST.index(reason.verdict) for reason in reasons), default=0)]


def worst_reasons(reasons: Iterable[Reason]) -> tuple[Reason, ...]:
    """The few to show. Among equals, the order given is kept."""
    ranked = sorted(dict.fromkeys(reasons), key=lambda reason: -BEST_FIRST.index(reason.verdict))
    return tuple(ranked[:MOST_REASONS])
