"""Give the network's paint its classes: markers become dots, and the rest covers cells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Mask
from imgmaze.core.cells import blocking_ranks
from imgmaze.core.colours import parse_colour
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Rect
from imgmaze.core.profile import DamageClass, Marker
from imgmaze.core.threads import in_parallel
from imgmaze.vision.colour.lab import are_within, from_hex, to_rgb
from imgmaze.vision.colour.paint import Paints, blocking_in, colour_codes
from imgmaze.vision.pieces import Pieces, closed, opened, square
from imgmaze.vision.symbols.fields import BOLD, BROAD, fields_of, with_middles
from imgmaze.vision.symbols.lattices import are_cells
from imgmaze.vision.symbols.outlines import outlined
from imgmaze.vision.symbols.paintwork import PAINTED, SURE_CENTRE, Centres, Paintwork
from imgmaze.vision.symbols.reclaiming import Reclaimer
from imgmaze.vision.symbols.shades import PINK

LIKELY, FAINT = 80, 40
"""Of 255. A patch of one class's colour counts if it is on average this likely to be paint; but
not its pixels with less than half of that, which are a road of that colour running through it."""
EXCLUSIVE, LARGEST_VOTE = 0.75, 200
"""If this share of a colour is at least faintly paint, the basemap lacks it, and less will do. No
patch counts for more than so many pixels, or one district would outvote all the roads."""
FLAWLESS_SCORE = 0.8
"""What the network gives a whole marker in the clear, as it cannot be sure of the very pixel."""
WHOLE_MARKER = 0.65
"""A score that a footprint seldom gets."""
MARKER_REACH, HEAP_DEPTH = 0.75, 0.4
"""In widths: all that is one marker's own paint, and how deep in a heap a centre must lie."""
RIM = 0.08
"""In widths: half of the dark outline that parts the markers of a heap."""
SMALLEST_AREA, SMALLEST_SLIVER = 5, 0.12
"""In pixels, and in squared marker widths."""
MOSTLY_MARKERS, DASH_SIDE = 0.85, (0.5, 4)
"""Where markers have this share of a class's paint, a piece under so many widths and so many pixels
across is a path's dash."""
WIDEST_DASH, OWN_COLOUR = 7, 6.0
"""Pixels, where footpaths cross; and CIELAB units."""
MANY_MARKERS, MOST_BARS, CHART_SIDE = 100, 2, (4, 0.03)
"""A chart has so few bars of one colour, longer than so many widths and this share of the sheet."""
MOSTLY_AREAS, SOME_AREAS, LARGE_MARKER = 0.6, 0.3, 21
"""Shares of the paint that make a map one of areas: the second, if its legend has oblong swatches.
On such a map, so is all of a class with the second share, and any symbol so many pixels across."""
FEW_BOXES = 8
"""So many large and doubtful markers may be real ones."""
IN_RASTER = 12
"""Of so many markers, even in a heap, one is whole. Those seen in a raster are only its lumps."""
UNDULLED = 0.8
"""A speck has this share of the `channel_spread` of the area round it, and a blend has less."""
FILLED = 200
"""Of 255: how surely the inside of an outline is paint."""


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


@dataclass(frozen=True, eq=False)
class _Layer:
    """What one class's paint is besides its markers, within the part of the map that holds it."""

    part: tuple[slice, slice]
    areas: Dots
    covered: Mask
    heaped: Mask


