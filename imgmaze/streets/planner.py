"""From streets, a terrain and places to routes: split, close, find the islands, and search."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from time import perf_counter

import numpy as np

from imgmaze.core.arrays import Floats, Ints, Mask
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.located import Located
from imgmaze.core.streets import Streets, Way
from imgmaze.core.tracks import TIE_DECIMALS, Clearance, Stop, StreetTracks, Stretch, Track
from imgmaze.streets.graph import StreetGraph
from imgmaze.streets.pieces import Pieces
from imgmaze.streets.snapping import Snapper
from imgmaze.streets.terrain import Terrain

FURTHEST_SNAP = 500.0
"""Metres. A street any further off is not the place's own."""
FURTHEST_MOVE = 1000.0
"""Metres from a cut-off place to an open street: about as far as a crew will carry a stretcher."""
KERBSIDE = 25.0
"""Metres. A building stands this far from the middle of its street, which is no gap."""
LONG_GAP = 100.0
"""Metres. Even over open ground, a gap of more than this deserves a look."""
AT_A_NODE = 0.05
"""Metres. A place this near to a junction stands on it, and not on one of its streets."""
CLEARING_COST = 1e4
"""A metre of closed street counts as this many of open, so that the least is cleared."""
STRAIGHT_ENOUGH = 2.0
"""Metres by which a track may cut a bend. No receiver knows its position better."""
_NO_DETOUR = 1e-4
"""Metres. A point that lengthens a line by less than this lies on it."""
NOWHERE = -1


def route_on_streets(
    streets: Streets, terrain: Terrain, places: Sequence[Located], *, snap: bool = True
) -> StreetTracks:
    """The shortest route in metres from every start to every facility.

    With `snap`, a place whose own street is cut off joins the nearest that is not.
    """
    began = perf_counter()
    network = Network(streets, terrain, places)
    is_start = np.array([place.kind == "start" for place in places], bool)
    nodes = network.settled(is_start) if snap else network.homes
    stops = [network.stop(place, node) for place, node in zip(places, nodes.tolist(), strict=True)]
    starts, facilities = (
        np.flatnonzero(kind & (nodes != NOWHERE)) for kind in (is_start, ~is_start)
    )
    table = network.open.table(nodes[starts], nodes[facilities])
    tracks: list[Track] = []
    for row, (start, lengths) in enumerate(zip(starts, table.costs, strict=True)):
        reached = np.flatnonzero(np.isfinite(lengths)).tolist()
        nearest = int(lengths.round(TIE_DECIMALS).argmin()) if reached else None
        tracks += (
            Track(
                stops[start], stops[facilities[end]], table.line(row, end), metres, end == nearest
            )
            for end, metres in zip(reached, lengths[reached].tolist(), strict=True)
        )

    served = {track.start.name for track in tracks}
    trapped = {
        stops[start].name: int(network.homes[start])
        for start in starts
        if stops[start].gap or stops[start].name not in served
    }
    goals = {int(nodes[end]): stops[end].name for end in facilities[::-1]}
    return StreetTracks(
        starts=tuple(stop for stop in stops if stop.kind == "start"),
        facilities=tuple(stop for stop in stops if stop.kind == "facility"),
        tracks=tuple(tracks),
        spots=network.pieces.spots,
        lonlat=network.pieces.lonlat,
        unit="m",
        simplify=partial(_turns, network.pieces.spots * terrain.cell_metres),
        source=streets.source,
        travel=streets.travel,
        ways_along=network.ways_along,
        open_steps=network.pieces.ends[~network.closed],
        closed=tuple(network.closed_stretches()),
        clearances=tuple(network.clearances(trapped, goals)),
        streetless=tuple(stop for stop, node in zip(stops, nodes, strict=True) if node == NOWHERE),
        seconds=perf_counter() - began,
    )


