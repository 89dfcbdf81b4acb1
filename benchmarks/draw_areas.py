"""Draw grids, parcels and districts of every size: `python -m benchmarks.draw_areas DIR`.

Their probes lie anywhere inside an area, so a sheet is wrong if its areas were read as dots, which
block only at their middles. Score them with `score_sheets.py --sheets DIR`.
"""

import matplotlib as mpl
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from PIL import Image

from benchmarks.draw_sheets import RAMPS, STEPS, WORDINGS, ground, probes, write_sheets

KINDS = ("squares", "hexagons", "parcels", "turned", "oblongs")
KEYS = ("patches", "squares", "discs", "bar")
SIZE, MAP, DPI = np.array([1200, 840]), np.array([(30, 60), (930, 810)]), 100
LIMITS = *MAP[:, 0], *MAP[::-1, 1]


def _turned(points, angle):
    return points @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def _lattice(rng, kind, size):
    """Middles, and the outline round each."""
    reach = int(700 / size)
    steps = np.indices((2 * reach,) * 2).reshape(2, -1).T - float(reach)
    outline = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
    stretch = (1, rng.uniform(1.15, 1.5)) if kind in ("parcels", "oblongs") else 1
    if kind == "hexagons":
        steps = (steps + steps[:, 1:] % 2 * (0.5, 0)) * (1, 3**0.5 / 2)
        outline = np.array([_turned(np.array([0, 3**-0.5]), at * np.pi / 3) for at in range(6)])
    if kind == "parcels":  # In double rows, between streets.
        steps = steps[(steps[:, 1] % 3 > 0) & (steps[:, 0] % 9 > 0)]
    angle = rng.uniform(0, 1.5) * (kind in ("parcels", "turned"))
    middles, outline = (_turned(own * stretch * size, angle) for own in (steps, outline))
    return middles + MAP.mean(axis=0), outline


def colour_bar(figure, ramp):
    shades = ScalarMappable(mpl.colors.Normalize(0, 100), ramp)
    figure.colorbar(shades, figure.add_axes((0.82, 0.3, 0.02, 0.5)), label="Damaged (%)")


def _key(rng, figure, build, ramp, look):
    title, words = WORDINGS[rng.integers(len(WORDINGS) - 2)]
    if build == "bar":
        colour_bar(figure, ramp)
        return
    handles = [
        Patch(facecolor=colour, **look)
        if build == "patches"
        else Line2D([], [], ls="", marker="so"[build == "discs"], ms=11, color=colour)
        for colour in ramp(STEPS)
    ]
    figure.legend(handles, words.split("|"), title=title, loc=(0.79, 0.7))


def map_axes(rng, figure, files):
    """With a basemap, and counting in the sheet's pixels."""
    extent = MAP[1] - MAP[0]
    axes = figure.add_axes((*((MAP[0, 0], SIZE[1] - MAP[1, 1]) / SIZE), *(extent / SIZE)))
    axes.imshow(ground(rng, files, *extent), extent=LIMITS, aspect="auto")
    axes.set(xlim=LIMITS[:2], ylim=LIMITS[2:], xticks=[], yticks=[], title="Damage by area")
    return axes


def saved(rng, figure, stem, kind):
    """Its record for sheets.json, but for the probes."""
    figure.savefig(stem.with_suffix(".png"))
    image = stem.with_suffix(".jpg" if rng.random() < 0.4 else ".png")
    Image.open(stem.with_suffix(".png")).convert("RGB").save(image, quality=80)
    sheet = {"name": stem.name, "image": image.name, "tier": "drawn", "kind": kind}
    return sheet | {"size": SIZE.tolist(), "framed": True, "frames": [MAP.ravel().tolist()]}


def draw_sheet(seed, files, folder):
    rng = np.random.default_rng(seed)
    kind, build = KINDS[seed % len(KINDS)], KEYS[seed % len(KEYS)]
    size, ramp = np.exp(rng.uniform(np.log(9), np.log(45))), mpl.colormaps[rng.choice(RAMPS[:7])]
    xy, outline = _lattice(rng, kind, size)
    away = np.linalg.norm(xy - MAP.mean(axis=0) - rng.normal(0, 70, 2), axis=1) / 330
    kept = (rng.random(len(xy)) < rng.uniform(0.5, 1.6) * (1.1 - away)) & (away < 1)
    kept &= ((xy > MAP[0] + size) & (xy < MAP[1] - size)).all(axis=1)
    xy, harm = xy[kept], (1.1 - 1.3 * away[kept] + rng.normal(0, 0.1, kept.sum())).clip(0, 0.99)
    shown = harm if build == "bar" else STEPS[(4 * harm).astype(int)]
    look = {"edgecolor": rng.choice(["none", "black", "white"]), "linewidth": 0.5}
    look["alpha"] = rng.choice([1, 1, 0.75])
    figure = Figure(SIZE / DPI, dpi=DPI)
    axes = map_axes(rng, figure, files)
    axes.add_collection(PolyCollection(outline + xy[:, None], facecolors=ramp(shown), **look))
    _key(rng, figure, build, ramp, look)
    sheet = saved(rng, figure, folder / f"a{seed}_{kind}_{build}", kind)
    own = probes(rng, xy, harm >= 0.4, MAP, np.zeros((2, 2)), SIZE / 70 + size)
    worst = rng.permutation(xy[harm > 0.62])[:40]
    own["blocked"] = (worst + 0.85 * rng.choice(outline, len(worst))).round(1).tolist()
    return sheet | {"probes": own}


if __name__ == "__main__":
    write_sheets(draw_sheet, __doc__)
