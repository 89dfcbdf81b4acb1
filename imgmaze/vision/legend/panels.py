"""Find the plain panel on which a key stands, whose other icons are no symbols either."""

import cv2
import numpy as np

from imgmaze.core.grid import Rect
from imgmaze.vision.legend.keys import Key
from imgmaze.vision.symbols.paintwork import Paintwork

SAME_PAPER = 12
"""Levels, which allow for JPEG and for a little of the map showing through."""
LARGEST_PANEL, SQUARE = 0.2, 0.93
"""A panel's share of the sheet, and the share of its bounding box that its outline encloses."""
SPARE = 6
"""A panel is at most so many times as large as its key. More is a plot with bare ground."""


def panel_under(key: Key, work: Paintwork) -> Rect | None:
    paper = np.median([item.swatch.paper for item in key.items], axis=0).astype(float)
    box, whole = work.inside(key.box), Rect(0, 0, *work.paint.shape[::-1])
    window = box.grown(SPARE * max(box[2:]) / 2).overlap(whole)
    plain = cv2.inRange(work.image[window.slices], paper - SAME_PAPER, paper + SAME_PAPER)
    outlines = cv2.findContours(plain, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE, offset=window[:2])[0]
    for outline in (outline for outline in outlines if len(outline) > 3):
        panel = Rect(*cv2.boundingRect(outline))
        holds_key = panel.area > box.area and panel.overlap(box).area > SQUARE * box.area
        is_small = panel.area < min(LARGEST_PANEL * whole.area, SPARE * box.area)
        if holds_key and is_small and cv2.contourArea(outline) > SQUARE * panel.area:
            return panel.scaled(1 / work.scale)
    return None
