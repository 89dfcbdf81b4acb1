"""The coordinate system that a sheet names in its small print."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.core.crs import degrees_outside, same_crs
from imgmaze.core.georeference import WEB_MERCATOR, WGS84, reproject
from imgmaze.core.grid import Rect
from imgmaze.vision.text import TextReader

_SHORTEST_LINE = 4
"""In heights of the line. "UTM 33N" is about this long."""
_MOST_LINES, _AT_ONCE = 40, 4
_OPENING = 7
"""In heights of the line: about two words."""
_NEARBY = 3
"""In heights of a line that names a system: the lines that may finish or contradict it."""
_COLUMNS = 6
"""Across the frame. Lines are joined down each, since a name may run on to the next line."""
_LEGIBLE = 0.85
_OVERHANG = 3.0
"""Degrees by which a map may lie beyond the area that its system was made for."""
_INHABITED = (-56, 81)
"""Latitudes. They often settle the hemisphere of a zone that is named without one."""
_CHILE_AND_ARGENTINA = range(18, 22)
"""The only zones with land south of 48 degrees, where "S" could be either a band or the south."""

_EPSG = re.compile(r"EPSG\W{0,3}(?:CODE\W{0,2})?(\d{4,5})(?!\d)")
_ZONE = re.compile(
    r"(?:UTM|TRANSVERSE\W?MERCATOR)(?:\D{0,30}?(?:WGS\W?(?:19)?84))?\D{0,24}?(?<![\d.])(\d\d?)(?![\d]|[.,]\d)"
    r"\W{0,2}(?:(NORTH|NOR[DT]|KUZEY|UTARA)|(SOUTH|SU[DRL]|SELATAN)|([C-HJ-NP-X])(?![A-Z]{2}))?"
)
_WEB_MERCATOR = re.compile(r"(PSEUDO|WEB)\W?MERCATOR")
_NAMES_SYSTEM = re.compile(r"EPSG|UTM|MERCATOR")
_HINT = re.compile(r"EPSG|UTM|MERCATOR|WGS|CRS|DATUM|[CK]OORD|PRO[JYI]E|S[IY]ST[EÈ]M")
_OLD_DATUMS = {
    r"ED\W?(19)?50|EUROPEAN\W?(DATUM\W?)?1950": "ED50",
    r"NAD\W?(19)?27": "NAD27",
    r"PSAD\W?(19)?56": "PSAD56",
    r"SAD\W?(19)?69": "SAD69",
    r"ARC\W?1950": "Arc 1950",
    r"ARC\W?1960": "Arc 1960",
    r"INDIAN\W?1975": "Indian 1975",
    r"MINNA": "Minna",
    r"ADINDAN": "Adindan",
}
"""These lie up to hundreds of metres from WGS 84. Modern ones lie within a metre or two."""
_NAMES_DATUM = re.compile("|".join([r"EPSG|WGS|ETRS|NAD\W?(19)?83|SIRGAS|GDA", *_OLD_DATUMS]))


def named_system(text: TextReader, frame: Rect, centre: Floats) -> str | None:
    """The one projection that the sheet names in which `centre` is a sensible place."""
    readings = (_system_in(words, centre) for words in _small_print(text, frame))
    return next(filter(None, readings), None)


def named_projection(text: TextReader, frame: Rect, lon: float, lat: float) -> str | None:
    """The projection that a sheet labelled in degrees names. Its labels will put it to the test."""
    for words in _small_print(text, frame):
        for crs in (f"EPSG:{code}" for code in _EPSG.findall(words)):
            if _is_projection(crs) and degrees_outside(crs, lon, lat) <= _OVERHANG:
                return crs
        if zone := _ZONE.search(words):
            return utm_zone(int(zone[1]), lat < 0)
    return None


def _system_in(words: str, centre: Floats) -> str | None:
    coded = [crs for code in _EPSG.findall(words) if _suits(crs := f"EPSG:{code}", centre)]
    zones = [zone for found in _ZONE.finditer(words) for zone in _zones(found, centre)]
    if coded:
        # A misread digit would move the map by a whole zone, so the two names must agree.
        agreed = all(_is_near(coded[0], zone, centre) for zone in zones[:1] if len(set(zones)) == 1)
        return coded[0] if agreed and all(same_crs(coded[0], crs) for crs in coded) else None
    if len(set(zones)) == 1:
        return _on_named_datum(zones[0], words)
    return WEB_MERCATOR if not zones and _WEB_MERCATOR.search(words) else None


def utm_zone(zone: int, south: bool) -> str:
    return f"EPSG:{(32700 if south else 32600) + (zone - 1) % 60 + 1}"


def zone_at(lon: float, lat: float) -> str:
    return utm_zone(int((lon + 180) // 6) + 1, lat < 0)


def _small_print(text: TextReader, frame: Rect) -> Iterator[str]:
    """The longest lines off the map, and then those on it, column by column."""
    lines = [box for box in text.boxes if box.width >= _SHORTEST_LINE * box.height]
    lines.sort(key=lambda box: box.height / box.width)
    for on_map in (False, True):
        part = [box for box in lines if frame.contains(box.x, box.y) == on_map]
        part = part if text.is_typeset else _about_systems(part[:_MOST_LINES], text)
        read = text.read(sorted(part, key=lambda box: (box.x * _COLUMNS // frame.width, box.y)))
        words = " ".join(line.words if line.confidence >= _LEGIBLE else "?" for line in read)
        yield unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode().upper()


def _about_systems(lines: list[Rect], text: TextReader) -> list[Rect]:
    """Read upwards from the foot of the sheet only until a system and its datum are named."""
    lines, hinted = sorted(lines, key=lambda box: -box.bottom), list[Rect]()
    for longest in (_OPENING, np.inf):  # Most such lines say what they are in their first words.
        for start in range(0, len(lines), _AT_ONCE):
            batch = lines[start : start + _AT_ONCE]
            heads = text.read(
                b._replace(width=int(min(b.width, longest * b.height))) for b in batch
            )
            fresh = [b for b, h in zip(batch, heads, strict=True) if _HINT.search(h.words.upper())]
            hinted += fresh
            for line in text.read(fresh):
                if _NAMES_SYSTEM.search(words := line.words.upper()):
                    if _is_whole_name(words):
                        return hinted
                    near = line.box.grown(_NEARBY * line.box.height)
                    around = text.read(box for box in lines if box.meets(near))
                    if _NAMES_DATUM.search(" ".join(own.words for own in around).upper()):
                        return list(dict.fromkeys([*hinted, *(own.box for own in around)]))
    return lines


def _is_whole_name(words: str) -> bool:
    """A zone with its hemisphere and its datum, to which the next line can add nothing."""
    zone = _ZONE.search(words)
    return bool(zone and any(zone.groups()[1:]) and _NAMES_DATUM.search(words))


def _zones(found: re.Match[str], centre: Floats) -> Iterator[str]:
    zone, letter = int(found[1]), found[4] or ""
    north = bool(found[2]) or letter >= "N"
    south = bool(found[3]) or "" < letter < "N"
    if letter == "S" or not (north or south):
        north = south = True
    for is_south in (False,) * north + (True,) * south:
        crs = utm_zone(zone, is_south)
        lat = float(reproject(crs, WGS84, *centre)[1])
        lowest = _INHABITED[0] if zone in _CHILE_AND_ARGENTINA else -48
        is_band_s = 32 <= lat <= 40 and zone not in _CHILE_AND_ARGENTINA
        if letter == "S" and not (is_south or is_band_s):
            continue
        if 1 <= zone <= 60 and lowest <= lat <= _INHABITED[1] and _suits(crs, centre):
            yield crs


def _on_named_datum(zone: str, words: str) -> str | None:
    from pyproj.database import query_utm_crs_info

    datum = next((name for old, name in _OLD_DATUMS.items() if re.search(old, words)), None)
    if datum is None:
        return zone
    name = f"{datum} / UTM zone {int(zone[-2:])}{'S' if zone[-3] == '7' else 'N'}"
    return next((f"EPSG:{crs.code}" for crs in query_utm_crs_info() if crs.name == name), None)


def _is_projection(crs: str) -> bool:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return bool(CRS.from_user_input(crs).is_projected)
    except CRSError:
        return False


def _suits(crs: str, centre: Floats) -> bool:
    if not _is_projection(crs):
        return False
    lon, lat = map(float, reproject(crs, WGS84, *centre))
    return bool(np.isfinite(lat)) and degrees_outside(crs, lon, lat) <= _OVERHANG


def _is_near(one: str, other: str, centre: Floats) -> bool:
    """Whether two systems differ by no more than a change of datum."""
    return bool(np.hypot(*(np.array(reproject(one, other, *centre)) - centre)) < 1000)