def segment(
    work: Paintwork,
    visible: Mask,
    centres: Centres,
    colours: Floats,
    classes: Sequence[DamageClass],
    rivals: tuple[str, ...],
    *,
    markers_only: bool = False,
    lists_areas: bool = False,
    has_dashes: bool = False,
) -> Symbols:
    """`colours` are the markers'. Paint that is nearer to one of `rivals` gets no class.

    If the basemap `has_dashes`, a speck needs the very colour of a class that is not pale.
    """
    kinds = [*classes, DamageClass("", rivals)]
    paints, reclaimer = Paints(kinds), Reclaimer(work, kinds)
    as_pixels = (
        to_rgb(colours).round().clip(0, 255).astype(np.uint8)[None] if len(colours) else None
    )
    ranks = np.zeros(0, np.uint8) if as_pixels is None else paints.ranks(colour_codes(as_pixels))[0]
    ranks = reclaimer.markers(centres, colours, ranks)
    classed = (ranks > 0) & (ranks <= len(classes))
    widest_dash = has_dashes * WIDEST_DASH * max(work.scale, 1)
    if has_dashes:
        known = from_hex(colour for kind in classes for colour in kind.colours)
        is_own = are_within(colours, known[known[:, 0] < PINK], OWN_COLOUR).any(axis=1)
        classed &= (centres.width > widest_dash) | is_own
    centres, ranks = centres[classed], ranks[classed]
    covered, heaped = np.zeros((2, *visible.shape), np.uint8)
    areas = [Dots.empty()]
    if not markers_only:
        coloured = paints.ranks_in(work.image) * visible
        pixels = _without_blends(coloured, work, classes)
        area, paint = work.area, work.paint
        is_painted = (pixels > 0) & (paint > PAINTED)
        is_layer = _layers_of_areas(work, pixels, is_painted, centres, ranks, lists_areas)
        if is_layer is not None:
            pixels = reclaimer.areas(pixels, visible)
            # A parcel or cell that passed for a marker would block only at its middle.
            is_marker = ~is_layer[ranks] & (centres.width < LARGE_MARKER)
            centres, ranks = centres[is_marker], ranks[is_marker]
            broad = opened(pixels > 0, LARGE_MARKER)
            fields = fields_of(work, (coloured > 0) & (coloured <= len(classes)))
            area = np.maximum(area, (broad | fields | is_layer[pixels]) * np.uint8(255))
            unseen = (broad | fields) & blocking_in(pixels, classes)
            paint = with_middles(work, unseen & ~is_painted, is_painted, fields, broad)
        order = sorted(
            set(paints.tolerance) - {len(classes) + 1}, key=lambda r: classes[r - 1].blocks
        )

        def layer_of(rank: int) -> _Layer:
            own, seen = pixels == rank, (paint, area)
            if is_layer is not None and is_layer[rank]:
                line = coloured == rank  # With its blends, which a thin line largely is.
            else:
                line = own & is_painted & (area > PAINTED)
            if (filled := outlined(line, pixels, rank, paint)).any():
                own, sure = own | filled, filled * np.uint8(FILLED)
                seen = np.maximum(paint, sure), np.maximum(area, sure)
            return _layer(own, *seen, centres, ranks == rank, widest_dash)

        layers = in_parallel(layer_of, order)
        for rank, layer in zip(order, layers, strict=True):
            covered[layer.part][layer.covered], heaped[layer.part][layer.heaped] = rank, rank
            own = replace(layer.areas, rank=np.full(len(layer.areas), rank, np.uint8))
            areas.append(_scaled(own, layer.part[1].start, layer.part[0].start, work.scale))
        is_read = blocking_in(np.maximum(covered, heaped), classes)
        is_read |= _near(centres[blocking_ranks(tuple(classes))[ranks]], 0, 0, visible.shape)
        specks = reclaimer.specks(blocking_in(coloured, classes), is_read)
        np.maximum(heaped, specks, out=heaped)
    has_pins = bool(len(centres) and np.average(centres.drop > 0, weights=centres.score**2) > 0.5)
    if has_pins:  # What shows of a buried pin is its head, so its tip is somewhere below.
        length = round(float(np.median(centres.drop * centres.width))) + 1
        cv2.dilate(heaped, np.ones((length, 1), np.uint8), heaped, anchor=(0, length - 1))
    tips = centres.y + centres.drop * centres.width
    dots = Dots(
        centres.x, tips, ranks, centres.width, np.minimum(centres.score / FLAWLESS_SCORE, 1)
    )
    return Symbols(_scaled(dots, 0, 0, work.scale), Dots.join(areas), covered, heaped, has_pins)


