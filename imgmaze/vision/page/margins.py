"""Settle which margins are truly off the map, and where a sheet's lettering is likely to be."""

from collections.abc import Callable, Sequence

import numpy as np

from imgmaze.core.arrays import Floats, Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.page.finding import Page
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork
from imgmaze.vision.text import TextReader

RIM = 0.025
"""As a share of the sheet: room for labels just inside a frame, and for a cover's error."""
WHITE, SAME_GROUND, FLAT_GROUND = 245, 4, 0.3
"""Levels. Tinted ground that runs on past a side with no edge is the map's, if it has this share of
the map. A dark photograph has less of any one colour."""
FEW_MARKERS, AS_DENSE, JUST_PAST = 5, 0.3, 0.1
"""So is a margin with more markers than this, at this share of the map's density: in all, or within
this share of the map's breadth."""
WORDED, TABLE_PAINT = 0.12, 0.005
"""Shares of a panel. A street map's names take up less than the first."""
LOCATOR = 0.6
"""Of the largest panel's area. Pictures from before and after are more alike in size."""
COLOURED = 40
"""Levels between a colour's highest and lowest channel."""
MOSTLY_COLOURED = 0.7
"""The share of a margin. A stout colour bar takes up half."""
FLANK, WIDEST_GAP = 0.7, 3
"""A colour bar runs along this share of a map's side, at most so many of its own widths away."""
SEAM, CROSSING = 3, 0.03
"""A side that cuts through districts has one colour so many pixels to each hand, for this share."""
OVERHANG = 8
"""Pixels. That colour runs on for so many, and a panel that is not quite flush for fewer."""


def widened(page: Page, text: TextReader, markers: Callable[[], tuple[Floats, Floats]]) -> Rect:
    """A lone frame, with each margin that is more likely map, as closing that loses damage.

    `markers` gives the x and y of those outside any key. It is slow, and seldom needed.
    """
    frame, image = page.frames[0], text.image
    whole = page.figure or Rect(0, 0, image.shape[1], len(image))

    def is_map(margin: Rect, is_ruled: bool) -> bool:
        own, inner = (image[rect.slices][::5, ::5] for rect in (margin, frame))
        paper = np.median(own, axis=(0, 1))
        is_broad = min(margin[2:]) > 2 * RIM * max(whole[2:])
        if is_broad and np.mean(np.ptp(own, axis=2) > COLOURED) > MOSTLY_COLOURED:
            # A sea or a field, unless it has a title on it, or paper parts it from the map.
            beside = image[frame.grown(3 * SEAM).overlap(margin).slices]
            is_titled = any(margin.meets(b) for b in text.boxes if b.width > 2 * b.height)
            return not (is_titled or np.mean(beside.min(axis=2) > WHITE) > MOSTLY_COLOURED)
        if is_ruled:
            return False
        is_alike = np.abs(inner - paper).max(axis=2) < SAME_GROUND
        if paper.min() < WHITE and is_alike.mean() > FLAT_GROUND:
            return True
        if _crossing_share(image, frame, margin) > CROSSING:
            return True
        x, y = markers()
        density = AS_DENSE * frame.contains(x, y).sum() / frame.area
        # The survey may end just past the side, in a margin that is mostly blank.
        parts = margin, frame.grown(JUST_PAST * min(frame[2:])).overlap(margin)
        return any(p.contains(x, y).sum() > max(FEW_MARKERS, density * p.area) for p in parts)

    sides, borders = ([r.x, r.y, r.right, r.bottom] for r in (frame, whole))
    for at, margin in enumerate(margins_round(frame, whole)):
        if margin.area and is_map(margin, page.ruled[at]):
            sides[at] = borders[at]
    return Rect.between(*sides)


