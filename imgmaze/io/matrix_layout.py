"""Tell a grid of codes from the titles, labels and notes around it.

Dropping a row of codes by mistake would move every wall below it, so a row or column is taken for
something else only on evidence that codes could not give.
"""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from imgmaze.errors import ImgmazeError
from imgmaze.io.sheets import Row, Sheet, column_letters, filled_width, quoted
from imgmaze.io.text import Warn

_WORD = re.compile(r"[^\W\d_]{2,}")
_DATE = re.compile(r"\d{4}|\d+([-/.]\d+){2}([ T][\d:]+)?")
_NUMBERED = re.compile(r"(\D*?)\s*(\d{1,9})\D?")
_LETTERS = {column_letters(index): index for index in range(26 * 27)}
_NOT_LABELS = {"total", "totals", "sum", "count", "mean", "na", "n/a", "nan", "null"}
_LIST_HEADINGS = ({"row", "col"}, {"row", "column"}, {"x", "y"}, {"lon", "lat"})
_SUSPICIOUS_COUNT = 4
"""This many codes in a row that count upward are more likely labels than chance."""


@dataclass(frozen=True)
class Block:
    """Where the codes are: in `rows`, `width` cells from index `left`."""

    rows: list[Row]
    left: int
    width: int


def find_block(sheet: Sheet, top: int, warn: Warn | None) -> Block:
    """The codes, from 0 to `top`, of a sheet. The cells within are not checked."""
    filled = [row for row in sheet.rows if any(row.cells)]
    numeric = [row for row in filled if any(map(str.isdecimal, row.cells))]
    if not numeric:
        cause = "has no rows of numbers" if filled else "is empty"
        raise ImgmazeError(f"{sheet.name} {cause}; give a table with one code for each cell.")
    left, right = _extent(numeric)
    rows = _without_prose(filled, left, right) or numeric
    left = min(_indent(row.cells) for row in rows)
    has_heading, has_labels = _labels(sheet, rows, left, right, top)
    body = rows[has_heading:]
    block = Block(body, left + has_labels, right - left - has_labels)
    if not has_labels:
        _check_gaps(sheet, block, warn)
    if warn and not has_heading and not has_labels:
        _warn_of_counting(sheet, block, warn)
    return block


def _indent(cells: list[str]) -> int:
    return next(index for index, cell in enumerate(cells) if cell)


def _extent(rows: list[Row]) -> tuple[int, int]:
    """The columns that most rows fill. Each votes by its numbers, so that titles count little."""
    votes: Counter[tuple[int, int]] = Counter()
    for row in rows:
        weight = 2 + sum(map(str.isdecimal, row.cells[:3]))
        votes[_indent(row.cells), filled_width(row.cells)] += weight
    return max(votes, key=lambda extent: (votes[extent], extent[1]))


def _without_prose(rows: list[Row], left: int, right: int) -> list[Row]:
    is_table = [not _is_prose(row.cells, right - left) for row in rows]
    if not any(is_table):
        return []
    first = is_table.index(True)
    end = len(rows) - is_table[::-1].index(True)
    # A title can have as many words as the table has columns. Only the last such row labels them.
    while first + 1 < end and _is_words(rows[first].cells) and _is_heading(rows[first + 1].cells):
        first += 1
    return rows[first:end]


def _is_prose(cells: list[str], width: int) -> bool:
    """Is this a title or a note, rather than labels or a row of codes with a slip in it?"""
    filled = list(filter(None, cells))
    if len(filled) >= width > 1 and any(cell.isdecimal() and len(cell) < 3 for cell in filled):
        return len(filled) > width and _is_wordy(" ".join(filled), 0)
    if len(filled) == 1 and _DATE.fullmatch(filled[0]):
        return width > 1
    if width > 2 and len(filled) in (width, width - 1) and not any(" " in c for c in filled):
        if _counts(filled[-(width - 1) :]) or len(set(filled)) < len(filled):
            return False
        if len(filled) == width and all(cell.lower() not in _NOT_LABELS for cell in filled):
            return not any(
                heading <= set(map(str.lower, filled)) for heading in _LIST_HEADINGS
            ) and (all(len(cell) > 1 for cell in filled) and _is_wordy(" ".join(filled), width))
    return _is_wordy(" ".join(filled), width)


def _is_wordy(text: str, width: int) -> bool:
    words = [word for word in _WORD.findall(text) if word.lower() not in _NOT_LABELS]
    digits = len(re.findall(r"(?<![\w.])\d(?!\w)", text))
    return bool(words) and (len(words) >= digits or digits < min(width / 2, 4))


def _is_words(cells: list[str]) -> bool:
    return not any(map(str.isdecimal, cells))


