"""The stages of extraction, in order."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from imgmaze.core.arrays import Mask, Progress
from imgmaze.core.cells import Cells, blocking_ranks
from imgmaze.core.corrections import Corrections
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.layout import lay_grid, spell_rect
from imgmaze.core.places import Place, Point
from imgmaze.core.profile import Profile
from imgmaze.core.streets import Streets, Travel
from imgmaze.io.results.corrections import read_corrections
from imgmaze.io.results.profile_fields import checked
from imgmaze.io.results.profiles import read_profile
from imgmaze.io.streets.reading import read_streets
from imgmaze.io.text import PathLike, Warn
from imgmaze.pipeline.checks import rank_checks
from imgmaze.pipeline.correcting import Corrector, fit_corrections
from imgmaze.pipeline.off_map import off_map_cells
from imgmaze.pipeline.reasons import (
    extract_command,
    reading_reasons,
    route_reasons,
    water_reasons,
    with_command,
)
from imgmaze.pipeline.result import Extraction
from imgmaze.pipeline.severity import Evidence, on_grid, weigh
from imgmaze.pipeline.sight import READING_SETTINGS, Sight, copy_settings, look
from imgmaze.pipeline.source import ImageSource, Source, load_source, place_by_print
from imgmaze.pipeline.walls import mark_facilities, raise_walls
from imgmaze.routing import Routing, facility_cells, locate_points, route
from imgmaze.routing.along import Surveyor
from imgmaze.routing.evidence import shore_on_grid
from imgmaze.routing.locating import Cells as NamedCells
from imgmaze.routing.locating import Points, gather_points
from imgmaze.vision.reading import MapReader
from imgmaze.vision.sheet import Sheet
from imgmaze.vision.water.finding import water_cells

_PICTURE_SETTINGS = ("crop", "ignore", "mask", "bounds", "control_points", "world_file")
"""Settings that are true of one picture, and may be wrong for the next."""


def extract(
    image: ImageSource,
    *,
    profile: Profile | PathLike | None = None,
    starts: NamedCells | PathLike = (),
    facilities: NamedCells | PathLike = (),
    points: Points = (),
    corrections: Corrections | PathLike | None = None,
    progress: Progress | None = None,
    roads: PathLike | None = None,
    travel: Travel = "drive",
    command: str | None = None,
) -> Extraction:
    """Read a damage map, derive its matrix, complete the maze and route through it.

        result = extract("map.png", starts={"School": (5, 5)}, facilities=[(60, 60)])
        result.save("results")

    Args:
        image: An image or PDF file, a Pillow image, or an array of RGB (not BGR) pixels.
        profile: Every setting, such as `Profile(grid=(50, 80))`; or a TOML file or a preset's
            name. What it leaves open is learned from the map.
        starts, facilities: Cells as (row, col), in a list or by name. Or a file with no kind
            column, of which the places off the map are left out.
        points: More of either, or a file of them.
        corrections: A person's changes to cells and walls, or a file of them.
        progress: Told each stage's name and the share of it that is done.
        roads: A file of streets, to route along those too. The map must be placed.
        travel: "drive" or "walk", which picks the ways of a file that has OpenStreetMap's tags.
        command: The command line that this run stands for. Each reason's cure adds to it.
    """
    warnings: list[str] = []
    settings = as_profile(profile, warnings.append)
    places = gather_points(starts, facilities, points, warnings.append)
    corrections_file = _file(corrections)
    if isinstance(corrections, str | os.PathLike):
        corrections = read_corrections(corrections)
    if progress:
        progress("Loading the map", 0.0)
    extractor = Extractor(image, profile=settings)
    result = extractor.extract(
        points=places,
        corrections=corrections,
        progress=progress,
        roads=roads,
        travel=travel,
        command=command
        or extract_command(
            Path(image) if isinstance(image, str | os.PathLike) else None,
            profile if isinstance(profile, str | os.PathLike) else None,
        ),
    )
    return replace(
        result,
        warnings=(*warnings, *result.warnings),
        profile_file=_file(profile),
        corrections_file=corrections_file,
    )


def _file(given: object) -> Path | None:
    return Path(given).absolute() if isinstance(given, str | os.PathLike) else None


def as_profile(profile: Profile | PathLike | None, warn: Warn | None = None) -> Profile:
    if profile is None or isinstance(profile, Profile):
        return checked(profile or Profile())
    return checked(read_profile(profile, warn=warn))


class Extractor:
    """One loaded map, to extract again and again with other settings, points or corrections.

    Pixels are read afresh only when a setting that bears on them changes. Use it from one thread
    at a time. The page, dpi and georeferencing are those of the profile that it was made with.
    """

    def __init__(self, image: ImageSource, *, profile: Profile | PathLike | None = None) -> None:
        self.profile = as_profile(profile)
        source = load_source(image, self.profile)
        sheet = source.sheet(self.profile.ocr_models)
        self._loaded, self.reader = source, MapReader(sheet)
        has_page = self.profile.page_layout == "auto"
        self._placing = sheet.look_ahead(
            self._with_own_frames(self.profile),
            lambda frames, text: (
                place_by_print(source, frames, text, sheet.page.tilt) if has_page else source
            ),
        )
        self._sight: Sight | None = None
        self._streets: dict[tuple[Path, Travel], Streets] = {}

    @cached_property
    def source(self) -> Source:
        """The picture, placed by its printed coordinates if nothing else places it."""
        return self._placing.result()

    def extract(
        self,
        profile: Profile | None = None,
        *,
        points: Iterable[Point | Place] = (),
        corrections: Corrections | None = None,
        progress: Progress | None = None,
        roads: PathLike | None = None,
        travel: Travel = "drive",
        command: str | None = None,
    ) -> Extraction:
        """Run every stage after loading. Cures are given as options added to `command`."""
        progress = progress or (lambda stage, done: None)
        given = self.profile if profile is None else self._as_loaded(checked(profile))
        profile, points = self.framed(given), list(points)
        if not (self._placing.done() or profile.crop):  # A crop may be refused first.
            self._sight = look(self.reader, profile, self._sight, progress)
        source = self.source
        warnings = [*source.warnings, *_cautions(given, source)]
        grid = lay_grid(profile, source.size, source.georeference, name=source.name)
        # A bad place is refused now, before the long part.
        locate_points(points, grid.shape, grid=grid, georeference=source.georeference)
        streets = None if roads is None else self._read_streets(Path(roads), travel, progress)
        corrector = None
        if corrections:
            fit = grid, source.size, source.fingerprint
            corrector = fit_corrections(corrections, *fit, warnings.append)

        sight = self._sight = look(self.reader, profile, self._sight, progress)
        reading, profile = sight.reading, _as_used(profile, sight, grid, self.reader.sheet, source)
        command = command or extract_command(source.path)
        reasons = with_command(reading_reasons(sight, profile), command)
        if_routed = tuple(with_command(water_reasons(sight), command))
        reasons += if_routed * any(point.kind == "start" for point in points)
        remarks = [*reading.warnings, *(reason.text for reason in reading.reasons)]
        remarks += [sight.water.doubt.text] if sight.water.doubt else []
        warnings += [*remarks, *sight.water.warnings]
        warnings += sight.mask.warnings if sight.mask else ()

        progress("Building the maze", 0.0)
        dots = on_grid(reading.dots, grid)[0]
        cells, evidence = _class_cells(sight, grid, profile, corrector, self.reader.sheet)
        walls, edited = raise_walls(cells, evidence, profile), None
        if corrector:
            walls, edited = corrector.correct_walls(walls)
        matrix, ground = walls.matrix(), _ground(cells, sight, source)
        matrix = mark_facilities(
            matrix, facility_cells(matrix, points, snap=profile.snap, **ground)
        )
        routing = route(
            matrix,
            points=points,
            completion=profile.completion,
            seed=profile.seed,
            solver=profile.solver,
            snap=profile.snap,
            severity=cells.severity,
            classes=cells.classes,
            dot_cells=np.column_stack([*grid.cells_at(dots.x, dots.y), dots.rank]),
            image=source.image,
            roads=streets,
            masked=_masked(cells, sight),
            reasons=reasons,
            map_name=str(source.path) if source.path else None,
            **ground,
        )
        checks, in_doubt = rank_checks(
            cells,
            evidence,
            reading.strays,
            unread=(*reading.legends, *reading.covers, *profile.ignore),
            on_route=_on_route(routing, grid),
            has_areas=len(reading.areas) > len(reading.dots) / 4,
            remapped=bool(corrector and corrector.remapped),
            close_unsurveyed=profile.unsurveyed == "blocked",
        )
        routing = replace(routing, reasons=(*routing.reasons, *route_reasons(checks, source.path)))
        return Extraction(
            source=source,
            profile=profile,
            dots=dots,
            strays=on_grid(reading.strays, grid)[0],
            areas=on_grid(reading.areas, grid)[0],
            frames=reading.frames,
            legends=reading.legends,
            covers=reading.covers,
            entries=reading.entries,
            cells=cells,
            matrix=matrix,
            routing=routing,
            checks=checks,
            cells_in_doubt=in_doubt,
            corrections=corrections,
            corrected_walls=None if edited is None else edited.matrix(),
            warnings=tuple(dict.fromkeys([*warnings, *routing.warnings])),
            reasons_if_routed=if_routed,
            remarks=tuple(remarks),
        )

    def _read_streets(self, roads: Path, travel: Travel, progress: Progress) -> Streets:
        """Once for the whole picture, so that another crop or grid need not read them again."""
        if (roads, travel) not in self._streets:
            place = self.source.georeference, Rect(0, 0, *self.source.size)
            streets = read_streets(roads, *place, travel=travel, progress=progress)
            self._streets[roads, travel] = streets
        return self._streets[roads, travel]

    def _as_loaded(self, profile: Profile) -> Profile:
        fixed = ("page", "dpi", "crs", "bounds", "control_points", "world_file", "ocr_models")
        return copy_settings(fixed, self.profile, profile)

    def framed(self, profile: Profile) -> Profile:
        """With an automatic crop made a rectangle, and without another picture's frames."""
        profile = self._with_own_frames(profile)
        if profile.crop == "auto":
            return replace(profile, crop=Rect.around(self.reader.sheet.frames(profile)))
        return profile

    def _with_own_frames(self, profile: Profile) -> Profile:
        if profile.made_for not in (None, self._loaded.fingerprint):
            profile = replace(profile, frames=())
        for frame in profile.frames:
            if not frame.overlap(self.reader.sheet.whole).area:
                raise ImgmazeError(
                    f"The frame {spell_rect(frame)} lies outside {self._loaded.name}: "
                    "give --frame an X,Y,WIDTH,HEIGHT on it."
                )
        return profile


