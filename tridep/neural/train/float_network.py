"""Trains the recurrent network: a softmax over each word's heads, and one over its labels."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from tridep.arrays import F32, I32, U32
from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.core.templates import compile_keys, listed
from tridep.core.train.run import Run, stop_if_cancelled
from tridep.core.train.tables import quantise
from tridep.dependency.train.examples import Examples
from tridep.kernels.neural.layers import (
    ARC_WIDTH,
    BLOCK,
    arc_gradient,
    embed,
    learn_embeddings,
    product,
    score_arcs,
    softmax_gradient,
    sweep,
)
from tridep.neural.float_network import (
    Matrix,
    Network,
    affine,
    feature_rows,
    head_rows,
    label_layer,
    recur,
)
from tridep.progress import Progress

TEMPLATES = listed("""
    w.lower, w.p4, w.p2, w.s3, w.s2, w.s1, w.shape, w.upos, w.tag, w.feats, w.rival, w.ambiguity
    w.case, w.agreement, w.person, w.verb, w.cluster, w.subcluster
""")
LEAST_USES = 2  # of a feature, for an embedding of its own
EMBEDDING, STATE, LAYERS, LABEL_WIDTH = 64, 64, 2, 96
STEP_WORDS = 250
RATE, EMBEDDING_RATE = 0.008, 0.1
FEATURE_DROPOUT, DROPOUT = 0.25, 0.2
DECAY = 0.05

Back = Callable[[F32], F32]  # from the gradient of a layer's output to that of its input


@dataclass
class Parameter:
    """A matrix and its gradient, learned by AdamW (Loshchilov and Hutter 2019)."""

    values: F32

    def __post_init__(self) -> None:
        self.slope, self._mean, self._square = np.zeros((3, *self.values.shape), np.float32)

    def step(self, rate: float) -> None:
        self._mean *= 0.9
        self._mean += self.slope
        self._square *= 0.99
        self._square += np.square(self.slope, out=self.slope)
        self._square += 1e-8
        change = np.divide(self._mean, np.sqrt(self._square, out=self.slope), out=self.slope)
        change *= rate
        self.values *= 1 - rate * DECAY
        self.values -= change


class Learner:
    """The network's weights in single precision. Each layer also returns its way back."""

    dropout = DROPOUT

    def __init__(self, features: int, classes: int, random: np.random.Generator) -> None:
        self.random, self.classes = random, classes
        self.embeddings = self._uniform(features + 1, EMBEDDING, 0.1)
        self.embeddings[0] = 0
        self._squares = np.full_like(self.embeddings, 0.1)
        widths = [EMBEDDING] * 2 + [2 * STATE] * (2 * LAYERS - 2)
        self.inputs = [self._parameter(width + 1, 4 * STATE) for width in widths]
        self.loops = [self._parameter(STATE, 4 * STATE) for _ in widths]
        self.output = self._parameter(2 * STATE + 1, ARC_WIDTH + 2 * LABEL_WIDTH)
        self.labels = self._parameter(LABEL_WIDTH + 1, classes + -classes % BLOCK)
        self.parameters = [*self.inputs, *self.loops, self.output, self.labels]

    def _uniform(self, rows: int, columns: int, bound: float) -> F32:
        return (2 * self.random.random((rows, columns), np.float32) - 1) * np.float32(bound)

    def _parameter(self, rows: int, columns: int) -> Parameter:
        return Parameter(self._uniform(rows, columns, np.sqrt(3 / rows)))

    def step(self, examples: Examples, rows: U32, pace: float) -> None:
        """`rows` are those of the words' features, and `pace` scales the learning rates."""
        rows = rows * self._kept(rows.shape, FEATURE_DROPOUT)
        slopes = self.gradient(examples, embed(self.embeddings, rows) / (1 - FEATURE_DROPOUT))
        self.descend(rows, slopes, pace)

    def descend(self, rows: U32, slopes: F32, pace: float) -> None:
        learn_embeddings(self.embeddings, self._squares, rows, slopes, EMBEDDING_RATE * pace)
        self.embeddings[0] = 0
        for parameter in self.parameters:
            parameter.step(RATE * pace)

    def finish(self, templates: list[str], features: KeyMap) -> Network:
        inputs, loops, (output, labels) = (
            [_matrix(parameter.values) for parameter in group]
            for group in (self.inputs, self.loops, (self.output, self.labels))
        )
        return Network(templates, features, _matrix(self.embeddings), inputs, loops, output, labels)

    def gradient(self, examples: Examples, words: F32) -> F32:
        """The gradient of the loss for the embedded `words`. Sets that of each parameter."""
        path = []
        for first in range(0, len(self.loops), 2):
            words, back = self._drop(words)
            words, further = self._both_ways(words, first, examples.batch.offsets)
            path += [back, further]
        words, back = self._drop(words)
        vectors, further = dense(words, self.output)
        slopes = _arc_loss(vectors, examples)
        self._add_label_loss(vectors, examples, slopes)
        for layer in reversed([*path, back, further]):
            slopes = layer(slopes)
        return slopes

    def _kept(self, shape: tuple[int, ...], dropout: float) -> np.ndarray:
        return self.random.integers(256, size=shape, dtype=np.uint8) >= int(256 * dropout)

    def _drop(self, inputs: F32) -> tuple[F32, Back]:
        mask = self._kept(inputs.shape, self.dropout) * np.float32(1 / (1 - self.dropout))
        return inputs * mask, lambda slopes: slopes * mask

    def _both_ways(self, words: F32, first: int, offsets: I32) -> tuple[F32, Back]:
        rightward, back = _lstm(words, self.inputs[first], self.loops[first], offsets, False)
        leftward, other = _lstm(words, self.inputs[first + 1], self.loops[first + 1], offsets, True)
        states = np.hstack([rightward, leftward])
        return states, lambda slopes: back(slopes[:, :STATE]) + other(slopes[:, STATE:])

    def _add_label_loss(self, vectors: F32, examples: Examples, slopes: F32) -> None:
        rows = head_rows(examples.batch, examples.heads)
        hidden = label_layer(vectors, rows)
        logits, back = dense(hidden, self.labels)
        logits[:, self.classes :] = -np.inf
        starts = np.arange(len(rows) + 1, dtype=np.int32) * np.int32(logits.shape[1])
        softmax_gradient(logits.ravel(), starts, np.where(rows < 0, -1, examples.labels - 1))
        as_dependent, as_head = np.hsplit(slopes[:, ARC_WIDTH:], 2)
        as_dependent[:] = back(logits) * (hidden > 0)
        order = np.argsort(rows, kind="stable")
        heads, firsts = np.unique(rows[order], return_index=True)
        as_head[heads[heads >= 0]] = np.add.reduceat(as_dependent[order], firsts)[heads >= 0]


