"""Find the swatch that belongs to a line of text."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Mask, Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import NEUTRAL_CHROMA, chroma, to_lab, to_rgb
from imgmaze.vision.legend.inks import (
    BOLD,
    FAINTEST,
    PLAIN,
    SMEAR,
    TINY,
    fill_colour,
    gaps_from,
    paper_under,
    speck_colour,
)
from imgmaze.vision.pieces import outlines_of, runs_of, square
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork

REACH, WIDEST, TALLEST = 4.0, 5.0, 2.2
"""In line heights: the gap before a label, and a swatch's width and its reach up or down."""
OVERLAP = 0.45
"""In line heights: how far a swatch may reach into the padding of its label's box."""
SMALLEST, SPECK = 0.15, 0.4
"""In line heights. Less is the side of a frame; or, if grey, the map showing through a box."""
LINES = (0.4, 2.5), (0.6, 4.5)
"""A stroke is at most so many line heights thick, and at least this many times as long."""
CHIP = 0.1
"""In line heights: half the side of the flat square that even a small disc holds."""
AS_TALL = 0.6
"""Of its label's ink. A plotting library's patch is as tall as a capital, and a road half that."""
ONE_ROW, STACKED = 1.45, 1.3
"""A shape taller than so many line heights reaches into other rows. It is several swatches if it
is so many times as tall as wide, or has two colours."""
SMALLEST_CONTROL, MARK, LOPSIDED = 9, (0.05, 0.5), 0.6
"""A ticked box is at least so many pixels high. Its mark has between these shares of it, and less
than this share of the mark lies on its own mirror image."""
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


def find_swatch(line: Rect, work: Paintwork, side: int = -1) -> Swatch | None:
    """The nearest swatch on the left of a line, or with `side` 1, on its right."""
    box = work.inside(line)
    height, middle = box.height, box.centre[1]
    near = (box.x if side < 0 else box.right) - side * OVERLAP * height
    left, right = sorted((near, near + side * (REACH + WIDEST) * height))
    window = Rect.between(left, middle - TALLEST * height, right, middle + TALLEST * height)
    window = window.overlap(Rect(0, 0, work.image.shape[1], len(work.image)))
    if height < 4 or not window.area or not window.y <= middle < window.bottom:
        return None
    paper, on_paper = paper_under(line, work)
    image, painted = work.image[window.slices], work.paint[window.slices] > PAINTED
    row = middle - window.y

    def nearest(mask: Mask) -> Mask | None:
        shape = _nearest_shape(mask[:, ::-side], row, height)
        return None if shape is None else _own_part(shape[:, ::-side].copy(), image, row, height)

    gaps, masks = gaps_from(image, paper), [painted]
    if on_paper or np.median(gaps_from(work.image[box.slices], paper)) < BOLD / 2:
        masks.insert(0, gaps > 2 * BOLD)  # Bolder than all that shows through a translucent box.
    shapes: Iterable[Mask | None] = map(nearest, masks)  # Only as far as they are needed.
    if on_paper:
        noise = np.quantile(gaps[int(row - height / 2) :][:height, ::-side][:, -3 * height :], 0.3)
        bold, faint = nearest(gaps > BOLD), nearest(gaps > FAINTEST + 2 * noise)
        pale = faint if _is_pale_swatch(faint, bold, row, height, side, work.scale) else None
        shapes = chain([pale, bold], shapes)

    def is_speck(shape: Mask) -> bool:
        wide, tall = cv2.boundingRect(shape.view(np.uint8))[2:]
        is_dash = tall < SMALLEST * height and wide < 2 * SPECK * height  # As in "= Destroyed".
        is_small = is_dash or max(wide, tall) < SPECK * height
        return is_small and bool(np.ptp(image[shape].mean(axis=0)) < BOLD)

    def specks_last() -> Iterator[Mask]:
        specks = []
        for shape in (shape for shape in shapes if shape is not None):
            if is_speck(shape):
                specks.append(shape)
            else:
                yield shape
        yield from specks

    for shape in specks_last():
        x, y, wide, tall = cv2.boundingRect(shape.view(np.uint8))
        between = image[int(row), x + wide :] if side < 0 else image[int(row), :x]
        beyond = image[int(row), :x][-4:] if side < 0 else image[int(row), x + wide :][:4]
        on_map = len(beyond) > 3 and (gaps_from(beyond, paper) > BOLD).all() and wide < 1.5 * tall
        if on_paper and (on_map or (gaps_from(between, paper) > BOLD).sum() > 0.6 * height):
            continue
        is_line = any(tall <= thick * height and wide >= long * tall for thick, long in LINES)
        is_line &= wide > 2 * SPECK * height  # Not the bold edge of a pale dot.
        if is_line:  # The box of small type is roomy, so its letters tell better.
            inks = gaps_from(work.image[box.slices], paper).max(axis=1)
            is_line = bool(tall < AS_TALL * (inks > inks.max() / 2).sum())
        found = Rect(window.x + x, window.y + y, wide, tall).scaled(1 / work.scale)
        colour = fill_colour(image, shape, paper)
        if on_paper and max(found[2:]) <= TINY:
            colour = max(
                colour, speck_colour(image, Rect(x, y, wide, tall), paper, work), key=chroma
            )
        is_ticked = on_paper and _is_ticked(image, shape, colour)
        return Swatch(found, colour, paper, on_paper, is_line, is_ticked)
    return None


