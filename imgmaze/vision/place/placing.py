"""From a frame's labels to a georeference, or to none: that is far better than a wrong one."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from imgmaze.core.crs import in_degrees
from imgmaze.core.georeference import INSTALL_GEO, WEB_MERCATOR, WGS84, Georeference, has_geo_extra
from imgmaze.core.grid import Rect
from imgmaze.vision.place.fitting import Fit, Freedom, Marks, fit_marks
from imgmaze.vision.place.scales import Scale, read_scales
from imgmaze.vision.place.sides import Side, sides_of, type_height
from imgmaze.vision.place.systems import named_projection, named_system, zone_at
from imgmaze.vision.place.ticks import follow_lines
from imgmaze.vision.place.values import Unit
from imgmaze.vision.text import TextReader

_LARGEST_INSET = 0.5
"""Of the main map's area. Beside a larger panel, one position would be wrong for half the sheet."""
_MARGIN, _MARGIN_SEEN = 0.06, 128
"""The strip that is searched afresh for labels: its share of the sheet, and its pixels as seen."""
_ILLEGIBLE = 13
"""Pixels. Labels in boxes no higher are read no better for being found again."""
_SAME_SCALE = 0.2
"""Opposite sides count alike within this share, though the map be turned a little."""
_CLOSE_CALL = 0.25
"""Misfit within which the labels cannot choose between two projections."""
_MERCATOR_LIMIT = 85
_TRUE_SHAPE = 0.015
"""How nearly bare numbers must draw degrees of longitude shorter by the latitude's cosine."""
_TOWN = 2.0
"""Degrees. Bare numbers that span less than this, far from 0, count nothing but degrees."""
_AXIS_TITLE = re.compile(r"\b(lon|lng|lat|breite|länge|boylam|enlem|bujur|lintang)|[経经緯纬]度")


@dataclass(frozen=True)
class Placing:
    georeference: Georeference | None = None
    labels: tuple[Rect, ...] = ()
    advice: str | None = None
    """What would place a sheet whose coordinates were read but could not be used."""


def find_place(
    text: TextReader, frames: Sequence[Rect], crs: str | None = None, tilt: float = 0.0
) -> Placing:
    """Place the sheet that `text` reads by the labels along its main frame.

    `crs` is the system of grid labels, or else the projection of a map labelled in degrees.
    `tilt` is a scan's, in radians clockwise. Labels on two sides do not show it.
    """
    frames = sorted(frames, key=lambda frame: frame.width * frame.height)
    areas = [frame.width * frame.height for frame in frames]
    if not frames or not areas[-1] or (len(frames) > 1 and areas[-2] > _LARGEST_INSET * areas[-1]):
        return Placing()
    sides = sides_of(frames[-1], text.image.shape, tilt)
    scales = _scales(sides, text, lambda _: text.boxes)
    placing = _place(scales, text, crs)
    # Small or turned labels escape a search of the whole sheet, and a PDF's may be mere outlines.
    is_legible = any(type_height(scale.boxes[0]) > _ILLEGIBLE for scale in scales)
    if placing == Placing() and (is_legible or text.is_typeset):
        width = max(round(_MARGIN * max(text.image.shape)), 1)
        afresh = _scales(
            sides, text, lambda s: text.boxes_in(s.margin(width), _MARGIN_SEEN / width)
        )
        placing = _place(_fullest([*scales, *afresh]), text, crs)
    return placing


def _scales(
    sides: list[Side], text: TextReader, boxes: Callable[[Side], list[Rect]]
) -> list[Scale]:
    """Most sheets print no coordinates, and their top and bottom are enough to show that."""
    scales: list[Scale] = []
    for side in sides:
        if not side.axis or scales:
            scales += read_scales(side, boxes(side), text)
    return scales


def _fullest(scales: list[Scale]) -> list[Scale]:
    """One reading of each side's labels."""
    by_length = sorted(scales, key=lambda scale: (scale.has_offset, len(scale.values)))
    return list({(scale.side, scale.unit): scale for scale in by_length}.values())


def _place(scales: list[Scale], text: TextReader, crs: str | None) -> Placing:
    outcome = Placing()
    units: tuple[Unit, ...] = ("degrees", "metres", "number")
    for unit in units:
        used = _both_axes([scale for scale in scales if scale.unit == unit])
        if not used or (unit == "number" and not _are_degrees(used, text)):
            continue
        if not has_geo_extra():
            cure = f"to place it by them, and give places in degrees, {INSTALL_GEO}"
            return Placing(advice=f"prints its coordinates: {cure}.")
        outcome = _by_grid(used, text, crs) if unit == "metres" else _by_degrees(used, text, crs)
        if outcome.georeference:
            return replace(outcome, labels=tuple(box for scale in used for box in scale.boxes))
    return outcome


def _both_axes(scales: list[Scale]) -> list[Scale]:
    """Each axis's longest scale, with its match on the far side. A colour bar matches nothing."""
    used = []
    for axis in (0, 1):
        rivals = [scale for scale in scales if scale.side.axis == axis]
        if not rivals:
            return []
        # Bare numbers on the right or at the top of a plot are seldom its axis.
        main = max(
            rivals,
            key=lambda s: (s.unit == "number" and s.side.outward == 1 - 2 * axis, len(s.values)),
        )
        span = abs(main.per_pixel) * (main.side.extent.high - main.side.extent.low)
        used += [
            scale
            for scale in rivals
            if abs(scale.per_pixel / main.per_pixel - 1) < _SAME_SCALE
            and abs(scale.middle_value - main.middle_value) < 2 * _SAME_SCALE * span
        ]
    return used


