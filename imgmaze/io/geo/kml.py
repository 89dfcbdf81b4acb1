"""Routes, blocked ground and places as KML 2.2, for Google Earth and phones' map apps."""

from collections.abc import Iterable, Iterator, Mapping
from html import escape
from itertools import chain

import numpy as np

from imgmaze.core.arrays import Array, Ints, Mask
from imgmaze.core.briefs import Stamp
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid
from imgmaze.core.touching import runs
from imgmaze.core.tracks import StreetTracks, Track, Tracks
from imgmaze.io.geo.markup import document, elements, track_name, track_note

# KML spells a colour as alpha, blue, green, red.
_STYLES = {
    "nearest": "<LineStyle><color>ffdc4600</color><width>5</width></LineStyle>",
    "other": "<LineStyle><color>99dc4600</color><width>2</width></LineStyle>",
    "unread": "<LineStyle><color>99808080</color><width>1</width></LineStyle>",
    "closed": "<LineStyle><color>ff1e14d7</color><width>4</width></LineStyle>",
    "blocked": "<PolyStyle><color>801e14d7</color><outline>0</outline></PolyStyle>",
    "water": "<PolyStyle><color>66d0b896</color><outline>0</outline></PolyStyle>",
    "start": "<IconStyle><color>ff5a7800</color></IconStyle>",
    "facility": "<IconStyle><color>ff963200</color></IconStyle>",
}
_GROUNDS = {"blocked": "Blocked by damage", "water": "Water or inaccessible"}
_POINT = "{:.8f},{:.8f}"


def routes_kml(
    tracks: Tracks, stamp: Stamp, grid: Grid, georeference: Georeference, ground: Mapping[str, Mask]
) -> bytes:
    """`ground` has the "blocked" and the "water" cells. All but the nearest routes are hidden."""
    closed = tracks.closed if isinstance(tracks, StreetTracks) else ()
    points = tracks.spelled_points(
        _POINT, [t.line for t in tracks.tracks] + [s.line for s in closed]
    )

    def route(track: Track) -> str:
        style = "unread" if stamp.verdict == "unread" else "nearest" if track.nearest else "other"
        line, note = _line(points, tracks.turns(track)), track_note(tracks, track, stamp)
        return _placemark(track_name(track, stamp), note, style, line, shown=track.nearest)

    places = (
        _placemark(stop.name, tracks.place_note(stop), stop.kind, _point(*stop.lonlat))
        for stop in (*tracks.starts, *tracks.facilities)
        if stop.lonlat
    )
    areas = (
        _placemark(_GROUNDS[kind], "", kind, _polygons(cells, grid, georeference))
        for kind, cells in ground.items()
        if cells.any()
    )
    streets = (_placemark(s.way.label, "Closed.", "closed", _line(points, s.line)) for s in closed)
    title = f"{stamp.mark}Routes" + f" on {stamp.map_name}" * bool(stamp.map_name)
    return document(
        chain(
            ['<kml xmlns="http://www.opengis.net/kml/2.2"><Document>', _about(title, stamp.text)],
            (f'<Style id="{name}">{style}</Style>' for name, style in _STYLES.items()),
            _folder("Places", places),
            _folder("Nearest routes", map(route, tracks.closest.values())),
            _folder(
                "Other routes", (route(t) for t in tracks.tracks if not t.nearest), shown=False
            ),
            _folder("Blocked ground", areas),
            _folder("Closed streets", streets) if closed else (),
            ["</Document></kml>"],
        )
    )


def _folder(name: str, placemarks: Iterable[str], *, shown: bool = True) -> Iterator[str]:
    return chain([f"<Folder>{_about(name, '', shown)}"], placemarks, ["</Folder>"])


def _placemark(name: str, note: str, style: str, shape: str, *, shown: bool = True) -> str:
    return f"<Placemark>{_about(name, note, shown)}<styleUrl>#{style}</styleUrl>{shape}</Placemark>"


def _about(name: str, note: str, shown: bool = True) -> str:
    # Viewers take a description for HTML, so it is escaped once more.
    return elements(name=name, visibility="0" * (not shown), description=escape(note, quote=False))


def _point(lon: float, lat: float) -> str:
    return f"<Point><coordinates>{_POINT.format(lon, lat)}</coordinates></Point>"


def _line(points: Array, line: Ints) -> str:
    coordinates = f"<coordinates>{' '.join(points[line].tolist())}</coordinates>"
    if len(line) == 1:
        return f"<Point>{coordinates}</Point>"
    return f"<LineString><tessellate>1</tessellate>{coordinates}</LineString>"


def _polygons(cells: Mask, grid: Grid, georeference: Georeference) -> str:
    """A rectangle for each run of cells in a row."""
    top, left, right = runs(cells)
    xs, ys = grid.edges()
    lon, lat = georeference.to_lonlat(
        xs[np.column_stack([left, left, right, right, left])],
        ys[top[:, None] + np.array([0, 1, 1, 0, 0])],
    )
    polygons = "\n".join(
        "<Polygon><outerBoundaryIs><LinearRing><coordinates>"
        f"{' '.join(map(_POINT.format, *ring))}"
        "</coordinates></LinearRing></outerBoundaryIs></Polygon>"
        for ring in zip(lon.tolist(), lat.tolist(), strict=True)
    )
    return f"<MultiGeometry>\n{polygons}\n</MultiGeometry>"
