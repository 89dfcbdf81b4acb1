"""What each hand-made rule of the dot fitter earns: `python -m benchmarks.rules [DIR ...]`.

Each rule is switched off in turn, and the dot maps are scored again. A rule that changes nothing
here, nor in the tests, is one that the network has made needless. DIR is from `draw_maps`.
"""

import argparse
import json
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

from imgmaze.core.dots import Dots
from imgmaze.pipeline import Extractor

SHARED = Path(__file__).parents[2] / "shared"
DOTS = "imgmaze.vision.symbols.dots."


def _unchecked(image, found, calibration):
    return sys.modules[f"{DOTS}checking.cross_check"].Checked(found.dots, Dots.empty(), ())


SWITCHES = {
    "all rules": None,
    "the whole fitter": ("imgmaze.vision.searching._may_be_dots", lambda *_: False),
    "icons": (f"{DOTS}measuring.calibration.PLAINLY_DOTS", -1),
    "summits": (f"{DOTS}measuring.dot_evidence.without_peaks", lambda tints, *_: tints),
    "proofs of pale colours": (f"{DOTS}measuring.belief._meets", lambda *_: True),
    "charts and roads": (f"{DOTS}finding.solid.remove_slabs", lambda *_: []),
    "narrow bars": (f"{DOTS}finding.slabs._narrow_bars", lambda *_: []),
    "companions": (f"{DOTS}finding.slabs._companions", lambda *_: []),
    "stacks": (f"{DOTS}finding.stacks.Blends.of", lambda _: None),
    "lettering": (f"{DOTS}finding.peel.LETTERED", ()),
    "purity": (f"{DOTS}checking.purity.LEAST_SURE", 1e9),
    "swollen": (f"{DOTS}checking.cross_check.wipe_swollen", lambda *_: None),
    "centred": (f"{DOTS}checking.edges.Edges.centred", lambda _, dots: dots),
    "further": (f"{DOTS}checking.edges.APART", 1e3),
    "trim": (f"{DOTS}checking.cross_check._trim_carpets", lambda *_: None),
    "shared": (f"{DOTS}checking.cross_check._is_shared", lambda *_: False),
    "cross-check": (f"{DOTS}fitting.cross_check", _unchecked),
}


def score_map(job):
    sys.path.append(str(SHARED))
    from score import score

    folder, case = job
    extractor, scores = Extractor(folder / case["image"]), []
    for switch in SWITCHES.values():
        with patch(*switch) if switch else nullcontext():
            extractor._sight = None
            result = extractor.extract(replace(extractor.profile, water="none"))
        found = np.column_stack([result.dots.x, result.dots.y]), result.dots.rank, None
        scores.append(score(case, folder, found, result.cells.severity))
    return scores


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, default=[SHARED / "maps"])
    folders = parser.parse_args().folders
    jobs = [(f, case) for f in folders for case in json.loads((f / "cases.json").read_text())]
    with ProcessPoolExecutor() as pool:
        maps = list(pool.map(score_map, jobs))
    print("| without | f1 | cells | missed | phantom | worst loss of cells |")
    print("| --- | ---: | ---: | ---: | ---: | --- |")
    for at, name in enumerate(SWITCHES):
        means = [
            np.mean([own[at][measure] for own in maps if measure in own[at]])
            for measure in ("f1", "cells", "missed", "phantom")
        ]
        losses = [own[0].get("cells", 0) - own[at].get("cells", 0) for own in maps]
        worst = f"{max(losses):.3f} on {jobs[np.argmax(losses)][1]['name']}"
        print("|", " | ".join([name, *(f"{mean:.4f}" for mean in means), worst]), "|")


if __name__ == "__main__":
    main()
