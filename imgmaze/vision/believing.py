"""Choose, among all that looks like a key, the keys that say what the map's symbols mean."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Floats, Ints
from imgmaze.core.grid import Rect
from imgmaze.core.legend import LegendEntry
from imgmaze.core.lettering import count_letters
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
from imgmaze.vision.legend.grading import SAME_COLOUR, is_of_hazard, repeats_colour
from imgmaze.vision.legend.keys import NEAR_KEY
from imgmaze.vision.legend.meaning import Level, is_respelled, meaning
from imgmaze.vision.symbols.guessing import surveyed_weight
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.shades import EXACT, Shades

BORNE_OUT, FEWEST = 0.5, 5
"""A key that does not speak of damage is believed if it explains this share of the coloured
symbols, and so many."""
COLOURED, BLACK = 25, 30
"""The least chroma of a colour, and the most lightness of black."""
OUTWEIGHED = 5
"""A key of one colour is false if so many times as many symbols have other colours of damage."""
OTHER_COLOUR, FARTHER = 10, 3
"""Two keys differ if their swatches for the same words are so far apart in `tint_distance`. One
that is so many times as far from the map is not the map's."""
NEAR_NAME = 3
"""In line heights. On the map, a lone "Harbour" farther from the legend is the name of a place."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """What may be a sheet's legend, and where its maps and their covers lie."""

    keys: list[GradedKey]
    frames: tuple[Rect, ...]
    covers: tuple[Rect, ...]

    def plain(self) -> list[GradedKey]:
        """The lists that speak of damage. Among all the names on a map, some do so by chance."""
        lists = (key for key in self.keys if key.subject == "damage" and len(key.entries) > 1)
        return [key for key in lists if _is_deliberate(key) or self._stands_apart(key)]

    def legend(self, shades: Shades) -> list[GradedKey]:
        """Those plain keys that are the survey's, and the entries that go with them."""
        plain = [key for key in self.plain() if not _is_outweighed(key, shades)]
        if not plain:
            return []
        # A list may be for a layer that is switched off, and a colour bar for another one.
        shown = [key for key in plain if _support(key, shades)]
        plain = [key for key in shown if not key.key.is_bar] or shown or plain
        plain = [key for key in plain if not repeats_colour(key)] or plain
        plain = [key for key in plain if _adds_grades(key, plain)] or plain
        plain = [key for key in plain if not is_of_hazard(key.key)] or plain
        plain = [key for key in plain if not any(self._yields(key, own, shades) for own in plain)]
        # Entries that stand apart from the rest, such as a road block's, belong to them too.
        further = [key for key in self.keys if key not in plain and not is_of_hazard(key.key)]
        further = [key for key in further if self._continues(key, plain)]
        return plain + [k for k in further if not any(repeats_colour(k, own) for own in plain)]

    def doubtful(self, shades: Shades, work: Paintwork) -> list[GradedKey]:
        """Lone entries and lists of unknown words, which the symbols must bear out."""
        keys = [k for k in self.keys if k.subject != "other" and not _is_outweighed(k, shades)]
        return [key for key in keys if self._stands_apart(key) or panel_under(key.key, work)]

    def neat(self) -> list[GradedKey]:
        """The even scales on the map. Whatever they count, their swatches are no symbols."""
        keys = (key for key in self.keys if key.is_scale and lies_in(key.key.box, self.frames))
        return list(filter(self._stands_apart, keys))

    def _yields(self, key: GradedKey, other: GradedKey, shades: Shades) -> bool:
        """A chart may list the grades in colours of its own. The map's key is nearer to the map."""
        said = {entry.words: from_hex(entry.colours)[0] for entry in other.entries if entry.name}
        shared = (entry for entry in key.entries if entry.name and entry.words in said)
        gaps = [tint_distance(from_hex(entry.colours)[0], said[entry.words]) for entry in shared]
        if sum(gap > OTHER_COLOUR for gap in gaps) < 2:
            return False
        own, theirs = (_owners(_swatches(k), shades) >= 0 for k in (key, other))
        if shades.weights[own & ~theirs & (chroma(shades.colours) > COLOURED)].sum() > FEWEST:
            return False  # Only it explains some of the symbols.
        frame = min(self.frames, key=key.key.box.gap)
        return FARTHER * other.key.box.gap(frame) < key.key.box.gap(frame)

    def _stands_apart(self, key: GradedKey) -> bool:
        """Off the map, boxed, a slender bar or an even column, as names beside dots are not."""
        if not lies_in(key.key.box, self.frames) or lies_in(key.key.box, self.covers):
            return True
        if key.key.is_bar:
            return is_slender(key.key.swatches)
        first = key.key.items[0]
        x, y = np.transpose([item.swatch.box.centre for item in key.key.items])
        if len(x) == 1:
            return first.swatch.on_paper and key.entries[0].basis == "words"
        return bool(len(x) > 2 and max(np.ptp(x), np.ptp(np.diff(y))) < 0.3 * first.label.height)

    def _continues(self, key: GradedKey, others: list[GradedKey]) -> bool:
        """Whether its swatches are in line with another key's: not far below, or along its row."""
        first, is_on_map = key.key.items[0], lies_in(key.key.box, self.frames)
        height, (x, y) = first.label.height, first.swatch.box.centre
        rows = [o for o in others if all(i.label.y < y < i.label.bottom for i in o.key.items)]
        is_name = key.subject == "other" and len(key.entries) == 1 and is_on_map
        reach = (NEAR_NAME if is_name else NEAR_KEY) * height
        near = rows or [o for o in others if key.key.box.meets(o.key.box.grown(reach))]
        near = [o for o in near if lies_in(o.key.box, self.frames) == is_on_map]
        titles = {line for other in near for line in other.key.title.splitlines()}
        if first.words in titles:
            return False  # A marker lies beside the heading.
        is_worded = any(count_letters(entry.words) > 3 for entry in key.entries)
        in_line = is_worded and any(
            rows or abs(i.swatch.box.centre[0] - x) < height for o in near for i in o.key.items
        )
        # A lone "Road blocked" names no damage, so its subject is unknown.
        is_grave = meaning(first.words) in (Level.MAJOR, Level.DESTROYED)
        is_known = key.subject != "unknown" or is_grave
        return in_line and first.swatch.on_paper and is_known and not key.key.is_bar


