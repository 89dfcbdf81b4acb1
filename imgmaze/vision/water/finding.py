"""Find a map's water, and the cells that it closes."""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Floats, Mask, Rgb
from imgmaze.core.colours import hex_colour, parse_colour
from imgmaze.core.dots import Dots
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.legend import LegendEntry
from imgmaze.core.verdict import Reason
from imgmaze.vision.colour.paper import bleached
from imgmaze.vision.pieces import Pieces
from imgmaze.vision.water import bodies as water_bodies
from imgmaze.vision.water import colour as water_colour
from imgmaze.vision.water.cells import closed_cells
from imgmaze.vision.water.colour import BLUE_CHROMA, Colour, Fill, colour_gap
from imgmaze.vision.water.gaps import mend
from imgmaze.vision.water.listed import Listed
from imgmaze.vision.water.scene import Scene

_WORKING_PIXELS = 10_000_000
"""A larger map is scaled down by a whole factor. Its lines and lettering are larger too."""
_WORKING_SIDE = 32_000
"""OpenCV samples no longer picture."""
_MOST_BLUES = 3
_NEAR_ENOUGH = 24
"""Levels of red, green or blue by which a colour picked by eye may miss the map's own."""
_PALE_WATER, _PALE_LAND = 100, 140
"""Brightness. Street maps are paler than this, and shadows in photographs darker."""
_DRAWN = 0.7
"""A fill with this share of exactly equal pixels was not photographed."""
_ONE_FILL = 0.3
"""Drawn water has this share of the blue in one fill. A short palette gives a photograph many."""
_WHITE = 215
"""In a mask, red, green and blue of at least this are open ground. The palest water has less."""
_MASK_COLOURS, _MANY_COLOURED = 8, 0.03
"""Paint and its soft edge fit in so many coarse colours, but for less than this share."""
_PLAIN = 0.45
"""A drawn map has this share in its two main fills, even when blurred."""
_PAPER = 248
"""No style draws water this white: it is the page."""
_LIKE_WATER, _UNLIKE_WATER = 0.35, 0.1
"""The network's mean score above which a grey is water, and below which a broad blue is not."""
_WIDEST_STREAMS = 0.01
"""The share of a map that water may cover, and yet be too thin for the network to see."""
_TINTED_GREY = 12
"""The chroma that yellowed paper gives a grey."""
_MOST_GREYS, _RAREST_GREY = 6, 0.003
"""Fills to try, and the least share of the map for one: a river across it."""
_WORTH_A_WARNING = 0.03
"""The share of a map that something like water must cover."""
_BROAD, _MOTTLED = 0.05, 0.3
"""Water over this share of a map keeps flat even in a JPEG. With fewer of its pixels exactly equal
than this, it was photographed."""


@dataclass(frozen=True, eq=False)
class Water:
    """Where a map shows water."""

    mask: Mask
    """Covers the whole image, in fewer pixels if that is large. Bridges are dry."""
    image_shape: tuple[int, int]
    setting: str
    """The value of `Profile.water` that gives this again: the colour, if one was learned."""
    warnings: tuple[str, ...] = ()
    painted: bool = False
    """Made by hand, so that even a small spot is meant, and closes a cell."""
    doubt: Reason | None = None
    """Why water may have been left open. Its cure is the option to add."""


