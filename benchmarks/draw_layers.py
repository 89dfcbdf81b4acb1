"""Draw damage in layers that are hard to see: `python -m benchmarks.draw_layers DIR`.

They are heaps of translucent markers, smooth scales, heat maps, bands, rasters, hatching, thin
roads and large bubbles. Score them with `score_sheets.py --sheets DIR`.
"""

from dataclasses import dataclass

import matplotlib as mpl
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy import ndimage

from benchmarks.draw_areas import DPI, LIMITS, MAP, SIZE, colour_bar, map_axes, saved
from benchmarks.draw_sheets import RAMPS, STEPS, WORDINGS, probes, write_sheets

POINT = 72 / DPI
MILD, BAD = 0.37, 0.68
"""Harm under the first is passable and over the second blocks, whether in steps or on a bar."""


@dataclass
class Layer:
    """Each kind returns its points, their harm, their width, and handles, or none for a bar."""

    rng: np.random.Generator
    axes: mpl.axes.Axes
    ramp: mpl.colors.Colormap
    alpha: float

    def __post_init__(self):
        noise = self.rng.normal(size=SIZE[::-1])
        field = ndimage.gaussian_filter(noise, self.rng.uniform(35, 70))
        low, high = np.quantile(field, [0.35, 0.97])
        self.field = ((field - low) / (high - low))[slice(*MAP[:, 1]), slice(*MAP[:, 0])]
        self.edge = self.rng.choice(["none", "black", "white"])

    def _anywhere(self, count, margin=12):
        return self.rng.uniform(MAP[0] + margin, MAP[1] - margin, (count, 2))

    def _at(self, xy, field):
        return field[*(xy - MAP[0]).astype(int).T[::-1]]

    def _markers(self, xy, levels, widths):
        look = {"alpha": self.alpha, "edgecolors": self.edge, "linewidths": 0.4}
        for level, (step, width) in enumerate(zip(STEPS, widths, strict=True)):
            own = xy[levels == level]
            yield self.axes.scatter(*own.T, (width * POINT) ** 2, color=self.ramp(step), **look)

    def _areas(self, field, handles):
        xy = self._anywhere(20_000, 2)
        harm = self._at(xy, field)
        return xy[harm > 0], harm[harm > 0], 10, handles

    def heaps(self):
        counts = np.exp(self.rng.uniform(3, 7.3, 12)).astype(int)
        hubs, width = self._anywhere(12, 80), self.rng.uniform(5, 15)
        spreads = self.rng.uniform(12, 50, (12, 1)).repeat(counts, 0)
        xy = self.rng.normal(hubs.repeat(counts, 0), spreads).clip(MAP[0] + 9, MAP[1] - 9)
        levels, self.alpha = (np.arange(12) % 4).repeat(counts), self.alpha - 0.25
        return xy, levels / 2.9, width, list(self._markers(xy, levels, [width] * 4))

    def bubbles(self):
        xy, widths = self._anywhere(45, 45), np.linspace(9, self.rng.uniform(30, 65), 4)
        levels = self.rng.choice(4, len(xy), p=[0.4, 0.3, 0.2, 0.1])
        return xy, levels / 2.9, 0.6 * widths[3], list(self._markers(xy, levels, widths))

    def smooth(self):
        xy, width = self._anywhere(4000), self.rng.uniform(5, 13)
        xy = xy[self._at(xy, self.field[::-1, ::-1]) > 0.45]
        harm = self._at(xy, self.field).clip(0, 1)
        look = {"alpha": self.alpha, "edgecolors": self.edge, "linewidths": 0.4}
        self.axes.scatter(*xy.T, (width * POINT) ** 2, self.ramp(harm), **look)
        return xy, harm, width, None

    def heat(self):
        opacity = (5 * self.field).clip(0, 1) * self.alpha
        self.axes.imshow(self.ramp(self.field, opacity), extent=LIMITS, aspect="auto")
        return self._areas(self.field, None)

    def raster(self):
        side = self.rng.choice([3, 5, 10])
        cells = self.field[::side, ::side]
        cells = np.where(self.rng.random(cells.shape) < self.rng.uniform(0.3, 0.9), cells, -1)
        field = cells.repeat(side, 0).repeat(side, 1)
        self.axes.imshow(self.ramp(field, (field > 0) * self.alpha), extent=LIMITS, aspect="auto")
        return self._areas(field, None)

    def bands(self, hatch=None):
        handles = []
        for step, limits in zip(
            STEPS, ((0, 0.25), (0.25, 0.5), (0.5, 0.75), (0.75, 9)), strict=True
        ):
            look = {"facecolor": self.ramp(step), "alpha": self.alpha, "linewidth": 0}
            if hatch:
                look = {"facecolor": "none", "edgecolor": self.ramp(step), "linewidth": 1}
            where = {"extent": MAP.T.ravel(), "colors": [look["facecolor"]], "hatches": [hatch]}
            self.axes.contourf(self.field, limits, **where).set(**look)
            handles.append(Patch(hatch=hatch, **look))
        return self._areas(self.field, handles)

    def hatching(self):
        return self.bands(self.rng.choice(["///", "xxx", "////"]))

    def roads(self):
        starts, turns = (
            self._anywhere(110, 70),
            self.rng.uniform(0, 1.5) + np.arange(110) * np.pi / 2,
        )
        ways = np.column_stack([np.cos(turns), np.sin(turns)]) * self.rng.uniform(25, 65, (110, 1))
        levels = (4 * self._at(starts, self.field).clip(0, 0.99)).astype(int)
        lines, width = (
            np.linspace(starts, starts + ways, 12, axis=1),
            self.rng.uniform(2, 4) * POINT,
        )
        self.axes.add_collection(LineCollection(lines, colors=self.ramp(STEPS[levels]), lw=width))
        handles = [Line2D([], [], color=self.ramp(step), lw=width) for step in STEPS]
        return lines.reshape(-1, 2), levels.repeat(12) / 2.9, 4, handles


KINDS = ("heaps", "bubbles", "smooth", "heat", "raster", "bands", "hatching", "roads")


def draw_sheet(seed, files, folder):
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    ramp = mpl.colormaps[rng.choice([*RAMPS[:7], "OrRd", "inferno_r", "coolwarm"])]
    figure = Figure(SIZE / DPI, dpi=DPI)
    layer = Layer(rng, map_axes(rng, figure, files), ramp, rng.choice([1, 0.9, 0.75, 0.6]))
    xy, harm, width, handles = getattr(layer, kind)()
    title, words = WORDINGS[rng.integers(len(WORDINGS) - 2)]
    if handles:
        room = {"labelspacing": 3.5, "handletextpad": 2.5, "borderpad": 2} if width > 16 else {}
        figure.legend(handles, words.split("|"), title=title, loc=(0.78, 0.45), **room)
    else:
        colour_bar(figure, ramp)
    some = (harm > MILD) | (rng.random(len(xy)) < 1500 / len(xy))
    own = probes(rng, xy[some], harm[some] > MILD, MAP, np.zeros((2, 2)), SIZE / 70 + width)
    own["blocked"] = rng.permutation(xy[harm > BAD])[:60].round(1).tolist()
    return saved(rng, figure, folder / f"y{seed}_{kind}", kind) | {"probes": own}


if __name__ == "__main__":
    write_sheets(draw_sheet, __doc__)
