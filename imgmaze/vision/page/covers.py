"""Settle what lies on a map and hides it. A false cover hides damage, so each must be borne out."""

from collections.abc import Iterable, Iterator

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Mask, Rgb
from imgmaze.core.grid import Rect
from imgmaze.core.lettering import count_letters
from imgmaze.vision.colour.lab import channel_spread
from imgmaze.vision.page.finding import Page
from imgmaze.vision.page.insets import find_insets
from imgmaze.vision.page.margins import worded_share
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork
from imgmaze.vision.text import TextReader

WORDED = 0.15
"""The least share of a title with no box that is lines of text."""
SMALLEST_INSET = 0.01
"""As a share of the sheet."""
MOST_MARKERS, SURE_MARKER = 25, 0.6
"""More markers than a legend or locator map holds, and the score at which they count."""
LOCATOR_PAINT, LOCATOR_MARKERS = 0.02, 3
"""The most that an inset holds, as a share and a count, if only its outline tells of it."""
LOGO_SIDE, LOGO_RIM = (0.018, 0.06), 0.1
"""Shares of the sheet's longer side: a logo's height, and how near the top or bottom it stands."""
LOGO_LEAD, LOGO_REACH = 1.6, 5
"""A logo is so many times as high as nine in ten symbols, and so many heights from its name."""
LOGO_GAP, MOST_MEASURED = 11, 500
"""Pixels across the parts of a logo that the network misses; and symbols enough to tell a size."""
SYMMETRIC, SURE_NAME = 0.8, 0.9
"""A heap or a block of houses has less symmetry than a logo, and is read as words less surely."""
ROW_MATE = 0.7
"""An emblem level with a logo is another, if it has this share of its height."""
VIVID = 100
"""Levels between the highest and lowest channel of a logo's ink, or a symbol's."""
WHITE, LOGO_WHITE = 225, 0.05
"""A level of all channels, and the least share of a logo that has it. A symbol is of one piece."""


def find_covers(page: Page, text: TextReader, work: Paintwork) -> tuple[Rect, ...]:
    lines = [box for box in text.boxes if box.width > 1.5 * box.height]
    markers = work.centres[work.centres.score > SURE_MARKER]

    def is_cover(rect: Rect, is_boxed: bool) -> bool:
        inside = work.inside(rect)
        if not inside.area or work.paint[inside.slices].mean() > PAINTED:
            return False
        count = inside.contains(markers.x, markers.y).sum()
        if count > MOST_MARKERS:
            return False
        if is_boxed and inside.area > SMALLEST_INSET * work.paint.size:
            return True
        # The text finder outlines a heap of markers too.
        own = (line for line in lines if line.meets(rect))
        is_worded = worded_share(rect, lines) > (0 if is_boxed else WORDED)
        return is_worded and (count <= LOCATOR_MARKERS or _are_words(own, text))

    def is_locator(rect: Rect) -> bool:
        inside = work.inside(rect)
        is_bare = (work.paint[inside.slices] > PAINTED).mean() < LOCATOR_PAINT
        return bool(is_bare and inside.contains(markers.x, markers.y).sum() <= LOCATOR_MARKERS)

    boxed = [rect for rect in page.covers if is_cover(rect, True)]
    insets = [inset for frame in page.frames for inset in find_insets(text.image, frame)]
    boxed += [r for r in insets if not any(map(r.meets, boxed)) and is_locator(r)]
    bare = [rect for rect in page.bare_covers if is_cover(rect, False)]
    logos = [logo for logo in _logos(page, text, work) if not any(map(logo.meets, boxed))]
    return (*boxed, *bare, *logos)


def _logos(page: Page, text: TextReader, work: Paintwork) -> Iterator[Rect]:
    """Emblems along a map's top or bottom, far larger than its symbols, in a row with words."""
    side = max(work.inside(page.figure)[2:] if page.figure else work.paint.shape)
    near_paint = cv2.dilate(work.paint, np.ones((LOGO_GAP,) * 2, np.uint8)) > PAINTED / 2
    bold = (near_paint & vivid_in(work.image)).view(np.uint8)
    stats = cv2.connectedComponentsWithStats(bold)[2][1:]
    stats = stats[stats[:, cv2.CC_STAT_AREA] > 8]
    if not len(stats):
        return
    frames = [work.inside(frame) for frame in page.frames]

    def is_at_rim(box: Rect) -> bool:
        rims = (min(box.centre[1] - f.y, f.bottom - box.centre[1]) for f in frames if f.meets(box))
        return min(rims, default=side) <= LOGO_RIM * side

    # Where few symbols are vivid, the logos themselves would set the usual height.
    some = stats[:: len(stats) // MOST_MEASURED + 1, :4].tolist()
    heights = [box[3] for box in some if not is_at_rim(Rect(*box))] or stats[:, 3]
    least = max(LOGO_SIDE[0] * side, LOGO_LEAD * np.quantile(heights, 0.9))
    emblems = [Rect(*box) for box in stats[stats[:, 3] > ROW_MATE * least, :4].tolist()]
    emblems = [e for e in emblems if e.width < 2 * e.height < 2 * LOGO_SIDE[1] * side]
    emblems = [e for e in emblems if _is_symmetric(bold[e.slices])]

    def is_logo(emblem: Rect) -> bool:
        if emblem.height <= least or not is_at_rim(emblem):
            return False
        white = (work.image[emblem.slices].min(axis=2) > WHITE).mean()
        return bool(white > LOGO_WHITE) and _has_name(emblem.scaled(1 / work.scale), text)

    named = list(filter(is_logo, emblems))
    for emblem in emblems:
        if any(_is_row_mate(emblem, logo) for logo in named):
            yield emblem.grown(emblem.height / 2).scaled(1 / work.scale)


def _is_symmetric(shape: Bytes) -> bool:
    return bool(
        max((shape & mirror).sum() for mirror in (shape[::-1], shape[:, ::-1]))
        > SYMMETRIC * shape.sum()
    )


def _is_row_mate(emblem: Rect, logo: Rect) -> bool:
    is_level = abs(emblem.centre[1] - logo.centre[1]) < logo.height / 5
    return is_level and emblem.height > ROW_MATE * logo.height


def _has_name(emblem: Rect, text: TextReader) -> bool:
    reach = LOGO_REACH * emblem.height
    row = Rect.between(emblem.x - reach, emblem.y, emblem.right + reach, emblem.bottom)
    boxes = text.boxes_in(row.grown(emblem.height / 2), text.scale)
    named = (b for b in boxes if b.width > 2 * b.height > 0.6 * emblem.height and b.meets(row))
    return _are_words(named, text)


def _are_words(boxes: Iterable[Rect], text: TextReader) -> bool:
    lines = text.read(boxes)
    return any(line.confidence > SURE_NAME and count_letters(line.words) > 3 for line in lines)


def vivid_in(image: Rgb) -> Mask:
    return channel_spread(image) > VIVID
