"""Calibrate, detect and cross-check: the whole fit of uniform dots."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from imgmaze.core.arrays import Bytes, Progress
from imgmaze.core.dots import Dots
from imgmaze.core.profile import Profile
from imgmaze.vision.symbols.dots.checking.cross_check import cross_check
from imgmaze.vision.symbols.dots.checking.doubts import review
from imgmaze.vision.symbols.dots.finding.detection import detect
from imgmaze.vision.symbols.dots.measuring.calibration import Shading, calibrate
from imgmaze.vision.symbols.dots.measuring.evidence import Evidence
from imgmaze.vision.symbols.dots.measuring.survey import Survey


@dataclass(frozen=True, eq=False)
class Fit:
    profile: Profile
    """With the marker, and any colours and tolerances that were left open."""
    dots: Dots
    carpet: Bytes
    strays: Dots
    warnings: tuple[str, ...]


def fit_dots(
    survey: Survey,
    profile: Profile,
    progress: Progress | None = None,
    *,
    learns: bool = True,
    read: Sequence[Shading] = (),
    is_needless: Callable[[Evidence], bool] = lambda _: False,
) -> Fit | None:
    """Find the dots in the survey's area, outside the profile's ignored rectangles.

    Unless it `learns`, a class with no colours is not looked for. See `calibrate` for `read`.
    There is no fit if that `is_needless` for the markers that the map proves to have.
    """
    given = profile.classes
    if not learns:  # Colours are learned by a class's name.
        profile = replace(
            profile, classes=tuple(k if k.colours else replace(k, name="") for k in given)
        )
    calibration = calibrate(survey, profile, read)
    if is_needless(calibration.evidence):
        return None
    found = detect(survey.image, calibration.profile, survey.area, profile.ignore, progress)
    checked = cross_check(survey.image, found, calibration)
    strays, warnings = review(survey, profile, calibration, found, checked)
    pairs = zip(given, calibration.profile.classes, strict=True)
    used = replace(calibration.profile, classes=tuple(replace(k, name=g.name) for g, k in pairs))
    return Fit(used, checked.dots, found.carpet, strays, warnings)