def _are_degrees(scales: list[Scale], text: TextReader) -> bool:
    """Whether a plot's bare numbers are longitudes and latitudes."""
    marks = Marks.of(scales)
    (lon, lat), (across, down) = np.abs(marks.centre), marks.per_pixel
    # What is left of a number when matplotlib has taken out an offset, or a factor, unread.
    if any(np.abs(s.values).max() <= 0.1 and not s.has_offset for s in scales):
        return False
    shape = down / across / np.cos(np.radians(min(lat, 89)))
    is_true_shape = abs(shape - 1) < _TRUE_SHAPE < abs(down / across - 1) / 2
    if lat > 90 or lon > 180 or not 1 / 4 < shape < 4 or (max(lon, lat) < 10 and not is_true_shape):
        return False
    is_town = max(across * marks.frame.width, down * marks.frame.height) < _TOWN
    return bool(is_true_shape or is_town or _has_axis_titles(scales, text))


def _has_axis_titles(scales: list[Scale], text: TextReader) -> bool:
    side, height = scales[0].side, type_height(scales[0].boxes[0])
    beyond = [box for box in text.boxes if height < side.distance(box).middle < 5 * height]
    return any(_AXIS_TITLE.search(line.words.casefold()) for line in text.read(beyond))


def _by_grid(scales: list[Scale], text: TextReader, crs: str | None) -> Placing:
    marks = Marks.of(scales + _far_ends(scales, text))
    if abs(marks.per_pixel[0] / marks.per_pixel[1] - 1) > _SAME_SCALE * 2:
        return Placing()
    if crs is None or in_degrees(crs):
        crs = named_system(text, marks.frame, marks.centre)
    if crs is None:
        return Placing(
            advice="prints grid coordinates, but no coordinate system could be read on it: to "
            "place it, give --crs, such as EPSG:32633 for UTM zone 33N."
        )
    freedoms: tuple[Freedom, ...] = ("north up", "turned", "stretched")
    return _best([fit_marks(marks, crs, crs, freedom) for freedom in freedoms])


def _by_degrees(scales: list[Scale], text: TextReader, crs: str | None) -> Placing:
    scales = scales + _far_ends(scales, text)
    marks = Marks.of(scales)
    lon, lat = marks.centre
    if abs(lat) > 90 or abs(lon) > 360:
        return Placing()
    if crs and in_degrees(crs):
        return _best([fit_marks(marks, crs, crs, "stretched")])
    if crs:
        return _drawn_in(crs, marks)
    zone = zone_at(lon, lat)
    models: list[tuple[str, Freedom]] = [(WGS84, "north up"), (WGS84, "stretched")]
    if abs(lat) < _MERCATOR_LIMIT:
        models.insert(0, (WEB_MERCATOR, "north up"))
    if _shows_turn(scales):
        models += [(zone, "north up"), (zone, "turned"), (WEB_MERCATOR, "turned")]
    placing = _best([fit_marks(marks, WGS84, drawn_in, freedom) for drawn_in, freedom in models])
    if scales[0].unit == "number":
        return placing
    if not _shows_turn(scales) and _may_be_turned(marks, zone):
        placing = Placing(
            advice="prints degrees on two sides only, which do not show its projection: to place "
            "it, name that with --crs."
        )
    if not placing.georeference and (named := named_projection(text, marks.frame, lon, lat)):
        return _drawn_in(named, marks)
    return placing


def _drawn_in(crs: str, marks: Marks) -> Placing:
    return _best([fit_marks(marks, WGS84, crs, freedom) for freedom in ("north up", "turned")])


def _shows_turn(scales: list[Scale]) -> bool:
    return len({scale.side for scale in scales}) > 2


def _far_ends(scales: list[Scale], text: TextReader) -> list[Scale]:
    """Where only two sides are labelled, grid lines carry the labels to the other two."""
    carried = []
    for scale in () if _shows_turn(scales) or scales[0].unit == "number" else scales:
        ends = follow_lines(text.image, scale.side, scale.positions)
        seen = np.isfinite(ends)
        if seen.sum() >= max(2, len(ends) / 2):
            far = replace(scale.side, outward=-scale.side.outward)
            carried.append(Scale(far, scale.unit, scale.values[seen], ends[seen], (), 1.0))
    return carried


def _may_be_turned(marks: Marks, zone: str) -> bool:
    """A national grid draws degrees in the ellipsoid's proportions, and a plot in a sphere's."""
    grid, *plain = (fit_marks(marks, WGS84, crs, "north up") for crs in (zone, WEB_MERCATOR, WGS84))
    return grid is not None and all(
        fit is None or fit.misfit > grid.misfit - _CLOSE_CALL for fit in plain
    )


def _best(fits: list[Fit | None]) -> Placing:
    best = min(filter(None, fits), key=lambda fit: fit.misfit, default=None)
    return Placing(best.georeference if best else None)