def _layers_of_areas(
    work: Paintwork, pixels: Bytes, painted: Mask, centres: Centres, ranks: Bytes, are_listed: bool
) -> Mask | None:
    """By rank, the classes that are areas throughout; or None, on a map that is mostly markers."""
    is_whole = centres.score > WHOLE_MARKER  # Not those half buried in a street's chain.
    whole = centres[is_whole]
    usual = Marker(float(np.median(whole.width)), "any") if len(whole) > FEW_BOXES else None
    if usual and are_cells(whole.x, whole.y, usual):
        return np.ones(256, bool)
    spots = np.flatnonzero(painted)
    is_area = work.area.take(spots) > PAINTED
    if len(centres) > FEW_BOXES:
        # Upright outlines pass for hollow markers, and a raster for a heap, but only just.
        is_large = np.median(centres.width) > LARGE_MARKER
        is_area |= len(whole) < (
            SOME_AREAS * len(centres) if is_large else len(centres) // IN_RASTER
        )
    if not len(spots) or is_area.mean() <= (SOME_AREAS if are_listed else MOSTLY_AREAS):
        return None
    counts, of_areas = (np.bincount(pixels.take(spots), w, 256) for w in (None, is_area))
    # A chart has much paint too, but leaves the markers flawless.
    flawless = np.bincount(ranks, is_whole, 256)
    lacks_markers = are_listed | (flawless <= SOME_AREAS * np.bincount(ranks, None, 256))
    return (of_areas > SOME_AREAS * counts) & lacks_markers


def _layer(
    coloured: Mask,
    paint: Bytes,
    area: Bytes,
    centres: Centres,
    are_own: Mask,
    widest_dash: float = 0,
) -> _Layer:
    side = max(coloured.shape)
    x, y, wide, tall = cv2.boundingRect(coloured.view(np.uint8))
    part = np.s_[y : y + max(tall, 1), x : x + max(wide, 1)]
    coloured, paint, area = coloured[part].copy(), paint[part].copy(), area[part].copy()
    painted, own = _paint(coloured, paint), centres[are_own]
    width = float(np.median(centres.width)) if len(centres) else 0.0
    # A doubtful centre may be off, so the paint round it still counts by itself.
    is_marker = _near(own[own.score > SURE_CENTRE], x, y, painted.shape)
    loose = painted & ~is_marker
    wipe_bars(loose, centres.width, side)
    painted &= loose | is_marker
    is_of_markers = is_marker[painted].sum() > MOSTLY_MARKERS * painted.sum()
    smallest = max(SMALLEST_AREA, is_of_markers * min(DASH_SIDE[0] * width, DASH_SIDE[1]) ** 2)
    smallest = max(smallest, widest_dash**2)
    areas, covered, heaped = _sort_out(loose, paint, area, width, smallest)
    if len(own) and not np.median(own.drop):
        usual = float(np.median(own.width))
        deep = _depth(closed(painted, 2 * round(RIM * usual) + 1)) > HEAP_DEPTH * usual
        heaped |= deep & ~_near(own, x, y, painted.shape, 0.3)
    return _Layer(part, areas, covered, heaped)


def _without_blends(ranks: Bytes, work: Paintwork, classes: Sequence[DamageClass]) -> Bytes:
    """The smoothed edge of a red area is orange, and that of an outlined orange one is brown."""
    flat = cv2.erode(ranks, square(3)) == cv2.dilate(ranks, square(3))
    cores = ranks * (flat & (work.paint > FAINT))  # Not white ground, where a class is white too.
    own = cv2.dilate(flat.view(np.uint8) & (ranks > 0), square(3)) > 0
    beside = np.asarray(cv2.dilate(cores, square(7)), np.uint8)
    own |= beside == 0
    # Black and white dull what they blend with, so a worse colour that is as bold is a speck.
    worse = ~own & (ranks > beside) & (ranks <= len(classes))
    spreads = np.array([0, *(np.ptp(parse_colour((*k.colours, "#000000")[0])) for k in classes)])
    least = np.maximum(UNDULLED * spreads[beside[worse]], 2 * BOLD)
    own[worse] = np.ptp(work.image[worse], axis=1) > least
    return ranks * own


