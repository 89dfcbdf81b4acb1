"""Learn a family of icons: vivid, compact, like-sized shapes that need not be filled or alike."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Floats, Mask, Rgb
from imgmaze.core.columns import Columns
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import chroma, distance, hue, lab_bytes, to_lab
from imgmaze.vision.symbols.dots.measuring.family import near_commonest
from imgmaze.vision.tiles import Tile, map_tiles

INK_CHROMA = 41
"""Above that of tiled roofs and lawns in aerial pictures, and below that of a shaded icon."""
PALE_INK_CHROMA = 27
"""A second look, for a pale class drawn with the same icons as the vivid ones."""
WIDTHS = (7, 90)
"""Smaller shapes cannot be told from dots, or from specks."""
LEAST_ICONS = 8
"""Fewer are more likely a street map's own symbols, such as hospitals."""
BITMAP = (12, 12)
TWIN_OVERLAP = 0.74
"""Shared over joint ink of two drawings of one icon. Different symbols reach about 0.6."""
SHADE_HUES, SHADE_STEP = 14, 15
"""Shades of one ink keep within so many degrees of hue, and are listed so many units apart."""
SHADE_SAMPLES = 24
"""Pixels kept of each icon's ink."""
ODD_VOTE = 0.3
"""Two icons that touch make a larger shape, but seldom the same one twice: it counts less."""
WIDTH_BAND, WIDTH_BANDS, TWIN_WIDTH = 0.12, 3, 0.25
"""Shares of a width. One survey's icons differ more in size than its dots would."""
OTHER_HUE = 18
"""Degrees. Shading moves a hue by less."""
HOLLOW_INK, LEAST_BOX_FILL, MOST_ELONGATION = 0.75, 0.36, 1.7
"""A hollow icon inks less of its outline; a pin or triangle fills more of its box, and is stout."""
SHADE_SHARE, SHADE_PURITY = 0.06, 0.85
"""A shade is at least this share of the ink, and keeps this much of the bold ink's saturation."""


@dataclass(frozen=True, eq=False)
class Shapes(Columns):
    x: Floats
    y: Floats
    width: Floats
    hollow: Mask
    bitmap: Mask
    """Its ink, scaled to a fixed size and flattened."""
    colour: Floats
    """Of the boldest ink."""
    shades: Floats
    """Samples of all its ink, shaped (n, SHADE_SAMPLES, 3)."""


def find_shapes(image: Rgb, area: Rect, least_chroma: float) -> Shapes:
    def survey(tile: Tile) -> Shapes:
        shapes = _piece_shapes(image[tile.padded.slices], least_chroma)
        shapes = replace(shapes, x=shapes.x + tile.padded.x, y=shapes.y + tile.padded.y)
        return shapes[tile.core.contains(shapes.x, shapes.y)]

    return Shapes.join(map_tiles(survey, area, WIDTHS[1]))


