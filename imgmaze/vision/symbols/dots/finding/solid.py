"""Find filled markers of a known form in one piece of a map, and the carpets they merge into."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Mask
from imgmaze.vision.neighbours import near_any, pairs_within
from imgmaze.vision.symbols.dots.finding.peel import LONE, Form, Placements, Screens, peel
from imgmaze.vision.symbols.dots.finding.slabs import FAINTEST, Slab, remove_slabs
from imgmaze.vision.symbols.dots.stencil import silhouette

LEAST_SHOWN = 0.4
"""A marker that shows less has a known class but only a rough place: it counts as carpet."""
HALO, SCRAP_REACH = 0.15, 2
"""In widths from a marker. A nearer scrap is that marker's own edge, darkened by its outline or
ground; a further one has nothing to hide it."""
MOST_JOINED = 0.8
"""With more of its ring in its own paint, a marker's place is a guess: it counts as carpet."""
CARPET_SLACK = 0.4
"""Paint that fills a stencil this many pixels too small could have a marker centred there."""
CHAIN_GAP = 0.72
"""Markers closer than this many widths form a chain, which no route may slip through."""
BURIED = 0.74
"""A marker that shows less is part of a pile, and joins every marker that it touches."""
MERGED = 0.3
"""A class with no marker more joined than this has no carpet to look for."""
PILE_REACH, OWN_CENTRE = 0.75, 0.25
"""In widths: how far from a centre paint is the pile's, and how far a dot's centre may be off."""
HAIRLINE = 0.22
"""In widths. Thinner paint could never pass for a marker."""
FULLY_SHOWN = 0.9
"""Anti-aliasing keeps even a whole marker a little short of 1."""


@dataclass(frozen=True, eq=False)
class Finds:
    """What one piece of a map holds, in that piece's pixels."""

    markers: Placements
    carpet: Bytes
    slabs: list[Slab]
    areas: dict[int, tuple[float, float]] = field(default_factory=dict)
    """For each class: the area of its paint, and of the part that lies apart from any marker."""


def find_solid(covers: dict[int, Bytes], screens: Screens, form: Form) -> Finds:
    slabs = remove_slabs(covers, form)
    peeled = peel(covers, screens, form)
    placed, left = peeled.placed, peeled.unexplained
    # A scrap of paint is a hidden marker only where there is something to hide it.
    plain = placed.shown >= LEAST_SHOWN
    hiders = placed.x, placed.y, placed.x[plain], placed.y[plain]
    is_halo = near_any(*hiders, HALO * form.width)
    placed = placed[plain | (near_any(*hiders, SCRAP_REACH * form.width) & ~is_halo)]
    is_dot = (placed.shown >= LEAST_SHOWN) & (placed.joined <= MOST_JOINED)
    carpet = np.zeros(screens.unseen.shape, np.uint8)
    for rank, cover in covers.items():
        own = placed.rank == rank
        if (placed.joined[own] > MERGED).any():
            carpet[_possible_centres(cover, placed[own & is_dot], form)] = rank
    _mark(carpet, placed[~is_dot])
    _link_chains(carpet, placed, form)
    return Finds(
        Placements.join([placed[is_dot], peeled.lettered]),
        carpet,
        slabs,
        _paint_areas(covers, left, Placements.join([placed, peeled.lettered]), carpet, form),
    )


def _paint_areas(
    covers: dict[int, Bytes], left: dict[int, Bytes], placed: Placements, carpet: Bytes, form: Form
) -> dict[int, tuple[float, float]]:
    taken = carpet.copy()
    _mark(taken, placed)
    side = 2 * round(PILE_REACH * form.width) + 1
    away = (cv2.dilate(taken, np.ones((side, side), np.uint8)) == 0).view(np.uint8)
    thick = np.ones((max(1, round(HAIRLINE * form.width)),) * 2, np.uint8)
    loose = {rank: cv2.morphologyEx(left[rank] * away, cv2.MORPH_OPEN, thick) for rank in covers}
    return {
        rank: (cv2.sumElems(cover)[0] / 255, cv2.sumElems(loose[rank])[0] / 255)
        for rank, cover in covers.items()
    }


def confidence(markers: Placements) -> Floats:
    """High for a whole marker that stands clear, and lower the less of it or its edge shows."""
    fit = np.clip(markers.shown / FULLY_SHOWN - markers.bare, 0, 1)
    return fit * (1 - 0.5 * np.clip(markers.joined - LONE, 0, 1))


def _possible_centres(cover: Bytes, dots: Placements, form: Form) -> Mask:
    """Where the whole stencil lies on paint, away from the dots whose centres are known."""
    stencil = (silhouette(form.shape, form.width, -CARPET_SLACK) > 0.6).view(np.uint8)
    fill = cv2.erode(cv2.medianBlur(cover, 3), stencil)
    for x, y in zip(dots.x.astype(int).tolist(), dots.y.astype(int).tolist(), strict=True):
        cv2.circle(fill, (x, y), round(OWN_CENTRE * form.width), (0,), cv2.FILLED)
    return fill > FAINTEST


def _mark(carpet: Bytes, placed: Placements) -> None:
    height, width = carpet.shape
    placed = placed[(placed.x >= 0) & (placed.x < width) & (placed.y >= 0) & (placed.y < height)]
    np.maximum.at(carpet, (placed.y.astype(int), placed.x.astype(int)), placed.rank)


def _link_chains(carpet: Bytes, placed: Placements, form: Form) -> None:
    """Join overlapping markers with the milder of their two classes."""
    reach = form.width + 2 * (form.rim - 1)
    first, second = pairs_within(placed.x, placed.y, reach, reach)
    gaps = np.hypot(placed.x[first] - placed.x[second], placed.y[first] - placed.y[second]) / reach
    buried = np.minimum(placed.shown[first], placed.shown[second]) < BURIED
    close = gaps < np.where(buried, 1, CHAIN_GAP)
    first, second = first[close], second[close]
    ends = np.column_stack([placed.x, placed.y]).astype(np.int32)
    milder = np.minimum(placed.rank[first], placed.rank[second])
    links = np.zeros_like(carpet)
    for rank in np.unique(milder).tolist():
        lines = np.stack([ends[first[milder == rank]], ends[second[milder == rank]]], axis=1)
        cv2.polylines(links, list(lines), False, (rank,), lineType=cv2.LINE_4)
    np.maximum(carpet, links, out=carpet)
