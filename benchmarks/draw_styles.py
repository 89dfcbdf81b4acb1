"""Draw surveys in less usual styles: `python -m benchmarks.draw_styles DIR`.

They are outlined footprints and zones, tiny footprints, ring and glowing markers, and markers under
a translucent extent. Score them with `score_sheets.py --sheets DIR`.
"""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Ellipse, Patch, Polygon

from benchmarks.draw_areas import DPI, LIMITS, MAP, SIZE, map_axes, saved
from benchmarks.draw_context import SIGNALS
from benchmarks.draw_layers import POINT
from benchmarks.draw_sheets import WORDINGS, probes, write_sheets

STYLES = {
    "outlines": (30, 75, 40),
    "tinted": (30, 75, 40),
    "zones": (90, 200, 10),
    "tiny": (3, 6, 900),
    "rings": (24, 42, 70),
    "glows": (12, 22, 150),
    "veiled": (9, 15, 200),
}
"""The least and greatest width of each kind's symbols, and how many there are at most."""
MARKERS = ("rings", "glows", "veiled")
PALETTES = (*SIGNALS, "#1a9641 #a6d96a #fdae61 #d7191c", "#2c7bb6 #abd9e9 #fdae61 #d7191c")


def _places(rng, width, count):
    """Apart from each other, and graded from the mildest to the worst towards the first."""
    xy = rng.uniform(MAP[0] + width, MAP[1] - width, (1, 2))
    for spot in rng.uniform(MAP[0] + width, MAP[1] - width, (4 * count, 2)):
        if len(xy) < count and np.hypot(*(xy - spot).T).min() > 1.4 * width:
            xy = np.vstack([xy, spot])
    return xy, 3 - 4 * np.hypot(*(xy - xy[0]).T).argsort().argsort() // len(xy)


def _marker_layers(kind, colour, width, stroke):
    def disc(share, fill=colour, **look):
        size = share * width * POINT
        return {"ls": "", "marker": "o", "ms": size, "mfc": fill, "mec": "none"} | look

    if kind == "rings":
        return [disc(1, "none", mec=colour, mew=stroke)]
    if kind == "glows":
        halo = [disc(share, alpha=0.2) for share in (1.5, 1.2, 0.95, 0.75)]
        return [*halo, disc(0.5), disc(0.2, "white", alpha=0.8)]
    return [disc(1)]


def _draw_markers(axes, kind, xy, colour, width, stroke):
    for look in _marker_layers(kind, colour, width, stroke):
        axes.plot(*xy.T, **look)
    swatch = _marker_layers(kind, colour, min(width, 16), stroke)
    return tuple(Line2D([], [], **look) for look in swatch)


def _draw_areas(rng, axes, kind, xy, colour, width, stroke):
    look = {"fc": (colour, 0.3 * (kind == "tinted")), "ec": colour, "lw": stroke}
    look = {"fc": colour, "ec": "none"} if kind == "tiny" else look
    corners = 11 if kind == "zones" else 4
    for x, y in xy:
        turns = np.exp(2j * np.pi * (np.arange(corners) / corners + rng.random()))
        ends = x + 1j * y + turns * width * rng.uniform(0.5, 0.68, corners)
        axes.add_patch(Polygon(np.column_stack([ends.real, ends.imag]), **look))
    return Patch(**look)


def draw_sheet(seed, files, folder):
    rng, kind = np.random.default_rng(seed), list(STYLES)[seed % len(STYLES)]
    width, stroke = rng.uniform(*STYLES[kind][:2]), rng.uniform(1.5, 3) * POINT
    figure = Figure(SIZE / DPI, dpi=DPI)
    axes, handles = map_axes(rng, figure, files), []
    xy, grade = _places(rng, width, STYLES[kind][2])
    for level, colour in enumerate(rng.choice(PALETTES).split()):
        own = kind, xy[grade == level], colour, width, stroke
        is_marker = kind in MARKERS
        handles.append(_draw_markers(axes, *own) if is_marker else _draw_areas(rng, axes, *own))
    if kind == "veiled":
        veil = rng.choice(["#3388ff", "#ff8800", "white", "black"]), rng.uniform(0.2, 0.4)
        axes.add_patch(Ellipse(xy[0], 600, 450, fc=veil, zorder=5))
    axes.set(xlim=LIMITS[:2], ylim=LIMITS[2:])
    title, words = WORDINGS[rng.integers(7)]
    figure.legend(handles, words.split("|"), title=title, loc=(0.79, 0.55), labelspacing=1)
    own = probes(rng, xy, grade > 1, MAP, np.zeros((2, 2)), SIZE / 70 + width)
    return saved(rng, figure, folder / f"u{seed}_{kind}", kind) | {"probes": own}


if __name__ == "__main__":
    write_sheets(draw_sheet, __doc__)
