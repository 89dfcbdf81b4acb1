"""The part of a sheet in which symbols count, the legend that names them, and their colours."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Mask
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect
from imgmaze.core.legend import LegendEntry
from imgmaze.core.lettering import count_letters
from imgmaze.core.profile import Profile
from imgmaze.vision.colour.lab import (
    GREEN_FROM,
    NEUTRAL_CHROMA,
    chroma,
    from_hex,
    has_damage_hue,
    hue,
    tint_distance,
)
from imgmaze.vision.legend import GradedKey, panel_under
from imgmaze.vision.legend.bars import is_slender
from imgmaze.vision.legend.grading import is_of_hazard, repeats_colour
from imgmaze.vision.legend.keys import NEAR_KEY
from imgmaze.vision.legend.meaning import Level, has_unknown_word, is_respelled, meaning
from imgmaze.vision.legend.numbers import are_samples, runs_one_way
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.symbols.graded_lines import find_graded_lines
from imgmaze.vision.symbols.hatching import hatching_step
from imgmaze.vision.symbols.land import without_land
from imgmaze.vision.symbols.outlines import is_hollow
from imgmaze.vision.symbols.paintwork import Centres, Paintwork
from imgmaze.vision.symbols.samples import Samples, markers_on, sample_paint
from imgmaze.vision.symbols.shades import EXACT, Shades
from imgmaze.vision.symbols.summits import names_brown, summits_among

BORNE_OUT, FEWEST = 0.5, 5
"""A key that does not speak of damage is believed if it explains this share of the coloured
symbols, and so many."""
COLOURED = 25
"""Chroma."""
OBLONG = 1.45
"""A swatch so much wider than high stands for areas more often than for markers."""
GRADUATED = 1.6
"""The factor from the smallest swatch to the largest."""
NEAR_NAME = 3
"""In line heights. On the map, a lone "Harbour" farther from the legend is the name of a place."""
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
        """A lone entry that only says "damage" may be a heading beside an icon."""
        return self.has_legend and not _is_bare_damage(self.entries)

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
        covers = tuple(c for c in sheet.covers if _meets(c, frames)) if looks else ()

        def seen_without(shown: list[GradedKey]) -> "View":
            work = sheet.paintwork()
            panels = (panel_under(key.key, work) for key in shown if _meets(key.key.box, frames))
            legends = _legend_boxes(shown, (*covers, *filter(None, panels)), sheet.whole)
            others = tuple(cover for cover in covers if not _meets(cover, legends))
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

        keys = [key for key in keys if not _is_stray_word(key)]
        plain = [key for key in keys if key.subject == "damage" and len(key.entries) > 1]
        # Among all the names on a map, one is like a grade by chance.
        plain = [key for key in plain if _is_deliberate(key) or _stands_apart(key, frames, covers)]
        view = seen_without(plain)
        if plain:
            # A list may be for a layer that is switched off, and a colour bar for another one.
            shown = [key for key in plain if _support(key, view.shades)]
            plain = [key for key in shown if not key.key.is_bar] or shown or list(plain)
            plain = [key for key in plain if not repeats_colour(key)] or plain
            plain = [key for key in plain if _adds_grades(key, plain)] or plain
            plain = [key for key in plain if not is_of_hazard(key.key)] or plain
            # Entries that stand apart from the rest, such as a road block's, belong to them too.
            further = [key for key in keys if key not in plain and not is_of_hazard(key.key)]
            further = [key for key in further if _continues(key, plain, frames)]
            plain += [k for k in further if not any(repeats_colour(k, own) for own in plain)]
            return view if plain == view.keys else seen_without(plain)
        keys = [k for k in keys if k.subject != "other" and not _is_heading(k, view.shades)]
        keys = [k for k in keys if _stands_apart(k, frames, covers) or panel_under(k.key, work)]
        if not (rivals := [key for key in keys if _support(key, view.shades)]):
            # Lines are no paint to the network, so they bear out their key by themselves.
            longest = max(keys, key=lambda key: len(key.entries), default=None)
            lined = seen_without([longest]) if longest and len(longest.entries) > 2 else view
            return view if lined.lines is None else lined
        lone = [key for key in rivals if key.subject == "damage"]
        # A bar has so many colours that it explains much by chance.
        best = max(rivals, key=lambda key: (not key.key.is_bar, _support(key, view.shades)))
        return seen_without(lone or [best])


def _meets(rect: Rect, others: tuple[Rect, ...]) -> bool:
    return any(map(rect.coincides, others))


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


def _is_bare_damage(entries: Sequence[LegendEntry]) -> bool:
    return [entry.basis for entry in entries if entry.name] == ["middling"]


def _is_stray_word(key: GradedKey) -> bool:
    """A bare "damage" beside a window's green button, or after the grey words of a sentence."""
    if not _is_bare_damage(key.entries):
        return False
    (entry,) = (entry for entry in key.entries if entry.name)
    colour = from_hex(entry.colours)[0]
    is_prose = entry.words[:1].islower() and chroma(colour) < NEUTRAL_CHROMA
    return bool(is_prose or (has_damage_hue(colour) and hue(colour) > GREEN_FROM))


