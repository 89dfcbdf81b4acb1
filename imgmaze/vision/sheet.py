"""All that is seen in a picture before any setting matters. Each part is made once, on demand."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property
from pathlib import Path
from threading import Lock

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Mask, Progress, Redraw, Rgb
from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine, count_letters
from imgmaze.core.profile import Profile
from imgmaze.core.threads import Result, started, thread_count
from imgmaze.vision.closeup import Closeup
from imgmaze.vision.colour.fringes import without_fringes
from imgmaze.vision.colour.lab import from_hex, tint_distance
from imgmaze.vision.legend import GradedKey, Ramp, find_ramps, read_keys
from imgmaze.vision.legend.bars import is_slender
from imgmaze.vision.legend.grading import SAME_COLOUR
from imgmaze.vision.legend.meaning import UNREADABLE
from imgmaze.vision.neighbours import strongest_apart
from imgmaze.vision.page import (
    Page,
    find_covers,
    find_page,
    lettered_parts,
    widened,
    with_overlooked,
    without_bar,
    without_locators,
    without_tables,
)
from imgmaze.vision.page.covers import Shapes, find_shapes
from imgmaze.vision.symbols.dots.measuring.survey import Survey
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.samples import colours_at
from imgmaze.vision.text import TextReader

MOST_PIXELS_AHEAD = 24_000_000
"""A larger sheet takes long enough to need its progress shown, and to be interrupted."""
BY_CHANCE = 5
"""Markers of one grade's colour on a panel of other things."""
ONE_SPOT = 6
"""Pixels. A chart's corner may give a cluster of false markers."""
LOGO = 1.6
"""In line heights. A swatch is lower than this."""


