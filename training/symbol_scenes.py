"""Small pictures of data on a map, with what the symbol network should say of each pixel."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from training import pens, shapes
from training.grounds import Grounds
from training.pens import BLACK, WHITE, Colour, Picture, data_colour, pick, spread

SIDE = 192
FINE = 3
"""Drawn so many times too large and then reduced, for smooth edges."""
FULL = SIDE * FINE
SIZES = {"tiny": (2.3, 5.5), "usual": (5, 22), "any": (4, 56)}
"""Of markers, in pixels."""
LEAST_SHOWN = 0.3
"""A marker with less of its paint showing is neither asked for nor forbidden."""
LEAST_CONTRAST = 40
"""Levels of red, green and blue, added. Paint nearer to the ground cannot be seen."""


@dataclass(frozen=True)
class Style:
    """How one class is drawn. Widths are in fine pixels."""

    colour: Colour
    opacity: float
    rim: Colour | None
    rim_width: float


class Canvas:
    """A picture, and which symbol's paint shows at each of its pixels."""

    def __init__(self, image: Picture) -> None:
        self.image = image
        self.owner = np.zeros(image.shape[:2], np.uint16)
        self.is_area = [False]
        self.styles = [Style(BLACK, 0, None, 0)]
        self.markers: list[tuple[int, float, float, float, float, int]] = []
        """Owner, x, y, width, the drop to a pin's tip in widths, and the pixels painted."""

    def symbol(self, outline: Picture, style: Style, is_area: bool) -> int:
        """Draw one, and return how many pixels it painted."""
        self.is_area.append(is_area)
        self.styles.append(style)
        reach = style.rim_width + 2
        x0, y0 = np.maximum(outline.min(axis=0) - reach, 0).astype(int)
        x1, y1 = np.maximum(outline.max(axis=0) + reach, 0).astype(int)
        image, owner = self.image[y0:y1, x0:x1], self.owner[y0:y1, x0:x1]
        if not owner.size:
            return 0
        outline, me = outline - (x0, y0), len(self.is_area) - 1
        if style.opacity:
            filled = image.copy()
            pens.fill(filled, outline, style.colour)
            image[:] = cv2.addWeighted(filled, style.opacity, image, 1 - style.opacity, 0)
        if style.opacity > 0.33:
            pens.fill(owner, outline, (me,))
        if style.rim:
            pens.stroke(image, outline, style.rim, style.rim_width, closed=True)
            pens.stroke(owner, outline, (me * (style.rim == style.colour),), style.rim_width, True)
        return int(np.count_nonzero(owner == me))

    def cover(self, outline: Picture, colour: Colour) -> None:
        pens.fill(self.image, outline, colour)
        pens.fill(self.owner, outline, (0,))


def draw_scene(rng: Generator, grounds: Grounds) -> tuple[Picture, Picture]:
    """The picture, and planes of: paint, centre, area, log width, drop,
    where centres count, and where width and drop do."""
    canvas = draw_canvas(rng, grounds)
    return pens.wear(rng, pens.shrink(canvas.image, SIDE, SIDE)), _labels(canvas)


def draw_canvas(rng: Generator, grounds: Grounds) -> Canvas:
    kind = pick(rng, photo=4, drawn=4, invented=1.6, plain=0.8)
    zoom = 1 if rng.random() < 0.5 else spread(rng, 0.6, 2.6)
    if kind == "invented":
        image = grounds.draw(rng, kind, FULL, FULL, FINE * zoom)[0]
    else:
        image = grounds.draw(rng, kind, SIDE, SIDE, zoom)[0]
        image = cv2.resize(image, (FULL, FULL), interpolation=cv2.INTER_NEAREST)
    ground = image[::24, ::24].reshape(-1, 3).astype(int)
    colours = [data_colour(rng) for _ in range(12)]
    colours = [c for c in colours if (abs(ground - c).sum(axis=1) < LEAST_CONTRAST).mean() < 0.1]
    colours = colours[: rng.integers(1, 6)] or [(230, 0, 0)]
    canvas = Canvas(image)
    _lines(rng, canvas, colours)
    _lettering(rng, canvas, rng.poisson(1.5))
    layer = pick(rng, markers=5.5, footprints=3, cells=0.9, districts=0.4, both=0.5, nothing=1)
    if layer in ("footprints", "both"):
        _footprints(rng, canvas, colours)
    if layer == "cells":
        _cells(rng, canvas, colours)
    if layer == "districts":
        _districts(rng, canvas, colours)
    if layer in ("markers", "both"):
        _markers(rng, canvas, colours)
    if layer == "nothing" and rng.random() < 0.5:
        _lettering(rng, canvas, 12)
    if rng.random() < 0.25:
        _lines(rng, canvas, colours)
        _lettering(rng, canvas, rng.poisson(1))
    return canvas


