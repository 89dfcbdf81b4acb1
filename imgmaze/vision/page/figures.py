"""Find a sheet that is only a figure: on a report's page, or in a viewer's window."""

from collections.abc import Sequence

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.networks import resized
from imgmaze.vision.pieces import closed

SEEN_SIDE, JOINED = 600, 3
"""In a copy of this size, parts of a figure stand so many pixels apart. A caption is farther."""
INKED, PLAIN = 10, 0.55
"""Levels by which a figure differs from the ground round it, which has this share of the picture's
rim. A toolbar has the rest."""
SMALL = 0.4
"""The page network has seldom seen a sheet that takes up less than this share of the picture."""
WHITE, PAPER = 245, 0.9
"""A level; and the share of a sheet's rim that has it. On other ground, that passes for a map."""


def figure_round(frames: Sequence[Rect], image: Rgb) -> Rect | None:
    """All that hangs together with these frames, if it needs a look of its own."""
    scale = min(SEEN_SIDE / max(image.shape), 1)
    small = resized(image, image.shape[1] * scale, len(image) * scale)
    ground = np.median(_rim(small), axis=0)
    inked = closed(cv2.inRange(small, ground - INKED, ground + INKED) == 0, JOINED)
    outlines = cv2.findContours(inked.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    seen = Rect.around(frames).scaled(scale)
    parts = [box for own in outlines if (box := Rect(*cv2.boundingRect(own))).coincides(seen)]
    figure = Rect.around([*parts, seen]).overlap(Rect(0, 0, *inked.T.shape))
    inside = small[figure.grown(-1).slices]
    if not inside.size or _rim(inked).mean() > 1 - PLAIN:
        return None
    is_paper = ground.min() < WHITE - INKED and (_rim(inside).min(axis=1) > WHITE).mean() > PAPER
    if not (is_paper or figure.area < SMALL * inked.size):
        return None
    return figure.grown(-int(is_paper)).scaled(1 / scale).overlap(Rect(0, 0, *image.shape[1::-1]))


def _rim(image: Array) -> Array:
    return np.concatenate([image[0], image[-1], image[:, 0], image[:, -1]])
