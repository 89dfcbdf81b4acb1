"""Tell paint that is made of markers from colour bars, charts, roads and parks in the same colour.

The edge of a heap of markers bends all the time, at the markers' own scale. A slab's does not.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Bytes
from imgmaze.core.grid import Rect
from imgmaze.vision.symbols.dots.finding.colour_bars import bar_steps, is_oblong
from imgmaze.vision.symbols.dots.finding.peel import Form

FAINTEST = 90
"""Of 255. Paint at the very limit of its tolerance has a cover of about 127."""
MARKER_EDGE = 4.6
"""In marker widths. A patch with a shorter edge may be a single marker."""
LEAST_STEP, STEP_FILL = 2, 0.85
"""A colour bar's step has an edge of so many marker widths, and fills this much of its box."""
BEND = 0.42
"""Radians over half a marker's width. A disc's edge turns about 1, a pixel staircase 0.3."""
LEAST_BENT_SHARE = 0.3
"""Of a heap's edge. Heaps measure 0.45 and more; bars, rings and roads under 0.2."""
CHAIN_WIDTHS = (0.8, 1.35)
"""A smooth strip this many markers wide is taken for a chain, as missing one is the worse error."""
SLICE_CONTACT, SLICE_BENT, BAR_FILL = 0.25, 0.6, 0.6
"""A chart's thin slice lies along a slab for this share of its edge, and bends less than a
dot; a piece of a smooth bar fills this much of its box."""
WIDEST_LINE, LEAST_SYMBOL, LEAST_STRIP = 2.5, 1.4, 8
"""In marker widths: the thickest road, the narrowest symbol, and the shortest edge to judge."""
SQUARES_TOGETHER = 3.2
"""In widths. A smaller rectangle may be a few square markers, or one that blur has swollen."""
RECTANGLE_FILL = 0.94
"""Of its box. A row of touching discs fills under 0.9."""
ROUNDNESS = (0.33, 0.015)
"""Pixels plus a share of the radius by which a drawn circle's edge wanders."""


@dataclass(frozen=True)
class Slab:
    box: Rect
    rank: int
    area: int
    is_line: bool
    """Thin and winding like a road, rather than a bar or a chart's slice."""


@dataclass(frozen=True, eq=False)
class _Patch:
    rank: int
    edges: list[Array]
    """The outer edge, and then those of the holes."""
    box: Rect

    def pixels(self, painted: dict[int, Bytes]) -> Bytes:
        return painted[self.rank][self.box.slices]


def remove_slabs(covers: dict[int, Bytes], form: Form) -> list[Slab]:
    """Wipe from each class's cover the paint that markers did not make, and say where it was."""
    painted = {rank: (cover > FAINTEST).view(np.uint8) for rank, cover in covers.items()}
    outlines = {
        rank: cv2.findContours(own, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_NONE)
        for rank, own in painted.items()
    }

    def patches(least_length: float) -> Iterator[_Patch]:
        for rank, (contours, tree) in outlines.items():
            yield from _patches(rank, contours, tree, least_length * form.width)

    slabs = [patch for patch in patches(MARKER_EDGE) if _is_slab(patch, painted, form)]
    slabs += _narrow_bars(slabs, patches(LEAST_STEP), painted)
    if slabs:
        slabs += _companions(slabs, patches(1.5), painted, form)
    for patch in slabs:
        cv2.drawContours(covers[patch.rank], patch.edges, -1, (0,), cv2.FILLED)
        cv2.drawContours(covers[patch.rank], patch.edges, -1, (0,), 2)
    return [_describe(patch, painted, form) for patch in slabs]


def _patches(rank: int, contours: Sequence[Array], tree: Array, least: float) -> Iterator[_Patch]:
    for index, contour in enumerate(contours):
        if len(contour) >= least and tree[0, index, 3] < 0:
            edges, hole = [contour], tree[0, index, 2]
            while hole >= 0:
                edges.append(contours[hole])
                hole = tree[0, hole, 0]
            yield _Patch(rank, edges, Rect(*cv2.boundingRect(contour)))


def _narrow_bars(
    slabs: list[_Patch], patches: Iterator[_Patch], painted: dict[int, Bytes]
) -> list[_Patch]:
    """The steps of colour bars that, one by one, would pass for markers or chains."""
    oblong = (patch for patch in patches if is_oblong(patch.box))
    full = [
        patch
        for patch in oblong
        if cv2.countNonZero(patch.pixels(painted)) > STEP_FILL * patch.box.width * patch.box.height
    ]
    steps = [full[at] for at in sorted(bar_steps([p.box for p in full], [p.rank for p in full]))]
    known = {(slab.rank, slab.box) for slab in slabs}
    return [step for step in steps if (step.rank, step.box) not in known]


