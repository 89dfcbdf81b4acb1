"""Draw a survey over other layers: `python -m benchmarks.draw_context DIR`.

They are flat land, tinted districts, relief, the extent of a fire or flood, a density, a hazard's
rings, red roads and red annotation. Score them with `score_sheets.py --sheets DIR`.
"""

from dataclasses import dataclass

import matplotlib as mpl
import numpy as np
from matplotlib.colors import LightSource, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, Rectangle
from scipy import ndimage
from scipy.spatial import KDTree

from benchmarks.draw_areas import DPI, LIMITS, MAP, SIZE, map_axes, saved
from benchmarks.draw_sheets import RAMPS, STEPS, WORDINGS, draw_survey, probes, survey, write_sheets

EXTENT = MAP[1] - MAP[0]
LANDS = "#dfb988 #f5deb3 #f0e68c #efefdb #d2b48c #ffe4c4 #fff2af #e0c9a6 #ffebbe #f4cccc"
SIGNALS = ("#2f9e44 #f5e11a #f58518 #d81e1e", "#38a800 #ffff00 #ffaa00 #e60000")
REDS = ("#e60000", "#d7301f", "#ff7f00", "#a80000", "#e31a1c")


@dataclass
class Context:
    """Each kind draws itself, and returns its entries in the legend."""

    rng: np.random.Generator
    axes: mpl.axes.Axes
    xy: np.ndarray

    def __post_init__(self):
        rows, cols = np.indices(EXTENT[::-1])
        self.pixels = np.dstack([cols, rows]) + MAP[0]
        counts = np.histogram2d(*(self.xy - MAP[0]).T[::-1], EXTENT[::-1], [(0, 750), (0, 900)])[0]
        self.crowd = ndimage.gaussian_filter(counts, 45)
        self.crowd /= self.crowd.max()
        self.red = self.rng.choice(REDS)

    def _noise(self, scale):
        noise = ndimage.gaussian_filter(self.rng.normal(size=EXTENT[::-1]), scale)
        return noise / noise.std()

    def _show(self, picture, **look):
        self.axes.imshow(picture, extent=LIMITS, aspect="auto", **look)

    def _outline(self, field, level, **look):
        self.axes.contour(field, [level], extent=MAP.T.ravel(), zorder=0.5, **look)

    def _coast(self):
        height = self._noise(50) + 0.15 * self._noise(8) + 12 * self.crowd.clip(0, 0.25)
        sea = ListedColormap([self.rng.choice(["#aed8e5", "#97b6e1", "#bee8ff", "#ffffff"])])
        self._show(np.ma.masked_where(height > 0, height), cmap=sea, zorder=0.4)
        self._outline(height, 0, colors="#555555", linewidths=self.rng.choice([0, 0.6]))

    def land(self):
        self._show([[0]], cmap=ListedColormap([self.rng.choice(LANDS.split())]))
        self._coast()
        return {}

    def districts(self):
        seats = self.rng.uniform(*MAP, (self.rng.integers(6, 40), 2))
        wavy = self.pixels + 6 * np.dstack([self._noise(12), self._noise(12)])
        tints = mpl.colormaps[self.rng.choice(["Pastel1", "Set3", "Pastel2"])]
        owner = KDTree(seats).query(wavy)[1]
        self._show(tints(owner % tints.N))
        borders = ndimage.morphological_gradient(owner, 2) > 0
        self._show(np.ma.masked_where(~borders, borders), cmap="gray", alpha=0.6)
        self._coast()
        return {"District boundary": Line2D([], [], color="#555555", lw=1)}

    def relief(self):
        height = self._noise(70) + 0.25 * self._noise(14) + 0.03 * self._noise(3)
        tints = mpl.colormaps[self.rng.choice(["terrain", "gist_earth", "YlOrBr"])]
        tints = ListedColormap(0.3 + 0.7 * tints(np.linspace(0.28, 0.85, 200)))
        self._show(LightSource().shade(height, tints, blend_mode="soft", vert_exag=40))
        return {}

    def extent(self):
        field, alpha = self.crowd + 0.03 * self._noise(10), self.rng.uniform(0.15, 0.5)
        name, fill = [("Fire perimeter", self.red), ("Area of interest", self.red)][alpha < 0.25]
        if self.rng.random() < 0.3:
            name, fill = "Water extent", "#0070ff"
        self._show(np.ma.masked_less(field, 0.15), cmap=ListedColormap([fill]), alpha=alpha)
        self._outline(field, 0.15, colors=fill, linewidths=1.3)
        return {name: Patch(facecolor=(fill, alpha), edgecolor=fill)}

    def density(self):
        tints = mpl.colormaps[self.rng.choice(["YlOrRd", "Oranges", "Purples", "autumn_r"])]
        self._show(tints(self.crowd, self.crowd.clip(0, 0.3) * self.rng.uniform(1, 2)))
        return {}

    def rings(self):
        middle = self.xy.mean(axis=0)
        for radius in (90, 200, 330):
            self.axes.add_patch(
                Circle(middle, radius, fc=(self.red, 0.12), ec=self.red, zorder=0.5)
            )
            self.axes.text(*(middle + np.array([radius + 4, 0])), f"{radius} km", color=self.red)
        star = {"ls": "", "marker": "*", "ms": 15, "color": "black"}
        return {"Epicentre": self.axes.plot(*middle, **star)[0]}

    def roads(self):
        width = self.rng.uniform(1, 3.5)
        self._outline(self._noise(110), 0, colors=self.red, linewidths=width)
        self._outline(self._noise(45), 0, colors="#ffaa00", linewidths=width / 2)
        listed = {"Primary road": (self.red, width), "Secondary road": ("#ffaa00", width / 2)}
        return {name: Line2D([], [], color=own, lw=lw) for name, (own, lw) in listed.items()}

    def annotation(self):
        for at, corner in enumerate(self.rng.uniform(MAP[0] + 30, MAP[1] - 170, (4, 2))):
            box = Rectangle(corner, 130, 90, fill=False, ec=self.red, lw=1.6, zorder=0.5)
            self.axes.add_patch(box)
            look = {"color": self.red, "weight": "bold", "size": self.rng.uniform(9, 15)}
            self.axes.text(*(corner - (0, 5)), f"Inset {at + 1}", zorder=0.5, **look)
        return {}


