"""Load and run ONNX models: our own two, and those that read text."""

from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Rgb
from imgmaze.core.errors import ImgmazeError

OWN_MODELS = Path(__file__).with_name("models")
STRIDE, OWN_STRIDE = 32, 16
"""The text finder halves a picture five times, and the symbol network four."""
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


def run(path: Path, planes: Floats) -> Floats:
    """A model's answer for one picture, which is given as (3, height, width)."""
    session = load(path)
    batch = np.ascontiguousarray(planes, np.float32)[None]
    return session.run(None, {session.get_inputs()[0].name: batch})[0][0]


def run_own(name: str, image: Rgb) -> Floats:
    """The planes, each of the picture's size, that one of our networks gives."""
    height, width = image.shape[:2]
    padded = cv2.copyMakeBorder(
        image, 0, -height % OWN_STRIDE, 0, -width % OWN_STRIDE, cv2.BORDER_REPLICATE
    )
    planes = padded.transpose(2, 0, 1) * np.float32(1 / 255)
    return run(OWN_MODELS / f"{name}.onnx", planes)[:, :height, :width]


def resized(image: Rgb, width: float, height: float) -> Rgb:
    size = max(round(width), 1), max(round(height), 1)
    if size == image.shape[1::-1]:
        return image
    while image.shape[1] >= 4 * size[0] and len(image) >= 4 * size[1]:  # Halving is far quicker.
        image = np.asarray(cv2.resize(image, None, None, 0.5, 0.5, cv2.INTER_AREA), np.uint8)
    how = cv2.INTER_AREA if size[0] * size[1] < image.shape[0] * image.shape[1] else cv2.INTER_CUBIC
    return np.asarray(cv2.resize(image, size, interpolation=how), np.uint8)
