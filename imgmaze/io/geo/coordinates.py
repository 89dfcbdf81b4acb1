"""Numbers and degrees as people write them in a table."""

import math
import re
import unicodedata
from collections.abc import Iterable

_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' \u2019])\d{3}(?:\1\d{3})*(?:(?!\1)[.,](\d+))?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW]?)\s*(?P<sign>[-+]?)(?P<degrees>{_PART})\s*[°O]?\s*"
    rf"(?:(?P<minutes>{_PART})\s*['\u2032\u2019]\s*)?"
    rf"(?:(?P<seconds>{_PART})\s*(?:[\"\u201d]|['\u2032]{{2}})\s*)?(?P<after>[NSEW]?)"
)


class UnreadableError(ValueError):
    """The cure for a cell that is not the number it should be."""


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that a table's numbers show beyond doubt to be decimal."""
    return {
        mark
        for cell in map(_tidy, cells)
        if _PLAIN.fullmatch(cell) and not _THOUSANDS_OR_DECIMALS.fullmatch(cell)
        for mark in ".,"
        if mark in cell
    }


def parse_number(cell: str, marks: set[str]) -> float:
    """A number. "1,234" and "1.234" are settled by the decimal `marks` seen elsewhere."""
    text = _tidy(cell)
    if doubtful := _THOUSANDS_OR_DECIMALS.fullmatch(text):
        if marks != {doubtful[1]} and (marks or doubtful[1] == ","):
            whole, part = text.split(doubtful[1])
            raise UnreadableError(f"write {whole}{part} or {whole}.{part}0 to show which is meant")
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    if not _PLAIN.fullmatch(text) or not math.isfinite(value := float(text.replace(",", "."))):
        raise UnreadableError("give a number")
    return value


def parse_degrees(cell: str, hemispheres: str) -> float:
    """Decimal degrees, or degrees, minutes and seconds. `hemispheres` is "NS" or "EW"."""
    text = _tidy(cell)
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    # NFKC turns the ordinal mark that stands in for the degree sign into "o".
    angle = _ANGLE.fullmatch(text.upper()) if re.search(r"[°NSEW]|º", cell.upper()) else None
    side = angle["before"] + angle["after"] if angle else ""
    if not angle or side not in ("", *hemispheres) or (side and angle["sign"]):
        raise UnreadableError("give decimal degrees, negative for west and south")
    degrees, minutes, seconds = (
        float((angle[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    if max(minutes, seconds) >= 60:
        raise UnreadableError("give minutes and seconds below 60")
    value = degrees + minutes / 60 + seconds / 3600
    return -value if angle["sign"] == "-" or side == hemispheres[1] else value


def check_degrees(value: float, axis: str) -> float:
    """`value`, if it is within the range of `axis`, which is "lon" or "lat"."""
    limit = 180 if axis == "lon" else 90
    if not abs(value) <= limit:
        raise UnreadableError(
            f"give degrees from -{limit} to {limit}, and check that lon and lat are not swapped"
        )
    return value


def _tidy(cell: str) -> str:
    return re.sub("^'?[\u2212\u2013]|^'-", "-", unicodedata.normalize("NFKC", cell)).lstrip("'")
