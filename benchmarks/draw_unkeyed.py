"""Draw maps that have no legend: `python -m benchmarks.draw_unkeyed DIR`.

Their colours run in the usual way, to red. Only the two worst grades, which are red or a deep
orange, and the mildest are probed. Score them with `score_sheets.py --sheets DIR`.
"""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from benchmarks import draw_sheets
from benchmarks.draw_areas import DPI, LIMITS, MAP, SIZE, map_axes, saved
from benchmarks.draw_layers import POINT, Layer
from benchmarks.draw_sheets import draw_survey, probes, survey, write_sheets

PALETTES = (
    "green yellow orangered red",
    "green green red red",
    "#38a800 #ffff00 #ff5500 #a80000",
    "#1a9641 #ffffbf #f46d43 #a50026",
    "#ffffb2 #fed976 #e31a1c #800026",
    "#4caf50 #ffeb3b #ff5722 #f44336",
    "#3388ff #3388ff crimson darkred",
    "white #fee0d2 #de2d26 #67000d",
)
LAYERS = ("heat", "raster")
KINDS = (*draw_sheets.KINDS, "tinted", *LAYERS)


def _draw_symbols(rng, axes, kind, colours, alpha):
    size = rng.uniform(7, 14) * draw_sheets.SIZES.get(kind, 1)
    xy, grade = survey(rng, kind, *np.ptp(MAP, axis=0), size)
    kept = rng.random(len(xy)) < rng.choice([1, 1, 0.15])
    xy, grade = xy[kept] + MAP[0], grade[kept]
    if kind == "tinted":  # As Leaflet draws a circle.
        for level, colour in enumerate(colours):
            look = {"mfc": (colour, 0.2), "mec": colour, "mew": 3 * POINT}
            axes.plot(*xy[grade == level].T, "o", ms=1.5 * size * POINT, **look)
    else:
        edge = rng.choice(["none", "black", "white"])
        style = {"edge": edge, "alpha": alpha, "cross": rng.choice(["x", "+"])}
        draw_survey(rng, axes, kind, xy, grade, colours, size, style)
    return xy, grade / 2.9, 1.3 * size


def draw_sheet(seed, files, folder):
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    figure, colours = Figure(SIZE / DPI, dpi=DPI), rng.choice(PALETTES).split()
    axes, alpha = map_axes(rng, figure, files), rng.choice([1, 1, 0.8, 0.6])
    if kind in LAYERS:
        ramp = LinearSegmentedColormap.from_list("", colours)
        xy, harm, width, _ = getattr(Layer(rng, axes, ramp, alpha), kind)()
        xy, harm = xy[:3000], harm[:3000]
    else:
        xy, harm, width = _draw_symbols(rng, axes, kind, colours, alpha)
    axes.set(xlim=LIMITS[:2], ylim=LIMITS[2:])
    own = probes(rng, xy, harm > 0.2, MAP, np.zeros((2, 2)), SIZE / 70 + width)
    own["blocked"] = rng.permutation(xy[harm > 0.68])[:60].round(1).tolist()
    return saved(rng, figure, folder / f"b{seed}_{kind}", kind) | {"probes": own}


if __name__ == "__main__":
    write_sheets(draw_sheet, __doc__)
