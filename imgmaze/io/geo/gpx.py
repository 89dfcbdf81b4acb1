"""Routes as GPX 1.1, for phones and GPS receivers."""

import re
from collections.abc import Sequence
from xml.etree import ElementTree

from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid
from imgmaze.core.places import Place
from imgmaze.core.tracks import Track, cell_lonlat, gap_note, path_length

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def routes_gpx(georeference: Georeference, grid: Grid, tracks: Sequence[Track]) -> bytes:
    """A waypoint for each place and a track for each route, those to the nearest facility first.

    The gap to a moved start is no part of a track: a receiver would lead people across it.
    """
    root = ElementTree.Element(
        "gpx", version="1.1", creator="imgmaze", xmlns="http://www.topografix.com/GPX/1/1"
    )
    places = list(dict.fromkeys([t.start for t in tracks] + [t.facility for t in tracks]))
    spots = cell_lonlat(georeference, grid, [place.cell for place in places])
    notes = _place_notes(tracks)
    for place, (lon, lat) in zip(places, spots, strict=True):
        waypoint = _position(root, "wpt", lon, lat)
        _describe(waypoint, name=place.name, desc=notes.get(place, ""), type=place.kind)
    for track in sorted(tracks, key=lambda track: not track.nearest):
        if len(track.path):
            _add_track(root, georeference, grid, track)
    ElementTree.indent(root, " ")
    return ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n"


def _place_notes(tracks: Sequence[Track]) -> dict[Place, str]:
    served = {track.start for track in tracks if len(track.path)}
    notes = {t.start: "No route to any facility." for t in tracks if t.start not in served}
    notes |= {t.start: "Cut off: its tracks begin elsewhere." for t in tracks if t.start_moved}
    notes |= {t.facility: "Closed cell: tracks end nearby." for t in tracks if t.facility_moved}
    return notes


def _add_track(
    root: ElementTree.Element, georeference: Georeference, grid: Grid, track: Track
) -> None:
    gap = gap_note(georeference, grid, track)
    # Many receivers show a track's name and nothing else.
    marks = ["nearest"] * bool(track.nearest) + ["has a gap"] * bool(gap)
    name = f"{track.start.name} to {track.facility.name}"
    metres = path_length(georeference, grid, track.path)
    element = ElementTree.SubElement(root, "trk")
    _describe(
        element,
        name=f"{name} ({', '.join(marks)})" if marks else name,
        desc=f"{metres:.0f} m by grid cells, not by streets. {gap}".strip(),
    )
    segment = ElementTree.SubElement(element, "trkseg")
    for lon, lat in cell_lonlat(georeference, grid, track.path):
        _position(segment, "trkpt", lon, lat)


def _position(parent: ElementTree.Element, tag: str, lon: float, lat: float) -> ElementTree.Element:
    return ElementTree.SubElement(parent, tag, lat=f"{lat:.8f}", lon=f"{lon:.8f}")


def _describe(parent: ElementTree.Element, **texts: str) -> None:
    for tag, text in texts.items():
        if text:
            ElementTree.SubElement(parent, tag).text = _NOT_IN_XML.sub(" ", text)
