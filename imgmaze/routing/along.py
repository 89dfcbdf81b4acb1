"""What a track meets on its way: unsurveyed ground and water."""

from functools import cached_property

import numpy as np

from imgmaze.core.arrays import Floats, Ints, Mask
from imgmaze.core.touching import count_out, touching
from imgmaze.core.tracks import StreetTracks, Track, Tracks
from imgmaze.maze.bridges import Bridges
from imgmaze.maze.survey import Survey

SAMPLES_PER_CELL = 4
"""Along a line. It may clip the corner of a cell unseen, which changes no share by much."""


class Surveyor:
    def __init__(self, tracks: Tracks, survey: Survey) -> None:
        self.tracks, self.survey = tracks, survey
        self.water = survey.true_water

    def unsurveyed(self, track: Track) -> float | None:
        """The share of the way that lies in cells with no class."""
        if self.survey.severity is None:
            return None
        cells, _, lengths = self.samples(track)
        blank = self.survey.severity[*cells.T] == 0
        return float(np.average(blank, weights=lengths if lengths.any() else None))

    def crossings(self, track: Track) -> Ints:
        """The steps of the line at which it sets out over water, or under it."""
        wet = np.zeros(len(track.line) - 1, bool)
        if not len(wet):
            return np.flatnonzero(wet)
        if self._bridges:
            cells, steps, _ = self.samples(track)
            wet[steps[self._bridges.spans(cells)]] = True
        if isinstance(self.tracks, StreetTracks):
            wet |= self._wet_streets(self.tracks, track)
        return np.flatnonzero(wet & ~np.append(False, wet[:-1]))

    @cached_property
    def _bridges(self) -> Bridges | None:
        return Bridges(self.water) if self.water is not None and self.water.any() else None

    def _wet_streets(self, streets: StreetTracks, track: Track) -> Mask:
        """Water closes no street. A quay is in the water's cells too, so the shore decides."""
        structures = np.array([way.structure for way in streets.ways_along(track.line)])
        wet, spots = structures == "ferry", streets.spots[track.line]
        if self.water is None:
            return wet
        in_cells = touching(self.water, spots[:-1], spots[1:])
        if (shore := self.survey.shore) is None:
            return wet | in_cells
        spots = spots * np.divide(shore.shape, self.water.shape)
        wet[in_cells] |= touching(shore, spots[:-1][in_cells], spots[1:][in_cells])
        return wet | (in_cells & (structures != ""))

    def samples(self, track: Track) -> tuple[Ints, Ints, Floats]:
        """Cells all along the line, each with its step and the length that it stands for."""
        spots = self.tracks.spots[track.line if len(track.line) > 1 else track.line.repeat(2)]
        steps = np.diff(spots, axis=0)
        counts = np.ceil(np.abs(steps).max(axis=1) * SAMPLES_PER_CELL).clip(1).astype(int)
        step, place = count_out(counts)
        samples = spots[step] + steps[step] * ((place + 0.5) / counts[step])[:, None]
        return samples.astype(int), step, (self.survey.lengths(steps) / counts)[step]
