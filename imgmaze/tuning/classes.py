"""Turn what a person says about a map's classes into a profile's classes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from imgmaze.core.arrays import Floats
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.profile import DEFAULT_CLASSES, DamageClass
from imgmaze.io.results.fields import closest
from imgmaze.io.text import Warn
from imgmaze.vision.colour.lab import describe, distance, from_hex, has_damage_hue, tint_distance
from imgmaze.vision.colour.naming import MOST_COLOURS, is_learnable, name_colours
from imgmaze.vision.overruling import SAME_COLOUR

Classes: TypeAlias = tuple[DamageClass, ...]

SKIP = "-"
"""In place of a swatch's name, to leave that swatch out."""
SWATCH_WORTH = 4
"""In naming, a swatch counts as this many markers: enough to be fully trusted."""
LEGEND_MATCH = 10.0
"""In `tint_distance`. A swatch this near to a class's colour is that class's."""
_USUALLY_BLOCKS = {kind.name: kind.blocks for kind in DEFAULT_CLASSES}


@dataclass(frozen=True, kw_only=True)
class Statements:
    """All that was said of the classes. Names are matched whatever their case."""

    colours: Sequence[tuple[str, str]] = ()
    """Names and colours. A name may come several times."""
    tolerances: Mapping[str, float] = field(default_factory=dict)
    blocks: Mapping[str, bool] = field(default_factory=dict)
    order: Sequence[str] = ()
    """Every class to keep, from least to worst."""
    legend: Sequence[str] = ()
    """The names that were given to a legend's swatches, in its order."""

    @property
    def names(self) -> set[str]:
        """Of every class that is spoken of."""
        said = *(name for name, _ in self.colours), *self.tolerances, *self.blocks, *self.order
        return set(map(name_key, said))


def apply_statements(classes: Classes, learned: Classes, said: Statements, warn: Warn) -> Classes:
    """`learned` are the same classes as the map fills them in, which those spoken of start from.

    Stated colours replace a class's own, unless those came from the legend, and leave any other
    class. A new class blocks unless it is said not to.
    """
    claimed = from_hex(colour for _, colour in said.colours)
    coloured = {name_key(name) for name, _ in said.colours}
    known = {}
    for kind, read in zip(classes, learned, strict=True):
        key = name_key(kind.name)
        if key in said.names:
            kind = replace(kind if kind.colours else read, blocks=kind.blocks, assumed=False)
        known[key] = kind if key in coloured else _without(kind, claimed)
    stated: dict[str, DamageClass] = {}
    for name, colour in said.colours:
        kind = stated.get(name_key(name)) or known.get(name_key(name)) or _new_class(name)
        if name_key(name) not in stated and not kind.label:
            kind = replace(kind, colours=(), tolerance=None)
        stated[name_key(name)] = replace(
            kind, colours=tuple(dict.fromkeys((*kind.colours, colour)))
        )
    new = [key for key in stated if key not in known]
    every = known | stated
    for name, tolerance in said.tolerances.items():
        every[name_key(name)] = replace(_named(name, every), tolerance=tolerance)
    for name, blocks in said.blocks.items():
        every[name_key(name)] = replace(_named(name, every), blocks=blocks)
    decided = {*map(name_key, said.blocks), *_USUALLY_BLOCKS}
    _warn_of_undecided([every[key].name for key in new if key not in decided], classes, warn)
    if said.order:
        return _as_ordered(every, said.order, list(stated))
    return _with_new_placed(every, new, said.legend)


def _without(kind: DamageClass, claimed: Floats) -> DamageClass:
    gaps = distance(from_hex(kind.colours)[:, None], claimed).min(axis=1, initial=SAME_COLOUR)
    kept = tuple(c for c, gap in zip(kind.colours, gaps, strict=True) if gap >= SAME_COLOUR)
    if kept or not kind.colours:
        return replace(kind, colours=kept)
    return DamageClass(kind.name, blocks=kind.blocks)


def name_swatches(
    swatches: Sequence[str], names: Sequence[str], classes: Classes, warn: Warn
) -> list[tuple[str, str]]:
    """A class's name for each of a legend's colours: as given, or by the colour itself."""
    if names:
        if len(names) != len(swatches):
            listed = ", ".join(f"{_word(swatch)} {swatch}" for swatch in swatches)
            raise ImgmazeError(
                f"The legend has {len(swatches)} swatches ({listed}) but {len(names)} names were "
                f"given: name each, with {SKIP} for one to leave out, or use --sample."
            )
        return [pair for pair in zip(names, swatches, strict=True) if pair[0].strip() != SKIP]
    named = _known_swatches(swatches, classes)
    named |= _named_by_hue([swatch for swatch in swatches if swatch not in named], classes, warn)
    taken = {kind.name for kind in classes}
    for swatch in swatches:
        if swatch not in named:
            word = _word(swatch)
            is_free = word not in taken and word not in _USUALLY_BLOCKS
            named[swatch] = word if is_free else f"{word} {swatch}"
            taken.add(word)
    return [(named[swatch], swatch) for swatch in swatches]


