"""Trains the head for tags."""

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.classifier import row_width
from tridep.heads.tags import TagHead
from tridep.kernels.neural.learning import cross_entropy
from tridep.nn.train.head import STATE_RANGE, HeadTrainer, Targets
from tridep.nn.train.layers import Dense
from tridep.tagger.tagset import Tagset
from tridep.tagger.train.tagger import right_classes
from tridep.tagger.train.tagset import class_names


class TagTrainer(HeadTrainer):
    """`start` is a head to go on from, with the tag set that it had."""

    def __init__(
        self,
        states: int,
        tagset: Tagset,
        random: np.random.Generator,
        start: tuple[TagHead, Tagset] | None = None,
    ) -> None:
        self.groups = tagset.groups
        known = right_classes(tagset, np.arange(len(tagset.combinations), dtype=np.int32))
        self.classes = np.vstack([known, np.full(known.shape[1], -1)], dtype=np.int32)
        self.projection = Dense.fresh(states, row_width(tagset.groups[-1]), 1.0, random)
        if start:
            old = {name: c for c, name in enumerate(class_names(start[1].decisions))}
            columns = np.array([old.get(name, -1) for name in class_names(tagset.decisions)])
            self.projection.take_over(Dense.of(start[0].projection, STATE_RANGE), columns)
            self.projection.biases.values[self.groups[len(start[1].decisions) : -1]] = 0  # each `_`

    @staticmethod
    def targets(combinations: I32) -> Targets:
        """Each word's row of the tag set's combinations, or -1."""
        return {"tags": combinations}

    def loss(self, outputs: F32, offsets: I32, targets: Targets) -> tuple[float, F32]:
        return cross_entropy(outputs, self.groups, self.classes[targets["tags"]])

    def quantised(self) -> TagHead:
        return TagHead(self.projection.quantised(STATE_RANGE))
