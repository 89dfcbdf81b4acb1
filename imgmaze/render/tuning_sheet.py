"""The tuning sheet: the map's colours and the agreement above, then a row for each class."""

from collections.abc import Sequence

import cv2
import numpy as np
from PIL import Image, ImageDraw

from imgmaze.core.arrays import Bytes, Ints, Rgb
from imgmaze.core.colours import parse_colour
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Rect
from imgmaze.core.wording import counted
from imgmaze.render import tuning_colours as charts
from imgmaze.render.canvas import Canvas
from imgmaze.render.charts import RULE
from imgmaze.render.fonts import Colour, draw_text, shorten, wrap
from imgmaze.render.key import INK, MUTED, PAPER
from imgmaze.render.tuning_colours import INVENTED, MISSED, Colours
from imgmaze.render.tuning_content import Sheet
from imgmaze.vision.colour.paint import Paints, colour_codes

WIDTH, MARGIN = 1560, 30
PANEL = (480, 420)
MASK = (330, 250)
CHART = (290, 236)
TILE, TILES = 52, 7
COLUMNS = (MARGIN, 200, 550, 950, 1240)
"""Where a class's name, mask, samples and two charts begin."""
LARGEST_MASK_SIDE = 4000
"""A larger map is thinned out before its pixels are classed."""
MOST_CLASSES, MOST_WARNINGS = 12, 5
ALARM: Colour = (170, 0, 0)
REGRADED: Colour = (120, 90, 0)


