"""What a method is given to learn from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tridep.arrays import F32, I32, U32
from tridep.core.analyzer import Analyzer
from tridep.core.train.raw_text import RawText
from tridep.core.train.sources import Sources
from tridep.sentence import Sentence

if TYPE_CHECKING:
    from tridep.nn.train.sources import VectorSource


class Clusters(NamedTuple):
    """The frequent words of raw text, as the `keys` and `entries` of a lexicon, with vectors."""

    keys: U32
    entries: U32
    vectors: F32


class HeadProbabilities(NamedTuple):
    """For each word, a teacher's few likeliest heads, its tree's first, with probabilities."""

    heads: I32
    probabilities: F32


class SilverPart(NamedTuple):
    """Raw sentences that a teacher has labelled."""

    sentences: list[Sentence]
    probabilities: HeadProbabilities | None


@dataclass(frozen=True)
class Task:
    """`start` is the model to go on from.

    `clusters`, and the `silver` data that a teacher has labelled, come from the raw text.
    """

    train: list[Sentence]
    dev: list[Sentence]
    gold_tags: bool = False
    raw: RawText | None = None
    start: Analyzer | None = None
    clusters: Clusters | None = None
    silver: Sequence[SilverPart] = ()
    pretrained: "VectorSource | None" = None  # for a network
    sources: Sources = field(default_factory=Sources)
    phrases: Sequence[Sentence] = ()  # a second treebank, for a model that gives both trees
    phrases_dev: Sequence[Sentence] = ()


def folds(sentences: int, count: int) -> np.ndarray:
    """The fold of each sentence. Folds are runs, so that a document's words stay in one."""
    return np.arange(sentences) * min(count, sentences) // sentences
