"""Search a view for its classes' symbols: by the network, and by a fit where they are dots."""

from dataclasses import replace
from itertools import compress, pairwise

import numpy as np

from imgmaze.core.arrays import Mask, Progress
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Rect
from imgmaze.core.profile import DamageClass, Profile
from imgmaze.vision.colour.lab import chroma, distance, from_hex, to_hex
from imgmaze.vision.colour.paint import Paints
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.agreement import Agreement
from imgmaze.vision.symbols.choosing import (
    bears_out,
    has_other_areas,
    is_needless,
    leftovers,
    patch_to_search,
    shows_dots,
    shows_hollow_icons,
)
from imgmaze.vision.symbols.classes import with_tolerances
from imgmaze.vision.symbols.dots.fitting import Fit, fit_dots
from imgmaze.vision.symbols.dots.measuring.calibration import Shading
from imgmaze.vision.symbols.dots.measuring.dot_evidence import dot_evidence
from imgmaze.vision.symbols.graded_lines import with_lines
from imgmaze.vision.symbols.guessing import from_colours
from imgmaze.vision.symbols.lines import plain_roads
from imgmaze.vision.symbols.segmenting import Symbols, segment
from imgmaze.vision.symbols.spills import without_spills
from imgmaze.vision.view import View

ENTRY_APART, ROAD_APART = 15.0, 8.0
"""CIELAB units from every class at which a colour competes for paint: that of an entry which is no
damage, and that of a road, which is measured on the map itself and so more exactly."""
NEATLINE = 4
"""Pixels, with its blur."""
FEWEST_DASHES = 20
"""So many pale specks show that the basemap has footpaths."""
NAMED = 3.0
"""CIELAB units. No shade that was learned lies so near to the land, as its paint was wiped."""
BOLDEST_ROAD = 48
"""Chroma. What is bolder and lies off paint is a carpet of markers that the network overlooks."""


def find_symbols(
    sheet: Sheet,
    view: View,
    profile: Profile,
    colours: list[list[str]],
    read: list[Shading],
    is_preset: bool,
    progress: Progress | None,
) -> tuple[Fit | None, Symbols, tuple[DamageClass, ...]]:
    """Uniform dots, if that is what the map has; the other symbols; and the classes used.

    `colours` are each entry's, and `read` those of the entries that the user has left alone.
    """
    named = from_hex(colour for kind in profile.classes if kind.blocks for colour in kind.colours)
    if (distance(view.lands[:, None], named) < NAMED).any():  # The user says that it is no land.
        view = replace(view, work=sheet.paintwork(), lands=view.lands[:0])
    work = view.work

    def completed(known: tuple[DamageClass, ...]) -> tuple[DamageClass, ...]:
        whole = known if view.lists_all else from_colours(known, view.shades)
        return with_tolerances(whole, view.lists_areas)

    def symbols_of(classes: tuple[DamageClass, ...], markers_only: bool = False) -> Symbols:
        markers, rivals = (view.centres, view.marker_colours), _rivals(view, colours, classes)
        return segment(
            work,
            visible,
            *markers,
            classes,
            rivals,
            markers_only=markers_only,
            lists_areas=view.lists_areas,
            has_dashes=bool(view.shades.weights[view.shades.are_dashes].sum() > FEWEST_DASHES),
        )

    classes = completed(profile.classes)
    roads = plain_roads(view.entries, classes, work)
    visible = view.visible & ~roads & ~_neatlines(view, sheet.whole)
    symbols = symbols_of(classes)
    shape = profile.marker.shape
    is_told = shape is not None or profile.marker.diameter is not None
    if view.lines is not None and (shape == "any" or not is_told):
        ranks = [0, *map(Paints(classes).rank_of, (own[0] for own in colours))]
        lines = np.array(ranks, np.uint8)[view.lines]
        return None, with_lines(symbols, lines, view.entries, work), classes
    is_told |= is_preset and not symbols.has_pins  # Colours alone have always meant dots.
    if shape == "any" or not (is_told or _may_be_dots(sheet, view, symbols, classes)):
        return None, symbols, classes
    fit = _fit(sheet, view, profile, read, None if is_told else symbols.dots, progress)
    if fit is None:
        return None, symbols, classes
    fit = without_spills(fit, sheet.image, work, view.shades.sample, roads)
    both = Agreement(fit, work, view.swatches, symbols.dots)
    if not (is_told or bears_out(symbols, both)):
        return None, symbols, classes
    if not len(fit.dots):
        return fit, symbols, classes
    # Areas that are no layer in the first colours will be none in the refined ones.
    no_layer = view.has_legend and not has_other_areas(symbols, both)
    classes = completed(fit.profile.classes)
    symbols = symbols_of(classes, markers_only=no_layer)
    return fit, leftovers(symbols, both), classes


