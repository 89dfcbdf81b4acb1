"""Calibrate, detect and cross-check: the whole fit of uniform dots."""

from dataclasses import dataclass

from imgmaze.core.arrays import Bytes, Progress
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Rect
from imgmaze.core.profile import Profile
from imgmaze.vision.symbols.dots.calibration import calibrate
from imgmaze.vision.symbols.dots.cross_check import cross_check
from imgmaze.vision.symbols.dots.detection import detect
from imgmaze.vision.symbols.dots.doubts import review
from imgmaze.vision.symbols.dots.survey import Survey


@dataclass(frozen=True, eq=False)
class Fit:
    profile: Profile
    """With the marker, and any colours and tolerances that were left open."""
    dots: Dots
    carpet: Bytes
    strays: Dots
    warnings: tuple[str, ...]
    charts: tuple[Rect, ...]
    """Smooth shapes in the classes' colours, which are not made of dots."""


def fit_dots(survey: Survey, profile: Profile, progress: Progress | None = None) -> Fit:
    """Find the dots in the survey's area, outside the profile's ignored rectangles."""
    calibration = calibrate(survey, profile)
    found = detect(survey.image, calibration.profile, survey.area, profile.ignore, progress)
    checked = cross_check(survey.image, found, calibration)
    strays, warnings = review(survey, profile, calibration, found, checked)
    charts = tuple(slab.box for slab in found.slabs if not slab.is_line)
    return Fit(calibration.profile, checked.dots, found.carpet, strays, warnings, charts)
