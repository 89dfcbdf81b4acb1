"""Gather the evidence that a map's markers are hollow, patterned or mixed icons."""

import numpy as np

from imgmaze.core.arrays import Floats, Mask
from imgmaze.core.profile import Marker, Profile
from imgmaze.vision.colour.lab import chroma, has_damage_hue, hue, to_lab, to_rgb
from imgmaze.vision.colour.paint import matches
from imgmaze.vision.colour.tints import Tint, group_tints
from imgmaze.vision.symbols.dots.measuring.evidence import (
    NAMED_WEIGHT,
    Evidence,
    colour_weights,
    fits_size,
    given_colours,
)
from imgmaze.vision.symbols.dots.measuring.family import BOLD_CHROMA, VIVIDNESS
from imgmaze.vision.symbols.dots.measuring.icon_family import (
    LEAST_ICONS,
    Shapes,
    icon_members,
    like_a_survey,
)
from imgmaze.vision.symbols.dots.measuring.palette import is_listed, is_same_paint
from imgmaze.vision.symbols.dots.measuring.survey import Survey, outside

LEAST_LIKENESS = 0.25
"""The share of a family's icons, or of one colour's, that must look like a survey's."""
SURVEY_CHROMA = 75
"""Bolder than a street map's own green symbols."""
HEAPED_SHARE = 0.006
"""Of the boldest ink. Blends where two colours touch make less."""
BLENDED_SHARE = 0.06
"""Of the icons. A commoner colour is a class, whatever the legend says."""
GREEN_TO_RED = 70
"""Degrees of hue. A street map's warm symbols span under 40."""


def icon_evidence(survey: Survey, profile: Profile) -> Evidence:
    shapes = outside(survey.shapes, profile.ignore)
    voters = colour_weights(shapes.colour, profile) >= NAMED_WEIGHT
    sized, width = icon_members(shapes, voters & fits_size(shapes.width, profile.marker))
    icons = shapes[sized & voters]
    if len(icons) < (1 if profile.marker.shape else LEAST_ICONS):
        return Evidence(Marker())
    told = profile.marker.shape or any(matches(icons.colour, k).any() for k in profile.classes)
    # In a heap few icons stand alone, but no basemap has such ink in both green and red.
    bold = hue(icons.colour[(chroma(icons.colour) > SURVEY_CHROMA) & has_damage_hue(icons.colour)])
    told = bool(told or (len(bold) >= LEAST_ICONS and np.ptp(bold) > GREEN_TO_RED))
    if not told and _is_icon(icons, icons).mean() < LEAST_LIKENESS:
        return Evidence(Marker())
    pale = outside(survey.pale_shapes, profile.ignore)
    shapes = Shapes.join([shapes[sized], pale[pale.hollow & like_a_survey(pale, icons)]])
    alike = _is_icon(shapes, icons)
    tints = [
        Tint(np.median(shapes.colour[tint.members], axis=0), tint.members)
        for tint in group_tints(_unshaded(shapes.colour), np.arange(len(shapes)))
    ]
    tints = [
        tint
        for tint in tints
        if alike[tint.members].mean() > LEAST_LIKENESS
        or (told and chroma(tint.colour) > VIVIDNESS[0][-1])
    ]
    tints = _without_blends(tints, given_colours(profile))
    tints += _heaped_tints(survey, tints)
    marker = Marker(round(width, 1), "icon", "none", 0.0)
    return Evidence(marker, tints, shapes.x, shapes.y, shapes.colour, alike, shades=shapes.shades)


def _is_icon(shapes: Shapes, among: Shapes) -> Mask:
    """Solid patches all look somewhat alike, so they must be bolder than any park or roof."""
    return like_a_survey(shapes, among) & (shapes.hollow | (chroma(shapes.colour) > BOLD_CHROMA))


def _without_blends(tints: list[Tint], swatches: Floats) -> list[Tint]:
    """Drop rare colours among the legend's: icons that ran into a road, or the gaps in a wood."""
    hues = hue(swatches[has_damage_hue(swatches)])
    rare = BLENDED_SHARE * sum(len(tint.members) for tint in tints)

    def is_blend(colour: Floats) -> bool:
        is_between = hues.min(initial=np.inf) < hue(colour) < hues.max(initial=-np.inf)
        is_near = is_between or any(is_same_paint(colour, swatch) for swatch in swatches)
        return is_near and not is_listed(colour, swatches)

    return [tint for tint in tints if len(tint.members) > rare or not is_blend(tint.colour)]


def _heaped_tints(survey: Survey, known: list[Tint]) -> list[Tint]:
    """Bold colours that no lone icon has, but which show in the heaps."""
    colours = to_lab(survey.sample).reshape(-1, 3)
    colours = colours[(chroma(colours) > SURVEY_CHROMA) & has_damage_hue(colours)]
    found = [
        Tint(np.median(colours[tint.members], axis=0), np.zeros(0, int))
        for tint in group_tints(_unshaded(colours), np.arange(len(colours)))
        if len(tint.members) > max(HEAPED_SHARE * len(colours), 10)
    ]
    new: list[Tint] = []
    for tint in found:
        if not any(is_same_paint(tint.colour, other.colour) for other in known + new):
            new.append(tint)
    return new


def _unshaded(colours: Floats) -> Floats:
    """Each colour at full brightness, since one class's icons may be shaded differently."""
    if not len(colours):
        return colours
    rgb = to_rgb(colours)
    return to_lab(rgb / rgb.max(axis=1, keepdims=True) * 255)