def _paint(coloured: Mask, paint: Bytes) -> Mask:
    """Those of a class's pixels that belong to symbols, and not to roofs, roads or lettering."""
    patches = Pieces(coloured)
    means, votes = patches.means(paint), np.minimum(patches.sizes, LARGEST_VOTE)
    # The basemap may lack a colour in its fills, and have it in its roads' casings.
    is_solid = patches.means(opened(coloured, 3)) > 0
    seen, every = (np.bincount(is_solid, own, 2) for own in (votes * (means > FAINT), votes))
    least = np.where(seen > EXCLUSIVE * every, FAINT / 2, LIKELY)[is_solid.view(np.uint8)]
    means, least, own = means[patches.labels], least[patches.labels], paint.take(patches.pixels)
    broad = opened(coloured, BROAD).take(patches.pixels) & (means > FAINT)
    return patches.mask((own > PAINTED) | (means > least) & (own > least / 2) | broad)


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


def wipe_bars(loose: Mask, widths: Floats, side: int) -> None:
    """A few large upright rectangles are a chart, on a sheet of this side with many markers."""
    if len(widths) <= MANY_MARKERS:
        return
    least = max(CHART_SIDE[0] * float(np.median(widths)), CHART_SIDE[1] * side)
    outlines = cv2.findContours(loose.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    boxes = (Rect(*cv2.boundingRect(outline)) for outline in outlines)
    bars = [box for box in boxes if max(box[2:]) > least and loose[box.slices].mean() > 0.9]
    for bar in bars if len(bars) <= MOST_BARS else ():
        loose[bar.slices] = False


def _depth(paint: Mask) -> Floats:
    """Each pixel's distance from the paint's edge, the array's border being one."""
    depth = cv2.distanceTransform(np.pad(paint, 1).view(np.uint8), cv2.DIST_L2, 3)
    return np.asarray(depth, np.float32)[1:-1, 1:-1]


def _sort_out(
    loose: Mask, paint: Bytes, area: Bytes, width: float, smallest: float
) -> tuple[Dots, Mask, Mask]:
    """The pieces that are areas, what they cover, and the middles of buried markers' slivers."""
    pieces = Pieces(loose)
    labels, size = pieces.labels, pieces.sizes
    is_like_area = pieces.means(area) > PAINTED
    is_area = is_like_area & (size >= smallest)
    is_sliver = ~is_like_area & (size >= max(SMALLEST_SLIVER * width**2, SMALLEST_AREA))
    covered = pieces.mask(is_area[labels])

    depth = _depth(loose)[np.divmod(pieces.pixels, loose.shape[1])]
    deepest = pieces.peaks(depth)
    heaped = pieces.mask(is_sliver[labels] & (depth >= 0.8 * depth[deepest[labels]]))
    rows, cols = np.divmod(pieces.pixels[deepest[is_area]], loose.shape[1])
    ranks, sureness = np.zeros(len(rows), np.uint8), pieces.means(paint)[is_area] / 255
    areas = Dots(cols + 0.5, rows + 0.5, ranks, size[is_area] ** 0.5, sureness)
    return areas, covered, heaped


def _scaled(dots: Dots, left: int, top: int, scale: float) -> Dots:
    x, y = (
        ((at.astype(float) + by) / scale).round(2) for at, by in ((dots.x, left), (dots.y, top))
    )
    size = (dots.size.astype(float) / scale).round(1)
    return Dots(x, y, dots.rank, size, dots.confidence.astype(float))
