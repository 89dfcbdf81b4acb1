"""`imgmaze extract` on several maps: the worker processes and the summary table."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

import typer

from imgmaze.cli import console, route_options
from imgmaze.core.places import Point
from imgmaze.core.profile import Profile
from imgmaze.core.streets import Travel
from imgmaze.core.verdict import Verdict
from imgmaze.pipeline.batch import SUMMARY_FILE, BatchItem, extract_many
from imgmaze.pipeline.report import FORMAT

MOST_WORKERS = 61
"""The most that a process pool may have on Windows."""


def run_batch(
    images: list[Path],
    out: Path | None,
    profile: Profile,
    points: list[Point],
    *,
    roads: Path | None,
    travel: Travel,
    jobs: int,
    require: Verdict | None,
    verbose: bool,
    as_json: bool,
    overwrite: bool,
) -> None:
    folder = out or Path(f"{images[0].resolve().name if len(images) == 1 else 'batch'}_imgmaze")
    with console.progress_bar() as progress, _workers(jobs) as executor:
        items = extract_many(
            images,
            folder,
            profile=profile,
            points=points,
            roads=roads,
            travel=travel,
            overwrite=overwrite,
            executor=executor,
            progress=progress,
        )
    if as_json:
        maps = [asdict(i) | {"image": str(i.image), "folder": str(i.folder)} for i in items]
        console.print_json({"format": FORMAT, "command": "extract", "maps": maps})
    else:
        _print_summary(items, folder)
    for item in items:
        said = [reason.text for reason in item.reasons[:1]]
        said += (warning for warning in item.warnings if verbose or warning not in item.remarks)
        console.warn(*(f"{item.image}: {text}" for text in dict.fromkeys(said)))
    for item in items:
        if item.error:
            named = item.image.name in item.error
            console.error(item.error if named else f"{item.image}: {item.error}")
    if any(item.error for item in items):
        raise typer.Exit(console.EXIT_BAD_INPUT)
    verdicts = [item.verdict for item in items if item.verdict]
    route_options.exit_if_unfit(verdicts, require, stranded=any(item.stranded for item in items))


def _print_summary(items: list[BatchItem], folder: Path) -> None:
    header = ["map", "verdict", "result", "dots", "blocked", "unsurveyed", "to check", "warnings"]
    console.table(header, map(_row, items), align="<<<")
    done = sum(not item.error for item in items)
    console.say(f"\nWrote {done} of {len(items)} maps to {folder}. See {folder / SUMMARY_FILE}.")


def _row(item: BatchItem) -> list[str]:
    if item.error:
        return [item.folder.name, "-", "failed", *["-"] * 5]
    cells = [item.counts[key] for key in ("blocked", "unsurveyed", "to_check")]
    figures = [sum(item.counts["dots"].values()), *cells, len(item.warnings)]
    result = f"{len(item.stranded)} stranded" if item.stranded else "done"
    return [item.folder.name, item.verdict or "-", result, *(f"{figure:,}" for figure in figures)]


@contextmanager
def _workers(jobs: int) -> Iterator[Executor | None]:
    if jobs == 1:
        yield None
        return
    # Forking a process that has OpenCV's threads running can deadlock.
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(min(jobs, MOST_WORKERS), context, _start_worker) as pool:
        try:
            yield pool
        except BaseException:
            for worker in context.active_children():
                worker.terminate()
            raise


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