def _lines(rng: Generator, canvas: Canvas, colours: list[Colour]) -> None:
    """Roads, borders and grids, some in the data's own colours."""
    if rng.random() < 0.12:  # A web of tracks, whose dashes are much like small symbols.
        colour = colours[0] if rng.random() < 0.5 else data_colour(rng)
        width = FINE * spread(rng, 0.7, 2.5)
        length = width * rng.uniform(2, 5) + 2
        for _ in range(rng.integers(2, 6)):
            path = pens.wander(rng, FULL, 24, 0.35)
            for layer, ink in ((canvas.image, colour), (canvas.owner, (0,))):
                pens.dashes(layer, path, ink, width, length)
    if rng.random() < 0.2:  # Roads that branch and cross, which an agency draws in warm colours.
        colour, width = colours[rng.integers(len(colours))], FINE * spread(rng, 0.8, 5)
        paths = [pens.wander(rng, FULL, 14, 0.15) for _ in range(rng.integers(2, 7))]
        paths = [path[rng.choice([0, 7]) :] for path in paths]
        casing = [(BLACK if rng.random() < 0.6 else WHITE, width + 3)] * (rng.random() < 0.4)
        for ink, wide in (*casing, (colour, width)):
            for path in paths:
                pens.stroke(canvas.image, path, ink, wide)
                pens.stroke(canvas.owner, path, (0,), wide)
    for _ in range(rng.poisson(1.2)):
        colour = [colours[0], data_colour(rng), BLACK, WHITE][rng.integers(4)]
        path = pens.wander(rng, FULL, 14, rng.choice([0, 0.2, 0.6]))
        width = FINE * spread(rng, 0.6, 6)
        if rng.random() < 0.2:  # A main road at street scale.
            colour = pens.hsv(rng.uniform(-15, 60), rng.uniform(0.2, 0.6), rng.uniform(0.85, 1))
            width = FINE * spread(rng, 5, 20)
        for layer, ink in ((canvas.image, colour), (canvas.owner, (0,))):
            if width < 5 * FINE and path[0, 0] % 1 < 0.45:
                pens.dashes(layer, path, ink, width, (2 + 3 * (path[0, 1] % 1)) * width + 4)
                continue
            if layer is canvas.image and rng.random() < 0.3:
                pens.stroke(layer, path, pens.shade(colour, 0.4), width + 2 * FINE)
            pens.stroke(layer, path, ink, width)


def _lettering(rng: Generator, canvas: Canvas, count: int) -> None:
    for _ in range(count):
        ink = pens.word(rng, FINE * spread(rng, 9, 64))
        ink = np.ascontiguousarray(np.rot90(ink)) if rng.random() < 0.15 else ink
        x, y = rng.uniform(-FULL / 4, FULL, 2)
        colour = [BLACK, BLACK, WHITE, data_colour(rng)][rng.integers(4)]
        if rng.random() < 0.4:
            halo = cv2.dilate(ink, np.ones((2 * FINE + 1,) * 2, np.uint8))
            pens.stamp(canvas.image, halo, x, y, BLACK if colour == WHITE else WHITE)
        pens.stamp(canvas.image, ink, x, y, colour)
        pens.stamp(canvas.owner[..., None], (ink > 128) * np.uint8(255), x, y, (0,))


