"""overlay.png: the map with all that was read from it, fit for a briefing."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Mask, Rgb
from imgmaze.core.cells import Cells, Check
from imgmaze.core.dots import Dots
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Cell, Rect
from imgmaze.core.layout import describe_grid
from imgmaze.core.legend import LegendEntry, graded_entries
from imgmaze.core.matrix import left_walls, passages, top_walls
from imgmaze.core.profile import Profile
from imgmaze.core.verdict import ADVICE, worst_reasons
from imgmaze.maze.plan import Plan
from imgmaze.render import markers
from imgmaze.render.canvas import (
    INK,
    LARGEST_MAP_SIDE,
    LARGEST_SIDE,
    MUTED,
    PAPER,
    Canvas,
    Colour,
    KeyEntry,
    fitting_side,
)
from imgmaze.render.routes import draw_routes

WATER: Colour = (30, 110, 200)
DOUBT: Colour = (150, 0, 220)
CORRECTED: Colour = (0, 165, 175)
WARNING: Colour = (170, 20, 20)
GOOD: Colour = (20, 115, 50)
FRAME: Colour = (0, 130, 120)
GREY: Colour = (128, 128, 128)

OPEN_TINT = 0.22
BLOCKED_TINT = 0.42
OFF_MAP_VEIL = 0.28
HATCHING = 0.45
"""Opacities, low enough for street names to show through."""
DARK_MAP = 50
"""A map whose median level is below this is drawn on in white."""
PALE_MAP = 180
"""Any other is paled to this level, as tints and walls are lost on an aerial photograph."""
LEGIBLE_DOT = 8
"""Pixels across."""
FRAMED_CHECKS = 20
NUMBERED_CHECKS = 12
"""More would bury the map or lengthen the page; the files hold them all."""
WORTH_FRAMING = 0.5
"""The least risk of a framed cell that no route crosses."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Scene:
    """What an overlay shows."""

    title: str
    image: Rgb
    georeference: Georeference | None
    profile: Profile
    cells: Cells
    matrix: Bytes
    dots: Dots
    strays: Dots
    areas: Dots
    frames: tuple[Rect, ...]
    legends: tuple[Rect, ...]
    covers: tuple[Rect, ...]
    entries: tuple[LegendEntry, ...]
    place_labels: tuple[Rect, ...]
    checks: tuple[Check, ...]
    cells_in_doubt: int
    corrected_walls: Bytes | None
    plan: Plan


def draw_overlay(scene: Scene) -> Rgb:
    image = scene.image
    if (
        crop := scene.profile.crop_box
    ):  # Square cells may overhang it, onto dots that were not read.
        image = image[: crop.y + crop.height, : crop.x + crop.width]
    canvas = Canvas(scene.cells.grid, image, side=_side(scene))
    untouched = canvas.pixels.copy()
    level = float(np.median(untouched[::16, ::16]))
    ink = PAPER if level < DARK_MAP else INK
    if DARK_MAP <= level < PALE_MAP:
        canvas.fade((PALE_MAP - level) / (255 - level))
    ground = tuple(np.median(canvas.pixels[::16, ::16], axis=(0, 1)).astype(int).tolist())

    canvas.grid_lines(GREY, 0.16)
    cell_key = list(_draw_cells(canvas, scene, ground, ink))
    canvas.paint(markers.dot_mask(canvas, scene.dots), untouched)
    cell_key += _draw_walls(canvas, scene, ground, ink)
    dot_key = list(_draw_dots(canvas, scene))
    cell_key += _draw_page(canvas, scene)
    cell_key += _draw_unread(canvas, scene, ink)
    cell_key += _draw_corrections(canvas, scene)
    headline = scene.plan.stamp.headline  # The key leads with the verdict already.
    route_key = [entry for entry in draw_routes(canvas, scene.plan) if entry.label != headline]
    doubt_key = list(_draw_checks(canvas, scene))

    key = [*_verdict(scene), *dot_key, *cell_key, *route_key, *doubt_key]
    return canvas.finish(scene.title, key, subtitle=_subtitle(scene))


def _side(scene: Scene) -> int:
    """Enlarge the picture, within reason, until the dots have room for their signs."""
    grid = scene.cells.grid
    usual, longer = fitting_side(grid, has_map=True), max(grid.extent.width, grid.extent.height)
    if not len(scene.dots):
        return usual
    wanted = longer * LEGIBLE_DOT / max(float(np.median(scene.dots.size)), 1)
    return round(max(usual, min(wanted, max(longer, LARGEST_MAP_SIDE), LARGEST_SIDE)))


