"""Small placed towns, drawn in letters, with streets laid on them."""

import csv
import io
import json
import shutil
import subprocess
from html import escape

import numpy as np
import pytest

from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.places import Point
from imgmaze.routing import route

UTM = Georeference((10, 0, 500_000, 0, -10, 1_000_000), "EPSG:32633")
"""On its central meridian, so up is north. A pixel is 10 m, and a cell 10 pixels."""
METRES = 100 / 0.9996


def town(*rows, georeference=UTM, width=10):
    """The arguments of `route`: . is sound, ? unsurveyed, # rubble, ~ water and x off the map."""
    letters = np.array([list(row) for row in rows])
    off_map, water = letters == "x", np.isin(letters, ["~", "x"])
    shape = letters.shape
    return {
        "matrix": 4 * (water | (letters == "#")),
        "severity": (letters == ".") + 4 * (letters == "#"),
        "water": water,
        "off_map": off_map,
        "grid": Grid(*shape, Rect(0, 0, shape[1] * width, shape[0] * 10)),
        "georeference": georeference,
    }


def degrees(row, col, georeference=UTM):
    """The longitude and latitude of a position in fractions of a cell."""
    return tuple(map(float, georeference.to_lonlat(col * 10, row * 10)))


def places(**spots):
    """Points at (row, col) in fractions of a cell. A name that begins with F is a facility's."""
    return [
        Point(name, "facility" if name[0] == "F" else "start", degrees(*spot), "lonlat")
        for name, spot in spots.items()
    ]


def street(*spots, **tags):
    return [degrees(*spot) for spot in spots], tags


def write_lines(path, streets):
    features = [
        {
            "type": "Feature",
            "properties": tags,
            "geometry": {"type": "LineString", "coordinates": line},
        }
        for line, tags in streets
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def write_osm(path, streets, *, sign=1, ways_first=False):
    spots = dict.fromkeys(spot for line, _ in streets for spot in line)
    ids = {spot: sign * number for number, spot in enumerate(spots, 1)}
    nodes = [f'<node id="{n}" lon="{lon:.7f}" lat="{lat:.7f}"/>' for (lon, lat), n in ids.items()]
    ways = [
        f'<way id="{number}">'
        + "".join(f'<nd ref="{ids[spot]}"/>' for spot in line)
        + "".join(f'<tag k="{key}" v="{escape(value)}"/>' for key, value in tags.items())
        + "</way>"
        for number, (line, tags) in enumerate(streets, 1)
    ]
    body = "\n".join(ways + nodes if ways_first else nodes + ways)
    path.write_text(f'<?xml version="1.0"?>\n<osm version="0.6">\n{body}\n</osm>', "utf-8")
    return path


def by_streets(folder, rows, streets, points, **options):
    roads = write_lines(folder / "streets.geojson", streets)
    return route(**town(*rows), points=points, roads=roads, **options)


def codes(routing):
    return [reason.code for reason in routing.reasons]


def table(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def ogr2ogr(*arguments):
    if not shutil.which("ogr2ogr"):
        pytest.skip("needs GDAL's ogr2ogr")
    call = ["ogr2ogr", *map(str, arguments)]
    return subprocess.run(call, capture_output=True, check=True).stdout


def read_by_gdal(path, *layer):
    return json.loads(ogr2ogr("-f", "GeoJSON", "/vsistdout/", path, *layer))["features"]
