"""Set the two views of a map against each other: dots found by colour, and blobs found by edge."""

from dataclasses import dataclass

import numpy as np

from imgmaze.arrays import Floats, Mask
from imgmaze.dots import Dots
from imgmaze.vision.calibration import Calibration
from imgmaze.vision.detection import Detection
from imgmaze.vision.evidence import matches
from imgmaze.vision.lab import chroma, distance, from_hex
from imgmaze.vision.neighbours import near_any
from imgmaze.vision.stencil import WIDTH_PER_RADIUS

SHARED_PAINT = 0.25
"""With more of its paint unexplained, a colour is the basemap's too. Otherwise it is under 0.1."""
BASEMAP_CHROMA = 70
"""No street or roof is this vivid: stray paint of such a colour is a chart, not a risk of dots."""
EDGE_ONLY_CONFIDENCE = 0.6
"""For a marker with the right edge and core colour whose paint was too blurred to place."""


@dataclass(frozen=True, eq=False)
class Checked:
    dots: Dots
    doubted: Dots
    """Well-formed finds in a shared colour that no edge bore out."""
    shared: tuple[int, ...]
    """The classes whose colour the basemap has too. Their carpets have been cleared."""


def cross_check(found: Detection, calibration: Calibration) -> Checked:
    blobs, profile = calibration.evidence.blobs, calibration.profile
    width = profile.marker.diameter
    if blobs is None or width is None:
        return Checked(found.dots, Dots.empty(), ())
    shared = tuple(
        rank
        for rank, share in found.unexplained.items()
        if share > SHARED_PAINT
        and chroma(from_hex(profile.classes[rank - 1].colours)).min() < BASEMAP_CHROMA
    )
    for rank in shared:
        found.carpet[found.carpet == rank] = 0
    dots = found.dots
    sizes = blobs.radius * WIDTH_PER_RADIUS[profile.marker.shape or "disc"] / width
    edged = calibration.evidence.members | ((np.abs(sizes - 0.95) < 0.17) & (blobs.roughness < 0.1))
    borne_out = near_any(dots.x, dots.y, blobs.x[edged], blobs.y[edged], max(1, 0.2 * width))
    sure = borne_out | ~np.isin(dots.rank, shared)
    dots = Dots.join([dots[sure], _by_edge_alone(dots[sure], calibration, width)])
    doubted = found.dots[~sure & (found.dots.confidence > 0.85)]
    return Checked(dots[np.lexsort((dots.x, dots.y))], doubted, shared)


def _by_edge_alone(dots: Dots, calibration: Calibration, width: float) -> Dots:
    evidence = calibration.evidence
    lone = evidence.members & ~near_any(evidence.x, evidence.y, dots.x, dots.y, 0.55 * width)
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
