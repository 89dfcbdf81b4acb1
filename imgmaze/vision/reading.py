"""Read a map as a person does: find it on the page, read its legend, then look for its symbols."""

from dataclasses import dataclass, replace
from itertools import pairwise

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Mask, Progress, Rgb
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Rect
from imgmaze.core.legend import LegendEntry
from imgmaze.core.profile import DamageClass, Profile
from imgmaze.core.verdict import Reason
from imgmaze.vision.colour.lab import distance, from_hex
from imgmaze.vision.colour.paint import Paints
from imgmaze.vision.doubts import doubt_reading, unexplained
from imgmaze.vision.overruling import overrule
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.agreement import Agreement
from imgmaze.vision.symbols.choosing import (
    bears_out,
    has_other_areas,
    leftovers,
    patch_to_search,
    shows_dots,
    shows_hollow_icons,
    without_basemap,
    without_charts,
)
from imgmaze.vision.symbols.classes import (
    colours_on_map,
    from_colours,
    from_legend,
    with_tolerances,
    with_unlisted,
)
from imgmaze.vision.symbols.dots.dot_evidence import dot_evidence
from imgmaze.vision.symbols.dots.fitting import Fit, fit_dots
from imgmaze.vision.symbols.dots.survey import Survey
from imgmaze.vision.symbols.lines import lines_of, plain_roads
from imgmaze.vision.symbols.paintwork import PAINTED
from imgmaze.vision.symbols.samples import colours_at
from imgmaze.vision.symbols.segmenting import Symbols, segment
from imgmaze.vision.view import View

OBLONG = 1.45
"""A swatch so much wider than high stands for areas more often than for markers."""
RIVAL_APART = 15.0
"""CIELAB units. An entry that is no damage competes for paint only if it is so far from a class."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading:
    """What a map says. Positions are in the whole image, whatever the crop."""

    profile: Profile
    """The profile given, with what was learned filled in. Reading with it gives this again."""
    frames: tuple[Rect, ...]
    legends: tuple[Rect, ...]
    covers: tuple[Rect, ...]
    entries: tuple[LegendEntry, ...]
    dots: Dots
    areas: Dots
    """A point inside each footprint or run of cells."""
    carpet: Bytes
    """Image-sized. A class's rank where an area lies or merged markers must be centred, or 0."""
    strays: Dots
    """Things like markers that were given no class. Their cells deserve a look."""
    reasons: tuple[Reason, ...]
    """Each one's cure is given as the options to add."""
    warnings: tuple[str, ...]