def _neatlines(view: View, whole: Rect) -> Mask:
    """A frame's own line passes for an area, where a class is black or grey."""
    lines = np.zeros(view.visible.shape, bool)
    for frame in (view.work.inside(frame) for frame in view.frames if frame != whole):
        lines[frame.slices] = True
        lines[frame.grown(-NEATLINE).slices] = False
    return lines


def _may_be_dots(
    sheet: Sheet, view: View, symbols: Symbols, classes: tuple[DamageClass, ...]
) -> bool:
    # Some step of a smooth scale has the basemap's colour, which a stencil fits anywhere.
    bars = (key for key in view.keys if key.key.is_bar)
    if view.lists_sizes or any(len(entry.colours) > 1 for key in bars for entry in key.entries):
        return False
    patch = patch_to_search(symbols, view.area)
    if patch is None or not patch.area:
        return not symbols.has_pins
    asked = Profile(classes=classes, ignore=view.hidden)
    survey = sheet.survey(patch)
    areas = symbols.areas[patch.contains(symbols.areas.x, symbols.areas.y)]
    if shows_dots(dot_evidence(survey, asked), areas, only_squares=view.lists_areas):
        return True
    return not view.lists_areas and shows_hollow_icons(survey.shapes, classes)


def _fit(
    sheet: Sheet,
    view: View,
    profile: Profile,
    read: list[Shading],
    rivals: Dots | None,
    progress: Progress | None,
) -> Fit | None:
    """Where there is a legend, a class that it does not list is not looked for."""
    survey = sheet.survey(view.area, progress)
    hidden = (*profile.ignore, *view.hidden, *_between(view.frames))
    fit = fit_dots(
        survey,
        replace(profile, ignore=hidden),
        progress,
        learns=not view.lists_all,
        read=read,
        is_needless=lambda own: rivals is not None and is_needless(rivals, view.has_legend, own),
    )
    return fit and replace(fit, profile=replace(fit.profile, ignore=profile.ignore))


def _between(frames: tuple[Rect, ...]) -> list[Rect]:
    """The parts of the frames' bounding box that lie in none of them."""
    xs = sorted({side for frame in frames for side in (frame.x, frame.right)})
    ys = sorted({side for frame in frames for side in (frame.y, frame.bottom)})
    parts = [Rect.between(a, c, b, d) for a, b in pairwise(xs) for c, d in pairwise(ys)]
    return [part for part in parts if not any(frame.overlap(part).area for frame in frames)]


def _rivals(
    view: View, colours: list[list[str]], classes: tuple[DamageClass, ...]
) -> tuple[str, ...]:
    """The colours of hospitals, plain buildings, land, and roads whose names pass for markers."""
    taken, shades = from_hex(colour for kind in classes for colour in kind.colours), view.shades
    listed = [c for e, own in zip(view.entries, colours, strict=True) if not e.name for c in own]
    is_road = shades.is_basemap & ~shades.is_area & (chroma(shades.colours) < BOLDEST_ROAD)
    is_road &= shades.weights[~shades.is_area].sum() > shades.weights[shades.is_area].sum()
    roads = list(map(to_hex, shades.colours[is_road | shades.are_signs(taken)]))

    def apart(others: list[str], least: float) -> list[str]:
        gaps = distance(from_hex(others)[:, None], taken).min(axis=1, initial=np.inf)
        return list(compress(others, gaps > least))

    return (*apart(listed, ENTRY_APART), *apart(roads, ROAD_APART), *map(to_hex, view.lands))
