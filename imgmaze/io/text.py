"""Read a text file that a person saved, whatever wrote it."""

import codecs
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from imgmaze.core.errors import ImgmazeError
from imgmaze.io.codepages import is_chance_utf8, readings

PathLike: TypeAlias = str | os.PathLike[str]
Warn: TypeAlias = Callable[[str], None]

MEGABYTE = 2**20
MAX_TEXT_BYTES = 16 * MEGABYTE
"""Profiles, world files, corrections and points: real ones are a few kilobytes."""

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE_BYTES = 4096
_CONTROL = re.compile("[\0-\x08\x0e-\x1f]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_DOS_END_OF_FILE = "\x1a"


def read_bytes(path: PathLike, *, limit: int = MAX_TEXT_BYTES) -> bytes:
    """A file's content. One of more than `limit` bytes is refused before it is read."""
    try:
        with Path(path).open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size, str(path), limit)
            data = file.read(limit + 1)  # A pipe has no size to ask for.
    except FileNotFoundError:
        raise ImgmazeError(f"{path} does not exist; check the name and the folder.") from None
    except OSError as error:
        if Path(path).is_dir():
            raise ImgmazeError(f"{path} is a folder; name a file in it.") from None
        raise ImgmazeError(
            f"{path} cannot be read ({error.strerror}); check its permissions, "
            "and close it in other programs."
        ) from None
    check_size(len(data), str(path), limit)
    return data


def check_size(size: int, name: str, limit: int) -> None:
    if size > limit:
        raise ImgmazeError(
            f"{name} is larger than the limit of {limit / MEGABYTE:g} MB for such a file; "
            "check that it is the right one."
        )


def read_text(path: PathLike, *, limit: int = MAX_TEXT_BYTES, warn: Warn | None = None) -> str:
    """A file's text, as `decode` gives it."""
    return decode(read_bytes(path, limit=limit), str(path), warn=warn)


def decode(data: bytes, name: str, *, warn: Warn | None = None) -> str:
    """Text from UTF-8, -16, -32 or a legacy code page, with no mark and with "\\n" line ends.

    A code page is not recorded in a file. When several fit, the likeliest is taken and `warn` is
    told what the others would have read.
    """
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise ImgmazeError(
                f"{name} is damaged or mixes encodings at byte {error.start}; "
                "save it again as UTF-8."
            ) from None
        _refuse_binary(data[:_SAMPLE_BYTES].decode("latin-1"), name)
        text = _from_code_page(data, name, warn)
    else:
        if not (encoding or data.isascii()) and is_chance_utf8(text):
            text = _not_quite_utf8(data, name, warn)
    text = text.replace("\ufeff", "").rstrip(_DOS_END_OF_FILE + "\0")
    _refuse_binary(text[:_SAMPLE_BYTES], name)
    if "\r" in text:
        # Python's csv module on Windows is the source of the doubled carriage return.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that it pairs with each digit and comma.
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _refuse_binary(sample: str, name: str) -> None:
    controls = list(_CONTROL.finditer(sample.rstrip(_DOS_END_OF_FILE)))
    if len(controls) > 2 + len(sample) / 50:
        raise ImgmazeError(f"{name} is not a text file; check that it is the right one.")
    if controls:
        line = sample.count("\n", 0, controls[0].start()) + 1
        raise ImgmazeError(
            f"{name} has the control character {controls[0][0]!r} on line {line}; delete it."
        )


def _from_code_page(data: bytes, name: str, warn: Warn | None) -> str:
    best, *others = readings(data)
    escaped = data.decode("utf-8", "surrogateescape")
    strays = _STRAY_BYTE.subn("", escaped)[1]
    letters = len(escaped) - len(escaped.encode("ascii", "ignore")) - strays
    # A code page's bytes are seldom valid UTF-8, so this was UTF-8 until something was pasted in.
    if letters >= strays * (3 if best.plausible else 1):
        if warn:
            warn(f"{name} mixes UTF-8 with a code page; check its names, and save it as UTF-8.")
        return _STRAY_BYTE.sub(_western_letter, escaped)
    # Only Western European letters, with no rival, are too likely to be worth a word.
    if warn and (others or best != ("cp1252", True)):
        warn(_guessed(data, name, best.encoding, *(other.encoding for other in others[:1])))
    return data.decode(best.encoding, "replace")


def _not_quite_utf8(data: bytes, name: str, warn: Warn | None) -> str:
    rivals = [r.encoding for r in readings(data) if r.encoding in ("euc_kr", "gbk", "euc_jp")]
    best = next(iter(rivals), "utf-8")
    if warn and rivals:
        warn(_guessed(data, name, best, "utf-8"))
    return data.decode(best, "replace")


def _guessed(data: bytes, name: str, *encodings: str) -> str:
    line = next(line for line in data.splitlines() if not line.isascii())
    start = max(next(at for at, byte in enumerate(line) if byte > 127) - 30, 0)
    shown = [repr(line[start:].decode(encoding, "replace")[:60]) for encoding in encodings]
    return (
        f"{name} does not say how its letters are encoded, and was read as {encodings[0]} "
        f"({', not '.join(shown)}); if that is wrong, save it as UTF-8."
    )


def _western_letter(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")
