"""The network's int8 product beside ONNX Runtime's.

python -m bench.products
"""

import numpy as np
import onnxruntime
from onnx import TensorProto, helper, numpy_helper

from bench.common import header, least_seconds, row
from tridep.kernels.neural.products import LEVELS, Affine

SHAPES = {  # rows, inner, columns
    "An LSTM's step, 12 sentences": (12, 128, 384),
    "The same, 1 sentence": (1, 128, 384),
    "An LSTM's input, 48 words": (48, 256, 384),
}
WORK = 4e9  # multiply-adds in a round


def operands(rows: int, inner: int, columns: int) -> tuple[np.ndarray, np.ndarray]:
    random = np.random.default_rng(0)
    weights = random.integers(-LEVELS, LEVELS + 1, (inner, columns), np.int8)
    return random.integers(1, 2 * LEVELS + 2, (rows, inner), np.uint8), weights


def rate(call, shape: tuple[int, int, int]) -> float:
    """In 10⁹ multiply-adds a second."""
    calls = int(WORK / np.prod(shape))
    return calls * np.prod(shape) / least_seconds(lambda: [call() for _ in range(calls)], 5) / 1e9


def ours(shape: tuple[int, int, int]) -> float:
    levels, weights = operands(*shape)
    layer = Affine(weights, *np.ones((2, shape[2]), np.float32))
    out = np.empty((shape[0], shape[2]), np.float32)
    return rate(lambda: layer.apply(levels, out), shape)


def onnx_runtime(shape: tuple[int, int, int]) -> float:
    """It gives integers, and is spared the scaling that ours does too."""
    levels, weights = operands(*shape)
    graph = helper.make_graph(
        [helper.make_node("MatMulInteger", ["x", "w"], ["y"])],
        "product",
        [helper.make_tensor_value_info("x", TensorProto.UINT8, levels.shape)],
        [helper.make_tensor_value_info("y", TensorProto.INT32, (shape[0], shape[2]))],
        [numpy_helper.from_array(weights, "w")],
    )
    model = helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 13)])
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session = onnxruntime.InferenceSession(model.SerializeToString(), options)
    bound = session.io_binding()
    bound.bind_cpu_input("x", levels)
    bound.bind_output("y")
    return rate(lambda: session.run_with_iobinding(bound), shape)


def main() -> None:
    header("Product", "tridep", "ONNX Runtime", "Ratio")
    for name, shape in SHAPES.items():
        own, peer = ours(shape), onnx_runtime(shape)
        row(name, round(own), round(peer), own / peer)


if __name__ == "__main__":
    main()
