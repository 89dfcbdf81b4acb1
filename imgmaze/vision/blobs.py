"""Find compact patches of one colour, of any size and hue: the evidence for calibration.

Peaks of a difference-of-Gaussians pyramid propose places. Rays cast from each place find its edge,
and from the edge come its size and shape.
"""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from imgmaze.arrays import Array, Bytes, Floats, Progress, Rgb
from imgmaze.columns import Columns
from imgmaze.grid import Rect
from imgmaze.vision.lab import distance, lab_bytes, unpack
from imgmaze.vision.neighbours import strongest_apart
from imgmaze.vision.tiles import tiles

OCTAVES = 6
"""Tuned to radii of 2, 4 ... 64 px: markers of up to 60 px, and a large sheet's legend."""
FINEST_RADIUS = 2.1
LEAST_RESPONSE = 7
"""A pale dot on a pale street responds with about twice this."""
LEAST_CONTRAST = 9.0
"""In CIELAB units, on all sides. Fainter patches are shading."""
MOST_ROUGHNESS = 0.26
"""Lets through a legend's oblong swatches as well as markers."""
MOST_MOTTLE = 0.3
"""Above this, the patch is lettering or a symbol with a pattern."""
_RESPONSE_WEIGHTS = np.array([[0.2, 1, 1]], np.float32)
"""Lightness counts half (its bytes are 2.55 to the unit): lettering is rich in it."""
_SQUARE_UNITS = np.array([(100 / 255) ** 2, 1, 1], np.float32)
_REMAP_ROWS = 32000
"""OpenCV's remap takes fewer than 32768 rows."""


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
    roughness: Floats
    """How far the edge strays from any such shape, as a share of the radius."""
    mottle: Floats
    """Variation of the colour inside, as a share of the contrast."""
    rim: Floats
    """The colour just outside the edge."""
    rim_spread: Floats
    """How much that colour varies round the edge."""


def find_blobs(image: Rgb, area: Rect, progress: Progress | None = None) -> Blobs:
    found = []
    for tile in tiles(area, 2**OCTAVES * 2, "Learning the markers", progress):
        blobs = _tile_blobs(lab_bytes(image[tile.padded.slices]))
        blobs = replace(blobs, x=blobs.x + tile.padded.x, y=blobs.y + tile.padded.y)
        found.append(blobs[tile.core.contains(blobs.x, blobs.y)])
    return Blobs.join(found)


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


def _tile_blobs(lab: Bytes) -> Blobs:
    x, y, radius = _peaks(lab)
    # A cheap first cast drops most lettering and streets, and centres what is left.
    rays = _Rays(lab, x, y, radius, count=8, steps=6, reach=2.3)
    closed = (rays.contrast > LEAST_CONTRAST) & (rays.roughness < 1.4 * MOST_ROUGHNESS)
    rays = _Rays(lab, rays.x[closed], rays.y[closed], rays.radius[closed], 16, 10, reach=2.0)
    blobs = rays.blobs(lab)
    blobs = blobs[
        (blobs.contrast > LEAST_CONTRAST)
        & (blobs.roughness < MOST_ROUGHNESS)
        & (blobs.mottle < MOST_MOTTLE)
    ]
    return blobs[strongest_apart(blobs.x, blobs.y, -blobs.roughness - blobs.mottle, 2.5)]


def _peaks(lab: Bytes) -> tuple[Floats, Floats, Floats]:
    found = [np.zeros((0, 3), np.float32)]
    level: Array = cv2.GaussianBlur(lab, (3, 3), 0)
    for octave in range(OCTAVES):
        height, width = level.shape[:2]
        if min(height, width) < 4:
            break
        coarser = cv2.pyrDown(level)
        wide = cv2.pyrUp(cv2.GaussianBlur(coarser, (3, 3), 0), dstsize=(width, height))
        response = cv2.transform(cv2.absdiff(level, wide), _RESPONSE_WEIGHTS)
        # The unnormalised sum breaks the ties that rounding to bytes leaves.
        response = cv2.boxFilter(response, cv2.CV_16U, (3, 3), normalize=False)
        top = cv2.dilate(response, np.ones((3, 3), np.uint8))
        rows, cols = np.divmod(
            np.flatnonzero((response == top) & (response > 9 * LEAST_RESPONSE)), width
        )
        size = np.full(len(rows), FINEST_RADIUS)
        found.append(np.column_stack([cols, rows, size]) * 2**octave + [0.5, 0.5, 0])
        level = coarser
    x, y, radius = np.concatenate(found).astype(np.float32).T
    return x, y, radius


