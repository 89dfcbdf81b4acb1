"""The briefing's maps, as SVG. The ground is stored once, and each sheet shows its own part."""

import math
from base64 import b64encode
from collections.abc import Iterable
from html import escape
from unicodedata import east_asian_width

import cv2
import numpy as np
from numpy.typing import ArrayLike

from imgmaze.core.arrays import Floats, Mask
from imgmaze.core.briefs import Briefing
from imgmaze.core.touching import runs
from imgmaze.maze.plan import Plan
from imgmaze.render.canvas import Canvas
from imgmaze.render.mazes import Ground

WIDTH = 700
"""Of a map, in its own units. They come to about a CSS pixel on A4."""
MARGIN = 45
"""Around what must be shown, for names and the scale bar."""
FEWEST_CELLS = 12
"""Across a map. Closer in, there would be nothing around the route to recognise."""
LARGEST_PICTURE = 3000
"""Pixels a side. A quarter of it still prints sharply, and the file can be sent by e-mail."""
MAP_FADE = 0.25
JPEG_QUALITY = 80
MOST_STREET_STEPS = 60_000
"""More open streets than this are left to the picture, or printing would take minutes."""
LONGEST_LABEL = 28
_LETTER = 6.8
"""The width of an average bold letter."""


def shared_ground(plan: Plan, ground: Ground) -> str:
    """The picture, closed cells, walls and streets, in units of cells."""
    rows, cols = plan.maze.observed.shape
    parts = []
    if ground.grid is not None and ground.image is not None:
        side = min(max(ground.grid.extent[2:]), LARGEST_PICTURE)
        pixels = Canvas(ground.grid, ground.image, fade=MAP_FADE, side=side).pixels
        settings = [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY]
        jpeg = cv2.imencode(".jpg", cv2.cvtColor(pixels, cv2.COLOR_RGB2BGR), settings)[1]
        parts.append(
            f'<image width="{cols}" height="{rows}" preserveAspectRatio="none" '
            f'href="data:image/jpeg;base64,{b64encode(jpeg.tobytes()).decode()}"/>'
        )
    parts += [_cells("water", plan.water), _cells("blocked", plan.obstacles.rubble)]
    walls = plan.obstacles.walls
    strokes = [f"M{col + 1} {row}v1" for row, col in np.argwhere(walls.across).tolist()]
    strokes += [f"M{col} {row + 1}h1" for row, col in np.argwhere(walls.down).tolist()]
    parts.append(f'<path class="wall" d="{"".join(strokes)}"/>')
    if streets := plan.streets:
        points = streets.spots[:, ::-1]
        if len(streets.open_steps) <= MOST_STREET_STEPS:
            parts.append(_path("street", points[streets.open_steps], decimals=2))
        parts.append(_path("closed", (points[s.line] for s in streets.closed), decimals=2))
    return f'<svg class="shared"><defs><g id="ground">{"".join(parts)}</g></defs></svg>'


