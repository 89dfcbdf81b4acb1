"""Write CSV in which people's names stay text when a spreadsheet opens it."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

_DECIMAL = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?(e[-+]\d+)?")
# What a spreadsheet would run as a formula, or turn into a date, a time or another number.
_REWRITTEN = re.compile(r"\s*[=+\-@]|[\t\r]|(0\d+|\d+([-/:]\d+)+|\d+[eE]\d+)$")


def table_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """A UTF-8 table. Strings are guarded by `as_text`, numbers are left alone, None is empty.

    A table with letters beyond ASCII gets a byte-order mark, without which Excel garbles them.
    """
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(as_text, header))
    writer.writerows([as_text(v) if isinstance(v, str) else v for v in row] for row in rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def as_text(value: str) -> str:
    """Put an apostrophe before a string that a spreadsheet would not show as it is."""
    return f"'{value}" if _needs_guard(value) else value


def from_text(value: str) -> str:
    """Undo `as_text`."""
    return value[1:] if value.startswith("'") and _needs_guard(value) else value


def _needs_guard(value: str) -> bool:
    bare = value.lstrip("'")
    return bool(_REWRITTEN.match(bare)) and not _DECIMAL.fullmatch(bare)
