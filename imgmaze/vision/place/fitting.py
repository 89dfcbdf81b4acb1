"""Fit a georeference to labels, each of which gives one coordinate of one point."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from imgmaze.core.arrays import Floats, Ints
from imgmaze.core.georeference import Georeference, Residual, Transform, reproject
from imgmaze.core.grid import Rect
from imgmaze.vision.place.scales import Scale

SOURCE = "printed coordinates"

Freedom: TypeAlias = Literal["north up", "stretched", "turned"]
"""Besides a position and a scale, a map may have another scale down than across, or a rotation."""

_MOST_ERRORS, _USUAL_ERRORS = 4, 1.5
"""Labels agree if each lies within so many times the error of its position, and on average."""
_WORTH_A_PARAMETER = 6.0
"""Misfit that a stretch or a turn must take away to be believed."""
_LOOSEST_CORNER = 2.5
"""Pixels. The labels must fix the frame's corners at least this well."""
_ROUNDS, _NUDGE = 4, 0.01
"""Of Gauss-Newton, which is ample for so nearly linear a model; and its step, in pixels."""


@dataclass(frozen=True, eq=False)
class Marks:
    """The labels of all sides."""

    pixels: Floats
    axes: Ints
    values: Floats
    errors: Floats
    per_pixel: Floats
    """Of each axis, unsigned."""
    centre: Floats
    """The coordinates of the frame's middle, roughly."""
    frame: Rect
    tilt: float

    @classmethod
    def of(cls, scales: Sequence[Scale]) -> "Marks":
        firsts = [next(scale for scale in scales if scale.side.axis == axis) for axis in (0, 1)]
        counts = [len(scale.values) for scale in scales]
        return cls(
            np.array([s.side.point(at, s.side.edge) for s in scales for at in s.positions]),
            np.repeat([scale.side.axis for scale in scales], counts),
            np.concatenate([scale.values for scale in scales]),
            np.repeat([scale.error for scale in scales], counts),
            np.abs([scale.per_pixel for scale in firsts]),
            np.array([scale.middle_value for scale in firsts]),
            scales[0].side.frame,
            scales[0].side.tilt,
        )


class Fit(NamedTuple):
    georeference: Georeference
    misfit: float
    """The sum of the squared misses, each counted in errors of its label, and a freedom's cost."""


def fit_marks(marks: Marks, labels_in: str, drawn_in: str, freedom: Freedom) -> Fit | None:
    """None unless there are more labels than the fit needs, and all of them agree with it."""
    free = 3 if freedom == "north up" else 4
    fewest = np.bincount(marks.axes).min()
    if len(marks.values) <= free or (freedom == "stretched" and fewest < 3):
        return None
    model = _Model(marks, labels_in, drawn_in, freedom)
    solved = _least_squares(lambda shifts: model.misses(shifts) / marks.errors, free, model.radius)
    if solved is None:
        return None
    shifts, slopes = solved
    # Each parameter is in pixels at the frame's edge, so their errors add up to a corner's.
    looseness = np.sqrt(np.sum(1 / np.linalg.svd(slopes, compute_uv=False).clip(1e-9) ** 2))
    errors = np.abs(model.misses(shifts) / marks.errors)
    agree = errors.max() <= _MOST_ERRORS and np.sqrt(np.mean(errors**2)) <= _USUAL_ERRORS
    if not (agree and looseness <= _LOOSEST_CORNER):
        return None
    transform = model.transform(shifts)
    pixels = float(np.sqrt(np.mean(model.misses(shifts) ** 2)))
    size = float(np.mean(Georeference(transform, drawn_in).pixel_size(*model.middle)))
    misfit = float(np.sum(errors**2)) + _WORTH_A_PARAMETER * (free - 3)
    residual = Residual(len(marks.values), pixels, pixels * size)
    return Fit(Georeference(transform, drawn_in, SOURCE, residual), misfit)


def _least_squares(
    misses: Callable[[Floats], Floats], free: int, farthest: float
) -> tuple[Floats, Floats] | None:
    """The best parameters and the Jacobian. SciPy's solver takes 0.4 s just to import."""
    shifts: Floats = np.zeros(free)
    for _ in range(_ROUNDS):
        here, *nudged = (misses(shifts + step) for step in np.eye(free + 1, free, -1) * _NUDGE)
        if not np.isfinite([here, *nudged]).all():
            return None
        slopes = (np.array(nudged) - here).T / _NUDGE
        shifts = shifts - np.linalg.lstsq(slopes, here, rcond=1e-6)[0]
        if np.abs(shifts).max() > farthest:  # Labels that fit nothing would overflow the scale.
            return None
    return shifts, slopes


class _Model:
    """Transforms near a first guess, by how many pixels they move the frame's middle and edge."""

    def __init__(self, marks: Marks, labels_in: str, drawn_in: str, freedom: Freedom) -> None:
        self.marks, self.freedom, self.systems = marks, freedom, (drawn_in, labels_in)
        x, y, width, height = marks.frame
        self.middle, self.radius = (x + width / 2, y + height / 2), max(width, height) / 2
        steps = marks.centre + np.array([(0, 0), (1, 0), (0, 1)]) * marks.per_pixel
        self.origin, east, north = np.column_stack(reproject(labels_in, drawn_in, *steps.T))
        self.sizes = np.hypot(*np.transpose([east - self.origin, north - self.origin]))
        if freedom != "stretched":
            self.sizes[:] = self.sizes.mean()

    def transform(self, shifts: Floats) -> Transform:
        spare = shifts[3] / self.radius if len(shifts) > 3 else 0
        turn, stretch = (spare, 0) if self.freedom == "turned" else (0, spare)
        turn += self.marks.tilt
        across, down = self.sizes * np.exp(shifts[2] / self.radius + np.array([0, stretch]))
        a, b = across * np.cos(turn), across * np.sin(turn)
        d, e = down * np.sin(turn), -down * np.cos(turn)
        (east, north), (x, y) = self.origin + shifts[:2] * self.sizes, self.middle
        c, f = east - a * x - b * y, north - d * x - e * y
        return float(a), float(b), float(c), float(d), float(e), float(f)

    def misses(self, shifts: Floats) -> Floats:
        """How many pixels each label lies from the line that has its value."""
        marks = self.marks
        placed = Georeference(self.transform(shifts), self.systems[0]).to_map(*marks.pixels.T)
        misses = np.choose(marks.axes, reproject(*self.systems, *placed)) - marks.values
        if np.abs(marks.values).max() <= 360:
            misses = (misses + 180) % 360 - 180
        return misses / marks.per_pixel[marks.axes]