class MapView:
    """The part of the ground around some spots, with equal scales across and down."""

    def __init__(
        self, plan: Plan, briefing: Briefing, spots: ArrayLike, height: int, margin: int = MARGIN
    ) -> None:
        self.briefing, self.size = briefing, np.array([WIDTH, height])
        cell = np.array(plan.survey.cell_size[::-1], float)
        whole = cell * plan.maze.observed.shape[::-1]
        points = np.reshape(spots, (-1, 2))[:, ::-1] * cell
        low, high = points.min(axis=0), points.max(axis=0)
        span = np.maximum(high - low, np.minimum(FEWEST_CELLS * cell, whole))
        self.zoom: float = ((self.size - 2 * margin) / span).min()
        # Show map rather than blank paper, as far as the margin allows.
        half, spare = self.size / 2 / self.zoom, margin / 2 / self.zoom
        middle = np.where(
            whole > 2 * half, np.clip((low + high) / 2, half, whole - half), whole / 2
        )
        middle = np.clip(middle, high + spare - half, low - spare + half)
        self.scale, self.shift = cell * self.zoom, self.size / 2 - middle * self.zoom
        self._parts: list[str] = []
        self._labels: list[str] = []
        self._taken = [(0.0, height - 40.0, 220.0, height), (WIDTH - 60.0, 0.0, WIDTH, 60.0)]
        self._lines: list[Floats] = [np.zeros((0, 2))]

    def at(self, spots: ArrayLike) -> Floats:
        return np.asarray(spots)[..., ::-1] * self.scale + self.shift

    def shows(self, spots: ArrayLike) -> list[bool]:
        points = self.at(np.reshape(spots, (-1, 2)))
        return np.logical_and.reduce((points >= 0) & (points <= self.size), axis=1).tolist()

    def lines(self, kind: str, lines: Iterable[ArrayLike], *, cased: bool = True) -> None:
        points = [self.at(line) for line in lines]
        self._lines += points
        self._parts += [_path(style, points) for style in ["casing"] * cased + [kind] if points]

    def mark(self, kind: str, spot: ArrayLike) -> None:
        x, y = self.at(spot).tolist()
        self._taken.append((x - 8, y - 8, x + 8, y + 8))
        self._parts.append(symbol(kind, x, y))

    def number(self, number: int, spot: ArrayLike) -> None:
        """A leg's number where it begins, unless that would hide another mark."""
        x, y = self.at(spot).tolist()
        left, top, right, bottom = box = x - 7, y - 7, x + 7, y + 7
        if not any(a < right and left < c and b < bottom and top < d for a, b, c, d in self._taken):
            self._taken.append(box)
            self._parts.append(
                f'<circle class="stop" cx="{x:.1f}" cy="{y:.1f}" r="7.5"/>'
                f'<text class="number" x="{x:.1f}" y="{y + 3.6:.1f}">{number}</text>'
            )

    def label(self, name: str, spot: ArrayLike) -> None:
        """A name, on whichever side of its mark it hides least."""
        name = name if len(name) <= LONGEST_LABEL else f"{name[: LONGEST_LABEL - 1]}…"
        half = _LETTER * sum(1 + (east_asian_width(letter) in "WF") for letter in name) / 2
        shifts = np.array([(half + 12, 0), (-half - 12, 0), (0, -18), (0, 18)])
        middles = (self.at(spot) + shifts).clip((half, 8), self.size - (half, 8))
        boxes = np.tile(middles, 2) + np.array([-half, -8, half, 8])
        points, taken = np.vstack(self._lines), np.array(self._taken)
        on_marks = _meeting(boxes, taken).sum(axis=1)
        on_lines = _meeting(boxes, np.hstack([points, points])).sum(axis=1)
        left, top, right, bottom = boxes[np.lexsort((on_lines, on_marks))[0]].tolist()
        self._taken.append((left, top, right, bottom))
        self._labels.append(_text(left + half, top + 12, name))

    def svg(self, title: str) -> str:
        (across, down), (left, top) = self.scale, self.shift
        return (
            f'<svg class="map" viewBox="0 0 {WIDTH} {self.size[1]}" role="img" '
            f'aria-label="{escape(title)}">'
            f'<use href="#ground" transform="translate({left:.1f} {top:.1f}) '
            f'scale({across:.7g} {down:.7g})"/>'
            f"{''.join(self._parts + self._labels)}{self._scale_bar()}{self._north_arrow()}"
            f'<rect class="ink" width="{WIDTH}" height="{self.size[1]}"/></svg>'
        )

    def _scale_bar(self) -> str:
        most = max(WIDTH / 4 / self.zoom, 1)
        power = 10 ** math.floor(math.log10(most))
        length = max(step * power for step in (1, 2, 5) if step * power <= most)
        width, y = length * self.zoom, self.size[1] - 10
        return (
            f'<g class="scale"><rect x="4" y="{y - 24}" width="{max(width, 60) + 16:.1f}" '
            f'height="30" fill="#fff" opacity=".85"/>'
            f'<path class="ink" d="M12 {y - 6}v6h{width:.1f}v-6"/>'
            f"{_text(12 + max(width, 60) / 2, y - 9, self.briefing.tracks.spell(length))}</g>"
        )

    def _north_arrow(self) -> str:
        if self.briefing.compass is None:
            return ""
        down, right = np.linalg.solve(self.briefing.compass.T, [0, 1])
        turned = math.degrees(math.atan2(right, -down))
        return (
            f'<g class="north" transform="translate({WIDTH - 30} 30) rotate({turned:.1f})">'
            f'<circle r="24" fill="#fff" opacity=".85"/><path d="M0 -7l7 26l-7 -7l-7 7z"/>'
            f"{_text(0, -10, 'N')}</g>"
        )


def symbol(kind: str, x: float, y: float) -> str:
    """A mark of one of the style sheet's classes. Each has its own shape, for grey printers."""
    match kind:
        case "start":
            return f'<circle class="start" cx="{x:.1f}" cy="{y:.1f}" r="8"/>'
        case "crossing":
            return _path(kind, [np.add([[0, -10], [10, 0], [0, 10], [-10, 0], [0, -10]], (x, y))])
        case "work":
            cross = np.add([[[-9, -9], [9, 9]], [[-9, 9], [9, -9]]], (x, y))
            return _path("casing", cross) + _path(kind, cross)
        case "facility" | "blocked" | "water":
            return f'<path class="{kind}" d="M{x - 8:.1f} {y - 8:.1f}h16v16h-16z"/>'
    return f'<path class="{kind}" d="M{x - 14:.1f} {y:.1f}h28"/>'


def _meeting(boxes: Floats, others: Floats) -> Mask:
    """A row for each box, of whether it overlaps each of the others."""
    meets = (boxes[:, None, :2] < others[:, 2:]) & (others[:, :2] < boxes[:, None, 2:])
    return meets[..., 0] & meets[..., 1]


def _text(x: float, y: float, text: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="middle">{escape(text)}</text>'


def _path(kind: str, lines: Iterable[Floats], decimals: int = 1) -> str:
    strokes = ("M" + " ".join(map(str, line.round(decimals).ravel().tolist())) for line in lines)
    return f'<path class="{kind}" d="{"".join(strokes)}"/>'


def _cells(kind: str, cells: Mask) -> str:
    boxes = (
        f"M{left} {row}H{right}v1H{left}z"
        for row, left, right in np.transpose(runs(cells)).tolist()
    )
    return f'<path class="{kind}" d="{"".join(boxes)}"/>'
