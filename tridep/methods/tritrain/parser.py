"""Three parsers, and the two forests that choose among their heads and labels."""

from dataclasses import dataclass

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.batch import Batch
from tridep.core.checks import require_indices
from tridep.core.key_map import KeyMap
from tridep.dependency.parser import ROOT_LABEL, Parsed, Parser, Trees, found_trees
from tridep.errors import require
from tridep.kernels.decoders.chu_liu_edmonds import chu_liu_edmonds
from tridep.methods.stack.guides import guided
from tridep.methods.tritrain.decision_forest import DecisionForest

LONGEST = 8  # offsets of proposals are cut off here
NO_TAG = -2  # of the root
ALL = 0b111  # a bit for each parser
VOTES = np.array([bits.bit_count() for bits in range(ALL + 1)], np.float32)


def positions(batch: Batch) -> I32:
    starts = np.repeat(batch.offsets[:-1], batch.lengths)
    return np.arange(1, len(starts) + 1, dtype=np.int32) - starts


def offsets_to(heads: I32, batch: Batch) -> I32:
    """How far to the right of each word its head is, or 0 for the root."""
    return np.where(heads == 0, heads, heads - positions(batch))


@dataclass
class Triad:
    """The `parsers` share one guide, which any of them may ignore."""

    guide: Parser
    parsers: list[Parser]
    tags: KeyMap

    def __post_init__(self) -> None:
        counts = [parser.label_count for parser in self.parsers]
        require(len(counts) == 3 and len(set(counts)) == 1, "the triad is malformed")

    def parse(self, batch: Batch) -> list[Trees]:
        return [found_trees(parsed.batch) for parsed in self.run(batch)]

    def run(self, batch: Batch) -> list[Parsed]:
        batch = guided(batch, *self.guide.parse(batch))
        return [parser.run(batch) for parser in self.parsers]

    def points(self, batch: Batch, parses: list[Trees]) -> tuple[I32, I32]:
        """What the two classifiers see of each word: the three offsets or labels, and its tag."""
        tags = self.tags.get(batch["tag"].copy())
        return (
            np.column_stack([*(offsets_to(trees.heads, batch) for trees in parses), tags]),
            np.column_stack([*(trees.labels for trees in parses), tags]),
        )

    def proposals(self, batch: Batch, parses: list[Trees]) -> tuple[I32, I32]:
        """What they see of each parser's head or label for each word: (3, words, features).

        That is a bit for each parser that agrees, the offset or the label, and the tags of the word
        and its head. A label has three more bits, for the parsers that agree on the whole arc.
        """
        tags = self.tags.get(batch["tag"].copy())
        for_heads, for_labels = [], []
        for heads, labels in parses:
            offsets = offsets_to(heads, batch)
            head_tags = np.where(heads == 0, NO_TAG, tags[np.arange(len(tags)) + offsets])
            on_head = sum((other.heads == heads) << i for i, other in enumerate(parses))
            on_arc = on_head & sum((other.labels == labels) << i for i, other in enumerate(parses))
            for_heads.append([on_head, offsets.clip(-LONGEST, LONGEST), tags, head_tags])
            for_labels.append([on_head << 3 | on_arc, labels, tags, head_tags])
        return (
            np.array(for_heads, np.int32).transpose(0, 2, 1).copy(),
            np.array(for_labels, np.int32).transpose(0, 2, 1).copy(),
        )


@dataclass
class TriadParser(Parser):
    """`vote` is what the triad's own agreement adds to a forest's probability.

    A forest's outcomes are offsets or labels, as in the paper. If the parser `chooses`, they are 1
    for a proposal that is right, and 0 for one that is wrong.
    """

    triad: Triad
    attachment: DecisionForest | None
    labelling: DecisionForest | None
    vote: float
    chooses: bool = False

    def __post_init__(self) -> None:
        require(0 < self.vote < 1e3, "the triad's vote is out of range")
        require(self.chooses or self.attachment is not None, "a forest is missing")
        if self.labelling is not None and not self.chooses:
            require_indices(self.labelling.outcomes - 1, self.label_count - 1, "a label")

    @property
    def label_count(self) -> int:
        return self.triad.parsers[0].label_count

    def run(self, batch: Batch, given: I32 | None = None) -> Parsed:
        """The last parser's scores stand for the labels that none of them proposed."""
        runs = self.triad.run(batch)
        return runs[-1].with_trees(self.combine(batch, [found_trees(run.batch) for run in runs]))

    def combine(self, batch: Batch, parses: list[Trees]) -> Trees:
        return self._choose(batch, parses) if self.chooses else self._predict(batch, parses)

    def _choose(self, batch: Batch, parses: list[Trees]) -> Trees:
        """Each word takes one of its proposed heads, and a label that came with that head."""
        for_heads, for_labels = self.triad.proposals(batch, parses)
        proposed, labels = map(np.array, zip(*parses))
        scores = self._scores(self.attachment, for_heads)
        spans = map(batch.span, range(len(batch)))
        heads = np.concatenate([_best_tree(proposed[:, span], scores[:, span]) for span in spans])
        scores = np.where(proposed == heads, self._scores(self.labelling, for_labels), -1)
        return Trees(heads, labels[scores.argmax(axis=0), np.arange(len(heads))])

    def _scores(self, forest: DecisionForest | None, points: I32) -> F32:
        agreeing = points[..., 0] & ALL
        scores = VOTES[agreeing] * np.float32(self.vote / 3) + (agreeing == ALL)
        if forest is not None:
            weights = forest.weights(points[agreeing != ALL])
            scores[agreeing != ALL] += weights[:, forest.outcomes == 1].sum(axis=1)
        return scores

    def _predict(self, batch: Batch, parses: list[Trees]) -> Trees:
        for_heads, for_labels = self.triad.points(batch, parses)
        assert self.attachment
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
        assert self.attachment
        size, offsets = len(weights) + 1, self.attachment.outcomes
        words = np.arange(1, size)
        heads = np.where(offsets == 0, 0, words[:, None] + offsets)
        rows, classes = np.nonzero((offsets == 0) | ((heads > 0) & (heads < size)))
        scores = np.zeros((size, size), np.float32)
        scores[rows + 1, heads[rows, classes]] = weights[rows, classes]
        for proposal in proposals:
            scores[words, proposal] += self.vote / 3
        return chu_liu_edmonds(scores)[0]


def _best_tree(proposed: I32, scores: F32) -> I32:
    """By Chu-Liu-Edmonds, over the arcs of three trees."""
    if (proposed == proposed[0]).all():
        return proposed[0]
    size = proposed.shape[1] + 1
    arcs = np.full((size, size), -np.inf, np.float32)
    arcs[np.arange(1, size), proposed] = scores
    return chu_liu_edmonds(arcs)[0]
