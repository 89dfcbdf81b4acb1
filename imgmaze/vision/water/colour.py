"""A map's flat colours, and the pixels that have the colour of its water.

Colours are compared in YCrCb: blends with land are straight lines there, and JPEG blurs its two
colour axes while it keeps brightness sharp.
"""

import colorsys
from dataclasses import dataclass
from typing import TypeAlias

import cv2
import numpy as np
from numpy.typing import ArrayLike

from imgmaze.core.arrays import Array, Bytes, Floats, Rgb

Colour: TypeAlias = tuple[int, int, int]

BLUE_CHROMA = 9.0
"""The palest water that looks blue has about 11. Blue-grey pages and grey water have 3 to 8."""

_BLUE_HUES = (175, 245)
"""Degrees, from turquoise to pure blue. Playing fields are greener, and boundaries more violet."""
_COOL_HUES, _COOL_CHROMA = (150, 245), 7.0
"""From sea green, and past the blue-grey that plotting libraries give their panels."""
_BASEMAP_GREYS = {
    "CARTO Positron": (212, 218, 220),
    "OpenMapTiles Positron": (194, 200, 202),
    "Mapbox Light": (202, 210, 211),
    "Esri Light Gray Canvas": (208, 207, 212),
    "Esri Dark Gray Canvas": (35, 34, 39),
}
"""The water of common basemaps. Each has a tint, which their land and roads lack."""
_SAME_GREY, _UNMOTTLED = 2, 0.3
"""Levels by which JPEG shifts such a fill, and the `exact` that it leaves it. A roof has less."""
_SAMPLES = 80_000
_FLAT, _FLAT_STREAM = 3, 10
"""The step between neighbouring pixels that JPEG leaves in a plain area, and in a thin stream."""
_RAREST = 0.0004
"""The least share of a map for a fill: a stream two pixels wide across a fifth of it."""
_SAME_FILL = 7
"""Levels of red, green or blue."""
_BRIGHTNESS_TOLERANCE = 10.0
_THINNEST_BLEND = 0.45
"""The least share of water in a pixel of a thin, smoothed stream."""
_THICK = np.ones((5, 5), np.uint8)


@dataclass(frozen=True)
class Fill:
    """A colour that covers plain areas."""

    colour: Colour
    share: float
    exact: float
    """The share of its pixels that equal their neighbours: near 1 if drawn, low if photographed."""

    @property
    def brightness(self) -> float:
        return float(luma_chroma(self.colour)[0])

    @property
    def chroma(self) -> float:
        return chroma_of(self.colour)

    @property
    def is_blue(self) -> bool:
        return self.chroma >= BLUE_CHROMA and _BLUE_HUES[0] <= self.hue <= _BLUE_HUES[1]

    @property
    def is_cool(self) -> bool:
        """Nearly blue, as water is once a scan or a screen has shifted it."""
        return self.chroma >= _COOL_CHROMA and _COOL_HUES[0] <= self.hue <= _COOL_HUES[1]

    @property
    def is_basemap_water(self) -> bool:
        nearest = min(colour_gap(self.colour, grey) for grey in _BASEMAP_GREYS.values())
        is_tinted = max(self.colour) - min(self.colour) > _SAME_GREY
        return nearest <= _SAME_GREY and is_tinted and self.exact > _UNMOTTLED

    @property
    def hue(self) -> float:
        return colorsys.rgb_to_hsv(*self.colour)[0] * 360


def luma_chroma(colour: Colour) -> Floats:
    """Y, Cr and Cb, with grey at 0 on the last two."""
    red, green, blue = colour
    luma = 0.299 * red + 0.587 * green + 0.114 * blue
    return np.array([luma, 0.713 * (red - luma), 0.564 * (blue - luma)])


def chroma_of(colour: Colour) -> float:
    return float(np.hypot(*luma_chroma(colour)[1:]))


