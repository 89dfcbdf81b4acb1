"""Begin a review from the command line's options and whatever the output folder holds."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from imgmaze.core.arrays import Progress
from imgmaze.core.corrections import Corrections
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.places import Point
from imgmaze.core.profile import Profile
from imgmaze.core.streets import Travel
from imgmaze.core.wording import counted
from imgmaze.io.results.corrections import read_corrections
from imgmaze.io.results.outputs import check_outputs
from imgmaze.io.results.profiles import read_profile
from imgmaze.io.tables.points import points_csv, read_points
from imgmaze.pipeline import Extractor
from imgmaze.pipeline.result import COMMAND, CORRECTIONS_FILE, PROFILE_FILE
from imgmaze.review.folder import (
    DRAFT_FILE,
    INPUT_FILES,
    POINTS_FILE,
    WORK_FILE,
    Folder,
    Record,
    digest,
)
from imgmaze.review.session import Session
from imgmaze.review.work import Work
from imgmaze.tuning.trials import RememberingReader

_PLACES_FILE = "places.csv"
_LATER_DEFAULTS = (
    ", label=None, assumed=False",
    ", page_layout='auto', frames=(), blocks=(), passable=(), ocr_models=None",
)
"""Left out of digests, so that a command is still known by the one that format 1 gave it."""


@dataclass(frozen=True)
class Given:
    """What the command line says."""

    adjust: Callable[[Profile], Profile] = lambda settings: settings
    """Lays --profile and the other flags over earlier settings."""
    points: Sequence[Point] = ()
    corrections: Corrections | None = None
    roads: Path | None = None
    travel: Travel = "drive"

    def digests(self) -> dict[str, str]:
        settings = self.adjust(Profile())
        parts = {
            "settings": settings != Profile() and settings,
            "points": list(self.points),
            "corrections": self.corrections,
        }
        return {name: _digest_of(part) for name, part in parts.items() if part}


def _digest_of(part: object) -> str:
    text = ascii(part)
    for default in _LATER_DEFAULTS:
        text = text.replace(default, "")
    return digest(text.encode())


@dataclass
class _Earlier:
    """What the folder holds of an earlier run."""

    history: list[Work] = field(default_factory=list)
    """Oldest first."""
    saved: Work | None = None
    fingerprint: str | None = None
    given: dict[str, str] = field(default_factory=dict)
    points: list[Point] | None = None
    """From a table that is newer than the history. They need the map to become pins."""
    files: list[str] = field(default_factory=list)
    """Those that all this was read from."""
    notices: list[str] = field(default_factory=list)


def open_session(
    image: Path,
    out: Path,
    given: Given | None = None,
    *,
    fresh: bool = False,
    progress: Progress | None = None,
) -> Session:
    """Load and read the map. Unless `fresh`, go on from where the folder's work left off."""
    check_outputs(out, command=COMMAND)
    given, notices = given or Given(), []
    try:
        for earlier in () if fresh else _find_earlier(Folder(out)):
            if session := _begin(image, Folder(out), given, earlier, progress):
                return session
            notices = [f"{out} holds work on another picture, which was not picked up."]
    except ImgmazeError as error:
        if not image.is_file():
            raise
        raise ImgmazeError(f"{error} (--fresh leaves the work in {out} aside.)") from None
    session = _begin(image, Folder(out), given, _Earlier(notices=notices), progress)
    assert session is not None
    return session


def _begin(
    image: Path, folder: Folder, given: Given, earlier: _Earlier, progress: Progress | None
) -> Session | None:
    """None if the earlier work is for another picture."""
    history, digests = earlier.history, given.digests()
    work = history[-1] if history else Work()
    # Running the same command again must not take back what was changed on the page since.
    new = {part for part in digests if digests[part] != earlier.given.get(part)}
    settings = work.settings
    if "settings" not in digests or "settings" in new:
        settings = given.adjust(settings)
    extractor = Extractor(image, profile=settings)
    extractor.reader = RememberingReader(extractor.reader.sheet)
    source, left_out = extractor.source, list[str]()
    if earlier.fingerprint not in (None, source.fingerprint):
        return None
    history = [step.on_map(source.georeference) for step in history]
    work = work.on_map(source.georeference)
    if earlier.points is not None:
        resting = tuple(pin for pin in work.pins if not pin.on)
        work = replace(work, pins=resting).with_points(earlier.points, extractor, left_out.append)
    if history:
        history = [*history[:-1], work]
        folder.adopt(*earlier.files)
    work = replace(work, settings=extractor.profile)
    if "points" in new:
        work = replace(work, pins=()).with_points(given.points, extractor, left_out.append)
    if "corrections" in new:
        work = replace(work, corrections=given.corrections or None)
    notices = earlier.notices
    if history:
        notices.insert(0, f"Picked up from {folder.path}: {_contents(history[-1])}.")
        if work != history[-1]:
            notices.append("The command's options were laid over that; Undo takes them off.")
    folder.given = earlier.given | digests
    return Session(
        extractor,
        folder,
        [*history, work],
        earlier.saved,
        [*notices, *left_out],
        progress,
        given.roads,
        given.travel,
    )


def _find_earlier(folder: Folder) -> Iterator[_Earlier]:
    """The latest first. They may be for different pictures of one name."""
    saved, draft = folder.read(WORK_FILE), folder.read(DRAFT_FILE)
    continues = saved is not None and draft is not None and saved.fingerprint == draft.fingerprint
    if draft:
        earlier = _from_record(folder, draft, saved if continues else None)
        earlier.files.append(DRAFT_FILE)
        earlier.notices.insert(0, "That includes changes that were never saved.")
        yield earlier
    if saved and not continues:
        yield _from_record(folder, saved, saved)
    if not saved and (fingerprint := _extracted_from(folder.path)):
        earlier = _Earlier(fingerprint=fingerprint)
        names = (PROFILE_FILE, CORRECTIONS_FILE, _PLACES_FILE)
        _take_files(earlier, folder.path, list(folder.digests(*names)))
        yield earlier


def _from_record(folder: Folder, latest: Record, saved: Record | None) -> _Earlier:
    earlier = _Earlier([latest.work], None, latest.fingerprint, dict(latest.given))
    if saved:
        earlier.history.insert(0, saved.work)
        earlier.saved, earlier.files = saved.work, [WORK_FILE, *INPUT_FILES]
    now = folder.digests(*INPUT_FILES)
    if changed := [name for name in now if now[name] != latest.files.get(name)]:
        _take_files(earlier, folder.path, changed)
        earlier.notices.append(
            f"{' and '.join(changed)} changed since then, and took effect; Undo takes that back."
        )
    return earlier


def _extracted_from(path: Path) -> str | None:
    try:
        return str(json.loads((path / "report.json").read_bytes())["image"]["fingerprint"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _take_files(earlier: _Earlier, path: Path, names: Sequence[str]) -> None:
    work = earlier.history[-1] if earlier.history else Work()
    for name in names:
        if name == PROFILE_FILE:
            work = replace(work, settings=read_profile(path / name))
        elif name == CORRECTIONS_FILE:
            work = replace(work, corrections=read_corrections(path / name) or None)
        elif name in (POINTS_FILE, _PLACES_FILE):
            is_empty = (path / name).read_bytes() == points_csv([])
            earlier.points = [] if is_empty else read_points(path / name)
    earlier.history.append(work)
    earlier.files += names


def _contents(work: Work) -> str:
    corrections, points = len(work.corrections or ()), len(work.pins)
    return f"the settings, {counted(corrections, 'correction')} and {counted(points, 'point')}"
