"""Find markers stacked so tightly that their dark outlines all but hide their fills.

A survey driven along a street draws each marker a pixel or two past the last. What shows is
stripes of outline and of blended fill, with no paint pure enough to place a marker on.
"""

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Bytes, Mask, Rgb
from imgmaze.core.colours import parse_colour
from imgmaze.core.profile import Profile
from imgmaze.vision.colour.paint import along_line
from imgmaze.vision.symbols.dots.finding.peel import Form, Placements

DARK_OUTLINE = 110
"""Its brightest RGB level. A pale outline's blends are the colours of a street map's roads."""
BLEND_TOLERANCE = 26.0
"""RGB levels from the line between the outline's colour and a fill."""
LEAST_FILL = 0.25
"""A pixel with less of the fill in it counts as outline."""
STRIPE_CONTRAST = 70
"""RGB levels between neighbouring pixels. Dark woodland or soil is far smoother."""
SOLID, STRIPES, TINTED = 0.92, 0.6, 0.25
"""Shares of a marker's area that must be blend or outline; striped; and unexplained blend."""
ENDED_SHARE = 0.75
"""Of all that looks like a stack. With less ending in a marker, it is dark woodland or soil."""
_OUTLINE = 255


class Blends:
    """A look-up table from a colour to the class whose fill, mixed with the outline, gives it."""

    def __init__(self, profile: Profile, outline: tuple[int, int, int]) -> None:
        levels = np.arange(4, 256, 8, dtype=np.float32)
        colours = np.stack(np.meshgrid(levels, levels, levels, indexing="ij"), -1).reshape(-1, 3)
        self._table = np.zeros(len(colours), np.uint8)
        nearest = np.full(len(colours), BLEND_TOLERANCE**2)
        for rank, kind in enumerate(profile.classes, 1):
            for fill in kind.colours:
                # The outline was measured blurred, so the true one may be darker still.
                share, gap = along_line(colours, np.array(outline) / 2, parse_colour(fill))
                own = gap < nearest
                self._table[own] = np.where(share[own] < LEAST_FILL, _OUTLINE, rank)
                nearest[own] = gap[own]

    @classmethod
    def of(cls, profile: Profile) -> "Blends | None":
        outline = profile.marker.outline
        if outline is None or outline == "none" or max(parse_colour(outline)) > DARK_OUTLINE:
            return None
        return cls(profile, parse_colour(outline))

    def stacks(self, piece: Rgb, placed: Placements, form: Form) -> Bytes:
        """Each class's rank along the middle of its stacks, where these adjoin a placed marker."""
        codes: Array = cv2.transform((piece >> 3).astype(np.uint16), np.array([[1024.0, 32, 1]]))
        labels = self._table.take(codes)
        side = (2 * round(0.36 * form.width) + 1,) * 2

        def share(mask: Array) -> Array:
            return cv2.blur(mask.view(np.uint8) * np.uint8(255), side)

        hosts = (share(labels > 0) > 255 * SOLID) & (share(_is_striped(piece)) > 255 * STRIPES)
        reach = round(form.width * (0.5 if form.shape == "disc" else 0.7) + 1)
        labels[_discs(labels.shape, placed, reach) | (labels == _OUTLINE)] = 0
        hosts &= share(labels > 0) > 255 * TINTED
        stacks = np.zeros_like(labels)
        for rank in np.unique(labels[hosts]).tolist():
            own = hosts & (share(labels == rank) > 255 * TINTED)
            markers = placed[placed.rank == rank]
            if rank and (stack := _adjoining(own, markers, form, reach)).any():
                stacks[_joined_to(stack, markers, reach)] = rank
        return stacks


def _is_striped(piece: Rgb) -> Mask:
    red, green, blue = cv2.split(piece)
    brightest = np.maximum(np.maximum(red, green), blue)
    steps = cv2.morphologyEx(brightest, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    return np.asarray(steps > STRIPE_CONTRAST)


def _discs(shape: tuple[int, ...], markers: Placements, radius: int) -> Mask:
    discs = np.zeros(shape, np.uint8)
    for x, y in zip(markers.x.astype(int).tolist(), markers.y.astype(int).tolist(), strict=True):
        cv2.circle(discs, (x, y), radius, (1,), cv2.FILLED)
    return discs.view(bool)


def _adjoining(hosts: Mask, markers: Placements, form: Form, reach: int) -> Mask:
    """The stacks that end in a whole marker, unless the ground itself is full of such stripes."""
    count, found, boxes, _ = cv2.connectedComponentsWithStats(hosts.view(np.uint8))
    regions, ended = np.asarray(found, np.int32), np.zeros(count, bool)
    ended[regions[hosts & _discs(hosts.shape, markers, reach + round(0.4 * form.width))]] = True
    # A chink of brown ground between three outlines is too short to be a stack.
    ended &= boxes[:, 2:4].max(axis=1) > form.width
    areas = boxes[1:, cv2.CC_STAT_AREA]
    return ended[regions] & (areas[ended[1:]].sum() > ENDED_SHARE * areas.sum())


def _joined_to(stack: Mask, markers: Placements, reach: int) -> Mask:
    """Close the gaps that the whole markers on a stack leave in it."""
    square = np.ones((2 * reach + 3,) * 2, np.uint8)
    rows = np.clip(markers.y.astype(int), 0, len(stack) - 1)
    cols = np.clip(markers.x.astype(int), 0, stack.shape[1] - 1)
    joined = stack.astype(np.uint8)
    joined[rows, cols] = cv2.dilate(joined, square)[rows, cols]
    return cv2.morphologyEx(joined, cv2.MORPH_CLOSE, square).view(bool)
