"""Models write only trees that their rules allow, on words in any order."""

from dataclasses import replace

import numpy as np
import pytest
import toy

import tridep
from tridep.dependency.rules.audit import Audit
from tridep.distill.teacher import label
from tridep.sentence import Sentence


@pytest.fixture(scope="module")
def salad():
    random = np.random.default_rng(0)
    return [random.permutation(each.forms).tolist() for each in toy.treebank(40, seed=7)]


def breaches(model, sentences):
    found = Audit.of(sentences).breaches
    return sum(found[name] for name in model._pipeline.analyzer.rules.names)


def lawless(model):
    pipeline = model._pipeline
    return tridep.Model(replace(pipeline, analyzer=replace(pipeline.analyzer, rules=None)))


@pytest.mark.usefixtures("brief_networks")
@pytest.mark.parametrize(
    "options",
    [
        {"method": "svm"},
        {"preset": "fast"},
        {"method": "boost"},
        {"method": "neural"},
    ],
    ids=str,
)
def test_every_method_obeys_its_rules(options, salad, tmp_path):
    trained = tridep.train(toy.treebank(50), dev=toy.treebank(10, seed=1), threads=1, **options)
    trained.save(tmp_path / "model")
    model = tridep.load(tmp_path / "model")
    parsed, free = model.parse(salad), lawless(model).parse(salad)
    assert breaches(model, parsed) == 0 < breaches(model, free)
    assert all(toy.is_tree(sentence.heads) for sentence in parsed)
    assert all(one == other for one, other in zip(parsed, free) if not breaches(model, [other]))


def test_the_first_of_the_k_best_and_a_teachers_labels_are_the_parse(model, salad):
    parsed = model.parse(salad)
    trees = model.parse(salad, k_best=3)
    firsts = trees[::3]
    assert [tree.rank for tree in trees] == [1, 2, 3] * len(salad)
    for own in zip(firsts, trees[1::3], trees[2::3]):
        assert own[0].score >= own[1].score >= own[2].score
        assert len({tuple(tree.heads) for tree in own}) == 3
    taught = label(model._pipeline.analyzer, salad).sentences
    for others in (firsts, taught):
        assert [(s.upos, s.heads, s.deprels) for s in others] == [
            (s.upos, s.heads, s.deprels) for s in parsed
        ]


def test_given_columns_win(model, salad):
    free = lawless(model).parse(salad)
    kept = model.parse(free, keep_heads=True)
    assert [(s.upos, s.heads, s.deprels) for s in kept] == [
        (s.upos, s.heads, s.deprels) for s in free
    ]
    tagged = model.parse(free)
    assert [s.upos for s in tagged] == [s.upos for s in free] and breaches(model, tagged) == 0


def test_a_given_subject_is_the_only_one(model):
    given = Sentence("The dog saw the cat .".split(), heads=[None, 3, 0, None, 3, None])
    given.deprels[4] = "nsubj"
    (parsed,) = model.parse([given], keep_heads=True)
    assert parsed.deprels[4] == "nsubj" != parsed.deprels[1] and parsed.heads[1] == 3


def test_a_sentence_is_mended_alike_whatever_else_is_given(model, salad):
    mixed = model.parse([*map(Sentence, salad), *toy.treebank(1)], keep_heads=True)
    columns = ("lemmas", "upos", "xpos", "feats", "heads", "deprels")
    for one, other in zip(model.parse(salad), mixed):
        assert all(getattr(one, name) == getattr(other, name) for name in columns)
