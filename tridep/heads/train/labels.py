"""Trains the head for labels."""

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.classifier import row_width
from tridep.heads.labels import LabelHead
from tridep.kernels.neural.classifying import LABEL_ADDED, LABEL_HIDDEN
from tridep.kernels.neural.embedding import INPUT_RANGE
from tridep.kernels.neural.learning import add_rows, cross_entropy
from tridep.nn.train.head import STATE_RANGE, HeadTrainer, Targets
from tridep.nn.train.layers import Dense, dropout


class LabelTrainer(HeadTrainer):
    """A softmax over the labels of each word's right arc. It reads `ArcTrainer`'s targets too."""

    def __init__(
        self,
        states: int,
        classes: int,
        dropout: float,
        random: np.random.Generator,
        start: LabelHead | None,
    ) -> None:
        self.groups, self.dropout, self.random = np.array([0, classes], np.int32), dropout, random
        self.projection = Dense.fresh(states, 2 * LABEL_HIDDEN, 1.0, random)
        self.output = Dense.fresh(LABEL_HIDDEN, row_width(max(1, classes)), 0.5, random)
        if start:
            self.projection = Dense.of(start.projection, STATE_RANGE)
            self.output.take_over(
                Dense.of(start.output, INPUT_RANGE), np.arange(start.output.width)
            )

    @staticmethod
    def targets(heads: I32, labels: I32) -> Targets:
        """The root's label, 0, is no class."""
        return {"labels": np.where((heads >= 0) & (labels > 0), labels - 1, np.int32(-1))}

    def layers(self) -> list[Dense]:
        return [self.projection, self.output]

    def loss(self, outputs: F32, offsets: I32, targets: Targets) -> tuple[float, F32]:
        """The hidden layer is that of `join_roles` in the kernel."""
        starts = np.repeat(offsets[:-1], np.diff(offsets))
        head_rows = starts + np.maximum(targets["heads"][:, 0] - 1, 0)
        dependent, head = outputs[:, :LABEL_HIDDEN], outputs[head_rows, LABEL_HIDDEN:]
        added, multiplied = np.s_[:, :LABEL_ADDED], np.s_[:, LABEL_ADDED:]
        joined = np.hstack([dependent[added] + head[added], (dependent * head)[multiplied]])
        hidden = joined.clip(-INPUT_RANGE, INPUT_RANGE)
        np.maximum(hidden[added], 0, out=hidden[added])
        thin = dropout(self.dropout, self.random)
        logits, back = self.output.forward(thin(hidden))
        loss, of_logits = cross_entropy(logits, self.groups, targets["labels"][:, None])
        for_dependent = thin(back(of_logits)) * (hidden == joined)
        for_head = for_dependent.copy()
        for_dependent[multiplied] *= head[multiplied]
        for_head[multiplied] *= dependent[multiplied]
        gradient = np.hstack([for_dependent, np.zeros_like(for_head)])
        add_rows(gradient[:, LABEL_HIDDEN:], head_rows, for_head)
        return loss, gradient

    def quantised(self) -> LabelHead:
        return LabelHead(self.projection.quantised(STATE_RANGE), self.output.quantised(INPUT_RANGE))