def _subtitle(scene: Scene) -> str:
    rule = "its worst symbol" if scene.profile.rule == "worst" else "most of its symbols"
    return (
        f"{describe_grid(scene.cells.grid, scene.georeference)}, each classed by {rule}. "
        "Name a cell as row, column."
    )


def _draw_cells(
    canvas: Canvas, scene: Scene, ground: tuple[int, ...], ink: Colour
) -> Iterator[KeyEntry]:
    cells, land = scene.cells, ~scene.cells.inaccessible
    tints = [markers.tint(kind) for kind in cells.classes]
    colours = np.array([GREY, *tints], np.uint8)[cells.severity]
    shut = cells.unsurveyed & (scene.profile.unsurveyed == "blocked")
    canvas.fill((cells.severity > 0) & ~cells.blocked & land, colours, OPEN_TINT)
    canvas.fill(cells.blocked | shut, colours, BLOCKED_TINT)
    canvas.hatch(cells.blocked | shut, ink, HATCHING * (1 if ink == INK else 0.6))
    water = cells.inaccessible & ~cells.blocked
    water &= True if cells.off_map is None else ~cells.off_map
    canvas.fill(water, WATER, OPEN_TINT)
    canvas.hatch(water, WATER, HATCHING, rising=False)
    canvas.outline(water, WATER, round(canvas.unit))

    yield KeyEntry("Cells", "heading")
    counts = np.bincount(cells.severity[land], minlength=len(tints) + 1).tolist()
    damage = "walled on an edge" if scene.profile.walls == "edge" else "blocked"
    for kind, tint, count in reversed(list(zip(cells.classes, tints, counts[1:], strict=True))):
        swatch = _cell_swatch(ground, tint, ink if kind.blocks else None)
        label = f"{kind.name}: {damage if kind.blocks else 'passable'}"
        yield KeyEntry(label, swatch, value=f"{count:,}")
    if scene.profile.unsurveyed == "blocked":
        label, swatch = "unsurveyed: blocked", _cell_swatch(ground, GREY, ink)
    else:
        label, swatch = "unsurveyed: open, but not known to be safe", _cell_swatch(ground, ground)
    yield KeyEntry(label, swatch, value=f"{counts[0]:,}")
    if wet := int(water.sum()):
        swatch = _cell_swatch(ground, WATER, WATER, OPEN_TINT)[::-1].copy()
        yield KeyEntry("water or inaccessible", swatch, value=f"{wet:,}")


def _cell_swatch(
    ground: tuple[int, ...],
    tint: tuple[int, ...],
    hatching: Colour | None = None,
    hatched_tint: float = BLOCKED_TINT,
) -> Rgb:
    side, opacity = 66, hatched_tint if hatching else OPEN_TINT
    swatch = np.full((side, side, 3), np.multiply(ground, 1 - opacity) + np.multiply(tint, opacity))
    if hatching:
        stripes = np.add.outer(np.arange(side), np.arange(side)) % 21 < 4
        swatch[stripes] += HATCHING * (hatching - swatch[stripes])
    picture = swatch.astype(np.uint8)
    cv2.rectangle(picture, (0, 0), (side - 1, side - 1), hatching or GREY, 10 if hatching else 3)
    return picture


def _draw_walls(
    canvas: Canvas, scene: Scene, ground: tuple[int, ...], ink: Colour
) -> Iterator[KeyEntry]:
    """Walls between two closed cells are left out, so that a damaged district reads as one."""
    cells, allowed = scene.cells, passages(scene.matrix)
    shut = cells.unsurveyed & (scene.profile.unsurveyed == "blocked")
    closed = allowed.sealed() & (cells.blocked | shut) & ~cells.inaccessible

    def walls(joined: Mask, closed: Mask, wet: Mask) -> Mask:
        shore = (wet[:-1] | wet[1:]) & ~(closed[:-1] | closed[1:])
        return ~joined & ~shore & ~(closed[:-1] & closed[1:])

    across = walls(allowed.across.T, closed.T, cells.inaccessible.T).T
    down = walls(allowed.down, closed, cells.inaccessible)
    canvas.walls(across, down, ink, _wall_width(canvas))
    swatch = np.full((22, 22, 3), ground if ink == PAPER else PAPER, np.uint8)
    swatch[10:13] = ink
    yield KeyEntry("wall", swatch)


