"""Read starts and facilities from a table or from GeoJSON."""

import re
from collections.abc import Iterable, Sequence
from functools import partial

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.places import Frame, Kind, Point
from imgmaze.io.tables import workbooks
from imgmaze.io.tables.point_fields import AXES, fields_of, kind_of, most_points, too_many
from imgmaze.io.tables.point_rows import (
    HEADER_LINES,
    could_be_degrees,
    find_header,
    header_score,
    table_points,
)
from imgmaze.io.tables.points_geojson import geojson_points
from imgmaze.io.tables.workbooks import MAX_TABLE_BYTES, Row, Sheet
from imgmaze.io.tables.writing import table_csv
from imgmaze.io.text import MAX_TEXT_BYTES, PathLike, Warn, check_size, read_bytes


def read_points(
    path: PathLike, *, kind: Kind | None = None, warn: Warn | None = None
) -> list[Point]:
    """The points of a text table, a workbook or a GeoJSON file, in the file's order.

    With `kind`, the file is a list of that kind of place, and needs no column to say so.
    """
    return parse_points(read_bytes(path, limit=_most_bytes(kind)), str(path), kind=kind, warn=warn)


def parse_points(
    data: bytes, name: str, *, kind: Kind | None = None, warn: Warn | None = None
) -> list[Point]:
    """`read_points` for a file's content. Messages call it `name`."""
    warn = warn or (lambda _: None)
    check_size(len(data), name, _most_bytes(kind))
    workbooks.check_table(data, name)
    if workbooks.is_workbook(data):
        found = workbooks.read_workbook(data, name, partial(_collect, kind=kind))
        sheet = workbooks.only_sheet(found, name, lambda s: find_header(s) is not None)
        withdrawn = workbooks.withdrawn_rows(data, sheet) if sheet.rows else set()
        points = table_points(sheet, kind, warn, withdrawn)
    elif (text := workbooks.table_text(data, name, warn)).lstrip().startswith("{"):
        points = geojson_points(text, name, kind, warn)
    else:
        points = table_points(_text_sheet(workbooks.text_lines(text, name), name, kind), kind, warn)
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

    headings = [axis for frame in frames for axis in AXES[frame]]
    if could_be_degrees([point.position for point in points if point.frame == "pixel"]):
        headings = [f"{axis} (px)" if axis in AXES["pixel"] else axis for axis in headings]
    return table_csv(
        ["name", "kind", *headings],
        (
            [_uncommented(p.name), p.kind, *(cell for frame in frames for cell in cells(p, frame))]
            for p in points
        ),
    )


def _uncommented(name: str) -> str:
    return f"'{name}" if name.lstrip("'").startswith(("#", "//")) else name


def _most_bytes(kind: Kind | None) -> int:
    return MAX_TABLE_BYTES if kind else MAX_TEXT_BYTES


def _collect(rows: Iterable[Row], name: str, kind: Kind | None) -> list[Row]:
    kept = []
    for line, raw in rows:
        if any(cells := [workbooks.trim(cell) for cell in raw]):
            kept.append(Row(line, cells))
        if len(kept) > most_points(kind) + HEADER_LINES:
            raise too_many(name, kind)
    return kept


def _text_sheet(lines: list[str], name: str, kind: Kind | None) -> Sheet:
    """The delimiter is the one that reveals most of a header."""
    top = [line[:2000] for line in filter(str.strip, lines)][:HEADER_LINES]
    delimiter = max(
        workbooks.DELIMITERS,
        key=lambda d: max((header_score(workbooks.split_line(line, d)) for line in top), default=0),
    )
    rows = _collect(workbooks.split_lines(lines, delimiter), name, kind)
    rows = [row for row in rows if not re.fullmatch(r"[-=:+\s]+", "".join(row.cells))]
    sheet = Sheet(name, rows)
    if delimiter == workbooks.SPACES and (start := find_header(sheet)) is not None:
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
