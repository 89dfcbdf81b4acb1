"""Cut a delimited text or a workbook into rows of trimmed cells, each knowing where it stood."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from imgmaze.core.errors import ImgmazeError
from imgmaze.io.text import MEGABYTE, Warn, check_size, decode

MAX_TABLE_BYTES = 128 * MEGABYTE
"""For a file, and for a workbook once unpacked. The largest grid is 32 MB as clean CSV."""
MAX_LINES = 2**20
"""As many as a spreadsheet has rows, since some exports run on with empty ones."""
MAX_LINE_LENGTH = 2**18
"""64 characters for each cell of the widest grid."""

SPACES = " "
DELIMITERS = ("\t", ";", "|", ",", SPACES)
"""Those that can stand inside a cell come last, so that they lose a tie."""
COMMENTED = re.compile(r"//|#(?!#+$|[A-Z][A-Z/0]*[!?]$|N/A$)")
"""A note, or a point that was switched off. A spreadsheet's error, such as #N/A, is neither."""

_NOT_TABLES = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as .xlsx or CSV",
    b"\x89PNG": "a picture, not a table; `imgmaze extract` turns a map into matrix.csv",
    b"\xff\xd8\xff": "a picture, not a table; `imgmaze extract` turns a map into matrix.csv",
    b"%PDF": "a PDF, not a table; save the table as CSV or .xlsx",
}
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060"))
_WORD_OR_QUOTE = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_COMMENT = re.compile(r"(#+|//)\s+.*[^\W\d_]")
_WITHDRAWN = re.compile(rb"""row [^>]*hidden=["'][1t]|[<:]strike(?! val=["'][0f])""")


class Row(NamedTuple):
    line: int
    """The line of the file, or the row of the worksheet, counted from 1."""
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """The rows of one table, and how a message names a place in it."""

    name: str
    rows: list[Row]
    title: str | None = None
    """A worksheet's own name."""

    @property
    def is_worksheet(self) -> bool:
        return self.title is not None

    def place(self, line: int, index: int | None = None) -> str:
        if not self.is_worksheet:
            return f"line {line}"
        return f"sheet row {line}" if index is None else f"cell {column_letters(index)}{line}"


def column_letters(index: int) -> str:
    """A spreadsheet's name for a zero-based column: A to Z, then AA."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def quoted(cell: str) -> str:
    """A cell's content, short and harmless enough for a message."""
    return repr(cell if len(cell) <= 30 else cell[:27] + "...")


def trim(cell: str) -> str:
    return cell.translate(_INVISIBLE).strip()


def filled_width(cells: list[str]) -> int:
    """The number of cells, not counting the empty ones at the end."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def is_comment(cells: list[str]) -> bool:
    return bool(cells) and cells[0][:1] in "#/" and bool(_COMMENT.match(" ".join(cells)))


def check_table(data: bytes, name: str) -> None:
    """Refuse what is too large, or plainly another kind of file."""
    check_size(len(data), name, MAX_TABLE_BYTES)
    for signature, what in _NOT_TABLES.items():
        if data.startswith(signature):
            raise ImgmazeError(f"{name} is {what}.")


def table_text(data: bytes, name: str, warn: Warn | None = None) -> str:
    """Decoded text, without the fences that a table gains when it is copied from a chat."""
    text = decode(data, name, warn=warn)
    return re.sub(r"(?m)^```\w*[ \t]*$", "", text) if "```" in text else text


def text_lines(text: str, name: str) -> list[str]:
    """The lines of a table, with Excel's `sep=;` hint blanked: the content shows the delimiter."""
    if text.count("\n") > MAX_LINES:
        raise ImgmazeError(
            f"{name} has more than the limit of {MAX_LINES:,} lines; check that it is a table."
        )
    lines = text.split("\n")
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        raise ImgmazeError(
            f"{name} has a line longer than the limit of {MAX_LINE_LENGTH:,} characters; "
            "put each row on a line of its own."
        )
    if re.fullmatch(r'"?sep=."?[,;\t]*', lines[0], re.IGNORECASE):
        lines[0] = ""
    return lines


