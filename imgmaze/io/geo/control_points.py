"""Read control points from a table, or from the .points file of QGIS's Georeferencer."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from imgmaze.core.control_points import ControlPoints
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import WGS84
from imgmaze.io.geo.crs import parse_crs
from imgmaze.io.tables import workbooks
from imgmaze.io.tables.coordinates import (
    UnreadableError,
    check_degrees,
    decimal_marks,
    parse_degrees,
    parse_number,
)
from imgmaze.io.tables.workbooks import Row, Sheet, quoted
from imgmaze.io.text import read_bytes

_HEADINGS = {
    "x": ("x", "px", "pixelx", "sourcex", "imagex"),
    "y": ("y", "py", "pixely", "sourcey", "imagey"),
    "lon": ("lon", "longitude", "lng", "long"),
    "lat": ("lat", "latitude"),
    "east": ("mapx", "east", "easting"),
    "north": ("mapy", "north", "northing"),
    "enable": ("enable", "enabled"),
}
_SWITCH = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
_HEADER_LINES = 50
"""How far down a header is looked for."""
_CRS_LINE = re.compile(r'^("?)#\s*CRS:(.*?)\1[,;\t ]*$', re.IGNORECASE | re.MULTILINE)


def read_control_points(path: Path) -> tuple[ControlPoints, bool]:
    """The points in use, and whether they are in QGIS's form, whose y counts upward."""
    sheet, named_crs = _read_sheet(path)
    start = next((i for i, row in enumerate(sheet.rows) if _axes(row.cells)), None)
    if start is None:
        raise ImgmazeError(
            f"{path} has no header for control points: begin it with x,y,lon,lat "
            "(or x,y,easting,northing), or give a QGIS .points file."
        )
    table = _table(sheet, start)
    degrees = "lon" in _axes(sheet.rows[start].cells)
    from_qgis = not degrees and bool((table[:, 1] <= 0).sum() > len(table) / 2)
    if from_qgis:
        table[:, 1] *= -1
    crs = WGS84 if degrees else parse_crs(named_crs, str(path)) if named_crs else None
    return ControlPoints(table[:, :2], table[:, 2:], crs), from_qgis


def _read_sheet(path: Path) -> tuple[Sheet, str]:
    data, name = read_bytes(path), str(path)
    workbooks.check_table(data, name)
    if workbooks.is_workbook(data):
        found = workbooks.read_workbook(data, name, _filled)
        sheet = workbooks.only_sheet(found, name, lambda s: any(_axes(r.cells) for r in s.rows))
        withdrawn = workbooks.withdrawn_rows(data, sheet) if sheet.rows else set()
        return replace(sheet, rows=[row for row in sheet.rows if row.line not in withdrawn]), ""
    text = workbooks.table_text(data, name)
    named = _CRS_LINE.search(text)
    crs = (named[2].replace('""', '"') if named[1] else named[2]).strip() if named else ""
    lines = workbooks.text_lines(_CRS_LINE.sub("", text), name)
    top = list(filter(str.strip, lines))[:_HEADER_LINES]
    delimiter = max(
        workbooks.DELIMITERS,
        key=lambda d: any(_axes(workbooks.split_line(line, d)) for line in top),
    )
    return Sheet(name, _filled(workbooks.split_lines(lines, delimiter), name)), crs


def _filled(rows: Iterable[Row], _name: str) -> list[Row]:
    trimmed = (Row(line, [workbooks.trim(cell) for cell in cells]) for line, cells in rows)
    return [row for row in trimmed if any(row.cells)]


def _fields(header: list[str]) -> list[str]:
    words = (re.sub(r"\(.*\)|[\W_]", "", cell.casefold()) for cell in header)
    return [next((f for f, names in _HEADINGS.items() if word in names), "") for word in words]


def _axes(header: list[str]) -> tuple[str, ...]:
    """The four fields to read, if these cells are a header."""
    fields = set(_fields(header))
    choices = (("x", "y", "lon", "lat"), ("x", "y", "east", "north"))
    return next((axes for axes in choices if fields.issuperset(axes)), ())


def _table(sheet: Sheet, start: int) -> np.ndarray:
    header = sheet.rows[start]
    fields, axes = _fields(header.cells), _axes(header.cells)
    if twice := next((axis for axis in axes if fields.count(axis) > 1), None):
        raise ImgmazeError(f"{sheet.name} has two columns for {twice}: rename or delete one.")
    rows = [
        row
        for row in sheet.rows[start + 1 :]
        if row.cells != header.cells and not workbooks.COMMENTED.match(row.cells[0])
    ]
    records = [_record(sheet, header, row) for row in rows]
    marks = decimal_marks(record[axis] for record in records for axis in axes)
    table = []
    for row, record in zip(rows, records, strict=True):
        field = "enable"
        try:
            if _is_enabled(record.get(field, "1")):
                for field in axes:
                    table.append(_value(record[field], field, marks))
        except UnreadableError as error:
            column = fields.index(field)
            raise ImgmazeError(
                f"{sheet.name} has {quoted(record[field])} in the column "
                f"{quoted(header.cells[column])} ({sheet.place(row.line, column)}): {error}."
            ) from None
    if len(table) < 3 * len(axes):
        raise ImgmazeError(
            f"{sheet.name} has fewer than three points in use: add some, near the map's corners."
        )
    return np.reshape(table, (-1, len(axes)))


def _record(sheet: Sheet, header: Row, row: Row) -> dict[str, str]:
    width = workbooks.filled_width(header.cells)
    if not sheet.is_worksheet and not workbooks.filled_width(row.cells) <= width <= len(row.cells):
        raise ImgmazeError(
            f"{sheet.name} has {len(row.cells)} cells on {sheet.place(row.line)} where the header "
            f"has {width}: fill in every column, use decimal points, and put # before a note."
        )
    return dict(zip(_fields(header.cells), [*row.cells, *[""] * len(header.cells)], strict=False))


def _is_enabled(cell: str) -> bool:
    word = re.sub(r"[.,]0+$", "", cell.casefold())
    if word not in _SWITCH:
        raise UnreadableError("write 1 or 0")
    return _SWITCH[word]


def _value(cell: str, field: str, marks: set[str]) -> float:
    if field in ("lon", "lat"):
        return check_degrees(parse_degrees(cell, "EW" if field == "lon" else "NS"), field)
    return parse_number(cell, marks)