def _companions(
    slabs: list[_Patch], patches: Iterator[_Patch], painted: dict[int, Bytes], form: Form
) -> list[_Patch]:
    """Pieces too small to judge alone: the rest of a colour bar, and a chart's thin slices."""
    known = {(slab.rank, slab.box) for slab in slabs}
    bars = [slab.box for slab in slabs if _is_rectangle(slab.pixels(painted))]
    charts = np.zeros_like(painted[slabs[0].rank])
    for slab in slabs:
        if _thickness(slab.edges) > CHAIN_WIDTHS[1] * form.width:
            cv2.drawContours(charts, slab.edges, -1, (1,), 7)
    found: list[_Patch] = []
    for patch in patches if bars or charts.any() else ():
        edge = patch.edges[0][:, 0]
        if (patch.rank, patch.box) in known:
            continue
        in_bar = any(_continues(bar, patch.box, form) for bar in bars)
        sliced = charts[edge[:, 1], edge[:, 0]].mean() > SLICE_CONTACT
        if (
            in_bar
            and patch.pixels(painted).mean() > BAR_FILL
            and _has_square_corners(patch.pixels(painted))
        ) or (sliced and _bent_length(patch.edges[:1], form) < SLICE_BENT * len(edge)):
            found.append(patch)
    return found


def _continues(bar: Rect, box: Rect, form: Form) -> bool:
    reach = 4 * max(bar.width, bar.height) + 10 * form.width
    in_column = abs(bar.x - box.x) + abs(bar.width - box.width) <= 2 and abs(bar.y - box.y) < reach
    in_row = abs(bar.y - box.y) + abs(bar.height - box.height) <= 2 and abs(bar.x - box.x) < reach
    return in_column or in_row


def _describe(patch: _Patch, painted: dict[int, Bytes], form: Form) -> Slab:
    thin = _thickness(patch.edges) < WIDEST_LINE * form.width
    is_line = thin and not _is_rectangle(patch.pixels(painted))
    return Slab(patch.box, patch.rank, round(_area(patch.edges)), is_line)


def _thickness(edges: list[Array]) -> float:
    """The width of a strip with the same area and edge."""
    return 2 * _area(edges) / max(sum(cv2.arcLength(edge, True) for edge in edges), 1) + 1


def _area(edges: list[Array]) -> float:
    return cv2.contourArea(edges[0]) - sum(cv2.contourArea(hole) for hole in edges[1:])


def _is_slab(patch: _Patch, painted: dict[int, Bytes], form: Form) -> bool:
    edges, (_, _, width, height) = patch.edges, patch.box
    pixels, chain_wide = patch.pixels(painted), _is_chain_wide(min(width, height), form)
    if form.shape == "square" and max(width, height) < SQUARES_TOGETHER * form.width:
        chain_wide = chain_wide or min(width, height) > form.width
    if _is_rectangle(pixels):
        return form.shape != "square" or not chain_wide
    if not chain_wide and min(width, height) > 4 and _is_rectangle(pixels[1:-1, 1:-1]):
        return True
    if len(edges) > 1 and width > LEAST_SYMBOL * form.width and _is_round(edges[0]):
        return form.shape != "icon"
    length = sum(len(edge) for edge in edges)
    if length < LEAST_STRIP * form.width or _bent_length(edges, form) > LEAST_BENT_SHARE * length:
        return False
    return not _is_chain_wide(_thickness(edges), form)


def _is_rectangle(box: Bytes) -> bool:
    """Full to its corners, which a row of discs is not. A blurred border pixel is forgiven."""
    inner = box[1:-1, 1:-1] if min(box.shape) > 11 else box
    return bool(
        np.count_nonzero(inner) > RECTANGLE_FILL * inner.size
        and inner[[0, 0, -1, -1], [0, -1, 0, -1]].sum() >= 3
    )


def _has_square_corners(box: Bytes) -> bool:
    return bool(box[[0, 0, -1, -1], [0, -1, 0, -1]].sum() >= 2)


def _is_round(edge: Array) -> bool:
    """With a hole, a perfect circle is a symbol, such as a hospital's."""
    points = edge[:, 0].astype(float)
    radii = np.hypot(*(points - points.mean(axis=0)).T)
    return bool(radii.std() < ROUNDNESS[0] + ROUNDNESS[1] * radii.mean())


def _is_chain_wide(width: float, form: Form) -> bool:
    return CHAIN_WIDTHS[0] <= width / form.width <= CHAIN_WIDTHS[1]


def _bent_length(edges: list[Array], form: Form) -> int:
    span = max(3, round(form.width / 2))
    # Each edge is wrapped round on itself, so that all can be measured at once.
    wrapped = [
        np.concatenate([edge[-span:], edge, edge[:span]]) for edge in edges if len(edge) >= span
    ]
    if not wrapped:
        return sum(len(edge) for edge in edges)
    points = np.concatenate(wrapped).astype(np.float32).view(np.complex64).ravel()
    chords = points[span:] - points[:-span]
    turns = chords[span:] * chords[:-span].conj()
    bent = np.append(np.abs(turns.imag) > np.tan(BEND) * turns.real, np.zeros(2 * span, bool))
    ends = np.cumsum([len(edge) for edge in wrapped])
    bent[(ends[:, None] - np.arange(1, 2 * span + 1)).ravel()] = False
    return int(bent.sum()) + sum(len(edge) for edge in edges if len(edge) < span)
