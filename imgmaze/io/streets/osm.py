"""OpenStreetMap extracts, filtered to the map as they are read."""

import math
import tempfile
from array import array
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from imgmaze.core.streets import Travel, Way
from imgmaze.io.streets.found import Box, Found
from imgmaze.io.streets.tags import way_of

PART_BYTES = 4_000_000
"""Of a PBF file, read between reports of progress. They take a fraction of a second."""
ON_DISK_FROM = 100_000_000
"""Bytes. Nodes' positions take about twice a PBF file's size, so past this they go to disk."""
_WKB_HEAD = 9
"""Bytes before the coordinates of a line in well-known binary."""


def read_osm(
    path: Path, form: str, box: Box, travel: Travel, progress: Callable[[float], None]
) -> Found:
    """`form` is "pbf", "osm", "osm.gz" or "osm.bz2". Raises RuntimeError for a damaged file."""
    import osmium

    with ExitStack() as cleanup:
        store = "flex_mem"
        if path.stat().st_size >= ON_DISK_FROM:
            folder = cleanup.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
            store = f"sparse_file_array,{Path(folder) / 'nodes'}"
        index = osmium.index.create_map(store)
        locations = osmium.NodeLocationsForWays(index)
        locations.ignore_errors()
        streets, kept = osmium.filter.KeyFilter("highway", "route"), _Kept(box, travel)
        # Not until it has passed the filter is a way given its positions.
        streets.enable_for(osmium.osm.WAY)
        for source, kinds, done in _passes(path, form):
            with osmium.io.Reader(source, kinds) as reader:
                osmium.apply(reader, streets, locations, kept)
            progress(done)
        del locations, index  # Windows removes no file that is still open.
    if min(kept.ids, default=0) < 0:
        kept.add_unsaved_nodes(osmium.io.File(str(path), form))
    lonlat = np.array(kept.degrees).reshape(-1, 2)
    lines = np.repeat(np.arange(len(kept.sizes)), kept.sizes)
    return Found(lonlat, np.array(kept.ids), lines, kept.ways, kept.elsewhere)


class _Kept:
    """An osmium handler. It sees every street of a country, so it drops most at a glance."""

    def __init__(self, box: Box, travel: Travel) -> None:
        import osmium

        self.box, self.travel = box, travel
        self.ids, self.degrees, self.sizes = array("q"), array("d"), array("q")
        self.ways: list[Way | None] = []
        self.elsewhere: tuple[float, float] | None = None
        self._as_wkb, self._all = osmium.geom.WKBFactory().create_linestring, osmium.geom.ALL
        self._incomplete = (osmium.InvalidLocationError, RuntimeError)

    def way(self, way: Any) -> None:
        try:
            degrees = array("d", bytes.fromhex(self._as_wkb(way.nodes, self._all))[_WKB_HEAD:])
            lons, lats = degrees[::2], degrees[1::2]
            west, south, east, north = self.box
            if min(lons) > east or max(lons) < west or min(lats) > north or max(lats) < south:
                self.elsewhere = lons[0], lats[0]
                return
        except self._incomplete:
            spots = ((n.lon, n.lat) if n.location.valid() else (math.nan,) * 2 for n in way.nodes)
            degrees = array("d", (value for spot in spots for value in spot))
        self.degrees += degrees
        self.ids.extend(node.ref for node in way.nodes)
        self.sizes.append(len(degrees) // 2)
        self.ways.append(way_of(dict(way.tags), self.travel))

    def add_unsaved_nodes(self, source: Any) -> None:
        """An editor numbers new nodes below zero, and osmium's index leaves those out."""
        import osmium

        nodes = osmium.FileProcessor(source, osmium.osm.NODE)
        spots = {n.id: (n.lon, n.lat) for n in nodes if n.id < 0 and n.location.valid()}
        for index, number in enumerate(self.ids):
            if number in spots:
                self.degrees[2 * index], self.degrees[2 * index + 1] = spots[number]


def _passes(path: Path, form: str) -> Iterator[tuple[Any, Any, float]]:
    """What to read in turn, which kinds of object, and the share of the work then done."""
    import osmium

    nodes, ways = osmium.osm.NODE, osmium.osm.WAY
    if form != "pbf":  # Overpass writes the ways before their nodes.
        yield osmium.io.File(str(path), form), nodes, 0.5
        yield osmium.io.File(str(path), form), ways, 1.0
        return
    # osmium does not say how far it has read, so it is given a few blocks at a time.
    size = path.stat().st_size
    with path.open("rb") as file:
        header = _block(file)
        while file.tell() < size:
            part = bytearray(header + _block(file))
            while len(part) < PART_BYTES and file.tell() < size:
                part += _block(file)
            yield osmium.io.FileBuffer(part, form), nodes | ways, file.tell() / size


def _block(file: BinaryIO) -> bytes:
    """The next block of a PBF file: a length, a header whose field 3 is a size, and the data."""
    length = file.read(4)
    header = file.read(min(int.from_bytes(length), 2**16))
    rest, size = iter(header), None
    for key in rest:
        value = _varint(rest)
        if key >> 3 == 3:
            size = value
            break
        for _ in zip(range(value), rest, strict=False):  # The other fields are strings.
            pass
    if size is None or len(data := file.read(min(size, 2**25))) < size:
        raise RuntimeError("it ends in the middle of a block")
    return length + header + data


def _varint(stream: Iterator[int]) -> int:
    value = 0
    for place, byte in enumerate(stream):
        value |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            break
    return value
