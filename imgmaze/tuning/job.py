"""The library's way in to tuning."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import median
from typing import TypeAlias

import numpy as np

from imgmaze.core.arrays import Progress
from imgmaze.core.colours import hex_colour, parse_colour
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect
from imgmaze.core.layout import lay_grid, spell_rect
from imgmaze.core.profile import Marker, Profile
from imgmaze.io.results.profile_fields import checked
from imgmaze.io.tables.matrices import GridSource
from imgmaze.io.text import PathLike, Warn
from imgmaze.pipeline.job import Extractor, as_profile
from imgmaze.pipeline.result import Extraction
from imgmaze.pipeline.source import ImageSource, Source
from imgmaze.tuning.cautions import ground_taken_in, look_alikes, no_longer_blocking, odd_colours
from imgmaze.tuning.classes import Statements, apply_statements, name_swatches
from imgmaze.tuning.entries import sort_wishes
from imgmaze.tuning.fit import fit_profile
from imgmaze.tuning.manual import Manual, load_manual
from imgmaze.tuning.result import Tuning
from imgmaze.tuning.sampling import Sample, sample_colour
from imgmaze.tuning.shades import with_icon_shades, with_other_shades
from imgmaze.tuning.swatches import read_swatches
from imgmaze.tuning.sweep import sweep_tolerances
from imgmaze.tuning.trials import Bench, RememberingReader
from imgmaze.vision.sheet import Sheet

Position: TypeAlias = tuple[float, float]


def tune(
    image: ImageSource,
    *,
    profile: Profile | PathLike | None = None,
    samples: Mapping[str, Position | Sequence[Position]] | None = None,
    colours: Mapping[str, str | Sequence[str]] | None = None,
    legend: tuple[int, int, int, int] | None = None,
    legend_names: Sequence[str] = (),
    classes: Sequence[str] = (),
    blocks: Mapping[str, bool] | None = None,
    tolerances: Mapping[str, float] | None = None,
    manual: GridSource | None = None,
    severity: bool = False,
    manual_part: Sequence[int] | None = None,
    progress: Progress | None = None,
    command: str | None = None,
) -> Tuning:
    """Make a profile for a map, and for others drawn like it.

        tuning = tune("map.png", samples={"destroyed": (410, 233)}, blocks={"destroyed": True})
        tuning.save("survey.toml")

    Args:
        image: An image or PDF file, a Pillow image, or an array of RGB pixels.
        profile: Where to start: a `Profile`, a TOML file or a preset's name. It carries the crop,
            the grid and the marker's diameter too. What is left open is learned from the map.
        samples: By class name, the (x, y) of a marker or swatch, or a list of them.
        colours: By class name, a colour such as "#e60000", or a list of them.
        legend: The (x, y, width, height) of a legend, to take its swatches and leave it out.
        legend_names: Its swatches' classes, down each column, with "-" to skip one.
        classes: Every class to keep, from least to worst damage.
        blocks: Whether a class, a legend entry or a "#rrggbb" colour blocks. A new class does,
            unless this says otherwise.
        tolerances: In CIELAB units. Raise one to accept colours further from the class's own.
        manual: A matrix, or a file of one, to fit the colours, tolerances and marker to.
        severity: `manual` is a severity grid.
        manual_part: The (row, col) at which a smaller `manual` starts, or the
            (row, col, rows, cols) that were filled in.
        progress: Told each stage's name and the share of it that is done.
        command: The command line that tunes the saved profile further. Cures add to it.
    """
    if manual is None and (severity or manual_part is not None):
        raise ImgmazeError("severity and manual_part describe a manual grid: give manual too.")
    if legend_names and legend is None:
        raise ImgmazeError("legend_names name a legend's swatches: give legend too.")
    warnings: list[str] = []
    warn, progress = warnings.append, progress or (lambda stage, done: None)
    start = as_profile(profile, warn)
    progress("Loading the map", 0.0)
    extractor = Extractor(image, profile=start)
    extractor.reader = RememberingReader(extractor.reader.sheet)
    source, reader, wanted = extractor.source, extractor.reader, start
    if manual is None:
        start = _with_grid_that_fits(start, source)
    start = extractor.framed(start)
    # A crop or grid that cannot be laid is refused before any work is done.
    lay_grid(start, source.size, source.georeference, name=source.name)

    sampled = list(_sample(reader.sheet, samples or {}, warn))
    swatches = []
    if legend is not None:
        box = Rect(*legend)
        swatches = _swatches(source, box)
        start = replace(start, ignore=tuple(dict.fromkeys((*start.ignore, box))))
    named = name_swatches(swatches, legend_names, start.classes, warn)
    said = Statements(
        colours=[*named, *((name, s.colour) for name, s in sampled), *_stated(colours or {})],
        tolerances=tolerances or {},
        blocks=blocks or {},
        order=classes,
        legend=legend_names,
    )
    if said.names:
        before = reader.read(start, progress)
        start, said = sort_wishes(start, said, before)
        # A legend that is read by its box takes the place of the one that was found.
        learned = start.classes if swatches else before.profile.classes
        start = checked(
            replace(start, classes=apply_statements(start.classes, learned, said, warn))
        )
        stated = start
        if before.profile.marker.shape == "icon":
            start = with_icon_shades(start, before.profile.classes)
    if pointed := [c for _, c in said.colours[: len(named) + len(sampled)]]:
        reading = reader.read(start, progress)
        if reading.profile.marker.shape != "icon" or start == stated:
            start = with_other_shades(start, pointed, reading, reader.view(start).shades, warn)
        widths = [sample.diameter for _, sample in sampled if sample.diameter]
        if widths and reading.profile.marker == Marker():
            start = replace(start, marker=Marker(round(median(widths), 1)))
    warnings += odd_colours(said.colours)

    result = extractor.extract(start, progress=progress, command=command)
    target = None
    if manual is not None:
        target = load_manual(manual, result.cells, severity=severity, part=manual_part, warn=warn)
    tuning = _try_out(extractor, start, result, target, progress, command)
    tuned = _for_a_series(tuning.profile, wanted)
    return replace(tuning, profile=tuned, warnings=(*warnings, *tuning.warnings))


def _try_out(
    extractor: Extractor,
    start: Profile,
    result: Extraction,
    manual: Manual | None,
    progress: Progress,
    command: str | None,
) -> Tuning:
    """Fit a profile if there is a manual grid, and gather the evidence on the outcome."""
    warnings: list[str] = []
    reader, profile, fit, mistakes = extractor.reader, start, None, None
    if manual is None:
        bench = Bench(reader, result.grid, result.severity > 0)
    else:
        bench = Bench(reader, result.grid, manual.judge_nothing().marked & manual.fitted)
        whole = Bench(reader, result.grid) if bench.patch else bench
        fitted, fit = fit_profile(start, whole, bench, manual, warnings.append, progress)
        mistakes = manual.judge(whole.run(fitted).codes(manual.is_severity))
        if fitted != fit.start:
            profile, result = fitted, extractor.extract(fitted, command=command)
            warnings += no_longer_blocking(whole.run(start), fitted)
    learned = replace(start, classes=result.profile.classes, marker=result.profile.marker)
    warnings += look_alikes(learned.classes)
    warnings += ground_taken_in(learned.classes, reader.image[reader.view(start).area.slices])
    # Doubts about the water are for `extract` to voice.
    warnings += extractor.extract(replace(profile, water="none")).warnings
    return Tuning(
        profile=result.profile,
        extraction=result,
        fit=fit,
        manual=manual,
        mistakes=mistakes,
        sweep=sweep_tolerances(learned, bench, manual, progress),
        warnings=tuple(warnings),
    )


def _for_a_series(used: Profile, wanted: Profile) -> Profile:
    """The next map has its own water and frame, so what was found of this one's is not kept."""
    frames = used.frames if used.frames == wanted.frames else ()
    placed = used.mask, used.bounds, used.control_points, used.world_file
    is_tied = any((frames, wanted.crop_box, used.ignore, *placed))
    return replace(
        used,
        water=wanted.water,
        grid=wanted.grid,
        crop=wanted.crop,
        frames=frames,
        made_for=used.made_for if is_tied else None,
    )