class Network:
    """The streets on a map, with a node beside each place."""

    def __init__(self, streets: Streets, terrain: Terrain, places: Sequence[Located]) -> None:
        self.ways, self.terrain = streets.ways, terrain
        self.place_spots = np.reshape([place.spot for place in places], (-1, 2))
        # No place joins a street that passes over or under it.
        self._joinable = np.array([not way.structure for way in self.ways])
        pieces = Pieces.on_map(streets, terrain)
        if not len(pieces.ends):
            raise ImgmazeError(
                f"{streets.source} has no street on the map, only beside it: give an extract of "
                "this area, or check the map's georeference."
            )
        # A street is split before it is closed, so that a place beside damage keeps its open half.
        self.pieces, self.homes = self._split_at_places(pieces)
        self.closed = terrain.closes(*self.pieces.end_spots)
        self.open = self._graph(np.where(self.closed, np.inf, self.pieces.metres))

    def settled(self, is_start: Mask) -> Ints:
        """Each place's node, once facilities are off islands and starts are in reach of one."""
        nodes, on_street = self.homes.copy(), self.homes != NOWHERE
        starts, facilities = is_start & on_street, ~is_start & on_street
        served = self.open.reached_from(np.flatnonzero(self.open.town()))
        visited = self.open.reached_from(nodes[starts]) & self._has_open_street
        self._move(nodes, facilities & ~(served | visited)[nodes], served)
        in_reach = self.open.towards(nodes[facilities])[0]
        self._move(nodes, starts & ~in_reach[nodes], in_reach)
        return nodes

    def stop(self, place: Located, node: int) -> Stop:
        if node == NOWHERE:
            return Stop.at(place, place.spot)
        spot, end = np.array([place.spot]), self.pieces.spots[[node]]
        gap = float(np.linalg.norm((end - spot) * self.terrain.cell_metres))
        barred = gap > AT_A_NODE and bool(self.terrain.closes(spot, end)[0])
        far = gap > (KERBSIDE if barred else LONG_GAP)
        return Stop.at(place, tuple(end[0].tolist()), gap * (barred or gap > KERBSIDE), far)

    def ways_along(self, line: Ints) -> list[Way]:
        numbers = self.pieces.way_numbers[self.open.pieces_along(line)]
        return [self.ways[number] for number in numbers.tolist()]

    def closed_stretches(self) -> Iterator[Stretch]:
        closed = np.flatnonzero(self.closed)
        return self._stretches(closed, self.pieces.ends[closed], self.pieces.way_numbers[closed])

    def clearances(self, homes: dict[str, int], goals: dict[int, str]) -> Iterator[Clearance]:
        """For each named start, the way to a goal with the least closed street, if it has any."""
        if not (homes and goals):
            return
        graph = self._graph(self.pieces.metres * np.where(self.closed, CLEARING_COST, 1))
        in_reach, onward = graph.towards(np.array(list(goals)))
        for name, home in homes.items():
            nodes = [home]
            while in_reach[home] and (node := int(onward[nodes[-1]])) >= 0:
                nodes.append(node)
            pieces = graph.pieces_along(line := np.array(nodes))
            if (closed := self.closed[pieces]).any():
                steps = np.column_stack([line[:-1], line[1:]])[closed]
                labels = [self.ways[way].label for way in self.pieces.way_numbers[pieces[closed]]]
                stretches = tuple(self._stretches(pieces[closed], steps, np.array(labels)))
                metres = float(self.pieces.metres[pieces].sum())
                yield Clearance(name, goals[nodes[-1]], stretches, metres)

    def _stretches(self, pieces: Ints, steps: Ints, streets: Ints) -> Iterator[Stretch]:
        """Join pieces that follow each other on one street. `steps` are their nodes, in order."""
        if not len(pieces):
            return
        breaks = np.flatnonzero((steps[1:, 0] != steps[:-1, 1]) | (streets[1:] != streets[:-1])) + 1
        for run, ends in zip(np.split(pieces, breaks), np.split(steps, breaks), strict=True):
            way = self.ways[self.pieces.way_numbers[run[0]]]
            line = np.append(ends[:, 0], ends[-1, 1])
            yield Stretch(way, line, float(self.pieces.metres[run].sum()))

    def _split_at_places(self, pieces: Pieces) -> tuple[Pieces, Ints]:
        joinable = np.flatnonzero(self._joinable[pieces.way_numbers])
        one, other = pieces.end_spots
        snapper = Snapper(one[joinable], other[joinable], self.terrain, FURTHEST_SNAP)
        homes = np.full(len(self.place_spots), NOWHERE)
        cuts: dict[tuple[int, float], list[int]] = {}
        for place, spot in enumerate(self.place_spots):
            if found := snapper.nearest(spot):
                piece, share = int(joinable[found[0]]), found[1]
                if min(share, 1 - share) * pieces.metres[piece] < AT_A_NODE:
                    homes[place] = pieces.ends[piece, round(share)]
                else:
                    cuts.setdefault((piece, share), []).append(place)
        which, shares = np.reshape(list(cuts), (-1, 2)).T
        pieces, nodes = pieces.cut(which.astype(int), shares, self.terrain)
        for places, node in zip(cuts.values(), nodes, strict=True):
            homes[places] = node
        return pieces, homes

    def _graph(self, costs: Floats) -> StreetGraph:
        directions = np.array([way.direction for way in self.ways])[self.pieces.way_numbers]
        return StreetGraph(len(self.pieces.spots), self.pieces.ends, costs, directions)

    @cached_property
    def _has_open_street(self) -> Mask:
        """For each node, whether a place may join an open street there."""
        found = np.zeros(len(self.pieces.spots), bool)
        found[self.pieces.ends[~self.closed & self._joinable[self.pieces.way_numbers]]] = True
        return found

    def _move(self, nodes: Ints, movers: Mask, wanted: Mask) -> None:
        if not movers.any():
            return
        choices = np.flatnonzero(wanted & self._has_open_street)
        spots = self.pieces.spots[choices]
        snapper = Snapper(spots, spots, self.terrain, FURTHEST_MOVE)
        for place in np.flatnonzero(movers):
            if found := snapper.nearest(self.place_spots[place]):
                nodes[place] = choices[found[0]]


def _turns(metres: Floats, line: Ints) -> Ints:
    """Douglas and Peucker's simplification. Each point's number rides along as its height."""
    if len(line) < 3:
        return line
    import shapely

    whole = shapely.linestrings(np.column_stack([metres[line], line]))
    plain = shapely.simplify(whole, STRAIGHT_ENOUGH, preserve_topology=False)
    kept = shapely.get_coordinates(plain, include_z=True)[:, 2].astype(line.dtype)
    # It may have parted the line in the middle of a straight.
    points = metres[kept] @ np.array([1, 1j])
    before, chord = points[1:-1] - points[:-2], points[2:] - points[:-2]
    bent = np.abs(before) + np.abs(chord - before) - np.abs(chord) > _NO_DETOUR
    return kept[np.concatenate([[True], bent, [True]])]
