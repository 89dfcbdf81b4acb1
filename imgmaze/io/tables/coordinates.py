"""Numbers and degrees as people write them in a table."""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

from imgmaze.core.angles import read_angle
from imgmaze.core.errors import ImgmazeError

_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' \u2019])\d{3}(?:\1\d{3})*(?:(?!\1)[.,](\d+))?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_AROUND_POSITION = re.compile(r"^geo:|^@|[()\[\]]|;u=.*", re.IGNORECASE)
_AXIS_WORDS = re.compile(r"lat\w*\.?\s*[:=]?(.*?)(?:lon\w*|lng)\.?\s*[:=]?", re.IGNORECASE)
_LONGEST_POSITION = 100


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
    angle = read_angle(cell.lstrip("'"))
    # "48 52" may be two numbers, and "12:30" a time.
    if not angle or not (angle.is_marked or len(re.findall(r"[\d.,]+", cell)) in (1, 3)):
        raise UnreadableError(
            "give decimal degrees, negative for west and south, or minutes and seconds below 60"
        )
    if angle.side not in ("", *hemispheres):
        raise UnreadableError(f"write {' or '.join(hemispheres)} for the hemisphere")
    return angle.degrees


def parse_position(text: str) -> tuple[float, float]:
    """The latitude and longitude in "LAT,LON", however the degrees are spelled.

    N, S, E and W may put them the other way round.
    """
    bare = _AXIS_WORDS.sub(r"\1 ", _AROUND_POSITION.sub("", text.strip())).strip()
    readings = _positions(bare) if len(bare) <= _LONGEST_POSITION else set()
    if len(readings) != 1:
        raise ImgmazeError(
            f"{text[:60]!r} is not one latitude and longitude: write LAT,LON, like 48.8749,2.3023 "
            "or 48°52'30\"N,2°18'08\"E."
        )
    ((lat, lon),) = readings
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise ImgmazeError(
            f"{text[:60]!r} is off the Earth: give the latitude first, from -90 to 90, and then "
            "the longitude, from -180 to 180."
        )
    return lat, lon


def _positions(text: str) -> set[tuple[float, float]]:
    """Each way to cut the text into two angles, at the plainest kind of separator that has one."""
    for separator in (
        r"\s*[;/|\t\u3001\uff0c\u060c]\s*|\s*,\s+",
        r"\s+",
        ",",
        r"(?<=[NSEW])|(?=[EW])",
    ):
        found = set()
        for cut in re.finditer(separator, text):
            first, second = text[: cut.start()], text[cut.end() :]
            with suppress(UnreadableError):
                found.add((parse_degrees(first, "NS"), parse_degrees(second, "EW")))
                continue
            with suppress(UnreadableError):
                found.add((parse_degrees(second, "NS"), parse_degrees(first, "EW")))
        if found:
            return found
    return set()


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
