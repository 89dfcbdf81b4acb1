"""Read matrices and severity grids as people save them, and write them plainly."""

import io
import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from imgmaze.core.arrays import Array, Bytes
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import MAX_GRID_SIDE
from imgmaze.core.matrix import FACILITY
from imgmaze.core.profile import DEFAULT_CLASSES
from imgmaze.io.tables.matrix_layout import Block, find_block
from imgmaze.io.tables.matrix_rows import matrix_sheet, too_large
from imgmaze.io.tables.workbooks import MAX_TABLE_BYTES, Sheet, check_table, filled_width, quoted
from imgmaze.io.text import PathLike, Warn, read_bytes

GridSource: TypeAlias = PathLike | ArrayLike
"""A file, or the values themselves."""

DEFAULT_NAMES = tuple(damage.name for damage in DEFAULT_CLASSES)

_LEAST_PLAIN_SIDE = 11
"""Labels that count this far have two digits."""
_WHOLE_ARRAY = "the array was cut short in printing, so save it with numpy.save"


class _Codes(NamedTuple):
    top: int
    cure: str
    words: Mapping[str, int]


_WALLS = _Codes(FACILITY, f"use a matrix code from 0 to {FACILITY}", {})


def _ranks(classes: Sequence[str]) -> _Codes:
    words = {name: rank for rank, name in enumerate(classes, 1) if not name.isdecimal()}
    cure = f"use a severity from 0 (no symbol) to {len(classes)} ({classes[-1]})"
    return _Codes(len(classes), cure, {"none": 0} | words)


def read_matrix(path: PathLike, *, warn: Warn | None = None) -> Bytes:
    """The wall codes, 0 to 5, in a text table, workbook, .npy file or pasted array."""
    return parse_matrix(read_bytes(path, limit=MAX_TABLE_BYTES), str(path), warn=warn)


def parse_matrix(data: bytes, name: str, *, warn: Warn | None = None) -> Bytes:
    """`read_matrix` for a file's content. Messages call it `name`."""
    return _parse(data, name, _WALLS, warn)


def check_matrix(values: ArrayLike, *, name: str = "The matrix") -> Bytes:
    """A copy of `values` as bytes, if they are a grid of wall codes."""
    return _check(values, name, _WALLS)


def as_matrix(source: GridSource, *, name: str = "The matrix", warn: Warn | None = None) -> Bytes:
    """Read a path, or check an array."""
    if isinstance(source, str | os.PathLike):
        return read_matrix(source, warn=warn)
    return check_matrix(source, name=name)


def read_severity(
    path: PathLike, *, classes: Sequence[str] = DEFAULT_NAMES, warn: Warn | None = None
) -> Bytes:
    """A grid of 0 for no symbol, or a class given by its name or its place in `classes` from 1."""
    data = read_bytes(path, limit=MAX_TABLE_BYTES)
    return parse_severity(data, str(path), classes=classes, warn=warn)


def parse_severity(
    data: bytes, name: str, *, classes: Sequence[str] = DEFAULT_NAMES, warn: Warn | None = None
) -> Bytes:
    """`read_severity` for a file's content. Messages call it `name`."""
    return _parse(data, name, _ranks(classes), warn)


def as_severity(
    source: GridSource,
    *,
    classes: Sequence[str] = DEFAULT_NAMES,
    name: str = "The severity grid",
    warn: Warn | None = None,
) -> Bytes:
    """Read a path, or check an array."""
    if isinstance(source, str | os.PathLike):
        return read_severity(source, classes=classes, warn=warn)
    return _check(source, name, _ranks(classes))


def matrix_csv(values: Array) -> bytes:
    """A grid of small whole numbers with commas between them, and no header."""
    if values.max() > 9:
        return "".join(",".join(map(str, row)) + "\n" for row in values.tolist()).encode()
    text = np.full((values.shape[0], 2 * values.shape[1]), ord(","), np.uint8)
    text[:, ::2] = values + ord("0")
    text[:, -1] = ord("\n")
    return text.tobytes()


def _parse(data: bytes, name: str, codes: _Codes, warn: Warn | None) -> Bytes:
    check_table(data, name)
    if data.startswith(b"\x93NUMPY"):
        return _check(_load_npy(data, name), name, codes)
    if (plain := _plain_grid(data, codes.top)) is not None:
        return _check(plain, name, codes)
    sheet = matrix_sheet(data, name, codes.words)
    return _values(sheet, find_block(sheet, codes.top, warn), codes)


