"""Eisner, Chu-Liu-Edmonds and the pruner, against all trees."""

from itertools import product

import numpy as np
import oracles
import pytest
import toy

from tridep.dependency.parser import Candidates
from tridep.kernels.decoders.chu_liu_edmonds import chu_liu_edmonds
from tridep.kernels.decoders.eisner import eisner, is_projective
from tridep.kernels.dependency.pruning import Pruning, learn_heads

pytestmark = pytest.mark.usefixtures("each_cpu_path")
ARCS = {kind: oracles.TEMPLATES[kind] for kind in ("arc", "between")}
CROSSING_HANDICAP = 1.5


@pytest.mark.parametrize("forbidden", [0, 0.3, 0.6])
@pytest.mark.parametrize(
    ("decode", "forest"), [(eisner, oracles.projective_trees), (chu_liu_edmonds, oracles.trees)]
)
def test_the_best_tree_is_that_of_enumeration(decode, forest, forbidden, random):
    for n in [1, 2, 3, 4, 5] * 30:
        bound = random.choice([1, 3, 1000])  # the first two make ties
        scores = random.integers(-bound, bound + 1, (n + 1, n + 1)).astype(np.float32)
        scores[random.random(scores.shape) < forbidden] = -np.inf
        heads, score = decode(scores)
        assert score == oracles.arc_totals(scores, forest(n)).max()
        assert tuple(heads) in forest(n)
        assert score == oracles.arc_totals(scores, [heads])


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5])
def test_only_projective_trees_skip_the_search(n):
    """(3, 1, 4, 2, 0) is a cycle in which no arc passes over the head of its own head."""
    every = product(range(n + 1), repeat=n)
    passed = [heads for heads in every if is_projective(np.array(heads, np.int32))]
    assert passed == oracles.projective_trees(n)


@pytest.mark.parametrize("n", [9, 17, 40])
def test_long_sentences_match_a_plain_eisner(n, random):
    scores = random.integers(-50, 50, (n + 1, n + 1)).astype(np.float32)
    complete, incomplete = np.zeros((2, n + 1, n + 1))  # [head, other end]
    for width in range(1, n):
        for i, j in zip(range(1, n), range(1 + width, n + 1)):
            halves = max(complete[i, k] + complete[j, k + 1] for k in range(i, j))
            incomplete[i, j], incomplete[j, i] = halves + scores[j, i], halves + scores[i, j]
            complete[i, j] = max(incomplete[i, k] + complete[k, j] for k in range(i + 1, j + 1))
            complete[j, i] = max(incomplete[j, k] + complete[k, i] for k in range(i, j))
    heads, score = eisner(scores)
    assert score == (scores[1:, 0] + complete[1:, 1] + complete[1:, n]).max()
    assert score == oracles.arc_totals(scores, [heads]) and not oracles.crossing_words(heads)
    heads, free = chu_liu_edmonds(scores)
    assert toy.is_tree(heads) and oracles.arc_totals(scores, [heads]) == free >= score


def test_the_pruner_keeps_the_arcs_of_the_best_trees(random):
    scorer = oracles.scorer(oracles.random_weights(random, bound=2), ARCS)
    for n in [1, 2, 3, 4, 5] * 20:
        batch = oracles.random_batch(random, n)
        most, margin = random.integers(1, 6), random.integers(15)
        scores = scorer.arc_scores(batch.atoms, batch.offsets, 0)
        forest = np.array(oracles.projective_trees(n))
        totals = oracles.arc_totals(scores, forest)
        kept = Candidates(*Pruning(scorer, most, margin).prune(batch.atoms, batch.offsets))
        assert oracles.arc_totals(scores, [kept.backbone]) == totals.max()
        for word, heads in enumerate(oracles.heads_kept(kept)):
            own = scores[word + 1] - scores[word + 1].max()
            marginals = [totals[forest[:, word] == h].max(initial=-np.inf) for h in range(n + 1)]
            merits = np.maximum(marginals - totals.max(), own - CROSSING_HANDICAP)
            ranked = [h for h in np.argsort(-merits, kind="stable") if merits[h] >= -margin]
            assert sorted(heads) == sorted({*ranked[:most], kept.backbone[word]})
            assert (kept.scores[kept.starts[word] : kept.starts[word + 1]] == own[heads]).all()


def test_pruning_always_leaves_a_tree_with_the_given_heads(random):
    scorer = oracles.scorer(oracles.random_weights(random), ARCS)
    for n in [1, 2, 3, 7, 20] * 20 + [200]:
        batch = oracles.random_batch(random, n)
        tree, extra = (chu_liu_edmonds(random.random((n + 1, n + 1), "f"))[0] for _ in range(2))
        given = np.where(random.random(n) < random.random(), tree, -1).astype(np.int32)
        kept = Candidates(*Pruning(scorer, 1, 0).prune(batch.atoms, batch.offsets, given, extra))
        assert toy.is_tree(kept.backbone)
        assert ((kept.backbone == given) | (given < 0)).all()
        assert len(oracles.among([kept.backbone, extra], oracles.heads_kept(kept))) == 2


def test_the_pruner_learns_by_adagrad_on_a_softmax(random):
    batch, gold = oracles.random_batch(random, 5), np.array([2, 0, -1, 5, 2], np.int32)
    weights, squares = np.zeros(oracles.TABLE + 1, "f"), np.ones(oracles.TABLE + 1, "f")
    twin, twin_squares, features = weights.astype("d"), squares.copy(), oracles.Features(batch)
    order = np.zeros(3, np.int32)
    scorer = oracles.scorer(weights, ARCS)
    learn_heads(scorer, weights, squares, batch.atoms, batch.offsets, gold, order, 0.1)
    for word in [1, 2, 4, 5] * len(order):
        heads = [head for head in range(6) if head != word]
        arcs = [features.part("arc", h, word) + features.part("between", h, word) for h in heads]
        odds = np.exp([twin[arc].sum() for arc in arcs])
        for arc, gradient in zip(arcs, odds / odds.sum() - (heads == gold[word - 1])):
            for index in arc if abs(gradient) >= 0.01 else ():
                twin_squares[index] += gradient**2
                twin[index] -= 0.1 * gradient / np.sqrt(twin_squares[index])
    assert weights.any() and np.allclose(weights, twin, atol=1e-4)
