"""Time routing along streets, beside NetworkX: `python -m benchmarks.streets FILE`.

FILE is an OpenStreetMap extract of a town, such as ../shared/roads/helsinki.osm.pbf. The damage is
invented. Times are CPU seconds, the least of three runs.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import osmium
from PIL import Image

from benchmarks.route_tables import write_places
from benchmarks.scale import run
from fixtures.drawing import stamp_markers
from imgmaze.core.georeference import WGS84, Georeference
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.places import Point
from imgmaze.io.streets.reading import read_streets
from imgmaze.routing import route
from imgmaze.routing.on_streets import street_tracks, terrain_of
from imgmaze.streets.planner import Network

STARTS, FACILITIES = 100, 20
SIDE, CELLS, DOTS = 1000, 70, 400
COLOURS = np.array([(26, 150, 65), (255, 224, 0), (255, 140, 0), (215, 25, 28)])


def least_cpu(job):
    times = []
    for _ in range(3):
        began = time.process_time()
        result = job()
        times.append(time.process_time() - began)
    return min(times), result


def bounds_of(path):
    """West, south, east and north of the nodes of its streets."""
    ways = osmium.FileProcessor(path).with_locations()
    ways = ways.with_filter(osmium.filter.KeyFilter("highway"))
    spots = [(n.lon, n.lat) for w in ways if w.is_way() for n in w.nodes if n.location.valid()]
    return np.concatenate([np.min(spots, axis=0), np.max(spots, axis=0)])


def placing(bounds):
    west, south, east, north = bounds.tolist()
    return Georeference(((east - west) / SIDE, 0, west, 0, (south - north) / SIDE, north), WGS84)


def some_nodes(streets, bounds):
    inside = ((streets.lonlat > bounds[:2]) & (streets.lonlat < bounds[2:])).all(axis=1)
    return np.random.default_rng(0).choice(streets.lonlat[inside], STARTS + FACILITIES, False)


def planned(streets, bounds, across=1):
    """The maze's plan for a map that is `across` towns wide, and what else the streets need."""
    grid = Grid(CELLS, CELLS * across, Rect(0, 0, SIDE * across, SIDE))
    where = {"grid": grid, "georeference": placing(bounds)}
    blocked = np.tile(np.random.default_rng(0).random((CELLS, CELLS)) < 0.02, (1, across))
    wider = bounds + np.array([0, 0, (across - 1) * (bounds[2] - bounds[0]), 0])
    points = [
        Point("", "start" if index < STARTS else "facility", tuple(spot), "lonlat")
        for index, spot in enumerate(some_nodes(streets, wider).tolist())
    ]
    return route(blocked * 4, points=points, completion="none", **where), *where.values()


def side_by_side(streets, bounds, copies):
    """The town repeated eastwards, each copy joined to the next at fifty nodes."""
    nodes, shift = len(streets.lonlat), np.array([bounds[2] - bounds[0], 0])
    eastwards = np.argsort(streets.lonlat[:, 0])
    links = np.column_stack([eastwards[-500::10], eastwards[:500:10] + nodes])
    plain = next(
        n
        for n in streets.way_numbers
        if not (streets.ways[n].structure or streets.ways[n].direction)
    )
    parts = [streets.segments + copy * nodes for copy in range(copies)]
    parts += [links + copy * nodes for copy in range(copies - 1)]
    ways = np.append(np.tile(streets.way_numbers, copies), [plain] * len(links) * (copies - 1))
    lonlat = np.vstack([streets.lonlat + copy * shift for copy in range(copies)])
    return replace(streets, lonlat=lonlat, segments=np.vstack(parts), way_numbers=ways.astype(int))


def against_networkx(streets, bounds):
    """Both search from each facility, and both end with every length and every path."""
    plan, grid, georeference = planned(streets, bounds)
    places = (*plan.starts, *plan.facilities)
    network = Network(streets, terrain_of(plan, grid, georeference), places)
    nodes = network.settled(np.arange(len(places)) < STARTS)
    starts, goals = nodes[:STARTS], nodes[STARTS:]
    peer = nx.from_scipy_sparse_array(network.open.matrix.T, create_using=nx.DiGraph)

    def by_networkx():
        searches = (nx.single_source_dijkstra(peer, goal) for goal in goals.tolist())
        return [
            [(lengths.get(start, np.inf), paths.get(start)) for start in starts.tolist()]
            for lengths, paths in searches
        ]

    ours, table = least_cpu(lambda: network.open.table(starts, goals))
    theirs, columns = least_cpu(by_networkx)
    np.testing.assert_allclose(table.costs.T, [[c[0] for c in col] for col in columns])
    return network.open.matrix.nnz, ours, theirs


def whole_command(path, streets, bounds):
    """CPU seconds with nothing, with the places, and with the places and the streets."""
    rng = np.random.default_rng(0)
    image = np.full((SIDE, SIDE, 3), 238, np.uint8)
    spots, fills = rng.uniform(20, SIDE - 20, (DOTS, 2)), COLOURS[np.arange(DOTS) % 4]
    stamp_markers(image, spots, fills, diameter=9, shape="disc", outline=np.full(3, 51))
    with tempfile.TemporaryDirectory() as scratch:
        Image.fromarray(image).save(picture := Path(scratch, "map.png"))
        points = write_places(Path(scratch, "points.csv"), some_nodes(streets, bounds), STARTS)
        placed = ["--bounds", ",".join(map(str, bounds)), "--crs", WGS84]
        places = ["--points", points]
        roads = [*places, "--roads", path, "--travel", streets.travel]
        return [
            min(run(picture, Path(scratch, "out"), *placed, *options)[1] for _ in range(3))
            for options in ([], places, roads)
        ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    path = parser.parse_args().file
    bounds = bounds_of(path)
    print(f"{STARTS} starts by {FACILITIES} facilities")
    for travel in ("drive", "walk"):
        streets = read_streets(path, placing(bounds), Rect(0, 0, SIDE, SIDE), travel=travel)
        edges, ours, theirs = against_networkx(streets, bounds)
        print(
            f"{travel}: the table on {edges:,} edges takes {ours:.3f} s, and {theirs:.3f} s in "
            f"NetworkX, which is {theirs / ours:.1f} times as long. The lengths agree."
        )
        for copies in (1, 10):
            larger = side_by_side(streets, bounds, copies)
            plan, *where = planned(larger, bounds, copies)
            seconds = least_cpu(partial(street_tracks, plan, larger, *where))[0]
            print(f"{travel}: {len(larger.segments):,} segments are routed in {seconds:.2f} s")
        bare, places, roads = whole_command(path, streets, bounds)
        print(
            f"{travel}: the command takes {bare:.2f} s, {places:.2f} s with the places, "
            f"and {roads:.2f} s with the streets too"
        )


if __name__ == "__main__":
    main()
