"""Give each entry of a key its class: by its words, its place in a scale, or at last its colour."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.core.legend import Basis, LegendEntry
from imgmaze.core.lettering import count_letters
from imgmaze.vision.colour.lab import (
    GREEN_FROM,
    NEUTRAL_CHROMA,
    RED_UNTIL,
    chroma,
    distance,
    from_hex,
    has_damage_hue,
    hue,
    tint_distance,
    to_hex,
)
from imgmaze.vision.colour.naming import name_colours
from imgmaze.vision.legend.groups import Item, is_drawn_alike
from imgmaze.vision.legend.keys import Key
from imgmaze.vision.legend.meaning import (
    UNREADABLE,
    Level,
    answer,
    is_about_damage,
    is_decisive,
    is_graded_in_words,
    is_hazard,
    is_loose,
    is_respelled,
    is_scar,
    is_sum,
    is_unknown_grade,
    meaning,
    things_in,
)
from imgmaze.vision.legend.numbers import count_one_thing, places, runs_one_way, scale_value

PLACES = ((0.01, Level.NONE), (0.41, Level.MINOR), (0.59, Level.MIDDLING), (0.99, Level.MAJOR))
"""A scale's entries up to each share of the way along it. The last entry is the worst."""
LONGEST_STEP = 12
"""Words. A longer label with a number in it is a subtitle with a date, and no step of a scale."""
DISTINCT = 6.0
"""CIELAB units between the swatches of two grades."""
STEP = 2.5
"""In `tint_distance`: the least mean step between the swatches of a scale."""
SAME_COLOUR = 4
"""In `tint_distance`: within it, two swatches are of one colour."""
LEAST_CHROMA = 25
"""A key of unknown words needs a swatch this bold. Greys beside lettering are more lettering."""
VIVID = 50
"""A chroma that few things on a basemap have."""
RAMP = 25
"""Swatches that darken steadily by so much lightness are a ramp, whatever their hues."""
PALE = 60
"""Lightness."""
GROWN = 1.4
"""The factor between the swatches of a key to sizes. Blur changes a swatch less."""
PURE = 20
"""CIELAB units from a screen's own red, green or blue."""
_CHANNELS = "#ff0000", "#00ff00", "#0000ff"
_BY_COLOUR = {"green": Level.NONE, "yellow": Level.MINOR, "orange": Level.MAJOR}

Grade = tuple[Level | None, Basis]


@dataclass(frozen=True, eq=False)
class GradedKey:
    entries: tuple[LegendEntry, ...]
    key: Key
    subject: Literal["damage", "unknown", "other"]
    """Whether its words show it to be about damage, leave that open, or grade nothing."""
    is_scale: bool = False
    """Whether it is a colour bar or a list of numbers on plain paper, as no logo or name is."""


def grade(key: Key) -> GradedKey:
    key = _without_channels(key)
    grades = _from_bar(key) if key.items[0].shades else _from_words(key)
    bases = {basis for level, basis in grades if level is not None}
    if not _is_drawn_as_key(key, grades):
        grades, bases = [(None, "other")] * len(grades), set()
    named = any(map(is_about_damage, [*key.title.splitlines(), *(i.words for i in key.items)]))
    worded = sum(basis in ("words", "middling") for _, basis in grades)
    subject: Literal["damage", "unknown", "other"] = "unknown" if bases else "other"
    # "High" and large numbers may count what is good, such as safety or a signal.
    is_relative = not (named or any(is_decisive(item.words) for item in key.items))
    is_reversed = bool(bases) and is_relative and _counts_what_is_good(key, grades)
    if bases - {"assumed"} and (named or worded > 1) and not is_reversed:
        subject = "damage"
    elif bases:
        levels = sorted({level for level, _ in grades if level is not None})
        meant = dict(zip(levels, levels[:: -1 if is_reversed else 1], strict=True))
        grades = [(None, b) if level is None else (meant[level], "assumed") for level, b in grades]
    entries = tuple(
        LegendEntry(
            item.words,
            tuple(dict.fromkeys(map(to_hex, (item.swatch.colour, *item.shades)))),
            item.swatch.box,
            name,
            basis,
            item.swatch.is_line,
        )
        for item, name, (_, basis) in zip(key.items, _names(key, grades), grades, strict=True)
    )
    return GradedKey(
        entries, key, subject, "scale" in bases and len(entries) > 2 and key.is_on_paper
    )


def _without_channels(key: Key) -> Key:
    """A GIS lists a photograph by its red, green and blue bands, which would pass for a scale."""
    items, channels = key.items, from_hex(_CHANNELS)
    for at in range(len(items) - len(channels) + 1):
        run = items[at : at + len(channels)]
        are_pure = (distance(np.array([i.swatch.colour for i in run]), channels) < PURE).all()
        if are_pure and all(count_letters(i.words) > 3 and meaning(i.words) is None for i in run):
            rest = [item for item in items if item not in run]
            return replace(key, items=rest or [replace(run[0], words=UNREADABLE)])
    return key


