"""The trunk in floats, as it learns."""

from typing import NamedTuple, Self

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.train.tables import quantise
from tridep.kernels.neural.embedding import INPUT_RANGE
from tridep.kernels.neural.learning import learn_embeddings, sum_embeddings
from tridep.kernels.neural.products import LEVELS
from tridep.nn.embeddings import Embeddings
from tridep.nn.network import COUPLED_GATES, Head, Network
from tridep.nn.train.config import Config
from tridep.nn.train.features import Features
from tridep.nn.train.layers import (
    Back,
    Dense,
    Packing,
    dequantised,
    dropout,
    product,
    quantised,
    random_matrix,
    recur,
)
from tridep.nn.train.optimizer import Parameter

DAMPING = 1e-3  # an embedding's first sum of squares
WHOLE_VECTORS, STATES = 0.15, 0.6  # are dropped at these shares of the usual rate
FORGET_BIAS = 0.3  # at first, keep more than half of the cell


class Inputs(NamedTuple):
    """Sentences, the longest first. A feature of -1 is not known."""

    offsets: I32
    features: I32
    pretrained: F32 | None


class TrunkTrainer:
    """An LSTM's matrix has rows for its input, then for its state, then for its bias."""

    def __init__(
        self, embeddings: F32, lstms: list[F32], gates: int, random: np.random.Generator
    ) -> None:
        self.embeddings, self.gates, self.random = embeddings, gates, random
        self.squares = np.full(len(embeddings), DAMPING, np.float32)
        self.size = size = lstms[0].shape[1] // gates
        self.inputs = [Dense(np.delete(lstm, np.s_[-size - 1 : -1], axis=0)) for lstm in lstms]
        self.loops = [Parameter(lstm[-size - 1 : -1]) for lstm in lstms]
        self.projection: Parameter | None = None  # of pretrained vectors

    @classmethod
    def fresh(cls, features: int, width: int, size: int, random: np.random.Generator) -> Self:
        inputs = (width, width, 2 * size, 2 * size)
        lstms = [random_matrix(n + size, COUPLED_GATES * size, 0.6, random) for n in inputs]
        for lstm in lstms:
            lstm[-1, :size] = FORGET_BIAS
        return cls(_random_embeddings(features, width, random), lstms, COUPLED_GATES, random)

    @classmethod
    def of(cls, network: Network, features: int, random: np.random.Generator) -> Self:
        """The network's features are the first of these."""
        old = network.embeddings
        embeddings = np.zeros((features, old.width), np.float32)
        embeddings[: len(old.table)] = old.table * np.float32(old.scale)
        lstms = [
            dequantised(lstm, _ranges(i, len(lstm.weights), network.size))
            for i, lstm in enumerate(network.lstms)
        ]
        return cls(embeddings, lstms, network.gates, random)

    def quantised(self, features: Features, heads: list[Head]) -> Network:
        lstms = []
        for i, (dense, loop) in enumerate(zip(self.inputs, self.loops)):
            matrix = np.vstack([dense.weights.values, loop.values, dense.biases.values])
            lstms.append(quantised(matrix, _ranges(i, len(matrix) - 1, self.size), dense.levels))
        table, scale = quantise(self.embeddings, np.int8, LEVELS)
        embeddings = Embeddings(features.templates, features.keys, table, scale)
        return Network(embeddings, lstms, self.gates, heads)

    def parameters(self) -> list[Parameter]:
        dense = [parameter for layer in self.inputs for parameter in layer.parameters()]
        return [*dense, *self.loops, *([self.projection] if self.projection else [])]

    def step_embeddings(self, features: I32, of_words: F32, rate: float) -> None:
        sizes = np.square(of_words).mean(axis=1)
        learn_embeddings(self.embeddings, self.squares, features, of_words, sizes, rate)

    def forward(self, inputs: Inputs, config: Config, shift: F32 | float = 0) -> tuple[F32, Back]:
        """The states. The way back ends at the words' vectors, to which `shift` is added."""
        words, vectors = sum_embeddings(self.embeddings, inputs.features) + shift, inputs.pretrained
        if self.projection and vectors is not None:
            vectors = dropout(config.pretrained_dropout, self.random)(vectors)
            vectors *= self._kept((len(vectors), 1), config.dropout * WHOLE_VECTORS)
            words += product(vectors, self.projection.values)
        packing = Packing.of(inputs.offsets)
        unpacked = np.argsort(packing.words)
        clipped = words.clip(-INPUT_RANGE, INPUT_RANGE)
        first, first_back = self._layer(0, clipped[packing.words], packing, config.dropout)
        second, second_back = self._layer(2, first, packing, config.dropout)
        thin = dropout(config.dropout, self.random)

        def back(gradient: F32) -> F32:
            of_top = thin(gradient)[packing.words]
            of_words = first_back(of_top + second_back(of_top))[unpacked] * (clipped == words)
            if self.projection and vectors is not None:
                self.projection.gradient = product(vectors.T, of_words)
            return of_words

        return thin((first + second)[unpacked]), back

    def _layer(self, first: int, words: F32, packing: Packing, drop: float) -> tuple[F32, Back]:
        thin = dropout(drop, self.random)
        words, halves = thin(words), []
        directions = packing.steps, packing.steps[::-1].copy()
        for dense, loop, steps in zip(self.inputs[first:], self.loops[first:], directions):
            gates, gates_back = dense.forward(words)
            kept = self._kept((packing.steps[0, 1], self.size), drop * STATES)
            halves.append((*recur(gates, loop, steps, kept), gates_back))

        def back(gradient: F32) -> F32:
            parts = zip((gradient[:, : self.size], gradient[:, self.size :]), halves)
            right, left = (of_gates(of_states(part)) for part, (_, of_states, of_gates) in parts)
            return thin(right + left)

        return np.hstack([states for states, _, _ in halves]), back

    def _kept(self, shape: tuple[int, int], share: float) -> F32:
        return dropout(share, self.random)(np.ones(shape, np.float32))


def _random_embeddings(features: int, width: int, random: np.random.Generator) -> F32:
    return 0.05 * random.standard_normal((features, width), np.float32)


def _ranges(lstm: int, rows: int, size: int) -> np.ndarray:
    """The bound on each input of an LSTM."""
    return np.where((np.arange(rows) < rows - size) & (lstm < 2), INPUT_RANGE, 1.0)[:, None]
