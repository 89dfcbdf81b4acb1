"""Give the network's paint its classes: markers become dots, and the rest covers cells."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Mask
from imgmaze.core.dots import Dots
from imgmaze.core.profile import DamageClass
from imgmaze.vision.colour.lab import to_rgb
from imgmaze.vision.colour.paint import Paints, colour_codes
from imgmaze.vision.symbols.paintwork import PAINTED, Centres, Paintwork
from imgmaze.vision.symbols.samples import SURE_CENTRE

LIKELY, FAINT = 80, 40
"""Of 255. A patch of one class's colour counts if it is on average this likely to be paint; but
not its pixels with less than half of that, which are a road of that colour running through it."""
EXCLUSIVE = 0.75
"""If this share of a colour is at least faintly paint, the basemap lacks it, and less will do."""
FLAWLESS_SCORE = 0.8
"""What the network gives a whole marker in the clear, as it cannot be sure of the very pixel."""
BROAD = 15
"""Pixels. Paint this broad is no road, and the network may not see its edge from its middle."""
MARKER_REACH, HEAP_DEPTH = 0.75, 0.4
"""In widths: all that is one marker's own paint, and how deep in a heap a centre must lie."""
SMALLEST_AREA, SMALLEST_SLIVER = 5, 0.12
"""In pixels, and in squared marker widths."""
MANY_MARKERS, MOST_BARS, CHART_SIDE = 100, 2, (4, 0.03)
"""A chart has so few bars of one colour, longer than so many widths and this share of the sheet."""
MOSTLY_AREAS, LARGE_MARKER = 0.6, 21
"""Where this share of the paint is areas, so is any symbol of so many pixels across."""
MOST_FILLED = 0.01
"""An outline is filled if it encloses less than this share of the sheet: a building, no border."""


@dataclass(frozen=True, eq=False)
class Symbols:
    """In the sheet's pixels, but for the two masks, which are in the paintwork's."""

    dots: Dots
    areas: Dots
    """A point inside each footprint or run of cells, with the side of a square of its size."""
    covered: Bytes
    """The rank of the area at each pixel."""
    heaped: Bytes
    """The rank where markers that cannot be told apart must be centred."""
    has_pins: bool


def segment(
    work: Paintwork,
    visible: Mask,
    centres: Centres,
    colours: Floats,
    classes: Sequence[DamageClass],
    rivals: tuple[str, ...],
) -> Symbols:
    """`colours` are the markers'. Paint that is nearer to one of `rivals` gets no class."""
    paints = Paints([*classes, DamageClass("", rivals)])
    as_pixels = (
        to_rgb(colours).round().clip(0, 255).astype(np.uint8)[None] if len(colours) else None
    )
    ranks = np.zeros(0, np.uint8) if as_pixels is None else paints.ranks(colour_codes(as_pixels))[0]
    classed = (ranks > 0) & (ranks <= len(classes))
    centres, ranks = centres[classed], ranks[classed]
    pixels = _without_blends(paints.ranks(colour_codes(work.image)) * visible)
    area, painted = work.area, (pixels > 0) & (work.paint > PAINTED)
    if painted.any() and np.mean(area[painted] > PAINTED) > MOSTLY_AREAS:
        # A cell that passed for a large marker would block only at its middle.
        is_small = centres.width < LARGE_MARKER
        centres, ranks = centres[is_small], ranks[is_small]
        broad = cv2.morphologyEx((pixels > 0).view(np.uint8), cv2.MORPH_OPEN, _square(LARGE_MARKER))
        area = np.where(broad, np.uint8(255), area)
    covered, heaped = np.zeros((2, *pixels.shape), np.uint8)
    areas = [Dots.empty()]
    width = float(np.median(centres.width)) if len(centres) else 0.0
    for rank in sorted(
        set(paints.tolerance) - {len(classes) + 1}, key=lambda rank: classes[rank - 1].blocks
    ):
        x, y, wide, tall = cv2.boundingRect((pixels == rank).view(np.uint8))
        if not wide:
            continue
        part = np.s_[y : y + tall, x : x + wide]
        paint = _paint(pixels[part] == rank, work.paint[part])
        own = centres[ranks == rank]
        # A doubtful centre may be off, so the paint round it still counts by itself.
        loose = paint & ~_near(own[own.score > SURE_CENTRE], x, y, paint.shape)
        if len(centres) > MANY_MARKERS:
            loose &= ~_bars(loose, max(CHART_SIDE[0] * width, CHART_SIDE[1] * max(pixels.shape)))
        found = _sort_out(
            loose, work.paint[part], area[part], width, covered[part], heaped[part], rank
        )
        areas.append(_scaled(found, x, y, work.scale))
        if len(own) and not np.median(own.drop):
            heaped[part][
                (_depth(paint) > HEAP_DEPTH * float(np.median(own.width)))
                & ~_near(own, x, y, paint.shape, 0.3)
            ] = rank
    has_pins = bool(len(centres) and np.average(centres.drop > 0, weights=centres.score**2) > 0.5)
    if has_pins:  # What shows of a buried pin is its head, so its tip is somewhere below.
        length = round(float(np.median(centres.drop * centres.width))) + 1
        cv2.dilate(heaped, np.ones((length, 1), np.uint8), heaped, anchor=(0, length - 1))
    tips = centres.y + centres.drop * centres.width
    dots = Dots(
        centres.x, tips, ranks, centres.width, np.minimum(centres.score / FLAWLESS_SCORE, 1)
    )
    return Symbols(_scaled(dots, 0, 0, work.scale), Dots.join(areas), covered, heaped, has_pins)