def repeats_colour(*keys: GradedKey) -> bool:
    """Ticked boxes, or a dot of the map beside a heading, pass for swatches but tell none apart."""
    graded = [entry for key in keys for entry in key.entries if entry.name and not entry.is_line]
    colours, names = from_hex(e.colours[0] for e in graded), np.array([e.name for e in graded])
    is_same = tint_distance(colours[:, None], colours) < SAME_COLOUR
    return bool((is_same & (names[:, None] != names)).any())


def is_of_hazard(key: Key) -> bool:
    """Whether its own title is a hazard's, and none of its entries speaks of damage."""
    return _has_hazard_title(key) and not any(is_about_damage(item.words) for item in key.items)


def _has_hazard_title(key: Key) -> bool:
    return any(map(is_hazard, key.title.splitlines()))


def _is_drawn_as_key(key: Key, grades: list[Grade]) -> bool:
    """Bullets, ticked boxes and a chart's axis stand beside words too, but in one colour."""
    own = [item for item, (level, _) in zip(key.items, grades, strict=True) if level is not None]
    colours = np.array([item.swatch.colour for item in own]).reshape(-1, 3)
    worded = any(basis == "words" for _, basis in grades)
    if _are_controls([item for item in own if meaning(item.words) is not None]):
        return False
    if len(own) > 1 and np.ptp(colours, axis=0).max() > DISTINCT:
        return bool(worded or chroma(colours).max() > NEUTRAL_CHROMA)
    return bool(own and (chroma(colours[0]) > LEAST_CHROMA or len(key.items) > len(own) == 1))


def _are_controls(items: list[Item]) -> bool:
    """A web map's list of layers. Its boxes are white or grey where they are not ticked."""
    coloured = [item.swatch for item in items if chroma(item.swatch.colour) > NEUTRAL_CHROMA]
    if not coloured or 2 * sum(swatch.is_ticked for swatch in coloured) < len(coloured):
        return False
    return all(tint_distance(own.colour, coloured[0].colour) < 2 * SAME_COLOUR for own in coloured)


def _counts_what_is_good(key: Key, grades: list[Grade]) -> bool:
    """It runs from red to green; or else its title says so, as "Buildings intact (%)" does."""
    order = sorted((level, at) for at, (level, _) in enumerate(grades) if level is not None)
    ends = np.array([key.items[at].swatch.colour for _, at in (order[0], order[-1])])
    hues = hue(ends)
    if has_damage_hue(ends).all() and hues.min() < RED_UNTIL < GREEN_FROM < hues.max():
        return bool(hues[0] < hues[1])
    is_of_sound = meaning(key.title) == Level.NONE and not is_respelled(key.title)
    return is_of_sound and any(basis == "scale" for _, basis in grades)


def _at_place(share: float) -> Level:
    return next((level for limit, level in PLACES if share <= limit), Level.DESTROYED)


def _from_bar(key: Key) -> list[Grade]:
    return [(_at_place(item.place), "scale") for item in key.items]


def _from_words(key: Key) -> list[Grade]:
    items = key.items
    found: list[Grade] = []
    numbered: list[int] = []
    has_worse = any(meaning(item.words) in (Level.MAJOR, Level.DESTROYED) for item in items)
    # Numbered lines are contours or routes, unless they are all that a key holds.
    is_named = any(map(is_about_damage, key.title.splitlines()))
    grades_lines = is_named and all(item.swatch.is_line for item in items)
    grades_lines |= all(scale_value(item.words) is not None for item in items)
    is_illegible = 2 * sum(item.words == UNREADABLE for item in items) > len(items)
    for at, item in enumerate(items):
        said = "other" if has_worse and is_scar(item.words) else _said(item.words, key.title)
        if is_illegible and is_respelled(item.words):  # Then it is like a grade by chance.
            said = "other"
        if isinstance(said, Level):
            found.append((said, "middling" if said == Level.MIDDLING else "words"))
        else:
            found.append((None, "unanalysed" if said == "unanalysed" else "other"))
        may_count = said != "unanalysed" and (grades_lines or not item.swatch.is_line)
        may_count &= len(item.words.split()) <= LONGEST_STEP
        if may_count and scale_value(item.words) is not None:
            numbered.append(at)
    found = _without_strays(items, found)
    sizes = _sizes_among(items, numbered)
    numbered = [at for at in numbered if at not in sizes]
    colours = np.array([item.swatch.colour for item in items])
    bare = [at for at in numbered if not is_graded_in_words(items[at].words)]
    if count_one_thing([items[at].words for at in numbered]):
        bare = numbered
    if has_worse and _has_hazard_title(key):  # A flood's depths, over a list of damaged buildings.
        return [(None, "other") if at in bare else own for at, own in enumerate(found)]
    if bare and are_steps(colours[bare]):  # Or they are a table's counts, an axis or small print.
        shares = places([items[at].words for at in numbered], colours[numbered])
        unnamed = sum(meaning(item.words) not in ("other", "unanalysed") for item in items)
        if len(set(shares)) > 2 or len(set(shares)) == unnamed == 2:
            for at in bare:
                found[at] = _at_place(shares[numbered.index(at)]), "scale"
    return _with_assumed(items, found, [at for at in _unknown(items, found) if at not in sizes])


