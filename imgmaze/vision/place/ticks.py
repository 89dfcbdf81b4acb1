"""Where exactly a label points: at its tick, its grid line or a change in a zebra border."""

from collections.abc import Sequence

import numpy as np

from imgmaze.core.arrays import Floats, Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.place.sides import Side, inked_columns, type_height

_LEAST_CONTRAST = 8
"""Grey levels. A white grid line on ggplot2's grey panel has 20."""
_CLEARER = 2.5
"""A tick stands out this many times more than anything else beside its label."""
_OFF_CENTRE = 0.35
"""In heights of the label: how far its middle may be from its tick."""
_SAME_OFFSET = 1.5
"""Pixels. The labels of a row all sit alike on their ticks, but for the shapes of their digits."""
_MOST_TICKED = 0.6
"""The share of a row's labels that must show a tick, at one distance from the frame."""
_SHORTEST_OUTSIDE, _SHORTEST_INSIDE = 2, 4
"""Pixels for which a tick runs straight. On the map it must be told from roads and lettering."""
_LINE_SEEN = 0.65
"""The share of a grid line that symbols and legends leave showing."""
_PARALLEL = 0.02
"""Neighbouring grid lines lean alike within this. Roads that happen to meet a tick do not."""
_STEEPEST_LINE = 0.12
"""A meridian leans by less than this, or 7 degrees, on a map that is roughly north up."""
_LINE_SAMPLES = 96


def label_middle(image: Rgb, side: Side, box: Rect) -> float:
    """The middle of the ink along the side. A detector's box is a pixel or two out."""
    inked = np.flatnonzero(inked_columns(side.level(image[box.slices])))
    along = side.along(box)
    middle = along.low + (inked[0] + inked[-1] + 1) / 2 if len(inked) else along.middle
    return float(middle if abs(middle - along.middle) < type_height(box) / 4 else along.middle)


def tick_offsets(image: Rgb, side: Side, boxes: Sequence[Rect], middles: Floats) -> Floats:
    """How far each label's tick lies from its middle. NaN for a label that shows none."""
    height = float(np.median([type_height(box) for box in boxes]))
    half_length = max(side.along(box).high - side.along(box).middle for box in boxes)
    near = float(np.median([side.distance(box).low for box in boxes]))
    # From just short of the labels' ink, which begins a little inside their boxes, onto the map.
    first = near + height / 8 if near > -height / 2 else height / 2
    outs = np.arange(first - 1, -height - _SHORTEST_INSIDE, -1)
    profiles = np.array([_profile(image, side, out) for out in outs])
    # A tick touches the neatline. A comma that hangs below a label does not.
    drawn = np.flatnonzero(np.abs(np.median(profiles - profiles[0], axis=1)) > _LEAST_CONTRAST)
    neatline = int(drawn[0]) if len(drawn) else int(np.sum(outs > 0))
    outside = range(max(neatline - _SHORTEST_OUTSIDE - 1, 0), neatline)
    within = range(neatline, len(outs) - _SHORTEST_INSIDE + 1)
    ridges, steps = _ridges(profiles, height), _steps(profiles)
    ticks = [ridges[row : row + _SHORTEST_OUTSIDE].min(axis=0) for row in outside]
    lines = [ridges[row : row + _SHORTEST_INSIDE].min(axis=0) for row in within]
    zebra = [steps[row : row + _SHORTEST_OUTSIDE].min(axis=0) for row in (*outside, *within[:4])]
    centred = _OFF_CENTRE * height + 1
    # Labels that are not centred are believed only on ticks outside the map.
    for responses, reach in (
        (ticks, centred),
        (lines + zebra, centred / 2),
        (ticks, half_length + height / 2),
    ):
        found = [_alike_peaks(response, middles, reach, height) for response in responses]
        offsets = max(found, key=lambda some: np.isfinite(some).sum(), default=np.array([]))
        if np.isfinite(offsets).sum() >= max(_MOST_TICKED * len(boxes), 2):
            return offsets
    return np.full(len(boxes), np.nan)


