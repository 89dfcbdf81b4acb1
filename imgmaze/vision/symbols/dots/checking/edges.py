"""What the blobs, which were found by their edges, say of the dots that were found by colour."""

from dataclasses import replace

import numpy as np

from imgmaze.core.arrays import Floats, Mask
from imgmaze.core.dots import Dots
from imgmaze.core.profile import Profile
from imgmaze.vision.colour.lab import distance, from_hex
from imgmaze.vision.colour.paint import matches
from imgmaze.vision.neighbours import near_any, pairs_between
from imgmaze.vision.symbols.dots.measuring.blobs import Blobs
from imgmaze.vision.symbols.dots.measuring.evidence import Evidence
from imgmaze.vision.symbols.dots.measuring.family import NEAT_ROUGHNESS
from imgmaze.vision.symbols.dots.measuring.marker import SHARP_MOTTLE
from imgmaze.vision.symbols.dots.stencil import WIDTH_PER_RADIUS

EDGE_ONLY_CONFIDENCE = 0.6
"""For a marker with the right edge and core colour whose paint was too blurred to place."""
EDGE_SIZE_SLACK, SAME_PLACE, APART = 0.22, 0.2, 0.55
"""In widths: how near in size and place a blob must be to bear a dot out, and how far to be new."""
OUTLINED_CONTRAST = 0.6
"""The least share of the faintest class's usual contrast that an outlined marker keeps."""
ADRIFT, LOOSE_FIT = 0.35, 0.85
"""A stencil may lie so many widths off centre in swollen paint, and is then this unsure."""


def is_outlined(profile: Profile) -> bool:
    return profile.marker.outline not in (None, "none")


class Edges:
    """The blobs that have the marker's form."""

    def __init__(self, evidence: Evidence, blobs: Blobs, profile: Profile, width: float) -> None:
        self.profile, self.width = profile, width
        # An outline keeps a marker's contrast up whatever the ground, so a faint blob is none.
        bold = blobs.contrast > (_least_contrast(evidence, blobs) if is_outlined(profile) else 0)
        sizes = blobs.radius * WIDTH_PER_RADIUS[profile.marker.shape or "disc"] / width
        alike = (np.abs(sizes - 1) < EDGE_SIZE_SLACK) & (blobs.roughness < NEAT_ROUGHNESS)
        self.members = blobs[bold & evidence.members]
        self.alike = blobs[bold & (evidence.members | alike)]
        self.blurred = bool(len(self.members) and np.median(self.members.mottle) > SHARP_MOTTLE)

    def centred(self, dots: Dots) -> Dots:
        """Where blur has swollen a marker's paint, its edge gives the truer centre."""
        if not self.blurred:
            return dots
        members, x, y = self.members, dots.x.copy(), dots.y.copy()
        dot, blob = pairs_between(x, y, members.x, members.y, ADRIFT * self.width)
        moved = (dots.confidence[dot] < LOOSE_FIT) & (np.bincount(blob)[blob] == 1)
        for axis, truer in ((x, members.x), (y, members.y)):
            axis[dot[moved]] = truer[blob[moved]].astype(float).round(2)
        return replace(dots, x=x, y=y)

    def bear_out(self, dots: Dots) -> Mask:
        reach = max(1, SAME_PLACE * self.width)
        return near_any(dots.x, dots.y, self.alike.x, self.alike.y, reach)

    def further_dots(self, known: Dots) -> Dots:
        """Members of the family, in a class's colour, on which no dot was placed."""
        members = self.members
        lone = members[~near_any(members.x, members.y, known.x, known.y, APART * self.width)]
        gaps = [
            _gaps(lone.colour, from_hex(kind.colours), matches(lone.colour, kind))
            for kind in self.profile.classes
        ]
        rank = np.argmin([np.full(len(lone), 1e6), *gaps], axis=0).astype(np.uint8)
        x, y = (axis.astype(float).round(2) for axis in (lone.x, lone.y))
        size, confidence = np.full(len(x), self.width), np.full(len(x), EDGE_ONLY_CONFIDENCE)
        return Dots(x, y, rank, size, confidence)[rank > 0]


def _least_contrast(evidence: Evidence, blobs: Blobs) -> float:
    usual = [np.median(blobs.contrast[t.members]) for t in evidence.tints if len(t.members) > 2]
    return OUTLINED_CONTRAST * float(min(usual, default=0))


def _gaps(colours: Floats, fills: Floats, within: Mask) -> Floats:
    return np.where(within, distance(colours[:, None], fills).min(axis=1, initial=np.inf), np.inf)
