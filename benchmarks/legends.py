"""Read plain legends entry by entry: `python -m benchmarks.legends`.

A sheet's probes pass over a lost or miscoloured entry that has few symbols. These legends are
Matplotlib's, which the networks' training never uses, with their spacing and type set at random.
"""

import argparse
import io
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from difflib import SequenceMatcher

import numpy as np
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from PIL import Image

from benchmarks.draw_legends import FONTS
from benchmarks.draw_sheets import SHARED, WORDINGS, ground
from imgmaze.core.profile import Profile
from imgmaze.vision.colour.lab import from_hex, tint_distance, to_lab
from imgmaze.vision.reading import MapReader

SIZE = np.array([760, 480])
PALETTES = (
    "green yellow orange red",
    "#38a800 #ffff00 #e60000 #8400a8",
    "#2b83ba #abdda4 #fdae61 #d7191c",
    "#ffffb2 #fecc5c #f03b20 #bd0026",
    "#1f77b4 #2ca02c #ff7f0e #d62728",
    "#440154 #3b528b #5ec962 #fde725",
    "#999999 #00ff00 #ff8000 #ff0000",
    "#4caf50 #ffeb3b #f44336 #000000",
)
MAPS = {"on": (0, 0, 1, 1), "right": (0.02, 0.03, 0.62, 0.94), "below": (0.02, 0.2, 0.96, 0.78)}
SPACING = {
    "framealpha": (0.7, 0.8, 0.8, 0.9, 1, 1),
    "borderpad": (0.3, 0.4, 0.4, 0.6, 1),
    "labelspacing": (0.3, 0.5, 0.5, 0.8, 1.2),
    "handletextpad": (0.2, 0.4, 0.8, 0.8),
    "handlelength": (1, 1.2, 2, 2),
    "columnspacing": (1, 2, 2),
}
SAME_WORDS, SAME_COLOUR = 0.6, 14
"""The share of their letters, and the `tint_distance`, by which an entry is known."""
OUTCOMES = "exact", "a passable entry is wrong", "a blocking entry is wrong"


def _handles(rng, axes, colours, point):
    """Draw a survey, and return its swatches."""
    kind, edge = rng.choice([*"ooos^Dx", "patch", "patch"]), rng.choice(["none", "none", "k", "w"])
    size, handles = rng.uniform(6, 12) * point, []
    for colour in colours:
        look = {"ls": "", "marker": "s" if kind == "patch" else kind, "ms": size, "mfc": colour}
        look |= {"mec": colour, "mew": 2 * point} if kind == "x" else {"mec": edge, "mew": point}
        axes.plot(*rng.normal(0.5, 0.17, (2, 25)), transform=axes.transAxes, **look)
        patch = Patch(fc=colour, ec=edge, lw=point)
        handles.append(patch if kind == "patch" else Line2D([], [], **look))
    return handles


def draw(seed):
    """The picture, and its grades' words and colours, mildest first. None if it does not fit."""
    rng, files = np.random.default_rng(seed), sorted(SHARED.glob("backgrounds/validation/*.*g"))
    title, words = WORDINGS[rng.integers(len(WORDINGS) - 2)]  # Not those that need a CJK font.
    words, colours = words.split("|"), to_rgba_array(rng.choice(PALETTES).split())[:, :3]
    figure, place = Figure(SIZE / 100, dpi=100), rng.choice(list(MAPS), p=[0.66, 0.17, 0.17])
    axes = figure.add_axes(MAPS[place], xticks=[], yticks=[])
    under = ground(rng, files + 3 * sorted(SHARED.glob("basemaps/*.png")), *axes.bbox.size)
    axes.imshow(under, aspect="auto")
    entries = list(zip(_handles(rng, axes, colours, 0.72), words, strict=True))
    entries, is_row = entries[:: rng.choice([1, -1])], place == "below" or rng.random() < 0.25
    others = [(Line2D([], [], color="#555"), "Road"), (Patch(fc="none", ls="--", ec="k"), "Area")]
    entries += others[: rng.integers(3) * (not is_row)]
    font = {"family": [rng.choice(FONTS), "DejaVu Sans"], "size": rng.uniform(7, 12)}
    font["weight"] = rng.choice(["normal", "normal", "bold"])
    options = {name: rng.choice(own) for name, own in SPACING.items()}
    options |= {"title": title or None, "prop": font, "title_fontproperties": font}
    options["ncols"] = len(entries) if is_row else rng.choice([1, 1, 1, 2])
    where = {"on": int(rng.integers(1, 5)), "right": "center right", "below": "lower center"}
    legend = figure.legend(*zip(*entries, strict=True), loc=where[place], **options)
    file, kind = io.BytesIO(), rng.choice(["png", "png", "jpg"])
    figure.savefig(file, format=kind, pil_kwargs={"quality": int(rng.integers(70, 92))})
    corners = legend.get_window_extent().get_points()
    if (corners >= 0).all() and (corners <= SIZE).all():
        return np.array(Image.open(file).convert("RGB")), words, to_lab(np.rint(255 * colours))
    return None


def outcome(seed):
    if not (drawn := draw(seed)):
        return None
    image, labels, colours = drawn
    read = [entry for entry in MapReader(image).view(Profile()).entries if entry.name]
    faults = []
    for at, (words, colour) in enumerate(zip(labels, colours, strict=True)):
        alike = (
            entry
            for entry in read
            if SequenceMatcher(None, words.lower(), entry.words.lower()).ratio() > SAME_WORDS
            and tint_distance(from_hex(entry.colours), colour).min() < SAME_COLOUR
            and (entry.name in ("orange", "red")) == (at > 1)
        )
        if entry := next(alike, None):
            read.remove(entry)
        else:
            faults.append(at > 1)
    faults += [entry.name in ("orange", "red") for entry in read]
    return OUTCOMES[bool(faults) + any(faults)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="seed")
    parser.add_argument("--count", type=int, default=600)
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        seeds = range(options.first, options.first + options.count)
        counts = Counter(filter(None, pool.map(outcome, seeds, chunksize=8)))
    print(f"| of {counts.total()} legends | |\n| --- | ---: |")
    print(*(f"| {name} | {counts[name]} |" for name in OUTCOMES), sep="\n")


if __name__ == "__main__":
    main()
