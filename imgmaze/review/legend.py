"""The legend as the page lists it, and the symbols that belong to each line of that list."""

from dataclasses import dataclass, replace

import numpy as np

from imgmaze.core.colours import hex_colour, parse_colour
from imgmaze.core.dots import Dots
from imgmaze.core.legend import Basis
from imgmaze.pipeline import Extraction
from imgmaze.vision.colour.lab import describe, distance, from_hex
from imgmaze.vision.colour.paint import Paints
from imgmaze.vision.symbols.paintwork import SURE_CENTRE, Paintwork
from imgmaze.vision.symbols.samples import PIN_DROP, colours_at

WIDEST_SAMPLE = 12
"""Pixels round a symbol's point that give its colour. An area's point may lie near its edge."""
AS_NEAR = 2.0
"""CIELAB units. Lines of one colour share their symbols."""


@dataclass(frozen=True)
class Line:
    """An entry of the legend, a kind of symbol that the user added, or a whole class."""

    key: str
    """What --blocks would call it."""
    words: str
    colours: tuple[str, ...]
    name: str | None
    blocks: bool
    basis: Basis | None = None
    """None for a class."""
    symbols: int = 0


def legend_lines(result: Extraction, work: Paintwork) -> list[Line]:
    """The entries, once each however often they are printed; additions; and then the classes."""
    profile, lines = result.profile, dict[str, Line]()
    for entry in sorted(result.entries, key=lambda entry: not entry.name):
        key = entry.words or entry.colours[0]
        line = Line(key, key, entry.colours, entry.name, entry.blocks, entry.basis, entry.symbols)
        if (first := lines.setdefault(key, line)) is not line and first.name == line.name:
            lines[key] = replace(first, colours=tuple(dict.fromkeys(first.colours + line.colours)))
            lines[key] = _counted(lines[key], result, work)
    listed = {key.casefold() for key in (*lines, *(kind.name for kind in profile.classes))}
    for key in (*profile.blocks, *profile.passable):
        if key.casefold() not in listed:
            lines[key] = _counted(_added(key, result), result, work)
    classes = (Line(k.name, k.name, k.colours, k.name, k.blocks) for k in profile.classes)
    return [*lines.values(), *(_counted(line, result, work) for line in classes)]


def symbols_of(line: Line, result: Extraction, work: Paintwork) -> Dots:
    """The dots and areas of its class whose colour is nearest to its own."""
    names = [kind.name for kind in result.profile.classes]
    if line.name not in names:
        return Dots.empty()
    rank = names.index(line.name) + 1
    dots, areas = (found[found.rank == rank] for found in (result.dots, result.areas))
    both, shades = Dots.join([dots, areas]), result.profile.classes[rank - 1].colours
    if set(shades) <= set(line.colours):
        return both
    drops = work.centres.drop[work.centres.score > SURE_CENTRE]
    drop = float(np.median(drops)) if len(drops) else 0.0
    # A pin is placed at its tip, but has its colour in its head.
    lift = np.append(dots.size * drop * (drop > PIN_DROP), np.zeros(len(areas)))
    width = np.minimum(both.size * work.scale, WIDEST_SAMPLE)
    seen = colours_at(work, both.x * work.scale, (both.y - lift) * work.scale, width)[:, None]
    own, best = (distance(seen, from_hex(c)).min(axis=1) for c in (line.colours, shades))
    return both[own < best + AS_NEAR]


def _added(key: str, result: Extraction) -> Line:
    blocks, classes = key in result.profile.blocks, result.profile.classes
    if not key.startswith("#"):
        return Line(key, key, (), None, blocks, "user")
    colour = hex_colour(parse_colour(key))
    rank = Paints(classes).rank_of(colour)
    name = classes[rank - 1].name if rank else None
    hue = describe(from_hex([colour])[0]).rpartition(" ")[0]
    return Line(key, f"{hue} {colour}", (colour,), name, blocks, "user")


def _counted(line: Line, result: Extraction, work: Paintwork) -> Line:
    return replace(line, symbols=len(symbols_of(line, result, work)))