def _unknown(items: list[Item], grades: list[Grade]) -> Iterator[int]:
    """The entries whose words do not rule out a grade, but give none."""
    graded = [i for i, (level, _) in zip(items, grades, strict=True) if level is not None]
    things = {thing for item in graded for thing in things_in(item.words)}
    is_ended = (Level.DESTROYED, "words") in grades
    for at, item in enumerate(items):
        may_be_worst = not is_ended and bool(has_damage_hue(item.swatch.colour))
        is_open = meaning(item.words) is None or (
            may_be_worst and is_unknown_grade(item.words, things)
        )
        if is_open and grades[at][0] is None and not item.swatch.is_line:
            yield at


def _sizes_among(items: list[Item], numbered: list[int]) -> list[int]:
    """A key to the markers' sizes, all in one grey, may stand before or after a colour scale."""
    grey = [at for at in numbered if chroma(items[at].swatch.colour) < NEUTRAL_CHROMA]
    if not 1 < len(grey) < len(numbered) - 1:
        return []
    widths = [items[at].swatch.box.width for at in grey]
    is_one_grey = np.ptp([items[at].swatch.colour[0] for at in grey]) < RAMP
    return grey if is_one_grey and max(widths) > GROWN * min(widths) else []


def _without_strays(items: list[Item], grades: list[Grade]) -> list[Grade]:
    """Beside plain grades, "High voltage line" or a table's "Total" is none, being out of step."""
    levels = {at: level for at, (level, _) in enumerate(grades) if level is not None}
    worst = [at for at in levels if levels[at] == Level.DESTROYED]
    sums = [at for at in worst if is_sum(items[at].words) and len(worst) > 1]
    firm = [at for at in levels if not is_loose(items[at].words) and at not in sums]
    if len(firm) < 2:
        return grades
    way = np.sign(levels[firm[-1]] - levels[firm[0]])
    lines = {items[at].swatch.is_line for at in firm}

    def is_in_step(at: int) -> bool:
        is_joined = all(i in levels for i in (*range(at, firm[0]), *range(firm[-1], at)))
        is_ordered = all(way * (levels[at] - levels[i]) * (at - i) >= 0 for i in firm)
        return is_joined and is_ordered and items[at].swatch.is_line in lines and at not in sums

    strays = [at for at in levels if at not in firm and not is_in_step(at)]
    return [(None, "other") if at in strays else own for at, own in enumerate(grades)]


def _said(words: str, title: str) -> Level | str | None:
    """Under "Destroyed", "True" is destroyed. Under "Habitable", "No" is major."""
    is_so, levels = answer(words), map(meaning, title.splitlines()[::-1])
    if is_so is None or (asked := next((s for s in levels if isinstance(s, Level)), None)) is None:
        return meaning(words)
    return asked if is_so else Level.NONE if asked > Level.NONE else Level.MAJOR


def are_steps(colours: Floats) -> bool:
    """Whether swatches could be a scale's: coloured, and changing from end to end."""
    widest = tint_distance(colours[:, None], colours).max()
    return bool(chroma(colours).max() > NEUTRAL_CHROMA and widest > STEP * (len(colours) - 1))


