"""Routes as GPX 1.1, for phones and GPS receivers.

A track holds only its turns. The gap to a moved place is no part of it: a receiver would lead
people across.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain, count

from imgmaze.core.arrays import Array
from imgmaze.core.briefs import Stamp
from imgmaze.core.tracks import Stop, Track, Tracks
from imgmaze.io.geo.markup import document, elements, track_name, track_note

MOST_POINTS = 500
"""Of a track. Older receivers drop the rest without a word."""
LONGEST_NAME = 40
"""Characters of a start's name in a file's. Even at four bytes each, any disk takes them."""
_POINT = '<trkpt lat="{1:.8f}" lon="{0:.8f}"/>'


def routes_gpx(tracks: Tracks, stamp: Stamp) -> bytes:
    """A waypoint for each place and a track for each route, those to the nearest facility first."""
    ordered = sorted(tracks.tracks, key=lambda track: not track.nearest)
    points = tracks.spelled_points(_POINT, map(tracks.turns, ordered))
    lines = (
        _track(
            track_name(track, stamp), track_note(tracks, track, stamp), points[tracks.turns(track)]
        )
        for track in ordered
    )
    return _gpx(tracks, stamp, (*tracks.starts, *tracks.facilities), lines)


def start_files(tracks: Tracks, stamp: Stamp) -> dict[str, bytes]:
    """A file for each start with its nearest route alone, as some apps join a file's tracks."""
    points = tracks.spelled_points(_POINT, (track.line for track in tracks.closest.values()))
    files = {}
    for start, name in zip(tracks.starts, file_names(tracks.starts), strict=True):
        if track := tracks.closest.get(start.name):
            parts = _parts(tracks, track, stamp, points)
            files[name] = _gpx(tracks, stamp, (start, track.facility), parts)
        else:
            files[name] = _gpx(tracks, stamp, (start,), ())
    return files


def file_names(starts: Iterable[Stop]) -> Iterator[str]:
    """A name for each start's file that any system takes, and tells from the others."""
    taken: set[str] = set()
    for start in starts:
        letters = unicodedata.normalize("NFC", start.name)[:LONGEST_NAME]
        plain = "".join(c if unicodedata.category(c)[0] in "LMN" else "_" for c in letters)
        stem = re.sub("_+", "_", f"start_{plain}").rstrip("_")
        stems = chain([stem], (f"{stem}_{copy}" for copy in count(2)))
        stem = next(other for other in stems if other.casefold() not in taken)
        taken.add(stem.casefold())
        yield f"{stem}.gpx"


def _parts(tracks: Tracks, track: Track, stamp: Stamp, points: Array) -> Iterator[str]:
    line, name = tracks.turns(track), track_name(track, stamp)
    firsts = range(0, max(len(line) - 1, 1), MOST_POINTS - 1)
    for number, first in enumerate(firsts, 1):
        part = f", part {number} of {len(firsts)}" * (len(firsts) > 1)
        note = f"{track_note(tracks, track, stamp)} Map: {stamp.map_name or 'not named'}."
        yield _track(name + part, note, points[line[first : first + MOST_POINTS]])


def _track(name: str, note: str, points: Array) -> str:
    return f"<trk>{elements(name=name, desc=note)}<trkseg>{''.join(points.tolist())}</trkseg></trk>"


def _gpx(tracks: Tracks, stamp: Stamp, stops: Iterable[Stop], lines: Iterable[str]) -> bytes:
    waypoints = (
        f'<wpt lat="{stop.lonlat[1]:.8f}" lon="{stop.lonlat[0]:.8f}">'
        f"{elements(name=stop.name, desc=tracks.place_note(stop), type=stop.kind)}</wpt>"
        for stop in stops
        if stop.lonlat
    )
    head = (
        '<gpx version="1.1" creator="imgmaze" xmlns="http://www.topografix.com/GPX/1/1">',
        f"<metadata>{elements(desc=stamp.text)}</metadata>",
    )
    return document(chain(head, waypoints, lines, ["</gpx>"]))
