"""Choose between the two ways of finding symbols.

The network finds any shape. Where all markers are dots of one size, fitting a stencil is more
exact, above all in piles, and the network only adds what the stencil has missed.
"""

from dataclasses import replace

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Mask
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import NEUTRAL_CHROMA, chroma, distance, from_hex, tint_distance
from imgmaze.vision.colour.paint import Paints
from imgmaze.vision.neighbours import pairs_between, pairs_within
from imgmaze.vision.symbols.dots.evidence import Evidence
from imgmaze.vision.symbols.dots.fitting import Fit
from imgmaze.vision.symbols.dots.icon_family import Shapes
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.samples import colours_at
from imgmaze.vision.symbols.segmenting import Symbols

MANY_AREAS, AREA_SHARE = 8, 0.4
"""A layer of footprints or cells has so many pieces, with this share of all paint. Fewer beside
many dots are charts, colour bars and heaps."""
PALE = 40
"""Chroma."""
STRAY_AREAS = 0.02
"""Fewer areas than this for each fitted dot are the basemap's own."""
SIZE_RANGE = 1.7
"""One family's widths differ by less than this factor, from the first tenth to the last."""
SURE, LIKELY = 0.65, 0.5
"""The confidence of a marker that the network is sure of, and of one that is worth comparing."""
AGREEMENT, FEW = 0.8, 4
"""The share of either way's markers that the other must bear out, but for so many by chance."""
FEWEST_OF_ENTRY, SAME_TINT = 2, 3.5
"""So many markers within this `tint_distance` of an entry are no chance."""
AREAS_EXPLAINED = 0.93
"""What the network took for areas was square markers, if fitted ones cover this share."""
NEAR = 0.75
"""In widths. A marker this near to a dot of its class has been counted."""
PURE, SCATTERS, SMALLER = 5.0, 2.0, 0.7
"""A marker within so many CIELAB units of a class's own colour is the survey's. One with this share
of the fitted dots' width may be further off, by so many times as much as those are."""
MOST_COMPARED = 500
PATCH_SIDE, FLAWLESS_DOTS = 700, 12
"""A patch of so many pixels is searched for dots, and must show so many that are flawless."""
SAME_SIZE = 0.08
"""As a share of the usual width."""
ABUTTING = (0.9, 1.3)
"""In widths. Where most squares have a neighbour just this far off, they are a grid's cells."""


def patch_to_search(symbols: Symbols, area: Rect) -> Rect | None:
    """Where to look for square markers, which the network cannot tell from small areas."""
    if not _has_areas(symbols):
        return None
    x, y = (np.median(along) - PATCH_SIDE / 2 for along in (symbols.areas.x, symbols.areas.y))
    return Rect(round(x), round(y), PATCH_SIDE, PATCH_SIDE).overlap(area)


def shows_dots(evidence: Evidence, only_squares: bool) -> bool:
    width = evidence.marker.diameter
    if (
        width is None
        or (only_squares and evidence.marker.shape != "square")
        or evidence.support < FLAWLESS_DOTS
    ):
        return False
    x, y = evidence.x[evidence.members], evidence.y[evidence.members]
    first, second = pairs_within(x, y, ABUTTING[1] * width, ABUTTING[1] * width)
    gaps = np.hypot(x[first] - x[second], y[first] - y[second]) / width
    beside = gaps[(gaps > ABUTTING[0]) & (gaps < ABUTTING[1])]
    alike = np.abs(beside - np.median(beside)) < 0.05 if len(beside) else beside
    return bool(alike.sum() < 0.5 * len(x))


def shows_hollow_icons(shapes: Shapes) -> bool:
    """The network takes these for outlined footprints, which are never all of one size."""
    if len(shapes) < FLAWLESS_DOTS:
        return False
    is_usual = np.abs(shapes.width / np.median(shapes.width) - 1) < SAME_SIZE
    return bool((shapes.hollow & is_usual).mean() > AGREEMENT)