class MapReader:
    """Reads one picture. Keep it to read again with other settings, which is much quicker."""

    def __init__(self, image: Rgb | Sheet) -> None:
        self.sheet = image if isinstance(image, Sheet) else Sheet(image)
        self.image = self.sheet.image
        self._view: tuple[object, View] | None = None

    def view(self, profile: Profile) -> View:
        frames = self.sheet.frames(profile)
        settings = profile.crop, profile.ignore, profile.legend, profile.page_layout, frames
        if self._view is None or self._view[0] != settings:
            self._view = settings, View.of(self.sheet, profile)
        return self._view[1]

    def survey(self, profile: Profile, progress: Progress | None = None) -> Survey:
        """The blobs of the map, for fitting uniform dots."""
        return self.sheet.survey(self.view(profile).area, progress)

    def read(self, profile: Profile, progress: Progress | None = None) -> Reading:
        work = self.sheet.paintwork(progress)
        if progress:
            progress("Reading the legend", 0.0)
        view = self.view(profile)
        entries = view.entries
        papers = np.array([item.swatch.paper for key in view.keys for item in key.key.items])
        colours = colours_on_map(entries, papers.reshape(-1, 3), view.shades)
        classes = from_legend(profile.classes, entries, colours)
        meant: set[int] = set()
        is_preset = all(kind.colours for kind in profile.classes)
        if entries:
            classes, meant, unknown = overrule(profile, classes, entries, colours)
        listed_classes = classes
        if view.lists_all:
            classes = with_unlisted(profile.classes, classes, colours, view.shades)
        fit, symbols, classes = self._find(
            view, replace(profile, classes=classes), colours, is_preset, progress
        )
        classes = tuple(
            replace(kind, assumed=True) if kind.colours and not given.colours else kind
            for given, kind in zip(listed_classes, classes, strict=True)
        )
        if not entries:
            guessed = classes
            classes, _, unknown = overrule(profile, guessed, (), ())
            if [kind.colours for kind in classes] != [kind.colours for kind in guessed]:
                marker = fit.profile.marker if fit else profile.marker
                again = replace(profile, classes=classes, marker=marker)
                fit, symbols, classes = self._find(view, again, colours, is_preset, progress)

        dots, areas, carpet = (
            symbols.dots,
            symbols.areas,
            self._on_sheet(np.maximum(symbols.covered, symbols.heaped)),
        )
        warnings: tuple[str, ...] = ()
        strays, marker = Dots.empty(), replace(profile.marker, shape=profile.marker.shape or "any")
        if fit:
            dots, marker = Dots.join([fit.dots, dots]), fit.profile.marker
            carpet = np.maximum(fit.carpet, carpet, out=fit.carpet)
            strays, warnings = fit.strays, fit.warnings
        elif not (len(dots) or len(areas)):
            marker = profile.marker
        found = Dots.join([dots, areas])
        listed = _as_found(entries, colours, classes, meant, found, self.sheet)
        for entry in (e for e in listed if e.is_line and e.blocks and e.basis != "assumed"):
            rank = 1 + [kind.name for kind in classes].index(str(entry.name))
            road = self._on_sheet(lines_of(entry, work, view.visible) * np.uint8(rank))
            carpet = np.maximum(carpet, road)
        odd = unexplained(view, classes, colours, work.scale)
        used = replace(profile, classes=classes, marker=marker)
        reasons, remarks = doubt_reading(self.sheet, view, used, listed, found, odd, unknown)
        return Reading(
            profile=used,
            frames=view.frames,
            legends=view.legends,
            covers=view.covers,
            entries=listed,
            dots=dots[np.lexsort((dots.x, dots.y))],
            areas=areas,
            carpet=carpet,
            strays=strays if fit else odd.strays,
            reasons=reasons,
            warnings=tuple(dict.fromkeys((*remarks, *warnings))),
        )

    def _find(
        self,
        view: View,
        profile: Profile,
        colours: list[list[str]],
        is_preset: bool,
        progress: Progress | None,
    ) -> tuple[Fit | None, Symbols, tuple[DamageClass, ...]]:
        """Uniform dots, if that is what the map has; the other symbols; and the classes used."""
        work = self.sheet.paintwork()
        roads = plain_roads(view.entries, profile.classes, work)

        def symbols_of(
            given: tuple[DamageClass, ...], markers_only: bool = False
        ) -> tuple[Symbols, tuple[DamageClass, ...]]:
            classes = with_tolerances(given if view.lists_all else from_colours(given, view.shades))
            rivals = _rivals(view.entries, colours, classes)
            found = segment(
                work,
                view.visible & ~roads,
                view.centres,
                view.marker_colours,
                classes,
                rivals,
                markers_only=markers_only,
            )
            return found, classes

        symbols, classes = symbols_of(profile.classes)
        shape = profile.marker.shape
        is_told = shape is not None or profile.marker.diameter is not None
        is_told |= is_preset and not symbols.has_pins  # Colours alone have always meant dots.
        if shape == "any" or not (is_told or self._may_be_dots(view, symbols, classes)):
            return None, symbols, classes
        fit = self._fit(view, profile, progress)
        fit = self._off_roads(fit, roads) if roads.any() else fit
        both = Agreement(fit, work, view.swatches)
        if not (is_told or bears_out(without_charts(symbols, fit), both)):
            return None, symbols, classes
        if not len(fit.dots):
            return fit, symbols, classes
        # Areas that are no layer in the first colours will be none in the refined ones.
        no_layer = view.has_legend and not has_other_areas(symbols, both)
        symbols, classes = symbols_of(fit.profile.classes, markers_only=no_layer)
        return without_basemap(both), leftovers(without_charts(symbols, fit), both), classes

    def _may_be_dots(self, view: View, symbols: Symbols, classes: tuple[DamageClass, ...]) -> bool:
        patch = patch_to_search(symbols, view.area)
        if patch is None or not patch.area:
            return not symbols.has_pins
        oblongs = [e.swatch.width > OBLONG * e.swatch.height for e in view.entries if e.name]
        is_oblong = 2 * sum(oblongs) > len(oblongs)
        asked = Profile(classes=classes, ignore=(*view.legends, *view.covers))
        survey = self.sheet.survey(patch)
        areas = symbols.areas[patch.contains(symbols.areas.x, symbols.areas.y)]
        if shows_dots(dot_evidence(survey, asked), areas, only_squares=is_oblong):
            return True
        return not is_oblong and shows_hollow_icons(survey.shapes, classes)

    def _fit(self, view: View, profile: Profile, progress: Progress | None) -> Fit:
        """Where there is a legend, a class that it does not list is not looked for."""
        bars, survey = self.sheet.bars, self.sheet.survey(view.area, progress)
        hidden = (*profile.ignore, *view.legends, *view.covers, *bars, *_between(view.frames))
        asked = replace(profile, ignore=hidden)
        fit = fit_dots(survey, asked, progress, learns=not view.lists_all)
        used = replace(fit.profile, ignore=profile.ignore)
        return replace(fit, profile=used, charts=(*fit.charts, *bars))

    def _off_roads(self, fit: Fit, roads: Mask) -> Fit:
        """A thin line fits a chain of small dots. Only those that the network sees are kept."""
        work = self.sheet.paintwork()
        fit.carpet[self._on_sheet(roads.view(np.uint8)) > 0] = 0
        under = work.pixels_under(fit.dots)
        return replace(fit, dots=fit.dots[~roads[under] | (work.paint[under] > PAINTED)])

    def _on_sheet(self, ranks: Bytes) -> Bytes:
        size = self.sheet.whole[2:]
        return np.asarray(cv2.resize(ranks, size, interpolation=cv2.INTER_NEAREST_EXACT), np.uint8)


