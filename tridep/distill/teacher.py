"""A teacher tags and parses raw sentences. A student takes only one whose tags are its own."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import cast

import numpy as np

from tridep.arrays import I32
from tridep.core.analyzer import Analyzer, Request
from tridep.core.batch import Batch
from tridep.core.threads import run_alone
from tridep.core.train.run import stop_if_cancelled
from tridep.core.train.task import HeadProbabilities, SilverPart
from tridep.dependency.analyzer import DependencyAnalyzer, ThreadStages
from tridep.dependency.parser import Candidates, found_trees
from tridep.dependency.tagging_only import TaggingAnalyzer
from tridep.errors import UsageError
from tridep.kernels.columns import column
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.methods.neural.parser import NetworkParser
from tridep.sentence import BLANK, Sentence
from tridep.tree import OUTER_LABELS

HEADS = 4  # of a word get a probability
TREE_SHARE = 0.3  # of it goes to the teacher's tree, and the rest by its network's softmax
LEAST_SHARE = 0.005  # of the words, for a tag or label that teacher and student must share
SAMPLE = 100  # sentences of the treebank, on which a teacher shows its tags


def label(teacher: Analyzer, raw: Sequence[list[str]]) -> SilverPart:
    """With every kind of tree that the teacher has."""
    stop_if_cancelled()
    sentences = SentenceBatch.of([Sentence(forms) for forms in raw])
    request = Request(retag=True, phrases=teacher.offers("--phrases"))
    if not isinstance(teacher, DependencyAnalyzer):
        return SilverPart(run_alone(teacher.analyze(sentences, request)).sentences(), None)
    soft: list[HeadProbabilities] = []

    def note_heads(batch: Batch, stages: ThreadStages) -> None:
        tree, kept = found_trees(batch).heads, None
        if isinstance(teacher.parser, NetworkParser) and stages.trunks:
            kept = teacher.parser.candidates(batch, stages.trunks, tree)
        soft.append(_probabilities(tree, kept))

    return SilverPart(
        run_alone(teacher.analyze(sentences, request, note_heads)).sentences(), soft[0]
    )


def _probabilities(tree: I32, kept: Candidates | None) -> HeadProbabilities:
    """The tree's head comes first."""
    heads = np.repeat(tree[:, None], HEADS, axis=1)
    probabilities = np.zeros(heads.shape, np.float32)
    probabilities[:, 0] = TREE_SHARE
    if kept:
        words = np.repeat(np.arange(len(tree)), np.diff(kept.starts))
        order = np.lexsort((-kept.scores, kept.heads != tree[words], words))
        ranks = np.arange(len(words)) - kept.starts[words]
        odds = np.exp(kept.scores) / np.add.reduceat(np.exp(kept.scores), kept.starts[:-1])[words]
        places, order = (words[ranks < HEADS], ranks[ranks < HEADS]), order[ranks < HEADS]
        heads[places] = kept.heads[order]
        probabilities[places] += (1 - TREE_SHARE) * odds[order]
    return HeadProbabilities(heads, probabilities / probabilities.sum(axis=1, keepdims=True))


def require_teacher(
    teacher: Analyzer, treebank: list[Sentence], for_phrases: bool, name: str
) -> None:
    """Rare tags and labels may differ, as between two samples of one treebank."""
    if for_phrases and not teacher.offers("--phrases"):
        raise UsageError(f"{name} gives no phrase structure, so it cannot teach. Give another.")
    if not for_phrases and (teacher.gives_phrases or isinstance(teacher, TaggingAnalyzer)):
        raise UsageError(f"{name} gives no dependency trees, so it cannot teach. Give another.")
    sample = treebank[:: 1 + len(treebank) // SAMPLE]
    shown = label(teacher, [s.forms for s in sample]).sentences
    if for_phrases:
        labels = _labels(shown)
        columns = [("label", _labels(sample), labels, labels)]
    else:
        own = cast(DependencyAnalyzer, teacher)
        tagset = own.tagger.tagset
        columns = [
            (title, column(treebank, kind), column(shown, kind), known)
            for kind, title, known in [
                ("deprels", "label", own.labels),
                ("upos", "UPOS tag", tagset.upos),
                ("xpos", "XPOS tag", tagset.xpos),
                ("feats", "feature", tagset.feats),
            ]
        ]
    for title, ours, theirs, known in columns:
        faults = [f"lacks the treebank's {title} {v!r}" for v in _strange(ours, known)]
        if set(ours) != {BLANK}:  # a student ignores a column that its treebank leaves blank
            strange = _strange(theirs, ours)
            faults += [f"has the {title} {v!r}, which the treebank lacks" for v in strange]
        if faults:
            raise UsageError(
                f"the teacher {name} {faults[0]}. Give one with the same tags and labels."
            )


def _labels(sentences: list[Sentence]) -> list[str]:
    """Of the phrases and the tags."""
    nodes = (node for s in sentences if s.tree for node in s.tree.simplified().nodes())
    return [node.label for node in nodes if node.label not in OUTER_LABELS]


def _strange(values: list[str], known: list[str]) -> list[str]:
    """The common ones among the `values`, or their features, that are not `known`."""
    counts = Counter(chain.from_iterable(value.split("|") for value in values))
    seen = {BLANK, *chain.from_iterable(value.split("|") for value in set(known))}
    least = max(3, LEAST_SHARE * len(values))
    return [value for value, count in counts.most_common() if count >= least and value not in seen]
