"""Examples that take longer to draw than to learn from, and so are drawn once and kept."""

import argparse
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import TypeAlias

import cv2
import numpy as np
import torch
from numpy.random import Generator

from training.grounds import Grounds
from training.pens import Picture

BUNDLE = 500
"""Scenes to a file."""

Draw: TypeAlias = Callable[[Generator, Grounds], Iterable[tuple[Picture, ...]]]
_grounds = cache(Grounds)


def drawn_once(
    name: str, draw: Draw, scenes: int, options: argparse.Namespace
) -> list[torch.Tensor]:
    """Each part of what `draw` gives, joined along its first axis."""
    files = [options.checkpoints / f"{name}_{at}.npz" for at in range(scenes // BUNDLE)]
    missing = [at for at, file in enumerate(files) if not file.exists()]
    with ProcessPoolExecutor(options.threads) as pool:
        seeds = ([options.seed, at] for at in missing)
        drawn = pool.map(partial(_bundle, draw, options.data), seeds)
        for at, bundle in zip(missing, drawn, strict=True):
            np.savez(files[at], *bundle)
    columns = zip(*(dict(np.load(file)).values() for file in files), strict=True)
    return [torch.from_numpy(np.concatenate(column)) for column in columns]


def _bundle(draw: Draw, data: Path, seed: list[int]) -> list[Picture]:
    cv2.setNumThreads(1)
    rng = np.random.default_rng(seed)
    drawn = [own for _ in range(BUNDLE) for own in draw(rng, _grounds(data))]
    return [np.concatenate(column) for column in zip(*drawn, strict=True)]
