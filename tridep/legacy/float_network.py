"""The network in models of format 1, which scores arcs and labels. Nothing trains one now.

A word is the sum of its features' embeddings. Layers of LSTMs read the sentence both ways, and
give each word one vector for arcs and two for labels: as a dependent and as a head.
"""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from tridep.arrays import F32, I8, I32, U32
from tridep.core.batch import Batch
from tridep.core.checks import require_indices
from tridep.core.key_map import KeyMap
from tridep.core.templates import compile_keys
from tridep.dependency.parser import Candidates
from tridep.errors import require
from tridep.kernels.keys import KeyMaker
from tridep.kernels.legacy.float_layers import ARC_WIDTH, embed, score_arcs, sweep
from tridep.kernels.neural.floats import BLOCK, product

PIECE_WORDS = 256  # read at once, so that the layers stay in the cache
MOST_LAYERS = 4
MOST_WIDTH = 1024


@dataclass
class Matrix:
    """Weights in eight bits. In a layer, the last row is the bias."""

    integers: I8
    scale: float
    values: F32 = field(init=False)

    def __post_init__(self) -> None:
        fits = self.integers.ndim == 2 and self.integers.size and self.width % BLOCK == 0
        require(fits and 1e-12 < self.scale < 100, "a matrix of the network is malformed")
        self.values = self.integers * np.float32(self.scale)

    @property
    def width(self) -> int:
        return self.integers.shape[1]


def affine(inputs: F32, weights: F32) -> F32:
    outputs = product(inputs, weights[:-1])
    outputs += weights[-1]
    return outputs


def recur(gates: F32, weights: F32, offsets: I32, leftward: bool) -> F32:
    """The states of an LSTM, from the input's share of its gates."""
    cells, states = np.empty((2, len(gates), len(weights)), np.float32)
    sweep(weights, gates, cells, states, offsets, leftward)
    return states


def head_rows(batch: Batch, heads: I32, counts: I32 | int = 1) -> I32:
    """The row of each head, or -1 for the root. Each word has `counts` of the heads."""
    bases = np.repeat(np.repeat(batch.offsets[:-1] - 1, batch.lengths), counts)
    return np.where(heads > 0, bases + heads, np.int32(-1))


def label_layer(vectors: F32, rows: I32) -> F32:
    """The hidden layer for the arc of each word from its head in `rows`."""
    as_dependent, as_head = np.hsplit(vectors[:, ARC_WIDTH:], 2)
    return np.maximum(as_dependent + as_head[rows], 0)


@dataclass
class FloatNetwork:
    """LSTM i has `inputs[i]` and `loops[i]`. Each layer has two, and the second reads leftward.

    `features` gives each key's row of `embeddings`, less 1: row 0 is for unknown keys.
    """

    templates: list[str]
    features: KeyMap
    embeddings: Matrix
    inputs: list[Matrix]
    loops: list[Matrix]
    output: Matrix
    labels: Matrix
    _maker: KeyMaker = field(init=False)

    def __post_init__(self) -> None:
        self._maker = compile_keys(self.templates)
        count, width = len(self.loops), self.embeddings.width
        require(0 < count == len(self.inputs) <= 2 * MOST_LAYERS, "the network is malformed")
        require_indices(self.features.values, len(self.embeddings.values) - 1, "a feature")
        fits = count % 2 == 0
        for i, (inputs, loop) in enumerate(zip(self.inputs, self.loops)):
            size = len(self.loops[i - i % 2].values)
            fits &= inputs.values.shape == (width + 1, 4 * size) and size % BLOCK == 0
            fits &= loop.values.shape == (size, 4 * size) and max(size, width) <= MOST_WIDTH
            width = 2 * size if i % 2 else width
        hidden = len(self.labels.values) - 1
        fits &= self.output.values.shape == (width + 1, ARC_WIDTH + 2 * hidden)
        require(fits and 0 < hidden <= MOST_WIDTH, "the network's layers do not fit together")

    def read(self, batch: Batch) -> F32:
        """The vectors of each word."""
        rows = feature_rows(self._maker, self.features, batch)
        cuts = np.flatnonzero(np.diff(batch.offsets[:-1] // PIECE_WORDS)) + 1
        pieces = (batch.offsets[a : b + 1] for a, b in pairwise([0, *cuts, len(batch)]))
        return np.concatenate([self._read(rows[p[0] : p[-1]], p - p[0]) for p in pieces])

    def _read(self, rows: U32, offsets: I32) -> F32:
        words = embed(self.embeddings.values, rows)
        for first in range(0, len(self.loops), 2):
            states = []
            for i in (first, first + 1):
                gates = affine(words, self.inputs[i].values)
                states.append(recur(gates, self.loops[i].values, offsets, i > first))
            words = np.hstack(states)
        return affine(words, self.output.values)

    def arc_logits(self, vectors: F32, batch: Batch, candidates: Candidates) -> F32:
        rows = head_rows(batch, candidates.heads, np.diff(candidates.starts))
        return score_arcs(vectors, candidates.starts, rows)

    def label_logits(self, vectors: F32, batch: Batch, heads: I32) -> F32:
        """Column c is for label c + 1. Columns past the labels are padding."""
        return affine(label_layer(vectors, head_rows(batch, heads)), self.labels.values)


def feature_rows(maker: KeyMaker, features: KeyMap, batch: Batch) -> U32:
    keys = maker.keys(batch.atoms, batch.offsets)
    return (features.get(keys.ravel()) + 1).astype(np.uint32).reshape(keys.shape)
