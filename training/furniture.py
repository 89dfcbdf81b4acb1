"""What stands on a sheet besides its map: text, legends, insets, charts, logos and scale bars."""

from typing import TypeAlias

import cv2
import numpy as np
from numpy.random import Generator

from training import pens, shapes
from training.grounds import Grounds
from training.pens import Colour, Picture, data_colour, grey, pick, spread

Box: TypeAlias = tuple[int, int, int, int]
"""Left, top, right and bottom."""


def part(image: Picture, box: Box) -> Picture:
    left, top, right, bottom = (max(side, 0) for side in box)
    return image[top:bottom, left:right]


def inset(box: Box, left: float, top: float, right: float, bottom: float) -> Box:
    return round(box[0] + left), round(box[1] + top), round(box[2] - right), round(box[3] - bottom)


def outline(image: Picture, box: Box, colour: Colour, width: int = 1) -> None:
    cv2.rectangle(image, box[:2], (box[2] - 1, box[3] - 1), colour, width)


def ink_on(rng: Generator, paper: Picture) -> Colour:
    if rng.random() < 0.12:
        return data_colour(rng)
    return grey(rng, 190, 255) if paper[::4, ::4].mean() < 110 else grey(rng, 0, 90)


def write(rng: Generator, paper: Picture, height: float, lines: int, left: float = 0) -> None:
    colour = ink_on(rng, paper)
    for line in range(min(lines, int(len(paper) / height))):
        x, end = left, paper.shape[1] * min(rng.uniform(0.4, 1.4), 1)
        while x < end:
            ink = pens.word(rng, height)
            pens.stamp(paper, ink, x, line * height, colour)
            x += ink.shape[1]