def borne_out(keys: list[GradedKey], shades: Shades) -> list[GradedKey]:
    """Of doubtful keys, the lone entries of damage that have symbols; or else the best list."""
    support = {key: _support(key, shades) for key in keys}
    rivals = [key for key in keys if support[key]]
    lone = [key for key in rivals if key.subject == "damage"]
    # A bar has so many colours that it explains much by chance.
    rivals.sort(key=lambda key: (len(key.entries) < 2, key.key.is_bar, -support[key]))
    return [key for key in lone if not _is_part(key, rivals[0], shades)] or rivals[:1]


def _is_part(lone: GradedKey, key: GradedKey, shades: Shades) -> bool:
    """Whether its symbols are some of another key's, as those counted on a dashboard's card are."""
    own, others = (_owners(_swatches(k), shades) >= 0 for k in (lone, key))
    is_alike = shades.is_area[own.argmax()] == shades.is_area[others.argmax()]
    return bool(len(key.entries) > 1 and others[own.argmax()] and is_alike)


def lies_in(rect: Rect, others: tuple[Rect, ...]) -> bool:
    return any(map(rect.coincides, others))


def is_bare_damage(entries: Sequence[LegendEntry]) -> bool:
    return [entry.basis for entry in entries if entry.name] == ["middling"]


def is_stray_word(key: GradedKey) -> bool:
    """A bare "damage" beside a window's green button, or after the grey words of a sentence."""
    if not is_bare_damage(key.entries):
        return False
    (entry,) = (entry for entry in key.entries if entry.name)
    colour = from_hex(entry.colours)[0]
    is_prose = entry.words[:1].islower() and chroma(colour) < NEUTRAL_CHROMA
    return bool(is_prose or (has_damage_hue(colour) and hue(colour) > GREEN_FROM))


def _adds_grades(key: GradedKey, keys: list[GradedKey]) -> bool:
    """A logo beside a title passes for a list, as do a chart's labels that repeat mild grades."""
    said = {entry.words for other in keys if other is not key for entry in other.entries}
    graded = [entry for entry in key.entries if entry.name and entry.basis in ("words", "scale")]
    if sum(bool(e.name) for e in key.entries) == len(graded) == 1 and is_respelled(graded[0].words):
        return False  # In coloured small print, some misread word is like a grade by chance.
    return any(entry.name in ("orange", "red") or entry.words not in said for entry in graded)


def _is_deliberate(key: GradedKey) -> bool:
    return key.key.is_on_paper or sum(entry.name is not None for entry in key.entries) > 1


def _swatches(key: GradedKey) -> Floats:
    return from_hex(colour for entry in key.entries if entry.name for colour in entry.colours)


def _owners(swatches: Floats, shades: Shades) -> Ints:
    return shades.match(swatches, np.full(swatches.shape, 255.0))[0]


def _is_outweighed(key: GradedKey, shades: Shades) -> bool:
    """Icons, buttons and bullets stand beside words of damage too, but have one colour at most."""
    swatches = _swatches(key)
    bold = swatches[chroma(swatches) > COLOURED]
    if (tint_distance(bold[:, None], bold) > 2 * SAME_COLOUR).any():
        return False
    is_own = _owners(swatches, shades) >= 0
    if is_bare_damage(key.entries) and has_damage_hue(swatches[0]):  # A title's icon, if inexact.
        is_own &= tint_distance(shades.colours, swatches[0]) < EXACT
    is_telling = (chroma(shades.colours) > NEUTRAL_CHROMA) | (shades.colours[:, 0] < BLACK)
    is_telling &= ~shades.is_basemap
    explained = shades.weights[is_own & is_telling].sum()
    if shades.weights[is_own & is_telling & ~shades.is_area].sum() > FEWEST:
        is_own |= shades.is_area  # Its markers may stand on a map of shaking.
    return bool(surveyed_weight(shades, ~is_own) > OUTWEIGHED * explained)


def _support(key: GradedKey, shades: Shades) -> float:
    """How many symbols have its graded entries' colours; or 0, if too few do.

    A scale counts for one itself, unless its subject is plainly damage.
    """
    swatches = _swatches(key)
    owners = _owners(swatches, shades)
    weights, matched = shades.weights * (chroma(shades.colours) > COLOURED), owners >= 0
    explained = float(weights[matched].sum())
    is_deliberate = key.subject == "damage" or key.is_scale
    if not is_deliberate:
        # A logo has one of the map's colours by chance, and must not leave its red open.
        blocks = any(entry.name in ("orange", "red") for entry in key.entries)
        if not blocks or len(set(owners[matched])) < min(len(swatches), 2):
            return 0
    if 2 * weights[matched & ~shades.is_area].sum() > explained:
        weights = weights * ~shades.is_area  # Flat land and sea pass for areas, never for markers.
    # A heading with an icon beside it may well say "damage".
    is_plain = len(key.entries) > 1 or key.entries[0].basis == "words"
    if key.subject == "damage" and is_plain:
        return explained * (explained >= 1)
    explained += key.is_scale  # A faint raster shows no symbol at all.
    return explained * (explained >= max(1 if is_deliberate else FEWEST, BORNE_OUT * weights.sum()))
