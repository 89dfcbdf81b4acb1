"""Gather the evidence that a map's markers are filled dots of one size and shape."""

from imgmaze.core.profile import Marker, Profile
from imgmaze.vision.symbols.dots.measuring.belief import believable_tints
from imgmaze.vision.symbols.dots.measuring.blobs import Blobs
from imgmaze.vision.symbols.dots.measuring.evidence import (
    Evidence,
    colour_weights,
    fits_size,
    given_colours,
)
from imgmaze.vision.symbols.dots.measuring.family import (
    Family,
    find_family,
    neatness,
)
from imgmaze.vision.symbols.dots.measuring.marker import measure_marker
from imgmaze.vision.symbols.dots.measuring.peaks import without_peaks
from imgmaze.vision.symbols.dots.measuring.survey import Survey, outside
from imgmaze.vision.symbols.dots.stencil import WIDTH_PER_RADIUS

LEAST_SUPPORT = 0.6
"""One vivid, neat marker is a family; a blank street map musters under 0.3."""


def _family(blobs: Blobs, profile: Profile) -> Family | None:
    votes = neatness(blobs) * colour_weights(blobs.colour, profile)
    widths = blobs.radius * WIDTH_PER_RADIUS[profile.marker.shape or "disc"]
    return find_family(blobs, votes * fits_size(widths, profile.marker))


def dot_evidence(survey: Survey, profile: Profile) -> Evidence:
    listed = given_colours(profile)
    blobs = outside(survey.blobs, profile.ignore)
    family = _family(blobs, profile)
    if family is None or family.support < LEAST_SUPPORT:
        return Evidence(Marker())
    tints = believable_tints(blobs, family, listed)
    tints = without_peaks(tints, blobs, listed)
    if not any(family.voters[tint.members].any() for tint in tints):
        return Evidence(Marker())
    shape = profile.marker.shape or family.shape
    return Evidence(
        measure_marker(survey.image, blobs[family.voters], shape),
        tints,
        blobs.x,
        blobs.y,
        blobs.colour,
        family.members,
        blobs=blobs,
        support=family.support,
    )
