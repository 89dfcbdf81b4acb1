"""Compare each sheet's cells with its worn copy's: `python -m benchmarks.steadiness DIR ...`.

Probes test a few dozen points of a sheet, and this tests every cell. It shows change and not
error, since the sheet's own reading may be the wrong one. DIR is made by `wear_sheets`, with a
wear that does not move the map: resized, jpeg, shrunk or scanned.
"""

import argparse
import json
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from scipy.ndimage import binary_dilation

import imgmaze
from benchmarks.wear_sheets import SHEETS

IN_PLACE = ("resized", "jpeg", "shrunk", "scanned")
NOTABLE = 0.1
"""Of a sheet's blocked cells."""


def read(path):
    result = imgmaze.extract(path)
    return result.cells.blocked, result.verdict


def apart(cells, others):
    """How many have none of the others beside them, as a symbol may shift across a cell's side."""
    return int((cells & ~binary_dilation(others, np.ones((3, 3)))).sum())


def listed(folder):
    return json.loads((folder / "sheets.json").read_text(encoding="utf-8"))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--sheets", type=Path, default=SHEETS)
    options = parser.parse_args()
    paths = {sheet["name"]: options.sheets / sheet["image"] for sheet in listed(options.sheets)}
    with ProcessPoolExecutor(2) as pool:
        originals = dict(zip(paths, pool.map(read, paths.values()), strict=True))
        for folder in options.folders:
            copies = [copy for copy in listed(folder) if copy["kind"] in IN_PLACE]
            if not copies:
                parser.error(f"{folder} holds no copy that is one of: {', '.join(IN_PLACE)}")
            shares, results = [], pool.map(read, (folder / copy["image"] for copy in copies))
            for copy, (blocked, verdict) in zip(copies, results, strict=True):
                before = originals[copy["name"].removesuffix(f"_{copy['kind']}")][0]
                changes = apart(before, blocked), apart(blocked, before)
                lost, new = np.divide(changes, max(before.sum(), 1))
                shares.append((lost, new))
                if max(lost, new) > NOTABLE:
                    print(f"{copy['name']:45} lost {lost:.2f}  new {new:.2f}  {verdict}")
            lost, new = np.mean(shares, axis=0)
            print(f"== {folder.name} ({len(copies)} copies)  lost {lost:.3f}  new {new:.3f}")


if __name__ == "__main__":
    main()