def _plain_grid(data: bytes, top: int) -> Bytes | None:
    """A short cut for what `matrix_csv` writes, once it is too large to have labels in it."""
    length = data.find(b"\n") + 1
    if length < 2 * _LEAST_PLAIN_SIDE or length % 2 or len(data) % length:
        return None
    text = np.frombuffer(data, np.uint8).reshape(-1, length)
    values = text[:, ::2] - ord("0")
    is_plain = (text[:, 1:-1:2] == ord(",")).all() and (text[:, -1] == ord("\n")).all()
    fits = len(text) >= _LEAST_PLAIN_SIDE and values.max() <= min(top, 9)
    return values if is_plain and fits else None


def _values(sheet: Sheet, block: Block, codes: _Codes) -> Bytes:
    if max(len(block.rows), block.width) > MAX_GRID_SIDE:
        raise too_large(sheet.name)
    lookup = {str(code): code for code in range(codes.top + 1)}
    values = np.empty((len(block.rows), block.width), np.uint8)
    for index, row in enumerate(block.rows):
        cells = row.cells[block.left : max(filled_width(row.cells), block.left + block.width)]
        if len(cells) != block.width:
            raise ImgmazeError(
                f"{sheet.name} has {len(cells)} cell{'s' * (len(cells) != 1)} in row {index} "
                f"(counted from 0; {sheet.place(row.line)}) where the others have {block.width}, "
                f"so column {min(len(cells), block.width)} is "
                f"{'missing' if len(cells) < block.width else 'extra'}; "
                "give every row the same number."
            )
        try:
            values[index] = np.frombuffer(bytes(map(lookup.__getitem__, cells)), np.uint8)
        except KeyError as error:
            stray = error.args[0]
            col = cells.index(stray)
            raise ImgmazeError(
                f"{sheet.name} has {quoted(stray) if stray else 'an empty cell'} at row {index}, "
                f"column {col} (counted from 0; {sheet.place(row.line, block.left + col)}); "
                f"{_WHOLE_ARRAY if stray == '...' else codes.cure}."
            ) from None
    return values


def _load_npy(data: bytes, name: str) -> Array:
    file = io.BytesIO(data)
    try:
        # The header is read first because NumPy allocates whatever shape it claims.
        if np.lib.format.read_magic(file) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(file)
        _check_form(shape, dtype.kind, name)
        return np.load(io.BytesIO(data), allow_pickle=False)
    except ImgmazeError:
        raise
    except Exception:  # A damaged header can fail anywhere in Python's own tokenizer.
        raise ImgmazeError(f"{name} is a damaged .npy file; save the array again.") from None


def _check_form(shape: tuple[int, ...], kind: str, name: str) -> None:
    if len(shape) != 2 or 0 in shape:
        raise ImgmazeError(f"{name} has the shape {shape}; give a grid of rows and columns.")
    if max(shape) > MAX_GRID_SIDE:
        raise too_large(name)
    if kind == "b":
        raise ImgmazeError(
            f"{name} holds true and false, which are not codes; convert it, "
            "as with numpy.where(blocked, 4, 0)."
        )
    if kind not in "iuf":
        raise ImgmazeError(f"{name} does not hold plain numbers; convert it with astype(int).")


def _check(values: ArrayLike, name: str, codes: _Codes) -> Bytes:
    try:
        array = np.asarray(values)
    except ValueError:
        raise ImgmazeError(f"{name} has rows of different lengths; make them equal.") from None
    _check_form(array.shape, array.dtype.kind, name)
    if np.ma.isMaskedArray(values):
        array = np.where(np.ma.getmaskarray(values), np.nan, array)
    valid = (array >= 0) & (array <= codes.top)
    if array.dtype.kind == "f":
        valid &= array == np.floor(array)
    if not valid.all():
        row, col = divmod(int(valid.argmin()), array.shape[1])
        raise ImgmazeError(
            f"{name} has {array[row, col]} at row {row}, column {col} (counted from 0); "
            f"{codes.cure}."
        )
    return array.astype(np.uint8, order="C")
