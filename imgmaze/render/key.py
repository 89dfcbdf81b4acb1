"""The key that stands beside a picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from PIL import Image, ImageDraw

from imgmaze.core.arrays import Rgb
from imgmaze.render.fonts import Colour, draw_text, wrap

INK: Colour = (24, 26, 32)
MUTED: Colour = (92, 98, 110)
PAPER: Colour = (255, 255, 255)

Symbol: TypeAlias = Literal[
    "fill", "hatch", "frame", "line", "dashes", "disc", "ring", "square", "cross", "heading", "note"
]
WIDTH = 290
TEXT_SIZE = 15
SWATCH = 22
SMOOTHING = 4
"""Swatches are drawn this many times too large, as Pillow does not smooth shapes."""


@dataclass(frozen=True, eq=False)
class KeyEntry:
    """A line of the key. A "heading" or "note" has no swatch; an array is its own swatch."""

    label: str
    symbol: Symbol | Rgb = "fill"
    colour: Colour = INK
    value: str = ""
    """A count or the like, set on the right."""


def draw_key(entries: Sequence[KeyEntry], unit: float) -> Image.Image:
    """A column as tall as its entries need. `unit` scales it to suit the picture."""
    width, size, side = round(WIDTH * unit), round(TEXT_SIZE * unit), round(SWATCH * unit)
    blocks = [_block(entry, width, size, side, first=not i) for i, entry in enumerate(entries)]
    key = Image.new("RGB", (width, sum(block.height for block in blocks)), PAPER)
    top = 0
    for block in blocks:
        key.paste(block, (0, top))
        top += block.height
    return key


def _block(entry: KeyEntry, width: int, size: int, side: int, *, first: bool) -> Image.Image:
    kind = entry.symbol if isinstance(entry.symbol, str) else "picture"
    left = 0 if kind in ("heading", "note") else round(side * 1.45)
    size = round(size * 0.9) if kind == "note" else size
    room = width - left - len(entry.value) * size * 0.75 - size * 0.3
    lines = wrap(entry.label, size, room * (0.88 if kind == "heading" else 1))
    leading, pad = round(size * 1.3), round(size * 0.5)
    above = size if kind == "heading" and not first else 0
    block = Image.new("RGB", (width, above + pad + leading * max(len(lines), 1)), PAPER)
    draw, middle = ImageDraw.Draw(block), above + (pad + leading) / 2
    colour = MUTED if kind == "note" and entry.colour == INK else INK if left else entry.colour
    for index, line in enumerate(lines):
        draw_text(
            draw, (left, middle + index * leading), line, size, colour, bold=kind == "heading"
        )
    draw_text(draw, (width - 1, middle), entry.value, size, INK, align=1)
    if left:
        swatch = _swatch(entry).resize((side, side), Image.Resampling.LANCZOS)
        block.paste(swatch, (0, round(middle - side / 2)))
    return block


def _swatch(entry: KeyEntry) -> Image.Image:
    if isinstance(entry.symbol, np.ndarray):
        return Image.fromarray(entry.symbol)
    side, colour = SWATCH * SMOOTHING, entry.colour
    swatch = Image.new("RGB", (side, side), PAPER)
    draw, pen, half = ImageDraw.Draw(swatch), side // 8, side // 2
    whole, inner = (0, 0, side - 1, side - 1), (pen, pen, side - pen, side - pen)
    match entry.symbol:
        case "fill":
            draw.rectangle(whole, colour, MUTED, SMOOTHING)
        case "hatch":
            for start in range(0, 2 * side, side // 3):
                draw.line((start, 0, start - side, side), colour, pen // 2)
            draw.rectangle(whole, None, MUTED, SMOOTHING)
        case "frame":
            draw.rectangle(whole, None, colour, pen)
        case "line":
            draw.line((0, half, side, half), colour, pen + SMOOTHING)
        case "dashes":
            for start in (0, side * 3 // 5):
                draw.line((start, half, start + side * 0.4, half), colour, pen + SMOOTHING)
        case "disc":
            draw.ellipse(inner, colour, INK, SMOOTHING)
        case "ring":
            draw.ellipse(inner, None, colour, pen)
        case "square":
            draw.rectangle(inner, colour, INK, SMOOTHING)
        case "cross":
            draw.line(inner, colour, pen)
            draw.line((pen, side - pen, side - pen, pen), colour, pen)
    return swatch
