"""Segment a picture against its classes' colours."""

from collections.abc import Sequence
from functools import cache, lru_cache, reduce
from itertools import combinations, product

import cv2
import numpy as np
from numpy.typing import ArrayLike

from imgmaze.core.arrays import Array, Bytes, Floats, Ints, Mask, Rgb
from imgmaze.core.cells import blocking_ranks
from imgmaze.core.colours import parse_colour
from imgmaze.core.profile import DamageClass
from imgmaze.vision.colour.lab import chroma, distance, from_hex, to_lab

DEFAULT_TOLERANCE = 15.0
"""For a given colour that no marker on the map could refine."""
OUTLINE_TOLERANCE = 14.0
"""Near enough to take in a blurred outline, and not a pale street map for a white one."""
BOLD_SHARE = 0.65
"""Of a class's chroma. Even a shaded icon has some ink this vivid, and a lawn has none."""
BLEND_REACH = 30
"""RGB levels from the line between two colours within which a third passes for their blend."""
_STEPS_PER_UNIT = 2
"""Distances are kept as bytes, so they stop at 127 CIELAB units."""
_NEIGHBOURS = np.ones((3, 3), np.uint8)
NEARLY_BLACK, NEARLY_WHITE = 30, 85
"""Lightnesses that a thin black or white outline shows once it is blended with its sides."""
STRIP_LEVELS = 200_000
"""Their colour codes fill half a megabyte."""
KEPT_TABLES = 32
"""Of a megabyte each. One reading asks for the same colours several times."""
PURE = 200
"""Of 255: cover from which a pixel is paint rather than an edge."""


def colour_codes(image: Rgb) -> Ints:
    """Each pixel's place in `code_colours`: six bits a channel, which is within 2 CIELAB units."""
    packed = cv2.cvtColor(image, cv2.COLOR_RGB2RGBA).view("<u4")[..., 0]
    return ((packed >> 2 & 0x3F) | (packed >> 4 & 0xFC0) | (packed >> 6 & 0x3F000)).astype(np.intp)


@cache
def code_colours() -> Floats:
    """Lightness, a and b of every colour code, shaped (3, codes)."""
    levels = np.round(np.linspace(0, 255, 64)).astype(np.uint8)
    blue, green, red = np.meshgrid(levels, levels, levels, indexing="ij")
    return np.ascontiguousarray(to_lab(np.stack([red, green, blue], axis=-1)).reshape(-1, 3).T)


def code_distances(colours: Floats) -> Floats:
    """From every colour code to the nearest of some colours."""
    return np.sqrt(reduce(np.minimum, (_code_squares(*colour) for colour in colours.tolist())))


@lru_cache(maxsize=KEPT_TABLES)
def _code_squares(*colour: float) -> Floats:
    lightness, a, b = code_colours()
    return (lightness - colour[0]) ** 2 + (a - colour[1]) ** 2 + (b - colour[2]) ** 2


def matches(colours: Floats, kind: DamageClass) -> Mask:
    """Which colours a class with given colours takes in."""
    gaps = distance(colours[..., None, :], from_hex(kind.colours)).min(axis=-1, initial=np.inf)
    return gaps <= (DEFAULT_TOLERANCE if kind.tolerance is None else kind.tolerance)


def blocking_in(ranks: Bytes, classes: Sequence[DamageClass]) -> Mask:
    """Where a picture of ranks blocks. A rank past the last class does not."""
    table = np.pad(blocking_ranks(tuple(classes)), (0, 255 - len(classes)))
    return cv2.LUT(ranks, table.view(np.uint8)).view(bool)


