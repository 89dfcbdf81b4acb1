"""The paper's Figures 13 to 15: the matrix's walls, the completed maze, and the fill."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Grid
from imgmaze.core.matrix import INACCESSIBLE, left_walls, top_walls
from imgmaze.core.wording import counted
from imgmaze.maze.plan import Plan, Route
from imgmaze.render.canvas import (
    INK,
    LARGEST_SIDE,
    MUTED,
    PAPER,
    SHIFT,
    USUAL_SIDE,
    Canvas,
    Colour,
    KeyEntry,
    fixed_point,
)
from imgmaze.render.routes import draw_routes

RUBBLE: Colour = (70, 66, 66)
WATER: Colour = (150, 184, 208)
INVENTED: Colour = (176, 140, 96)
FILL_NEAR: Colour = (200, 236, 255)
FILL_FAR: Colour = (70, 140, 240)
RETRACE: Colour = (215, 20, 30)
"""The paper shows the fill in blue and the retrace in red."""

MAP_FADE = 0.6
"""Pale enough for thin walls to show, strong enough to recognise the streets."""
PLAIN_SIDE = 980
"""For a maze with no places. Every extract draws one, and encoding costs by the pixel."""
LARGEST_CELL = 60
LEAST_WALLED_CELL = 3
"""Pixels. In smaller cells, invented walls would paint over everything."""


@dataclass(frozen=True, eq=False)
class Ground:
    """The map under a picture, if there is one."""

    grid: Grid | None = None
    image: Rgb | None = None

    def canvas(self, plan: Plan) -> Canvas:
        """The map is only a backdrop here, so the cells set the size."""
        shape = plan.maze.observed.shape
        least = USUAL_SIDE if plan.starts or plan.facilities else PLAIN_SIDE
        side = min(max(least, LEAST_WALLED_CELL * max(shape)), LARGEST_SIDE)
        if self.grid is None:
            return Canvas.blank(shape, side=min(side, LARGEST_CELL * max(shape)))
        return Canvas(self.grid, self.image, fade=MAP_FADE, side=side)


def walls_picture(plan: Plan, ground: Ground) -> Rgb:
    canvas = ground.canvas(plan)
    canvas.grid_lines(opacity=0.12)
    key = draw_obstacles(canvas, plan) + draw_routes(canvas, plan, ())
    return canvas.finish("The matrix's walls", key, subtitle="As observed, with nothing invented")


def maze_picture(plan: Plan, ground: Ground) -> Rgb:
    canvas = ground.canvas(plan)
    invented = _draw_invented(canvas, plan)
    key = draw_obstacles(canvas, plan) + invented
    key += draw_routes(canvas, plan, list(plan.closest.values()))
    how = f"Kruskal, {plan.completion} completion, seed {plan.seed}"
    subtitle = "No completion: the matrix alone" if plan.completion == "none" else how
    return canvas.finish("The completed maze", key, subtitle=subtitle)


def streets_picture(plan: Plan, ground: Ground) -> Rgb:
    if (streets := plan.streets) is None:
        raise ImgmazeError("There are no streets to draw: give a file of them as roads.")
    canvas = ground.canvas(plan)
    canvas.fill(plan.obstacles.rubble, RUBBLE, 0.35)
    steps = fixed_point(canvas.at_cells(streets.spots[streets.open_steps] - 0.5))
    cv2.polylines(canvas.pixels, list(steps), False, MUTED, 1, cv2.LINE_AA, SHIFT)
    key = draw_routes(canvas, plan)
    key[1:1] = [KeyEntry("Open street", "line", MUTED), KeyEntry("Closed cell", "fill", RUBBLE)]
    return canvas.finish(f"Routes {streets.basis}", key, subtitle=f"Streets from {streets.source}")


def fill_picture(plan: Plan, ground: Ground, route: Route) -> Rgb:
    canvas = ground.canvas(plan)
    moves = plan.fill(route)
    filled, most = moves >= 0, int(moves.max())
    canvas.fill(filled, _shades(moves / max(most, 1)), 0.8)
    invented = _draw_invented(canvas, plan)
    key = [
        KeyEntry("Filling stage", "heading", value=counted(int(filled.sum()), "cell")),
        KeyEntry("0 moves from the start", "fill", FILL_NEAR),
        KeyEntry(f"{counted(most, 'move')} from the start", "fill", FILL_FAR),
        *draw_obstacles(canvas, plan, hatched=True),
        *invented,
        *draw_routes(canvas, plan, [route], RETRACE),
    ]
    title = f"{'Lee' if plan.solver == 'lee' else 'A*'} fill from start {route.start}"
    outcome = "It reaches no facility"
    if route.moves is not None:
        outcome = f"Closest facility: {route.facility}, in {counted(route.moves, 'move')}"
    if plan.verdict == "unread":
        outcome = plan.stamp.headline
    return canvas.finish(title, key, subtitle="; ".join(filter(None, [outcome, route.note])))


def draw_obstacles(canvas: Canvas, plan: Plan, *, hatched: bool = False) -> list[KeyEntry]:
    """Draw what the matrix says, and return its key. `hatched` tells water from a blue fill."""
    matrix, obstacles = plan.maze.observed, plan.obstacles
    if hatched:
        canvas.fill(obstacles.water, PAPER, 0.7)
        canvas.hatch(obstacles.water, MUTED)
    else:
        canvas.fill(obstacles.water, WATER, 0.9)
    canvas.fill(obstacles.rubble, RUBBLE, 0.7)
    across, down = left_walls(matrix)[:, 1:], top_walls(matrix)[1:]
    is_four = matrix == INACCESSIBLE
    canvas.walls(
        across | (is_four[:, 1:] != is_four[:, :-1]),
        down | (is_four[1:] != is_four[:-1]),
        INK,
        int(np.clip(round(canvas.cell / 7), 1, 4)),
    )
    key = [KeyEntry("Maze", "heading"), KeyEntry("Observed wall", "line", INK)]
    if closed := obstacles.rubble.sum():
        key.append(KeyEntry("Closed cell", "fill", RUBBLE, f"{closed:,}"))
    if wet := obstacles.water.sum():
        entry = KeyEntry("Water or inaccessible", "fill", WATER, f"{wet:,}")
        key.append(replace(entry, symbol="hatch", colour=MUTED) if hatched else entry)
    return key


def _draw_invented(canvas: Canvas, plan: Plan) -> list[KeyEntry]:
    invented, count = plan.maze.invented, plan.maze.invented_walls
    if not count:
        return []
    if round(canvas.cell) < LEAST_WALLED_CELL:
        return [KeyEntry("Invented walls are too fine to draw; maze.csv has them.", "note")]
    width = 2 if canvas.cell >= 30 else 1
    canvas.walls(left_walls(invented)[:, 1:], top_walls(invented)[1:], INVENTED, width)
    return [KeyEntry("Invented wall (thin): not on the ground", "line", INVENTED, f"{count:,}")]


def _shades(share: Floats) -> Rgb:
    near, far = np.array(FILL_NEAR, np.float32), np.array(FILL_FAR, np.float32)
    return (near + share.clip(0, 1).astype(np.float32)[..., None] * (far - near)).astype(np.uint8)
