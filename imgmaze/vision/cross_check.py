"""Set the two views of a map against each other: dots found by colour, and blobs found by edge."""

from dataclasses import dataclass

import cv2
import numpy as np

from imgmaze.arrays import Floats, Mask, Rgb
from imgmaze.dots import Dots
from imgmaze.profile import Profile
from imgmaze.vision.blobs import Blobs
from imgmaze.vision.calibration import Calibration
from imgmaze.vision.detection import Detection
from imgmaze.vision.evidence import Evidence, matches
from imgmaze.vision.family import BOLD_CHROMA, NEAT_ROUGHNESS, NEUTRAL_CHROMA
from imgmaze.vision.lab import chroma, distance, from_hex
from imgmaze.vision.neighbours import near_any
from imgmaze.vision.purity import impure, wipe_carpet
from imgmaze.vision.stencil import WIDTH_PER_RADIUS

SHARED_PAINT = ((32, 60, 75), (0.06, 0.25, 1.0))
"""Chroma against the share of loose paint from which the basemap is held to share a colour.
No street or roof is very vivid, so there loose paint is a chart or a symbol, and no risk."""
EXCLUSIVE_PAINT = 0.003
"""With less loose paint than this, nothing but markers has a colour, and any find is believed."""
SOME_PAINT = 0.03
"""With this much, a carpet far from any sure dot may well be the basemap's."""
MOSTLY_BASEMAP = 0.5
"""With this share of loose paint, even carpets in that colour are more likely parks or roads."""
TOUCHING, REMOTE = 1.15, 2.5
"""Marker widths from a sure dot. A real crowd has one close to nearly every member."""
REMOTE_SHARE = 0.04
"""With more of a class's finds remote than this, the basemap is passing for it."""
FLOOD_FINDS, FLOOD_SHARES = 10, (0.5, 0.7)
"""A class has taken in roads or parks if so many of its finds, plus the first share, are far from
any sure dot, or the second from any of its own. Dense crowds stay under both, and must: calling one
a flood would clear its carpet."""
WEAK_SUPPORT = 10
"""A garish basemap with no dots can muster a few markers' worth of evidence."""
POOR_FIT, GOOD_FIT, PERFECT_FIT = 0.6, 0.88, 0.97
"""Confidences: of what a letter or a road's edge can reach, of a whole marker, of a lone one."""
EDGE_ONLY_CONFIDENCE = 0.6
"""For a marker with the right edge and core colour whose paint was too blurred to place."""
EDGE_SIZE_SLACK, SAME_PLACE, APART = 0.22, 0.2, 0.55
"""In widths: how near in size and place a blob must be to bear a dot out, and how far to be new."""
OUTLINED_CONTRAST = 0.6
"""The least share of the faintest class's usual contrast that an outlined marker keeps."""
LEAST_SURE = 0.05
"""The share of pale finds that an edge must bear out. Even dense crowds reach 0.15."""


@dataclass(frozen=True, eq=False)
class Checked:
    dots: Dots
    doubted: Dots
    """Well-formed finds in a shared colour that no edge bore out."""
    shared: tuple[int, ...]
    """The classes whose colour the basemap has too. Their carpets have been cleared."""
    refuted: bool = False
    """Whether what calibration learned turned out to be the basemap's own patches."""


def cross_check(image: Rgb, found: Detection, calibration: Calibration) -> Checked:
    blobs, profile = calibration.evidence.blobs, calibration.profile
    width = profile.marker.diameter
    if blobs is None or width is None:
        return Checked(found.dots, Dots.empty(), ())
    dots, outlined = found.dots, _is_outlined(profile)
    sizes = blobs.radius * WIDTH_PER_RADIUS[profile.marker.shape or "disc"] / width
    bold = blobs.contrast > _least_contrast(calibration.evidence, blobs) * outlined
    members = calibration.evidence.members & bold
    edged = members | (
        bold & (np.abs(sizes - 1) < EDGE_SIZE_SLACK) & (blobs.roughness < NEAT_ROUGHNESS)
    )
    sure = near_any(dots.x, dots.y, blobs.x[edged], blobs.y[edged], max(1, SAME_PLACE * width))
    remote = ~_near(dots, sure, REMOTE * width)
    shared = tuple(rank for rank in found.loose if _is_shared(found, rank, profile, sure, remote))
    if _is_basemap_alone(found, calibration, sure):
        return Checked(Dots.empty(), Dots.empty(), (), refuted=True)
    _trim_carpets(found, profile, shared, dots[sure], width)
    false = impure(image, dots, ~_near(dots, sure, TOUCHING * width), sure, profile)
    wipe_carpet(found.carpet, dots[false], dots[~false])
    dots, sure = dots[~false], sure[~false]
    # A marker that touches others has no edge of its own to show.
    touching = _near(dots, sure, TOUCHING * width) & (
        dots.confidence > (POOR_FIT if outlined else GOOD_FIT)
    )
    touching |= dots.confidence > PERFECT_FIT
    believed = _near(dots, sure | (dots.confidence > POOR_FIT), TOUCHING * width)
    believed |= np.isin(
        dots.rank, [r for r, share in found.loose.items() if share < EXCLUSIVE_PAINT]
    )
    sure |= np.where(np.isin(dots.rank, shared), touching, believed)
    doubted = dots[~sure & (dots.confidence > GOOD_FIT)]
    dots = Dots.join([dots[sure], _by_edge_alone(dots[sure], calibration, members, width)])
    return Checked(dots[np.lexsort((dots.x, dots.y))], doubted, shared)


