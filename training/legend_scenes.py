"""A few rows of a legend or of prose, cut into strips as the product cuts a line of text."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import cv2
import numpy as np
from numpy.random import Generator

from imgmaze.core.grid import Rect
from imgmaze.vision.legend.strips import STRIP_HEIGHT, strip_of
from training import pens, shapes
from training.grounds import Grounds
from training.legend_swatches import Drawn, Form
from training.legend_type import EM, typeface
from training.pens import BLACK, WHITE, Colour, Picture, pick, spread

WIDE, ROWS = 22 * EM, 3
STRIP_WIDTH = 160
TYPE_SIZES, LINE_HEIGHTS = (5.5, 30), (0.95, 1.5, 3.2)
"""In pixels, once published; and the least, usual and most height of a line's box, in sizes of its
type."""
LINE = 1.5
"""In sizes of its type: the height of the box in which a line reads best."""
STREET_NAMES = 0.2
"""The weight with which a basemap's own names are taught to be no labels."""
LEGIBLE = 90
"""Levels between letters and their ground."""
IN_ROW = 0.25
"""In line heights. A swatch is a line's if it comes so near to its middle."""


@dataclass
class Scene:
    image: Picture
    paper: Colour
    ink: Colour
    face: list[Picture]
    squeeze: float
    halo: Colour | None
    is_bare: bool
    known: Picture
    """The columns in which any lettering is the scene's own, and not its basemap's."""
    words: list[tuple[float, float, float]] = field(default_factory=list)
    """The left, right and middle height of each label."""
    swatches: list[Drawn] = field(default_factory=list)

    def phrase(self, rng: Generator) -> Picture:
        ink = self.face[rng.integers(len(self.face))]
        return cv2.resize(ink, (max(round(ink.shape[1] * self.squeeze), 1), len(ink)))

    def write(self, ink: Picture, x: float, y: float, colour: Colour | None = None) -> float:
        """Returns where the words end."""
        if self.halo:
            halo = cv2.dilate(np.pad(ink, 4), np.ones((7, 7), np.uint8))
            pens.stamp(self.image, halo, x - 4, y - len(ink) / 2 - 4, self.halo)
        pens.stamp(self.image, ink, x, y - len(ink) / 2, colour or self.ink)
        self.words.append((x, x + ink.shape[1], y))
        return x + ink.shape[1]


