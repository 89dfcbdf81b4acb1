"""Whole sheets, figures and screenshots, with what the page network should say of each pixel."""

from itertools import pairwise, product

import cv2
import numpy as np
from numpy.random import Generator

from training import furniture, pens
from training.furniture import Box, inset, outline, part
from training.grounds import Grounds
from training.page_charts import CHARTS, draw_chart
from training.page_covers import draw_cover, draw_covers
from training.page_maps import Sheet, draw_map, draw_mask
from training.page_settings import set_in
from training.pens import BLACK, WHITE, Colour, Picture, data_colour, grey, pick, spread

SEEN = 256
"""The network sees every sheet squeezed into a square of this side."""
DRAWN = 560


def draw_page(rng: Generator, grounds: Grounds) -> tuple[Picture, Picture]:
    stretch = np.sqrt(rng.choice([0.7, 1, 1.3, 1.42, 1.42, 1.8, 2.2]) * rng.uniform(0.9, 1.1))
    width, height = round(DRAWN * stretch), round(DRAWN / stretch)
    kind = pick(rng, sheet=4, figure=4.2, screen=2.3, bare=3.5)
    paper = WHITE if rng.random() < 0.75 else grey(rng, 225, 252)
    if rng.random() < (0.35 if kind == "screen" else 0.05):
        paper = grey(rng, 0, 60)
    colours = [data_colour(rng) for _ in range(rng.integers(2, 6))]
    labels = np.zeros((5, height, width), np.uint8)
    labels[3:] = 255
    sheet = Sheet(rng, grounds, colours, np.full((height, width, 3), paper, np.uint8), labels)
    {"sheet": _sheet, "figure": _figure, "screen": _screen, "bare": _bare}[kind](
        sheet, (0, 0, width, height)
    )
    image, labels = (
        set_in(rng, sheet.image, labels) if rng.random() < 0.2 else (sheet.image, labels)
    )
    image = pens.shrink(image, SEEN, SEEN)
    image = pens.scanned(rng, image) if rng.random() < 0.22 else image
    image = pens.wear(rng, image) if rng.random() < 0.15 else image
    return image, np.stack([pens.shrink(plane, SEEN, SEEN) for plane in labels]) / np.float32(255)


def _ground_kind(rng: Generator, plain: float) -> str:
    return pick(rng, photo=3, drawn=4, invented=3, plain=plain)


def _bare(sheet: Sheet, box: Box) -> None:
    kind = _ground_kind(sheet.rng, plain=2.6)
    if kind == "plain" and sheet.rng.random() < 0.5:  # With no frame, all the blank is the map's.
        spare = sheet.rng.uniform(0, (0.25, 0.1)) * box[2:]
        draw_map(sheet, inset(box, *spare, *spare), None)
        sheet.labels[0] = 255
    else:
        draw_map(sheet, box, kind)
    if kind == "plain" or sheet.rng.random() < 0.2:
        left, high = round(box[2] * sheet.rng.uniform(0, 0.4)), round(spread(sheet.rng, 14, 36))
        draw_cover(sheet, (left, 4, round(0.8 * box[2]), 4 + high), "title")
    draw_covers(sheet, box)


def _split(sheet: Sheet, box: Box, side: str, share: float, colour: Colour | None) -> Box:
    """Fill a strip along one side with furniture, and return the rest."""
    left, top, right, bottom = box
    across, down = round((right - left) * share), round((bottom - top) * share)
    strip, rest = {
        "left": ((left, top, left + across, bottom), (left + across, top, right, bottom)),
        "right": ((right - across, top, right, bottom), (left, top, right - across, bottom)),
        "top": ((left, top, right, top + down), (left, top + down, right, bottom)),
        "bottom": ((left, bottom - down, right, bottom), (left, top, right, bottom - down)),
    }[side]
    paper = part(sheet.image, strip)
    if colour:
        paper[:] = colour
    if side == "top" and down > 6 and sheet.rng.random() < 0.7:
        lines = int(sheet.rng.integers(1, 3))
        furniture.write(
            sheet.rng,
            paper[1:],
            min(down / lines * 0.85, 34),
            lines,
            (right - left) * sheet.rng.uniform(0, 0.3),
        )
    else:
        if side in ("left", "right") and sheet.rng.random() < 0.35:  # A legend, and much blank.
            used = round(len(paper) * sheet.rng.uniform(0.15, 0.5))
            paper = paper[sheet.rng.choice([0, 0, len(paper) - used]) :][:used]
        furniture.fill_panel(sheet.rng, paper, sheet.colours, sheet.grounds)
    return rest


def _band_colour(rng: Generator, chance: float) -> Colour | None:
    if rng.random() > chance:
        return None
    return [grey(rng, 205, 250), grey(rng, 20, 110), pens.shade(data_colour(rng), 0.6), WHITE][
        rng.integers(4)
    ]


