"""What a legend entry's words say of damage. The word lists are in words/, a file a language."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from difflib import get_close_matches
from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import Literal

WORD_LISTS = Path(__file__).with_name("words")
ALIKE, SHORTEST_LOOSE = 0.8, 5
"""A word of so many letters or more may be this like a listed one: one slip in five letters."""
LOOK_ALIKE = ("nrm", "ce", "cg", "ilt", "od", "hb")
"""Letters that OCR mixes up. A shorter word may differ only so, as may any word's beginning."""
SHORTEST_GLUED = 4
"""OCR drops spaces, so a long unknown word is tried as two listed ones, each at least so long."""
SHORTEST_BEGUN = 8
"""Letters. No other word begins with so long a grade."""
LONGEST_ENTRY = 12
"""In words. More make a sentence, which may mention damage without grading it."""
UNREADABLE = "(unreadable)"
"""Stands for the words of an entry whose swatch alone was seen."""
NEGATION_REACH = 2
"""Words that may stand between, as in "no visible structural damage"."""
THING_REACH = 4
"""Words from an adjective to the road or school that it is of. Farther on, a note has begun."""
_IDEOGRAPH = "\u3040-\u30ff\u3400-\u9fff"
_ONE = "\u4e00"
"""The ideograph for "one", which OCR takes for a dash, or loses, where it begins a label."""
_VARIANTS = str.maketrans(
    "\u0131壊壞壤損毀嚴輕軽規無険險焼燒滅傷區難", "i坏坏坏损毁严轻轻规无险险烧烧灭伤区难"
)
"""A dotless i, and the Japanese, traditional and simplified forms that OCR takes for each other."""
CODE = re.compile(
    r"\b(?:ds|dg|d|g|ef|grade|grado|level|class|state|cat|category) ?(\d|o\b|i{1,3}\b|iv\b|v\b)"
)
_DAMAGE_STATE = re.compile(r"(DS|EF)[ _-]?[\dO]\b")
COUNT = re.compile(r"(?<=\S)\s*[(\[\uff08](?:[nN] ?= ?)?\d[\d,. ]*[)\]\uff09]?\s*$")
"""How many symbols an entry has, as in "Damaged (267)"."""
_ABRIDGED = re.compile(r"[A-Z]{3,6}|[A-Za-z]{3,6}\.")
_DOUBLED = re.compile(r"(.)\1")
"""OCR may read a letter twice, above all one with an accent."""
_WITH_FIGURES = re.compile(r"\b(?=\w*[01])[^\W\d]\w{3,}")
_ASIDE = re.compile(r"[(\[\uff08].*")
_PARTED = re.compile(r"[^\w\s]\s*[^\W\d]")
"""Punctuation before a word."""

Phrase = tuple[int, int, set[str]]
"""Its start and length in words, and the lists that hold it."""


class Level(IntEnum):
    NONE = 0
    AFFECTED = 1
    MINOR = 2
    MIDDLING = 3
    MAJOR = 4
    DESTROYED = 5


_GRADES = {
    "none": Level.NONE,
    "usable": Level.NONE,
    "affected": Level.AFFECTED,
    "minor": Level.MINOR,
    "moderate": Level.MIDDLING,
    "major": Level.MAJOR,
    "destroyed": Level.DESTROYED,
}
_ADJECTIVES = {
    "lowest": Level.AFFECTED,
    "low": Level.MINOR,
    "medium": Level.MIDDLING,
    "high": Level.MAJOR,
    "worst": Level.DESTROYED,
}
_NEGATABLE = {*_GRADES, "damage"}
_GRADING = {*_GRADES, *_ADJECTIVES, "negations", "possible"}


