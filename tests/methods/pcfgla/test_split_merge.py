from itertools import pairwise

import numpy as np
import pytest
import toy_phrases

from tridep.kernels.phrase.inside_outside import best_edges
from tridep.methods.pcfgla.grammar import PARENT, ROOT, Forest
from tridep.methods.pcfgla.train.binarization import binarize
from tridep.methods.pcfgla.train.split_merge import Smoothing, SplitMerge
from tridep.methods.pcfgla.train.word_counts import WordCounts

PLAIN, SMOOTH = Smoothing(), Smoothing(0.1, 0.1, 1.0)


@pytest.fixture(scope="module")
def steps():
    treebank = binarize([s.tree.simplified() for s in toy_phrases.treebank(80)], leftwards=True)
    return SplitMerge(treebank, WordCounts(treebank.words, treebank.tags, treebank.word_weights()))


def rule_sums(steps, counts, smoothing):
    sizes, offsets, values = steps.weights(counts, smoothing)
    sums = [np.zeros(size) for size in sizes[: steps.grammar.first_tag]]
    shapes = steps.grammar.block_shapes(sizes)
    for parent, shape, (i, j) in zip(steps.grammar.rules[:, PARENT], shapes, pairwise(offsets)):
        sums[parent] += values[i:j].reshape(shape).sum(axis=(0, 1))[: sizes[parent]]
    return np.concatenate(sums)


def test_plain_em_never_lowers_the_likelihood(steps):
    counts, random = steps.unsplit(), np.random.default_rng(0)
    for _ in range(2):
        # The noise of a split is not a step of EM, so the first step only makes counts agree.
        counts, history = steps.iterate(steps.split(counts, random), PLAIN), []
        for _ in range(25):
            counts = steps.iterate(counts, PLAIN)
            history.append(counts.log_likelihood)
        assert np.diff(history).min() > -1e-3
        assert history[-1] > history[0] + 50


@pytest.mark.parametrize("smoothing", [PLAIN, SMOOTH])
def test_rules_sum_to_one_after_each_split_merge_and_smoothing(steps, smoothing):
    counts, random = steps.unsplit(), np.random.default_rng(0)
    for _ in range(4):
        split = steps.split(counts, random)
        fitted = steps.iterate(split, smoothing)
        merged = steps.merge(fitted, 0.5, smoothing)
        for stage in (split, fitted, merged):
            assert rule_sums(steps, stage, smoothing) == pytest.approx(1, abs=1e-5)
        added = counts.sizes.sum() - 1
        assert merged.sizes.sum() == counts.sizes.sum() + added - added // 2
        assert merged.tokens.sum(axis=1) == pytest.approx(1, abs=1e-4)
        counts = merged


def test_merging_keeps_the_splits_that_help(steps):
    counts = steps.split(steps.unsplit(), np.random.default_rng(0))
    for _ in range(30):
        counts = steps.iterate(counts, SMOOTH)
    sizes = dict(zip(steps.grammar.labels[::-1], steps.merge(counts, 0.5, SMOOTH).sizes[::-1]))
    assert (sizes["NP"], sizes["IN"], sizes["."], sizes["DT"]) == (2, 2, 1, 1)


@pytest.mark.parametrize("leftwards", [True, False])
@pytest.mark.parametrize(
    "line",
    [
        "( (S (A a) (B b) (NP (NP (Q (C c)))) (A (A d) (A e))))",
        "(TOP (X (Y (Z (A a) (A b) (A c)))))",
        "( (S (A a)) (. .) (B b))",
        "(S (A a) (B b))",
        "( (A a))",
        "(" + "(X (A a) " * 1500 + ")" * 1501,
    ],
    ids=range(6),
)
def test_binarising_loses_nothing(line, leftwards):
    tree = toy_phrases.read(line)[0].tree
    treebank = binarize([tree], leftwards)
    forest = Forest(*treebank.shards[0])
    subtrees = treebank.grammar.subtrees(
        forest, best_edges(forest, np.zeros(len(forest.edges))), treebank.words
    )
    assert forest.symbols[-1] == ROOT
    assert treebank.grammar.root(subtrees, joined=False) == tree
