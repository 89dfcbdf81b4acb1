"""Map sheets with coordinates along the frame, drawn as GIS layouts draw them."""

from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from imgmaze.core.georeference import WGS84, Georeference, reproject
from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine

FRAME = Rect(110, 70, 700, 500)
SIZE = (920, 660)
_FINE = 3
"""The sheet is drawn this many times too large, so that ticks fall between pixels."""


def decimal(value, axis):
    return f"{abs(value):.3f}°{('EW', 'NS')[axis][int(value < 0)]}"


def sexagesimal(value, axis):
    minutes, seconds = divmod(round(abs(value) * 3600), 60)
    return f"{minutes // 60}°{minutes % 60}'{seconds}\"{('EW', 'NS')[axis][int(value < 0)]}"


def bare(value, _axis):
    return f"{value:.2f}"


def metres(value, _axis):
    return f"{value:.0f}"


def lying_at(lon, lat, crs, pixel, turn=0.0, stretch=1.0):
    """The georeference of a sheet whose frame has this middle. `pixel` is in the CRS's units."""
    east, north = map(float, reproject(WGS84, crs, lon, lat))
    cos, sin = pixel * np.cos(np.radians(turn)), pixel * np.sin(np.radians(turn))
    a, b, d, e = cos, sin, sin * stretch, -cos * stretch
    x, y = FRAME.x + FRAME.width / 2, FRAME.y + FRAME.height / 2
    return Georeference((a, b, east - a * x - b * y, d, e, north - d * x - e * y), crs)


@dataclass
class Sheet:
    truth: Georeference
    step: float
    spell: object = decimal
    sides: str = "bltr"
    marks: str = "ticks"
    """Any of "ticks", "lines" and "zebra"."""
    upright: bool = False
    """Whether the labels at the left and right are level, and not turned."""
    inside: bool = False
    note: str = ""
    font: object = None
    type_size: int = 14
    paper: str = "white"
    ink: str = "black"
    ground: object = None

    def draw(self):
        """The picture, and its lettering as a PDF would give it."""
        self.picture = Image.new("RGB", tuple(_FINE * side for side in SIZE), self.paper)
        self.pen, self.lines = ImageDraw.Draw(self.picture), []
        x, y, width, height = (_FINE * value for value in FRAME)
        ground = self.ground or Image.new("RGB", (1, 1), "#e8e4da")
        self.picture.paste(ground.resize((width, height)), (x, y))
        for side in "bltr":
            self._side(side)
        self.pen.rectangle([x - 2, y - 2, x + width + 1, y + height + 1], None, self.ink, 4)
        if self.note:
            self._write(self.note, (SIZE[0] / 2, SIZE[1] - 20), (0, 0), turned=False)
        return np.array(self.picture.reduce(_FINE)), self.lines

    def error(self, found):
        """The farthest that a corner of the frame is put from its true place, in pixels."""
        x = FRAME.x + np.array([0, 0, 1, 1]) * FRAME.width
        y = FRAME.y + np.array([0, 1, 0, 1]) * FRAME.height
        return np.hypot(*(found.to_pixels(*self.truth.to_lonlat(x, y)) - np.array([x, y]))).max()

    def _crossings(self, side):
        axis, far = int(side in "lr"), side in "br"
        points = np.array([FRAME[:2]] * 200, float)
        points[:, axis] += np.linspace(0, FRAME[2 + axis], 200)
        points[:, 1 - axis] += far * FRAME[3 - axis]
        if self.step > 10:
            values = self.truth.to_map(*points.T)[axis]
        else:
            values = np.unwrap(self.truth.to_lonlat(*points.T)[axis], period=360)
        order = np.argsort(values)
        steps = range(int(np.ceil(values.min() / self.step)), int(values.max() // self.step) + 1)
        return {
            step: np.array([np.interp(step * self.step, values[order], p[order]) for p in points.T])
            for step in steps
        }

    def _side(self, side):
        axis = int(side in "lr")
        out = np.array({"b": (0, 1), "l": (-1, 0), "t": (0, -1), "r": (1, 0)}[side])
        out = -out if self.inside else out
        crossings, opposite = self._crossings(side), self._crossings("trbl"["bltr".index(side)])
        for step, at in crossings.items():
            if "lines" in self.marks and step in opposite:
                self._line(at, opposite[step], "#606060")
            if side not in self.sides:
                continue
            if "ticks" in self.marks:
                self._line(at, at + 6 * out, self.ink)
            if "zebra" in self.marks and step % 2 and step + 1 in crossings:
                self._line(at + 3 * out, crossings[step + 1] + 3 * out, self.ink, 6)
            value = step * self.step
            value = value if self.step > 10 or abs(value) <= 180 else value - np.sign(value) * 360
            turned = bool(axis) and not self.upright
            self._write(self.spell(value, axis), at + 9 * out, out, turned=turned)

    def _line(self, start, end, colour, width=1):
        self.pen.line(
            [*(start * _FINE - 0.5).round(), *(end * _FINE - 0.5).round()], colour, width * _FINE
        )

    def _write(self, words, at, out, *, turned):
        size = _FINE * self.type_size
        font = ImageFont.truetype(self.font, size) if self.font else ImageFont.load_default(size)
        stencil = Image.new("L", (int(font.getlength(words)) + 1, size))
        ImageDraw.Draw(stencil).text((0, size / 2), words, 255, font, anchor="lm")
        stencil = stencil.rotate(90, expand=True) if turned else stencil
        corner = np.array(at) * _FINE + (np.array(out) - 1) * stencil.size / 2
        self.picture.paste(self.ink, tuple(corner.round().astype(int).tolist()), stencil)
        box = np.rint(np.r_[corner, stencil.size] / _FINE).astype(int).tolist()
        self.lines.append(TextLine(words, Rect(*box)))
