"""The size limit, and samples of any depth as 8-bit RGB."""

from collections.abc import Iterator

import numpy as np

from imgmaze.core.arrays import Array, Bytes, Mask, Rgb
from imgmaze.core.errors import ImgmazeError

MAX_PIXELS = 400_000_000
"""Nearly three A0 sheets at 300 dpi."""

_WHITES = tuple(sorted({2**bits - 1 for bits in range(8, 17)} | {10_000}))
"""Sensors record 8 to 16 bits, and satellite products give reflectance in ten-thousandths."""
_STRIP_PIXELS = 1 << 21
"""Few enough that a strip's temporary copies do not count beside a large image."""


def check_size(name: str, width: int, height: int, cure: str = "crop it or scale it down") -> None:
    if width * height > MAX_PIXELS:
        raise ImgmazeError(
            f"{name} is {width} × {height} pixels, above the limit of "
            f"{MAX_PIXELS // 10**6} megapixels: {cure}."
        )
    if min(width, height) < 1:
        raise ImgmazeError(f"{name} has no pixels: give a picture of a map.")


def strips(height: int, width: int) -> Iterator[slice]:
    step = max(_STRIP_PIXELS // width, 1)
    return (slice(top, min(top + step, height)) for top in range(0, height, step))


def stored_view(upright: Array, orientation: int) -> Array:
    """A view of an upright picture with its pixels in the order in which the file has them."""
    if orientation in (2, 3, 6, 7):
        upright = upright[:, ::-1]
    if orientation in (3, 4, 7, 8):
        upright = upright[::-1]
    return upright.swapaxes(0, 1) if orientation >= 5 else upright


def upright_view(stored: Array, orientation: int) -> Array:
    """Each orientation undoes itself, but for the two quarter turns, which undo each other."""
    return stored_view(stored, {6: 8, 8: 6}.get(orientation, orientation))


def over_white(colour: Bytes, alpha: Bytes) -> Bytes:
    if alpha.min() == 255:
        return colour
    ink = (255 - colour).astype(np.uint16) * alpha[..., None]
    return (255 - (ink + 127) // 255).astype(np.uint8)


def rgb_from_samples(samples: Array, name: str, empty: Mask | None = None) -> Rgb:
    """Take grey or RGB samples of any number type, with or without alpha.

    The values of `empty` pixels say nothing of how bright white is.
    """
    if samples.ndim == 2:
        samples = samples[..., None]
    if samples.ndim != 3 or not 1 <= samples.shape[2] <= 4 or samples.dtype.kind not in "buif":
        raise ImgmazeError(
            f"{name} is an array of {samples.dtype} shaped {samples.shape}: pass numbers shaped "
            "(height, width), (height, width, 3) or (height, width, 4)."
        )
    height, width, channels = samples.shape
    check_size(name, width, height)
    if samples.dtype == np.uint8 and channels == 3:
        return np.ascontiguousarray(samples)
    colour = samples[..., : 3 if channels >= 3 else 1]
    alpha = samples[..., -1] if channels in (2, 4) else None
    white = _full_scale(colour if empty is None or empty.all() else colour[~empty], name)
    opaque = white if alpha is None else _full_scale(alpha, name)
    rgb = np.empty((height, width, 3), np.uint8)
    for rows in strips(height, width):
        strip = _to_bytes(colour[rows], white)
        rgb[rows] = strip if alpha is None else over_white(strip, _to_bytes(alpha[rows], opaque))
    return rgb


def _full_scale(samples: Array, name: str) -> int:
    """The value of white. GIS programs often keep 8-bit or 12-bit colours in a wider type."""
    if samples.dtype == np.uint8:
        return 255
    low, high = float(np.fmin.reduce(samples, None)), float(np.fmax.reduce(samples, None))
    # Resampling overshoots the range of floats a little.
    slack = 0.25 if samples.dtype.kind == "f" else 0
    for white in (1, *_WHITES) if samples.dtype.kind in "bf" else _WHITES:
        if -slack * white <= low and high <= (1 + slack) * white:
            return white
    raise ImgmazeError(
        f"{name} has values from {low:g} to {high:g}, which are not colours: "
        "render it as an 8-bit or 16-bit picture."
    )


def _to_bytes(samples: Array, white: int) -> Bytes:
    if samples.dtype == np.uint8:
        return samples
    levels = np.nan_to_num(samples.astype(np.float32) * (255 / white), copy=False, nan=255)
    return np.clip(np.rint(levels), 0, 255).astype(np.uint8)