def _is_ticked(image: Rgb, shape: Mask, colour: Floats) -> bool:
    """It holds one white mark, which is lopsided or a ring, as a symbol's hole is not."""
    part = Rect(*cv2.boundingRect(shape.view(np.uint8))).slices
    if min(shape[part].shape) < SMALLEST_CONTROL or chroma(colour) < NEUTRAL_CHROMA:
        return False
    inside = cv2.erode(shape[part].view(np.uint8), square(3), borderValue=(0,)).view(bool)
    mark = inside & (image[part].min(axis=2) > (to_rgb(colour).min() + 255) / 2)
    marks = [own for own in outlines_of(mark) if len(own) > 2]
    if len(marks) != 1 or not MARK[0] < mark.sum() / shape.sum() < MARK[1]:
        return False
    is_ring = cv2.contourArea(marks[0]) > mark.sum()
    return bool(is_ring or (mark & mark[:, ::-1]).sum() < LOPSIDED * mark.sum())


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


def _is_pale_swatch(
    faint: Mask | None, bold: Mask | None, row: float, height: int, side: int, scale: float
) -> bool:
    """The map shows faintly through a translucent box too, but not as a neat shape in the row."""
    if faint is None:
        return False
    box = Rect(*cv2.boundingRect(faint.view(np.uint8)))
    is_neat = (
        min(
            faint[box.slices].mean(), (faint[box.slices] == faint[box.slices][:, ::-1]).mean() - 0.3
        )
        > 0.45
    )
    if not is_neat or abs(box.centre[1] - row) > 0.25 * height or box.height < 0.2 * height:
        return False
    if bold is None:
        return True
    rival = Rect(*cv2.boundingRect(bold.view(np.uint8)))
    # JPEG tints the paper by a bold swatch.
    is_smear = rival.grown(2 * SMEAR * max(scale, 1)).holds(box)
    return not (is_smear or box.overlap(rival).area) and (rival.x - box.x) * side > 0


def swatch_like(model: Swatch, down: int, work: Paintwork) -> Swatch | None:
    """What lies so far below another swatch, where one is expected though none stands out."""
    box = model.box._replace(y=model.box.y + down)
    image = work.image[work.inside(box).slices]
    if not image.size:
        return None
    colour = fill_colour(image, np.ones(image.shape[:2], bool), model.paper)
    return replace(model, box=box, colour=colour)


def _nearest_shape(mask: Mask, row: float, height: int) -> Mask | None:
    """The rightmost piece at the height of `row` that could be a swatch, with its holes filled."""
    if not mask[max(int(row - height / 4) - 1, 0) : int(row + height / 4) + 2].any():
        return None
    outlines = outlines_of(mask)
    x, y, wide, tall = np.array(list(map(cv2.boundingRect, outlines))).T
    gap = mask.shape[1] - x - wide
    fits = (y < row + 0.25 * height) & (y + tall > row - 0.25 * height)
    fits &= (wide >= max(SMALLEST * height, 2)) & (wide < WIDEST * height)
    fits &= (gap > 0) & (gap < REACH * height) & (tall < 8 * wide) & ((x > 0) | (wide < 2 * height))
    fits &= gap + wide > (OVERLAP + 0.1) * height  # Not the first letter.
    if not fits.any():
        return None
    own, nearest = np.zeros(mask.shape, np.uint8), np.lexsort((y, gap, ~fits))[0]
    cv2.drawContours(own, [outlines[nearest]], -1, (1,), cv2.FILLED)
    return own.view(bool)


def _own_part(shape: Mask, image: Rgb, row: float, height: int) -> Mask | None:
    """Swatches may touch those above and below, so only the line's own rows count then."""
    _, _, wide, tall = cv2.boundingRect(shape.view(np.uint8))
    if tall > ONE_ROW * height:
        upper, lower = (np.median(half, axis=0) for half in np.array_split(image[shape], 2))
        if tall > STACKED * wide or np.abs(upper - lower).max() > BOLD:
            shape[np.abs(np.arange(len(shape)) + 0.5 - row) > 0.4 * height] = False
    return shape if shape.any() else None