def split_line(line: str, delimiter: str) -> list[str]:
    """One line's untrimmed cells."""
    if '"' not in line:
        return line.split(None if delimiter == SPACES else delimiter)
    if delimiter == SPACES:
        return [bare or text.replace('""', '"') for text, bare in _WORD_OR_QUOTE.findall(line)]
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def split_lines(lines: list[str], delimiter: str) -> Iterator[Row]:
    """Untrimmed rows, one at a time. A quoted cell may run over a few lines."""
    index = 0
    while index < len(lines):
        count = _lines_of_record(lines, index, delimiter)
        record = " ".join(lines[index : index + count])
        if record.strip(" \xa0"):
            yield Row(index + 1, split_line(record, delimiter))
        index += count


def _lines_of_record(lines: list[str], index: int, delimiter: str) -> int:
    line = lines[index]
    if line.count('"') % 2 and re.search(rf'(^|{re.escape(delimiter)})"([^"]|"")*$', line):
        # Looking only a little way ahead keeps a stray quote from swallowing the table.
        for count, later in enumerate(lines[index + 1 : index + 10], 2):
            if later.count('"') % 2:
                closes = re.match(rf'([^"]|"")*"\s*($|{re.escape(delimiter)})', later)
                return count if closes else 1
    return 1


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_workbook(
    data: bytes, name: str, collect: Callable[[Iterable[Row], str], list[Row]]
) -> list[Sheet]:
    """The visible worksheets that hold anything. `collect` tidies and limits their rows."""
    import openpyxl

    with _explained(name):
        _check_archive(data, name)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        names = [f"{name} (sheet {quoted(s.title)})" for s in visible]
        sheets = [
            Sheet(called, collect(_worksheet_rows(sheet), called), sheet.title)
            for called, sheet in zip(names if visible[1:] else [name], visible, strict=True)
        ]
    return [sheet for sheet in sheets if any(any(row.cells) for row in sheet.rows)]


def withdrawn_rows(data: bytes, sheet: Sheet) -> set[int]:
    """The rows of a worksheet that are hidden, by hand or by a filter, or struck through."""
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = (archive.read(part) for part in archive.namelist() if part.endswith(".xml"))
        if not any(_WITHDRAWN.search(part) for part in parts):
            return set()
    with _explained(sheet.name):
        # Only the slow way of loading tells of a row's state.
        cells = openpyxl.load_workbook(io.BytesIO(data), data_only=True)[sheet.title]
        return {
            line
            for line, texts in sheet.rows
            if cells.row_dimensions[line].hidden
            or cells.cell(line, 1 + [*map(bool, texts)].index(True)).font.strike
        }


def only_sheet(sheets: list[Sheet], name: str, looks_right: Callable[[Sheet], bool]) -> Sheet:
    """The one worksheet that holds the table. Others may hold notes, but not a rival."""
    rivals = [sheet for sheet in sheets if looks_right(sheet)]
    if len(rivals) > 1:
        titles = ", ".join(sheet.name.removeprefix(f"{name} (sheet ")[:-1] for sheet in rivals)
        raise ImgmazeError(
            f"{name} has such a table on several sheets ({titles}); "
            "hide the others, or save the right one as CSV."
        )
    return next(iter(rivals or sheets), Sheet(name, []))


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
            yield
    except ImgmazeError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise ImgmazeError(
            f"{name} is a damaged workbook; open it in a spreadsheet and save it as .xlsx or CSV."
        ) from None


def _check_archive(data: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
    if not any(re.fullmatch(r"xl/workbook\w*\.xml", part.filename) for part in parts):
        raise ImgmazeError(f"{name} is not an .xlsx workbook; save the table as .xlsx or CSV.")
    check_size(sum(part.file_size for part in parts), f"{name}, unpacked,", MAX_TABLE_BYTES)


def _worksheet_rows(worksheet: Any) -> Iterator[Row]:
    worksheet.reset_dimensions()  # Some writers state a size that would cut the table short.
    for line, values in enumerate(worksheet.iter_rows(values_only=True), 1):
        yield Row(line, ["" if value is None else str(value) for value in values] or ["", ""])
