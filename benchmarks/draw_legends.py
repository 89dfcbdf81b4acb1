"""Draw plain surveys under legends of many builds: `python -m benchmarks.draw_legends DIR`.

The symbols are easy, and the colours say nothing of the grades, so a sheet is right only if its
legend was read. Score them with `score_sheets.py --sheets DIR`.
"""

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager
from PIL import Image, ImageDraw, ImageFont

from benchmarks.draw_sheets import RAMPS, WORDINGS, ground, probes, survey, write_sheets

BUILDS = ("list", "list", "row", "columns", "sections", "table", "steps", "chips", "bar", "mirror")
PLACES = ("right", "below", "boxed", "glass", "bare")
FONTS = ("DejaVu Sans", "DejaVu Serif", "Liberation Sans", "Liberation Serif", "Liberation Mono")
OTHERS = ("Hospital", "Primary road", "Area of interest", "Shelter", "River", "Not analysed")
FINE = 2
"""Drawn so many times too large, for smooth edges."""


class Legend:
    """A transparent card on which entries are set in one type."""

    def __init__(self, rng, size, ink, is_latin):
        family = [str(rng.choice(FONTS)), "DejaVu Sans"] if is_latin else ["Noto Sans CJK JP"]
        weight = "bold" if rng.random() < 0.15 else "normal"
        file = font_manager.findfont(font_manager.FontProperties(family=family, weight=weight))
        self.font, self.size, self.ink = ImageFont.truetype(file, size), size, ink
        self.card = Image.new("RGBA", (90 * size, 30 * size))
        self.draw = ImageDraw.Draw(self.card)
        self.shape = rng.choice(["disc", "disc", "square", "oblong", "oblong", "hollow", "cross"])
        self.side = size * rng.uniform(0.55, 1.3)
        self.gap = size * rng.uniform(0.3, 1.4)
        self.step = max(size * rng.uniform(1.15, 2.3), self.side)
        self.rim = [None, ink][rng.integers(2)]
        self.wide = self.side * (2 if self.shape in ("oblong", "hollow") else 1)

    def text(self, x, y, words, anchor="lm"):
        self.draw.text((x, y), words, self.ink, self.font, anchor)
        return x + self.font.getlength(words)

    def swatch(self, x, y, colour):
        box = (x, y - self.side / 2, x + self.wide, y + self.side / 2)
        if self.shape == "cross":
            self.draw.line(box, colour, 2 * FINE)
            self.draw.line((box[0], box[3], box[2], box[1]), colour, 2 * FINE)
        elif self.shape == "hollow":
            self.draw.rectangle(box, None, colour, 2 * FINE)
        else:
            shape = self.draw.ellipse if self.shape == "disc" else self.draw.rectangle
            shape(box, colour, self.rim)

    def entry(self, x, y, colour, words):
        self.swatch(x, y, colour)
        return self.text(x + self.wide + self.gap, y, words)

    def cut(self):
        return self.card.crop(self.card.getbbox())


