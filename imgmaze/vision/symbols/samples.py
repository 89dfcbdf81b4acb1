"""The colours of whatever the network took for symbols, before any class is known."""

from dataclasses import dataclass, replace
from typing import Self

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Floats, Ints, Mask
from imgmaze.core.columns import Columns
from imgmaze.vision.colour.lab import are_within, chroma, distance, to_lab
from imgmaze.vision.neighbours import pairs_between, strongest_apart
from imgmaze.vision.symbols.paintwork import PAINTED, SURE_CENTRE, Centres, Paintwork

PIN_DROP, LONGEST_PIN = 0.5, 1.2
"""In widths. A pin's place lies between so far and so far below its head."""
LIKE_PIN = 0.7
"""A marker with this share of the pins' width may be one too."""
PIN_POINT = 1.08
"""A pin is so many times as long as its paint, since its point is too thin to be seen."""
TAIL = 1.42
"""It reaches so many times as far down as up: the smallest pins 1.5, and a disc or a glow with a
bright middle, which passes for one too, up to 1.37."""
RINGS = (0.12, 0.25, 0.36, 0.46)
"""In widths. A marker's colour is looked for so far out, as a hollow one has none in its middle."""
RADII, HOLE = np.arange(0.1, 0.75, 0.05), 0.32
"""In widths. The network takes a large, thin ring to be narrower than it is, so its rim is sought
at all of these. Within the last, it has no paint."""
SAME_FILL = 8.0
"""CIELAB units within which a marker's pixels vote together."""
APART = 0.3
"""In widths. Peaks any closer are one marker."""
PART_REACH, NARROWER = 0.55, 0.65
"""In widths. A peak this near is part of a surer marker, if it is faint or so much narrower."""
MOST_SAMPLES = 4000
AREA_OF_ONE = 80
"""So many pixels of a footprint or cell say as much as one marker."""


@dataclass(frozen=True, eq=False)
class Samples(Columns):
    """Points of paint, in the paintwork's pixels."""

    x: Floats
    y: Floats
    colour: Floats
    weight: Floats
    """About how many symbols each stands for."""
    is_area: Mask
    width: Floats
    """Of a marker, and 0 for an area."""

    @classmethod
    def of_markers(cls, x: Floats, y: Floats, colours: Floats, widths: Floats) -> Self:
        return cls(x, y, colours, np.ones(len(x)), np.zeros(len(x), bool), widths)

    @classmethod
    def of_areas(cls, work: Paintwork, rows: Ints, cols: Ints, weight: float = 1.0) -> Self:
        seen, ones = to_lab(work.image[rows, cols]), np.ones(len(rows))
        return cls(cols + 0.5, rows + 0.5, seen, weight * ones, ones > 0, 0 * ones)


def markers_on(work: Paintwork, visible: Mask) -> tuple[Centres, Floats]:
    """The markers in sight that are no footprints, and the colour of each."""
    centres = work.centres
    rows, cols = centres.y.astype(int), centres.x.astype(int)
    centres = centres[visible[rows, cols] & (work.area[rows, cols] < PAINTED)]
    if len(centres):
        gap = max(APART * float(np.median(centres.width)), 1.5)
        centres = centres[strongest_apart(centres.x, centres.y, centres.score, gap)]
    colours = colours_at(work, centres.x, centres.y, centres.width)
    whole = ~_are_parts(centres, colours)
    return _with_tips(work, centres[whole]), colours[whole]


def _are_parts(centres: Centres, colours: Floats) -> Mask:
    """Lesser peaks on a surer marker of their colour, such as on the arms of a cross."""
    parts, sure = np.zeros(len(centres), bool), np.flatnonzero(centres.score > SURE_CENTRE)
    if len(sure):
        widest = max(np.quantile(centres.width[sure], 0.9), np.quantile(centres.width, 0.99))
        farthest = PART_REACH * float(widest)
        own, at = pairs_between(centres.x, centres.y, centres.x[sure], centres.y[sure], farthest)
        part, whole = centres[own], centres[sure[at]]
        is_peer = (part.score > SURE_CENTRE) & (part.width > NARROWER * whole.width)
        # A broad, faint peak on the ground takes its colour from a marker at its rim.
        broader = np.maximum(whole.width, part.width)
        reach = np.where(is_peer, APART * whole.width, PART_REACH * broader)
        is_on = np.hypot(part.x - whole.x, part.y - whole.y) < reach
        is_alike = distance(colours[own], colours[sure[at]]) < SAME_FILL
        parts[own[is_on & is_alike & (part.score < whole.score)]] = True
    return parts