def _wall_width(canvas: Canvas) -> int:
    return round(min(max(canvas.cell / 7, 1), 2.2 * canvas.unit))


def _draw_dots(canvas: Canvas, scene: Scene) -> Iterator[KeyEntry]:
    classes = scene.cells.classes
    signed = markers.sign_dots(canvas, scene.dots, classes)
    for centre, size in zip(
        canvas.at_pixels(scene.strays.x, scene.strays.y), scene.strays.size, strict=True
    ):
        radius = size * canvas.scale / 2 + 2 * canvas.unit
        canvas.disc(centre, radius, DOUBT, round(canvas.unit))

    markers.sign_dots(
        canvas, replace(scene.areas, size=scene.areas.size.clip(0, 9 / canvas.scale)), classes
    )

    yield KeyEntry("Legend, as read" if scene.entries else "Symbols found", "heading")
    counts = np.bincount(np.append(scene.dots.rank, scene.areas.rank), minlength=len(classes) + 1)
    for rank, kind in reversed(list(enumerate(classes, 1))):
        listed = [entry for entry in graded_entries(scene.entries) if entry.name == kind.name]
        shown = [(entry.words, entry.colours, entry.symbols) for entry in listed]
        if not listed and (counts[rank] or not scene.entries):
            shown = [(kind.label or kind.name, kind.colours, counts[rank])]
        for words, colours, count in shown:
            swatch = markers.dot_swatch(rank if signed else 1, replace(kind, colours=colours))
            effect = "blocks" if kind.blocks else "passable"
            yield KeyEntry(f"{words[:80]}: {effect}", swatch, value=f"{count:,}")
    if len(scene.strays):
        yield KeyEntry("marker with no class", "ring", DOUBT, f"{len(scene.strays):,}")
    yield KeyEntry("A symbol with no sign on it was not counted.", "note")


def _draw_unread(canvas: Canvas, scene: Scene, ink: Colour) -> Iterator[KeyEntry]:
    areas = [(rect, "Legend") for rect in scene.legends]
    areas += [(rect, "Hidden") for rect in scene.covers]
    areas += [(rect, "Ignored") for rect in scene.profile.ignore]
    areas = [(r, name) for r, name in areas if any(r.overlap(f).area for f in scene.frames)]
    height, width = canvas.pixels.shape[:2]
    drawn = False
    for rect, name in areas:
        x, y, across, down = rect
        corners = canvas.at_pixels([x, x + across], [y, y + down]).clip(0, (width, height))
        (left, top), (right, bottom) = corners.round().astype(int).tolist()
        if left == right or top == bottom:
            continue
        veiled = canvas.pixels[top:bottom, left:right]
        veiled[:] = cv2.addWeighted(veiled, 0.72, veiled, 0, 0.28 * GREY[0])
        frame = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
        canvas.line(frame, INK if ink == PAPER else PAPER, 3 * canvas.unit)
        canvas.line(frame, ink, 1.6 * canvas.unit, dashed=True)
        above = top - 9 * canvas.unit if top > 18 * canvas.unit else bottom + 9 * canvas.unit
        if not any(own.meets(rect) and own.area > rect.area for own, _ in areas):
            canvas.label(f"{name}: unsurveyed", ((left + right) / 2, above), colour=MUTED, size=11)
        drawn = True
    if drawn:
        swatch = np.full((22, 22, 3), 215, np.uint8)
        for dash in (slice(start, start + 4) for start in range(0, 22, 6)):
            swatch[:2, dash] = swatch[-2:, dash] = swatch[dash, :2] = swatch[dash, -2:] = INK
        yield KeyEntry("legend, inset or ignored: not read", swatch)


