"""The starts and facilities in the rows of a table."""

import re
import unicodedata
from collections.abc import Collection, Sequence

import numpy as np

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.places import Frame, Kind, Point
from imgmaze.io.tables.coordinates import (
    UnreadableError,
    check_degrees,
    decimal_marks,
    parse_degrees,
    parse_number,
    parse_position,
)
from imgmaze.io.tables.point_fields import (
    AXES,
    contradicts,
    fields_of,
    is_shut,
    kind_of,
    most_points,
    some_of,
    too_many,
)
from imgmaze.io.tables.workbooks import COMMENTED, Row, Sheet, filled_width, quoted
from imgmaze.io.tables.writing import from_text
from imgmaze.io.text import Warn

HEADER_LINES = 50
"""How far down a header is looked for."""
_HXL_TAG = re.compile(r"#[a-z]\w*(\s*\+\w+)*", re.IGNORECASE)
_NO_VALUE = re.compile(r"|-|#?n/?a|null|none|nan", re.IGNORECASE)
_ZERO = re.compile(r"0([.,]0*)?")
_WKT_POINT = re.compile(r"(?:multi)?point\s*z?\s*\(+\s*(\S+)\s+([^\s)]+)[^,]*\)", re.IGNORECASE)
_WIDEST_TOWN = 2
"""Degrees. Places that differ by fewer pixels than this would all share a cell."""


def header_score(cells: list[str]) -> int:
    fields = fields_of(cells)
    return ("name" in fields) + ("kind" in fields) + 2 * bool(_frames(fields))


def find_header(sheet: Sheet) -> int | None:
    scores = [header_score(row.cells) for row in sheet.rows[:HEADER_LINES]]
    return scores.index(max(scores)) if max(scores, default=0) >= 2 else None


def could_be_degrees(positions: Sequence[tuple[float, float]]) -> bool:
    """GIS programs call longitude and latitude X and Y. Nobody gives pixels like these."""
    values = np.array(positions, float).reshape(-1, 2)
    if not len(values) or np.abs(values).max() > 180 or not (values % 1).any():
        return False
    close = len(np.unique(values, axis=0)) > 1 and np.ptp(values, axis=0).max() < _WIDEST_TOWN
    return bool(close or values.min() < 0 or (values != values.round(2)).mean() > 0.5)


def table_points(
    sheet: Sheet, kind: Kind | None, warn: Warn, withdrawn: Collection[int] = ()
) -> list[Point]:
    """`withdrawn` are the lines that a workbook hides or strikes through."""
    start = find_header(sheet)
    if start is None:
        fault = "has no header" if sheet.rows else "is empty"
        raise ImgmazeError(f"{sheet.name} {fault}; {_header_cure(kind)}.")
    table = _Table(sheet, start, kind)
    above = (row for row in sheet.rows[:start] if not COMMENTED.match(row.cells[0]))
    if stray := next(filter(table.is_point, above), None):
        raise ImgmazeError(
            f"{sheet.name} has a point above its header ({sheet.place(stray.line)}); "
            "move the header to the top."
        )
    rows = [row for row in sheet.rows[start + 1 :] if not table.is_heading(row)]
    if len(rows) > most_points(kind):
        raise too_many(sheet.name, kind)

    def leave_out(why: str, unwanted: list[Row], told: list[Row]) -> list[Row]:
        if told:
            warn(f"{sheet.name} has places {why}, which were left out: {table.listed(told)}.")
        lines = {row.line for row in unwanted}
        return [row for row in rows if row.line not in lines]

    hidden = [row for row in rows if row.line in withdrawn]
    rows = leave_out("in hidden or struck-through rows", hidden, hidden)
    comments = table.comments(rows)
    rows = leave_out("marked with # or //", comments, list(filter(table.is_point, comments)))
    nowhere = [row for row in rows if kind and table.is_nowhere(row)]
    rows = leave_out("with no position", nowhere, nowhere)
    if shut := [row for row in rows if is_shut(table.cell(row, "status"))]:
        warn(
            f"{sheet.name} has places whose status says that they are shut, and they were used: "
            f"{table.listed(shut)}. Put # before a row to leave it out."
        )
    table.settle_x_and_y(rows, warn)
    return [table.point(row) for row in rows]


