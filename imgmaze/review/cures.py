"""A reason's cure, which is given as options for the command line, as changes for the page."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from imgmaze.core.grid import Rect
from imgmaze.core.profile import Profile
from imgmaze.core.verdict import Reason

Options: TypeAlias = Sequence[tuple[str, str]]

_DEEDS = {
    "--blocks": "Let it block",
    "--passable": "Let it be passable",
    "--frame": "The frame is right",
    "--page-layout": "All is map",
    "--water": "That is water",
}
"""The options that the page can follow, and what a button for each says."""
_CONFIRMATIONS = {
    "meaning-assumed": "That is right",
    "entry-not-found": "The map has none",
    "colour-alone": "I have looked",
    "symbols-tiny": "I have looked",
    "symbols-faint": "I have looked",
    "symbols-dark": "I have looked",
}
_NO_WATER = [("--water", "none")]


def cures(reason: Reason, command: str) -> Iterator[tuple[str, Options]]:
    """A title and the options for each way to answer a reason whose cure adds to `command`."""
    if not reason.cure.startswith(f"{command} "):
        return
    words = shlex.split(reason.cure.removeprefix(command))
    options = list(zip(words[::2], words[1::2], strict=False))
    if len(words) % 2 or any(option not in _DEEDS for option, _ in options):
        return
    if options != _NO_WATER:
        yield _CONFIRMATIONS.get(reason.code, _DEEDS[options[0][0]]), options
    if options[0][0] == "--water":
        yield "There is no water", _NO_WATER
    if reason.code == "unexplained-paint":
        yield "It is no damage", [("--passable", colour) for _, colour in options]


def cured(settings: Profile, options: Options) -> Profile:
    def values(name: str) -> list[str]:
        return [value for option, value in options if option == name]

    settings = settings.overruled(values("--blocks"), values("--passable"))
    if frames := tuple(Rect(*map(int, text.split(","))) for text in values("--frame")):
        settings = replace(settings, frames=frames, made_for=None)
    for water in values("--water"):
        settings = replace(settings, water=water)
    return replace(settings, page_layout="none") if values("--page-layout") else settings
