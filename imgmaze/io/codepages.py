"""Which legacy code pages turn some bytes into words of a language that uses them.

Statistical detectors need paragraphs. A table has a few place names, so this asks only whether the
letters beyond ASCII all belong to one language's alphabet and stand where its letters would.
"""

import locale
import re
import unicodedata
from typing import NamedTuple

_WESTERN = (
    "àâæçéèêëîïôœùûü",  # French
    "áéíñóúüºª",  # Spanish
    "áàâãçéêíóôõúºª",  # Portuguese
    "àèéìòóù",  # Italian
    "àçéèíïóòúü",  # Catalan
    "äöüßé",  # German
    "åäöé",  # Swedish, Finnish
    "æøåé",  # Danish, Norwegian
    "áðéíóúýþæö",  # Icelandic
)
_LATIN = {
    "cp1252": _WESTERN,
    "cp1250": (
        "ąćęłńóśźż",  # Polish
        "áčďéěíňóřšťúůýž",  # Czech
        "áäčďéíĺľňóôŕšťúýž",  # Slovak
        "áéíóöőúüű",  # Hungarian
        "čćđšž",  # Croatian, Slovene
        "ăâîşţ",  # Romanian
    ),
    "cp1254": ("âçğ\u0131İîöşûü",),  # Turkish
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"),  # Lithuanian, Latvian, Estonian
    "cp850": _WESTERN,  # Excel's "CSV (MS-DOS)"
    "mac_roman": _WESTERN,  # Excel's "CSV (Macintosh)"
}
# A word of each script. Where there are capitals, they begin a word or fill it.
_SCRIPTS = {
    # Cyrillic
    "cp1251": "[\u0400-\u042f\u0490]+|[\u0400-\u045f\u0490\u0491][\u0430-\u045f\u0491]*",
    "cp1253": "[\u0386-\u03ab]+|[\u0386-\u03ce][\u03ac-\u03ce]*",  # Greek
    "cp1256": "[\u0621-\u06d2]+",  # Arabic
    "cp1255": "[\u05d0-\u05ea]+",  # Hebrew
    "cp932": "[\u3005\u3041-\u30ff\u4e00-\u9fff]+",  # Japanese
    "euc_kr": "[\uac00-\ud7a3]+",  # Korean: first, as Chinese takes nearly any pair of bytes
    # Thai: syllables, in which vowels and tones are never far apart.
    "cp874": "(?!.*[\u0e01-\u0e2e]{5})(?=.{4})"
    "([\u0e40-\u0e44]?[\u0e01-\u0e2e][\u0e30-\u0e39\u0e47-\u0e4c]{0,2})+",
    "gbk": "[\u4e00-\u9fff]+",  # Chinese
    "euc_jp": "[\u3005\u3041-\u30ff\u4e00-\u9fff]+",
    "cp950": "[\u4e00-\u9fff]+",  # Traditional Chinese
}
_EVERYDAY = {
    "gbk": (b"\xa1\xa1", b"\xd7\xfe"),
    "euc_jp": (b"\xa1\xa1", b"\xcf\xfe"),
    "cp950": (b"\xa1\x40", b"\xc6\x7e"),
    "cp932": (b"\x81\x40", b"\x98\x72"),
}
"""Each of these standards lists its common characters first. A misreading is full of the rest."""
_PUNCTUATION = re.compile("[\xa0«»°·×–—\u2018\u2019“”„…€№\u3000\u3001]")
_WORD = re.compile("[A-Za-z\x80-\U0010ffff]+")
_SAMPLE_LINES = 200
_MOST_BY_CHANCE = 24
"""Characters. About one in eight is valid by chance, so a longer text is what it seems."""


class Reading(NamedTuple):
    encoding: str
    plausible: bool


def readings(data: bytes) -> list[Reading]:
    """The code pages that give different, plausible texts, likeliest first; never empty."""
    lines = [line for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:_SAMPLE_LINES])
    local = locale.getencoding().lower()
    texts: dict[str, Reading] = {}
    for encoding in sorted([*_LATIN, *_SCRIPTS], key=lambda encoding: encoding != local):
        try:
            text = sample.decode(encoding)
        except UnicodeDecodeError:
            continue
        words = [word for word in _WORD.findall(_PUNCTUATION.sub(" ", text)) if not word.isascii()]
        if _fits(words, encoding):
            texts.setdefault(text, Reading(encoding, True))
    ranked = sorted(texts, key=lambda text: _is_rare(text, texts[text].encoding))
    return [texts[text] for text in ranked] or [Reading("cp1252", False)]


def is_chance_utf8(text: str) -> bool:
    """Whether these are no words, but East Asian characters whose bytes happen to be UTF-8."""
    if len(text.encode(errors="replace")) - len(text) > _MOST_BY_CHANCE or max(text) > "\u07ff":
        return False
    words = [w for w in _WORD.findall(_PUNCTUATION.sub(" ", text)) if min(w) > "\x7f"]
    return any(
        len({unicodedata.name(letter, "?").split()[0] for letter in word if letter.isalpha()}) > 1
        or (word[0].islower() and not word.islower())
        or unicodedata.category(word[0]) in ("Mn", "Cn")
        or re.search("[\u0460-\u0489]", word)  # Church Slavonic
        for word in words
    )


def _is_rare(text: str, encoding: str) -> bool:
    if encoding not in _EVERYDAY:
        return False
    first, last = _EVERYDAY[encoding]
    codes = [letter.encode(encoding, "replace") for letter in text if not letter.isascii()]
    if encoding == "gbk":  # Its additions to GB 2312 lie among the common characters.
        codes = [code if code[-1] > 0xA0 else b"" for code in codes]
    return sum(not first <= code <= last for code in codes) > len(codes) / 5


def _fits(words: list[str], encoding: str) -> bool:
    if encoding in _SCRIPTS:
        return all(re.fullmatch(_SCRIPTS[encoding], word) for word in words)
    letters = {letter for word in words for letter in word if not letter.isascii()}
    return all(map(_is_latin_word, words)) and any(
        letters <= set(alphabet + alphabet.upper()) for alphabet in _LATIN[encoding]
    )


def _is_latin_word(word: str) -> bool:
    """Misread, another script gives words of accents only, and a capital may land mid-word."""
    if len(word) > 2 and not any(letter.isascii() for letter in word):
        return False
    return word.isupper() or not any(c.isupper() and not c.isascii() for c in word[1:])
