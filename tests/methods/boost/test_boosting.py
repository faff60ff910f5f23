from dataclasses import replace

import numpy as np
import pytest
import toy
from scipy import optimize, sparse

from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.dependency.train.analyzer import train_tagging
from tridep.dependency.train.pruner import train_pruner
from tridep.kernels.hashing import hash_text
from tridep.kernels.linear.logistic import descend, gradient
from tridep.methods.boost.train.method import LinkLearner, Options, boost
from tridep.methods.boost.train.regression import LEFT, NO_LINK, RIGHT, SHARED
from tridep.methods.boost.train.rules import RULES
from tridep.progress import silent
from tridep.training.presets import PRESETS

RUN = Run(PRESETS["fast"].without_clusters(), 0, 1, silent)


@pytest.fixture(scope="module")
def learner():
    sentences = toy.treebank(15)
    examples = train_tagging(Task(sentences, sentences, gold_tags=True), RUN).data.train
    return LinkLearner(examples, train_pruner(examples, RUN), Options(), RUN)


class Twin:
    """The weighted log loss in NumPy."""

    def __init__(self, regression):
        self.pairs = pairs = regression.pairs
        columns = np.ones(len(regression.links)), regression.links, regression.starts
        self.matrix = sparse.csc_matrix(columns, (2 * len(pairs), len(regression.keys)))
        self.weights = np.random.default_rng(0).uniform(0.5, 3, len(pairs))
        self.kept = np.isin(np.arange(2 * len(pairs)), pairs.links)

    def odds(self, theta):
        return (np.exp(self.matrix @ theta) * self.kept).reshape(-1, 2)

    def loss(self, theta):
        odds = np.column_stack([self.odds(theta), np.ones(len(self.pairs))])
        chances = odds / odds.sum(axis=1, keepdims=True)
        right = np.eye(3, dtype=bool)[self.pairs.classes]
        gradients = self.weights[:, None] * (chances - right)
        return -self.weights @ np.log(chances[right]), self.matrix.T @ gradients[:, :2].ravel()


def test_gradient_equals_finite_differences(learner):
    regression, twin = learner.regression, Twin(learner.regression)
    random = np.random.default_rng(1)
    theta = random.normal(0, 0.1, len(regression.keys))
    table = regression.table(twin.weights)
    table[:, :2] = twin.odds(theta)
    for f in random.choice(len(theta), 30):
        nudge = 1e-5 * (np.arange(len(theta)) == f)
        expected = (twin.loss(theta + nudge)[0] - twin.loss(theta - nudge)[0]) / 2e-5
        links = regression.links[regression.starts[f] : regression.starts[f + 1]]
        assert gradient(table, links) == pytest.approx(expected, abs=1e-3)


def test_fit_matches_lbfgs_on_non_negative_weights(learner):
    twin, size = Twin(learner.regression), len(learner.regression.keys)

    def goodman(both):
        loss, gradients = twin.loss(both[:size] - both[size:])
        return loss + 0.5 * both.sum(), np.append(gradients, -gradients) + 0.5

    bounds = optimize.Bounds(0, np.inf)
    best = optimize.minimize(goodman, np.zeros(2 * size), jac=True, bounds=bounds, tol=1e-6)
    theta = learner.regression.fit(twin.weights, 0.5, 1, sweeps=600)
    assert twin.loss(theta)[0] + 0.5 * np.abs(theta).sum() == pytest.approx(best.fun, rel=5e-3)


def test_no_sweep_raises_the_objective(learner):
    regression, twin = learner.regression, Twin(learner.regression)
    table, theta, values = regression.table(twin.weights), np.zeros(len(regression.keys)), []
    for _ in range(8):
        values.append(twin.loss(theta)[0] + 0.5 * np.abs(theta).sum())
        descend(table, regression.starts, regression.links, theta, regression.order, 0.5)
    assert (np.diff(values) < 0).all()


def test_partitions_are_disjoint_so_threads_change_nothing(learner, monkeypatch):
    regression, ones = learner.regression, np.ones(len(learner.pairs))
    owners = np.repeat(regression.partitions, regression.sizes)
    local = owners != SHARED
    assert 0 < local.mean() < 1
    assert (learner.pairs.partitions[regression.links // 2] == owners)[local].all()
    alone = regression.fit(ones, 0.5, 1)
    monkeypatch.setattr("tridep.methods.boost.train.regression.TASK_LINKS", 500)
    assert np.array_equal(regression.fit(ones, 0.5, 3), alone)


def test_unseen_tag_pairs_fall_back_on_shared_features(learner):
    model = next(boost(learner, Options(), RUN))
    batch = learner.whole.batch.copy()
    candidates = replace(learner.pruner, most=32, margin=1e3).prune(batch)
    retagged = batch["upos"] == hash_text("DET")
    batch["upos"][retagged] = hash_text("NEW")
    assert (model.decode(batch, candidates) == learner.whole.heads)[retagged].mean() > 0.7


CLASSES = np.array([LEFT, RIGHT, NO_LINK, NO_LINK])
PARSED = np.array([LEFT, RIGHT, NO_LINK, LEFT])


@pytest.mark.parametrize(
    "name, vote, ratio",
    [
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


@pytest.mark.parametrize("name", RULES)
def test_the_ensemble_is_the_vote_weighted_mean(learner, name):
    regression, rule = learner.regression, RULES[name](learner.pairs.classes, 1.0)
    members = []
    for _ in range(2):
        members.append(regression.fit(rule.weights, 3.0, 1))
        rule.update(learner.pairs.classes_in(learner.parse(regression.model(members[-1]), 1)))
    assert not np.array_equal(*members)
    *_, model = boost(learner, Options(rounds=2, rule=name, lambda_=3.0), RUN)
    expected = regression.model(np.average(members, axis=0, weights=rule.votes))
    assert model.weights == pytest.approx(expected.weights)
