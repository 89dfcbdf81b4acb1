"""Find the markers of a calibrated profile across a map of any size."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from imgmaze.arrays import Bytes, Mask, Progress, Rgb
from imgmaze.dots import Dots
from imgmaze.grid import Rect
from imgmaze.profile import Marker, Profile
from imgmaze.vision.icons import find_icons
from imgmaze.vision.neighbours import strongest_apart
from imgmaze.vision.paint import Paints, colour_codes, outline_pixels
from imgmaze.vision.peel import Form
from imgmaze.vision.slabs import Slab
from imgmaze.vision.solid import Finds, confidence, find_solid
from imgmaze.vision.stacks import Blends
from imgmaze.vision.tiles import Tile, tiles

WIDEST_SOLID, WIDEST_ICON = 15, 32
"""Wider markers are worked on at a smaller scale, which is quicker and loses nothing."""
LEAST_RIM = 1.0
"""Blur, or an outline in the ground's colour, hides this many pixels past the fill."""
CONTEXT = 12
"""Marker widths of margin on a tile: more than a pile's rounds can carry an effect."""
OVERHANG = 0.25
"""A centre found this many widths beyond the edge may truly lie inside."""


@dataclass(frozen=True, eq=False)
class Detection:
    dots: Dots
    carpet: Bytes
    slabs: list[Slab]
    """Areas in a class's colour that are not made of markers."""
    loose: dict[int, float]
    """For each class, the share of its paint that lies apart from any marker, slabs aside."""
    painted: dict[int, float]
    """And the area of that paint, in pixels."""


def detect(
    image: Rgb, profile: Profile, area: Rect, hidden: tuple[Rect, ...], progress: Progress | None
) -> Detection:
    carpet = np.zeros(image.shape[:2], np.uint8)
    marker = profile.marker
    if marker.diameter is None or not any(kind.colours for kind in profile.classes):
        return Detection(Dots.empty(), carpet, [], {}, {})
    shrink, form = _working_form(marker, marker.diameter)
    paints, blends = Paints(profile.classes), Blends.of(profile)
    parts, slabs = [Dots.empty()], []
    areas = np.zeros((len(profile.classes) + 1, 2))
    for tile in tiles(area, round(CONTEXT * marker.diameter), "Finding dots", progress):
        piece = _shrunk(image[tile.padded.slices], shrink)
        unseen = _unseen(piece.shape[:2], tile.padded, hidden, shrink)
        codes = colour_codes(piece)
        covers = paints.cover(codes)
        if unseen.any():
            for cover in covers.values():
                cover[unseen] = 0
        if form.shape == "icon":
            finds = find_icons(covers, unseen, form)
        else:
            finds = find_solid(covers, unseen, outline_pixels(codes, marker.outline), form)
            if blends:
                np.maximum(
                    finds.carpet, blends.stacks(piece, finds.markers, form), out=finds.carpet
                )
        finds.carpet[unseen] = 0
        grown = finds.carpet.repeat(shrink, 0).repeat(shrink, 1) if shrink > 1 else finds.carpet
        carpet[tile.core.slices] = grown[tile.inner]
        parts.append(_tile_dots(finds, tile, shrink, marker.diameter))
        slabs += _tile_slabs(finds, tile, shrink)
        for rank, own in finds.areas.items():
            areas[rank] += own
    dots = Dots.join(parts)
    if len(parts) > 2:
        dots = dots[strongest_apart(dots.x, dots.y, dots.confidence, 0.2 * marker.diameter)]
    loose = {rank: apart / total for rank, (total, apart) in enumerate(areas.tolist()) if total}
    painted = {rank: areas[rank, 0] * shrink**2 for rank in loose}
    return Detection(_within(dots, area, hidden), carpet, slabs, loose, painted)


def _working_form(marker: Marker, diameter: float) -> tuple[int, Form]:
    shrink = int(np.ceil(diameter / (WIDEST_ICON if marker.shape == "icon" else WIDEST_SOLID)))
    outline = 0.0 if marker.outline in (None, "none") else marker.outline_width or 0.0
    rim = max(LEAST_RIM, outline / shrink + 0.5)
    return shrink, Form(marker.shape or "disc", diameter / shrink, min(rim, diameter / shrink))


def _shrunk(piece: Rgb, shrink: int) -> Rgb:
    if shrink == 1:
        return piece
    height, width = piece.shape[:2]
    whole = cv2.copyMakeBorder(piece, 0, -height % shrink, 0, -width % shrink, cv2.BORDER_REPLICATE)
    size = whole.shape[1] // shrink, whole.shape[0] // shrink
    return np.asarray(cv2.resize(whole, size, interpolation=cv2.INTER_AREA), np.uint8)


def _unseen(shape: tuple[int, ...], piece: Rect, hidden: tuple[Rect, ...], shrink: int) -> Mask:
    unseen = np.zeros(shape, bool)
    for x, y, width, height in hidden:
        scaled = (round(side / shrink) for side in (x - piece.x, y - piece.y, width, height))
        unseen[Rect(*scaled).slices] = True
    return unseen


def _tile_dots(finds: Finds, tile: Tile, shrink: int, diameter: float) -> Dots:
    markers = finds.markers
    dots = Dots(
        x=markers.x.astype(float) * shrink + tile.padded.x,
        y=markers.y.astype(float) * shrink + tile.padded.y,
        rank=markers.rank,
        size=np.full(len(markers), diameter),
        confidence=confidence(markers).astype(float),
    )
    # Both tiles keep a dot on their seam, so that neither can lose it; one copy is dropped later.
    x, y, width, height = tile.core
    slack = int(np.ceil(OVERHANG * diameter))
    return dots[
        Rect(x - slack, y - slack, width + 2 * slack, height + 2 * slack).contains(dots.x, dots.y)
    ]


def _within(dots: Dots, area: Rect, hidden: tuple[Rect, ...]) -> Dots:
    """Draw overhanging dots inside the area, drop hidden ones, and put the rest in reading order."""
    dots = replace(
        dots,
        x=np.clip(dots.x, area.x + 0.01, area.x + area.width - 0.01).round(2),
        y=np.clip(dots.y, area.y + 0.01, area.y + area.height - 0.01).round(2),
    )
    for rect in hidden:
        dots = dots[~rect.contains(dots.x, dots.y)]
    return dots[np.lexsort((dots.x, dots.y))]


def _tile_slabs(finds: Finds, tile: Tile, shrink: int) -> Iterator[Slab]:
    for slab in finds.slabs:
        x, y, width, height = (side * shrink for side in slab.box)
        box = Rect(x + tile.padded.x, y + tile.padded.y, width, height)
        if tile.core.contains(box.x + width / 2, box.y + height / 2):
            yield replace(slab, box=box, area=slab.area * shrink**2)
