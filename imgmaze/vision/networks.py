"""Load and run ONNX models: our own four, and those that read text."""

from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any

import cv2
import numpy as np

from imgmaze.core.arrays import Array, Floats, Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.vision.colour.lab import channel_spread

OWN_MODELS = Path(__file__).with_name("models")
STRIDE, OWN_STRIDE = 32, 16
"""The text finder halves a picture five times, and the symbol network four."""
_LEVELS = np.arange(256, dtype=np.float32) / 255
_COLOUR, _VIVID = _LEVELS * 3 - 1.5, _LEVELS * 5 - 1
_ROUGH = np.log(np.arange(6 * 255 + 1, dtype=np.float32) / 255 + 0.01) * 0.7 + 1.5
"""These bring each feature near 0, with a spread near 1. Changing one means training again."""
_LOADING: dict[Path, Lock] = {}


def load(path: Path) -> Any:
    with _LOADING.setdefault(path, Lock()):
        return _load(path)


@cache
def _load(path: Path) -> Any:
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.log_severity_level = 4
    # Models this small share out badly, so each thread takes a tile or a line of its own.
    options.intra_op_num_threads = 1
    # Its pools would keep the memory of the largest picture for as long as the program runs.
    options.enable_cpu_mem_arena = options.enable_mem_pattern = False
    try:
        return onnxruntime.InferenceSession(path, options, providers=["CPUExecutionProvider"])
    except Exception as error:  # Its own errors share no narrower base.
        raise ImgmazeError(f"{path} is no ONNX model that can be run: install it again.") from error


def run(path: Path, *inputs: Array) -> Floats:
    """A model's answer for one picture."""
    session = load(path)
    named = zip(session.get_inputs(), inputs, strict=True)
    feed = {slot.name: np.ascontiguousarray(own, np.float32)[None] for slot, own in named}
    return session.run(None, feed)[0][0]


def run_own(name: str, image: Rgb) -> Floats:
    """The raw planes, each of the picture's size, that one of our networks gives."""
    height, width = image.shape[:2]
    padded = cv2.copyMakeBorder(
        image, 0, -height % OWN_STRIDE, 0, -width % OWN_STRIDE, cv2.BORDER_REPLICATE
    )
    blocks = run(OWN_MODELS / f"{name}.onnx", features(np.asarray(padded, np.uint8)))
    # A block holds 2 x 2 pixels of each plane. Moving two at a time halves the work.
    pairs = blocks.view(np.uint64).reshape(*blocks.shape[:2], -1, 2).transpose(2, 0, 3, 1)
    planes = np.ascontiguousarray(pairs).view(np.float32).reshape(-1, *padded.shape[:2])
    return planes[:, :height, :width]


def features(image: Rgb) -> Floats:
    """Colour, with how vivid and how rough it is: the chief signs of paint, and slow to learn.

    OpenCV makes them in a fifth of the time that layers of the network would take.
    """
    channels, steps = cv2.split(image), np.zeros(image.shape[:2], np.uint16)
    for channel in channels:
        steps[:, :-1] += np.asarray(cv2.absdiff(channel[:, 1:], channel[:, :-1]), np.uint8)
        steps[:-1] += np.asarray(cv2.absdiff(channel[1:], channel[:-1]), np.uint8)
    colours = [cv2.LUT(channel, _COLOUR) for channel in channels]
    vivid = cv2.LUT(channel_spread(image), _VIVID)
    return np.asarray(cv2.merge([*colours, vivid, _ROUGH.take(steps)]), np.float32)


def likelihood(logits: Floats) -> Floats:
    """From 0 to 1."""
    return 0.5 + 0.5 * np.tanh(0.5 * logits)


def reduced(image: Rgb, side: int) -> tuple[Rgb, float]:
    """The picture with no side longer than this, and its scale."""
    scale = min(side / max(image.shape), 1)
    return resized(image, image.shape[1] * scale, len(image) * scale), scale


def resized(image: Rgb, width: float, height: float) -> Rgb:
    size = max(round(width), 1), max(round(height), 1)
    if size == image.shape[1::-1]:
        return image
    while image.shape[1] >= 4 * size[0] and len(image) >= 4 * size[1]:  # Halving is far quicker.
        image = np.asarray(cv2.resize(image, None, None, 0.5, 0.5, cv2.INTER_AREA), np.uint8)
    how = cv2.INTER_AREA if size[0] * size[1] < image.shape[0] * image.shape[1] else cv2.INTER_CUBIC
    return np.asarray(cv2.resize(image, size, interpolation=how), np.uint8)
