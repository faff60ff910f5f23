"""Generalized tri-training, and the ways of learning from raw points that it is compared with."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from tridep.arrays import I64
from tridep.methods.tritrain.decision_forest import DecisionForest
from tridep.methods.tritrain.train.classifiers import (
    Points,
    Sample,
    decision_tree,
    join,
    naive_bayes,
    random_forest,
)

CO_FOREST_SIZE = 6
CO_FOREST_CONFIDENCE = 0.75
MOST_ROUNDS = 20  # for the methods that stop by themselves


def supervised(pool: Points, rounds: int, random: Generator) -> DecisionForest:
    """The control: the same forest, with no raw text."""
    return random_forest(pool, pool.labelled, random)


def tri_training(pool: Points, rounds: int, random: Generator) -> DecisionForest:
    """Figure 1 of Søgaard and Rishøj (2010): what two learners agree on teaches the third."""

    def agreed(first: I64, second: I64) -> Sample:
        return pool.labelled.plus(pool.guessed(first, first == second))

    by_bayes = naive_bayes(pool, pool.labelled)
    by_tree = pool.predict(decision_tree(pool, pool.labelled, random))
    forest = random_forest(pool, agreed(by_bayes, by_tree), random)
    for _ in range(rounds - 1):  # the forest learns first in a round, and only it is kept
        by_forest = pool.predict(forest)
        by_bayes = naive_bayes(pool, agreed(by_forest, by_tree))
        by_tree = pool.predict(decision_tree(pool, agreed(by_forest, by_bayes), random))
        forest = random_forest(pool, agreed(by_bayes, by_tree), random)
    return forest


def self_training(pool: Points, rounds: int, random: Generator) -> DecisionForest:
    """The forest learns from all its own guesses."""
    forest = random_forest(pool, pool.labelled, random)
    for _ in range(rounds):
        guesses = pool.guessed(pool.predict(forest), pool.raw > 0)
        forest = random_forest(pool, pool.labelled.plus(guesses), random)
    return forest


def bootstrap_tri_training(pool: Points, rounds: int, random: Generator) -> DecisionForest:
    """The original tri-training (Zhou and Li 2005): three trees, from three bootstrap samples."""
    samples = [pool.labelled.bootstrap(random) for _ in range(3)]
    judges = np.ones((3, len(pool.labelled.points)), bool)
    learn = partial(decision_tree, pool, random=random)
    trees = list(map(learn, samples))
    return _teach_each_other(pool, trees, judges, 1.0, learn, random)


def co_forest(pool: Points, rounds: int, random: Generator) -> DecisionForest:
    """Li and Zhou (2007): each random tree learns what the others are confident of."""
    samples = [pool.labelled.bootstrap(random) for _ in range(CO_FOREST_SIZE)]
    out_of_bag = np.array([sample.counts == 0 for sample in samples])
    learn = partial(decision_tree, pool, random=random, features="sqrt")
    trees = list(map(learn, samples))
    # A repeated point is in every bag, and is then judged by all the trees.
    judges = out_of_bag | ~out_of_bag.any(axis=0)
    return _teach_each_other(pool, trees, judges, CO_FOREST_CONFIDENCE, learn, random)


def _teach_each_other(
    pool: Points,
    trees: list[DecisionForest],
    judges: np.ndarray,
    confidence: float,
    learn: Callable[[Sample], DecisionForest],
    random: Generator,
) -> DecisionForest:
    """A tree takes the others' guesses while their error times their number keeps falling.

    `judges[t, i]` tells whether tree t takes part in estimating the error at labelled entry i.
    """
    errors, sizes = np.full(len(trees), 0.5), np.zeros(len(trees))
    for _ in range(MOST_ROUNDS):
        guesses, changed = np.array([pool.predict(tree) for tree in trees]), False
        for t in range(len(trees)):
            others = np.delete(guesses, t, axis=0)
            error = _error(pool.labelled, others, np.delete(judges, t, axis=0), confidence)
            if error >= errors[t]:
                continue
            size = sizes[t] or error // (errors[t] - error) + 1
            most = np.ceil(errors[t] * size / max(error, 1e-9) - 1)
            classes, shares = _majority(others, np.ones_like(others, bool))
            taught = pool.guessed(classes, shares >= confidence)
            if taught.counts.sum() > most:
                counts = random.multivariate_hypergeometric(taught.counts, int(most))
                taught = taught._replace(counts=counts)
            if taught.counts.sum() > size:
                trees[t], changed = learn(pool.labelled.plus(taught)), True
                errors[t], sizes[t] = error, taught.counts.sum()
        if not changed:
            break
    return join(trees)


def _majority(guesses: I64, voters: np.ndarray) -> tuple[I64, np.ndarray]:
    """For each column, the commonest guess of its voters, and the share that it has."""
    support = ((guesses[:, None] == guesses) & voters).sum(axis=1)
    best = np.take_along_axis(guesses, support.argmax(axis=0)[None], axis=0)[0]
    return best, support.max(axis=0) / np.maximum(1, voters.sum(axis=0))


def _error(labelled: Sample, guesses: I64, judges: np.ndarray, confidence: float) -> float:
    classes, shares = _majority(guesses[:, labelled.points], judges)
    counts = labelled.counts * (shares >= confidence)
    return counts[classes != labelled.classes].sum() / counts.sum() if counts.any() else 1.0


LEARNERS = {
    "tri-training": tri_training,
    "supervised": supervised,
    "self-training": self_training,
    "bootstrap": bootstrap_tri_training,
    "co-forest": co_forest,
}
