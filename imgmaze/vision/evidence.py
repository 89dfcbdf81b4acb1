"""Decide what a map's markers are, filled dots or icons, and which colours they come in."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from imgmaze.arrays import Floats, Mask
from imgmaze.grid import Rect
from imgmaze.profile import DamageClass, Marker, Profile
from imgmaze.vision.blobs import Blobs
from imgmaze.vision.family import (
    Family,
    find_family,
    has_damage_hue,
    neatness,
    vividness,
)
from imgmaze.vision.icon_family import (
    INK_CHROMA,
    LEAST_ICONS,
    Shapes,
    common_shades,
    icon_members,
    like_a_survey,
)
from imgmaze.vision.lab import chroma, distance, from_hex, hue, to_lab
from imgmaze.vision.legend import Legend
from imgmaze.vision.marker import measure_marker
from imgmaze.vision.naming import USUAL_HUES
from imgmaze.vision.neighbours import near_any
from imgmaze.vision.paint import DEFAULT_TOLERANCE
from imgmaze.vision.palette import (
    Tint,
    believable_tints,
    fit_tolerance,
    group_tints,
    is_same_paint,
    scatter,
)
from imgmaze.vision.stencil import WIDTH_PER_RADIUS
from imgmaze.vision.survey import Survey, legend_colours, outside

LEAST_SUPPORT = 0.6
"""One vivid, neat marker is a family; a blank street map musters under 0.3."""
NAMED_WEIGHT = 0.5
"""The least vote of a blob in a colour that the profile or a legend names, however pale."""
GIVEN_SIZE_SLACK = 0.3
"""Blobs vote only if their size is within about this share of a diameter that was given."""
LEAST_LIKENESS = 0.25
"""The share of a family's icons, or of one colour's, that must look like a survey's."""
SOLID_CHROMA, SURVEY_CHROMA = 60, 75
"""Bolder than a garish street map's fills, and than its green symbols."""
HEAPED_SHARE = 0.006
"""Of the boldest ink. Blends where two colours touch make less."""
ICON_TOLERANCE = ((40, 95), (7.0, 18.0))
"""Against chroma. Thin strokes are mostly edge, so their colour scatters more than a fill's."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """A family of markers. `Tint.members` index `x`, `y` and `colour`."""

    marker: Marker
    legends: list[Legend]
    tints: list[Tint] = field(default_factory=list)
    x: Floats = field(default_factory=lambda: np.zeros(0))
    y: Floats = field(default_factory=lambda: np.zeros(0))
    colour: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    members: Mask = field(default_factory=lambda: np.zeros(0, bool))
    """Which of these things are of the family's size and shape, in any colour."""
    blobs: Blobs | None = None
    """The same things as blobs, where they are filled dots."""
    support: float = np.inf
    """See `Family.support`."""
    shades: Floats | None = None
    """Samples of their ink, where they are icons."""

    def fills(self, tints: list[Tint]) -> Floats:
        """The colours to segment against, for a class of these tints."""
        fills = [tint.colour for tint in tints]
        if self.shades is not None:
            for tint in tints:
                fills += common_shades(self.shades[tint.members], tint.colour, fills)
        return np.array(fills)

    @property
    def noise(self) -> float:
        """How much blur or translucency scatters the colour of one class."""
        if self.blobs is None or not self.tints:
            return 0.0
        return 1.5 * scatter(max(self.tints, key=lambda tint: len(tint.members)), self.colour)

    def tolerance(self, fills: Floats, members: Mask) -> float:
        if self.blobs is not None:
            return fit_tolerance(fills, self.blobs[members])
        if self.marker.shape == "icon":
            return round(float(np.interp(chroma(fills).max(), *ICON_TOLERANCE)), 1)
        return DEFAULT_TOLERANCE

    def vivid_area(self) -> float:
        count = sum(len(tint.members) for tint in self.tints if chroma(tint.colour) > INK_CHROMA)
        return count * (self.marker.diameter or 0) ** 2


def is_learnable(kind: DamageClass) -> bool:
    return not kind.colours and kind.name in USUAL_HUES


def matches(colours: Floats, kind: DamageClass) -> Mask:
    """Which colours a class with given colours takes in."""
    gaps = distance(colours[..., None, :], from_hex(kind.colours)).min(axis=-1, initial=np.inf)
    return gaps <= (DEFAULT_TOLERANCE if kind.tolerance is None else kind.tolerance)


def gather_evidence(survey: Survey, profile: Profile) -> Evidence:
    if profile.marker.shape == "icon":
        return _icons(survey, profile)
    dots = _dots(survey, profile)
    if profile.marker.shape or dots.vivid_area() > 0.25 * survey.vivid_area:
        return dots
    icons = _icons(survey, profile)
    # Filled dots are compact vivid shapes too, so icons must explain far more to be preferred.
    # But "dots" far smaller than the icons may be only the corners of their strokes.
    specks = (dots.marker.diameter or 0) < 0.4 * (icons.marker.diameter or 0)
    return icons if icons.vivid_area() > (1 if specks else 3.5) * dots.vivid_area() else dots


