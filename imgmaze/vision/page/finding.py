"""The page network sees roughly where the map is, and straight edges then say exactly."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Mask, Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import channel_spread
from imgmaze.vision.networks import likelihood, resized, run_own
from imgmaze.vision.page.edges import Edges
from imgmaze.vision.page.figures import Surround
from imgmaze.vision.page.prose import without_prose
from imgmaze.vision.page.skew import Skew
from imgmaze.vision.pieces import opened, outlines_of, runs_of

SEEN = 256
"""The network was trained on sheets squeezed into a square of this side."""
SMALLEST_SHEET = 128
"""Pixels a side. Less leaves no room for anything but a map."""
SMALLEST_FRAME, SMALLEST_PANEL = 0.03, 0.25
"""Of the sheet's area, and of its largest frame's: anything less is a locator map."""
TINY_MAP = 0.06
"""Of the sheet. Less may be one blot of a heat map on white."""
SLIVER = 40, 4
"""No frame is under so many pixels wide, and so many times as long."""
REACH, FAR_REACH, COVER_REACH = 0.025, 0.08, 0.02
"""Shares of the sheet by which the network may miss a side."""
SQUARE_COLLAR = 0.98
"""The share of their bounding boxes that the pieces of a picture with a collar fill."""
COLLAR_SEEN, LABEL = 500, 13
"""In a copy of about this size, the labels round a frame are under so many pixels high."""
THINNEST_MARGIN = 0.004
"""As a share of the sheet."""
NEGLIGIBLE = 0.1
"""Doubt about less than this share of a sheet is not worth voicing."""
GUTTER = 0.5
"""A row or column with less than this share of map parts two panels."""
SURE_OFF, BOXED_COVER, SURE_COVER = 0.25, 0.45, 0.75
"""Mean scores: the most of a margin, and the least of a cover with a box and without."""
COVER_LEVELS = (0.5, 0.25)
"""A cover is outlined at the first score or, failing that, the second."""
BOX_SHARE, OUTLINE = 0.7, 0.002
"""Edges that enclose less of a cover are those of its letters, and no box. A box's outline may lie
beyond its edge, by this share of the sheet."""
SMALLEST_COVER, LARGEST_COVER = 0.001, 0.2
"""Shares of the sheet."""
FILLED = 0.95
"""A figure whose frame takes up this share is a bare map, and the first look saw its sides."""


@dataclass(frozen=True, eq=False)
class Page:
    frames: tuple[Rect, ...]
    """Each map on the sheet. A bare map has one, which is the whole picture."""
    covers: tuple[Rect, ...]
    """Legends, insets and titles that lie on a map and hide its ground."""
    bare_covers: tuple[Rect, ...]
    """Those with no box round them, which are less certain."""
    water: Floats
    """How like drawn water each part looks, in a small square that stands for the whole sheet."""
    is_sure: bool = True
    """Whether each side of each frame lies on an edge, and all that is left out looks like page."""
    ruled: tuple[bool, ...] = ()
    """For a lone frame, whether its left, top, right and bottom are plain straight edges."""
    figure: Rect | None = None
    """The sheet, if it is only a part of the picture."""
    tilt: float = 0.0
    """Radians clockwise by which a scan lies askew. Its rectangles are upright nonetheless."""


def find_page(image: Rgb, valid: Mask | None = None) -> Page:
    """`valid` is False on a collar with no data."""
    if min(image.shape[:2]) < SMALLEST_SHEET or _is_warped(valid):
        return Page((Rect(0, 0, *image.shape[1::-1]),), (), (), _looks(image)[2])
    image = without_prose(image)
    surround = Surround.of(image)
    if (figure := surround.small_figure()) and min(figure[2:]) >= SMALLEST_SHEET:
        part = image[figure.slices]
        own = _set_in(_with_sheet(part, Surround.of(part)), figure, image)
        # Dots on plain ground have no frame, and the blank round them is the map's too.
        if own.frames != (figure,) and (own.is_sure or surround.is_solid(own.frames)):
            return own
    return _with_sheet(image, surround)


def _with_sheet(image: Rgb, surround: Surround) -> Page:
    """White paper on a darker ground passes for a map, so it gets a second look by itself."""
    page = _page_of(image)
    sheet = surround.white_sheet(page.frames)
    if sheet is None or min(sheet[2:]) < SMALLEST_SHEET:
        return page
    own = _set_in(_page_of(image[sheet.slices]), sheet, image)
    has_margins = Rect.around(own.frames).area < FILLED * sheet.area or len(own.frames) > 1
    if own.is_sure and has_margins:
        return own
    return replace(
        page, covers=own.covers, bare_covers=own.bare_covers, water=own.water, figure=sheet
    )


def _set_in(own: Page, figure: Rect, image: Rgb) -> Page:
    """The page of a part, as it lies in the whole picture."""
    water, part = np.zeros_like(own.water), _on_square(figure, image).slices
    water[part] = cv2.resize(own.water, water[part].shape[::-1], interpolation=cv2.INTER_AREA)
    own = replace(own, water=water, figure=own.figure or figure._replace(x=0, y=0))
    return _moved(own, lambda rect: rect._replace(x=rect.x + figure.x, y=rect.y + figure.y))


def _moved(page: Page, move: Callable[[Rect], Rect]) -> Page:
    return replace(
        page,
        frames=tuple(map(move, page.frames)),
        covers=tuple(map(move, page.covers)),
        bare_covers=tuple(map(move, page.bare_covers)),
        figure=page.figure and move(page.figure),
    )


def _on_square(rect: Rect, image: Rgb) -> Rect:
    across, down = SEEN / image.shape[1], SEEN / len(image)
    return Rect.between(
        rect.x * across, rect.y * down, rect.right * across + 1, rect.bottom * down + 1
    )


def _looks(image: Rgb) -> Floats:
    """How like map, cover and water each part looks. A mirror image is a second opinion."""
    seen = resized(image, SEEN, SEEN)
    opinions = run_own("page", seen), run_own("page", seen[:, ::-1].copy())[..., ::-1]
    return likelihood(np.array(opinions)).mean(axis=0)


def _page_of(image: Rgb) -> Page:
    looks = _looks(image)
    if skew := Skew.of(image, looks[0] < 0.5):
        whole, straight = Rect(0, 0, *image.shape[1::-1]), skew.straightened(image)
        page = replace(_straight_page(straight, _looks(straight)), water=looks[2], tilt=skew.tilt)
        if page.frames != (whole,):  # Or it was a coast or a road that slanted.
            return _moved(page, lambda rect: skew.as_scanned(rect).overlap(whole))
    return _straight_page(image, looks)


def _straight_page(image: Rgb, looks: Floats) -> Page:
    whole = Rect(0, 0, *image.shape[1::-1])
    is_map, is_cover, water = looks
    edges = Edges(image)
    rough = sorted(_panels(is_map > 0.5, Rect(0, 0, SEEN, SEEN)), key=lambda rect: -rect.area)
    least = max(SMALLEST_FRAME * SEEN**2, SMALLEST_PANEL * rough[0].area if rough else 0)
    plain = [rect for rect in rough if rect.area >= least]
    # A panel of dots along streets looks somewhat like a chart's curves, and to close it is worse.
    faint = [r for r in _panels(is_map > SURE_OFF, Rect(0, 0, SEEN, SEEN)) if r.area >= least]
    plain += [r for r in faint if plain and 2 * r.area > plain[0].area and _is_apart(r, plain)]
    fitted = [_frame(rect, is_map, edges, whole) for rect in plain]
    if 0 < len(faint) < len(plain) and not all(sure and own != whole for own, sure in fitted):
        # What parted them is no clear gutter, and has no edges.
        plain, fitted = faint, [_frame(rect, is_map, edges, whole) for rect in faint]
    rough += plain
    frames = [frame for frame, sure in fitted if _could_be_map(frame, sure, image)]
    # Patches of a map with no frame each run out to the picture's border.
    frames = list(dict.fromkeys(frames))
    frames = [f for f in frames if not any(f != own and own.holds(f) for own in frames)]
    frames.sort(key=lambda frame: (frame.y // 50, frame.x))
    outside = np.ones(is_map.shape, bool)
    for rect in rough:
        outside[rect.grown(2).slices] = False
    if outside.any() and is_map[outside].mean() > SURE_OFF:
        # To close real ground is worse than to leave a margin open, which the verdict will say.
        frames, fitted = [whole], [(whole, outside.mean() < NEGLIGIBLE)]
    is_tiny = sum(frame.area for frame in frames) < TINY_MAP * whole.area
    is_sure = not is_tiny and all(sure for _, sure in fitted)
    found = list(_covers(is_cover, edges, whole))
    covers, bare = (tuple(rect for rect, boxed in found if boxed == way) for way in (True, False))
    # With no other map on the page, what looks like a chart in a ruled box is the map.
    if is_tiny:
        frames = [box] if (box := edges.largest_box()) else frames or [whole]
    frames = [_without_paper(frame, edges, is_map, image) for frame in frames]
    frames = edges.panels(frames[0]) if len(frames) == 1 else frames
    ruled = tuple(edges.ruled(frames[0])) if len(frames) == 1 else ()
    return Page(tuple(frames), covers, bare, water, is_sure, ruled)


def _is_apart(rect: Rect, others: list[Rect]) -> bool:
    return not any(map(rect.meets, others))


def _without_paper(frame: Rect, edges: Edges, is_map: Floats, image: Rgb) -> Rect:
    """Unless what is left looks less like map: a plot's tinted panel is as plain as paper."""
    rest = edges.without_paper(frame)
    before, after = (is_map[_on_square(own, image).slices].mean() for own in (frame, rest))
    return rest if after > before - NEGLIGIBLE else frame


