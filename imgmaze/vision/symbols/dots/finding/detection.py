"""Find the markers of a calibrated profile across a map of any size."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Mask, Progress, Rgb
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Rect
from imgmaze.core.profile import Marker, Profile
from imgmaze.vision.colour.paint import Paints, colour_codes
from imgmaze.vision.neighbours import strongest_apart
from imgmaze.vision.symbols.dots.finding.icons import find_icons
from imgmaze.vision.symbols.dots.finding.lettering import lettering
from imgmaze.vision.symbols.dots.finding.peel import Form, Screens
from imgmaze.vision.symbols.dots.finding.slabs import Slab
from imgmaze.vision.symbols.dots.finding.solid import Finds, confidence, find_solid
from imgmaze.vision.symbols.dots.finding.stacks import Blends
from imgmaze.vision.tiles import Tile, map_tiles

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
    detector = _Detector(image, profile, hidden, carpet, marker.diameter)
    margin = round(CONTEXT * marker.diameter)
    parts = map_tiles(detector.read, area, margin, progress, "Finding dots")
    dots = Dots.join([dots for dots, _, _ in parts])
    if len(parts) > 1:
        dots = dots[strongest_apart(dots.x, dots.y, dots.confidence, 0.2 * marker.diameter)]
    areas = np.sum([areas for _, _, areas in parts], axis=0).tolist()
    return Detection(
        _within(dots, area, hidden),
        carpet,
        slabs=[slab for _, slabs, _ in parts for slab in slabs],
        loose={rank: apart / total for rank, (total, apart) in enumerate(areas) if total},
        painted={rank: total for rank, (total, _) in enumerate(areas) if total},
    )


class _Detector:
    """Reads tiles at the working scale, and paints each one's part of `carpet`."""

    def __init__(
        self, image: Rgb, profile: Profile, hidden: tuple[Rect, ...], carpet: Bytes, diameter: float
    ) -> None:
        self.image, self.profile, self.hidden, self.carpet = image, profile, hidden, carpet
        self.diameter = diameter
        self.shrink, self.form = _working_form(profile.marker, diameter)
        self.paints = Paints(profile.classes, profile.marker.outline)
        self.blends = Blends.of(profile)

    def read(self, tile: Tile) -> tuple[Dots, list[Slab], Floats]:
        """The tile's dots and slabs, and for each rank its painted and loose areas."""
        shrink = self.shrink
        piece = _shrunk(self.image[tile.padded.slices], shrink)
        unseen = _unseen(piece.shape[:2], tile.padded, self.hidden, shrink)
        finds = self._find(piece, unseen)
        finds.carpet[unseen] = 0
        grown = finds.carpet.repeat(shrink, 0).repeat(shrink, 1) if shrink > 1 else finds.carpet
        self.carpet[tile.core.slices] = grown[tile.inner]
        areas = [finds.areas.get(rank, (0, 0)) for rank in range(len(self.profile.classes) + 1)]
        dots = _tile_dots(finds, tile, shrink, self.diameter)
        return dots, list(_tile_slabs(finds, tile, shrink)), np.array(areas, float) * shrink**2

    def _find(self, piece: Rgb, unseen: Mask) -> Finds:
        codes = colour_codes(piece)
        covers = self.paints.cover(codes)
        if unseen.any():
            for cover in covers.values():
                cover[unseen] = 0
        if self.form.shape == "icon":
            return find_icons(covers, self.paints.bold(codes), self.form)
        screens = Screens(unseen, lettering(piece), self.paints.outlines(codes))
        finds = find_solid(covers, screens, self.form)
        if self.blends and covers:
            stacks = self.blends.stacks(piece, finds.markers, self.form)
            np.maximum(finds.carpet, stacks, out=finds.carpet)
        return finds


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
    """Pull overhanging dots into the area, drop hidden ones, and sort the rest by place."""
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