def meaning(words: str) -> Level | Literal["other", "unanalysed"] | None:
    """The grade, or that it is no damage or unknown ground; None where the words do not say."""
    found, kinds = _phrases(words), _kinds(words)
    things = [] if "damage" in kinds else [at for at, _, lists in found if "other" in lists]

    def follows(kind: str, at: int, reach: int = NEGATION_REACH) -> bool:
        return any(kind in lists and 0 < at - start <= 1 + reach for start, _, lists in found)

    levels = []
    for at, length, lists in found:
        is_of_thing = any(-THING_REACH <= own - at < length + THING_REACH for own in things)
        graded = _GRADES if is_of_thing else _GRADES | _ADJECTIVES
        said = [graded[kind] for kind in lists if kind in graded]
        if "usable" in lists and follows("negations", at, 0):
            levels.append(Level.MAJOR)
        for level in _qualified(said, lists, _beside(found, at, length), words):
            level = min(level, Level.MIDDLING) if follows("less", at) else level
            # "No major damage" is at most slight, and "not affected" is none.
            levels.append(Level(level >= Level.MIDDLING) if follows("negations", at) else level)
    if levels:
        return max(levels)
    if "scars" in kinds:
        return Level.MIDDLING
    if "unanalysed" in kinds:
        return "unanalysed"
    if damage := [at for at, _, lists in found if "damage" in lists]:
        if kinds & {"topics", "headings"} and not follows("negations", damage[0]):
            return None
        if follows("negations", damage[0]):
            return Level.NONE
        return Level.AFFECTED if "possible" in kinds else Level.MIDDLING
    if "possible" in kinds and "other" not in kinds:
        return Level.AFFECTED
    return "other" if kinds & {"other", "things"} else None


def _beside(found: list[Phrase], at: int, length: int) -> tuple[set[str], set[str]]:
    """The lists of the phrase straight before this one, and of that straight after."""
    before = {kind for start, own, lists in found if start + own == at for kind in lists}
    return before, {kind for start, _, lists in found if start == at + length for kind in lists}


def _qualified(
    said: list[Level], lists: set[str], beside: tuple[set[str], set[str]], words: str
) -> list[Level]:
    """A word's levels, but for a degree beside it: "less severe", "partial collapse"."""
    before, either = beside[0], beside[0] | beside[1]
    if "weaker" in before and lists & {"damage", "major", "high"}:
        return [Level.MINOR]
    if "stronger" in before and lists & {"damage", "affected"}:
        return [Level.MAJOR]
    if "destroyed" in lists and either & {"moderate", "medium"}:
        return [Level.MAJOR]
    if "destroyed" in lists and either & {"minor", "low"}:
        # Not "minor / destroyed", nor "destroyed (low confidence)".
        return said if _PARTED.search(words) or has_unknown_word(words) else [Level.MINOR]
    return said


def is_about_damage(words: str) -> bool:
    kinds = _kinds(words) & {"damage", "scars", "topics", "hazards", "destroyed"}
    return bool(kinds or _DAMAGE_STATE.match(words))


def is_graded_in_words(words: str) -> bool:
    """Whether it says more than "damage", as "60-80% damage" does not."""
    return bool(_kinds(words) & _GRADING) or meaning(words) in (Level.MINOR, Level.MAJOR)


def is_decisive(words: str) -> bool:
    """Whether it can only be a grade of harm, as "high" need not be."""
    return bool(_kinds(words) & _GRADES.keys())


def is_loose(words: str) -> bool:
    """Whether only an adjective grades it, which may be of something else: "High ground"."""
    kinds = _kinds(words)
    is_adjective = bool(kinds & _ADJECTIVES.keys()) and not kinds & {*_GRADES, "damage", "topics"}
    return is_adjective and has_unknown_word(words)


def has_unknown_word(words: str) -> bool:
    """Outside brackets. Short words and numbers do not count."""
    words = _ASIDE.sub("", words)
    said = (word for word in tokens(words) if not word.isdigit())
    count = sum(len(word) > 2 or bool(re.match(f"[{_IDEOGRAPH}]", word)) for word in said)
    return count > sum(length for _, length, _ in _phrases(words))