def _could_be_map(frame: Rect, has_sides: bool, image: Rgb) -> bool:
    """Where a picture shows little but a key, its swatches or the blank beside it may pass."""
    short, long = sorted(frame[2:])
    if short < SLIVER[0] and long >= SLIVER[1] * short:
        return False
    return has_sides or _has_colour(image[frame.slices]) or not _has_colour(image)


def _has_colour(image: Rgb) -> bool:
    return bool(channel_spread(image).any())


def _is_warped(valid: Mask | None) -> bool:
    """A slanted or ragged collar is a projected map's. Panels and windows are square."""
    if valid is None:
        return False
    step = max(valid.shape) // COLLAR_SEEN + 1
    solid = opened(valid[::step, ::step].copy(), LABEL)
    boxes = (Rect(*cv2.boundingRect(outline)) for outline in outlines_of(solid))
    return bool(solid.sum() < SQUARE_COLLAR * sum(box.area for box in boxes))


def _on_sheet(rect: Rect, whole: Rect) -> Rect:
    across, down = whole.width / SEEN, whole.height / SEEN
    return Rect.between(rect.x * across, rect.y * down, rect.right * across, rect.bottom * down)


def _panels(is_map: Mask, area: Rect) -> Iterator[Rect]:
    """Cut along rows and columns that are hardly map, until only solid rectangles are left."""
    for axis in (0, 1):
        shares = is_map[area.slices].mean(axis=axis)
        runs = runs_of(shares > GUTTER * shares.max())
        if runs != [[0, len(shares)]]:
            for start, end in runs:
                part = area._replace(y=area.y + start, height=end - start)
                if not axis:
                    part = area._replace(x=area.x + start, width=end - start)
                yield from _panels(is_map, part)
            return
    yield area


