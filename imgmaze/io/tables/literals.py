"""The rows of a two-dimensional array pasted from C#, Java, Python, NumPy or JSON."""

import re
from collections.abc import Iterator

from imgmaze.core.errors import ImgmazeError
from imgmaze.io.tables.workbooks import MAX_LINE_LENGTH, Row, quoted

_COMMENT = re.compile(r"/\*.{0,2000}?\*/|(//|#)[^\n]*", re.DOTALL)
_NUMPY_SCALAR = re.compile(r"(?:np|numpy)\.\w+\(([\d.]+)\)")
_ROW_CONSTRUCTOR = re.compile(r"new\s*(?:List<\w+>(?:\(\))?|\w*\s*\[\d*\])(?=\s*\{)")
_DECLARED_SHAPE = re.compile(r"\w\s*\[\s*(\d+)\s*(?:,|\]\[)\s*(\d+)\s*\][\s=]*\{\s*$")
_NESTED = re.compile(r"[\[{(]\s*(?=[\[{(][^\[\]{}()]*[\]})])(?=.\s*[-\"']?\w)")
_BRACKETED_LINE = re.compile(r"^[ \t]*(?=[\[{(]\s*\d[^\[\]{}()]*[\]})][ \t,;]*$)", re.MULTILINE)
_ROW = re.compile(r"[\s,;]*[\[{(]([^\[\]{}()]*)[\]})]")
# A line of numbers above the first whole row is a row that has lost a bracket or has a typo.
_ROW_BEFORE = re.compile(r"^[ \t\[{(]*(\w[, ]+\d|\d[, ]+\w)[, ]", re.MULTILINE)
_CLOSE = re.compile(r"[\s,;]*[\]})]")


def literal_rows(text: str, name: str) -> Iterator[Row] | None:
    """The untrimmed rows of the array in `text`, or None if it is not written with brackets."""
    if not any(bracket in text for bracket in "[{("):
        return None
    code = _COMMENT.sub(_line_ends_of, text)
    code = _NUMPY_SCALAR.sub(r"\1", _ROW_CONSTRUCTOR.sub(_line_ends_of, code))
    if opening := _NESTED.search(code):
        return _rows(code, opening.end(), name, enclosed=True)
    starts = _BRACKETED_LINE.finditer(code)
    first, second = next(starts, None), next(starts, None)
    return _rows(code, first.end(), name, enclosed=False) if first and second else None


def _line_ends_of(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n")


def _rows(code: str, start: int, name: str, *, enclosed: bool) -> Iterator[Row]:
    if before := _ROW_BEFORE.search(code, max(start - MAX_LINE_LENGTH, 0), start):
        raise _stray(code, before.start(), name)
    position, line, shape = start, code.count("\n", 0, start) + 1, (0, 0)
    while match := _ROW.match(code, position):
        line += code.count("\n", position, match.start(1))
        cells = _cells(match[1][:MAX_LINE_LENGTH])
        yield Row(line, cells)
        line += match[1].count("\n")
        position, shape = match.end(), (shape[0] + 1, len(cells))
    if not (_CLOSE.match(code, position) if enclosed else not code[position:].strip(" \t\n,;]})")):
        raise _stray(code, position, name)
    if another := _NESTED.search(code, position) or _BRACKETED_LINE.search(code, position):
        line = code.count("\n", 0, another.start()) + 1
        raise ImgmazeError(f"{name} has a second array on line {line}; keep only one in the file.")
    declared = _DECLARED_SHAPE.search(code[max(start - 200, 0) : start])
    if declared and (int(declared[1]), int(declared[2])) != shape:
        raise ImgmazeError(
            f"{name} declares {declared[1]}×{declared[2]} cells but lists {shape[0]}×{shape[1]}; "
            "paste the whole array."
        )


def _cells(content: str) -> list[str]:
    cells = content.strip().removesuffix(",").split("," if "," in content else None)
    return [cell.strip().strip("\"'") for cell in cells] if content.strip() else ["[]"]


def _stray(code: str, position: int, name: str) -> ImgmazeError:
    rest = code[position:].lstrip(" \t\n,;")
    line = code.count("\n", 0, len(code) - len(rest)) + 1
    if not rest:
        return ImgmazeError(f"{name} ends before its array is closed; paste the whole array.")
    return ImgmazeError(
        f"{name} has {quoted(rest.partition(chr(10))[0])} on line {line}, where a row in brackets "
        "should be; paste the whole array, with every row written out."
    )
