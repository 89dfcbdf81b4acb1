"""A sheet's lines of text, each found and read at most once."""

import copy
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from imgmaze.core.arrays import Rgb
from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine
from imgmaze.core.threads import in_parallel
from imgmaze.vision.closeup import Closeup
from imgmaze.vision.text.ocr import Ocr

USUAL_PIXELS, LEAST_SCALE, MOST_PIXELS = 1_400_000, 0.37, 2_400_000
"""A larger sheet has larger type, and is searched at the first size. One at a printer's resolution
is reduced less, up to the last size, at which 6 point type on A3 still shows."""
MAP_PIXELS = 1_200_000
"""The map itself is searched at this size, since small type would be lost on it anyway."""
MOSTLY, CLOSER = 0.7, 1.3
"""Parts that make up this share of the sheet save nothing. A second look is so much closer."""
FEW_LINES, PLAIN_LINE = 8, 13
"""Where more lines than this were found, and most so many pixels high, none was too small."""
FEWEST_LABELS, LABEL_WORDS = 4, 4
"""A sheet has so many lines of at most so many words. A page's head, foot and caption are three."""
UPRIGHT = 1.6
"""A box this much higher than wide holds a turned line."""
LONG, FEWEST_TURNED, MOST_TURNED = 3, 3, 0.8
"""Of the lines so many times as long as high, a sheet on its side has more than so many turned, and
this share. An upright one turns only the labels of an axis and the names of some streets."""
SURE = 0.95
"""A turned line that reads this well need not be tried the other way up."""
SAME_LINE = 0.35
"""In line heights, and less than a letter: how far the sides of one line's boxes differ."""


