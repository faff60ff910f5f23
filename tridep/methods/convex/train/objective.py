"""The objective of convex training, and stochastic steps on it.

α/2 ‖θ‖² + Σ hinge over labelled sentences + λ/2 Σ ‖scores − Y‖² over raw ones.
"""

from collections.abc import Callable

import numpy as np

from tridep.arrays import F32, I32, U32
from tridep.core.batch import Batch
from tridep.core.templates import PartTemplates
from tridep.dependency.parser import UNKNOWN
from tridep.dependency.train.examples import Examples
from tridep.dependency.train.updates import Weights
from tridep.kernels.decoders.chu_liu_edmonds import chu_liu_edmonds
from tridep.kernels.decoders.cky import Cky
from tridep.kernels.decoders.eisner import eisner
from tridep.kernels.dependency.listing import arc_features
from tridep.methods.convex.train.qp import arc_mask

Decode = Callable[[F32], tuple[I32, float]]
LONGEST_CKY = 60  # words; Eisner's algorithm finds a tree of the same score for longer sentences


def cky(scores: F32) -> tuple[I32, float]:
    """As `eisner`."""
    words = len(scores) - 1
    if words > LONGEST_CKY:
        return eisner(scores)
    mask, positions = arc_mask(words), np.arange(words + 1, dtype=np.int32)
    arcs = positions * words, np.nonzero(mask)[1].astype(np.int32), scores[mask], positions[:-1]
    return Cky().best(arcs)


DECODERS: dict[str, Decode] = {"eisner": eisner, "cky": cky}


class ArcModel:
    """θ, and each sentence's loss under it. A gradient is (indices, values), with repeats."""

    def __init__(self, templates: PartTemplates, values: F32, decode: Decode) -> None:
        self.weights, self.decode = Weights(values), decode
        self._scorer = templates.scorer(values)

    def scores(self, batch: Batch, sentence: int) -> F32:
        """`scores[dependent, head]`."""
        self._scorer.scale = self.weights.scale
        return self._scorer.arc_scores(batch.atoms, batch.offsets, sentence)

    def raw_scores(self, batch: Batch, sentence: int) -> F32:
        """The same in the shape of Y."""
        scores = self.scores(batch, sentence)
        return scores[arc_mask(len(scores) - 1)].reshape(len(scores) - 1, -1)

    def hinge(self, examples: Examples, sentence: int) -> tuple[float, I32, I32]:
        """The loss, the gold tree and the predicted one. Unknown heads are filled in for free."""
        scores = self.scores(examples.batch, sentence)
        gold = examples.heads[examples.batch.span(sentence)]
        known = np.flatnonzero(gold != UNKNOWN)
        costs = np.zeros_like(scores)
        costs[known + 1] = 1
        costs[known + 1, gold[known]] = 0
        if len(known) < len(gold):
            allowed = np.where(costs > 0, -np.inf, scores)
            gold, score = self.decode(allowed)
            gold = gold if score > -np.inf else chu_liu_edmonds(allowed)[0]
        predicted, score = self.decode(scores + costs)
        return (
            max(0.0, score - float(scores[np.arange(1, len(scores)), gold].sum())),
            gold,
            predicted,
        )

    def difference(self, batch: Batch, sentence: int, gold: I32, predicted: I32) -> tuple[U32, F32]:
        """The features of `gold` less those of `predicted`: minus the gradient of the hinge."""
        words = np.flatnonzero(gold != predicted)
        heads, signs = np.append(gold[words], predicted[words]), np.repeat([1, -1], len(words))
        return self._features(batch, sentence, np.tile(words + 1, 2), heads, signs)

    def squares_gradient(self, batch: Batch, sentence: int, residuals: F32) -> tuple[U32, F32]:
        """The gradient of ½ ‖residuals‖², which are the scores less Y."""
        dependents, heads = np.nonzero(arc_mask(len(residuals)))
        return self._features(batch, sentence, dependents, heads, residuals.ravel())

    def _features(
        self,
        batch: Batch,
        sentence: int,
        dependents: np.ndarray,
        heads: np.ndarray,
        factors: np.ndarray,
    ) -> tuple[U32, F32]:
        arcs = np.array([np.full(len(heads), sentence), heads, dependents], np.int32)
        indices, counts = arc_features(self._scorer, batch.atoms, batch.offsets, *arcs)
        return indices, np.repeat(factors.astype(np.float32), counts)
