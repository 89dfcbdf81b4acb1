"""Draw fresh test maps in random palettes and styles, with their truth, for the shared scorer.

usage: python -m benchmarks.draw_maps OUT [--seed N] [--count N] [--shared DIR]

Real survey points are laid over unrelated basemaps, so the maps show no real event. They hold
other people's data: keep them out of the repository.
"""

import argparse
import colorsys
import csv
import json
from dataclasses import asdict, dataclass
from pathlib import Path

import cv2
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image, ImageEnhance
from scipy.spatial import cKDTree

from imgmaze.core.arrays import Array

NAMES = ("green", "yellow", "orange", "red")
LABELS = ("No damage", "Affected", "Major", "Destroyed")
TIERS = ("clean", "degraded", "clean", "degraded", "crowded", "crowded", "blank")
HUE_RANGES = ((85, 150), (49, 62), (22, 36), (-8, 6))
"""HSV hues, in degrees, that a person would call by each name."""
STOCK_PALETTES = (
    ("#1a9641", "#ffffbf", "#fdae61", "#d7191c"),
    ("#1a9850", "#fee08b", "#fc8d59", "#d73027"),
    ("#59a14f", "#edc948", "#f28e2b", "#e15759"),
    ("#2ca02c", "#bcbd22", "#ff7f0e", "#d62728"),
    ("#009e73", "#f0e442", "#e69f00", "#d55e00"),
    ("#28a745", "#ffc107", "#fd7e14", "#dc3545"),
    ("#006400", "#ffff00", "#ff4500", "#8b0000"),
    ("#77dd77", "#fdfd96", "#ffb347", "#ff6961"),
)
"""From ColorBrewer, Tableau, Matplotlib, Okabe and Ito, Bootstrap, CSS names, and pastels."""
DPI = 72
"""At this resolution one of Matplotlib's points is one pixel."""
DISTINCT_SHARE, HIDDEN_SHARE = 0.75, 0.45
"""How much of a marker must show for it to be told apart, and to count as seen at all."""
MERGING_GAP = 0.7
"""Unoutlined markers of one colour look like one when closer than this many diameters."""


@dataclass
class Style:
    colours: list[str]
    diameter: float
    marker: str
    outline: str
    hollow: bool
    legend: str | None
    colour_bar: bool
    alpha: float = 1.0
    zoom: float = 1.0
    jpeg: int | None = None


def random_palette(rng: np.random.Generator) -> list[str]:
    if rng.random() < 0.35:
        return list(STOCK_PALETTES[rng.integers(len(STOCK_PALETTES))])
    colours = []
    for name, hues in zip(NAMES, HUE_RANGES, strict=True):
        tone = rng.choice(["vivid", "pale", "dark"], p=[0.6, 0.2, 0.2])
        saturation = rng.uniform(0.45, 0.65) if tone == "pale" else rng.uniform(0.75, 1)
        darkest = 0.5 if name in ("green", "red") else 0.78
        value = rng.uniform(darkest, 0.85) if tone == "dark" else rng.uniform(0.85, 1)
        colours.append(to_hex(colorsys.hsv_to_rgb(rng.uniform(*hues) / 360 % 1, saturation, value)))
    return colours


def random_style(rng: np.random.Generator, tier: str) -> Style:
    style = Style(
        colours=random_palette(rng),
        diameter=float(rng.choice([4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16, 20, 28, 44, 58])),
        marker=str(rng.choice(list("oooosD"))),
        outline=str(rng.choice(["none", "none", "black", "white", "#555555"])),
        hollow=False,
        legend=[None, "boxed", "boxed", "bare", "row"][rng.integers(5)],
        colour_bar=bool(rng.random() < 0.15),
    )
    if style.diameter < 6:
        style.outline = "none"
    if tier == "clean" and 12 <= style.diameter <= 28 and rng.random() < 0.3:
        style.hollow = True
    if tier == "crowded":
        style.diameter = float(rng.integers(6, 19))
    if tier == "degraded":
        style.diameter = max(style.diameter, 7)
        style.alpha, style.zoom, style.jpeg = [
            (1, 1, 75),
            (1, 1, 55),
            (0.75, 1, None),
            (0.65, 1, None),
            (1, 0.75, None),
            (1, 1.35, 85),
        ][rng.integers(6)]
    return style


