"""Read the markers of a map: calibrate, detect, set the legend aside and voice doubts."""

from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Bytes, Progress, Rgb
from imgmaze.core.dots import Dots
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect
from imgmaze.core.profile import Marker, Profile
from imgmaze.vision.dots.calibration import Calibration, calibrate
from imgmaze.vision.dots.cross_check import cross_check
from imgmaze.vision.dots.detection import detect
from imgmaze.vision.dots.doubts import review
from imgmaze.vision.dots.evidence import Evidence, hidden_by
from imgmaze.vision.dots.paint import Paints, colour_codes
from imgmaze.vision.dots.survey import Survey
from imgmaze.vision.tiles import Tile, map_tiles


@dataclass(frozen=True, eq=False)
class Reading:
    """What a map's markers say. Positions are in the whole image, whatever the crop."""

    profile: Profile
    """The profile given, with what was learned filled in. Reading with it gives this again."""
    dots: Dots
    carpet: Bytes
    """Image-sized. A class's rank where merged markers must be centred, and 0 elsewhere."""
    strays: Dots
    """Things like markers that were given no class. Their cells deserve a look."""
    legends: tuple[Rect, ...]
    warnings: tuple[str, ...]


class MapReader:
    """Reads one picture. Keep it to read again with other settings, which is much quicker."""

    def __init__(self, image: Rgb) -> None:
        self.image = image
        self._survey: Survey | None = None

    def read(self, profile: Profile, progress: Progress | None = None) -> Reading:
        """Find the markers inside the profile's crop and outside its ignored rectangles."""
        survey = self.survey(profile, progress)
        calibration = calibrate(survey, profile)
        legends = calibration.evidence.legends
        hidden = hidden_by(profile, legends)
        found = detect(self.image, calibration.profile, survey.area, hidden, progress)
        checked = cross_check(self.image, found, calibration)
        if checked.refuted:
            calibration = Calibration(profile, Evidence(Marker(), legends), [], was_told=False)
            found = detect(self.image, profile, survey.area, hidden, None)
        strays, warnings = review(survey, profile, calibration, found, checked)
        boxes = tuple(legend.box for legend in legends)
        return Reading(calibration.profile, checked.dots, found.carpet, strays, boxes, warnings)

    def paint(self, profile: Profile) -> Bytes:
        """Each pixel's class rank under a calibrated profile, and 0 where it has none."""
        paints, ranks = Paints(profile.classes), np.zeros(self.image.shape[:2], np.uint8)

        def fill(tile: Tile) -> None:
            ranks[tile.core.slices] = paints.ranks(colour_codes(self.image[tile.core.slices]))

        map_tiles(fill, self._whole(), 0)
        return ranks

    def _whole(self) -> Rect:
        return Rect(0, 0, self.image.shape[1], self.image.shape[0])

    def survey(self, profile: Profile, progress: Progress | None = None) -> Survey:
        """What can be seen in the profile's crop before any colour or size is assumed."""
        rows, cols = (profile.crop or self._whole()).slices
        height, width = self.image[rows, cols].shape[:2]
        if not (height and width):
            raise ImgmazeError("The crop lies outside the image: give X,Y,WIDTH,HEIGHT within it.")
        area = Rect(cols.start, rows.start, width, height)
        if self._survey is None or self._survey.area != area:
            self._survey = Survey(self.image, area, progress)
        return self._survey
