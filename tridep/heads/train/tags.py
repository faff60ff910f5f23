"""Trains the head for tags."""

import numpy as np
from scipy.sparse import csr_array

from tridep.arrays import F32, I32
from tridep.core.classifier import row_width
from tridep.heads.tags import TagHead
from tridep.kernels.neural.learning import cross_entropy
from tridep.nn.train.head import STATE_RANGE, HeadTrainer, Targets
from tridep.nn.train.layers import Dense
from tridep.tagger.tagset import Tagset
from tridep.tagger.train.tagger import right_classes
from tridep.tagger.train.tagset import class_names

COMMON_BUNDLES = 512  # are rivals in every step, and the others only in a step that has them


class TagTrainer(HeadTrainer):
    """A softmax for each decision, and one over the combinations, as sums of their classes.

    The tagger chooses by those sums. By the first loss alone, a form that is either masculine
    singular or feminine plural would also look like a masculine plural. The two have `weights`.

    `start` is a head to go on from, with the tag set that it had.
    """

    def __init__(
        self,
        states: int,
        tagset: Tagset,
        weights: tuple[float, float],
        random: np.random.Generator,
        start: tuple[TagHead, Tagset] | None = None,
    ) -> None:
        self.groups, (self.apart, self.together) = tagset.groups, weights
        known = right_classes(tagset, np.arange(len(tagset.combinations), dtype=np.int32))
        self.classes = np.vstack([known, np.full(known.shape[1], -1)], dtype=np.int32)
        self.projection = Dense.fresh(states, row_width(tagset.groups[-1]), 1.0, random)
        self.members = _members(tagset.combinations, row_width(tagset.groups[-1]))
        self.common = np.flatnonzero(tagset.usual < COMMON_BUNDLES)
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
        classes = self.classes[targets["tags"]]
        loss, gradient = cross_entropy(outputs, self.groups, classes)
        tags = np.where(classes[:, 0] < 0, -1, targets["tags"])
        joint, of_joint = self._joint_loss(outputs, tags) if self.together else (0, 0)
        gradient = self.apart * gradient + self.together * of_joint
        return self.apart * loss + self.together * joint, np.ascontiguousarray(gradient)

    def _joint_loss(self, outputs: F32, tags: I32) -> tuple[float, F32]:
        rivals = np.union1d(self.common, tags[tags >= 0])
        right = np.where(tags < 0, -1, np.searchsorted(rivals, tags)).astype(np.int32)
        members, whole = self.members[rivals], np.array([0, len(rivals)], np.int32)
        sums = np.ascontiguousarray((members @ outputs.T).T)
        loss, of_sums = cross_entropy(sums, whole, right[:, None])
        return loss, (members.T @ of_sums.T).T

    def quantised(self) -> TagHead:
        return TagHead(self.projection.quantised(STATE_RANGE))


def _members(combinations: I32, classes: int) -> csr_array:
    """A row for each combination, with ones for its classes."""
    starts = np.arange(0, combinations.size + 1, combinations.shape[1])
    ones = np.ones(combinations.size, np.float32)
    return csr_array((ones, combinations.ravel(), starts), (len(combinations), classes))