class _Rays:
    """Where the colour changes along rays from each of many points."""

    def __init__(
        self, lab: Bytes, x: Floats, y: Floats, radius: Floats, count: int, steps: int, reach: float
    ) -> None:
        angles = np.arange(count, dtype=np.float32) * np.float32(2 * np.pi / count)
        self.cos, self.sin = np.cos(angles), np.sin(angles)
        along = np.arange(1, steps + 1, dtype=np.float32) * np.float32(reach / steps)
        self.along = along
        samples = sample(
            lab,
            x[:, None] + radius[:, None] * np.outer(along, self.cos).ravel(),
            y[:, None] + radius[:, None] * np.outer(along, self.sin).ravel(),
        ).astype(np.float32)
        self.core = np.ones(count, np.float32) @ samples[:, :count] / count
        samples = samples.reshape(len(x), steps * count * 3)
        samples -= np.tile(self.core, steps * count)
        samples *= samples
        gaps = np.sqrt(samples.reshape(-1, 3) @ _SQUARE_UNITS).reshape(len(x), steps, count)
        self.gaps = np.ascontiguousarray(gaps.transpose(1, 0, 2))
        highest = self.gaps.max(axis=0)
        self.contrast = highest.min(axis=1)
        # Halfway up is the true edge, unless something bolder lies further along the ray.
        level = 0.5 * np.minimum(highest, 1.6 * self.contrast[:, None])
        edge = _first_crossing(self.gaps, level) * (along[0] * radius[:, None])
        shift_x, shift_y = edge @ self.cos * (2 / count), edge @ self.sin * (2 / count)
        self.x, self.y = x + shift_x, y + shift_y
        self.edge = edge - shift_x[:, None] * self.cos - shift_y[:, None] * self.sin
        self.radius = np.maximum(np.sqrt((edge**2).mean(axis=1)), 0.5)
        wobble = self.edge / self.radius[:, None]
        wobble -= wobble.mean(axis=1, keepdims=True)
        fourfold = np.cos(4 * angles)
        self.cornering = np.clip(wobble @ fourfold / (fourfold @ fourfold), -0.18, 0.18)
        # A polygon's corners are sharper than a cosine's crests.
        corners = 0.25 * np.abs(self.cornering)[:, None] * np.cos(8 * angles) * (count > 8)
        wobble -= self.cornering[:, None] * fourfold + corners
        self.roughness = np.sqrt((wobble**2).mean(axis=1))

    def blobs(self, lab: Bytes) -> Blobs:
        inside = self.gaps[self.along < 0.65].mean(axis=(0, 2))
        beyond = self.edge[:, ::2] + np.maximum(0.7, 0.06 * self.radius)[:, None]
        rim = unpack(
            sample(
                lab,
                self.x[:, None] + beyond * self.cos[::2],
                self.y[:, None] + beyond * self.sin[::2],
            )
        )
        rim_colour = rim.mean(axis=1)
        return Blobs(
            x=self.x,
            y=self.y,
            radius=self.radius,
            colour=unpack(self.core),
            contrast=self.contrast,
            cornering=self.cornering,
            roughness=self.roughness,
            mottle=inside / np.maximum(self.contrast, 1),
            rim=rim_colour,
            rim_spread=distance(rim, rim_colour[:, None]).mean(axis=1),
        )


def _first_crossing(values: Floats, level: Floats) -> Floats:
    """How many steps along the first axis, from zero before it, `values` first reach `level`."""
    steps = np.zeros(level.shape, np.float32)
    before = np.zeros(level.shape, np.float32)
    for value in values:
        reached = np.maximum(before, value)
        steps += np.clip((level - before) / (reached - before + np.float32(1e-6)), 0, 1)
        before = reached
    return steps
