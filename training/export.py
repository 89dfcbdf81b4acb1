"""Write a trained network as an ONNX file."""

import copy
import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import onnx
import torch
from onnxruntime import quantization
from torch import Tensor, nn

from imgmaze.vision.networks import features
from training.pens import Picture


def export(network: nn.Module, path: Path, free_axes: int, **inputs: Tensor) -> None:
    """`inputs` are examples. So many of their axes, after the first, may have any length."""
    path.parent.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore", torch.jit.TracerWarning)  # Of constants, which are constant.
    axes, names = range(1, 1 + free_axes), [*inputs, "answers"]
    torch.no_grad()(torch.onnx.export)(
        copy.deepcopy(network).eval(),
        tuple(inputs.values()),
        path.with_suffix(".part"),
        input_names=names[:-1],
        output_names=names[-1:],
        dynamic_axes={name: {axis: f"{name}_{axis}" for axis in axes} for name in names},
        opset_version=17,
        dynamo=False,
    )
    path.with_suffix(".part").replace(path)


def quantise(path: Path, pictures: Iterable[Picture]) -> None:
    """Make the inner layers work in bytes, over the range that these pictures give them.

    The last layer stays as it is, since a marker's centre is read from slight differences.
    """
    feed = ({"features": features(picture)[None]} for picture in pictures)

    class Pictures(quantization.CalibrationDataReader):
        def get_next(self) -> dict[str, Picture] | None:
            return next(feed, None)

    nodes = list(onnx.load(path).graph.node)
    last = [node.op_type for node in nodes].index("MatMul")
    quantization.quantize_static(
        path,
        path,
        Pictures(),
        nodes_to_quantize=[node.name for node in nodes[:last]],
        op_types_to_quantize=["Conv", "Relu", "Add", "Resize"],
        activation_type=quantization.QuantType.QUInt8,
        per_channel=True,
        # Weights of seven bits cannot overflow on x86 processors that lack VNNI.
        reduce_range=True,
    )
    model = onnx.load(path)
    _double_by_copying(model.graph)
    onnx.save(model, path)


def _double_by_copying(graph: onnx.GraphProto) -> None:
    """Replace each resizing of bytes, which ONNX Runtime does one by one, with whole pixels'."""
    makers = {node.output[0]: node for node in graph.node}
    shapes = {"new_axes": [2, 4], "copies": [1, 1, 2, 1, 2, 1], "doubled": [1, 2, 2, 1]}
    for name, shape in shapes.items():
        graph.initializer.append(onnx.numpy_helper.from_array(np.array(shape, np.int64), name))
    nodes, make = [], onnx.helper.make_node
    for node in graph.node:
        resize = makers.get(node.input[0]) if node.op_type == "QuantizeLinear" else None
        if resize is None or resize.op_type != "Resize":
            nodes.append(node)
            continue
        small, spread, copied, before, after, large = (f"{resize.name}/{at}" for at in range(6))
        nodes += [
            make("Transpose", makers[resize.input[0]].input[:1], [small], perm=[0, 2, 3, 1]),
            make("Unsqueeze", [small, "new_axes"], [spread]),
            make("Expand", [spread, "copies"], [copied]),
            make("Shape", [small], [before]),
            make("Mul", [before, "doubled"], [after]),
            make("Reshape", [copied, after], [large]),
            make("Transpose", [large], node.output, perm=[0, 3, 1, 2]),
        ]
    needed, kept = {graph.output[0].name}, []
    for node in reversed(nodes):
        if node.output[0] in needed:
            kept.append(node)
            needed.update(node.input)
    graph.ClearField("node")
    graph.node.extend(reversed(kept))
