"""The span head against a twin in NumPy, and trees to targets and back."""

from itertools import combinations

import numpy as np
import pytest
import toy_phrases

from tridep.core.batch import offsets_of
from tridep.heads.train.spans import SpanTrainer, phrases_in
from tridep.kernels.neural.spans import GAP_WIDTH
from tridep.methods.span.train.phrases import Inventory
from tridep.methods.span.train.substitution import substituted
from tridep.nn.train.corpus import Corpus

ODD = toy_phrases.read(
    "(ROOT (S (VP (VB Go))))",
    "(TOP (NP (NN a)) (NP (NN b)))",
    "(S (NP-SBJ (-NONE- *)) (VP (VB do) (S (VP (VB it) (RB now) (RB here)))))",
)
TREEBANK = toy_phrases.treebank(30) + ODD


def trees_of(inventory, columns, forms):
    firsts, lasts, classes = phrases_in(columns)
    spans = np.column_stack([firsts, lasts + 1, classes])[np.lexsort((-lasts, firsts))]
    decoded = columns["phrase_tags"], spans.astype(np.int32), None
    return inventory.parser.trees(decoded, forms, None, False)[0]


def test_trees_come_back_from_their_targets():
    inventory = Inventory.of(TREEBANK, None)
    forms = [form for sentence in TREEBANK for form in sentence.forms]
    found = trees_of(inventory, inventory.targets(TREEBANK), forms)
    assert found[:-3] == [sentence.tree.simplified() for sentence in TREEBANK[:-3]]
    assert list(map(str, found[-3:])) == [  # with the treebank's usual outer bracket
        "( (S (VP (VB Go))))",
        "( (NP (NN a)) (NP (NN b)))",
        "( (S (VP (VB do) (S (VP (VB it) (RB now) (RB here))))))",
    ]


def rules(tree):
    return {(n.label, *(c.label for c in n.children)) for n in tree.nodes() if not n.word}


def test_substitution_makes_new_trees_of_old_rules(random):
    inventory = Inventory.of(TREEBANK, None)
    forms = np.array([form for sentence in TREEBANK for form in sentence.forms])
    columns = {"features": np.arange(len(forms)), **inventory.targets(TREEBANK)}
    corpus = Corpus(np.array(list(map(len, TREEBANK)), np.int32), columns)
    old = trees_of(inventory, columns, list(forms))
    for _ in range(10):
        new = substituted(corpus, 1, random)
        trees = trees_of(inventory, new.columns, list(forms[new.columns["features"]]))
        assert [len(tree.words()) for tree in trees] == new.lengths.tolist()
        assert set().union(*map(rules, trees)) <= set().union(*map(rules, old))
        assert sum(tree not in old for tree in trees) > 20


def twins_loss(outputs, offsets, inventory, sentences, matrix):
    def surprise(logits, right):
        return np.log(np.exp(logits).sum()) - logits[right]

    parser, loss = inventory.parser, 0
    for own, sentence in zip(np.split(outputs, offsets[1:-1]), sentences):
        before, after, tags = np.hsplit(own, [GAP_WIDTH, 2 * GAP_WIDTH])
        gaps = np.pad(before, ((0, 1), (0, 0))) + np.pad(after, ((1, 0), (0, 0)))
        starts, ends, near, far, as_start, as_end = np.hsplit(gaps, [64, 128, 144, 160, 224])
        right = {(a, b): number for a, _, b, number in inventory.phrases(sentence.tree)}
        for logits, tag in zip(tags, sentence.xpos):
            loss += surprise(logits[: len(parser.tags)], parser.tags.index(tag))
        for a, b in combinations(range(len(gaps)), 2):
            score = starts[a] @ ends[b] + near[a, b - a - 1] + far[b, b - a - 1]
            if b - a < len(own):
                loss += np.logaddexp(0, -score if (a, b) in right else score)
            if (a, b) in right:
                added, multiplied = (as_start[a] + as_end[b])[:32], (as_start[a] * as_end[b])[32:]
                logits = np.append(added.clip(0, 3), multiplied.clip(-3, 3)) @ matrix
                low, high = (
                    (0, parser.roots) if b - a == len(own) else (parser.roots, len(parser.chains))
                )
                loss += surprise(logits[low:high], right[a, b] - low)
    return loss


def test_the_loss_and_its_gradient_are_the_twins(random):
    sentences = [s for s in TREEBANK if len(s) <= 7][-6:]
    inventory, offsets = Inventory.of(sentences, None), offsets_of(map(len, sentences))
    parser = inventory.parser
    trainer = SpanTrainer(16, (len(parser.tags), parser.roots, len(parser.chains)), 0, random)
    outputs = random.normal(0, 0.3, (offsets[-1], len(trainer.projection.biases.values)))
    found, gradient = trainer.loss(outputs.astype("f"), offsets, inventory.targets(sentences))

    def loss(outputs):
        matrix = trainer.labels.output.weights.values
        return twins_loss(outputs, offsets, inventory, sentences, matrix)

    assert found == pytest.approx(loss(outputs), rel=0.002)
    for first in range(0, outputs.shape[1], 16):
        move = np.zeros_like(outputs)
        move[:, first : first + 16] = 1e-6 * np.sign(gradient[:, first : first + 16] + 1e-9)
        change = loss(outputs + move) - loss(outputs)
        assert change == pytest.approx((gradient * move).sum(), rel=0.03, abs=1e-9)