def _as_used(profile: Profile, sight: Sight, grid: Grid, sheet: Sheet, source: Source) -> Profile:
    """The profile with all that was learned, which repeats this run."""
    frames = profile.frames
    # A frame that is saved counts as the user's own, so one in doubt is left to be found again.
    if not frames and sight.reading.frames == sheet.frames(profile) != (sheet.whole,):
        frames = sight.reading.frames if sheet.page.is_sure else ()
    tied = frames or any(getattr(profile, name) for name in _PICTURE_SETTINGS)
    return replace(
        copy_settings(READING_SETTINGS, sight.reading.profile, profile),
        frames=frames,
        water=sight.water.setting,
        grid=grid.shape,
        made_for=source.fingerprint if tied else None,
    )


def _cautions(profile: Profile, source: Source) -> Iterator[str]:
    tied = [name for name in _PICTURE_SETTINGS if getattr(profile, name)]
    if tied and profile.made_for not in (None, source.fingerprint):
        yield (
            f"The profile was saved from another picture: check that its {' and '.join(tied)} "
            f"should apply to {source.name} too."
        )
    if not any(kind.blocks for kind in profile.classes):
        yield "No class in the profile blocks, so damage raises no wall: set blocks = true on one."
    for rect in profile.ignore:
        if not source.image[rect.slices].size:
            yield (
                f"The ignored rectangle {spell_rect(rect)} lies outside {source.name}, "
                "so it hides nothing."
            )


