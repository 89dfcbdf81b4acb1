"""All that is seen in a picture before any setting matters. Each part is made once, on demand."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from imgmaze.core.arrays import Mask, Progress, Rgb
from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine
from imgmaze.core.profile import Profile
from imgmaze.vision.legend import GradedKey, read_keys
from imgmaze.vision.page import Page, find_covers, find_page
from imgmaze.vision.symbols.dots.survey import Survey
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.text import TextReader

RIM = 0.025
"""As a share of the sheet: room for labels just inside a frame, and for a cover's error."""
COLOURED = 40
"""Levels between a colour's highest and lowest channel."""


class Sheet:
    def __init__(
        self,
        image: Rgb,
        printed: Sequence[TextLine] = (),
        valid: Mask | None = None,
        ocr_models: Path | None = None,
    ) -> None:
        """`printed` is a PDF's own text, and `valid` is False on a collar with no data."""
        self.image, self.valid = image, valid
        self.whole = Rect(0, 0, image.shape[1], image.shape[0])
        self.text = TextReader(image, printed, ocr_models, self._lettered_parts)
        self._work: Paintwork | None = None
        self._surveys: dict[Rect, Survey] = {}

    @cached_property
    def page(self) -> Page:
        return find_page(self.image, self.valid)

    @cached_property
    def keys(self) -> list[GradedKey]:
        return read_keys(self.text, self.paintwork())

    @cached_property
    def covers(self) -> tuple[Rect, ...]:
        return find_covers(self.page, self.text, self.paintwork())

    @cached_property
    def _with_coloured_margins(self) -> Rect:
        """The one frame, with any strip that is coloured and has no words: a sea or a field."""
        frame = self.page.frames[0]
        for margin in _margins(frame, self.whole):
            part = self.image[margin.slices][::5, ::5].reshape(-1, 3)
            is_broad = min(margin[2:]) > 2 * RIM * max(self.whole[2:])
            if is_broad and np.ptp(np.median(part, axis=0)) > COLOURED:
                lines = (line for line in self.text.boxes if line.width > 2 * line.height)
                frame = frame if any(map(margin.meets, lines)) else Rect.around([frame, margin])
        return frame

    def _lettered_parts(self) -> list[Rect]:
        """Where legends and labels are: the margins, the rim of the map, and its covers."""
        whole, page = self.whole, self.page
        if len(page.frames) > 1:
            return []
        rim = RIM * max(whole.width, whole.height)
        inner, frame = page.frames[0].grown(-rim), page.frames[0]
        pairs = zip(_margins(inner, whole), _margins(frame, whole), strict=True)
        margins = [wider for wider, margin in pairs if margin.area]
        covers = [c for c in (*page.covers, *page.bare_covers) if c.meets(inner)]
        return [*margins, *(cover.grown(rim).overlap(whole) for cover in covers)]

    def paintwork(self, progress: Progress | None = None) -> Paintwork:
        self._work = self._work or Paintwork.of(self.image, progress)
        return self._work

    def survey(self, area: Rect, progress: Progress | None = None) -> Survey:
        if area not in self._surveys:
            self._surveys = dict(list(self._surveys.items())[-2:])  # A map, and patches of it.
            self._surveys[area] = Survey(self.image, area, progress)
        return self._surveys[area]

    def frames(self, profile: Profile) -> tuple[Rect, ...]:
        """Where the map lies. A panel whose own legend is about something else is left out."""
        if profile.page_layout == "none":
            return (self.whole,)
        if profile.frames:
            return tuple(frame.overlap(self.whole) for frame in profile.frames)
        frames = self.page.frames
        if len(frames) == 1:
            return (self._with_coloured_margins,)
        if profile.legend == "none":
            return frames
        subjects: dict[Rect, set[str]] = {frame: set() for frame in frames}
        for key in self.keys:
            if len(key.entries) > 1:
                subjects[min(frames, key=lambda f: _gap(f, key.key.box))].add(key.subject)
        if not any("damage" in own for own in subjects.values()):
            return frames
        return tuple(f for f, own in subjects.items() if "damage" in own or "unknown" not in own)


def _margins(frame: Rect, whole: Rect) -> list[Rect]:
    return [
        Rect.between(0, 0, whole.width, frame.y),
        Rect.between(0, frame.bottom, whole.width, whole.height),
        Rect.between(0, 0, frame.x, whole.height),
        Rect.between(frame.right, 0, whole.width, whole.height),
    ]


def _gap(one: Rect, other: Rect) -> float:
    across = max(one.x - other.right, other.x - one.right, 0)
    return across + max(one.y - other.bottom, other.y - one.bottom, 0)
