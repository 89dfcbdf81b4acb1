"""Load what reading needs on a spare core, while the first imports and decodes the picture."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from imgmaze.core.threads import thread_count
from imgmaze.vision.colour.lab import to_lab
from imgmaze.vision.networks import OWN_MODELS, load
from imgmaze.vision.text.ocr import Ocr


@contextmanager
def warming_up(ocr_models: Path | None) -> Iterator[None]:
    """A failure here is passed over: whatever needs that model meets it again, and says so."""
    with ThreadPoolExecutor(1) as pool:
        if thread_count() > 1:
            pool.submit(_warm_up, ocr_models)
        yield


def _warm_up(ocr_models: Path | None) -> None:
    to_lab(np.zeros(3))  # OpenCV takes a tenth of a second to build its tables.
    ocr = Ocr.from_folder(ocr_models)
    page, symbols, colours = (OWN_MODELS / f"{own}.onnx" for own in ("page", "symbols", "colours"))
    for path in (page, symbols, ocr.finder, ocr.reader, colours):
        load(path)
