"""CPU time to read a matrix, beside numpy.loadtxt, and to compare two.

python benchmarks/tables.py
"""

import io
import time
from contextlib import suppress
from functools import partial

import numpy as np

from imgmaze.comparison import compare
from imgmaze.core.errors import ImgmazeError
from imgmaze.io.tables.matrices import matrix_csv, parse_matrix

SIDES = (70, 1024, 4096, 5000)
"""The last is past the limit, so its time is that of the refusal."""


def seconds(job, repeats):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        with suppress(ImgmazeError):
            job()
        times.append(time.process_time() - start)
    return min(times)


def loadtxt(data):
    return np.loadtxt(io.BytesIO(data), np.uint8, delimiter=",")


def main():
    random = np.random.default_rng(0)
    print("side  clean CSV  as 1,0;2,0  numpy.loadtxt  compare")
    for side in SIDES:
        auto = random.integers(0, 5, (side, side), np.uint8)
        manual = np.where(random.random(auto.shape) < 0.01, 4, auto)
        clean = matrix_csv(auto)
        saved = b"By hand\r\n" + clean.replace(b",", b",0;").replace(b"\n", b",0\r\n")
        jobs = (
            partial(parse_matrix, clean, "clean"),
            partial(parse_matrix, saved, "saved"),
            partial(loadtxt, clean),
            partial(compare, auto, manual),
        )
        times = [seconds(job, 3 if side < 2000 else 1) for job in jobs]
        print("{:4} {:10.3f} {:11.3f} {:14.3f} {:8.3f}".format(side, *times))


if __name__ == "__main__":
    main()
