"""The mending stage, against all labellings and all trees."""

from itertools import product

import numpy as np
import oracles
import pytest
import toy

from tridep.core.batch import Batch
from tridep.core.classifier import Classifier, row_width
from tridep.dependency.given import GivenArcs
from tridep.dependency.labeller import Labeller
from tridep.dependency.parser import found_trees
from tridep.dependency.rules.audit import OPEN_RULES
from tridep.dependency.rules.bans import Bans
from tridep.dependency.rules.rules import Mender, Readings, Rules
from tridep.kernels.dependency.checking import find_breaches
from tridep.kernels.dependency.graph import Attaching, Decoder
from tridep.kernels.dependency.pruning import Pruning
from tridep.tagger.tagset import Tags
from tridep.tagger.train.tagset import learn_tagset

LABELS = ["root", "nsubj", "obj", "aux", "conj", "punct", "det"]
UPOS = ["NOUN", "AUX", "DET", "PUNCT"]
BANS = Bans(OPEN_RULES)
RETAG = 1.75  # the loss of a word's other reading, which is as common as its own


class Case:
    """A sentence of random tags, with random scores for its arcs and for each word's labels."""

    def __init__(self, random, n, labels=LABELS, rules=OPEN_RULES):
        self.labels, self.bans = labels, Bans(rules)
        bundles = Tags(UPOS, ["_"] * 4, ["_"] * 4)
        self.tagset = learn_tagset(Batch.spell(UPOS, [4]), bundles)[0]
        self.batch = Batch.spell(["w" * (1 + word) for word in range(n)], [n])
        self.readings = np.array([random.permutation(4)[:2] for _ in range(n)], np.int32)
        self.batch["bundle"][:] = self.readings[:, 0]
        self.tagset.mark_tags(self.batch, self.tagset.spell_out(self.batch))
        classes = len(labels) - 1
        weights = random.integers(-100, 100, 1024 + row_width(classes)).astype(np.int8)
        classifier = Classifier(["d.form"], weights, np.arange(classes, dtype=np.int32), 1 / 32)
        self.labeller = Labeller(classifier)
        logits = self.labeller.logits(self.batch, np.zeros(n, np.int32))
        self.losses = np.column_stack([np.zeros(n), logits.max(1, keepdims=True) - logits])
        starts, counts = np.arange(0, 2 * n + 1, 2, dtype=np.int32), np.ones(2 * n, np.int32)
        readings = Readings(self.batch["lower"].copy(), starts, self.readings.ravel(), counts)
        self.mender = Mender(Rules(list(rules), {}, readings), self.tagset, labels)

    def breaches(self, heads, labels, bundles):
        """Whether each row of labels and bundles breaks a rule in this tree."""
        roles = self.bans.label_roles(self.labels)[np.ravel(labels)]
        roles &= self.bans.tag_roles(self.tagset.upos, self.tagset.feats)[np.ravel(bundles)]
        count, n = np.shape(labels)
        trees, offsets = np.tile(heads, count), np.arange(0, count * n + 1, n, dtype=np.int32)
        found = find_breaches(self.bans.conditions, roles, trees.astype(np.int32), offsets)
        return found.reshape(count, n).any(axis=1)

    def loss(self, labels, bundles):
        words = np.arange(len(self.losses))
        return (self.losses[words, labels] + RETAG * (bundles != self.readings[:, 0])).sum(-1)

    def least_loss(self, heads, retags=True):
        choices = [
            list(product(range(1, len(self.labels)) if head else [0], readings[: 1 + retags]))
            for head, readings in zip(heads, self.readings)
        ]
        labels, bundles = np.array(list(product(*choices))).transpose(2, 0, 1)
        return self.loss(labels, bundles)[~self.breaches(heads, labels, bundles)].min(
            initial=np.inf
        )

    def result(self):
        heads, labels = found_trees(self.batch)
        bundles = self.batch["bundle"].astype(int)
        return heads, self.loss(labels, bundles), self.breaches(heads, [labels], [bundles])[0]

    def mend(self, heads, *given):
        self.batch["found_head"][:] = heads
        stages = self.labeller.stages()
        self.batch.run(*stages, self.mender.stage(stages, *given))


