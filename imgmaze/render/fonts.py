"""Text in any script, from whichever installed font can draw it.

Words that no font can draw properly are replaced by a number, which `font_notes` explains.
"""

import re
import unicodedata
import zlib
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import groupby
from typing import TypeAlias

from PIL import ImageDraw, ImageFont, features

Colour: TypeAlias = tuple[int, int, int]
Font: TypeAlias = ImageFont.FreeTypeFont | ImageFont.ImageFont

REGULAR = ("DejaVuSans.ttf", "segoeui.ttf", "Arial.ttf", "LiberationSans-Regular.ttf")
BOLD = ("DejaVuSans-Bold.ttf", "segoeuib.ttf", "Arial Bold.ttf", "LiberationSans-Bold.ttf")
OTHER_SCRIPTS = (
    *("NotoSansCJK-Regular.ttc", "DroidSansFallbackFull.ttf", "wqy-zenhei.ttc", "FreeSerif.ttf"),
    *("Arial Unicode.ttf", "msyh.ttc", "malgun.ttf", "msgothic.ttc", "Nirmala.ttf", "Nirmala.ttc"),
    *("LeelawUI.ttf", "ebrima.ttf", "mmrtext.ttf", "unifont.otf"),
)
"""Tried after the Noto font that is named for the script."""
BUILT_IN = ""
"""Pillow's own font, which covers little more than ASCII but is always there."""
NO_SUCH_CHARACTER = "\U0010fffd"
_SHAPED = re.compile("[\u0590-\u109f\u1780-\u18af\ufb1d-\ufdff\ufe70-\ufefc]")
"""Hebrew, Arabic and the scripts of South and South-East Asia, whose letters join or reorder."""
_MOST_EXPLAINED = 40
"""Names in a note. A picture that has more places than this names none of them."""


def font_notes(names: Iterable[str]) -> list[str]:
    """A warning that says which number stands for which name in pictures, if any does."""
    numbered = [f"{_legible(n)} is {n}" for n in dict.fromkeys(names) if _legible(n) != _tidy(n)]
    if not numbered:
        return []
    cure = "a font for their script, such as Noto Sans"
    if not features.check("raqm"):
        cure += ", and the FriBiDi library, with which Pillow joins letters"
    return [
        f"Some names are numbers in the pictures ({'; '.join(numbered[:_MOST_EXPLAINED])}): "
        f"to draw them, install {cure}."
    ]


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
    text = _legible(text)[: int(width)]
    if text_width(text, size, bold=bold) <= width:
        return text
    while text and (needed := text_width(f"{text}...", size, bold=bold)) > width:
        text = text[: min(int(len(text) * width / needed) + 1, len(text) - 1)]
    return f"{text}..."


def wrap(text: str, size: int, width: float) -> list[str]:
    """Break text at spaces into lines that fit a width."""
    lines: list[str] = []
    for word in _legible(text).split():
        if lines and text_width(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(shorten(word, size, width))
    return lines


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFC", text)
    return "".join(
        " " if c.isspace() or unicodedata.category(c) in ("Cc", "Cs") else c for c in text
    )


@lru_cache(maxsize=4096)
def _legible(text: str) -> str:
    """The number depends on the words alone, so it is the same in every picture and table."""
    words = _tidy(text).split(" ")
    lost = [
        index
        for index, word in enumerate(words)
        if any(
            _font_for(letters) is None for letters in _stretches(word) if _is_foreign(letters[0])
        )
    ]
    if lost:
        span = slice(lost[0], lost[-1] + 1)
        words[span] = [f"#{10_000 + zlib.crc32(' '.join(words[span]).encode()) % 90_000}"]
    return " ".join(words)


def _runs(text: str, size: int, bold: bool) -> list[tuple[Font, str]]:
    choices = [
        choice for stretch in _stretches(_legible(text)) for choice in _choose(stretch, bold)
    ]
    return [
        (_font(file, size), "".join(part for _, part in run))
        for file, run in groupby(choices, key=lambda choice: choice[0])
    ]


@lru_cache(maxsize=4096)
def _is_foreign(char: str) -> bool:
    """Whether it is a letter, a digit or a mark that ASCII cannot stand in for."""
    is_writing = char.isalnum() or unicodedata.category(char).startswith("M")
    return is_writing and not _ascii(char) and not "\ufe00" <= char <= "\ufe0f"


def _ascii(char: str) -> str:
    return unicodedata.normalize("NFKD", char.replace("×", "x")).encode("ascii", "ignore").decode()


def _stretches(text: str) -> Iterator[str]:
    """Other scripts whole, with the spaces and joiners inside them, and the rest by the letter."""
    kinds = "".join("f" if _is_foreign(c) else " " if c in " -\u200c\u200d" else "." for c in text)
    return (text[slice(*found.span())] for found in re.finditer("f( *f)*|.", kinds))


def _choose(stretch: str, bold: bool) -> list[tuple[str, str]]:
    """Font files for a stretch, with its letters or the nearest that can be drawn."""
    if file := _font_for(stretch, bold):
        return [(file, stretch)]
    if " " in stretch[1:]:
        return [choice for part in re.findall(r"\S+| ", stretch) for choice in _choose(part, bold)]
    return [(_usual(bold), _ascii(stretch) or "?")]


@lru_cache(maxsize=4096)
def _font_for(stretch: str, bold: bool = False) -> str | None:
    """One font for all of it, since letters are joined and ordered only within a font."""
    if stretch.isascii():
        return _usual(bold)
    if _SHAPED.search(stretch) and not features.check("raqm"):
        return None
    script = unicodedata.name(stretch[0], "?").split()[0].title()
    names = (*(BOLD if bold else ()), *REGULAR, f"NotoSans{script}-Regular.ttf", *OTHER_SCRIPTS)
    shown = {char for char in stretch if unicodedata.category(char) not in ("Cf", "Zs")}
    files = filter(None, map(_find, names))
    return next((file for file in files if all(_covers(file, char) for char in shown)), None)


@cache
def _usual(bold: bool) -> str:
    return next(filter(None, map(_find, BOLD + REGULAR if bold else REGULAR)), BUILT_IN)


@cache
def _find(name: str) -> str | None:
    try:
        return str(ImageFont.truetype(name).path)
    except OSError:
        return None


@lru_cache(maxsize=4096)
def _covers(file: str, char: str) -> bool:
    # Shaping would give a lone vowel sign a dotted circle, and so hide that the sign is missing.
    font = ImageFont.truetype(file, 16, layout_engine=ImageFont.Layout.BASIC)
    return bytes(font.getmask(char)) != bytes(font.getmask(NO_SUCH_CHARACTER))


@lru_cache(maxsize=64)
def _font(file: str, size: int) -> Font:
    return ImageFont.load_default(size) if file == BUILT_IN else ImageFont.truetype(file, size)
