from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import toy
from scipy import optimize, sparse

from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.dependency.parser import Candidates
from tridep.dependency.train.analyzer import train_tagging
from tridep.dependency.train.pruner import train_pruner
from tridep.kernels.decoders.eisner import eisner
from tridep.kernels.hashing import hash_text
from tridep.kernels.linear.logistic import gradient
from tridep.methods.boost.parser import LinkFeatures, LinkModel
from tridep.methods.boost.train.arcs import NOBODY, Arcs
from tridep.methods.boost.train.method import SWEEPS, Options, Treebank, boost
from tridep.methods.boost.train.pairs import LEFT, NO_LINK, RIGHT
from tridep.methods.boost.train.regression import SHARED, Regression
from tridep.methods.boost.train.rules import RULES
from tridep.methods.boost.train.templates import PREPOSITIONS, templates
from tridep.progress import silent
from tridep.training.presets import PRESETS

RUN = Run(PRESETS["fast"].without_clusters(), 0, 1, silent)
FEATURES = LinkFeatures(templates(is_dynamic=True, is_extended=False), PREPOSITIONS)


@pytest.fixture(scope="module")
def examples():
    sentences = toy.treebank(15)
    return train_tagging(Task(sentences, sentences, gold_tags=True), RUN).data.train


@pytest.fixture(scope="module")
def treebank(examples):
    return Treebank(examples, train_pruner(examples, RUN), Options(heads=6))


@pytest.fixture(scope="module")
def bad_tree(treebank):
    nothing = LinkModel(FEATURES, np.zeros(0, np.uint32), np.zeros(0, np.float32))
    return treebank.parse(nothing, 1.0, RUN)


@pytest.fixture
def regression(treebank, bad_tree):
    """One that has been fitted a little, and then given more examples."""
    regression = Regression(treebank.pairs, FEATURES)
    regression.fit(np.ones(len(regression)), 0.5, 1, 1)
    regression.add(treebank.pairs.mistakes(bad_tree))
    return regression


class Twin:
    """The weighted log loss in NumPy."""

    def __init__(self, regression):
        columns = np.ones(len(regression.links)), regression.links, regression.starts
        self.matrix = sparse.csc_matrix(columns, (2 * len(regression), len(regression.keys)))
        self.weights = np.random.default_rng(0).uniform(0.5, 3, len(regression))
        self.kept = regression.table[:, :2].ravel() > 0
        self.right = np.eye(3, dtype=bool)[regression.table[:, 3].astype(int)]

    def odds(self, theta):
        return (np.exp(self.matrix @ theta) * self.kept).reshape(-1, 2)

    def loss(self, theta):
        odds = np.column_stack([self.odds(theta), np.ones(len(self.right))])
        chances = odds / odds.sum(axis=1, keepdims=True)
        gradients = self.weights[:, None] * (chances - self.right)
        return -self.weights @ np.log(chances[self.right]), self.matrix.T @ gradients[:, :2].ravel()

    def objective(self, theta):
        return self.loss(theta)[0] + 0.5 * np.abs(theta).sum()


def test_gradient_equals_finite_differences(regression):
    twin, theta, table = Twin(regression), regression.theta, regression.table
    table[:, 2] = twin.weights
    for f in np.random.default_rng(1).choice(len(theta), 30):
        nudge = 1e-5 * (np.arange(len(theta)) == f)
        expected = (twin.loss(theta + nudge)[0] - twin.loss(theta - nudge)[0]) / 2e-5
        links = regression.links[regression.starts[f] : regression.starts[f + 1]]
        assert gradient(table, links) == pytest.approx(expected, abs=1e-3)


def test_added_examples_have_the_odds_of_their_features(regression):
    odds = Twin(regression).odds(regression.theta)
    assert regression.table[:, :2] == pytest.approx(odds, rel=1e-3)


