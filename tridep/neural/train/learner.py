"""The network in floats: one step of learning, and the rounding to eight bits and back."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.classifier import row_width
from tridep.errors import TridepError
from tridep.kernels.neural.arcs import arc_gradient
from tridep.kernels.neural.learning import (
    add_rows,
    learn_embeddings,
    softmax_gradient,
    sum_embeddings,
)
from tridep.kernels.neural.products import LEVELS
from tridep.kernels.neural.reading import (
    INPUT_REACH,
    LABEL_ADDED,
    LABEL_START,
    LABEL_WIDTH,
    TAG_START,
)
from tridep.neural.network import BiLstm, Layer
from tridep.neural.train.layers import Back, Packing, affine, dropout, product, recur
from tridep.neural.train.optimizer import Parameter
from tridep.neural.train.plan import Plan

DAMPING = 1e-3  # an embedding's first sum of squares
WHOLE, LASTING, HIDDEN = 0.15, 0.6, 0.5  # shares of the dropout: outside vectors, states, labels


class Step(NamedTuple):
    """The sentences of one step, the longest first. -1 is a feature or class that is not known."""

    offsets: I32
    features: I32
    outside: F32 | None
    heads: I32  # a few for each word, the tree's first
    chances: F32  # of those
    labels: I32  # label c + 1 is class c
    tags: I32  # a class of each group
    nudge: float = 0.0


class Weights(NamedTuple):
    """An LSTM's matrix has rows for its input, and then for its state. The last row is a bias."""

    embeddings: F32
    projection: F32 | None
    lstms: list[F32]
    output: F32
    labels: F32

    @classmethod
    def fresh(
        cls,
        features: int,
        width: int,
        size: int,
        tags: int,
        labels: int,
        random: np.random.Generator,
    ) -> "Weights":
        def draw(rows: int, columns: int, gain: float) -> F32:
            values = random.standard_normal((rows + 1, columns), np.float32) * (gain / rows**0.5)
            values[-1] = 0
            return values

        lstms = [
            draw(inputs + size, 4 * size, 0.6) for inputs in (width, width, 2 * size, 2 * size)
        ]
        for lstm in lstms:
            lstm[-1, size : 2 * size] = 0.3  # at first, keep more than half of the cell
        embeddings = 0.05 * random.standard_normal((features, width), np.float32)
        output = draw(2 * size, TAG_START + row_width(tags), 1.0)
        return cls(embeddings, None, lstms, output, draw(LABEL_WIDTH, row_width(labels), 0.5))

    @classmethod
    def of(cls, network: BiLstm) -> "Weights":
        size = len(network.output.weights) // 2
        lstms = [
            _floats(lstm, _reaches(i, len(lstm.weights), size))
            for i, lstm in enumerate(network.lstms)
        ]
        output, labels = _floats(network.output, 2.0), _floats(network.labels, INPUT_REACH)
        return cls(network.embeddings * np.float32(network.scale), None, lstms, output, labels)

    def layers(self) -> tuple[list[Layer], Layer, Layer]:
        size = len(self.output) // 2
        lstms = [
            _rounded(lstm, _reaches(i, len(lstm) - 1, size)) for i, lstm in enumerate(self.lstms)
        ]
        return lstms, _rounded(self.output, 2.0), _rounded(self.labels, INPUT_REACH)


def _reaches(lstm: int, rows: int, size: int) -> np.ndarray:
    """The bound on each input of an LSTM."""
    return np.where((np.arange(rows) < rows - size) & (lstm < 2), INPUT_REACH, 1.0)[:, None]


def _rounded(matrix: F32, reaches: np.ndarray | float) -> Layer:
    if not np.isfinite(matrix).all():
        raise TridepError("training diverged: a weight is not finite. Try another --seed.")
    weights = matrix[:-1] * reaches / LEVELS
    scales = np.abs(weights).max(axis=0).clip(1e-9) / LEVELS
    return Layer(
        np.rint(weights / scales).astype(np.int8), scales.astype(np.float32), matrix[-1].copy()
    )


def _floats(layer: Layer, reaches: np.ndarray | float) -> F32:
    weights = layer.weights * layer.scales * LEVELS / reaches
    return np.vstack([weights, layer.biases], dtype=np.float32)


