"""A teacher tags and parses raw sentences. A student takes only one whose tags are its own."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain

import numpy as np

from tridep.arrays import I32
from tridep.core.analyzer import Analyzer
from tridep.core.batch import Batch, offsets_of
from tridep.core.train.run import stop_if_cancelled
from tridep.core.train.task import HeadChances, Lesson
from tridep.dependency.analyzer import DependencyAnalyzer
from tridep.dependency.parser import Parser, found_trees
from tridep.dependency.tagging_only import TaggingAnalyzer
from tridep.errors import UsageError
from tridep.kernels.columns import column
from tridep.kernels.forms import Forms
from tridep.methods.neural.parser import NetworkParser
from tridep.sentence import BLANK, Sentence

HEADS = 4  # of a word get a probability
TREE_SHARE = 0.3  # of it goes to the teacher's tree, and the rest by its network's softmax
LEAST_SHARE = 0.005  # of the words, for a tag or label that teacher and student must share
SAMPLE = 100  # sentences of the treebank, on which a teacher shows its tags


def label(teacher: DependencyAnalyzer, raw: Sequence[list[str]]) -> Lesson:
    stop_if_cancelled()
    sentences = [Sentence(forms) for forms in raw]
    batch, edited = teacher.annotate(Forms(column(sentences, "forms")), offsets_of(map(len, raw)))
    tags, trees = teacher.tagger.tagset.spell_out(batch), found_trees(batch)
    lemmas = edited.strings() if edited else column(sentences, "lemmas")
    for sentence, span in zip(sentences, map(batch.span, range(len(batch)))):
        sentence.upos, sentence.xpos, sentence.feats = (values[span] for values in tags)
        sentence.lemmas = lemmas[span]
        sentence.heads = trees.heads[span].tolist()
        sentence.deprels = [teacher.labels[i] for i in trees.labels[span].tolist()]
    return Lesson(sentences, _chances(teacher.parser, batch, trees.heads))


def _chances(parser: Parser, batch: Batch, tree: I32) -> HeadChances:
    """The tree's head comes first."""
    heads = np.repeat(tree[:, None], HEADS, axis=1)
    chances = np.zeros(heads.shape, np.float32)
    chances[:, 0] = TREE_SHARE
    if isinstance(parser, NetworkParser):
        kept = parser.candidates(batch, tree)
        words = np.repeat(np.arange(len(tree)), np.diff(kept.starts))
        order = np.lexsort((-kept.scores, kept.heads != tree[words], words))
        ranks = np.arange(len(words)) - kept.starts[words]
        odds = np.exp(kept.scores) / np.add.reduceat(np.exp(kept.scores), kept.starts[:-1])[words]
        places, order = (words[ranks < HEADS], ranks[ranks < HEADS]), order[ranks < HEADS]
        heads[places] = kept.heads[order]
        chances[places] += (1 - TREE_SHARE) * odds[order]
    return HeadChances(heads, chances / chances.sum(axis=1, keepdims=True))


def checked_teacher(teacher: Analyzer, treebank: list[Sentence], name: str) -> DependencyAnalyzer:
    """Rare tags and labels may differ, as between two samples of one treebank."""
    if not isinstance(teacher, DependencyAnalyzer) or isinstance(teacher, TaggingAnalyzer):
        raise UsageError(f"{name} gives no dependency trees, so it cannot teach. Give another.")
    tagset = teacher.tagger.tagset
    shown = label(teacher, [s.forms for s in treebank[:: 1 + len(treebank) // SAMPLE]]).sentences
    for kind, title, known in [
        ("deprels", "label", teacher.labels),
        ("upos", "UPOS tag", tagset.upos),
        ("xpos", "XPOS tag", tagset.xpos),
        ("feats", "feature", tagset.feats),
    ]:
        own = column(treebank, kind)
        faults = [f"lacks the treebank's {title} {v!r}" for v in _strange(own, known)]
        if set(own) != {BLANK}:  # a student ignores a column that its treebank leaves blank
            strange = _strange(column(shown, kind), own)
            faults += [f"has the {title} {v!r}, which the treebank lacks" for v in strange]
        if faults:
            raise UsageError(
                f"the teacher {name} {faults[0]}. Give one with the same tags and labels."
            )
    return teacher


def _strange(values: list[str], known: list[str]) -> list[str]:
    """The common ones among the `values`, or their features, that are not `known`."""
    counts = Counter(chain.from_iterable(value.split("|") for value in values))
    seen = {BLANK, *chain.from_iterable(value.split("|") for value in set(known))}
    least = max(3, LEAST_SHARE * len(values))
    return [value for value, count in counts.most_common() if count >= least and value not in seen]
