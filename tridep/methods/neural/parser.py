"""The parser of the networks. A linear model may add its scores for arcs, siblings and labels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tridep.arrays import F64, I32
from tridep.core.batch import Batch
from tridep.core.classifier import row_width
from tridep.dependency.confidence import jitter_evidence, require_calibration
from tridep.dependency.graph_parser import MARGIN_LOGIT, MOST_HEADS, WIDE_HEADS, PartWeights
from tridep.dependency.k_best import k_best_trees
from tridep.dependency.labeller import Labeller
from tridep.dependency.parser import (
    ROOT_LABEL,
    Candidates,
    Parsed,
    Parser,
    Scored,
    Trees,
    found_trees,
)
from tridep.errors import require
from tridep.heads.arcs import ArcHead
from tridep.heads.labels import LabelHead
from tridep.kernels.dependency.graph import Attaching, Decoder
from tridep.kernels.dependency.labelling import Labelling
from tridep.kernels.neural.arcs import NetworkPruning
from tridep.kernels.neural.trunk import Trunk
from tridep.kernels.stages import Stage
from tridep.nn.ensemble import Ensemble
from tridep.nn.pretrained import WordVectors

LONE_LABEL_FACTOR = 64.0  # from logits to whole scores, where nothing is added to them
DOUBTFUL_MARGIN = 7.0  # logits; confidence looks at more heads than the parse does


@dataclass
class NetworkParser(Parser):
    """Each word keeps its `most` best heads within `margin` logits of its best.

    The mean logit of the networks counts `arc_weight` beside the linear `parts`, and
    `label_weight` beside a logit of the `labeller`.
    """

    ensemble: Ensemble
    label_total: int
    most: int
    margin: float
    parts: PartWeights
    arc_weight: float
    labeller: Labeller | None
    label_weight: float
    calibration: list[float] | None = None

    def __post_init__(self) -> None:
        weights = (self.margin, self.arc_weight, self.label_weight)
        fits = 0 < self.most <= MOST_HEADS and all(0 < weight < 1e3 for weight in weights)
        require(fits, "the network's weights in the blend are out of range")
        fits = self.labeller is None or self.labeller.label_count == self.label_total
        for network in self.ensemble.networks:
            labels = network.head(LabelHead)
            require(labels and network.head(ArcHead), "a network lacks a head")
            assert labels
            fits &= labels.output.width == row_width(max(1, self.label_total - 1))
        require(fits and self.label_total > 0, "the network does not fit the labels")
        require_calibration(self.calibration)

    @property
    def label_count(self) -> int:
        return self.label_total

    def offers(self, flag: str) -> bool:
        return True

    def stages(self) -> tuple[Stage, ...]:
        trunks = self.ensemble.trunks()
        return *trunks, *self.stages_after(trunks)

    def stages_after(self, trunks: list[Trunk]) -> tuple[Stage, ...]:
        pruning = self._pruning(trunks, self.most, self.margin)
        logit = self.arc_weight / 2 + (MARGIN_LOGIT if self.labeller else 0)
        return Attaching(pruning, self._decoder(), logit), *self._labelling(trunks)

    def run(self, batch: Batch, given: I32 | None = None) -> Parsed:
        if isinstance(pretrained := self.ensemble.pretrained, WordVectors):
            batch = pretrained.attach(None, batch)
        return super().run(batch, given)

    def candidates(
        self, batch: Batch, trunks: Sequence[Trunk], heads: I32, given: I32 | None = None
    ) -> Candidates:
        """Each word's likely heads and its head in `heads`, by `trunks` that read the batch."""
        pruning = self._pruning(trunks, WIDE_HEADS, max(self.margin, DOUBTFUL_MARGIN))
        return Candidates(*pruning.prune(batch.atoms, batch.offsets, given, heads))

    def evidence(self, batch: Batch, heads: I32, given: I32 | None = None) -> F64:
        candidates = self.candidates(*self._read(batch), heads, given)
        decoder = self._decoder().open(batch.atoms, batch.offsets, candidates)
        return jitter_evidence(decoder, candidates, batch, heads)

    def k_best(self, batch: Batch, given: I32 | None, first: I32, k: int) -> list[Scored]:
        batch, trunks = self._read(batch)
        for margin in (max(self.margin, DOUBTFUL_MARGIN), 1e5):
            pruning = self._pruning(trunks, max(self.most, WIDE_HEADS), margin)
            candidates, decoder = self._open(batch, pruning, given, first)
            if len(trees := k_best_trees(decoder, candidates, first, k)) == k:
                break
        return [(self._labelled(batch, trunks, heads), score) for heads, score in trees]

    def _pruning(self, trunks: Sequence[Trunk], most: int, margin: float) -> NetworkPruning:
        heads = self.ensemble.heads(ArcHead, trunks)
        return NetworkPruning([head.outputs(trunk) for head, trunk in heads], most, margin)

    def _decoder(self) -> Decoder:
        return Decoder(self.parts.scorer(), self.arc_weight)

    def _labelling(self, trunks: list[Trunk]) -> tuple[Stage, ...]:
        if self.label_total == 1:
            return ()
        factor, linear, scorer = LONE_LABEL_FACTOR, 0.0, None
        if self.labeller and self.labeller.classifier:
            factor = self.label_weight / self.labeller.classifier.scale
            linear, scorer = 1 / self.labeller.classifier.scale, self.labeller.scorer()
        for head, trunk in self.ensemble.heads(LabelHead, trunks):
            scorer = head.scores(trunk, self.label_total - 1, factor / len(trunks), scorer)
        assert scorer
        return (Labelling(scorer, factor + linear),)

    def _read(self, batch: Batch) -> tuple[Batch, list[Trunk]]:
        batch, trunks = batch.copy(), self.ensemble.trunks()
        batch.run(*trunks)
        return batch, trunks

    def _open(
        self, batch: Batch, pruning: NetworkPruning, given: I32 | None, extra: I32 | None = None
    ) -> tuple[Candidates, Decoder]:
        candidates = Candidates(*pruning.prune(batch.atoms, batch.offsets, given, extra))
        return candidates, self._decoder().open(batch.atoms, batch.offsets, candidates)

    def _labelled(self, batch: Batch, trunks: list[Trunk], heads: I32) -> Trees:
        batch["found_head"][:], batch["found_label"][:] = heads, np.uint32(ROOT_LABEL)
        batch.run(*self._labelling(trunks))
        return found_trees(batch)
