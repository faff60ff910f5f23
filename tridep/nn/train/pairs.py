"""A classifier of pairs, such as a word and its head, or the two ends of a span."""

from dataclasses import dataclass

import numpy as np

from tridep.arrays import F32, I32
from tridep.kernels.neural.embedding import INPUT_RANGE
from tridep.kernels.neural.learning import cross_entropy
from tridep.nn.train.layers import Dense, dropout

HIDDEN_DROPOUT = 0.5  # of the usual rate


@dataclass
class PairClassifier:
    """Its hidden layer adds the first `added` parts of two vectors, and multiplies the rest."""

    output: Dense
    added: int
    dropout: float
    random: np.random.Generator

    def loss(self, one: F32, other: F32, groups: I32, right: I32) -> tuple[float, F32, F32]:
        """The cross-entropy, and its gradient for each of the two."""
        added, multiplied = np.s_[:, : self.added], np.s_[:, self.added :]
        joined = np.hstack([one[added] + other[added], one[multiplied] * other[multiplied]])
        hidden = joined.clip(-INPUT_RANGE, INPUT_RANGE)
        np.maximum(hidden[added], 0, out=hidden[added])
        thin = dropout(HIDDEN_DROPOUT * self.dropout, self.random)
        logits, back = self.output.forward(thin(hidden))
        loss, of_logits = cross_entropy(logits, groups, right)
        for_one = thin(back(of_logits)) * (hidden == joined)
        for_other = for_one.copy()
        for_one[multiplied] *= other[multiplied]
        for_other[multiplied] *= one[multiplied]
        return loss, for_one, for_other
