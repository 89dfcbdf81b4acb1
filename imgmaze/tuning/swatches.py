"""Read the swatches in a box that a person drew round a legend.

Unlike the search for legends in `vision`, this needs no labels, and takes swatches of any shape.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Floats, Rgb
from imgmaze.core.colours import hex_colour
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import chroma, distance, from_hex, to_lab

MARGIN = 4
"""Pixels added round the box, so that a swatch which it only just holds still has an edge."""
LONGEST_SIDE = 2000
"""A larger box is read at a smaller scale."""
LEVELS = (30.0, 14.0, 4.5)
"""Contrasts at which shapes are cut from the page: bold ones clear of JPEG noise, then pale."""
CLEAR = 1.8
"""A shape is cut only at a level that it exceeds so many times, or it comes out ragged."""
COLOURED = 18.0
"""Chroma that lettering, frames and the page stay below."""
LEAST_SIDE = 3
FAT = 0.58
"""The widest disc in a shape, over its shorter side: 1 for a disc or oblong, 0.7 for a diamond."""
MOTTLE = 0.22
"""How much a fill may vary, as a share of its contrast with the page."""
CONVEX = 0.88
"""A swatch's area over its hull's. The steps in a small disc's edge take a tenth."""
DISTINCT = 7.0
"""CIELAB units between two swatches."""
SIZE_SLACK = 0.2
"""The share by which like swatches may differ in width or height, besides a pixel."""


@dataclass(frozen=True)
class Swatch:
    colour: str
    x: float
    y: float
    width: float
    height: float

    @property
    def lab(self) -> Floats:
        return from_hex([self.colour])[0]

    @property
    def is_coloured(self) -> bool:
        return bool(chroma(self.lab) > COLOURED)

    def holds(self, other: "Swatch") -> bool:
        return abs(self.x - other.x) < self.width / 2 and abs(self.y - other.y) < self.height / 2

    def is_sized_like(self, other: "Swatch") -> bool:
        sides = (self.width, other.width), (self.height, other.height)
        return all(abs(a - b) <= 1 + SIZE_SLACK * max(a, b) for a, b in sides)

    def is_scaled_from(self, other: "Swatch") -> bool:
        """Swatches may grow with the damage, but then only their colour tells them from text."""
        across, down = self.width / other.width, self.height / other.height
        same_form = abs(across / down - 1) < SIZE_SLACK and 0.4 < across < 2.5
        return same_form and self.is_coloured and min(self.width, self.height) >= 2 * LEAST_SIDE

    def lines_up_with(self, other: "Swatch") -> bool:
        slack = 1 + 0.25 * min(self.width, self.height, other.width, other.height)
        return min(abs(self.x - other.x), abs(self.y - other.y)) <= slack


def read_swatches(image: Rgb, box: Rect) -> list[str]:
    """The colours of a legend's swatches: down each column, from left to right."""
    wider = Rect(box.x - MARGIN, box.y - MARGIN, box.width + 2 * MARGIN, box.height + 2 * MARGIN)
    pixels = image[wider.slices]
    step = max(pixels.shape) // LONGEST_SIDE + 1
    pixels = np.ascontiguousarray(pixels[::step, ::step])
    swatches = _family(_shapes(pixels))
    if swatches:
        return [swatch.colour for swatch in _in_reading_order(swatches)]
    # The box may lie wholly within one flat swatch.
    inside = image[box.slices][::step, ::step].reshape(-1, 3)
    colour = np.median(inside, axis=0)
    is_flat = np.quantile(distance(to_lab(inside), to_lab(colour)), 0.75) < DISTINCT
    return [hex_colour(colour)] if is_flat and chroma(to_lab(colour)) > COLOURED else []


