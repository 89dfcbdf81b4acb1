"""Set the two views of a map against each other: dots found by colour, and blobs found by edge."""

from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Mask, Rgb
from imgmaze.core.dots import Dots
from imgmaze.core.profile import Profile
from imgmaze.vision.colour.lab import NEUTRAL_CHROMA, chroma, from_hex
from imgmaze.vision.neighbours import near_any
from imgmaze.vision.symbols.dots.checking.carpets import keep_near, wipe_near, wipe_swollen
from imgmaze.vision.symbols.dots.checking.edges import Edges, is_outlined
from imgmaze.vision.symbols.dots.checking.purity import impure
from imgmaze.vision.symbols.dots.finding.detection import Detection
from imgmaze.vision.symbols.dots.finding.solid import SCRAP_REACH
from imgmaze.vision.symbols.dots.measuring.calibration import Calibration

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
POOR_FIT, GOOD_FIT, PERFECT_FIT = 0.6, 0.88, 0.97
"""Confidences: of what a letter or a road's edge can reach, of a whole marker, of a lone one."""
SURE_ENOUGH = 0.1
"""A rejected find that fits better than this share of the sure dots is listed for checking."""


@dataclass(frozen=True, eq=False)
class Checked:
    dots: Dots
    doubted: Dots
    """Well-formed finds in a shared colour that no edge bore out."""
    shared: tuple[int, ...]
    """The classes whose colour the basemap has too. Their carpets have been cleared."""


def cross_check(image: Rgb, found: Detection, calibration: Calibration) -> Checked:
    blobs, profile = calibration.evidence.blobs, calibration.profile
    width = profile.marker.diameter
    if blobs is None or width is None:
        return Checked(found.dots, Dots.empty(), ())
    edges = Edges(calibration.evidence, blobs, profile, width)
    dots = edges.centred(found.dots)
    sure = edges.bear_out(dots)
    remote = ~_near(dots, sure, REMOTE * width)
    shared = tuple(rank for rank in found.loose if _is_shared(found, rank, profile, sure, remote))
    _trim_carpets(found, profile, shared, dots[sure])
    touching = _near(dots, sure, TOUCHING * width)
    false = impure(image, dots, ~touching, sure, profile)
    wipe_near(found.carpet, dots[false], dots[~false], SCRAP_REACH)
    dots, sure, touching = dots[~false], sure[~false], touching[~false]

    # A marker that touches others has no edge of its own to show.
    convincing = touching & (dots.confidence > (POOR_FIT if is_outlined(profile) else GOOD_FIT))
    convincing |= dots.confidence > PERFECT_FIT
    likely = _near(dots, sure | (dots.confidence > POOR_FIT), TOUCHING * width)
    likely |= np.isin(dots.rank, [r for r, share in found.loose.items() if share < EXCLUSIVE_PAINT])
    kept = sure | np.where(np.isin(dots.rank, shared), convincing, likely)
    usual = np.quantile(dots.confidence[sure], SURE_ENOUGH) if sure.any() else 1
    doubted = dots[~kept & (dots.confidence > np.clip(usual, POOR_FIT, GOOD_FIT))]
    further = edges.further_dots(dots[kept])
    if edges.blurred:
        wipe_swollen(found.carpet, Dots.join([further, dots[sure]]))
    dots = Dots.join([dots[kept], further])
    return Checked(dots[np.lexsort((dots.x, dots.y))], doubted, shared)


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
    # Lettering always leaves black or grey paint loose, so there only a flood tells.
    loose = palest > NEUTRAL_CHROMA and share > np.interp(palest, *SHARED_PAINT)
    return bool(floods or (deceives and loose))


def _is_flood(finds: Dots, sure: Mask, remote: Mask) -> bool:
    if len(finds) <= FLOOD_FINDS:
        return False
    apart = ~_near(finds, sure, REMOTE * float(finds.size[0]))
    return any(
        far.sum() > FLOOD_FINDS + share * len(finds)
        for far, share in zip((remote, apart), FLOOD_SHARES, strict=True)
    )


def _trim_carpets(found: Detection, profile: Profile, shared: tuple[int, ...], sure: Dots) -> None:
    """Clear shared colours' carpets, and cut others back to their dots where that is safe.

    It is for a class that does not block, and for outlined markers, whose piles show many dots.
    """
    for rank, kind in enumerate(profile.classes, 1):
        if rank in shared:
            found.carpet[found.carpet == rank] = 0
        elif (is_outlined(profile) or not kind.blocks) and found.loose.get(rank, 0) > SOME_PAINT:
            keep_near(found.carpet, rank, sure, REMOTE)


def _near(dots: Dots, which: Mask, reach: float) -> Mask:
    return which | near_any(dots.x, dots.y, dots.x[which], dots.y[which], reach)
