"""Many maps with one profile, each into a subfolder of its own."""

import os
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, as_completed
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from imgmaze.core.arrays import Progress
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.profile import Profile
from imgmaze.core.streets import Travel
from imgmaze.core.verdict import Reason, Verdict
from imgmaze.io.images.loading import IMAGE_SUFFIXES
from imgmaze.io.results.outputs import check_outputs, is_untouched, write_outputs
from imgmaze.io.streets.reading import check_roads
from imgmaze.io.tables.writing import table_csv
from imgmaze.io.text import PathLike
from imgmaze.pipeline.job import as_profile, extract
from imgmaze.pipeline.report import counts
from imgmaze.pipeline.result import COMMAND, Extraction
from imgmaze.routing.locating import Cells as NamedCells
from imgmaze.routing.locating import Points, gather_points

SUMMARY_FILE = "summary.csv"
BATCH_COMMAND = "extract (many)"

_Task: TypeAlias = "Callable[[], BatchItem]"


@dataclass(frozen=True, kw_only=True)
class BatchItem:
    """How one map of a batch fared. Its pixels and arrays are not kept."""

    image: Path
    folder: Path
    error: str | None = None
    """Why it failed, in which case nothing was written to `folder`."""
    counts: dict[str, Any] = field(default_factory=dict)
    """As in report.json."""
    warnings: tuple[str, ...] = ()
    stranded: tuple[str, ...] = ()
    """The starts that reach no facility."""
    verdict: Verdict | None = None
    """None if it failed."""
    reasons: tuple[Reason, ...] = ()
    remarks: tuple[str, ...] = ()
    """Those of the warnings that are too slight to print unasked."""


def extract_many(
    images: PathLike | Iterable[PathLike],
    folder: PathLike,
    *,
    profile: Profile | PathLike | None = None,
    starts: NamedCells | PathLike = (),
    facilities: NamedCells | PathLike = (),
    points: Points = (),
    overwrite: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
    roads: PathLike | None = None,
    travel: Travel = "drive",
) -> list[BatchItem]:
    """Extract each map into a subfolder of `folder`, and write summary.csv there.

    `images` are files, or folders of them. One that fails is reported in its item and the rest
    finish. Without an `executor` they run one by one; with one, it is left open afterwards.
    The other arguments are those of `extract`. Items come back in the order of the images.
    """
    warnings: list[str] = []
    settings, folder = as_profile(profile, warnings.append), Path(folder)
    places = gather_points(starts, facilities, points, warnings.append)
    if roads is not None:
        check_roads(roads, travel)
    paths = find_images(images, skip=settings.mask)
    check_outputs(folder, [SUMMARY_FILE], command=BATCH_COMMAND, overwrite=overwrite)
    items = [
        BatchItem(image=path, folder=folder / name, warnings=tuple(warnings))
        for path, name in zip(paths, folder_names(paths), strict=True)
    ]
    job = partial(extract, profile=settings, points=places, roads=roads, travel=travel)
    tasks = [partial(_extract_one, item, job, overwrite) for item in items]
    report = progress or (lambda stage, done: None)
    report(f"0 of {len(items)} maps", 0.0)
    for done, (index, item) in enumerate(_run(tasks, items, executor), 1):
        items[index] = item
        report(f"{done} of {len(items)} maps", done / len(items))
    summary = {SUMMARY_FILE: _summary_csv(items, settings)}
    write_outputs(folder, summary, command=BATCH_COMMAND, overwrite=overwrite)
    return items


def find_images(sources: PathLike | Iterable[PathLike], *, skip: Path | None = None) -> list[Path]:
    """The files named, and the maps directly inside the folders named, each once."""
    found: dict[Path, Path] = {}
    for source in map(Path, [sources] if isinstance(sources, str | os.PathLike) else sources):
        for path in _maps_in(source, skip) if source.is_dir() else [source]:
            found.setdefault(path.absolute(), path)
    if not found:
        raise ImgmazeError("There is no image to extract: name at least one.")
    return list(found.values())


