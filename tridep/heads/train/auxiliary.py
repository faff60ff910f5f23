"""Auxiliary tasks, which make each word's state say more of its place in the tree.

They leave no head behind, so they cost nothing in parsing.
"""

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.classifier import row_width
from tridep.kernels.neural.learning import cross_entropy
from tridep.nn.train.head import HeadTrainer, Targets
from tridep.nn.train.layers import Dense


class AuxiliaryTrainer(HeadTrainer):
    """It reads the targets of arcs and labels. The last class of each task stands for none."""

    def __init__(self, states: int, labels: int) -> None:
        self.labels = labels
        self.groups = np.cumsum([0, 2 * labels + 1, *[labels + 1] * 3], dtype=np.int32)
        self.projection = Dense(np.zeros((states + 1, row_width(self.groups[-1])), np.float32))

    def loss(self, outputs: F32, offsets: I32, targets: Targets) -> tuple[float, F32]:
        found = auxiliary_classes(offsets, targets["heads"][:, 0], targets["labels"], self.labels)
        return cross_entropy(
            outputs, self.groups, np.where(found < 0, -1, found + self.groups[:-1])
        )

    def quantised(self) -> None:
        return None


def auxiliary_classes(offsets: I32, heads: I32, labels: I32, count: int) -> I32:
    """For each word: its label with its side, its head's label, and those of its outermost
    dependents on the left and on the right. -1 is unknown, and `count` that of the labels."""
    words, lengths = np.arange(len(heads)), np.diff(offsets)
    parents = np.where(heads > 0, np.repeat(offsets[:-1], lengths) + heads - 1, words)
    own = np.where(heads == 0, count, labels)
    found = np.full((len(heads), 4), count, np.int32)
    found[:, 0] = np.where(own < 0, -1, 2 * own + (parents > words))
    found[:, 1] = np.where(heads > 0, own[parents], -1)
    for column, outermost_first in ((2, words[parents > words]), (3, words[parents < words][::-1])):
        taken, firsts = np.unique(parents[outermost_first], return_index=True)
        found[taken, column] = own[outermost_first[firsts]]
    found[np.repeat(np.minimum.reduceat(heads, offsets[:-1]) < 0, lengths), 2:] = -1
    return found