class Paints:
    """Look-up tables from a pixel's colour to each class that has colours."""

    def __init__(self, classes: Sequence[DamageClass], outline: str | None = None) -> None:
        self._is_outline = None
        if outline and outline != "none":
            self._is_outline = code_distances(_outline_shades(outline)) < OUTLINE_TOLERANCE
        known = {rank: kind for rank, kind in enumerate(classes, 1) if kind.colours}
        self.tolerance = {
            rank: DEFAULT_TOLERANCE if kind.tolerance is None else kind.tolerance
            for rank, kind in known.items()
        }
        gaps = {rank: code_distances(from_hex(kind.colours)) for rank, kind in known.items()}
        self._ranks = np.zeros(code_colours().shape[1], np.uint8)
        nearest = np.full(len(self._ranks), np.inf, np.float32)
        for rank, gap in gaps.items():
            nearer = np.flatnonzero((gap <= self.tolerance[rank]) & (gap <= nearest))
            self._ranks[nearer], nearest[nearer] = rank, gap[nearer]
        self._blends = _blended_classes(known)
        self._bold_chroma = np.full(len(classes) + 1, np.inf)
        for rank, kind in known.items():
            self._bold_chroma[rank] = BOLD_SHARE * chroma(from_hex(kind.colours))[0] - 5
        self._gaps = {}
        for rank, gap in gaps.items():
            rivals = np.flatnonzero((self._ranks != rank) & (self._ranks > 0))
            gap[rivals] = np.maximum(gap[rivals], 1.5 * self.tolerance[rank])
            self._gaps[rank] = np.minimum(gap * _STEPS_PER_UNIT, 255).astype(np.uint8)

    def ranks(self, codes: Ints) -> Bytes:
        """The nearest class within tolerance of each pixel, or 0."""
        return self._ranks.take(codes)

    def ranks_in(self, image: Rgb) -> Bytes:
        """The same for a picture, in strips that stay in the processor's cache."""
        strips = np.array_split(image, min(image.size // STRIP_LEVELS + 1, len(image)))
        return np.concatenate([self.ranks(colour_codes(strip)) for strip in strips])

    def rank_of(self, colour: str) -> int:
        return int(self.ranks(colour_codes(np.array([[parse_colour(colour)]], np.uint8)))[0, 0])

    def bold(self, codes: Ints) -> Mask:
        """Pixels of some class that are nearly as vivid as its first colour."""
        _, a, b = code_colours()
        return (np.hypot(a, b) >= self._bold_chroma[self._ranks]).take(codes)

    def outlines(self, codes: Ints) -> Mask | None:
        """Pixels of the outline's colour, and the blends beside them; None if there is none."""
        if self._is_outline is None:
            return None
        return cv2.dilate(self._is_outline.take(codes).view(np.uint8), _NEIGHBOURS).view(bool)

    def cover(self, codes: Ints) -> dict[int, Bytes]:
        """For each class in sight, how much of each pixel its paint covers, from 0 to 255.

        An edge pixel is judged by where it lies between the paint and its most unlike neighbour,
        so a marker's size does not depend on the tolerance or on the ground.
        """
        covers = {}
        for rank, table in self._gaps.items():
            gap = table.take(codes)
            limit = min(int(self.tolerance[rank] * _STEPS_PER_UNIT), 168)
            near_paint = cv2.inRange(cv2.erode(gap, _NEIGHBOURS), (0,), (limit,))
            if not cv2.countNonZero(near_paint):
                continue
            ground: Array = np.maximum(cv2.dilate(gap, _NEIGHBOURS), np.uint8(limit * 3 // 2 + 1))
            share = cv2.divide(cv2.subtract(ground, gap), ground - np.uint8(limit // 2), scale=255)
            covers[rank] = np.asarray(cv2.bitwise_and(share, near_paint), np.uint8)
        for rank in self._blends & covers.keys():
            others = [cover for other, cover in covers.items() if other != rank]
            if others:
                _wipe_fringes(covers[rank], np.maximum.reduce(others))
        return covers


def _outline_shades(outline: str) -> Floats:
    """A thin outline is seen tinted by the fill, so its pure black or white counts too."""
    seen = from_hex([outline])[0]
    pure = 0 if seen[0] < NEARLY_BLACK else 100 if seen[0] > NEARLY_WHITE else seen[0]
    return np.linspace(seen, np.array([pure, 0, 0], np.float32), 3)


def along_line(colours: Floats, start: ArrayLike, end: ArrayLike) -> tuple[Floats, Floats]:
    """How far along a line each colour lies, from 0 to 1, and its squared distance from it."""
    line = np.subtract(end, start, dtype=np.float32)
    offsets = np.subtract(colours, start, dtype=np.float32)
    share = np.clip(offsets @ line / max(float(line @ line), 1), 0, 1)
    gaps = offsets - share[:, None] * line
    return share, np.einsum("ij,ij->i", gaps, gaps)


def _blended_classes(known: dict[int, DamageClass]) -> set[int]:
    """Those whose colour also arises where another's edge meets a third, or the page."""
    fills = {rank: np.array([parse_colour(kind.colours[0])], float) for rank, kind in known.items()}
    blends = set()
    for rank, fill in fills.items():
        others = [colour[0] for other, colour in fills.items() if other != rank]
        ends = [*combinations(others, 2), *product(others, [(255, 255, 255)])]
        if any(along_line(fill, start, end)[1][0] < BLEND_REACH**2 for start, end in ends):
            blends.add(rank)
    return blends


def _wipe_fringes(cover: Bytes, others: Bytes) -> None:
    """Clear paint that is a mere hairline along another class's edge."""
    solid = cv2.erode(cover, np.ones((2, 2), np.uint8)) > PURE
    near_solid = cv2.dilate(solid.view(np.uint8), np.ones((4, 4), np.uint8), anchor=(1, 1))
    cover[(near_solid == 0) & (cv2.dilate(others, _NEIGHBOURS) > PURE)] = 0
