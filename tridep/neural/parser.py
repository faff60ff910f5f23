"""The parser of the network. A linear model may add its scores for arcs, siblings and labels."""

from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import F64, I32
from tridep.core.batch import Batch
from tridep.core.classifier import row_width
from tridep.dependency.confidence import jitter_evidence, require_calibration
from tridep.dependency.graph_parser import MOST_HEADS, WIDE_HEADS, PartWeights
from tridep.dependency.k_best import k_best_trees
from tridep.dependency.labeller import Labeller
from tridep.dependency.parser import ROOT_LABEL, Candidates, Parser, Scored, Trees, found_trees
from tridep.errors import require
from tridep.kernels.dependency.graph import Attaching, Decoder
from tridep.kernels.dependency.labelling import Labelling
from tridep.kernels.neural.arcs import NetworkPruning
from tridep.kernels.neural.reading import LabelJudge, Reading
from tridep.kernels.stages import Stage
from tridep.neural.network import BiLstm
from tridep.nn.pretrained import WordVectors

MOST_PEERS = 3
LONE_LABEL_FACTOR = 64.0  # from logits to whole scores, where nothing is added to them
DOUBTFUL_MARGIN = 7.0  # logits; confidence looks at more heads than the parse does


@dataclass
class NetworkParser(Parser):
    """Each word keeps its `most` best heads within `margin` logits of its best.

    A logit of the network counts `arc_weight` beside the linear `parts`, and `label_weight` beside
    a logit of the `labeller`. The other networks share those weights. The `peers` are like the
    first, and take the later columns of its outside vectors. A `second` network reads the tags.
    """

    network: BiLstm
    label_total: int
    most: int
    margin: float
    parts: PartWeights
    arc_weight: float
    labeller: Labeller | None
    label_weight: float
    calibration: list[float] | None = None
    second: BiLstm | None = None
    peers: list[BiLstm] = field(default_factory=list)

    def __post_init__(self) -> None:
        weights = (self.margin, self.arc_weight, self.label_weight)
        fits = 0 < self.most <= MOST_HEADS and all(0 < weight < 1e3 for weight in weights)
        require(fits, "the network's weights in the blend are out of range")
        widths = {network.labels.weights.shape[1] for network in self.networks}
        fits = widths == {row_width(max(1, self.label_total - 1))}
        fits &= self.labeller is None or self.labeller.label_count == self.label_total
        require(fits and self.label_total > 0, "the network does not fit the labels")
        shapes = {(each.embeddings.shape[1], each.tag_columns) for each in self.alike}
        fits = len(shapes) == 1 and len(self.peers) <= MOST_PEERS
        if outside := self.network.outside:
            fits &= outside.width == len(self.alike) * shapes.pop()[0]
        fits &= not any(each.outside for each in self.networks[1:])
        require(fits, "the networks do not fit together")
        require_calibration(self.calibration)

    @property
    def alike(self) -> list[BiLstm]:
        return [self.network, *self.peers]

    @property
    def networks(self) -> list[BiLstm]:
        return [*self.alike, self.second] if self.second else self.alike

    @property
    def label_count(self) -> int:
        return self.label_total

    def offers(self, flag: str) -> bool:
        return True

    def stages(self) -> tuple[Stage, ...]:
        readings = self.readings()
        return *readings, *self.stages_after(readings)

    def parse(self, batch: Batch) -> Trees:
        if isinstance(outside := self.network.outside, WordVectors):
            batch = outside.attach([], batch)  # it needs no forms, so a bare batch will do
        return super().parse(batch)

    def readings(self) -> list[Reading]:
        return [network.stage(slot) for slot, network in enumerate(self.networks)]

    def stages_after(self, readings: list[Reading]) -> tuple[Stage, ...]:
        pruning = NetworkPruning(readings, self.most, self.margin)
        return Attaching(pruning, self._decoder()), *self._labelling(readings)

    def parse_around(self, batch: Batch, given: I32) -> Trees:
        batch, readings = self._read(batch)
        _, decoder = self._open(batch, NetworkPruning(readings, self.most, self.margin), given)
        return self._labelled(batch, readings, decoder.parse())

    def candidates(self, batch: Batch, heads: I32, given: I32 | None = None) -> Candidates:
        """Each word's likely heads, and its head in `heads`, with the network's logits."""
        batch, readings = self._read(batch)
        pruning = NetworkPruning(readings, WIDE_HEADS, max(self.margin, DOUBTFUL_MARGIN))
        return Candidates(*pruning.prune(batch.atoms, batch.offsets, given, heads))

    def evidence(self, batch: Batch, heads: I32, given: I32 | None = None) -> F64:
        candidates = self.candidates(batch, heads, given)
        decoder = self._decoder().open(batch.atoms, batch.offsets, candidates)
        return jitter_evidence(decoder, candidates, batch, heads)

    def k_best(self, batch: Batch, given: I32 | None, first: I32, k: int) -> list[Scored]:
        batch, readings = self._read(batch)
        for margin in (max(self.margin, DOUBTFUL_MARGIN), 1e5):
            pruning = NetworkPruning(readings, max(self.most, WIDE_HEADS), margin)
            candidates, decoder = self._open(batch, pruning, given, first)
            if len(trees := k_best_trees(decoder, candidates, first, k)) == k:
                break
        return [(self._labelled(batch, readings, heads), score) for heads, score in trees]

    def _decoder(self) -> Decoder:
        return Decoder(self.parts.scorer(), self.arc_weight)

    def _labelling(self, readings: list[Reading]) -> tuple[Stage, ...]:
        if self.label_total == 1:
            return ()
        factor, judge = LONE_LABEL_FACTOR, None
        if self.labeller and self.labeller.classifier:
            factor = self.label_weight / self.labeller.classifier.scale
            judge = self.labeller.judge()
        for reading, network in zip(readings, self.networks):
            share = factor / len(readings)
            judge = LabelJudge(reading, network.labels.kernel, self.label_total - 1, share, judge)
        assert judge
        return (Labelling(judge),)

    def _read(self, batch: Batch) -> tuple[Batch, list[Reading]]:
        batch, readings = batch.copy(), self.readings()
        batch.run(*readings)
        return batch, readings

    def _open(
        self, batch: Batch, pruning: NetworkPruning, given: I32 | None, extra: I32 | None = None
    ) -> tuple[Candidates, Decoder]:
        candidates = Candidates(*pruning.prune(batch.atoms, batch.offsets, given, extra))
        return candidates, self._decoder().open(batch.atoms, batch.offsets, candidates)

    def _labelled(self, batch: Batch, readings: list[Reading], heads: I32) -> Trees:
        batch["found_head"][:], batch["found_label"][:] = heads, np.uint32(ROOT_LABEL)
        batch.run(*self._labelling(readings))
        return found_trees(batch)
