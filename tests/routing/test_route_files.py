"""The files that go to GIS programs, phones and receivers, as GDAL reads them back."""

import json
from pathlib import Path

import gpxpy
import numpy as np
import pytest
from PIL import Image, ImageDraw
from typer.testing import CliRunner

from imgmaze import extract
from imgmaze.cli import app
from imgmaze.core.georeference import Georeference
from imgmaze.core.places import Point
from imgmaze.core.profile import Profile
from imgmaze.core.verdict import Reason
from imgmaze.io.geo import geojson, gpx
from imgmaze.io.results.route_files import ground_files, routing_tables
from imgmaze.render import routes
from imgmaze.render.canvas import Canvas
from imgmaze.routing import route
from tests.towns import UTM, codes, degrees, places, read_by_gdal, table, town

ROWS = ["##....~.", "##....~.", "......~.", "......~."]
UNREAD = Reason("no-damage", "Nothing was found.", "imgmaze review map.png", "unread")
ODD = "A & <B>\x01/.."


def field_files(routing):
    return ground_files(routing, routing.tracks, routing.grid, routing.georeference)


@pytest.fixture(scope="module")
def routing():
    spots = {ODD: (0.5, 0.5), "Home": (3.2, 0.3), "Lost": (0.5, 7.5)}
    points = places(**spots, F_far=(0.5, 5.5), Fé=(3.7, 3.9))
    return route(**town(*ROWS), points=points, map_name="maps/town.png")


@pytest.fixture(scope="module")
def saved(routing, tmp_path_factory):
    return routing.save(tmp_path_factory.mktemp("saved"))[0].parent


def test_given_positions_are_kept_in_every_file(routing, saved):
    home, clinic = degrees(3.2, 0.3), degrees(3.7, 3.9)
    assert routing.report()["starts"][1]["lonlat"] == list(home)
    row = table((saved / "places.csv").read_bytes())[1]
    assert (float(row["given_lon"]), float(row["given_lat"])) == home
    for name, layer in (("routes.gpx", "waypoints"), ("routes.kml", "Places")):
        points = [f["geometry"]["coordinates"][:2] for f in read_by_gdal(saved / name, layer)]
        np.testing.assert_allclose([points[1], points[4]], [home, clinic], atol=1e-8, rtol=0)
    found = read_by_gdal(saved / "routes.geojson")[3]
    ends = np.array(found["geometry"]["coordinates"])[[0, -1]]
    np.testing.assert_allclose(ends, [home, clinic], atol=1e-8, rtol=0)
    assert found["properties"]["facility_lat"] == pytest.approx(clinic[1], abs=1e-12)


def test_the_saved_places_are_still_a_points_file(tmp_path):
    routing = route(**town(*ROWS), points=places(Home=(3.2, 0.3), F=(3.7, 3.9)))
    (path := tmp_path / "places.csv").write_bytes(routing_tables(routing)["places.csv"])
    assert route(town(*ROWS)["matrix"], points=path).closest["Home"].moves == 3


def test_the_gap_to_a_moved_start_is_no_part_of_any_track(saved):
    whole = gpxpy.parse((saved / "routes.gpx").read_text("utf-8"))
    assert [track.name for track in whole.tracks[:2]] == [
        "CHECK: A & <B> /.. to F_far (nearest, has a gap)",
        "CHECK: Home to Fé (nearest)",
    ]
    assert [(w.description or "")[:8] for w in whole.waypoints[:3]] == ["Cut off:", "", "No route"]
    spots = [(p.longitude, p.latitude) for p in whole.tracks[0].segments[0].points]
    assert UTM.to_pixels(*np.transpose(spots))[0] == pytest.approx([25, 55], abs=0.001)
    line = json.loads((saved / "routes.geojson").read_bytes())["features"][0]
    assert line["geometry"]["coordinates"][::3] == [list(spot) for spot in spots]
    assert line["properties"]["start_moved"] and "begins 200 m" in line["properties"]["note"]


def test_each_start_has_a_file_with_its_nearest_route_alone(saved):
    names = ["start_A_B.gpx", "start_Home.gpx", "start_Lost.gpx"]
    assert sorted(path.name for path in saved.glob("start*")) == names
    (track,) = read_by_gdal(saved / "start_Home.gpx", "tracks")
    assert len(track["geometry"]["coordinates"][0]) == 2
    assert "Map: town.png" in track["properties"]["desc"]
    assert gpxpy.parse((saved / "start_Lost.gpx").read_text("utf-8")).tracks == []


def test_file_names_differ_on_any_disk():
    names = ["a/b", "A B", "a_b", "...", "北" * 300, "पुरी", "पूरी"]
    files = list(gpx.file_names(Point(name, "start", (0, 0)) for name in names))
    assert len({file.casefold() for file in files}) == len(names)
    assert all(Path(file).name == file and len(file.encode()) < 255 for file in files)


def test_a_long_track_is_cut_into_parts_that_old_receivers_keep(monkeypatch):
    monkeypatch.setattr(gpx, "MOST_POINTS", 3)
    stairs = route(**town("..##", "#..#", "##.."), starts=[(0, 0)], facilities=[(2, 3)])
    tracks = gpxpy.parse(field_files(stairs)["start_A.gpx"].decode()).tracks
    parts = [[(p.latitude, p.longitude) for p in t.segments[0].points] for t in tracks]
    assert [len(part) for part in parts] == [3, 3, 2]
    assert parts[0][-1] == parts[1][0] and tracks[2].name.endswith("part 3 of 3")


