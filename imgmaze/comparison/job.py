"""The library's way in to comparing."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from imgmaze.comparison.alignment import find_misalignment
from imgmaze.comparison.result import Comparison
from imgmaze.comparison.routes import RouteChanges, compare_routes
from imgmaze.comparison.setting import Setting, context_of, inherit_profile, place_on_map
from imgmaze.comparison.summary import percent
from imgmaze.core.arrays import Bytes, Mask, Rgb
from imgmaze.core.cells import blocking_ranks
from imgmaze.core.differences import Differences
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.matrix import INACCESSIBLE
from imgmaze.core.places import Place, Point
from imgmaze.core.profile import Profile
from imgmaze.io.results.outputs import is_untouched
from imgmaze.io.results.profiles import read_profile
from imgmaze.io.results.route_context import is_completed_maze
from imgmaze.io.tables.matrices import GridSource, as_matrix, as_severity
from imgmaze.io.tables.points import read_points
from imgmaze.io.text import PathLike, Warn
from imgmaze.routing.evidence import fit_grid
from imgmaze.routing.locating import Cells, as_points, locate_points


def compare(
    auto: GridSource,
    manual: GridSource,
    *,
    severity: bool = False,
    starts: Cells = (),
    facilities: Cells = (),
    points: PathLike | Iterable[Point | Place] = (),
    snap: bool | None = None,
    image: Rgb | PathLike | None = None,
    crop: tuple[int, int, int, int] | None = None,
    grid: Grid | None = None,
    georeference: Georeference | None = None,
    profile: Profile | PathLike | None = None,
    off_map: Mask | None = None,
) -> Comparison:
    """Compare an automatic matrix with a manual one by what they mean, not how they are spelled.

    >>> walled_in = [[0, 0, 0], [0, 3, 1], [0, 2, 0]]
    >>> compare(walled_in, [[0, 0, 0], [0, 4, 0], [0, 0, 0]]).agreement
    1.0

    Args:
        auto, manual: Grids of one shape, or files of them. The manual one is taken as the truth.
        severity: Both are severity grids, not matrices of wall codes.
        starts, facilities: Cells as (row, col), in a list or by name. With a start, routes on
            the two are compared too. Cells coded 5 are facilities of their own matrix.
        points: More of either, or a file of them.
        snap: Move a cut-off start, or a facility in a closed cell. By default, as the profile says.
        image: The map, or its file, to draw on.
        crop: The (x, y, width, height) of the map that the grid covers. By default that is what
            `extract` recorded beside `auto`, or else the whole map.
        grid: Where the cells lie on the map, in place of `crop`.
        georeference: Allows points in degrees.
        profile: Settings, or a file of them, for the classes and for loading and placing the map.
        off_map: Cells of margins and panels, which are left out. By default, those that `extract`
            recorded beside `auto`.
    """
    warnings: list[str] = []
    warn = warnings.append
    paths = _path(auto), _path(manual)
    settings = inherit_profile(_settings(profile, crop, snap, warn), paths[0])
    ours, theirs = _read_both(auto, manual, settings, severity, warn)
    context = context_of(paths[0], ours, warn)
    on_map = _on_map(context.off_map if off_map is None else off_map, ours)
    blocks = blocking_ranks(settings.classes) if severity else None
    # Nobody types a sheet's margin, so there the manual grid is taken to say the same.
    differences = _differences(ours, np.where(on_map, theirs, ours), blocks)
    # A margin that matches only as it stands would hide that the rest is turned or shifted.
    bare = differences if on_map.all() else _differences(ours * on_map, theirs * on_map, blocks)

    setting = Setting(None, grid or context.grid, georeference or context.georeference)
    if image is not None:
        given = Setting(None, grid, georeference)
        setting = place_on_map(image, (len(ours), ours.shape[1]), settings, context, given, warn)
        if not (grid or context.grid or settings.crop or settings.cell_size):
            warnings += _unused_report(paths[0])
    fit_grid(ours.shape, None, setting.grid)

    if isinstance(points, str | os.PathLike):
        points = read_points(points, warn=warn)
    wanted = [*points, *as_points(starts, "start"), *as_points(facilities, "facility")]
    places = locate_points(wanted, ours.shape, grid=setting.grid, georeference=setting.georeference)

    result = Comparison(
        differences=differences,
        on_map=on_map,
        classes=(None if severity else context.classes) or settings.classes,
        misalignment=find_misalignment(bare, blocking_ranks(settings.classes)),
        routes=_routes(differences, places, settings, context.water, warn),
        auto_severity=ours if severity else context.severity,
        auto_path=paths[0],
        manual_path=paths[1],
        image=setting.image,
        grid=setting.grid,
    )
    return replace(result, warnings=(*_cautions(result), *warnings))


def _path(source: GridSource) -> Path | None:
    return Path(source) if isinstance(source, str | os.PathLike) else None


def _settings(
    profile: Profile | PathLike | None,
    crop: tuple[int, int, int, int] | None,
    snap: bool | None,
    warn: Warn,
) -> Profile:
    if not isinstance(profile, Profile):
        profile = Profile() if profile is None else read_profile(profile, warn=warn)
    return replace(
        profile,
        crop=profile.crop if crop is None else Rect(*crop),
        snap=profile.snap if snap is None else snap,
    )


def _read_both(
    auto: GridSource, manual: GridSource, settings: Profile, severity: bool, warn: Warn
) -> tuple[Bytes, Bytes]:
    def read(source: GridSource, role: str) -> tuple[Bytes, str]:
        name = str(_path(source) or f"The {role} {'severity grid' if severity else 'matrix'}")
        if not severity:
            return as_matrix(source, name=name, warn=warn), name
        names = [grade.name for grade in settings.classes]
        return as_severity(source, classes=names, name=name, warn=warn), name

    (ours, our_name), (theirs, their_name) = read(auto, "automatic"), read(manual, "manual")
    if ours.shape != theirs.shape:
        their_name = their_name if _path(manual) else their_name.lower()
        raise ImgmazeError(
            f"{our_name} is {_size(ours)} (rows x columns) but {their_name} is {_size(theirs)}; "
            f"{_shape_cure(ours, theirs)}."
        )
    return ours, theirs


def _on_map(off_map: Mask | None, codes: Bytes) -> Mask:
    on_map = np.ones(codes.shape, bool) if off_map is None else ~np.asarray(off_map, bool)
    if on_map.shape != codes.shape or not on_map.any():
        raise ImgmazeError(f"off_map must be {_size(codes)} like the grids, and leave some cell.")
    return on_map


def _differences(auto: Bytes, manual: Bytes, blocks: Mask | None) -> Differences:
    """`blocks` is for severity grids, and says which ranks block."""
    if blocks is None:
        return Differences.of_matrices(auto, manual)
    return Differences.of_severities(auto, manual, blocks)


def _size(codes: Bytes) -> str:
    return "x".join(map(str, codes.shape))


def _shape_cure(auto: Bytes, manual: Bytes) -> str:
    if auto.shape == manual.shape[::-1]:
        return "the manual one seems to be transposed, so swap its rows and columns"
    regrid = f"extract again with --grid {_size(manual)}"
    extra = {theirs - ours for ours, theirs in zip(auto.shape, manual.shape, strict=True)}
    if extra <= {0, 1}:
        return f"delete any labels or closing border from the manual one, or {regrid}"
    if extra <= {0, -1}:
        return f"check the manual one for a missing row or column, or {regrid}"
    return regrid


def _unused_report(auto: Path | None) -> Iterator[str]:
    if auto and auto.name == "matrix.csv" and auto.with_name("report.json").is_file():
        yield (
            f"The report.json beside {auto} could not place the grid, so it was laid over the "
            "whole map; if the map was cropped, give the same --crop."
        )


def _routes(
    differences: Differences,
    places: Sequence[Place],
    settings: Profile,
    water: Mask | None,
    warn: Warn,
) -> RouteChanges | None:
    if not any(place.kind == "start" for place in places):
        if places:
            warn("No start was given, so no routes were compared; add --start or --points.")
        return None
    sides = differences.auto, differences.manual
    auto, manual = (side.codes for side in sides)
    if differences.is_severity:
        if water is None:
            warn("A severity grid shows no water, so these routes avoid only the damage.")
            water = np.zeros(auto.shape, bool)
        auto, manual = ((side.blocked | water) * np.uint8(INACCESSIBLE) for side in sides)
    changes = compare_routes(auto, manual, places, snap=settings.snap)
    ours, theirs = changes.auto.warnings, changes.manual.warnings
    for warning in dict.fromkeys((*ours, *theirs)):
        if warning in ours and warning in theirs:
            warn(warning)
        else:
            warn(f"In the {'automatic' if warning in ours else 'manual'} grid: {warning}")
    return changes


def _cautions(result: Comparison) -> Iterator[str]:
    if wrong := result.misalignment:
        yield (
            f"{result.manual_path or 'The manual grid'} seems to be {wrong.description}: with that "
            f"undone, agreement would be {percent(wrong.agreement)} instead of "
            f"{percent(result.agreement)}. It was compared as it stands."
        )
    auto, manual = result.auto_path, result.manual_path
    if auto and manual and is_untouched(manual) and not is_untouched(auto):
        yield (
            f"{manual} was made by imgmaze, but is taken as the truth. If {auto} is the manual "
            "one, give it second, or the dangerous cells are the wrong ones."
        )
    for path in filter(None, (auto, manual)):
        if is_completed_maze(path):
            yield (
                f"{path} is a completed maze, so its invented walls count as differences: "
                "compare the matrix that it was made from."
            )
    other = "matrix" if result.differences.is_severity else "severity"
    cure = "leave out" if result.differences.is_severity else "add"
    for path in filter(None, (auto, manual)):
        if other in path.stem.lower():
            yield (
                f"{path} has {other!r} in its name, but was read as a {result.noun}; "
                f"if that is wrong, {cure} --severity."
            )