def _draw_corrections(canvas: Canvas, scene: Scene) -> Iterator[KeyEntry]:
    width = _wall_width(canvas) + 1
    if count := int(scene.cells.corrected.sum()):
        inset = min(width, canvas.cell / 6)
        for row, col in np.argwhere(scene.cells.corrected).tolist():
            _frame(canvas, (row, col), CORRECTED, width - 1, -inset)
        yield KeyEntry("corrected cell", "frame", CORRECTED, f"{count:,}")
    if scene.corrected_walls is not None and scene.corrected_walls.any():
        allowed = passages(scene.matrix)
        across, down = (
            left_walls(scene.corrected_walls)[:, 1:],
            top_walls(scene.corrected_walls)[1:],
        )
        canvas.walls(across & ~allowed.across, down & ~allowed.down, CORRECTED, width + 1)
        yield KeyEntry("wall added", "line", CORRECTED)
        gaps = [(row, col + 0.5) for row, col in np.argwhere(across & allowed.across)]
        gaps += [(row + 0.5, col) for row, col in np.argwhere(down & allowed.down)]
        for gap in gaps:
            canvas.disc(canvas.at_cells(gap), 4 * canvas.unit, CORRECTED, width - 1)
        if gaps:
            yield KeyEntry("wall removed", "ring", CORRECTED)


def _draw_checks(canvas: Canvas, scene: Scene) -> Iterator[KeyEntry]:
    framed: list[Cell] = []
    numbers: dict[Cell, int] = {}
    reach = 30 * canvas.unit / canvas.cell  # In cells. Numbers any closer would cover each other.
    for number, check in enumerate(scene.checks[:FRAMED_CHECKS], 1):
        if len(numbers) == NUMBERED_CHECKS:
            break
        if check.risk < WORTH_FRAMING and not check.on_route:
            continue
        framed.append(check.cell)
        if all(math.dist(check.cell, cell) > reach for cell in numbers):
            numbers[check.cell] = number
    for colour, width in ((PAPER, 3), (DOUBT, 2)):
        for cell in framed:
            _frame(canvas, cell, colour, width * canvas.unit, 2 * canvas.unit)
            canvas.reserve(canvas.at_cells(cell), canvas.cell * 0.6)
    clear = canvas.cell * 0.6 + 4 * canvas.unit
    for cell, number in numbers.items():
        centre = canvas.at_cells(cell)
        canvas.label(f"?{number}", centre, colour=PAPER, ground=DOUBT, clear=clear, size=11)
    if framed:
        yield KeyEntry("To check", "heading")
        count = f"{len(framed)} of {scene.cells_in_doubt:,}"
        yield KeyEntry("cell in doubt", "frame", DOUBT, count)
        yield KeyEntry("?1 is the most dangerous; checks.csv lists them with reasons.", "note")


def _frame(canvas: Canvas, cell: Cell, colour: Colour, width: float, grow: float) -> None:
    row, col = cell
    left, right = int(canvas.xs[col]) - grow, int(canvas.xs[col + 1]) + grow
    top, bottom = int(canvas.ys[row]) - grow, int(canvas.ys[row + 1]) + grow
    corners = (round(left), round(top)), (round(right), round(bottom))
    cv2.rectangle(canvas.pixels, *corners, colour, max(round(width), 1))


def _verdict(scene: Scene) -> Iterator[KeyEntry]:
    verdict = scene.plan.verdict
    colour = GOOD if verdict == "good" else WARNING
    yield KeyEntry(f"Verdict: {verdict}", "heading", colour)
    yield KeyEntry(f"{ADVICE[verdict].capitalize()}.", "note", colour)
    for reason in worst_reasons(scene.plan.reasons):
        yield KeyEntry(reason.text[:400], "note", colour)


def _draw_page(canvas: Canvas, scene: Scene) -> Iterator[KeyEntry]:
    off_map = scene.cells.off_map
    if off_map is not None and off_map.any():
        canvas.fill(off_map, GREY, OFF_MAP_VEIL)
        for rect in scene.frames:
            canvas.line(_corners(canvas, rect), FRAME, 2 * canvas.unit)
        swatch = _cell_swatch(PAPER, GREY, None)
        yield KeyEntry("off the map: closed", swatch, value=f"{off_map.sum():,}")
    for rect in scene.place_labels:
        canvas.line(_corners(canvas, rect), FRAME, canvas.unit)
    if scene.place_labels:
        yield KeyEntry("coordinates that place the map", "frame", FRAME)


def _corners(canvas: Canvas, rect: Rect) -> Floats:
    xs = [rect.x, rect.right, rect.right, rect.x, rect.x]
    return canvas.at_pixels(xs, [rect.y, rect.y, rect.bottom, rect.bottom, rect.y])