class TextReader:
    """Lines are found many at a time, and read one by one, on demand."""

    def __init__(
        self,
        image: Rgb,
        printed: Sequence[TextLine] = (),
        models: Path | None = None,
        likely: Callable[[], Sequence[Rect]] = tuple,
        frames: Callable[[], Sequence[Rect]] = tuple,
        closeup: Callable[[], Closeup] | None = None,
    ) -> None:
        """`likely` gives the parts to search first. With none, the whole sheet is searched."""
        self._likely, self._whole = likely, Rect(0, 0, image.shape[1], len(image))
        self.image, self.printed, self._frames = image, tuple(printed), frames
        self._closeup = closeup or (lambda: Closeup.of(image))
        self._ocr = Ocr.from_folder(models)
        self._lines = {line.box: line for line in printed}
        self._found: dict[tuple[Rect, float], list[Rect]] = {}

    def copy(self) -> Self:
        """For another thread. What either reads from here on does not sway the other."""
        other = copy.copy(self)
        other._lines, other._found = dict(self._lines), dict(self._found)
        return other

    @cached_property
    def scale(self) -> float:
        """How many times as large as in the picture its lines are first sought."""
        least = LEAST_SCALE * self._closeup().zoom
        return min(max(self._scale_for(USUAL_PIXELS), least), self._scale_for(MOST_PIXELS))

    def _scale_for(self, pixels: int) -> float:
        """That at which the sheet has so many, unless that would enlarge it."""
        closeup = self._closeup()
        return min((pixels / closeup.pixels) ** 0.5, 1) * closeup.zoom

    @cached_property
    def frames(self) -> Sequence[Rect]:
        """Where the maps are, among the lettering."""
        return self._frames()

    @cached_property
    def is_typeset(self) -> bool:
        """Whether a PDF's text letters the sheet, and is not just the prose round a picture."""
        own = (line for line in self.printed if line.box.meets(self._closeup().sheet))
        return sum(len(line.words.split()) <= LABEL_WORDS for line in own) >= FEWEST_LABELS

    @cached_property
    def boxes(self) -> list[Rect]:
        """The lines, unread: a PDF's own and, unless that is all, those in the likely parts."""
        printed = [line.box for line in self.printed]
        found = [] if self.is_typeset else self._likely_boxes()
        return [*printed, *(box for box in found if not any(map(box.coincides, printed)))]

    def _likely_boxes(self) -> list[Rect]:
        parts = self._likely()
        if sum(part.area for part in parts) > MOSTLY * self._whole.area:
            return self.boxes_in(self._whole, self.scale)
        return self._boxes_among(parts, self.scale) if parts else self.all_boxes

    @cached_property
    def small_boxes(self) -> list[Rect]:
        """The lines in the likely parts when these are enlarged, for very small type."""
        parts = self._likely()
        area = sum(part.area for part in parts)
        scale = min((MOST_PIXELS / max(area, 1)) ** 0.5, 2)
        own = filter(self._closeup().sheet.meets, self.boxes)
        heights = [min(box[2:]) * self.scale for box in own]
        is_plain = len(heights) > FEW_LINES and np.quantile(heights, 0.25) > PLAIN_LINE
        return [] if is_plain or scale < CLOSER * self.scale else self._boxes_among(parts, scale)

    def _boxes_among(self, parts: Sequence[Rect], scale: float) -> list[Rect]:
        kept: list[Rect] = []
        searched = in_parallel(lambda part: self.boxes_in(part, scale), parts)
        for part, found in zip(parts, searched, strict=True):
            # Where parts overlap, one of them may have cut a line short.
            cut = {
                min(old, new, key=lambda box: box.area)
                for old in kept
                if old.meets(part)
                for new in found
                if old.meets(new) and old.overlap(new).area > 0.6 * min(old.area, new.area)
            }
            kept = [
                box
                for box in dict.fromkeys([*kept, *found])
                if box not in cut or (box in kept and box in found)
            ]
        return kept

    @cached_property
    def all_boxes(self) -> list[Rect]:
        """Every line in the pixels. A legend may lie bare on the map, or be a picture in a PDF."""
        if (self._whole, self.scale) in self._found:
            return self._found[self._whole, self.scale]
        return self.boxes_in(self._whole, self._scale_for(MAP_PIXELS))

    def has_searched(self, area: Rect) -> bool:
        """Whether any one search has taken in most of a part."""
        least = MOSTLY * area.overlap(self._whole).area
        return any(area.overlap(part).area > least for part, _ in self._found)

    def lies_sideways(self) -> bool:
        """Whether nearly all the long lines that were found so far run up or down."""
        found = (box for boxes in list(self._found.values()) for box in boxes)
        long = {box for box in (*self.boxes, *found) if max(box[2:]) > LONG * min(box[2:])}
        turned = sum(box.height > box.width for box in long)
        return turned > max(FEWEST_TURNED, MOST_TURNED * len(long))

    def is_cut(self, line: Rect) -> bool:
        """Whether it ends at the side of each part that was searched, and so may run on."""
        y = line.centre[1]
        ends = Rect.between(line.x - line.height / 2, y, line.right + line.height / 2, y + 1)
        ends = ends.overlap(self._whole)
        parts = [part for part, _ in self._found if part.meets(ends)]
        return bool(parts) and not any(part.holds(ends) for part in parts)

    def boxes_in(self, area: Rect, scale: float = 1.0) -> list[Rect]:
        """Look afresh at a part, enlarged by `scale`."""
        if (area, scale) not in self._found:
            closeup, inside = self._closeup(), area.overlap(self._whole)
            part, zoom = closeup.part(inside), closeup.zoom
            found = self._ocr.find(part, scale / zoom) if part.size else ()
            self._found[area, scale] = [
                box._replace(x=box.x + inside.x, y=box.y + inside.y)
                for box in (own.scaled(1 / zoom) for own in found)
            ]
        return self._found[area, scale]

    def read(self, boxes: Iterable[Rect]) -> list[TextLine]:
        """A line for each box, with no words where none could be read."""
        boxes = list(boxes)
        unread = [box for box in dict.fromkeys(boxes) if box not in self._lines]
        self._lines.update(zip(unread, in_parallel(self._read, unread), strict=True))
        return [self._lines[box] for box in boxes]

    def _read(self, box: Rect) -> TextLine:
        for other, line in self._lines.items():  # Each search outlines a line a little differently.
            slack = SAME_LINE * min(box[2:])
            if line.confidence > SURE and other.meets(box) and _farthest_side(box, other) < slack:
                return replace(line, box=box)
        part, best = self._closeup().part(box), ("", 0.0)
        for quarters in (-1, 1) if box.height > UPRIGHT * box.width else (0,):
            if part.size and best[1] < SURE:
                read = self._ocr.read(np.ascontiguousarray(np.rot90(part, quarters)))
                best = max(best, read, key=lambda reading: reading[1])
        return TextLine(best[0], box, best[1])


def _farthest_side(one: Rect, other: Rect) -> int:
    gaps = one.x - other.x, one.y - other.y, one.right - other.right, one.bottom - other.bottom
    return max(map(abs, gaps))