def _is_heading(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    return _is_words(cells) or (len(filled) > 6 and _counts(filled[1:]))


def _ordinals(labels: list[str]) -> list[int] | None:
    """The numbers behind "0 1 2", "c1 c2 c3" or "A B C"."""
    matches = [match for label in labels if (match := _NUMBERED.fullmatch(label))]
    if len(matches) == len(labels) and len({match[1].lower() for match in matches}) == 1:
        return [int(match[2]) for match in matches]
    letters = [label.removeprefix("row ").upper() for label in labels]
    return [_LETTERS[letter] for letter in letters] if set(letters) <= _LETTERS.keys() else None


def _counts(labels: list[str]) -> bool:
    numbers = _ordinals(labels)
    return bool(numbers) and all(b == a + 1 for a, b in pairwise(numbers or []))


def _could_be_codes(labels: list[str], top: int) -> bool:
    """A lone cell is never taken for labels, since it may as well be a slip."""
    if len(labels) < 2:
        return True
    return all(label.isdecimal() and len(label) < 4 and int(label) <= top for label in labels)


def _are_names(labels: list[str]) -> bool:
    """Free-form labels, such as streets: all different, and none a number."""
    return (
        len(set(labels)) == len(labels) > 1
        and all(_WORD.search(label) and label.lower() not in _NOT_LABELS for label in labels)
        and _ordinals(labels) is None
    )


def _labels(sheet: Sheet, rows: list[Row], left: int, right: int, top: int) -> tuple[bool, bool]:
    """Whether the first row labels the columns, and whether the first column labels the rows."""
    first = rows[0].cells[left : filled_width(rows[0].cells)]
    if any(heading <= set(map(str.lower, first)) for heading in _LIST_HEADINGS):
        raise ImgmazeError(
            f"{sheet.name} is a list with the headings {quoted(','.join(first))}, not a grid; "
            "give a table with one code for each cell."
        )
    side = [row.cells[left] for row in rows]
    width = right - left
    if len(rows) > 1 and width > 1:
        # The corner may be empty, or a word, or left out as R and printed data frames do.
        heading = first if len(first) == width - 1 else first[1:]
        marked = len(first) == width - 1 or not first[0].isdecimal()
        sure = not (_could_be_codes(heading, top) and _could_be_codes(side[1:], top))
        if (
            len(heading) == width - 1
            and (sure or (marked and len(rows) > 2 and width > 2))
            and (_counts(heading) or _are_names(heading))
            and _are_row_labels(sheet, rows[1:], left, top, expected=marked and not _counts(first))
        ):
            if not _counts(first) or not _could_be_codes(side[1:], top) or len(first) < width:
                return True, True
    has_heading = (
        len(rows) > 1
        and len(first) == width
        and not _could_be_codes(first, top)
        and (_counts(first) or _are_names(first))
    )
    body = rows[has_heading:]
    return has_heading, width > 1 and _are_row_labels(sheet, body, left, top, expected=False)


def _are_row_labels(sheet: Sheet, rows: list[Row], left: int, top: int, *, expected: bool) -> bool:
    labels = [row.cells[left] for row in rows]
    if _could_be_codes(labels, top):
        return expected and _counts(labels)
    if _counts(labels) or _are_names(labels):
        return True
    numbers = _ordinals(labels)
    if numbers and len(set(numbers)) > max(len(numbers) * 0.8, top * labels[0].isdecimal() + 1):
        slip = next(i for i in range(1, len(rows)) if numbers[i] != numbers[i - 1] + 1)
        raise ImgmazeError(
            f"{sheet.name} has the row label {quoted(labels[slip])} after "
            f"{quoted(labels[slip - 1])} ({sheet.place(rows[slip].line, left)}); "
            "list every row once, counting up from the top of the map."
        )
    return False


def _check_gaps(sheet: Sheet, block: Block, warn: Warn | None) -> None:
    """A spreadsheet saves a blank line as a row of empty cells, and a forgotten row as the same."""
    first, last = block.rows[0].line, block.rows[-1].line
    gaps = [row for row in sheet.rows if first < row.line < last and not any(row.cells)]
    gaps = [row for row in gaps if len(row.cells) > 1]
    if not gaps:
        return
    place = sheet.place(gaps[0].line)
    if len(block.rows) + len(gaps) == block.width:
        row = sum(row.line < gaps[0].line for row in block.rows)
        raise ImgmazeError(
            f"{sheet.name} has only empty cells in row {row} (counted from 0; {place}), without "
            "which the grid is not square; fill the row in or delete it."
        )
    if warn and len(block.rows) != block.width:
        warn(f"{sheet.name} has a row of empty cells ({place}), which was skipped.")


def _warn_of_counting(sheet: Sheet, block: Block, warn: Warn) -> None:
    """A small grid's labels are valid codes. What imgmaze wrote must read back, so they stay."""
    edges = {
        "row": block.rows[0].cells[block.left : block.left + block.width],
        "column": [row.cells[block.left] for row in block.rows],
    }
    for edge, cells in edges.items():
        if len(cells) >= _SUSPICIOUS_COUNT and cells[0] in ("0", "1") and _counts(cells):
            warn(
                f"The first {edge} of {sheet.name} counts {', '.join(cells)} and was read as "
                "codes; if these are labels, delete them."
            )
