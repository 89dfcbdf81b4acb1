"""World files: six numbers beside an image that place its pixels, with no word on the CRS."""

import math
import re
from pathlib import Path

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.georeference import Transform
from imgmaze.io.text import read_text

_SAME_FORMAT = (("jpg", "jpeg", "jpe", "jfif"), ("tif", "tiff"))


def sidecar(image: Path, *endings: str) -> Path | None:
    """The file named like the image with one of the endings, in whichever letter case."""
    for ending in endings:
        for base in (image.stem, image.name):
            for spelling in (ending.lower(), ending.upper()):
                if _is_file(found := image.with_name(base + spelling)):
                    return found
    return None


def find_world_file(image: Path) -> Path | None:
    """For map.png: map.pgw, map.pngw, map.pnw or map.wld."""
    suffix = image.suffix[1:].lower()
    kinds = next((names for names in _SAME_FORMAT if suffix in names), ())
    stems = [stem for kind in (suffix, *kinds) for stem in (kind[:1] + kind[-1:], kind, kind[:2])]
    return sidecar(image, *(f".{stem}w" for stem in dict.fromkeys(stems)), ".wld")


def read_world_file(path: Path) -> Transform:
    """The transform from the image's corner. The file itself counts from a pixel's centre."""
    numbers = [
        _number(word, path, line_number)
        for line_number, line in enumerate(read_text(path).split("\n"), 1)
        for word in line.partition("#")[0].split()
    ]
    if len(numbers) != 6:
        raise ImgmazeError(
            f"{path} holds {len(numbers)} numbers, and a world file holds six, one to a line: "
            "export it again."
        )
    a, d, b, e, c, f = numbers
    if a * e == b * d:
        raise ImgmazeError(
            f"{path} gives pixels no size: check that its lines are in the order A, D, B, E, C, F."
        )
    return a, b, c - (a + b) / 2, d, e, f - (d + e) / 2


def _number(word: str, path: Path, line_number: int) -> float:
    # Programs write world files without grouping digits, so a comma is a decimal comma.
    spelling = word.replace(",", ".").replace("\N{MINUS SIGN}", "-")
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", spelling) and math.isfinite(
        value := float(spelling)
    ):
        return value
    raise ImgmazeError(
        f"{path} has {word[:30]!r} on line {line_number}, which is not a number: "
        "a world file holds six plain numbers, one to a line."
    )


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # The longer name may be more than the file system allows.
        return False