def _square(side: int) -> Bytes:
    return np.ones((side, side), np.uint8)


def _without_blends(ranks: Bytes) -> Bytes:
    """The smoothed edge of a red area is orange, and that of an outlined orange one is brown."""
    flat = cv2.erode(ranks, _square(3)) == cv2.dilate(ranks, _square(3))
    cores = ranks * flat
    own = cv2.dilate(flat.view(np.uint8) & (ranks > 0), _square(3)) > 0
    return ranks * (own | (cv2.dilate(cores, _square(7)) == 0))


def _paint(coloured: Mask, paint: Bytes) -> Mask:
    """Those of a class's pixels that belong to symbols, and not to roofs, roads or lettering."""
    count, patches = cv2.connectedComponents(coloured.view(np.uint8))
    own = patches[coloured]
    sizes = np.bincount(own, None, count)
    means = np.bincount(own, paint[coloured], count) / sizes.clip(1)
    is_exclusive = sizes[means > FAINT].sum() > EXCLUSIVE * sizes.sum()
    least = FAINT / 2 if is_exclusive else LIKELY
    kept = coloured & ((paint > PAINTED) | (means > least)[patches] & (paint > least / 2))
    broad = cv2.morphologyEx(coloured.view(np.uint8), cv2.MORPH_OPEN, _square(BROAD)) > 0
    return kept | broad & (means > FAINT)[patches] if broad.any() else kept


def _near(
    centres: Centres, left: int, top: int, shape: tuple[int, ...], reach: float = MARKER_REACH
) -> Mask:
    near = np.zeros(shape, np.uint8)
    for x, y, width, drop in zip(
        centres.x - left, centres.y - top, centres.width, centres.drop, strict=True
    ):
        tip = y + drop * width
        cv2.line(near, (int(x), int(y)), (int(x), int(tip)), (1,), round(2 * reach * width) + 2)
    return near.view(bool)


def _bars(loose: Mask, least: float) -> Mask:
    """The few large upright rectangles among many markers, which are a chart."""
    _, pieces, stats, _ = cv2.connectedComponentsWithStats(loose.view(np.uint8))
    wide, tall, area = stats[:, 2:].T
    is_bar = (np.maximum(wide, tall) > least) & (area > 0.9 * wide * tall)
    is_bar[0] = False
    return (is_bar & (is_bar.sum() <= MOST_BARS))[np.asarray(pieces, np.int32)]


def _depth(paint: Mask) -> Floats:
    """Each pixel's distance from the paint's edge, the array's border being one."""
    depth = cv2.distanceTransform(np.pad(paint, 1).view(np.uint8), cv2.DIST_L2, 3)
    return np.asarray(depth, np.float32)[1:-1, 1:-1]


def _sort_out(
    loose: Mask,
    paint: Bytes,
    area: Bytes,
    marker_width: float,
    covered: Bytes,
    heaped: Bytes,
    rank: int,
) -> Dots:
    """Paint each piece into `covered` if it is an area, or else `heaped`. Returns the areas."""
    count, labels, stats, _ = cv2.connectedComponentsWithStats(loose.view(np.uint8))
    pieces = np.asarray(labels, np.int32)
    size = stats[:, cv2.CC_STAT_AREA]
    is_area = np.bincount(pieces[loose], area[loose], count) > PAINTED * size
    is_area &= size >= SMALLEST_AREA
    is_sliver = ~is_area & (size >= max(SMALLEST_SLIVER * marker_width**2, SMALLEST_AREA))
    is_area[0] = is_sliver[0] = False
    mask = is_area[pieces].view(np.uint8)
    outlines = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    hollow = [o for o in outlines if _is_hollow(o, mask)]
    covered[cv2.drawContours(mask.copy(), hollow, -1, (1,), cv2.FILLED) > 0] = rank

    depth = _depth(loose)
    rows, cols = np.nonzero(loose)
    order = np.argsort(depth[rows, cols], kind="stable")
    deepest = np.zeros(count, int)
    deepest[pieces[rows, cols][order]] = order
    if len(rows):
        heaped[is_sliver[pieces] & (depth >= 0.8 * depth[rows, cols][deepest][pieces])] = rank
    sureness = np.bincount(pieces[loose], paint[loose], count) / size.clip(1) / 255
    inside, number = deepest[is_area], int(is_area.sum())
    ranks = np.full(number, rank, np.uint8)
    return Dots(
        cols[inside] + 0.5, rows[inside] + 0.5, ranks, size[is_area] ** 0.5, sureness[is_area]
    )


def _is_hollow(outline: cv2.typing.MatLike, mask: Bytes) -> bool:
    """Whether it is a thin line round bare ground, unlike a block of cells round milder ones."""
    x, y, wide, tall = cv2.boundingRect(outline)
    enclosed = cv2.contourArea(outline)
    if not 30 < enclosed < max(MOST_FILLED * mask.size, 2500):
        return False
    return not cv2.erode(mask[y : y + tall, x : x + wide], _square(6), borderValue=0).any()


def _scaled(dots: Dots, left: int, top: int, scale: float) -> Dots:
    x, y = (
        ((at.astype(float) + by) / scale).round(2) for at, by in ((dots.x, left), (dots.y, top))
    )
    size = (dots.size.astype(float) / scale).round(1)
    return Dots(x, y, dots.rank, size, dots.confidence.astype(float))
