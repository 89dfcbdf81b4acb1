"""The facts of an extraction, apart from the writers that tell them."""

from dataclasses import dataclass
from pathlib import Path

from imgmaze.core.arrays import Bytes
from imgmaze.core.cells import Cells, Check
from imgmaze.core.corrections import Corrections
from imgmaze.core.dots import Dots
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.legend import LegendEntry
from imgmaze.core.profile import Profile
from imgmaze.core.verdict import Reason, Verdict, worst_reasons
from imgmaze.pipeline.source import Source
from imgmaze.routing import Route, Routing


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Findings:
    """All that was read from a map and derived from it."""

    source: Source
    profile: Profile
    """Every setting used, the learned ones too. Extracting with it repeats the run."""
    dots: Dots
    """As detected: corrections never change them."""
    strays: Dots
    """Things like markers that were given no class."""
    areas: Dots
    """A point inside each footprint or run of cells."""
    frames: tuple[Rect, ...]
    """Where the map lies on the sheet."""
    legends: tuple[Rect, ...]
    covers: tuple[Rect, ...]
    """Insets, titles and logos that hide part of the map."""
    entries: tuple[LegendEntry, ...]
    """The legend, as it was read."""
    cells: Cells
    matrix: Bytes
    """The paper's codes, 0 to 5."""
    routing: Routing
    checks: tuple[Check, ...]
    """Cells to look at, the most dangerous first."""
    cells_in_doubt: int
    """More than there are checks, when the list was cut short."""
    corrections: Corrections | None
    corrected_walls: Bytes | None
    """The edges that corrections set or cleared, in the matrix's codes."""
    warnings: tuple[str, ...]
    remarks: tuple[str, ...] = ()
    """Those of the warnings that the verdict covers, or that are too slight to print unasked."""
    reasons_if_routed: tuple[Reason, ...] = ()
    """Doubts that count once there is a route, in this run or in a later one on its matrix."""
    profile_file: Path | None = None
    corrections_file: Path | None = None
    """Where each was read from, so that saving into the same folder leaves it as it was typed."""

    @property
    def verdict(self) -> Verdict:
        """ "good": use it. "check": look at the reasons first. "unread": routes mean nothing."""
        return self.routing.verdict

    @property
    def reasons(self) -> tuple[Reason, ...]:
        """At most three, the worst first."""
        return worst_reasons(self.routing.reasons)

    @property
    def grid(self) -> Grid:
        return self.cells.grid

    @property
    def severity(self) -> Bytes:
        """Each cell's class: 0 for no dot, then the profile's classes counted from 1."""
        return self.cells.severity

    @property
    def routes(self) -> tuple[Route, ...]:
        return self.routing.routes

    @property
    def georeference(self) -> Georeference | None:
        return self.source.georeference
