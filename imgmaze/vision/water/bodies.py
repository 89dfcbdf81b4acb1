"""Tell bodies of water from other things of their colour: markers, playing fields and pages."""

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Bytes, Floats, Mask

_SMALLEST_PIECE = 5
"""Pixels of the pure colour. Fewer are an accident of blending."""
_LARGEST_MARKER = 64
_LARGEST_SQUARE_MARKER = 20
"""Larger squares may be the reaches of a canal between its bridges."""
_MARKER_COLOUR, _LARGEST_CLUMP = 0.15, 25
"""Where single markers make up this share of a colour, pieces of up to so many are markers too."""
_SHORTEST_BODY = 0.06
"""As a share of the map's side."""
_LARGEST_FIELD = 0.015
"""As a share of the map's area. A regular shape above this is a reservoir or a dock."""
_MOSTLY_ON_IT, _ALL_ON_IT = 0.5, 0.9
"""Shares of the markers. A colour that lies around so many is the ground that was surveyed."""
_FEWEST_MARKERS = 5
"""Fewer may all be boats or piers."""


def pieces(pure: Bytes, blends: Bytes, *, needs_core: bool) -> Bytes:
    """The pure colour with its blends, without specks and without markers of that colour.

    `needs_core` is for grey, which the smoothed edge of every letter and road passes through.
    """
    count, labels, stats, _ = cv2.connectedComponentsWithStats(pure | blends)
    core = cv2.erode(pure, np.ones((3, 3), np.uint8)) if needs_core else pure
    keep = np.bincount(labels[core > 0], minlength=count) >= _SMALLEST_PIECE
    keep[0] = False
    markers, area = _markers(labels, stats, keep), stats[:, cv2.CC_STAT_AREA]
    if area[markers].sum() > _MARKER_COLOUR * area[keep].sum():
        keep &= area > _LARGEST_CLUMP * np.median(area[markers])
    keep[markers] = False
    return (keep * np.uint8(255)).take(np.asarray(labels, np.int32))


def _markers(labels: Array, stats: Array, keep: Array) -> list[int]:
    """The pieces that are round or square, and have several twins."""
    width, height, area = stats[:, 2:].T
    compact = keep & (abs(width - height) <= 2) & (width <= _LARGEST_MARKER)
    compact &= area >= 0.45 * width * height
    regular = []
    for label in np.flatnonzero(compact):
        x, y = stats[label, :2]
        shape = labels[y : y + height[label], x : x + width[label]] == label
        symmetry = min((shape & shape[::-1]).sum(), (shape & shape[:, ::-1]).sum()) / area[label]
        if symmetry > 0.8 and (width[label] <= _LARGEST_SQUARE_MARKER or shape.mean() < 0.85):
            regular.append(int(label))
    sizes = np.bincount(width[regular], minlength=_LARGEST_MARKER + 2)
    return [label for label in regular if sizes[width[label] - 1 : width[label] + 2].sum() >= 4]


def has_body(water: Bytes) -> bool:
    """Whether any piece is large, and either irregular or running off the map."""
    height, width = water.shape
    for outline in cv2.findContours(water, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y, across, down = cv2.boundingRect(outline)
        if max(across, down) < max(_SHORTEST_BODY * min(height, width), 16):
            continue
        area, sides = cv2.contourArea(outline), cv2.minAreaRect(outline)[1]
        field = area > 0.76 * sides[0] * sides[1] and max(sides) < 4 * min(sides)
        cut = min(x, y) == 0 or x + across == width or y + down == height
        if not field or area > _LARGEST_FIELD * water.size * (0.3 if cut else 1):
            return True
    return False


def is_line(water: Bytes) -> bool:
    """Whether it is nowhere wider than a border or a marked route might be."""
    return not cv2.erode(water, np.ones((6, 6), np.uint8), borderValue=0).any()


def is_page(water: Bytes, markers: Floats) -> bool:
    """Whether the colour is the ground of the survey or the margin round a map.

    `markers` is (n, 3): x, y and diameter.
    """
    is_most = np.count_nonzero(water) > water.size / 2
    if (is_most and _share_around(water, markers) > _ALL_ON_IT) or is_ground(water, markers, None):
        return True
    rim = np.concatenate([water[0], water[-1], water[:, 0], water[:, -1]])
    if np.count_nonzero(rim) < 0.9 * rim.size:
        return False
    solid = cv2.morphologyEx(~water, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    outlines = cv2.findContours(solid, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    if not outlines:
        return True
    largest = max(outlines, key=cv2.contourArea)
    area, (_, _, across, down) = cv2.contourArea(largest), cv2.boundingRect(largest)
    # What the sea surrounds is an island. What a page surrounds is a frame, or only marks.
    return area < 0.02 * water.size or area > 0.95 * (across - 1) * (down - 1)


def is_ground(water: Bytes, markers: Floats, areas: Mask | None) -> bool:
    """Whether the symbols stand on it, with no land to stand on: a plot that has no basemap."""
    return is_surveyed(water, markers, areas) and not _leaves_land(water)


def is_surveyed(water: Bytes, markers: Floats, areas: Mask | None) -> bool:
    surveyed = _share_around(water, markers)
    if areas is not None and areas.any():
        inner, outer = (cv2.dilate(areas.view(np.uint8), np.ones((n, n))) for n in (5, 11))
        surveyed = max(surveyed, float((water[outer > inner] > 0).mean()) if not inner.all() else 0)
    return surveyed > _MOSTLY_ON_IT


def _leaves_land(water: Bytes) -> bool:
    """Whether the rest of the map holds real areas, and not just streets and markers."""
    return bool(cv2.erode(~water, np.ones((21, 21), np.uint8)).mean() > 0.15 * 255)


def _share_around(water: Bytes, markers: Floats) -> float:
    if len(markers) < _FEWEST_MARKERS:
        return 0.0
    x, y, size = markers.T[..., None]
    angles = np.arange(8) * np.pi / 4
    rows = (y + (0.75 * size + 3) * np.sin(angles)).astype(int).clip(0, water.shape[0] - 1)
    cols = (x + (0.75 * size + 3) * np.cos(angles)).astype(int).clip(0, water.shape[1] - 1)
    return float(((water[rows, cols] > 0).mean(axis=1) >= 0.5).mean())
