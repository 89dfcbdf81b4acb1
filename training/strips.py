"""The strip network, and its training: `python -m training --only strips`."""

import argparse
import time

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from imgmaze.vision.legend.strips import STRIP_HEIGHT
from imgmaze.vision.networks import features
from training.bundles import drawn_once
from training.export import export
from training.grounds import Grounds
from training.legend_scenes import STRIP_WIDTH, draw_strips
from training.optimiser import Optimiser

SCENES, STEPS, BATCH = 70_000, 18_000, 64
WIDTH, PLANES = 64, 6
GAPS = (1, 2, 4, 8, 1)
"""Between the taps of each layer along the strip, which then sees two line heights to each side."""


def _layer(inputs: int, outputs: int, **shape: tuple[int, int]) -> nn.Module:
    convolution = nn.Conv2d(inputs, outputs, bias=False, **shape)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class StripNet(nn.Module):
    """Says of each column: letters and swatch, as logits; their top and bottom, in line
    heights from the middle; and, as logits, whether it is a line's and whether it is ticked."""

    def __init__(self) -> None:
        super().__init__()
        halving = {"kernel_size": (4, 3), "stride": (2, 1), "padding": (1, 1)}
        self.down = nn.Sequential(
            _layer(5, 16, kernel_size=(4, 4), stride=(2, 2), padding=(1, 1)),
            _layer(16, 16, **halving),
            _layer(16, 32, **halving),
            _layer(32, WIDTH, kernel_size=(STRIP_HEIGHT // 8, 1)),
        )
        self.along = nn.ModuleList(
            _layer(WIDTH, WIDTH, kernel_size=(1, 3), dilation=(1, gap), padding=(0, gap))
            for gap in GAPS
        )
        self.head = nn.Linear(WIDTH, 2 * PLANES)

    def forward(self, features: Tensor) -> Tensor:
        x = self.down(features.permute(0, 3, 1, 2))
        for layer in self.along:
            x = x + layer(x)
        return self.head(x[:, :, 0].transpose(1, 2)).reshape(len(x), -1, PLANES)

    def losses(self, features: Tensor, truth: Tensor) -> Tensor:
        raw, swatch = self(features).float().transpose(1, 2), truth[:, 1]
        surprise = functional.binary_cross_entropy_with_logits(raw, truth[:, :6], reduction="none")
        drawn = swatch + truth[:, 0] / 4
        size = (raw[:, 2:4] - truth[:, 2:4]).abs().sum(1)
        each = [surprise[:, 0] * truth[:, 6], 2 * surprise[:, 1], size * drawn]
        return torch.stack([own.mean() for own in (*each, surprise[:, 4:].sum(1) * swatch)])


def _draw(rng: Generator, grounds: Grounds) -> list[tuple[np.ndarray, np.ndarray]]:
    return [(own[None], truth[None].astype(np.float16)) for own, truth in draw_strips(rng, grounds)]


def train_strips(options: argparse.Namespace) -> None:
    (strips, truths), steps = drawn_once("strips", _draw, SCENES, options), options.steps or STEPS
    torch.manual_seed(options.seed)
    network, totals = StripNet().to(memory_format=torch.channels_last), torch.zeros(4)
    halved = torch.cpu._is_avx512_bf16_supported()
    optimiser = Optimiser(network, torch.bfloat16 if halved else torch.float32)
    for step in range(1, steps + 1):
        index = torch.randint(len(strips), (BATCH,))
        stack = features(strips[index].numpy().reshape(-1, STRIP_WIDTH, 3))
        batch = torch.from_numpy(stack).view(BATCH, STRIP_HEIGHT, STRIP_WIDTH, -1)
        with torch.autocast("cpu", torch.bfloat16, enabled=halved):
            losses = network.losses(batch, truths[index].float())
        network.zero_grad()
        losses.sum().backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2.0, foreach=True)
        optimiser.step(min(step / 50, 1 - step / steps))
        totals += losses.detach()
        if step % 500 == 0:
            print(f"strips {step}/{steps}  {time.process_time():.0f} s  {totals / 500}", flush=True)
            totals.zero_()
    export(network, options.out / "strips.onnx", 2, features=batch[:1])
