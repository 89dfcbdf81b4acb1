"""The coordinate that a label's words give."""

import re
import unicodedata
from typing import Literal, NamedTuple, TypeAlias

from imgmaze.core.angles import read_angle

Unit: TypeAlias = Literal["degrees", "metres", "number"]
"""A "number" is small and has no unit. Only its surroundings can show that it is degrees."""

_METRES = re.compile(
    r"[ENXY]?[:=]?(-?(?:\d{4,8}|[1-9]\d{0,2}([.,'])\d{3}(?:\2\d{3})?))(?:[.,]0+)?M?[EN]?"
)
_NUMBER = re.compile(r"-?\d{1,3}(?:[.,]\d+)?")
_THREE_PARTS = re.compile(
    r"([A-Z]?-?\d+)[^\w.,](\d\d?(?=[^\w.,])|\d\d(?=\d\d))[^\w.,]*(\d\d?(?:[.,]\d+)?)\W*([A-Z]{0,2})"
)
_OFFSET = re.compile(r"(?:1E(-?\d))?(?:([-+]\d(?:\.\d+)?(?:E-?\d)?))?")
_DASHES = re.compile("[\u2010-\u2015\u2212\u4e00_]")
_SIDES_OF_AXIS = ("EWODBL", "NSKG")
"""With the letters of other languages, whose sign is told from the way that the labels count."""


class Value(NamedTuple):
    number: float
    unit: Unit
    is_signed: bool = False
    """Whether a hemisphere's letter leaves no doubt of the sign."""


def read_value(words: str, axis: int) -> Value | None:
    """`axis` is 0 for an easting or a longitude, and 1 for a northing or a latitude."""
    # A tick beside a label reads as a dash.
    text = _plain(words).rstrip("-|")
    number = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None
    metres = _METRES.fullmatch(text)
    # 148,500 may be degrees with a decimal comma, but 290,000 cannot.
    if number is not None and not (metres and abs(number) > 180):
        return Value(number, "number")
    if metres:
        return Value(float(re.sub("[.,']", "", metres[1])), "metres")
    angle = read_angle(_mended_angle(text))
    if angle and angle.is_marked and angle.side in _SIDES_OF_AXIS[axis]:
        return Value(angle.degrees, "degrees", angle.side in ("N", "S", "E", "W"))
    return None


def read_offset(words: str) -> tuple[float, float] | None:
    """The factor and the addend that matplotlib prints at the end of an axis, as in 1e6."""
    found = _OFFSET.fullmatch(text := re.sub("[LI]", "1", _plain(words)))
    if not (found and (re.search(r"\dE", text) or text.startswith("+"))):
        return None
    return 10.0 ** int(found[1] or 0), float(found[2] or 0)


def _plain(words: str) -> str:
    text = unicodedata.normalize("NFKC", _DASHES.sub("-", words).replace("º", "°"))
    return re.sub(r"\s", "", text).upper()


def _mended_angle(text: str) -> str:
    """OCR confuses the small marks with each other, and O with 0. Their order tells them apart."""
    text = re.sub(r"(?<=[\d°'\u2032])O(?=[\d'\"\u2032])", "0", text)
    text = re.sub(r"(?<=[°'\"])0$", "O", text)
    if found := _THREE_PARTS.fullmatch(text):
        return "{}°{}'{}\"{}".format(*found.groups())
    return text
