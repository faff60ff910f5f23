"""θ, and the two losses on raw sentences: the paper's least squares, and the pull of a teacher."""

from typing import Protocol

import numpy as np

from tridep.arrays import F32, I32, U32
from tridep.core.batch import Batch
from tridep.core.templates import PartTemplates
from tridep.core.train.task import HeadProbabilities
from tridep.dependency.train.updates import Weights
from tridep.kernels.dependency.listing import arc_features
from tridep.kernels.dependency.scorer import Scorer
from tridep.methods.convex.train.qp import Projector, arc_mask, chain

Gradient = tuple[U32, F32]  # indices into θ, which may repeat, and their values
NEGLIGIBLE = 0.01  # a difference between Y and the teacher's probability


class Model:
    def __init__(self, templates: PartTemplates, values: F32) -> None:
        self.weights, self._scorer = Weights(values), templates.scorer(values)

    @property
    def scorer(self) -> Scorer:
        self._scorer.scale = self.weights.scale
        return self._scorer

    def scores(self, batch: Batch, sentence: int) -> F32:
        """Of arcs alone, as `[dependent, head]`."""
        return self.scorer.arc_scores(batch.atoms, batch.offsets, sentence)

    def raw_scores(self, batch: Batch, sentence: int) -> F32:
        """The same in the shape of Y."""
        scores = self.scores(batch, sentence)
        return scores[arc_mask(len(scores) - 1)].reshape(len(scores) - 1, -1)

    def features(
        self, batch: Batch, sentence: int, words: np.ndarray, heads: np.ndarray, factors: np.ndarray
    ) -> Gradient:
        """The sum of some arcs' features, each times its factor. `words` count from 0."""
        arcs = np.array([np.full(len(heads), sentence), heads, words + 1], np.int32)
        indices, counts = arc_features(self._scorer, batch.atoms, batch.offsets, *arcs)
        return indices, np.repeat(factors.astype(np.float32), counts)

    def raw_features(self, batch: Batch, sentence: int, factors: F32) -> Gradient:
        """The same, with factors in the shape of Y."""
        words, places = np.nonzero(factors)
        return self.features(
            batch, sentence, words, places + (places > words), factors[words, places]
        )


class RawLoss(Protocol):
    batch: Batch

    def step(self, model: Model, sentence: int, length: float) -> float:
        """Step down one sentence's loss, and give the loss before the step."""


class LeastSquares:
    """Equation 8: ½ ‖S − Y‖² for the arc scores S, with a Y of its own for each sentence."""

    def __init__(self, batch: Batch) -> None:
        self.batch, self._projector = batch, Projector()
        self.targets = [chain(words) for words in batch.lengths]

    def step(self, model: Model, sentence: int, length: float) -> float:
        loss, scores = self.step_on_weights(model, sentence, length)
        self.targets[sentence] = self._projector.nearest(scores)
        return loss

    def step_on_weights(self, model: Model, sentence: int, length: float) -> tuple[float, F32]:
        """Gives the loss and the new scores. A step past the sentence's minimum is cut back."""
        length = min(length, 1)  # a longer one is sure to be cut back
        before = model.raw_scores(self.batch, sentence)
        residuals = before - self.targets[sentence]
        gradient = model.raw_features(self.batch, sentence, residuals)
        model.weights.add(*gradient, -length)
        change = model.raw_scores(self.batch, sentence) - before
        needed = -float((change * residuals).sum()) / max(squares(change), 1e-12)
        share = min(max(needed, 0), 1)
        if share < 1:
            model.weights.add(*gradient, (1 - share) * length)
        return squares(residuals) / 2, before + np.float32(share) * change


class TeacherPull:
    """The most, over Y, of (S − P)·(Y − P) − pull/2 ‖Y − P‖², for a teacher's probabilities P.

    That is a hinge whose rival Y is pulled towards P, and it is convex in θ, as a maximum of linear
    functions. The best Y is the one nearest to P + (S − P) / pull, and the gradient by S is Y − P.
    With a pull of 1 it is the sparsemax loss (Martins and Astudillo 2016) under the rules on Y.
    """

    def __init__(self, batch: Batch, teacher: HeadProbabilities, pull: float) -> None:
        self.batch, self.teacher, self.pull, self._projector = batch, teacher, pull, Projector()

    def step(self, model: Model, sentence: int, length: float) -> float:
        words = self.batch.span(sentence)
        probabilities = as_matrix(self.teacher.heads[words], self.teacher.probabilities[words])
        leads = model.raw_scores(self.batch, sentence) - probabilities
        excess = self._projector.nearest(probabilities + leads / self.pull) - probabilities
        loss = float((leads * excess).sum()) - self.pull / 2 * squares(excess)
        excess[np.abs(excess) < NEGLIGIBLE] = 0
        model.weights.add(*model.raw_features(self.batch, sentence, excess), -length)
        return loss


def as_matrix(heads: I32, probabilities: F32) -> F32:
    """One sentence's rows of `HeadProbabilities` in the shape of Y, each scaled to sum to 1."""
    words = len(heads)
    cells = np.zeros((words + 1, words + 1), np.float32)
    np.add.at(cells, (np.arange(1, words + 1)[:, None], heads.clip(0, words)), probabilities)
    matrix = cells[arc_mask(words)].reshape(words, words)
    return matrix / matrix.sum(axis=1, keepdims=True)


def squares(values: F32) -> float:
    return float(np.square(values).sum(dtype=np.float64))
