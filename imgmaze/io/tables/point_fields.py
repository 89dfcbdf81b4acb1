"""The words that tables and GeoJSON properties use for a point's fields and kinds."""

import re
import unicodedata
from collections.abc import Iterable

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.places import Frame, Kind

MAX_POINTS = 10_000
"""Far more than any table of routes that a person could read."""

AXES: dict[Frame, tuple[str, str]] = {
    "cell": ("row", "col"),
    "pixel": ("x", "y"),
    "lonlat": ("lon", "lat"),
}

# An earlier heading outranks a later one: beside "kind", a "type" column is about something else.
_HEADINGS = {
    "name": ("name", "label", "title", "place", "id"),
    "kind": ("kind", "role", "type", "category"),
    "row": ("row",),
    "col": ("col", "column"),
    "x": ("x", "xpx", "pixelx"),
    "y": ("y", "ypx", "pixely"),
    "lon": ("lon", "longitude", "lng", "long"),
    "lat": ("lat", "latitude"),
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
_UNIT = re.compile(r"[(\[]\s*(px|pixels?|deg(rees)?|°|dd|wgs ?84|0-based)\s*[)\]]")


def too_many(name: str) -> ImgmazeError:
    return ImgmazeError(
        f"{name} has more than the limit of {MAX_POINTS:,} points; "
        "list only the starts and facilities."
    )


def fields_of(headings: Iterable[str]) -> dict[str, list[int]]:
    """For each field that is present, the places of the headings with the best claim to it."""
    words = [_bare(heading) for heading in headings]
    fields = {}
    for field, spellings in _HEADINGS.items():
        if best := next((spelling for spelling in spellings if spelling in words), None):
            rivals = (best,) if field in ("name", "kind") else spellings
            fields[field] = [index for index, word in enumerate(words) if word in rivals]
    return fields


def kind_of(text: str) -> Kind | None:
    return next((kind for kind, words in _KINDS.items() if _bare(text) in words), None)


def _bare(text: str) -> str:
    return re.sub(r"[\W_]", "", _UNIT.sub("", unicodedata.normalize("NFKC", text).casefold()))