def _with_assumed(items: list[Item], grades: list[Grade], unknown: list[int]) -> list[Grade]:
    """Grade entries of unknown words that are drawn like the graded ones, or like each other."""
    known = {at: level for at, (level, _) in enumerate(grades) if level is not None}
    models = [items[at] for at in known or unknown[:1]]
    for at in () if known else unknown[1:]:  # Graduated swatches are each like the one before.
        models += [items[at]] * is_drawn_alike(items[at], models[-1])
    unknown = [at for at in unknown if any(is_drawn_alike(items[at], model) for model in models)]
    if len(known) > 1:
        inner = range(min(known), max(known))
        unknown = [at for at in unknown if _is_plain_entry(items[at], models, at in inner)]
    steps = np.diff(list(known.values()))
    if len(known) > 1 and ((steps >= 0).all() or (steps <= 0).all()):
        for at in [at for at in unknown if min(known) < at < max(known)]:
            between = np.interp(at, list(known), list(known.values()))
            grades[at] = Level(round(float(between))), "assumed"
        # A list that worsens up to an unread entry most likely ends in its worst.
        beyond = max(known) + 1 if steps.sum() > 0 else min(known) - 1
        ended = (Level.DESTROYED, "words") in grades  # A scale's last number need not be its top.
        if beyond in unknown and steps.any() and not (ended or _is_pale_grey(items[beyond])):
            grades[beyond] = Level.DESTROYED, "assumed"
    unknown = [at for at in unknown if grades[at][0] is None]
    colours = np.array([items[at].swatch.colour for at in unknown]).reshape(-1, 3)
    if len(known) > 1:
        # Beside real grades, it is most likely a landmark; unless it has the colour of damage.
        for at, colour in zip(unknown, colours, strict=True):
            if min(known) - 1 <= at <= max(known) + 1 and has_damage_hue(colour):
                grades[at] = _by_colour(colour[None])[0], "assumed"
    elif len(unknown) + len(known) > 1 and unknown and _could_be_grades(items, colours):
        for at, level in zip(unknown, _by_colour(colours), strict=True):
            grades[at] = level, "assumed"
    return grades


def _is_pale_grey(item: Item) -> bool:
    """As "no data" is, or a table's head."""
    return bool(chroma(item.swatch.colour) < NEUTRAL_CHROMA and item.swatch.colour[0] > PALE)


def _is_plain_entry(item: Item, graded: list[Item], is_between: bool) -> bool:
    """Not a piece of basemap, a ticked box, or one of the map's symbols beside a place's name."""
    boldness = chroma(item.swatch.colour)
    is_stray = len(item.words) == 1 and bool(boldness < NEUTRAL_CHROMA)
    is_stray |= any(distance(item.swatch.colour, o.swatch.colour) < SAME_COLOUR for o in graded)
    return bool((item.swatch.on_paper or is_between or boldness > VIVID) and not is_stray)


def _could_be_grades(items: list[Item], colours: Floats) -> bool:
    repeats = np.triu(distance(colours[:, None], colours) < DISTINCT, 1).any()
    deliberate = all(item.swatch.on_paper for item in items) or len(colours) > 3
    return bool(deliberate and not repeats and chroma(colours).max() > LEAST_CHROMA)


def _by_colour(colours: Floats) -> list[Level]:
    """Along a ramp the darker is the worse. Otherwise green is sound and red destroyed."""
    light, warm = colours[:, 0], has_damage_hue(colours)
    greenish = (warm & (hue(colours) > GREEN_FROM)).any() and (
        warm & (hue(colours) < RED_UNTIL)
    ).any()
    is_steady = len(light) > 2 and runs_one_way(light)
    if is_steady and np.ptp(light) > RAMP and not greenish:
        return [_at_place(at / (len(light) - 1)) for at in (-light).argsort().argsort()]
    names = iter(name_colours(list(colours[warm]), [4] * warm.sum(), {}, 0) if warm.any() else ())
    levels = [_BY_COLOUR.get(next(names), Level.DESTROYED) if w else Level.NONE for w in warm]
    # Purple or black after red, at the end of a list that worsens, is worse still.
    for end, inner in ((0, 1), (-1, -2)) if len(levels) > 2 else ():
        if not warm[end] and light[end] < 45 and levels[inner] == Level.DESTROYED:
            levels[end] = Level.DESTROYED
    return levels


def _names(key: Key, grades: list[Grade]) -> list[str | None]:
    """Words decide whether an entry blocks. Its rivals, or else its colour, pick the class."""
    levels = {at: level for at, (level, _) in enumerate(grades) if level is not None}
    warm = [at for at in levels if has_damage_hue(key.items[at].swatch.colour)]
    colours = [key.items[at].swatch.colour for at in warm]
    looks = (
        dict(zip(warm, name_colours(colours, [4] * len(warm), {}, 0), strict=True)) if warm else {}
    )
    worst = max(levels.values(), default=Level.NONE)

    def blocks(at: int) -> bool:
        if levels[at] != Level.MIDDLING:
            return levels[at] > Level.MIDDLING
        return worst == Level.MIDDLING or looks.get(at) in ("orange", "red")

    names: list[str | None] = [None] * len(grades)
    for at, level in levels.items():
        rivals = {levels[other] for other in levels if blocks(other) == blocks(at)}
        lesser, worse = ("orange", "red") if blocks(at) else ("green", "yellow")
        if len(rivals) > 1:
            is_worse = level == max(rivals) if blocks(at) else level > min(rivals)
        elif looks.get(at) in (lesser, worse):
            is_worse = looks[at] == worse
        else:
            is_worse = level > (Level.MIDDLING if blocks(at) else Level.NONE)
        names[at] = worse if is_worse else lesser
    return names
