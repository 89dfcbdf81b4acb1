"""Where a sheet is met: on a report's page, on a slide, or in a viewer's window."""

import numpy as np
from numpy.random import Generator

from training import furniture, pens
from training.furniture import Box, outline, part
from training.pens import WHITE, Picture, data_colour, grey, pick, spread


def set_in(rng: Generator, image: Picture, labels: Picture) -> tuple[Picture, Picture]:
    kind = pick(rng, report=4, slide=4, window=2)
    height, width = image.shape[:2]
    total = np.array([width, height]) * [spread(rng, 1.06, 1.6), spread(rng, 1.12, 1.6)]
    if kind == "report":
        total = width * rng.uniform(1.1, 1.5), height * spread(rng, 1.15, 2.8)
    elif kind == "slide":
        total = max(total[0], total[1] * rng.uniform(1.3, 2.6)), total[1]
    size = np.rint(total).astype(int)
    across = rng.beta(0.5, 0.5) if kind == "slide" else rng.uniform(0.35, 0.65)
    left, top = np.rint((size - (width, height)) * (across, rng.uniform(0.15, 0.9))).astype(int)
    box = left, top, left + width, top + height
    setting = np.full((size[1], size[0], 3), 255, np.uint8)
    {"report": _report, "slide": _slide, "window": _window}[kind](rng, setting, box)
    is_lost = labels[0, 0, 0] and np.abs(image[0, ::9] - setting[top, 0].astype(int)).mean() < 4
    part(setting, box)[:] = image
    if is_lost or rng.random() < 0.15:  # A bare map on its own colour would have no sides.
        outline(setting, box, grey(rng, 60, 190))
    around = np.zeros((5, size[1], size[0]), np.uint8)
    around[3:] = 255
    around[:, top : box[3], left : box[2]] = labels
    return setting, around


def _report(rng: Generator, page: Picture, figure: Box) -> None:
    height, width = page.shape[:2]
    margin, type_size = round(width * rng.uniform(0.04, 0.13)), width / rng.uniform(38, 70)
    columns = 2 if rng.random() < 0.25 else 1
    wide, has_prose = (width - 2 * margin) // columns, rng.random() < 0.8
    for top, bottom in ((round(0.03 * height), figure[1] - 6), (figure[3] + 6, height - margin)):
        for left in margin + wide * np.arange(columns):
            paper = part(page, (left, top, left + wide - 12 * (columns - 1), bottom))
            if len(paper) > type_size:
                furniture.prose(rng, paper, type_size, 99 if has_prose else rng.integers(3))


def _slide(rng: Generator, slide: Picture, figure: Box) -> None:
    bold = pens.shade(data_colour(rng), rng.uniform(0.3, 0.8))
    pale = pens.hsv(rng.uniform(0, 360) if rng.random() < 0.5 else 210, rng.uniform(0, 0.12), 0.96)
    ground = [WHITE, pale, pale, grey(rng, 0, 70), bold][rng.integers(5)]
    fading = np.linspace(1, rng.uniform(0.7, 1) if rng.random() < 0.2 else 1, len(slide))
    slide[:] = fading[:, None, None] * ground
    width, band = slide.shape[1], slide[: round(figure[1] * rng.uniform(0.6, 1))]
    if len(band) > 10:
        band[:] = bold if rng.random() < 0.5 else band
        furniture.write(rng, band[len(band) // 6 :], min(0.6 * len(band), 50), 1, 0.04 * width)
    for left, right in ((10, figure[0] - 10), (figure[2] + 10, width - 10)):
        if right - left > 60 and rng.random() < 0.75:
            bullets = part(slide, (left, figure[1], right, figure[3]))
            furniture.write(rng, bullets, spread(rng, 14, 40), int(rng.integers(2, 9)))


def _window(rng: Generator, screen: Picture, figure: Box) -> None:
    screen[:] = grey(rng, 15, 130) if rng.random() < 0.7 else grey(rng, 170, 240)
    bar = screen[: round(figure[1] * rng.uniform(0.3, 0.9))]
    if len(bar) > 8:
        bar[:] = grey(rng, 30, 80) if rng.random() < 0.5 else grey(rng, 210, 250)
        furniture.write(rng, bar[2:], min(0.6 * len(bar), 14), 2, rng.uniform(0, 200))
