"""Measure dot finding beside two peers, on maps whose dots are known.

usage: python -m benchmarks.accuracy [MAPS] [--shared DIR]

MAPS is a folder with a cases.json: the shared benchmark by default, or one that
`benchmarks.draw_maps` wrote. Scores come from the shared scorer's own functions. Times are for
pixels to dots on one thread, without loading the file.
"""

import argparse
import json
import runpy
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from skimage.feature import blob_log
from threadpoolctl import threadpool_limits

from imgmaze.core.arrays import Array, Rgb
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.profile import Profile
from imgmaze.io.images.loading import load_image
from imgmaze.vision.colour.lab import from_hex
from imgmaze.vision.reading import MapReader

Case = dict[str, Any]
Found = tuple[Array, Array, Array | None]
"""Positions, ranks, and a picture of ranks where markers have merged."""

HSV_BANDS = (((35, 85),), ((24, 34),), ((9, 23),), ((0, 8), (170, 180)))
"""OpenCV hues of green, yellow, orange and red."""
LEAST_SATURATION, LEAST_VALUE, LEAST_AREA = 130, 100, 8
LOG_COLOUR_REACH, LOG_THRESHOLD = 40.0, 0.2
"""CIELAB units over which likeness to a true colour fades, and the response that makes a dot."""
MEASURES = ("f1", "cells", "missed", "phantom", "s")


def imgmaze(image: Rgb, _: Case) -> Found:
    reading = MapReader(image).read(Profile())
    return np.column_stack([reading.dots.x, reading.dots.y]), reading.dots.rank, reading.carpet


def hsv_bands(image: Rgb, _: Case) -> Found:
    hsv, rows = cv2.cvtColor(image, cv2.COLOR_RGB2HSV), []
    for rank, bands in enumerate(HSV_BANDS, 1):
        masks = [
            cv2.inRange(hsv, (low, LEAST_SATURATION, LEAST_VALUE), (high, 255, 255))
            for low, high in bands
        ]
        _, _, stats, centres = cv2.connectedComponentsWithStats(np.maximum.reduce(masks))
        large = stats[1:, cv2.CC_STAT_AREA] >= LEAST_AREA
        rows += [(x + 0.5, y + 0.5, rank) for x, y in centres[1:][large]]
    return _columns(rows)


def told_blob_log(image: Rgb, case: Case) -> Found:
    """One scale, the true one, for each true colour: the cheapest pass that it can make."""
    lab, rows = cv2.cvtColor(image.astype(np.float32) / 255, cv2.COLOR_RGB2Lab), []
    sigma = case["diameter"] / 8**0.5
    for rank, colour in enumerate(case["colours"], 1):
        if colour:
            likeness = 1 - np.linalg.norm(lab - from_hex([colour])[0], axis=2) / LOG_COLOUR_REACH
            blobs = blob_log(likeness.clip(0), sigma, sigma, 1, threshold=LOG_THRESHOLD)
            rows += [(x + 0.5, y + 0.5, rank) for y, x, _ in blobs]
    return _columns(rows)


METHODS: dict[str, Callable[[Rgb, Case], Found]] = {
    "imgmaze, no settings": imgmaze,
    "fixed HSV bands": hsv_bands,
    "`blob_log`, told colours and size": told_blob_log,
}


def _columns(rows: list[tuple[float, float, int]]) -> Found:
    table = np.array(rows).reshape(-1, 3)
    return table[:, :2], table[:, 2].astype(int), None


def worst_in_cells(found: Found, size: tuple[int, int]) -> Array:
    (xy, rank, carpet), grid = found, Grid(70, 70, Rect(0, 0, *size))
    severity = np.zeros(grid.shape, int)
    if carpet is not None:
        rows, cols = grid.pixel_starts()
        severity[:] = np.maximum.reduceat(np.maximum.reduceat(carpet, rows), cols, axis=1)
    np.maximum.at(severity, grid.cells_at(*xy.T), rank)
    return severity


def measure(maps: Path, score: Callable[..., dict[str, float]]) -> dict[tuple[str, str], list[Any]]:
    results = defaultdict(list)
    for number, case in enumerate(json.loads((maps / "cases.json").read_text(encoding="utf-8"))):
        image = load_image(maps / case["image"])
        for name, method in METHODS.items():
            if method is told_blob_log and "colours" not in case:
                continue
            if not number:
                method(image, case)  # OpenCV builds its Lab tables on first use.
            began = time.process_time()
            found = method(image, case)
            seconds = time.process_time() - began
            dots, severity = (
                (found[0], found[1].astype(int), None),
                worst_in_cells(found, case["size"]),
            )
            results[case["tier"], name].append(score(case, maps, dots, severity) | {"s": seconds})
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maps", type=Path, nargs="?")
    parser.add_argument("--shared", type=Path, default=Path("../shared"))
    args = parser.parse_args()
    score = runpy.run_path(str(args.shared / "score.py"))["score"]
    cv2.setNumThreads(1)
    with threadpool_limits(1):
        results = measure(args.maps or args.shared / "maps", score)
    print("| maps | method | f1 | cells | missed | phantom | CPU s |")
    print("| --- | --- |" + " ---: |" * len(MEASURES))
    tiers = list(dict.fromkeys(tier for tier, _ in results))
    for (tier, name), rows in sorted(results.items(), key=lambda item: tiers.index(item[0][0])):
        figures = []
        for key in MEASURES:
            values = [row[key] for row in rows if key in row]
            places = {"phantom": 1, "s": 2}.get(key, 3)
            figures.append(f"{np.mean(values):.{places}f}" if values else "")
        print(f"| {tier} ({len(rows)}) | {name} | {' | '.join(figures)} |")


if __name__ == "__main__":
    main()
