"""What `extract` returns. Writers and pictures are imported on use."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from imgmaze.core.arrays import Rgb
from imgmaze.io.text import PathLike, read_bytes
from imgmaze.pipeline.findings import Findings

COMMAND = "extract"
PROFILE_FILE = "profile.toml"
CORRECTIONS_FILE = "corrections.json"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Extraction(Findings):
    """All that was read from a map and derived from it, to look at or to save."""

    def report(self) -> dict[str, Any]:
        """The content of report.json."""
        from imgmaze.pipeline.report import extraction_report

        return extraction_report(self)

    def overlay(self) -> Rgb:
        """The map with its cells, dots, walls, doubts and routes, and a key."""
        from imgmaze.render.overlay import Scene, draw_overlay

        path = self.source.path
        return draw_overlay(
            Scene(
                title=path.name if path else "Damage map",
                image=self.source.image,
                georeference=self.georeference,
                profile=self.profile,
                cells=self.cells,
                matrix=self.matrix,
                dots=self.dots,
                strays=self.strays,
                areas=self.areas,
                frames=self.frames,
                legends=self.legends,
                covers=self.covers,
                entries=self.entries,
                place_labels=self.source.place_labels,
                checks=self.checks,
                cells_in_doubt=self.cells_in_doubt,
                corrected_walls=self.corrected_walls,
                plan=self.routing,
            )
        )

    def files(self) -> dict[str, bytes | str]:
        """Every output, by file name."""
        # Drawing and encoding release the GIL, so the overlay is made beside the maze's pictures.
        with ThreadPoolExecutor(1) as pool:
            overlay = pool.submit(self._repr_png_)
            files = self._tables() | self.routing.files()
            return {"overlay.png": overlay.result(), **files}

    def save(self, folder: PathLike, *, overwrite: bool = False) -> list[Path]:
        """Write what `imgmaze extract` writes, whole or not at all, and return the paths."""
        from imgmaze.io.results.outputs import is_untouched, write_outputs

        folder, files = Path(folder), self.files()
        # Corrections that came from no file exist nowhere else.
        precious = [CORRECTIONS_FILE] * (self.corrections_file is None)
        if _same_file(self.corrections_file, folder / CORRECTIONS_FILE):
            files[CORRECTIONS_FILE] = read_bytes(folder / CORRECTIONS_FILE)
            precious.append(CORRECTIONS_FILE)
        if _same_file(self.profile_file, path := folder / PROFILE_FILE) and self._repeated_by(path):
            files[PROFILE_FILE] = read_bytes(path)
            precious += [PROFILE_FILE] * (not is_untouched(path))
        return write_outputs(folder, files, command=COMMAND, overwrite=overwrite, precious=precious)

    def _repeated_by(self, path: Path) -> bool:
        from imgmaze.io.results.profiles import read_profile

        return replace(read_profile(path), made_for=self.profile.made_for) == self.profile

    def _tables(self) -> dict[str, bytes | str]:
        from imgmaze.io.results.corrections import corrections_json
        from imgmaze.io.results.extract_files import checks_csv, dots_csv, geo_files
        from imgmaze.io.results.profiles import profile_toml
        from imgmaze.io.results.reports import json_text
        from imgmaze.io.tables.matrices import matrix_csv

        files: dict[str, bytes | str] = {
            "matrix.csv": matrix_csv(self.matrix),
            "severity.csv": matrix_csv(self.severity),
            "water.csv": matrix_csv(self.cells.inaccessible.astype("uint8")),
            "dots.csv": dots_csv(self.dots, self.cells, self.georeference),
            "checks.csv": checks_csv(self.checks),
            PROFILE_FILE: profile_toml(self.profile),
            "report.json": json_text(self.report()).encode(),
        }
        if self.corrections is not None:
            files[CORRECTIONS_FILE] = corrections_json(self.corrections)
        if self.georeference is not None:
            close = self.profile.unsurveyed == "blocked"
            files |= geo_files(
                self.georeference, self.dots, self.cells, self.matrix, close_unsurveyed=close
            )
        return files

    def __repr__(self) -> str:
        return (
            f"<Extraction of {self.source.name}, verdict {self.verdict}, "
            f"{self.grid.rows}x{self.grid.cols}: "
            f"dots {len(self.dots)}, blocked cells {self.cells.blocked.sum()}, "
            f"routes {len(self.routes)}, warnings {len(self.warnings)}>"
        )

    def _repr_png_(self) -> bytes:
        from imgmaze.render.canvas import encode_png

        return encode_png(self.overlay())

    def _repr_html_(self) -> str:
        from imgmaze.pipeline.report import extraction_html

        return extraction_html(self, self._repr_png_())


def _same_file(one: Path | None, other: Path) -> bool:
    try:
        return one is not None and one.samefile(other)
    except OSError:
        return False
