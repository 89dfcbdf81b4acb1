"""Average the weights of warm runs: `python -m training.average OUT RUN RUN ...`.

Each run gets a few sheets wrong by chance, and their mean fewer. They must go on from one another.
"""

import argparse
from pathlib import Path

import numpy as np
import onnx
from onnx import numpy_helper


def _weights(model: onnx.ModelProto) -> list[onnx.TensorProto]:
    """In the order of their use, as their names differ between files."""
    named = {tensor.name: tensor for tensor in model.graph.initializer}
    return [named[name] for node in model.graph.node for name in node.input if name in named]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("runs", type=Path, nargs="+")
    options = parser.parse_args()
    models = [onnx.load(run) for run in options.runs]
    for tensors in zip(*map(_weights, models), strict=True):
        mean = np.mean([numpy_helper.to_array(tensor) for tensor in tensors], axis=0)
        tensors[0].CopyFrom(numpy_helper.from_array(mean, tensors[0].name))
    onnx.save(models[0], options.out)


if __name__ == "__main__":
    main()
