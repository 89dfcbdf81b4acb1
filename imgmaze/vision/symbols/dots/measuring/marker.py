"""Measure a family's fill and outline finely, along the normals of its members' edges."""

import numpy as np

from imgmaze.core.arrays import Floats, Rgb
from imgmaze.core.profile import Marker, Shape
from imgmaze.vision.colour.lab import chroma, distance, to_hex, to_lab
from imgmaze.vision.symbols.dots.measuring.blobs import Blobs, sample
from imgmaze.vision.symbols.dots.stencil import WIDTH_PER_RADIUS

MOST_SAMPLES = 300
"""Markers enough for a steady median."""
STEP = 0.25
"""Pixels between samples."""
EDGE_PIXELS = 1.25
"""How far a sharp edge is smeared by anti-aliasing and sampling."""
LEAST_EDGE = 12.0
"""CIELAB units from the fill at which an edge has surely begun, before any noise."""
LEAST_OUTLINE_CONTRAST = 7.0
"""White on a pale street map makes about 10."""
GROUND_CHROMA = 38
"""A ray that ends on something more vivid has met another marker."""
_WIDTH_PER_APOTHEM: dict[Shape, float] = {"disc": 2, "icon": 2, "square": 2, "diamond": 8**0.5}
SHARP_MOTTLE, LEAST_FILL = 0.03, 0.7
"""Lossless markers are mottled less, and no outline takes more of the width than this leaves."""
WIDEST_OUTLINE = (1.25, 0.1)
"""Pixels plus a share of the marker's width."""
GROUND_CONTRAST, STEADY_OUTLINE = 20, 0.6
"""Ground differs this much from the fill; an outline stands out by this share of its scatter."""


def measure_marker(image: Rgb, markers: Blobs, shape: Shape) -> Marker:
    markers = markers[np.arange(0, len(markers), -(-len(markers) // MOST_SAMPLES))]
    rough = float(np.median(markers.radius)) * WIDTH_PER_RADIUS[shape] / _WIDTH_PER_APOTHEM[shape]
    along = np.arange(0, 1.5 * rough + 4, STEP)
    angles = np.arange(4) * np.pi / 2 + (np.pi / 4 if shape == "diamond" else 0)
    dx, dy = (np.outer(turn(angles), along).ravel() for turn in (np.cos, np.sin))
    rays = to_lab(sample(image, markers.x[:, None] + dx, markers.y[:, None] + dy))
    rays, fills = rays.reshape(-1, len(along), 3), markers.colour.repeat(len(angles), axis=0)
    apothem = rough
    # Only a sharp edge can be told from an outline's; a blurred one keeps the first measure.
    if np.median(markers.mottle) < SHARP_MOTTLE:
        apothem = min(
            rough, max(_first_edge(distance(rays, fills[:, None])), LEAST_FILL * rough) + 0.1
        )
    colour, width = _outline(rays[:, round(apothem / STEP) + 1 :], fills[:, None])
    diameter = apothem * _WIDTH_PER_APOTHEM[shape]
    # A pale band runs on into a pale street, and would join markers that do not touch.
    widest = round((WIDEST_OUTLINE[0] + WIDEST_OUTLINE[1] * diameter) / STEP) * STEP
    return Marker(round(diameter, 1), shape, colour, min(width, widest))


def _first_edge(gaps: Floats) -> float:
    """The usual distance to halfway up the first step in colour, however slight beside a second."""
    begun = (gaps > LEAST_EDGE).argmax(axis=1)
    steps = np.arange(gaps.shape[1])
    top = np.where(steps <= begun[:, None] + EDGE_PIXELS / STEP, gaps, 0).max(axis=1, keepdims=True)
    crossings = (np.maximum.accumulate(gaps, axis=1) < top / 2).sum(axis=1) - 0.5
    return float(np.median(crossings[begun > 0])) * STEP if begun.any() else np.inf


def _outline(beyond: Floats, fills: Floats) -> tuple[str, float]:
    """The colour and width of a band that is no blend of fill and ground, or ("none", 0)."""
    clear = (chroma(beyond[:, -1]) < GROUND_CHROMA) & (
        distance(beyond[:, -1], fills[:, 0]) > GROUND_CONTRAST
    )
    if not clear.any():
        return "none", 0.0
    beyond, fills, ground = beyond[clear], fills[clear], beyond[clear][:, -1:]
    # Channel by channel, since JPEG spreads a fill's hue further than its lightness.
    blend = np.clip(beyond, np.minimum(fills, ground), np.maximum(fills, ground))
    boldness = distance(beyond, blend)
    band = np.median(boldness, axis=0)
    peak = int(band.argmax())
    seen, bold = beyond[:, peak], boldness[:, peak]
    colour = np.median(seen[bold >= np.quantile(bold, 0.7)], axis=0)
    scatter = np.median(distance(seen, np.median(seen, axis=0)))
    off_ground = distance(colour, np.median(ground[:, 0], axis=0))
    if (
        band[peak] < STEADY_OUTLINE * scatter
        or min(band[peak], off_ground) < LEAST_OUTLINE_CONTRAST
    ):
        return "none", 0.0
    end = peak + int(np.append(band[peak:] < band[peak] / 2, True).argmax())
    return to_hex(colour), end * STEP
