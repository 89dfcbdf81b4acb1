"""All that is seen in a picture before any setting matters. Each part is made once, on demand."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from threading import Lock

import numpy as np

from imgmaze.core.arrays import Mask, Progress, Rgb
from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine
from imgmaze.core.profile import Profile
from imgmaze.vision.legend import GradedKey, Ramp, find_ramps, read_keys
from imgmaze.vision.page import Page, find_covers, find_page
from imgmaze.vision.symbols.dots.survey import Survey
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.samples import SURE_CENTRE
from imgmaze.vision.text import TextReader
from imgmaze.vision.threads import thread_count

MOST_PIXELS_AHEAD = 24_000_000
"""A larger sheet takes long enough to need its progress shown, and to be interrupted."""
RIM = 0.025
"""As a share of the sheet: room for labels just inside a frame, and for a cover's error."""
WHITE, SAME_GROUND = 245, 4
"""Levels. Tinted ground that runs on past a side with no edge is the map's."""
FEW_MARKERS, AS_DENSE = 5, 0.3
"""So is a margin with more markers than this, at this share of the map's density."""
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
        self._working = Lock()
        self._surveys: dict[Rect, Survey] = {}

    @contextmanager
    def looking_ahead(self) -> Iterator[None]:
        """Look for symbols on another thread, while the caller sees to the page and its text."""
        with ThreadPoolExecutor(1) as pool:
            if self.whole.area <= MOST_PIXELS_AHEAD and thread_count() > 1:
                pool.submit(lambda: (self._ramps, self.paintwork()))
            yield

    @cached_property
    def _ramps(self) -> list[Ramp]:
        return find_ramps(self.image)

    @cached_property
    def page(self) -> Page:
        return find_page(self.image, self.valid)

    @cached_property
    def keys(self) -> list[GradedKey]:
        return read_keys(self.text, self.paintwork(), self._ramps)

    @cached_property
    def covers(self) -> tuple[Rect, ...]:
        return find_covers(self.page, self.text, self.paintwork())

    @cached_property
    def _lone_frame(self) -> Rect:
        """The one frame, with each margin that is more likely map, as closing that loses damage."""
        frame = self.page.frames[0]
        sides, borders = [frame.x, frame.y, frame.right, frame.bottom], (0, 0, *self.whole[2:])
        for at, margin in enumerate(_margins(frame, self.whole)):
            if margin.area and self._is_map(margin, frame, self.page.ruled[at]):
                sides[at] = borders[at]
        return Rect.between(*sides)

    def _is_map(self, margin: Rect, frame: Rect, is_ruled: bool) -> bool:
        paper, ground = (
            np.median(self.image[r.slices][::5, ::5], axis=(0, 1)) for r in (margin, frame)
        )
        is_broad = min(margin[2:]) > 2 * RIM * max(self.whole[2:])
        if is_broad and np.ptp(paper) > COLOURED:  # A sea or a field, unless it has a title on it.
            return not any(margin.meets(b) for b in self.text.boxes if b.width > 2 * b.height)
        if is_ruled:
            return False
        if paper.min() < WHITE and np.abs(paper - ground).max() < SAME_GROUND:
            return True
        work = self.paintwork()
        markers = work.centres[work.centres.score > SURE_CENTRE]
        for key in self.keys:
            markers = markers[~work.inside(key.key.box).contains(markers.x, markers.y)]
        inside, outside = (
            work.inside(r).contains(markers.x, markers.y).sum() for r in (frame, margin)
        )
        return bool(outside > max(FEW_MARKERS, AS_DENSE * inside * margin.area / frame.area))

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
        with self._working:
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
            return (self._lone_frame,)
        if profile.legend == "none":
            return frames
        subjects: dict[Rect, set[str]] = {frame: set() for frame in frames}
        for key in self.keys:
            if len(key.entries) > 1 and (key.subject == "damage" or key.key.is_on_paper):
                subjects[min(frames, key=lambda f: _gap(f, key.key.box))].add(key.subject)
        if not any("damage" in own for own in subjects.values()):
            return frames
        return tuple(f for f, own in subjects.items() if "damage" in own or "unknown" not in own)


def _margins(frame: Rect, whole: Rect) -> list[Rect]:
    return [
        Rect.between(0, 0, frame.x, whole.height),
        Rect.between(0, 0, whole.width, frame.y),
        Rect.between(frame.right, 0, whole.width, whole.height),
        Rect.between(0, frame.bottom, whole.width, whole.height),
    ]


def _gap(one: Rect, other: Rect) -> float:
    across = max(one.x - other.right, other.x - one.right, 0)
    return across + max(one.y - other.bottom, other.y - one.bottom, 0)
