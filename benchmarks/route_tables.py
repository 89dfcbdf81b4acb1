"""Time and memory of a large route table on a placed map: `python -m benchmarks.route_tables`.

It runs the whole command, and then counts the pairs in each file that it wrote.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.scale import run

MAP = Path(__file__).parents[1] / "fixtures" / "damage_map.png"
WEST, SOUTH, EAST, NORTH = BOUNDS = 2.29, 48.85, 2.35, 48.882
PAIR_MARKS = {
    "report.json": b'"shortest":',
    "route_details.csv": b"\nS",
    "routes.geojson": b'"Feature"',
    "routes.gpx": b"<trk>",
    "routes.kml": b"Verdict: %s.</description>",
}
"""What each file has once for each pair. The last three leave out a pair that has no way."""


def write_places(path, lonlat, starts):
    rows = (
        f"S{index},start,{lon},{lat}" if index < starts else f"F{index},facility,{lon},{lat}"
        for index, (lon, lat) in enumerate(lonlat.round(7).tolist())
    )
    path.write_text("\n".join(["name,kind,lon,lat", *rows]))
    return path


def count(path, mark):
    data = path.read_bytes()
    marks = [mark % word for word in (b"good", b"check", b"unread")] if b"%s" in mark else [mark]
    return sum(map(data.count, marks))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--starts", type=int, default=500)
    parser.add_argument("--facilities", type=int, default=60)
    given = parser.parse_args()
    shares = np.random.default_rng(0).uniform(0.02, 0.98, (given.starts + given.facilities, 2))
    lonlat = (WEST, SOUTH) + shares * (EAST - WEST, NORTH - SOUTH)
    # With no water, every pair has a way, which is the most that can be asked.
    placed = "--bounds", ",".join(map(str, BOUNDS)), "--water", "none"
    with tempfile.TemporaryDirectory() as scratch:
        points = write_places(Path(scratch, "points.csv"), lonlat, given.starts)
        out = Path(scratch, "out")
        print("| job | s | CPU s | peak MB |\n| --- | ---: | ---: | ---: |")
        table = f"{given.starts} by {given.facilities}"
        for job, options in (("no places", ()), (table, ("--points", points))):
            seconds, cpu, peak = run(MAP, out, *placed, *options)
            print(f"| {job} | {seconds:.1f} | {cpu:.1f} | {peak * 1000:.0f} |")
        print(f"\n| file | MB | pairs, of {given.starts * given.facilities:,} |")
        print("| --- | ---: | ---: |")
        for name, mark in PAIR_MARKS.items():
            megabytes = (out / name).stat().st_size / 1e6
            print(f"| {name} | {megabytes:.1f} | {count(out / name, mark):,} |")


if __name__ == "__main__":
    main()
