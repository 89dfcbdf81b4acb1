"""Whole new readings of a map's colours and marker, for the fit to start from.

Nudging thresholds cannot mend a colour that is far off, or two that are swapped. So the paints
that the map shows are gathered afresh, and the manual grid says which class each belongs to.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from imgmaze.core.arrays import Bytes, Floats
from imgmaze.core.grid import Grid
from imgmaze.core.profile import DEFAULT_CLASSES, DamageClass, Marker, Profile
from imgmaze.pipeline.severity import within, worsening
from imgmaze.tuning.manual import Manual
from imgmaze.tuning.trials import Bench
from imgmaze.vision.colour.lab import from_hex, tint_distance, to_hex
from imgmaze.vision.colour.paint import matches
from imgmaze.vision.colour.tints import GROUP_RADIUS, group_tints

SLIPS = 0.25
"""The share of a paint's markers that may lie in cells typed milder than their class."""
LEAST_UNFORESEEN = 4
"""Symbols needed of a paint that no class takes in."""
MOST_PAINTS = 24
UNKNOWN_GAP = 60.0
"""In `tint_distance`: from any paint to a class that has no colour to compare."""


@dataclass(frozen=True, eq=False)
class _Paint:
    fills: Floats
    labels: Bytes
    """What the manual grid says of each fitted cell that holds a marker of it."""
    usual_name: str | None = None
    """Its class when the map is read with no settings."""


def proposals(start: Profile, bench: Bench, manual: Manual) -> Iterator[Profile]:
    """From the least change to the most."""
    loose = tuple(replace(kind, tolerance=None) for kind in start.classes)
    yield replace(start, marker=Marker())
    yield replace(start, classes=loose)
    yield replace(start, classes=loose, marker=Marker())
    believed, unforeseen = _paints(start, bench, _Labels(manual, bench.grid))
    for paints in (believed, believed + unforeseen):
        classes = _deal(paints, loose, manual.is_severity)
        yield replace(start, classes=classes, marker=Marker())
    # Where the markers' size cannot be learned, the one that was given may still be right.
    yield replace(start, classes=classes)


def unguided(start: Profile) -> Profile:
    """The profile with which `extract` would read the map if told nothing of its markers."""
    return replace(start, classes=DEFAULT_CLASSES, marker=Marker(), blocks=(), passable=())


class _Labels:
    """For a severity grid, each cell's rank. For a matrix, 1 where it is blocked or walled."""

    def __init__(self, manual: Manual, grid: Grid) -> None:
        self.manual, self.grid = manual, grid
        self.values = manual.codes
        if not manual.is_severity:
            sides = manual.differences(np.zeros_like(manual.codes)).manual
            walled = sides.blocked | sides.walls.left | sides.walls.top
            walled[:, :-1] |= sides.walls.across
            walled[:-1] |= sides.walls.down
            self.values = np.zeros_like(manual.codes)
            self.values[manual.part.slices] = walled

    def at(self, x: Floats, y: Floats) -> Bytes:
        rows, cols = self.grid.cells_at(x, y)
        inside = within(rows, cols, self.grid)
        rows, cols = rows[inside], cols[inside]
        return self.values[rows, cols][self.manual.fitted[rows, cols]]


def _paints(start: Profile, bench: Bench, labels: _Labels) -> tuple[list[_Paint], list[_Paint]]:
    """The symbols' colours that some class takes in; and others that keep to the marked cells."""
    usual = bench.run(unguided(start)).profile.classes
    view, scale = bench.reader.view(bench.cropped(start)), bench.reader.sheet.paintwork().scale
    # A pin shows its colour in its head, but marks the cell at its tip.
    centres, heads = view.centres, view.samples
    drops = dict(zip(centres.x + 1j * centres.y, centres.drop * centres.width, strict=True))
    samples = replace(heads, y=heads.y + [drops.get(at, 0) for at in heads.x + 1j * heads.y])
    by_chance = float(np.mean(labels.values[labels.manual.fitted] > 0))
    believed, unforeseen = [], []
    for tint in group_tints(samples.colour, np.arange(len(samples)), MOST_PAINTS):
        own = samples[tint.members]
        seen = labels.at(own.x / scale, own.y / scale)
        name = next((kind.name for kind in usual if matches(tint.colour, kind)), None)
        if name or any(matches(tint.colour, kind) for kind in start.classes):
            believed.append(_Paint(tint.colour[None], seen, name))
        elif len(seen) >= LEAST_UNFORESEEN and np.mean(seen == 0) <= SLIPS * (1 - by_chance):
            unforeseen.append(_Paint(tint.colour[None], seen))
    return believed, unforeseen


def _deal(
    paints: list[_Paint], classes: tuple[DamageClass, ...], by_severity: bool
) -> tuple[DamageClass, ...]:
    """Give each paint to a class. A class that gets none keeps the colours that nobody took."""
    dealt: dict[int, list[Floats]] = {}
    for paint in sorted(paints, key=lambda paint: -len(paint.labels)):
        if allowed := _allowed(paint, classes, by_severity):
            _, index = min((_gap(paint, classes[at], at in dealt), at) for at in allowed)
            dealt.setdefault(index, []).extend(paint.fills)
    taken = np.array([fill for fills in dealt.values() for fill in fills]).reshape(-1, 3)

    def colours(index: int, kind: DamageClass) -> tuple[str, ...]:
        if index in dealt:
            return tuple(dict.fromkeys(map(to_hex, dealt[index])))
        return tuple(c for c in kind.colours if not matches(taken, DamageClass("", (c,))).any())

    def recoloured(index: int, kind: DamageClass) -> DamageClass:
        own = colours(index, kind)
        is_same = matches(from_hex(own), kind).any()
        return replace(kind, colours=own, label=kind.label if is_same else None)

    return tuple(recoloured(at, kind) for at, kind in enumerate(classes))


def _allowed(paint: _Paint, classes: tuple[DamageClass, ...], by_severity: bool) -> list[int]:
    """The indexes of the classes that the manual grid leaves open to a paint."""
    if not len(paint.labels):
        return [
            at
            for at, kind in enumerate(classes)
            if kind.name == paint.usual_name or matches(paint.fills[0], kind)
        ]
    if not by_severity:
        blocks = np.mean(paint.labels == 0) <= SLIPS
        allowed = [at for at, kind in enumerate(classes) if kind.blocks == blocks]
        # An open cell does not say that a colour in it is a marker's.
        has_claim = paint.usual_name or any(matches(paint.fills[0], kind) for kind in classes)
        return allowed if blocks or has_claim else []
    # A cell takes its worst marker's class, so a paint's own is the mildest that it is seen in.
    ranks = worsening(classes)
    badness = np.argsort(ranks)[paint.labels]
    rank = ranks[int(np.quantile(badness, SLIPS, method="lower"))]
    return [rank - 1] if rank else []


def _gap(paint: _Paint, kind: DamageClass, is_served: bool) -> float:
    """How ill a paint suits a class. One that has no paint yet is a little preferred."""
    if kind.name == paint.usual_name:
        return 0.0
    gaps = tint_distance(from_hex(kind.colours), paint.fills[0])
    return float(gaps.min(initial=UNKNOWN_GAP)) + 2 * GROUP_RADIUS * is_served
