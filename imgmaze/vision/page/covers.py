"""Settle what lies on a map and hides it. A false cover hides damage, so each must be borne out."""

from typing import NamedTuple

import numpy as np

from imgmaze.core.arrays import Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import NEUTRAL_CHROMA, are_within, chroma, vivid_in
from imgmaze.vision.page.finding import Page
from imgmaze.vision.page.insets import find_insets
from imgmaze.vision.page.logos import Emblems, are_words
from imgmaze.vision.page.margins import worded_share
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork
from imgmaze.vision.symbols.samples import MOST_SAMPLES, SAME_FILL, colours_at
from imgmaze.vision.symbols.shades import AS_WIDE
from imgmaze.vision.text import TextReader

WORDED = 0.15
"""The least share of a title with no box that is lines of text."""
SMALLEST_INSET, NARROWEST_INSET = 0.01, 0.08
"""As shares of the sheet, and of its shorter side."""
MOST_MARKERS, SURE_MARKER = 25, 0.6
"""More markers than a legend or locator map holds, and the score at which they count."""
ICONS = 1
"""So many markers in a boxed title are its icon or its button."""
HELD = 0.6
"""The share of each of its lines that a legend's cover holds."""
LOCATOR_PAINT, LOCATOR_MARKERS = 0.06, 3
"""The most that an inset holds, as a share and a count. Its sea may pass for paint."""


class Shapes(NamedTuple):
    """What may be covers, by the pixels alone. No word need be read for it."""

    insets: list[Rect]
    emblems: Emblems


def find_shapes(page: Page, image: Rgb, work: Paintwork) -> Shapes:
    insets = [inset for frame in page.frames for inset in find_insets(image, frame)]
    return Shapes(insets, Emblems.of(page, work))


def find_covers(
    page: Page, text: TextReader, work: Paintwork, shapes: Shapes | None = None
) -> tuple[Rect, ...]:
    lines = [box for box in text.boxes if box.width > 1.5 * box.height]
    markers = work.centres[work.centres.score > SURE_MARKER]
    insets, emblems = shapes or find_shapes(page, text.image, work)

    def markers_in(rect: Rect) -> int:
        return int(work.inside(rect).contains(markers.x, markers.y).sum())

    def holds_symbols(rect: Rect) -> bool:
        return max(markers_in(rect), work.count_symbols(rect)) > LOCATOR_MARKERS

    def holds_survey(rect: Rect) -> bool:
        """A locator marks one place. More markers of the survey's size and colour are its own."""
        is_inside = work.inside(rect).contains(markers.x, markers.y)
        own, others = markers[is_inside], markers[np.flatnonzero(~is_inside)[:MOST_SAMPLES]]
        if len(own) <= 1:
            return False
        ours, theirs = (colours_at(work, m.x, m.y, m.width) for m in (own, others))
        are_twins = are_within(ours, theirs, SAME_FILL) & (chroma(ours) > NEUTRAL_CHROMA)[:, None]
        are_twins &= np.abs(own.width[:, None] / others.width - 1) < AS_WIDE
        return bool((are_twins.sum(axis=1) > LOCATOR_MARKERS).sum() > 1)

    def is_cover(rect: Rect, is_boxed: bool) -> bool:
        inside, count = work.inside(rect), markers_in(rect)
        if not inside.area or work.paint[inside.slices].mean() > PAINTED:
            return False
        if count > MOST_MARKERS:
            return False
        is_large = inside.area > SMALLEST_INSET * work.paint.size
        has_symbols = holds_symbols(rect)
        is_broad = min(inside[2:]) > NARROWEST_INSET * min(work.paint.shape)
        if is_boxed and is_large and is_broad and not (has_symbols or holds_survey(rect)):
            return True  # With symbols, it may be a block of streets, or an outline on the map.
        held = [line for line in lines if rect.overlap(line).area > HELD * line.area]
        is_stacked = any(one.bottom < other.centre[1] for one in held for other in held)
        is_list = is_stacked and (is_boxed or count <= len(held))
        is_vivid = vivid_in(work.image[inside.slices]).any()
        is_blank = count <= ICONS and not has_symbols if is_boxed else not (count or is_vivid)
        if not (is_list or (is_large and is_blank) or emblems.are_in(rect)):
            return False  # Symbols beside a street's name look like a legend, or a logo.
        # The text finder outlines a heap of markers too.
        own = (line for line in lines if line.meets(rect))
        is_worded = worded_share(rect, lines) > (0 if is_boxed else WORDED)
        return is_worded and (not has_symbols or are_words(own, text))

    def is_locator(rect: Rect) -> bool:
        is_bare = (work.paint[work.inside(rect).slices] > PAINTED).mean() < LOCATOR_PAINT
        return bool(is_bare) and not (holds_symbols(rect) or holds_survey(rect))

    boxed = [rect for rect in page.covers if is_cover(rect, True)]
    boxed += [r for r in insets if not any(map(r.meets, boxed)) and is_locator(r)]
    bare = [rect for rect in page.bare_covers if is_cover(rect, False)]
    logos = [own for own in emblems.logos(text) if not any(r.holds(own) for r in boxed)]
    return (*boxed, *bare, *logos)
