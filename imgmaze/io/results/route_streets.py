"""The files, and the part of report.json, that tell of routes along streets."""

from typing import Any

from imgmaze.core.briefs import Stamp
from imgmaze.core.tracks import StreetTracks, Stretch
from imgmaze.io.geo.geojson import closed_streets_geojson
from imgmaze.io.tables.writing import table_csv


def street_files(streets: StreetTracks, stamp: Stamp) -> dict[str, bytes]:
    files = {"closed_streets.geojson": closed_streets_geojson(streets, stamp)}
    if routes := _routes(streets):
        verdict = stamp.verdict
        rows = (
            [*(route | {"nearest": "yes" if route["nearest"] else "no"}).values(), verdict]
            for route in routes
        )
        files["street_routes.csv"] = table_csv([*routes[0], "verdict"], rows)
    work = [
        {"start": clearance.start, "facility": clearance.facility, **_stretch(streets, stretch)}
        for clearance in streets.clearances
        for stretch in clearance.stretches
    ]
    if work:
        files["streets_to_clear.csv"] = table_csv(list(work[0]), (list(w.values()) for w in work))
    return files


def streets_report(streets: StreetTracks) -> dict[str, Any]:
    return {
        "file": streets.source,
        "travel": streets.travel,
        "closed_stretches": len(streets.closed),
        "closed_metres": round(sum(stretch.metres for stretch in streets.closed), 1),
        "milliseconds": round(streets.seconds * 1000, 3),
        "ways_out": [
            {
                "start": clearance.start,
                "facility": clearance.facility,
                "passable": False,
                "metres_once_cleared": round(clearance.metres_once_cleared, 1),
                "streets_to_clear": [_stretch(streets, part) for part in clearance.stretches],
            }
            for clearance in streets.clearances
        ],
        "routes": _routes(streets),
    }


def _routes(streets: StreetTracks) -> list[dict[str, Any]]:
    """One for each pair, even where there is no way."""
    found = {(track.start.name, track.facility.name): track for track in streets.tracks}
    return [
        {
            "start": start.name,
            "facility": facility.name,
            "nearest": bool(track and track.nearest),
            "metres": track and round(track.length, 1),
            "note": streets.gap_note(track) if track else "no open way",
        }
        for start in streets.starts
        for facility in streets.facilities
        for track in [found.get((start.name, facility.name))]
    ]


def _stretch(streets: StreetTracks, stretch: Stretch) -> dict[str, Any]:
    assert streets.lonlat is not None
    ends = streets.lonlat[stretch.line[[0, -1]]].round(7).ravel().tolist()
    return {
        "street": stretch.way.label,
        "metres": round(stretch.metres, 1),
        **dict(zip(("from_lon", "from_lat", "to_lon", "to_lat"), ends, strict=True)),
    }