def _shapes(pixels: Rgb) -> list[Swatch]:
    lab = to_lab(pixels)
    contrast = distance(lab, _page_colour(lab))
    found: list[Swatch] = []
    for level in LEVELS:
        ink = (contrast > level).view(np.uint8)
        contours, tree = cv2.findContours(ink, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
        for index, contour in enumerate(contours):
            rect = Rect(*cv2.boundingRect(contour))
            if tree[0, index, 3] >= 0 or min(rect[2:]) < LEAST_SIDE:
                continue
            is_clear = level == LEVELS[-1] or contrast[rect.slices].max() > CLEAR * level
            if is_clear and _is_on_page(contrast, rect):
                shapes = _read_shape(pixels[rect.slices], contrast[rect.slices], contour, rect)
                found += [s for s in shapes if not any(s.holds(f) or f.holds(s) for f in found)]
    return found


def _page_colour(lab: Floats) -> Floats:
    """The commonest colour, and a muted one if there is much of any."""
    colours = lab.reshape(-1, 3)
    muted = colours[chroma(colours) < COLOURED]
    colours = muted if len(muted) > 0.1 * len(colours) else colours
    bins = np.round(colours / 4).astype(np.int64) @ [1 << 16, 1 << 8, 1]
    values, counts = np.unique(bins, return_counts=True)
    return np.median(colours[bins == values[counts.argmax()]], axis=0)


def _is_on_page(contrast: Floats, rect: Rect) -> bool:
    """Not cut by the box, nor part of any map that the box takes in."""
    x, y, width, height = rect
    if min(x, y) == 0 or x + width == contrast.shape[1] or y + height == contrast.shape[0]:
        return False
    around = contrast[Rect(x - MARGIN, y - MARGIN, width + 2 * MARGIN, height + 2 * MARGIN).slices]
    rim = np.concatenate([around[0], around[-1], around[:, 0], around[:, -1]])
    return bool(np.median(rim) < LEVELS[-1] + 0.05 * around.max())


def _read_shape(pixels: Rgb, contrast: Floats, contour: Array, rect: Rect) -> list[Swatch]:
    """A filled swatch, the steps of a colour bar, a hollow icon, or nothing."""
    filled = np.zeros((rect.height + 2, rect.width + 2), np.uint8)
    cv2.drawContours(filled, [contour], 0, (1,), cv2.FILLED, offset=(1 - rect.x, 1 - rect.y))
    depth = cv2.distanceTransform(filled, cv2.DIST_L2, cv2.DIST_MASK_PRECISE)[1:-1, 1:-1]
    if 2 * depth.max() < FAT * min(rect.width, rect.height):
        return []
    core = depth > 0.6 * depth.max()
    boldness = float(np.median(contrast[core]))
    if boldness > LEVELS[-1] and max(rect[2:]) >= 2 * min(rect[2:]):
        steps = list(_bar_steps(pixels, core, rect))
        if any(distance(step.lab, steps[0].lab) > DISTINCT for step in steps):
            return steps
    if boldness > LEVELS[-1] and _is_fill(to_lab(pixels[core]), boldness, contour):
        paint = pixels[core]
    else:
        strength = chroma(to_lab(pixels)) * (depth > 0)
        inked = strength[contrast * (depth > 0) > LEVELS[1]]
        if not len(inked) or np.median(inked) < 1.5 * COLOURED:
            return []
        paint = pixels[strength >= np.quantile(inked, 0.75)]
    middle = rect.x + rect.width / 2, rect.y + rect.height / 2
    return [Swatch(hex_colour(np.median(paint, axis=0)), *middle, rect.width, rect.height)]


def _is_fill(core: Floats, boldness: float, contour: Array) -> bool:
    """One flat colour and, if that could be a small bold letter's, with no dent in its edge."""
    colour = np.median(core, axis=0)
    gaps, limit = distance(core, colour), MOTTLE * boldness
    if chroma(colour) > COLOURED:
        return bool(np.quantile(gaps, 0.8) < limit + DISTINCT)  # JPEG blotches a colour.
    hull = cv2.contourArea(cv2.convexHull(contour))
    return bool(gaps.max() < limit and cv2.contourArea(contour) >= CONVEX * hull)


def _bar_steps(pixels: Rgb, core: Array, rect: Rect) -> Iterator[Swatch]:
    """The runs of one colour along the middle of swatches that touch."""
    upright = rect.height > rect.width
    across = int(np.median(np.nonzero(core)[int(upright)]))
    line = pixels[:, across] if upright else pixels[across]
    thickness, lab = min(rect.width, rect.height), to_lab(line)
    runs = np.concatenate([[0], np.cumsum(distance(lab[1:], lab[:-1]) > DISTINCT / 2)])
    for _, run in groupby(range(len(line)), key=runs.__getitem__):
        own = list(run)
        if len(own) >= max(LEAST_SIDE + 2, 0.25 * thickness):
            colour, along = hex_colour(np.median(line[own], axis=0)), float(np.mean(own))
            if upright:
                yield Swatch(colour, rect.x + across, rect.y + along, thickness, len(own))
            else:
                yield Swatch(colour, rect.x + along, rect.y + across, len(own), thickness)


def _family(shapes: list[Swatch]) -> list[Swatch]:
    """The like-sized, aligned shapes with most colours. Lettering is all of one colour."""
    coloured = [shape for shape in shapes if shape.is_coloured]
    if not coloured:  # A legend in greys: its swatches are the fattest things in it.
        coloured = sorted(shapes, key=lambda shape: -min(shape.width, shape.height))[:1]
        if not coloured or min(coloured[0].width, coloured[0].height) < 2 * LEAST_SIDE:
            return []
    families = [_kin(seed, shapes) for seed in sorted(coloured, key=_area, reverse=True)[:40]]
    return max(families, key=lambda family: (len(family), sum(map(_area, family))))


def _kin(seed: Swatch, shapes: list[Swatch]) -> list[Swatch]:
    family = [seed]
    for member in family:  # It grows as it is walked, and so reaches a second column.
        for shape in shapes:
            alike = shape.is_sized_like(seed) or shape.is_scaled_from(member)
            fits = alike and shape.lines_up_with(member)
            if fits and all(distance(shape.lab, other.lab) > DISTINCT for other in family):
                family.append(shape)
    return family


def _area(swatch: Swatch) -> float:
    return swatch.width * swatch.height


def _in_reading_order(swatches: list[Swatch]) -> list[Swatch]:
    def column(swatch: Swatch) -> float:
        return min(o.x for o in swatches if abs(o.x - swatch.x) < max(o.width, swatch.width) / 2)

    return sorted(swatches, key=lambda swatch: (column(swatch), swatch.y))
