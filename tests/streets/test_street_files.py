"""Reading streets from OpenStreetMap extracts and from files of lines."""

import bz2
import gzip
import json

import numpy as np
import osmium
import pytest
from typer.testing import CliRunner

from imgmaze.cli import app
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect
from imgmaze.io.streets import osm, reading
from imgmaze.io.streets.tags import way_of
from imgmaze.routing import route
from tests.towns import UTM, ogr2ogr, street, town, write_lines, write_osm

STREETS = [
    street((1, 1), (1, 4), (1, 7), highway="primary", name="Pääkatu", oneway="yes"),
    street((1, 4), (4, 4), highway="residential", bridge="yes"),
    street((4, 4), (4, 7), highway="steps"),
    street((0.5, 2), (4.5, 2), waterway="river"),
    street((900, 900), (900, 901), highway="primary", name="Elsewhere"),
]


def read(path, **options):
    return reading.read_streets(path, UTM, Rect(0, 0, 80, 50), **options)


def as_pbf(source, path):
    with osmium.SimpleWriter(str(path)) as writer:
        for item in osmium.FileProcessor(source):
            writer.add(item)
    return path


def write(form, folder):
    lines, xml = write_lines(folder / "a.geojson", STREETS), write_osm(folder / "a.osm", STREETS)
    path = folder / f"tie ä.{form}"
    match form:
        case "geojson" | "osm":
            return lines if form == "geojson" else xml
        case "pbf":
            return as_pbf(xml, path)
        case "osm.gz" | "osm.bz2":
            path.write_bytes((gzip if form == "osm.gz" else bz2).compress(xml.read_bytes()))
        case "overpass" | "edited":
            write_osm(
                path, STREETS, ways_first=form == "overpass", sign=-1 if form == "edited" else 1
            )
        case "shp" | "shp.zip":
            ogr2ogr("-t_srs", "EPSG:3857", "-lco", "ENCODING=UTF-8", "-nln", "a", path, lines)
        case "gpkg":
            ogr2ogr("-t_srs", "EPSG:32633", "-nlt", "MULTILINESTRING", "-nln", "roads", path, lines)
            ogr2ogr("-update", "-nln", "railways", path, write_lines(lines, STREETS[3:]))
        case "osm.gpkg":
            ogr2ogr(path, xml)
    return path


OSM_FORMS = ["osm", "pbf", "osm.gz", "osm.bz2", "overpass", "edited"]


@pytest.mark.parametrize("form", [*OSM_FORMS, "geojson", "shp", "shp.zip", "gpkg", "osm.gpkg"])
def test_every_form_gives_the_same_streets(tmp_path, form):
    streets = read(write(form, tmp_path))
    x, y = UTM.to_pixels(*streets.lonlat[streets.segments].reshape(-1, 2).T)
    assert x == pytest.approx([10, 40, 40, 70, 40, 40], abs=0.01)
    assert y == pytest.approx([10, 10, 10, 10, 10, 40], abs=0.01)
    assert len(streets.lonlat) == 4
    main, _, side = (streets.ways[number] for number in streets.way_numbers)
    assert (main.name, main.direction, side.structure, side.direction) == (
        "Pääkatu",
        1,
        "bridge",
        0,
    )


@pytest.mark.parametrize(
    ("tags", "drive", "walk"),
    [
        ({}, 0, 0),
        ({"highway": "footway"}, None, 0),
        ({"highway": "motorway"}, 1, None),
        ({"highway": "motorway", "oneway": "no"}, 0, None),
        ({"highway": "tertiary", "junction": "roundabout"}, 1, 0),
        ({"highway": "construction"}, None, None),
        ({"highway": "service", "access": "private"}, None, None),
        ({"highway": "service", "access": "no", "emergency": "yes"}, 0, 0),
        ({"highway": "service", "access": "no", "foot": "yes"}, None, 0),
        ({"highway": "pedestrian", "motor_vehicle": "delivery"}, 0, 0),
        ({"highway": "trunk", "foot": "no"}, 0, None),
        ({"fclass": "primary", "oneway": "T"}, -1, 0),
        ({"fclass": "primary", "oneway": "F", "bridge": "F"}, 1, 0),
        ({"fclass": "primary", "oneway": "B"}, 0, 0),
        ({"route": "ferry"}, None, 0),
        ({"route": "ferry", "motor_vehicle": "yes"}, 0, 0),
        ({"route": "bus"}, None, None),
        ({"railway": "rail"}, None, None),
    ],
)
def test_tags_pick_the_ways_and_their_directions(tags, drive, walk):
    ways = (way_of(tags, travel) for travel in ("drive", "walk"))
    assert [way and way.direction for way in ways] == [drive, walk]


