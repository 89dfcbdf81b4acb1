"""Check the values of a parsed TOML or JSON document, naming the key of any that is wrong."""

import difflib
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NoReturn

from imgmaze.core.colours import hex_colour, parse_colour
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect

LARGEST_COORDINATE = 10**9


@dataclass(frozen=True)
class Field:
    """A value, with the file and the key that it came from."""

    value: Any
    source: str
    key: str = ""

    def __getitem__(self, key: str) -> "Field":
        if key not in self.value:
            raise ImgmazeError(f"{self.source}: {self._path(key)} is missing; add it.")
        return Field(self.value[key], self.source, self._path(key))

    def __contains__(self, key: str) -> bool:
        return self.value.get(key) is not None

    def refuse(self, wanted: str) -> NoReturn:
        shown = repr(self.value)
        shown = shown if len(shown) <= 60 else f"{shown[:57]}..."
        raise ImgmazeError(f"{self.source}: {self.key or 'it'} must be {wanted}, not {shown}.")

    def table(self, keys: Collection[str], misplaced: Collection[str] = ()) -> "Field":
        """Allow only `keys`. Those in `misplaced` are known, but belong at the top of the file."""
        if not isinstance(self.value, Mapping):
            self.refuse(f"a table with the keys {', '.join(keys)}")
        for key in self.value:
            if key in keys:
                continue
            if key in misplaced:
                cure = "move it above the first [heading]."
            elif close := closest(str(key), keys):
                cure = f"did you mean {close}?"
            else:
                cure = f"the keys here are {', '.join(keys)}."
            raise ImgmazeError(f"{self.source}: unknown key {self._path(key)}; {cure}")
        return self

    def items(self, wanted: str = "a list", length: int | None = None) -> list["Field"]:
        if not isinstance(self.value, list | tuple) or length not in (None, len(self.value)):
            self.refuse(wanted)
        return [Field(v, self.source, f"{self.key}[{i}]") for i, v in enumerate(self.value, 1)]

    def text(self) -> str:
        if not isinstance(self.value, str) or not self.value.strip():
            self.refuse("some text in quotes")
        return self.value.strip()

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            self.refuse("true or false, without quotes")
        return self.value

    def number(self, above: float = -math.inf) -> float:
        real = isinstance(self.value, Real) and not isinstance(self.value, bool)
        if not (real and max(above, -1e300) < self.value < 1e300):
            self.refuse("a number" if above == -math.inf else f"a number above {above:g}")
        return float(self.value)

    def whole(self, least: int = -LARGEST_COORDINATE, most: int = LARGEST_COORDINATE) -> int:
        value = self.value
        whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
        if isinstance(value, bool) or not whole:
            self.refuse("a whole number")
        if not least <= int(value) <= most:
            self.refuse(f"at least {least}" if int(value) < least else f"at most {most}")
        return int(value)

    def choice(self, choices: Collection[str]) -> Any:
        word = self.value.strip().lower() if isinstance(self.value, str) else ""
        if word not in choices:
            *others, last = (f'"{choice}"' for choice in choices)
            self.refuse(f"{', '.join(others)} or {last}")
        return word

    def colour(self, *words: str) -> str:
        """A colour as "#rrggbb", or one of `words`."""
        if isinstance(self.value, str):
            if self.value.strip().lower() in words:
                return self.value.strip().lower()
            try:
                return hex_colour(parse_colour(self.value))
            except ImgmazeError:
                pass
        self.refuse(" or ".join([*(f'"{word}"' for word in words), 'a colour like "#e60000"']))

    def rect(self) -> Rect:
        rect = Rect(*(item.whole() for item in self.items("[x, y, width, height]", 4)))
        if min(rect.width, rect.height) < 1:
            self.refuse("[x, y, width, height] with a width and height above 0")
        return rect

    def check_format(self, known: int) -> None:
        """Refuse a document from a later release. Do this first: it may have keys new to us."""
        stated = isinstance(self.value, Mapping) and "format" in self
        if stated and (found := self["format"].whole(1)) > known:
            raise ImgmazeError(
                f"{self.source} has format {found}, and this imgmaze reads up to format {known}; "
                "upgrade imgmaze."
            )

    def _path(self, key: str) -> str:
        return f"{self.key}.{key}" if self.key else key


def closest(word: str, choices: Collection[str]) -> str | None:
    return next(iter(difflib.get_close_matches(word.lower(), list(choices), 1)), None)