def folder_names(paths: Sequence[Path]) -> list[str]:
    """Each stem or, where stems clash, as much more of the path as tells them apart."""
    names = [path.stem.strip(". ") or "map" for path in paths]
    namings: list[Callable[[Path], str]] = [
        lambda path: f"{path.stem}_{path.suffix[1:]}",
        lambda path: f"{path.absolute().parent.name}_{path.stem}_{path.suffix[1:]}",
    ]
    for naming in namings:
        uses = Counter(map(_folded, [*names, SUMMARY_FILE]))
        names = [
            naming(p) if uses[_folded(n)] > 1 else n for p, n in zip(paths, names, strict=True)
        ]
    taken: set[str] = set()
    for index, name in enumerate(names):
        copy = 1
        while _folded(names[index]) in taken:
            copy += 1
            names[index] = f"{name}_{copy}"
        taken.add(_folded(names[index]))
    return names


def _folded(name: str) -> str:
    """A name as the file systems of Windows and macOS compare it."""
    return unicodedata.normalize("NFC", name).casefold()


def _maps_in(folder: Path, skip: Path | None) -> list[Path]:
    try:
        paths = [
            path
            for path in sorted(folder.iterdir())
            if path.suffix.lower() in IMAGE_SUFFIXES
            and not (path.name.startswith(".") or path.is_dir() or is_untouched(path))
            and not (skip and path.resolve() == skip.resolve())
        ]
    except OSError as error:
        raise ImgmazeError(
            f"{folder} cannot be listed ({error.strerror}): check its permissions."
        ) from None
    if not paths:
        raise ImgmazeError(f"{folder} holds no map: name a folder with image or PDF files in it.")
    return paths


def _run(
    tasks: Sequence[_Task], items: Sequence[BatchItem], executor: Executor | None
) -> Iterator[tuple[int, BatchItem]]:
    if executor is None:
        yield from enumerate(task() for task in tasks)
        return
    futures: dict[Future[BatchItem], int] = {}
    try:
        for index, task in enumerate(tasks):
            try:
                futures[executor.submit(task)] = index
            except BrokenExecutor as error:
                yield index, _failed(items[index], error)
        for future in as_completed(futures):
            index, failure = futures[future], future.exception()
            yield index, _failed(items[index], failure) if failure else future.result()
    finally:
        for future in futures:
            future.cancel()


def _extract_one(item: BatchItem, job: Callable[[Path], Extraction], overwrite: bool) -> BatchItem:
    try:
        check_outputs(item.folder, command=COMMAND)
        result = job(item.image)
        result.save(item.folder, overwrite=overwrite)
    except Exception as error:  # Whatever one map does, the others must finish.
        return _failed(item, error)
    return replace(
        item,
        counts=counts(result),
        warnings=(*item.warnings, *result.warnings),
        stranded=result.routing.stranded,
        verdict=result.routing.verdict,
        reasons=result.reasons,
        remarks=result.remarks,
    )


def _failed(item: BatchItem, error: BaseException) -> BatchItem:
    if isinstance(error, ImgmazeError):
        message = str(error)
    elif isinstance(error, BrokenExecutor | MemoryError):
        message = f"{item.image} was not finished, probably for lack of memory: lower --jobs."
    else:
        message = f"{item.image} failed ({error!r}): extract it alone to see more."
    return replace(item, error=message)


def _summary_csv(items: Sequence[BatchItem], profile: Profile) -> bytes:
    names = [kind.name for kind in profile.classes]
    totals = ["blocked", "passable", "unsurveyed", "inaccessible", "to_check"]
    header = ["image", "folder", "status", *(f"{name}_dots" for name in names), *totals]
    rows = (
        [
            str(item.image),
            item.folder.name,
            "failed" if item.error else "done",
            *(item.counts.get("dots", {}).get(name) for name in names),
            *(item.counts.get(total) for total in totals),
            "; ".join(item.stranded),
            " ".join(item.warnings),
            item.error,
            item.verdict,
            " ".join(reason.text for reason in item.reasons),
        ]
        for item in items
    )
    return table_csv([*header, "stranded", "warnings", "error", "verdict", "reasons"], rows)