def _least_contrast(evidence: Evidence, blobs: Blobs) -> float:
    """An outline keeps a marker's contrast up whatever the ground, so a faint blob is none."""
    usual = [np.median(blobs.contrast[t.members]) for t in evidence.tints if len(t.members) > 2]
    return OUTLINED_CONTRAST * float(min(usual, default=0))


def _is_shared(found: Detection, rank: int, profile: Profile, sure: Mask, remote: Mask) -> bool:
    """Whether the basemap has a class's colour, and in forms that pass for markers."""
    palest = chroma(from_hex(profile.classes[rank - 1].colours)).min()
    lines = sum(slab.area for slab in found.slabs if slab.rank == rank and slab.is_line)
    share = (found.loose[rank] * found.painted[rank] + lines) / (found.painted[rank] + lines)
    own = found.dots.rank == rank
    deceives = share > MOSTLY_BASEMAP or remote[own].sum() > 1 + REMOTE_SHARE * own.sum()
    # False finds can use up a basemap's paint so well that little of it is left loose.
    floods = palest < SHARED_PAINT[0][-1] and share > EXCLUSIVE_PAINT
    floods = floods and _is_flood(found.dots[own], sure[own], remote[own])
    is_shared = floods or (deceives and share > np.interp(palest, *SHARED_PAINT))
    # Black or grey markers share their colour with lettering, which no stencil fits anyway.
    return bool(palest > NEUTRAL_CHROMA and is_shared)


def _is_flood(finds: Dots, sure: Mask, remote: Mask) -> bool:
    if len(finds) <= FLOOD_FINDS:
        return False
    apart = ~_near(finds, sure, REMOTE * float(finds.size[0]))
    return any(
        far.sum() > FLOOD_FINDS + share * len(finds)
        for far, share in zip((remote, apart), FLOOD_SHARES, strict=True)
    )


def _is_basemap_alone(found: Detection, calibration: Calibration, sure: Mask) -> bool:
    """Whether a weak family is only chance patches, in colours that lie all over the map."""
    evidence = calibration.evidence
    weak = evidence.support < WEAK_SUPPORT and not evidence.legends and not calibration.was_told
    colours = [colour for kind in calibration.profile.classes for colour in kind.colours]
    unproven = chroma(from_hex(colours)).max(
        initial=0
    ) < BOLD_CHROMA and sure.sum() < LEAST_SURE * len(sure)
    return weak and (unproven or min(found.loose.values(), default=0) > SHARED_PAINT[1][1])


def _trim_carpets(
    found: Detection, profile: Profile, shared: tuple[int, ...], sure: Dots, width: float
) -> None:
    """Clear shared colours' carpets, and cut others back to their dots where that is safe.

    It is for a class that does not block, and for outlined markers, whose piles show many dots.
    """
    for rank, kind in enumerate(profile.classes, 1):
        if rank in shared:
            found.carpet[found.carpet == rank] = 0
        elif (_is_outlined(profile) or not kind.blocks) and found.loose.get(rank, 0) > SOME_PAINT:
            near, own = np.zeros_like(found.carpet), sure[sure.rank == rank]
            for x, y in zip(own.x.astype(int).tolist(), own.y.astype(int).tolist(), strict=True):
                cv2.circle(near, (x, y), round(REMOTE * width), (1,), cv2.FILLED)
            found.carpet[(found.carpet == rank) & (near == 0)] = 0


def _is_outlined(profile: Profile) -> bool:
    return profile.marker.outline not in (None, "none")


def _near(dots: Dots, which: Mask, reach: float) -> Mask:
    return which | near_any(dots.x, dots.y, dots.x[which], dots.y[which], reach)


def _by_edge_alone(dots: Dots, calibration: Calibration, members: Mask, width: float) -> Dots:
    evidence = calibration.evidence
    lone = members & ~near_any(evidence.x, evidence.y, dots.x, dots.y, APART * width)
    colours = evidence.colour[lone]
    gaps = [
        _gaps(colours, from_hex(kind.colours), matches(colours, kind))
        for kind in calibration.profile.classes
    ]
    rank = np.argmin([np.full(len(colours), 1e6), *gaps], axis=0).astype(np.uint8)
    x, y = (axis[lone].astype(float).round(2) for axis in (evidence.x, evidence.y))
    return Dots(x, y, rank, np.full(len(x), width), np.full(len(x), EDGE_ONLY_CONFIDENCE))[rank > 0]


def _gaps(colours: Floats, fills: Floats, within: Mask) -> Floats:
    return np.where(within, distance(colours[:, None], fills).min(axis=1, initial=np.inf), np.inf)
