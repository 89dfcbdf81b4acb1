"""The words that tables and GeoJSON properties use for a point's fields and kinds."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.places import Frame, Kind

MAX_POINTS = 10_000
"""Far more than any table of routes that a person could read."""
MAX_LISTED = 200_000
"""A list of one kind may cover a country, since places off the map are left out."""

AXES: dict[Frame, tuple[str, str]] = {
    "cell": ("row", "col"),
    "pixel": ("x", "y"),
    "lonlat": ("lon", "lat"),
}

# An earlier heading outranks a later one: beside "kind", a "type" column is about something else.
_HEADINGS = {
    "name": (
        *("name", "label", "title", "place", "locname", "facilityname", "hospitalname", "sitename"),
        *("nom", "nombre", "nome", "nama", "ad", "名称", "名前", "施設名", "id"),
    ),
    "kind": ("kind", "role", "type", "category", "loctype"),
    "row": ("row",),
    "col": ("col", "column"),
    "x": ("x", "xpx", "pixelx", "pointx", "xcoord"),
    "y": ("y", "ypx", "pixely", "pointy", "ycoord"),
    "lon": (
        *("lon", "longitude", "lng", "long", "geolon", "gpslongitude", "londd", "longdd"),
        *("longitud", "longitudine", "längengrad", "boylam", "bujur", "経度", "经度"),
    ),
    "lat": (
        *("lat", "latitude", "geolat", "gpslatitude", "latdd"),
        *("latitud", "latitudine", "breitengrad", "enlem", "lintang", "緯度", "纬度"),
    ),
    "position": ("latlon", "latlong", "latlng", "coordinates", "gps", "wkt", "geometry"),
    "status": ("status", "operationalstatus", "statut", "estado"),
}
_KINDS: dict[Kind, tuple[str, ...]] = {
    "start": ("start", "starts", "startpoint", "startingpoint", "origin", "victim", "victims"),
    "facility": (
        "facility",
        "facilities",
        "relieffacility",
        "hospital",
        "clinic",
        "shelter",
        "destination",
    ),
}
_SHUT = re.compile(
    r"closed|destroyed|inactive|no[nt]?(functional|functioning|operational)|fermée?|cerrad[oa]"
)
_UNIT = re.compile(r"[(\[]\s*(px|pixels?|deg(rees)?|°|dd|wgs ?84|0-based)\s*[)\]]")


def most_points(kind: Kind | None) -> int:
    return MAX_LISTED if kind else MAX_POINTS


def too_many(name: str, kind: Kind | None) -> ImgmazeError:
    cure = "keep only the map's region" if kind else "list only the starts and facilities"
    return ImgmazeError(f"{name} has more than the limit of {most_points(kind):,} points; {cure}.")


def fields_of(headings: Iterable[str]) -> dict[str, list[int]]:
    """For each field that is present, the places of the headings with the best claim to it."""
    words = [_bare(heading) for heading in headings]
    fields = {}
    for field, spellings in _HEADINGS.items():
        if best := next((spelling for spelling in spellings if spelling in words), None):
            rivals = spellings if any(field in axes for axes in AXES.values()) else (best,)
            fields[field] = [index for index, word in enumerate(words) if word in rivals]
    named = [index for index, word in enumerate(words) if re.search("^name|name$", word)]
    if len(named) == 1 and all(words[index] == "id" for index in fields.get("name", ())):
        fields["name"] = named
    return fields


def kind_of(text: str) -> Kind | None:
    return next((kind for kind, words in _KINDS.items() if _bare(text) in words), None)


def contradicts(text: str, kind: Kind) -> bool:
    """Whether a place in a list of one kind calls itself the other. A hospital may be a start."""
    return _bare(text) in _KINDS and _bare(text) != kind


def is_shut(status: str) -> bool:
    return bool(_SHUT.fullmatch(_bare(status)))


def some_of(labels: Sequence[str]) -> str:
    """The first few, for a message."""
    more = f" and {len(labels) - 3:,} more" if len(labels) > 3 else ""
    return ", ".join(labels[:3]) + more


@lru_cache(maxsize=1024)
def _bare(text: str) -> str:
    return re.sub(r"[\W_]", "", _UNIT.sub("", unicodedata.normalize("NFKC", text).casefold()))
