"""Random labels in many typefaces, as legends and the prose round them have."""

import string
from functools import cache
from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont

from training import pens
from training.pens import Picture, pick

EM = 32
"""The size of the type, in the pixels of a drawn scene."""
FACES, PHRASES = 60, 90
"""Set once and reused, as setting type is slow."""
_LETTERS = string.ascii_lowercase + "aeiodnrstl" * 2
_ACCENTS = "áéñçãüö"
_HANZI = "一二三大中小半全壊損害被建物口日回田図なしロー破坏严重轻微倒塌完好毁道路"
_NUMBERS = (
    *("{0}", "{0}", "{1}", "{1} - {2}", "{1}-{2}%", "0.{0} - 0.{1}", "< {1}", ">{2}%", "DS{0}"),
    *("{0},{2} to {1},000", "${1}K", "({1}, {2}]", "{1}°{0}'N", "{1}+", "-{1}", "I", "III", "X"),
)


def _phrase(rng: Generator, letters: str) -> str:
    def word() -> str:
        return "".join(rng.choice(list(letters), rng.integers(2, 5 if letters == _HANZI else 10)))

    number = str(rng.choice(_NUMBERS)).format(*rng.integers([10, 100, 999]))
    words = " ".join(word() for _ in range(rng.choice([1, 1, 1, 2, 2, 3])))
    words = getattr(words, pick(rng, capitalize=5, title=2, upper=1.5, lower=1.5))()
    forms = {"words": words, "number": number, "both": f"{words} ({number})"}
    forms |= {"led": f"{rng.choice(['=', '-', ':', number])} {words}"}
    return forms[pick(rng, words=6, number=2.5, both=0.8, led=0.7)]


@cache
def _faces() -> list[list[Picture]]:
    rng = np.random.default_rng(0)
    hanzi = sorted(file for own in pens.FONT_FOLDERS for file in Path(own).rglob("Noto*CJK*.ttc"))
    faces = []
    for at in range(FACES):
        files = hanzi if hanzi and at % 8 == 0 else pens.font_files()
        font, letters = ImageFont.load_default(2 * EM), _LETTERS
        if files and at % 15 != 1:
            letters += _ACCENTS
            font = ImageFont.truetype(files[rng.integers(len(files))], 2 * EM)
        weight, spacing = rng.choice([-1, 0, 0, 0, 1]), rng.choice([0, 0, 0, 0.1])
        alphabets = [letters, _HANZI, _HANZI] if files is hanzi else [letters]
        phrases = (_phrase(rng, str(rng.choice(alphabets))) for _ in range(PHRASES))
        faces.append([_set(words, font, weight, spacing) for words in phrases])
    return faces


def _set(words: str, font: ImageFont.FreeTypeFont, weight: int, spacing: float) -> Picture:
    """Twice too large, cut to its ink on both sides, with the middle of a capital half way down."""
    sheet = Image.new("L", (round(1.5 * font.getlength(words)) + 4 * EM, 3 * EM))
    pen, x = ImageDraw.Draw(sheet), EM / 2
    for part in words if spacing else [words]:
        pen.text((x, 2.15 * EM), part, 255, font, "ls")
        x += font.getlength(part) + 2 * EM * spacing
    ink = np.array(sheet)
    if weight:
        ink = (cv2.dilate if weight > 0 else cv2.erode)(ink, np.ones((2, 3), np.uint8))
    (cols,) = np.nonzero(ink.max(axis=0) > 60)
    ink = ink[:, cols[0] : cols[-1] + 1] if len(cols) else ink[:, :2]
    return pens.shrink(ink, max(ink.shape[1] // 2, 1), len(ink) // 2)


def typeface(rng: Generator) -> list[Picture]:
    """Its phrases: ink from 0 to 255, one and a half times as high as the type."""
    return _faces()[rng.integers(FACES)]
