"""The part of a sheet in which symbols count, the legend that names them, and their colours."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Mask
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect
from imgmaze.core.legend import LegendEntry
from imgmaze.core.profile import Profile
from imgmaze.vision.believing import Candidates, borne_out, is_bare_damage, is_stray_word, lies_in
from imgmaze.vision.colour.lab import from_hex
from imgmaze.vision.legend import GradedKey, panel_under
from imgmaze.vision.legend.numbers import are_samples, runs_one_way
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.graded_lines import find_graded_lines
from imgmaze.vision.symbols.hatching import hatching_step
from imgmaze.vision.symbols.land import without_land
from imgmaze.vision.symbols.outlines import is_hollow
from imgmaze.vision.symbols.paintwork import Centres, Paintwork
from imgmaze.vision.symbols.samples import Samples, markers_on, sample_paint
from imgmaze.vision.symbols.shades import Shades
from imgmaze.vision.symbols.summits import names_brown, summits_among

OBLONG = 1.45
"""A swatch so much wider than high stands for areas more often than for markers."""
GRADUATED = 1.6
"""The factor from the smallest swatch to the largest."""
KEY_MARGIN, BAR_MARGIN = 0.4, 0.2
"""Round the swatches of a legend that has no box, in line heights; and round a colour bar, which
may stand close to its map, in its own widths."""


@dataclass(frozen=True, eq=False)
class View:
    frames: tuple[Rect, ...]
    area: Rect
    """The crop, within the frames."""
    legends: tuple[Rect, ...]
    covers: tuple[Rect, ...]
    """Insets, titles and logos on the map."""
    summits: tuple[Rect, ...]
    work: Paintwork
    """The sheet's, without the paint that proved to be land."""
    lands: Floats
    """Its colours."""
    visible: Mask
    """In the paintwork's pixels, as are the centres and samples."""
    centres: Centres
    marker_colours: Floats
    samples: Samples
    shades: Shades
    keys: list[GradedKey]
    """Those that say what the symbols mean."""
    hatching: list[float | None]
    """For each entry that is a hatched grade, the step between its strokes."""

    @property
    def entries(self) -> list[LegendEntry]:
        return [entry for key in self.keys for entry in key.entries]

    @cached_property
    def lines(self) -> Bytes | None:
        """Each pixel's entry, counted from 1, if the survey is a network of graded lines."""
        if any(self.hatching) or any(e.name and is_hollow(e, self.work) for e in self.entries):
            return None
        return find_graded_lines(self.work, self.visible, self.samples, self.entries)

    @property
    def hidden(self) -> tuple[Rect, ...]:
        """What lies on the map and is no part of the survey."""
        return (*self.legends, *self.covers, *self.summits)

    @property
    def papers(self) -> Floats:
        """The sRGB levels under each entry."""
        papers = [item.swatch.paper for key in self.keys for item in key.key.items]
        return np.reshape(papers, (-1, 3))

    @property
    def has_legend(self) -> bool:
        """Whether a legend names what blocks. One that does not was probably read only in part."""
        return any(entry.name in ("orange", "red") for entry in self.entries)

    @property
    def lists_all(self) -> bool:
        """A lone "damage" may be a heading beside an icon, and two unknown words a toolbar."""
        is_guessed = [entry.basis for entry in self.entries if entry.name] == ["assumed"] * 2
        return self.has_legend and not (is_guessed or is_bare_damage(self.entries))

    @property
    def lists_areas(self) -> bool:
        oblongs = [e.swatch.width > OBLONG * e.swatch.height for e in self.entries if e.name]
        return 2 * sum(oblongs) > len(oblongs)

    @property
    def lists_sizes(self) -> bool:
        """Whether its symbols grow with their grade, as swatches that were misread do not."""
        sides = [min(e.swatch[2:]) for e in self.entries if e.name and not e.is_line]
        return len(sides) > 2 and runs_one_way(sides) and max(sides) > GRADUATED * min(sides)

    @property
    def samples_a_ramp(self) -> bool:
        return are_samples([e.words for e in self.entries if e.name and not e.is_line])

    @property
    def swatches(self) -> Floats:
        """The colours that a legend gives its classes."""
        graded = [entry for entry in self.entries if entry.name and self.has_legend]
        return from_hex(colour for entry in graded for colour in entry.colours)

    @classmethod
    def of(cls, sheet: Sheet, profile: Profile) -> "View":
        frames, work = sheet.frames(profile), sheet.paintwork()
        crop = (profile.crop_box or sheet.whole).overlap(sheet.whole)
        if not crop.area:
            raise ImgmazeError("The crop lies outside the image: give X,Y,WIDTH,HEIGHT within it.")
        if not any(frame.overlap(crop).area for frame in frames):
            frames = (crop,)  # Whoever crops to a part knows that it is a map.
        keys = sheet.keys if profile.legend == "auto" else []
        looks = profile.page_layout == profile.legend == "auto"
        covers = tuple(c for c in sheet.covers if lies_in(c, frames)) if looks else ()
        candidates = Candidates([key for key in keys if not is_stray_word(key)], frames, covers)
        neat = candidates.neat()

        def seen_without(shown: list[GradedKey]) -> "View":
            work = sheet.paintwork()
            panels = (panel_under(key.key, work) for key in shown if lies_in(key.key.box, frames))
            legends = _legend_boxes(shown, (*covers, *filter(None, panels)), sheet.whole)
            idle = _legend_boxes([k for k in neat if k not in shown], (), sheet.whole)
            others = (*covers, *(box for box in idle if not lies_in(box, covers)))
            others = tuple(cover for cover in others if not lies_in(cover, legends))
            visible = np.zeros(work.paint.shape, bool)
            for frame in frames:
                visible[work.inside(frame.overlap(crop)).slices] = True
            for rect in (*legends, *others, *profile.ignore):
                visible[work.inside(rect).slices] = False
            work, lands = without_land(work, visible, *_graded_swatches(shown))
            centres, colours = markers_on(work, visible)
            swatches = [entry.swatch for key in shown for entry in key.entries if entry.name]
            summits = (
                () if names_brown(profile) else summits_among(centres, colours, work, swatches)
            )
            if summits:
                for rect in summits:
                    visible[work.inside(rect).slices] = False
                centres, colours = markers_on(work, visible)
            samples = sample_paint(work, visible, centres, colours)
            shades = Shades.of(samples, work, visible)
            area = Rect.around(frames).overlap(crop)
            seen = work, lands, visible, centres, colours, samples, shades
            return cls(frames, area, legends, others, summits, *seen, shown, _hatching(shown, work))

        view = seen_without(candidates.plain())
        if legend := candidates.legend(view.shades):
            return view if legend == view.keys else seen_without(legend)
        view = seen_without([]) if view.keys else view
        doubtful = candidates.doubtful(view.shades, work)
        if legend := borne_out(doubtful, view.shades):
            return seen_without(legend)
        # Lines are no paint to the network, so they bear out their key by themselves.
        longest = max(doubtful, key=lambda key: len(key.entries), default=None)
        lined = seen_without([longest]) if longest and len(longest.entries) > 2 else view
        return view if lined.lines is None else lined