def find_water(
    image: Rgb,
    setting: str = "auto",
    *,
    crop: Rect | None = None,
    ignore: Sequence[Rect] = (),
    dots: Dots | None = None,
    areas: Bytes | None = None,
    likeness: Floats | None = None,
    symbols: Sequence[str] = (),
    entries: Sequence[LegendEntry] = (),
) -> Water:
    """Find drawn water ("auto"), water of a given colour, or "none".

    Water runs on under `dots` and `ignore`, so pass the map's markers and legends if known.
    `areas` is nonzero on footprints and cells, and `symbols` are the classes' colours: neither is
    ever water. `likeness` is the page network's view of where water lies. Without it, only blue
    water is found, and that which the legend's `entries` name.
    """
    shape = image.shape[0], image.shape[1]
    if setting == "none":
        return Water(np.zeros((1, 1), bool), shape, setting)

    def view_of(image: Rgb) -> _View:
        return _View(image, crop, ignore, dots or Dots.empty(), areas, likeness)

    view = view_of(image)
    if setting != "auto":
        found, warnings = _find_colour(view, parse_colour(setting))
        return Water(view.mended(found), shape, setting, warnings)
    listed = Listed.of(symbols, entries)
    found, warnings, setting = _find_any(view, listed)
    if _share(found) < _WORTH_A_WARNING and (white := bleached(image)) is not image:
        again = view_of(white)  # A cream cast turns pale blue to grey, but not a ferry's line.
        more, remarks, _ = _find_any(again, listed)
        if _share(more) > 2 * _share(found):  # Its colour is not the scan's own, so no setting.
            return Water(again.mended(more), shape, "auto", remarks)
    doubt = None if found else _doubt(view)
    if _is_photographed(view, found):
        found, setting = {colour: view.borne_out(own) for colour, own in found.items()}, "auto"
        doubt = Reason(
            "water-unknown",
            "The water seems to be photographed, so only the part that has one colour was closed: "
            "give --mask for the rest, or say that you have looked.",
            f"--water '{hex_colour(next(iter(found)))}'",
        )
    return Water(
        view.mended(found), shape, setting, (doubt.text,) if doubt else warnings, doubt=doubt
    )


def _share(found: dict[Colour, Bytes]) -> float:
    return sum(np.count_nonzero(pieces) / pieces.size for pieces in found.values())


def _find_any(view: "_View", listed: Listed) -> tuple[dict[Colour, Bytes], tuple[str, ...], str]:
    """The water, warnings, and the setting that finds it again."""
    view.fills = [fill for fill in view.fills if not listed.is_paint(fill)]
    found, warnings = _find_blue(view)
    if warnings and any(map(listed.is_other_line, found)):
        found, warnings = {}, ()
    if named := _find_named(view, listed, found):
        return named if warnings else named | found, (), "auto"
    if grey := _find_by_shape(view, _share(found)):
        return grey, (), "auto"
    return found, warnings, hex_colour(next(iter(found))) if len(found) == 1 else "auto"


def water_from_mask(mask: Rgb, shape: tuple[int, ...], *, name: str = "The mask") -> Water:
    """Read a mask for an image of `shape`: white or transparent is open, and paint is closed."""
    height, width = shape[:2]
    rows, cols = mask.shape[:2]
    if abs(rows * width - cols * height) > max(width, height) + 0.005 * rows * width:
        raise ImgmazeError(
            f"{name} is {cols} × {rows} pixels and the map is {width} × {height}: "
            "make the mask from the whole map, in the same proportions."
        )
    open_ground = water_colour.within(mask, [_WHITE] * 3, [255] * 3)
    closed = _reduced(~open_ground, _reduction(rows, cols)) > 100
    share, warnings = closed.mean(), []
    if share == 0:
        warnings.append(f"{name} closes nothing: paint what is inaccessible, on white.")
    elif share > _WORTH_A_WARNING and _is_on_a_map(mask):
        warnings.append(
            f"{name} seems to be painted on a copy of the map, and closes {share:.0%} of it, "
            "since all but white is closed: paint on a blank or transparent layer."
        )
    elif share > 0.5:
        warnings.append(
            f"{name} closes {share:.0%} of the map, since all but white is closed: "
            "invert it if white was meant as inaccessible."
        )
    return Water(closed, (height, width), "none", tuple(warnings), painted=True)


def _is_on_a_map(mask: Rgb) -> bool:
    """Paint is flat, so a few colours cover it. A map's streets, names and dots need many."""
    step = math.ceil(max(mask.shape) / 512)
    pixels = mask[::step, ::step].reshape(-1, 3)
    painted = pixels[pixels.min(axis=1) < _WHITE] // 32
    counts = np.sort(np.bincount(painted @ np.array([64, 8, 1]), minlength=1))[::-1]
    return bool(counts[_MASK_COLOURS:].sum() > _MANY_COLOURED * counts.sum())


def water_cells(water: Water, grid: Grid) -> Mask:
    """The cells that water closes. Only a bridge leads across, however thin the water is."""
    if not water.mask.any():
        return np.zeros(grid.shape, bool)
    x, y, width, height = grid.extent
    down, across = np.divide(water.mask.shape, water.image_shape)
    top, left = round(y * down), round(x * across)
    rows = np.arange(top, max(round((y + height) * down), top + 1))
    cols = np.arange(left, max(round((x + width) * across), left + 1))
    # Where the grid overhangs the image, the last pixels stand for what is missing.
    part = water.mask.take(rows, 0, mode="clip").take(cols, 1, mode="clip")
    return closed_cells(part, grid.shape, spots_count=water.painted)


