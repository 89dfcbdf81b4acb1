"""Choose between the two ways of finding symbols.

The network finds any shape. Where all markers are dots of one size, fitting a stencil is more
exact, above all in piles, and the network only adds what the stencil has missed.
"""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from imgmaze.core.arrays import Mask
from imgmaze.core.cells import blocking_ranks
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Rect
from imgmaze.core.profile import DamageClass
from imgmaze.vision.colour.lab import chroma, from_hex, to_lab
from imgmaze.vision.colour.paint import matches
from imgmaze.vision.neighbours import near_any, pairs_between, pairs_within
from imgmaze.vision.symbols.agreement import MOST_COMPARED, ON_TOP, SURE, Agreement
from imgmaze.vision.symbols.dots.fitting import Fit
from imgmaze.vision.symbols.dots.measuring.evidence import Evidence
from imgmaze.vision.symbols.dots.measuring.icon_family import Shapes
from imgmaze.vision.symbols.lattices import ABUTTING, are_cells
from imgmaze.vision.symbols.paintwork import PAINTED
from imgmaze.vision.symbols.segmenting import Symbols

MANY_AREAS, AREA_SHARE = 8, 0.4
"""A layer of footprints or cells has so many pieces, with this share of all paint. Fewer beside
many dots are charts, colour bars and heaps."""
PALE = 40
"""Chroma."""
DASH = 7.0
"""Pixels. A smaller area that is only near a class's colour is a piece of a dashed path."""
STRAY_AREAS = 0.02
"""Fewer areas than this for each fitted dot are the basemap's own."""
SIZE_RANGE = 1.7
"""One family's widths differ by less than this factor."""
LIKELY = 0.5
"""The confidence of a marker that is worth comparing."""
FLAWLESS = 0.8
"""The confidence of a marker that needs no others to bear it out."""
AGREEMENT, FEW = 0.8, 4
"""The share of either way's markers that the other must bear out, but for so many by chance."""
WHOLE_DOT = 0.7
"""A confidence that a cross under a disc's stencil does not reach."""
SNUG = 0.8
"""Three in four lone markers reach 0.9, even in a JPEG; and of footprints, only about 0.7."""
ON_PAINT, WELL_SEEN = 0.5, 200
"""With less of its dots on paint a fit is false, or else the network is blind to them: not if it
sees so many, whatever the stencil makes of a photograph's roofs and trees."""
MORE_DAMAGE = 1.5
"""Times as many blocking dots as the network saw, which takes a chain of small ones for a road."""
FEWEST_OF_ENTRY = 2
"""So many markers in an entry's very colour are no chance."""
AREAS_EXPLAINED = 0.93
"""What the network took for areas was square markers, if fitted ones cover this share."""
PATCH_SIDE, FLAWLESS_DOTS = 700, 12
"""A patch of so many pixels is searched for dots, and must show so many that are flawless."""
SAME_SIZE, MOSTLY_ALIKE = 0.08, 0.6
"""Icons keep within the first share of the usual width; the second of them do, as some touch."""
ICONS_SEEN = 0.97
"""The share of a map's icons that the network must find, or it places some of them badly too."""
COARSE = 2.5
"""A fit with so many times fewer dots than were seen, and so much wider, is of whole heaps or of
an inset's enlarged dots. One so much narrower is of their parts."""
CLASSLESS = 0.1, 0.3
"""Of the blocking symbols that are sure, and of all. Fewer in another colour are the basemap's."""
SPECK = 3.0
"""Pixels. With no legend to vouch for their colours, narrower dots are left to the network."""
HOLLOW = 0.9
"""The confidence of an icon that was found by its hole, which a clump of ink does not reach."""


def patch_to_search(symbols: Symbols, area: Rect) -> Rect | None:
    """Where to look for square markers, which the network cannot tell from small areas."""
    if not _has_areas(symbols):
        return None
    x, y = (np.median(along) - PATCH_SIDE / 2 for along in (symbols.areas.x, symbols.areas.y))
    return Rect(round(x), round(y), PATCH_SIDE, PATCH_SIDE).overlap(area)


def shows_dots(evidence: Evidence, areas: Dots, only_squares: bool) -> bool:
    """Whether a patch's `areas` are markers. Few large ones fit in it, but they hold its paint."""
    width = evidence.marker.diameter
    if width is None or (only_squares and evidence.marker.shape != "square"):
        return False
    are_most = evidence.members.sum() * width**2 > np.sum(areas.size**2) / 2 and not only_squares
    if evidence.support < (FEW if are_most else FLAWLESS_DOTS):
        return False
    return not are_cells(
        evidence.x[evidence.members], evidence.y[evidence.members], evidence.marker
    )


