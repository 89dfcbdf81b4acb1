"""What `tune` returns. Writers and pictures are imported on use."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from imgmaze.core.arrays import Rgb
from imgmaze.io.text import PathLike
from imgmaze.tuning.findings import Findings
from imgmaze.tuning.manual import Mistakes

COMMAND = "tune"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Tuning(Findings):
    """A profile and the evidence for it, to look at or to save."""

    @property
    def verdict(self) -> Mistakes | None:
        """The released name of `mistakes`. The map's own verdict is `extraction.verdict`."""
        return self.mistakes

    def report(self) -> dict[str, Any]:
        """What `imgmaze tune --json` prints."""
        from imgmaze.tuning.report import tuning_report

        return tuning_report(self)

    def toml(self) -> str:
        """The profile as commented text."""
        from imgmaze.io.results.profiles import profile_toml
        from imgmaze.tuning.report import provenance

        return profile_toml(self.profile, comment=provenance(self))

    def sheet(self) -> Rgb:
        """Each class's mask and dots, the colours found, and agreement against tolerance."""
        from imgmaze.render.tuning_sheet import draw_sheet
        from imgmaze.tuning.report import sheet_content

        return draw_sheet(sheet_content(self))

    def save(self, path: PathLike, *, overwrite: bool = False) -> list[Path]:
        """Write the profile to `path` and its sheet beside it, and return both paths."""
        from imgmaze.io.results.outputs import write_outputs

        path = Path(path)
        files: dict[str, bytes | str] = {
            path.name: self.toml(),
            sheet_name(path): self._repr_png_(),
        }
        # Both are precious, so that tuning another profile into this folder removes neither.
        return write_outputs(
            path.parent, files, command=COMMAND, overwrite=overwrite, precious=files
        )

    def __repr__(self) -> str:
        result = self.extraction
        return (
            f"<Tuning of {result.source.name}: classes {len(self.profile.classes)}, "
            f"dots {len(result.dots)}, warnings {len(self.warnings)}>"
        )

    def _repr_png_(self) -> bytes:
        from imgmaze.render.canvas import encode_png

        return encode_png(self.sheet())

    def _repr_html_(self) -> str:
        from imgmaze.render.route_html import tables_html
        from imgmaze.tuning.report import tuning_tables

        return tables_html(
            self.warnings, tuning_tables(self), self._repr_png_(), "The tuning sheet"
        )


def sheet_name(profile: Path) -> str:
    return f"{profile.stem}_sheet.png"
