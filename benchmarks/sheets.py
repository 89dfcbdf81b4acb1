"""Time whole sheets beside an earlier release: `python -m benchmarks.sheets EARLIER [SHEET ...]`.

EARLIER is that release's `imgmaze` program, installed in an environment of its own. The two take
turns on each sheet, so that both meet the same load, and the quickest run of each counts. Both
start from compiled bytecode.
"""

import argparse
import compileall
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

SHEETS = Path(__file__).parents[2] / "shared" / "sheets"


def seconds(program, sheet):
    with tempfile.TemporaryDirectory() as scratch:
        began = time.perf_counter()
        call = [*program, "extract", sheet, "--out", Path(scratch, "out")]
        subprocess.run(call, check=True, capture_output=True)
        return time.perf_counter() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier")
    parser.add_argument("sheets", nargs="*", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    sheets = options.sheets or sorted(p for p in SHEETS.iterdir() if p.suffix != ".json")
    compileall.compile_dir(Path(__file__).parents[1] / "imgmaze", quiet=1)
    print("| sheet | earlier, s | now, s | ratio |\n| --- | ---: | ---: | ---: |")
    programs, ratios = ([options.earlier], [sys.executable, "-m", "imgmaze"]), []
    for sheet in sheets:
        runs = [[seconds(program, sheet) for program in programs] for _ in range(options.runs)]
        earlier, now = map(min, zip(*runs, strict=True))
        ratios.append(now / earlier)
        print(f"| {sheet.name} | {earlier:.1f} | {now:.1f} | {ratios[-1]:.2f} |", flush=True)
    within = sum(ratio <= 2 for ratio in ratios)
    print(f"\nMedian ratio {median(ratios):.2f}; {within} of {len(ratios)} within twice the time.")


if __name__ == "__main__":
    main()
