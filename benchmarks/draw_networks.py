"""Draw graded networks of roads or pipes: `python -m benchmarks.draw_networks DIR`.

Plotting libraries list such lines with dots, patches or a colour bar as often as with strokes, so
the legend need not say that they are lines. Score them with `score_sheets.py --sheets DIR`.
"""

import matplotlib as mpl
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy import ndimage
from scipy.spatial import Voronoi

from benchmarks.draw_areas import DPI, MAP, SIZE, colour_bar, map_axes, saved
from benchmarks.draw_layers import BAD, MILD, POINT
from benchmarks.draw_sheets import RAMPS, STEPS, WORDINGS, probes, write_sheets

KEYS = ("strokes", "dots", "patches", "bar", "ranges")
RANGES = "0.00 - 0.25|0.25 - 0.50|0.50 - 0.75|0.75 - 1.00"


def _links(rng):
    """Both ends of each, in a town whose streets run from a strict grid to a tangle."""
    step = rng.uniform(28, 70)
    nodes = (
        np.indices((30, 30)).reshape(2, -1).T - 15 + rng.normal(0, rng.uniform(0.02, 0.3), (900, 2))
    )
    turned = (nodes @ (1, 1j)) * step * np.exp(1j * rng.uniform(0, 1.5))
    blocks = Voronoi(np.column_stack([turned.real, turned.imag]))
    links = blocks.vertices[[ends for ends in blocks.ridge_vertices if min(ends) >= 0]]
    is_inside = (np.linalg.norm(links / (420, 350), axis=2) < rng.uniform(0.7, 1)).all(axis=1)
    return links[is_inside & (rng.random(len(links)) < rng.uniform(0.6, 1))] + MAP.mean(axis=0)


def _key(rng, figure, build, ramp, width, alpha):
    if build == "bar":
        return colour_bar(figure, ramp)
    title, words = WORDINGS[rng.integers(len(WORDINGS) - 2)]
    if build == "ranges":
        title, words = rng.choice(["Probability of failure", "Repair rate", ""]), RANGES
        build = rng.choice(KEYS[:2])
    handle = {
        "strokes": lambda colour: Line2D([], [], color=colour, lw=width * POINT, alpha=alpha),
        "dots": lambda colour: Line2D([], [], color=colour, ls="", marker="o", ms=10, mew=0),
        "patches": lambda colour: Patch(color=colour),
    }[build]
    handles = [handle(colour) for colour in ramp(STEPS)]
    return figure.legend(handles, words.split("|"), title=title, loc=(0.78, 0.45))


def draw_sheet(seed, files, folder):
    rng, build = np.random.default_rng(seed), KEYS[seed % len(KEYS)]
    ramp = mpl.colormaps[rng.choice([*RAMPS[:7], "OrRd", "coolwarm"])]
    links, width, alpha = _links(rng), rng.uniform(1.5, 4.5), rng.choice([1, 1, 1, 0.8])
    field = ndimage.gaussian_filter(rng.normal(size=SIZE // 10), rng.uniform(4, 9))
    rank = field[*(links.mean(axis=1) // 10).astype(int).T].argsort().argsort() / len(links)
    harm = (rank ** rng.uniform(1, 3) + rng.normal(0, 0.05, len(links))).clip(0, 0.99)
    shown = harm if build == "bar" else STEPS[(4 * harm).astype(int)]
    figure = Figure(SIZE / DPI, dpi=DPI)
    lines = LineCollection(links, colors=ramp(shown), lw=width * POINT, alpha=alpha)
    map_axes(rng, figure, files).add_collection(lines)
    _key(rng, figure, build, ramp, width, alpha)
    xy, harm = np.linspace(*links.swapaxes(0, 1), 9, axis=1)[:, 1:-1].reshape(-1, 2), harm.repeat(7)
    own = probes(rng, xy, harm > MILD, MAP, np.zeros((2, 2)), SIZE / 70 + 2 * width + 6)
    own["blocked"] = rng.permutation(xy[harm > BAD])[:60].round(1).tolist()
    return saved(rng, figure, folder / f"n{seed}_{build}", build) | {"probes": own}


if __name__ == "__main__":
    write_sheets(draw_sheet, __doc__)
