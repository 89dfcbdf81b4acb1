"""A track told leg by leg, as one would to a driver."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from imgmaze.core.arrays import Floats, Ints
from imgmaze.core.briefs import Leg
from imgmaze.core.streets import Way
from imgmaze.core.tracks import StreetTracks, Track, Tracks
from imgmaze.maze.survey import Survey

SHORTEST_LEG = 20.0
"""Metres. A shorter piece of street is part of a junction, and is passed before it can be read."""
TURN_FROM = 40.0
"""Degrees. A street that bends by less goes on."""
_TURNS = ((20, "straight on"), (55, "bear {}"), (135, "{}"), (165, "sharp {}"), (181, "turn back"))
"""The words for a change of heading below so many degrees."""
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_ON_THE_PAGE = ("↑ top", "→ right", "↓ bottom", "← left")
"""For a map whose north is not known. The arrows tell them from turns."""


def legs_of(
    tracks: Tracks, track: Track, survey: Survey, compass: Floats | None, crossings: Ints
) -> Iterator[Leg]:
    """`compass` is as in `Briefing`. `crossings` are the steps that set out over water."""
    if not track.length:
        return
    line, on_streets = track.line, isinstance(tracks, StreetTracks)
    # A route of cells is measured from centre to centre, wherever in them its ends stand.
    spots = tracks.spots[line] if on_streets else np.floor(tracks.spots[line])
    along = np.append(0, survey.lengths(np.diff(spots, axis=0)).cumsum())
    along *= track.length / along[-1]
    course = _Course(spots * survey.cell_size, along, compass, SHORTEST_LEG if on_streets else 0)
    ways = (
        tracks.ways_along(line) if isinstance(tracks, StreetTracks) else [Way()] * (len(line) - 1)
    )

    corners = np.flatnonzero(np.isin(line, tracks.turns(track)))[1:-1]
    names = np.array([way.label for way in ways])
    renamed = np.flatnonzero(names[1:] != names[:-1]) + 1
    breaks = course.spaced({*corners[np.abs(course.bends(corners)) >= TURN_FROM], *renamed})
    for first, last in pairwise([0, *breaks, len(line) - 1]):
        metres = np.diff(along[first : last + 1])
        _, samples, streets = np.unique(names[first:last], return_index=True, return_inverse=True)
        longest = first + samples[np.bincount(streets, metres).argmax()]
        remarks = sorted({way.structure for way in ways[first:last]} - {""})
        is_wet = bool(((crossings >= first) & (crossings < last)).any())
        yield Leg(
            turn=_turn(course.bends(np.array([first]))[0]) if first else "",
            heading=course.heading(first, last),
            length=float(metres.sum()),
            way=ways[longest] if on_streets else None,
            begins=int(line[first]),
            ends=int(line[last]),
            remark=", ".join([*remarks, *["crosses water"] * is_wet]),
        )


class _Course:
    """A line's points as [down, right] on the picture, in one unit."""

    def __init__(self, ground: Floats, along: Floats, compass: Floats | None, least: float) -> None:
        self.ground, self.along, self.least = ground, along, least
        self.to_compass = np.array([[0, -1], [1, 0]]) if compass is None else compass
        self.words = _ON_THE_PAGE if compass is None else _COMPASS

    def heading(self, first: int, last: int) -> str:
        bearing = self._bearings(self.ground[last] - self.ground[first])
        return self.words[round(float(bearing) / 360 * len(self.words)) % len(self.words)]

    def bends(self, points: Ints) -> Floats:
        """Degrees to the right at each point, judged over the shortest leg on either side."""
        reach = self.least or np.diff(self.along).min() / 2
        before, here, after = (
            np.column_stack(
                [np.interp(self.along[points] + offset, self.along, axis) for axis in self.ground.T]
            )
            for offset in (-reach, 0, reach)
        )
        return (self._bearings(after - here) - self._bearings(here - before) + 180) % 360 - 180

    def spaced(self, points: set[int]) -> list[int]:
        """Of points too near each other keep the sharpest, and drop those too near either end."""
        ordered, kept = np.array(sorted(points), int), [0, len(self.along) - 1]
        if not self.least:
            return ordered.tolist()
        for point in ordered[np.argsort(-np.abs(self.bends(ordered)), kind="stable")].tolist():
            if np.abs(self.along[kept] - self.along[point]).min() >= self.least:
                kept.append(point)
        return sorted(kept[2:])

    def _bearings(self, steps: Floats) -> Floats:
        east, north = (steps @ self.to_compass).T
        return np.degrees(np.arctan2(east, north))


def _turn(degrees: float) -> str:
    words = next(words for limit, words in _TURNS if abs(degrees) < limit)
    return words.format("right" if degrees > 0 else "left")
