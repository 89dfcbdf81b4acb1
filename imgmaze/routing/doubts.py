"""Routing's own reasons for a verdict of "check"."""

from collections.abc import Iterator, Sequence

from imgmaze.core.tracks import Stop, Tracks
from imgmaze.core.verdict import Reason
from imgmaze.maze.plan import Plan
from imgmaze.routing.along import Surveyor

MOST_NAMED = 3
"""Places named in a reason, which must stay one sentence."""


def route_reasons(plan: Plan, tracks: Tracks, review: str) -> Iterator[Reason]:
    """The worst first. `review` is the command that shows the map, or empty if there is none.

    Every code begins with "route-", which is how a later run knows not to carry it on.
    """
    if stranded := tracks.stranded:
        text = f"There is no route to any facility from {listed(stranded)}."
        yield Reason("route-none", text, review)
    if far := [stop for stop in (*tracks.starts, *tracks.facilities) if stop.far]:
        yield Reason("route-gap", _gaps(far, tracks), review)
    surveyor = Surveyor(tracks, plan.survey)
    if wet := [name for name, track in tracks.closest.items() if len(surveyor.crossings(track))]:
        text = (
            f"The route from {listed(wet)} crosses water by a bridge, tunnel or ferry, "
            "and the map does not say that it is sound."
        )
        yield Reason("route-water", text)
    damaged = [
        name
        for name, track in tracks.closest.items()
        if any(tracks.facts(track).get(f"{kind}_cells") for kind in plan.survey.blocking)
    ]
    if damaged:
        text = f"The route from {listed(damaged)} passes through damage that no wall closes."
        yield Reason("route-damage", text, review)


def _gaps(stops: Sequence[Stop], tracks: Tracks) -> str:
    longest_first = sorted(stops, key=lambda stop: -stop.gap)
    gaps = listed([f"{stop.name} ({tracks.spell(stop.gap)})" for stop in longest_first])
    return f"Routes stop short of {gaps}, and the gap is not known to be passable."


def listed(names: Sequence[str]) -> str:
    shown = list(names[:MOST_NAMED])
    if len(names) > MOST_NAMED:
        shown.append(f"{len(names) - MOST_NAMED:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