def _styles(rng: Generator, colours: list[Colour], size: float, hollow: float) -> list[Style]:
    """`hollow` is the odds of mere outlines, against about ten for all other looks."""
    look = pick(rng, plain=3, black=3, white=1.3, darker=1.3, own=1, hollow=hollow)
    opacity = 1 if rng.random() < 0.72 else rng.uniform(0.45, 0.9)
    width = min(FINE * spread(rng, 0.35, 2.2), size / 5)
    if look == "hollow":
        opacity, width = rng.choice([0, 0, 0.2]), min(FINE * spread(rng, 0.8, 3.5), size / 4)
    elif look == "own":
        opacity, width = rng.uniform(0.35, 0.9), min(FINE * spread(rng, 1, 3), size / 4)
    rims = {"plain": None, "black": pens.grey(rng, 0, 90), "white": WHITE}
    return [
        Style(c, opacity, pens.shade(c, 0.55) if look == "darker" else rims.get(look, c), width)
        for c in colours
    ]


def _scatter(rng: Generator, size: float) -> Picture:
    """Where symbols of this size stand: apart, in heaps, or along streets."""
    room = (FULL / size) ** 2
    pattern = pick(rng, apart=4, heaps=2.5, streets=2)
    count = int(np.clip(room * spread(rng, 0.01, 0.35), 1, 260))
    if pattern == "apart":
        return rng.uniform(0, FULL, (count, 2))
    if pattern == "heaps":
        hubs = rng.uniform(0, FULL, (rng.integers(1, 5), 2))
        spots = hubs[rng.integers(len(hubs), size=min(2 * count, 300))]
        return spots + rng.normal(0, size * spread(rng, 0.8, 5), spots.shape)
    rows = []
    for _ in range(rng.integers(1, 5)):
        path, gap = pens.wander(rng, FULL, 14, 0.25), size * spread(rng, 0.25, 2.5)
        along = np.linspace(0, 2 * FULL, len(path))
        stops = np.cumsum(rng.uniform(0.5, 1.5, 120) * gap) + rng.uniform(0, FULL)
        rows.append(np.column_stack([np.interp(stops, along, axis, right=-999) for axis in path.T]))
    spots = np.concatenate(rows)
    return spots[((spots > -size) & (spots < FULL + size)).all(axis=1)]


