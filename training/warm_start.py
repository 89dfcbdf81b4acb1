"""Go on from an ONNX file, in which each layer's normalisation is folded into its filters."""

from pathlib import Path

import onnx
import torch
from torch import Tensor, nn

from training.networks import UNet

FILTER_LENGTH = 2.0
"""About what a whole run leaves. The optimiser's steps are of a size to suit it."""


@torch.no_grad()
def load_exported(network: UNet, path: Path, features: Tensor) -> None:
    """Make the network answer as the file does, given a large batch to normalise by."""
    graph = onnx.load(path).graph
    arrays = {own.name: torch.tensor(onnx.numpy_helper.to_array(own)) for own in graph.initializer}
    for node in graph.node:
        if node.op_type == "DequantizeLinear" and node.input[0] in arrays:
            levels, step = arrays[node.input[0]], arrays[node.input[1]]
            arrays[node.output[0]] = levels * step.reshape(-1, *[1] * (levels.ndim - 1))
    filters = (node.input[1:] for node in graph.node if node.op_type == "Conv")
    folded: list[Tensor] = []

    def fill(layer: nn.Conv2d, _: tuple[Tensor]) -> None:
        weight, bias = (arrays[name] for name in next(filters))
        scale = weight.flatten(1).norm(dim=1).clamp(1e-6) / FILTER_LENGTH
        if layer.bias is None:
            folded[:] = scale, bias
            weight = weight / scale[:, None, None, None]
        else:
            layer.bias[:] = bias
        layer.weight[:] = weight

    def unfold(layer: nn.BatchNorm2d, inputs: tuple[Tensor]) -> None:
        variance, mean = torch.var_mean(inputs[0], (0, 2, 3))
        layer.weight[:] = folded[0] * (variance + layer.eps).sqrt()
        layer.bias[:] = folded[1] + folded[0] * mean

    # The file lists its layers in the order in which they run.
    hooks = [
        layer.register_forward_pre_hook(fill if isinstance(layer, nn.Conv2d) else unfold)
        for layer in network.modules()
        if isinstance(layer, nn.Conv2d | nn.BatchNorm2d)
    ]
    network(features)
    for hook in hooks:
        hook.remove()
    (head,) = (node for node in graph.node if node.op_type == "MatMul")
    (bias,) = (own for name, own in arrays.items() if name.endswith("head.bias"))
    network.head.weight[:], network.head.bias[:] = arrays[head.input[1]].T, bias
