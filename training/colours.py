"""The colour network, and its training: `python -m training --only colours`."""

import argparse
import time
from collections.abc import Iterator

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from imgmaze.vision.symbols.likeness import SIDE
from training.bundles import BUNDLE, drawn_once
from training.colour_scenes import draw_glimpses
from training.export import export
from training.optimiser import Optimiser

SCENES = 30_000
STEPS, BATCH, RIVALS = 24_000, 192, 47
"""Each glimpse is set against its own swatch, and against those of so many others."""
UNIT = 25.0
"""CIELAB units to one of the network's."""
SWATCH_ERROR, DULLED, MOST_DULLED = 1.5, (0.1, 0.4), 0.45
"""A swatch is measured to within so many CIELAB units. The first share are greyed by their outline,
their paper or JPEG, or the second if the symbols are `SMALL`; and by at most so much."""
LOOSE, LOOSE_ERROR = 0.06, (7.0, 11, 11)
"""This share are only like their paint, as an emoji in a web map's legend is."""
SMALL = 6
"""Pixels."""
WIDTH = 96


def _layer(inputs: int, outputs: int, stride: int) -> nn.Module:
    convolution = nn.Conv2d(inputs, outputs, 3, stride, groups=2, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class ColourNet(nn.Module):
    """Says, of each glimpse, its likeliest paint and then the log odds of each swatch."""

    def __init__(self) -> None:
        super().__init__()
        # The near square and the wide one pass through the filters apart.
        self.filters = nn.Sequential(_layer(8, 48, 1), _layer(48, 64, 2), _layer(64, 64, 1))
        self.mix = nn.Sequential(
            nn.Linear(4 * 64 + 6, WIDTH), nn.SiLU(), nn.Linear(WIDTH, WIDTH), nn.SiLU()
        )
        self.paint, self.axes = nn.Linear(WIDTH, 3), nn.Linear(WIDTH, 9)
        self.context, self.pair = nn.Linear(WIDTH, 32), nn.Linear(13, 32)
        self.odds = nn.Sequential(nn.SiLU(), nn.Linear(32, 32), nn.SiLU(), nn.Linear(32, 1))

    def forward(self, squares: Tensor, facts: Tensor, swatches: Tensor) -> Tensor:
        """Each has a first axis of length 1. The swatches are the same for all glimpses."""
        return torch.cat(self.judge(squares[0], facts[0], swatches), 1)[None]

    def judge(self, squares: Tensor, facts: Tensor, swatches: Tensor) -> tuple[Tensor, Tensor]:
        seen = facts[:, :3]
        colours = squares[..., :3] * torch.tensor([100 / 255, 1, 1]) - torch.tensor([0, 128, 128])
        planes = [(colours - seen[:, None, None, None]) / UNIT, squares[..., 3:] / 128 - 1]
        stack = torch.cat(planes, 4).permute(0, 1, 4, 2, 3).reshape(-1, 8, SIDE, SIDE)
        known = [_centred(seen), facts[:, 3:4].log1p() - 1.5, facts[:, 4:5], facts[:, 5:].clamp(1)]
        summary = self.mix(torch.cat([self.filters(stack).flatten(1), *known], 1))
        paint = seen + UNIT * self.paint(summary)
        # It learns along which axes of colour each glimpse leaves doubt, and how much.
        gaps = (swatches - paint[:, None].detach()) / UNIT
        scaled = gaps @ (self.axes(summary).reshape(-1, 3, 3) + 2 * torch.eye(3))
        shifts = (swatches - seen[:, None]) / UNIT
        lengths = [(own**2).sum(2, keepdim=True) for own in (scaled, 4 * shifts)]
        pairs = [2 * functional.softsign(scaled), shifts, _centred(swatches).expand_as(gaps)]
        pairs += map(torch.log1p, lengths)
        pairs += [(own + 1e-3).sqrt() / 4 for own in lengths]
        odds = self.odds(self.pair(torch.cat(pairs, 2)) + self.context(summary)[:, None])
        return paint, odds[..., 0]


def _centred(colours: Tensor) -> Tensor:
    return (colours - torch.tensor([55.0, 15, 20])) / (1.5 * UNIT)


def _batches(glimpses: list[Tensor]) -> Iterator[tuple[Tensor, ...]]:
    """Squares, facts, paints, which are symbols, and swatches, of which its own comes first."""
    squares, facts, paints, are_symbols = glimpses
    is_small = (facts[:, 3] > 0) & (facts[:, 3] < SMALL * facts[:, 5])
    rivals = (torch.arange(BATCH)[:, None] + torch.arange(RIVALS + 1)) % BATCH
    while True:
        index = torch.randint(len(facts), (BATCH,))
        own = squares[index].flip([axis for axis in (2, 3) if torch.rand(()) < 0.5])
        own = own.transpose(2, 3) if torch.rand(()) < 0.5 else own
        swatches = paints[index, torch.randint(2, (BATCH,))]
        greys = torch.rand(BATCH, 1) * torch.tensor([100.0, 0, 0])
        is_dulled = torch.rand(BATCH) < torch.tensor(DULLED)[is_small[index].long()]
        swatches = swatches.lerp(greys, is_dulled[:, None] * torch.rand(BATCH, 1) * MOST_DULLED)
        errors = SWATCH_ERROR + (torch.rand(BATCH, 1) < LOOSE) * torch.tensor(LOOSE_ERROR)
        swatches += errors * torch.randn(BATCH, 3)
        truth = paints[index, 0], are_symbols[index].float()
        yield own.float(), facts[index].float(), *truth, swatches[rivals]


def train_colours(options: argparse.Namespace) -> None:
    glimpses = drawn_once("colours", draw_glimpses, SCENES, options)
    feed, steps = _batches(glimpses), options.steps or STEPS
    torch.manual_seed(options.seed)
    network = ColourNet()
    optimiser, totals = Optimiser(network, torch.float32), torch.zeros(2)
    for step in range(1, steps + 1):
        squares, facts, truth, is_symbol, swatches = next(feed)
        paint, odds = network.judge(squares, facts, swatches)
        is_own = functional.pad(is_symbol[:, None], (0, RIVALS))
        surprise = functional.binary_cross_entropy_with_logits(odds - np.log(RIVALS), is_own)
        error = ((paint - truth).norm(dim=1) * is_symbol).mean() / UNIT
        losses = torch.stack([error, surprise * RIVALS])
        network.zero_grad()
        losses.sum().backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2.0, foreach=True)
        optimiser.step(min(step / 50, 1 - step / steps))
        totals += losses.detach()
        if step % BUNDLE == 0:
            print(f"colours {step}/{steps}  {time.process_time():.0f} s  {totals / BUNDLE}")
            totals.zero_()
    examples = {"squares": squares[None], "facts": facts[None], "swatches": swatches[:1]}
    export(network, options.out / "colours.onnx", 1, **examples)
