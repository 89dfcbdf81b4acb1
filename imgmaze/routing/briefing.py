"""What goes on each start's sheet."""

import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.core.briefs import Brief, Briefing
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid
from imgmaze.core.tracks import Stop, Tracks
from imgmaze.maze.plan import Plan
from imgmaze.routing.along import Surveyor
from imgmaze.routing.legs import legs_of


def brief(
    plan: Plan, tracks: Tracks, grid: Grid | None, georeference: Georeference | None
) -> Briefing:
    compass = _compass(grid, georeference) if grid and georeference else None
    surveyor = Surveyor(tracks, plan.survey)
    work = _work(plan)

    def sheet(start: Stop) -> Brief:
        to_clear, spots = work.get(start.name, ((), ()))
        if not (ranked := tracks.by_start[start.name]):
            return Brief(start=start, to_clear=to_clear, work_spots=spots)
        track, crossings = ranked[0], surveyor.crossings(ranked[0])
        ends = tracks.spots[track.line[np.array([crossings, crossings + 1])]]
        return Brief(
            start=start,
            track=track,
            second=ranked[1] if len(ranked) > 1 else None,
            legs=tuple(legs_of(tracks, track, plan.survey, compass, crossings)),
            unsurveyed=surveyor.unsurveyed(track),
            crossings=tuple(ends.mean(axis=0)),
            to_clear=to_clear,
            work_spots=spots,
        )

    return Briefing(tracks, tuple(map(sheet, tracks.starts)), compass)


def _compass(grid: Grid, georeference: Georeference) -> Floats:
    """Which way the picture's columns and rows run, in its middle. It may be turned or mirrored."""
    from pyproj import Geod

    steps = np.array([[0, 1, 0], [0, 0, 1]]) + np.reshape(grid.shape, (2, 1)) / 2
    lon, lat = georeference.to_lonlat(*grid.centres(*steps))
    bearings = np.radians(Geod(ellps="WGS84").inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])[0])
    return np.column_stack([np.sin(bearings), np.cos(bearings)])


def _work(plan: Plan) -> dict[str, tuple[list[str], list[Floats]]]:
    """What each cut-off start needs cleared, and where."""
    if streets := plan.streets:
        return {
            way.start: (way.work, list(map(streets.middle, way.stretches)))
            for way in streets.clearances
        }
    return {way.start: (way.work, way.spots) for way in plan.ways_out}