def _class_cells(
    sight: Sight, grid: Grid, profile: Profile, corrector: Corrector | None, sheet: Sheet
) -> tuple[Cells, Evidence]:
    dots, carpet = sight.reading.dots, sight.reading.carpet
    evidence = weigh(dots, carpet, grid, profile.classes, profile.rule)
    wet = water_cells(sight.water, grid)
    if sight.mask:
        wet = wet | water_cells(sight.mask, grid)
    # A cell on the frame that holds damage stays blocked, and shows it.
    off = off_map_cells(grid, sight.reading.frames, sheet.whole, sheet.valid)
    off &= ~blocking_ranks(profile.classes)[evidence.severity]
    if sheet.valid is None:
        off &= (evidence.severity == 0) | (len(sight.reading.frames) > 1)
    detected = evidence.severity * ~off
    none = np.zeros(grid.shape, bool)
    cells = Cells(grid, profile.classes, detected, detected, wet | off, none, off)
    if corrector is None:
        return cells, evidence
    evidence = weigh(*corrector.uncorrected(dots, carpet), grid, profile.classes, profile.rule)
    cells = corrector.correct_cells(cells, evidence.severity * ~off)
    return replace(cells, off_map=off & cells.inaccessible), evidence


def _ground(cells: Cells, sight: Sight, source: Source) -> dict[str, Any]:
    """What decides where a place is moved. The matrix's 5s and the routes must agree on it."""
    return {
        "water": cells.inaccessible,
        "off_map": cells.off_map if cells.off_map is not None and cells.off_map.any() else None,
        "shore": shore_on_grid(sight.water.mask, source.image.shape, cells.grid),
        "grid": cells.grid,
        "georeference": source.georeference,
    }


def _masked(cells: Cells, sight: Sight) -> Mask:
    """The cells that a person closed, by a mask or a correction."""
    corrected = cells.inaccessible & cells.corrected
    if sight.mask is None:
        return corrected
    return corrected | (cells.inaccessible & water_cells(sight.mask, cells.grid))


def _on_route(routing: Routing, grid: Grid) -> Mask:
    crossed = np.zeros(grid.shape, bool)
    if streets := routing.streets:
        for track in streets.closest.values():
            crossed[*Surveyor(streets, routing.survey).samples(track)[0].T] = True
        return crossed
    for closest in routing.closest.values():
        crossed[closest.path[:, 0], closest.path[:, 1]] = True
    return crossed