def without_charts(symbols: Symbols, fit: Fit) -> Symbols:
    """The network takes a ring chart for a chain of dots. The fit knows it by its smooth edge."""
    dots = symbols.dots
    if len(fit.charts) <= MANY_AREAS and len(fit.dots) > FLAWLESS_DOTS:
        for chart in fit.charts:
            dots = dots[~chart.grown(float(np.median(fit.dots.size))).contains(dots.x, dots.y)]
    return replace(symbols, dots=dots)


def bears_out(fit: Fit, symbols: Symbols, work: Paintwork, swatches: Floats) -> bool:
    """Whether the fitted dots lie on paint, and account for the symbols that the network saw."""
    seen = symbols.dots[symbols.dots.confidence > LIKELY]
    if not len(fit.dots):
        return not len(seen) and not len(symbols.areas)
    is_hollow = fit.profile.marker.shape == "icon"
    if is_hollow and len(swatches) and not _have_one_size(seen):
        return False  # Small footprints pass for icons.
    reach = float(np.median(fit.dots.size)) * work.scale / 2 if is_hollow else 1
    # The network overlooks white and grey markers, which only their regularity gives away.
    palest = [chroma(from_hex(kind.colours)).min(initial=100) for kind in fit.profile.classes]
    bold = fit.dots[np.array([0, *palest])[fit.dots.rank] > NEUTRAL_CHROMA]
    if work.is_on_paint(bold, reach).sum() < AGREEMENT * len(bold):
        return len(seen) + len(symbols.areas) < AGREEMENT * len(bold) / 2
    if has_other_areas(symbols, fit):
        return False
    lost = seen[~_counted(seen, fit, any_class=True)]
    if _have_own_entry(lost, fit, work, swatches).sum() >= FEWEST_OF_ENTRY:
        return False
    lost = lost[_are_surveyed(lost, fit, work, swatches)]
    # With no legend the fit knows the colours better, so there the network only makes up for it.
    lost = lost if len(swatches) else lost[~_are_solid(lost, fit, work)]
    # Class by class, as one class of another shape is easily lost among the rest.
    counts = np.bincount(seen.rank)
    missed = np.bincount(lost.rank, None, len(counts))
    return bool((missed <= np.maximum((1 - AGREEMENT) * counts, FEW)).all())


def leftovers(symbols: Symbols, fit: Fit, work: Paintwork, swatches: Floats) -> Symbols:
    """The sure markers that the fit has missed, and a layer of areas if there is one."""
    if not len(fit.dots):
        return symbols
    dots = symbols.dots[symbols.dots.confidence > SURE]
    dots = dots[~_counted(dots, fit, any_class=False)]
    dots = dots[_are_surveyed(dots, fit, work, swatches) & _are_solid(dots, fit, work)]
    # A lone small one is a shop, or the end of a bar.
    is_common = np.bincount(dots.rank)[dots.rank] > FEW
    dots = dots[is_common | (dots.size > SMALLER * np.median(fit.dots.size))]
    nothing = np.zeros_like(symbols.heaped)
    if has_other_areas(symbols, fit):
        return replace(symbols, dots=dots, heaped=nothing)
    return replace(symbols, dots=dots, areas=Dots.empty(), covered=nothing, heaped=nothing)


def _have_one_size(markers: Dots) -> bool:
    return len(markers) < 10 or bool(np.divide(*np.quantile(markers.size, [0.9, 0.1])) < SIZE_RANGE)


