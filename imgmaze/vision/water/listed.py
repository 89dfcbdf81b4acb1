"""What a map's legend says of water: which colours are, and which are something else."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from imgmaze.core.colours import parse_colour
from imgmaze.core.legend import LegendEntry
from imgmaze.vision.legend.meaning import is_water
from imgmaze.vision.water.colour import Colour, Fill, colour_gap

SAME_PAINT, SAME_WATER = 20, 8
"""Levels of red, green or blue. Land may be nearly the grey of water, which is matched closely."""
SAME_HUE = 30
"""Degrees. A thin line is paler than its swatch, and a JPEG's ringing shifts it."""
OBLONG = 1.3
"""A swatch so much wider than high is a line's or an area's, and no marker's."""


@dataclass(frozen=True)
class Listed:
    paints: list[Colour]
    """The classes' colours."""
    waters: list[LegendEntry]
    others: list[LegendEntry]
    """Borders, routes and all else that is neither damage nor water."""

    @classmethod
    def of(cls, symbols: Sequence[str], entries: Sequence[LegendEntry]) -> Self:
        plain = [entry for entry in entries if not entry.name]
        waters = [entry for entry in plain if is_water(entry.words)]
        others = [e for e in plain if e not in waters and e.swatch.width > OBLONG * e.swatch.height]
        return cls([parse_colour(colour) for colour in symbols], waters, others)

    def is_paint(self, fill: Fill) -> bool:
        """A grey class does not rule out grey water."""
        is_tinted = (fill.is_blue or fill.is_cool) and not fill.is_basemap_water
        return is_tinted and any(colour_gap(fill.colour, own) < SAME_PAINT for own in self.paints)

    def water_among(self, fills: Sequence[Fill]) -> list[Fill]:
        """The commonest that each entry of water stands for."""
        swatches = (_colour(entry) for entry in self.waters if not entry.is_line)
        near = ([f for f in fills if colour_gap(f.colour, own) <= SAME_WATER] for own in swatches)
        return [own[0] for own in near if own]

    def is_other_line(self, colour: Colour) -> bool:
        """Whether a thin blue line is a listed border, or the edge of a class's symbols."""

        def nearest(colours: Sequence[Colour]) -> float:
            hues = (own.hue for own in (Fill(c, 0, 0) for c in colours) if own.is_blue)
            return min((abs(hue - Fill(colour, 0, 0).hue) for hue in hues), default=360)

        stream, border = (nearest([_colour(e) for e in own]) for own in (self.waters, self.others))
        return border < min(stream, SAME_HUE) or nearest(self.paints) < stream


def _colour(entry: LegendEntry) -> Colour:
    return parse_colour(entry.colours[0])
