"""A sheet's lines of text, each found and read at most once."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from imgmaze.core.arrays import Rgb
from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine
from imgmaze.vision.text.ocr import Ocr

MOST_PIXELS = 2_400_000
"""A larger sheet is searched at this size, at which 6 point type on A3 still shows."""
UPRIGHT = 1.6
"""A box this much higher than wide holds a turned line."""
SURE = 0.95
"""A turned line that reads this well need not be tried the other way up."""


class TextReader:
    """Finding lines is done for the whole sheet. Reading them costs more, and is done on demand."""

    def __init__(
        self, image: Rgb, printed: Sequence[TextLine] = (), models: Path | None = None
    ) -> None:
        self.image, self.printed = image, tuple(printed)
        self.scale = min((MOST_PIXELS / (len(image) * image.shape[1])) ** 0.5, 1)
        self._ocr = Ocr.from_folder(models)
        self._lines = {line.box: line for line in printed}
        self._found: dict[tuple[Rect, float], list[Rect]] = {}

    @cached_property
    def boxes(self) -> list[Rect]:
        """Every line, unread: a PDF's own if it has any, and otherwise those that can be seen."""
        return [line.box for line in self.printed] or self.seen_boxes

    @cached_property
    def seen_boxes(self) -> list[Rect]:
        """The lines in the pixels. A PDF may have a title as text, and its legend as a picture."""
        return self.boxes_in(Rect(0, 0, self.image.shape[1], len(self.image)), self.scale)

    def boxes_in(self, area: Rect, scale: float = 1.0) -> list[Rect]:
        """Look afresh at a part, enlarged by `scale`."""
        if (area, scale) not in self._found:
            rows, cols = area.slices
            part = self.image[rows, cols]
            self._found[area, scale] = [
                box._replace(x=box.x + cols.start, y=box.y + rows.start)
                for box in (self._ocr.find(part, scale) if part.size else ())
            ]
        return self._found[area, scale]

    def lines_in(self, area: Rect, scale: float = 1.0) -> list[TextLine]:
        return self.read(self.boxes_in(area, scale))

    def read(self, boxes: Iterable[Rect]) -> list[TextLine]:
        """A line for each box, with no words where none could be read."""
        return [self._lines.get(box) or self._read(box) for box in boxes]

    def _read(self, box: Rect) -> TextLine:
        part, best = self.image[box.slices], ("", 0.0)
        for quarters in (-1, 1) if box.height > UPRIGHT * box.width else (0,):
            if part.size and best[1] < SURE:
                read = self._ocr.read(np.ascontiguousarray(np.rot90(part, quarters)))
                best = max(best, read, key=lambda reading: reading[1])
        self._lines[box] = TextLine(best[0], box, best[1])
        return self._lines[box]
