"""What each hand-made rule for sheets earns: `python -m benchmarks.sheet_rules [DIR ...]`.

A sheet is read once with every rule watched, and again without each one that changed anything. A
rule is tried until some sheet needs it. One that no sheet and no test needs is to be deleted.
DIR holds a sheets.json, as from `draw_sheets`, `draw_legends` or `wear_sheets`.
"""

import argparse
import hashlib
import json
import pickle
import pkgutil
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from multiprocessing import Manager
from pathlib import Path
from unittest.mock import patch

import numpy as np

import imgmaze
from imgmaze.vision import networks
from imgmaze.vision.text import ocr

SHARED = Path(__file__).parents[2] / "shared"
LOSS = 0.02
"""Of any measure. Less is a probe on a cell's border."""


def _gives(value):
    return lambda *_, **__: value


def _keeps(at):
    return lambda *arguments, **_: arguments[at]


def _none_of(at):
    return lambda *arguments, **_: np.zeros(len(arguments[at]), bool)


RULES = {
    "page.finding.without_prose": _keeps(0),
    "page.figures.Surround.small_figure": _gives(None),
    "page.figures.Surround.white_sheet": _gives(None),
    "page.skew.Skew.of": _gives(None),
    "page.edges.Edges.fitted_to_corners": _keeps(1),
    "page.edges.Edges.to_ends_of_grid": _keeps(1),
    "page.edges.Edges.without_paper": _keeps(1),
    "page.edges.Edges.panels": lambda _, frame: [frame],
    "page.edges.Edges.largest_box": _gives(None),
    "page.edges._outer_line": _keeps(2),
    "page.covers.find_insets": _gives([]),
    "page.logos.Emblems.logos": _gives([]),
    "sheet.without_fringes": _keeps(0),
    "sheet.widened": lambda page, *_: page.frames[0],
    "sheet.with_overlooked": _keeps(0),
    "sheet.without_tables": _keeps(0),
    "sheet.without_locators": _keeps(0),
    "sheet.without_bar": _keeps(0),
    "sheet._shows_grades": _gives(False),
    "sheet._is_plain_key": _gives(False),
    "legend.groups._heads": _gives(False),
    "legend.keys._without_scraps": _keeps(0),
    "legend.keys._with_strokes": _keeps(0),
    "legend.keys._explains": _gives(False),
    "legend.finding._is_stack": _gives(False),
    "legend.keys._sections": lambda group, *_: [group],
    "legend.keys._is_heading": _gives(False),
    "legend.columns._with_crosses": lambda work: (work.paint > 128).view(np.uint8),
    "legend.groups._are_twins": _gives(False),
    "legend.finding.with_lost_entries": _keeps(0),
    "legend.finding._look_closer": lambda key, *_: [key],
    "legend.finding.with_joined_scales": _keeps(0),
    "legend.finding.lines_beside_columns": _gives([]),
    "legend.finding._with_build": _keeps(0),
    "legend.bars.split_at_gaps": lambda line, _: [line],
    "legend.ramps._to_its_ends": _gives(None),
    "legend.ramps._between_words": _gives([]),
    "legend.bars._stands_clear": _gives(True),
    "legend.swatches.speck_colour": _gives(np.zeros(3)),
    "legend.grading._without_strays": _keeps(1),
    "legend.grading._counts_what_is_good": _gives(False),
    "legend.grading._is_drawn_as_key": _gives(True),
    "view.panel_under": _gives(None),
    "view.is_stray_word": _gives(False),
    "legend.grading._are_controls": _gives(False),
    "legend.grading._without_channels": _keeps(0),
    "believing._is_outweighed": _gives(False),
    "believing.Candidates._yields": _gives(False),
    "believing._is_part": _gives(False),
    "believing.is_of_hazard": _gives(False),
    "believing.repeats_colour": _gives(False),
    "view.without_land": lambda work, *_: (work, np.zeros((0, 3))),
    "view.summits_among": _gives(()),
    "believing._adds_grades": _gives(True),
    "believing._is_deliberate": _gives(True),
    "believing.Candidates._stands_apart": _gives(True),
    "believing.Candidates._continues": _gives(False),
    "symbols.shades.Shades._adopt": _gives(None),
    "symbols.reclaiming.Reclaimer.markers": _keeps(3),
    "symbols.reclaiming.Reclaimer.areas": _keeps(1),
    "symbols.reclaiming.Reclaimer.specks": lambda _, mask, __: np.zeros(mask.shape, np.uint8),
    "symbols.shades.Shades.are_signs": lambda shades, _: np.zeros(len(shades.weights), bool),
    "symbols.shades.Ground.hides": _gives(False),
    "symbols.shades.Shades.are_small": _none_of(1),
    "symbols.samples._hollow_rims": lambda _, __, width: 0 * width,
    "symbols.samples._are_parts": _none_of(0),
    "symbols.segmenting._without_blends": _keeps(0),
    "symbols.segmenting.wipe_bars": _gives(None),
    "symbols.segmenting.fields_of": lambda _, is_classed: np.zeros_like(is_classed),
    "symbols.segmenting.with_middles": lambda work, *_: work.paint,
    "symbols.segmenting.outlined": lambda line, *_: np.zeros_like(line),
    "symbols.shades._are_tiny": _gives(False),
    "symbols.segmenting.are_cells": _gives(False),
    "symbols.layering._is_flat": _gives(False),
    "searching._neatlines": lambda view, _: np.zeros_like(view.visible),
    "believing.Candidates.neat": _gives([]),
    "legend.finding.with_true_paints": _keeps(0),
    "symbols.shades.under_veil": lambda shades, *_: np.full(len(shades), -1),
    "unseen.is_hollow": _gives(False),
    "symbols.choosing._are_misfits": lambda fit: np.zeros(len(fit.profile.classes) + 1, bool),
    "symbols.choosing._fits_loosely": _gives(False),
    "searching.without_spills": _keeps(0),
    "symbols.choosing._lacks_colour": _gives(False),
    "symbols.choosing.are_cells": _gives(False),
    "symbols.agreement.Agreement.have_own_entry": _none_of(1),
    "reading.with_unlisted": _keeps(1),
    "reading.with_piles": _keeps(2),
    "view.find_graded_lines": _gives(None),
    "view.hatching_step": _gives(None),
    "searching.is_needless": _gives(False),
    "searching.plain_roads": lambda _, __, work: np.zeros(work.paint.shape, bool),
    "searching._rivals": _gives(()),
    "searching.shows_hollow_icons": _gives(False),
    "unseen.graded_roads": lambda _, __, visible: np.zeros_like(visible),
    "water.finding._is_other_water": _gives(True),
    "water.finding._is_drawn_map": _gives(True),
    "water.finding._find_named": _gives({}),
    "water.finding._find_by_shape": _gives({}),
    "water.bodies._markers": _gives([]),
    "water.bodies.is_page": _gives(False),
    "water.bodies.is_ground": _gives(False),
}
"""Each rule of imgmaze.vision, and what stands in for it when it is switched off."""


