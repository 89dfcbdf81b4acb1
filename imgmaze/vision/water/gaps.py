"""Mend water where something is drawn over it, and leave the bridges.

A gap is a straight span from water to water. Where lettering, a line or a marker fills it, the
water runs on underneath. Bridges are lettered and outlined too, so they are looked for afterwards.
"""

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Bytes, Mask
from imgmaze.core.grid import Rect
from imgmaze.vision.pieces import outlines_of
from imgmaze.vision.water.bridges import find_decks
from imgmaze.vision.water.colour import within
from imgmaze.vision.water.scene import Points, Scene, sample

_NARROW_GAP = 14
"""Pixels: a line of lettering. Water on both sides of this is one, whichever way it runs."""
_WIDEST_GAP = 36
"""Two lines of lettering with their halo."""
_LONGEST_GAP = 130
"""A name written along a stream."""
_HAIRLINE = 2.5
"""A span this short crosses one pixel, which is a graticule or a seam and never a bridge."""
_SMALLEST_ISLAND = 120
"""Pixels of area. Less is a letter, a dash or a buoy."""
_OPPOSITE = 0.94
"""The sine of half the angle at which a gap's middle sees its two shores, here 140 degrees."""
_HIDDEN = 0.85
"""The share of a span that ink must fill for the water to run on."""
_FADED = 0.2
"""JPEG may leave a thin stream only this share of its tint."""
_HALO = np.ones((9, 9), np.uint8)
_ASIDE = np.ones((7, 7), np.uint8)
"""Room for a stream to bend."""
_STREAM = np.ones((15, 15), np.uint8)
"""Water that this does not fit in is a stream."""
_SEED_SPACING = 4


def mend(scene: Scene) -> Bytes:
    """The scene's water, continued under whatever hides it."""
    water = _without_islets(scene.water | _boxes_at_sea(scene))
    widest = _WIDEST_GAP + scene.marker_size
    # A river may be hidden just where it leaves the map, so the edge counts as a shore.
    framed = np.pad(water[1:-1, 1:-1], 1, constant_values=255)
    spans = _spans(framed, max(_LONGEST_GAP, widest, scene.box_size))
    wet_ends = (water[spans.imag.astype(int), spans.real.astype(int)] > 0).sum(axis=1)
    spans, wet_ends = spans[wet_ends > 0], wet_ends[wet_ends > 0]
    if not len(spans):
        return water
    lengths = np.abs(spans[:, 1] - spans[:, 0])
    points = spans[:, :1] + np.linspace(0, 1, 16, dtype=np.float32)[1:-1] * np.diff(spans)
    lettering = _lettering(scene)
    hidden = _is_covered(scene, lettering, points) & _runs_on(
        framed, lettering, spans, scene.marker_size
    )
    hidden &= (wet_ends == 2) | (lengths <= _NARROW_GAP + scene.marker_size / 2)
    # An inset may stand between the sea and the map's edge, with land to both sides of it.
    boxed = (sample(scene.boxes, points) > 0).mean(axis=1) >= np.where(wet_ends == 2, _HIDDEN, 1)
    hidden |= (lengths < _HAIRLINE) | boxed
    patches = _drawn(spans[hidden], water.shape) & ~water
    mended = water | patches
    mended |= cv2.medianBlur(mended, 3)  # Slanting spans leave pinholes between them.

    middles = spans.mean(axis=1)
    near_patch = sample(cv2.dilate(patches, _STREAM), middles[:, None])[:, 0] > 0
    bridgeable = (wet_ends == 2) & (lengths <= widest)
    seeds = np.flatnonzero(near_patch & bridgeable & (lengths >= _HAIRLINE))
    seeds = seeds[np.unique(np.round(middles[seeds] / _SEED_SPACING), return_index=True)[1]]
    gaps = _drawn(spans[bridgeable], water.shape) & ~water
    decks = find_decks(scene, gaps, middles[seeds], lengths[seeds] - 1)
    return mended & ~_drawn(decks, water.shape, cv2.LINE_4)


