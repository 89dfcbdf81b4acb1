"""Draw whole sheets of many layouts, with their truth: `python -m benchmarks.draw_sheets DIR`.

They are made with Matplotlib, which the networks' training never uses, partly over photographs
that were kept out of it. Score them with `score_sheets.py --sheets DIR`.
"""

import argparse
import io
import json
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path as Outline
from PIL import Image

SHARED = Path(__file__).parents[2] / "shared"
WORDINGS = [
    ("Damage", "No damage|Minor damage|Major damage|Destroyed"),
    ("Building status", "Not affected|Possibly damaged|Heavily damaged|Collapsed"),
    ("", "Affected (1-9%)|Minor (10-25%)|Major (26-50%)|Destroyed (>50%)"),
    ("Damage state", "DS0|DS1|DS3|DS4"),
    ("Buildings damaged (%)", "0 - 10|10 - 25|25 - 50|50 - 100"),
    ("Severity of damage", "Very low|Low|High|Very high"),
    ("Inspection", "Inspected|Slight|Unsafe|Demolished"),
    ("Nivel de daño", "Sin daño|Daño leve|Daño grave|Destruido"),
    ("Dégâts", "Aucun dégât|Dégâts légers|Gravement endommagé|Détruit"),
    ("Danno", "Nessun danno|Danno lieve|Danno grave|Crollato"),
    ("Danos", "Sem danos|Danos leves|Danos severos|Destruído"),
    ("Schadensgrad", "Unbeschädigt|Leicht beschädigt|Schwer beschädigt|Zerstört"),
    ("Hasar durumu", "Hasarsız|Az hasarlı|Ağır hasarlı|Yıkık"),  # noqa: RUF001
    ("Kerusakan", "Tidak rusak|Rusak ringan|Rusak berat|Hancur"),
    ("建物被害", "被害なし|一部損壊|大規模半壊|全壊"),
    ("震害等级", "基本完好|轻微破坏|严重破坏|倒塌"),
]
"""A title, and four grades of which the last two block."""
RAMPS = ("YlOrRd", "RdYlGn_r", "RdYlBu_r", "viridis", "plasma_r", "Reds", "turbo", "tab10", "Set1")
STEPS = np.linspace(0.12, 0.95, 4)
"""Along a ramp, for the four grades."""
KINDS = (
    "discs",
    "mixed",
    "crosses",
    "rings",
    "pins",
    "graduated",
    "footprints",
    "outlines",
    "cells",
    "districts",
)
AREAS = KINDS[-4:]
SIZES = {"cells": 2.4, "outlines": 1.4, "districts": 7}
LAYOUTS = ("plot", "side panel", "foot panel", "dashboard", "two panels", "full bleed")
PIN = Outline(
    [(0, 0), *((np.cos(a), 2.1 + np.sin(a)) for a in np.linspace(-0.5, np.pi + 0.5, 20)), (0, 0)]
)
PROSE = "Preliminary analysis, not checked in the field.\nDamage may be under-estimated.\n"
PROBES = 40


def ground(rng, files, width, height):
    if rng.random() < 0.12:
        return np.full((2, 2, 3), rng.choice([255, 235]), np.uint8)
    image = Image.open(files[rng.integers(len(files))]).convert("RGB")
    zoom = max(width / image.width, height / image.height, 1)
    x, y = rng.random(2) * (np.array(image.size) - np.array([width, height]) / zoom)
    return np.array(image.crop((x, y, x + width / zoom, y + height / zoom)))


def survey(rng, kind, width, height, size):
    hubs = rng.uniform(0.2, 0.8, (4, 2)) * (width, height)
    xy = hubs[rng.integers(4, size=int(rng.integers(80, 500)))]
    xy = xy + rng.normal(0, rng.uniform(0.06, 0.14), xy.shape) * (width, height)
    if kind in AREAS:
        pitch = size * (1 if kind in AREAS[2:] else 1.7)
        xy = np.unique(np.rint(xy / pitch), axis=0) * pitch
    margin = size if kind == "districts" else 3 * size
    xy = xy[((xy > margin) & (xy < np.array([width, height]) - margin)).all(axis=1)]
    score = np.linalg.norm((xy - hubs[0]) / (width, height), axis=1) + rng.normal(0, 0.08, len(xy))
    return xy, 3 - np.searchsorted(np.quantile(score, [0.15, 0.35, 0.65]), score)


