"""Read whether a swatch has a label to its right. The words themselves are not read."""

from dataclasses import dataclass

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Mask, Rgb
from imgmaze.core.columns import Columns
from imgmaze.core.grid import Rect
from imgmaze.vision.dots.blobs import sample
from imgmaze.vision.lab import chroma, to_lab

PLAIN = 24
"""RGB levels within which pixels are a legend's ground, through JPEG or a translucent box."""
INK = 60
"""RGB levels from plain ground beyond which a pixel is lettering."""
BOLD_INK = 0.7
"""Over a map, as a share of the most contrast possible. The map's own names are fainter."""
MOST_CHROMA = 30
"""Lettering and its ground are black, white or nearly so; markers and carpets are not."""
LONGEST_LABEL = 8
"""In multiples of the reach within which a label must begin."""
GAP_CLUTTER, LEAST_GROUND = 0.08, 0.3
"""On plain ground, the most of the gap that is not ground, and the least of a word that is."""
WORD_INK = (0.08, 0.7)
"""The share of a word's box that is ink. Less is a hairline, and more is a block."""
SWATCH_REACH, LABEL_REACH = (2, 1.45), (36, 5)
"""Pixels plus radii: past a 2:1 oblong's end, and then past the widest gap of usual legends."""


@dataclass(frozen=True, eq=False)
class Swatches(Columns):
    x: Floats
    y: Floats
    radius: Floats
    colour: Floats

    @property
    def clear(self) -> Floats:
        """How far from its centre each swatch has ended, be it square or oblong."""
        return SWATCH_REACH[0] + SWATCH_REACH[1] * self.radius

    @property
    def reach(self) -> Floats:
        """How far beyond that its label may begin."""
        return LABEL_REACH[0] + LABEL_REACH[1] * self.radius


@dataclass(frozen=True)
class Label:
    box: Rect
    ground: tuple[int, ...]
    plain: bool
    """Whether the ground is one colour, rather than the map."""
    strokes: int


def on_plain_ground(image: Rgb, swatches: Swatches) -> Mask:
    """A quick sieve: one colour on both sides, and something grey but unlike it further right."""
    x, y, radius = swatches.x[:, None], swatches.y[:, None], swatches.radius[:, None]
    beside = swatches.clear[:, None] * [-1, 1, -1, 1]
    sides = sample(image, x + beside, y + radius * [-0.4, -0.4, 0.4, 0.4]).astype(np.int16)
    keep = np.ptp(sides, axis=1).max(axis=1) < 1.5 * PLAIN
    kept, ground = swatches[keep], sides[keep, 1:2]
    right = sample(
        image,
        (kept.x + kept.clear)[:, None] + np.linspace(0, 1.3, 96) * kept.reach[:, None],
        kept.y[:, None] + np.maximum(kept.radius, 4)[:, None] * np.resize([-0.45, 0, 0.45], 96),
    )
    if len(kept):
        red, green, blue = cv2.split(right)
        grey = (cv2.absdiff(red, green) < INK) & (cv2.absdiff(green, blue) < INK)
        keep[keep] = (grey & (np.abs(green - ground[..., 1]) > INK)).sum(axis=1) >= 3
    return keep


def unlike(patch: Rgb, ground: tuple[int, ...]) -> Bytes:
    """Each pixel's largest difference from the ground in any channel."""
    red, green, blue = cv2.split(cv2.absdiff(patch, np.array([*ground, 0], float)))
    return np.maximum(np.maximum(red, green), blue)


def read_label(image: Rgb, swatches: Swatches, index: int) -> Label | None:
    """The label of a swatch, if a clear gap and then lettering follow it."""
    one = swatches[np.array([index])]
    half, reach = int(max(one.radius[0], 4)), int(one.reach[0])
    left, top = int(one.x[0] + one.clear[0]), max(int(one.y[0]) - half, 0)
    strip = image[top : int(one.y[0]) + half + 1, left : left + LONGEST_LABEL * reach]
    if strip.shape[1] < 8:
        return None
    near = np.sort(strip[:, :5].reshape(-1, 3), axis=0)
    ground = tuple(near[len(near) // 2].tolist())
    gaps = unlike(strip, ground)
    start = int((gaps > INK).any(axis=0).argmax())
    plain = start >= 2 and (gaps[:, : start - 1] > PLAIN).mean() < GAP_CLUTTER
    plain = plain and (gaps[:, start : start + 6 * half] <= PLAIN).mean() > LEAST_GROUND
    ink = gaps > (INK if plain else BOLD_INK * max(*ground, 255 - min(ground)))
    ink &= (cv2.absdiff(strip[..., 0], strip[..., 2]) < INK) | plain
    columns = np.flatnonzero(ink.any(axis=0))
    if not len(columns) or not 2 <= columns[0] <= reach:
        return None
    spaces = np.flatnonzero(np.diff(columns) > max(12, 2.2 * half))
    start, end = int(columns[0]), int(columns[spaces[0] if len(spaces) else -1]) + 1
    word = slice(start, min(end, start + 8 * half))
    if not WORD_INK[0] < ink[:, word].mean() < WORD_INK[1]:
        return None
    lettering = np.median(strip[:, word][ink[:, word]], axis=0)
    if chroma(to_lab(np.array([lettering, ground]))).max() > MOST_CHROMA:
        return None
    strokes = int((ink[:, word] > ink[:, start - 1 : word.stop - 1]).sum(axis=1).max())
    if plain:
        end = start + max(_run_on_ground(gaps[:, start:end], half), 1)
    return Label(Rect(left + start, top, end - start, len(strip)), ground, bool(plain), strokes)


def _run_on_ground(gaps: Bytes, half: int) -> int:
    """How many columns pass before the plain ground between letters gives way to the map."""
    window = 2 * half + 4
    lost = (
        np.convolve((gaps <= PLAIN // 3).mean(axis=0) < LEAST_GROUND, np.ones(window), "full")
        >= window
    )
    return int(lost.argmax()) - window + 1 if lost.any() else gaps.shape[1]
