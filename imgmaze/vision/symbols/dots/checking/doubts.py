"""Say what may be wrong with a reading, and what to do about it."""

from collections.abc import Iterator

import numpy as np

from imgmaze.core.arrays import Floats
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Rect
from imgmaze.core.profile import DamageClass, Profile
from imgmaze.vision.colour.lab import (
    BLACK,
    DAMAGE_HUES,
    NEUTRAL_CHROMA,
    chroma,
    describe,
    distance,
    from_hex,
    has_damage_hue,
    hue,
    tint_distance,
    to_hex,
)
from imgmaze.vision.colour.naming import USUAL_HUES, is_learnable, strangeness
from imgmaze.vision.colour.tints import Tint
from imgmaze.vision.neighbours import near_any, pairs_within
from imgmaze.vision.symbols.dots.checking.cross_check import POOR_FIT, Checked
from imgmaze.vision.symbols.dots.finding.detection import Detection
from imgmaze.vision.symbols.dots.finding.solid import CHAIN_GAP
from imgmaze.vision.symbols.dots.measuring.belief import SAME_COLOUR
from imgmaze.vision.symbols.dots.measuring.calibration import Calibration
from imgmaze.vision.symbols.dots.measuring.family import BOLD_CHROMA, VIVIDNESS, neatness
from imgmaze.vision.symbols.dots.measuring.icon_family import LEAST_ICONS, OTHER_HUE
from imgmaze.vision.symbols.dots.measuring.peaks import are_triangles
from imgmaze.vision.symbols.dots.measuring.survey import Survey, outside

FEW_MARKERS = 10
"""With fewer whole markers, a learned size or colour may be an accident."""
BLURRED_MOTTLE, SMALL_WIDTH = 0.09, 6.5
"""Markers both this blurred and this small lose their colour."""
ODD_NAME = 2.0
"""In `strangeness`: a hue two spreads from the usual one for its name."""
BORDERLINE_HUES = (77, 86)
"""Ambers that some maps mean as yellow and others as orange."""
TWO_GRADES = 13.0
"""In `tint_distance`. Two colours of one class this far apart were probably two grades."""
PILED_SHARE = 0.4
"""With this share of dots overlapped, some must lie wholly hidden."""
HEAPED_MARKERS = 3
"""About how many markers, at the least, lie in each squared marker width of a carpet."""
CHART_AREA = 12
"""In squared marker widths. Smaller slabs are symbols, not worth a warning."""
PINK_FROM = -25
"""The hue at which purple ends."""
FLAWLESS_NEATNESS = 0.7
"""Few patches of a basemap are as neat, and of the marker's very size and shape too."""
MISSED_NEATNESS, MISSED_RADIUS, MISSED_APART = 0.6, 1.6, 0.75
"""A missed marker is this neat, larger than a speck, and so many widths from any dot."""


def review(
    survey: Survey, given: Profile, calibration: Calibration, found: Detection, checked: Checked
) -> tuple[Dots, tuple[str, ...]]:
    """The things that look like markers but got no class, and the warnings."""
    classless = [
        tint for tint in calibration.classless if _is_marker_colour(tint, calibration, survey)
    ]
    foreign = _foreign_markers(classless, calibration)
    missed = _missed_markers(survey, calibration, Dots.join([checked.dots, foreign]), found)
    warnings = [
        *_classless(classless),
        *_missed(missed),
        *_weak(given, calibration, checked),
        *_doubtful_names(given, calibration.profile),
        *_like_lettering(calibration.profile, checked),
        *_hard_ground(calibration.profile, found, checked),
    ]
    strays = Dots.join([foreign, missed, checked.doubted])
    strays = Dots.join([strays, _off_colour(calibration, Dots.join([checked.dots, strays]))])
    return _unclassed(strays.x, strays.y, strays.size), tuple(warnings)


def _unclassed(x: Floats, y: Floats, size: Floats) -> Dots:
    return Dots(
        x.astype(float), y.astype(float), np.zeros(len(x), np.uint8), size, np.zeros(len(x))
    )


def _is_marker_colour(tint: Tint, calibration: Calibration, survey: Survey) -> bool:
    """Not a street map's own muted stations, nor the ground showing between dots."""
    if chroma(tint.colour) > VIVIDNESS[0][2]:
        return True
    is_ground = (distance(survey.grounds, tint.colour) < SAME_COLOUR).any()
    return len(tint.members) >= 3 * FEW_MARKERS and not is_ground


