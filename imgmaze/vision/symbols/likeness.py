"""Ask the colour network which paint a symbol was drawn in.

Thin, tiny and translucent symbols take on their outline and ground, and JPEG smears the rest. The
pixels round a symbol show how much of that has happened.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from imgmaze.core.arrays import Bytes, Floats
from imgmaze.core.columns import Columns
from imgmaze.vision.colour.lab import lab_bytes, unpack
from imgmaze.vision.networks import OWN_MODELS, run
from imgmaze.vision.symbols.paintwork import Paintwork
from imgmaze.vision.symbols.samples import Samples

LIKELY_ODDS = 1.5
"""The log odds, against chance, from which a symbol is taken to be in a swatch's paint."""
SIDE = 11
"""Of each square that the network sees. Changing it, or the steps, means training again."""
FAR_STEPS, FAR_SHARE = (3, 12), 0.2
"""The wider square takes every so many pixels, or this share of a marker's width."""
BATCH = 500
"""Judged at once, to bound memory."""


@dataclass(frozen=True, eq=False)
class Glimpses(Columns):
    """The surroundings of some samples of paint."""

    squares: Bytes
    """For each, a near and a wide one, of compact CIELAB and of paint."""
    facts: Floats
    """Its colour as measured, its width, whether it is an area, and the paintwork's scale."""

    @classmethod
    def of(cls, samples: Samples, work: Paintwork) -> Self:
        far = (FAR_SHARE * samples.width).clip(*FAR_STEPS)
        steps = np.column_stack([np.ones(len(samples)), far])
        offsets = steps[..., None] * (np.arange(SIDE) - SIDE // 2)
        rows, cols = (
            (at[:, None, None] + offsets).astype(int).clip(0, length - 1)
            for at, length in zip((samples.y, samples.x), work.paint.shape, strict=True)
        )
        spots = rows[..., None], cols[..., None, :]
        pixels = work.image[spots]
        colours = lab_bytes(pixels.reshape(1, -1, 3)).reshape(pixels.shape) if len(rows) else pixels
        scales = np.full(len(samples), work.scale)
        facts = np.column_stack([samples.colour, samples.width, samples.is_area, scales])
        return cls(np.concatenate([colours, work.paint[spots][..., None]], axis=-1), facts)

    @property
    def palest(self) -> Floats:
        """The greatest lightness within two pixels of each."""
        middle = slice(SIDE // 2 - 2, SIDE // 2 + 3)
        return unpack(self.squares[:, 0, middle, middle, :3])[..., 0].max(axis=(1, 2))

    def judge(self, swatches: Floats) -> tuple[Floats, Floats]:
        """Each one's likeliest paint; and the log odds that it is each swatch's, against chance."""
        batches = np.array_split(np.arange(len(self)), len(self) // BATCH + 1)
        path, inputs = OWN_MODELS / "colours.onnx", (self.squares, self.facts)
        answers = np.vstack([run(path, *(own[at] for own in inputs), swatches) for at in batches])
        return answers[:, :3], answers[:, 3:]