def _set(rng, legend, build, title, entries):
    size, step = legend.size, legend.step
    x, y = 3 * size, 2 * size + step
    legend.text(x, y - max(step, 1.6 * size), title)
    longest = max(legend.font.getlength(words) for _, words in entries)
    column = longest + legend.wide + legend.gap + size * rng.uniform(1, 3)
    if build == "bar":
        _bar(rng, legend, x, y, [colour for colour, _ in entries])
        return
    if build == "sections":
        for at, words in enumerate(rng.permutation(OTHERS)[:4], len(entries) + 1):
            legend.draw.line(
                (x, y + at * step, x + legend.wide, y + at * step), "slategrey", 2 + at
            )
            legend.text(x + legend.wide + legend.gap, y + at * step, words)
        legend.text(x, y + len(entries) * step, "General information")
    gap, counted = size * rng.uniform(0.8, 3), rng.random() < 0.25
    for at, (colour, words) in enumerate(entries):
        count = f"{rng.integers(9, 3000):,}"
        if build == "row":
            x = legend.entry(x, y, colour, words) + gap
        elif build == "columns":
            legend.entry(x + at // 2 * column, y + at % 2 * step, colour, words)
        elif build == "steps":
            legend.draw.rectangle(
                (x, y + (at - 0.5) * step, x + size, y + (at + 0.5) * step), colour
            )
            legend.text(x + size + legend.gap, y + at * step, words)
        elif build == "chips":
            left, wide = x + at * (longest + size), longest + size - gap * counted / 3
            legend.draw.rectangle((left, y - size / 2, left + wide, y + size / 2), colour)
            legend.text(left + wide / 2, y + 1.4 * size, words, "mm")
        elif build == "mirror":
            legend.text(x + longest, y + at * step, words, "rm")
            legend.swatch(x + longest + legend.gap, y + at * step, colour)
        elif build == "table":
            legend.entry(x, y + at * step, colour, words)
            legend.text(x + column + 3 * size, y + at * step, count, "rm")
        else:
            legend.entry(x, y + at * step, colour, f"{words} ({count})" if counted else words)


def _bar(rng, legend, x, y, colours):
    """Smooth or stepped, level or upright, with numbers or with words at its ends."""
    long, thick = round(legend.size * rng.uniform(12, 22)), round(legend.side)
    is_upright, smooth = rng.random() < 0.5, Image.BILINEAR if rng.random() < 0.6 else Image.NEAREST
    strip = Image.fromarray(np.array([colours], np.uint8)).resize((long, thick), smooth)
    legend.card.paste(strip.rotate(90, expand=True) if is_upright else strip, (round(x), round(y)))
    marks = rng.choice(["Low High", "0 25 50 75 100", "0.0 0.2 0.4 0.6 0.8 1.0", "0% 100%"]).split()
    for along, words in zip(np.linspace(0, long, len(marks)), marks, strict=True):
        if is_upright:
            legend.text(x + thick + legend.size / 2, y + long - along, words)
        else:
            legend.text(x + along, y + thick + legend.size, words, "mm")


def draw_sheet(seed, files, folder):
    rng = np.random.default_rng(seed)
    build, place = BUILDS[seed % len(BUILDS)], rng.choice(PLACES, p=[0.25, 0.2, 0.3, 0.17, 0.08])
    title, words = WORDINGS[rng.integers(len(WORDINGS) if build != "bar" else 1)]
    ramp = mpl.colormaps[RAMPS[rng.integers(len(RAMPS) - 2 * (build == "bar"))]]
    colours = ramp(rng.permutation(5)[:4] if ramp.N < 20 else np.linspace(0.2, 0.95, 4), bytes=True)
    colours = [tuple(colour[:3].tolist()) for colour in colours]
    dark = rng.random() < 0.2 and place != "bare"
    paper, ink = ((40, 42, 48), "white") if dark else ((255, 255, 255), "black")
    legend = Legend(rng, round(FINE * rng.uniform(9.5, 20)), ink, max(words) < "\u3000")
    way = 1 if build == "bar" else rng.choice([1, -1])
    _set(rng, legend, build, title, list(zip(colours, words.split("|"), strict=True))[::way])
    card, pad = legend.cut(), legend.size * 2 // 3
    size = np.array([max(900 * FINE, card.width + 4 * pad), 620 * FINE])
    map_ = Image.fromarray(ground(rng, files, *size // FINE)).resize(tuple(size))
    xy, grade = survey(rng, "discs", *size, 11 * FINE)
    for (x, y), level in zip(xy, grade, strict=True):
        ImageDraw.Draw(map_).circle((x, y), 5.5 * FINE, colours[level], "black", FINE)
    box = np.add(card.size, 2 * pad)
    total, corner = size, rng.integers(2, size=2) * (size - box - 2 * pad) + pad
    if place in ("right", "below"):
        axis = np.array([place == "right", place == "below"])
        total, corner = size + axis * box, np.where(axis, size, corner)
    page = Image.new("RGB", tuple(total), paper)
    page.paste(map_)
    opacity = {"boxed": 255, "glass": 205, "bare": 110}.get(place, 0)
    ImageDraw.Draw(page, "RGBA").rectangle((*corner, *corner + box), (*paper, opacity))
    page.paste(card, tuple(corner + pad), card)
    name = f"k{seed:03}_{build}_{place}"
    image = f"{name}.{'jpg' if rng.random() < 0.35 else 'png'}"
    page.resize(tuple(total // FINE), Image.LANCZOS).save(folder / image, quality=82)
    frame, covered = np.array([(0, 0), size]) / FINE, np.array([corner, corner + box]) / FINE
    return {
        "name": name,
        "image": image,
        "tier": "drawn",
        "kind": build,
        "size": (total // FINE).tolist(),
        "framed": place in ("right", "below"),
        "frames": [frame.ravel().tolist()],
        "probes": probes(rng, xy / FINE, grade >= 2, frame, covered, total / FINE / 70 + 10),
    }


if __name__ == "__main__":
    write_sheets(draw_sheet, __doc__)
