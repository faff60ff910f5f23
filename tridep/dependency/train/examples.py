"""What a method's trainer is given."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tridep.arrays import I32
from tridep.core.batch import Batch
from tridep.core.train.task import Clusters, HeadProbabilities
from tridep.dependency.given import single_root
from tridep.dependency.parser import ROOT_LABEL, UNKNOWN, Parser, Trees
from tridep.sentence import BLANK, Sentence

TREEBANK_WEIGHT = 0.2  # against model-labelled text


@dataclass
class Examples:
    """Tagged sentences and their trees, in which a head or label may be `UNKNOWN`."""

    batch: Batch
    heads: I32
    labels: I32

    @classmethod
    def of(cls, batch: Batch, sentences: Sequence[Sentence], labels: list[str]) -> Examples:
        index = {label: i for i, label in enumerate(labels)}
        heads = np.array([h for s in sentences for h in single_root(s.heads)], np.int32)
        ids = np.array([index.get(d, UNKNOWN) for s in sentences for d in s.deprels], np.int32)
        ids[(ids == ROOT_LABEL) & (len(labels) > 1)] = UNKNOWN
        ids[heads == 0] = ROOT_LABEL
        return cls(batch, heads, ids)

    @classmethod
    def join(cls, parts: Sequence[Examples]) -> Examples:
        return cls(
            Batch.join([part.batch for part in parts]),
            np.concatenate([part.heads for part in parts]),
            np.concatenate([part.labels for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.batch)

    def take(self, sentences: np.ndarray) -> Examples:
        rows = self.batch.rows(sentences)
        return Examples(self.batch.take(sentences), self.heads[rows], self.labels[rows])

    def attachment(self, trees: Trees) -> tuple[float, float]:
        """UAS and LAS of `trees` over the known heads, with whole labels."""
        attached = trees.heads == self.heads
        known = max(1, int(np.count_nonzero(self.heads != UNKNOWN)))
        labelled = attached & (trees.labels == self.labels)
        return 100 * int(attached.sum()) / known, 100 * int(labelled.sum()) / known


@dataclass
class TrainingData:
    """The tags in `train` are jackknifed, unless the user asked for gold tags.

    `raw(sentences)` gives a seeded sample of at most that many raw sentences, tagged, in
    batches. `start` is the parser to go on from. `silver` has model-labelled raw sentences.
    """

    train: Examples
    dev: Examples
    labels: list[str]
    raw: Callable[[int], Iterator[Batch]] | None = None
    start: Parser | None = None
    silver: Examples | None = None
    silver_probabilities: HeadProbabilities | None = (
        None  # without them, the teacher is sure of its trees
    )
    clusters: Clusters | None = None

    def repeats(self) -> int:
        """How often the treebank is read, so that the raw text does not drown it."""
        silver = len(self.silver.heads) if self.silver else 0
        return max(1, round(TREEBANK_WEIGHT * silver / len(self.train.heads)))

    def mixed(self) -> Examples:
        if not self.silver:
            return self.train
        return Examples.join([*[self.train] * self.repeats(), self.silver])


def list_labels(sentences: Sequence[Sentence], known: Sequence[str] = ()) -> list[str]:
    """The root's usual label, then the `known` ones, then the rest by frequency."""
    roots: Counter[str] = Counter()
    others: Counter[str] = Counter()
    for sentence in sentences:
        for head, label in zip(sentence.heads, sentence.deprels):
            if label != BLANK:
                (roots if head == 0 else others)[label] += 1
    known = [label for label in known if label != BLANK]
    root = known[0] if known else max(roots, key=roots.__getitem__, default="root")
    labels = list(dict.fromkeys([root, *known, *(label for label, _ in others.most_common())]))
    if len(labels) > 1:
        return labels
    return [root, "dep"] if roots and root != "dep" else [BLANK]
