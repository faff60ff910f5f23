"""The network's layers in floats. Each gives its output, and a function for the way back."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tridep.arrays import F32, I32
from tridep.kernels.neural.learning import step_lstm, step_lstm_back
from tridep.neural.train.optimizer import Parameter

Back = Callable[[F32], F32]  # from the gradient of a layer's output to that of its input


class Packing(NamedTuple):
    """Sentences, the longest first, as the first word of each, then the second, and so on.

    Packed row i is the word `words[i]`. The t-th words lie in `steps[t]`.
    """

    words: np.ndarray
    steps: list[slice]

    @classmethod
    def of(cls, offsets: I32) -> "Packing":
        lengths = np.diff(offsets)
        is_there = np.arange(lengths[0])[:, None] < lengths
        ends = np.cumsum(is_there.sum(axis=1)).tolist()
        words = (np.arange(lengths[0])[:, None] + offsets[:-1])[is_there]
        return cls(words, list(map(slice, [0, *ends], ends)))


def affine(inputs: F32, weights: Parameter, biases: Parameter) -> tuple[F32, Back]:
    outputs = inputs @ weights.values
    outputs += biases.values

    def back(gradient: F32) -> F32:
        weights.gradient = inputs.T @ gradient
        biases.gradient = np.ones(len(gradient), np.float32) @ gradient
        return gradient @ weights.values.T

    return outputs, back


def recur(gates: F32, loop: Parameter, steps: list[slice], kept: F32) -> tuple[F32, Back]:
    """An LSTM over the `steps` in turn, from the input's share of its `gates`, which it spoils.

    A sentence's row of `kept` drops the same parts of its state at every step (Gal and Ghahramani
    2016).
    """
    size = len(loop.values)
    states, earlier_states, earlier_cells = np.empty((3, len(gates), size), np.float32)
    state, cell = np.zeros((2, *kept.shape), np.float32)
    for step in steps:
        count = step.stop - step.start
        earlier_cells[step] = cell[:count]
        gates[step] += np.multiply(state[:count], kept[:count], earlier_states[step]) @ loop.values
        step_lstm(gates[step], cell, state)
        states[step] = state[:count]

    def back(gradient: F32) -> F32:
        of_state, of_cell = np.zeros((2, *kept.shape), np.float32)
        spare, transposed = np.empty(size, np.float32), loop.values.T
        for step in reversed(steps):
            count = step.stop - step.start
            of_state[:count] += gradient[step]
            step_lstm_back(gates[step], earlier_cells[step], of_state, of_cell, spare)
            np.multiply(gates[step] @ transposed, kept[:count], of_state[:count])
        loop.gradient = earlier_states.T @ gates
        return gates

    return states, back


def dropout(shape: tuple[int, ...], share: float, random: np.random.Generator) -> F32:
    """Factors with a mean of 1, of which about this share are 0."""
    count, limit = int(np.prod(shape)), round(256 * share)
    draws = random.bit_generator.random_raw(count // 8 + 1).view(np.uint8)[:count]
    return np.multiply(draws.reshape(shape) >= limit, np.float32(256 / (256 - limit)))
