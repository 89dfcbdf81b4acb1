"""Where numbered entries stand on their scale."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from imgmaze.core.arrays import Floats
from imgmaze.vision.colour.lab import distance
from imgmaze.vision.legend.meaning import CODE, COUNT, Level, meaning, tokens

NEXT_RANGE = 0.11
"""A range begins within this share of where the last one ended, or within 1."""
_MULTIPLES = {
    1e3: ("k", "thousand", "mil", "rb", "ribu", "千"),
    1e4: ("万", "萬"),
    1e6: ("M", "mn", "mln", "mio", "million", "millions", "millones", "juta"),
    1e8: ("亿", "億"),
    1e9: ("B", "bn", "billion"),
}
"""A small m is metres."""
_TIMES = {word: times for times, words in _MULTIPLES.items() for word in words}
_DIGITS = r"\d{1,3}(?:[ '\u2019]\d{3})+\b|\d+(?:[.,]\d+)*(?:e[+-]?\d\d?\b)?"
_NUMBER = re.compile(rf"({_DIGITS}) ?([千万萬亿億]|[A-Za-z]*)")
_RANGE = re.compile(rf"(?:{_DIGITS})[^\d\s]? ?[-\u2013~] ?[^\d\s]?\d")
_INTERVAL = re.compile(r"(^[(\[][\d.]+(?=,[\d.]+[)\]])|\d\.\d+(?=,\d+\.\d)),")
"""As R and GeoPandas write one, whose comma is no decimal sign: "(0.5,1]" or "0.25,0.50"."""
_DATE = re.compile(
    r"(?i)\b(19|20)(?!00)\d\d\b|\d/\d|\b(jan|feb|mar|apr|may|ju[nl]|aug|sep|oct|nov|dec)|月"
)
_TALLY = re.compile(r"(?<=^\d) ?: ?\d[\d,]*$")
"""How many symbols a numbered grade has, as in "3: 56"."""
_FIGURES = {"l": "1", "Z": "2", "S": "5"}
_MISREAD_CODE = re.compile(rf"(?<=^(?:DS|DG|EF))[{''.join(_FIGURES)}]\b")
"""Small type's EF5 is read as EFS, and its DS4 as D54."""
_MISREAD_STATE = re.compile(r"^D5(?=\d\b)")
_NUMERALS = ("O", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_ROMAN = {0x215F + value: _NUMERALS[value] for value in range(1, len(_NUMERALS))}
"""Unicode has a sign for each, which East Asian fonts use, and so does OCR."""


def scale_value(words: str) -> float | None:
    """Where an entry such as "20-40%", "> $1M", "DS3" or "IV" stands on its scale."""
    words = _TALLY.sub("", COUNT.sub("", words)).translate(_ROMAN)
    words = _MISREAD_CODE.sub(lambda code: _FIGURES[code[0]], _MISREAD_STATE.sub("DS", words))
    if code := _code(words):
        return float(code[1] if code[1].isdigit() else _NUMERALS.index(code[1].upper()))
    if (numeral := words.replace("l", "I")) in _NUMERALS[1:]:
        return float(_NUMERALS.index(numeral))
    numbers = _bounds(words)
    if not numbers:
        return None
    if re.match(r"\s*[-\u2212]\d", words):
        return -numbers[0]
    beyond = bool(re.search(r"[>≥+]|\b(over|more|above)\b|以上", words.lower()))
    below = bool(re.search(r"[<≤]|\b(under|less|below)\b|未[満满]|以下", words.lower()))
    return sum(numbers) / len(numbers) + 1e-6 * (beyond - below)


def places(labels: Sequence[str], colours: Floats) -> list[float]:
    """Each numbered entry's share of the way up its scale.

    A point may mark thousands, a unit may change and OCR may drop a dash. So where ranges do not
    follow on from each other, and the colours run more smoothly as listed, the listing is believed.
    """
    if any(words in _NUMERALS[2:] for words in labels):
        labels = [words.replace("1", "I") for words in labels]
    values = np.array([scale_value(words) for words in labels], float)
    if _has_ticks(values):
        values = np.abs(values)
    ranges, order = [_bounds(COUNT.sub("", words)) for words in labels], values.argsort()
    way = np.sign(np.sign(np.diff([own[0] for own in ranges if own])).sum())
    is_smoother = _path(colours) < _path(colours[order]) - 1
    is_sorted = (way * np.diff(values) >= 0).all()  # Two alike have lost a part of their labels.
    if way and (is_sorted or (is_smoother and not _follow_on([ranges[at] for at in order]))):
        values = way * np.arange(len(values))
    steps, ranks = np.unique(values, return_inverse=True)
    return [float(rank / max(len(steps) - 1, 1)) for rank in ranks]


def _code(words: str) -> re.Match[str] | None:
    return CODE.search(" ".join(tokens(words)))


def is_code(words: str) -> bool:
    return bool(_code(words))


def is_range(words: str) -> bool:
    return len(_bounds(COUNT.sub("", words))) == 2


def count_one_thing(labels: Sequence[str]) -> bool:
    """Whether only their ranges differ, as in "0-10% destroyed". Dates make no scale."""
    ranges = [words for words in labels if is_range(words) and not _DATE.search(words)]
    said = set(map(meaning, labels))
    return len(ranges) >= len(labels) - 2 > 0 and len(said) == 1 and isinstance(said.pop(), Level)


def are_samples(labels: Sequence[str]) -> bool:
    """Whether they are points of a smooth scale, as 0.2, 0.4, 0.6 are and 1, 2, 3 are not."""
    are_figures = all(re.fullmatch(r"[-\u2212$]?[\d.,' ]+[%kM]?", own) for own in labels)
    if len(labels) < 3 or not are_figures or any(map(is_range, labels)):
        return False
    values = [scale_value(words) for words in labels]
    return None not in values and bool((np.abs(np.diff(np.array(values, float))) != 1).all())


def runs_one_way(values: ArrayLike) -> bool:
    """Whether each is greater than the one before, or each is less."""
    steps = np.diff(values)
    return bool((steps > 0).all() or (steps < 0).all())


def _has_ticks(values: Floats) -> bool:
    """Whether marks before the labels were read as minuses: of zero, or now and then."""
    has_minus_zero = bool((np.signbit(values) & (values == 0)).any())
    return runs_one_way(np.abs(values)) and (has_minus_zero or not runs_one_way(values))


def _path(colours: Floats) -> float:
    return float(distance(colours[1:], colours[:-1]).sum())


def _follow_on(ranges: list[list[float]]) -> bool:
    def meet(one: list[float], other: list[float]) -> bool:
        is_ranged = bool(one and other) and len(one) + len(other) > 2
        return not is_ranged or abs(other[0] - one[-1]) <= max(NEXT_RANGE * one[-1], 1)

    return all(own == sorted(own) for own in ranges) and all(meet(*two) for two in pairwise(ranges))


def _bounds(words: str) -> list[float]:
    words = _INTERVAL.sub(r"\1 - ", words)
    if len(_NUMBER.findall(words)) > 2 and (ranged := _RANGE.search(words)):
        words = words[ranged.start() :]  # A caption may run into it: "100 m cell 1-5".
    found = _NUMBER.findall(words)[:2]
    times = [_TIMES.get(unit, _TIMES.get(unit.lower(), 1)) for _, unit in found]
    numbers = [_as_number(digits) for digits, _ in found]
    if len(found) == 2 and times[0] == 1 and numbers[0] < numbers[1]:
        times[0] = times[1]  # As in "1 - 5M".
    return [number * by for number, by in zip(numbers, times, strict=True)]


def _as_number(text: str) -> float:
    whole = re.sub(r"[ '\u2019]|(?<!^0),(?=\d{3}\b)", "", text).replace(",", ".")
    return float(whole if whole.count(".") < 2 else whole.replace(".", ""))
