"""Add the kind of a symbol that was missed, from one click on it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect
from imgmaze.core.profile import Marker, Profile
from imgmaze.io.text import Warn
from imgmaze.tuning.sampling import SLACK, Sample, sample_colour
from imgmaze.vision.colour.paint import Paints
from imgmaze.vision.reading import MapReader, Reading

REACH = 1.5
"""In widths, from a click to a symbol's place. A pin's tip is so far below its head."""
KEPT = 0.95
"""Another way of finding symbols must still find this share of those that were found."""


def pick_paint(reader: MapReader, x: float, y: float) -> Sample:
    sample = sample_colour(reader.sheet, x, y)
    if sample.is_ground:
        raise ImgmazeError(
            f"That looks like the map's background ({sample.colour}), not a symbol: zoom in and "
            "pick again, or set a class's colour in its box."
        )
    return sample


def with_kind(
    settings: Profile, reader: MapReader, x: float, y: float, *, blocks: bool, tell: Warn
) -> Profile:
    """A colour that a class has keeps its meaning: then it is the shape that was missed."""
    sample, before = pick_paint(reader, x, y), reader.read(settings)
    if rank := Paints(before.profile.classes).rank_of(sample.colour):
        kind = before.profile.classes[rank - 1]
        if _is_found(before, sample, x, y):
            tell(f"That is already read, as {kind.label or kind.name}.")
            return settings
    else:
        colours = [sample.colour]
        settings = settings.overruled(colours * blocks, colours * (not blocks))
    for marker in _ways_to_look(settings.marker, sample):
        after = reader.read(replace(settings, marker=marker))
        if _is_found(after, sample, x, y) and _count(after) >= KEPT * _count(before):
            return replace(settings, marker=marker)
    tell(
        f"{sample.colour} has a class, but no symbol is made out there. If it lies in the frame "
        "and no box hides it, set its cell under Check."
    )
    return settings


def _ways_to_look(marker: Marker, sample: Sample) -> Iterator[Marker]:
    yield from dict.fromkeys([marker, Marker(shape="any")])
    if sample.diameter:
        yield Marker(sample.diameter)


def _is_found(reading: Reading, sample: Sample, x: float, y: float) -> bool:
    rank = Paints(reading.profile.classes).rank_of(sample.colour)
    dots = reading.dots[reading.dots.rank == rank]
    covered = reading.carpet[Rect(int(x), int(y), 1, 1).grown(SLACK).slices] == rank
    near = np.hypot(dots.x - x, dots.y - y) < REACH * dots.size + SLACK
    return bool(rank and (covered.any() or near.any()))


def _count(reading: Reading) -> int:
    return len(reading.dots) + len(reading.areas)