def draw_survey(rng, axes, kind, xy, grade, colours, size, style):
    """Draw the survey, and return a legend handle for each grade."""
    point, handles = 72 / axes.figure.dpi, []
    for level, colour in enumerate(colours):
        own = xy[grade == level]
        if kind in AREAS:
            corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * size / 2
            shapes = np.tile(corners, (len(own), 1, 1))
            if kind in AREAS[:2]:
                shapes *= rng.uniform(0.55, 1.25, (len(own), 1, 2))
                shapes = shapes @ np.array([[0.92, 0.39], [-0.39, 0.92]])
            look = {"facecolor": colour, "edgecolor": style["edge"], "linewidth": 0.7 * point}
            if kind == "outlines":
                look = {"facecolor": "none", "edgecolor": colour, "linewidth": 2 * point}
            axes.add_collection(PolyCollection(shapes + own[:, None], alpha=style["alpha"], **look))
            handles.append(Patch(alpha=style["alpha"], **look))
            continue
        marker = {"mixed": "os^D"[level], "crosses": style.get("cross"), "pins": PIN}.get(kind, "o")
        across = size * {"graduated": 0.6 + 0.5 * level, "pins": 4}.get(kind, 1) * point
        look = {"ls": "", "marker": marker, "mfc": colour, "mec": style["edge"], "mew": point}
        if kind in ("crosses", "rings"):
            look |= {"mfc": "none", "mec": colour, "mew": 2.2 * point}
        axes.plot(*own.T, ms=across, alpha=style["alpha"], **look)
        look |= {"marker": "o"} if kind == "pins" else {}
        handles.append(Line2D([], [], ms=max(across / (4 if kind == "pins" else 1), 6), **look))
    return handles


def _page(rng, figure, layout, dark):
    """Draw the furniture. Returns the maps' boxes, and where the legend goes if not on a map."""
    ink, edge = "white" if dark else "black", rng.uniform(0.02, 0.06)
    if layout == "full bleed":
        return [(0, 0, 1, 1)], None
    figure.text(edge, 0.955, "Damage assessment of the district", size=15, color=ink, weight="bold")
    if layout == "plot":
        beside = rng.random() < 0.5
        return [(0.09, 0.1, 0.66 if beside else 0.87, 0.82)], (0.76, 0.6) if beside else None
    if layout == "two panels":
        return [(0.05, 0.2, 0.43, 0.7), (0.54, 0.2, 0.43, 0.7)], (0.1, 0.12, "row")
    if layout == "foot panel":
        figure.text(0.55, 0.03, PROSE * 2, size=6, color=ink)
        return [(edge, 0.27, 1 - 2 * edge, 0.65)], (edge, 0.24)
    flip = rng.random() < 0.4
    left = 0.01 if flip else 0.75
    extra = figure.add_axes((left + 0.03, 0.12, 0.19, 0.22), facecolor="#333" if dark else "white")
    if layout == "dashboard":
        extra.bar(range(4), rng.uniform(1, 9, 4), color=["green", "gold", "darkorange", "red"])
        extra.tick_params(labelsize=6, colors=ink)
        figure.text(left + 0.03, 0.84, "1,284 structures", size=13, color=ink)
        inside = rng.random() < 0.6
        return [(0.26 * flip, 0, 0.74, 0.92)], None if inside else (left, 0.8)
    extra.fill(*rng.uniform(0, 1, (2, 6)), color="#d8d0b8")
    extra.plot(0.5, 0.5, "s", color="red")
    extra.set(xticks=[], yticks=[], facecolor="#cfe3f0")
    figure.text(left + 0.01, 0.38, PROSE * 2, size=5.5, color=ink)
    return [(0.27 if flip else edge, edge, 0.73 - edge, 0.91 - edge)], (left, 0.9)


def probes(rng, xy, blocks, frame, legend, reach):
    """Points on damage, and points a clear cell away from any."""

    def shown(points):
        return ~((points > legend[0] - reach / 2) & (points < legend[1] + reach / 2)).all(axis=1)

    def apart(points, others, gap):
        return (np.abs(points[:, None] - others) > gap).any(axis=2).all(axis=1)

    empty = rng.uniform(frame[0] + reach, frame[1] - reach, (400, 2))
    chosen = {
        "blocked": xy[blocks & shown(xy)],
        "open": xy[~blocks & shown(xy) & apart(xy, xy[blocks], reach)],
        "empty": empty[shown(empty) & apart(empty, xy, reach)],
    }
    return {name: rng.permutation(own)[:PROBES].round(1).tolist() for name, own in chosen.items()}


