"""All that is seen in the pixels under some settings. None of it depends on the grid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from imgmaze.core.arrays import Progress
from imgmaze.core.grid import Rect
from imgmaze.core.profile import Profile
from imgmaze.io.images.loading import load_image
from imgmaze.vision.reading import MapReader, Reading
from imgmaze.vision.water.finding import Water, find_water, water_from_mask

VIEW_SETTINGS = ("legend", "crop", "ignore", "page_layout", "frames")
READING_SETTINGS = ("classes", "marker", "blocks", "passable", *VIEW_SETTINGS)
"""All that the reading of symbols depends on. Other settings can change without reading again."""


@dataclass(frozen=True, eq=False)
class Sight:
    settings: Profile
    reading: Reading
    water: Water
    mask: Water | None


def look(reader: MapReader, profile: Profile, last: Sight | None, progress: Progress) -> Sight:
    """Keep whatever of the last sight the changed settings do not bear on."""

    def unchanged(*names: str) -> bool:
        return last is not None and copy_settings(names, profile, last.settings) == last.settings

    image = reader.image
    mask = last.mask if last and unchanged("mask") else None
    if profile.mask and not mask:
        mask = water_from_mask(load_image(profile.mask), image.shape, name=str(profile.mask))
    if last and unchanged(*READING_SETTINGS):
        if unchanged("water"):
            return Sight(profile, last.reading, last.water, mask)
        reading = last.reading
    else:
        reading = reader.read(profile, progress)
        if last and unchanged("water", *VIEW_SETTINGS) and _has_same_paint(reading, last.reading):
            return Sight(profile, reading, last.water, mask)
    progress("Finding water", 0.0)
    water = find_water(
        image,
        profile.water,
        crop=Rect.around(reading.frames).overlap(profile.crop_box or reader.sheet.whole),
        ignore=(*profile.ignore, *reading.legends, *reading.covers),
        dots=reading.dots,
        areas=reading.carpet if len(reading.areas) else None,
        symbols=[colour for kind in reading.profile.classes for colour in kind.colours],
        entries=reading.entries,
        likeness=reader.sheet.page.water if profile.water == "auto" else None,
    )
    return Sight(profile, reading, water, mask)


def _has_same_paint(one: Reading, other: Reading) -> bool:
    """Water runs under symbols, so it depends on where they are, but not on what they mean."""
    colours = [{c for kind in r.profile.classes for c in kind.colours} for r in (one, other)]
    return colours[0] == colours[1] and np.array_equal(one.dots.x, other.dots.x)


def copy_settings(names: Sequence[str], donor: Profile, profile: Profile) -> Profile:
    return replace(profile, **{name: getattr(donor, name) for name in names})
