"""Damage that colour alone shows. The network takes roads and packed towns for the basemap."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Mask
from imgmaze.core.cells import blocking_ranks
from imgmaze.core.colours import hex_colour, parse_colour
from imgmaze.core.dots import Dots
from imgmaze.core.legend import LegendEntry
from imgmaze.core.profile import DamageClass
from imgmaze.vision.colour.lab import channel_spread, chroma, from_hex, tint_distance, to_hex
from imgmaze.vision.colour.paint import Paints, blocking_in
from imgmaze.vision.pieces import opened
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.fields import BOLD, BROAD
from imgmaze.vision.symbols.hatching import hatched_areas
from imgmaze.vision.symbols.land import SAME_LOOK
from imgmaze.vision.symbols.lines import graded_roads, in_colour_of, lines_of, strokes_of
from imgmaze.vision.symbols.outlines import is_hollow, zones
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.samples import AREA_OF_ONE
from imgmaze.vision.symbols.segmenting import wipe_bars
from imgmaze.vision.view import View

LEAST_CHROMA = 25
"""Duller colours are those of lettering, shadows and roofs too."""
EXACT = 8
"""Levels of red, green and blue."""
BLOCKS, FEWEST, UNREAD = 70, 15, 1 / 3
"""The sheet is judged in so many blocks a side. So many, and this share of those that hold an
entry's colour, must be far from every symbol."""
LAND = 0.08
"""The share of a map that flat land has. A translucent layer on a real basemap has many shades."""
MOST_OF_MAP, GLANCE = 0.5, 8
"""One grade of a real survey seldom has this share, judged at every so many pixels."""
SHOWING = 0.2
"""So much of what lies under a thin or translucent line shows through, in the key as on the map."""
DOT_REACH = 2.0
"""In widths. A pin's head stands this far from its dot."""


class _Found(NamedTuple):
    entry: LegendEntry
    where: Mask
    is_much: bool = True
    """Whether it adds so much to what was read that the verdict must say so."""


def with_unseen(
    sheet: Sheet,
    view: View,
    entries: Sequence[LegendEntry],
    classes: tuple[DamageClass, ...],
    dots: Dots,
    carpet: Bytes,
    is_fitted: bool,
) -> tuple[Bytes, list[LegendEntry]]:
    """The carpet with that damage added, and the entries of which much was found only so.

    A fit of dots has already weighed all that has their colours, and left out the charts.
    """
    work, names = view.work, [kind.name for kind in classes]
    found = [*_hatched(work, view, entries), *_zones(work, view, entries, classes, dots, carpet)]
    if view.lists_all and not is_fitted:
        found += _packed(work, view, entries, classes, dots, carpet)
    layers = [*_roads(work, view, entries, classes), *((str(f.entry.name), f.where) for f in found)]
    for name, where in (layer for layer in layers if layer[1].any()):
        carpet = np.maximum(carpet, sheet.enlarged(where * np.uint8(1 + names.index(name))))
    # Legends often list a middling grade that the map lacks.
    much = (own for own in found if own.is_much)
    doubted = (entry for entry, where, _ in much if where.any() or entry.basis != "middling")
    like_land = *_like_land(view, entries, classes), *_all_over(view, entries, names, carpet)
    lined = (entry for entry in entries if view.lines is not None and not entry.is_line)
    return carpet, [entry for entry in (*doubted, *like_land, *lined) if entry.blocks]


def _all_over(
    view: View, entries: Sequence[LegendEntry], names: list[str], carpet: Bytes
) -> Iterator[LegendEntry]:
    """The entries of a class that covers most of the map, as tinted relief in its colour does."""
    ranks = carpet[view.area.slices][::GLANCE, ::GLANCE]
    for entry in (entry for entry in entries if entry.name and entry.blocks):
        if (ranks == 1 + names.index(str(entry.name))).mean() > MOST_OF_MAP:
            yield entry


def _like_land(
    view: View, entries: Sequence[LegendEntry], classes: Sequence[DamageClass]
) -> Iterator[LegendEntry]:
    """The entry that has taken much of the map for its own, in one colour that it never shows."""
    shades = view.shades
    is_broad = shades.is_area[:1] & (AREA_OF_ONE * shades.weights[:1] > LAND * view.visible.sum())
    if is_broad.any() and (tint_distance(view.swatches, shades.colours[0]) > SAME_LOOK).all():
        colour = to_hex(shades.colours[0])
        if any(kind.blocks and colour in kind.colours for kind in classes):
            yield from (entry for entry in entries if colour in entry.colours)


def _roads(
    work: Paintwork, view: View, entries: Sequence[LegendEntry], classes: Sequence[DamageClass]
) -> Iterator[tuple[str, Mask]]:
    is_scale = any(key.is_scale for key in view.keys)
    for entry, paper in zip(entries, view.papers, strict=True):
        if entry.blocks and entry.is_line and (entry.basis != "assumed" or is_scale):
            shifted = parse_colour(entry.colours[0]) + SHOWING * (view.shades.ground - paper)
            own = replace(entry, colours=(*entry.colours, hex_colour(shifted.clip(0, 255))))
            yield str(entry.name), lines_of(own, _rivals(entry, entries, view), work, view.visible)
    for kind in classes:
        if kind.name == "red" and kind.assumed and not view.lists_all:
            yield kind.name, graded_roads(kind, work, view.visible)