def draw_sheet(seed, files, folder):
    rng = np.random.default_rng(seed)
    kind, layout = KINDS[seed % len(KINDS)], LAYOUTS[rng.integers(len(LAYOUTS))]
    title, words = WORDINGS[rng.integers(len(WORDINGS))]
    ramp = mpl.colormaps[RAMPS[rng.integers(len(RAMPS))]]
    colours = ramp(rng.permutation(5)[:4] if ramp.N < 20 else STEPS)
    dark = layout == "dashboard" and rng.random() < 0.6
    fonts = {font.name for font in font_manager.fontManager.ttflist}
    family = [
        rng.choice(["DejaVu Sans", "DejaVu Serif"]),
        *sorted(f for f in fonts if "CJK" in f)[:1],
    ]
    with mpl.rc_context({"font.family": family}):
        inches = (rng.uniform(9, 11.5), rng.uniform(6.5, 8.5))
        figure = Figure(
            inches, dpi=rng.choice([90, 110, 150]), facecolor="#222" if dark else "white"
        )
        total = np.floor(figure.bbox.size)
        boxes, beside = _page(rng, figure, layout, dark)
        size = rng.uniform(7, 13) * figure.dpi / 100 * SIZES.get(kind, 1)
        style = {
            "edge": rng.choice(["none", "black", "white"]),
            "alpha": 1 if rng.random() < 0.7 else 0.7,
            "cross": rng.choice(["x", "+"]),
        }
        frames, surveys = [], []
        for box in boxes:
            axes = figure.add_axes(box)
            width, height = axes.bbox.size
            under = ground(rng, files, width, height)
            axes.imshow(under, extent=(0, width, height, 0), aspect="auto")
            xy, grade = survey(rng, kind, width, height, size)
            handles = draw_survey(rng, axes, kind, xy, grade, colours, size, style)
            axes.set(xlim=(0, width), ylim=(height, 0))
            axes.tick_params(labelsize=7)
            if layout not in ("plot", "two panels"):
                axes.set(xticks=[], yticks=[], frame_on=layout.endswith("panel"))
            corner = np.array([axes.bbox.x0, total[1] - axes.bbox.y1])
            frames.append(np.array([corner, corner + axes.bbox.size]))
            surveys.append((xy + corner, grade))
        entries = list(zip(handles, words.split("|"), strict=True))[:: rng.choice([1, -1])]
        entries += [(Line2D([], [], color="grey"), "Road")] * (rng.random() < 0.4)
        options = {"title": title or None, "fontsize": rng.uniform(7, 10), "title_fontsize": 9}
        if beside:
            options |= {
                "loc": "upper left",
                "bbox_to_anchor": beside[:2],
                "ncols": 1 + 4 * len(beside[2:]),
            }
            legend = figure.legend(
                *zip(*entries, strict=True), frameon=dark or rng.random() < 0.5, **options
            )
        else:
            legend = axes.legend(
                *zip(*entries, strict=True), loc=int(rng.integers(1, 5)), **options
            )
        file = io.BytesIO()
        figure.savefig(file, format="png")
    name = f"s{seed:03}_{kind}_{layout.replace(' ', '_')}"
    image = f"{name}.{'jpg' if rng.random() < 0.4 else 'png'}"
    Image.open(file).convert("RGB").save(folder / image, quality=80)
    x0, y0, x1, y1 = legend.get_window_extent().extents
    covered = np.array([(x0, total[1] - y1), (x1, total[1] - y0)])
    xy, grade = (np.concatenate(part) for part in zip(*surveys, strict=True))
    reach = total / 70 + size * (1.3 if kind == "graduated" else 0.9)
    return {
        "name": name,
        "image": image,
        "tier": "drawn",
        "kind": kind,
        "size": total.astype(int).tolist(),
        "framed": True,
        "frames": [frame.ravel().tolist() for frame in frames],
        "legend": words.split("|"),
        "probes": probes(rng, xy, grade >= 2, frames[0], covered, reach),
    }


def write_sheets(draw_sheet, description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--first", type=int, default=0, help="seed")
    parser.add_argument("--count", type=int, default=45)
    options = parser.parse_args()
    if not any("CJK" in font.name for font in font_manager.fontManager.ttflist):
        parser.error("Install the font Noto Sans CJK, and then clear Matplotlib's font cache.")
    files = sorted([*SHARED.glob("backgrounds/validation/*.*g"), *SHARED.glob("basemaps/*.png")])
    files += sorted(SHARED.glob("backgrounds/drawn_[bdlo]*.png"))
    options.folder.mkdir(parents=True, exist_ok=True)
    seeds = range(options.first, options.first + options.count)
    sheets = [draw_sheet(seed, files, options.folder) for seed in seeds]
    (options.folder / "sheets.json").write_text(json.dumps(sheets), encoding="utf-8")


if __name__ == "__main__":
    write_sheets(draw_sheet, __doc__)
