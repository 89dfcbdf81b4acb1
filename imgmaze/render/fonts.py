"""Text in any script, from whichever installed font can draw it."""

import unicodedata
from functools import cache, lru_cache
from itertools import groupby
from typing import TypeAlias

from PIL import ImageDraw, ImageFont

Colour: TypeAlias = tuple[int, int, int]
Font: TypeAlias = ImageFont.FreeTypeFont | ImageFont.ImageFont

REGULAR = ("DejaVuSans.ttf", "segoeui.ttf", "Arial.ttf", "LiberationSans-Regular.ttf")
BOLD = ("DejaVuSans-Bold.ttf", "segoeuib.ttf", "Arial Bold.ttf", "LiberationSans-Bold.ttf")
OTHER_SCRIPTS = (
    *("NotoSansCJK-Regular.ttc", "NotoSansDevanagari-Regular.ttf", "NotoSansBengali-Regular.ttf"),
    *("NotoSansThai-Regular.ttf", "NotoSansMyanmar-Regular.ttf", "NotoSansEthiopic-Regular.ttf"),
    *("DroidSansFallbackFull.ttf", "wqy-zenhei.ttc", "FreeSerif.ttf", "unifont.otf"),
    *("Arial Unicode.ttf", "msyh.ttc", "malgun.ttf", "Nirmala.ttf", "LeelawUI.ttf", "ebrima.ttf"),
)
BUILT_IN = ""
"""Pillow's own font, which covers little more than ASCII but is always there."""
NO_SUCH_CHARACTER = "\U0010fffd"


def text_width(text: str, size: int, *, bold: bool = False) -> float:
    return sum(font.getlength(run) for font, run in _runs(text, size, bold))


def draw_text(
    draw: ImageDraw.ImageDraw,
    at: tuple[float, float],
    text: str,
    size: int,
    colour: Colour,
    *,
    align: float = 0.0,
    bold: bool = False,
) -> None:
    """Draw one line, centred on `at` in height. `align` is 0 for left, 0.5 centre, 1 right."""
    x = at[0] - (align * text_width(text, size, bold=bold) if align else 0)
    baseline = round(at[1] + 0.36 * size)
    for font, run in _runs(text, size, bold):
        draw.text((round(x), baseline), run, colour, font, anchor="ls")
        x += font.getlength(run)


def shorten(text: str, size: int, width: float, *, bold: bool = False) -> str:
    """Cut text to fit a width."""
    text = text[: int(width)]
    if text_width(text, size, bold=bold) <= width:
        return text
    while text and (needed := text_width(f"{text}...", size, bold=bold)) > width:
        text = text[: min(int(len(text) * width / needed) + 1, len(text) - 1)]
    return f"{text}..."


def wrap(text: str, size: int, width: float) -> list[str]:
    """Break text at spaces into lines that fit a width."""
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(shorten(word, size, width))
    return lines


def _runs(text: str, size: int, bold: bool) -> list[tuple[Font, str]]:
    choices = [_choose(char, bold) for char in unicodedata.normalize("NFC", text)]
    return [
        (_font(file, size), "".join(char for _, char in run))
        for file, run in groupby(choices, key=lambda choice: choice[0])
    ]


@lru_cache(maxsize=4096)
def _choose(char: str, bold: bool) -> tuple[str, str]:
    """A font file for a character, and the character or the nearest thing that can be drawn."""
    usual = _usual(bold)
    if char.isspace() or unicodedata.category(char) in ("Cc", "Cs"):
        return usual, " "
    if char.isascii() or _covers(usual, char):
        return usual, char
    for file in filter(None, map(_find, (*REGULAR, *OTHER_SCRIPTS))):
        if _covers(file, char):
            return file, char
    plain = unicodedata.normalize("NFKD", char.replace("×", "x")).encode("ascii", "ignore")
    return usual, plain.decode() or "?"


@cache
def _usual(bold: bool) -> str:
    return next(filter(None, map(_find, BOLD + REGULAR if bold else REGULAR)), BUILT_IN)


@cache
def _find(name: str) -> str | None:
    try:
        return str(ImageFont.truetype(name).path)
    except OSError:
        return None


def _covers(file: str, char: str) -> bool:
    font = _font(file, 16)
    return bytes(font.getmask(char)) != bytes(font.getmask(NO_SUCH_CHARACTER))


@lru_cache(maxsize=64)
def _font(file: str, size: int) -> Font:
    return ImageFont.load_default(size) if file == BUILT_IN else ImageFont.truetype(file, size)
