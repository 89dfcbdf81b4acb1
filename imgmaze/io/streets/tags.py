"""What OpenStreetMap's tags say of a way. A line with no such tags is a two-way street."""

from collections.abc import Mapping

from imgmaze.core.streets import Structure, Travel, Way

_NO_WAY = {
    *("abandoned", "construction", "disused", "no", "planned", "proposed", "razed"),
    *("bus_guideway", "bus_stop", "escape", "platform", "raceway", "rest_area", "services"),
}
_BARRED: dict[Travel, set[str]] = {
    "drive": {
        *("bridleway", "busway", "corridor", "cycleway", "elevator", "footway", "path"),
        *("pedestrian", "steps", "trail", "via_ferrata"),
    },
    "walk": {"busway", "motorway", "motorway_link"},
}
_ACCESS: dict[Travel, tuple[str, ...]] = {
    "drive": ("motorcar", "motor_vehicle", "vehicle", "access"),
    "walk": ("foot", "access"),
}
"""The most specific first, which decides."""
_OTHER_LINES = ("railway", "waterway", "aerialway", "barrier", "boundary", "man_made", "power")
_ALLOWED = {"yes", "designated", "permissive", "destination", "delivery"}
_TRUE, _FALSE = {"yes", "true", "1", "t"}, {"", "no", "false", "0", "f"}

KEYS = (
    *("highway", "fclass", "route", "name", "ref", "oneway", "junction", "bridge", "tunnel"),
    *("area", "emergency", "oneway:foot", *_ACCESS["drive"], "foot", *_OTHER_LINES),
)
"""All that is looked at. Geofabrik's shapefiles have fclass for highway."""


def way_of(tags: Mapping[str, str], travel: Travel) -> Way | None:
    """None if it is no street, or not one for this way of travelling."""
    said = {key: value.strip().lower() for key, value in tags.items()}
    kind = said.get("highway") or said.get("fclass", "")
    is_ferry = said.get("route") == "ferry"
    if not (kind or is_ferry) and any(said.get(key) for key in (*_OTHER_LINES, "route")):
        return None
    if kind in _NO_WAY or not _is_allowed(said, kind, is_ferry, travel):
        return None
    name = " ".join((tags.get("name") or tags.get("ref", "")).split())
    structure = "ferry" if is_ferry else _structure(said)
    return Way(name, structure, kind, _direction(said, kind, travel))


def _is_allowed(said: Mapping[str, str], kind: str, is_ferry: bool, travel: Travel) -> bool:
    key = next((key for key in _ACCESS[travel] if said.get(key)), "access")
    if key != "access" and said[key] in _ALLOWED:
        return True
    if kind in _BARRED[travel]:
        return False
    # A ferry takes no cars unless it says so, and an area's line is its outline.
    if travel == "drive" and (is_ferry or said.get("area") == "yes"):
        return False
    return said.get(key) not in ("no", "private") or said.get("emergency") in _ALLOWED


def _structure(said: Mapping[str, str]) -> Structure:
    if said.get("bridge", "") not in _FALSE:
        return "bridge"
    return "" if said.get("tunnel", "") in {*_FALSE, "building_passage"} else "tunnel"


def _direction(said: Mapping[str, str], kind: str, travel: Travel) -> int:
    value = said.get("oneway" if travel == "drive" else "oneway:foot", "")
    if "fclass" in said and value in ("f", "t"):  # Geofabrik: from the first point, or to it.
        return 1 if value == "f" else -1
    if value in ("-1", "reverse"):
        return -1
    implied = kind == "motorway" or said.get("junction") in ("roundabout", "circular")
    return int(value in _TRUE or (travel == "drive" and implied and not value))
