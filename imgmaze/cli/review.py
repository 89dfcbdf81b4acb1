"""`imgmaze review`: check, tune, correct and route on a local page."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from imgmaze.cli import console, extract, geo_options, options, route_options
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.profile import Profile

if TYPE_CHECKING:
    from imgmaze.review.session import Session

EXAMPLES = """\b
Examples:
  imgmaze review map.png
  imgmaze review map.png --points points.csv --out checked
  imgmaze review sheet.tif --crop auto --facilities hospitals.csv --roads town.osm.pbf
  imgmaze review report.pdf --page 3 --port 8000 --no-browser
"""

Image = Annotated[Path, typer.Argument(metavar="IMAGE", help="An image or PDF file.")]
Port = Annotated[
    int | None,
    typer.Option(
        "--port",
        metavar="N",
        min=0,
        max=65535,
        help="Listen here, on 127.0.0.1. [default: 8470, or any that is free]",
    ),
]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")]
Fresh = Annotated[bool, typer.Option("--fresh", help="Do not pick up earlier work from --out.")]


def review(
    image: Image,
    out: options.Out = None,
    port: Port = None,
    no_browser: NoBrowser = False,
    fresh: Fresh = False,
    profile: options.ProfileName = None,
    grid: options.GridSize = None,
    cell_size: extract.CellSizeText = None,
    crop: options.Crop = None,
    ignore: options.Ignore = None,
    blocks: extract.Blocks = None,
    passable: extract.Passable = None,
    page_layout: extract.PageLayout = None,
    frame: extract.Frames = None,
    ocr_models: extract.OcrModels = None,
    mask: extract.MaskFile = None,
    corrections: extract.CorrectionsFile = None,
    start: route_options.Starts = None,
    facility: route_options.Facilities = None,
    start_at: route_options.StartsAt = None,
    facility_at: route_options.FacilitiesAt = None,
    starts: route_options.StartLists = None,
    facilities: route_options.FacilityLists = None,
    points: route_options.PointsFile = None,
    roads: route_options.RoadsFile = None,
    travel: route_options.TravelName = None,
    page: extract.Page = None,
    dpi: extract.Dpi = None,
    crs: geo_options.Crs = None,
    bounds: geo_options.Bounds = None,
    control_points: geo_options.ControlPointsFile = None,
    world_file: geo_options.WorldFile = None,
) -> None:
    """Check, tune, correct and route a map in your browser."""
    from imgmaze.io.results.corrections import read_corrections
    from imgmaze.review.opening import Given, open_session
    from imgmaze.review.server import address, listen, make_server

    geo = geo_options.geo_options(crs, bounds, control_points, world_file)
    named = options.load_profile(profile) if profile else None

    def adjust(earlier: Profile) -> Profile:
        laid = extract.with_layout(named or earlier, grid, cell_size, crop, ignore, geo)
        laid = extract.with_reading(laid, blocks, passable, frame)
        return options.with_flags(
            laid, page_layout=page_layout, ocr_models=ocr_models, mask=mask, page=page, dpi=dpi
        )

    places, warnings = route_options.gather_points(
        start,
        facility,
        points,
        starts_at=start_at,
        facilities_at=facility_at,
        start_lists=starts,
        facility_lists=facilities,
    )
    edits = read_corrections(corrections) if corrections else None
    given = Given(adjust, places, edits, **route_options.street_flags(roads, travel))
    folder = out or options.default_folder(image)
    with listen(port) as listener:
        with console.progress_bar() as progress:
            session = open_session(image, folder, given, fresh=fresh, progress=progress)
        server = make_server(session)
        with suppress(KeyboardInterrupt):
            console.warn(*warnings)
            for notice in session.notices:
                console.note(notice)
            console.say(f"Reviewing {image.name} at {address(listener)} (Ctrl-C stops).")
            if not no_browser:
                _open_browser(address(listener))
            server.run([listener])
    _close(session)


def _open_browser(url: str) -> None:
    import webbrowser

    # Some browsers do not return until they are closed.
    threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()


def _close(session: "Session") -> None:
    from imgmaze.review.folder import DRAFT_FILE

    if trouble := session.close():
        raise ImgmazeError(trouble)
    if session.unsaved:
        console.warn(
            f"Your last changes are not in the results. They are kept in "
            f"{session.folder.path / DRAFT_FILE}: run the same command to pick them up and save."
        )
    else:
        console.note("Stopped, with no unsaved changes.")