def _foreign_markers(classless: list[Tint], calibration: Calibration) -> Dots:
    evidence = calibration.evidence
    members = np.concatenate([np.zeros(0, int), *(tint.members for tint in classless)])
    size = np.full(len(members), calibration.profile.marker.diameter or 0.0)
    return _unclassed(evidence.x[members], evidence.y[members], size)


def _missed_markers(
    survey: Survey, calibration: Calibration, known: Dots, found: Detection
) -> Dots:
    """Neat, vivid blobs of any size that nothing accounts for; with no dots at all, icons too."""
    hidden = calibration.profile.ignore
    blobs = outside(survey.blobs, hidden)
    bold = (chroma(blobs.colour) > VIVIDNESS[0][3]) & has_damage_hue(blobs.colour)
    blobs = blobs[bold & (neatness(blobs) > MISSED_NEATNESS) & (blobs.radius > MISSED_RADIUS)]
    missed = _unclassed(blobs.x, blobs.y, 2 * blobs.radius)
    if not len(known):
        shapes = outside(survey.shapes, hidden)
        shapes = shapes[(chroma(shapes.colour) > BOLD_CHROMA) & has_damage_hue(shapes.colour)]
        if len(shapes) >= max(LEAST_ICONS, len(missed)):
            missed = _unclassed(shapes.x, shapes.y, shapes.width)
    reach = MISSED_APART * (calibration.profile.marker.diameter or 4.0)
    missed = missed[survey.area.contains(missed.x, missed.y)]
    missed = missed[~near_any(missed.x, missed.y, known.x, known.y, reach)]
    # What shows of a buried marker may be a neat little patch, off its centre.
    around = [
        Rect(int(x - reach), int(y - reach), 2 * int(reach) + 1, 2 * int(reach) + 1)
        for x, y in zip(missed.x.tolist(), missed.y.tolist(), strict=True)
    ]
    return missed[np.array([not found.carpet[box.slices].any() for box in around], bool)]


def _off_colour(calibration: Calibration, known: Dots) -> Dots:
    """Flawless markers that nothing took in, as where translucent paint lies over odd ground."""
    evidence, width = calibration.evidence, calibration.profile.marker.diameter
    if evidence.blobs is None or width is None:
        return Dots.empty()
    blobs = evidence.blobs[evidence.members]
    blobs = blobs[(neatness(blobs) > FLAWLESS_NEATNESS) & (chroma(blobs.colour) > NEUTRAL_CHROMA)]
    blobs = blobs[(hue(blobs.colour) > PINK_FROM) & (hue(blobs.colour) < DAMAGE_HUES[1])]
    blobs = blobs[~near_any(blobs.x, blobs.y, known.x, known.y, MISSED_APART * width)]
    return _unclassed(blobs.x, blobs.y, 2 * blobs.radius)


def _classless(tints: list[Tint]) -> Iterator[str]:
    for tint in tints[:4]:
        count, colour = len(tint.members), describe(tint.colour)
        seen = f"At least {count} markers are" if count > 1 else "A marker is"
        yield (
            f"{seen} {colour}, which has no class and is NOT in "
            "the matrix. If it means damage, add it with: imgmaze tune IMAGE "
            f"--colour 'NAME={to_hex(tint.colour)}', or use a preset."
        )


def _missed(missed: Dots) -> Iterator[str]:
    if len(missed) >= 3:
        yield (
            f"{len(missed)} coloured symbols, as at {missed.x[0]:.0f},{missed.y[0]:.0f}, were "
            "not read as dots, for their size, shape or colour. If they are damage, set "
            "the marker's diameter or shape (\"icon\" for mixed symbols) or a class's colours in "
            "a profile."
        )


def _weak(given: Profile, calibration: Calibration, checked: Checked) -> Iterator[str]:
    evidence, width = calibration.evidence, calibration.profile.marker.diameter
    if not len(checked.dots) or width is None:
        return
    members = np.concatenate([np.zeros(0, int), *(tint.members for tint in evidence.tints)])
    if given.marker.diameter is None and len(members) < FEW_MARKERS:
        yield (
            f"Calibration is weak: only {len(members)} whole markers were seen. Check the overlay, "
            "and give the colours and diameter in a profile if it is wrong."
        )
    elif evidence.blobs is not None and are_triangles(evidence.tints, evidence.blobs):
        yield (
            "Calibration is weak: the markers are blurred triangles, so a whole class may be "
            "missed. Check the classes against the legend, or use a lossless copy of the map."
        )
    elif (
        evidence.blobs is not None
        and len(members)
        and width < SMALL_WIDTH
        and np.median(evidence.blobs.mottle[members]) > BLURRED_MOTTLE
    ):
        yield (
            f"Calibration is weak: the markers are blurred and only {width:g} px wide, so some "
            "may be missed or misnamed. Use a larger or lossless copy of the map."
        )