KINDS = ("land", "districts", "relief", "extent", "density", "rings", "roads", "annotation")


def draw_sheet(seed, files, folder):
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    symbols, size = rng.choice(["discs", "discs", "mixed", "footprints"]), rng.uniform(7, 13)
    colours = mpl.colormaps[rng.choice([*RAMPS[:3], "Reds"])](STEPS)
    colours = rng.choice(SIGNALS).split() if rng.random() < 0.4 else colours
    figure = Figure(SIZE / DPI, dpi=DPI)
    axes = map_axes(rng, figure, files)
    xy, grade = survey(rng, symbols, *EXTENT, size)
    xy = xy + MAP[0]
    others = getattr(Context(rng, axes, xy), kind)()
    style = {"edge": rng.choice(["none", "black", "black"]), "alpha": rng.choice([1, 1, 0.75])}
    handles = draw_survey(rng, axes, symbols, xy, grade, colours, size, style)
    axes.set(xlim=LIMITS[:2], ylim=LIMITS[2:])
    title, words = WORDINGS[rng.integers(7)]
    labels = [*words.split("|"), *others]
    figure.legend([*handles, *others.values()], labels, title=title, loc=(0.79, 0.55))
    own = probes(rng, xy, grade > 1, MAP, np.zeros((2, 2)), SIZE / 70 + size)
    return saved(rng, figure, folder / f"c{seed}_{kind}_{symbols}", kind) | {"probes": own}


if __name__ == "__main__":
    write_sheets(draw_sheet, __doc__)
