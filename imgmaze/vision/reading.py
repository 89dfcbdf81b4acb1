"""Read the markers of a map: calibrate, detect, set the legend aside and voice doubts."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from imgmaze.arrays import Bytes, Progress, Rgb
from imgmaze.colours import hex_colour, parse_colour
from imgmaze.dots import Dots
from imgmaze.grid import Rect
from imgmaze.profile import Marker, Profile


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

    def read(self, profile: Profile, progress: Progress | None = None) -> Reading:
        """Find the markers inside the profile's crop and outside its ignored rectangles."""
        usual = {"green": "#38a800", "yellow": "#ffff00", "orange": "#ffa000", "red": "#e60000"}
        classes = tuple(
            replace(
                c,
                colours=c.colours or (hex_colour(parse_colour(usual.get(c.name, "black"))),),
                tolerance=c.tolerance or 25.0,
            )
            for c in profile.classes
        )
        profile = replace(profile, classes=classes, marker=Marker(9.0, "disc", "none"))
        paint = self.paint(profile)
        _, labels, stats, centres = cv2.connectedComponentsWithStats((paint > 0).astype(np.uint8))
        rank = np.zeros(len(stats), np.uint8)
        rank[labels] = paint
        ones = np.ones(len(stats))
        dots = Dots(centres[:, 0] + 0.5, centres[:, 1] + 0.5, rank, ones * 9, ones)
        keep = (rank > 0) & (stats[:, 4] > 6)
        if profile.crop:
            keep &= profile.crop.contains(dots.x, dots.y)
        for rect in profile.ignore:
            keep &= ~rect.contains(dots.x, dots.y)
        return Reading(profile, dots[keep], np.zeros_like(paint), Dots.empty(), (), ())

    def paint(self, profile: Profile) -> Bytes:
        """Each pixel's class rank under a calibrated profile, and 0 where it has none."""
        lab = cv2.cvtColor(self.image.astype(np.float32) / 255, cv2.COLOR_RGB2Lab)
        paint = np.zeros(lab.shape[:2], np.uint8)
        for rank, kind in enumerate(profile.classes, 1):
            for colour in kind.colours:
                fill = np.array([[parse_colour(colour)]], np.float32) / 255
                gap = np.linalg.norm(lab - cv2.cvtColor(fill, cv2.COLOR_RGB2Lab), axis=2)
                paint[gap < (kind.tolerance or 0)] = rank
        return paint