def _frame(rough: Rect, is_map: Floats, edges: Edges, whole: Rect) -> tuple[Rect, bool]:
    """A side with no edge to rest on is the picture's border, unless plain page lies beyond."""
    near, found = edges.fit(_on_sheet(rough, whole), REACH)
    far, found_far = edges.fit(near, FAR_REACH)
    beyond = (
        is_map[rough.y : rough.bottom, : rough.x],
        is_map[: rough.y, rough.x : rough.right],
        is_map[rough.y : rough.bottom, rough.right :],
        is_map[rough.bottom :, rough.x : rough.right],
    )
    choices = [(rect.x, rect.y, rect.right, rect.bottom) for rect in (near, far, whole)]
    # A corner of the picture is no sign of a frame.
    is_framed = sum(found) > 2 or any(found & np.not_equal(choices[0], choices[2]))
    sides = []
    for at, strip in enumerate(beyond):
        is_page = strip.size and strip.mean() < SURE_OFF and is_framed
        sides.append(choices[0 if found[at] else 1 if found_far[at] else 0 if is_page else 2][at])
    # A picture's own thin border is no margin.
    rim = THINNEST_MARGIN * max(whole.width, whole.height)
    sides = [
        edge if abs(side - edge) < rim else side
        for side, edge in zip(sides, choices[2], strict=True)
    ]
    frame = Rect.between(*sides)
    frame = frame if frame == whole else edges.to_ends_of_grid(edges.fitted_to_corners(frame))
    return frame, all(found_far) or frame == whole


def _covers(is_cover: Floats, edges: Edges, whole: Rect) -> Iterator[tuple[Rect, bool]]:
    kept: list[Rect] = []
    for level in COVER_LEVELS:
        likely = cv2.morphologyEx(
            (is_cover > level).view(np.uint8), cv2.MORPH_OPEN, np.ones((3, 3))
        )
        for *sides, area in cv2.connectedComponentsWithStats(likely)[2][1:].tolist():
            fits = SMALLEST_COVER < area / SEEN**2 < LARGEST_COVER
            for rough in _panels(likely > 0, Rect(*sides)) if fits else ():
                seen = _on_sheet(rough, whole)
                box, found = edges.fit(seen, COVER_REACH, is_frame=False)
                is_boxed = all(found) and box.area > BOX_SHARE * seen.area
                least = BOXED_COVER if is_boxed else SURE_COVER
                if is_cover[rough.slices].mean() > least and not any(map(rough.meets, kept)):
                    kept.append(rough)
                    own = (box if is_boxed else seen).grown(OUTLINE * max(whole[2:]))
                    yield own.overlap(whole), is_boxed