def prose(rng: Generator, paper: Picture, height: float, lines: int) -> None:
    """Justified paragraphs. A few lines are set and used again, as setting type is slow."""
    step, width = round(height * rng.uniform(1, 1.4)), paper.shape[1]
    inks = np.zeros((4, round(height), 2 * width), np.uint8)
    for ink in inks:
        ink[:] = np.hstack([pens.word(rng, height) for _ in range(60)] * 4)[:, : 2 * width]
    for line in range(min(lines, len(paper) // step)):
        start, share = rng.integers(width), 1 if rng.random() < 0.8 else rng.uniform(-0.5, 1)
        ink = inks[line % 4, :, start : start + max(round(share * width), 0)]
        if ink.size:
            pens.stamp(paper, ink, 0, line * step, pens.BLACK)


def legend(rng: Generator, paper: Picture, colours: list[Colour], height: float) -> None:
    shape = shapes.DISC if rng.random() < 0.5 else shapes.SQUARE * (rng.uniform(1, 2), 1)
    colour, across = ink_on(rng, paper), paper.shape[1] > 5 * len(paper)
    pens.stamp(paper, pens.word(rng, height * 1.2), height / 2, 0, colour)
    count = paper.shape[1] / height / 6 if across else len(paper) / height / 1.2 - 1.3
    for i in range(int(count)):
        x, y = (
            (height * (6 * i + 5), len(paper) / 2) if across else (height, height * (1.2 * i + 2))
        )
        pens.fill(paper, shape * height * 0.65 + (x, y), colours[i % len(colours)])
        pens.stamp(paper, pens.word(rng, height), x + height, y - height / 2, colour)


def locator(rng: Generator, paper: Picture, grounds: Grounds) -> None:
    kind = pick(rng, invented=2, drawn=1.5, photo=1, plain=3)
    paper[:] = grounds.draw(rng, kind, len(paper), paper.shape[1], 0.35)[0]
    if kind == "plain":  # A country's outline on a pale sea.
        land = (pens.clouds(rng, len(paper), paper.shape[1], 2) > 0).astype(np.uint8)
        paper[:] = pens.hsv(205, rng.uniform(0, 0.3), rng.uniform(0.85, 1))
        paper[land > 0] = pens.WHITE if rng.random() < 0.4 else pens.pastel(rng)
        coasts = cv2.findContours(land, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
        cv2.drawContours(paper, coasts, -1, grey(rng, 90, 190))
        if rng.random() < 0.4:  # Or its districts, in grey.
            paper[:] = grey(rng, 205, 255)
            cv2.drawContours(paper, coasts, -1, grey(rng, 90, 200))
    whole = 0, 0, paper.shape[1], len(paper)
    if rng.random() < 0.5:  # Where the main map lies.
        outline(paper, inset(whole, *rng.uniform(0.2, 0.47, 4) * (whole[2:] * 2)), (220, 20, 20))
    if rng.random() < 0.9:
        outline(paper, whole, grey(rng, 0, 140), int(rng.integers(1, 3)))


def chart(rng: Generator, paper: Picture, colours: list[Colour]) -> None:
    height, width = paper.shape[:2]
    kind, count = pick(rng, bars=3, stack=0.8, ring=1, line=1.5, table=2), int(rng.integers(3, 9))
    if kind == "stack":
        bar = paper[height // 12 : -height // 12, width // 8 : width * 5 // 8]
        for i, top in enumerate(np.sort(np.append(rng.random(2), 0)) * len(bar)):
            bar[round(top) :] = colours[i % len(colours)]
        legend(rng, paper[height // 4 :, width * 2 // 3 :], colours, max(width / 12, 4))
    elif kind == "bars":
        paper = paper if rng.random() < 0.6 else paper.transpose(1, 0, 2)
        height, step = len(paper), paper.shape[1] / count
        for i in range(count):
            box = inset(
                (0, 0, 0, height),
                step * (i + 0.15),
                height * rng.uniform(0.1, 0.85),
                -step * (i + 0.85),
                height / 10,
            )
            part(paper, box)[:] = colours[i % len(colours)]
    elif kind == "ring":
        radius, cuts = min(height, width) // 3, np.sort(rng.uniform(0, 360, count))
        for i, (start, end) in enumerate(zip(cuts, [*cuts[1:], cuts[0] + 360], strict=True)):
            cv2.ellipse(
                paper,
                (width // 2, height // 2),
                (radius, radius),
                0,
                start,
                end,
                colours[i % len(colours)],
                max(radius // 2, 1),
            )
    elif kind == "line":
        path = np.column_stack(
            [np.linspace(0.1, 0.95, 20) * width, rng.uniform(0.2, 0.9, 20) * height]
        )
        pens.stroke(paper, path, colours[0], 1)
        pens.stroke(
            paper,
            np.array([(0.08, 0.05), (0.08, 0.92), (0.97, 0.92)]) * (width, height),
            ink_on(rng, paper),
            1,
        )
    else:
        step = int(rng.integers(8, 18))
        paper[:step] = data_colour(rng)
        paper[::step] = grey(rng, 120, 220)
        write(rng, paper, step, 20)


def scale_bar(rng: Generator, paper: Picture) -> None:
    height, width = paper.shape[:2]
    colour = ink_on(rng, paper)
    outline(paper, (width // 10, height // 2, width * 9 // 10, height // 2 + 4), colour)
    paper[height // 2 : height // 2 + 4, width // 10 : width // 2] = colour
    write(rng, paper, 7, 1)


def logos(rng: Generator, paper: Picture) -> None:
    size = min(*paper.shape[:2], rng.uniform(18, 55)) * 0.9
    x, y = size * 0.55, len(paper) / 2
    while x < paper.shape[1] - size / 2:
        _emblem(rng, paper, size, (x, y))
        name = paper[max(round(y - size / 2), 0) :, round(x + size * 0.6) :]
        name = name[:, : round(size * rng.uniform(1.5, 7) * (x < size or rng.random() < 0.7))]
        if name.size:
            lines = int(rng.integers(1, 3))
            write(rng, name, max(size / lines * rng.uniform(0.7, 1), 4), lines)
        x += size * rng.uniform(1.15, 1.6) + name.shape[1]


def _emblem(rng: Generator, paper: Picture, size: float, at: tuple[float, float]) -> None:
    """A device, on a plate or in a ring."""
    plate = shapes.DISC if rng.random() < 0.6 else shapes.SQUARE
    if rng.random() < 0.6:
        pens.fill(paper, plate * size + at, data_colour(rng))
    colour = pens.WHITE if rng.random() < 0.7 else data_colour(rng)
    pens.fill(paper, plate * size * rng.uniform(0.65, 0.92) + at, colour)
    for _ in range(rng.integers(1, 3)):
        device = shapes.marker(rng)[1] if rng.random() < 0.7 else shapes.footprint(rng)
        pens.fill(paper, device * size * rng.uniform(0.35, 0.65) + at, data_colour(rng))


def fill_panel(rng: Generator, paper: Picture, colours: list[Colour], grounds: Grounds) -> None:
    """Stack things down a side panel, or line them up along a strip."""
    if min(paper.shape[:2]) < 10:
        return
    upright, at = len(paper) > paper.shape[1], 0
    short, long = sorted(paper.shape[:2])
    card = pick(rng, bare=3, lined=1.5, filled=1.5)
    card_colour = grey(rng, 20, 70) if paper[::4, ::4].mean() < 110 else grey(rng, 232, 255)
    while at < long - 12:
        length = max(int(short * spread(rng, 0.3, 1.3) * (1 if upright else 3)), 14)
        block = (paper[at : at + length] if upright else paper[:, at : at + length])[2:-2, 3:-3]
        at += length + int(rng.integers(6))
        if min(block.shape[:2]) < 6:
            continue
        if card == "filled":
            block[:] = card_colour
        kind = pick(
            rng, text=4, title=1.5, legend=2, locator=1.3, chart=1.8, scale=0.7, logos=1.2, gap=1.5
        )
        if kind == "text":
            write(rng, block, spread(rng, 4, 11), 30)
        elif kind == "title":
            write(rng, block, spread(rng, 11, 30), 2)
        elif kind == "legend":
            legend(rng, block, colours, spread(rng, 6, 15))
        elif kind == "locator" and block.size < 3 * 22_000:
            locator(rng, block, grounds)
        elif kind == "chart":
            chart(rng, block, colours)
        elif kind == "scale":
            scale_bar(rng, block)
        elif kind == "logos":
            logos(rng, block)
        if card == "lined":
            outline(block, (0, 0, block.shape[1], len(block)), grey(rng, 0, 200))
