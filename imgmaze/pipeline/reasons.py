"""The reasons for an extraction's verdict, each with a whole command as its cure."""

import re
import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from imgmaze.core.cells import Check
from imgmaze.core.profile import Profile
from imgmaze.core.verdict import Reason
from imgmaze.core.wording import counted
from imgmaze.io.text import PathLike
from imgmaze.pipeline.sight import Sight

RISKY = 0.5
"""A cell in so much doubt may hide damage. Below it are dots on a cell's border, and the like."""


def reading_reasons(sight: Sight, profile: Profile) -> Iterator[Reason]:
    """Their cures are options, until `with_command` completes them."""
    yield from sight.reading.reasons
    if not any(kind.blocks for kind in profile.classes):
        worst = shlex.quote(profile.classes[-1].name)
        yield Reason("nothing-blocks", "No class in the profile blocks.", f"--blocks {worst}")


def water_reasons(sight: Sight) -> list[Reason]:
    """Water that may be open bears on routes alone, so it is a reason only where there are any."""
    return [sight.water.doubt] if sight.water.doubt and not sight.mask else []


def route_reasons(checks: Sequence[Check], image: Path | None) -> Iterator[Reason]:
    if risky := [check for check in checks if check.on_route and check.risk >= RISKY]:
        row, col = risky[0].cell
        yield Reason(
            "route-doubt",
            f"Routes cross {counted(len(risky), 'cell')} that may hide damage, as at {row},{col} "
            f"({risky[0].reason}).",
            shlex.join(["imgmaze", "review", str(image)]) if image else "",
        )


def extract_command(image: Path | None, profile_file: PathLike | None = None) -> str:
    profile = ["--profile", str(profile_file)] if profile_file else []
    return shlex.join(["imgmaze", "extract", str(image or "IMAGE"), *profile])


def with_command(reasons: Iterable[Reason], command: str) -> list[Reason]:
    """Adding to the command that was given is what makes one cure keep the last."""
    return [
        replace(reason, cure=f"{command} {_for_any_shell(reason.cure)}") if reason.cure else reason
        for reason in reasons
    ]


def _for_any_shell(options: str) -> str:
    """Windows' command prompt knows only double quotes, which do for plain words everywhere."""
    return " ".join(
        f'"{word}"'
        if word != shlex.quote(word) and re.fullmatch(r"[^\"$`\\!%]+", word)
        else shlex.quote(word)
        for word in shlex.split(options)
    )
