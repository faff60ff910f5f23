"""How much better one parse of some sentences is than another, in all that the gold ones have."""

from typing import NamedTuple

import numpy as np

from tridep.metrics.attachment import Comparison
from tridep.metrics.evaluation import compare
from tridep.metrics.intervals import ratio_margin
from tridep.metrics.phrase_comparison import PhraseComparison
from tridep.sentence import Sentence

_TAGS = ("upos", "xpos", "feats", "lemmas")


class Gain(NamedTuple):
    """Points for the trees plus the mean points for the tags, and the margin of that sum."""

    points: float
    margin: float
    harms_trees: bool  # beyond doubt


def gain(gold: list[Sentence], before: list[Sentence], after: list[Sentence]) -> Gain:
    old, new = (np.array(_right(compare(gold, parsed)), float) for parsed in (before, after))
    (trees, *tags), words = new - old, np.array([len(sentence) for sentence in gold])
    both = trees + np.mean(tags, axis=0) if tags else trees
    harms_trees = -100 * trees.sum() / words.sum() > ratio_margin(trees, words)
    return Gain(float(100 * both.sum() / words.sum()), ratio_margin(both, words), bool(harms_trees))


def _right(comparison: Comparison | PhraseComparison) -> list:
    """For the trees and for each column of tags, how many words of each sentence are right."""
    if isinstance(comparison, PhraseComparison):
        counts = comparison.counts
        trees = [2 * each.matched / (each.gold + each.system or 1) * each.words for each in counts]
        return [trees, [each.right_tags for each in counts]]
    names = ["whole_las" if comparison.has_labels else "uas"]
    names += [name for name in _TAGS if not comparison.gold.is_blank(name)]
    return [comparison.sentence_counts(name)[:, 0] for name in names]
