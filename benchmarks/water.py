"""Time and memory of loading a map and finding water: `python -m benchmarks.water [MPX ...]`."""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import cv2
from PIL import Image

from fixtures.generate import SIZE, draw_map
from imgmaze.core.grid import Grid, Rect
from imgmaze.io.images.loading import load_image
from imgmaze.vision.water.finding import find_water, water_cells

# Each loader runs in a process of its own, whose peak memory Linux reports.
MEASURED = """
import re, sys, time
{setup}
began = time.process_time()
{load}
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(f"{{time.process_time() - began:.2f}} s, {{int(peak) / 1024:.0f}} MB")
"""
LOADERS = {
    "load_image": ("from imgmaze.io.images.loading import load_image", "load_image(sys.argv[1])"),
    "Pillow and NumPy": (
        "import numpy; from PIL import Image; Image.MAX_IMAGE_PIXELS = None",
        "numpy.asarray(Image.open(sys.argv[1]).convert('RGB'))",
    ),
}


def loading(path):
    for name, (setup, load) in LOADERS.items():
        call = [sys.executable, "-c", MEASURED.format(setup=setup, load=load), path]
        yield name, subprocess.run(call, capture_output=True, text=True, check=True).stdout.strip()


def finding_water(image):
    grid = Grid(70, 70, Rect(0, 0, *image.shape[1::-1]))
    began = time.process_time()
    closed = water_cells(find_water(image), grid)
    seconds = time.process_time() - began
    tracemalloc.start()
    water_cells(find_water(image), grid)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{seconds:.2f} s, {peak / 2**20:.0f} MB of arrays, {closed.sum()} cells closed"


def main():
    cv2.setNumThreads(1)
    for megapixels in map(float, sys.argv[1:] or (1, 10, 139)):
        zoom = (megapixels * 1e6 / (SIZE[0] * SIZE[1])) ** 0.5
        size = tuple(round(side * zoom) for side in SIZE)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "map.png"
            Image.fromarray(draw_map(size=size).image).save(path, compress_level=1)
            for name, result in (*loading(path), ("water", finding_water(load_image(path)))):
                print(f"{megapixels:4g} Mpx  {name:17} {result}", flush=True)


if __name__ == "__main__":
    main()
