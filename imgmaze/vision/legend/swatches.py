"""Measure the swatch that belongs to a label: beside it, over or under it, or in its own ink."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import chroma, to_lab
from imgmaze.vision.legend.inks import (
    BOLD,
    PLAIN,
    SMEAR,
    TINY,
    fill_colour,
    gaps_from,
    paper_under,
    speck_colour,
)
from imgmaze.vision.legend.strips import Sign
from imgmaze.vision.pieces import outlines_of, runs_of
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork

SMALLEST = 0.15
"""In line heights. Less is one of the map's dots, beside a headline."""
CORE, TALL = (0.35, 0.12), 0.8
"""In line heights from a label's middle: where its swatch's colour is taken, as the next may lie
over it. The second is for one that has so many line heights itself."""
WIDEST = 3
"""In line heights. A longer run of one colour is the ground, and no swatch."""
TALLEST = 2.2
"""In line heights: how far a chip may reach up or down from its label."""
CHIP = 0.1
"""In line heights: half the side of the flat square that even a small disc holds."""
SOLID_INK = 0.95
"""The quantile of a line's pixels, by boldness, above which they have no paper in them."""


@dataclass(frozen=True, eq=False)
class Swatch:
    box: Rect
    colour: Floats
    """In CIELAB."""
    paper: Floats
    """The sRGB levels of the ground under its label."""
    on_paper: bool
    """Whether that ground is plain, rather than the map."""
    is_line: bool
    is_ticked: bool = False
    """Whether it looks like a ticked box, a radio button or a switch."""


def measure_swatch(sign: Sign, label: Rect, work: Paintwork) -> Swatch | None:
    """Its exact box and colour, for which the network's strip is too coarse."""
    paper, on_paper = paper_under(label, work)
    line, whole = work.inside(label), Rect(0, 0, work.image.shape[1], len(work.image))
    if not (seen := sign.box.overlap(whole)).area:
        return None
    window = _widened(seen, line, paper, work).grown(1).overlap(whole)
    image, painted = work.image[window.slices], work.paint[window.slices] > PAINTED
    gaps, shape = gaps_from(image, paper), np.zeros(painted.shape, np.uint8)
    core = CORE[window.height > TALL * line.height] * line.height
    is_level = np.abs(window.y + 0.5 + np.arange(len(image)) - line.centre[1]) < core
    is_level |= not is_level.any()
    least = min(gaps[is_level].max() / 2, BOLD)
    drawn = painted if painted[is_level].any() and not on_paper else gaps >= least
    cv2.drawContours(shape, outlines_of(drawn), -1, (1,), cv2.FILLED)
    own = Rect(*cv2.boundingRect(shape))
    found = own._replace(x=window.x + own.x, y=window.y + own.y)
    if on_paper and _lies_on_map(found, paper, work):
        return None
    box = found.scaled(1 / work.scale)
    colour = fill_colour(image, shape.view(bool) & is_level[:, None], paper)
    if on_paper and max(box[2:]) <= TINY:
        colour = max(colour, speck_colour(work.image, found, paper, work), key=chroma)
    is_swatch = box.area and max(box[2:]) >= SMALLEST * label.height
    return Swatch(box, colour, paper, on_paper, sign.is_line, sign.is_ticked) if is_swatch else None


def _widened(box: Rect, line: Rect, paper: Floats, work: Paintwork) -> Rect:
    """To the ends of the paint level with the line. The network may see only a part of it."""
    x, y = int(box.centre[0]), int(np.clip(line.centre[1], box.y, box.bottom - 1))
    row = work.image[y]
    runs = runs_of(gaps_from(row, row[x] * 1.0) < PLAIN)
    start, end = next(run for run in runs if run[0] <= x < run[1])
    is_paint = gaps_from(row[x], paper) > BOLD and end - start < WIDEST * line.height
    return Rect.around([box, Rect(start, y, end - start, 1)]) if is_paint else box


def _lies_on_map(box: Rect, paper: Floats, work: Paintwork) -> bool:
    """Whether it has no paper to either side, as one of the symbols round a pop-up has not."""
    flanks = (Rect(x, box.y, SMEAR, box.height) for x in (box.x - SMEAR, box.right))
    gaps = (gaps_from(work.image[flank.slices], paper) for flank in flanks)
    return all((own > BOLD).all() for own in gaps)


def find_chip(line: Rect, work: Paintwork, side: int = -1) -> Swatch | None:
    """The flat patch of colour just above the middle of a line, or with `side` 1, below it."""
    box = work.inside(line)
    x, near = box.centre[0], box.y if side < 0 else box.bottom
    top, bottom = sorted((near, near + side * TALLEST * box.height))
    window = Rect.between(x - CHIP * box.height, top, x + CHIP * box.height, bottom)
    image = work.image[window.slices][::side].astype(int)
    paper, on_paper = paper_under(line, work)
    if not (image.size and on_paper):
        return None
    is_flat = np.ptp(image, axis=1).max(axis=1) < 2 * PLAIN
    for start, end in runs_of(gaps_from(image[:, 0], paper) > BOLD / 2):
        flat = image[start:end][is_flat[start:end]]  # Not its rim, nor what JPEG has ruffled.
        if len(flat) > 2 * CHIP * box.height and start < box.height:
            top, bottom = sorted((near + side * start, near + side * end))
            found = Rect.between(x - box.height / 3, top, x + box.height / 3, bottom)
            colour = to_lab(np.median(flat, axis=(0, 1)))
            return Swatch(found.scaled(1 / work.scale), colour, paper, True, False)
    return None


def find_plate(line: Rect, work: Paintwork) -> Swatch | None:
    """The flat colour on which a line is set."""
    plate, is_flat = paper_under(line, work)
    around = paper_under(line.grown(2 * line.height), work)[0]
    return Swatch(line, to_lab(plate), around, True, False) if is_flat else None


def find_ink(line: Rect, work: Paintwork) -> Swatch | None:
    """The colour of a line's own letters, where they are boldest."""
    paper, on_paper = paper_under(line, work)
    if not on_paper:
        return None
    image = work.image[work.inside(line).slices]
    gaps = gaps_from(image, paper)
    colour = to_lab(np.median(image[gaps >= np.quantile(gaps, SOLID_INK)], axis=0))
    return Swatch(line, colour, paper, True, False)


def swatch_like(model: Swatch, down: int, work: Paintwork) -> Swatch | None:
    """What lies so far below another swatch, where one is expected though none stands out."""
    box = model.box._replace(y=model.box.y + down)
    image = work.image[work.inside(box).slices]
    if not image.size:
        return None
    colour = fill_colour(image, np.ones(image.shape[:2], bool), model.paper)
    return replace(model, box=box, colour=colour)
