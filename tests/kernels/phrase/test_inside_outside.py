"""The chart and forest kernels against every derivation, enumerated."""

from collections import Counter
from functools import cache
from itertools import product

import numpy as np
import pytest

from tridep.kernels.cpu import cpu_path, cpu_paths, set_cpu_path
from tridep.kernels.phrase.chart import Chart, Rules
from tridep.kernels.phrase.inside_outside import InsideOutside, best_edges
from tridep.methods.pcfgla.grammar import NOTHING, PARENT, ROOT, RULE, Forest, Grammar, Refinement

PHRASES, SYMBOLS, WIDTH = 3, 5, 16


class Case:
    """A random grammar with ROOT, two phrases and two tags, over words that may have either tag."""

    def __init__(self, seed, words, split=True, density=0.5):
        rng = np.random.default_rng(seed)
        children = range(1, SYMBOLS)
        rules = [(ROOT, 1, NOTHING), (ROOT, 2, NOTHING), (1, 1, 3), (1, 3, NOTHING)]
        others = product((1, 2), children, (NOTHING, *children))
        rules = sorted({*rules, *(rule for rule in others if rng.random() < density)})
        chances = rng.random(len(rules), np.float32) / 9
        self.grammar = Grammar(
            list("RABxy"), 3, 3, np.array(rules, np.int32), [[] for _ in rules], chances, ""
        )
        self.sizes = np.array([1, 3, 11, 2, 9] if split else [1] * SYMBOLS, np.int32)
        self.blocks = [
            rng.random(shape, np.float32) / 9 if split else np.full(shape, chance)
            for shape, chance in zip(self.grammar.block_shapes(self.sizes), chances)
        ]
        values = np.concatenate([block.ravel() for block in self.blocks])
        self.weights = self.grammar.weights(Refinement(self.sizes, values))
        self.emissions = rng.random((2 * words, WIDTH), np.float32)
        self.words = words

    def chart(self):
        rules = Rules(self.grammar.rules, self.grammar.probabilities, SYMBOLS, PHRASES)
        starts = np.arange(0, 2 * self.words + 1, 2, dtype=np.int32)
        tags = np.array([3, 4] * self.words, np.int32)
        return Chart(rules, starts, tags, self.emissions[:, 0].copy())

    def forest(self, threshold=0):
        return Forest(*self.chart().forest(threshold, 1_000_000))

    def derivations(self):
        """The probability and the rules of every tree."""

        def apply(rule, left, right=((1.0,), ())):
            size = self.sizes[self.grammar.rules[rule, 0]]
            scores = np.einsum("bca,b,c->a", self.blocks[rule], left[0], right[0])[:size]
            return scores, (rule, *left[1], *right[1])

        def rules(symbol, unary):
            for number, (parent, left, right) in enumerate(self.grammar.rules.tolist()):
                if parent == symbol and (right == NOTHING) == unary:
                    yield number, left, right

        @cache
        def lower(symbol, i, j):
            if symbol >= PHRASES:
                scores = self.emissions[2 * i + symbol - PHRASES, : self.sizes[symbol]]
                return [(scores.astype(float), ())] * (j == i + 1)
            return [
                apply(rule, *pair)
                for rule, left, right in rules(symbol, False)
                for k in range(i + 1, j)
                for pair in product(upper(left, i, k), upper(right, k, j))
            ]

        @cache
        def upper(symbol, i, j):
            unary = [apply(r, t) for r, left, _ in rules(symbol, True) for t in lower(left, i, j)]
            return lower(symbol, i, j) + unary

        trees = [apply(r, t) for r, top, _ in rules(ROOT, True) for t in upper(top, 0, self.words)]
        return [(scores[0], used) for scores, used in trees]


SMALL = [(seed, words) for seed in range(3) for words in (1, 2, 3)]


@pytest.mark.parametrize(("seed", "words"), SMALL)
def test_chart_equals_enumeration(seed, words):
    case = Case(seed, words, split=False)
    total = sum(probability for probability, _ in case.derivations())
    assert case.chart().log_likelihood == pytest.approx(np.log(total), abs=1e-5)