def test_the_kml_has_every_route_and_the_blocked_ground(saved):
    nearest, others, ground = (
        read_by_gdal(saved / "routes.kml", layer)
        for layer in ("Nearest routes", "Other routes", "Blocked ground")
    )
    assert (len(nearest), len(others)) == (2, 2)
    rings = np.array(ground[0]["geometry"]["coordinates"])[..., :2].reshape(-1, 2)
    x, y = UTM.to_pixels(*rings.T)
    assert [x.min(), x.max(), y.min(), y.max()] == pytest.approx([0, 20, 0, 20], abs=0.001)
    assert b"<B>" not in (saved / "routes.kml").read_bytes()


def test_a_large_table_keeps_every_pair_with_only_its_corners(routing, monkeypatch):
    whole = json.loads(field_files(routing)["routes.geojson"])["features"]
    monkeypatch.setattr(geojson, "MOST_CELLS_LISTED", 0)
    lean = json.loads(field_files(routing)["routes.geojson"])["features"]
    assert [f["properties"] for f in lean] == [f["properties"] for f in whole]
    for feature in lean:
        assert len(feature["geometry"]["coordinates"]) == feature["properties"]["turns"] + 2


def test_a_route_within_one_cell_and_one_over_the_180th_meridian():
    fiji = Georeference((1e-4, 0, 179.998, 0, -1e-4, -17), "EPSG:4326")
    routing = route(**town("....", georeference=fiji), starts=[(0, 0), (0, 3)], facilities=[(0, 3)])
    line, point = json.loads(field_files(routing)["routes.geojson"])["features"]
    west, east = ([lon for lon, _ in part] for part in line["geometry"]["coordinates"])
    assert (west, east) == ([179.9985, 179.9995, 180], [-180, -179.9995, -179.9985])
    assert point["geometry"] == {
        "type": "Point",
        "coordinates": pytest.approx([-179.9985, -17.0005]),
    }


def test_an_unread_map_yields_no_route_that_looks_usable():
    routing = route(**town("....", "...."), starts=[(0, 0)], facilities=[(1, 3)], reasons=[UNREAD])
    files = routing.files()
    assert table(files["routes.csv"])[0]["verdict"] == "unread"
    assert table(files["route_details.csv"])[0]["verdict"] == "unread"
    assert json.loads(files["routes.geojson"])["features"][0]["properties"]["verdict"] == "unread"
    for name in ("routes.gpx", "start_A.gpx", "routes.kml"):
        assert b"<name>UNREAD MAP, DO NOT USE: A to 1" in files[name]
    assert b'class="route"' not in files["briefing.html"]
    canvas = Canvas.blank((2, 4), side=400)
    key = routes.draw_routes(canvas, routing)
    assert not (canvas.pixels == routes.ROUTE).all(axis=2).any()
    assert any("unread" in entry.label for entry in key)


def test_a_later_run_carries_on_the_readings_reasons_and_not_the_routes(tmp_path):
    first = route(**town(*ROWS), starts=[(0, 7)], facilities=[(3, 3)], reasons=[UNREAD])
    assert codes(first) == ["no-damage", "route-none"]
    first.save(tmp_path)
    ends = {"starts": [(2, 2)], "facilities": [(3, 3)]}
    assert route(tmp_path / "maze.csv", **ends).reasons == (UNREAD,)
    assert route(tmp_path / "maze.csv", **ends, bare=True).verdict == "good"
    report = tmp_path / "report.json"
    report.write_text(json.dumps(json.loads(report.read_text())))
    assert route(tmp_path / "maze.csv", **ends).verdict == "unread"


@pytest.fixture
def river_map(tmp_path, monkeypatch):
    """A stream runs down the west of column 14, under a bridge in row 2."""
    monkeypatch.chdir(tmp_path)
    image = Image.new("RGB", (300, 300), "#f2efe9")
    pen = ImageDraw.Draw(image)
    pen.rectangle((140, 0, 145, 299), "#aad3df")
    pen.ellipse((100, 270, 190, 340), "#aad3df")
    pen.rectangle((130, 20, 160, 29), "white")
    for x, y in np.mgrid[25:300:50, 45:260:50].reshape(2, -1).T.tolist():
        pen.ellipse((x - 4, y - 4, x + 3, y + 3), "#2f9e4c")
    image.save("map.png")
    return "map.png"


def test_route_puts_a_place_on_the_bank_that_extract_did(river_map):
    points = [Point("Home", "start", (146.5, 205), "pixel")]
    ends = {"points": points, "facilities": {"West": (20, 12), "East": (20, 25)}}
    result = extract(river_map, profile=Profile(grid=(30, 30), water="#aad3df"), **ends)
    assert result.routing.closest["Home"].facility == "East"
    result.save("out")
    again = route("out/matrix.csv", **ends)
    assert (again.closest["Home"].facility, again.stamp.map_name) == ("East", "map.png")


def test_places_in_degrees_and_a_required_verdict_on_the_command_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    route(**town(*ROWS)).save("town")
    Path("list.csv").write_text("name,lon,lat\nClinic,{},{}\nFar,16,9".format(*degrees(3.5, 5.5)))

    def run(row, col, *options):
        lon, lat = degrees(row, col)
        line = ["route", "town/maze.csv", "--start-at", f"Home={lat},{lon}", *options]
        return CliRunner().invoke(app, [*line, "--facilities", "list.csv", "--json"])

    done = run(3.5, 0.5, "--require", "good")
    report = json.loads(done.stdout)
    assert (done.exit_code, report["verdict"], report["starts"][0]["given"]) == (0, "good", [3, 0])
    assert "Left out 1 of the 2 places" in done.stderr
    assert run(0.5, 0.5).exit_code == 0
    assert run(0.5, 0.5, "--require", "good").exit_code == 4
    assert run(0.5, 0.5, "--start-at", "north of town").exit_code == 2
    assert run(0.5, 0.5, "--travel", "walk").exit_code == 2
