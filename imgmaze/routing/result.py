"""What `route` returns. Writers and pictures are imported on use, as most callers need neither."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args

from imgmaze.core.arrays import Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid
from imgmaze.core.tracks import Tracks
from imgmaze.io.text import PathLike
from imgmaze.maze.plan import Plan, Route
from imgmaze.routing.cell_tracks import cell_tracks
from imgmaze.version import __version__

View: TypeAlias = Literal["walls", "maze", "fill", "reach", "streets"]

REPORT_FORMAT = 1


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Routing(Plan):
    """A completed maze with its routes, reach map, cut-off areas, ways out and warnings."""

    image: Rgb | None = None
    grid: Grid | None = None
    georeference: Georeference | None = None
    sources: Mapping[str, Path] = field(default_factory=dict)
    """The files found beside the matrix and used, by the argument that each stood in for."""

    @cached_property
    def tracks(self) -> Tracks:
        """The routes to follow, as lines: along streets if there are any, and else by cells."""
        return self.streets or cell_tracks(self, self.grid, self.georeference)

    def report(self) -> dict[str, Any]:
        """Routing's part of report.json, in plain values. The warnings are in `warnings`."""
        from imgmaze.io.results.route_report import routing_report

        return routing_report(self)

    def whole_report(self) -> dict[str, Any]:
        """The report.json of `imgmaze route`."""
        from imgmaze.io.results.route_report import verdict_report

        rows, cols = self.maze.observed.shape
        extent = self.grid.extent._asdict() if self.grid else None
        return {
            "format": REPORT_FORMAT,
            "version": __version__,
            "command": "route",
            **verdict_report(self),
            "map": self.map_name,
            "sources": {part: str(path) for part, path in self.sources.items()},
            "grid": {"rows": rows, "cols": cols, "extent": extent},
            "georeference": self.georeference.summary() if self.georeference else None,
            "warnings": list(self.warnings),
            **self.report(),
        }

    def picture(self, view: View = "maze", *, start: str | None = None) -> Rgb:
        """Draw the matrix's walls, the completed maze, a start's fill, the reach or the streets.

        `start` says whose fill; by default that of the first start with a route.
        """
        from imgmaze.render import mazes, reach

        ground = mazes.Ground(self.grid, self.image)
        match view:
            case "walls":
                return mazes.walls_picture(self, ground)
            case "maze":
                return mazes.maze_picture(self, ground)
            case "fill":
                return mazes.fill_picture(self, ground, self._route_to_show(start))
            case "reach":
                return reach.reach_picture(self, ground)
            case "streets":
                return mazes.streets_picture(self, ground)
        raise ImgmazeError(f"{view!r} is no view: use {', '.join(get_args(View))}.")

    def briefing(self) -> str:
        """One page of HTML that prints on A4: an overview, and then a sheet for each start."""
        from imgmaze.render.briefing import briefing_html
        from imgmaze.render.mazes import Ground
        from imgmaze.routing.briefing import brief

        content = brief(self, self.tracks, self.grid, self.georeference)
        return briefing_html(self, content, Ground(self.grid, self.image))

    def files(self, *, fill: str | None = None, walls: bool = False) -> dict[str, bytes]:
        """Every output but report.json, by file name.

        `fill` names the start for fill.png. `walls` asks for walls.png even with no places.
        """
        from imgmaze.io.results.route_files import ground_files, outline_files, routing_tables
        from imgmaze.render.canvas import encode_png

        wanted: dict[View, bool] = {
            "fill": bool(self.routes) or fill is not None,
            "walls": walls or bool(self.starts or self.facilities),
            "maze": True,
            "reach": self.reach is not None,
            "streets": self.streets is not None,
        }
        # Pictures first: the memory that drawing takes is then free for a large table's files.
        files = {
            f"{view}.png": encode_png(self.picture(view, start=fill))
            for view, is_wanted in wanted.items()
            if is_wanted
        }
        files |= routing_tables(self) | outline_files(self.survey)
        if self.routes:
            files["briefing.html"] = self.briefing().encode(errors="replace")
        if self.grid and self.georeference and self.routes:
            files |= ground_files(self, self.tracks, self.grid, self.georeference)
        return files

    def save(
        self, folder: PathLike, *, overwrite: bool = False, fill: str | None = None
    ) -> list[Path]:
        """Write what `imgmaze route` writes, whole or not at all, and return the paths."""
        from imgmaze.io.results.outputs import write_outputs
        from imgmaze.io.results.reports import json_text

        files = self.files(fill=fill, walls=True)
        files["report.json"] = json_text(self.whole_report()).encode()
        return write_outputs(Path(folder), files, command="route", overwrite=overwrite)

    def _route_to_show(self, start: str | None) -> Route:
        if not self.routes:
            raise ImgmazeError("There is no fill to draw: give a start and a facility.")
        closest, table = self.closest, self.table
        name = next(iter(closest or table)) if start is None else start
        if name not in table:
            raise ImgmazeError(f"No start is named {name!r}: use one such as {next(iter(table))}.")
        return closest.get(name, table[name][0])

    def __repr__(self) -> str:
        rows, cols = self.maze.observed.shape
        return (
            f"<Routing {rows}x{cols}, {self.completion}: starts {len(self.starts)}, "
            f"facilities {len(self.facilities)}, warnings {len(self.warnings)}>"
        )

    def _repr_png_(self) -> bytes:
        from imgmaze.render.canvas import encode_png

        return encode_png(self.picture())

    def _repr_html_(self) -> str:
        from imgmaze.maze.tables import plan_tables, verdict_table
        from imgmaze.render.route_html import tables_html

        tables = [verdict_table(self), *plan_tables(self)]
        return tables_html(self.warnings, tables, self._repr_png_(), "The completed maze")
