"""The stages of extraction, in order."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from imgmaze.core.arrays import Mask, Progress
from imgmaze.core.cells import Cells
from imgmaze.core.corrections import Corrections
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.layout import lay_grid, spell_rect
from imgmaze.core.places import Place, Point
from imgmaze.core.profile import Profile
from imgmaze.core.streets import Streets, Travel
from imgmaze.io.images.loading import load_image
from imgmaze.io.results.corrections import read_corrections
from imgmaze.io.results.profile_fields import checked
from imgmaze.io.results.profiles import read_profile
from imgmaze.io.streets.reading import read_streets
from imgmaze.io.text import PathLike, Warn
from imgmaze.pipeline.checks import rank_checks
from imgmaze.pipeline.correcting import Corrector, fit_corrections
from imgmaze.pipeline.result import Extraction
from imgmaze.pipeline.severity import Evidence, on_grid, weigh
from imgmaze.pipeline.source import ImageSource, Source, load_source
from imgmaze.pipeline.walls import mark_facilities, raise_walls
from imgmaze.routing import Routing, facility_cells, locate_points, route
from imgmaze.routing.along import Surveyor
from imgmaze.routing.evidence import shore_on_grid
from imgmaze.routing.locating import Cells as NamedCells
from imgmaze.routing.locating import Points, gather_points
from imgmaze.vision.reading import MapReader, Reading
from imgmaze.vision.water.finding import Water, find_water, water_cells, water_from_mask

_MARKER_SETTINGS = ("classes", "marker", "legend", "crop", "ignore")
"""All that the reading of dots depends on. Any other setting can change without reading again."""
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
        points=places, corrections=corrections, progress=progress, roads=roads, travel=travel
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


@dataclass(frozen=True, eq=False)
class _Sight:
    """All that was seen in the pixels under some settings. None of it depends on the grid."""

    settings: Profile
    reading: Reading
    water: Water
    mask: Water | None


class Extractor:
    """One loaded map, to extract again and again with other settings, points or corrections.

    Pixels are read afresh only when a setting that bears on them changes. Use it from one thread
    at a time. The page, dpi and georeferencing are those of the profile that it was made with.
    """

    def __init__(self, image: ImageSource, *, profile: Profile | PathLike | None = None) -> None:
        self.profile = as_profile(profile)
        self.source = load_source(image, self.profile)
        self.reader = MapReader(self.source.image)
        self._sight: _Sight | None = None
        self._streets: dict[tuple[Path, Travel], Streets] = {}

    def extract(
        self,
        profile: Profile | None = None,
        *,
        points: Iterable[Point | Place] = (),
        corrections: Corrections | None = None,
        progress: Progress | None = None,
        roads: PathLike | None = None,
        travel: Travel = "drive",
    ) -> Extraction:
        """Run every stage after loading."""
        source, progress = self.source, progress or (lambda stage, done: None)
        profile = self.profile if profile is None else self._as_loaded(checked(profile))
        warnings = [*source.warnings, *_cautions(profile, source)]
        grid = lay_grid(profile, source.size, source.georeference, name=source.name)
        points = list(points)
        # A bad place is refused now, before the long part.
        locate_points(points, grid.shape, grid=grid, georeference=source.georeference)
        streets = None if roads is None else self._read_streets(Path(roads), travel, progress)
        corrector = None
        if corrections:
            fit = grid, source.size, source.fingerprint
            corrector = fit_corrections(corrections, *fit, warnings.append)

        sight = self._look(profile, progress)
        reading, profile = sight.reading, _as_used(profile, sight, grid, source)
        warnings += [*reading.warnings, *sight.water.warnings]
        warnings += sight.mask.warnings if sight.mask else ()

        progress("Building the maze", 0.0)
        dots = on_grid(reading.dots, grid)[0]
        cells, evidence = _class_cells(sight, grid, profile, corrector)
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
            map_name=str(source.path) if source.path else None,
            **ground,
        )
        checks, in_doubt = rank_checks(
            cells,
            evidence,
            reading.strays,
            unread=(*reading.legends, *profile.ignore),
            on_route=_on_route(routing, grid),
            remapped=bool(corrector and corrector.remapped),
            close_unsurveyed=profile.unsurveyed == "blocked",
        )
        return Extraction(
            source=source,
            profile=profile,
            dots=dots,
            strays=on_grid(reading.strays, grid)[0],
            legends=reading.legends,
            cells=cells,
            matrix=matrix,
            routing=routing,
            checks=checks,
            cells_in_doubt=in_doubt,
            corrections=corrections,
            corrected_walls=None if edited is None else edited.matrix(),
            warnings=tuple(dict.fromkeys([*warnings, *routing.warnings])),
        )

    def _read_streets(self, roads: Path, travel: Travel, progress: Progress) -> Streets:
        """Once for the whole picture, so that another crop or grid need not read them again."""
        if (roads, travel) not in self._streets:
            place = self.source.georeference, Rect(0, 0, *self.source.size)
            streets = read_streets(roads, *place, travel=travel, progress=progress)
            self._streets[roads, travel] = streets
        return self._streets[roads, travel]

    def _as_loaded(self, profile: Profile) -> Profile:
        fixed = ("page", "dpi", "crs", "bounds", "control_points", "world_file")
        return _copy(fixed, self.profile, profile)

    def _look(self, profile: Profile, progress: Progress) -> _Sight:
        image, last = self.source.image, self._sight

        def unchanged(*names: str) -> bool:
            return last is not None and _copy(names, profile, last.settings) == last.settings

        mask = last.mask if last and unchanged("mask") else None
        if profile.mask and not mask:
            mask = water_from_mask(load_image(profile.mask), image.shape, name=str(profile.mask))
        if last and unchanged(*_MARKER_SETTINGS):
            reading = last.reading
        else:
            reading = self.reader.read(profile, progress)
        if last and unchanged(*_MARKER_SETTINGS, "water"):
            water = last.water
        else:
            progress("Finding water", 0.0)
            unread = (*profile.ignore, *reading.legends)
            water = find_water(
                image, profile.water, crop=profile.crop, ignore=unread, dots=reading.dots
            )
        self._sight = _Sight(profile, reading, water, mask)
        return self._sight


def _copy(names: Sequence[str], donor: Profile, profile: Profile) -> Profile:
    return replace(profile, **{name: getattr(donor, name) for name in names})


def _as_used(profile: Profile, sight: _Sight, grid: Grid, source: Source) -> Profile:
    """The profile with all that was learned, which repeats this run."""
    tied = any(getattr(profile, name) for name in _PICTURE_SETTINGS)
    return replace(
        _copy(_MARKER_SETTINGS, sight.reading.profile, profile),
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
    sight: _Sight, grid: Grid, profile: Profile, corrector: Corrector | None
) -> tuple[Cells, Evidence]:
    dots, carpet = sight.reading.dots, sight.reading.carpet
    evidence = weigh(dots, carpet, grid, profile.classes, profile.rule)
    wet = water_cells(sight.water, grid)
    if sight.mask:
        wet = wet | water_cells(sight.mask, grid)
    detected = evidence.severity
    cells = Cells(grid, profile.classes, detected, detected, wet, np.zeros(grid.shape, bool))
    if corrector is None:
        return cells, evidence
    evidence = weigh(*corrector.uncorrected(dots, carpet), grid, profile.classes, profile.rule)
    return corrector.correct_cells(cells, evidence.severity), evidence


def _ground(cells: Cells, sight: _Sight, source: Source) -> dict[str, Any]:
    """What decides where a place is moved. The matrix's 5s and the routes must agree on it."""
    return {
        "water": cells.inaccessible,
        "shore": shore_on_grid(sight.water.mask, source.image.shape, cells.grid),
        "grid": cells.grid,
        "georeference": source.georeference,
    }


def _masked(cells: Cells, sight: _Sight) -> Mask:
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