def test_a_way_is_not_joined_across_a_node_that_the_extract_lacks(tmp_path):
    path = write_osm(
        tmp_path / "a.osm", [street(*((1, col) for col in range(1, 6)), highway="road")]
    )
    lines = path.read_text().splitlines()
    path.write_text("\n".join(line for line in lines if '<node id="3"' not in line))
    assert read(path).segments.tolist() == [[0, 1], [2, 3]]


def test_a_large_extract_is_read_in_parts_with_its_nodes_on_disk(tmp_path, monkeypatch):
    path = write("pbf", tmp_path)
    whole, shares = read(path), []
    monkeypatch.setattr(osm, "PART_BYTES", 1)
    monkeypatch.setattr(osm, "ON_DISK_FROM", 0)
    parts = read(path, progress=lambda stage, done: shares.append(done))
    assert np.array_equal(parts.lonlat[parts.segments], whole.lonlat[whole.segments])
    assert len(shares) == 3 and shares == sorted(shares) and shares[-1] == 1
    assert "Elsewhere" not in [way.name for way in parts.ways]


POINT = {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [1, 2]}}
BAD_FILES = {
    "missing": (lambda path: None, "cannot be read"),
    "empty": (lambda path: path.write_text("\n"), "is empty"),
    "a table": (lambda path: path.write_text("name,lat,lon\n"), "is no street file"),
    "a link": (lambda path: path.write_text("<OGRVRTDataSource/>"), "is no street file"),
    "cut JSON": (
        lambda path: path.write_text('{"type": "FeatureCollection", "f'),
        "cannot be read",
    ),
    "cut XML": (lambda path: path.write_text('<osm version="0.6"><node'), "cannot be read"),
    "cut PBF": (
        lambda path: path.write_bytes(write("pbf", path.parent).read_bytes()[:-9]),
        "middle of a block",
    ),
    "points": (lambda path: path.write_text(json.dumps(POINT)), "holds no lines"),
    "no lines": (lambda path: write_lines(path, []), "holds no streets"),
    "no ways": (lambda path: write_osm(path, []), "holds no streets"),
    "metres": (lambda path: write_lines(path, [([[5e5, 1e6], [5e5, 9e5]], {})]), "not in degrees"),
    "other lines": (lambda path: write_lines(path, STREETS[4:]), "streets lie near 8.23,15.82"),
    "other ways": (lambda path: write_osm(path, STREETS[4:]), "streets lie near 8.23,15.82"),
    "only steps": (lambda path: write_osm(path, STREETS[2:3]), "try --travel walk"),
}


@pytest.mark.parametrize("fault", BAD_FILES)
def test_a_bad_file_is_named_with_its_fault(tmp_path, fault):
    make, message = BAD_FILES[fault]
    make(path := tmp_path / "streets.json")
    with pytest.raises(ImgmazeError, match=message) as raised:
        read(path)
    assert "streets.json" in str(raised.value)


def test_streets_need_a_placed_map_and_the_extra(tmp_path, monkeypatch):
    path = write("geojson", tmp_path)
    with pytest.raises(ImgmazeError, match="has no georeference"):
        route([[0, 5]], roads=path)
    monkeypatch.setattr(reading, "find_spec", lambda package: None)
    with pytest.raises(ImgmazeError, match="pip install"):
        read(path)


def test_a_file_for_another_town_leaves_earlier_results_whole(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    route(**town(*["." * 8] * 5), completion="none").save("town")
    line = [
        "route",
        "town/maze.csv",
        "--start",
        "1,1",
        "--facility",
        "3,6",
        "-o",
        "out",
        "--travel",
        "walk",
        "--roads",
    ]
    done = CliRunner().invoke(app, [*line, str(write("pbf", tmp_path))])
    assert done.exit_code == 0 and "Nearest facility by streets, on foot" in done.stdout
    before = {path: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    done = CliRunner().invoke(app, [*line, str(write_osm(tmp_path / "b.osm", STREETS[4:]))])
    assert done.exit_code == 1 and "b.osm has no street on the map" in done.stderr
    assert {path: path.read_bytes() for path in (tmp_path / "out").iterdir()} == before