def _reduction(height: int, width: int) -> int:
    return math.ceil(
        max(math.sqrt(height * width / _WORKING_PIXELS), max(height, width) / _WORKING_SIDE)
    )


def _reduced(image: Bytes, factor: int) -> Bytes:
    if factor == 1:
        return image
    size = max(round(image.shape[1] / factor), 1), max(round(image.shape[0] / factor), 1)
    return np.asarray(cv2.resize(image, size, interpolation=cv2.INTER_AREA), np.uint8)


class _View:
    """The part of a map to search, at working size, with what lies over it."""

    def __init__(
        self,
        image: Rgb,
        crop: Rect | None,
        ignore: Sequence[Rect],
        dots: Dots,
        areas: Bytes | None,
        likeness: Floats | None,
    ) -> None:
        small = _reduced(image, _reduction(*image.shape[:2]))
        self.whole_shape = small.shape[:2]
        scale = np.divide(small.shape[1::-1], image.shape[1::-1])
        self.window = _scaled(crop, scale, 0).slices if crop else np.s_[0:, 0:]
        if not small[self.window].size:
            self.window = np.s_[0:, 0:]
        corner = np.array([self.window[1].start, self.window[0].start])
        rgb = np.ascontiguousarray(small[self.window])
        self.fills = water_colour.flat_fills(rgb)
        self.ycc = np.asarray(cv2.cvtColor(rgb, cv2.COLOR_RGB2YCrCb), np.uint8)
        self.boxes = [_scaled(rect, scale, corner) for rect in ignore]
        centres = np.column_stack([dots.x, dots.y]) * scale - corner
        self.markers = np.column_stack([centres, dots.size * scale[0]])
        self._areas = None if areas is None else self._fitted(areas, cv2.INTER_NEAREST) > 0
        self.likeness = None
        if likeness is not None:
            self.likeness = self._fitted((likeness * 255).astype(np.uint8), cv2.INTER_LINEAR)

    def _fitted(self, layer: Bytes, how: int) -> Bytes:
        """A layer that covers the whole image, cut to this view."""
        fitted = cv2.resize(layer, self.whole_shape[::-1], interpolation=how)
        return np.asarray(fitted, np.uint8)[self.window]

    def agreement(self, pieces: Bytes) -> float:
        """How like water the network finds these pixels, from 0 to 1."""
        return 1.0 if self.likeness is None else cv2.mean(self.likeness, pieces)[0] / 255

    def borne_out(self, pieces: Bytes) -> Bytes:
        """Without the roofs and fields of that colour, in which the network sees no water."""
        if self.likeness is None:
            return pieces
        own = Pieces(pieces > 0)
        return pieces * own.mask(own.means(self.likeness)[own.labels] > 255 * _UNLIKE_WATER)

    def may_be_water(self, colour: Colour) -> bool:
        """A glance at a sample, which spares most colours the search for their pieces."""
        assert self.likeness is not None
        own = water_colour.matching(self.ycc[::4, ::4].copy(), colour, self.fills)
        return cv2.mean(self.likeness[::4, ::4].copy(), own)[0] / 255 > _UNLIKE_WATER

    def pieces(self, colour: Colour) -> Bytes:
        pure = water_colour.matching(self.ycc, colour, self.fills)
        land = self.land_brightness(pure)  # A dark map's roads are blue-grey, and paler than that.
        blends = water_colour.blended(self.ycc, colour, pure, land if land < _PALE_WATER else 255)
        for box in self.boxes:
            pure[box.slices] = blends[box.slices] = 0
        if self._areas is not None:
            pure[self._areas] = blends[self._areas] = 0
        return water_bodies.pieces(
            pure, blends, needs_core=water_colour.chroma_of(colour) < BLUE_CHROMA
        )

    def looks_like_water(self, pieces: Bytes) -> bool:
        return water_bodies.has_body(pieces) and not water_bodies.is_page(pieces, self.markers)

    def lies_under_survey(self, pieces: Bytes) -> bool:
        return water_bodies.is_ground(pieces, self.markers, self._areas)

    def is_surveyed(self, pieces: Bytes) -> bool:
        return water_bodies.is_surveyed(pieces, self.markers, self._areas)

    def land_brightness(self, water: Bytes) -> float:
        land = self.ycc[::5, ::5, 0][water[::5, ::5] == 0]
        return float(np.median(land)) if land.size else 255.0

    def mended(self, found: dict[Colour, Bytes]) -> Mask:
        if not found:
            return np.zeros((1, 1), bool)
        water = np.bitwise_or.reduce(list(found.values()))
        markers, boxes = np.zeros_like(water), np.zeros_like(water)
        for x, y, size in self.markers.tolist():
            # Wide enough for a square's corners and an outline.
            cv2.circle(markers, (int(x), int(y)), round(0.7 * size + 1.5), 255, -1)
        for x, y, width, height in self.boxes:
            boxes[Rect(x - 3, y - 3, width + 6, height + 6).slices] = 255
        scene = Scene(
            self.ycc,
            next(iter(found)),
            self.land_brightness(water),
            water,
            markers,
            boxes,
            marker_size=float(np.median(self.markers[:, 2])) if len(self.markers) else 0.0,
            box_size=max((math.hypot(box.width, box.height) for box in self.boxes), default=0),
        )
        mask = np.zeros(self.whole_shape, bool)
        mask[self.window] = (mend(scene) if min(water.shape) > 2 else water) > 0
        return mask