def is_garbled(words: str) -> bool:
    """Whether its grade rests on a respelled word, beside another that is past repair."""
    return is_respelled(words) and has_unknown_word(words)


def is_respelled(words: str) -> bool:
    respelled = (
        word for word in tokens(words) if len(_spelled(word)) == 1 and _spelled(word) != (word,)
    )
    return any(_kinds(word) & _GRADING for word in respelled)


def things_in(words: str) -> set[str]:
    """Its words for buildings and the like."""
    said = (part for word in tokens(words) for part in _spelled(word))
    return {word for word in said if "things" in _lists().get((word,), ())}


def is_unknown_grade(words: str, graded: set[str]) -> bool:
    """Whether it says something unlisted of `graded` things, as "Compromised buildings" does."""
    is_of_them = _kinds(words) == {"things"} and bool(things_in(words) & graded)
    return is_of_them and has_unknown_word(words)


def is_sum(words: str) -> bool:
    """Whether it may be a table's last row."""
    return _kinds(words) == {"worst", "sums"}


def is_hazard(words: str) -> bool:
    """Whether it measures the event, as shaking or depth does, and not the harm done."""
    return "hazards" in _kinds(words)


def is_scar(words: str) -> bool:
    return "scars" in _kinds(words)


def is_water(words: str) -> bool:
    """Whether it says no more, as "water point" and "river basin" do."""
    found = _phrases(words)
    return bool(found) and all("water" in own for *_, own in found) and not has_unknown_word(words)


def answer(words: str) -> bool | None:
    """What an entry says that is only yes or no, which leaves its grade to the title."""
    lists = _lists_of_whole(words)
    return True if "yes" in lists else False if lists & {"no", "negations"} else None


def bar_end(words: str) -> Level | None:
    """The grade of a label such as "Less" or "More", which has one only at the end of a bar."""
    lists = _lists_of_whole(words)
    return Level.MINOR if "lesser_end" in lists else Level.MAJOR if "greater_end" in lists else None


def _lists_of_whole(words: str) -> set[str]:
    return _lists().get(tuple(tokens(COUNT.sub("", words))), set())


