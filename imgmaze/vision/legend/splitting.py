"""Mend the text finder's lines, which may run across swatches and labels, or stop at a word."""

from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Mask, Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import channel_spread
from imgmaze.vision.colour.paint import along_line
from imgmaze.vision.legend.inks import BOLD, gaps_from, paper_under
from imgmaze.vision.legend.swatches import OVERLAP, SMALLEST, SOLID_INK
from imgmaze.vision.pieces import opened, runs_of, square
from imgmaze.vision.symbols.paintwork import PAINTED, Paintwork

BOLDEST_STROKE, VIVID = 0.25, 70
"""Paint is no letter if it is thicker than so many line heights, or its channels this far apart."""
BLOT, DARK = (0.13, 2.1), 150
"""A black swatch is deeper than any letter, in line heights and in pixels, within what is so many
levels from the paper."""
OFF_INK = 22
"""Levels by which a swatch lies off the blends of paper and ink. JPEG tints a letter less."""
PALER = 0.62
"""A ring that leads a line with less than this share of its ink's depth is no letter O."""
INKED, MOST_STROKES = 0.3, 3
"""Ink lies within this share of the way to the paper. A swatch's middle row crosses no more strokes
of it than its outline and a glyph have."""
BETWEEN_LABELS = 0.55
"""In line heights. The space between words is narrower."""
BETWEEN_LETTERS = 0.2
"""In line heights. A swatch seldom follows a label so closely."""
ONE_TYPE, SHORTEST_WORD = 1.5, 1.3
"""The factor between the heights of a label's words; and a length in heights that no swatch has."""


def joined_words(boxes: Sequence[Rect]) -> list[Rect]:
    """One line for level boxes of about one height that touch."""
    lines: list[Rect] = []
    for box in sorted(boxes):
        before = next((at for at, line in enumerate(lines) if _runs_on(line, box)), None)
        if before is None:
            lines.append(box)
        else:
            lines[before] = Rect.around([lines[before], box])
    return lines


def _runs_on(line: Rect, word: Rect) -> bool:
    low, high = sorted((line.height, word.height))
    if word.x - line.right > BETWEEN_LETTERS * low or high > ONE_TYPE * low:
        return False
    are_words = line.width > SHORTEST_WORD * high and word.width > SHORTEST_WORD * high
    return are_words and abs(line.centre[1] - word.centre[1]) < BETWEEN_LETTERS * high


def split_at_swatches(line: Rect, work: Paintwork) -> Iterator[Rect]:
    """The runs of words in a line, as a text finder may take in the swatches between them."""
    box = work.inside(line)
    image, painted = work.image[box.slices], work.paint[box.slices] > PAINTED
    paper, on_paper = paper_under(line, work)
    if painted.any():
        side = max(round(BOLDEST_STROKE * box.height), 3)
        painted &= gaps_from(image, paper) > BOLD / 2
        solid = opened(painted, side)
        vivid = channel_spread(image) > VIVID
        if vivid.any(axis=0).mean() < 0.5:  # Or the words themselves are coloured.
            solid |= painted & vivid
        painted = solid
    if on_paper:
        painted |= _in_other_ink(image, paper) | _in_blots(image, paper)
    taken = painted.sum(axis=0) >= 2
    for start, end in runs_of(taken):
        is_stem = end - start < SMALLEST * box.height  # JPEG may tint one stroke of a letter.
        taken[start:end] = not start or not (is_stem or _has_letters(image, paper, start, end))
    if not taken.any():
        yield line
        return
    for start, end in runs_of(~taken):
        if end - start > 0.8 * box.height:
            left = line.x + (start + 0.15 * box.height * (start > 0)) / work.scale
            yield Rect.between(left, line.y, line.x + end / work.scale, line.bottom)


def _has_letters(line: Rgb, paper: Floats, start: int, end: int) -> bool:
    """Whether words run on over these columns, which then show the map under a bare legend."""
    others = np.delete(line, np.s_[start:end], axis=1)
    gaps = np.linalg.norm(others - paper, axis=2)
    ink = np.median(others[gaps >= np.quantile(gaps, SOLID_INK)], axis=0)
    paleness = np.linalg.norm(line - ink, axis=2) / max(float(np.linalg.norm(ink - paper)), 1)
    before = paleness[:, max(start - round(BETWEEN_LABELS * len(line)), 0) : start].min(axis=0)
    space = max((last - first for first, last in runs_of(before > INKED)), default=0)
    is_within_word = start > len(line) and space < BETWEEN_LETTERS * len(line)
    row, rim = paleness[len(line) // 2, start:end], (end - start) // 4
    inner = row[rim : len(row) - rim]  # Without a swatch's own outline.
    is_crossed = inner.min() < INKED < np.ptp(inner)
    return bool(is_within_word and is_crossed) or len(runs_of(row < INKED)) > MOST_STROKES


def split_at_gaps(line: Rect, work: Paintwork) -> list[Rect]:
    """The labels in a line, as those under a bar may stand close enough to be found as one."""
    box = work.inside(line)
    middle = work.image[box.slices][box.height // 4 : -box.height // 4]
    inked = np.flatnonzero((gaps_from(middle, paper_under(line, work)[0]) > 2 * BOLD).any(axis=0))
    runs = np.split(inked, 1 + np.flatnonzero(np.diff(inked) > BETWEEN_LABELS * box.height))
    if len(runs) < 2:
        return [line]
    pad = OVERLAP * line.height / 2
    ends = [line.x + run[[0, -1]] / work.scale for run in runs]
    return [Rect.between(left - pad, line.y, right + pad, line.bottom) for left, right in ends]


def _in_blots(line: Rgb, paper: Floats) -> Mask:
    """A black swatch has the letters' colour, and the network may take it for one of them."""
    dark = np.pad(gaps_from(line, paper) > DARK, 1).view(np.uint8)
    least = max(BLOT[0] * len(line), BLOT[1])
    deep = cv2.distanceTransform(dark, cv2.DIST_L2, 5) > least
    around = cv2.dilate(deep.view(np.uint8), square(2 * round(2 * least) + 1))
    return np.logical_and(around, dark)[1:-1, 1:-1]


def _in_other_ink(line: Rgb, paper: Floats) -> Mask:
    """The shapes in a line that lack its letters' colour, as a cross or a frame is thin too."""
    gaps = gaps_from(line, paper)
    drawn = gaps > BOLD
    count, labels, stats, _ = cv2.connectedComponentsWithStats(drawn.view(np.uint8))
    left, _, wide, tall = stats[1:, :4].T
    # Ground of another colour crosses the whole line, and specks say nothing of the ink.
    is_shape = (np.maximum(wide, tall) > 2 * SMALLEST * len(line)) & (tall < len(line))
    is_first = is_shape & (left == left[is_shape].min(initial=line.shape[1]))
    is_first &= (np.minimum(wide, tall) > len(line) / 2) & (wide < len(line))
    letters = is_shape & ~is_first  # Blur runs a whole word together.
    if letters.sum() < (1 if is_first.any() else 3):
        return np.zeros_like(drawn)
    own, weights = labels[drawn], gaps[drawn]
    sums = [np.bincount(own, levels * weights, count)[1:] for levels in line[drawn].T]
    colours = np.transpose(sums / np.bincount(own, weights, count)[1:])
    ink = np.median(colours[letters], axis=0) - paper
    is_other = is_shape & (along_line(colours, paper, paper + 3 * ink)[1] > OFF_INK**2)
    is_other |= is_first & ((colours - paper) @ ink < PALER * ink @ ink)
    return np.append(False, is_other)[np.asarray(labels, np.int32)]