def _word(colour: str) -> str:
    return describe(from_hex([colour])[0]).split()[0]


def _known_swatches(swatches: Sequence[str], classes: Classes) -> dict[str, str]:
    named = {}
    for swatch, colour in zip(swatches, from_hex(swatches), strict=True):
        gaps = {
            kind.name: float(tint_distance(from_hex(kind.colours), colour).min())
            for kind in classes
            if kind.colours
        }
        if gaps and min(gaps.values()) < LEGEND_MATCH:
            named[swatch] = min(gaps, key=gaps.__getitem__)
    return named


def _named_by_hue(swatches: list[str], classes: Classes, warn: Warn) -> dict[str, str]:
    learnable = {kind.name for kind in classes if is_learnable(kind)}
    warm = [s for s in swatches if has_damage_hue(from_hex([s])[0])][:MOST_COLOURS]
    if not (warm and learnable):
        return {}
    names = name_colours(list(from_hex(warm)), [SWATCH_WORTH] * len(warm), {}, 0.0)
    for name in dict.fromkeys(name for name in names if names.count(name) > 1):
        shared = " and ".join(s for s, other in zip(warm, names, strict=True) if other == name)
        warn(
            f"The legend's swatches {shared} were all read as {name}. If they are different "
            "grades, name every swatch with --legend-names."
        )
    return {swatch: name for swatch, name in zip(warm, names, strict=True) if name in learnable}


def name_key(name: str) -> str:
    return name.strip().casefold()


def _new_class(name: str) -> DamageClass:
    if name_key(name) in _USUALLY_BLOCKS:
        return DamageClass(name_key(name), blocks=_USUALLY_BLOCKS[name_key(name)])
    return DamageClass(name.strip(), blocks=True)


def _named(name: str, every: Mapping[str, DamageClass]) -> DamageClass:
    if name_key(name) in every:
        return every[name_key(name)]
    names = [kind.name for kind in every.values()]
    close = closest(name, names)
    cure = f"did you mean {close}?" if close else f"the classes are {', '.join(names)}."
    raise ImgmazeError(f"No class is called {name!r}, and no colour was given for one; {cure}")


def _warn_of_undecided(names: list[str], classes: Classes, warn: Warn) -> None:
    if not names:
        return
    one = len(names) == 1
    close = closest(names[0], [kind.name for kind in classes]) if one else None
    warn(
        f"The new class{'' if one else 'es'} {', '.join(map(repr, names))} "
        f"block{'s' * one} routes, to be safe. Use --passable NAME for a class that does not, "
        "or --block NAME to confirm it." + (f" Or did you mean {close}?" if close else "")
    )


def _as_ordered(every: dict[str, DamageClass], order: Sequence[str], stated: list[str]) -> Classes:
    usual = {kind.name: kind for kind in DEFAULT_CLASSES}
    ordered = tuple(_named(name, usual | every) for name in order)
    for key in stated:
        if key not in map(name_key, order):
            raise ImgmazeError(
                f"The class {every[key].name!r} has a colour but no place: add it to --classes."
            )
    return ordered


def _with_new_placed(
    every: dict[str, DamageClass], new: list[str], legend: Sequence[str]
) -> Classes:
    """A new class is the worst of those that block as it does, unless a legend orders them."""
    listed = list(dict.fromkeys(name_key(name) for name in legend if name_key(name) in every))
    if not set(listed) & set(new):
        old = [kind for key, kind in every.items() if key not in new]
        for kind in (every[key] for key in new):
            blocking = (at for at, other in enumerate(old) if other.blocks and not kind.blocks)
            old.insert(next(blocking, len(old)), kind)
        return tuple(old)
    # A legend with names of its own stands in for the default classes that are still blank.
    others = [kind for key, kind in every.items() if key not in listed and kind.colours]
    ladder = [every[key] for key in listed]
    if _runs_from_worst(ladder):
        ladder.reverse()
    return tuple(sorted([*ladder, *others], key=lambda kind: kind.blocks))


def _runs_from_worst(ladder: list[DamageClass]) -> bool:
    blocking = [at for at, kind in enumerate(ladder) if kind.blocks]
    return 0 < len(blocking) < len(ladder) and sum(blocking) / len(blocking) < (len(ladder) - 1) / 2
