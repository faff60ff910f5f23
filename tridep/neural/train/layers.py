"""The network's layers as they learn. Each gives its output, and a function for the way back.

The weights are floats, and every product rounds its two sides to seven bits. That noise is far
below dropout's, and the product is twice as fast as BLAS's.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from tridep.arrays import F32, I32
from tridep.kernels.neural.learning import dropped, run_lstm, run_lstm_back
from tridep.kernels.neural.products import Rounded
from tridep.neural.train.optimizer import Parameter

Back = Callable[[F32], F32]  # from the gradient of a layer's output to that of its input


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
    return Rounded(right).after(left)


def affine(inputs: F32, weights: Parameter, biases: Parameter) -> tuple[F32, Back]:
    def back(gradient: F32) -> F32:
        weights.gradient, biases.gradient = product(inputs.T, gradient), gradient.sum(axis=0)
        return product(gradient, weights.values.T)

    return Rounded(weights.values).after(inputs, biases.values), back


def recur(inputs: F32, loop: Parameter, steps: I32, kept: F32) -> tuple[F32, Back]:
    """An LSTM over the `steps` in turn, from the words' share of its gates.

    A sentence's row of `kept` drops the same parts of its state at every step (Gal and Ghahramani
    2016).
    """
    states, gates, earlier_states, earlier_cells = run_lstm(
        inputs, Rounded(loop.values), steps, kept
    )

    def back(gradient: F32) -> F32:
        run_lstm_back(gradient, Rounded(loop.values.T), steps, kept, gates, earlier_cells)
        loop.gradient = product(earlier_states.T, gates)
        return gates

    return states, back


def dropout(share: float, random: np.random.Generator) -> Back:
    """It drops the same places each time, so it serves both ways."""
    return partial(dropped, share=share, seed=random.bit_generator.random_raw() >> 32)
