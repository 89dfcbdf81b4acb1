"""The text that a PDF's page shows, as runs of words in the pixels of its picture."""

import ctypes
import math
import unicodedata
from collections.abc import Iterator
from contextlib import closing
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from pypdfium2 import raw

from imgmaze.core.arrays import Floats, Rgb
from imgmaze.core.grid import Rect
from imgmaze.core.lettering import TextLine

_MOST_CHARACTERS = 100_000
"""A street atlas has more, and would take seconds. Its words are left to OCR."""
_WORD_GAP, _COLUMN_GAP = 0.15, 0.8
"""In heights of the type. A space is about 0.25, and a swatch or a gutter 1 or more."""
_OFF_LINE = 0.5
"""In heights of the type. A superscript strays less from its line."""
_SAME_DIRECTION = math.cos(math.radians(20))
"""A name that follows a river turns less than this from one letter to the next."""
_LEAST_CONTRAST = 24
"""Levels. Where there is less, the text is covered, clipped or in a hidden layer."""


class _Letter(NamedTuple):
    """In the page's own coordinates, with points and directions as complex numbers."""

    character: str
    after_space: bool
    origin: complex
    direction: complex
    advance: float
    height: float
    box: tuple[float, float, float, float]


def page_text(page: Any, pixels: Rgb, to_pixels: Floats) -> tuple[TextLine, ...]:
    """`to_pixels` is the 2 × 3 matrix from the page's coordinates to those of `pixels`."""
    with closing(page.get_textpage()) as text:
        if text.count_chars() > _MOST_CHARACTERS:
            return ()
        lines = [_line(run, to_pixels, pixels.shape) for run in _runs(_letters(text))]
    # A halo is the same text drawn again.
    return tuple(line for line in dict.fromkeys(lines) if _shows(line, pixels))


def _letters(text: Any) -> Iterator[_Letter]:
    x, y, box, matrix = ctypes.c_double(), ctypes.c_double(), raw.FS_RECTF(), raw.FS_MATRIX()
    after_space = False
    for index in range(text.count_chars()):
        code = raw.FPDFText_GetUnicode(text, index)
        character = "-" if raw.FPDFText_IsHyphen(text, index) == 1 else chr(min(code, 0x10FFFF))
        if character.isspace():
            after_space |= not raw.FPDFText_IsGenerated(text, index)
            continue
        mode = raw.FPDFTextObj_GetTextRenderMode(raw.FPDFText_GetTextObject(text, index))
        if mode == raw.FPDF_TEXTRENDERMODE_INVISIBLE:
            continue
        # A font that does not say what its glyphs mean gives codes that are no letters.
        if raw.FPDFText_HasUnicodeMapError(text, index) == 1 and not character.isascii():
            character = "\ufffd"
        raw.FPDFText_GetCharOrigin(text, index, x, y)
        raw.FPDFText_GetLooseCharBox(text, index, box)
        raw.FPDFText_GetMatrix(text, index, matrix)
        size = raw.FPDFText_GetFontSize(text, index)
        along = complex(matrix.a, matrix.b) * size
        height = abs(complex(matrix.c, matrix.d) * size)
        if along and height:
            origin, direction = complex(x.value, y.value), along / abs(along)
            far = complex(
                box.right if direction.real > 0 else box.left,
                box.top if direction.imag > 0 else box.bottom,
            )
            advance = ((far - origin) / direction).real
            edges = box.left, box.bottom, box.right, box.top
            yield _Letter(character, after_space, origin, direction, advance, height, edges)
        after_space = False


def _runs(letters: Iterator[_Letter]) -> Iterator[list[_Letter]]:
    run: list[_Letter] = []
    for letter in letters:
        if run and not _follows(run[-1], letter):
            yield run
            run = []
        run.append(letter)
    if run:
        yield run


def _gap(last: _Letter, letter: _Letter) -> complex:
    """Along and across the line, in heights of the type. Arabic and Hebrew run backwards."""
    step = (letter.origin - last.origin) / last.direction
    along = max(step.real - last.advance, -step.real - letter.advance)
    return complex(along, step.imag) / max(last.height, letter.height)


def _follows(last: _Letter, letter: _Letter) -> bool:
    gap = _gap(last, letter)
    straight = (letter.direction / last.direction).real > _SAME_DIRECTION
    return straight and gap.real < _COLUMN_GAP and abs(gap.imag) < _OFF_LINE


def _line(run: list[_Letter], to_pixels: Floats, shape: tuple[int, ...]) -> TextLine:
    words = run[0].character + "".join(
        " " * (letter.after_space or _gap(last, letter).real > _WORD_GAP) + letter.character
        for last, letter in pairwise(run)
    )
    # Letters beyond the first plane may come as two halves.
    words = words.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    corners = np.reshape([letter.box for letter in run], (-1, 2)) @ to_pixels[:, :2].T
    corners = np.clip(np.nan_to_num(corners + to_pixels[:, 2]), 0, shape[1::-1])
    (left, top), (right, bottom) = np.rint([corners.min(0), corners.max(0)]).astype(int).tolist()
    return TextLine(
        unicodedata.normalize("NFC", words), Rect(left, top, right - left, bottom - top)
    )


def _shows(line: TextLine, pixels: Rgb) -> bool:
    patch = pixels[line.box.slices]
    legible = "\ufffd" not in line.words and not any(
        unicodedata.category(character) in ("Cc", "Co") for character in line.words
    )
    return legible and patch.size > 0 and np.ptp(patch, axis=(0, 1)).max() >= _LEAST_CONTRAST
