"""Weed out of a family the colours of parks and roofs that happen to be of its size.

The paler a colour, the more neat markers must bear it out. A basemap's colour also comes in every
size and shape, where a marker's is mostly *typical*: found in the family's form.
"""

from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.vision.colour.lab import chroma, distance
from imgmaze.vision.colour.tints import Tint, group_tints, scatter
from imgmaze.vision.symbols.dots.measuring.blobs import Blobs
from imgmaze.vision.symbols.dots.measuring.family import BOLD_CHROMA, Family, neatness, vividness
from imgmaze.vision.symbols.dots.measuring.palette import is_listed, is_same_paint


@dataclass(frozen=True)
class Proof:
    """The least that one kind of case must show."""

    vividness: float = 0.0
    typical: float = 0.0
    neat: float = 0.0
    """The sum of its markers' neatness."""
    neat_each: float = 0.0
    count: int = 1


VIVID = Proof(vividness=0.75, typical=0.15, neat=0.45)
"""One neat marker will do for a colour that no basemap has."""
PROOFS = (
    VIVID,
    Proof(vividness=0.75, neat=5),
    Proof(vividness=0.1, typical=0.6, neat_each=0.72),
    Proof(vividness=0.35, typical=0.45, neat=1.0, count=3),
    Proof(vividness=0.1, typical=0.45, neat=2.0, count=3),
    Proof(typical=0.45, neat=3.7, count=3),
    Proof(vividness=0.015, typical=0.85, neat=1.5, count=2),
)
"""After the vivid: a vivid carpet's few whole markers; flawless pale ones; many, ever paler; and
a few in a pale colour that nothing else has."""
LISTED_PROOFS = (Proof(typical=0.1), Proof(vividness=0.2))
"""For a colour that the legend has."""
SHADE_PROOF = Proof(typical=0.5, neat=0.3)
"""For another shade of a translucent paint that is believed already."""
TRANSLUCENT_SCATTER = 0.8
"""Opaque fills in a lossless file scatter less than this."""
MOST_PALE_ROUGHNESS, PALE_SLACK = 0.1, 0.02
"""Pale markers in a poor JPEG have 0.085, and chance patches 0.11 or more. The best of them must
also come within the slack of the vivid markers."""
FADED = 0.45
"""Of a swatch's chroma. Markers are seldom drawn less than half opaque."""
SCRAP_WEIGHT = 0.3
"""Rough scraps are poor rivals: they are half-hidden markers, or streets under translucent ones."""
SAME_COLOUR = 3.0
"""CIELAB units beyond a tint's own scatter."""


def believable_tints(blobs: Blobs, family: Family, legend: Floats) -> list[Tint]:
    neat = neatness(blobs)
    tints = group_tints(blobs.colour, np.flatnonzero(family.members))
    cases = {tint: _case(tint, blobs, family, neat) for tint in tints}
    vivid = family.members & (vividness(blobs.colour) >= VIVID.vividness)
    standard = float(np.median(blobs.roughness[vivid if vivid.any() else family.members]))

    def is_believed(tint: Tint) -> bool:
        listed = is_listed(tint.colour, legend)
        if not any(_meets(cases[tint], proof) for proof in (LISTED_PROOFS if listed else PROOFS)):
            return False
        if not listed and any(_is_faded(tint.colour, swatch) for swatch in legend):
            return False
        best, usual = np.quantile(blobs.roughness[tint.members], [0.25, 0.5])
        as_neat = best < standard + PALE_SLACK and usual < MOST_PALE_ROUGHNESS
        return bool(as_neat or chroma(tint.colour) > BOLD_CHROMA)

    kept = [tint for tint in tints if is_believed(tint)]
    # Translucent paint takes on some of each ground that it lies over.
    varying = [tint for tint in kept if scatter(tint, blobs.colour) > TRANSLUCENT_SCATTER]
    shades = [tint for tint in tints if tint not in kept and _meets(cases[tint], SHADE_PROOF)]
    return kept + [t for t in shades if any(_is_shade(t.colour, o.colour) for o in varying)]


def _is_shade(colour: Floats, paint: Floats) -> bool:
    return is_same_paint(colour, paint) and not _is_faded(colour, paint)


def _is_faded(colour: Floats, swatch: Floats) -> bool:
    """Of a listed hue, but duller than any translucent marker would be: the basemap's own."""
    return bool(chroma(colour) < FADED * chroma(swatch)) and is_same_paint(colour, swatch)


def _case(tint: Tint, blobs: Blobs, family: Family, neat: Floats) -> Proof:
    reach = SAME_COLOUR + np.median(distance(blobs.colour[tint.members], tint.colour))
    same = distance(blobs.colour, tint.colour) <= reach
    weights = (SCRAP_WEIGHT + neat[same]) * np.minimum(blobs.radius[same] / family.radius, 1)
    own = neat[tint.members]
    return Proof(
        vividness=float(vividness(tint.colour)),
        typical=float(np.average(family.members[same], weights=weights)),
        neat=float(own.sum()),
        neat_each=float(own.mean()),
        count=len(own),
    )


def _meets(case: Proof, proof: Proof) -> bool:
    return all(getattr(case, measure) >= least for measure, least in vars(proof).items())
