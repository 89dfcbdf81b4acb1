"""Load what reading needs on a spare core, while the first imports and decodes the picture."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from imgmaze.core.threads import thread_count
from imgmaze.vision.colour.lab import to_lab
from imgmaze.vision.networks import OWN_MODELS, load
from imgmaze.vision.text.ocr import Ocr


def warm_up() -> None:
    """A failure here is passed over: whatever needs that model meets it again, and says so."""
    if thread_count() > 1:
        pool = ThreadPoolExecutor(1)
        pool.submit(_load_all)
        pool.shutdown(wait=False)


def _load_all() -> None:
    to_lab(np.zeros(3))  # OpenCV takes a tenth of a second to build its tables.
    ocr = Ocr.from_folder()
    own = [OWN_MODELS / f"{name}.onnx" for name in ("page", "symbols", "strips", "colours")]
    for path in (*own[:2], ocr.finder, ocr.reader, *own[2:]):
        load(path)