@pytest.mark.parametrize(("seed", "words", "density"), [*((*s, 0.5) for s in SMALL), (1, 5, 0.12)])
def test_latent_scores_and_counts_equal_enumeration(seed, words, density):
    case = Case(seed, words, density=density)
    trees, forest = case.derivations(), case.forest()
    total = sum(probability for probability, _ in trees)
    expected = np.zeros(len(case.blocks))
    for probability, used in trees:
        np.add.at(expected, list(used), probability / total)
    counts = np.zeros_like(case.weights.values)
    scores = InsideOutside(forest, case.weights, case.emissions, counts)
    rules = forest.edges[:, RULE]
    by_edges = np.bincount(rules[rules >= 0], scores.posteriors[rules >= 0], len(expected))
    assert scores.log_likelihood == pytest.approx(np.log(total), abs=1e-5)
    assert by_edges == pytest.approx(expected, abs=1e-5)
    assert np.add.reduceat(counts, case.weights.offsets[:-1]) == pytest.approx(expected, abs=1e-5)


def test_a_count_is_the_slope_of_the_likelihood():
    case = Case(0, 3)
    forest, values = case.forest(), case.weights.values
    counts = np.zeros_like(values)
    before = InsideOutside(forest, case.weights, case.emissions, counts).log_likelihood
    for at in np.argsort(-counts)[:40:4]:
        changed = values.copy()
        changed[at] *= 1.02
        after = InsideOutside(forest, case.weights._replace(values=changed), case.emissions)
        assert (after.log_likelihood - before) / np.log(1.02) == pytest.approx(counts[at], rel=0.03)


@pytest.mark.parametrize(("seed", "words"), SMALL)
def test_best_edges_are_the_best_tree(seed, words):
    case = Case(seed, words, split=False)
    forest = case.forest()
    logs = np.log(case.grammar.probabilities.astype(float))
    rules = forest.edges[:, RULE]
    chosen = rules[best_edges(forest, np.where(rules >= 0, logs[rules], 0))]
    trees = [used for _, used in case.derivations()]
    assert Counter(chosen[chosen >= 0].tolist()) in map(Counter, trees)
    assert logs[chosen[chosen >= 0]].sum() == pytest.approx(max(logs[[*t]].sum() for t in trees))


def test_pruning_keeps_just_the_likely_edges():
    case = Case(0, 19, split=False)
    whole = case.forest()
    scores = InsideOutside(whole, case.weights, case.emissions)
    assert scores.log_likelihood == pytest.approx(case.chart().log_likelihood, abs=1e-4)
    likely = ((scores.posteriors > 1e-4) & (whole.edges[:, RULE] >= 0)).sum()
    assert 0.99 * likely <= (case.forest(1e-4).edges[:, RULE] >= 0).sum() <= likely + 2
    assert case.chart().forest(0, 100) is None
    nothing = case.forest(2)
    assert len(best_edges(nothing, np.zeros(len(nothing.edges)))) == 0


def test_passing_over_unlikely_nodes_only_lowers_posteriors():
    case = Case(0, 19, split=False)
    whole, least = case.forest(), 1e-3
    exact = InsideOutside(whole, case.weights, case.emissions).posteriors
    lowered = InsideOutside(whole, case.weights, case.emissions, least=least).posteriors
    of_nodes = np.bincount(whole.edges[:, PARENT], exact)[whole.edges[:, PARENT]]
    assert not lowered[of_nodes < 0.99 * least].any() and (lowered <= exact + 1e-6).all()
    assert lowered == pytest.approx(exact, abs=0.1)
    chart = case.chart()
    sizes = [len(chart.forest(1e-4, 1_000_000, least)[1]) for least in (0, 1e-9, 1e-2, 0)]
    assert sizes[0] == sizes[1] == sizes[3] > sizes[2] > 19


def test_long_sentences_do_not_underflow():
    case = Case(0, 150, split=False, density=0)
    case.emissions *= 1e-20
    # The grammar has one tree: (A (A (A x) x) x).
    binary, unary = case.grammar.probabilities[2:]
    logs = np.log([case.grammar.probabilities[0], unary, *[binary] * 149, *case.emissions[::2, 0]])
    assert case.chart().log_likelihood == pytest.approx(logs.sum(), rel=1e-5)
    scores = InsideOutside(case.forest(), case.weights, case.emissions)
    assert scores.log_likelihood == pytest.approx(logs.sum(), rel=1e-5)
    assert scores.posteriors == pytest.approx(1, abs=1e-4)


def test_cpu_paths_agree_to_the_bit():
    case, results, usual = Case(0, 12), set(), cpu_path()
    for path in cpu_paths():
        set_cpu_path(path)
        forest, counts = case.forest(1e-4), np.zeros_like(case.weights.values)
        posteriors = InsideOutside(forest, case.weights, case.emissions, counts).posteriors
        arrays = (forest.edges, posteriors, counts)
        results.add((case.chart().log_likelihood, *(array.tobytes() for array in arrays)))
    set_cpu_path(usual)
    assert len(results) == 1
