"""Train the networks and write them into the package: `python -m training`."""

import argparse
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import cv2
import numpy as np
import torch
from numpy.random import Generator
from torch.optim.swa_utils import update_bn

from imgmaze.vision.networks import features
from training.colours import train_colours
from training.export import export, quantise
from training.grounds import Grounds
from training.networks import PageNet, SymbolNet
from training.optimiser import Optimiser
from training.page_scenes import draw_page
from training.pens import Picture
from training.strips import train_strips
from training.symbol_scenes import draw_scene
from training.warm_start import load_exported

ROOT = Path(__file__).parents[1]
WARM_UP, COOLING = 50, 0.6
"""The rate rises for so many steps, holds, and falls to nothing over this share of the run."""
POOL = 1500
"""Pictures kept for reuse, as drawing one costs about as much as learning from it."""
USUAL_ERROR, HARDEST = 0.015, 8
"""A picture is shown once more for each such error that it gave, up to so many times as often."""
SAVE_EVERY = 500
WARM_RATE, WARM_BATCHES = 0.3, 8
"""A run that goes on from a file learns at this share of the rate, having measured so many."""
SETTLING = 300
"""Batches over which its layers are measured again at the end."""


@dataclass(frozen=True)
class Job:
    network: type[SymbolNet] | type[PageNet]
    draw: Callable[[Generator, Grounds], tuple[Picture, Picture]]
    crop: int
    batch: int
    fresh: int
    """New pictures a step."""
    steps: int
    calibration: int = 0
    """Pictures on which to measure its layers, if it is to work in bytes: twice as quickly."""


JOBS = {
    "symbols": Job(
        SymbolNet, draw_scene, crop=80, batch=24, fresh=1, steps=37_000, calibration=200
    ),
    "page": Job(PageNet, draw_page, crop=256, batch=6, fresh=2, steps=37_000),
}


def batches(
    job: Job, rng: Generator, grounds: Grounds, errors: list[float]
) -> Iterator[list[torch.Tensor]]:
    """Whoever fills `errors`, with one for each picture, gets the harder pictures more often."""
    pool: list[tuple[Picture, Picture]] = []
    odds: list[float] = []
    while True:
        for _ in range(job.fresh if pool else 20 * job.batch):
            image, truth = job.draw(rng, grounds)
            pool.append((image, truth.astype(np.float16)))
            odds.append(HARDEST if errors else 1)
        del pool[:-POOL], odds[:-POOL]
        images, truths = [], []
        chosen = rng.choice(len(pool), job.batch, p=np.divide(odds, sum(odds)))
        for index in chosen:
            image, truth = pool[index]
            top, left = rng.integers(len(image) - job.crop + 1, size=2)
            rows, cols = slice(top, top + job.crop), slice(left, left + job.crop)
            mirror = rng.choice([-1, 1])  # Never upside down: pins point down.
            images.append(features(np.ascontiguousarray(image[rows, cols][:, ::mirror])))
            truths.append(truth[:, rows, cols][..., ::mirror])
        yield [torch.from_numpy(np.stack(own)).float() for own in (images, truths)]
        for index, error in zip(chosen, errors, strict=False):
            odds[index] = min(1 + error / USUAL_ERROR, HARDEST)


def train(name: str, options: argparse.Namespace) -> None:
    job, checkpoint = JOBS[name], options.checkpoints / f"{name}.pt"
    steps, first = options.steps or job.steps, 0
    torch.manual_seed(options.seed)
    network = job.network().to(memory_format=torch.channels_last)
    halved = torch.cpu._is_avx512_bf16_supported()
    optimiser = Optimiser(network, torch.bfloat16 if halved else torch.float32)
    if options.warm:
        sample = batches(job, np.random.default_rng(options.seed), Grounds(options.data), [])
        images = torch.cat([own for own, _ in islice(sample, WARM_BATCHES)])
        load_exported(network, options.warm, images)
    start = [weight.detach().clone() for weight in network.parameters()]
    if checkpoint.exists():
        first, weights, moments = torch.load(checkpoint)
        network.load_state_dict(weights)
        optimiser.restore(moments)
    rng, grounds = np.random.default_rng([options.seed, first]), Grounds(options.data)
    feed = batches(job, rng, grounds, network.errors)
    totals: dict[str, float] = {}
    for step in range(first + 1, steps + 1):
        rate = min(step / WARM_UP, 1, (steps + 1 - step) / (COOLING * steps))
        with torch.autocast("cpu", torch.bfloat16, enabled=halved):
            losses = network.losses(*next(feed))
        network.zero_grad()
        torch.stack(list(losses.values())).sum().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0, foreach=True)
        optimiser.step(rate * (WARM_RATE if options.warm else 1))
        totals = {key: totals.get(key, 0) + loss.item() for key, loss in losses.items()}
        if step % SAVE_EVERY == 0 or step == steps:
            torch.save((step, network.state_dict(), optimiser.state()), checkpoint)
            means = "  ".join(f"{key} {total / SAVE_EVERY:.4f}" for key, total in totals.items())
            print(f"{name} {step}/{steps}  {time.process_time():.0f} s  {means}", flush=True)
            totals = {}
    if options.warm:  # Each end gets a few sheets wrong by chance, and their mean fewer.
        for weight, before in zip(network.parameters(), start, strict=True):
            weight.data.lerp_(before, 0.5)
        update_bn(islice(feed, SETTLING), network)
    path = options.out / f"{name}.onnx"
    export(network, path, 2, features=torch.zeros(1, 64, 64, 5))
    if job.calibration:
        quantise(path, (job.draw(rng, grounds)[0] for _ in range(job.calibration)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=[*JOBS, "strips", "colours"], help="train one network")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared")
    parser.add_argument("--out", type=Path, default=ROOT / "imgmaze" / "vision" / "models")
    parser.add_argument("--checkpoints", type=Path, default=ROOT / "checkpoints")
    parser.add_argument("--warm", type=Path, help="a symbols.onnx or page.onnx to go on from")
    parser.add_argument("--steps", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    if options.warm and options.only not in JOBS:
        parser.error("--warm needs --only symbols or --only page.")
    torch.set_num_threads(options.threads)
    torch.set_flush_denormal(True)  # A sure answer's gradient is so small that it is slow.
    cv2.setNumThreads(1)
    options.checkpoints.mkdir(parents=True, exist_ok=True)
    for name in JOBS:
        if options.only in (None, name):
            train(name, options)
    if options.only in (None, "strips"):
        train_strips(options)
    if options.only in (None, "colours"):  # Last, as it learns from what the symbol network sees.
        train_colours(options)


if __name__ == "__main__":
    main()