def hidden_by(profile: Profile, legends: list[Legend]) -> tuple[Rect, ...]:
    return (*profile.ignore, *(legend.box for legend in legends))


def _weights(colours: Floats, profile: Profile, legend: Floats) -> Floats:
    """How much a marker of each colour says about the family."""
    weights = np.zeros(len(colours))
    if any(is_learnable(kind) for kind in profile.classes):
        listed = distance(colours[:, None], legend).min(axis=1, initial=np.inf) < 5
        weights = np.maximum(vividness(colours), NAMED_WEIGHT * listed) * has_damage_hue(colours)
    for kind in profile.classes:
        given = np.maximum(vividness(colours), NAMED_WEIGHT) * matches(colours, kind)
        weights = np.maximum(weights, given)
    return weights


def _fits(widths: Floats, marker: Marker) -> Mask:
    if marker.diameter is None:
        return np.ones(len(widths), bool)
    return np.abs(np.log(widths / marker.diameter)) < GIVEN_SIZE_SLACK


def _family(blobs: Blobs, profile: Profile, listed: Floats) -> Family | None:
    votes = neatness(blobs) * _weights(blobs.colour, profile, listed)
    widths = blobs.radius * WIDTH_PER_RADIUS[profile.marker.shape or "disc"]
    return find_family(blobs, votes * _fits(widths, profile.marker))


def _dots(survey: Survey, profile: Profile) -> Evidence:
    legends = survey.legends if profile.legend == "auto" else []
    listed = legend_colours(legends)
    blobs = outside(survey.blobs, hidden_by(profile, legends))
    family = _family(blobs, profile, listed)
    if family is None or family.support < LEAST_SUPPORT:
        return Evidence(Marker(), legends)
    tints = believable_tints(blobs, family, listed)
    if tints:
        more = outside(survey.overlooked(tints, family.radius), hidden_by(profile, legends))
        more = more[~near_any(more.x, more.y, blobs.x, blobs.y, 0.3 * family.radius)]
        more = more[np.abs(more.radius / family.radius - 1) < GIVEN_SIZE_SLACK]
        more = more[neatness(more) > 0.1]
        if len(more) and (wider := _family(Blobs.join([blobs, more]), profile, listed)):
            blobs, family = Blobs.join([blobs, more]), wider
            tints = believable_tints(blobs, family, listed)
    if not any(family.voters[tint.members].any() for tint in tints):
        return Evidence(Marker(), legends)
    shape = profile.marker.shape or family.shape
    return Evidence(
        measure_marker(survey.image, blobs[family.voters], shape),
        legends,
        tints,
        blobs.x,
        blobs.y,
        blobs.colour,
        family.members,
        blobs=blobs,
        support=family.support,
    )


def _icons(survey: Survey, profile: Profile) -> Evidence:
    legends = survey.icon_legends if profile.legend == "auto" else []
    shapes = outside(survey.shapes, hidden_by(profile, legends))
    voters = _weights(shapes.colour, profile, legend_colours(legends)) >= NAMED_WEIGHT
    sized, width = icon_members(shapes, voters & _fits(shapes.width, profile.marker))
    icons = shapes[sized & voters]
    if len(icons) < (1 if profile.marker.shape else LEAST_ICONS):
        return Evidence(Marker(), legends)
    told = profile.marker.shape or any(matches(icons.colour, k).any() for k in profile.classes)
    # In a heap few icons stand alone, but no basemap has such ink in both green and red.
    bold = hue(icons.colour[(chroma(icons.colour) > SURVEY_CHROMA) & has_damage_hue(icons.colour)])
    told = bool(told or (len(bold) >= LEAST_ICONS and np.ptp(bold) > 70))
    if not told and _is_icon(icons, icons).mean() < LEAST_LIKENESS:
        return Evidence(Marker(), legends)
    pale = outside(survey.pale_shapes, hidden_by(profile, legends))
    shapes = Shapes.join([shapes[sized], pale[pale.hollow & like_a_survey(pale, icons)]])
    alike = _is_icon(shapes, icons)
    tints = [
        Tint(np.median(shapes.colour[tint.members], axis=0), tint.members)
        for tint in group_tints(_unshaded(shapes.colour), np.arange(len(shapes)))
    ]
    tints = [
        tint
        for tint in tints
        if alike[tint.members].mean() > LEAST_LIKENESS or (told and vividness(tint.colour) > 0.9)
    ]
    tints += _heaped_tints(survey, tints)
    marker = Marker(round(width, 1), "icon", "none", 0.0)
    return Evidence(
        marker, legends, tints, shapes.x, shapes.y, shapes.colour, alike, shades=shapes.shades
    )


def _is_icon(shapes: Shapes, among: Shapes) -> Mask:
    """Solid patches all look somewhat alike, so they must be bolder than any park or roof."""
    return like_a_survey(shapes, among) & (shapes.hollow | (chroma(shapes.colour) > SOLID_CHROMA))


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
    rgb = cv2.cvtColor(colours.astype(np.float32)[None], cv2.COLOR_Lab2RGB)[0]
    return to_lab(rgb / rgb.max(axis=1, keepdims=True) * 255)