def _scaled(rect: Rect, scale: Floats, corner: Floats | int) -> Rect:
    x, y = np.rint(rect[:2] * scale - corner).astype(int).tolist()
    width, height = np.ceil(rect[2:] * scale).astype(int).tolist()
    return Rect(x, y, width, height)


def _find_blue(view: _View) -> tuple[dict[Colour, Bytes], tuple[str, ...]]:
    found: dict[Colour, Bytes] = {}
    blues = [fill for fill in view.fills if fill.is_blue]
    for fill in blues[:_MOST_BLUES]:
        if not all(_is_other_water(fill, colour) for colour in found):
            continue
        if fill.brightness < _PALE_WATER and fill.exact < _DRAWN:
            continue
        pieces = view.pieces(fill.colour)
        # The shadows of a faded photograph are blue, and so may be a heap of symbols.
        is_broad = max(fill.share, np.count_nonzero(pieces) / pieces.size) > _WIDEST_STREAMS
        is_drawn = fill.exact >= _DRAWN and fill.share > _ONE_FILL * sum(b.share for b in blues)
        if is_broad and not is_drawn and view.agreement(pieces) < _UNLIKE_WATER:
            continue
        is_plain_lake = view.likeness is not None and view.agreement(pieces) > 2 * _LIKE_WATER
        if _is_drawn_map(view, pieces) and (is_plain_lake or view.looks_like_water(pieces)):
            found[fill.colour] = pieces
    areas = {colour: mask for colour, mask in found.items() if not water_bodies.is_line(mask)}
    if areas or not found:
        return areas, ()
    return found, (
        f"A thin {hex_colour(next(iter(found)))} line was taken for a stream: "
        "if it is a border or a route, give --water none.",
    )


def _find_named(view: _View, listed: Listed, blue: dict[Colour, Bytes]) -> dict[Colour, Bytes]:
    """Water of any colour, if the legend lists it. A misread swatch has the ground's colour."""
    found = {}
    for fill in listed.water_among(view.fills):
        if fill.share > _RAREST_GREY and min(fill.colour) <= _PAPER and fill.colour not in blue:
            pieces = view.pieces(fill.colour)
            if view.looks_like_water(pieces) and not view.is_surveyed(pieces):
                found[fill.colour] = pieces
    return found


