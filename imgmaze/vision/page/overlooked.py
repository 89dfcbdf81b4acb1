"""Find a panel by its symbols. A mask on plain ground, beside a photograph, looks like margin."""

from collections.abc import Callable, Sequence

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import vivid_in
from imgmaze.vision.page.covers import SURE_MARKER
from imgmaze.vision.page.margins import margins_round
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork

GLANCE = 200
"""Pixels a side, enough to tell whether a margin has much colour beside the map's."""
FEWEST, LEAD = 15, 2
"""A panel has so many symbols, and so many times as many as the frames that were found."""
BANDS, SCATTERED = 16, 8
"""Its symbols lie in so many of these bands, each way. Bullets and swatches stand in a few."""
HEADLINE = 0.15
"""Most of them span this share of the map's height, unlike a band that shows through its title."""
FLAT = 8
"""Levels within which a symbol's fill keeps from pixel to pixel, unlike a roof or a letter."""


def with_overlooked(
    frames: tuple[Rect, ...], image: Rgb, paintwork: Callable[[], Paintwork]
) -> tuple[Rect, ...]:
    """The frames, and a panel in the margin if that holds the survey. `paintwork` is slow."""
    around, step = Rect.around(frames), max(max(image.shape) // GLANCE, 1)

    def colour_in(rect: Rect) -> int:
        return int(vivid_in(image[rect.slices][::step, ::step]).sum())

    for margin in margins_round(around, Rect(0, 0, image.shape[1], len(image))):
        is_roomy = min(margin[2:]) > min(frames[0][2:]) / 2
        is_colourful = is_roomy and colour_in(margin) > colour_in(around) / LEAD
        if is_colourful and len(own := _survey_in(margin, around, paintwork())):
            return (*frames, _panel_round(own, frames).overlap(margin))
    return frames


def _survey_in(margin: Rect, mapped: Rect, work: Paintwork) -> Floats:
    """The x and y of its symbols; or of none, if they are too few or too orderly for a map's."""
    changes = cv2.morphologyEx(work.image, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    is_flat = cv2.inRange(changes, np.zeros(3), np.full(3, FLAT, float)) > 0
    fills = (work.paint > PAINTED) & vivid_in(work.image) & is_flat
    middles = cv2.connectedComponentsWithStats(fills.view(np.uint8))[3][1:]
    symbols: Floats = np.asarray(middles, float) / work.scale
    own, markers = symbols[margin.contains(*symbols.T)], work.sure_markers()
    markers = markers[markers.confidence > SURE_MARKER]  # Tiny ones have no flat middle.
    rivals = max(mapped.contains(*xy).sum() for xy in (symbols.T, (markers.x, markers.y)))
    bands = min(np.count_nonzero(np.histogram(along, BANDS)[0]) for along in own.T)
    if len(own) < max(FEWEST, LEAD * rivals) or bands < SCATTERED:
        return own[:0]
    height = np.ptp(np.quantile(own[:, 1], [0.2, 0.8]))
    return own if height > HEADLINE * mapped.height else own[:0]


def _panel_round(symbols: Floats, frames: Sequence[Rect]) -> Rect:
    """Panels are of one size, and stand in line."""
    held = Rect.between(*symbols.min(axis=0), *symbols.max(axis=0))
    x, y = held.centre
    model = min(frames, key=lambda frame: np.hypot(frame.centre[0] - x, frame.centre[1] - y))
    if model.y <= y < model.bottom:
        return Rect.around([held, model._replace(x=round(x - model.width / 2))])
    return Rect.around([held, model._replace(y=round(y - model.height / 2))])