def random_basemap(rng: np.random.Generator, shared: Path) -> tuple[str, Image.Image]:
    paths = sorted([*shared.glob("basemaps/*.png"), *shared.glob("geo/*.tif")])
    path = paths[rng.integers(len(paths))]
    image = Image.open(path).convert("RGB")
    if rng.random() < 0.25:
        image = image.resize(
            (image.width * 3 // 2, image.height * 3 // 2), Image.Resampling.BICUBIC
        )
    if rng.random() < 0.25:
        image = ImageEnhance.Color(image).enhance(1.3)
    width, height = min(image.width, 1100), min(image.height, 900)
    x, y = int(rng.integers(image.width - width + 1)), int(rng.integers(image.height - height + 1))
    return path.stem, image.crop((x, y, x + width, y + height))


def random_survey(
    rng: np.random.Generator, shared: Path, size: tuple[int, int], spacing: float, gap: float
) -> tuple[Array, Array]:
    """Positions and classes: a turned survey with neighbours `spacing` apart, none within `gap`."""
    paths = [p for p in sorted(shared.glob("surveys/*.csv")) if "milton" not in p.name]
    with paths[rng.integers(len(paths))].open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    xy = np.array([[float(row["lon"]), float(row["lat"])] for row in rows])
    labels = np.unique([row["label"] for row in rows], return_inverse=True)[1]
    classes = rng.permutation(5)[labels] % 4
    turn = rng.uniform(0, 2 * np.pi)
    xy = (xy - xy[rng.integers(len(xy))]) @ [
        [np.cos(turn), np.sin(turn)],
        [-np.sin(turn), np.cos(turn)],
    ]
    xy = xy * spacing / np.median(cKDTree(xy).query(xy, 2)[0][:, 1]) + np.array(size) / 2
    keep = ((xy > 0) & (xy < size)).all(axis=1)
    for first, second in sorted(cKDTree(xy).query_pairs(gap)):
        keep[second] &= not keep[first]
    if rng.random() < 0.15:
        keep &= classes != rng.integers(1, 3)
    order = rng.permutation(np.flatnonzero(keep))
    return xy[order], classes[order]


def draw(
    basemap: Image.Image, xy: Array, classes: Array, style: Style
) -> tuple[Array, list[Array]]:
    """The picture, and the boxes (left, top, right, bottom) of what covers the dots."""
    width, height = basemap.size
    figure = Figure(figsize=((width + 0.01) / DPI, (height + 0.01) / DPI), dpi=DPI)
    canvas = FigureCanvasAgg(figure)
    figure.figimage(np.asarray(basemap), zorder=-1)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.axis("off")
    side = style.diameter / {"o": 1, "s": 1.1, "D": 1.3}[style.marker]
    stroke = side / 6 if style.hollow else max(0.8, side / 12)
    colours = np.array(style.colours)
    fills = ["none"] * 4 if style.hollow else style.colours
    edges = style.colours if style.hollow else [style.outline] * 4
    axes.scatter(
        *xy.T,
        s=side**2,
        marker=style.marker,
        facecolors="none" if style.hollow else colours[classes],
        edgecolors=colours[classes] if style.hollow else style.outline,
        linewidths=stroke,
        alpha=style.alpha if style.alpha < 1 else None,
    )
    covers = []
    if style.legend:
        handles = [
            Line2D([], [], ls="", marker=style.marker, ms=min(side, 16), mfc=fill, mec=edge)
            for fill, edge in zip(fills, edges, strict=True)
        ]
        covers.append(
            axes.legend(
                handles,
                LABELS,
                loc="lower right",
                fontsize=14,
                framealpha=1,
                ncols=4 if style.legend == "row" else 1,
                frameon=style.legend != "bare",
                labelcolor="white"
                if style.legend == "bare" and np.mean(basemap) < 110
                else "black",
            )
        )
    if style.colour_bar:
        covers.append(figure.add_axes((0.01, 0.3, 0.025, 0.5)))
        figure.colorbar(ScalarMappable(cmap=ListedColormap(style.colours)), cax=covers[-1])
    canvas.draw()
    boxes = [cover.get_window_extent().extents for cover in covers]
    flipped = [np.array([x0, height - y1, x1, height - y0]) for x0, y0, x1, y1 in boxes]
    return np.asarray(canvas.buffer_rgba())[:height, :width, :3], flipped


def visibility(xy: Array, classes: Array, style: Style, size: tuple[int, int]) -> list[str]:
    """Whether each marker is distinct, merged or hidden, from how much of it later ones cover."""
    fine = 4
    owner = np.full((size[1] * fine, size[0] * fine), -1, np.int32)
    corners = 24 if style.marker == "o" else 4
    angles = np.arange(corners) * 2 * np.pi / corners + (np.pi / 4 if style.marker == "s" else 0)
    reach = style.diameter * {"o": 0.5, "s": 0.643, "D": 0.544}[style.marker]
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) * fine
    ring *= reach + (style.outline != "none") * 0.5
    for index, centre in enumerate(xy):
        cv2.fillConvexPoly(owner, np.round(centre * fine + ring).astype(np.int32), index)
    share = np.bincount(owner[owner >= 0], minlength=len(xy))
    share = share / cv2.contourArea(ring.astype(np.float32))
    merged = share < DISTINCT_SHARE
    if style.outline == "none" or style.hollow:
        for pair in cKDTree(xy).query_pairs(MERGING_GAP * style.diameter):
            merged[list(pair)] |= classes[pair[0]] == classes[pair[1]]
    return list(np.where(share < HIDDEN_SHARE, "hidden", np.where(merged, "merged", "distinct")))


