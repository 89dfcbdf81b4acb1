"""Find and read lines of text with the PP-OCR models that RapidOCR ships.

They are run directly. RapidOCR's own wrapper takes longer to start than a small map takes to
read, reads every line that it finds, and may download files.
"""

from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Self

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Rgb
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect
from imgmaze.vision.networks import STRIDE, load, resized, run
from imgmaze.vision.tiles import Tile, map_tiles

TEXT_PIXEL, TEXT_LINE = 0.25, 0.5
"""The least score of a pixel of a line's core, and of the core on average."""
GROWTH = 1.5
"""The detector marks a line's core, which grows by this many times its area over its perimeter."""
TILE_SIDE, CONTEXT = 800, 32
"""Pixels. The finder needs about 300 MB for each megapixel that it sees at once."""
LINE_HEIGHT, LONGEST_LINE = 48, 1600
"""Pixels, as the reader takes them."""


@dataclass(frozen=True)
class Ocr:
    finder: Path
    reader: Path

    @classmethod
    def from_folder(cls, folder: Path | None = None) -> Self:
        """RapidOCR's models, but for those that a user's folder holds."""
        spec = find_spec("rapidocr")
        shipped = Path(spec.origin).with_name("models") if spec and spec.origin else None

        def model(where: Path | None, job: str) -> Path | None:
            return max(where.glob(f"*{job}*.onnx"), default=None) if where else None

        if folder and not model(folder, "rec"):
            raise ImgmazeError(
                f"{folder} holds no text model: --ocr-models needs a folder with a PP-OCR "
                "recognition model, named like *rec*.onnx."
            )
        finder, reader = (model(folder, job) or model(shipped, job) for job in ("det", "rec"))
        if not (finder and reader):
            raise ImgmazeError("RapidOCR's models are missing: run pip install rapidocr.")
        return cls(finder, reader)

    def find(self, image: Rgb, scale: float) -> list[Rect]:
        """The boxes of the lines, looked for at this many times the picture's size."""
        size = np.array(image.shape[1::-1])
        seen = np.maximum(np.rint(size * scale / STRIDE), 1) * STRIDE
        small, scores = resized(image, *seen), np.empty(seen[::-1].astype(int), np.float32)

        def score(tile: Tile) -> None:
            part = small[tile.padded.slices]
            padding = (0, -len(part) % STRIDE), (0, -part.shape[1] % STRIDE), (0, 0)
            planes = _planes(np.pad(part, padding, "edge"))
            scores[tile.core.slices] = run(self.finder, planes)[0][tile.inner]

        map_tiles(score, Rect(0, 0, *seen.astype(int).tolist()), CONTEXT, side=TILE_SIDE)
        cores = (scores > TEXT_PIXEL).view(np.uint8)
        boxes = []
        for x, y, width, height, area in cv2.connectedComponentsWithStats(cores)[2][1:].tolist():
            part = scores[y : y + height, x : x + width]
            if min(width, height) < 2 or part[part > TEXT_PIXEL].mean() < TEXT_LINE:
                continue
            margin = GROWTH * area / (2 * (width + height)) + 0.5
            corners = np.array(
                [(x - margin, y - margin), (x + width + margin, y + height + margin)]
            )
            (left, top), (right, bottom) = np.rint(corners * size / seen).clip(0, size).astype(int)
            boxes.append(Rect(int(left), int(top), int(right - left), int(bottom - top)))
        return [box for box in boxes if box.width and box.height]

    def read(self, line: Rgb) -> tuple[str, float]:
        """The words in a picture of one level line, and how sure the model is."""
        width = np.clip(line.shape[1] * LINE_HEIGHT / len(line), LINE_HEIGHT / 3, LONGEST_LINE)
        planes = _planes(resized(line, width, LINE_HEIGHT))
        scores = run(self.reader, np.pad(planes, ((0, 0), (0, 0), (0, LINE_HEIGHT // 2))))
        best = scores.argmax(axis=1)
        fresh = (best > 0) & (best != np.r_[0, best[:-1]])
        alphabet = _alphabet(self.reader)
        words = "".join(alphabet[index] for index in best[fresh]).strip()
        return words, float(scores.max(axis=1)[fresh].mean()) if words else 0.0


def _planes(image: Rgb) -> Floats:
    return image.transpose(2, 0, 1)[::-1] * np.float32(2 / 255) - 1


@cache
def _alphabet(reader: Path) -> list[str]:
    characters = load(reader).get_modelmeta().custom_metadata_map.get("character")
    if not characters:
        raise ImgmazeError(f"{reader} lists no alphabet: use RapidOCR's release of that model.")
    return ["", *characters.removesuffix("\n").split("\n"), " "]
