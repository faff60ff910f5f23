"""Trains the head for labels."""

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.classifier import row_width
from tridep.heads.labels import LabelHead
from tridep.kernels.neural.classifying import LABEL_ADDED, LABEL_HIDDEN
from tridep.kernels.neural.embedding import INPUT_RANGE
from tridep.kernels.neural.learning import add_rows
from tridep.nn.train.head import STATE_RANGE, HeadTrainer, Targets
from tridep.nn.train.layers import Dense
from tridep.nn.train.pairs import PairClassifier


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
        self.groups = np.array([0, classes], np.int32)
        self.projection = Dense.fresh(states, 2 * LABEL_HIDDEN, 1.0, random)
        self.output = Dense.fresh(LABEL_HIDDEN, row_width(max(1, classes)), 0.5, random)
        self.classifier = PairClassifier(self.output, LABEL_ADDED, dropout, random)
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
        pair = outputs[:, :LABEL_HIDDEN], outputs[head_rows, LABEL_HIDDEN:]
        right = targets["labels"][:, None]
        loss, for_dependent, for_head = self.classifier.loss(*pair, self.groups, right)
        gradient = np.hstack([for_dependent, np.zeros_like(for_head)])
        add_rows(gradient[:, LABEL_HIDDEN:], head_rows, for_head)
        return loss, gradient

    def quantised(self) -> LabelHead:
        return LabelHead(self.projection.quantised(STATE_RANGE), self.output.quantised(INPUT_RANGE))