class Sheet:
    def __init__(
        self,
        image: Rgb,
        printed: Sequence[TextLine] = (),
        valid: Mask | None = None,
        ocr_models: Path | None = None,
        redraw: Redraw | None = None,
    ) -> None:
        """`printed` is a PDF's own text, and `valid` is False on a collar with no data."""
        image = without_fringes(image)
        self.image, self.valid, self._redraw = image, valid, redraw
        self.whole = Rect(0, 0, image.shape[1], image.shape[0])
        self.text = TextReader(
            image,
            printed,
            ocr_models,
            lambda: lettered_parts(self.page, self.whole),
            lambda: self.page.frames,
            lambda: self._closeup,
        )
        self._work: Paintwork | None = None
        self._working = Lock()
        self._surveys: dict[Rect, Survey] = {}

    def look_ahead(
        self, profile: Profile, aside: Callable[[Sequence[Rect], TextReader], Result]
    ) -> Future[Result]:
        """Make all that a reading needs, and start `aside` on the frames and text.

        Both cores are busy until the legend is read. Giving the symbols their classes leaves one
        idle, so `aside` starts only then, and may run on.
        """
        if self.whole.area > MOST_PIXELS_AHEAD or thread_count() == 1:
            result = Future[Result]()
            result.set_result(aside(self._frames_and_lines(profile), self.text.copy()))
            return result
        with ThreadPoolExecutor(1) as pool:
            pool.submit(lambda: self._ramps)
            _ = self._closeup  # Both threads need it.
            pool.submit(self.paintwork)
            frames = self._frames_and_lines(profile)
            area = Rect.around(frames).overlap(profile.crop_box or self.whole)
            text = self.text.copy()
            if profile.legend == "auto":
                pool.submit(lambda: self._shapes)
                if profile.marker.shape != "any" and self.paintwork().suggests_dots(area):
                    pool.submit(self.survey, area)
                _ = self.keys
            return started(lambda: aside(frames, text))

    def _frames_and_lines(self, profile: Profile) -> tuple[Rect, ...]:
        if profile.legend == "auto":
            _ = self.text.boxes
        return self.frames(profile)

    @cached_property
    def _ramps(self) -> list[Ramp]:
        return find_ramps(self.image)

    @cached_property
    def page(self) -> Page:
        return find_page(self.image, self.valid)

    @cached_property
    def _closeup(self) -> Closeup:
        return Closeup.of(self.image, self.page.figure, self._redraw)

    @cached_property
    def keys(self) -> list[GradedKey]:
        return read_keys(self.text, self.paintwork(), self._ramps)

    @cached_property
    def covers(self) -> tuple[Rect, ...]:
        return find_covers(self.page, self.text, self.paintwork(), self._shapes)

    @cached_property
    def _shapes(self) -> Shapes:
        return find_shapes(self.page, self.image, self.paintwork())

    @cached_property
    def _maps(self) -> tuple[Rect, ...]:
        frames = self.page.frames
        if len(frames) == 1:
            frame = widened(self.page, self.text, self._markers)
            for ramp in self._ramps:  # Only one on the frame's side has the legend read so soon.
                if (rest := without_bar(frame, ramp.box, self.image)) != frame:
                    bars = (key.key.swatches for key in self.keys if key.key.is_bar)
                    frame = rest if any(map(ramp.box.coincides, bars)) else frame
            frames = (frame,)
        return with_overlooked(frames, self.image, self.paintwork)

    @cached_property
    def _damage_panels(self) -> tuple[Rect, ...]:
        frames = without_tables(self.page.frames, self.text, self.paintwork())
        frames = with_overlooked(frames, self.image, self.paintwork)
        keys: dict[Rect, list[GradedKey]] = {frame: [] for frame in frames}
        for key in self.keys:
            if (len(key.entries) > 1 and key.subject == "damage") or _is_plain_key(key):
                keys[min(frames, key=key.key.box.gap)].append(key)
        damage = [key for own in keys.values() for key in own if key.subject == "damage"]

        def is_of_other_things(frame: Rect) -> bool:
            subjects = {key.subject for key in keys[frame]}
            is_unknown = "unknown" in subjects and "damage" not in subjects
            return is_unknown and not _shows_grades(self.paintwork(), frame, damage, keys[frame])

        frames = tuple(frame for frame in frames if not (damage and is_of_other_things(frame)))
        return without_locators(frames, self.paintwork())

    def _markers(self) -> tuple[Floats, Floats]:
        markers = self.paintwork().sure_markers()
        markers = markers[strongest_apart(markers.x, markers.y, markers.confidence, ONE_SPOT)]
        for key in (key for key in self.keys if len(key.entries) > 1):
            markers = markers[~key.key.box.contains(markers.x, markers.y)]
        return markers.x, markers.y

    def paintwork(self, progress: Progress | None = None) -> Paintwork:
        with self._working:
            self._work = self._work or Paintwork.of(self._closeup, progress)
        return self._work

    def enlarged(self, ranks: Bytes) -> Bytes:
        """A layer of the paintwork, at the sheet's own size."""
        size = self.whole[2:]
        return np.asarray(cv2.resize(ranks, size, interpolation=cv2.INTER_NEAREST_EXACT), np.uint8)

    def survey(self, area: Rect, progress: Progress | None = None) -> Survey:
        if area not in self._surveys:
            self._surveys = dict(list(self._surveys.items())[-2:])  # A map, and patches of it.
            self._surveys[area] = Survey(self.image, area, self.paintwork(), progress)
        return self._surveys[area]

    def frames(self, profile: Profile) -> tuple[Rect, ...]:
        """Where the map lies. A panel whose own legend is about something else is left out."""
        if profile.page_layout == "none":
            return (self.whole,)
        if profile.frames:
            return tuple(frame.overlap(self.whole) for frame in profile.frames)
        if len(self.page.frames) == 1 or profile.legend == "none":
            return self._maps
        return self._damage_panels


def _shows_grades(
    work: Paintwork, frame: Rect, damage: list[GradedKey], own: list[GradedKey]
) -> bool:
    """Whether a panel's markers have the grades' colours, and some that its own keys lack."""
    graded = from_hex(entry.colours[0] for key in damage for entry in key.entries if entry.name)
    listed = from_hex(colour for key in own for entry in key.entries for colour in entry.colours)
    markers = work.centres[work.inside(frame).contains(work.centres.x, work.centres.y)]
    seen = colours_at(work, markers.x, markers.y, markers.width)
    shown = graded[(tint_distance(graded[:, None], seen) < SAME_COLOUR).sum(axis=1) > BY_CHANCE]
    gaps = tint_distance(shown[:, None], listed).min(axis=1, initial=np.inf)
    return len(shown) > 1 and bool((gaps > 2 * SAME_COLOUR).any())


def _is_plain_key(key: GradedKey) -> bool:
    """Closing a panel loses its damage, so a row of logos or of marks on the map will not do."""
    read = [item for item in key.key.items if item.words != UNREADABLE]
    fits = all(item.swatch.box.height < LOGO * item.label.height for item in read)
    # Dots and roofs are read as a figure or two.
    is_read = len(read) > 2 or sum(count_letters(item.words) > 2 for item in read) > 1
    if key.key.is_bar:  # Or it is a river that ends at a marker.
        is_read = is_slender(key.key.swatches)
    return is_read and fits and key.key.is_on_paper
