"""Draw figures with Matplotlib's options set at random: `python -m benchmarks.draw_plots DIR`.

The symbols are plain. What varies is the key: its labels, spacing, size and place, as researchers'
scripts leave them. Score them with `score_sheets.py --sheets DIR`.
"""

import matplotlib as mpl
import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import BoundaryNorm, ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter
from PIL import Image

from benchmarks.draw_sheets import ground, probes, write_sheets

LABELS = (
    "0|1|2|3",
    "1|2|3|4",
    "0|1|2|3|4",
    "1|2|3|4|5",
    "0.0|1.0|2.0|3.0|4.0",
    "DS0|DS1|DS2|DS3|DS4",
    "D1|D2|D3|D4|D5",
    "I|II|III|IV|V",
    "Grade 1|Grade 2|Grade 3|Grade 4|Grade 5",
    "EF0|EF1|EF2|EF3|EF4",
    "0.00, 0.25|0.25, 0.50|0.50, 0.75|0.75, 1.00",
    "[0, 5]|(5, 20]|(20, 60]|(60, 140]|(140, 912]",
    "< 10%|10-30%|30-50%|50-80%|> 80%",
    "$0 - $5,000|$5,000 - $20,000|$20,000 - $75,000|> $75,000",
    "no-damage|minor-damage|major-damage|destroyed",
    "none|slight|moderate|extensive|complete",
    "Low|Medium|High",
    "Intact|Destroyed",
    "undamaged|damaged",
    "0 - No damage|1 - Minor|2 - Major|3 - Destroyed",
)
TITLES = ("Damage", "Damage level", "damage_state", "Loss ratio", "Building damage", "", "")
RAMPS = ("YlOrRd", "RdYlGn_r", "RdYlBu_r", "viridis", "plasma", "Reds", "OrRd", "jet", "coolwarm")
TOPS = (1, 1, 100, 100, 4, 37, 2.6e6, 8e4)
"""The greatest value of a smooth scale."""
PLACES = (
    {"loc": "upper right"},
    {"loc": "lower left"},
    {"loc": "upper left", "bbox_to_anchor": (1.01, 1)},
    {"loc": "center left", "bbox_to_anchor": (1.02, 0.5)},
    {"loc": "upper center", "bbox_to_anchor": (0.5, -0.08), "ncols": 5},
    {"loc": "lower right", "ncols": 2},
)
STYLES = (*["default"] * 4, "ggplot", "dark_background", "seaborn-v0_8", "bmh")
KEYS = ("discs", "squares", "patches", "steps", "smooth")


def _pick(rng, choices):
    return choices[rng.integers(len(choices))]


def _list(rng, axes, build, colours, labels, title):
    size = rng.uniform(5, 1.5 * mpl.rcParams["font.size"])
    edge = _pick(rng, ("none", "none", "black", "white"))
    handles = [
        Patch(facecolor=colour, edgecolor=edge)
        if build == "patches"
        else Line2D([], [], ls="", marker="so"[build == "discs"], ms=size, mfc=colour, mec=edge)
        for colour in colours
    ]
    look = {"labelspacing": _pick(rng, (0.5, 0.5, 0.2, 1)), "framealpha": _pick(rng, (0.8, 1))}
    if build == "patches" and rng.random() < 0.4:  # They touch, as in ggplot2 and Leaflet.
        look |= {"labelspacing": 0, "handleheight": 1.6, "handlelength": 1.5}
    place, way = _pick(rng, PLACES), _pick(rng, (1, 1, -1))
    look["frameon"] = "bbox_to_anchor" not in place or rng.random() < 0.5
    return axes.legend(handles[::way], labels[::way], title=title or None, **look, **place)


def _bar(rng, axes, shades, title, **options):
    side = _pick(rng, ("right", "right", "right", "bottom", "left"))
    look = {"shrink": _pick(rng, (1, 0.8, 0.5, 0.35)), "aspect": _pick(rng, (20, 20, 10, 35))}
    bar = axes.figure.colorbar(shades, location=side, label=title, **look, **options)
    if rng.random() < 0.2:
        bar.outline.set_visible(False)
    return bar


