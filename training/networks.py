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


class _Residual(nn.Module):
    def __init__(self, width: int, gaps: int = 1) -> None:
        super().__init__()
        self.layer = _layer(width, width, gaps=gaps)

    def forward(self, x: Tensor) -> Tensor:
        return x + self.layer(x)


class UNet(nn.Module):
    """Works at half size and less, which is four times quicker, and unfolds its last layer."""

    def __init__(self, widths: tuple[int, ...], gaps: tuple[int, ...], starts: list[float]) -> None:
        """`starts` are where the planes begin, which should be near their usual values."""
        super().__init__()
        self.errors: list[float] = []
        """Of each picture in the last batch, if the hard ones are to be shown again."""
        self.stem = nn.Sequential(_layer(5, widths[0], 4, 2), _Residual(widths[0]))
        steps = list(pairwise(widths))
        self.down = nn.ModuleList(nn.Sequential(_layer(a, b, 3, 2), _Residual(b)) for a, b in steps)
        self.context = nn.Sequential(*(_Residual(widths[-1], gap) for gap in gaps))
        self.narrow = nn.ModuleList(nn.Conv2d(b, a, 1) for a, b in steps)
        self.up = nn.ModuleList(_Residual(a) for a, _ in steps)
        self.head = nn.Linear(widths[0], 4 * len(starts))
        self.head.weight.data *= 0.1
        self.head.bias.data[:] = torch.tensor(starts).repeat_interleave(4)

    def forward(self, features: Tensor) -> Tensor:
        """Each plane's 2 x 2 pixels in the last axis, where the features come too."""
        levels = [self.stem(features.permute(0, 3, 1, 2))]
        for down in self.down:
            levels.append(down(levels[-1]))
        x = self.context(levels.pop())
        for narrow, up in zip(reversed(self.narrow), reversed(self.up), strict=True):
            x = up(levels.pop() + functional.interpolate(narrow(x), scale_factor=2.0))
        return self.head(x.permute(0, 2, 3, 1))

    def planes(self, features: Tensor) -> tuple[Tensor, ...]:
        """Apart, as each slice of one tensor would cost a gradient of the whole."""
        whole = functional.pixel_shuffle(self(features).permute(0, 3, 1, 2), 2)
        return whole.float().contiguous().unbind(1)


class SymbolNet(UNet):
    """Planes: paint, centre and area as logits, log width, and the drop to a pin's tip."""

    def __init__(self) -> None:
        super().__init__((32, 48, 64, 96), (2,), [-2, -4, 0, USUAL_LOG_WIDTH, 0])

    def losses(self, features: Tensor, truth: Tensor) -> dict[str, Tensor]:
        raw = self.planes(features)
        paint, centre, counted, sized = truth[:, 0], truth[:, 1], truth[:, 5], truth[:, 6]
        # Each picture's paint weighs about alike, or tiny markers would count for nothing.
        rare = (0.1 / (paint.mean((1, 2), keepdim=True) + 0.01)).clamp(0.5, 4)
        near = 1 + rare * functional.max_pool2d(paint, 3, 1, 1)
        solid = rare * paint * (paint > 0.3)
        width = (raw[3] - truth[:, 3]).abs()
        return {
            "paint": 2 * (_surprise(raw[0], paint) * near).mean(),
            "centre": 6 * (_surprise(raw[1], centre) * counted * (1 + 3 * centre)).mean(),
            "area": 0.25 * _weighted(_surprise(raw[2], truth[:, 2].clamp(0, 1)), solid),
            "width": 0.2 * _weighted(width + 4 * (raw[4] - truth[:, 4]) ** 2, sized),
        }


class PageNet(UNet):
    """Planes, as logits: inside a map's frame, covered by a legend or inset, and water."""

    def __init__(self) -> None:
        super().__init__((16, 32, 48, 64, 96), (1, 2, 3), [1, -3, -2])

    def losses(self, features: Tensor, truth: Tensor) -> dict[str, Tensor]:
        surprise = [_surprise(raw, truth[:, at]) for at, raw in enumerate(self.planes(features))]
        errors = surprise[0] * truth[:, 3] + surprise[1] / 2 + surprise[2] * truth[:, 4]
        self.errors[:] = errors.mean((1, 2)).tolist()
        return {
            "map": 2 * _weighted(surprise[0], truth[:, 3]),
            "cover": 2 * surprise[1].mean(),
            "water": _weighted(surprise[2], truth[:, 4]),
        }


def _surprise(logits: Tensor, truth: Tensor) -> Tensor:
    return functional.binary_cross_entropy_with_logits(logits, truth, reduction="none")


def _weighted(errors: Tensor, weights: Tensor) -> Tensor:
    return (errors * weights).sum() / (weights.sum() + 1)
