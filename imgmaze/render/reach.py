"""The reach map: each facility's ground, bands of distance, and what is cut off."""

import numpy as np

from imgmaze.core.arrays import Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.wording import counted
from imgmaze.maze.plan import Plan
from imgmaze.maze.reach import Reach
from imgmaze.render.canvas import MUTED, Canvas, Colour, KeyEntry
from imgmaze.render.mazes import Ground, draw_obstacles
from imgmaze.render.routes import MOST_KEYED, draw_routes

TINTS: tuple[Colour, ...] = (
    (120, 200, 170),
    (240, 215, 110),
    (185, 165, 230),
    (190, 220, 110),
    (245, 180, 130),
    (110, 210, 225),
    (235, 175, 215),
    (200, 190, 165),
)
"""Reused when they run out. A border and the facility's own label also tell the grounds apart."""
CUT_OFF: Colour = (200, 20, 40)
MOST_BANDS = 8
NAMED_AREAS = 5


def reach_picture(plan: Plan, ground: Ground) -> Rgb:
    if plan.reach is None:
        raise ImgmazeError("There is no reach to draw: give a facility.")
    canvas = ground.canvas(plan)
    key = _draw_grounds(canvas, plan, plan.reach)
    cut_off = plan.cut_off_map > 0
    canvas.fill(cut_off, CUT_OFF, 0.15)
    canvas.hatch(cut_off, CUT_OFF)
    if plan.cut_off:
        dots = plan.dots_cut_off
        held = "" if dots is None else f", with {counted(sum(dots.values()), 'dot')}"
        key.append(KeyEntry(f"Cut off{held}", "hatch", CUT_OFF, f"{cut_off.sum():,}"))
    key += draw_obstacles(canvas, plan)
    key += draw_routes(canvas, plan, ())
    for area in plan.urgent_areas[:NAMED_AREAS]:
        cells = np.argwhere(plan.cut_off_map == area.number)
        middle = cells[np.abs(cells - cells.mean(axis=0)).sum(axis=1).argmin()]
        spot = canvas.at_cells(middle)
        canvas.label(f"area {area.number}", spot, colour=CUT_OFF, clear=canvas.cell * 0.7, size=12)
    subtitle = "The facility fewest moves from each cell, on the matrix alone"
    return canvas.finish("Reach", key, subtitle=subtitle)


def _draw_grounds(canvas: Canvas, plan: Plan, reach: Reach) -> list[KeyEntry]:
    served, owner, most = reach.moves >= 0, reach.facility, max(int(reach.moves.max()), 0)
    band = next(
        step * 10**power
        for power in range(9)
        for step in (1, 2, 5)
        if step * 10**power * MOST_BANDS > most
    )
    tints = np.array(TINTS)
    shades = np.stack([tints, tints + (255 - tints) * 0.5], axis=1).astype(np.uint8)
    canvas.fill(served, shades[owner % len(TINTS), reach.moves // band % 2], 0.7)
    canvas.walls(
        (owner[:, 1:] != owner[:, :-1]) & served[:, 1:] & served[:, :-1],
        (owner[1:] != owner[:-1]) & served[1:] & served[:-1],
        MUTED,
    )
    counts = reach.cells_served(len(plan.facilities))
    return [
        KeyEntry("Nearest facility", "heading", value="cells"),
        *(
            KeyEntry(site.name, "fill", TINTS[index % len(TINTS)], f"{counts[index]:,}")
            for index, site in enumerate(plan.facilities[:MOST_KEYED])
        ),
        KeyEntry(
            f"Each band is {counted(band, 'move')}. The furthest cell is {most} away.", "note"
        ),
    ]