def _sheet(sheet: Sheet, box: Box) -> None:
    rng = sheet.rng
    box = inset(box, *rng.uniform(0.6, 1.2, 4) * spread(rng, 1, 45) * (rng.random() < 0.75))
    if rng.random() < 0.25:
        outline(sheet.image, box, grey(rng, 0, 120))
        box = inset(box, 4, 4, 4, 4)
    strips = [
        ("top", 0.6, spread(rng, 0.04, 0.16)),
        ("bottom", 0.5, spread(rng, 0.03, 0.3)),
        ("right" if rng.random() < 0.7 else "left", 0.6, rng.uniform(0.12, 0.32)),
    ]
    for index in rng.permutation(3):
        side, chance, share = strips[index]
        if rng.random() < chance:
            box = _split(sheet, box, side, share, _band_colour(rng, 0.25))
    for panel in _panels(rng, box, 0.12):
        gap = spread(rng, 1, 18)
        frame = inset(panel, gap, gap, gap, gap)
        kind = _ground_kind(rng, plain=1.2)
        draw_map(sheet, frame, kind)
        if kind == "plain" or rng.random() < 0.7:
            outline(sheet.image, frame, grey(rng, 0, 110), int(rng.integers(1, 3)))
        if gap > 7 and rng.random() < 0.7:
            _ticks(sheet, frame, 6, all_round=True)
        if gap > 4 and rng.random() < 0.25:
            outline(sheet.image, panel, grey(rng, 0, 160))
        draw_covers(sheet, frame)


def _panels(rng: Generator, box: Box, chance: float) -> list[Box]:
    rows, cols = (
        [(1, 2), (1, 2), (2, 1), (2, 2), (1, 3), (2, 3)][rng.integers(6)]
        if rng.random() < chance
        else (1, 1)
    )
    xs, ys = np.linspace(box[0], box[2], cols + 1), np.linspace(box[1], box[3], rows + 1)
    return [
        (int(x0), int(y0), int(x1), int(y1))
        for (x0, x1), (y0, y1) in product(pairwise(xs), pairwise(ys))
    ]


