"""Tell what a person says of a legend's entries from what they say of classes."""

from collections.abc import Iterator
from dataclasses import replace

from imgmaze.core.profile import Profile
from imgmaze.tuning.classes import Statements, name_key
from imgmaze.vision.overruling import overrule
from imgmaze.vision.reading import Reading


def sort_wishes(profile: Profile, said: Statements, reading: Reading) -> tuple[Profile, Statements]:
    """Entries and colours that block, or do not, go to the profile. The rest stays to be said."""
    classes = {name_key(k.name) for k in profile.classes} | {name_key(n) for n, _ in said.colours}
    of_classes = {}
    for words, blocks in _wishes(said, reading, classes):
        if name_key(words) not in classes and _is_on_the_map(words, reading):
            profile = profile.overruled([words] * blocks, [words] * (not blocks))
        else:
            of_classes[words] = blocks
    # What an earlier run said of such a class would overrule what is said now.
    decided = set(map(name_key, of_classes))
    blocking, passable = (
        tuple(words for words in earlier if name_key(words) not in decided)
        for earlier in (profile.blocks, profile.passable)
    )
    return replace(profile, blocks=blocking, passable=passable), replace(said, blocks=of_classes)


def _wishes(said: Statements, reading: Reading, classes: set[str]) -> Iterator[tuple[str, bool]]:
    """Commas part a list, unless they belong to an entry's words or a class's name."""
    whole = classes | {name_key(entry.words) for entry in reading.entries}
    for text, blocks in said.blocks.items():
        parts = [text] if name_key(text) in whole else text.split(",")
        yield from ((part.strip(), blocks) for part in parts if part.strip())


def _is_on_the_map(words: str, reading: Reading) -> bool:
    colours = [list(entry.colours) for entry in reading.entries]
    asked = Profile(blocks=(words,))
    return not overrule(asked, asked.classes, reading.entries, colours)[2] and (
        name_key(words) not in {kind.name for kind in asked.classes}
    )
