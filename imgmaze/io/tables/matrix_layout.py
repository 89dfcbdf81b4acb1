"""Tell a grid of codes from the titles, labels and notes around it.

Dropping a row of codes by mistake would move every wall below it, so a row or column is taken for
something else only on evidence that codes could not give.
"""

import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from imgmaze.core.errors import ImgmazeError
from imgmaze.io.tables.workbooks import Row, Sheet, column_letters, filled_width, quoted
from imgmaze.io.text import Warn

_WORD = re.compile(r"[^\W\d_]{2,}")
_DATE = re.compile(r"\d{4}|\d+([-/.]\d+){2}([ T][\d:]+)?")
_SHAPE = re.compile(r"\d{1,4} ?[x×] ?\d{1,4}")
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
    """Where a sheet holds its codes, which run from 0 to `top`. The cells are not checked."""
    filled = [row for row in sheet.rows if any(row.cells)]
    numeric = [row for row in filled if any(map(_is_code, row.cells))]
    if not numeric:
        cause = "has no rows of codes" if filled else "is empty"
        raise ImgmazeError(f"{sheet.name} {cause}; give a table with one digit for each cell.")
    left, right = _extent(numeric)
    apart = _set_apart(filled)
    inside = [i for i, row in enumerate(filled) if not _is_prose(row.cells, right - left, apart[i])]
    first, last = (inside[0], inside[-1]) if inside else (0, len(filled) - 1)
    rows, above = filled[first : last + 1], filled[:first][-1:]
    left = min(_indent(row.cells) for row in rows)
    width = right - left
    if _is_numbered_heading(sheet, Block(rows, left, width), top):
        rows, above = rows[1:], rows[:1]
    heading = list(filter(None, above[0].cells)) if above else []
    _check_heading(sheet, heading, width)
    has_labels = width > 1 and _has_row_labels(
        sheet, Block(rows, left, 1), top, expected=_leaves_a_corner(heading, width)
    )
    block = Block(rows, left + has_labels, width - has_labels)
    _check_width(sheet, block, heading, warn)
    if not has_labels:
        _check_gaps(sheet, block, warn)
        if warn:
            _warn_of_counting(sheet, block, warn)
    return block


def _is_code(cell: str) -> bool:
    return cell.isdecimal() and len(cell) < 3


def _indent(cells: list[str]) -> int:
    return next(index for index, cell in enumerate(cells) if cell)


def _extent(rows: list[Row]) -> tuple[int, int]:
    """The columns that most rows fill. Rows vote by their codes, so that titles count little."""
    votes: Counter[tuple[int, int]] = Counter()
    for row in rows:
        left = _indent(row.cells)
        votes[left, filled_width(row.cells)] += 1 + sum(map(_is_code, row.cells[left : left + 3]))
    return max(votes, key=lambda extent: (votes[extent], extent[1] - extent[0]))


def _set_apart(rows: list[Row]) -> list[bool]:
    """Which rows have more blank lines round them than lie between the closest two."""
    gaps = [math.inf, *(below.line - above.line for above, below in pairwise(rows)), math.inf]
    closest = min(gaps)
    return [min(around) > closest for around in pairwise(gaps)]


def _is_prose(cells: list[str], width: int, apart: bool) -> bool:
    """Is this a title, a note or a row of headings, rather than codes with a slip among them?"""
    filled = list(filter(None, cells))
    if len(filled) == 1 and _DATE.fullmatch(filled[0]):
        return width > 1
    if _begins_with_codes(filled, width):
        return False
    # A note may have as many words as there are columns, but so has a row of unknown classes.
    sentence = apart and sum(bool(_WORD.search(cell)) for cell in set(filled)) > max(2, width / 2)
    if (
        len(filled) == width
        and not sentence
        and (any(map(_is_code, filled)) or len(set(filled)) < width)
    ):
        return False
    if len(filled) > 1 and _ordinals(filled[1:]) and not any(map(str.isdecimal, filled)):
        return len(set(filled[1:])) == len(filled) - 1
    text = " ".join(filled)
    words = [word for word in _WORD.findall(text) if word.lower() not in _NOT_LABELS]
    digits = len(re.findall(r"(?<![\w.])\d(?!\w)", _SHAPE.sub("", text)))
    if not words:
        return bool(_SHAPE.fullmatch(text))
    return len(words) >= digits or digits < min(width / 2, 4)


def _begins_with_codes(filled: list[str], width: int) -> bool:
    """Then it is a row, however long a remark follows."""
    start = " ".join(filled[:4])
    if re.match(r"(\S*\d\S* )?\d([.,]0)?[ ,;|]+\d\b", start):
        return True
    run = re.match(r"\d+", start)
    return run is not None and abs(len(run[0]) - width) <= (width > 5)


def _ordinals(labels: list[str]) -> list[int] | None:
    """The numbers behind "0 1 2", "c1 c2 c3" or "A B C"."""
    matches = [match for label in labels if (match := _NUMBERED.fullmatch(label))]
    if len(matches) == len(labels) and len({match[1].lower() for match in matches}) == 1:
        return [int(match[2]) for match in matches]
    letters = [label.removeprefix("row ").upper() for label in labels]
    return [_LETTERS[letter] for letter in letters] if set(letters) <= _LETTERS.keys() else None