def draw_strips(rng: Generator, grounds: Grounds) -> Iterator[tuple[Picture, Picture]]:
    """Each with planes of: letters, swatch, top, bottom, line, ticked; how much letters count."""
    step, pad = EM * spread(rng, 1.05, 2.6), EM * spread(rng, 0.15, 1.5)
    rows = 2.5 * EM + step * np.arange(1 if rng.random() < 0.12 else ROWS)
    zoom, left = spread(rng, *TYPE_SIZES) / EM, EM * rng.uniform(1, 7)
    right = WIDE - EM * rng.uniform(-2, 7)
    panel = Rect.between(left - pad, rows[0] - EM / 2 - pad, right + pad, rows[-1] + EM / 2 + pad)
    scene = _with_panel(rng, grounds, round(rows[-1] + 2.5 * EM), zoom, panel)
    (_entries if rng.random() < 0.8 else _prose)(rng, scene, rows, step, left, right)
    if rng.random() < 0.06:  # The map's frame may run under the legend.
        x = rng.uniform(0, WIDE)
        pens.stroke(scene.image, np.array([(x, 0), (x, WIDE)]), pens.grey(rng, 0, 200), EM * 0.07)
    image = pens.shrink(scene.image, round(WIDE * zoom), round(len(scene.image) * zoom))
    image = pens.wear(rng, pens.scanned(rng, image) if rng.random() < 0.08 else image)
    scales = np.divide(image.shape[1::-1], scene.image.shape[1::-1])
    for y in (*rows, rng.choice(rows)):
        height = EM * np.exp(rng.triangular(*np.log(LINE_HEIGHTS)))
        y += np.clip(height * rng.normal(0, 0.08), -0.4 * EM, 0.4 * EM)
        length = 2 * height * STRIP_WIDTH / STRIP_HEIGHT
        x = rng.uniform(-EM, max(WIDE - length, 0)) * rng.choice([1, 0.4])
        corners = np.array([(x, y - height), (x + length, y + height)]) * scales
        window = Rect.between(*corners.ravel())
        window = window._replace(width=window.height * STRIP_WIDTH // STRIP_HEIGHT)
        yield strip_of(image, window), _labels(scene, np.reshape(window, (2, 2)) / scales)


def _with_panel(rng: Generator, grounds: Grounds, height: int, zoom: float, panel: Rect) -> Scene:
    """On a page, in a box that may let the map show through, or bare on the map."""
    place, is_dark = pick(rng, page=3.5, box=2.5, glass=3, bare=1.5), rng.random() < 0.14
    paper = [WHITE, WHITE, WHITE, pens.grey(rng, 215, 250), pens.pastel(rng)][rng.integers(5)]
    ink = BLACK if rng.random() < 0.6 else pens.grey(rng, 20, 115, 15)
    if is_dark:
        paper, ink = pens.grey(rng, 0, 75, 20), pens.grey(rng, 190, 255)
    image, known = np.full((height, WIDE, 3), paper, np.uint8), np.ones(WIDE, bool)
    kind = pick(rng, photo=4, drawn=5, plain=1.5)
    if place != "page":
        size = max(round(height * zoom), 2), round(WIDE * zoom)
        ground = grounds.draw(rng, kind, *size, spread(rng, 0.8, 1.6))[0]
        image = cv2.resize(ground, (WIDE, height), interpolation=cv2.INTER_NEAREST)
        known[:] = kind != "drawn"
    if place == "bare":
        paper = tuple(np.median(image[::8, ::8], axis=(0, 1)).astype(int).tolist())
        ink = BLACK if sum(paper) > 360 else WHITE
    elif place != "page":
        form = Form.of(rng, ink, 2 * EM, "marker")  # The survey's own, which are no swatches.
        spots = rng.uniform(0, (WIDE, height), (rng.choice([0, 8, 24]), 2))
        spots[::2, 0] = panel.x - EM * rng.uniform(-0.3, 3, len(spots[::2]))
        for spot in spots:
            form.draw(rng, image, spot, paper)
        part, showing = image[panel.slices], rng.uniform(0.05, 0.35) * (place == "glass")
        part[:] = cv2.addWeighted(part, showing, np.full_like(part, paper), 1 - showing, 0)
        known[panel.slices[1]] = True
    if place != "bare" and rng.random() < 0.55:
        corners = shapes.SQUARE * panel[2:] + panel.centre
        pens.stroke(image, corners, pens.grey(rng, 0, 220), EM * spread(rng, 0.04, 0.2), True)
    halo = tuple(255 - level for level in ink) if place == "bare" and rng.random() < 0.6 else None
    squeeze = spread(rng, 0.6, 1.1) if rng.random() < 0.5 else 1
    return Scene(image, paper, ink, typeface(rng), squeeze, halo, place == "bare", known)


def _entries(
    rng: Generator, scene: Scene, rows: Picture, step: float, left: float, right: float
) -> None:
    """In columns or run on along a row, with a title and other layers' entries among them."""
    usual, gap = Form.of(rng, scene.ink, step), EM * spread(rng, 0.15, 1.6)
    slot = usual.size[0] + EM * rng.choice([0, 0, 0.6, 1.4]) * (usual.kind == "marker")
    between, column = EM * spread(rng, 0.55, 3), EM * rng.choice([0, 0, 9, 12, 30, 30])
    is_mirrored, is_graduated = rng.random() < 0.06, rng.random() < 0.12 and usual.kind == "marker"
    has_keys, is_coloured = rng.random() < 0.08, rng.random() < 0.05
    control = Form.of(rng, scene.ink, step, "control") if rng.random() < 0.04 else None
    for at, y in enumerate(rows):
        if rng.random() < (0.3 if at == 0 else 0.04):
            colour = pens.data_colour(rng) if rng.random() < 0.25 else None
            scene.write(scene.phrase(rng), left + EM * rng.choice([0, 0, 1.5]), y, colour)
            continue
        x = left
        while True:
            form = usual if rng.random() < 0.8 else Form.of(rng, scene.ink, step, _other_kind(rng))
            grown = spread(rng, 0.5, 2.2) if is_graduated and form is usual else 1
            ink, start, own = scene.phrase(rng), x, max(slot, form.size[0] * grown)
            if x + own + gap + ink.shape[1] > right and x > left:
                break
            if control:
                middle = np.array([x + control.size[0] / 2, y])
                scene.swatches.append(control.draw(rng, scene.image, middle, scene.paper))
                x += control.size[0] + EM / 2
            if is_mirrored:
                x = scene.write(ink, x, y) + gap
            shift = rng.normal(0, 0.06 * EM) * (form.kind != "steps")
            is_wrapped = step > 2 * EM and rng.random() < 0.1  # Level with neither of two lines.
            middle = np.array([x + own / 2, y + shift + is_wrapped * rng.choice([-1, 1]) * EM / 2])
            if has_keys and form.kind == "marker":  # As ggplot2 draws them.
                key = shapes.SQUARE * (max(own, 1.2 * EM), min(step, 1.6 * EM)) + middle
                pens.fill(scene.image, key, pens.blend(scene.paper, scene.ink, 0.06))
            scene.swatches.append(form.draw(rng, scene.image, middle, scene.paper, grown))
            x += own
            if scene.is_bare and ink.shape[1] > 3 * EM and rng.random() < 0.3:
                spot = np.array([x + gap + rng.uniform(EM, ink.shape[1] - EM), y])
                under = shapes.DISC * EM * rng.uniform(0.6, (2.2, 1.1)) + spot
                pens.fill(scene.image, under, _unlike(rng, scene.ink) or scene.paper)
            if not is_mirrored:
                x = scene.write(ink, x + gap, y, _bold(rng, scene) if is_coloured else None)
            x = max(x + between, start + column)


def _other_kind(rng: Generator) -> str:
    return pick(rng, line=4, marker=3, patch=3)


def _bold(rng: Generator, scene: Scene) -> Colour:
    return _unlike(rng, scene.paper) or scene.ink


def _unlike(rng: Generator, other: Colour) -> Colour | None:
    colour = pens.data_colour(rng)
    return colour if np.abs(np.subtract(colour, other)).max() > LEGIBLE else None


def _prose(
    rng: Generator, scene: Scene, rows: Picture, step: float, left: float, right: float
) -> None:
    """Paragraphs, headings, tables and buttons, none of which has a swatch."""
    kind = pick(rng, paragraph=4, table=3, plates=2.5)
    outline = shapes.SQUARE if rng.random() < 0.5 else (1.3 * shapes.DISC).clip(-0.5, 0.5)
    colour = _bold(rng, scene) if rng.random() < 0.4 else scene.ink
    for y in rows:
        x = left + EM * rng.choice([0, 0, 2])
        while x < right:
            ink = scene.phrase(rng)
            gap = EM * (rng.uniform(0.25, 0.65) if kind == "paragraph" else rng.uniform(1.2, 4))
            if kind == "plates":
                plate = outline * (ink.shape[1] + EM * rng.uniform(0.6, 1.6), min(step, 1.7 * EM))
                fill = pens.data_colour(rng)
                pens.fill(scene.image, plate + np.array([x + ink.shape[1] / 2, y]), fill)
                colour = BLACK if sum(fill) > 380 else WHITE
            is_link = kind == "paragraph" and rng.random() < 0.1
            end = scene.write(ink, x, y, _bold(rng, scene) if is_link else colour)
            if kind == "paragraph":
                scene.words.append((x, min(end + gap, max(right, end)), y))
            elif kind == "table" and rng.random() < 0.5:
                rule = np.array([(end + gap / 2, y - step / 2), (end + gap / 2, y + step / 2)])
                pens.stroke(scene.image, rule, pens.grey(rng, 0, 200), EM * 0.07)
            x = end + gap
        if rng.random() < 0.3:
            rule = np.array([(left, y + step / 2), (right, y + step / 2)])
            pens.stroke(scene.image, rule, pens.grey(rng, 0, 200), EM * 0.07)


def _labels(scene: Scene, window: Picture) -> Picture:
    (x, y), (length, tall) = window
    edges, middle, height = x + np.linspace(0, length, STRIP_WIDTH + 1), y + tall / 2, tall / 2
    labels = np.zeros((7, STRIP_WIDTH), np.float32)

    def covered(left: float, right: float) -> Picture:
        return np.diff(edges.clip(max(left, 0), max(min(right, WIDE), left, 0))) / np.diff(edges)

    for left, right, level in scene.words:
        if abs(level - middle) < EM / 2:
            share, ends = covered(left, right), level + np.array([[-EM], [EM]]) * LINE / 2
            np.maximum(labels[0], share, out=labels[0])
            labels[2:4, share > 0] = (ends - middle) / height
    for own in sorted(scene.swatches, key=lambda own: -abs((own.top + own.bottom) / 2 - middle)):
        up, down = (own.top - middle) / height, (own.bottom - middle) / height
        if up < IN_ROW and down > -IN_ROW:
            share = covered(own.left, own.right)
            np.maximum(labels[1], share, out=labels[1])
            labels[2:6, share > 0] = np.array([up, down, own.is_line, own.is_ticked])[:, None]
    is_known = scene.known[edges[1:].astype(int).clip(0, WIDE - 1)] | labels[:2].any(axis=0)
    labels[6] = np.where(is_known, 1, STREET_NAMES)
    return labels