def _survey(rng, axes, build, xy, harm, title):
    """Draw it with its key. Returns a list's legend, and each symbol's share of the scale."""
    ramp, size = mpl.colormaps[_pick(rng, RAMPS)], rng.uniform(12, 70)
    look = {"s": size, "marker": _pick(rng, "oos"), "linewidths": 0.4}
    look["edgecolors"] = _pick(rng, ("none", "none", "black"))
    if build == "smooth":
        top, is_log = _pick(rng, TOPS), rng.random() < 0.15
        norm = LogNorm(top / 1000, top) if is_log else Normalize(0, top)
        shades = axes.scatter(*xy.T, c=norm.inverse(harm), norm=norm, cmap=ramp, **look)
        form = PercentFormatter(top) if top in (1, 100) and rng.random() < 0.3 else None
        _bar(rng, axes, shades, title, format=form, extend=_pick(rng, ("neither", "max", "both")))
        return None, harm
    labels = _pick(rng, LABELS).split("|")
    colours, grade = ramp(np.linspace(0.1, 0.95, len(labels))), (harm * len(labels)).astype(int)
    norm = BoundaryNorm(np.arange(len(labels) + 1) - 0.5, len(labels))
    shades = axes.scatter(*xy.T, c=grade, norm=norm, cmap=ListedColormap(colours), **look)
    if build == "steps":
        _bar(rng, axes, shades, title).set_ticks(range(len(labels)), labels=labels)
    legend = None if build == "steps" else _list(rng, axes, build, colours, labels, title)
    return legend, grade / (len(labels) - 1)


def draw_sheet(seed, files, folder):
    rng, build = np.random.default_rng(seed), KEYS[seed % len(KEYS)]
    style = {"font.size": rng.uniform(8, 15)}
    style["font.family"] = _pick(rng, ("DejaVu Sans", "DejaVu Sans", "DejaVu Serif"))
    with mpl.style.context([_pick(rng, STYLES), style]):
        inches, dpi = rng.uniform((7, 5.5), (12, 9)), _pick(rng, (72, 100, 100, 150))
        figure = Figure(inches, dpi=dpi, layout="constrained")
        axes = figure.add_subplot(title=_pick(rng, ("Building damage", "Study area", "")))
        limits = np.repeat(rng.uniform((-120, -40), (140, 50)), 2) + np.array([0, 0.12, 0, 0.1])
        axes.imshow(ground(rng, files, 800, 660), extent=limits, aspect="auto")
        if rng.random() < 0.3:
            axes.set(xticks=[], yticks=[])
        spots = rng.normal(0.5, 0.17, (int(rng.integers(80, 300)), 2)).clip(0.04, 0.96)
        harm = rng.normal(1.15 - 3 * np.hypot(*(spots - 0.5).T), 0.1).clip(0, 0.99)
        xy = limits[::2] + spots * np.diff(limits)[::2]
        legend, share = _survey(rng, axes, build, xy, harm, _pick(rng, TITLES))
        FigureCanvasAgg(figure).draw()
        figure.set_layout_engine("none")
        figure.savefig(image := folder / f"p{seed}_{build}.png")
    size = figure.canvas.get_width_height()
    if rng.random() < 0.3:
        picture = Image.open(image).convert("RGB")
        picture.thumbnail((900, 900), Image.LANCZOS)
        picture.save(image := image.with_suffix(".jpg"), quality=75)

    def on_sheet(points):
        return (0, size[1]) + points * (1, -1)

    def corners(artist):
        return np.sort(on_sheet(artist.get_window_extent().get_points()), axis=0)

    frame, key = corners(axes), corners(legend) if legend else np.zeros((2, 2))
    xy, reach = on_sheet(axes.transData.transform(xy)), np.divide(size, 70) + dpi / 8
    own = probes(rng, xy, share > 0.3, frame, key, reach)
    own["blocked"] = probes(rng, xy, share > 0.7, frame, key, reach)["blocked"]
    sheet = {"name": image.stem, "image": image.name, "tier": "drawn", "kind": build}
    return sheet | {"size": size, "framed": True, "frames": [frame.ravel().tolist()], "probes": own}


if __name__ == "__main__":
    write_sheets(draw_sheet, __doc__)
