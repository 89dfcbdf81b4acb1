"""Flat land passes for a painted district. It is known by the graded symbols that stand on it."""

from collections.abc import Iterator
from dataclasses import replace

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Ints, Mask, Rgb
from imgmaze.vision.colour.lab import tint_distance, to_lab, to_rgb
from imgmaze.vision.colour.paint import along_line
from imgmaze.vision.colour.tints import group_tints
from imgmaze.vision.pieces import Pieces, opened
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork
from imgmaze.vision.symbols.shades import looks_on

GLANCE, SPARSE = 240, 11
"""The sheet is glanced at in so many pixels a side, and one in so many of those gives a colour."""
MOST_LANDS, LEAST_SHARE = 10, 0.01
"""The commonest colours of areas are tried if one piece has this share of the map, as no marker
has."""
SAME_FILL, RIPPLE, FLAT = 8, 24, 0.6
"""Levels within which flat ground keeps in a JPEG, in the open and beside an edge; and the share of
it that keeps within the first. A raster or a photograph has less."""
BOLDEST_PILE = 3.5
"""A heap of faded symbols is up to so many times as far from the paper as their swatch is."""
SIDES = (3, 0.05)
"""A symbol is so many pixels across, up to this share of the sheet."""
SAME_LOOK, OTHER_LOOK = 5, 15
"""In `tint_distance`: from a symbol to its entry's colour, at most; and to the land's, at least."""
FEWEST = 3
"""Symbols that show an entry to stand on the land."""


def without_land(
    work: Paintwork, visible: Mask, swatches: Floats, papers: Floats
) -> tuple[Paintwork, Floats]:
    """The paintwork with such land bare, and the land's colours. `swatches` are the grades'."""
    if not len(swatches):
        return work, swatches
    fills = [own for own in _flat_fills(work, visible) if not _is_listed(own, swatches, papers)]
    if not fills:
        return work, swatches[:0]
    symbols = [_symbols_on(_near(work.image, own, RIPPLE) & visible, work) for own in fills]
    counts = np.array([_graded(*own, swatches, papers) for own in zip(symbols, fills, strict=True)])

    def are_shown(own: Ints) -> Mask:
        return (own >= FEWEST).sum(axis=-1) >= min(2, len(swatches))

    lands, on_any = np.array(fills), counts.sum(axis=0)
    # Translucent cells may look like anything. Only beside opaque symbols is a bare fill land too.
    is_opaque = are_shown(on_any[0]) and not on_any.sum(axis=1).argmax()
    is_unlike = tint_distance(to_lab(lands)[:, None], swatches).min(axis=1) > 2 * SAME_LOOK
    lands = lands[are_shown(counts).any(axis=1) | (is_unlike & is_opaque)]
    for levels in lands:
        work = replace(work, paint=work.paint * ~_near(work.image, levels, SAME_FILL))
    return work, to_lab(lands)


def _flat_fills(work: Paintwork, visible: Mask) -> Iterator[Floats]:
    """The sRGB levels of the broad ones that pass for areas."""
    step = np.s_[:: max(max(visible.shape) // GLANCE, 1)]
    image, seen = work.image[step, step], visible[step, step]
    is_area = (work.paint[step, step] > PAINTED) & (work.area[step, step] > PAINTED)
    colours, least = to_lab(image[seen & is_area][::SPARSE]), LEAST_SHARE * seen.sum()
    for tint in group_tints(colours, np.arange(len(colours)), MOST_LANDS):
        if SPARSE * len(tint.members) > least:
            levels = to_rgb(tint.colour).round()
            flat, rippled = (_near(image, levels, by) & seen for by in (SAME_FILL, RIPPLE))
            if flat.sum() > FLAT * rippled.sum() and Pieces(flat).sizes.max() > least:
                yield levels


def _near(image: Rgb, levels: Floats, reach: float) -> Mask:
    return cv2.inRange(image, levels - reach, levels + reach) > 0


def _is_listed(levels: Floats, swatches: Floats, papers: Floats) -> bool:
    """Whether it is an entry's own colour, as a district or a carpet of markers has."""
    return tint_distance(swatches, to_lab(levels)).min() < SAME_LOOK or any(
        along_line(levels[None], own, paper + BOLDEST_PILE * (own - paper))[1][0] < SAME_FILL**2
        for own, paper in zip(to_rgb(swatches), papers, strict=True)
    )


def _symbols_on(ground: Mask, work: Paintwork) -> Floats:
    """The colour at the middle of each small, painted hole in it."""
    others = opened(~ground, SIDES[0]).view(np.uint8)  # Borders would join them up.
    _, labels, stats, middles = cv2.connectedComponentsWithStats(others)
    cols, rows = middles[1:].astype(int).T
    is_symbol = stats[1:, 2:4].max(axis=1) < SIDES[1] * max(ground.shape)
    is_symbol &= (labels[rows, cols] > 0) & (work.paint[rows, cols] > PAINTED)
    return to_lab(work.image[rows, cols][is_symbol])


def _graded(symbols: Floats, ground: Floats, swatches: Floats, papers: Floats) -> list[Ints]:
    """How many have each swatch's colour: if opaque, and for each way of showing this ground."""
    # What shows through a translucent district keeps the district's hue.
    symbols = symbols[tint_distance(symbols, to_lab(ground)) > OTHER_LOOK]
    gaps = (tint_distance(symbols[:, None], own) for own, _ in looks_on(ground, swatches, papers))
    return [
        np.bincount(g.argmin(axis=1)[g.min(axis=1) < SAME_LOOK], None, len(swatches)) for g in gaps
    ]