def test_labels_and_tags_are_the_best_of_enumeration(random):
    losses = []
    for n in [2, 3, 4] * 25:
        case, forest = Case(random, n), oracles.trees(n)
        heads = np.array(forest[random.integers(len(forest))], np.int32)
        case.mend(heads, None, GivenArcs(heads, ["_"] * n))
        found, loss, is_breach = case.result()
        least = case.least_loss(heads)
        assert (found == heads).all() and is_breach == (least == np.inf)
        assert is_breach or loss == pytest.approx(least)
        losses.append(loss)
    assert np.count_nonzero(losses) > 50


def test_heads_change_where_the_best_tree_of_enumeration_has_others(random):
    """Only a climb finds the heads, so it may end a little short where there are more breaches."""
    labels, rules = ["root", "nsubj", "conj", "obj"], ["too-many-subjects", "right-to-left-conj"]
    outcomes = []
    for _ in range(60):
        case = Case(random, 4, labels, rules)
        scorer = oracles.scorer(oracles.random_weights(random), {"arc": ["h.form d.form"]})
        stages = Attaching(Pruning(scorer, 4, 1e3), Decoder(scorer), 8), *case.labeller.stages()
        case.batch.run(*stages)
        before = case.result()[0]
        case.batch.run(case.mender.stage(stages, case.tagset.spell_out(case.batch)))
        heads, loss, is_breach = case.result()
        scores = scorer.arc_scores(case.batch.atoms, case.batch.offsets, 0) / 8
        totals = {
            tree: oracles.arc_totals(scores, [tree])[0] - case.least_loss(tree, retags=False)
            for tree in oracles.projective_trees(4)
        }
        total = oracles.arc_totals(scores, [heads])[0] - loss
        assert not is_breach and total >= totals[tuple(before)] - 1e-4
        if max(totals.values()) > totals[tuple(before)]:
            outcomes.append(np.array([total, max(totals.values())]) - totals[tuple(before)])
    gained, possible = np.transpose(outcomes)
    assert len(outcomes) >= 10 and np.isclose(gained, possible).mean() > 0.5
    assert gained.sum() > 2 / 3 * possible.sum()


@pytest.mark.parametrize("n", [5, 12, 40])
def test_any_tree_is_made_valid(n, random):
    """Its arcs cross as no parser's do, and only `punct` suits a word that is PUNCT."""
    for _ in range(15):
        case, order = Case(random, n, [*LABELS, "dep"]), random.permutation(n)
        heads = np.zeros(n, np.int32)
        heads[order[1:]] = 1 + order[(random.random(n - 1) * np.arange(1, n)).astype(int)]
        case.mend(heads)
        found, _, is_breach = case.result()
        assert toy.is_tree(found) and not is_breach


def test_punctuation_that_crosses_moves_to_a_head_nearby(random):
    case = Case(random, 5, ["root", "dep", "punct"])
    tags = Tags(["NOUN", "NOUN", "PUNCT", "NOUN", "NOUN"], ["_"] * 5, ["_"] * 5)
    case.mend([0, 4, 1, 1, 1], tags)
    assert found_trees(case.batch).heads.tolist() == [0, 4, 2, 1, 1]


def test_what_is_given_stays_and_the_rest_gives_way(random):
    tags = Tags(["NOUN"] * 4, ["_"] * 4, ["_"] * 4)
    for _ in range(20):
        case, heads = Case(random, 4), np.array([3, 3, 0, 3], np.int32)
        case.mend(heads, tags, GivenArcs(heads, ["nsubj", "nsubj", "_", "_"]))
        assert (case.batch["bundle"] == case.readings[:, 0]).all()
        found = found_trees(case.batch)
        assert (found.heads == heads).all() and LABELS[found.labels[3]] in ("obj", "conj")