def _with_tips(work: Paintwork, centres: Centres) -> Centres:
    """The network knows some pins, but the rest, and their tips, are found by the paint below."""
    is_pin, is_sure = centres.drop > PIN_DROP, centres.score > SURE_CENTRE
    pins = centres[is_pin & is_sure]
    width = float(np.median(pins.width)) if len(pins) else 0
    if not (len(pins) and (length := _tail(work, pins, width))):
        return replace(centres, drop=np.zeros(len(centres)))
    is_like = centres.width > LIKE_PIN * width
    if 2 * len(pins) > is_sure.sum() or _tail(work, centres[is_like & is_sure], width):
        is_pin |= is_like
    width = max(width, length / LONGEST_PIN)
    return replace(
        centres,
        drop=is_pin * max(length / width, PIN_DROP + 0.01),
        width=np.where(is_pin, width, centres.width),
    )


def _tail(work: Paintwork, heads: Centres, width: float) -> float:
    """The usual length from these down to a tip, or 0 if they reach as far up."""
    steps = np.arange(round(width / 2), round(4 * width) + 1)

    def usual_run(way: int) -> float:
        bare = work.paint_at((heads.x + 1j * heads.y)[:, None] + 1j * way * steps) < PAINTED / 2
        # Where pins overlap the paint runs on, so the shorter runs are the true ones.
        return float(np.quantile(steps[bare.argmax(axis=1)], 0.35))

    length = PIN_POINT * usual_run(1)
    return length * (length >= TAIL * usual_run(-1))


def colours_at(work: Paintwork, x: Floats, y: Floats, width: Floats) -> Floats:
    """The commonest colour of the paint round each point, the middle counting most."""
    turns = np.exp(2j * np.pi * np.arange(8) / 8)
    offsets = np.concatenate([[0], *(radius * turns for radius in RINGS)])
    nearness = np.exp(-((np.abs(offsets) / 0.27) ** 2))
    round_rim = np.exp(2j * np.pi * np.arange(len(offsets)) / len(offsets))
    colours = np.zeros((len(x), 3), np.float32)
    for start in range(0, len(x), MOST_SAMPLES):
        part = slice(start, start + MOST_SAMPLES)
        middles = (x + 1j * y)[part, None]
        rim = _hollow_rims(work, middles, width[part])[:, None]
        points = middles + np.where(rim > 0, rim * round_rim, width[part, None] * offsets)
        rows = points.imag.astype(int).clip(0, len(work.image) - 1)
        cols = points.real.astype(int).clip(0, work.image.shape[1] - 1)
        seen = to_lab(work.image[rows, cols])
        votes = (work.paint[rows, cols] / 255 + 0.02) ** 3 * (1 + chroma(seen) / 30)
        votes *= np.where(rim > 0, 1, nearness)
        alike = are_within(seen, seen, SAME_FILL)
        best = np.einsum("nij,nj->ni", alike, votes).argmax(axis=1)
        votes *= alike[np.arange(len(best)), best]
        colours[part] = np.einsum("nj,njc->nc", votes, seen) / votes.sum(axis=1, keepdims=True)
    return colours


def _hollow_rims(work: Paintwork, middles: Array, width: Floats) -> Floats:
    """The radius of each marker that is paint all round and none inside; and 0 for the rest."""
    radii = width[:, None] * RADII
    turns = np.exp(2j * np.pi * np.arange(12) / 12)
    paint = np.median(work.paint_at(middles[..., None] + radii[..., None] * turns), axis=2)
    is_hollow = (paint[:, RADII < HOLE].max(axis=1) < PAINTED) & (paint.max(axis=1) > PAINTED)
    return radii[np.arange(len(radii)), paint.argmax(axis=1)] * is_hollow


def sample_paint(work: Paintwork, visible: Mask, centres: Centres, colours: Floats) -> Samples:
    sure = np.flatnonzero(centres.score > SURE_CENTRE)
    step = -(-len(sure) // MOST_SAMPLES) or 1
    markers = Samples.of_markers(centres.x, centres.y, colours, centres.width)[sure[::step]]
    markers = replace(markers, weight=step * markers.weight)

    areas = ((work.paint > PAINTED) & (work.area > PAINTED) & visible).view(np.uint8)
    inner = cv2.erode(areas, np.ones((3, 3), np.uint8))
    # An outline has no inside, and its purest pixels are those that the network is surest of.
    thin = (areas > cv2.dilate(inner, np.ones((5, 5), np.uint8))) & (work.paint > 200)
    rows, cols = np.nonzero((inner > 0) | thin)
    step = max(len(rows) // MOST_SAMPLES, 4) | 1
    within = Samples.of_areas(work, rows[::step], cols[::step], step / AREA_OF_ONE)
    return Samples.join([markers, within])
