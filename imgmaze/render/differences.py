"""The picture of where two grids differ.

What only the hand blocks is red and heavy, since that is where an automatic route may meet rubble;
what only the machine blocks is blue and light. Form tells them apart as well as colour does.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Ints, Mask, Rgb
from imgmaze.core.differences import Differences, Edges
from imgmaze.core.grid import Cell, Grid
from imgmaze.core.wording import counted
from imgmaze.maze.plan import Plan, Route, spell
from imgmaze.render.canvas import INK, PAPER, Canvas, Colour, KeyEntry
from imgmaze.render.routes import MOST_KEYED, draw_routes

BY_HAND: Colour = (215, 20, 20)
BY_MACHINE: Colour = (0, 105, 215)
AGREED: Colour = (110, 114, 124)
OTHER: Colour = (140, 60, 190)
MANUAL_ROUTE: Colour = (0, 190, 190)
"""Turquoise, as no class of damage is."""
HIGHLIGHT = 0.5

FADE = 0.35
"""Enough for the marks to stand out, while the dots that settle a dispute stay readable."""
MOST_NAMED = 20
"""Dangerous cells with their row and column beside them. More would bury the map."""
ROOMY_CELL = 50
"""Pixels. With cells this large, the frame numbers every row and column."""
MOST_SPARED = 2000
"""Differing cells that labels avoid. Among more there is no free place to find."""
MOST_WARNINGS = 3


@dataclass(frozen=True, eq=False)
class DrawnRoutes:
    """Each start's closest route on both grids, and where the automatic ones are barred."""

    auto: Plan
    manual: Sequence[Route]
    """Only those that take another way."""
    barred: Sequence[tuple[Cell, Cell]]
    """A blocked cell twice, or the cells on the two sides of a wall."""
    gaps: Sequence[tuple[Cell, Cell]]
    """From where a place was asked for to where it was moved, in the manual grid only."""


def draw_differences(
    differences: Differences,
    *,
    title: str,
    subtitle: str,
    image: Rgb | None = None,
    grid: Grid | None = None,
    routes: DrawnRoutes | None = None,
    warnings: Sequence[str] = (),
) -> Rgb:
    if image is None or grid is None:
        canvas = Canvas.blank(differences.auto.codes.shape)
    else:
        canvas = Canvas(grid, image, fade=FADE)
    canvas.grid_lines(opacity=0.12)
    agreed = list(_draw_agreed(canvas, differences))
    if routes:
        _draw_manual_routes(canvas, routes.manual)
    key = [KeyEntry("Differences", "heading"), *_draw_disputed(canvas, differences), *agreed]
    _keep_labels_off(canvas, differences.cells)
    if routes:
        key += _draw_auto_routes(canvas, routes)
        key += _draw_manual_gaps(canvas, routes.gaps)
    _name_cells(canvas, differences)
    if warnings:
        key.append(KeyEntry("Warnings", "heading", BY_HAND))
        key += [KeyEntry(warning, "note") for warning in warnings[:MOST_WARNINGS]]
    if len(warnings) > MOST_WARNINGS:
        key.append(KeyEntry(f"And {len(warnings) - MOST_WARNINGS} more in report.json.", "note"))
    return canvas.finish(title, key, subtitle=subtitle)


def _pen(canvas: Canvas, share: float) -> int:
    """A line's width as a share of a cell, within what reads as a line."""
    return round(np.clip(canvas.cell * share, 1, 30 * share * canvas.unit))


def _count(flags: Mask | Edges) -> str:
    return f"{flags.count() if isinstance(flags, Edges) else np.count_nonzero(flags):,}"


def _tint(colour: Colour, opacity: float) -> Colour:
    red, green, blue = (round(255 - (255 - channel) * opacity) for channel in colour)
    return red, green, blue


def _draw_agreed(canvas: Canvas, found: Differences) -> Iterator[KeyEntry]:
    blocked, walls = (
        found.auto.blocked & found.manual.blocked,
        found.auto.walls & found.manual.walls,
    )
    canvas.fill(blocked, AGREED, 0.35)
    canvas.walls(walls.across, walls.down, AGREED, _pen(canvas, 0.1))
    yield KeyEntry("The same in both", "heading")
    yield KeyEntry("Blocked", "fill", _tint(AGREED, 0.35), _count(blocked))
    if walls.count():
        yield KeyEntry("Wall", "line", AGREED, _count(walls))


