"""Find hollow, patterned or mixed icons, for which no one stencil fits.

A hollow icon is found by its hole, which survives touching its neighbours. Ink left over is
gathered into icon-sized clumps.
"""

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Bytes, Floats, Mask
from imgmaze.vision.neighbours import strongest_apart
from imgmaze.vision.symbols.dots.finding.peel import Form, Placements
from imgmaze.vision.symbols.dots.finding.slabs import remove_slabs
from imgmaze.vision.symbols.dots.finding.solid import Finds

HOLE_AREAS = (0.05, 1.1)
"""Of an icon's hole, in squared widths. Smaller ones are windows or gaps in the ink."""
LEAST_SOLIDITY = 0.8
"""A hole over its convex hull. The gaps between touching icons are hollow-sided, and score less."""
CLUMP_INKS = (0.3, 0.2, 0.12)
"""The share of a disc of the icon's width that a clump must ink, in successive passes."""
CARPET_INK, CARPET_CLASS_INK = 0.55, 0.35
"""Ink this dense over two widths is a heap of icons; this much of one class, its part."""
ICON_GAP, CLUMP_GAP = 0.5, 0.7
"""In widths. Closer holes, or closer clumps, are parts of one icon."""
STROKE_REACH, CLUMP_BOX, CLUMP_REACH = 0.55, 0.42, 0.66
"""In widths: the band of ink wiped round a hole, and the reach of a clump's count and wipe."""
LEAST_HOLE, MANY_HOLES = 0.25, 20
"""Given so many, a hole under this share of the usual is where two rings overlap."""
CLUMP_CONFIDENCE = 0.8
"""At most: a clump's centre is rougher than a hole's."""


def find_icons(covers: dict[int, Bytes], bold: Mask, form: Form) -> Finds:
    slabs = remove_slabs(covers, form)
    if not covers:
        return Finds(Placements.empty(), np.zeros(bold.shape, np.uint8), slabs)
    left = {rank: (cover > 127).view(np.uint8) for rank, cover in covers.items()}
    carpet = _carpet(left, form)
    found = [_hollow_icons(left, form)]
    found += [_clumps(rank, ink, least, form) for least in CLUMP_INKS for rank, ink in left.items()]
    icons = Placements.join(found)
    near_bold = cv2.dilate(bold.view(np.uint8), np.ones((round(form.width) | 1,) * 2, np.uint8))
    icons = icons[near_bold[icons.y.astype(int), icons.x.astype(int)] > 0]
    # An icon's shading may pass for a second class; the worse of near equals is kept.
    merit = icons.shown + 0.02 * icons.rank
    return Finds(
        icons[strongest_apart(icons.x, icons.y, merit, ICON_GAP * form.width)], carpet, slabs
    )


def _hollow_icons(left: dict[int, Bytes], form: Form) -> Placements:
    """Also wipes their ink from `left`."""
    ink = np.maximum.reduce(list(left.values()))
    ranks = np.maximum.reduce([own * np.uint8(rank) for rank, own in left.items()])
    contours, tree = cv2.findContours(ink, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_NONE)
    holes, rows = [], []
    for index, hole in enumerate(contours):
        area = cv2.contourArea(hole) / form.width**2
        if tree[0, index, 3] < 0 or not HOLE_AREAS[0] < area < HOLE_AREAS[1]:
            continue
        hull = cv2.convexHull(hole)
        moments, sides = cv2.moments(hull), cv2.minAreaRect(hull)[1]
        solidity = area * form.width**2 / moments["m00"]
        if solidity < LEAST_SOLIDITY or min(sides) < 0.5 * max(sides):
            continue
        counts = np.bincount(ranks[hole[:, 0, 1], hole[:, 0, 0]])
        centre = moments["m10"] / moments["m00"] + 0.5, moments["m01"] / moments["m00"] + 0.5
        rows.append((*centre, counts.argmax(), solidity * counts.max() / len(hole), area))
        holes.append(hull)
    x, y, rank, shown, area = np.array(rows).reshape(-1, 5).T
    keep = strongest_apart(x, y, area, ICON_GAP * form.width)
    if len(area) > MANY_HOLES:
        keep &= area > LEAST_HOLE * np.median(area[keep])
    for at in np.flatnonzero(keep):
        own = left[int(rank[at])]
        cv2.fillConvexPoly(own, holes[at], (0,))
        cv2.polylines(own, [holes[at]], True, (0,), round(STROKE_REACH * form.width))
    return _placements(x, y, rank, shown)[keep]


def _clumps(rank: int, ink: Bytes, least: float, form: Form) -> Placements:
    """Also wipes their ink."""
    side = 2 * round(CLUMP_BOX * form.width) + 1
    density = cv2.blur(ink * np.uint8(255), (side, side))
    if density.max() < 255 * least:
        return Placements.empty()
    smooth = cv2.blur(density.astype(np.uint16) << 6, (side // 4 * 2 + 1,) * 2)
    top = cv2.dilate(smooth, np.ones((5, 5), np.uint8))
    rows, cols = np.nonzero((smooth == top) & (density > 255 * least) & (density < 255))
    strength = density[rows, cols] / 255
    keep = strongest_apart(cols * 1.0, rows * 1.0, strength, CLUMP_GAP * form.width)
    rows, cols, strength = rows[keep], cols[keep], strength[keep]
    for row, col in zip(rows.tolist(), cols.tolist(), strict=True):
        cv2.circle(ink, (col, row), round(CLUMP_REACH * form.width), (0,), cv2.FILLED)
    return _placements(
        cols + 0.5, rows + 0.5, np.full(len(rows), rank), np.minimum(2 * strength, CLUMP_CONFIDENCE)
    )


def _carpet(inks: dict[int, Bytes], form: Form) -> Bytes:
    wide, narrow = (2 * round(share * form.width) + 1 for share in (1.0, 0.3))
    ink = np.maximum.reduce(list(inks.values()))
    heaped = cv2.blur(ink * np.uint8(255), (wide, wide)) > 255 * CARPET_INK
    carpet = np.zeros(ink.shape, np.uint8)
    if heaped.any():
        for rank, own in inks.items():
            carpet[
                heaped & (cv2.blur(own * np.uint8(255), (narrow, narrow)) > 255 * CARPET_CLASS_INK)
            ] = rank
    return carpet


def _placements(x: Floats, y: Floats, rank: Array, shown: Floats) -> Placements:
    return Placements(x, y, rank.astype(np.uint8), shown, np.zeros(len(x)), np.zeros(len(x)))
