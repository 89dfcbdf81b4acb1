"""Take the colour of a legend's paper, and of what is drawn on it."""

from weakref import WeakKeyDictionary

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Floats, Mask, Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import are_within, chroma, distance, to_lab
from imgmaze.vision.symbols.paintwork import Paintwork

PLAIN, PLAIN_SHARE = 10, 0.4
"""Paper stays within so many levels of one colour, over this share of a line's box."""
VEILED = 0.55
"""Or within twice as many over this share, where the map shows through a translucent box."""
FAINTEST, BOLD = 9, 40
"""Levels from the paper at which a swatch shows: beyond its noise, and in a translucent box."""
SAME_FILL = 9.0
"""CIELAB units within which pixels vote together for a swatch's colour."""
MOST_VOTERS, PAPER_SAMPLES = 400, 1000
"""Pixels enough to tell the colour of a swatch, and of paper."""
TINY, SMEAR = 4, 4
"""Pixels: a swatch whose colour JPEG smears away, and how far."""
LUMA = np.array([0.299, 0.587, 0.114])
"""Of red, green and blue: the brightness, which JPEG keeps sharp."""
HOLE, FAINT_TINT = (5, 20), 4
"""A middle so near the paper in lightness and chroma may be a ring's hole that JPEG has tinted.
The ring then has this much chroma, where a grey outline has none."""
NEUTRAL_RIM = 0.1
"""The vote of a black, grey or white pixel on the rim, which is nearly always an outline."""
_PAPERS: WeakKeyDictionary[Paintwork, dict[Rect, tuple[Floats, bool]]] = WeakKeyDictionary()


def paper_under(line: Rect, work: Paintwork) -> tuple[Floats, bool]:
    """The colour behind a line's words, and whether it is plain. Kept, as every build asks it."""
    known = _PAPERS.setdefault(work, {})
    if line not in known:
        known[line] = _paper(work.image[work.inside(line).slices].reshape(-1, 3))
    return known[line]


def _paper(under: Rgb) -> tuple[Floats, bool]:
    if not under.size:
        return np.zeros(3), False
    under = under[:: len(under) // PAPER_SAMPLES | 1]
    paper = _commonest(under)
    gaps = gaps_from(under, paper)
    return paper, bool((gaps <= PLAIN).mean() > PLAIN_SHARE or (gaps <= 2 * PLAIN).mean() > VEILED)


def speck_colour(image: Rgb, speck: Rect, paper: Floats, work: Paintwork) -> Floats:
    """A speck's boldest pixel, with all the colour that JPEG has spread over the paper round it."""
    own, around = (
        image[speck.grown(by * work.scale).slices].reshape(-1, 3) - paper for by in (1, SMEAR)
    )
    lights, tint = own @ LUMA, (around - (around @ LUMA)[:, None]).sum(axis=0)
    boldest = lights[np.abs(lights).argmax()]
    share = abs(boldest) / max(np.abs(lights).sum(), 1)
    return to_lab((paper + boldest + share * tint).round().clip(0, 255))


def gaps_from(image: Rgb, paper: Floats) -> Floats:
    red, green, blue = (np.abs(image[..., at] - level) for at, level in enumerate(paper))
    return np.maximum(np.maximum(red, green), blue)


def _commonest(pixels: Rgb) -> Floats:
    red, green, blue = (pixels // 24).T.astype(np.intp)
    bins = (red * 11 + green) * 11 + blue
    # The median. NumPy's own is slow over so few bytes.
    own = np.sort(pixels[bins == np.bincount(bins).argmax()].T, kind="stable")
    return (own[:, len(own[0]) // 2].astype(np.float32) + own[:, (len(own[0]) - 1) // 2]) / 2


def fill_colour(image: Rgb, shape: Mask, paper: Floats) -> Floats:
    """The colour that a person would name: deep inside, bold, and neither outline nor hole."""
    depth: Array = cv2.distanceTransform(np.pad(shape, 1).view(np.uint8), cv2.DIST_L2, 3)
    depth = depth[1:-1, 1:-1][shape]
    step = -(-len(depth) // MOST_VOTERS)
    colours, ground = to_lab(image[shape][::step]), to_lab(paper)
    depth, bold = depth[::step], chroma(colours)
    votes = np.minimum(depth, 3) ** 2 * (1 + bold / 10) ** 2
    votes *= 2 + np.minimum(distance(colours, ground), 40)
    if depth.max() > 3:
        votes[(depth < 0.3 * depth.max() + 1) & (bold < SAME_FILL)] *= NEUTRAL_RIM
    fill = _elected(colours, votes)
    tint = chroma(fill - ground)
    if depth.max() < 2 * SMEAR and abs(fill[0] - ground[0]) < HOLE[0] and tint < HOLE[1]:
        stroke = _elected(colours, (colours[:, 0] - ground[0]) ** 2 + 1e-6)
        return stroke if chroma(stroke - ground) > max(FAINT_TINT, 0.8 * float(tint)) else fill
    return fill


def _elected(colours: Floats, votes: Floats) -> Floats:
    alike = are_within(colours, colours, SAME_FILL)
    chosen = np.flatnonzero(alike[(alike @ votes).argmax()])
    return np.median(colours[chosen[votes[chosen] >= np.median(votes[chosen])]], axis=0)
