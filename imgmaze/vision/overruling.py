"""Apply what the user says blocks or is passable, named by legend words, class or colour."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from imgmaze.core.colours import hex_colour, parse_colour
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.legend import LegendEntry
from imgmaze.core.profile import DamageClass, Profile
from imgmaze.vision.colour.lab import distance, from_hex
from imgmaze.vision.legend.meaning import tokens
from imgmaze.vision.symbols.classes import SEPARATOR

SAME_COLOUR = 10.0
"""CIELAB units within which a colour that the user names is one that a class has."""


def overrule(
    profile: Profile,
    classes: Sequence[DamageClass],
    entries: Sequence[LegendEntry],
    colours: Sequence[list[str]],
) -> tuple[tuple[DamageClass, ...], set[int], list[str]]:
    """The classes as the user wants them, the entries meant, and words that fit nothing."""
    changed, meant, unknown = list(classes), set(), []
    for words, blocks in _wishes(profile):
        named = [at for at, kind in enumerate(changed) if tokens(kind.name) == tokens(words)]
        if named:
            changed[named[0]] = replace(changed[named[0]], blocks=blocks, assumed=False)
        elif found := _entries(words, entries):
            meant.update(found)
            for at in found:
                changed = _moved(changed, colours[at], entries[at].words, blocks)
        elif words.startswith("#"):
            changed = _moved(changed, [hex_colour(parse_colour(words))], None, blocks)
        else:
            unknown.append(words)
    return tuple(changed), meant, unknown


def _wishes(profile: Profile) -> Iterator[tuple[str, bool]]:
    for words in set(profile.blocks) & set(profile.passable):
        raise ImgmazeError(f"{words!r} is given to both --blocks and --passable: keep one.")
    yield from ((words, False) for words in profile.passable)
    yield from ((words, True) for words in profile.blocks)


def _entries(words: str, entries: Sequence[LegendEntry]) -> list[int]:
    """Those with these very words; or else that hold them; or else the most alike."""
    if words.startswith("#"):
        return []
    wanted, said = " ".join(tokens(words)), [" ".join(tokens(entry.words)) for entry in entries]
    holding = [text for text in said if wanted and f" {wanted} " in f" {text} "]
    chosen = [wanted] if wanted in said else holding or get_close_matches(wanted, said, 1, 0.8)
    exact = [at for at, entry in enumerate(entries) if entry.words.casefold() == words.casefold()]
    return exact or [at for at, text in enumerate(said) if text in chosen]


def _moved(
    classes: list[DamageClass], colours: list[str], words: str | None, blocks: bool
) -> list[DamageClass]:
    """Take colours from classes on the wrong side, and give them to the nearest right one."""
    wanted = from_hex(colours)

    def is_meant(kind: DamageClass) -> list[bool]:
        return (
            distance(from_hex(kind.colours)[:, None], wanted).min(axis=1) < SAME_COLOUR
        ).tolist()

    side = [at for at, kind in enumerate(classes) if kind.blocks == blocks]
    if not side:
        raise ImgmazeError(
            f"No class of the profile {'blocks' if blocks else 'is passable'}, so "
            f"{words or colours[0]!r} has none to join: add one, or name a class."
        )
    home = next((at for at in side if any(is_meant(classes[at]))), side[0] if blocks else side[-1])
    moved = []
    for at, kind in enumerate(classes):
        labels = kind.label.split(SEPARATOR) if kind.label else []
        if at == home:
            alone = not kind.colours or np.all(is_meant(kind))
            kind = replace(kind, colours=tuple(dict.fromkeys((*kind.colours, *colours))))
            kind = replace(kind, assumed=kind.assumed and not alone)
            labels += [words] if words and words not in (kind.label or "") else []
        elif kind.blocks != blocks and any(meant := is_meant(kind)):
            kept = tuple(colour for colour, m in zip(kind.colours, meant, strict=True) if not m)
            kind = replace(kind, colours=kept)
            labels = [
                label for label in labels if kept and label not in (words or "").split(SEPARATOR)
            ]
        moved.append(replace(kind, label=SEPARATOR.join(labels) or None))
    return moved
