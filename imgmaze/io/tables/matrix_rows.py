"""Find the rows of a table of small whole numbers, whatever parts its cells."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import MAX_GRID_SIDE
from imgmaze.io.tables import workbooks
from imgmaze.io.tables.literals import literal_rows
from imgmaze.io.tables.workbooks import Row, Sheet

_MARGIN = 64
"""Rows or columns allowed beyond the largest grid, for titles, labels and notes."""
_SAMPLE_LINES = 40
_SAMPLE_LENGTH = 400
_NUMBER = re.compile(r"'?[-+]?(0|[1-9]\d{0,8})([.,]\d*)?([eE][-+]?\d\d?)?")
_DIGIT_RUN = re.compile(
    r"(?:([A-Za-z]*\s*\d+|[A-Z]{1,3})[\s:|,;]+(?=\w{3}))?[\"']?([^\s,;|\"']+)\"?"
)
_DIGIT = re.compile(r"\d")
_DATE = re.compile(r"\d+([-/.]\d+){2}")
_PREFIX = re.compile(r"\s*(?:row\s*)?(\d+)\s*[:)]\s+(?=\d)|\s*row\s+(\d+)\s+(?=\d)", re.IGNORECASE)
_RULE = re.compile(r"[\s|+:]*[-=_]{3}[-=_\s|+:]*")


def too_large(name: str) -> ImgmazeError:
    return ImgmazeError(
        f"{name} has more than the limit of {MAX_GRID_SIDE} rows or columns; use a coarser grid."
    )


def matrix_sheet(data: bytes, name: str, words: Mapping[str, int]) -> Sheet:
    """The rows of a file, with each whole number, and each of `words`, spelled as plain digits."""
    spellings = _Spellings(words)
    if workbooks.is_workbook(data):
        found = workbooks.read_workbook(data, name, spellings.collect)
        sheet = workbooks.only_sheet(found, name, _holds_numbers)
    else:
        sheet = _text_sheet(workbooks.table_text(data, name), name, spellings)
    if all(len(row.cells) - row.cells.count("") <= 1 for row in sheet.rows):
        # Whole lines in one column: a CSV that a spreadsheet opened with the wrong delimiter.
        lines = {row.line: "".join(row.cells) for row in sheet.rows if any(row.cells)}
        if any(len(line) > 1 for line in lines.values()):
            text = "\n".join(lines.get(line, "") for line in range(1, max(lines) + 1))
            return _text_sheet(text, name, spellings)
    return sheet


class _Spellings(dict[str, str]):
    """Each cell's plain spelling. A table has few different cells, so each is worked out once."""

    def __init__(self, words: Mapping[str, int]) -> None:
        self.words = {word.casefold(): str(value) for word, value in words.items()}

    def __missing__(self, cell: str) -> str:
        plain = workbooks.trim(unicodedata.normalize("NFKC", cell))
        if _NUMBER.fullmatch(plain):
            value = float(plain.lstrip("'").replace(",", "."))
            plain = str(int(value)) if value.is_integer() else plain
        self[cell] = self.words.get(plain.casefold(), plain)
        return self[cell]

    def collect(self, rows: Iterable[Row], name: str) -> list[Row]:
        """Respell the rows, and stop as soon as there are too many."""
        kept: list[Row] = []
        for line, raw in rows:
            cells = list(map(self.__getitem__, raw))
            if not any(cells):
                if kept and any(kept[-1].cells):  # One stands for a run of any length.
                    kept.append(Row(line, cells[:2]))
            elif not workbooks.is_comment(cells):
                kept.append(Row(line, cells))
                if workbooks.filled_width(cells) > MAX_GRID_SIDE + _MARGIN:
                    raise too_large(name)
            if len(kept) > 2 * MAX_GRID_SIDE + _MARGIN:
                raise too_large(name)
        return kept


def _holds_numbers(sheet: Sheet) -> bool:
    return sum(sum(map(str.isdecimal, row.cells)) >= 2 for row in sheet.rows[:_SAMPLE_LINES]) >= 2


def _text_sheet(text: str, name: str, spellings: _Spellings) -> Sheet:
    rows = literal_rows(text, name)
    if rows is None:
        lines = ["" if _RULE.fullmatch(line) else line for line in workbooks.text_lines(text, name)]
        if sum(1 for line in lines if _DIGIT.search(line)) > MAX_GRID_SIDE + _MARGIN:
            raise too_large(name)
        rows = _delimited_rows(lines, spellings)
    return Sheet(name, spellings.collect(rows, name))


def _delimited_rows(lines: list[str], spellings: _Spellings) -> Iterator[Row]:
    sample = list(islice(filter(re.compile(r"\w").search, lines), _SAMPLE_LINES))
    sample = [_labelled(line[:_SAMPLE_LENGTH], "") for line in sample]
    scores = {
        delimiter: sum(_numeric_share(line, delimiter, spellings) for line in sample)
        for delimiter in workbooks.DELIMITERS
    }
    delimiter = max(scores, key=scores.__getitem__)
    if sum(_digits(line) is not None for line in sample) > scores[delimiter]:
        return (Row(n, _digits(line) or [line]) for n, line in enumerate(lines, 1) if line.strip())
    return workbooks.split_lines([_labelled(line, delimiter) for line in lines], delimiter)


def _labelled(line: str, delimiter: str) -> str:
    """Make a leading "3:" or "Row 3" a cell of its own, or drop it if there is no delimiter."""
    match = _PREFIX.match(line)
    if not match:
        return line
    label = f"row{match[1] or match[2]}{delimiter}" if delimiter else ""
    return label + line[match.end() :]


def _numeric_share(line: str, delimiter: str, spellings: _Spellings) -> float:
    cells = [spellings[cell] for cell in workbooks.split_line(line, delimiter) if cell.strip()]
    # Three digits are no code, but may be a run of codes behind a row's label.
    codes = sum(cell.isdecimal() and len(cell) < 3 for cell in cells)
    return codes / len(cells) if len(cells) > 1 else 0.0


def _digits(line: str) -> list[str] | None:
    """The cells of a row typed with nothing between them, after its label if it has one."""
    match = _DIGIT_RUN.fullmatch(line.strip().rstrip(",;"))
    if not match or _DATE.fullmatch(run := match[2]) or (_NUMBER.fullmatch(run) and "." in run):
        return None
    if len(run) < 2 or 2 * sum(map(str.isdecimal, run)) < len(run):
        return None
    return [f"row {match[1]}", *run] if match[1] else list(run)
