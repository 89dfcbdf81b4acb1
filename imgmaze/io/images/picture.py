"""What a picture file holds."""

from dataclasses import dataclass

from imgmaze.core.arrays import Mask, Redraw, Rgb
from imgmaze.core.lettering import TextLine


@dataclass(frozen=True, eq=False)
class Picture:
    pixels: Rgb
    valid: Mask | None = None
    """False on a NoData or transparent collar. None where there is no collar."""
    text: tuple[TextLine, ...] = ()
    """The visible text of a PDF's page."""
    redraw: Redraw | None = None