def _draw_disputed(canvas: Canvas, found: Differences) -> Iterator[KeyEntry]:
    """Drawn from the mildest to the gravest, and listed the other way round."""
    minor = found.regraded | found.facilities
    missed, extra = found.missed_walls, found.extra_walls
    canvas.hatch(minor, OTHER, 0.8, rising=False)
    canvas.outline(minor, OTHER, _pen(canvas, 0.06))
    canvas.hatch(found.overcautious, BY_MACHINE, 0.8)
    canvas.outline(found.overcautious, BY_MACHINE, _pen(canvas, 0.1))
    canvas.walls(extra.across, extra.down, BY_MACHINE, _pen(canvas, 0.12))
    canvas.walls(missed.across, missed.down, BY_HAND, _pen(canvas, 0.27))
    canvas.fill(found.dangerous, BY_HAND, 0.08)  # More would make a yellow dot look orange.
    canvas.outline(found.dangerous, BY_HAND, _pen(canvas, 0.2))

    yield KeyEntry("Blocked by hand only: dangerous", "frame", BY_HAND, _count(found.dangerous))
    yield KeyEntry("Blocked by machine only", "hatch", BY_MACHINE, _count(found.overcautious))
    if missed.count() or extra.count():
        yield KeyEntry("Wall by hand only (thick)", "line", BY_HAND, _count(missed))
        yield KeyEntry("Wall by machine only (thin)", "line", BY_MACHINE, _count(extra))
    if minor.any():
        label = "Another class that blocks alike" if found.is_severity else "Facility in one only"
        yield KeyEntry(label, _falling_hatch(OTHER), value=_count(minor))


def _falling_hatch(colour: Colour) -> Rgb:
    """The key's own hatching rises."""
    swatch = Canvas.blank((1, 1), side=22)
    swatch.hatch(np.ones((1, 1), bool), colour, rising=False)
    return swatch.pixels


def _keep_labels_off(canvas: Canvas, cells: Mask) -> None:
    for centre in canvas.at_cells(np.argwhere(cells)[:MOST_SPARED]):
        canvas.reserve(centre, canvas.cell / 2)


def _draw_manual_routes(canvas: Canvas, routes: Sequence[Route]) -> None:
    """As a highlighter would: the dots show through, and it shows beside a shared stretch."""
    ground = canvas.pixels.copy()
    width = float(np.clip(canvas.cell, 13, 18 * canvas.unit))
    for route in routes:
        canvas.line(canvas.at_cells(route.path), MANUAL_ROUTE, width)
    canvas.paint(np.ones(ground.shape[:2], bool), ground, 1 - HIGHLIGHT)


def _draw_auto_routes(canvas: Canvas, routes: DrawnRoutes) -> Iterator[KeyEntry]:
    """Yields the key of the manual routes too."""
    _, *key = draw_routes(canvas, routes.auto, colour=INK)
    yield KeyEntry("Automatic routes", "heading")
    yield from key
    if routes.barred:
        for spot in canvas.at_cells(routes.barred).mean(axis=1):
            canvas.disc(spot, 17 * canvas.unit, PAPER, round(7 * canvas.unit))
            canvas.disc(spot, 17 * canvas.unit, BY_HAND, round(3 * canvas.unit))
        yield KeyEntry("Barred in the manual grid", "ring", BY_HAND, f"{len(routes.barred):,}")
    if routes.manual:
        yield KeyEntry("Manual routes that differ", "heading")
        for route in routes.manual[:MOST_KEYED]:
            label = f"{route.start} to {route.facility}{', after a gap' * bool(route.note)}"
            yield KeyEntry(
                label, "line", _tint(MANUAL_ROUTE, HIGHLIGHT), counted(route.moves or 0, "move")
            )


def _draw_manual_gaps(canvas: Canvas, gaps: Sequence[tuple[Cell, Cell]]) -> Iterator[KeyEntry]:
    for gap in gaps:
        canvas.line(canvas.at_cells(gap), PAPER, 7 * canvas.unit)
        canvas.line(canvas.at_cells(gap), MANUAL_ROUTE, 3 * canvas.unit, dashed=True)
    if gaps:
        yield KeyEntry("Gap to a moved place: not known to be passable", "dashes", MANUAL_ROUTE)


def _name_cells(canvas: Canvas, found: Differences) -> None:
    """Name all the dangerous cells if they are few, or else those that are no near miss."""
    cells: Ints = np.argwhere(found.dangerous)
    if len(cells) > MOST_NAMED:
        cells = np.argwhere(found.dangerous & ~found.near_misses())
    if len(cells) <= MOST_NAMED and canvas.cell < ROOMY_CELL:
        clear = max(canvas.cell / 2 + 5 * canvas.unit, 12 * canvas.unit)
        for row, col in cells.tolist():
            near = canvas.at_cells((row, col))
            canvas.label(spell((row, col)), near, colour=BY_HAND, clear=clear, size=12)
