"""What lies inside a frame of a training sheet: its ground, and the data on it."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from training import furniture, pens, shapes
from training.furniture import Box, inset, outline, part
from training.grounds import UNKNOWN, Grounds
from training.page_blocks import draw_blocks
from training.pens import BLACK, WHITE, Colour, Picture, data_colour, grey, pick, spread


@dataclass(frozen=True)
class Sheet:
    rng: Generator
    grounds: Grounds
    colours: list[Colour]
    image: Picture
    labels: Picture
    """Planes of: map, cover, water, and where the first and the third of them count."""


def draw_map(sheet: Sheet, frame: Box, kind: str | None) -> None:
    """A ground of this kind, or the paper as it is, and data on it."""
    rng, image = sheet.rng, part(sheet.image, frame)
    height, width = image.shape[:2]
    water = np.zeros((height, width), np.uint8)
    if kind:
        image[:], water = sheet.grounds.draw(rng, kind, height, width, spread(rng, 0.3, 1.0))
    if kind == "photo" and rng.random() < 0.4:  # A photographed sea is as plain as a margin.
        sea = pens.clouds(rng, height, width, 1, 0.4) > rng.uniform(-0.3, 0.8)
        colour = pens.hsv(rng.uniform(150, 225), rng.uniform(0.15, 0.7), rng.uniform(0.08, 0.6))
        image[sea] = (image[sea] * 0.1 + np.array(colour) * 0.9).astype(np.uint8)
    if kind == "photo" and rng.random() < 0.2:
        cloud = (1.5 * pens.clouds(rng, height, width, 3, 0.6) - rng.uniform(0.3, 1.5)).clip(0, 1)
        image[:] = image + cloud[..., None] * (rng.uniform(225, 255) - image)
    if rng.random() < 0.12:
        _scene(sheet, image, water)
    elif kind in (None, "plain") and rng.random() < 0.55:
        _districts(rng, image)
    if rng.random() < 0.2:
        outline(
            image,
            inset((0, 0, width, height), *rng.uniform(0.02, 0.1, 4) * min(width, height)),
            data_colour(rng),
        )
    for _ in range(rng.poisson(0.8)):
        pens.stroke(image, pens.wander(rng, max(width, height), 20), data_colour(rng), 1)
    if rng.random() < 0.5:
        _names(rng, image)
    if kind in (None, "plain") or rng.random() < 0.9:
        layer = pick(rng, symbols=8, zones=1, raster=0.5, roads=0.7, blocks=3.6)
        if layer != "symbols":
            _broad_data(sheet, image, water, layer)
        if layer == "symbols" or rng.random() < 0.3:
            _symbols(sheet, image, water)
    if rng.random() < 0.12:
        _tinted_box(rng, image, water)
    if rng.random() < 0.08:  # A lone parallel or border. With no words, it rules off no title.
        row = round(height * rng.choice([rng.uniform(0.04, 0.2), rng.uniform(0.8, 0.96)]))
        image[row : row + rng.integers(1, 3)] = grey(rng, 0, 90)
    if kind and rng.random() < 0.15:  # A graticule, whose lines are no frame.
        step, lines = int(rng.integers(50, 170)), image.copy()
        lines[step // 2 :: step] = lines[:, step // 3 :: step] = grey(rng, 0, 255)
        image[:] = cv2.addWeighted(image, 0.4, lines, 0.6, 0)
    _label(sheet, frame, water)


def _scene(sheet: Sheet, image: Picture, water: Picture) -> None:
    """A satellite's picture covers only a slanting part of the map."""
    rng, size = sheet.rng, np.array(image.shape[1::-1])
    photo = sheet.grounds.draw(rng, "photo", *size[::-1], spread(rng, 0.3, 1.0))[0]
    corners = shapes.SQUARE * size * rng.uniform(0.55, 1.2, 2)
    corners = shapes.turned(corners, rng.choice([-1, 1]) * rng.uniform(0.1, 0.6))
    where = np.zeros_like(water)
    pens.fill(where, corners + size * rng.uniform(0.3, 0.7, 2), (255,))
    image[where > 0], water[where > 0] = photo[where > 0], 0


def _tinted_box(rng: Generator, image: Picture, water: Picture) -> None:
    """A study area or a flood, through which the map shows. It is no inset."""
    size = np.array(image.shape[1::-1])
    own = size * rng.uniform(0.08, 0.35, 2)
    corner = rng.beta(0.6, 0.6, 2) * (size - own)
    box = inset((0, 0, 0, 0), *corner, *(-corner - own))
    under = part(image, box)
    under[:] = under + rng.uniform(0.15, 0.4) * (np.array(data_colour(rng)) - under)
    part(water, box)[:] = UNKNOWN


def draw_mask(sheet: Sheet, frame: Box, ground: Colour) -> None:
    """A model's answer beside its photograph: symbols on one dark colour."""
    image = part(sheet.image, frame)
    image[:], water = ground, np.zeros(image.shape[:2], np.uint8)
    _symbols(sheet, image, water)
    _label(sheet, frame, water)


def _label(sheet: Sheet, frame: Box, water: Picture) -> None:
    labels = sheet.labels[:, frame[1] : frame[3], frame[0] : frame[2]]
    labels[0, 1:-1, 1:-1] = 255
    if frame[0] == 0 or frame[1] == 0:
        labels[0] = 255
    labels[2], labels[4] = (water > UNKNOWN) * 255, (water != UNKNOWN) * 255


