"""The library's way in to tuning."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import median
from typing import TypeAlias

import numpy as np

from imgmaze.arrays import Floats, Progress
from imgmaze.colours import hex_colour, parse_colour
from imgmaze.errors import ImgmazeError
from imgmaze.grid import Rect
from imgmaze.io.matrices import GridSource
from imgmaze.io.profile_fields import checked
from imgmaze.io.text import PathLike, Warn
from imgmaze.layout import lay_grid, spell_rect
from imgmaze.pipeline.job import Extractor, as_profile
from imgmaze.pipeline.source import ImageSource, Source
from imgmaze.profile import Profile
from imgmaze.tuning.cautions import ground_taken_in, look_alikes, no_longer_blocking
from imgmaze.tuning.classes import Statements, apply_statements, name_swatches
from imgmaze.tuning.fit import fit_profile
from imgmaze.tuning.manual import load_manual
from imgmaze.tuning.result import Tuning
from imgmaze.tuning.sampling import Sample, sample_colour
from imgmaze.tuning.swatches import read_swatches
from imgmaze.tuning.sweep import sweep_tolerances
from imgmaze.tuning.trials import Bench
from imgmaze.vision.calibration import calibrate
from imgmaze.vision.lab import chroma, from_hex, hue, to_hex
from imgmaze.vision.palette import SAME_HUE, is_same_paint, tint_distance
from imgmaze.vision.reading import MapReader

Position: TypeAlias = tuple[float, float]

LEAST_CHROMA = 20.0
"""Below this, a colour's hue is mostly noise."""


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
        blocks: Whether a class blocks. A new one does, unless this says otherwise.
        tolerances: In CIELAB units. Raise one to accept colours further from the class's own.
        manual: A matrix, or a file of one, to fit the colours, tolerances and marker to.
        severity: `manual` is a severity grid.
        manual_part: The (row, col) at which a smaller `manual` starts, or the
            (row, col, rows, cols) that were filled in.
        progress: Told each stage's name and the share of it that is done.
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
    source, wanted_grid = extractor.source, start.grid
    if manual is None:
        start = _with_grid_that_fits(start, source)
    grid = lay_grid(start, source.size, source.georeference, name=source.name)

    sampled = list(_sample(source, samples or {}, warn))
    seen = [(name, sample.colour) for name, sample in sampled]
    if legend is not None:
        box = Rect(*legend)
        seen = name_swatches(_swatches(source, box), legend_names, start.classes, warn) + seen
        start = replace(start, ignore=tuple(dict.fromkeys((*start.ignore, box))))
    said = Statements(
        colours=[*seen, *_stated(colours or {})],
        tolerances=tolerances or {},
        blocks=blocks or {},
        order=classes,
        legend=legend_names,
    )
    start = checked(replace(start, classes=apply_statements(start.classes, said, warn)))
    if seen:
        extractor.reader.survey(start, progress)
        start = _as_on_the_map(start, seen, [sample for _, sample in sampled], extractor.reader)

    result = extractor.extract(start, progress=progress)
    target, fit, fitted = None, None, start
    if manual is None:
        bench = Bench(extractor.reader, grid, result.severity > 0)
    else:
        target = load_manual(manual, result.cells, severity=severity, part=manual_part, warn=warn)
        bench = Bench(extractor.reader, grid, target.judge_nothing().marked & target.fitted)
        whole = Bench(extractor.reader, grid) if bench.patch else bench
        fitted, fit = fit_profile(start, whole, bench, target, warn, progress)
        if fitted == fit.start:
            fitted = start  # As it was given, so that doubts of what was learned are still voiced.
        else:
            result = extractor.extract(fitted)
            warnings += no_longer_blocking(whole.run(start), fitted)
    # The next map has its own water, so neither what was found of it nor doubts of it are kept.
    doubts = extractor.extract(replace(fitted, water="none")).warnings
    tuned = replace(result.profile, water=start.water, grid=wanted_grid)
    learned = replace(start, classes=tuned.classes, marker=tuned.marker)
    warnings += look_alikes(tuned.classes)
    warnings += ground_taken_in(tuned.classes, extractor.reader.survey(start).sample)
    return Tuning(
        profile=tuned,
        extraction=result,
        fit=fit,
        manual=target,
        verdict=target.judge(whole.run(learned).codes(severity)) if target else None,
        sweep=sweep_tolerances(learned, bench, target, progress),
        warnings=(*warnings, *doubts),
    )


def _with_grid_that_fits(profile: Profile, source: Source) -> Profile:
    """A picture of a swatch may have fewer pixels than the grid has cells."""
    width, height = profile.crop[2:] if profile.crop else source.size
    return replace(profile, grid=(min(profile.grid[0], height), min(profile.grid[1], width)))


def _sample(
    source: Source, samples: Mapping[str, Position | Sequence[Position]], warn: Warn
) -> Iterator[tuple[str, Sample]]:
    for name, given in samples.items():
        try:
            positions = np.array(given, float, ndmin=2)
        except (TypeError, ValueError):
            positions = np.zeros(0)
        if positions.shape[1:] != (2,):
            raise ImgmazeError(f"The sample for {name!r} is {given!r}: give it as (x, y).")
        for x, y in positions.tolist():
            sample = sample_colour(source.image, x, y)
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


def _as_on_the_map(
    profile: Profile, seen: list[tuple[str, str]], samples: list[Sample], reader: MapReader
) -> Profile:
    """Add what one swatch or marker cannot show: how its paint looks elsewhere, if translucent."""
    calibration = calibrate(reader.survey(profile), profile)
    pointed = [colour for _, colour in seen]
    classes, paints = profile.classes, from_hex(pointed)
    for tint in calibration.classless:
        nearest = int(tint_distance(paints, tint.colour).argmin())
        if len(tint.members) and _could_fade_to(paints[nearest], tint.colour):
            fills = tuple(map(to_hex, calibration.evidence.fills([tint])))
            classes = tuple(
                replace(k, colours=k.colours + fills * (pointed[nearest] in k.colours))
                for k in classes
            )
    marker, widths = profile.marker, [s.diameter for s in samples if s.diameter]
    if calibration.profile.marker.diameter is None and widths:
        marker = replace(marker, diameter=round(median(widths), 1))
    return replace(profile, classes=classes, marker=marker)


def _could_fade_to(paint: Floats, colour: Floats) -> bool:
    """Translucent paint keeps its hue, whichever that is."""
    has_hue = min(chroma(paint), chroma(colour)) > LEAST_CHROMA
    return is_same_paint(paint, colour) or bool(
        has_hue and abs(hue(paint) - hue(colour)) < SAME_HUE
    )
