"""Longitudes and latitudes in the spellings that people type and maps print."""

import re
import unicodedata
from typing import NamedTuple

_MARKS = str.maketrans(
    dict.fromkeys("º˚⁰*", "°")
    | dict.fromkeys("\u2032\u2018\u2019\u00b4`\u02b9\u02bc", "'")
    | dict.fromkeys("\u2033\u201c\u201d\u02ba", '"')
    | dict.fromkeys("\u2212\u2010\u2011\u2013\u2014", "-")
    | {"\u066b": ".", "度": "°", "分": "'", "秒": '"'}
)
_SIDES = {
    "N": ("NORTH", "NORTE", "NORD", "LU", "北緯", "北纬", "北", "\u0421.Ш."),
    "S": ("SOUTH", "SUR", "SUD", "SUL", "SÜD", "LS", "南緯", "南纬", "南", "Ю.Ш."),
    "E": ("EAST", "ESTE", "LESTE", "EST", "OST", "BT", "東経", "东经", "東經", "\u0412.Д."),
    "W": ("WEST", "OESTE", "OUEST", "OVEST", "BB", "西経", "西经", "西經", "\u0417.Д."),
}
_SIDE_OF = {word: side for side, words in _SIDES.items() for word in (side, *words)}
_SIDE = "|".join(map(re.escape, sorted(_SIDE_OF, key=len, reverse=True))) + "|[OKDGBL]"
_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})?\s*(?P<sign>[-+]?)\s*(?P<degrees>{_PART})(?P<mark>\s*°)?"
    rf"(?:(?(mark)\s*|(?:\s+|[:-]))(?P<minutes>{_PART})(?P<tick>\s*')?"
    rf"(?:(?(tick)\s*|(?:\s+|[:-]))(?P<seconds>{_PART})\s*\"?)?"
    rf"|(?(mark)\s*(?P<only_seconds>{_PART})\s*\"|(?!)))?\s*(?P<after>{_SIDE})?"
)


class Angle(NamedTuple):
    degrees: float
    """Negative for a minus sign, S or W."""
    side: str
    """N, S, E, W or nothing. O, K, D, G, B and L depend on the language, and are left as found."""
    is_marked: bool
    """Whether it has a degree sign or a side, and so is no mere number."""


def read_angle(text: str) -> Angle | None:
    """Decimal degrees, or degrees with minutes and seconds. None if the text is anything else."""
    found = _ANGLE.fullmatch(_tidy(text))
    if not found or (found["before"] and found["after"]):
        return None
    word = found["before"] or found["after"] or ""
    side = _SIDE_OF.get(word, word)
    parts = [found["degrees"], found["minutes"], found["seconds"] or found["only_seconds"]]
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    only_last_has_decimals = all(part.isdecimal() for part in list(filter(None, parts))[:-1])
    contradicts = found["sign"] + side in ("-N", "-E", "+S", "+W")
    if max(minutes, seconds) >= 60 or not only_last_has_decimals or contradicts:
        return None
    value = degrees + minutes / 60 + seconds / 3600
    negative = found["sign"] == "-" or side in ("S", "W")
    return Angle(-value if negative else value, side, bool(side or found["mark"]))


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.translate(_MARKS)).strip().replace("''", '"')
    # 48d52m30s, in which the last letter is no hemisphere.
    text = re.sub(r"(?<=\d)\s*(deg(rees?)?|d(?=\s*\d)|o(?=\s*\d))", "°", text)
    text = re.sub(r"(?<=\d)\s*(min|m)(\s*[\d.,]+)\s*(sec|s)", "'\\2\"", text)
    return re.sub(r"(°\s*[\d.,]+)\s*(min|m)", r"\1'", text).upper()