def shows_hollow_icons(shapes: Shapes, classes: Sequence[DamageClass]) -> bool:
    """The network takes these for outlined footprints, which are never all of one size."""
    shapes = shapes[np.any([matches(shapes.colour, kind) for kind in classes], axis=0)]
    if len(shapes) < FLAWLESS_DOTS:
        return False
    is_usual = np.abs(shapes.width / np.median(shapes.width) - 1) < SAME_SIZE
    return bool((shapes.hollow & is_usual).mean() > MOSTLY_ALIKE)


def is_needless(seen: Dots, has_legend: bool, evidence: Evidence) -> bool:
    """Whether the markers that the network has `seen` are sure to beat a fit of these."""
    return _are_specks(seen, has_legend, evidence) or (has_legend and outdoes_icons(seen, evidence))


def _are_specks(seen: Dots, has_legend: bool, evidence: Evidence) -> bool:
    """A stencil fits a footpath's dots, and the strokes of crosses. Heaps pass for those too."""
    width, sure = evidence.marker.diameter or np.inf, seen[seen.confidence > LIKELY]
    are_parts = len(sure) > FLAWLESS_DOTS and COARSE * width < np.quantile(sure.size, 0.25)
    return bool(are_parts or (width < SPECK and not has_legend))


def outdoes_icons(seen: Dots, evidence: Evidence) -> bool:
    """The network parts heaps of icons better, if it sees all."""
    width, own = evidence.marker.diameter, [at for tint in evidence.tints for at in tint.members]
    if evidence.marker.shape != "icon" or not (width and own):
        return False
    icons, at = pairs_between(evidence.x[own], evidence.y[own], seen.x, seen.y, ON_TOP * width)
    on_icons = seen[at]
    is_whole = len(np.unique(icons[on_icons.size > width / 2])) > ICONS_SEEN * len(own)
    # The arms of a large cross pass for small icons.
    are_parts = 2 * (seen.size > SIZE_RANGE * width).sum() > max(len(seen), FLAWLESS_DOTS)
    return bool(is_whole or are_parts)


def bears_out(symbols: Symbols, both: Agreement) -> bool:
    """Whether the fitted dots lie on paint, and account for the symbols that the network saw."""
    fit, has_legend = both.fit, len(both.swatches) > 0
    seen = symbols.dots[symbols.dots.confidence > LIKELY]
    if not len(fit.dots):
        return not len(seen) and not len(symbols.areas)
    if are_cells(fit.dots.x, fit.dots.y, fit.profile.marker):
        return False
    is_hollow = fit.profile.marker.shape == "icon"
    if _has_areas(symbols) and _fits_loosely(fit.dots, both.width, is_hollow):
        return False
    is_coarse = len(seen) > COARSE * len(fit.dots) and both.width > COARSE * np.median(seen.size)
    if is_coarse and not is_hollow:  # The corners of a hollow marker pass for small ones.
        return False
    blocks = blocking_ranks(fit.profile.classes)
    if both.on_paint.mean() < ON_PAINT:
        if blocks[seen.rank].sum() > max(blocks[fit.dots.rank].sum(), FLAWLESS_DOTS):
            return False  # The network is not blind, if it sees more damage than the fit does.
        rivals = Dots.join([seen, symbols.areas])
        most = min(AGREEMENT * len(fit.dots) / 2, np.inf if is_hollow else WELL_SEEN)
        return bool(both.are_surveyed(rivals).sum() < most)
    if has_other_areas(symbols, both):
        return False
    counted = both.counted(seen, any_class=True)
    # Small marks in a passable colour are no danger, and most are the basemap's.
    lost = seen[~counted & (blocks[seen.rank] | both.are_large(seen))]
    if both.have_own_entry(lost).sum() >= FEWEST_OF_ENTRY:
        return False
    if not has_legend and _lacks_colour(symbols, both):
        return False
    lost = lost[both.are_surveyed(lost) | both.are_dulled(lost)]
    if not has_legend:  # The fit knows the colours better, so the network only makes up for it.
        lost = lost[~both.are_solid(lost)]
    elif blocks[fit.dots.rank].sum() > MORE_DAMAGE * blocks[seen.rank].sum():
        # That damage is not given up for passable markers, which can be added to the fit.
        lost = lost[blocks[lost.rank] | ~both.are_solid(lost)]
    # Class by class, as one class of another shape is easily lost among the rest.
    counts = np.bincount(seen.rank)
    missed = np.bincount(lost.rank, None, len(counts))
    return bool((missed <= np.maximum((1 - AGREEMENT) * counts, FEW)).all())


