"""Tell a street map's summits from a survey's markers, where the legend shows no triangle."""

from collections.abc import Sequence

import numpy as np

from imgmaze.core.arrays import Floats, Mask
from imgmaze.core.grid import Rect
from imgmaze.core.profile import Profile
from imgmaze.vision.colour.lab import are_brown, are_within, distance, from_hex, to_lab
from imgmaze.vision.symbols.dots.measuring.blobs import sample
from imgmaze.vision.symbols.paintwork import PAINTED, SURE_CENTRE, Centres, Paintwork

CORNERS = np.outer([0.4, 0.5], np.exp(2j * np.pi * (np.arange(3) / 3 - 1 / 4))).ravel()
"""In widths from a centre: inside an upright triangle's corners, whose opposites lie outside it."""
BESIDE = 0.8 * np.exp(2j * np.pi * np.arange(8) / 8)
"""In widths from a centre: just outside any marker."""
OTHER_COLOUR = 40
"""CIELAB units at which a pixel has nothing of a marker's colour."""
POINTED, SHARP, FEWEST = 0.2, 0.5, 3
"""Shares by which the corners have more of that colour than their opposites, in so many."""
SAME_BROWN, SAME_SIZE = 5, 0.3
"""Markers within so many CIELAB units, and this share of a width, are of one kind."""
MOST_COMPARED = 400
"""Brown markers. More say nothing new of their kinds."""
BOTTOM_HEAVY = 1.7
"""A triangle has three times as much paint below its middle as above, and a disc as much."""
PALE = 60
"""The lightness of a street map round a summit, which has no dark outline."""
REACH = 0.6
"""In widths, to each side of a summit's centre."""


def summits_among(
    centres: Centres, colours: Floats, work: Paintwork, swatches: Sequence[Rect]
) -> tuple[Rect, ...]:
    """On the sheet: brown triangles, if the legend's symbols and most others are no triangles."""
    if any(_is_triangle(swatch, work) for swatch in swatches):
        return ()
    is_brown, sure = are_brown(colours), centres.score > SURE_CENTRE
    if is_brown.any():
        brown = centres[is_brown]
        is_on_pale = _around(brown, -CORNERS, work)[..., 0].mean(axis=1) > PALE
        is_brown[is_brown.copy()] = is_on_pale & _stand_clear(brown, work)
    if (is_brown & sure).sum() < FEWEST or not (sure & ~is_brown).any():
        return ()
    pointed = _pointedness(centres, colours, work)
    if np.median(pointed[sure & ~is_brown]) > POINTED / 2:
        return ()
    (own,), (models,) = np.nonzero(is_brown & (pointed > POINTED / 2)), np.nonzero(is_brown & sure)
    models = models[:: len(models) // MOST_COMPARED + 1]
    is_kin = are_within(colours[own], colours[models], SAME_BROWN)
    is_kin &= np.abs(np.log(centres.width[own, None] / centres.width[models])) < SAME_SIZE
    # A neighbour may cut a disc to a triangle, but not sharply, nor most of its kind.
    triangles = (is_kin & (pointed[models] > POINTED)).sum(axis=1)
    is_plain = (2 * triangles > is_kin.sum(axis=1)) | (pointed[own] > SHARP)
    summits = centres[own[(triangles >= FEWEST) & is_plain]]
    corners = np.column_stack([summits.x, summits.y] * 2)
    corners = corners + np.outer(summits.width, [-REACH, -REACH, REACH, REACH])
    return tuple(Rect.between(*sides) for sides in (corners / work.scale).tolist())


def names_brown(profile: Profile) -> bool:
    """Whether the user has given a class that colour, whose triangles are then the survey's."""
    given = (kind for kind in profile.classes if not (kind.assumed or kind.label))
    return bool(are_brown(from_hex(colour for kind in given for colour in kind.colours)).any())


def _stand_clear(centres: Centres, work: Paintwork) -> Mask:
    """In a heap, what shows between three discs is a triangle too."""
    spots = (centres.x + 1j * centres.y)[:, None] + centres.width[:, None] * BESIDE
    return work.paint_at(spots).mean(axis=1) < PAINTED / 2


def _is_triangle(swatch: Rect, work: Paintwork) -> bool:
    paint = work.paint[work.inside(swatch).slices]
    half = len(paint) // 2
    return bool(half and paint[-half:].sum() > BOTTOM_HEAVY * paint[:half].sum())


def _pointedness(centres: Centres, colours: Floats, work: Paintwork) -> Floats:
    """About 0 for a disc, square or diamond, and up to 1 for an upright triangle."""

    def unlikeness(offsets: Floats) -> Floats:
        seen = _around(centres, offsets, work)
        return np.minimum(distance(seen, colours[:, None]) / OTHER_COLOUR, 1).mean(axis=1)

    return unlikeness(-CORNERS) - unlikeness(CORNERS)


def _around(centres: Centres, offsets: Floats, work: Paintwork) -> Floats:
    spots = (centres.x + 1j * centres.y)[:, None] + centres.width[:, None] * offsets
    return to_lab(sample(work.image, spots.real, spots.imag))
