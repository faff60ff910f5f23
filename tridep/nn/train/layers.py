"""The network's layers as they learn. Each gives its output, and a function for the way back.

The weights are floats, and every product quantises its two sides. That noise is far
below dropout's, and the product is twice as fast as BLAS's.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from tridep.arrays import F32, I32
from tridep.errors import TridepError
from tridep.kernels.neural.learning import dropped, run_lstm, run_lstm_back
from tridep.kernels.neural.products import LEVELS, Quantised
from tridep.nn.layer import Layer
from tridep.nn.train.optimizer import Parameter

WEIGHT_LEVELS = 31  # AVX2 then adds eight steps of a product before it widens them
Back = Callable[[F32], F32]  # from the gradient of a layer's output to that of its input
NEW_CLASS = -4.0  # its first logit, so that it is not chosen before it is learned


class Packing(NamedTuple):
    """Sentences, the longest first, as the first word of each, then the second, and so on.

    Packed row i is the word `words[i]`. `steps[t]` is the first row and the count of t-th words.
    """

    words: np.ndarray
    steps: I32

    @classmethod
    def of(cls, offsets: I32) -> "Packing":
        lengths = np.diff(offsets)
        is_there = np.arange(lengths[0])[:, None] < lengths
        counts = is_there.sum(axis=1)
        words = (np.arange(lengths[0])[:, None] + offsets[:-1])[is_there]
        return cls(words, np.stack([np.cumsum(counts) - counts, counts], axis=1, dtype=np.int32))


def product(left: F32, right: F32) -> F32:
    return Quantised(right).after(left)


class Dense:
    """A `Layer` in floats. The last row of its `matrix` is the bias."""

    def __init__(self, matrix: F32) -> None:
        self.weights, self.biases = Parameter(matrix[:-1]), Parameter(matrix[-1])
        self.levels = WEIGHT_LEVELS

    @classmethod
    def fresh(cls, inputs: int, outputs: int, gain: float, random: np.random.Generator) -> Self:
        return cls(random_matrix(inputs, outputs, gain, random))

    @classmethod
    def of(cls, layer: Layer, input_range: float) -> Self:
        return cls(dequantised(layer, input_range))

    def take_over(self, old: "Dense", columns: np.ndarray) -> None:
        """Output i becomes the output `columns[i]` of the `old` layer. Any other is a new class."""
        kept = np.flatnonzero(columns >= 0)
        self.weights.values[:], self.biases.values[:] = 0, NEW_CLASS
        self.weights.values[:, kept] = old.weights.values[:, columns[kept]]
        self.biases.values[kept] = old.biases.values[columns[kept]]

    def forward(self, inputs: F32) -> tuple[F32, Back]:
        def back(gradient: F32) -> F32:
            self.weights.gradient = product(inputs.T, gradient)
            self.biases.gradient = gradient.sum(axis=0)
            return product(gradient, self.weights.values.T)

        return Quantised(self.weights.values).after(inputs, self.biases.values), back

    def parameters(self) -> list[Parameter]:
        return [self.weights, self.biases]

    def quantised(self, input_range: float) -> Layer:
        matrix = np.vstack([self.weights.values, self.biases.values])
        return quantised(matrix, input_range, self.levels)


def random_matrix(inputs: int, outputs: int, gain: float, random: np.random.Generator) -> F32:
    matrix = random.standard_normal((inputs + 1, outputs), np.float32) * (gain / inputs**0.5)
    matrix[-1] = 0
    return matrix


def quantised(matrix: F32, ranges: np.ndarray | float, levels: int = WEIGHT_LEVELS) -> Layer:
    """For inputs within ±`ranges`. Each column has its own scale."""
    if not np.isfinite(matrix).all():
        raise TridepError("training diverged: a weight is not finite. Try another --seed.")
    weights = matrix[:-1] * ranges / LEVELS
    scales = np.abs(weights).max(axis=0).clip(1e-9) / levels
    integers = np.rint(weights / scales).astype(np.int8)
    return Layer(integers, scales.astype(np.float32), matrix[-1].copy())


def dequantised(layer: Layer, ranges: np.ndarray | float) -> F32:
    weights = layer.weights * layer.scales * LEVELS / ranges
    return np.vstack([weights, layer.biases], dtype=np.float32)


def recur(inputs: F32, loop: Parameter, steps: I32, kept: F32) -> tuple[F32, Back]:
    """An LSTM over the `steps` in turn, from the words' share of its gates.

    A sentence's row of `kept` drops the same parts of its state at every step (Gal and Ghahramani
    2016).
    """
    states, gates, earlier_states, earlier_cells = run_lstm(
        inputs, Quantised(loop.values), steps, kept
    )

    def back(gradient: F32) -> F32:
        run_lstm_back(gradient, Quantised(loop.values.T), steps, kept, gates, earlier_cells)
        loop.gradient = product(earlier_states.T, gates)
        return gates

    return states, back


def dropout(share: float, random: np.random.Generator) -> Back:
    """It drops the same places each time, so it serves both ways."""
    return partial(dropped, share=share, seed=random.bit_generator.random_raw() >> 32)
