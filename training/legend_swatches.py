"""Draw the swatches of one legend, in the many forms that map makers give them."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import cv2
import numpy as np
from numpy.random import Generator

from training import pens, shapes
from training.legend_type import EM
from training.pens import BLACK, WHITE, Colour, Picture, pick, spread

LEAST_CONTRAST = 22
"""Levels. A fill nearer to the paper is given an outline."""


class Drawn(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float
    is_line: bool = False
    is_ticked: bool = False


@dataclass(frozen=True)
class Form:
    """How the swatches of one layer look."""

    kind: str
    outline: Picture
    size: Picture
    rim: Colour | None
    rim_width: float
    inside: str

    @classmethod
    def of(cls, rng: Generator, ink: Colour, step: float, kind: str | None = None) -> Self:
        kind = kind or pick(rng, marker=6, patch=4.5, line=0.8, steps=0.7, control=0.7)
        name, outline = shapes.marker(rng) if kind == "marker" else (kind, shapes.SQUARE)
        side = EM * (spread(rng, 0.25, 0.6) if rng.random() < 0.2 else rng.uniform(0.5, 1.35))
        side *= 0.65 if name == "pin" else 1
        size = np.array([side, side])
        if kind in ("patch", "steps"):
            size = EM * np.array([rng.uniform(0.8, 3.2), rng.uniform(0.55, 1.3)])
        if kind == "line":
            size = EM * np.array([rng.uniform(1, 3), spread(rng, 0.05, 0.33)])
        if kind == "control":
            size = np.full(2, EM * rng.uniform(0.8, 1.2))
        size[1] = step if kind == "steps" else min(size[1], step)
        rim = [None, None, None, ink, BLACK, pens.grey(rng, 60, 170), WHITE][rng.integers(7)]
        inside = pick(rng, full=10, hollow=2.2, glyph=0.7, hatched=0.5 * (kind == "patch"))
        if name == "cross" and rng.random() < 0.5:  # A plotting library's is two thin strokes.
            outline = shapes.cross(rng, rng.uniform(0.035, 0.08))
        if name == "cross" or kind not in ("marker", "patch") or size[1] < 0.45 * EM:
            inside, rim = "full", rim if rng.random() < 0.3 else None
        rim_width = min(EM * spread(rng, 0.04, 0.16), size[1] / 5)
        return cls(kind, outline, size, rim, rim_width, inside)

    def draw(
        self, rng: Generator, image: Picture, middle: Picture, paper: Colour, grown: float = 1
    ) -> Drawn:
        colour = pens.data_colour(rng) if rng.random() < 0.85 else pens.pastel(rng)
        if rng.random() < 0.2:
            colour = pens.blend(colour, paper, rng.uniform(0.2, 0.5))
        outline = self.outline * self.size * grown
        outline = outline + middle - (outline.min(axis=0) + outline.max(axis=0)) / 2
        rim, width = self.rim, self.rim_width
        if np.abs(np.subtract(colour, paper)).max() < LEAST_CONTRAST:
            if self.inside == "hollow" or self.kind == "line":
                colour = pens.hsv(rng.uniform(0, 360), 0.9, 0.8)
            else:
                rim = pens.grey(rng, 90, 170)
        if self.kind == "control":
            return _control(rng, image, middle, self.size[0])
        if self.kind == "line" and rng.random() < 0.3:
            ends = np.array([(outline[0, 0], middle[1]), (outline[1, 0], middle[1])])
            _dashed(image, ends, colour, self.size[1], self.size[0] / rng.integers(3, 8))
        elif self.inside == "hollow":
            rim, width = colour, 1.5 * width
        else:
            pens.fill(image, outline, colour if self.inside != "hatched" else paper)
        if self.inside == "hatched":
            for x in np.arange(outline[0, 0], outline[1, 0] - EM / 4, EM * rng.uniform(0.2, 0.4)):
                ends = np.array([(x, outline[2, 1]), (x + EM / 4, outline[0, 1])])
                pens.stroke(image, ends, colour, 1.2 * width)
        if self.inside == "glyph":
            glyph = shapes.marker(rng)[1] * 0.5 * self.size.min() + middle
            pens.fill(image, glyph, WHITE if rng.random() < 0.7 else BLACK)
        if rim and self.inside == "hollow" and self.kind == "patch" and rng.random() < 0.25:
            _dashed(image, np.vstack([outline, outline[:1]]), rim, width, EM / 4)
        elif rim:
            pens.stroke(image, outline, rim, width, closed=True)
        reach = width / 2 * bool(rim and np.abs(np.subtract(rim, paper)).max() > LEAST_CONTRAST)
        corners = *(outline.min(axis=0) - reach), *(outline.max(axis=0) + reach + 1)
        return Drawn(*corners, is_line=self.kind == "line")


def _dashed(image: Picture, path: Picture, colour: Colour, width: float, length: float) -> None:
    for start, end in pairwise(path):
        gaps = max(round(np.hypot(*(end - start)) / length / 2), 1)
        for dash in np.linspace(start, end, 2 * gaps + 2).reshape(-1, 2, 2):
            pens.stroke(image, dash, colour, width)


def _control(rng: Generator, image: Picture, middle: Picture, side: float) -> Drawn:
    """A web page's ticked box, radio button or switch, which may also be off."""
    kind, is_on = pick(rng, box=4, radio=3, switch=1.5), rng.random() < 0.75
    colour = pens.hsv(rng.uniform(0, 360) if rng.random() < 0.5 else 212, 0.9, 0.9)
    size = np.array([1.8 * side if kind == "switch" else side, side])
    outline = (shapes.SQUARE if kind == "box" else shapes.DISC) * side
    if kind == "switch":
        outline[:, 0] += np.sign(outline[:, 0]) * (size[0] - side) / 2
    pens.fill(image, outline + middle, colour if is_on else WHITE)
    if not is_on:
        pens.stroke(image, outline + middle, (118, 118, 118), side / 13, closed=True)
    elif kind == "box":
        tick = np.array([(-0.28, 0.02), (-0.08, 0.24), (0.28, -0.24)]) * side + middle
        pens.stroke(image, tick, WHITE, side * rng.uniform(0.09, 0.18))
    elif kind == "radio":
        ring = shapes.DISC * rng.uniform(0.55, 0.75) * side + middle
        pens.stroke(image, ring, WHITE, side * rng.uniform(0.08, 0.18), closed=True)
    else:
        centre = np.rint(middle + np.array([0.4 * side, 0])).astype(int).tolist()
        cv2.circle(image, centre, round(0.38 * side), WHITE, cv2.FILLED)
    return Drawn(*(middle - size / 2), *(middle + size / 2), is_ticked=is_on)