def test_fit_matches_lbfgs_on_non_negative_weights(regression):
    twin, size = Twin(regression), len(regression.keys)

    def goodman(both):
        loss, gradients = twin.loss(both[:size] - both[size:])
        return loss + 0.5 * both.sum(), np.append(gradients, -gradients) + 0.5

    bounds = optimize.Bounds(0, np.inf)
    best = optimize.minimize(goodman, np.zeros(2 * size), jac=True, bounds=bounds, tol=1e-6)
    regression.fit(twin.weights, 0.5, 1, sweeps=600)
    assert twin.objective(regression.theta) == pytest.approx(best.fun, rel=5e-3)


def test_no_sweep_raises_the_objective(regression):
    twin, values = Twin(regression), []
    for _ in range(8):
        values.append(twin.objective(regression.theta))
        regression.fit(twin.weights, 0.5, 1, sweeps=1)
    assert (np.diff(values) < 0).all()


def test_partitions_are_disjoint(treebank, bad_tree, regression):
    partitions = np.append(treebank.pairs.partitions, treebank.pairs.mistakes(bad_tree).partitions)
    owners = np.repeat(regression.partitions, regression.sizes)
    local = owners != SHARED
    assert 0 < local.mean() < 1
    assert (partitions[regression.links // 2] == owners)[local].all()


def test_threads_change_nothing(treebank, monkeypatch):
    *_, alone = boost(treebank, Options(), RUN)
    monkeypatch.setattr("tridep.methods.boost.train.regression.TASK_LINKS", 500)
    *_, shared = boost(treebank, Options(), replace(RUN, threads=3))
    assert np.array_equal(alone.weights, shared.weights)


def test_unseen_tag_pairs_fall_back_on_shared_features(examples, treebank):
    *_, model = boost(treebank, Options(rounds=1, lambda_=1, templates="paper"), RUN)
    batch = examples.batch.copy()
    kept = replace(treebank.pruner, most=32, margin=1e3).prune(batch)
    retagged = batch["upos"] == hash_text("DET")
    batch["upos"][retagged] = hash_text("NEW")
    heads = model.decoder().parse(batch.atoms, batch.offsets, kept._replace(scores=0 * kept.scores))
    assert (heads == examples.heads)[retagged].mean() > 0.7


def relatives(tree, head, word):
    step = 1 if word > head else -1
    earlier = [w for w in range(head + step, word, step) if head and tree[w - 1] == head]
    below = [w for w in range(word + 1, len(tree) + 1) if tree[w - 1] == word]
    return [len(earlier), [NOBODY, *earlier][-1], [*below, NOBODY][0]]


def test_a_mistake_is_a_wrong_arc_among_its_predicted_relatives(examples, treebank, bad_tree):
    mistakes, arcs = treebank.pairs.mistakes(bad_tree), treebank.pairs.arcs
    wrong = np.flatnonzero(bad_tree != examples.heads)
    assert len(wrong) > 20 and sorted(arcs.rows[mistakes.chosen]) == wrong.tolist()
    assert (mistakes.classes == NO_LINK).all() and arcs.within(bad_tree)[mistakes.chosen].all()
    for pairs, trees in ((mistakes, bad_tree), (treebank.pairs, examples.heads)):
        for a, found in zip(pairs.chosen, pairs.relatives.tolist()):
            tree = trees[examples.batch.span(arcs.sentences[a])]
            assert found == relatives(tree, arcs.heads[a], arcs.dependents[a])


def test_all_pairs_are_all(examples, treebank):
    pairs, lengths = (
        Treebank(examples, treebank.pruner, Options(pairs="all")).pairs,
        examples.batch.lengths,
    )
    assert len(pairs) == (lengths * (lengths + 1) // 2).sum()
    assert len(set(pairs.links)) == (lengths**2).sum()
    assert (pairs.classes != NO_LINK).sum() == lengths.sum()


@pytest.mark.parametrize("seed", range(4))
def test_the_parser_finds_the_best_tree_under_the_features_of_training(examples, seed):
    """Five words, one a preposition, with a random weight for each feature of every tree."""
    random, size = np.random.default_rng(seed), 5
    batch = examples.batch.take(np.array([np.argmax(examples.batch.lengths)]))
    batch = replace(batch, atoms=batch.atoms[:size], offsets=np.array([0, size], np.int32))
    batch["upos"][seed] = hash_text("ADP")
    arcs, keys = Arcs.all(batch), {}
    for tree in product(*arcs.heads.reshape(size, size).tolist()):
        spans = [sorted(arc) for arc in enumerate(tree, 1)]
        crosses = any(a < c < b < d for a, b in spans for c, d in spans)
        if tree.count(0) == 1 and not crosses and toy.is_tree(tree):
            chosen = np.flatnonzero(arcs.within(np.array(tree)))
            columns = arcs.keys(FEATURES, chosen, arcs.relatives(np.array(tree), chosen))
            keys[tree] = np.concatenate([column for column, _ in columns])
    distinct = np.unique(np.concatenate(list(keys.values())))
    weights = random.normal(size=len(distinct)).astype(np.float32)
    weights *= np.where(np.isin(distinct, static_keys(arcs)), 0.05, 1)
    model, bonuses = LinkModel(FEATURES, distinct, weights), random.random(len(arcs), np.float32)
    backbone = eisner(np.zeros((size + 1, size + 1), np.float32))[0]
    kept = Candidates(np.arange(size + 1, dtype=np.int32) * size, arcs.heads, bonuses, backbone)

    def score(tree):
        return (
            weights[np.searchsorted(distinct, keys[tree])].sum()
            + bonuses[arcs.within(np.array(tree))].sum()
        )

    assert tuple(model.decoder().parse(batch.atoms, batch.offsets, kept)) == max(keys, key=score)


def static_keys(arcs):
    features = LinkFeatures({"arc": FEATURES.templates["arc"]}, [])
    columns = arcs.keys(features, np.arange(len(arcs)), np.zeros((len(arcs), 3), np.int32))
    return np.concatenate([column for column, _ in columns])


CLASSES = np.array([LEFT, RIGHT, NO_LINK, NO_LINK])
PARSED = np.array([LEFT, RIGHT, NO_LINK, LEFT])


@pytest.mark.parametrize(
    "name, vote, ratio",
    [
        ("mistakes", 1, 1),
        ("additive", 1, 2),
        ("m1", np.log(3), 3),
        ("m2", np.log(13 / 3), (13 / 3 + (13 / 3) ** 0.5) / 2),
        ("logistic", np.log(6), (6**0.5 + 1) / 2),
    ],
)
def test_one_round_of_each_rule(name, vote, ratio):
    rule = RULES[name](CLASSES, 1.0)
    rule.update(PARSED)
    assert rule.votes == pytest.approx([vote])
    assert rule.weights / rule.weights[0] == pytest.approx([1, 1, 1, ratio])


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("parsed", [CLASSES, np.array([RIGHT, LEFT, LEFT, LEFT])])
def test_rules_survive_perfect_and_useless_rounds(name, parsed):
    rule = RULES[name](CLASSES, 10.0)
    for _ in range(50):
        rule.update(parsed)
    assert np.isfinite(rule.weights).all() and 0 < sum(rule.votes) < np.inf


def test_the_extension_weighs_up_missed_links_alone():
    rule = RULES["mistakes"](CLASSES, 1.0)
    rule.update(np.array([LEFT, NO_LINK, NO_LINK, LEFT]))
    assert rule.weights.tolist() == [1, 2, 1, 1]


@pytest.mark.parametrize("name", ["additive", "m1", "m2", "logistic"])
def test_the_ensemble_is_the_vote_weighted_mean(treebank, name):
    regression, rule = Regression(treebank.pairs, FEATURES), RULES[name](treebank.pairs.classes, 1)
    members = []
    for _ in range(2):
        model = regression.fit(rule.weights, 3.0, 1, SWEEPS)
        members.append(regression.theta.copy())
        rule.update(treebank.pairs.classes_in(treebank.parse(model, 0, RUN)))
    assert not np.array_equal(*members)
    *_, model = boost(treebank, Options(rounds=2, rule=name, lambda_=3.0, templates="paper"), RUN)
    expected = np.average(members, axis=0, weights=rule.votes)[np.argsort(regression.keys)]
    assert model.weights == pytest.approx(expected[expected != 0], abs=1e-5)