def _figure(sheet: Sheet, box: Box) -> None:
    """Plots from matplotlib, ggplot2 and the like."""
    rng = sheet.rng
    box = inset(box, *(spread(rng, 1, 60) for _ in range(4)))
    if rng.random() < 0.5:
        side = pick(rng, right=3, bottom=1.5, top=0.7)
        share = rng.uniform(0.1, 0.25) if side == "right" else rng.uniform(0.06, 0.14)
        rest = inset(
            box,
            0,
            (box[3] - box[1]) * share * (side == "top"),
            (box[2] - box[0]) * share * (side == "right"),
            (box[3] - box[1]) * share * (side == "bottom"),
        )
        key = {
            "right": (
                rest[2] + 4,
                box[1] + (box[3] - box[1]) // 3,
                box[2],
                box[3] - (box[3] - box[1]) // 3,
            ),
            "bottom": (box[0] + 40, rest[3], box[2] - 40, box[3]),
            "top": (box[0] + 40, box[1], box[2] - 40, rest[1]),
        }[side]
        if side == "right" and rng.random() < 0.35:
            bar = part(sheet.image, (key[0] + 4, box[1] + 25, key[0] + 20, box[3] - 25))
            bar[:] = cv2.resize(np.array(sheet.colours, np.uint8)[:, None], bar.shape[1::-1])
        else:
            furniture.legend(rng, part(sheet.image, key), sheet.colours, spread(rng, 9, 18))
        box = rest
    kind, axes = _ground_kind(rng, plain=8), pick(rng, box=4, corner=1, none=2)
    company = pick(rng, maps=5, charts=3, masks=1.3)
    panels = _panels(rng, box, 0.33 if company == "maps" else 1)
    if company == "charts" and rng.random() < 0.5:
        panels = _large_and_small(rng, box)
    type_size, first = spread(rng, 7, 15), 0 if rng.random() < 0.7 else rng.integers(len(panels))
    if company == "masks":
        kind, axes = "photo", pick(rng, box=1, none=3)
    mask = _mask_ground(rng)
    ticked, titled, gridded = rng.random(3) < (0.75, 0.7, 0.4)
    gaps = np.array([3.2 * ticked, 1.8 * titled, 0, 2.3 * ticked]) * type_size + spread(rng, 1, 30)
    tinted = grey(rng, 225, 243) if rng.random() < 0.35 or axes == "none" else None
    for at, panel in enumerate(panels):
        frame = inset(panel, *gaps)
        if min(frame[2] - frame[0], frame[3] - frame[1]) < 40:
            continue
        is_chart = company == "charts" and at != first and rng.random() < 0.85
        chart = pick(rng, **CHARTS) if is_chart else None
        if chart == "pie":
            draw_chart(rng, chart, part(sheet.image, frame), sheet.colours)
            continue
        if company == "charts" and not chart and rng.random() < 0.5:  # A map keeps its own shape.
            spare = rng.uniform(0, 0.2) * (frame[2] - frame[0])
            frame = inset(frame, spare, 0, spare, 0)
        if kind == "plain" or chart:
            paper = part(sheet.image, frame)
            paper[:] = tinted or tuple(paper[0, 0])
            if gridded:
                step, line = int(rng.integers(25, 80)), WHITE if tinted else grey(rng, 190, 235)
                paper[step // 2 :: step] = paper[:, step // 3 :: step] = line
        if chart:
            draw_chart(rng, chart, part(sheet.image, frame), sheet.colours)
        elif company == "masks" and at and (at == len(panels) - 1 or rng.random() < 0.4):
            draw_mask(sheet, frame, mask)
        else:
            draw_map(sheet, frame, None if kind == "plain" else kind)
        if axes == "box":
            outline(
                sheet.image, frame, grey(rng, 0, 60) if rng.random() < 0.6 else grey(rng, 150, 210)
            )
        elif axes == "corner":
            pens.stroke(
                sheet.image, np.array([frame[:2], (frame[0], frame[3]), frame[2:]]), BLACK, 1
            )
        if ticked:
            _ticks(sheet, frame, type_size, all_round=False)
        if titled:
            title = part(sheet.image, (frame[0], panel[1], frame[2], frame[1] - 1))
            furniture.write(rng, title, type_size * 1.5, 1, rng.uniform(0, 0.4) * title.shape[1])
        if not chart and rng.random() < 0.5:
            draw_covers(sheet, frame)


def _large_and_small(rng: Generator, box: Box) -> list[Box]:
    """One panel, and a few along its side or under it."""
    axis, (low, high) = int(rng.random() < 0.35), np.reshape(box, (2, 2))
    cut = round(low[axis] + rng.uniform(0.5, 0.7) * (high - low)[axis])
    stops = np.linspace(low[1 - axis], high[1 - axis], rng.integers(2, 5)).astype(int)
    if axis:
        return [(*box[:3], cut), *((a, cut, b, box[3]) for a, b in pairwise(stops))]
    return [(*box[:2], cut, box[3]), *((cut, a, box[2], b) for a, b in pairwise(stops))]


def _mask_ground(rng: Generator) -> Colour:
    return BLACK if rng.random() < 0.75 else pens.shade(data_colour(rng), 0.35)


def _screen(sheet: Sheet, box: Box) -> None:
    """Dashboards, web maps and desktop programs."""
    rng = sheet.rng
    if rng.random() < 0.15:
        box = inset(box, *rng.uniform(10, 35, 4))
        part(sheet.image, box)[:] = grey(rng, 215, 245)
        outline(sheet.image, box, grey(rng, 120, 200))
    for _ in range(rng.integers(4)):
        box = _split(sheet, box, "top", spread(rng, 0.015, 0.08), _band_colour(rng, 0.8))
    for side, chance, most in (("left", 0.5, 0.3), ("right", 0.5, 0.4), ("bottom", 0.3, 0.3)):
        if rng.random() < chance:
            box = _split(sheet, box, side, rng.uniform(0.04, most), _band_colour(rng, 0.4))
    frame = inset(box, *[rng.choice([0, 0, 3, 8])] * 4)
    kind = _ground_kind(rng, plain=1)
    draw_map(sheet, frame, kind)
    if kind == "plain":  # A program's blank canvas, which only a thin bar parts from its panels.
        outline(sheet.image, frame, grey(rng, 150, 225), int(rng.integers(1, 4)))
    draw_covers(sheet, frame)


def _ticks(sheet: Sheet, frame: Box, size: float, all_round: bool) -> None:
    rng, (left, top, right, bottom) = sheet.rng, frame
    colour, step = furniture.ink_on(rng, sheet.image[:2]), int(rng.integers(45, 150))
    ink = pens.word(rng, size)[:, : round(size * 2.6)]
    side = np.ascontiguousarray(np.rot90(ink)) if all_round else ink
    for x in range(left + step // 3, right - 10, step):
        for y in [bottom + 1] + [top - len(ink) - 1] * all_round:
            pens.stamp(sheet.image, ink, x - ink.shape[1] / 2, y, colour)
    for y in range(top + step // 3, bottom - 10, step):
        for x in [left - side.shape[1] - 2] + [right + 1] * all_round:
            pens.stamp(sheet.image, side, x, y - len(side) / 2, colour)