def dense(inputs: F32, weights: Parameter) -> tuple[F32, Back]:
    def back(slopes: F32) -> F32:
        weights.slope[:-1], weights.slope[-1] = product(inputs.T, slopes), slopes.sum(axis=0)
        return product(slopes, weights.values[:-1].T.copy())

    return affine(inputs, weights.values), back


def _lstm(
    words: F32, inputs: Parameter, loop: Parameter, offsets: I32, leftward: bool
) -> tuple[F32, Back]:
    gates, further = dense(words, inputs)
    cells, states = recur(gates, loop.values, offsets, leftward)

    def back(slopes: F32) -> F32:
        sweep(loop.values.T.copy(), gates, cells, slopes.copy(), offsets, leftward, True)
        before = np.roll(states, -1 if leftward else 1, axis=0)
        before[offsets[1:] - 1 if leftward else offsets[:-1]] = 0
        loop.slope = product(before.T, gates)
        return further(gates)

    return states, back


def _arc_loss(vectors: F32, examples: Examples) -> F32:
    """Every word chooses among the root and all the words of its sentence."""
    batch = examples.batch
    counts = np.repeat(batch.lengths + 1, batch.lengths)
    starts = np.concatenate([[0], np.cumsum(counts)]).astype(np.int32)
    heads = np.arange(starts[-1], dtype=np.int32) - np.repeat(starts[:-1], counts)
    rows = head_rows(batch, heads, counts)
    scores = score_arcs(vectors, starts, rows)
    softmax_gradient(scores, starts, examples.heads)
    return arc_gradient(vectors, starts, rows, scores)


def train_network(examples: Examples, label_count: int, epochs: int, run: Run) -> Network:
    """Unknown heads and labels are passed over."""
    templates = run.preset.usable(TEMPLATES)
    maker, batch = compile_keys(templates), examples.batch
    features = common_features(maker.keys(batch.atoms, batch.offsets))
    rows = feature_rows(maker, features, batch)
    learner = Learner(len(features.keys), max(1, label_count - 1), run.random("network"))
    for sentences, pace in schedule(batch, epochs, learner.random, run):
        learner.step(examples.take(sentences), rows[batch.rows(sentences)], pace)
    return learner.finish(templates, features)


def common_features(keys: U32) -> KeyMap:
    keys, uses = np.unique(keys, return_counts=True)
    keys = keys[uses >= min(LEAST_USES, uses.max())]
    return KeyMap(keys, np.arange(len(keys), dtype=np.int32))


def schedule(
    batch: Batch, epochs: int, random: np.random.Generator, run: Run
) -> Iterator[tuple[np.ndarray, float]]:
    """The sentences of each step, and its pace."""
    for epoch in range(epochs):
        steps = _steps(batch, random)
        for step, sentences in enumerate(steps):
            stop_if_cancelled()
            done = (epoch + (step + 0.5) / len(steps)) / epochs
            yield sentences, min(20 * done, 1 - done)  # a short warm-up, then down to nothing
        run.report(Progress("network", epoch + 1, epochs))


def _steps(batch: Batch, random: np.random.Generator) -> list[np.ndarray]:
    order = random.permutation(len(batch))
    return np.split(order, np.flatnonzero(np.diff(batch.lengths[order].cumsum() // STEP_WORDS)) + 1)


def _matrix(values: F32) -> Matrix:
    return Matrix(*quantise(values, np.int8, 127))
