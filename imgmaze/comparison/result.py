"""What `compare` returns. Writers and pictures are imported on use, as scoring needs neither."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from imgmaze.comparison.findings import Findings
from imgmaze.comparison.routes import RouteChanges
from imgmaze.core.arrays import Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.io.text import PathLike

if TYPE_CHECKING:
    from imgmaze.render.differences import DrawnRoutes

COMMAND = "compare"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Comparison(Findings):
    """An automatic grid held against a manual one, to look at or to save."""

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
