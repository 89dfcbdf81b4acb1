"""A small U-Net, and the loss of each job that it is trained for."""

from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional

USUAL_LOG_WIDTH = 2.3
"""Of a marker, so that the network starts near the answer."""


def _layer(inputs: int, outputs: int, size: int = 3, stride: int = 1, gaps: int = 1) -> nn.Module:
    convolution = nn.Conv2d(inputs, outputs, size, stride, (size - 1) // 2 * gaps, gaps, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class UNet(nn.Module):
    """Works at half size and less, which is four times quicker, and unfolds its last layer."""

    def __init__(self, widths: tuple[int, ...], planes: int) -> None:
        super().__init__()
        self.stem = nn.Sequential(_layer(3, widths[0], 4, 2), _layer(widths[0], widths[0]))
        steps = list(pairwise(widths))
        self.down = nn.ModuleList(nn.Sequential(_layer(a, b, 3, 2), _layer(b, b)) for a, b in steps)
        self.context = _layer(widths[-1], widths[-1], gaps=2)
        self.narrow = nn.ModuleList(nn.Conv2d(b, a, 1) for a, b in steps)
        self.up = nn.ModuleList(_layer(a, a) for a, _ in steps)
        self.head = nn.Conv2d(widths[0], 4 * planes, 1)

    def forward(self, image: Tensor) -> Tensor:
        """`image` has levels from 0 to 1."""
        levels = [self.stem(image * 4 - 2)]
        for down in self.down:
            levels.append(down(levels[-1]))
        x = levels.pop()
        x = x + self.context(x)
        for narrow, up in zip(reversed(self.narrow), reversed(self.up), strict=True):
            x = up(levels.pop() + functional.interpolate(narrow(x), scale_factor=2.0))
        return functional.pixel_shuffle(self.head(x), 2)


class SymbolNet(UNet):
    """Planes: paint, centre and area as logits, log width, drop, and the paint's clean colour."""

    def __init__(self) -> None:
        super().__init__((32, 48, 64, 96), 8)

    def answer(self, image: Tensor) -> Tensor:
        raw = self(image).float()
        planes = raw[:, :3].sigmoid(), (raw[:, 3:4] + USUAL_LOG_WIDTH).exp(), raw[:, 4:5]
        return torch.cat([*planes, image + raw[:, 5:] / 4], 1)

    def losses(self, image: Tensor, truth: Tensor) -> dict[str, Tensor]:
        raw = self(image).float().contiguous()
        paint, centre, counted, sized = truth[:, 0], truth[:, 1], truth[:, 8], truth[:, 9]
        # Each picture's paint weighs about alike, or tiny markers would count for nothing.
        rare = (0.1 / (paint.mean((1, 2), keepdim=True) + 0.01)).clamp(0.5, 4)
        near = 1 + rare * functional.max_pool2d(paint, 3, 1, 1)
        solid = rare * paint * (paint > 0.3)
        colour = (image + raw[:, 5:] / 4 - truth[:, 5:8]).abs().mean(1)
        width = (raw[:, 3] + USUAL_LOG_WIDTH - truth[:, 3]).abs()
        return {
            "paint": 2 * (_surprise(raw[:, 0], paint) * near).mean(),
            "centre": 6 * (_surprise(raw[:, 1], centre) * counted * (1 + 3 * centre)).mean(),
            "area": 0.15 * _weighted(_surprise(raw[:, 2], truth[:, 2].clamp(0, 1)), solid),
            "width": 0.2 * _weighted(width + (raw[:, 4] - truth[:, 4]).abs(), sized),
            "colour": 2 * _weighted(colour, solid),
        }


class PageNet(UNet):
    """Planes, as logits: inside a map's frame, covered by a legend or inset, and water."""

    def __init__(self) -> None:
        super().__init__((16, 32, 48, 64, 96), 3)

    def answer(self, image: Tensor) -> Tensor:
        return self(image).float().sigmoid()

    def losses(self, image: Tensor, truth: Tensor) -> dict[str, Tensor]:
        surprise = _surprise(self(image).float().contiguous(), truth[:, :3])
        return {
            "map": 2 * _weighted(surprise[:, 0], truth[:, 3]),
            "cover": surprise[:, 1].mean(),
            "water": _weighted(surprise[:, 2], truth[:, 4]),
        }


def _surprise(logits: Tensor, truth: Tensor) -> Tensor:
    return functional.binary_cross_entropy_with_logits(logits, truth, reduction="none")


def _weighted(errors: Tensor, weights: Tensor) -> Tensor:
    return (errors * weights).sum() / (weights.sum() + 1)
