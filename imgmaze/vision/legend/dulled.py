"""A small swatch takes on its outline and paper, and may be duller than its symbols on the map."""

from dataclasses import replace

import numpy as np

from imgmaze.core.legend import LegendEntry
from imgmaze.vision.colour.lab import chroma, from_hex, to_hex
from imgmaze.vision.legend.grading import GradedKey
from imgmaze.vision.symbols.likeness import Glimpses
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.samples import Samples

SMALL, FILLED = 8, 0.8
"""Pixels across such a swatch, and the share of them that is more than its blur."""
BOLDER = 12
"""Chroma. The colour network strays less from a swatch that is sharp."""


def with_true_paints(key: GradedKey, work: Paintwork) -> GradedKey:
    """Each such grade also takes the paint that the colour network makes out."""

    def restored(entry: LegendEntry) -> LegendEntry:
        side = max(entry.swatch[2:])
        if not entry.name or side > SMALL or len(entry.colours) > 1:
            return entry
        x, y, width = work.scale * np.array([*entry.swatch.centre, FILLED * side])[:, None]
        seen = from_hex(entry.colours)
        paint = Glimpses.of(Samples.of_markers(x, y, seen, width), work).judge(seen)[0][0]
        is_bolder = chroma(paint) > chroma(seen[0]) + BOLDER
        return replace(entry, colours=(*entry.colours, to_hex(paint))) if is_bolder else entry

    return replace(key, entries=tuple(map(restored, key.entries)))
