import json

import pytest

from imgmaze.io.geo.antimeridian import cut_geometry

EAST = [[180, 1], [179, 1], [179, 0], [180, 0], [180, 1]]
WEST = [[-180, 0], [-179, 0], [-179, 1], [-180, 1], [-180, 0]]


def cut(kind, coordinates):
    kind, spelled = cut_geometry(kind, json.dumps(coordinates))
    return kind, json.loads(spelled)


@pytest.mark.parametrize("side", [1, -1])
def test_a_line_is_cut_at_each_crossing(side):
    line = [[side * 179, 0], [side * 181, 2], [side * 179, 4]]
    near, far = side * 180, -side * 180
    assert cut("LineString", line) == (
        "MultiLineString",
        [[line[0], [near, 1]], [[far, 1], [-side * 179, 2], [far, 3]], [[near, 3], line[2]]],
    )


def test_a_cell_is_cut_in_two():
    cell = [[179, 0], [181, 0], [181, 1], [179, 1], [179, 0]]
    assert cut("Polygon", [cell]) == ("MultiPolygon", [[EAST], [WEST]])


def test_what_only_touches_the_meridian_stays_whole():
    assert cut("Polygon", [EAST]) == ("Polygon", [EAST])
    beyond = [[lon + 360, lat] for lon, lat in WEST]
    assert cut("Polygon", [beyond]) == ("Polygon", [WEST])
    assert cut("LineString", [[18.5, 0], [19, 1]]) == ("LineString", [[18.5, 0], [19, 1]])
