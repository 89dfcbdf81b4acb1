"""Muon for the inner filters and Adam for the rest. Adam alone learns several times more slowly.

PyTorch's own Muon takes only matrices, and not the four axes of a filter.
"""

from typing import Any

import torch
from torch import Tensor, nn

FILTER_RATE, ADAM_RATE, MOMENTUM = 0.012, 2e-3, 0.93
NEWTON_SCHULZ = 3.4445, -4.7750, 2.0315
"""Muon's coefficients, with which five rounds bring all singular values near to 1."""


class Optimiser:
    def __init__(self, network: nn.Module, precision: torch.dtype) -> None:
        self.precision = precision
        named = dict(network.named_parameters())
        inner = [name for name, weight in named.items() if weight.ndim == 4 and "head" not in name]
        self.filters = [named.pop(name) for name in inner]
        self.momenta = [torch.zeros_like(weight) for weight in self.filters]
        self.adam = torch.optim.Adam(named.values(), fused=True)

    @torch.no_grad()
    def step(self, rate: float) -> None:
        """`rate` is the share of the full learning rate."""
        self.adam.param_groups[0]["lr"] = ADAM_RATE * rate
        self.adam.step()
        for weight, momentum in zip(self.filters, self.momenta, strict=True):
            assert weight.grad is not None
            momentum.lerp_(weight.grad, 1 - MOMENTUM)
            update = _orthogonal(weight.grad.lerp(momentum, MOMENTUM).flatten(1).to(self.precision))
            weight.mul_(1 - 0.03 * FILTER_RATE * rate)
            weight.sub_(update.view(weight.shape), alpha=FILTER_RATE * rate)

    def state(self) -> Any:
        return self.momenta, self.adam.state_dict()

    def restore(self, state: Any) -> None:
        self.momenta = state[0]
        self.adam.load_state_dict(state[1])


def _orthogonal(matrix: Tensor) -> Tensor:
    a, b, c = NEWTON_SCHULZ
    x = matrix / (matrix.norm() + 1e-7)
    for _ in range(5):
        square = x @ x.T
        x = a * x + (b * square + c * square @ square) @ x
    return x
