"""Write a trained network as an ONNX file."""

import copy
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import onnx
import torch
from onnxruntime import quantization

from training.networks import PageNet, SymbolNet
from training.pens import Picture


def export(network: SymbolNet | PageNet, path: Path) -> None:
    class Answer(torch.nn.Module):
        def __init__(self) -> None:
            super().__init__()
            self.network = copy.deepcopy(network)

        def forward(self, image: torch.Tensor) -> torch.Tensor:
            return self.network.answer(image)

    free = {2: "height", 3: "width"}
    path.parent.mkdir(parents=True, exist_ok=True)
    torch.no_grad()(torch.onnx.export)(
        Answer().eval(),
        (torch.zeros(1, 3, 64, 64),),
        path.with_suffix(".part"),
        input_names=["image"],
        output_names=["planes"],
        dynamic_axes={"image": free, "planes": free},
        opset_version=17,
        dynamo=False,
    )
    path.with_suffix(".part").replace(path)


def quantise(path: Path, pictures: Iterable[Picture]) -> None:
    """Make the inner layers work in bytes, over the range that these pictures give them.

    The last layer stays as it is, since a marker's centre is read from slight differences.
    """
    feed = ({"image": p.transpose(2, 0, 1)[None] / np.float32(255)} for p in pictures)

    class Pictures(quantization.CalibrationDataReader):
        def get_next(self) -> dict[str, Picture] | None:
            return next(feed, None)

    nodes = list(onnx.load(path).graph.node)
    first, *_, last = (at for at, node in enumerate(nodes) if node.op_type == "Conv")
    quantization.quantize_static(
        path,
        path,
        Pictures(),
        nodes_to_quantize=[node.name for node in nodes[first:last]],
        op_types_to_quantize=["Conv", "Relu", "Add", "Resize"],
        activation_type=quantization.QuantType.QUInt8,
        per_channel=True,
        # Weights of seven bits cannot overflow on x86 processors that lack VNNI.
        reduce_range=True,
    )
