"""The parser of the network. A linear model may add its scores for arcs, siblings and labels."""

from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import F64, I32
from tridep.core.batch import Batch
from tridep.core.classifier import row_width
from tridep.core.templates import compile_keys
from tridep.dependency.confidence import jitter_evidence, require_calibration
from tridep.dependency.graph_parser import MOST_HEADS, WIDE_HEADS, PartWeights
from tridep.dependency.k_best import k_best_trees
from tridep.dependency.labeller import Labeller
from tridep.dependency.parser import ROOT_LABEL, Candidates, Parser, Scored, Trees, found_trees
from tridep.errors import require
from tridep.kernels.dependency.graph import Attaching, Decoder
from tridep.kernels.dependency.labelling import ROLES, Labelling
from tridep.kernels.keys import KeyMaker
from tridep.kernels.neural.arcs import NetworkPruning
from tridep.kernels.neural.reading import LabelJudge, Reading
from tridep.kernels.stages import Stage
from tridep.neural.network import BiLstm

LONE_LABEL_FACTOR = 64.0  # from logits to whole scores, where nothing is added to them
DOUBTFUL_MARGIN = 7.0  # logits; confidence looks at more heads than the parse does


@dataclass
class NetworkParser(Parser):
    """Each word keeps its `most` best heads within `margin` logits of its best.

    A logit of the network counts `arc_weight` beside the linear `parts`, and `label_weight` beside
    a logit of the `labeller`. A `second` network reads the tags, and shares those weights.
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
    _label_keys: KeyMaker = field(init=False)

    def __post_init__(self) -> None:
        weights = (self.margin, self.arc_weight, self.label_weight)
        fits = 0 < self.most <= MOST_HEADS and all(0 < weight < 1e3 for weight in weights)
        require(fits, "the network's weights in the blend are out of range")
        networks = filter(None, (self.network, self.second))
        widths = {network.labels.weights.shape[1] for network in networks}
        fits = widths == {row_width(max(1, self.label_total - 1))}
        fits &= self.labeller is None or self.labeller.label_count == self.label_total
        fits &= self.second is None or not (self.network.outside or self.second.outside)
        require(fits and self.label_total > 0, "the network does not fit the labels")
        require_calibration(self.calibration)
        if self.labeller and self.labeller.classifier:
            self._label_keys = compile_keys(self.labeller.classifier.templates, ROLES)

    @property
    def label_count(self) -> int:
        return self.label_total

    def offers(self, flag: str) -> bool:
        return True

    def stages(self) -> tuple[Stage, ...]:
        reading = self.network.stage()
        return reading, *self.stages_after(reading)

    def stages_after(self, reading: Reading) -> tuple[Stage, ...]:
        readings = self._readings(reading)
        attaching = Attaching(_pruning(readings, self.most, self.margin), self._decoder())
        return *readings[1:], attaching, *self._labelling(readings)

    def parse_around(self, batch: Batch, given: I32) -> Trees:
        batch, readings = self._read(batch)
        _, decoder = self._open(batch, _pruning(readings, self.most, self.margin), given)
        return self._labelled(batch, readings, decoder.parse())

    def candidates(self, batch: Batch, heads: I32, given: I32 | None = None) -> Candidates:
        """Each word's likely heads, and its head in `heads`, with the network's logits."""
        batch, readings = self._read(batch)
        pruning = _pruning(readings, WIDE_HEADS, max(self.margin, DOUBTFUL_MARGIN))
        return Candidates(*pruning.prune(batch.atoms, batch.offsets, given, heads))

    def evidence(self, batch: Batch, heads: I32, given: I32 | None = None) -> F64:
        candidates = self.candidates(batch, heads, given)
        decoder = self._decoder().open(batch.atoms, batch.offsets, candidates)
        return jitter_evidence(decoder, candidates, batch, heads)

    def k_best(self, batch: Batch, given: I32 | None, first: I32, k: int) -> list[Scored]:
        batch, readings = self._read(batch)
        for margin in (max(self.margin, DOUBTFUL_MARGIN), 1e5):
            pruning = _pruning(readings, max(self.most, WIDE_HEADS), margin)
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
            judge = self.labeller.classifier.judge(self._label_keys)
        for reading, network in zip(readings, filter(None, (self.network, self.second))):
            share = factor / len(readings)
            judge = LabelJudge(reading, network.labels.kernel, self.label_total - 1, share, judge)
        assert judge
        return (Labelling(judge),)

    def _readings(self, first: Reading) -> list[Reading]:
        return [first, self.second.stage()] if self.second else [first]

    def _read(self, batch: Batch) -> tuple[Batch, list[Reading]]:
        batch, readings = batch.copy(), self._readings(self.network.stage())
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


def _pruning(readings: list[Reading], most: int, margin: float) -> NetworkPruning:
    return NetworkPruning(readings[0], most, margin, *readings[1:])