def tokens(words: str) -> list[str]:
    """Lower-case words without accents. Each ideograph is a word, as no spaces part them."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", words)
    spaced = re.sub(r"(?i)\bun-", "un", spaced)
    letters = unicodedata.normalize("NFKD", spaced.casefold().translate(_VARIANTS))
    if not letters.isascii():
        letters = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(rf"[{_IDEOGRAPH}]|\d+|[^\W\d_{_IDEOGRAPH}]+", letters)


@cache
def _lists() -> dict[tuple[str, ...], set[str]]:
    """For each phrase, the lists that hold it."""
    phrases: dict[tuple[str, ...], set[str]] = {}
    for file in sorted(WORD_LISTS.glob("*.toml")):
        for kind, listed in tomllib.loads(file.read_text(encoding="utf-8")).items():
            for phrase in listed:
                kinds = {kind, "other"} if kind == "water" else {kind}
                phrases.setdefault(tuple(tokens(phrase)), set()).update(kinds)
    return phrases


@cache
def _vocabulary() -> frozenset[str]:
    return frozenset(word for phrase in _lists() for word in phrase)


@cache
def _spelled(word: str) -> tuple[str, ...]:
    """The listed word, or two, that this is a slip for."""
    known = _vocabulary()
    if word in known or len(word) < SHORTEST_LOOSE - 1:
        return (word,)
    if len(word) < SHORTEST_LOOSE:
        return tuple(sorted(known.intersection(_misreadings(word))))[:1] or (word,)
    if (single := _DOUBLED.sub(r"\1", word, 1)) in known:
        return (single,)
    for cut in range(2, len(word) - SHORTEST_GLUED + 1):
        first, second = word[:cut], word[cut:]
        lists = _lists().get((first,), set())
        if "prefixes" in lists and _lists().get((second,), set()) & _NEGATABLE:
            return "not", second
        if (cut >= SHORTEST_GLUED or "negations" in lists) and first in known and second in known:
            return first, second
    letters, rivals = set(word), _mistakable(len(word))
    rivals = [w for w in rivals if len(letters ^ set(w)) < 5 and _begins_alike(word, w)]
    # On a map, the letters of a street's name may run on from a long word.
    begun = (w for w in known if len(w) >= SHORTEST_BEGUN and word.startswith(w))
    begun = (w for w in begun if _lists().get((w,), set()) & _GRADES.keys())
    return (*get_close_matches(word, rivals, 1, ALIKE), *sorted(begun), word)[:1]


@cache
def _mistakable(length: int) -> list[str]:
    """The listed words that one of this length may be a slip for."""
    words = sorted(w for w in _vocabulary() if len(w) >= SHORTEST_LOOSE and not _is_lookalike(w))
    return [w for w in words if -3 < length - len(w) <= min(len(w) // SHORTEST_LOOSE, 2)]


def _is_lookalike(*phrase: str) -> bool:
    """Whether it is listed only so that it is not respelled."""
    return _lists().get(phrase) == {"lookalikes"}


def _kinds(words: str) -> set[str]:
    """The lists that hold any of its phrases."""
    return {kind for _, _, lists in _phrases(words) for kind in lists}


def _misreadings(word: str) -> Iterator[str]:
    for at, letter in enumerate(word):
        for like in (like for like in LOOK_ALIKE if letter in like):
            yield from (word[:at] + other + word[at + 1 :] for other in like)


def _begins_alike(word: str, listed: str) -> bool:
    """Another beginning makes another word, often the opposite: passable, or obstruction."""
    if word[0] == listed[0] or any({word[0], listed[0]} <= set(like) for like in LOOK_ALIKE):
        return True
    shifted = {word[:3], word[1:4]} & {listed[:3], listed[1:4]}
    return bool(shifted) and len(listed) > SHORTEST_LOOSE


def _in_letters(word: str) -> str:
    """OCR reads a dotless i or an l as 1, and an o as 0."""
    tries = (word.replace("0", "o").replace("1", letter) for letter in "il")
    return next((own for own in tries if _vocabulary().issuperset(tokens(own))), word)


def _unabridged(word: str, *kinds: str) -> str:
    """The grade that a few letters stand for, as in "DES" or "Mod.", from the first such list."""
    listed = (phrase for kind in kinds for phrase, lists in _lists().items() if kind in lists)
    grades = (phrase[0] for phrase in listed if len(phrase) == 1)
    return next((grade for grade in grades if len(word) > 2 and grade.startswith(word)), word)


@cache
def _phrases(words: str) -> list[Phrase]:
    """Each that is listed. A longer phrase hides those inside it."""
    said = tokens(_WITH_FIGURES.sub(lambda found: _in_letters(found[0]), words))
    if words == UNREADABLE or sum(len(word) > 1 for word in said) > LONGEST_ENTRY:
        return []
    if CODE.fullmatch(" ".join(said[:-1])):
        # Three letters can only be a grade here, in any language. Alone, "SCH" may be a school.
        others = (*_GRADES, *_ADJECTIVES) if len(said[-1]) == 3 else ()
        said[-1] = _unabridged(said[-1], "abridged", *others)
    elif _ABRIDGED.fullmatch(COUNT.sub("", words)):
        said[0] = _unabridged(said[0], "abridged")
    if any((_ONE, *said[:length]) in _lists() for length in range(2, len(said) + 1)):
        said.insert(0, _ONE)
    said = [part for word in said for part in _spelled(word)]
    found, at, longest = [], 0, max(map(len, _lists()))
    while at < len(said):
        spans = range(min(longest, len(said) - at), 0, -1)
        length = next((n for n in spans if tuple(said[at : at + n]) in _lists()), 0)
        if length and not _is_lookalike(*said[at : at + length]):
            found.append((at, length, _lists()[tuple(said[at : at + length])]))
        at += length or 1
    return found
