"""Find compact patches of one colour, of any size and hue: the evidence for calibration.

Peaks of a difference-of-Gaussians pyramid propose places. Rays cast from each place find its edge,
and from the edge come its size and shape.
"""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Bytes, Floats, Progress, Rgb
from imgmaze.core.columns import Columns
from imgmaze.core.dots import Dots
from imgmaze.core.grid import Rect
from imgmaze.vision.colour.lab import lab_bytes, unpack
from imgmaze.vision.neighbours import strongest_apart
from imgmaze.vision.tiles import Tile, map_tiles

OCTAVES = 6
"""Tuned to radii of 2, 4 ... 64 px: markers of up to 60 px, and a large sheet's legend."""
FINEST_RADIUS = 2.1
SHARP_OCTAVES = 2
"""A blob is measured this many octaves finer than it was found: at a radius of about 8 px."""
LEAST_RESPONSE = 7
"""A pale dot on a pale street responds with about twice this."""
LEAST_CONTRAST = 9.0
"""In CIELAB units, on all sides. Fainter patches are shading."""
MOST_ROUGHNESS = 0.26
"""Lets through a legend's oblong swatches as well as markers."""
MOST_MOTTLE = 0.3
"""Above this, the patch is lettering or a symbol with a pattern."""
_RESPONSE_WEIGHTS = np.array([[0.2, 1, 1, 0]], np.float32)
"""Lightness counts half (its bytes are 2.55 to the unit): lettering is rich in it."""
_SQUARE_UNITS = np.array([(100 / 255) ** 2, 1, 1, 0], np.float32)
_ROUGH_FAN, _FINE_FAN = (8, 6, 2.3), (16, 10, 2.0)
"""Rays, samples along each, and their length in radii."""
_REMAP_ROWS = 32000
"""OpenCV's remap takes fewer than 32768 rows."""
SAME_BLOB, ROUGH_SLACK, BOLDER, INSIDE = 2.5, 1.4, 1.6, 0.65
"""Pixels between two finds of one blob; the first cast's leniency; how much bolder than the
faintest side an edge is taken to be; and the share of a radius that is clear of the edge."""


@dataclass(frozen=True, eq=False)
class Blobs(Columns):
    x: Floats
    y: Floats
    radius: Floats
    """Of a disc with the same area."""
    colour: Floats
    contrast: Floats
    """With its surroundings, on the side where that is least."""
    cornering: Floats
    """About 0 for a disc, -0.14 for a square and 0.14 for a diamond."""
    peaking: Floats
    """About 0.3 for a sharp triangle that points up, and 0 for the other shapes."""
    roughness: Floats
    """How far the edge strays from any such shape, as a share of the radius."""
    mottle: Floats
    """Variation of the colour inside, as a share of the contrast."""


def find_blobs(
    image: Rgb, area: Rect, progress: Progress | None = None, hints: Dots | None = None
) -> Blobs:
    """`hints` are further places to try: in a crowd, the pyramid proposes only some markers."""

    def survey(tile: Tile) -> Blobs:
        left, top = tile.padded[:2]
        own = hints[tile.core.contains(hints.x, hints.y)] if hints else Dots.empty()
        own = replace(own, x=own.x - left, y=own.y - top)
        blobs = _tile_blobs(lab_bytes(image[tile.padded.slices]), own)
        blobs = replace(blobs, x=blobs.x + left, y=blobs.y + top)
        return blobs[tile.core.contains(blobs.x, blobs.y)]

    return Blobs.join(map_tiles(survey, area, 2**OCTAVES * 2, progress, "Learning the markers"))


def sample(image: Array, x: Floats, y: Floats) -> Array:
    """Interpolate an image at positions shaped (n, k)."""
    parts = [
        cv2.remap(
            image,
            (x[start : start + _REMAP_ROWS] - 0.5).astype(np.float32, copy=False),
            (y[start : start + _REMAP_ROWS] - 0.5).astype(np.float32, copy=False),
            cv2.INTER_LINEAR,
            borderMode=cv2.BORDER_REPLICATE,
        )
        for start in range(0, len(x), _REMAP_ROWS)
    ]
    return np.concatenate(parts) if parts else np.zeros(x.shape + image.shape[2:], image.dtype)


def _tile_blobs(lab: Bytes, hints: Dots) -> Blobs:
    # A fourth, unused channel halves the time that OpenCV takes to sample.
    padded = cv2.cvtColor(lab, cv2.COLOR_RGB2RGBA)
    levels: list[Array] = [padded, cv2.pyrDown(padded)]
    while len(levels) <= OCTAVES and min(levels[-1].shape[:2]) >= 4:
        levels.append(cv2.pyrDown(levels[-1]))
    levels_seen = [cv2.GaussianBlur(padded, (3, 3), 0), *levels[1:-1]]
    found = []
    for octave, level in enumerate(levels_seen):
        # Large blobs are measured on a blurred level, past the streets that show through them.
        coarse = max(octave - SHARP_OCTAVES, 0)
        scale, shift = 2.0**coarse, (1 - 2.0**coarse) / 2
        x, y = (at * 2.0 ** (octave - coarse) + 0.5 for at in _peaks(level, levels[octave + 1]))
        blobs = _measure(levels[coarse], x, y, FINEST_RADIUS * 2 ** (octave - coarse))
        x, y = blobs.x * scale + shift, blobs.y * scale + shift
        found.append(replace(blobs, x=x, y=y, radius=blobs.radius * scale))
    x, y, radius = (own.astype(np.float32) for own in (hints.x, hints.y, hints.size / 2))
    blobs = Blobs.join([*found, _measure(levels[0], x, y, radius)])
    return blobs[strongest_apart(blobs.x, blobs.y, -blobs.roughness - blobs.mottle, SAME_BLOB)]