def _counts(labels: list[str]) -> bool:
    numbers = _ordinals(labels)
    return numbers is not None and all(b == a + 1 for a, b in pairwise(numbers))


def _could_be_codes(labels: list[str], top: int) -> bool:
    """A lone cell always could, since it may as well be a slip as a label."""
    return len(labels) < 2 or all(_is_code(label) and int(label) <= top for label in labels)


def _are_names(labels: list[str]) -> bool:
    """Free-form labels, such as streets: all different, and none a number."""
    return (
        len(set(labels)) == len(labels) > 1
        and all(_WORD.search(label) and label.lower() not in _NOT_LABELS for label in labels)
        and _ordinals(labels) is None
    )


def _leaves_a_corner(heading: list[str], width: int) -> bool:
    """Does a heading label all but the first column? Its corner may be empty, a word or absent."""
    if len(heading) == width and not heading[0].isdecimal() and not _counts(heading):
        heading = heading[1:]
    return len(heading) == width - 1 > 1 and _counts(heading)


def _is_numbered_heading(sheet: Sheet, table: Block, top: int) -> bool:
    rows, left, width = table.rows, table.left, table.width
    cells = rows[0].cells[left : filled_width(rows[0].cells)]
    heading = list(filter(None, cells))
    if len(rows) < 2 or "" in cells[1:]:
        return False
    if len(heading) == width and _counts(heading[1:]):
        if _counts(heading) and not _could_be_codes(heading, top):
            return not _is_short_run(heading)
        if heading[0].isdecimal():
            return len(heading) > top + 2 and heading[0] == "0"
    if not _leaves_a_corner(heading, width):
        return False
    side = [row.cells[left] for row in rows[1:]]
    if len(heading) == width and _could_be_codes(heading[1:], top):
        if _ordinals([heading[0], *side]):
            return False  # The corner is the first row's own label.
        if _are_names([heading[0], *side]):
            raise ImgmazeError(
                f"{sheet.name} begins with {quoted(','.join(heading))} "
                f"({sheet.place(rows[0].line)}), which may be column labels or row 0; "
                "label the columns A, B, C."
            )
    if not _could_be_codes(heading[1 - width :], top) or not _could_be_codes(side, top):
        return _ordinals(side) is not None or _are_names(side)
    return len(side) > 1 and _counts(side) and {side[0], heading[1 - width]} <= {"0", "1"}


def _check_heading(sheet: Sheet, heading: list[str], width: int) -> None:
    if any(names <= set(map(str.lower, heading)) for names in _LIST_HEADINGS) and (
        len(heading) == width
    ):
        raise ImgmazeError(
            f"{sheet.name} is a list with the headings {quoted(','.join(heading))}, not a grid; "
            "give a table with one digit for each cell."
        )
    if len(heading) in (width - 1, width) and width > 2:
        has_corner = heading[0].isdecimal() or heading[1] == "A"
        labels = heading[1:] if has_corner or not _ordinals(heading) else heading
        if slip := _first_slip(labels):
            raise ImgmazeError(
                f"{sheet.name} has the column label {quoted(labels[slip])} after "
                f"{quoted(labels[slip - 1])}; list every column once, counting up from the left."
            )


def _first_slip(labels: list[str]) -> int | None:
    """Where numbered labels first fail to count up by one."""
    numbers = _ordinals(labels) or []
    if len(numbers) < 3:
        return None
    return next((i for i in range(1, len(numbers)) if numbers[i] != numbers[i - 1] + 1), None)


def _has_row_labels(sheet: Sheet, column: Block, top: int, *, expected: bool) -> bool:
    labels = [row.cells[column.left] for row in column.rows]
    if _could_be_codes(labels, top):
        return expected and _counts(labels)
    if _are_names(labels) or (_counts(labels) and (expected or not _is_short_run(labels))):
        return True
    if len(set(labels)) > max(0.8 * len(labels), top + 1 if labels[0].isdecimal() else 0) and (
        slip := _first_slip(labels)
    ):
        place = sheet.place(column.rows[slip].line, column.left)
        raise ImgmazeError(
            f"{sheet.name} has the row label {quoted(labels[slip])} after "
            f"{quoted(labels[slip - 1])} ({place}); list every row once, counting up from the top."
        )
    return False


def _is_short_run(labels: list[str]) -> bool:
    """Such as 4, 5, 6: two codes and a slip, rather than labels."""
    return _is_code(labels[0]) and int(labels[0]) > 1 and len(labels) < _SUSPICIOUS_COUNT


def _check_width(sheet: Sheet, block: Block, heading: list[str], warn: Warn | None) -> None:
    """An empty first or last column looks like a margin, unless labels or the shape betray it."""
    labels, first = heading if _counts(heading) else heading[1:], block.rows[0].cells
    if len(labels) > 2 and _counts(labels):
        if len(labels) - labels[0].isdecimal() > block.width or len(labels) < block.width:
            raise ImgmazeError(
                f"{sheet.name} labels {len(labels)} columns but fills {block.width}; "
                "give every labelled column a code in each row."
            )
    elif warn and len(block.rows) == block.width + 1 == len(first) and not all(first):
        warn(f"{sheet.name} has an empty column, without which the grid is not square.")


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