def make_case(rng: np.random.Generator, shared: Path, out: Path, number: int) -> dict[str, object]:
    tier = TIERS[number % len(TIERS)]
    source, basemap = random_basemap(rng, shared)
    name, style = f"{tier}_{number:03}_{source}", random_style(rng, tier)
    if tier == "blank":
        image = f"{name}.{rng.choice(['png', 'jpg'])}"
        basemap.save(out / image)
        return {"name": name, "tier": tier, "image": image, "size": basemap.size}
    spacing, gap = (rng.uniform(0.5, 0.9), 0.1) if tier == "crowded" else (1.5, 0.85)
    xy, classes = np.zeros((0, 2)), np.zeros(0, int)
    while len(xy) < min(100, 1000 / style.diameter):
        xy, classes = random_survey(
            rng, shared, basemap.size, spacing * style.diameter, gap * style.diameter
        )
    for box in draw(basemap, xy, classes, style)[1]:
        clear = ((xy < box[:2] - style.diameter) | (xy > box[2:] + style.diameter)).any(axis=1)
        xy, classes = xy[clear], classes[clear]
    picture = Image.fromarray(draw(basemap, xy, classes, style)[0])
    size = round(picture.width * style.zoom), round(picture.height * style.zoom)
    image = f"{name}.{'jpg' if style.jpeg else 'png'}"
    picture.resize(size, Image.Resampling.LANCZOS).save(out / image, quality=style.jpeg)
    seen = visibility(xy, classes, style, basemap.size)
    with (out / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["x", "y", "class", "seen"])
        scaled = (xy * np.divide(size, basemap.size)).round(2)
        writer.writerows(zip(*scaled.T, np.array(NAMES)[classes], seen, strict=True))
    style.diameter *= style.zoom
    return {"name": name, "tier": tier, "image": image, "size": size} | asdict(style)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=70)
    parser.add_argument("--shared", type=Path, default=Path("../shared"))
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    cases = [
        make_case(np.random.default_rng([args.seed, number]), args.shared, args.out, number)
        for number in range(args.count)
    ]
    (args.out / "cases.json").write_text(json.dumps(cases, indent=1), encoding="utf-8")


if __name__ == "__main__":
    main()
