"""What `compare` returns. Writers and pictures are imported on use, as scoring needs neither."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from imgmaze.comparison import scores
from imgmaze.comparison.alignment import Misalignment
from imgmaze.comparison.routes import RouteChanges
from imgmaze.comparison.scores import Score
from imgmaze.core.arrays import Bytes, Ints, Rgb
from imgmaze.core.differences import Differences, beside
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Grid
from imgmaze.core.matrix import FACILITY
from imgmaze.core.profile import DamageClass
from imgmaze.io.text import PathLike

if TYPE_CHECKING:
    from imgmaze.render.differences import DrawnRoutes

COMMAND = "compare"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Comparison:
    """An automatic grid held against a manual one, which is taken as the truth."""

    differences: Differences
    """Masks of the cells and walls that differ, by kind."""
    classes: tuple[DamageClass, ...]
    misalignment: Misalignment | None
    routes: RouteChanges | None
    """None if no start was given."""
    auto_severity: Bytes | None = None
    """The class that the machine gave each cell, where that is known."""
    auto_path: Path | None = None
    manual_path: Path | None = None
    image: Rgb | None = None
    grid: Grid | None = None
    warnings: tuple[str, ...] = ()

    @property
    def shape(self) -> tuple[int, int]:
        rows, cols = self.differences.auto.codes.shape
        return rows, cols

    @property
    def noun(self) -> str:
        return "severity grid" if self.differences.is_severity else "matrix"

    @cached_property
    def differing(self) -> int:
        """How many cells differ in meaning."""
        return int(np.count_nonzero(self.differences.cells))

    @property
    def agreement(self) -> float:
        """The share of cells that mean the same in both."""
        cells = self.differences.auto.codes.size
        return (cells - self.differing) / cells

    @cached_property
    def agreement_where_dots(self) -> float | None:
        """Of two severity grids, the agreement on cells that are not empty in both."""
        auto, manual = self.differences.auto.codes, self.differences.manual.codes
        dotted = int(np.count_nonzero(auto | manual)) if self.differences.is_severity else 0
        return (dotted - self.differing) / dotted if dotted else None

    @cached_property
    def kappa(self) -> float | None:
        """Cohen's kappa of the cells' meanings. None if all cells of both mean one thing."""
        return scores.cohens_kappa(self.differences.auto.meaning, self.differences.manual.meaning)

    @property
    def labels(self) -> list[str]:
        """What each raw code stands for."""
        if self.differences.is_severity:
            return ["no dot", *(grade.name for grade in self.classes)]
        return ["no wall", "left", "top", "left and top", "inaccessible", "facility"]

    @cached_property
    def confusion(self) -> Ints:
        """Cells by raw code: a row for each manual code and a column for each automatic one."""
        size = len(self.classes) + 1 if self.differences.is_severity else FACILITY + 1
        return scores.confusion(self.differences.auto.codes, self.differences.manual.codes, size)

    @cached_property
    def blocked(self) -> Score:
        return scores.score_flags((self.differences.auto.blocked, self.differences.manual.blocked))

    @cached_property
    def walls(self) -> Score | None:
        """Edges that cannot be crossed, those around blocked cells too. None for severity grids."""
        return None if self.differences.is_severity else scores.score_walls(self.differences)

    @cached_property
    def by_class(self) -> dict[str, Score]:
        """Each class of two severity grids. Empty for matrices."""
        auto, manual = self.differences.auto.codes, self.differences.manual.codes
        graded = enumerate(self.classes if self.differences.is_severity else (), 1)
        return {g.name: scores.score_flags((auto == rank, manual == rank)) for rank, g in graded}

    @cached_property
    def dangerous(self) -> Ints:
        """A [row, col] for each cell blocked by hand but open by machine.

        Those that no slip of one cell would explain come first.
        """
        cells, near = self.differences.dangerous, beside(self.differences.auto.blocked)
        return np.concatenate([np.argwhere(cells & ~near), np.argwhere(cells & near)])

    def report(self) -> dict[str, Any]:
        """The content of report.json."""
        from imgmaze.comparison.report import comparison_report

        return comparison_report(self)

    def picture(self) -> Rgb:
        """The differences and the routes that they change, over the map if there is one."""
        from imgmaze.comparison.summary import headline
        from imgmaze.render.differences import draw_differences

        auto, manual = self.auto_path, self.manual_path
        return draw_differences(
            self.differences,
            title=f"{auto.name if auto else 'Automatic'} against "
            f"{manual.name if manual else 'manual'}",
            subtitle=headline(self),
            image=self.image,
            grid=self.grid,
            routes=_drawn(self.routes) if self.routes else None,
            warnings=self.warnings,
        )

    def files(self) -> dict[str, bytes | str]:
        """Every output, by file name."""
        from imgmaze.comparison.report import differences_csv, route_changes_csv
        from imgmaze.io.results.reports import json_text

        files: dict[str, bytes | str] = {
            "differences.png": self._repr_png_(),
            "differences.csv": differences_csv(self),
        }
        if self.routes:
            files["route_changes.csv"] = route_changes_csv(self.routes)
        return files | {"report.json": json_text(self.report())}

    def save(self, folder: PathLike, *, overwrite: bool = False) -> list[Path]:
        """Write what `imgmaze compare` writes, whole or not at all, and return the paths."""
        from imgmaze.io.results.outputs import write_outputs

        if (
            not overwrite
            and (Path(folder) / "report.json").is_file()
            and _holds_a_run(Path(folder))
        ):
            raise ImgmazeError(
                f"{folder} holds the report.json of a matrix or maze: choose another --out, "
                "or replace that report with --overwrite."
            )
        return write_outputs(Path(folder), self.files(), command=COMMAND, overwrite=overwrite)

    def __repr__(self) -> str:
        rows, cols = self.shape
        return (
            f"<Comparison {rows}x{cols}: agreement {self.agreement:.4f}, "
            f"differing {self.differing}, dangerous {len(self.dangerous)}>"
        )

    def _repr_png_(self) -> bytes:
        from imgmaze.render.canvas import encode_png

        return encode_png(self.picture())

    def _repr_html_(self) -> str:
        from imgmaze.comparison.summary import comparison_tables
        from imgmaze.render.route_html import tables_html

        tables = comparison_tables(self)
        return tables_html(self.warnings, tables, self._repr_png_(), "The differences")


def _drawn(changes: RouteChanges) -> "DrawnRoutes":
    from imgmaze.render.differences import DrawnRoutes

    bars = [pair.auto_crossings for pair in changes.closest]
    cells = [(cell, cell) for bar in bars for cell in bar.cells]
    barred = dict.fromkeys([*cells, *(wall for bar in bars for wall in bar.walls)])
    manual = [pair.manual for pair in changes.closest if pair.manual and pair.changed]
    ours, theirs = ((*plan.starts, *plan.facilities) for plan in (changes.auto, changes.manual))
    gaps = [(site.given, site.cell) for site in theirs if site.moved and site not in ours]
    return DrawnRoutes(changes.auto, manual, list(barred), gaps)


def _holds_a_run(folder: Path) -> bool:
    """Is the folder's report that of `extract` or `route`? It places their grid on the map."""
    return (folder / "maze.png").is_file() and not (folder / "differences.csv").is_file()
