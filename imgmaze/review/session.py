"""One map under review: the work, its history and its result, shared by every open tab."""

import secrets
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from imgmaze.core.arrays import Progress
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.streets import Travel
from imgmaze.io.results.fields import Field
from imgmaze.io.tables.matrices import matrix_csv
from imgmaze.pipeline import Extraction, Extractor
from imgmaze.review.changes import Change
from imgmaze.review.folder import Folder, digest, for_the_shell
from imgmaze.review.pictures import lit_png
from imgmaze.review.view import View
from imgmaze.review.work import Work

MOST_UNDOS = 500


class StaleError(ImgmazeError):
    """The page asked for a change to work that has since changed under it."""


@dataclass(frozen=True)
class _Step:
    work: Work
    gesture: str | None = None
    """Changes that share one, such as the moves of a slider, are undone together."""


class Session:
    """Its methods may be called from any thread, and take turns."""

    def __init__(
        self,
        extractor: Extractor,
        folder: Folder,
        history: Sequence[Work],
        saved: Work | None = None,
        notices: Sequence[str] = (),
        progress: Progress | None = None,
        roads: Path | None = None,
        travel: Travel = "drive",
    ) -> None:
        self._roads, self._travel = roads, travel
        self.folder, self.notices = folder, list(notices)
        self.stage: tuple[str, float] | None = None
        self._extractor, self._lock = extractor, threading.Lock()
        self._steps = [_Step(work) for work, _ in groupby(history)]
        self._at = len(self._steps) - 1
        self.revision = secrets.token_hex(8)
        """Random, so that a tab left over from an earlier run never matches."""
        self._view = self._look(self.work, progress)
        self._trouble: str | None = None
        self._safe = saved or (None if folder.has_own_draft() else self.work)
        """The work that closing would not lose."""
        self._saved = saved if self._matches_folder() else None

    @property
    def work(self) -> Work:
        return self._steps[self._at].work

    @property
    def result(self) -> Extraction:
        return self._view.result

    @property
    def unsaved(self) -> bool:
        return self.work != self._safe

    def state(self, have: Mapping[str, Any]) -> dict[str, Any]:
        """All that the page shows, but for the parts whose digests it says that it has."""
        with self._lock:
            is_saved = self.work == self._saved
            return {
                "revision": self.revision,
                "status": {
                    "unsaved": self.unsaved,
                    "saved": is_saved,
                    "canUndo": self._at > 0,
                    "canRedo": self._at < len(self._steps) - 1,
                    "folder": str(self.folder.path),
                    "command": self._view.command if is_saved else None,
                    "notices": self.notices,
                    "trouble": self._trouble,
                },
                **self._view.news(have),
            }

    def change(self, revision: str, asked: Field) -> list[str]:
        """Apply one change, or raise and leave all as it was. Returns what should be said."""
        said: list[str] = []
        with self._lock:
            self._require(revision)
            steps, at = self._steps, self._at
            if (action := asked["do"].text()) in ("undo", "redo"):
                at = min(max(at + (1 if action == "redo" else -1), 0), len(steps) - 1)
            else:
                before = self.work, self.result, self._extractor, self._view.command
                work = Change(asked, *before, said.append).apply()
                if work == self.work and work.manual is self.work.manual:
                    return said
                gesture = asked["gesture"].text() if "gesture" in asked else None
                goes_on = gesture is not None and gesture == steps[at].gesture
                steps = [*steps[: at + (not goes_on)][-MOST_UNDOS:], _Step(work, gesture)]
                at = len(steps) - 1
            self._view = self._look(steps[at].work, self._report)
            self._steps, self._at = steps, at
            self.revision, self.notices = secrets.token_hex(8), []
            self._keep_draft()
        return said

    def save(self, revision: str, *, overwrite: bool = False) -> int:
        with self._lock:
            self._require(revision)
            files = self.folder.save(self.work, self.result, overwrite=overwrite)
            self._safe = self._saved = self.work
            self._keep_draft()
            return files

    def lit(self, line: int) -> bytes:
        """A picture that veils all but the symbols of one line of the legend."""
        view, work = self._view, self._extractor.reader.sheet.paintwork()
        if not 0 <= line < len(view.lines):
            raise ImgmazeError("The legend has no such line.")
        return lit_png(view.lines[line], view.result, work)

    def close(self) -> str | None:
        """Keep what is unsaved. Returns the reason if that failed."""
        with self._lock:
            self._keep_draft()
            return self._trouble

    def _require(self, revision: str) -> None:
        if revision != self.revision:
            raise StaleError(
                "The work was changed in another tab, so your last step was not applied. "
                "This tab now shows the latest: do that step again if you still want it."
            )

    def _look(self, work: Work, progress: Progress | None) -> View:
        extractor, roads, travel = self._extractor, self._roads, self._travel
        streets = ["--roads", str(roads), "--travel", travel] if roads else []
        try:
            grid = work.grid(extractor)
            command = for_the_shell(self.folder.command(work, grid, extractor.source.path, streets))
            result = extractor.extract(
                work.settings,
                points=work.points(grid),
                corrections=work.corrections,
                progress=progress,
                roads=roads,
                travel=travel,
                command=command,
            )
            return View(work, result, command, extractor.reader.sheet.paintwork())
        finally:
            self.stage = None

    def _report(self, stage: str, done: float) -> None:
        self.stage = stage, done

    def _keep_draft(self) -> None:
        self._trouble = None
        try:
            if self.unsaved:
                self.folder.keep_draft(self.work, self.result.source.fingerprint)
            else:
                self.folder.drop_draft()
        except ImgmazeError as error:
            self._trouble = str(error)

    def _matches_folder(self) -> bool:
        """Another run may have replaced the results since they were saved."""
        matrix = matrix_csv(self.result.matrix)
        return self.folder.digests("matrix.csv") == {"matrix.csv": digest(matrix)}