def _peaks(level: Bytes, coarser: Bytes) -> tuple[Floats, Floats]:
    height, width = level.shape[:2]
    wide = cv2.pyrUp(cv2.GaussianBlur(coarser, (3, 3), 0), dstsize=(width, height))
    response = cv2.transform(cv2.absdiff(level, wide), _RESPONSE_WEIGHTS)
    # The unnormalised sum breaks the ties that rounding to bytes leaves.
    response = cv2.boxFilter(response, cv2.CV_16U, (3, 3), normalize=False)
    top = cv2.dilate(response, np.ones((3, 3), np.uint8))
    rows, cols = np.divmod(
        np.flatnonzero((response == top) & (response > 9 * LEAST_RESPONSE)), width
    )
    return cols.astype(np.float32), rows.astype(np.float32)


def _measure(lab: Bytes, x: Floats, y: Floats, radius: Floats | float) -> Blobs:
    # A cheap first cast drops most lettering and streets, and centres what is left.
    rough = _cast(lab, x, y, np.full(len(x), radius, np.float32), _ROUGH_FAN)
    rough = rough[
        (rough.contrast > LEAST_CONTRAST) & (rough.roughness < ROUGH_SLACK * MOST_ROUGHNESS)
    ]
    blobs = _cast(lab, rough.x, rough.y, rough.radius, _FINE_FAN)
    return blobs[
        (blobs.contrast > LEAST_CONTRAST)
        & (blobs.roughness < MOST_ROUGHNESS)
        & (blobs.mottle < MOST_MOTTLE)
    ]


def _cast(lab: Bytes, x: Floats, y: Floats, radius: Floats, fan: tuple[int, int, float]) -> Blobs:
    """Measure a blob round each point from where the colour changes along rays."""
    rays, steps, reach = fan
    angles = np.arange(rays, dtype=np.float32) * np.float32(2 * np.pi / rays)
    cos, sin = np.cos(angles), np.sin(angles)
    along = np.arange(1, steps + 1, dtype=np.float32) * np.float32(reach / steps)
    samples = sample(
        lab,
        x[:, None] + radius[:, None] * np.outer(along, cos).ravel(),
        y[:, None] + radius[:, None] * np.outer(along, sin).ravel(),
    )
    core = np.ones(rays, np.float32) @ samples[:, :rays].astype(np.float32) / rays
    gaps = _distances(samples, core).reshape(len(x), steps, rays)
    gaps = np.ascontiguousarray(gaps.transpose(1, 2, 0))
    highest = gaps.max(axis=0)
    contrast = highest.min(axis=0)
    # Halfway up is the true edge, unless something bolder lies further along the ray.
    edge = _first_crossing(gaps, 0.5 * np.minimum(highest, BOLDER * contrast)) * (along[0] * radius)
    shift_x, shift_y = cos @ edge * (2 / rays), sin @ edge * (2 / rays)
    radius = np.maximum(np.sqrt((edge**2).mean(axis=0)), 0.5)
    wobble = (edge - np.outer(cos, shift_x) - np.outer(sin, shift_y)) / radius
    cornering, roughness = _shape(wobble - wobble.mean(axis=0), angles)
    mottle = gaps[along < INSIDE].mean(axis=(0, 1)) / np.maximum(contrast, 1)
    return Blobs(
        x + shift_x,
        y + shift_y,
        radius,
        unpack(core[:, :3]),
        contrast,
        cornering,
        np.sin(3 * angles) @ wobble * (2 / rays),
        roughness,
        mottle,
    )


def _distances(samples: Bytes, core: Floats) -> Floats:
    """From each row's samples to its core colour. In bytes, as this is where the time goes."""
    if not len(core):
        return np.zeros(0, np.float32)
    packed = (core + 0.5).astype(np.uint8).view(np.uint32)
    cores = np.broadcast_to(packed, samples.shape[:2]).copy().view(np.uint8).reshape(samples.shape)
    gaps = cv2.absdiff(samples, cores).astype(np.float32)
    gaps *= gaps
    return np.sqrt(gaps.reshape(-1, 4) @ _SQUARE_UNITS)


def _shape(wobble: Floats, angles: Floats) -> tuple[Floats, Floats]:
    """Split an edge's departure from a circle into four corners and the rest."""
    fourfold = np.cos(4 * angles)
    cornering = np.clip(fourfold @ wobble / (fourfold @ fourfold), -0.18, 0.18)
    rest = wobble - np.outer(fourfold, cornering)
    if len(angles) > 8:
        # A polygon's corners are sharper than a cosine's crests.
        rest -= 0.25 * np.outer(np.cos(8 * angles), np.abs(cornering))
    return cornering, np.sqrt((rest**2).mean(axis=0))


def _first_crossing(values: Floats, level: Floats) -> Floats:
    """How many steps along the first axis, from zero before it, `values` first reach `level`."""
    steps = np.zeros(level.shape, np.float32)
    before = np.zeros(level.shape, np.float32)
    for value in values:
        reached = np.maximum(before, value)
        steps += np.clip((level - before) / (reached - before + np.float32(1e-6)), 0, 1)
        before = reached
    return steps
