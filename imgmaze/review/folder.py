"""The output folder as review uses it: saved work, and a draft of what is not saved yet."""

import hashlib
import json
import os
import shlex
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from imgmaze.core.corrections import Corrections
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Grid
from imgmaze.io.results.corrections import corrections_json
from imgmaze.io.results.fields import Field
from imgmaze.io.results.outputs import find_clashes, write_outputs
from imgmaze.io.results.reports import json_text
from imgmaze.io.tables.points import points_csv
from imgmaze.io.text import read_text
from imgmaze.pipeline import Extraction
from imgmaze.pipeline.result import COMMAND, CORRECTIONS_FILE, PROFILE_FILE
from imgmaze.review.work import Work, work_from_field, work_to_dict

FORMAT = 2
WORK_FILE = "review.json"
DRAFT_FILE = "review-draft.json"
POINTS_FILE = "points.csv"
INPUT_FILES = (PROFILE_FILE, CORRECTIONS_FILE, POINTS_FILE)
"""What `extract` reads to repeat the run, and so what a person may edit in between."""
_EFFORT = (WORK_FILE, CORRECTIONS_FILE, POINTS_FILE)
_PRECIOUS = (*_EFFORT, PROFILE_FILE)
"""The profile holds the tuning, which a plain `extract` into this folder must not undo."""


class WouldReplaceError(ImgmazeError):
    """Saving would replace somebody's work, so the person must be asked."""

    def __init__(self, clashes: list[str]) -> None:
        super().__init__("Saving would replace files that hold other work.")
        self.clashes = clashes


@dataclass(frozen=True)
class Record:
    """The content of review.json, or of the draft."""

    work: Work
    fingerprint: str
    given: Mapping[str, str]
    """Digests of the command line's settings, points and corrections that went into the work."""
    files: Mapping[str, str]
    """Digests of the input files as they then were."""


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.given: Mapping[str, str] = {}
        self._known: dict[str, str] = {}
        """Digests of the files whose content is in the work, which saving may replace unasked."""
        self._own_draft: str | None = None

    def read(self, name: str) -> Record | None:
        path = self.path / name
        if not path.is_file():
            return None
        try:
            document = Field(json.loads(read_text(path)), str(path))
        except (ValueError, RecursionError):
            raise ImgmazeError(f"{path} is not valid JSON; mend it or delete it.") from None
        document.check_format(FORMAT)
        document.table(["format", "image", "given", "files", "settings", "points", "corrections"])
        given = document["given"].table(["settings", "points", "corrections"]).value
        files = document["files"].table(INPUT_FILES).value
        return Record(work_from_field(document), document["image"].text(), given, files)

    def digests(self, *names: str) -> dict[str, str]:
        found = {}
        for name in names:
            with suppress(OSError):
                found[name] = digest((self.path / name).read_bytes())
        return found

    def adopt(self, *names: str) -> None:
        """Note that these files, as they now are, went into the work."""
        self._known |= self.digests(*names)
        self._own_draft = self._known.pop(DRAFT_FILE, self._own_draft)

    def save(self, work: Work, result: Extraction, *, overwrite: bool) -> int:
        """Write what `extract` writes and the work itself. Returns the number of files."""
        files = {name: _as_bytes(content) for name, content in result.files().items()}
        points = work.points(result.grid)
        # An emptied list is still written, or the last save's would seem to be in force.
        if points or POINTS_FILE in self._known:
            files[POINTS_FILE] = points_csv(points)
        if not work.corrections and CORRECTIONS_FILE in self._known:
            files[CORRECTIONS_FILE] = corrections_json(Corrections(result.source.size)).encode()
        inputs = self.digests(*INPUT_FILES)
        inputs |= {name: digest(files[name]) for name in INPUT_FILES if name in files}
        files[WORK_FILE] = self._record(work, result.source.fingerprint, inputs)
        if not overwrite and (clashes := self._clashes(files)):
            raise WouldReplaceError(clashes)
        write_outputs(self.path, files, command=COMMAND, overwrite=overwrite, precious=_PRECIOUS)
        self._known |= {name: digest(files[name]) for name in _EFFORT if name in files}
        return len(files)

    def keep_draft(self, work: Work, fingerprint: str) -> None:
        path = self.path / DRAFT_FILE
        content = self._record(work, fingerprint, self.digests(*INPUT_FILES))
        partial = self.path / f".{DRAFT_FILE}.{os.getpid()}"
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(content)
            if path.exists() and not self.has_own_draft():
                spares = (path.with_stem(f"{path.stem}-{number}") for number in count(1))
                path.rename(next(spare for spare in spares if not spare.exists()))
            partial.replace(path)
        except OSError as error:
            with suppress(OSError):
                partial.unlink()
            raise ImgmazeError(
                f"Unsaved changes cannot be kept in {self.path} ({error.strerror}): "
                "put that right and save, or they end when imgmaze does."
            ) from None
        self._own_draft = digest(content)

    def drop_draft(self) -> None:
        if self.has_own_draft():
            with suppress(OSError):
                (self.path / DRAFT_FILE).unlink()

    def command(self, work: Work, grid: Grid, image: Path | None, more: Sequence[str]) -> list[str]:
        """The command that repeats the work once it is saved, with `more` options."""
        inputs = {
            "--profile": PROFILE_FILE,
            "--corrections": work.corrections and CORRECTIONS_FILE,
            "--points": work.points(grid) and POINTS_FILE,
        }
        words = ["imgmaze", "extract", _as_argument(image or Path())]
        for flag, name in inputs.items():
            words += [flag, _as_argument(self.path / str(name))] if name else []
        return [*words, *more, "--out", _as_argument(self.path)]

    def has_own_draft(self) -> bool:
        """Any other draft is another run's, and is never deleted."""
        return self.digests(DRAFT_FILE) == {DRAFT_FILE: self._own_draft}

    def _clashes(self, files: Mapping[str, bytes]) -> list[str]:
        causes = {
            name: "holds work that is not on this page"
            for name, found in self.digests(*_EFFORT).items()
            if name in files and found not in (self._known.get(name), digest(files[name]))
        }
        causes |= find_clashes(self.path, files, command=COMMAND, precious=_PRECIOUS)
        return [f"{name} {cause}." for name, cause in causes.items()]

    def _record(self, work: Work, fingerprint: str, files: Mapping[str, str]) -> bytes:
        heading = {"format": FORMAT, "image": fingerprint, "given": self.given, "files": files}
        return _as_bytes(json_text(heading | work_to_dict(work)))


def for_the_shell(words: Sequence[str]) -> str:
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _as_bytes(content: bytes | str) -> bytes:
    return content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content


def _as_argument(path: Path) -> str:
    return f".{os.sep}{path}" if str(path).startswith("-") else str(path)
