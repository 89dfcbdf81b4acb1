"""Colours as people write them."""

from collections.abc import Iterable

from PIL import ImageColor

from imgmaze.core.errors import ImgmazeError


def parse_colour(text: str) -> tuple[int, int, int]:
    """Read "#e60000", "#f00", "rgb(230, 0, 0)" or a CSS colour name."""
    for spelling in (text.strip(), f"#{text.strip()}"):
        try:
            red, green, blue = ImageColor.getrgb(spelling)[:3]
        except ValueError:
            continue
        if max(red, green, blue) <= 255:
            return red, green, blue
    raise ImgmazeError(f"{text!r} is not a colour: write it like #e60000.")


def hex_colour(rgb: Iterable[float]) -> str:
    return "#" + "".join(f"{min(max(round(float(level)), 0), 255):02x}" for level in rgb)