def _districts(rng: Generator, image: Picture) -> None:
    """Borders on bare paper, sometimes filled: land, however much it looks like a lake."""
    height, width = image.shape[:2]
    rows, cols = np.ogrid[-1 : 1 : height * 1j, -1 : 1 : width * 1j]
    field = pens.clouds(rng, height, width, 3, 0.55) * 0.22 - rows**2 - cols**2
    land = (field > -rng.uniform(0.35, 0.8)).astype(np.uint8)
    if rng.random() < 0.5:
        image[land > 0] = grey(rng, 200, 245) if rng.random() < 0.6 else pens.pastel(rng)
    edged, colour, wide = image.copy(), grey(rng, 0, 170), int(rng.integers(1, 3))
    for _ in range(rng.integers(2, 25)):
        pens.stroke(edged, pens.wander(rng, max(width, height), 30, 0.4), colour, 1)
    image[land > 0] = edged[land > 0]
    cv2.drawContours(
        image, cv2.findContours(land, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0], -1, colour, wide
    )


def _names(rng: Generator, image: Picture) -> None:
    """Of streets and places, which are lines of text too, but hide nothing."""
    size, colour = spread(rng, 6, 22), furniture.ink_on(rng, image)
    for _ in range(int(spread(rng, 2, 16))):
        ink = np.hstack([pens.word(rng, size) for _ in range(rng.integers(1, 3))])
        pens.stamp(image, ink, *rng.uniform(-0.02, 0.95, 2) * image.shape[1::-1], colour)


def _symbols(sheet: Sheet, image: Picture, water: Picture) -> None:
    rng, (height, width) = sheet.rng, image.shape[:2]
    size, shape = spread(rng, 1.5, 16), shapes.marker(rng)[1]
    hubs = rng.uniform(0.03, 0.97, (rng.integers(1, 7), 2)) * (width, height)
    spots = hubs[rng.integers(len(hubs), size=int(spread(rng, 12, 600)))]
    spots = spots + rng.normal(0, spread(rng, 0.015, 0.25), spots.shape) * (width, height)
    pattern = pick(rng, loose=5, even=1.5, streets=2, cells=1.4, footprints=2)
    if pattern == "even":  # A column of them, beside names, is much like a legend.
        step = rng.uniform(2, 5) * size + 8
        spots = np.unique(np.rint(rng.random((600, 2)) * (width, height) / step), axis=0) * step
        spots += rng.normal(0, rng.uniform(0, 0.2) * step, spots.shape)
    elif pattern == "streets":  # Level rows of them are much like lines of text.
        axis, step = rng.integers(2, size=len(spots)), rng.uniform(8, 40)
        along = np.arange(len(spots)), axis
        spots[along] = np.rint(spots[along] / step) * step
    elif pattern == "cells":
        size, shape = size + rng.uniform(2, 9), shapes.SQUARE
        spots = np.rint(spots / size) * size
    elif pattern == "footprints":
        shape = shapes.turned(shapes.footprint(rng), rng.uniform(0, np.pi))
    rim = [None, None, BLACK, WHITE][rng.integers(4)] if size > 4 else None
    sizes = size * np.exp(rng.normal(0, 0.45 * (pattern != "cells" and rng.random() < 0.3), 600))
    painted, count = image.copy(), len(sheet.colours)
    ranks = rng.choice(count, len(spots), p=rng.dirichlet(np.ones(count)))
    for spot, rank, wide in zip(spots, ranks, sizes, strict=False):
        pens.fill(painted, shape * wide + spot, sheet.colours[rank])
        pens.fill(water, shape * wide + spot, (0,))
        if rim:
            pens.stroke(painted, shape * wide + spot, rim, 1, closed=True)
    _blend(rng, image, painted)


def _broad_data(sheet: Sheet, image: Picture, water: Picture, layer: str) -> None:
    """Graded districts, a raster with straight sides, or roads: no inset, and no margin."""
    rng, (height, width), painted = sheet.rng, image.shape[:2], image.copy()
    colours = np.array(sheet.colours, np.uint8)
    if layer == "blocks":
        draw_blocks(rng, painted, sheet.colours)
        water[(painted != image).any(axis=2) & (water > 0)] = UNKNOWN
    elif layer == "roads":
        for rank in rng.integers(len(colours), size=rng.integers(8, 50)):
            path = pens.wander(rng, max(width, height), 40, 0.25)[rng.integers(10, 20) : 25]
            pens.stroke(painted, path, sheet.colours[rank], rng.integers(1, 4))
    else:
        heat = pens.clouds(rng, height, width, int(rng.integers(2, 9)), 0.6)
        ranks = (heat + len(colours) / 2).clip(0, len(colours) - 1).astype(np.uint8)
        where = pens.clouds(rng, height, width, 2) > rng.uniform(-0.5, 1)
        if layer == "raster":
            step = int(rng.integers(2, 14))
            ranks = ranks[np.ix_(np.arange(height) // step * step, np.arange(width) // step * step)]
            where[:] = False
            sides = rng.uniform(0.03, 0.3, 4) * (width, height, width, height)
            part(where, inset((0, 0, width, height), *sides))[:] = True
        painted[where], water[where & (water > 0)] = colours[ranks[where]], UNKNOWN
    _blend(rng, image, painted)


def _blend(rng: Generator, image: Picture, painted: Picture) -> None:
    opacity = 1 if rng.random() < 0.65 else rng.uniform(0.45, 0.9)
    image[:] = cv2.addWeighted(painted, opacity, image, 1 - opacity, 0)
