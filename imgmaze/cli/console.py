"""Everything that reaches the terminal. Results go to stdout; warnings and progress to stderr."""

import json
import sys
import time
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, TextIO

import typer

from imgmaze.core.arrays import Progress

EXIT_BAD_INPUT = 1
EXIT_UNREACHABLE = 3
EXIT_INTERRUPTED = 130

PATIENCE = 1.0
"""Seconds before progress is shown, so that quick jobs neither flicker nor load a bar."""
LOG_INTERVAL = 5.0
"""Seconds between lines of progress where stderr is a file or a pipe."""


def say(text: str = "") -> None:
    """Print a result. Control characters in names are shown, never obeyed."""
    typer.echo(_printable(text, sys.stdout))


def note(text: str) -> None:
    typer.echo(_printable(text, sys.stderr), err=True)


def warn(*warnings: str) -> None:
    for warning in warnings:
        label = typer.style("Warning:", fg="yellow", bold=True)
        typer.echo(f"{label} {_printable(warning, sys.stderr)}", err=True)


def error(text: str) -> None:
    label = typer.style("Error:", fg="red", bold=True)
    typer.echo(f"{label} {_printable(text, sys.stderr)}", err=True)


def print_json(report: Mapping[str, Any]) -> None:
    typer.echo(json.dumps(report, allow_nan=False))


def table(header: Sequence[str], rows: Iterable[Sequence[object]], *, align: str = "") -> None:
    """Print columns, if there are any rows.

    `align` has "<" or ">" for each; by default only the first is set left.
    """
    lines = [
        [_printable(" ".join(str(cell).splitlines()), sys.stdout) for cell in row]
        for row in (header, *rows)
    ]
    if len(lines) == 1:
        return
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    sides = (align or "<").ljust(len(widths), ">")
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        typer.echo("  ".join(map(_pad, line, widths, sides)).rstrip())


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a callback for a job's progress: a bar on a terminal, and sparse lines in a log."""
    with ExitStack() as cleanup:
        due = time.monotonic() + (PATIENCE if sys.stderr.isatty() else LOG_INTERVAL)
        bar: Progress | None = None

        def report(stage: str, done: float) -> None:
            nonlocal bar, due
            if time.monotonic() < due:
                return
            if sys.stderr.isatty():
                bar = bar or cleanup.enter_context(_live_bar())
                bar(_printable(stage, sys.stderr), done)
            else:
                note(f"{stage}: {done:.0%}")
                due = time.monotonic() + LOG_INTERVAL

        yield report


@contextmanager
def _live_bar() -> Iterator[Progress]:
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
    )
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda stage, done: bar.update(task, description=stage, completed=done)


def _printable(text: str, stream: TextIO) -> str:
    shown = "".join(
        ascii(char)[1:-1] if char != "\n" and _steers_terminal(char) else char for char in text
    )
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return shown.encode(encoding, "backslashreplace").decode(encoding)


def _steers_terminal(char: str) -> bool:
    return unicodedata.category(char) == "Cc" or unicodedata.bidirectional(char) in ("RLO", "LRO")


def _pad(text: str, width: int, side: str) -> str:
    gap = " " * (width - _width(text))
    return text + gap if side == "<" else gap + text


def _width(text: str) -> int:
    from rich.cells import cell_len

    return cell_len(text)