def flat_fills(image: Rgb) -> list[Fill]:
    """The colours of plain areas, commonest first."""
    step = max(round((image.shape[0] * image.shape[1] / _SAMPLES) ** 0.5), 1)
    here, right, below = (
        np.ascontiguousarray(image[rows, cols])
        for rows, cols in (
            (slice(0, -1, step), slice(0, -1, step)),
            (slice(0, -1, step), slice(1, None, step)),
            (slice(1, None, step), slice(0, -1, step)),
        )
    )
    if not here.size:
        return []
    across, down = (_largest(cv2.absdiff(here, other)).ravel() for other in (right, below))
    blue = cv2.subtract(here[..., 2], here[..., 0]).ravel() > 3 * BLUE_CHROMA
    flat = np.minimum(across, down) <= np.where(blue, _FLAT_STREAM, _FLAT)
    pixels, exact = here.reshape(-1, 3)[flat], np.maximum(across, down)[flat] == 0
    bins = (pixels >> 3).astype(np.uint16) @ np.array([1024, 32, 1], np.uint16)
    counts = np.bincount(bins, minlength=1)
    order = np.argsort(bins, kind="stable")
    ends = np.cumsum(counts)
    fills: list[Fill] = []
    for index in np.argsort(-counts, kind="stable")[: (counts >= _RAREST * flat.size).sum()]:
        members = order[ends[index] - counts[index] : ends[index]]
        red, green, blue = np.sort(pixels[members], axis=0, kind="stable")[len(members) // 2]
        colour = int(red), int(green), int(blue)
        _add(fills, Fill(colour, len(members) / flat.size, float(exact[members].mean())))
    return sorted(fills, key=lambda fill: -fill.share)


def _largest(channels: Array) -> Array:
    return np.maximum(np.maximum(channels[..., 0], channels[..., 1]), channels[..., 2])


def _add(fills: list[Fill], new: Fill) -> None:
    for index, old in enumerate(fills):
        if colour_gap(old.colour, new.colour) <= _SAME_FILL:
            fills[index] = Fill(old.colour, old.share + new.share, old.exact)
            return
    fills.append(new)


def colour_gap(one: Colour, other: Colour) -> int:
    return max(abs(a - b) for a, b in zip(one, other, strict=True))


def within(image: Array, lowest: ArrayLike, highest: ArrayLike) -> Bytes:
    """255 where every channel is between its bounds."""
    inside = cv2.inRange(image, np.asarray(lowest, float), np.asarray(highest, float))
    return np.asarray(inside, np.uint8)


def matching(ycc: Bytes, colour: Colour, fills: list[Fill]) -> Bytes:
    """255 where a pixel has the colour. Grey is matched closely, since land may be grey too."""
    centre = luma_chroma(colour)
    chroma = chroma_of(colour)
    reach = np.array([_BRIGHTNESS_TOLERANCE, *[np.clip(0.3 * chroma, 2.5, 10)] * 2])
    if chroma < BLUE_CHROMA:
        gaps = [colour_gap(f.colour, colour) for f in fills if f.share > 0.02]
        reach[0] = min([5, *(gap / 2 for gap in gaps if gap > _SAME_FILL)])
    centre[1:] += 128
    return within(ycc, np.ceil(centre - reach), np.floor(centre + reach))


def blended(ycc: Bytes, colour: Colour, pure: Bytes, land: float) -> Bytes:
    """255 along shores and thin streams, where water is mixed with land up to so bright."""
    luma, *tint = luma_chroma(colour)
    chroma = chroma_of(colour)
    if chroma < BLUE_CHROMA:
        return np.zeros_like(pure)
    along, aside = np.array(tint) / chroma**2, np.array([-tint[1], tint[0]]) / chroma
    # The axes: the share of water in hundredths, the error of hue, and how much brighter the
    # pixel is than that share of water on white. The last keeps a white bridge in a JPEG dry.
    axes = np.array([[0, *(100 * along)], [0, *aside], [1, *((255 - luma) * along)]])
    offsets = np.array([0, 128, -127]) - 128 * axes[:, 1:].sum(axis=1)
    slack = 0.2 * chroma + 2
    mixed = within(
        cv2.transform(ycc, np.column_stack([axes, offsets])),
        [100 * _THINNEST_BLEND, 128 - slack, 0],
        [135, 128 + slack, 128 + _BRIGHTNESS_TOLERANCE],
    )
    mixed &= within(ycc, [luma - 15, 0, 0], [max(luma, land) + 15, 255, 255]) & ~pure
    # A blend is thin. A whole area of it is pale blue land.
    return mixed & ~np.asarray(cv2.morphologyEx(mixed, cv2.MORPH_OPEN, _THICK), np.uint8)
