"""Where the compared grids lie on their map, and what `extract` knew of the automatic one."""

from dataclasses import dataclass, replace
from pathlib import Path

from imgmaze.core.arrays import Bytes, Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import Georeference
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.layout import lay_grid
from imgmaze.core.profile import DEFAULT_CLASSES, Profile
from imgmaze.io.results.outputs import is_untouched
from imgmaze.io.results.profiles import read_profile
from imgmaze.io.results.route_context import MATRIX_FILE, Context, read_context
from imgmaze.io.text import PathLike, Warn
from imgmaze.routing.evidence import fit_grid

SEVERITY_FILE = "severity.csv"


@dataclass(frozen=True, eq=False)
class Setting:
    """Each part is None where it is not known."""

    image: Rgb | None = None
    grid: Grid | None = None
    georeference: Georeference | None = None


def inherit_profile(profile: Profile, auto: Path | None) -> Profile:
    """Fill in the classes, page and resolution that `auto` was extracted with."""
    if auto is None or not _is_extracted(auto) or not is_untouched(auto.with_name("profile.toml")):
        return profile
    used = read_profile(auto.with_name("profile.toml"))
    return replace(
        profile,
        classes=used.classes if profile.classes == DEFAULT_CLASSES else profile.classes,
        page=profile.page or used.page,
        dpi=profile.dpi or used.dpi,
    )


def context_of(auto: Path | None, codes: Bytes, warn: Warn) -> Context:
    if auto is None or not _is_extracted(auto):
        return Context()
    return read_context(auto.with_name(MATRIX_FILE), codes.shape, warn)


def _is_extracted(path: Path) -> bool:
    return path.name in (MATRIX_FILE, SEVERITY_FILE)


def place_on_map(
    image: Rgb | PathLike,
    shape: tuple[int, int],
    profile: Profile,
    context: Context,
    given: Setting,
    warn: Warn,
) -> Setting:
    """Load the map. A given grid wins over a crop, and that over the grid that `extract` used."""
    from imgmaze.pipeline.source import load_source

    source = load_source(image, profile)
    if profile.crop == "auto":
        sheet = source.sheet(profile.ocr_models)
        is_known = given.grid or context.grid
        profile = replace(profile, crop=None if is_known else Rect.around(sheet.frames(profile)))
    for warning in source.warnings:
        warn(warning)
    grid, georeference = given.grid, given.georeference or source.georeference
    if grid is None and (profile.crop or profile.cell_size):
        grid = lay_grid(replace(profile, grid=shape), source.size, georeference, name=source.name)
    elif grid is None and context.grid is not None:
        if context.image_size not in (None, source.size):
            sizes = ("x".join(map(str, size or ())) for size in (source.size, context.image_size))
            raise ImgmazeError(
                f"{source.name} is {next(sizes)} pixels, but {context.sources['grid']} tells of a "
                f"map of {next(sizes)}; give that map, or place the grid with --crop."
            )
        grid, georeference = context.grid, georeference or context.georeference
    return Setting(source.image, fit_grid(shape, source.image, grid), georeference)