def _with_grid_that_fits(profile: Profile, source: Source) -> Profile:
    """A picture of a swatch may have fewer pixels than the grid has cells."""
    width, height = profile.crop_box[2:] if profile.crop_box else source.size
    return replace(profile, grid=(min(profile.grid[0], height), min(profile.grid[1], width)))


def _sample(
    sheet: Sheet, samples: Mapping[str, Position | Sequence[Position]], warn: Warn
) -> Iterator[tuple[str, Sample]]:
    for name, given in samples.items():
        try:
            positions = np.array(given, float, ndmin=2)
        except (TypeError, ValueError):
            positions = np.zeros(0)
        if positions.shape[1:] != (2,):
            raise ImgmazeError(f"The sample for {name!r} is {given!r}: give it as (x, y).")
        for x, y in positions.tolist():
            sample = sample_colour(sheet, x, y)
            if sample.is_ground:
                warn(
                    f"The sample for {name} at {x:g},{y:g} is {sample.colour}, like the ground "
                    "round it. If it missed its marker, give the marker's own pixel."
                )
            yield name, sample


def _stated(colours: Mapping[str, str | Sequence[str]]) -> Iterator[tuple[str, str]]:
    for name, given in colours.items():
        for colour in [given] if isinstance(given, str) else given:
            yield name, hex_colour(parse_colour(str(colour)))


def _swatches(source: Source, box: Rect) -> list[str]:
    if min(box.width, box.height) < 1 or not source.image[box.slices].size:
        raise ImgmazeError(
            f"The legend {spell_rect(box)} holds none of {source.name}, which is "
            f"{source.size[0]}x{source.size[1]} pixels: give X,Y,WIDTH,HEIGHT within it."
        )
    if not (swatches := read_swatches(source.image, box)):
        raise ImgmazeError(
            f"No swatch was found in {spell_rect(box)} of {source.name}: draw the box round the "
            "whole legend, or point at each swatch with --sample NAME=X,Y."
        )
    return swatches
