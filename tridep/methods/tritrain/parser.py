"""Three parsers, and the two forests that choose among their heads and labels."""

from dataclasses import dataclass

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.batch import Batch
from tridep.core.checks import require_indices
from tridep.core.key_map import KeyMap
from tridep.dependency.graph_parser import GraphParser
from tridep.dependency.parser import ROOT_LABEL, Parser, Trees
from tridep.errors import require
from tridep.kernels.decoders.chu_liu_edmonds import chu_liu_edmonds
from tridep.methods.stack.guides import guided
from tridep.methods.transition.parser import TransitionParser
from tridep.methods.tritrain.decision_forest import DecisionForest
from tridep.neural.blend import Blend


def positions(batch: Batch) -> I32:
    starts = np.repeat(batch.offsets[:-1], batch.lengths)
    return np.arange(1, len(starts) + 1, dtype=np.int32) - starts


def offsets_to(heads: I32, batch: Batch) -> I32:
    """How far to the right of each word its head is, or 0 for the root."""
    return np.where(heads == 0, heads, heads - positions(batch))


@dataclass
class Triad:
    """The `parsers` share one guide, which any of them may ignore, and one network."""

    guide: TransitionParser
    parsers: list[GraphParser]
    blend: Blend | None
    tags: KeyMap

    def __post_init__(self) -> None:
        counts = [parser.label_count for parser in self.parsers]
        require(len(counts) == 3 and len(set(counts)) == 1, "the triad is malformed")
        if self.blend is not None:
            self.blend.check(self.parsers[0])

    def parse(self, batch: Batch) -> list[Trees]:
        batch = guided(batch, *self.guide.parse(batch))
        if self.blend is None:
            return [parser.parse(batch) for parser in self.parsers]
        vectors = self.blend.network.read(batch)
        return [self.blend.parse(parser, batch, vectors) for parser in self.parsers]

    def points(self, batch: Batch, parses: list[Trees]) -> tuple[I32, I32]:
        """What the two classifiers see of each word: the three offsets or labels, and its tag."""
        tags = self.tags.get(batch["tag"].copy())
        return (
            np.column_stack([*(offsets_to(trees.heads, batch) for trees in parses), tags]),
            np.column_stack([*(trees.labels for trees in parses), tags]),
        )


@dataclass
class TriadParser(Parser):
    """`vote` is what the triad's own agreement adds to a forest's probability."""

    triad: Triad
    attachment: DecisionForest
    labelling: DecisionForest | None
    vote: float

    def __post_init__(self) -> None:
        require(0 < self.vote < 1e3, "the triad's vote is out of range")
        if self.labelling is not None:
            require_indices(self.labelling.outcomes - 1, self.label_count - 1, "a label")

    @property
    def label_count(self) -> int:
        return self.triad.parsers[0].label_count

    def parse(self, batch: Batch) -> Trees:
        return self.combine(batch, self.triad.parse(batch))

    def combine(self, batch: Batch, parses: list[Trees]) -> Trees:
        for_heads, for_labels = self.triad.points(batch, parses)
        weights = self.attachment.weights(for_heads)
        spans = map(batch.span, range(len(batch)))
        heads = np.concatenate(
            [self._attach(weights[span], [trees.heads[span] for trees in parses]) for span in spans]
        )
        if self.label_count == 1:
            return Trees(heads, np.full_like(heads, ROOT_LABEL))
        scores = np.zeros((len(heads), self.label_count), np.float32)
        if self.labelling is not None:
            scores[:, self.labelling.outcomes] = self.labelling.weights(for_labels)
        for trees in parses:
            shares = np.where(trees.heads == heads, 1 / 3, 1 / 30)  # else it names another arc
            scores[np.arange(len(heads)), trees.labels] += self.vote * shares
        labels = np.where(heads == 0, ROOT_LABEL, scores[:, 1:].argmax(axis=1) + 1)
        return Trees(heads, labels.astype(np.int32))

    def _attach(self, weights: F32, proposals: list[I32]) -> I32:
        """The best tree of one sentence, by Chu-Liu-Edmonds."""
        size, offsets = len(weights) + 1, self.attachment.outcomes
        words = np.arange(1, size)
        heads = np.where(offsets == 0, 0, words[:, None] + offsets)
        rows, classes = np.nonzero((offsets == 0) | ((heads > 0) & (heads < size)))
        scores = np.zeros((size, size), np.float32)
        scores[rows + 1, heads[rows, classes]] = weights[rows, classes]
        for proposal in proposals:
            scores[words, proposal] += self.vote / 3
        return chu_liu_edmonds(scores)[0]