class Learner:
    """`tag_groups` and `label_groups` say where the classes of each softmax start and end."""

    def __init__(
        self, weights: Weights, tag_groups: I32, label_groups: I32, random: np.random.Generator
    ) -> None:
        self.tag_groups, self.label_groups, self.random = tag_groups, label_groups, random
        self.embeddings = weights.embeddings
        self.squares = np.full(len(self.embeddings), DAMPING, np.float32)
        self.projection = None if weights.projection is None else Parameter(weights.projection)
        size = len(weights.output) // 2
        self.lstms = [
            (Parameter(lstm[: -size - 1]), Parameter(lstm[-size - 1 : -1]), Parameter(lstm[-1]))
            for lstm in weights.lstms
        ]
        self.output = (
            Parameter(weights.output[:-1]),
            Parameter(weights.output[-1]),
        )
        self.labels = Parameter(weights.labels[:-1]), Parameter(weights.labels[-1])

    def weights(self) -> Weights:
        *lstms, output, labels = (
            np.vstack([part.values for part in layer])
            for layer in (*self.lstms, self.output, self.labels)
        )
        projection = self.projection.values if self.projection else None
        return Weights(self.embeddings, projection, lstms, output, labels)

    def learn(self, step: Step, share: float, plan: Plan) -> None:
        """One step down the loss, at this `share` of the plan's rates.

        With a nudge, a second follows on inputs that are moved the worst way (Miyato et al. 2017).
        """
        of_inputs = self._descend(step, share, plan)
        if step.nudge:
            lengths, sizes = np.diff(step.offsets), np.square(of_inputs).mean(axis=1)
            spreads = np.sqrt(np.add.reduceat(sizes, step.offsets[:-1]) / lengths) + 1e-8
            factors = np.repeat(step.nudge / spreads, lengths).astype(np.float32)
            self._descend(step, share, plan, of_inputs * factors[:, None])

    def _descend(self, step: Step, share: float, plan: Plan, nudges: F32 | float = 0) -> F32:
        of_inputs = self.find_gradients(step, plan.dropout, nudges, plan.outside_dropout)
        sizes, rate = np.square(of_inputs).mean(axis=1), share * plan.embedding_rate
        learn_embeddings(self.embeddings, self.squares, step.features, of_inputs, sizes, rate)
        parameters = chain(*self.lstms, self.output, self.labels, [self.projection])
        for parameter in filter(None, parameters):
            parameter.step(share * plan.rate, plan.decay)
        return of_inputs

    def find_gradients(
        self, step: Step, drop: float, nudges: F32 | float = 0, outside_factor: float = 1
    ) -> F32:
        """Leaves its gradient in each parameter, and returns that of each word's embeddings."""
        inputs, outside = sum_embeddings(self.embeddings, step.features) + nudges, step.outside
        if self.projection and outside is not None:
            outside = dropout(drop * outside_factor, self.random)(outside)
            outside *= self._kept((len(outside), 1), drop * WHOLE)
            inputs += product(outside, self.projection.values)
        vectors, back = self.read(inputs, step.offsets, drop)
        gradient = arc_gradient(vectors, step.offsets, step.heads, step.chances)
        self._label_gradient(step, vectors, gradient, drop)
        of_tags = gradient[:, TAG_START:]
        softmax_gradient(vectors[:, TAG_START:], self.tag_groups, step.tags, of_tags)
        of_inputs = back(gradient)
        if self.projection and outside is not None:
            self.projection.gradient = product(outside.T, of_inputs)
        return of_inputs

    def read(self, inputs: F32, offsets: I32, drop: float) -> tuple[F32, Back]:
        packing = Packing.of(offsets)
        unpacked = np.argsort(packing.words)
        clipped = inputs.clip(-INPUT_REACH, INPUT_REACH)
        first, first_back = self._layer(0, clipped[packing.words], packing, drop)
        second, second_back = self._layer(2, first, packing, drop)
        thin = dropout(drop, self.random)
        vectors, output_back = affine(thin((first + second)[unpacked]), *self.output)

        def back(gradient: F32) -> F32:
            of_top = thin(output_back(gradient))[packing.words]
            return first_back(of_top + second_back(of_top))[unpacked] * (clipped == inputs)

        return vectors, back

    def _layer(self, first: int, words: F32, packing: Packing, drop: float) -> tuple[F32, Back]:
        thin = dropout(drop, self.random)
        words, halves = thin(words), []
        directions = packing.steps, packing.steps[::-1].copy()
        for (inputs, loop, biases), steps in zip(self.lstms[first:], directions):
            gates, gates_back = affine(words, inputs, biases)
            lasting = self._kept((packing.steps[0, 1], len(loop.values)), drop * LASTING)
            halves.append((*recur(gates, loop, steps, lasting), gates_back))

        def back(gradient: F32) -> F32:
            parts = zip(np.hsplit(gradient, 2), halves)
            right, left = (of_gates(of_states(part)) for part, (_, of_states, of_gates) in parts)
            return thin(right + left)

        return np.hstack([states for states, _, _ in halves]), back

    def _kept(self, shape: tuple[int, int], share: float) -> F32:
        return dropout(share, self.random)(np.ones(shape, np.float32))

    def _label_gradient(self, step: Step, vectors: F32, gradient: F32, drop: float) -> None:
        """The hidden layer is that of `join_roles` in the kernel."""
        starts = np.repeat(step.offsets[:-1], np.diff(step.offsets))
        head_rows = starts + np.maximum(step.heads[:, 0] - 1, 0)
        dependent, head = np.hsplit(vectors[:, LABEL_START:TAG_START], 2)
        head, added, multiplied = head[head_rows], np.s_[:, :LABEL_ADDED], np.s_[:, LABEL_ADDED:]
        joined = np.hstack([dependent[added] + head[added], (dependent * head)[multiplied]])
        hidden = joined.clip(-INPUT_REACH, INPUT_REACH)
        np.maximum(hidden[added], 0, out=hidden[added])
        thin = dropout(drop * HIDDEN, self.random)
        logits, back = affine(thin(hidden), *self.labels)
        of_logits = np.zeros_like(logits)
        softmax_gradient(logits, self.label_groups, step.labels[:, None], of_logits)
        for_dependent = thin(back(of_logits)) * (hidden == joined)
        for_head = for_dependent.copy()
        for_dependent[multiplied] *= head[multiplied]
        for_head[multiplied] *= dependent[multiplied]
        of_dependent, of_head = np.hsplit(gradient[:, LABEL_START:TAG_START], 2)
        of_dependent += for_dependent
        add_rows(of_head, head_rows.astype(np.int32), for_head)