def draw_sheet(sheet: Sheet) -> Rgb:
    colours, ranks = Colours(sheet), _classed_pixels(sheet)
    classes = len(sheet.profile.classes)
    strips = [_heading(sheet), _overview(sheet, colours), _column_heads()]
    shown = range(classes, max(classes - MOST_CLASSES, 0), -1)
    strips += [_class_row(sheet, colours, ranks, rank) for rank in shown]
    if classes > MOST_CLASSES:
        strips.append(_Strip(40))
        strips[-1].text((MARGIN, 20), f"Only the worst {MOST_CLASSES} classes are shown.")
    return np.vstack([np.asarray(strip.image) for strip in [*strips, _Strip(MARGIN // 2)]])


class _Strip:
    """A band across the page."""

    def __init__(self, height: int, *, ruled: bool = False) -> None:
        self.image = Image.new("RGB", (WIDTH, height), PAPER)
        self.draw = ImageDraw.Draw(self.image)
        if ruled:
            self.draw.line((MARGIN, 0, WIDTH - MARGIN, 0), RULE)

    def text(
        self, at: tuple[float, float], text: str, colour: Colour = MUTED, size: int = 13
    ) -> None:
        draw_text(self.draw, at, text, size, colour)

    def title(self, at: tuple[float, float], text: str, room: float, size: int = 16) -> None:
        draw_text(self.draw, at, shorten(text, size, room, bold=True), size, INK, bold=True)

    def caption(self, at: tuple[float, float], title: str, advice: str, room: float) -> None:
        self.title(at, title, room)
        for index, line in enumerate(wrap(advice, 13, room)):
            self.text((at[0], at[1] + 22 + 17 * index), line)

    def picture(self, at: tuple[int, int], pixels: Rgb) -> None:
        self.image.paste(Image.fromarray(pixels), at)
        frame = at[0] - 1, at[1] - 1, at[0] + pixels.shape[1], at[1] + pixels.shape[0]
        self.draw.rectangle(frame, outline=MUTED)


def _heading(sheet: Sheet) -> _Strip:
    room = WIDTH - 2 * MARGIN
    warnings = [f"Warning: {warning}" for warning in sheet.warnings[:MOST_WARNINGS]]
    if more := len(sheet.warnings[MOST_WARNINGS:]):
        warnings.append(f"And {counted(more, 'more warning')}.")
    lines = [(line, MUTED) for line in wrap(" ".join(sheet.notes), 15, room)]
    lines += [(line, ALARM) for warning in warnings for line in wrap(warning, 15, room)]
    strip = _Strip(66 + 21 * len(lines))
    strip.title((MARGIN, 32), sheet.title, room, 24)
    for index, (line, colour) in enumerate(lines):
        strip.text((MARGIN, 64 + 21 * index), line, colour, 15)
    return strip


def _overview(sheet: Sheet, colours: Colours) -> _Strip:
    strip, top, room = _Strip(PANEL[1] + 100, ruled=True), 92, PANEL[0]
    lefts = [MARGIN + index * (WIDTH - 2 * MARGIN - room) // 2 for index in range(3)]
    if sheet.marking:
        title, against = "Against the manual grid", "With the manual grid, on all its cells."
        advice = (
            "Crosses are missed damage, blue frames invented damage and brown ones another class. "
            "Hatched blocks were held out of the fit, and grey cells are not scored."
        )
    else:
        title, against = "The map", "With this profile's own cells, as no manual grid was given."
        advice = "Crosses mark things like markers that no class took."
    strip.caption((lefts[0], 22), title, advice, room)
    strip.picture((lefts[0], top + 8), _map(sheet))
    advice = (
        "Spots are markers, crosses are markers with no class, and grey is every pixel. A ring is "
        "a tolerance: it should hold its spots and keep off the dark grey. Lightness is not shown."
    )
    strip.caption((lefts[1], 22), "Colours found", advice, room)
    strip.image.paste(charts.colour_plane(colours, PANEL), (lefts[1], top))
    advice = f"{against} Level lines round ×1 mean that the exact tolerances hardly matter."
    strip.caption((lefts[2], 22), "Agreement against tolerance", advice, room)
    strip.image.paste(charts.agreement_charts(sheet.steps, PANEL), (lefts[2], top))
    return strip


def _map(sheet: Sheet) -> Rgb:
    marking = sheet.marking
    side = max(_fitted(sheet.grid.extent, (PANEL[0], PANEL[1] - 20)))
    canvas = Canvas(sheet.grid, sheet.image, fade=0.55 if marking else 0.0, side=side)
    crosses = canvas.at_pixels(sheet.strays.x, sheet.strays.y)
    if marking:
        canvas.fill(~marking.scored, MUTED, 0.45)
        canvas.hatch(marking.held_out, MUTED, 0.4)
        canvas.outline(marking.regraded, REGRADED)
        canvas.outline(marking.invented, INVENTED, 2)
        crosses = canvas.at_cells(np.argwhere(marking.missed))
    for colour, width in ((PAPER, 4), (MISSED, 2)):
        for centre in crosses[:2000]:
            for arm in (np.array([3.5, 3.5]), np.array([3.5, -3.5])):
                canvas.line([centre - arm, centre + arm], colour, width)
    # A grid with more cells than the panel has pixels makes a larger canvas.
    size = _fitted(sheet.grid.extent, (PANEL[0], PANEL[1] - 20))
    return np.asarray(cv2.resize(canvas.pixels, size, interpolation=cv2.INTER_AREA), np.uint8)


def _column_heads() -> _Strip:
    strip = _Strip(92, ruled=True)
    heads = (
        ("Class", "Worst first.", 150),
        ("Mask", "Dark where a marker was read, and blue where other pixels have its colour.", 330),
        ("Samples", "If the least sure are no markers, lower the tolerance. If those not read "
         "are this class, raise it or sample one.", 380),
        ("Threshold", "The line belongs past its markers (colour), short of any rise in all "
         "pixels (grey). Log scale.", 270),
        ("Symbols found", "The line belongs where the count is level.", 270),
    )  # fmt: skip
    for left, (title, advice, room) in zip(COLUMNS, heads, strict=True):
        strip.caption((left + 14 * (left >= COLUMNS[3]), 20), title, advice, room)
    return strip


def _class_row(sheet: Sheet, colours: Colours, ranks: Bytes, rank: int) -> _Strip:
    kind, dots = sheet.profile.classes[rank - 1], sheet.dots[sheet.dots.rank == rank]
    strip = _Strip(MASK[1] + 24 if kind.colours else 64, ruled=True)
    strip.title((MARGIN, 22), kind.name, COLUMNS[1] - MARGIN - 10, 18)
    meaning = ("blocks" if kind.blocks else "passable") + (f": {kind.label}" if kind.label else "")
    strip.text((MARGIN, 46), shorten(meaning, 14, COLUMNS[1] - MARGIN - 10), INK, 14)
    if not kind.colours:
        strip.text((COLUMNS[1], 32), "Not found. If the map has it, point at one with --sample.")
        return strip
    strip.text((MARGIN, 66), counted(len(dots), "symbol"), INK, 14)
    strip.text((MARGIN, 86), f"tolerance {kind.tolerance:g}", INK, 14)
    for index, colour in enumerate(kind.colours[:6]):
        y = 114 + 25 * index
        strip.draw.rectangle((MARGIN, y - 10, MARGIN + 30, y + 10), parse_colour(colour), MUTED)
        strip.text((MARGIN + 38, y), colour)
    strip.picture((COLUMNS[1], 12), _mask(sheet, ranks, rank, dots))
    order = np.argsort(-dots.confidence, kind="stable")
    typical = order[: max(len(order) // 2, TILES)]
    rows = {
        "typical": dots[typical[:: max(len(typical) // TILES, 1)][:TILES]],
        "least sure": dots[order[TILES:][::-1][:TILES]],
        "not read, and nearest to this class": sheet.strays[_near_strays(sheet, colours, rank)],
    }
    for index, (title, some) in enumerate(rows.items()):
        top = 32 + index * (TILE + 32)
        strip.text((COLUMNS[2], top - 13), title if len(some) else f"{title}: none")
        for place, spot in enumerate(np.column_stack([some.x, some.y, some.size]).tolist()):
            strip.picture((COLUMNS[2] + place * (TILE + 4), top), _close_up(sheet, *spot))
    strip.image.paste(charts.distance_chart(colours, rank, CHART), (COLUMNS[3] - 10, 20))
    strip.image.paste(charts.count_chart(sheet, rank, CHART), (COLUMNS[4], 20))
    return strip


def _near_strays(sheet: Sheet, colours: Colours, rank: int) -> Ints:
    far = np.full(len(colours.strays), np.inf)
    classes = sheet.profile.classes
    gaps = np.array([charts.gaps_from(colours.strays, k) if k.colours else far for k in classes])
    own = np.flatnonzero(gaps.argmin(axis=0) == rank - 1)
    return own[np.argsort(gaps[rank - 1, own], kind="stable")][:TILES]


def _classed_pixels(sheet: Sheet) -> Bytes:
    extent = sheet.grid.extent
    step = max(extent.width, extent.height) // LARGEST_MASK_SIDE + 1
    part = np.ascontiguousarray(sheet.image[extent.slices][::step, ::step])
    ranks = Paints(sheet.profile.classes).ranks(colour_codes(part))
    for x, y, width, height in sheet.hidden:
        ranks[Rect(*(n // step for n in (x - extent.x, y - extent.y, width, height))).slices] = 0
    return ranks


def _mask(sheet: Sheet, ranks: Bytes, rank: int, dots: Dots) -> Rgb:
    """Reduced so that one small marker still shows."""
    extent = sheet.grid.extent
    part = sheet.image[extent.slices]
    size = _fitted(Rect(0, 0, part.shape[1], part.shape[0]), MASK)
    scale, own = len(ranks) / len(part), (ranks == rank).view(np.uint8) * np.uint8(255)
    read = np.zeros_like(own)
    circles = np.column_stack([dots.x - extent.x, dots.y - extent.y, dots.size]) * scale
    for x, y, reach in circles.astype(int).tolist():
        cv2.circle(read, (x, y), reach + 1, (255,), cv2.FILLED)
    small = cv2.resize(part[:: max(len(part) // 1000, 1)], size, interpolation=cv2.INTER_AREA)
    picture = np.repeat(215 + cv2.cvtColor(small, cv2.COLOR_RGB2GRAY)[..., None] / 6.4, 3, axis=2)
    for layer, colour in ((own & ~read, INVENTED), (own & read, INK)):
        cover = cv2.resize(layer.astype(np.float32), size, interpolation=cv2.INTER_AREA) / 255
        picture += np.minimum(2.5 * cover, 1)[..., None] * (np.array(colour) - picture)
    return picture.astype(np.uint8)


def _close_up(sheet: Sheet, x: float, y: float, size: float) -> Rgb:
    reach = max(round(1.1 * size), 6)
    side, box = 2 * reach + 1, (int(x) - reach, int(y) - reach)
    rows, cols = Rect(*box, side, side).slices
    tile = Image.new("RGB", (side, side), PAPER)
    tile.paste(Image.fromarray(sheet.image[rows, cols]), (cols.start - box[0], rows.start - box[1]))
    method = Image.Resampling.NEAREST if 2 * side < TILE else Image.Resampling.BICUBIC
    return np.asarray(tile.resize((TILE, TILE), method))


def _fitted(area: Rect, room: Sequence[int]) -> tuple[int, int]:
    scale = min(room[0] / area.width, room[1] / area.height)
    return max(round(area.width * scale), 1), max(round(area.height * scale), 1)