def follow_lines(image: Rgb, side: Side, starts: Floats) -> Floats:
    """Where the grid line from each tick meets the opposite side. NaN where none shows."""
    level, across = side.level(image), side.across(side.frame)
    length, shares = across.high - across.low, np.linspace(0.02, 0.98, _LINE_SAMPLES)
    rows = (side.edge - side.outward * length * shares).astype(int).clip(0, len(level) - 1)
    grey = level[rows].mean(axis=2)
    ridges = grey - (np.roll(grey, 3, axis=1) + np.roll(grey, -3, axis=1)) / 2
    leans = np.arange(-_STEEPEST_LINE * length, _STEEPEST_LINE * length, 0.5)
    ends = np.full(len(starts), np.nan)
    for index, start in enumerate(starts):
        cols = (start + leans[:, None] * shares).astype(int).clip(0, level.shape[1] - 1)
        samples = ridges[np.arange(len(rows)), cols]
        dark, light = np.quantile(samples, [_LINE_SEEN, 1 - _LINE_SEEN], axis=1)
        if (contrast := np.maximum(-dark, light).max()) >= _LEAST_CONTRAST / 2:
            sign = 1 if light.max() == contrast else -1
            strength = (sign * samples).clip(0, contrast).mean(axis=1)
            ends[index] = start + np.median(leans[strength >= 0.97 * strength.max()])
    seen = (ends - starts)[np.isfinite(ends)]
    if np.abs(np.diff(seen)).max(initial=0) > _PARALLEL * length:
        ends[:] = np.nan
    return ends


def _profile(image: Rgb, side: Side, out: float) -> Floats:
    """The greys along a line two pixels thick, `out` pixels outside the side."""
    level = side.level(image)
    row = int(np.clip(round(side.edge + side.outward * out), 1, len(level) - 1))
    return level[row - 1 : row + 1].mean(axis=(0, 2))


def _ridges(profiles: Floats, height: float) -> Floats:
    """How far each pixel is darker, or lighter, than the paper on both sides."""
    apart = max(round(height / 6), 3)
    before, after = (profiles - np.roll(profiles, shift, axis=1) for shift in (apart, -apart))
    return np.where(before * after > 0, np.minimum(np.abs(before), np.abs(after)), 0)


def _steps(profiles: Floats) -> Floats:
    steps = np.abs(np.roll(profiles, 1, axis=1) - np.roll(profiles, -1, axis=1))
    return np.where(steps > np.ptp(profiles, axis=1, keepdims=True) / 4, steps, 0)


def _alike_peaks(response: Floats, middles: Floats, reach: float, height: float) -> Floats:
    """How far each label's peak lies from its middle. NaN where it has none, or an odd one."""
    offsets = np.array([_peak(response, middle, reach, height) for middle in middles])
    if np.isfinite(offsets).any():
        offsets[np.abs(offsets - np.nanmedian(offsets)) > max(_SAME_OFFSET, height / 12)] = np.nan
    return offsets


def _peak(response: Floats, middle: float, reach: float, height: float) -> float:
    """How far from `middle` the one clear peak within `reach` lies, or NaN."""
    wide = reach + height / 4 + 2
    columns = np.arange(max(int(middle - wide), 0), min(int(middle + wide) + 1, len(response)))
    offsets, heights = columns + 0.5 - middle, response[columns]
    if not len(columns):
        return np.nan
    at = offsets[heights.argmax()]
    peak = np.abs(offsets - at) <= max(height / 8, 2)
    rest = heights[~peak].max(initial=0)
    if abs(at) > reach or heights.max() < max(_LEAST_CONTRAST, _CLEARER * rest):
        return np.nan
    return float(np.average(offsets[peak], weights=heights[peak]))
