from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
import toy
from sklearn.tree import DecisionTreeClassifier

import tridep
from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.dependency.parser import UNKNOWN, Parser, Trees
from tridep.dependency.train.analyzer import train_tagging
from tridep.dependency.train.examples import Examples
from tridep.methods.stack import guides
from tridep.methods.stack.train import method as stacking
from tridep.methods.svm.train import method as svm
from tridep.methods.transition.train import method as transition
from tridep.methods.tritrain.parser import Triad, TriadParser, positions
from tridep.methods.tritrain.train import algorithms as semi_supervised
from tridep.methods.tritrain.train import classifiers as learners
from tridep.methods.tritrain.train import level_two
from tridep.methods.tritrain.train import method as tri
from tridep.progress import silent
from tridep.training.presets import PRESETS

RUN = Run(PRESETS["fast"].without_clusters(), 0, 1, silent)


@pytest.fixture(autouse=True)
def _brief(monkeypatch):
    monkeypatch.setattr(learners, "FOREST_SIZE", 8)


@pytest.fixture(scope="module")
def examples():
    """Each sentence begins with a word of its own, by which the test knows it."""
    sentences = toy.treebank(48)
    for number, sentence in enumerate(sentences):
        sentence.forms[0] = f"word{number}"
    data = train_tagging(Task(sentences, sentences[:1]), RUN).data
    train, taught, dev = map(data.train.take, np.split(np.arange(48), [24, 44]))
    return replace(data, train=train, silver=taught, dev=dev)


def names(batch):
    return set(batch["form"][batch.offsets[:-1]].tolist())


@pytest.fixture
def ledger(monkeypatch):
    """For each parse in training: the sentences that its maker learned from, and parsed."""
    entries = []

    class Spy(Parser):
        label_count = 50

        def __init__(self, examples):
            self.saw = names(examples.batch)

        def parse(self, batch):
            entries.append((self.saw, names(batch)))
            heads = positions(batch) - 1
            return Trees(heads, np.minimum(heads, 1))

    def spy(data, *_):
        return Spy(data.mixed())

    monkeypatch.setattr(transition, "train_moves", lambda examples, *_: Spy(examples))
    monkeypatch.setattr(svm, "train", spy)
    for module in (stacking, tri):
        monkeypatch.setattr(module, "train_network_parser", spy)
        monkeypatch.setattr(module, "with_network", lambda _, data, *rest: spy(data))
    return entries


@pytest.mark.parametrize(
    "method, options",
    [
        (stacking, stacking.Options()),
        (stacking, stacking.Options(guide="network")),
        (stacking, stacking.Options(guide="graph", folds=2, order=1, features="A")),
        (tri, tri.Options(triad="paper", classes="offsets")),
        (tri, tri.Options(triad="strong")),
    ],
)
def test_nothing_learns_from_a_parser_that_saw_the_sentence(
    examples, ledger, method, options, monkeypatch
):
    monkeypatch.setattr("tridep.dependency.train.examples.TREEBANK_WEIGHT", 10)
    assert examples.repeats() > 1
    method.train(examples, options, RUN)
    assert all(saw and not saw & parsed for saw, parsed in ledger)
    learned, parsed = (set().union(*column) for column in zip(*ledger))
    assert parsed >= names(examples.train.batch)
    assert parsed | learned >= names(examples.silver.batch)


def test_only_so_many_taught_words_are_used(examples, ledger, monkeypatch):
    monkeypatch.setattr(stacking, "MOST_SILVER", 45)
    parser, taught = stacking.train(examples, stacking.Options(), RUN), names(examples.silver.batch)
    below, above = parser.guide.saw & taught, parser.parser.saw & taught
    assert below and above and not below & above and below | above < taught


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


@pytest.mark.parametrize("categories", [(), (0, 3)])
def test_exported_trees_predict_as_scikit_learn_does(categories):
    random = np.random.default_rng(0)
    pool = learners.Points.of(*noisy(200, random), noisy(300, random)[0])
    pool = replace(pool, categories=categories)
    samples = [pool.labelled.bootstrap(random) for _ in range(3)]
    trees = [DecisionTreeClassifier().fit(pool.matrix[x], y, counts) for x, y, counts in samples]
    forest = learners.join([learners.export(tree, pool) for tree in trees])
    expected = np.mean([tree.predict_proba(pool.matrix) for tree in trees], axis=0)
    np.testing.assert_allclose(forest.weights(pool.points), expected, atol=1e-6)


def test_a_category_has_no_order():
    points = np.array([[0, 0, 0, tag] for tag in range(5)], np.int32)
    pool = replace(learners.Points.of(points, points[:, 3] == 2, points[:0]), categories=(3,))
    tree = learners.decision_tree(pool, pool.labelled, np.random.default_rng(0))
    assert len(tree.nodes) == 3 and pool.predict(tree).tolist() == [0, 0, 1, 0, 0]


class Fixed(Parser):
    """Gives these trees, whatever the batch."""

    label_count = 4

    def __init__(self, heads, labels):
        self.trees = Trees(np.array(heads, np.int32), np.array(labels, np.int32))

    def parse(self, batch):
        return self.trees


def disagreement(copies):
    """A triad whose last parser alone is right, on copies of one sentence."""
    wrong, right = (
        Fixed(heads * copies, labels * copies)
        for heads, labels in [([0, 1, 1], [0, 1, 2]), ([0, 1, 2], [0, 3, 1])]
    )
    batch = Batch.spell(list("abc" * copies), [3] * copies)
    tags = KeyMap(np.zeros(1, np.uint32), np.zeros(1, np.int32))
    return Triad(wrong, [wrong, wrong, right], tags), Examples(batch, *right.trees)


def test_each_disputed_proposal_is_one_point():
    triad, gold = disagreement(1)
    heads, labels = level_two.proposals(triad, gold, triad.parse(gold.batch))
    assert heads.points[:, :2].tolist() == [[0b011, -2], [0b100, -1]]
    assert heads.outcomes.tolist() == [0, 1] and heads.known.all()
    assert labels.points[labels.known, :2].tolist() == [[0o73, 1], [0o74, 3], [0o44, 1]]
    assert labels.outcomes[labels.known].tolist() == [0, 1, 1]
    raw = replace(gold, heads=gold.heads * 0 + UNKNOWN)
    assert not any(x.known.any() for x in level_two.proposals(triad, raw, triad.parse(raw.batch)))


def test_the_classifiers_learn_to_overrule_the_majority():
    triad, gold = disagreement(20)
    parser = tri.train_classifiers(triad, list(tri.parse_all(triad, gold)), [], tri.Options(), RUN)
    assert gold.attachment(parser.parse(gold.batch)) == (100, 100)
    assert tri.no_worse_than_members(parser, gold, RUN).attachment is parser.attachment


def test_a_member_that_wins_on_dev_is_kept_alone():
    triad, gold = disagreement(2)
    vote = TriadParser(triad, None, None, 1.0, chooses=True)
    assert gold.attachment(vote.parse(gold.batch))[1] < 50
    assert tri.no_worse_than_members(vote, gold, RUN).parser is triad.parsers[2]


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
