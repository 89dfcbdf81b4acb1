"""Read starts and facilities from a table or from GeoJSON."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.places import Frame, Kind, Point
from imgmaze.io.geo.coordinates import (
    UnreadableError,
    check_degrees,
    decimal_marks,
    parse_degrees,
    parse_number,
)
from imgmaze.io.tables import workbooks as sheets
from imgmaze.io.tables.point_fields import AXES, MAX_POINTS, fields_of, kind_of, too_many
from imgmaze.io.tables.points_geojson import geojson_points
from imgmaze.io.tables.workbooks import Row, Sheet, quoted
from imgmaze.io.tables.writing import from_text, table_csv
from imgmaze.io.text import MAX_TEXT_BYTES, PathLike, Warn, check_size, read_bytes

_HEADER_LINES = 50
"""How far down a header is looked for."""
_HEADER_CURE = "begin with the header name,kind,row,col (or x,y or lon,lat in place of row,col)"


def read_points(
    path: PathLike, *, kind: Kind | None = None, warn: Warn | None = None
) -> list[Point]:
    """The points of a text table, a workbook or a GeoJSON file, in the file's order.

    With `kind`, the file is a list of that kind of place, and needs no column to say so.
    """
    return parse_points(read_bytes(path), str(path), kind=kind, warn=warn)


def parse_points(
    data: bytes, name: str, *, kind: Kind | None = None, warn: Warn | None = None
) -> list[Point]:
    """`read_points` for a file's content. Messages call it `name`."""
    check_size(len(data), name, MAX_TEXT_BYTES)
    sheets.check_table(data, name)
    if sheets.is_workbook(data):
        found = sheets.read_workbook(data, name, _collect)
        sheet = sheets.only_sheet(found, name, lambda s: _header(s) is not None)
        points = _table_points(sheet, kind)
    elif (text := sheets.table_text(data, name, warn)).lstrip().startswith("{"):
        points = geojson_points(text, name, kind)
    else:
        points = _table_points(_text_sheet(sheets.text_lines(text, name), name), kind)
    if not points:
        raise ImgmazeError(f"{name} lists no points; add a start or a facility.")
    return points


def points_csv(points: Sequence[Point]) -> bytes:
    """A table that `read_points` reads back the same."""
    frames = [frame for frame in AXES if any(p.frame == frame for p in points)] or ["cell"]

    def cells(point: Point, frame: Frame) -> list[float | None]:
        if frame != point.frame:
            return [None, None]
        return [int(value) if float(value).is_integer() else value for value in point.position]

    return table_csv(
        ["name", "kind", *(axis for frame in frames for axis in AXES[frame])],
        ([p.name, p.kind, *(cell for frame in frames for cell in cells(p, frame))] for p in points),
    )


def _collect(rows: Iterable[Row], name: str) -> list[Row]:
    kept = []
    for line, raw in rows:
        if any(cells := [sheets.trim(cell) for cell in raw]):
            kept.append(Row(line, cells))
        if len(kept) > MAX_POINTS + _HEADER_LINES:
            raise too_many(name)
    return kept


def _text_sheet(lines: list[str], name: str) -> Sheet:
    """The delimiter is the one that reveals most of a header."""
    top = [line[:2000] for line in filter(str.strip, lines)][:_HEADER_LINES]
    delimiter = max(
        sheets.DELIMITERS,
        key=lambda d: max((_header_score(sheets.split_line(line, d)) for line in top), default=0),
    )
    rows = _collect(sheets.split_lines(lines, delimiter), name)
    rows = [row for row in rows if not re.fullmatch(r"[-=:+\s]+", "".join(row.cells))]
    sheet = Sheet(name, rows)
    if delimiter == sheets.SPACES and (start := _header(sheet)) is not None:
        rows[start + 1 :] = [_join_name(row, rows[start].cells) for row in rows[start + 1 :]]
    return sheet


def _join_name(row: Row, header: list[str]) -> Row:
    """Spaces part a name's words too. The kind that follows shows where the name ends."""
    fields, spare = fields_of(header), len(row.cells) - len(header)
    if spare <= 0 or fields.get("name") != [0] or fields.get("kind") != [1]:
        return row
    if not kind_of(row.cells[spare + 1]):
        return row
    return Row(row.line, [" ".join(row.cells[: spare + 1]), *row.cells[spare + 1 :]])


def _frames(fields: dict[str, list[int]]) -> list[Frame]:
    return [frame for frame, axes in AXES.items() if all(axis in fields for axis in axes)]


def _header_score(cells: list[str]) -> int:
    fields = fields_of(cells)
    return ("name" in fields) + ("kind" in fields) + 2 * bool(_frames(fields))


def _header(sheet: Sheet) -> int | None:
    scores = [_header_score(row.cells) for row in sheet.rows[:_HEADER_LINES]]
    return scores.index(max(scores)) if max(scores, default=0) >= 2 else None


def _table_points(sheet: Sheet, kind: Kind | None) -> list[Point]:
    start = _header(sheet)
    if start is None:
        raise ImgmazeError(
            f"{sheet.name} {'has no header' if sheet.rows else 'is empty'}; {_HEADER_CURE}."
        )
    table = _Table(sheet, start, kind)
    if above := next(filter(table.is_point, sheet.rows[:start]), None):
        raise ImgmazeError(
            f"{sheet.name} has a point above its header ({sheet.place(above.line)}); "
            "move the header to the top."
        )
    rows = [row for row in sheet.rows[start + 1 :] if not table.is_aside(row)]
    if len(rows) > MAX_POINTS:
        raise too_many(sheet.name)
    return [table.point(row) for row in rows]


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
            raise ImgmazeError(f"{sheet.name} has no {missing} ({where}); {_HEADER_CURE}.")
        for field, indices in fields.items():
            if len(indices) > 1:
                raise ImgmazeError(
                    f"{sheet.name} has two columns for {field}, numbers {indices[0] + 1} and "
                    f"{indices[1] + 1} ({where}); rename or delete one."
                )
        self.columns = {field: indices[0] for field, indices in fields.items()}
        axes = [axis for frame in self.frames for axis in AXES[frame]]
        self.marks = decimal_marks(self.cell(row, axis) for row in sheet.rows for axis in axes)

    def cell(self, row: Row, field: str) -> str:
        index = self.columns.get(field, len(row.cells))
        return row.cells[index] if index < len(row.cells) else ""

    def is_point(self, row: Row) -> bool:
        return (self.kind or kind_of(self.cell(row, "kind"))) is not None and any(
            re.search(r"\d", self.cell(row, AXES[frame][0])) for frame in self.frames
        )

    def is_aside(self, row: Row) -> bool:
        """A comment, or the header again where two files were joined."""
        return row.cells == self.header.cells or (
            sheets.is_comment(row.cells) and not self.is_point(row)
        )

    def point(self, row: Row) -> Point:
        self._check_length(row)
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
        first, second = (self._coordinate(row, axis) for axis in AXES[frame])
        name = " ".join(from_text(self.cell(row, "name")).split())
        return Point(unicodedata.normalize("NFC", name), kind, (first, second), frame)

    def _check_length(self, row: Row) -> None:
        width, filled = sheets.filled_width(self.header.cells), sheets.filled_width(row.cells)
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