def _find_by_shape(view: _View, blue_share: float) -> dict[Colour, Bytes]:
    """Few colours tell grey or dark water from land, but the network knows a coast's shape."""
    # Beside a grey sea, a little blue is a border or an inset. Beside blue water, grey is land.
    best, most = {}, max(3 * blue_share, _RAREST_GREY * _LIKE_WATER)
    fills = [fill for fill in view.fills if fill.chroma < _TINTED_GREY or fill.is_cool]
    for fill in fills[:_MOST_GREYS] if view.likeness is not None else ():
        if fill.share <= most or min(fill.colour) > _PAPER:
            continue
        if fill.is_basemap_water or view.may_be_water(fill.colour):
            pieces = view.pieces(fill.colour)
            agreement = 1 if fill.is_basemap_water else view.agreement(pieces)
            is_pale_blue = fill.is_cool and not fill.is_blue and fill.brightness > _PALE_LAND
            least = _LIKE_WATER / 2 if is_pale_blue else _LIKE_WATER
            weight = fill.share * (1 if is_pale_blue else agreement)
            leads = agreement > least and weight > most
            if leads and water_bodies.has_body(pieces) and not view.lies_under_survey(pieces):
                best, most = {fill.colour: pieces}, weight
    return best


def _is_other_water(fill: Fill, first: Colour) -> bool:
    """A second blue is not the first one blurred, the ink of its names, or a duller mudflat."""
    return (
        colour_gap(fill.colour, first) > _NEAR_ENOUGH
        and fill.share > 0.003
        and fill.chroma > min(0.7 * water_colour.chroma_of(first), 2 * BLUE_CHROMA)
    )


def _is_photographed(view: _View, colours: Container[Colour]) -> bool:
    fills = [fill for fill in view.fills if fill.colour in colours]
    return any(fill.share > _BROAD and fill.exact < _MOTTLED for fill in fills)


def _is_drawn_map(view: _View, water: Bytes) -> bool:
    dry = 1 - np.count_nonzero(water) / water.size
    drawn = sum(fill.share for fill in view.fills if fill.exact >= _DRAWN) - (1 - dry)
    return view.land_brightness(water) >= _PALE_LAND or bool(drawn > 0.4 * dry)


def _doubt(view: _View) -> Reason | None:
    """Say so if a map without blue water may have some of another kind."""
    plain = sum(fill.share for fill in view.fills[:2])
    is_photo = plain < _PLAIN and not _is_drawn_map(view, np.zeros(view.ycc.shape[:2], np.uint8))
    # A faded photograph is as pale as a street map, but its sea is mottled.
    if is_photo or _is_photographed(view, [fill.colour for fill in view.fills if fill.is_blue]):
        return Reason(
            "water-unknown",
            "The map looks like a photograph, in which water is not found: "
            "if it shows any, give --mask, or else --water none.",
            "--water none",
        )
    # Grey water is darker than pale land, and paler than dark land.
    large = [fill for fill in view.fills if fill.share >= _WORTH_A_WARNING]
    large = [fill for fill in large if fill.chroma < BLUE_CHROMA or fill.is_blue]
    if len(large) < 2:
        return None
    fill = min(large, key=lambda fill: abs(fill.brightness - 128))
    red, _, blue = fill.colour
    if blue < red - 1 or min(fill.colour) > _PAPER:
        return None
    pieces = view.pieces(fill.colour)
    if view.agreement(pieces) < _UNLIKE_WATER:
        return None
    broad = cv2.erode(pieces, np.ones((15, 15), np.uint8))
    if broad.mean() / 255 < fill.share / 6 or not view.looks_like_water(pieces):
        return None
    colour = hex_colour(fill.colour)
    return Reason(
        "water-unknown",
        f"No blue water was found, but {fill.share:.0%} of the map is plain {colour}, "
        f'which routes may cross: if that is water, give --water "{colour}".',
        f"--water '{colour}'",
    )


def _find_colour(view: _View, colour: Colour) -> tuple[dict[Colour, Bytes], tuple[str, ...]]:
    near = [fill for fill in view.fills if colour_gap(fill.colour, colour) <= _NEAR_ENOUGH]
    own = min(near, key=lambda fill: colour_gap(fill.colour, colour)).colour if near else colour
    for tried in dict.fromkeys((colour, own)):
        pieces = view.pieces(tried)
        if tried == own or water_bodies.has_body(pieces):
            break
    if not pieces.any():
        return {}, (f"No water of the colour {hex_colour(colour)} was found: check --water.",)
    if water_bodies.is_page(pieces, view.markers):
        doubt = f"{hex_colour(tried)} looks like the land or the page, not water: check --water."
        return {tried: pieces}, (doubt,)
    return {tried: pieces}, ()