def _lacks_colour(symbols: Symbols, both: Agreement) -> bool:
    """Whether much of what blocks has a colour that the fit does not know, so cannot be added."""
    blocks, work = blocking_ranks(both.fit.profile.classes), both.work
    markers = symbols.dots[blocks[symbols.dots.rank]]
    lost = markers[~both.counted(markers, any_class=True)]
    is_known = both.have_class(both.colours(lost))
    is_like = both.are_large(lost) & (lost.size < SIZE_RANGE * both.width)
    if (is_like & ~is_known).sum() > max(FEW, CLASSLESS[1] * len(markers)):
        return True
    is_lost = both.are_solid(lost) & (lost.size > DASH) & ~(is_known & both.are_surveyed(lost))
    areas = work.image[blocks[symbols.covered] & (work.paint > PAINTED)]
    step, each = len(areas) // MOST_COMPARED + 1, (both.width * work.scale) ** 2
    classless = is_lost.sum() + np.sum(~both.have_class(to_lab(areas[::step]))) * step / each
    solid = np.count_nonzero(markers.confidence > SURE)
    return bool(classless >= max(FEW, CLASSLESS[0] * (solid + len(areas) / each)))


def _fits_loosely(dots: Dots, width: float, are_icons: bool) -> bool:
    """A stencil fits houses of about one size, but not as it fits the markers that stand clear."""
    if are_icons:  # Any paint can be cut into clumps, so only holes tell.
        return bool(np.median(dots.confidence) < HOLLOW)
    reach = ABUTTING[1] * width
    lone = np.delete(dots.confidence, np.concatenate(pairs_within(dots.x, dots.y, reach, reach)))
    return len(lone) > FEW and bool(np.quantile(lone, 0.25) < SNUG)


def leftovers(symbols: Symbols, both: Agreement) -> Symbols:
    """The sure markers that the fit has missed, and a layer of areas if there is one."""
    # The network may take a speck of a marker for an area.
    dots = Dots.join([symbols.dots, symbols.areas[~both.are_large(symbols.areas)]])
    misfits = _are_misfits(both.fit)
    dots = dots[_are_telling(both.fit)[dots.rank] & ~both.counted(dots, any_class=False)]
    dots = dots[(both.are_solid(dots) & both.are_surveyed(dots)) | misfits[dots.rank]]
    # A lone small one is a shop, or the end of a bar, unless a legend vouches for its colour.
    is_listed = (dots.confidence > FLAWLESS) & (len(both.swatches) > 0)
    dots = dots[(np.bincount(dots.rank)[dots.rank] > FEW) | both.are_large(dots) | is_listed]
    nothing = np.zeros_like(symbols.heaped)
    if has_other_areas(symbols, both):
        return replace(symbols, dots=dots, heaped=nothing)
    return replace(symbols, dots=dots, areas=Dots.empty(), covered=nothing, heaped=nothing)


def _are_misfits(fit: Fit) -> Mask:
    """By rank: the blocking classes that the stencil fits here and there but never well."""
    blocks = blocking_ranks(fit.profile.classes)
    found, whole = (
        np.bincount(fit.dots.rank, weights, len(blocks))
        for weights in (None, fit.dots.confidence > WHOLE_DOT)
    )
    return blocks & (found > FEWEST_OF_ENTRY) & (whole == 0)


def _are_telling(fit: Fit) -> Mask:
    """By rank. Beside dots, pale paint of a passable class is the basemap's roads and fields."""
    classes = fit.profile.classes
    is_bold = [chroma(from_hex(kind.colours[:1])).min(initial=np.inf) > PALE for kind in classes]
    return blocking_ranks(classes) | np.array([False, *is_bold])


def _has_areas(symbols: Symbols) -> bool:
    areas, markers = np.sum(symbols.areas.size**2), np.sum(symbols.dots.size**2)
    if len(symbols.areas) < MANY_AREAS:
        return bool(len(symbols.areas) > 2 * len(symbols.dots))
    return bool(areas > AREA_SHARE * (areas + markers))


def has_other_areas(symbols: Symbols, both: Agreement) -> bool:
    fit, sure = both.fit, symbols.areas[symbols.areas.confidence > LIKELY]
    missed = sure[~both.counted(sure, any_class=True)]
    if not _has_areas(symbols):
        # What shows of a buried square is a sliver, which passes for an area.
        reach = ABUTTING[1] * both.width
        missed = missed[~near_any(missed.x, missed.y, fit.dots.x, fit.dots.y, reach)]
        count = (_are_telling(fit)[missed.rank] & both.are_surveyed(missed)).sum()
        return bool(count >= max(MANY_AREAS, STRAY_AREAS * len(fit.dots)))
    missed = missed[(missed.size > DASH) | both.are_surveyed(missed)]
    size, scale = symbols.covered.shape[::-1], len(symbols.covered) / len(fit.carpet)
    centred = np.asarray(cv2.resize(fit.carpet, size, interpolation=cv2.INTER_NEAREST), np.uint8)
    centred[both.work.pixels_under(fit.dots)] = 1
    side = round(1.25 * both.width * scale) + 2
    under = cv2.dilate(centred, np.ones((side, side), np.uint8))[symbols.covered > 0] > 0
    is_layer = len(symbols.areas) < MANY_AREAS or len(missed) >= MANY_AREAS
    return bool(under.mean() < AREAS_EXPLAINED and is_layer)
