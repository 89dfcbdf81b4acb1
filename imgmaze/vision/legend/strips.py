"""Ask the strip network what stands along a line of text: letters, or a swatch."""

from typing import NamedTuple

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.networks import OWN_MODELS, features, resized, run
from imgmaze.vision.pieces import runs_of

STRIP_HEIGHT = 32
"""The pixels in which the network sees two line heights. Changing it means training again."""


class Sign(NamedTuple):
    """What the network takes for a swatch."""

    box: Rect
    is_line: bool
    is_ticked: bool


def strip_of(image: Rgb, window: Rect) -> Rgb:
    """A window, which may overhang the picture, at the network's height and in whole pairs."""
    inside = window.overlap(Rect(0, 0, image.shape[1], len(image)))
    down = inside.y - window.y, window.bottom - inside.bottom
    across = inside.x - window.x, window.right - inside.right
    part = cv2.copyMakeBorder(image[inside.slices], *down, *across, cv2.BORDER_REPLICATE)
    pairs = max(round(window.width / window.height * STRIP_HEIGHT / 2), 1)
    return resized(np.asarray(part, np.uint8), 2 * pairs, STRIP_HEIGHT)


def read_strip(image: Rgb, window: Rect) -> tuple[list[Rect], list[Sign]]:
    """The runs of letters along the middle of a window, and the swatches, from the left."""
    answers: Floats = run(OWN_MODELS / "strips.onnx", features(strip_of(image, window)))
    letters, swatch, top, bottom, line, ticked = answers.T
    step, middle = window.width / len(answers), window.centre[1]

    def box(start: int, end: int) -> Rect:
        left, right = window.x + step * start, window.x + step * end
        upper, lower = (middle + own[start:end].mean() * window.height / 2 for own in (top, bottom))
        return Rect.between(left, upper, max(right, left + 1), max(lower, upper + 1))

    signs = [
        Sign(box(start, end), *(bool(own[start:end].mean() > 0) for own in (line, ticked)))
        for start, end in runs_of(swatch > np.maximum(letters, 0))
    ]
    return [box(*own) for own in runs_of(letters > np.maximum(swatch, 0))], signs