def _hatched(work: Paintwork, view: View, entries: Sequence[LegendEntry]) -> Iterator[_Found]:
    for entry, step in zip(entries, view.hatching, strict=True):
        if step and entry.name:
            strokes = strokes_of(entry, _rivals(entry, entries, view), work) & view.visible
            yield _Found(entry, hatched_areas(strokes, step))


def _zones(
    work: Paintwork,
    view: View,
    entries: Sequence[LegendEntry],
    classes: tuple[DamageClass, ...],
    dots: Dots,
    carpet: Bytes,
) -> Iterator[_Found]:
    """The outlines of entries with hollow swatches, and whether they add much to what was read."""
    # A bare "Damaged area" beside solid grades is only the ground that they stand on.
    hollow = [entry for entry in entries if entry.name and is_hollow(entry, work)]
    are_most = 2 * len(hollow) > sum(bool(entry.name) for entry in entries)
    sought = [entry for entry in hollow if entry.blocks and (are_most or entry.basis != "middling")]
    if not sought:
        return
    blocks = blocking_ranks(classes)
    small = cv2.resize(carpet, work.paint.shape[::-1], interpolation=cv2.INTER_NEAREST)
    is_read, own = blocks[np.asarray(small, np.uint8)], dots[blocks[dots.rank]]
    for x, y, width in zip(*(at * work.scale for at in (own.x, own.y, own.size)), strict=True):
        cv2.circle(is_read.view(np.uint8), (int(x), int(y)), round(width / 2), (1,), cv2.FILLED)
    for entry in sought:
        strokes = strokes_of(entry, _rivals(entry, entries, view), work) & view.visible
        if (found := zones(strokes, in_colour_of(entry, work), is_read)).any():
            yield _Found(entry, found, bool(found.sum() > UNREAD * is_read.sum()))


def _rivals(entry: LegendEntry, entries: Sequence[LegendEntry], view: View) -> list[str]:
    """The colours of the ground, and of entries that have the other effect on a route."""
    others = (other.colours[0] for other in entries if other.blocks != entry.blocks)
    return [hex_colour(view.shades.ground), *others]


def _packed(
    work: Paintwork,
    view: View,
    entries: Sequence[LegendEntry],
    classes: tuple[DamageClass, ...],
    dots: Dots,
    carpet: Bytes,
) -> Iterator[_Found]:
    """The blocking entries whose colour lies in many places where no symbol was read."""
    blocks, names = blocking_ranks(classes), [kind.name for kind in classes]

    @cache
    def is_read() -> Mask:
        return _near_symbols(dots[blocks[dots.rank]], blocking_in(carpet, classes))

    def is_unread(mask: Mask) -> bool:
        own = _blocks(mask)
        return own.sum() >= FEWEST and (own & ~is_read()).sum() >= max(FEWEST, UNREAD * own.sum())

    blocking = [entry for entry in entries if entry.blocks and not entry.is_line]
    if any(key.key.is_bar for key in view.keys):  # A heat map has no edges, and no one colour.
        is_bold = view.visible & (channel_spread(work.image) > BOLD)
        ranks = Paints(classes).ranks_in(work.image) * is_bold
        is_much = is_unread(broad := opened(blocking_in(ranks, classes), BROAD))
        for entry in blocking if is_much or not len(dots) else ():
            yield _Found(entry, broad & (ranks == 1 + names.index(str(entry.name))), is_much)
        if is_much:
            return
    for entry in blocking:
        if chroma(from_hex(entry.colours[:1]))[0] > LEAST_CHROMA:
            colour = np.array(parse_colour(entry.colours[0]), float)
            exact = (cv2.inRange(work.image, colour - EXACT, colour + EXACT) > 0) & view.visible
            wipe_bars(exact, dots.size * work.scale, max(exact.shape))
            # Lines and letters are thinner.
            if is_unread(cv2.erode(exact.view(np.uint8), np.ones((3, 3), np.uint8)).view(bool)):
                yield _Found(entry, exact)


def _near_symbols(dots: Dots, covered: Mask) -> Mask:
    read, size = _blocks(covered), np.array(covered.shape[::-1])
    cols, rows = (np.column_stack([dots.x, dots.y]) * BLOCKS // size).astype(int).T
    read[rows.clip(0, BLOCKS - 1), cols.clip(0, BLOCKS - 1)] = True
    width = float(np.median(dots.size)) if len(dots) else 0
    across, down = 2 * np.maximum(np.ceil(DOT_REACH * width * BLOCKS / size), 1).astype(int) + 1
    return cv2.dilate(read.view(np.uint8), np.ones((down, across), np.uint8)) > 0


def _blocks(layer: Mask) -> Mask:
    """Which blocks hold any of it."""
    for axis in (0, 1):
        starts = np.arange(BLOCKS) * layer.shape[axis] // BLOCKS
        layer = np.logical_or.reduceat(layer, starts, axis)
    return layer