def _piece_shapes(piece: Rgb, least_chroma: float) -> Shapes:
    rows, inks, bitmaps = [], [], []
    ink = vivid_pixels(piece, least_chroma).view(np.uint8)
    # Not only the outermost contours: a map's frame may be vivid too.
    contours, tree = cv2.findContours(ink, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    for index, contour in enumerate(contours):
        x, y, width, height = cv2.boundingRect(contour)
        if not _is_compact(contour, width, height) or tree[0, index, 3] >= 0:
            continue
        box = Rect(x, y, width, height).slices
        pixels = piece[box][ink[box] > 0]
        inks.append(pixels[np.arange(SHADE_SAMPLES) * len(pixels) // SHADE_SAMPLES])
        bitmaps.append(cv2.resize(ink[box] * np.uint8(255), BITMAP, interpolation=cv2.INTER_AREA))
        hollow = len(pixels) < HOLLOW_INK * cv2.contourArea(contour)
        rows.append((x + width / 2, y + height / 2, (width + height) / 2, hollow))
    xs, ys, widths, hollows = np.array(rows).reshape(-1, 4).T
    rgb = np.array(inks).reshape(-1, SHADE_SAMPLES, 3)
    shades = to_lab(rgb)
    # Shading and blends with any ground, pale or dark, all narrow the spread of the channels.
    boldest = np.argsort(np.ptp(rgb, axis=2), axis=1)[:, -SHADE_SAMPLES // 4 :, None]
    colour = np.median(np.take_along_axis(shades, boldest, axis=1), axis=1)
    bitmap = np.array(bitmaps).reshape(-1, BITMAP[0] * BITMAP[1]) > 100
    return Shapes(xs, ys, widths, hollows > 0, bitmap, colour, shades)


def vivid_pixels(image: Rgb, least_chroma: float) -> Mask:
    lab = lab_bytes(image)
    squares = ((np.arange(256) - 128.0) ** 2).astype(np.uint16)
    return squares.take(lab[..., 1]) + squares.take(lab[..., 2]) > least_chroma**2


def icon_members(shapes: Shapes, voters: Mask) -> tuple[Mask, float]:
    """The shapes of about the commonest width among the voters, and that width."""
    if not voters.any():
        return voters, 0.0
    weights = np.zeros(len(shapes))
    weights[voters] = ODD_VOTE + like_a_survey(shapes[voters], shapes[voters])
    members = near_commonest(shapes.width, weights, WIDTH_BAND, WIDTH_BANDS)
    return members, float(np.median(shapes.width[members & voters]))


def like_a_survey(shapes: Shapes, among: Shapes) -> Mask:
    """Which shapes recur in another colour, or very often as a ring.

    A street map's own symbols keep each shape to one colour.
    """
    among = among[np.arange(0, len(among), max(1, len(among) // 400))]
    ink, other = shapes.bitmap.astype(np.float32), among.bitmap.astype(np.float32)
    shared = ink @ other.T
    twins = shared > TWIN_OVERLAP * (ink.sum(axis=1)[:, None] + other.sum(axis=1) - shared)
    twins &= np.abs(np.log(shapes.width[:, None] / among.width)) < TWIN_WIDTH
    recoloured = twins & (np.abs(hue(shapes.colour)[:, None] - hue(among.colour)) > OTHER_HUE)
    return recoloured.any(axis=1) | (shapes.hollow & (twins.sum(axis=1) >= LEAST_ICONS))


def common_shades(shades: Floats, boldest: Floats, known: list[Floats]) -> list[Floats]:
    """The darker versions of a colour that much of its icons' ink has."""
    left = shades.reshape(-1, 3)[:: max(1, shades.size // 1500)]
    enough, chosen = max(SHADE_SHARE * len(left), 4), []
    # Paler pixels are blends with the ground, and would bring the basemap in with them.
    left = left[(np.abs(hue(left) - hue(boldest)) < SHADE_HUES) & (left[:, 0] < boldest[0] - 6)]
    # Shading scales a colour towards black; a lawn or roof of the same hue is greyer.
    left = left[
        chroma(left) / (left[:, 0] + 16) > SHADE_PURITY * chroma(boldest) / (boldest[0] + 16)
    ]
    left = left[distance(left[:, None], np.array(known)).min(axis=1) > SHADE_STEP]
    while len(left) > enough:
        near = distance(left[:, None], left) < SHADE_STEP
        best = near[near.sum(axis=1).argmax()]
        if best.sum() < enough:
            break
        chosen.append(np.median(left[best], axis=0))
        left = left[~best]
    return chosen


def _is_compact(contour: Array, width: int, height: int) -> bool:
    return (
        min(width, height) >= WIDTHS[0]
        and max(width, height) <= min(WIDTHS[1], MOST_ELONGATION * min(width, height))
        and cv2.contourArea(contour) > LEAST_BOX_FILL * (width - 1) * (height - 1)
    )