def _watched(name, fired):
    rule = pkgutil.resolve_name(f"imgmaze.vision.{name}")

    def watch(*arguments, **options):
        arrays = [(own, own.copy()) for own in arguments if isinstance(own, np.ndarray)]
        without, result = RULES[name](*arguments, **options), rule(*arguments, **options)
        result = list(result) if isinstance(result, Iterator) else result
        is_same = result is without or pickle.dumps(result) == pickle.dumps(without)
        if not (is_same and all(np.array_equal(*pair) for pair in arrays)):
            fired.add(name)
        return result

    return watch


def _score(folder, sheet, rules):
    sys.path.append(str(SHARED))
    from score_sheets import RIGHT, cell_scores

    with ExitStack() as stack:
        for name, stand_in in rules.items():
            stack.enter_context(patch(f"imgmaze.vision.{name}", stand_in))
        result = imgmaze.extract(folder / sheet["image"])
    cells, scale = result.cells, result.source.size[0] / sheet["size"][0]
    scores = cell_scores(
        sheet, np.divide(cells.grid.extent, scale), cells.blocked, cells.inaccessible
    )
    scores = {key: scores[key] for key in RIGHT if scores.get(key) is not None}
    is_right = all(score >= RIGHT[key] for key, score in scores.items())
    return scores | {"verdict": float((result.verdict == "good") == is_right)}


def try_sheet(rules, needed, job):
    """The rules that changed anything. Those that this sheet needs are noted in `needed`."""
    (folder, sheet), fired, answers, run = job, set(), {}, networks.run

    def remembered(path, *inputs):
        key = path, *((a.shape, hashlib.sha1(np.ascontiguousarray(a)).digest()) for a in inputs)
        if key not in answers:
            answers[key] = run(path, *inputs)
        return answers[key]

    with patch.object(networks, "run", remembered), patch.object(ocr, "run", remembered):
        whole = _score(folder, sheet, {name: _watched(name, fired) for name in rules})
        for name in (name for name in sorted(fired) if name not in needed):
            without = _score(folder, sheet, {name: RULES[name]})
            loss, measure = max((whole[key] - without[key], key) for key in whole)
            if loss > LOSS:
                needed[name] = f"{sheet['name']}: {measure} falls by {loss:.2f}"
                print(f"{name} is needed by {needed[name]}", file=sys.stderr, flush=True)
    return fired


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, default=[SHARED / "sheets"])
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the rules' names")
    options = parser.parse_args()
    rules = [name for name in RULES if any(part in name for part in options.only)]
    jobs = [
        (folder, sheet)
        for folder in options.folders
        for sheet in json.loads((folder / "sheets.json").read_text(encoding="utf-8"))
    ]
    with Manager() as manager, ProcessPoolExecutor(options.jobs) as pool:
        needed = manager.dict()
        fired = list(pool.map(partial(try_sheet, rules, needed), jobs))
        print(f"| rule | acts on, of {len(jobs)} | needed by |\n| --- | ---: | --- |")
        for name in rules:
            print(f"| {name} | {sum(name in own for own in fired)} | {needed.get(name, '')} |")
        print(f"\n{len(needed)} of {len(rules)} rules are needed.")


if __name__ == "__main__":
    main()