def _graded_swatches(keys: list[GradedKey]) -> tuple[Floats, Floats]:
    """Each colour of each entry that has a class, and the levels of the paper under it."""
    pairs = (pair for key in keys for pair in zip(key.entries, key.key.items, strict=True))
    own = [(c, item.swatch.paper) for entry, item in pairs for c in entry.colours if entry.name]
    return from_hex(colour for colour, _ in own), np.reshape([paper for _, paper in own], (-1, 3))


def _hatching(keys: list[GradedKey], work: Paintwork) -> list[float | None]:
    """Coloured words, words on a plate, and the steps that share one bar are striped too."""
    boxes = [entry.swatch for key in keys for entry in key.entries]
    return [
        hatching_step(entry, work)
        if entry.name and not item.is_own_swatch and boxes.count(entry.swatch) == 1
        else None
        for key in keys
        for entry, item in zip(key.entries, key.key.items, strict=True)
    ]


def _legend_boxes(keys: list[GradedKey], covers: tuple[Rect, ...], whole: Rect) -> tuple[Rect, ...]:
    """The box that each key stands in, or else its swatches: dots may lie among bare words."""
    boxes: list[Rect] = []
    for key in keys:
        height = min(min(item.label[2:]) for item in key.key.items)
        # An entry that only repeats a class's colour is one of its symbols, beside a place's name.
        taken = {entry.colours[0] for entry in key.entries if entry.name}
        own = (e.swatch for e in key.entries if e.name or e.is_line or e.colours[0] not in taken)
        margin = BAR_MARGIN if key.key.is_bar else KEY_MARGIN
        box = Rect.around(own).grown(margin * height).overlap(whole)
        box = Rect.around([box, *(rect for rect in (*covers, *boxes) if lies_in(rect, (box,)))])
        boxes = [*(other for other in boxes if not lies_in(other, (box,))), box]
    return tuple(boxes)
