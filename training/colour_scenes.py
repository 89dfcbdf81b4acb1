"""Symbols as the product finds them in worn pictures, with the paint that each was drawn in."""

from collections.abc import Iterator

import cv2
import numpy as np
from numpy.random import Generator

from imgmaze.vision.colour.lab import to_lab
from imgmaze.vision.symbols.likeness import Glimpses
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.samples import Samples, markers_on, sample_paint
from training import pens
from training.grounds import Grounds
from training.pens import Picture, spread
from training.symbol_scenes import FINE, FULL, SIDE, Canvas, Style, draw_canvas

COPIES, OF_A_PAINT = 2, 4
"""Each scene is worn in so many ways, and gives so many glimpses of each paint."""
WITH_SUMMITS, VEILED = 0.06, 0.12
"""Shares of the scenes."""
ON_CENTRE = 0.4
"""In widths."""


def draw_glimpses(rng: Generator, grounds: Grounds) -> Iterator[tuple[Picture, ...]]:
    """Squares, facts, the two colours that their swatch may have, and whether they are symbols."""
    canvas = draw_canvas(rng, grounds)
    if rng.random() < WITH_SUMMITS:
        _summits(rng, canvas)
    if rng.random() < VEILED:
        _veil(rng, canvas.image)
    for _ in range(COPIES * (len(canvas.styles) > 1)):
        work = Paintwork.of(_worn(rng, canvas.image))
        everywhere = np.ones(work.paint.shape, bool)
        centres, colours = markers_on(work, everywhere)
        markers = Samples.of_markers(centres.x, centres.y, colours, centres.width)
        samples = sample_paint(work, everywhere, centres, colours)
        samples = Samples.join([markers, samples[samples.is_area]])
        samples = samples[rng.permutation(len(samples))[:200]]
        owners = _owners(samples, canvas, FULL / len(work.image))
        styles = [canvas.styles[owner] for owner in owners]
        for style in list(dict.fromkeys(styles))[:5]:
            own = samples[np.flatnonzero([other == style for other in styles])[:OF_A_PAINT]]
            glimpses, is_symbol = Glimpses.of(own, work), style is not canvas.styles[0]
            # What is only a dash, a letter or a roof must be told from the scene's own paint.
            paints = np.tile(_paints(style if is_symbol else canvas.styles[1]), (len(own), 1, 1))
            yield glimpses.squares, glimpses.facts, paints, np.full(len(own), is_symbol)


def _summits(rng: Generator, canvas: Canvas) -> None:
    """A street map's, which look much like orange markers that have been dulled."""
    colour = pens.hsv(rng.uniform(24, 32), rng.uniform(0.5, 0.65), rng.uniform(0.78, 0.86))
    outline = np.array([(-0.5, 0.4), (0, -0.55), (0.5, 0.4)]) * FINE * spread(rng, 6, 14)
    for spot in rng.uniform(0, FULL, (12, 2)):
        canvas.cover(outline + spot, colour)


def _veil(rng: Generator, image: Picture) -> None:
    """A translucent layer over the symbols, as a flood's or a fire's extent may lie."""
    water = pens.hsv(rng.uniform(185, 235), rng.uniform(0.5, 1), rng.uniform(0.7, 1))
    colours = {"water": water, "data": pens.data_colour(rng), "grey": pens.grey(rng, 0, 255)}
    colour = colours[pens.pick(rng, water=2, data=2, grey=1)]
    image[:] = image + rng.uniform(0.15, 0.5) * (np.array(colour) - image)


def _worn(rng: Generator, fine: Picture) -> Picture:
    """Published, and perhaps resized and saved again, or printed and scanned."""
    side = SIDE if rng.random() < 0.6 else round(SIDE * spread(rng, 0.6, 1))
    image = pens.wear(rng, pens.shrink(fine, side, side))
    fate = pens.pick(rng, kept=6, resized=2.5, scanned=1.5)
    if fate == "kept":
        return image
    if fate == "resized":
        side = round(side * spread(rng, 0.65, 1.6))
        image = cv2.resize(image, (side, side), interpolation=cv2.INTER_CUBIC)
    else:
        soft = cv2.GaussianBlur(image, (0, 0), rng.uniform(0.4, 1))
        image = (soft + rng.normal(0, rng.uniform(0, 4), soft.shape)).clip(0, 255).astype(np.uint8)
    return pens.as_jpeg(image, int(rng.integers(55, 92))) if rng.random() < 0.75 else image


def _owners(samples: Samples, canvas: Canvas, zoom: float) -> Picture:
    """The symbol that each sample is of, or 0."""
    x, y = samples.x * zoom, samples.y * zoom
    spots = y.astype(int).clip(0, FULL - 1), x.astype(int).clip(0, FULL - 1)
    # A sample may lie on its symbol's outline, or just beside a thin stroke.
    beside = cv2.dilate(canvas.owner, np.ones((2 * FINE + 1,) * 2, np.uint8))[spots]
    owners = np.where(canvas.owner[spots] > 0, canvas.owner[spots], beside)
    if canvas.markers:
        marked, across, down, widths = np.array(canvas.markers).T[:4]
        gaps = np.hypot(x[:, None] - across, y[:, None] - down) / (widths + FINE)
        is_on = ~samples.is_area & (gaps.min(axis=1, initial=np.inf) < ON_CENTRE)
        owners = np.where(is_on & (canvas.owner[spots] == 0), marked[gaps.argmin(axis=1)], owners)
    return owners.astype(int)


def _paints(style: Style) -> Picture:
    """A legend shows translucent paint as opaque, or else on white."""
    opacity = 1 if style.rim == style.colour else style.opacity
    return to_lab(np.array([style.colour, 255 + opacity * np.subtract(style.colour, 255)]).round())
