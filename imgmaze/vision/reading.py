"""Read a map as a person does: find it on the page, read its legend, then look for its symbols."""

from dataclasses import dataclass, replace

import numpy as np

from imgmaze.core.arrays import Bytes, Progress, Rgb
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Rect
from imgmaze.core.legend import LegendEntry
from imgmaze.core.profile import DamageClass, Profile
from imgmaze.core.verdict import Reason
from imgmaze.vision.colour.lab import distance, from_hex
from imgmaze.vision.colour.paint import Paints
from imgmaze.vision.doubts import doubt_reading, unexplained
from imgmaze.vision.overruling import overrule
from imgmaze.vision.searching import find_symbols
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.classes import colours_on_map, from_legend
from imgmaze.vision.symbols.dots.measuring.calibration import Shading
from imgmaze.vision.symbols.dots.measuring.survey import Survey
from imgmaze.vision.symbols.guessing import with_unlisted
from imgmaze.vision.symbols.layering import with_piles
from imgmaze.vision.symbols.samples import colours_at
from imgmaze.vision.symbols.summits import names_brown
from imgmaze.vision.unseen import with_unseen
from imgmaze.vision.view import View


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
        layout = profile.crop, profile.ignore, profile.legend, profile.page_layout, frames
        settings = layout, names_brown(profile)
        if self._view is None or self._view[0] != settings:
            self._view = settings, View.of(self.sheet, profile)
        return self._view[1]

    def survey(self, profile: Profile, progress: Progress | None = None) -> Survey:
        """The blobs of the map, for fitting uniform dots."""
        return self.sheet.survey(self.view(profile).area, progress)

    def read(self, profile: Profile, progress: Progress | None = None) -> Reading:
        self.sheet.paintwork(progress)
        if progress:
            progress("Reading the legend", 0.0)
        view = self.view(profile)
        entries, work = view.entries, view.work
        shown = _shown_colours(view)
        colours = with_piles(entries, view.papers, shown, view.shades.ground, work, view.visible)
        classes = from_legend(profile.classes, entries, colours)
        meant: set[int] = set()
        if entries:
            classes, meant, unknown = overrule(profile, classes, entries, colours)
        listed_classes, are_set = classes, [bool(kind.colours) for kind in profile.classes]
        is_preset = all(are_set)
        read = [
            Shading(entry.colours, own[len(entry.colours) :])
            for at, (entry, own) in enumerate(zip(entries, shown, strict=True))
            if entry.name and not (entry.is_line or any(are_set) or at in meant)
        ]
        if view.lists_all:
            classes = with_unlisted(profile.classes, classes, colours, view.shades)
        fit, symbols, classes = find_symbols(
            self.sheet, view, replace(profile, classes=classes), colours, read, is_preset, progress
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
                fit, symbols, classes = find_symbols(
                    self.sheet, view, again, colours, read, is_preset, progress
                )

        dots, areas, carpet = (
            symbols.dots,
            symbols.areas,
            self.sheet.enlarged(np.maximum(symbols.covered, symbols.heaped)),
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
        carpet, by_colour = with_unseen(self.sheet, view, listed, classes, dots, carpet, bool(fit))
        odd = unexplained(view, classes, colours, found)
        used = replace(profile, classes=classes, marker=marker)
        reasons, remarks = doubt_reading(
            self.sheet, view, used, listed, found, carpet, odd, unknown, by_colour
        )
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


def _shown_colours(view: View) -> list[list[str]]:
    """Each entry's. The network sees no strokes, so the shades that it offers are the basemap's."""
    shown = colours_on_map(view.entries, view.papers, view.shades, view.samples_a_ramp)
    return [
        list(entry.colours) if step or (entry.name and entry.is_line) else own
        for entry, own, step in zip(view.entries, shown, view.hatching, strict=True)
    ]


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