def _header_cure(kind: Kind | None) -> str:
    if kind:
        return "begin with the header name,lat,lon (or row,col or x,y in place of lat,lon)"
    return "begin with the header name,kind,row,col (or x,y or lon,lat in place of row,col)"


def _frames(fields: Collection[str]) -> list[Frame]:
    frames = [frame for frame, axes in AXES.items() if all(axis in fields for axis in axes)]
    return frames or (["lonlat"] if "position" in fields else [])


class _Table:
    """A sheet whose header has been understood."""

    def __init__(self, sheet: Sheet, start: int, kind: Kind | None) -> None:
        self.sheet, self.kind = sheet, kind
        self.header = sheet.rows[start]
        fields = fields_of(self.header.cells)
        self.frames = _frames(fields)
        where = sheet.place(self.header.line)
        if not (kind or "kind" in fields) or not self.frames:
            missing = "kind column" if self.frames else "pair of columns for the position"
            other_way = ", or give the file as --starts or --facilities" * bool(self.frames)
            raise ImgmazeError(
                f"{sheet.name} has no {missing} ({where}); {_header_cure(kind)}{other_way}."
            )
        self.axes = [axis for frame in self.frames for axis in AXES[frame] if axis in fields]
        if len(self.axes) >= 2:
            fields.pop("position", None)
        else:
            self.axes = ["position"]
        for field, indices in fields.items():
            if len(indices) > 1 and field != "status":
                raise ImgmazeError(
                    f"{sheet.name} has two columns for {field}, numbers {indices[0] + 1} and "
                    f"{indices[1] + 1} ({where}); rename or delete one."
                )
        self.columns = {field: indices[0] for field, indices in fields.items()}
        self.marks = decimal_marks(self.cell(row, axis) for row in sheet.rows for axis in self.axes)

    def cell(self, row: Row, field: str) -> str:
        index = self.columns.get(field, len(row.cells))
        return row.cells[index] if index < len(row.cells) else ""

    def listed(self, rows: list[Row]) -> str:
        names = ((self.cell(row, "name").lstrip("#/ "), self.sheet.place(row.line)) for row in rows)
        return some_of([f"{quoted(name)} ({place})" if name else place for name, place in names])

    def is_point(self, row: Row) -> bool:
        has_kind = self.kind or kind_of(self.cell(row, "kind"))
        numbers = sum(bool(re.match(r"\W*\w{0,5}\W*\d", self.cell(row, a))) for a in self.axes)
        return bool(has_kind) and numbers >= min(len(self.axes), 2) and len(row.cells) > 1

    def is_heading(self, row: Row) -> bool:
        """The header again, where two files were joined, or its HXL hashtags."""
        return row.cells == self.header.cells or all(
            _HXL_TAG.fullmatch(cell) for cell in row.cells if cell
        )

    def comments(self, rows: list[Row]) -> list[Row]:
        """The rows that begin with # or //. "#2 Clinic" is a name, unless others are numbered."""
        is_name = self.columns.get("name") == 0 and not any(r.cells[0][:1].isdigit() for r in rows)
        return [
            row
            for row in rows
            if COMMENTED.match(row.cells[0])
            and not (is_name and re.match(r"#\d", row.cells[0]) and self.is_point(row))
        ]

    def is_nowhere(self, row: Row) -> bool:
        """Registers write a missing position in many ways, one of which is 0,0."""
        is_whole = self.sheet.is_worksheet or len(row.cells) >= filled_width(self.header.cells)
        cells = [self.cell(row, axis) for axis in self.axes]
        blank = not any(cells)
        if self.frames == ["lonlat"]:
            blank = any(map(_NO_VALUE.fullmatch, cells)) or all(map(_ZERO.fullmatch, cells))
        return is_whole and blank

    def settle_x_and_y(self, rows: list[Row], warn: Warn) -> None:
        """Decide whether columns called just X and Y are a GIS export's, and not pixels."""
        if "pixel" not in self.frames or re.search(
            "px|pixel", self.header.cells[self.columns["x"]], re.IGNORECASE
        ):
            return
        filled = [row for row in rows if self.cell(row, "x")]
        if "lonlat" in self.frames:
            if all(self.cell(row, "lon") for row in filled):
                self.frames.remove("pixel")
            return
        try:
            positions = [
                (parse_degrees(self.cell(row, "x"), "EW"), parse_degrees(self.cell(row, "y"), "NS"))
                for row in filled
            ]
        except UnreadableError:
            return
        if could_be_degrees(positions):
            self.frames[self.frames.index("pixel")] = "lonlat"
            self.columns |= {"lon": self.columns["x"], "lat": self.columns["y"]}
            warn(
                f"{self.sheet.name} has degrees under x and y, so they were read as longitude and "
                "latitude. Call the columns lon and lat, or x (px) and y (px) if they are pixels."
            )

    def point(self, row: Row) -> Point:
        self._check_length(row)
        if self.kind and contradicts(self.cell(row, "kind"), self.kind):
            raise self._fault(row, "kind", "give a file of both kinds as --points")
        kind = self.kind or kind_of(self.cell(row, "kind"))
        if kind is None:
            raise self._fault(row, "kind", "write start or facility")
        frames = [f for f in self.frames if any(self.cell(row, axis) for axis in AXES[f])]
        if len(frames) > 1:
            pairs = " and ".join(",".join(AXES[frame]) for frame in frames)
            raise ImgmazeError(
                f"{self.sheet.name} gives a position as {pairs} ({self.sheet.place(row.line)}); "
                "keep one pair, since they may disagree."
            )
        frame = (frames or self.frames)[0]
        if "position" in self.columns:
            first, second = self._position(row)
        else:
            first, second = (self._coordinate(row, axis) for axis in AXES[frame])
        name = re.sub(r"^'(?='*(#|//))", "", from_text(self.cell(row, "name")))
        name = unicodedata.normalize("NFC", " ".join(name.split()))
        return Point(name, kind, (first, second), frame)

    def _check_length(self, row: Row) -> None:
        width, filled = filled_width(self.header.cells), filled_width(row.cells)
        if self.sheet.is_worksheet:
            return  # Its cells cannot slip sideways as those of a line of text can.
        if filled > width:
            count, cure = filled, "put quotes around a name or a number that has a comma in it"
        elif len(row.cells) < width:
            count, cure = len(row.cells), "fill in every column, or put # before a note"
        else:
            return
        raise ImgmazeError(
            f"{self.sheet.name} has {count} cell{'s' * (count != 1)} on "
            f"{self.sheet.place(row.line)} where the header has {width} columns; {cure}."
        )

    def _position(self, row: Row) -> tuple[float, float]:
        """The longitude and latitude in one cell."""
        cell = self.cell(row, "position")
        wkt = _WKT_POINT.fullmatch(cell)
        try:
            lat, lon = parse_position(f"{wkt[2]};{wkt[1]}" if wkt else cell)
        except ImgmazeError:
            raise self._fault(row, "position", "write LAT,LON, like 48.8749, 2.3023") from None
        return lon, lat

    def _coordinate(self, row: Row, axis: str) -> float:
        cell = self.cell(row, axis)
        try:
            if axis in AXES["lonlat"]:
                return check_degrees(parse_degrees(cell, "EW" if axis == "lon" else "NS"), axis)
            value = parse_number(cell, self.marks)
        except UnreadableError as error:
            raise self._fault(row, axis, str(error)) from None
        if axis not in AXES["cell"]:
            return value
        if value < 0 or not value.is_integer():
            raise self._fault(row, axis, "give a whole number, counted from 0")
        return int(value)

    def _fault(self, row: Row, field: str, cure: str) -> ImgmazeError:
        cell, index = self.cell(row, field), self.columns[field]
        return ImgmazeError(
            f"{self.sheet.name} has {quoted(cell) if cell else 'an empty cell'} in the column "
            f"{quoted(self.header.cells[index])} ({self.sheet.place(row.line, index)}); {cure}."
        )
