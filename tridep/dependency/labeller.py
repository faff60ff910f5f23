"""The labeller, which sees each word's relatives in the finished tree."""

from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import F32, I32, U32
from tridep.core.batch import Batch
from tridep.core.classifier import Classifier
from tridep.core.templates import compile_keys, shortest_first
from tridep.dependency.parser import ROOT_LABEL, found_trees
from tridep.kernels.dependency.labelling import ROLES, Labelling, find_relatives
from tridep.kernels.keys import KeyMaker
from tridep.kernels.linear.classifier import ClassScorer
from tridep.kernels.stages import Stage


def label_keys(maker: KeyMaker, batch: Batch, heads: I32) -> U32:
    roles = find_relatives(batch.atoms, batch.offsets, heads)
    return maker.keys(batch.atoms, batch.offsets, roles)


@dataclass
class Labeller:
    """Class c is label c + 1, since the root's label is no choice. No classifier, no labels."""

    classifier: Classifier | None
    _maker: KeyMaker = field(init=False)

    def __post_init__(self) -> None:
        if self.classifier is not None:
            self._maker = compile_keys(shortest_first(self.classifier.templates), ROLES)

    @property
    def label_count(self) -> int:
        return 1 + len(self.classifier or ())

    def logits(self, batch: Batch, heads: I32) -> F32:
        assert self.classifier is not None
        scores = self.classifier.scores(label_keys(self._maker, batch, heads))
        return scores[:, : len(self.classifier)] * np.float32(self.classifier.scale)

    def scorer(self) -> ClassScorer:
        assert self.classifier is not None
        return self.classifier.scorer(self._maker)

    def stages(self) -> tuple[Stage, ...]:
        if self.classifier is None:
            return ()
        return (Labelling(self.scorer(), 1 / self.classifier.scale),)

    def label(self, batch: Batch, heads: I32) -> I32:
        batch = batch.copy()
        batch["found_head"][:], batch["found_label"][:] = heads, ROOT_LABEL
        batch.run(*self.stages())
        return found_trees(batch).labels