def _crossing_share(image: Rgb, frame: Rect, margin: Rect) -> float:
    """The share of the side between them across which some colour runs on."""
    seam = image[frame.grown(OVERHANG).overlap(margin.grown(SEAM)).slices]
    seam = seam if len(seam) > seam.shape[1] else seam.swapaxes(0, 1)
    is_even = np.ptp(seam, axis=1).max(axis=1) < 2 * SAME_GROUND
    return float(np.mean(is_even & (np.ptp(seam[:, 0], axis=1) > COLOURED)))


def without_bar(frame: Rect, bar: Rect, image: Rgb) -> Rect:
    """A colour bar as long as the map passes for its side. The map ends before the gap to it."""
    sides, (x, y, width, height) = [frame.x, frame.y, frame.right, frame.bottom], bar
    axis, own = int(width > height), (x, y, x + width, y + height)
    thick, long = sorted((width, height))
    if long < FLANK * frame[3 - axis] or (1 + WIDEST_GAP) * (thick + SEAM) > frame[2 + axis]:
        return frame
    for at, inward in ((axis, 1), (axis + 2, -1)):
        if abs(sides[at] - own[at]) < thick / 2:
            rows = image[:, bar.slices[1]] if axis else image[bar.slices[0]].swapaxes(0, 1)
            start = own[(at + 2) % 4] + inward * SEAM
            gap = rows[start::inward][: WIDEST_GAP * thick]
            is_paper = (np.abs(gap - np.median(gap[0], axis=0)).max(axis=2) <= SAME_GROUND).mean(1)
            sides[at] = start + inward * int((is_paper < FLANK).argmax())
    return Rect.between(*sides)


def worded_share(area: Rect, lines: Sequence[Rect]) -> float:
    """How much of an area is lines of text."""
    return sum(area.overlap(line).area for line in lines if area.meets(line)) / area.area


def without_tables(frames: tuple[Rect, ...], text: TextReader, work: Paintwork) -> tuple[Rect, ...]:
    """Of several panels, one with no symbols is a table if full of lines, and paper if blank."""

    def is_table(frame: Rect) -> bool:
        inside = text.image[frame.grown(-3 * SEAM).slices][::2, ::2]
        if inside.size and np.ptp(inside) <= SAME_GROUND:
            return True
        if worded_share(frame, text.boxes) < WORDED:
            return False
        part = work.inside(frame).slices
        paint = work.image[part][work.paint[part] > PAINTED]
        return bool((np.ptp(paint, axis=1) > COLOURED).sum() < TABLE_PAINT * work.paint[part].size)

    return tuple(frame for frame in frames if not is_table(frame)) or frames


def without_locators(frames: tuple[Rect, ...], work: Paintwork) -> tuple[Rect, ...]:
    """A panel much smaller than the survey's, and with no symbols, only shows where that is."""
    largest = max(frames, key=lambda frame: frame.area)
    small = [frame for frame in frames if frame.area < LOCATOR * largest.area]
    if not small or work.count_symbols(largest) <= 2 * FEW_MARKERS:
        return frames
    return tuple(f for f in frames if f not in small or work.count_symbols(f) > FEW_MARKERS)


def lettered_parts(page: Page, whole: Rect) -> list[Rect]:
    """Where legends and labels are: the margins, the rim of the map, and its covers."""
    sheet = page.figure or whole
    if len(page.frames) > 1:
        return [sheet]
    rim = RIM * max(sheet[2:])
    inner, frame = page.frames[0].grown(-rim), page.frames[0]
    pairs = zip(margins_round(inner, sheet), margins_round(frame, sheet), strict=True)
    margins = [wider for wider, margin in pairs if margin.area]
    covers = [c for c in (*page.covers, *page.bare_covers) if c.meets(inner)]
    return [*margins, *(cover.grown(rim).overlap(whole) for cover in covers)]


def margins_round(frame: Rect, whole: Rect) -> list[Rect]:
    return [
        Rect.between(whole.x, whole.y, frame.x, whole.bottom),
        Rect.between(whole.x, whole.y, whole.right, frame.y),
        Rect.between(frame.right, whole.y, whole.right, whole.bottom),
        Rect.between(whole.x, frame.bottom, whole.right, whole.bottom),
    ]
