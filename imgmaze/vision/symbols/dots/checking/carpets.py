"""Cut a class's carpet back where the evidence on single dots tells against it."""

import cv2
import numpy as np

from imgmaze.core.arrays import Bytes, Ints, Mask
from imgmaze.core.dots import Dots

SWOLLEN = 0.5
"""In widths: how far from its centre a blurred marker's own paint may seem to hold another."""


def keep_near(carpet: Bytes, rank: int, dots: Dots, reach: float) -> None:
    """Clear a class's carpet, but for what lies within `reach` widths of its own dots."""
    near = _discs(np.zeros_like(carpet), dots[dots.rank == rank], reach, 1)
    carpet[(carpet == rank) & (near == 0)] = 0


def wipe_near(carpet: Bytes, false: Dots, true: Dots, reach: float) -> None:
    """Clear their class's carpet round the false finds, but not round the true ones."""
    for rank in np.unique(false.rank).tolist():
        wiped = _discs(np.zeros_like(carpet), false[false.rank == rank], reach, 1)
        _discs(wiped, true[true.rank == rank], reach, 0)
        carpet[(wiped > 0) & (carpet == rank)] = 0


def wipe_swollen(carpet: Bytes, edged: Dots) -> None:
    """Blur can swell a marker until it passes for a small heap. Its edge shows that it is one.

    Carpet that leads out of the marker is a true heap's or chain's, and stays.
    """
    if not (len(edged) and carpet.any()):
        return
    reach = round(SWOLLEN * float(edged.size[0])) + 1
    dy, dx = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    inside = np.hypot(dx, dy) <= reach - 1
    rim = ~inside & (np.hypot(dx, dy) <= reach + 0.5)

    def pixels(dots: Dots, offsets: Mask) -> tuple[Ints, Ints]:
        return (
            np.clip(dots.y.astype(int)[:, None] + dy[offsets], 0, carpet.shape[0] - 1),
            np.clip(dots.x.astype(int)[:, None] + dx[offsets], 0, carpet.shape[1] - 1),
        )

    alone = edged[carpet[pixels(edged, rim)].max(axis=1) == 0]
    own = pixels(alone, inside)
    carpet[own] *= carpet[own] != alone.rank[:, None]


def _discs(canvas: Bytes, dots: Dots, reach: float, value: int) -> Bytes:
    for x, y, size in zip(dots.x.tolist(), dots.y.tolist(), dots.size.tolist(), strict=True):
        cv2.circle(canvas, (int(x), int(y)), round(reach * size), (value,), cv2.FILLED)
    return canvas