def _boxes_at_sea(scene: Scene) -> Bytes:
    """A legend with water all round it is no island."""
    wet = np.zeros_like(scene.water)
    for box in (Rect(*cv2.boundingRect(own)) for own in outlines_of(scene.boxes > 0)):
        around = box.grown(len(_HALO)).slices
        shore = scene.water[around][scene.boxes[around] == 0]
        if np.count_nonzero(shore) > _HIDDEN * shore.size:
            wet[box.slices] = scene.boxes[box.slices]
    return wet


def _without_islets(water: Bytes) -> Bytes:
    outlines, family = cv2.findContours(water, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    holes = [
        outline
        for outline, (*_, parent) in zip(outlines, family[0].tolist(), strict=True)
        if parent >= 0 and cv2.contourArea(outline) < _SMALLEST_ISLAND
    ]
    filled = water.copy()
    if holes:
        cv2.fillPoly(filled, holes, 255)
    return filled | water


def _spans(water: Bytes, longest: float) -> Points:
    """Each gap's two ends, (n, 2). Its middle is where the nearest water changes sides."""
    distance, nearest = cv2.distanceTransformWithLabels(
        ~water, cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
    )
    shores = cv2.findNonZero(water).reshape(-1, 2)  # In the order of the labels.
    width = water.shape[1]
    distance, nearest = distance.ravel(), nearest.ravel()
    spans = []
    for step in (1, width):
        rises = distance[step:] > distance[:-step]
        at = np.flatnonzero(rises[:-step] & ~rises[step:]) + step
        at = at[(distance[at] <= longest / 2) & (at % width > 0) & (at % width < width - 1)]
        ends = shores[np.column_stack([nearest[at - step], nearest[at + step]]) - 1]
        ends = ends.astype(np.float32).view(np.complex64)[..., 0]
        length = np.abs(ends[:, 1] - ends[:, 0])
        facing = length >= _OPPOSITE * (distance[at - step] + distance[at + step] + 1)
        spans.append(ends[facing & (length > 1.5)])
    return np.concatenate(spans)


def _lettering(scene: Scene) -> Bytes:
    """Whatever stands out from the land as letters do, with room for a halo."""
    land, contrast = scene.land_brightness, scene.ink_contrast
    ink = ~within(scene.luma, land - contrast, land + contrast)
    return np.asarray(cv2.dilate(ink & ~(scene.water | scene.markers), _HALO), np.uint8)


def _is_covered(scene: Scene, lettering: Bytes, points: Points) -> Mask:
    """Whether each row of points lies under things drawn over the map."""
    cover = lettering | scene.markers | scene.boxes | scene.water
    colours = sample(scene.ycc, points)
    faded = scene.water_share(colours[..., 1], colours[..., 2]) > _FADED
    covered = (sample(cover, points) > 0) | scene.is_coloured_ink(colours) | faded
    return covered.mean(axis=1) >= _HIDDEN


def _runs_on(water: Bytes, lettering: Bytes, spans: Points, marker_size: float) -> Mask:
    """The wider a gap, the more the water must point across it, lest ponds be strung together."""
    lengths = np.abs(spans[:, 1] - spans[:, 0])
    outward = (spans - spans[:, ::-1]) / lengths[:, None]
    behind = spans[..., None] + outward[..., None] * np.array([6, 10, 16, 22], np.float32)
    backed = sample(cv2.dilate(water, _ASIDE), behind) > 0
    # Water that shows between two words is backed by the rest of the name.
    in_name = (backed | (sample(lettering, behind) > 0)).all(axis=(1, 2))
    broad = cv2.dilate(cv2.erode(water, _STREAM), _STREAM, iterations=2)
    streams = in_name & np.any(backed.all(axis=2), axis=1) & ~sample(broad, spans).any(axis=1)
    return (
        (lengths <= _NARROW_GAP + marker_size)
        | ((lengths <= _WIDEST_GAP + marker_size) & (backed[..., :2].all(axis=(1, 2)) | in_name))
        | ((lengths <= _LONGEST_GAP) & streams)
    )


def _drawn(lines: Points, shape: tuple[int, ...], kind: int = cv2.LINE_8) -> Bytes:
    sheet = np.zeros(shape, np.uint8)
    if len(lines):
        ends: Array = np.rint(np.stack([lines.real, lines.imag], axis=-1)).astype(np.int32)
        cv2.polylines(sheet, ends, False, 255, 1, kind)  # type: ignore[call-overload]
    return sheet
