from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
import toy
from sklearn.tree import DecisionTreeClassifier

import tridep
from tridep.core.batch import Batch
from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.dependency.graph_parser import GraphParser
from tridep.dependency.train.analyzer import train_tagging
from tridep.methods.stack import guides
from tridep.methods.stack.train import method as stacking
from tridep.methods.svm.train import method as svm
from tridep.methods.transition.parser import TransitionParser
from tridep.methods.transition.train import method as transition
from tridep.methods.tritrain.parser import TriadParser
from tridep.methods.tritrain.train import algorithms as semi_supervised
from tridep.methods.tritrain.train import classifiers as learners
from tridep.methods.tritrain.train import method as tri
from tridep.neural.train import blend as accurate
from tridep.progress import silent
from tridep.training.presets import PRESETS

RUN = Run(PRESETS["fast"].without_clusters(), 0, 1, silent)


@pytest.fixture(autouse=True)
def _brief(monkeypatch):
    monkeypatch.setattr(accurate, "MOST_EPOCHS", 1)
    monkeypatch.setattr(learners, "FOREST_SIZE", 8)


@pytest.fixture(scope="module")
def examples():
    """Each sentence begins with a word of its own, by which the test knows it."""
    sentences = toy.treebank(30)
    for number, sentence in enumerate(sentences):
        sentence.forms[0] = f"word{number}"
    return train_tagging(Task(sentences, sentences[:1]), RUN).data


def names(batch):
    return set(batch["form"][batch.offsets[:-1]].tolist())


@pytest.fixture
def ledger(monkeypatch):
    """During training: for each parse, the sentences that its maker learned from, and parsed."""
    entries = []

    def watch(module, name, learned):
        real = getattr(module, name)

        def train(first, *rest):
            part = real(first, *rest)
            part.saw = names(learned(first).batch)
            return part

        monkeypatch.setattr(module, name, train)

    def listen(kind, name, batch_at):
        real = getattr(kind, name)

        def parse(self, *arguments):
            entries.append((self.saw, names(arguments[batch_at])))
            return real(self, *arguments)

        monkeypatch.setattr(kind, name, parse)

    watch(transition, "train_moves", lambda examples: examples)
    watch(svm, "train", lambda data: data.train)
    watch(tri, "train_blend", lambda data: data.train)
    listen(TransitionParser, "parse", 0)
    listen(GraphParser, "parse", 0)
    listen(accurate.Blend, "parse", 1)
    return entries


@pytest.mark.parametrize(
    "method, options",
    [
        (stacking, stacking.Options()),
        (stacking, stacking.Options(guide="graph", folds=2, order=1, features="A")),
        (tri, tri.Options(triad="paper")),
        (tri, tri.Options(triad="strong")),
    ],
)
def test_nothing_learns_from_a_parser_that_saw_the_sentence(examples, ledger, method, options):
    method.train(examples, options, RUN)
    assert all(saw and not saw & parsed for saw, parsed in ledger)
    assert set().union(*(parsed for _, parsed in ledger)) == names(examples.train.batch)


def test_a_guide_that_only_remembers_is_of_no_use(examples):
    class Parrot:
        def __init__(self, seen):
            self.seen = names(seen.batch)

        def parse(self, batch):
            recalled = np.repeat(
                np.isin(batch["form"][batch.offsets[:-1]], list(self.seen)), batch.lengths
            )
            return np.zeros(len(recalled), np.int32), 1 + recalled

    marked = stacking.cross_validate(examples.train, Parrot, 3, 2)
    assert set(marked.batch["guide_label"]) == {1}
    assert np.array_equal(marked.batch["form"], examples.train.batch["form"])


def test_guide_atoms_describe_the_tree():
    batch = Batch.spell(list("xabcde"), [1, 5])
    batch["upos"][:] = [9, 11, 12, 13, 14, 15]
    heads = np.array([0, 2, 0, 2, 2, 4], np.int32)
    marked = guides.guided(batch, heads, heads + 1)
    assert marked["guide_tag"].tolist() == [1, 12, 1, 12, 12, 14]
    assert marked["guide_grand"].tolist() == [0, 1, 0, 1, 1, 12]
    assert marked["guide_before"].tolist() == [0, 0, 0, 11, 13, 0]
    assert marked["guide_after"].tolist() == [0, 13, 0, 14, 0, 0]
    assert all(set(a) < set(b) for a, b in pairwise(map(guides.arc_templates, "ABCDE")))


def noisy(size, random):
    """Three guesses, each right four times in five, and a tag that says nothing."""
    right = random.integers(-3, 4, size)
    guesses = np.where(random.random((4, size)) < 0.8, right, random.integers(-3, 4, (4, size)))
    guesses[3] = random.integers(3, size=size)
    return guesses.T.astype(np.int32, order="C"), right.astype(np.int32)


def test_exported_trees_predict_as_scikit_learn_does():
    random = np.random.default_rng(0)
    points, _ = noisy(300, random)
    trees = [DecisionTreeClassifier().fit(x, y + 3) for x, y in (noisy(200, random) for _ in "abc")]
    forest = learners.join([learners.export(tree, np.arange(7, dtype=np.int32)) for tree in trees])
    expected = np.mean([tree.predict_proba(points) for tree in trees], axis=0)
    np.testing.assert_allclose(forest.weights(points), expected, atol=1e-6)


@pytest.mark.parametrize("name", semi_supervised.LEARNERS)
def test_each_learner_beats_a_single_guess(name):
    random = np.random.default_rng(0)
    pool = learners.Points.of(*noisy(1500, random), noisy(5000, random)[0])
    points, right = noisy(3000, random)
    forest = semi_supervised.LEARNERS[name](pool, 2, random)
    chosen = forest.outcomes[forest.weights(points).argmax(axis=1)]
    assert np.mean(chosen == right) > np.mean(points[:, 0] == right) + 0.03


def test_the_forest_is_taught_just_what_the_others_agree_on(monkeypatch):
    random, taught = np.random.default_rng(0), []
    pool = learners.Points.of(*noisy(100, random), noisy(2000, random)[0])
    monkeypatch.setattr(semi_supervised, "random_forest", lambda _, s, __: taught.append(s))
    semi_supervised.tri_training(pool, 1, np.random.default_rng(1))
    bayes = learners.naive_bayes(pool, pool.labelled)
    tree = pool.predict(learners.decision_tree(pool, pool.labelled, np.random.default_rng(1)))
    added = list(zip(*taught[0]))[len(pool.labelled.points) :]
    assert added == [(i, tree[i], n) for i, n in enumerate(pool.raw) if n and bayes[i] == tree[i]]


def test_the_forests_weights_are_decoded_to_the_best_tree():
    random, offsets = np.random.default_rng(0), np.arange(-3, 4, dtype=np.int32)
    pool = learners.Points.of(np.zeros((7, 4), np.int32), offsets, np.zeros((0, 4), np.int32))
    parser = TriadParser(None, learners.decision_tree(pool, pool.labelled, random), None, 1e-6)
    trees = list(filter(toy.is_tree, product(range(5), repeat=4)))
    for weights in random.random((20, 4, 7), np.float32):
        scores = [sum(weights[d, (h and h - d - 1) + 3] for d, h in enumerate(t)) for t in trees]
        assert tuple(parser._attach(weights, [])) == trees[np.argmax(scores)]


def test_one_sentence_is_refused(examples):
    with pytest.raises(tridep.InputError, match="at least two"):
        tri.train(replace(examples, train=examples.train.take([0])), tri.Options(), RUN)