def _classes(rng: Generator, spots: Picture, count: int) -> Picture:
    """Neighbours tend to share a class, and some classes are rare."""
    odds = rng.dirichlet(np.ones(count))
    patches = rng.choice(count, (4, 4), p=odds)
    local = patches[tuple((spots * 4 // FULL).clip(0, 3).astype(int).T)]
    return np.where(
        rng.random(len(spots)) < rng.random(), local, rng.choice(count, len(spots), p=odds)
    )


def _markers(rng: Generator, canvas: Canvas, colours: list[Colour]) -> None:
    size = FINE * spread(rng, *SIZES[pick(rng, tiny=2, usual=5.5, any=2.5)])
    forms = [shapes.marker(rng) for _ in colours]
    forms = forms if rng.random() < 0.25 else forms[:1] * len(colours)
    if any(name in ("pin", "cross", "star", "house") for name, _ in forms):
        size = max(size, FINE * rng.uniform(7, 28))
    styles = _styles(rng, colours, size, 2 * (size > 7 * FINE and forms[0][0] != "cross"))
    graded = 0.5 * (rng.random() < 0.15)
    inner = (
        pick(rng, none=12, core=1, glyph=1, halo=0.7, shaded=1.3) if size > 10 * FINE else "none"
    )
    core = WHITE if rng.random() < 0.6 else BLACK
    spots = _scatter(rng, size)
    ranks = _classes(rng, spots, len(colours))
    if len(spots) > 2 and rng.random() < 0.1:
        road = spots[ranks == ranks[0]][:8]
        pens.stroke(
            canvas.image,
            road[road[:, 0].argsort()],
            colours[ranks[0]],
            size * rng.uniform(0.15, 0.45),
        )
    for spot, rank in zip(spots, ranks, strict=True):
        (name, outline), style = forms[rank], styles[rank]
        width = float(np.clip(size * np.exp(rng.normal(0, graded)), 2.5 * FINE, 80 * FINE))
        if name == "cross" and style.rim != style.colour and style.rim_width > width / 14:
            style = Style(style.colour, style.opacity, None, 0)
        if inner == "halo":
            canvas.cover(outline * width * 1.4 + spot, pens.shade(core, 0.2))
            canvas.cover(outline * width * 1.3 + spot, WHITE)
        painted = canvas.symbol(outline * width + spot, style, is_area=False)
        if (
            style.opacity > 0.33
            and name != "cross"
            and (name == "pin" or inner in ("core", "glyph"))
        ):
            glyph = shapes.marker(rng)[1] * 0.45 if inner == "glyph" else shapes.DISC * 0.38
            canvas.cover(glyph * width + spot, core)
        if inner == "shaded":
            for line in rng.uniform(-0.3, 0.3, (4, 2, 2)) * width + spot:
                pens.stroke(canvas.image, line, pens.shade(style.colour, 0.5), width / 9)
        drop = outline[-1, 1] * (name == "pin")
        canvas.markers.append((len(canvas.is_area) - 1, *spot, width, drop, painted))


def _footprints(rng: Generator, canvas: Canvas, colours: list[Colour]) -> None:
    size = FINE * spread(rng, 3.5, 45)
    styles = _styles(rng, colours, size, 8 * (size > 6 * FINE))
    angle, jitter = rng.uniform(0, np.pi), rng.choice([0.03, 0.15, 1])
    spots = _scatter(rng, size)
    pattern, variety = pick(rng, loose=3, lots=4, terraces=3), 0.3
    gap = size * rng.uniform(1, 1.7)
    if pattern == "lots":  # Houses stand side by side, and do not overlap.
        lots = np.unique(np.rint(shapes.turned(spots, -angle) / gap), axis=0)
        spots = shapes.turned((lots + rng.normal(0, 0.08, lots.shape)) * gap, angle)
    elif pattern == "terraces":  # Outlined and level, a row of them is much like a word.
        angle, variety = rng.normal(0, rng.choice([0.05, 1])), 0.15
        spots = shapes.turned(_terraces(rng, 1.15 * gap), angle) + FULL / 2
    for spot, rank in zip(spots, _classes(rng, spots, len(colours)), strict=True):
        outline = shapes.footprint(rng) * size * np.exp(rng.normal(0, variety))
        outline = shapes.turned(
            outline * (2.5 if rng.random() < 0.03 else 1), angle + rng.normal(0, jitter)
        )
        canvas.symbol(outline + spot, styles[rank], is_area=True)


def _terraces(rng: Generator, gap: float) -> Picture:
    """Rows of lots, back to back between streets, round the origin."""
    count = min(int(FULL / gap) + 2, 22)
    rows = np.cumsum(np.resize([rng.uniform(1, 1.4), rng.uniform(1.5, 3.5)], count // 2 + 1))
    lots = np.stack(np.meshgrid(np.arange(count), rows), 2).reshape(-1, 2)
    lots = (lots - lots.mean(axis=0) + rng.normal(0, 0.08, lots.shape)) * gap
    return lots[rng.random(len(lots)) < rng.uniform(0.6, 1.1)]


def _cells(rng: Generator, canvas: Canvas, colours: list[Colour]) -> None:
    size, is_ramp = FINE * spread(rng, 5, 80), len(colours) > 1 and rng.random() < 0.35
    if is_ramp:
        colours = [tuple(step) for step in np.linspace(*colours[:2], 12).astype(int).tolist()]
    styles = _styles(rng, colours, size, 0.7 * (size > 14 * FINE))
    count = int(FULL / size) + 3
    spots = (np.indices((count, count)).reshape(2, -1).T - rng.random(2)) * size
    outline = shapes.SQUARE * size
    if rng.random() < 0.25:
        spots[:, 0] += np.arange(len(spots)) % count % 2 * size / 2
        spots[:, 1] *= 0.866
        outline = shapes.HEXAGON * size
    kept = pens.clouds(rng, count, count, 2).ravel() + rng.normal(0, 0.5, count**2) > rng.normal()
    spots = shapes.turned(spots[kept], rng.normal(0, 0.01))
    ranks = _classes(rng, spots, len(colours))
    if is_ramp:
        heat = pens.clouds(rng, count, count, 1).ravel()[kept] + rng.normal(0, 0.2, len(spots))
        ranks = (6 + 4 * heat).clip(0, 11).astype(int)
    for spot, rank in zip(spots, ranks, strict=True):
        canvas.symbol(outline + spot, styles[rank], is_area=True)


def _districts(rng: Generator, canvas: Canvas, colours: list[Colour]) -> None:
    """City blocks or wards of uneven shape, which meet or leave a street between them."""
    size = FINE * spread(rng, 14, 70)
    styles = _styles(rng, colours, size, 0)
    count = int(1.5 * FULL / size) + 3
    corners = np.indices((count, count)).transpose(1, 2, 0) - count / 2
    corners = corners + rng.normal(0, rng.uniform(0.03, 0.22), corners.shape)
    corners = shapes.turned(corners * (size, size * spread(rng, 1, 1.8)), rng.uniform(0, np.pi))
    blocks = np.stack([corners[:-1, :-1], corners[1:, :-1], corners[1:, 1:], corners[:-1, 1:]], 2)
    kept = pens.clouds(rng, count - 1, count - 1, 2) + rng.normal(0, 0.5, blocks.shape[:2])
    blocks = blocks[kept > rng.normal()] + FULL / 2
    middles, shrink = blocks.mean(axis=1), rng.choice([1, rng.uniform(0.75, 0.95)])
    for block, at, rank in zip(blocks, middles, _classes(rng, middles, len(colours)), strict=True):
        canvas.symbol((block - at) * shrink + at, styles[rank], is_area=True)


def _labels(canvas: Canvas) -> Picture:
    def reduced(mask: Picture) -> Picture:
        return pens.shrink(mask.view(np.uint8) * np.uint8(255), SIDE, SIDE) / np.float32(255)

    labels, painted = np.zeros((7, SIDE, SIDE), np.float32), canvas.owner > 0
    paint = labels[0] = reduced(painted)
    labels[2] = reduced(np.array(canvas.is_area)[canvas.owner]) / np.maximum(paint, 0.01)
    labels[5] = 1
    showing = np.bincount(canvas.owner[painted], minlength=len(canvas.is_area))
    for owner, x, y, width, drop, pixels in canvas.markers:
        x, y, width = (x + 0.5) / FINE - 0.5, (y + 0.5) / FINE - 0.5, width / FINE
        sigma = 0.55 + 0.07 * width
        rows, cols = (
            np.arange(max(int(c - 3 * sigma), 0), min(int(c + 3 * sigma) + 2, SIDE)) for c in (y, x)
        )
        if not (rows.size and cols.size and showing[owner]):
            continue
        part = labels[:, rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1]
        bump = np.exp(-((rows[:, None] - y) ** 2 + (cols - x) ** 2) / (2 * sigma**2))
        if showing[owner] < LEAST_SHOWN * pixels:
            part[5][(bump > 0.1) & (part[1] < 0.1)] = 0
            continue
        mine = (bump > part[1]) & (bump > 0.1)
        part[3][mine], part[4][mine], part[5][mine], part[6][mine] = (
            np.log(width),
            drop,
            1,
            bump[mine],
        )
        np.maximum(part[1], bump, out=part[1])
    return labels
