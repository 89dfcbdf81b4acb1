"""Try many profiles on one map."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Mask, Progress
from imgmaze.core.cells import Cells
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.profile import DamageClass, Profile
from imgmaze.pipeline.severity import weigh
from imgmaze.pipeline.walls import raise_walls
from imgmaze.vision.reading import MapReader, Reading

LARGEST_PATCH = 2_000_000
"""Pixels. A larger map is tried on the patch that has most to show, which bounds the time."""
ORDINARY_DOTS = 1400
"""Past this, the time of a reading grows with its dots."""
TOLERANCE_LIMITS = (2.0, 60.0)
"""Colours are looked up to within 2 units, and by 60 a red has taken in the orange."""


@dataclass(frozen=True, eq=False)
class Trial:
    """What one profile makes of the map."""

    profile: Profile
    """With what was learned filled in."""
    dots: tuple[int, ...]
    """How many symbols of each class, areas too."""
    strays: int
    severity: Bytes
    matrix: Bytes
    """Walls from damage alone: no water, and unsurveyed ground left open."""

    @classmethod
    def of(cls, reading: Reading, profile: Profile, grid: Grid) -> "Trial":
        learned = reading.profile
        profile = replace(profile, classes=learned.classes, marker=learned.marker)
        evidence = weigh(reading.dots, reading.carpet, grid, profile.classes, profile.rule)
        ranks, none = evidence.severity, np.zeros(grid.shape, bool)
        cells = Cells(grid, profile.classes, ranks, ranks, none, none)
        walls = raise_walls(cells, evidence, replace(profile, unsurveyed="open"))
        found = np.append(reading.dots.rank, reading.areas.rank)
        counts = np.bincount(found, minlength=len(profile.classes) + 1)[1:]
        return cls(profile, tuple(counts.tolist()), len(reading.strays), ranks, walls.matrix())

    def codes(self, as_severity: bool) -> Bytes:
        return self.severity if as_severity else self.matrix


class RememberingReader(MapReader):
    """Keeps its last reading, which an extraction and a trial of one profile then share."""

    _last: tuple[Profile, Reading] | None = None

    def read(self, profile: Profile, progress: Progress | None = None) -> Reading:
        if self._last is None or self._last[0] != profile:
            self._last = profile, super().read(profile, progress)
        return self._last[1]


class Bench:
    """Reads a map, or a patch of a large one, with profile after profile."""

    def __init__(self, reader: MapReader, grid: Grid, interest: Mask | None = None) -> None:
        """`interest` marks the cells that a patch should take in. Without it, all is read."""
        self.grid = grid
        self.patch: Rect | None = None
        self.cells: Mask = np.ones(grid.shape, bool)
        """Those that are read."""
        self.reader = reader
        if interest is not None and grid.extent.width * grid.extent.height > LARGEST_PATCH:
            self.cells, self.patch = _richest_patch(grid, interest)
            self.reader = MapReader(reader.sheet)
        self._trials: dict[Profile, Trial] = {}
        self.effort = 0.0
        """The work done so far, in readings of an ordinary map. Remembered ones are free."""

    def run(self, profile: Profile) -> Trial:
        if profile not in self._trials:
            trial = Trial.of(self.reader.read(self.cropped(profile)), profile, self.grid)
            self._trials[profile] = self._trials[trial.profile] = trial
            self.effort += max(1, sum(trial.dots) / ORDINARY_DOTS)
        return self._trials[profile]

    def cropped(self, profile: Profile) -> Profile:
        return replace(profile, crop=self.patch or profile.crop)


def scale_tolerances(
    profile: Profile, factor: float, only: Collection[int] | None = None
) -> Profile:
    """Multiply the tolerance of every class, or of those at some indexes."""

    def scaled(index: int, kind: DamageClass) -> DamageClass:
        if kind.tolerance is None or factor == 1 or (only is not None and index not in only):
            return kind
        least, most = TOLERANCE_LIMITS
        limits = min(least, kind.tolerance), max(most, kind.tolerance)
        return replace(kind, tolerance=round(float(np.clip(kind.tolerance * factor, *limits)), 1))

    return replace(profile, classes=tuple(scaled(*pair) for pair in enumerate(profile.classes)))


def _richest_patch(grid: Grid, interest: Mask) -> tuple[Mask, Rect]:
    side = LARGEST_PATCH**0.5
    rows = int(np.clip(side / grid.cell_height, 1, grid.rows))
    cols = int(np.clip(LARGEST_PATCH / (rows * grid.cell_height) / grid.cell_width, 1, grid.cols))
    sums = cv2.integral(interest.astype(np.uint8))
    held = sums[rows:, cols:] - sums[:-rows, cols:] - sums[rows:, :-cols] + sums[:-rows, :-cols]
    row, col = divmod(int(held.argmax()), held.shape[1])
    cells = np.zeros(grid.shape, bool)
    cells[row : row + rows, col : col + cols] = True
    xs, ys = (edges.round().astype(int).tolist() for edges in grid.edges())
    return cells, Rect(xs[col], ys[row], xs[col + cols] - xs[col], ys[row + rows] - ys[row])