def _are_surveyed(markers: Dots, fit: Fit, work: Paintwork, swatches: Floats) -> Mask:
    """Not the basemap's own summits and shops, which are only near a class's colour."""
    firsts = from_hex(colour for kind in fit.profile.classes for colour in kind.colours[:1])
    own = np.concatenate([firsts, swatches])

    def gaps(dots: Dots) -> Floats:
        return distance(_colours(dots, work)[:, None], own).min(axis=1)

    whole = fit.dots[np.argsort(-fit.dots.confidence)[: len(fit.dots) // 2 + 1][:MOST_COMPARED]]
    is_large = markers.size > SMALLER * np.median(fit.dots.size)
    is_pure = gaps(markers) < PURE + is_large * SCATTERS * np.quantile(gaps(whole), 0.9)
    # A class that the fit never saw has no colour to compare with.
    unseen = np.array([False, *(not kind.colours for kind in fit.profile.classes)])
    return is_pure | unseen[markers.rank]


def _have_own_entry(markers: Dots, fit: Fit, work: Paintwork, swatches: Floats) -> Mask:
    """Those of an entry with no fitted dot, such as a few road blocks drawn as rings."""
    if not (len(markers) and len(swatches)):
        return np.zeros(len(markers), bool)
    fitted = swatches[np.unique(_gaps(fit.dots, swatches, work).argmin(axis=1))]
    unfitted = swatches[tint_distance(swatches[:, None], fitted).min(axis=1) > 2 * SAME_TINT]
    return _gaps(markers, unfitted, work).min(axis=1, initial=np.inf) < SAME_TINT


def _gaps(dots: Dots, colours: Floats, work: Paintwork) -> Floats:
    return tint_distance(_colours(dots, work)[:, None], colours)


def _colours(dots: Dots, work: Paintwork) -> Floats:
    return colours_at(work, *(part * work.scale for part in (dots.x, dots.y, dots.size)))


def _are_solid(markers: Dots, fit: Fit, work: Paintwork) -> Mask:
    """Not a hospital, which has a cross in its middle."""
    if not len(markers):
        return np.zeros(0, bool)
    middles = Paints(fit.profile.classes).ranks_in(work.image[work.pixels_under(markers)][None])[0]
    return (middles == markers.rank) & (markers.confidence > SURE)


def _has_areas(symbols: Symbols) -> bool:
    areas, markers = np.sum(symbols.areas.size**2), np.sum(symbols.dots.size**2)
    if len(symbols.areas) < MANY_AREAS:
        return bool(len(symbols.areas) > 2 * len(symbols.dots))
    return bool(areas > AREA_SHARE * (areas + markers))


def has_other_areas(symbols: Symbols, fit: Fit) -> bool:
    # Beside dots, the pale patches of a passable class are the basemap's roads and fields.
    telling = [
        kind.blocks or chroma(from_hex(kind.colours[:1])).max(initial=0) > PALE
        for kind in fit.profile.classes
    ]
    sure = symbols.areas[symbols.areas.confidence > LIKELY]
    sure = sure if _has_areas(symbols) else sure[np.array([False, *telling])[sure.rank]]
    missed = (~_counted(sure, fit, any_class=True)).sum()
    if not _has_areas(symbols):
        return bool(missed >= max(MANY_AREAS, STRAY_AREAS * len(fit.dots)))
    size, scale = symbols.covered.shape[::-1], len(symbols.covered) / len(fit.carpet)
    centred = np.asarray(cv2.resize(fit.carpet, size, interpolation=cv2.INTER_NEAREST), np.uint8)
    rows, cols = ((along * scale).astype(int) for along in (fit.dots.y, fit.dots.x))
    centred[rows.clip(0, size[1] - 1), cols.clip(0, size[0] - 1)] = 1
    side = round(1.25 * float(np.median(fit.dots.size)) * scale) + 2
    under = cv2.dilate(centred, np.ones((side, side), np.uint8))[symbols.covered > 0] > 0
    is_layer = len(symbols.areas) < MANY_AREAS or missed >= MANY_AREAS
    return bool(under.mean() < AREAS_EXPLAINED and is_layer)


def _counted(markers: Dots, fit: Fit, any_class: bool) -> Mask:
    reach = NEAR * max(float(np.median(fit.dots.size)), 1)
    mine, theirs = pairs_between(markers.x, markers.y, fit.dots.x, fit.dots.y, reach)
    counted = np.zeros(len(markers), bool)
    apart = np.hypot(markers.x[mine] - fit.dots.x[theirs], markers.y[mine] - fit.dots.y[theirs])
    same = (markers.rank[mine] == fit.dots.rank[theirs]) | (apart < 0.6 * reach) | any_class
    counted[mine[same]] = True
    for at in np.flatnonzero(~counted):
        top, left = (max(int(c - reach), 0) for c in (markers.y[at], markers.x[at]))
        near = fit.carpet[top : top + int(2 * reach) + 1, left : left + int(2 * reach) + 1]
        counted[at] = near.any() if any_class else (near == markers.rank[at]).any()
    return counted