def _between(frames: tuple[Rect, ...]) -> list[Rect]:
    """The parts of the frames' bounding box that lie in none of them."""
    xs = sorted({side for frame in frames for side in (frame.x, frame.right)})
    ys = sorted({side for frame in frames for side in (frame.y, frame.bottom)})
    parts = [Rect.between(a, c, b, d) for a, b in pairwise(xs) for c, d in pairwise(ys)]
    return [part for part in parts if not any(frame.overlap(part).area for frame in frames)]


def _rivals(
    entries: list[LegendEntry], colours: list[list[str]], classes: tuple[DamageClass, ...]
) -> tuple[str, ...]:
    """The colours of hospitals, plain buildings and the like."""
    taken = from_hex(colour for kind in classes for colour in kind.colours)
    others = [c for entry, own in zip(entries, colours, strict=True) if not entry.name for c in own]
    gaps = distance(from_hex(others)[:, None], taken).min(axis=1, initial=np.inf)
    return tuple(colour for colour, gap in zip(others, gaps, strict=True) if gap > RIVAL_APART)


def _as_found(
    entries: list[LegendEntry],
    colours: list[list[str]],
    classes: tuple[DamageClass, ...],
    meant: set[int],
    found: Dots,
    sheet: Sheet,
) -> tuple[LegendEntry, ...]:
    """Each entry with the class that holds its colour in the end, and its count of symbols."""
    paints, work = Paints(classes), sheet.paintwork()
    ranks = [
        paints.rank_of(own[0]) * bool(e.name or at in meant)
        for at, (e, own) in enumerate(zip(entries, colours, strict=True))
    ]
    counts = np.zeros(len(entries), int)
    for rank in set(ranks) - {0}:
        own, symbols = [at for at, r in enumerate(ranks) if r == rank], found[found.rank == rank]
        if len(own) == 1:
            counts[own] = len(symbols)
            continue
        width = np.minimum(symbols.size, 12 / work.scale) * work.scale
        seen = colours_at(work, symbols.x * work.scale, symbols.y * work.scale, width)
        gaps = np.array([distance(seen[:, None], from_hex(colours[at])).min(axis=1) for at in own])
        # Entries of one colour, as in a legend that is printed twice, share their symbols.
        counts[own] = (gaps < gaps.min(axis=0) + 2).sum(axis=1)
    return tuple(
        replace(
            entry,
            colours=tuple(colours[at]),
            name=classes[rank - 1].name if rank else None,
            blocks=bool(rank and classes[rank - 1].blocks),
            basis="user" if at in meant else entry.basis,
            symbols=int(counts[at]),
        )
        for at, (entry, rank) in enumerate(zip(entries, ranks, strict=True))
    )