def _is_heading(key: GradedKey, shades: Shades) -> bool:
    """Such as "Damage viewer", whose icon has at most the hue of the symbols."""
    if not _is_bare_damage(key.entries):
        return False
    (entry,) = (entry for entry in key.entries if entry.name)
    colour = from_hex(entry.colours)[0]
    is_shown = shades.weights[tint_distance(shades.colours, colour) < EXACT].sum() >= FEWEST
    # Without it, only a colour of damage could be read.
    return has_unknown_word(entry.words) and bool(has_damage_hue(colour)) and not is_shown


def _adds_grades(key: GradedKey, keys: list[GradedKey]) -> bool:
    """A logo beside a title passes for a list, as do a chart's labels that repeat mild grades."""
    said = {entry.words for other in keys if other is not key for entry in other.entries}
    graded = [entry for entry in key.entries if entry.name and entry.basis in ("words", "scale")]
    if sum(bool(e.name) for e in key.entries) == len(graded) == 1 and is_respelled(graded[0].words):
        return False  # In coloured small print, some misread word is like a grade by chance.
    return any(entry.name in ("orange", "red") or entry.words not in said for entry in graded)


def _is_deliberate(key: GradedKey) -> bool:
    return key.key.is_on_paper or sum(entry.name is not None for entry in key.entries) > 1


def _stands_apart(key: GradedKey, frames: tuple[Rect, ...], covers: tuple[Rect, ...]) -> bool:
    """Off the map, boxed, a slender bar or an even column. Names beside dots are none of these."""
    if not _meets(key.key.box, frames) or _meets(key.key.box, covers):
        return True
    if key.key.is_bar:
        return is_slender(key.key.swatches)
    x, y = np.transpose([item.swatch.box.centre for item in key.key.items])
    is_even = (
        len(x) > 2 and max(np.ptp(x), np.ptp(np.diff(y))) < 0.3 * key.key.items[0].label.height
    )
    return bool(
        is_even
        or (len(x) == 1 and key.key.items[0].swatch.on_paper and key.entries[0].basis == "words")
    )


def _continues(key: GradedKey, others: list[GradedKey], frames: tuple[Rect, ...]) -> bool:
    """Whether its swatches stand in line with another key's: not far below, or along its row."""
    first = key.key.items[0]
    height, (x, y) = first.label.height, first.swatch.box.centre
    rows = [o for o in others if all(i.label.y < y < i.label.bottom for i in o.key.items)]
    is_name = key.subject == "other" and len(key.entries) == 1 and _meets(key.key.box, frames)
    reach = (NEAR_NAME if is_name else NEAR_KEY) * height
    near = rows or [o for o in others if key.key.box.meets(o.key.box.grown(reach))]
    near = [o for o in near if _meets(o.key.box, frames) == _meets(key.key.box, frames)]
    titles = {line for other in near for line in other.key.title.splitlines()}
    if first.words in titles:
        return False  # A marker lies beside the heading.
    is_worded = any(count_letters(entry.words) > 3 for entry in key.entries)
    in_line = is_worded and any(
        rows or abs(item.swatch.box.centre[0] - x) < height for o in near for item in o.key.items
    )
    # A lone "Road blocked" names no damage, so its subject is unknown.
    is_known = key.subject != "unknown" or meaning(first.words) in (Level.MAJOR, Level.DESTROYED)
    return in_line and first.swatch.on_paper and is_known and not key.key.is_bar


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
        box = Rect.around([box, *(rect for rect in (*covers, *boxes) if _meets(rect, (box,)))])
        boxes = [*(other for other in boxes if not _meets(other, (box,))), box]
    return tuple(boxes)


def _support(key: GradedKey, shades: Shades) -> float:
    """How many symbols have its graded entries' colours; or 0, if too few do."""
    swatches = from_hex(colour for entry in key.entries if entry.name for colour in entry.colours)
    matched = shades.match(swatches, np.full(swatches.shape, 255.0))[0] >= 0
    weights = shades.weights * (chroma(shades.colours) > COLOURED)
    explained = float(weights[matched].sum())
    if 2 * weights[matched & ~shades.is_area].sum() > explained:
        weights = weights * ~shades.is_area  # Flat land and sea pass for areas, never for markers.
    # A heading with an icon beside it may well say "damage".
    is_plain = len(key.entries) > 1 or key.entries[0].basis == "words"
    fewest = 1 if key.subject == "damage" else FEWEST
    needed = 1 if key.subject == "damage" and is_plain else max(fewest, BORNE_OUT * weights.sum())
    return explained * (explained >= needed)
