import itertools

import numpy as np
import pytest
import toy

from tridep.core.batch import Batch
from tridep.core.classifier import Classifier
from tridep.dependency.labeller import Labeller
from tridep.dependency.parser import found_trees
from tridep.kernels.dependency.transition import MOVE_CLASSES, Chooser, Transitions, learn
from tridep.methods.transition.parser import Reading, TransitionParser, compile_state_keys

TEMPLATES = ["s0.form b0.form", "s1.form s0.form s0.lefts", "s0.gap s0.form"]
KEYS = compile_state_keys(TEMPLATES)
SIZE = (1 << 12) + 16


def batch_of(trees):
    forms = [f"{i} {word}" for i, tree in enumerate(trees) for word in range(len(tree))]
    return Batch.spell(forms, map(len, trees))


def all_trees(size):
    return list(filter(toy.is_tree, itertools.product(range(size + 1), repeat=size)))


def random_tree(size, random):
    order = random.permutation(size) + 1
    heads = np.zeros(size, int)
    heads[order[1:] - 1] = [order[random.integers(i)] for i in range(1, size)]
    return heads


def reached(trees, known, exploration, backward=False):
    """The heads of a pass that follows the oracle, which random weights try to lead astray."""
    batch = batch_of(trees)
    reading = Reading(batch, backward)
    weights = np.random.default_rng(0).normal(size=SIZE).astype(np.float32)
    moves = Chooser(KEYS, MOVE_CLASSES, weights, np.ones_like(weights))
    whole = np.concatenate(trees).astype(np.int32)
    gold = np.array([reading.heads(whole), reading.heads(known), whole], np.int32)
    heads = learn(moves, None, reading.atoms(batch), batch.offsets, gold, exploration)
    return reading.heads(heads), batch


@pytest.mark.parametrize("backward", [False, True])
def test_the_oracle_reaches_every_tree(backward):
    random = np.random.default_rng(0)
    trees = [tree for size in range(1, 6) for tree in all_trees(size)]
    trees += [random_tree(size, random) for size in range(6, 40)]
    whole = np.concatenate(trees).astype(np.int32)
    assert np.array_equal(reached(trees, whole, 0, backward)[0], whole)


def test_the_oracle_keeps_the_known_heads():
    trees = [sentence.heads for sentence in toy.treebank(200) if "today" not in sentence.forms]
    known = np.concatenate(trees).astype(np.int32)
    known[np.random.default_rng(0).random(len(known)) < 0.4] = -1
    heads, _ = reached(trees, known, 0)
    assert np.mean(heads[known > 0] == known[known > 0]) > 0.97
    assert not np.array_equal(heads, np.concatenate(trees))


def test_exploring_ends_in_trees():
    random = np.random.default_rng(1)
    trees = [random_tree(size % 20 + 1, random) for size in range(200)]
    whole = np.concatenate(trees).astype(np.int32)
    heads, batch = reached(trees, whole, 1)
    assert all(toy.is_tree(heads[batch.span(i)]) for i in range(len(batch)))
    assert np.mean(heads == whole) < 0.8


@pytest.mark.parametrize("seed", range(5))
def test_any_weights_give_trees(seed):
    batch = batch_of([range(size) for size in range(1, 60)])
    weights = np.random.default_rng(seed).integers(-128, 128, SIZE).astype(np.int8)
    choosers = Chooser(KEYS, MOVE_CLASSES, weights), Chooser(KEYS, 3, weights)
    batch.run(Transitions(*choosers, backward=seed % 2))
    heads, labels = found_trees(batch)
    assert all(toy.is_tree(heads[batch.span(i)]) for i in range(len(batch)))
    assert np.array_equal(labels == 0, heads == 0) and labels.max() == 3


@pytest.mark.parametrize("backward", [False, True])
def test_any_weights_keep_any_given_heads(backward, random):
    weights = random.integers(-128, 128, SIZE).astype(np.int8)
    moves = Classifier(TEMPLATES, weights, np.arange(MOVE_CLASSES, dtype=np.int32), 0.1)
    parser = TransitionParser(moves, None, backward, Labeller(None))
    trees = [random_tree(size % 25 + 1, random) for size in range(100)]
    batch, whole = batch_of(trees), np.concatenate(trees).astype(np.int32)
    for share in (0.1, 0.5, 1):
        is_given = random.random(len(whole)) < share
        heads = parser.parse_around(batch, np.where(is_given, whole, -1)).heads
        assert np.array_equal(heads[is_given], whole[is_given])
        assert all(toy.is_tree(heads[batch.span(i)]) for i in range(len(batch)))
    free = parser.parse_around(batch, np.full_like(whole, -1))
    assert np.array_equal(free.heads, parser.parse(batch).heads)
