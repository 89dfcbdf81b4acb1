"""Words printed on a sheet."""

from dataclasses import dataclass

from imgmaze.core.grid import Rect


@dataclass(frozen=True)
class TextLine:
    """One run of words, from a PDF's own text or from OCR."""

    words: str
    box: Rect
    """Upright, in the image's pixels, whichever way the words run."""
    confidence: float = 1.0


def count_letters(words: str) -> int:
    return sum(map(str.isalpha, words))
