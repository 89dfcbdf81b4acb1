"""What kind of coordinate reference system a code or WKT names."""

import math


def in_degrees(crs: str) -> bool:
    from pyproj import CRS

    return bool(CRS.from_user_input(crs).is_geographic)


def same_crs(one: str, other: str) -> bool:
    from pyproj import CRS

    return bool(CRS.from_user_input(one).equals(other, ignore_axis_order=True))


def degrees_outside(crs: str, lon: float, lat: float) -> float:
    """How far a place lies beyond the area for which the CRS was made. 0 if that is not known."""
    from pyproj import CRS

    area = CRS.from_user_input(crs).area_of_use
    if area is None:
        return 0.0
    half_width = ((area.east - area.west) % 360 or 360) / 2
    from_middle = abs((lon - area.west - half_width + 180) % 360 - 180)
    sideways = (from_middle - half_width) * math.cos(math.radians(lat))
    return max(sideways, area.south - lat, lat - area.north, 0.0)
