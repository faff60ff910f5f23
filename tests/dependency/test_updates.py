"""The SVM's update rules, against dense twins."""

import numpy as np
import pytest

from tridep.dependency.train.updates import PassiveAggressive, Subgradient, Weights


def passive_aggressive(theta, difference, loss, step):
    return theta + min(0.3, loss / (difference @ difference)) * difference


def subgradient(rate, decay):
    def update(theta, difference, loss, step):
        return theta - rate / (1 + rate * decay * step) * (decay * theta - (loss > 0) * difference)

    return update


@pytest.mark.parametrize(
    ("rule", "twin"),
    [
        (lambda: PassiveAggressive(0.3), passive_aggressive),
        (lambda: Subgradient(0.1, 0, 10), subgradient(0.1, 0)),
        (lambda: Subgradient(0.1, 2, 10), subgradient(0.1, 0.2)),
        (lambda: Subgradient(50, 10, 10), subgradient(50, 1)),
    ],
    ids=["passive-aggressive", "unregularised", "regularised", "rescaled"],
)
def test_a_rule_and_its_mean_match_a_dense_twin(rule, twin, random):
    rule, history = rule(), [random.normal(size=30)]
    weights = Weights(history[0].astype(np.float32))
    for step in range(1, 200):
        indices = random.choice(30, 6, replace=False).astype(np.uint32)
        values, cost = random.choice(np.float32([-2, -1, 1, 2]), 6), random.random() * 3
        difference = np.bincount(indices, values, 30)
        loss = max(0, cost - history[-1] @ difference)
        assert rule.step(weights, indices, values, cost) == pytest.approx(loss, abs=1e-3)
        history.append(twin(history[-1], difference, loss, step))
    assert np.allclose(weights.current(), history[-1], atol=1e-4)
    assert np.allclose(weights.mean(), np.mean(history[1:], axis=0), atol=1e-3)


def test_trees_with_the_same_features_change_nothing():
    weights = Weights(np.ones(4, np.float32))
    PassiveAggressive(1).step(weights, np.empty(0, np.uint32), np.empty(0, np.float32), 2)
    assert (weights.mean() == 1).all()
