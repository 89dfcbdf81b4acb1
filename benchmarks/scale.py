"""Time and peak memory of `imgmaze extract` as maps grow: `python -m benchmarks.scale`.

Each map is the synthetic town, repeated, with dots of one size and density planted all over it,
so that many lie on whatever seams the reader has. Needs a Unix system, for a child's peak memory.
Beside it stands one pass of scikit-image's `blob_log`, which is told the colours and the size.
"""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from PIL import Image, ImageColor
from scipy.spatial import cKDTree

from fixtures.drawing import stamp_markers
from fixtures.generate import PALETTE, draw_map

CLASSES = ("green", "yellow", "orange", "red")
SHARES = (0.55, 0.2, 0.12, 0.13)
DIAMETER = 10
PITCH = 36
"""One dot in each square of this side: about 770 to the megapixel."""
MOST_FOR_PEER = 30
"""Megapixels. `blob_log` keeps several copies of the picture in floats."""


def draw(megapixels, path):
    """Write a sheet in the proportions of A0, and return its dots as rows of x, y and class."""
    height = round((megapixels * 1e6 / np.sqrt(2)) ** 0.5)
    width = round(height * np.sqrt(2))
    town = draw_map(legend=False, dots=0).image
    image = town[np.arange(height) % town.shape[0]][:, np.arange(width) % town.shape[1]].copy()
    rng = np.random.default_rng(0)
    corners = np.mgrid[: width // PITCH, : height // PITCH].reshape(2, -1).T * PITCH
    xy = corners + rng.uniform(0.7 * DIAMETER, PITCH - 0.7 * DIAMETER, corners.shape)
    kinds = rng.choice(len(CLASSES), len(xy), p=SHARES)
    fills = np.array([ImageColor.getrgb(colour) for colour in PALETTE])[kinds]
    stamp_markers(image, xy, fills, diameter=DIAMETER, shape="disc", outline=np.full(3, 51))
    Image.fromarray(image).save(path, compress_level=1)
    return np.column_stack([xy, kinds])


def run(image, out, *options):
    """The command's seconds on the clock, CPU seconds and peak gigabytes."""
    began = time.perf_counter()
    call = [sys.executable, "-m", "imgmaze", "extract", image, "--out", out, *options]
    child = subprocess.Popen(call, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        sys.exit(f"extract ended with {child.returncode}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak / 1e9


def blob_log_seconds(path):
    """From pixels to dots alone."""
    from benchmarks.accuracy import told_blob_log

    image, began = np.array(Image.open(path)), time.perf_counter()
    told_blob_log(image, {"diameter": DIAMETER, "colours": PALETTE})
    return time.perf_counter() - began


def tally(planted, dots_csv):
    """Planted dots that were lost, found twice or more, or misclassed; and dots invented."""
    found = np.loadtxt(
        dots_csv,
        delimiter=",",
        skiprows=1,
        usecols=(0, 1, 2),
        converters={2: CLASSES.index},
        ndmin=2,
    )
    gaps, nearest = cKDTree(planted[:, :2]).query(found[:, :2])
    hit = gaps <= DIAMETER / 2
    finds = np.bincount(nearest[hit], minlength=len(planted))
    misclassed = (planted[nearest[hit], 2] != found[hit, 2]).sum()
    return (finds == 0).sum(), (finds > 1).sum(), misclassed, (~hit).sum()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("megapixels", nargs="*", type=float, default=[1, 10, 139])
    print("| Mpx | dots | s | CPU s | peak GB | blob_log, s ", end="")
    print("| lost | doubled | misclassed | invented | overlay |")
    print("| ---: " * 11 + "|")
    for megapixels in parser.parse_args().megapixels:
        with tempfile.TemporaryDirectory() as scratch:
            image, out = Path(scratch, "map.png"), Path(scratch, "out")
            # Drawn elsewhere, since a child's peak memory starts from its parent's.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                planted = pool.submit(draw, megapixels, image).result()
                peer = ""
                if megapixels <= MOST_FOR_PEER:
                    peer = f"{pool.submit(blob_log_seconds, image).result():.1f}"
            seconds, cpu, peak = run(image, out)
            with Image.open(out / "overlay.png") as overlay:
                size = f"{overlay.width}×{overlay.height}"
            figures = (f"{seconds:.1f}", f"{cpu:.1f}", f"{peak:.2f}", peer)
            row = (f"{megapixels:g}", f"{len(planted):,}", *figures)
            print("|", *(f"{cell} |" for cell in (*row, *tally(planted, out / "dots.csv"), size)))


if __name__ == "__main__":
    main()