def _doubtful_names(given: Profile, profile: Profile) -> Iterator[str]:
    learned = [
        kind
        for before, kind in zip(given.classes, profile.classes, strict=True)
        if is_learnable(before) and kind.colours
    ]
    all_seen = sum(bool(kind.colours) for kind in profile.classes) >= len(USUAL_HUES)
    for kind in learned:
        fills = from_hex(kind.colours)
        borderline = (hue(fills) > BORDERLINE_HUES[0]) & (hue(fills) < BORDERLINE_HUES[1])
        if other := _second_grade(fills, profile):
            odd = other[0]
            doubt = f"two colours, {to_hex(fills[0])} and {to_hex(odd)}, were both"
        elif strangeness(fills[0], kind.name) > ODD_NAME or (borderline[0] and not all_seen):
            odd = fills[0]
            doubt = f"{describe(odd)} were"
        else:
            continue
        yield (
            f"Markers in {doubt} read as {_with_effect(kind)}. Check that against the legend, and "
            f"if it is wrong name the class with: imgmaze tune IMAGE --colour 'CLASS={to_hex(odd)}'"
        )


def _second_grade(fills: Floats, profile: Profile) -> list[Floats]:
    apart = tint_distance(fills, fills[0]) > TWO_GRADES
    if profile.marker.shape == "icon":
        # An icon's shades differ in lightness without being another grade.
        apart &= np.abs(hue(fills) - hue(fills[0])) > OTHER_HUE
    return list(fills[apart])


def _with_effect(kind: DamageClass) -> str:
    return f"{kind.name}, which {'blocks' if kind.blocks else 'does not block'}"


def _like_lettering(profile: Profile, checked: Checked) -> Iterator[str]:
    """A bold stroke is just like a chain of small black markers."""
    for rank, kind in enumerate(profile.classes, 1):
        fills = from_hex(kind.colours)
        is_black = ((chroma(fills) < NEUTRAL_CHROMA) & (fills[:, 0] < BLACK)).any()
        poor = ((checked.dots.rank == rank) & (checked.dots.confidence < POOR_FIT)).sum()
        unchecked = rank not in checked.shared and not (profile.crop or profile.ignore)
        if is_black and poor > FEW_MARKERS and unchecked:
            yield (
                f"The {kind.name} markers are black, so bold lettering and frames may have been "
                "read as them. Check the overlay, and leave those out with --crop."
            )


def _hard_ground(profile: Profile, found: Detection, checked: Checked) -> Iterator[str]:
    for rank in checked.shared:
        yield (
            f"The basemap shares the colour of the {profile.classes[rank - 1].name} markers, so "
            "only those that stand clear were counted; merged ones may be missing. Check the "
            "overlay, and crop away any lettering or lower that class's tolerance."
        )
    large = CHART_AREA * (profile.marker.diameter or 0) ** 2
    charts = [slab for slab in found.slabs if slab.rank not in checked.shared and slab.area > large]
    if charts:
        x, y, width, height = max(charts, key=lambda slab: slab.area).box
        yield (
            f"Areas in the markers' colours were left out as colour bars, charts or lines: "
            f"{len(charts)}, the largest at {x},{y},{width},{height}. If the picture holds "
            "more than one map or panel, choose one with --crop."
        )
    dots, reach = checked.dots, CHAIN_GAP * (profile.marker.diameter or 1)
    overlapping = np.unique(np.concatenate(pairs_within(dots.x, dots.y, reach, reach)))
    heaped = np.count_nonzero(found.carpet) / (profile.marker.diameter or 1) ** 2
    if len(overlapping) + HEAPED_MARKERS * heaped > max(PILED_SHARE * len(dots), FEW_MARKERS):
        yield (
            "Many markers overlap, so the counts are too low and damage may lie hidden under "
            "milder dots. A map at a larger scale would show it."
        )
